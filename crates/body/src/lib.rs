//! Internal to pufem: from a problem file to a model on a labelled mesh. Its items may change in any release.
//!
//! [`Meshed`] reads or makes the cells. [`Meshed::into_body`] then resolves the rest of the problem into a model, and
//! ties its conditions to the mesh. Nothing after that knows the file.

mod arcs;
mod axis;
mod breaks;
mod cases;
mod cover;
mod cracks;
mod doubts;
mod drawing;
mod drawn;
mod elements;
mod facets;
mod file;
mod frame;
mod inner;
mod joints;
mod lines;
mod lists;
mod nodes;
mod picture;
mod places;
mod resolve;
mod segments;
mod settings;
mod size;
mod slits;
mod summary;
mod totals;
mod vtk;

use pufem_error::Result;
use pufem_input::{Geometry, Group, Problem};
use pufem_mesh::{Mesh, Point};
use pufem_model::{Body, Frame, MeshSource};
use std::path::Path;
use std::sync::Arc;

pub use settings::tolerance_or;
pub use size::check_size;
pub use slits::faces as slit_faces;
pub use summary::{DrawingSummary, GroupSummary, LayerSummary, MeshSummary};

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
    /// The ends of the conditions' segments, once those that just missed a drawn edge have been moved onto it.
    pub(crate) segments: Vec<[[f64; 2]; 2]>,
    /// The edges of each segment that was drawn inside the body.
    pub(crate) drawn_lines: Vec<Vec<[u32; 2]>>,
    pub(crate) drawing: Option<DrawingSummary>,
}

impl Meshed {
    /// A mesh of straight cells.
    pub fn new(mesh: Mesh, source: MeshSource, groups: Vec<Group>, origin: Point) -> Self {
        Self {
            mesh,
            source,
            groups,
            origin,
            order: 1,
            warnings: Vec::new(),
            cover: None,
            segments: Vec::new(),
            drawn_lines: Vec::new(),
            drawing: None,
        }
    }

    /// Reads a mesh file, or meshes a drawing.
    pub fn read(path: &Path) -> Result<Self> {
        if pufem_input::is_drawing_file(path) { drawn::read(path) } else { file::read(path) }
    }

    /// Reads or makes a problem's first mesh, with its regions.
    pub fn of(problem: &Problem) -> Result<Self> {
        cover::check_supported(problem)?;
        let problem = &*lists::gathered(problem);
        let mut meshed = match &problem.geometry {
            Geometry::Mesh(path) => file::read(path)?,
            Geometry::Drawn(shapes) => drawn::mesh(problem, shapes)?,
        };
        places::assign_regions(&frame::moved(problem, meshed.origin), &mut meshed)?;
        Ok(meshed)
    }

    /// The problem on this mesh.
    pub fn into_body(self, problem: &Problem) -> Result<Body> {
        let Self {
            mesh,
            source,
            groups,
            origin,
            order: geometric_order,
            mut warnings,
            cover,
            segments,
            drawn_lines,
            ..
        } = self;
        let [low, high] = mesh.bounds();
        let mut lists = lists::Lists::of(problem);
        let mut problem = frame::moved(&lists::gathered(problem), origin);
        frame::settle_segments(&mut problem, &segments);
        let problem = &problem;
        let mut model = resolve::model(problem, Frame { origin, size: (high - low).norm() }, geometric_order)?;
        if source == MeshSource::File {
            facets::find(&mut model, &mesh);
            warnings.extend(doubts::seams(&model, &mesh));
        }
        model.lines = lines::resolve(&problem.lines, &model.frame, &mesh, &groups)?;
        warnings.extend(doubts::regions(problem, &model, &mesh));
        axis::check_side(&model, &mesh)?;
        let mesh =
            places::label(problem, &mut model, mesh, source, (&groups, &drawn_lines), &mut lists, &mut warnings)?;
        if let Some(cover) = &cover {
            model.facets.clone_from(&cover.facets);
        }
        let mut models = cases::Models::new(problem, model, &lists, &mesh, &mut warnings)?;
        let mut mesh = models.follow_breaks(mesh, source);
        let cases::Models { model, cases, heats, envelope } = models;
        if let Some(cover) = cover {
            let domain = Some(Arc::new(cover.domain(mesh)));
            let (mesh, cuts) = (cover.cells, cover.cracks);
            return Ok(Body {
                model,
                mesh,
                source,
                cuts,
                geometric_order,
                warnings,
                cover: domain,
                cases,
                heats,
                envelope,
            });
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
        Ok(Body {
            model,
            mesh: Arc::new(mesh),
            source,
            cuts,
            geometric_order,
            warnings,
            cover: None,
            cases,
            heats,
            envelope,
        })
    }
}

/// A problem on its first mesh.
pub fn build(problem: &Problem) -> Result<Body> {
    Meshed::of(problem)?.into_body(problem)
}
