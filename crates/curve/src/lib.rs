//! Internal to pufem: segments, arcs and smooth curves of the plane.
//!
//! A [`Curve`] is two ends and a [`Bend`], which is its shape relative to its chord. Moving an end therefore moves the
//! curve with it, and no digits are lost on a flat arc or far from the origin. Ellipses, splines and formulas become
//! chains of curves whose bends are polynomials of degree 10, which a cell of the mesh follows exactly.

mod bend;
mod contact;
mod curve;
mod fillet;
mod follow;
pub mod plane;
mod profile;
mod root;
mod shapes;
mod spline;

pub use bend::Bend;
pub use contact::Contact;
pub use curve::{Curve, Location, enclosed_area, length, reversed};
pub use fillet::{Fillet, FilletFault, fillet};
pub use follow::{FollowFault, follow};
pub use profile::Profile;
pub use root::root;
pub use shapes::{Ellipse, arc, arc_through, circle, polyline};
pub use spline::{Ends, Nurbs, Spline};

/// A position or a vector `[x, y]`.
pub type Point = [f64; 2];
