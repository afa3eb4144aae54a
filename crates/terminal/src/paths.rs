//! Checks of output paths, made before the work so that none of it is lost.

use pufem_error::{Error, Result};
use std::collections::HashMap;
use std::path::{Path, PathBuf};

const RESULT_ENDINGS: [&str; 5] = ["vtu", "vtk", "pvd", "svg", "mtx"];

/// The files that a run reads or will write. No file may be named twice.
#[derive(Default)]
pub struct Paths {
    /// Each with what it is.
    taken: HashMap<PathBuf, String>,
    /// A mesh whose included files are not yet among them.
    mesh: Option<PathBuf>,
}

/// The same for every spelling of a file's name, whether or not it exists yet.
fn identity(path: &Path) -> PathBuf {
    let in_folder = || Some(std::path::absolute(path).ok()?.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.to_owned())
}

fn refusal(flag: &str, reason: impl std::fmt::Display) -> Error {
    Error::Input(format!("{flag}: {reason}"))
}

impl Paths {
    /// Protects an input file.
    pub fn input(&mut self, path: &Path) {
        self.taken.insert(identity(path), "an input file".into());
    }

    /// Protects a drawing or a mesh file, and those that it includes.
    pub fn mesh(&mut self, path: &Path) {
        self.input(path);
        self.mesh = (!pufem_input::is_drawing_file(path)).then(|| path.into());
    }

    /// Checks the file of a flag, if one was given.
    pub fn output(&mut self, flag: &str, path: Option<&Path>) -> Result<()> {
        let Some(path) = path else { return Ok(()) };
        // Finding the included files means reading the mesh, which writing over an old result should not cost.
        let is_result = path.extension().is_some_and(|ending| RESULT_ENDINGS.iter().any(|known| ending == *known));
        if let Some(mesh) = self.mesh.take_if(|_| path.is_file() && !is_result) {
            pufem_input::included_files(&mesh)?.iter().for_each(|included| self.input(included));
        }
        let (file, is_device) = (identity(path), path.exists() && !path.is_file());
        if let Some(role) = self.taken.get(&file).filter(|_| !is_device) {
            return Err(refusal(flag, format_args!("{} is {role}; choose another name", path.display())));
        }
        if path.is_file() && pufem_input::is_mesh_file(path) {
            return Err(refusal(flag, format_args!("{} is a mesh file; choose another name", path.display())));
        }
        if path.is_file() && pufem_input::is_drawing_file(path) {
            return Err(refusal(flag, format_args!("{} is a drawing; choose another name", path.display())));
        }
        self.taken.insert(file, format!("also the file of {flag}"));
        pufem_output::check_writable(path).map_err(|error| refusal(flag, error))
    }

    /// Checks the file of `--vtk`.
    pub fn vtk(&mut self, path: Option<&Path>) -> Result<()> {
        self.output("--vtk", path)?;
        path.map_or(Ok(()), pufem_output::check_vtk_name).map_err(|error| refusal("--vtk", error))
    }

    /// Checks the file of `--plot`.
    pub fn plot(&mut self, path: Option<&Path>) -> Result<()> {
        self.output("--plot", path)?;
        match path.filter(|path| path.extension().is_some_and(|ending| !ending.eq_ignore_ascii_case("svg"))) {
            Some(path) => {
                Err(refusal("--plot", format_args!("the picture is SVG, so {} must end in .svg", path.display())))
            }
            None => Ok(()),
        }
    }

    /// Creates the folder of `--out`.
    pub fn study(folder: &Path) -> Result<pufem_output::Report> {
        pufem_output::Report::new(folder).map_err(|error| refusal("--out", error))
    }
}
