//! Internal to pufem: results as text and files to look at. Its items may change in any release.
//!
//! `tiles` splits each subcell into linear cells, `sampled` reads the field at their points and joins the subcells, and
//! `vtk` and `svg` name and draw what it found, by the form's own names. `summary` lays out the report.

mod csv;
mod figures;
mod outline;
mod sampled;
mod summary;
mod svg;
mod tiles;
mod vtk;

pub use summary::{pairs, timings};

use pufem_assembly::Field;
use pufem_discretize::Discretization;
use pufem_error::Result;
use pufem_model::Model;
use pufem_run::Solution;
use std::path::Path;

/// A solution, to be shown.
#[derive(Clone, Copy)]
pub struct View<'a> {
    solution: &'a Solution,
    model: &'a Model,
    discretization: &'a Discretization,
    field: &'a Field,
}

impl<'a> View<'a> {
    /// The view of a solution.
    pub fn of(solution: &'a Solution) -> Self {
        let Solution { body, answer, .. } = solution;
        Self { solution, model: &body.model, discretization: &answer.discretization, field: &answer.solved.field }
    }

    /// Writes the matrix of the free unknowns in Matrix Market format.
    pub fn write_matrix(&self, path: &Path) -> Result<()> {
        let matrix = self.solution.matrix()?;
        let entries = matrix.iter().map(|(&value, (row, column))| (row as usize, column as usize, value));
        Ok(pufem_output::write_matrix_market(path, matrix.rows(), entries)?)
    }
}
