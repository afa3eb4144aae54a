//! A first mesh, before anything is solved on it.

use crate::{MeshSummary, Problem, Result};
use pufem_body::Meshed;
use std::path::Path;

/// The cells of a mesh file, or those that a problem starts from, with the names that conditions can use.
pub struct Mesh(Meshed);

impl Mesh {
    /// Reads a Gmsh or Abaqus file, or meshes the visible layers of a `.dxf` drawing.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Meshed::read(path.as_ref()).map(Self)
    }

    /// Reads or makes the first mesh of a problem.
    pub fn of(problem: &Problem) -> Result<Self> {
        Meshed::of(&problem.0).map(Self)
    }

    /// What `pufem mesh --json` prints.
    pub fn summary(&self) -> MeshSummary {
        self.0.summary()
    }

    /// Writes the cells, materials and groups for ParaView, to a `.vtu` or `.vtk` file.
    pub fn write_vtk(&self, path: impl AsRef<Path>) -> Result<()> {
        self.0.write_vtk(path.as_ref())
    }

    /// Draws the cells and the names, to an `.svg` file.
    pub fn write_svg(&self, path: impl AsRef<Path>) -> Result<()> {
        self.0.write_svg(path.as_ref())
    }
}

impl std::fmt::Debug for Mesh {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Mesh").field(&self.summary()).finish()
    }
}
