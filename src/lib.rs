//! A 2D partition-of-unity and extended finite element solver.

pub use pufem_analysis::{Error, Result};
