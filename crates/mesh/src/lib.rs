//! Internal to pufem: cells, shape functions, refinement and cutting. Its items may change in any release.
//!
//! A [`Mesh`] is a conforming set of triangles and quadrilaterals, each with its own exact [`Geometry`]. A [`Domain`]
//! pairs the mesh that carries the polynomials with the mesh of *subcells* that fits the body and its cracks.

mod basis;
mod curve;
mod cut;
mod domain;
mod editor;
mod foci;
mod geometry;
mod interpolation;
mod locate;
mod mapped;
mod mesh;
mod plane;
mod refine;
mod sets;
mod shape;
mod slit;
mod stack;
mod tabulate;

pub use basis::{Family, MAX_ORDER, ShapeFunctions};
pub use curve::{Curve, NodalLayout};
pub use domain::{Copies, Domain};
pub use foci::Foci;
pub use geometry::Geometry;
pub use interpolation::{EdgeProjection, Interpolation};
pub use locate::{BoundaryLocator, Found, Locator};
pub use mapped::{Border, mapped_mesh, straight_borders};
pub use mesh::{Cell, Mark, Marks, Mesh, MeshError, Side, edge_key};
pub use plane::{bounds_of, cross, crossing, distance_to_segment, gap};
pub use refine::Focus;
pub use shape::Shape;

/// A point or a vector of the plane.
pub type Point = nalgebra::Vector2<f64>;
/// A Jacobian or another tensor of the plane.
pub type Matrix = nalgebra::Matrix2<f64>;

/// The index that stands for nothing.
pub const NONE: u32 = u32::MAX;

/// The one geometric tolerance: points closer than this fraction of the cell size coincide.
pub const SNAP: f64 = 1e-9;

/// The distance below which points near `at` coincide in cells of this size.
pub fn snap_distance(size: f64, at: Point) -> f64 {
    SNAP * size + 8.0 * f64::EPSILON * at.amax()
}
