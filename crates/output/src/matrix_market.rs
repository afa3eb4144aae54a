//! Sparse symmetric matrices in Matrix Market format.

use crate::{Error, write_file};
use std::io;
use std::path::Path;

/// Writes a symmetric `n` by `n` matrix with full digits, from the zero-based `(row, column, value)` entries of its
/// lower triangle.
pub fn write_matrix_market(
    path: impl AsRef<Path>,
    n: usize,
    lower_triangle: impl IntoIterator<Item = (usize, usize, f64)>,
) -> Result<(), Error> {
    // The header states the count.
    let entries: Vec<_> = lower_triangle.into_iter().collect();
    write_file(path, |writer| {
        writeln!(writer, "%%MatrixMarket matrix coordinate real symmetric\n{n} {n} {}", entries.len())?;
        for (row, column, value) in entries {
            if row >= n || column > row {
                return Err(io::Error::other(format!("entry ({row}, {column}) is outside the lower triangle")));
            }
            if !value.is_finite() {
                return Err(io::Error::other(format!("entry ({row}, {column}) is {value}")));
            }
            writeln!(writer, "{} {} {value:e}", row + 1, column + 1)?;
        }
        Ok(())
    })
}
