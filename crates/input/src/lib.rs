//! Internal to pufem: problem files, formulas and mesh files.

mod error;
mod formula;
mod geometry;
mod growth;
mod limits;
mod material;
mod mesh;
mod model;
mod problem;
mod text;

pub use error::{Error, nearest};
pub use formula::Formula;
pub use geometry::*;
pub use growth::*;
pub use material::{check_conductivity, check_poisson, check_young};
pub use mesh::{CellKind, FileCell, Group, MeshFile, included_files, is_mesh_file, parse_mesh, read_mesh};
pub use model::*;
pub use problem::{parse_problem, read_problem, schema};
pub use text::caseless;
