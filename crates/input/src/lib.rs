//! Internal to pufem: problem files, formulas, drawings and mesh files.

mod dxf;
mod error;
mod formula;
mod geometry;
mod growth;
mod limits;
mod material;
mod mesh;
mod model;
mod problem;
mod spectrum;
mod text;

pub use dxf::{Layer, Sheet, is_drawing_file};
pub use error::{Error, nearest};
pub use formula::Formula;
pub use geometry::*;
pub use growth::*;
pub use material::{check_conductivity, check_orthotropic, check_poisson, check_young};
pub use mesh::{CellKind, FileCell, Group, MeshFile, included_files, is_mesh_file, parse_mesh, read_mesh};
pub use model::*;
pub use problem::{parse_drawing, parse_problem, read_drawing, read_problem, schema};
pub use spectrum::{parse_spectrum, read_spectrum};
pub use text::caseless;

/// The sine and cosine of an angle in degrees, exact at quarter turns.
fn sin_cos(degrees: f64) -> (f64, f64) {
    let (sin, cos) = degrees.to_radians().sin_cos();
    if degrees % 90.0 == 0.0 { (sin.round(), cos.round()) } else { (sin, cos) }
}
