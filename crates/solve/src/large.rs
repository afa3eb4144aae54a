//! Partial Cholesky factorisation of a large front: faer's sequential kernels, on fixed blocks in parallel.

use crate::panel::Panel;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{LltError, cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, MatRef, Par};
use rayon::prelude::*;

/// The most rows in one task of a triangular solve.
const SOLVE_ROWS: usize = 384;

/// Replaces the panels by columns of the factor, or gives the column whose pivot is not positive.
pub fn eliminate(pivots: &mut [Panel]) -> Result<(), usize> {
    for next in 1..=pivots.len() {
        let (done, waiting) = pivots.split_at_mut(next);
        factorise(&mut done[next - 1])?;
        waiting.par_iter_mut().for_each(|panel| subtract_products(panel, &done[next - 1], Accum::Add));
    }
    Ok(())
}

/// Overwrites a later panel with what the eliminated `pivots` add to it.
pub fn update(panel: &mut Panel, pivots: &[Panel]) {
    let Some((first, others)) = pivots.split_first() else { return panel.values.fill(0.0) };
    subtract_products(panel, first, Accum::Replace);
    others.iter().for_each(|source| subtract_products(panel, source, Accum::Add));
}

/// The square on the diagonal, and the rows below it.
fn split<'a>(panel: &'a mut Panel) -> (MatMut<'a, f64>, MatMut<'a, f64>) {
    MatMut::from_column_major_slice_mut(panel.values, panel.height, panel.width).split_at_row_mut(panel.width)
}

fn factorise(panel: &mut Panel) -> Result<(), usize> {
    let mut scratch = MemBuffer::new(cholesky_in_place_scratch::<f64>(panel.width, Par::Seq, Default::default()));
    let first = panel.first;
    let (mut square, below) = split(panel);
    cholesky_in_place(square.rb_mut(), Default::default(), Par::Seq, MemStack::new(&mut scratch), Default::default())
        .map_err(|LltError::NonPositivePivot { index }| first + index)?;
    divide(below, square.rb());
    Ok(())
}

/// `rows ← rows L⁻ᵀ`
fn divide(rows: MatMut<f64>, lower: MatRef<f64>) {
    if rows.nrows() <= SOLVE_ROWS {
        return solve_lower_triangular_in_place(lower, rows.transpose_mut(), Par::Seq);
    }
    let middle = (rows.nrows() / 2).next_multiple_of(16);
    let (top, bottom) = rows.split_at_row_mut(middle);
    rayon::join(|| divide(top, lower), || divide(bottom, lower));
}

fn subtract_products(panel: &mut Panel, source: &Panel, accumulate: Accum) {
    use BlockStructure::{Rectangular, TriangularLower};
    let factor = MatRef::from_column_major_slice(source.values, source.height, source.width);
    let (level, lower) = factor.subrows(panel.first - source.first, panel.height).split_at_row(panel.width);
    let (square, below) = split(panel);
    for (target, shape, rows) in [(square, TriangularLower, level), (below, Rectangular, lower)] {
        matmul(target, shape, accumulate, rows, Rectangular, level.transpose(), Rectangular, -1.0, Par::Seq);
    }
}
