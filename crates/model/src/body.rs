//! A model on its first mesh.

use crate::Model;
use pufem_mesh::{Domain, Mark, Mesh, Point};
use std::sync::Arc;

/// Where a mesh comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MeshSource {
    /// The program chose it, and it follows the cracks.
    Triangulated,
    /// The user chose it by its divisions.
    Mapped,
    /// The user made it.
    File,
    /// It is the subcells of a manifold method's cover, which is never refined.
    Cover,
}

/// A model on its first mesh: all that a solve starts from.
pub struct Body {
    /// The physics and the data.
    pub model: Model,
    /// The cells. Their boundary labels are indices of the model's conditions, and their regions of its materials.
    pub mesh: Arc<Mesh>,
    /// Where they come from.
    pub source: MeshSource,
    /// The crack segments that the mesh does not follow.
    pub cuts: Vec<([Point; 2], Mark)>,
    /// The least order that represents the cells' shapes.
    pub geometric_order: usize,
    /// What the user should know of the input.
    pub warnings: Vec<String>,
    /// The one domain of a manifold method, whose cells are `mesh`.
    pub cover: Option<Arc<Domain>>,
}

impl Body {
    /// Whether the program made the mesh, and so may change it unasked.
    pub fn has_own_mesh(&self) -> bool {
        self.source == MeshSource::Triangulated
    }
}
