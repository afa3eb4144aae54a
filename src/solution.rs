//! Solving, and reading the answer.

use crate::{Error, Monitor, Probe, Problem, Report, Result};
use pufem_view::View;
use std::fmt;
use std::path::Path;

/// Solves a problem. A tolerance that is missed is no error: see [`Report::converged`] and [`Report::warnings`].
pub fn solve(problem: &Problem) -> Result<Solution> {
    solve_with(problem, &Monitor::default())
}

/// Solves a problem while a monitor hears of the progress, and may cancel it.
///
/// ```
/// use pufem::{Cancellation, Error, Monitor, Place, Problem};
///
/// let square = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
/// let problem = Problem::diffusion(1.0).outline(&square).source(1.0).value(Place::all(), 0.0).build()?;
/// let switch = Cancellation::default();
/// let monitor = Monitor::default().cancelled_by(&switch).on_progress(|progress| {
///     if progress.dofs > 10 {
///         switch.cancel();
///     }
/// });
/// assert!(matches!(pufem::solve_with(&problem, &monitor), Err(Error::Cancelled)));
/// # Ok::<(), Error>(())
/// ```
pub fn solve_with(problem: &Problem, monitor: &Monitor) -> Result<Solution> {
    pufem_run::solve(|| pufem_body::build(&problem.0), monitor).map(Solution)
}

/// A solved problem. Its writers replace a file only once the new one is complete.
///
/// It displays as the summary that `pufem solve` prints.
pub struct Solution(pub(crate) pufem_run::Solution);

impl Solution {
    /// The numbers that `pufem solve --json` prints.
    pub fn report(&self) -> &Report {
        &self.0.report
    }

    /// The solution of one of the problem's `cases`, or of a heat problem by its key, such as `"temperature"`.
    pub fn into_case(self, name: &str) -> Result<Self> {
        let mut parts: Vec<_> = self.0.cases.into_iter().chain(self.0.heats).collect();
        match parts.iter().position(|(own, _)| own == name) {
            Some(index) => Ok(Self(parts.swap_remove(index).1)),
            None => {
                let names: Vec<&str> = parts.iter().map(|(own, _)| own.as_str()).collect();
                let choices =
                    if names.is_empty() { "it has none".into() } else { format!("it has {}", names.join(", ")) };
                Err(Error::Input(format!("the problem has no case or heat problem {name:?}; {choices}")))
            }
        }
    }

    /// The field at a point of the body. On a crack or an interface it is that of one side.
    pub fn at(&self, point: [f64; 2]) -> Result<Probe> {
        Ok(self.at_each(&[point])?.remove(0))
    }

    /// The field at each of some points. A point outside the body is an error.
    pub fn at_each(&self, points: &[[f64; 2]]) -> Result<Vec<Probe>> {
        if let Some(point) = points.iter().find(|point| !point.iter().all(|x| x.is_finite())) {
            return Err(Error::Input(format!("the point {point:?} is not finite")));
        }
        pufem_goals::read_points(&self.0.body.model, &self.0.answer, points)
    }

    /// Writes the fields for ParaView, to a `.vtu` or `.vtk` file.
    pub fn write_vtk(&self, path: impl AsRef<Path>) -> Result<()> {
        View::of(&self.0).write_vtk(path.as_ref())
    }

    /// Draws the temperature, or the von Mises stress on the deformed shape.
    pub fn write_svg(&self, path: impl AsRef<Path>) -> Result<()> {
        View::of(&self.0).write_svg(path.as_ref())
    }

    /// Writes a row for each probe and for each point of each line.
    pub fn write_csv(&self, path: impl AsRef<Path>) -> Result<()> {
        View::of(&self.0).write_csv(path.as_ref())
    }

    /// Writes the stiffness matrix of the free unknowns, in Matrix Market format.
    pub fn write_matrix(&self, path: impl AsRef<Path>) -> Result<()> {
        View::of(&self.0).write_matrix(path.as_ref())
    }
}

impl fmt::Display for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&View::of(&self.0).summary())
    }
}

impl fmt::Debug for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solution").field("report", self.report()).finish_non_exhaustive()
    }
}
