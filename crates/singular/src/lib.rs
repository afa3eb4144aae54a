//! Internal to pufem: singular points. Its items may change in any release.
//!
//! `detect` finds the corners, tips and junctions of a mesh, `clearance` measures the room that each has, and
//! `intensity` extracts the coefficients of its modes from a field. `tip` turns those of a crack's tip into K and T,
//! and `release` into G where the solid is not of one isotropic material.

mod clearance;
mod detect;
mod duals;
mod intensity;
mod lines;
mod point;
mod ray;
mod release;
mod tip;

pub use clearance::Obstacles;
pub use detect::{Detected, face, find, slight_kink_error};
pub use intensity::{intensities, second_intensities};
pub use lines::line_ends;
pub use point::{SingularPoint, is_slit};
pub use release::InterfaceFactors;
pub use tip::ligament;
