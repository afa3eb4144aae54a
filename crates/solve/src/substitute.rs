//! Forward and back substitution over the tree of fronts.
//!
//! Each front works on a vector with one entry for each of its rows, at the start of a stack. Its children use the
//! stack beyond, so a subtree touches no unknown but its own.

use crate::buffer::Buffer;
use crate::sweep::Sweep;
use crate::tree::Front;
use pulp::Arch;

const PARALLEL_VALUES: usize = 400_000;

/// Solves `L Lᵀ x = b` in place, in the order of elimination, for `N` right-hand sides.
pub fn solve<const N: usize>(root: &Front, values: &[f64], x: &mut [[f64; N]]) {
    let mut stack = stack_for::<N>(root);
    forward(&mut Task { front: root, values, x }, stack.as_chunks_mut().0);
    backward(&mut Task { front: root, values, x }, stack.as_chunks_mut().0);
}

/// A subtree, with its share of the factor and of the unknowns.
struct Task<'a, const N: usize> {
    front: &'a Front,
    values: &'a [f64],
    x: &'a mut [[f64; N]],
}

impl<const N: usize> Task<'_, N> {
    /// The tasks of the children, and what remains for the front itself.
    fn split(&mut self) -> (Option<[Task<'_, N>; 2]>, Task<'_, N>) {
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
fn forward<const N: usize>(task: &mut Task<N>, stack: &mut [[f64; N]]) {
    let (children, Task { front, values, x }) = task.split();
    let (vector, stack) = stack.split_at_mut(front.rows);
    vector[..x.len()].copy_from_slice(x);
    vector[x.len()..].fill([0.0; N]);
    let mut collect = |child: &Front, stack: &[[f64; N]]| {
        for run in &child.runs {
            let rows = stack[child.pivots.len()..][run.rows()].as_flattened();
            vector[run.place as usize..].as_flattened_mut().iter_mut().zip(rows).for_each(|(sum, value)| *sum += value);
        }
    };
    match children {
        Some([mut low, mut high]) if front.subtree.values > PARALLEL_VALUES => {
            let mut other = stack_for::<N>(high.front);
            let other = other.as_chunks_mut().0;
            rayon::join(|| forward(&mut low, stack), || forward(&mut high, other));
            collect(low.front, stack);
            collect(high.front, other);
        }
        _ => children.into_iter().flatten().for_each(|mut child| {
            forward(&mut child, stack);
            collect(child.front, stack);
        }),
    }
    Arch::new().dispatch(Sweep::<true, N> { front, values, vector });
    x.copy_from_slice(&vector[..x.len()]);
}

/// Expects the solution for the rows below the pivots on the stack.
fn backward<const N: usize>(task: &mut Task<N>, stack: &mut [[f64; N]]) {
    let (children, Task { front, values, x }) = task.split();
    let (vector, stack) = stack.split_at_mut(front.rows);
    vector[..x.len()].copy_from_slice(x);
    Arch::new().dispatch(Sweep::<false, N> { front, values, vector });
    x.copy_from_slice(&vector[..x.len()]);
    let descend = |mut child: Task<N>, stack: &mut [[f64; N]]| {
        for run in &child.front.runs {
            let rows = &mut stack[child.front.pivots.len()..][run.rows()];
            rows.iter_mut().zip(&vector[run.place as usize..]).for_each(|(row, value)| *row = *value);
        }
        backward(&mut child, stack);
    };
    match children {
        Some([low, high]) if front.subtree.values > PARALLEL_VALUES => {
            let mut other = stack_for::<N>(high.front);
            let other = other.as_chunks_mut().0;
            rayon::join(|| descend(low, stack), || descend(high, other));
        }
        _ => children.into_iter().flatten().rev().for_each(|child| descend(child, stack)),
    }
}

/// A stack for the fronts on any path down from `front`, whose rows start on cache lines.
fn stack_for<const N: usize>(front: &Front) -> Buffer<f64> {
    Buffer::zeroed(N * front.subtree.path_rows)
}
