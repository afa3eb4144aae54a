//! Internal to pufem: from a problem file to a model on a labelled mesh. Its items may change in any release.
//!
//! [`Meshed`] reads or makes the cells. [`Meshed::into_body`] then resolves the rest of the problem into a model, and
//! ties its conditions to the mesh. Nothing after that knows the file.

mod arcs;
mod breaks;
mod cover;
mod cracks;
mod doubts;
mod drawn;
mod elements;
mod facets;
mod file;
mod frame;
mod joints;
mod lines;
mod nodes;
mod places;
mod resolve;
mod segments;
mod settings;
mod shallow;
mod size;
mod slits;
mod vtk;

use pufem_error::Result;
use pufem_input::{Geometry, Group, Problem};
use pufem_mesh::{Mesh, Point};
use pufem_model::{Body, Frame, MeshSource};
use serde::Serialize;
use std::path::Path;
use std::sync::Arc;

pub use settings::tolerance_or;
pub use size::check_size;

/// A mesh with its names, before the boundary conditions are tied to it.
pub struct Meshed {
    pub(crate) mesh: Mesh,
    pub(crate) source: MeshSource,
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
#[non_exhaustive]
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
#[non_exhaustive]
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
    /// A mesh of straight cells.
    pub fn new(mesh: Mesh, source: MeshSource, groups: Vec<Group>, origin: Point) -> Self {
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
            Geometry::Outline { outline, holes } => drawn::mesh(problem, outline, holes)
                .map_err(|error| shallow::explain(error, problem, outline, holes))?,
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
                let elements = (0..domain.subcell_count()).map(|subcell| domain.copies(subcell).interior as usize + 1);
                (domain.vertex_points().len(), elements.max().unwrap_or(0))
            }
            None => (self.mesh.points().len(), self.mesh.cells().len()),
        };
        MeshSummary { nodes, cells, area: self.mesh.area(), groups }
    }

    /// The problem on this mesh.
    pub fn into_body(self, problem: &Problem) -> Result<Body> {
        let Self { mesh, source, groups, origin, order: geometric_order, mut warnings, cover } = self;
        let [low, high] = mesh.bounds();
        let problem = &frame::moved(problem, origin);
        let mut model = resolve::model(problem, Frame { origin, size: (high - low).norm() }, geometric_order)?;
        if source == MeshSource::File {
            facets::find(&mut model, &mesh);
            warnings.extend(doubts::seams(&model, &mesh));
        }
        model.lines = lines::resolve(&problem.lines, &model.frame, &mesh, &groups)?;
        warnings.extend(doubts::regions(problem, &model, &mesh));
        let mesh = places::label(problem, &mut model, mesh, source, &groups, &mut warnings)?;
        let mut mesh = breaks::follow(&mut model, mesh, source);
        if let Some(cover) = cover {
            let domain = Some(Arc::new(cover.domain(mesh)));
            model.facets = cover.facets;
            let (mesh, cuts) = (cover.cells, cover.cracks);
            return Ok(Body { model, mesh, source, cuts, geometric_order, warnings, cover: domain });
        }
        if source == MeshSource::File {
            mesh = file::honour_settings(problem, mesh)?;
        }
        let order = model.settings.order.unwrap_or(1).max(geometric_order);
        check_size("discretization.order", problem.physics, mesh.triangle_count() as f64, order)?;
        let cuts = if source == MeshSource::Triangulated {
            Vec::new()
        } else {
            cracks::segments(&model, &mesh, &mut warnings)?
        };
        Ok(Body { model, mesh: Arc::new(mesh), source, cuts, geometric_order, warnings, cover: None })
    }
}

/// A problem on its first mesh.
pub fn build(problem: &Problem) -> Result<Body> {
    Meshed::of(problem)?.into_body(problem)
}
