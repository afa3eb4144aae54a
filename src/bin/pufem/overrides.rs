//! The problem file on the command line, and the flags that change it.

use pufem::{Error, Result};
use pufem_input::{Edge, Geometry, Method, Problem};
use pufem_terminal::{Paths, flags};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Overrides {
    /// The problem file; `pufem example` prints some
    pub file: PathBuf,
    /// Replace a parameter by a number or formula; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    set: Vec<(String, String)>,
    /// Solve once at this polynomial order, 1 to 10; with --tol, start from it
    #[arg(long, value_name = "P", allow_hyphen_values = true, value_parser = flags::whole(1..=10))]
    order: Option<usize>,
    /// The largest cell size, in place of the file's size or divisions
    #[arg(long, value_name = "H", allow_hyphen_values = true)]
    #[arg(value_parser = flags::real("a positive length", |size| size > 0.0))]
    size: Option<f64>,
    /// Refine until the relative error is below this
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    #[arg(value_parser = flags::real("a relative error between 0 and 1, such as 1e-6", |t| t > 0.0 && t < 1.0))]
    tol: Option<f64>,
}

fn assignment(text: &str) -> flags::Parsed<(String, String)> {
    let parts = text.split_once('=').map(|(name, value)| (name.trim().to_owned(), value.trim().to_owned()));
    parts.filter(|(name, value)| !name.is_empty() && !value.is_empty()).ok_or("write NAME=VALUE, such as a=0.5".into())
}

/// The divisions of a mapped mesh whose cells are no longer than `size` along the outline.
fn divisions_for(edges: &[Edge; 4], size: f64) -> [usize; 2] {
    let distance = |a: [f64; 2], b: [f64; 2]| (a[0] - b[0]).hypot(a[1] - b[1]);
    let length = |k: usize| {
        let chord = distance(edges[k].start, edges[(k + 1) % 4].start);
        let radius = edges[k].center.map(|center| distance(center, edges[k].start));
        radius.map_or(chord, |radius| 2.0 * radius * (chord / (2.0 * radius)).min(1.0).asin())
    };
    [0, 1].map(|k| (length(k).max(length(k + 2)) / size * (1.0 - 1e-9)).ceil().max(1.0) as usize)
}

impl Overrides {
    /// Reads the file and applies the flags. A flag also displaces the keys that would defeat it.
    pub fn load(&self) -> Result<Problem> {
        if pufem_input::is_mesh_file(&self.file) {
            let cure = r#"name it in a problem file, as "geometry": {"mesh": "FILE"}; `pufem mesh` lists its groups"#;
            return Err(self.blame(Error::Input(format!("a mesh alone has no materials or loads; {cure}"))));
        }
        let mut problem = pufem_input::read_problem(&self.file, &self.set)?;
        let settings = &mut problem.discretization;
        settings.order = self.order.or(settings.order);
        // A tolerance would raise the order that was asked for.
        problem.tolerance = self.tol.or(problem.tolerance.filter(|_| self.order.is_none()));
        if let Some(size) = self.size {
            // A mapped mesh stays mapped, so that a study of sizes compares like with like.
            settings.divisions = match &problem.geometry {
                Geometry::Outline { outline, .. } if settings.divisions.is_some() && settings.method == Method::Fem => {
                    outline[..].try_into().ok().map(|edges| divisions_for(edges, size))
                }
                _ => None,
            };
            settings.size = settings.divisions.is_none().then_some(size);
        }
        Ok(problem)
    }

    /// Whether any flag was given.
    pub fn changes_anything(&self) -> bool {
        !self.set.is_empty() || self.order.is_some() || self.size.is_some() || self.tol.is_some()
    }

    /// The checker of output paths, which knows the problem's input files.
    pub fn paths(&self, problem: &Problem) -> Paths {
        let mut paths = Paths::default();
        paths.input(&self.file);
        if let Geometry::Mesh(mesh) = &problem.geometry {
            paths.mesh(mesh);
        }
        paths
    }

    /// Puts the file's name before an error that arose after [`Self::load`].
    pub fn blame(&self, error: Error) -> Error {
        let message = format!("{}: {error}", self.file.display());
        if matches!(error, Error::Input(_)) { Error::Input(message) } else { Error::Failed(message) }
    }
}
