//! Internal to pufem: singular points. Its items may change in any release.
//!
//! `detect` finds the corners, tips and junctions of a mesh, `clearance` measures the room that each has, and
//! `intensity` extracts the coefficients of its modes from a field. `tip` turns those of a crack's tip into K and T.

mod clearance;
mod detect;
mod duals;
mod intensity;
mod lines;
mod point;
mod ray;
mod tip;

pub use clearance::Obstacles;
pub use detect::{Detected, face, find, slight_kink_error};
pub use intensity::intensities;
pub use lines::line_ends;
pub use point::{SingularPoint, is_slit};
pub use tip::ligament;
