//! Solving, and reading the answer.

use crate::{Probe, Problem, Report, Result};
use std::fmt;
use std::path::Path;

/// Solves a problem. A tolerance that is missed is no error: see [`Report::converged`] and [`Report::warnings`].
pub fn solve(problem: &Problem) -> Result<Solution> {
    pufem_analysis::solve(&problem.0, &|_| {}).map(Solution)
}

/// A solved problem. Its writers replace a file only once the new one is complete.
pub struct Solution(pufem_analysis::Solution);

impl Solution {
    /// The numbers that `pufem solve --json` prints.
    pub fn report(&self) -> &Report {
        &self.0.report
    }

    /// The field at a point of the body. On a crack or an interface it is that of one side.
    ///
    /// Each call indexes the mesh, so give many points to [`Self::at_each`].
    pub fn at(&self, point: [f64; 2]) -> Result<Probe> {
        Ok(self.at_each(&[point])?.remove(0))
    }

    /// The field at each of some points. A point outside the body is an error.
    pub fn at_each(&self, points: &[[f64; 2]]) -> Result<Vec<Probe>> {
        self.0.probe(points)
    }

    /// Writes the fields for ParaView, to a `.vtu` or `.vtk` file.
    pub fn write_vtk(&self, path: impl AsRef<Path>) -> Result<()> {
        self.0.write_vtk(path.as_ref())
    }

    /// Draws the temperature, or the von Mises stress on the deformed shape.
    pub fn write_svg(&self, path: impl AsRef<Path>) -> Result<()> {
        self.0.write_svg(path.as_ref())
    }

    /// Writes the stiffness matrix of the free unknowns, in Matrix Market format.
    pub fn write_matrix(&self, path: impl AsRef<Path>) -> Result<()> {
        self.0.write_matrix(path.as_ref())
    }
}

impl fmt::Debug for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solution").field("report", self.report()).finish_non_exhaustive()
    }
}
