//! Internal to pufem: nested dissection and sparse Cholesky factorisation.
//!
//! The matrix becomes a `graph`, which `dissect` splits recursively with separators from `cut`. Each separator is
//! one front of the `tree`; `factor` eliminates the fronts from the leaves up, and `substitute` solves with them.
//! No split and no order of summation depends on the number of threads, so neither do the results.

mod buffer;
mod cut;
mod dissect;
mod factor;
mod graph;
mod large;
mod memory;
mod panel;
mod small;
mod substitute;
mod sweep;
mod tree;
mod update;

use buffer::Buffer;
use graph::Graph;
pub use memory::available_memory;
pub use small::Square;
use sprs::{PermOwnedI, PermViewI};
use sweep::BATCH;
use tree::{Front, Numbering};

/// A symmetric matrix: its lower triangle and diagonal by columns, with the rows of each column sorted.
pub type Matrix = sprs::CsMatI<f64, u32>;

/// Why a matrix could not be factorised.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// A pivot was zero, negative or not finite.
    #[error("the matrix is not positive definite at unknown {unknown}")]
    NotDefinite {
        /// The column of the matrix that holds the pivot.
        unknown: usize,
    },
    /// The factor does not fit in memory.
    #[error(
        "the factorisation needs {} MiB, more memory than is free; use a coarser mesh or a lower order",
        bytes >> 20
    )]
    TooLarge {
        /// The memory that the factorisation needs.
        bytes: u64,
    },
}

/// The factorisation `P A Pᵀ = L Lᵀ` of a symmetric positive definite matrix.
pub struct Cholesky {
    root: Front,
    permutation: PermOwnedI<u32>,
    values: Buffer<f64>,
    smallest_pivot: f64,
}

impl Cholesky {
    /// Orders and factorises `matrix`. The `positions` of the unknowns guide the ordering, so they affect only speed.
    ///
    /// # Panics
    /// If the matrix is not square and stored by columns, or there is not one position for each unknown.
    pub fn new(matrix: &Matrix, positions: &[[f64; 2]]) -> Result<Cholesky, Error> {
        assert!(matrix.is_csc() && matrix.rows() == matrix.cols(), "the matrix must be square and stored by columns");
        assert_eq!(positions.len(), matrix.cols(), "each unknown needs one position");
        let graph = Graph::new(matrix, positions)?;
        let (mut root, nodes) = dissect::dissect(&graph);
        let numbering = Numbering::new(&graph, nodes);
        root.analyse(&graph, &numbering);
        // The two halves of the tree may need their workspaces at the same time.
        let mut values = memory::reserve(root.subtree.values, 2 * root.subtree.workspace)?;
        let smallest_pivot = factor::factorise(&root, &graph, &numbering, &mut values)?;
        Ok(Cholesky { root, permutation: PermOwnedI::new(numbering.unknowns), values, smallest_pivot })
    }

    /// Replaces `rhs` by the solution `x` of `A x = rhs`.
    ///
    /// # Panics
    /// If `rhs` does not have one entry for each unknown.
    pub fn solve(&self, rhs: &mut [f64]) {
        assert_eq!(rhs.len(), self.permutation.dim(), "each unknown needs one right-hand side");
        let mut permuted = &self.permutation * &*rhs;
        substitute::solve::<1>(&self.root, &self.values, permuted.as_chunks_mut().0);
        rhs.copy_from_slice(&(self.permutation.inv() * &permuted));
    }

    /// Replaces each right-hand side by its solution, reading the factor once for every eight of them.
    ///
    /// No solution depends on the other right-hand sides, but it may differ by round-off from that of [`Self::solve`].
    ///
    /// # Panics
    /// If a right-hand side does not have one entry for each unknown.
    pub fn solve_many(&self, right_hand_sides: &mut [Vec<f64>]) {
        let size = self.permutation.dim();
        assert!(right_hand_sides.iter().all(|rhs| rhs.len() == size), "each unknown needs one right-hand side");
        let ranks = self.permutation.inv();
        for batch in right_hand_sides.chunks_mut(BATCH) {
            let mut permuted = Buffer::zeroed(BATCH * size);
            let rows = permuted.as_chunks_mut::<BATCH>().0;
            for unknown in 0..size {
                rows[ranks.at(unknown)].iter_mut().zip(&*batch).for_each(|(entry, rhs)| *entry = rhs[unknown]);
            }
            substitute::solve(&self.root, &self.values, rows);
            for unknown in 0..size {
                rows[ranks.at(unknown)].iter().zip(&mut *batch).for_each(|(entry, rhs)| rhs[unknown] = *entry);
            }
        }
    }

    /// The permutation `P`: at each place in the order of elimination, the caller's number of the unknown.
    pub fn permutation(&self) -> PermViewI<'_, u32> {
        self.permutation.view()
    }

    /// The number of entries of `L` that are computed, the diagonal included.
    pub fn nonzeros(&self) -> usize {
        self.root.subtree.nonzeros
    }

    /// The least ratio of a pivot to the diagonal entry it came from: 1 for a diagonal matrix, and near the unit
    /// round-off for a singular one.
    pub fn smallest_pivot(&self) -> f64 {
        self.smallest_pivot
    }
}

/// Runs both tasks, on two threads only when they are large enough to repay it.
fn join_if<A: Send, B: Send>(parallel: bool, a: impl FnOnce() -> A + Send, b: impl FnOnce() -> B + Send) -> (A, B) {
    if parallel { rayon::join(a, b) } else { (a(), b()) }
}
