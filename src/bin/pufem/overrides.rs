//! The problem file on the command line, and the flags that change it.

use pufem::{Error, Problem, Result};
use pufem_terminal::{Paths, flags};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Overrides {
    /// The problem file, or - for standard input; `pufem example` prints some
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
    /// Refine until peaks and stresses have this error, relative to the largest
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    #[arg(value_parser = flags::real("a relative error between 0 and 1, such as 1e-4", |t| t > 0.0 && t < 1.0))]
    stress_tol: Option<f64>,
}

fn assignment(text: &str) -> flags::Parsed<(String, String)> {
    let parts = text.split_once('=').map(|(name, value)| (name.trim().to_owned(), value.trim().to_owned()));
    parts.filter(|(name, value)| !name.is_empty() && !value.is_empty()).ok_or("write NAME=VALUE, such as a=0.5".into())
}

impl Overrides {
    /// Reads the file and applies the flags.
    pub fn load(&self) -> Result<Problem> {
        self.load_with(&[])
    }

    /// The same with values for some further parameters.
    pub fn load_with(&self, parameters: &[(&str, f64)]) -> Result<Problem> {
        if pufem_input::is_mesh_file(&self.file) {
            let cure = r#"name it in a problem file, as "geometry": {"mesh": "FILE"}; `pufem mesh` lists its groups"#;
            return Err(self.blame(Error::Input(format!("a mesh alone has no materials or loads; {cure}"))));
        }
        if pufem_input::is_drawing_file(&self.file) {
            let cure = r#"name it in a problem file, as "geometry": {"dxf": "FILE"}; `pufem mesh` lists its layers"#;
            return Err(self.blame(Error::Input(format!("a drawing alone has no materials or loads; {cure}"))));
        }
        let further: Vec<_> = parameters.iter().map(|&(name, value)| (name.to_owned(), format!("{value:?}"))).collect();
        let formulas: Vec<_> = self.set.iter().chain(&further).map(|(name, value)| (&name[..], &value[..])).collect();
        let mut problem = Problem::read_with_formulas(&self.file, &formulas)?;
        self.order.into_iter().try_for_each(|order| problem.set_order(order))?;
        self.tol.into_iter().try_for_each(|tolerance| problem.set_tolerance(tolerance))?;
        self.stress_tol.into_iter().try_for_each(|tolerance| problem.set_stress_tolerance(tolerance))?;
        self.size.into_iter().try_for_each(|size| problem.set_size(size))?;
        Ok(problem)
    }

    /// The parameters that `--set` replaces.
    pub fn set_names(&self) -> impl Iterator<Item = &str> {
        self.set.iter().map(|(name, _)| name.as_str())
    }

    /// Whether any flag was given.
    pub fn changes_anything(&self) -> bool {
        !self.set.is_empty() || self.order.is_some() || self.size.is_some() || self.tol.or(self.stress_tol).is_some()
    }

    /// The checker of output paths, which knows the problem's input files.
    pub fn paths(&self, problem: &Problem) -> Paths {
        let mut paths = Paths::default();
        if self.file != Path::new("-") {
            paths.input(&self.file);
        }
        problem.spectrum_file().into_iter().for_each(|spectrum| paths.input(spectrum));
        if let Some(mesh) = problem.geometry_file() {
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
