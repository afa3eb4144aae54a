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

/// The body under its own loads and a case's.
#[derive(Clone, Debug)]
pub struct Case {
    /// What the user calls it.
    pub name: String,
    /// It differs from the body's model in its loads alone.
    pub model: Model,
}

/// A model on its first mesh: all that a solve starts from.
#[derive(Clone)]
pub struct Body {
    /// The physics and the data.
    pub model: Model,
    /// The cells. Their boundary labels pick the model's conditions, and their regions its materials.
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
    /// The load cases.
    pub cases: Vec<Case>,
    /// The heat problems whose solutions the model and the cases take as temperatures, each named by its key.
    pub heats: Vec<Case>,
    /// With cases or heat problems, a model that has data wherever any of them has. Its space serves them all.
    pub envelope: Option<Box<Model>>,
}

impl Body {
    /// Another model alone on the same mesh, with this body's settings.
    pub fn with_model(&self, mut model: Model) -> Self {
        model.settings = self.model.settings.clone();
        Self {
            model,
            mesh: self.mesh.clone(),
            cuts: self.cuts.clone(),
            cover: self.cover.clone(),
            warnings: Vec::new(),
            cases: Vec::new(),
            heats: Vec::new(),
            envelope: None,
            ..*self
        }
    }

    /// Whether the program made the mesh, and so may change it unasked.
    pub fn has_own_mesh(&self) -> bool {
        self.source == MeshSource::Triangulated
    }
}
