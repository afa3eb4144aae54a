//! Results as files to look at.
//!
//! `tiles` splits each piece into linear cells, `sampled` reads the field at their points and joins the pieces, and
//! `vtk` and `svg` name and draw what it found.

mod outline;
mod sampled;
mod svg;
mod tiles;
mod vtk;

use crate::{Result, Solution};
use std::path::Path;

impl Solution {
    /// Writes [`Self::matrix`] in Matrix Market format.
    pub fn write_matrix(&self, path: &Path) -> Result<()> {
        let matrix = self.matrix()?;
        let entries = matrix.iter().map(|(&value, (row, column))| (row as usize, column as usize, value));
        Ok(pufem_output::write_matrix_market(path, matrix.rows(), entries)?)
    }
}
