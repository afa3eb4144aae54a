//! From a problem's geometry to a labelled mesh.

mod cracks;
mod drawn;
mod facets;
mod file;
mod frame;
mod places;

use crate::Result;
use pufem_assembly::Model;
use pufem_input::{Geometry, Group, Problem};
use pufem_mesh::{Mark, Mesh, Point};
use serde::Serialize;
use std::path::Path;
use std::sync::Arc;

pub(crate) use frame::check_size;

/// Where a mesh comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    /// The program chose it, and it follows the cracks.
    Triangulated,
    /// The user chose it by `divisions`.
    Mapped,
    /// The user made it.
    File,
}

/// A mesh with its names, before the boundary conditions are tied to it.
pub struct Meshed {
    pub(crate) mesh: Mesh,
    pub(crate) source: Source,
    pub(crate) groups: Vec<Group>,
    /// What to add to the mesh's points to get the user's coordinates.
    pub(crate) origin: Point,
    /// The order of a mesh file's cells.
    pub(crate) order: usize,
    pub(crate) warnings: Vec<String>,
}

/// What `pufem mesh` reports.
#[derive(Clone, Debug, Serialize)]
pub struct MeshSummary {
    /// The nodes that cells use.
    pub nodes: usize,
    /// The two-dimensional cells.
    pub cells: usize,
    /// Their area.
    pub area: f64,
    /// The names that conditions and regions can use.
    pub groups: Vec<GroupSummary>,
}

/// The size of a named group.
#[derive(Clone, Debug, Serialize)]
pub struct GroupSummary {
    /// Its name.
    pub name: String,
    /// Its cells.
    pub cells: usize,
    /// Its edges.
    pub edges: usize,
    /// Its single nodes.
    pub nodes: usize,
}

impl Meshed {
    pub(crate) fn new(mesh: Mesh, source: Source, groups: Vec<Group>, origin: Point) -> Self {
        Self { mesh, source, groups, origin, order: 1, warnings: Vec::new() }
    }

    /// Reads a mesh file.
    pub fn read(path: &Path) -> Result<Self> {
        file::read(path)
    }

    /// Reads or makes a problem's first mesh, with its regions.
    pub fn of(problem: &Problem) -> Result<Self> {
        let mut meshed = match &problem.geometry {
            Geometry::Mesh(path) => file::read(path)?,
            Geometry::Outline { outline, holes } => drawn::mesh(problem, outline, holes)?,
        };
        places::assign_regions(&frame::moved(problem, meshed.origin), &mut meshed)?;
        Ok(meshed)
    }

    /// Its counts and names.
    pub fn summary(&self) -> MeshSummary {
        let summarise = |group: &Group| GroupSummary {
            name: group.name.clone(),
            cells: group.cells.len(),
            edges: group.edges.len(),
            nodes: group.nodes.len(),
        };
        let groups = self.groups.iter().map(summarise).collect();
        MeshSummary { nodes: self.mesh.points().len(), cells: self.mesh.cells().len(), area: self.mesh.area(), groups }
    }
}

/// A problem on its first mesh.
pub(crate) struct Body {
    pub model: Model,
    pub mesh: Arc<Mesh>,
    pub source: Source,
    /// The crack segments that the mesh does not follow.
    pub cuts: Vec<([Point; 2], Mark)>,
    /// The order of a mesh file's cells.
    pub order: usize,
    pub warnings: Vec<String>,
}

impl Body {
    pub fn new(problem: &Problem, meshed: Meshed) -> Result<Self> {
        let Meshed { mesh, source, groups, origin, order, mut warnings } = meshed;
        let [low, high] = mesh.bounds();
        let mut model = Model::new(frame::moved(problem, origin), origin, (high - low).norm());
        if source == Source::File {
            (model.facets, model.curve_ends) = facets::find(&mesh);
        }
        let mut mesh = places::label(&mut model, mesh, &groups, &mut warnings)?;
        if source == Source::File {
            mesh = file::honour_settings(&model.problem, mesh)?;
        }
        let cuts = if source == Source::Triangulated { Vec::new() } else { cracks::segments(&model, &mesh) };
        Ok(Self { model, mesh: Arc::new(mesh), source, cuts, order, warnings })
    }
}
