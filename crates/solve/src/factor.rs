//! The multifrontal factorisation: each front sums its entries of the matrix and the updates from its children,
//! eliminates its pivots, and hands the Schur complement to its parent as an update.

use crate::panel::Panel;
use crate::tree::{Front, Numbering};
use crate::update::{Sum, Update};
use crate::{Error, buffer::Buffer, graph::Graph, large, small};
use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;
use std::{hint::select_unpredictable, ops::Range};

/// Subtrees with more values than this are worth a task of their own.
const PARALLEL_VALUES: usize = 40_000;
/// Longer buffers go back to the system after use, to keep the peak of memory low.
const POOLED_LEN: usize = 1 << 19;

/// Fills `values` with the factor, and gives the least ratio of a pivot to its diagonal entry.
pub fn factorise(root: &Front, graph: &Graph, numbering: &Numbering, values: &mut [f64]) -> Result<f64, Error> {
    let workers = (0..=rayon::current_num_threads()).map(|_| Default::default()).collect();
    let factoriser = Factoriser { graph, numbering, arch: small::instructions(), workers };
    Ok(factoriser.subtree(root, values)?.smallest_pivot)
}

struct Factoriser<'a> {
    graph: &'a Graph<'a>,
    numbering: &'a Numbering,
    arch: Arch,
    workers: Vec<Pool>,
}

/// One thread's spare buffers by the logarithm of their length, on cache lines of their own.
#[derive(Default)]
#[repr(align(128))]
struct Pool(std::sync::Mutex<[Vec<Buffer<f64>>; POOLED_LEN.ilog2() as usize + 1]>);

impl Factoriser<'_> {
    fn subtree<'t>(&self, front: &'t Front, values: &mut [f64]) -> Result<Update<'t>, Error> {
        let Some([low, high]) = front.children.as_deref() else { return self.front(front, &[], values) };
        let (low_values, rest) = values.split_at_mut(low.subtree.values);
        let (high_values, own) = rest.split_at_mut(high.subtree.values);
        let parallel = front.subtree.values > PARALLEL_VALUES;
        let (low, high) =
            crate::join_if(parallel, || self.subtree(low, low_values), || self.subtree(high, high_values));
        let children = [low?, high?];
        let update = self.front(front, &children, own);
        children.into_iter().for_each(|child| self.release(child.values));
        update
    }

    fn release(&self, buffer: Buffer<f64>) {
        if buffer.len() <= POOLED_LEN {
            self.with_spares(buffer.len(), |spares| spares.push(buffer));
        }
    }

    fn with_spares<T>(&self, len: usize, task: impl FnOnce(&mut Vec<Buffer<f64>>) -> T) -> T {
        let pool = &self.workers[rayon::current_thread_index().map_or(0, |index| index + 1)];
        task(&mut pool.0.lock().unwrap_or_else(std::sync::PoisonError::into_inner)[len.ilog2() as usize])
    }

    /// At least `len` numbers of any value.
    fn buffer(&self, len: usize) -> Buffer<f64> {
        if len > POOLED_LEN {
            return Buffer::zeroed(len);
        }
        let len = len.next_power_of_two();
        self.with_spares(len, Vec::pop).unwrap_or_else(|| Buffer::zeroed(len))
    }

    fn front<'t>(&self, front: &'t Front, children: &[Update], factor: &mut [f64]) -> Result<Update<'t>, Error> {
        let unknowns = &self.numbering.unknowns[front.pivots.start as usize..front.pivots.end as usize];
        let failure = |column: usize| Error::NotDefinite { unknown: unknowns[column] as usize };
        let values = if front.is_small() {
            self.arch.dispatch(SmallFront { factoriser: self, front, children, factor })
        } else {
            self.large_front(front, children, factor).map_err(failure)?
        };
        let mut smallest_pivot = children.iter().map(|child| child.smallest_pivot).fold(1.0, f64::min);
        let storage = front.storage();
        for (column, &unknown) in unknowns.iter().enumerate() {
            let ratio = storage.column(factor, column)[0].powi(2) / self.graph.column(unknown)[0];
            if !(ratio > 0.0 && ratio.is_finite()) {
                return Err(failure(column));
            }
            smallest_pivot = smallest_pivot.min(ratio);
        }
        Ok(Update { front, values, smallest_pivot })
    }

    fn large_front(&self, front: &Front, children: &[Update], factor: &mut [f64]) -> Result<Buffer<f64>, usize> {
        let shape = front.update_storage();
        let mut values = self.buffer(shape.len());
        let (mut pivots, mut rest) = (front.storage().panels(factor, 0), shape.panels(&mut values, front.pivots.len()));
        let add_children = |panel: &mut Panel| self.arch.dispatch(Sum { children, panel });
        pivots.par_iter_mut().for_each(|panel| panel.values.fill(0.0));
        let width = pivots.first().map_or(1, |panel| panel.width);
        self.for_each_entry(front, |row, column, value| {
            let panel = &mut pivots[column / width];
            panel.values[panel.index(row, column)] = value;
        });
        pivots.par_iter_mut().for_each(add_children);
        large::eliminate(&mut pivots)?;
        rest.par_iter_mut().for_each(|panel| {
            large::update(panel, &pivots);
            add_children(panel);
        });
        Ok(values)
    }

    /// Visits the entries of the matrix in the pivot columns of a front, by their row and column there, some twice.
    #[inline(always)]
    fn for_each_entry(&self, front: &Front, mut visit: impl FnMut(usize, usize, f64)) {
        let (graph, ranks) = (self.graph, &self.numbering.ranks);
        for &node in &self.numbering.nodes[front.nodes.clone()] {
            let (rank, own) = (ranks[node as usize], graph.unknowns(node));
            let column = (rank - front.pivots.start) as usize;
            for (j, unknown) in own.clone().enumerate() {
                for (i, &value) in (j..own.len()).zip(graph.column(unknown)) {
                    visit(column + i, column + j, value);
                }
            }
            for (other, tail) in graph.edges(node).filter(|&(other, _)| ranks[other as usize] > rank) {
                let row = front.row_of(ranks[other as usize]);
                let (columns, rows) = (graph.unknowns(node.min(other)), graph.unknowns(node.max(other)));
                // Blocks of up to 2 × 2 take the same four steps, with repeats, to leave no loop to mispredict.
                if columns.len().max(rows.len()) <= 2 {
                    for j in [0, columns.len() - 1] {
                        let values = graph.column(columns.start + j as u32);
                        for i in [0, rows.len() - 1] {
                            let (down, along) = select_unpredictable(node < other, (i, j), (j, i));
                            visit(row + down, column + along, values[values.len() - tail + i]);
                        }
                    }
                    continue;
                }
                for (j, unknown) in columns.enumerate() {
                    let values = graph.column(unknown);
                    for (i, &value) in values[values.len() - tail..][..rows.len()].iter().enumerate() {
                        let (down, along) = if node < other { (i, j) } else { (j, i) };
                        visit(row + down, column + along, value);
                    }
                }
            }
        }
    }
}

/// The work on one small front, compiled for each instruction set.
struct SmallFront<'a> {
    factoriser: &'a Factoriser<'a>,
    front: &'a Front,
    children: &'a [Update<'a>],
    factor: &'a mut [f64],
}

impl WithSimd for SmallFront<'_> {
    type Output = Buffer<f64>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Buffer<f64> {
        let Self { factoriser, front, children, factor } = self;
        let side = front.rows.next_multiple_of(small::BLOCK);
        // Two sizes only, so that the same few squares are used again while they are in cache.
        let mut buffer = factoriser.buffer(if side <= 64 { 64 * 64 } else { small::MAX_SIDE.pow(2) });
        let (square, width) = (&mut buffer[..side * side], front.pivots.len().next_multiple_of(small::BLOCK));
        square[..width * side].fill(0.0);
        factoriser.for_each_entry(front, |row, column, value| square[column * side + row] = value);
        Sum { children, panel: &mut Panel { first: 0, width, height: side, values: square } }.with_simd(simd);
        small::eliminate(simd, square, side, front.pivots.len(), width);
        if let Some(values) = square.get_mut(width * (side + 1)..) {
            Sum { children, panel: &mut Panel { first: width, width: side - width, height: side, values } }
                .with_simd(simd);
        }
        let mut update = factoriser.buffer(front.update_storage().len());
        let pack = |columns: Range<usize>, mut packed: &mut [f64]| {
            for column in columns {
                let (stored, rest) = packed.split_at_mut(front.rows - column);
                stored.copy_from_slice(&square[column * side..][column..front.rows]);
                packed = rest;
            }
        };
        pack(0..front.pivots.len(), factor);
        pack(front.pivots.len()..front.rows, &mut update);
        factoriser.release(buffer);
        update
    }
}
