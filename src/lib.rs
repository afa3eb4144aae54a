//! A 2D partition-of-unity and extended finite element solver.

mod error;

pub use error::{Error, Result};
