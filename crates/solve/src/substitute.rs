//! Forward and back substitution over the tree of fronts.
//!
//! Each front works on a vector with one entry for each of its rows, at the start of a stack. Its children use the
//! stack beyond, so a subtree touches no unknown but its own.

use crate::tree::Front;
use pulp::{Arch, Simd, WithSimd};

const PARALLEL_VALUES: usize = 400_000;

/// Solves `L Lᵀ x = b` in place, in the order of elimination.
pub fn solve(root: &Front, values: &[f64], x: &mut [f64]) {
    let mut stack = vec![0.0; root.subtree.path_rows];
    forward(&mut Task { front: root, values, x }, &mut stack);
    backward(&mut Task { front: root, values, x }, &mut stack);
}

/// A subtree, with its share of the factor and of the unknowns.
struct Task<'a> {
    front: &'a Front,
    values: &'a [f64],
    x: &'a mut [f64],
}

impl Task<'_> {
    /// The tasks of the children, and what remains for the front itself.
    fn split(&mut self) -> (Option<[Task<'_>; 2]>, Task<'_>) {
        let mut rest = Task { front: self.front, values: self.values, x: self.x };
        let children = self.front.children.as_deref().map(|pair| {
            pair.each_ref().map(|front| {
                let (values, x);
                (values, rest.values) = rest.values.split_at(front.subtree.values);
                (x, rest.x) = std::mem::take(&mut rest.x).split_at_mut(front.subtree.unknowns);
                Task { front, values, x }
            })
        });
        (children, rest)
    }
}

/// Leaves the subtree's contribution to later unknowns on the stack, in the rows below the pivots.
fn forward(task: &mut Task, stack: &mut [f64]) {
    let (children, Task { front, values, x }) = task.split();
    let (vector, stack) = stack.split_at_mut(front.rows);
    vector[..x.len()].copy_from_slice(x);
    vector[x.len()..].fill(0.0);
    let mut collect = |child: &Front, stack: &[f64]| {
        for run in &child.runs {
            let rows = &stack[child.pivots.len()..][run.rows()];
            vector[run.place as usize..].iter_mut().zip(rows).for_each(|(sum, value)| *sum += value);
        }
    };
    match children {
        Some([mut low, mut high]) if front.subtree.values > PARALLEL_VALUES => {
            let mut other = vec![0.0; stack.len()];
            rayon::join(|| forward(&mut low, stack), || forward(&mut high, &mut other));
            collect(low.front, stack);
            collect(high.front, &other);
        }
        _ => children.into_iter().flatten().for_each(|mut child| {
            forward(&mut child, stack);
            collect(child.front, stack);
        }),
    }
    Arch::new().dispatch(Sweep::<true> { front, values, vector });
    x.copy_from_slice(&vector[..x.len()]);
}

/// Expects the solution for the rows below the pivots on the stack.
fn backward(task: &mut Task, stack: &mut [f64]) {
    let (children, Task { front, values, x }) = task.split();
    let (vector, stack) = stack.split_at_mut(front.rows);
    vector[..x.len()].copy_from_slice(x);
    Arch::new().dispatch(Sweep::<false> { front, values, vector });
    x.copy_from_slice(&vector[..x.len()]);
    let descend = |mut child: Task, stack: &mut [f64]| {
        for run in &child.front.runs {
            let rows = &mut stack[child.front.pivots.len()..][run.rows()];
            rows.iter_mut().zip(&vector[run.place as usize..]).for_each(|(row, value)| *row = *value);
        }
        backward(&mut child, stack);
    };
    match children {
        Some([low, high]) if front.subtree.values > PARALLEL_VALUES => {
            let mut other = vec![0.0; stack.len()];
            rayon::join(|| descend(low, stack), || descend(high, &mut other));
        }
        _ => children.into_iter().flatten().rev().for_each(|child| descend(child, stack)),
    }
}

/// Substitution with the columns of one front, compiled for each instruction set.
struct Sweep<'a, const FORWARD: bool> {
    front: &'a Front,
    values: &'a [f64],
    vector: &'a mut [f64],
}

impl<const FORWARD: bool> WithSimd for Sweep<'_, FORWARD> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (storage, pivots) = (self.front.storage(), self.front.pivots.len());
        for step in 0..pivots {
            let j = if FORWARD { step } else { pivots - 1 - step };
            let (diagonal, column) = storage.column(self.values, j).split_at(1);
            let (unknown, below) = self.vector[j..].split_at_mut(1);
            // Vectors are counted from the last row, so that they stay the same from one column to the next.
            let odd = column.len() % S::F64_LANES;
            let ((column_head, column), (below_head, below)) = (column.split_at(odd), below.split_at_mut(odd));
            let pairs = S::as_simd_f64s(column).0.iter().zip(S::as_mut_simd_f64s(below).0);
            let inverse = 1.0 / diagonal[0];
            if FORWARD {
                unknown[0] *= inverse;
                column_head.iter().zip(below_head).for_each(|(entry, row)| *row -= entry * unknown[0]);
                let solved = simd.splat_f64s(unknown[0]);
                for (entry, row) in pairs {
                    *row = simd.negate_mul_add_e_f64s(*entry, solved, *row);
                }
            } else {
                let mut sums = [simd.splat_f64s(0.0); 2];
                for (entry, row) in pairs.rev() {
                    sums = [sums[1], simd.mul_add_e_f64s(*entry, *row, sums[0])];
                }
                let head: f64 = column_head.iter().zip(below_head).map(|(entry, row)| entry * *row).sum();
                unknown[0] = (unknown[0] - simd.reduce_sum_f64s(simd.add_f64s(sums[0], sums[1])) - head) * inverse;
            }
        }
    }
}
