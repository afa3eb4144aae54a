//! Internal to pufem: from a mesh to an enriched space. Its items may change in any release.
//!
//! The [`Discretizer`] cuts the cracks, analyses the singular points, makes room around them and adds the families.
//! `method` holds all that differs between finite elements and the manifold methods.

mod discretizer;
mod doubts;
mod joints;
mod lines;
mod method;

pub use discretizer::Discretizer;

use pufem_enrich::{Course, Space};
use pufem_error::Result;
use pufem_mesh::Mesh;
use pufem_singular::SingularPoint;
use std::sync::Arc;

/// The smallest cell, as a fraction of the body: its corners still have five digits.
pub const SMALLEST_CELL: f64 = 1e-10;

/// A space, and what it was made from.
#[derive(Clone)]
pub struct Discretization {
    /// The cells, after any splitting that the singular points needed.
    pub mesh: Arc<Mesh>,
    /// The space.
    pub space: Arc<Space>,
    /// The corners, tips and junctions.
    pub singular_points: Vec<SingularPoint>,
    /// The course of each joint through the subcells.
    pub joints: Arc<[Course]>,
    /// The polynomial order.
    pub order: usize,
    /// What the user should know of it.
    pub warnings: Vec<String>,
}

/// A way to make spaces. [`Discretizer`] is the usual one.
pub trait Discretize {
    /// The space of an order on a mesh.
    fn discretize(&mut self, mesh: Arc<Mesh>, order: usize) -> Result<Discretization>;
}
