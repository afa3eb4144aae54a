//! From a problem's geometry to a labelled mesh.

mod arcs;
mod cover;
mod cracks;
mod doubts;
mod drawn;
mod elements;
mod facets;
mod file;
mod frame;
mod places;
mod size;

use crate::Result;
use crate::piecewise::follow_breaks;
use pufem_assembly::Model;
use pufem_input::{Geometry, Group, Problem};
use pufem_mesh::{Domain, Mark, Mesh, Point};
use serde::Serialize;
use std::path::Path;
use std::sync::Arc;

pub(crate) use cracks::interfaces;
pub(crate) use doubts::locking;
pub(crate) use size::check_size;

/// Where a mesh comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    /// The program chose it, and it follows the cracks.
    Triangulated,
    /// The user chose it by `divisions`.
    Mapped,
    /// The user made it.
    File,
    /// It is the pieces of a manifold method's cover, which is never refined.
    Cover,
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
    pub(crate) cover: Option<cover::Cover>,
}

/// What `pufem mesh` reports.
#[derive(Clone, Debug, Serialize)]
pub struct MeshSummary {
    /// The nodes that cells use; on a cover, the physical patches.
    pub nodes: usize,
    /// The two-dimensional cells; on a cover, the manifold elements.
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
        Self { mesh, source, groups, origin, order: 1, warnings: Vec::new(), cover: None }
    }

    /// Reads a mesh file.
    pub fn read(path: &Path) -> Result<Self> {
        file::read(path)
    }

    /// Reads or makes a problem's first mesh, with its regions.
    pub fn of(problem: &Problem) -> Result<Self> {
        cover::check_supported(problem)?;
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
        let (nodes, cells) = match self.cover.as_ref().map(|cover| cover.domain(self.mesh.clone())) {
            Some(domain) => {
                let elements = (0..domain.piece_count()).map(|piece| domain.copies(piece).interior as usize + 1);
                (domain.vertex_points().len(), elements.max().unwrap_or(0))
            }
            None => (self.mesh.points().len(), self.mesh.cells().len()),
        };
        MeshSummary { nodes, cells, area: self.mesh.area(), groups }
    }
}

/// A problem on its first mesh.
pub(crate) struct Body {
    pub model: Model,
    pub mesh: Arc<Mesh>,
    pub source: Source,
    /// The crack segments that the mesh does not follow.
    pub cuts: Vec<([Point; 2], Mark)>,
    /// The order of a mesh file's cells, or of a manifold method.
    pub order: usize,
    pub warnings: Vec<String>,
    /// The one domain of a manifold method, whose cells are `mesh`.
    pub cover: Option<Arc<Domain>>,
}

impl Body {
    pub fn new(problem: &Problem, meshed: Meshed) -> Result<Self> {
        let Meshed { mesh, source, groups, origin, order, mut warnings, cover } = meshed;
        let [low, high] = mesh.bounds();
        let mut model = Model::new(frame::moved(problem, origin), origin, (high - low).norm());
        if source == Source::File {
            facets::find(&mut model, &mesh);
            warnings.extend(doubts::seams(&model, &mesh));
        }
        warnings.extend(doubts::regions(&model, &mesh));
        let mesh = places::label(&mut model, mesh, source, &groups, &mut warnings)?;
        let mut mesh = follow_breaks(&mut model, mesh, source);
        if let Some(cover) = cover {
            let (domain, order) = (Some(Arc::new(cover.domain(mesh))), cover::order(problem));
            model.facets = cover.facets;
            return Ok(Self { model, mesh: cover.cells, source, cuts: cover.cracks, order, warnings, cover: domain });
        }
        if source == Source::File {
            mesh = file::honour_settings(&model.problem, mesh)?;
        }
        let cuts = if source == Source::Triangulated { Vec::new() } else { cracks::segments(&model, &mesh) };
        Ok(Self { model, mesh: Arc::new(mesh), source, cuts, order, warnings, cover: None })
    }
}
