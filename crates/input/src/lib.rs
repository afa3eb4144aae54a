//! Internal to pufem: problem files, formulas and mesh files.

mod error;
mod formula;
mod limits;
mod material;
mod model;
mod problem;
mod text;

pub use error::{Error, nearest};
pub use formula::Formula;
pub use material::{check_conductivity, check_poisson, check_young};
pub use model::*;
pub use problem::{parse_problem, read_problem, schema};
