//! Internal to pufem: problem files, formulas and mesh files.

mod error;
mod formula;
mod limits;
mod model;

pub use error::{Error, nearest};
pub use formula::Formula;
pub use model::*;
