//! The tree of fronts and the rows of each: the symbolic factorisation.

use crate::{graph::Graph, panel::Trapezoid, small};
use std::ops::Range;

const PARALLEL_NODES: usize = 1000;

/// The order of elimination. An unknown's place in it is its rank.
pub struct Numbering {
    pub nodes: Vec<u32>,
    /// The rank of the first unknown of each node.
    pub ranks: Vec<u32>,
    /// The unknown of each rank.
    pub unknowns: Vec<u32>,
}

impl Numbering {
    pub fn new(graph: &Graph, nodes: Vec<u32>) -> Self {
        let (mut ranks, mut unknowns) = (vec![0; nodes.len()], Vec::with_capacity(graph.unknown_count()));
        for &node in &nodes {
            ranks[node as usize] = unknowns.len() as u32;
            graph.unknowns(node).for_each(|unknown| unknowns.push(unknown));
        }
        Self { nodes, ranks, unknowns }
    }
}

/// Rows of a front, below its pivots, whose ranks are consecutive.
#[derive(Clone, Copy)]
pub struct Run {
    rank: u32,
    pub len: u32,
    /// The first row, counted from the end of the pivots.
    offset: u32,
    /// The first row in the parent front.
    pub place: u32,
}

impl Run {
    #[inline]
    pub fn rows(&self) -> Range<usize> {
        self.offset as usize..(self.offset + self.len) as usize
    }
}

/// Totals over a front and its descendants, whose unknowns and values come just before its own.
#[derive(Clone, Copy, Default)]
pub struct Subtree {
    pub unknowns: usize,
    pub nonzeros: usize,
    /// The length of the stored factor.
    pub values: usize,
    /// The most numbers in the update matrices of one front and its children.
    pub workspace: usize,
    /// The greatest sum of rows on a path down to a leaf.
    pub path_rows: usize,
}

/// A dense block of the factor: the columns of one separator or leaf, and every row that they reach.
pub struct Front {
    /// Where its nodes are in the order.
    pub nodes: Range<usize>,
    pub children: Option<Box<[Front; 2]>>,
    /// The ranks of the unknowns that it eliminates.
    pub pivots: Range<u32>,
    /// The number of rows, those of the pivots included.
    pub rows: usize,
    pub runs: Box<[Run]>,
    pub subtree: Subtree,
}

impl Front {
    pub fn new(nodes: Range<usize>, children: Option<Box<[Front; 2]>>) -> Self {
        Self { nodes, children, pivots: 0..0, rows: 0, runs: Box::default(), subtree: Subtree::default() }
    }

    pub fn is_small(&self) -> bool {
        self.rows <= small::MAX_SIDE
    }

    /// How its columns are stored in the factor.
    #[inline]
    pub fn storage(&self) -> Trapezoid {
        self.trapezoid(self.rows, self.pivots.len())
    }

    /// How its Schur complement is stored.
    #[inline]
    pub fn update_storage(&self) -> Trapezoid {
        self.trapezoid(self.boundary(), self.boundary())
    }

    #[inline]
    fn trapezoid(&self, rows: usize, columns: usize) -> Trapezoid {
        if self.is_small() { Trapezoid::packed(rows, columns) } else { Trapezoid::panelled(rows, columns) }
    }

    /// The number of rows below the pivots.
    fn boundary(&self) -> usize {
        self.rows - self.pivots.len()
    }

    /// The row that holds `rank`, which must be one of the front's.
    #[inline]
    pub fn row_of(&self, rank: u32) -> usize {
        if rank < self.pivots.end {
            return (rank - self.pivots.start) as usize;
        }
        let run = &self.runs[self.runs.partition_point(|run| run.rank <= rank) - 1];
        self.pivots.len() + (run.offset + (rank - run.rank)) as usize
    }

    /// Finds the rows of every front in the tree.
    pub fn analyse(&mut self, graph: &Graph, numbering: &Numbering) {
        self.analyse_from(0, graph, numbering, &mut Vec::new());
    }

    fn analyse_from(&mut self, first_node: usize, graph: &Graph, numbering: &Numbering, spans: &mut Vec<u64>) {
        let rank_at = |place: usize| match numbering.nodes.get(place) {
            Some(&node) => numbering.ranks[node as usize],
            None => numbering.unknowns.len() as u32,
        };
        self.pivots = rank_at(self.nodes.start)..rank_at(self.nodes.end);
        let mut children = self.children.take();
        if let Some([low, high]) = children.as_deref_mut() {
            let (parallel, middle) = (self.nodes.end - first_node > PARALLEL_NODES, low.nodes.end);
            if parallel {
                let low_task = || low.analyse_from(first_node, graph, numbering, spans);
                rayon::join(low_task, || high.analyse_from(middle, graph, numbering, &mut Vec::new()));
            } else {
                low.analyse_from(first_node, graph, numbering, spans);
                high.analyse_from(middle, graph, numbering, spans);
            }
        }
        let below: &mut [Front] = children.as_deref_mut().map_or(&mut [], |pair| pair);
        self.find_runs(below, graph, numbering, spans);
        for run in below.iter_mut().flat_map(|child| &mut child.runs) {
            assert!(run.rank >= self.pivots.start, "an edge crosses a separator");
            run.place = self.row_of(run.rank) as u32;
        }
        self.subtree = self.totals(below);
        self.children = children;
    }

    /// The rows below the pivots are those of the children and the neighbours of the pivots.
    fn find_runs(&mut self, children: &[Front], graph: &Graph, numbering: &Numbering, spans: &mut Vec<u64>) {
        // A span of ranks is packed as start and end in one number, which sorts quickly.
        let pack = |start: u32, end: u32| u64::from(start) << 32 | u64::from(end);
        let end = self.pivots.end;
        spans.clear();
        for run in children.iter().flat_map(|child| &child.runs).filter(|run| run.rank + run.len > end) {
            spans.push(pack(run.rank.max(end), run.rank + run.len));
        }
        for &node in &numbering.nodes[self.nodes.clone()] {
            for &other in graph.neighbours(node) {
                let rank = numbering.ranks[other as usize];
                if rank >= end {
                    spans.push(pack(rank, rank + graph.unknowns(other).len() as u32));
                }
            }
        }
        spans.sort_unstable();
        spans.dedup_by(|next, kept| {
            let touches = (*next >> 32) as u32 <= *kept as u32;
            if touches {
                *kept = pack((*kept >> 32) as u32, (*kept as u32).max(*next as u32));
            }
            touches
        });
        let mut offset = 0;
        let runs = spans.iter().map(|&span| {
            let rank = (span >> 32) as u32;
            let run = Run { rank, len: span as u32 - rank, offset, place: 0 };
            offset += run.len;
            run
        });
        self.runs = runs.collect();
        self.rows = self.pivots.len() + offset as usize;
    }

    fn totals(&self, children: &[Front]) -> Subtree {
        let update = |front: &Front| front.update_storage().len();
        let sum = |of: fn(&Subtree) -> usize| children.iter().map(|child| of(&child.subtree)).sum::<usize>();
        let assembly = update(self) + children.iter().map(update).sum::<usize>();
        Subtree {
            unknowns: self.pivots.len() + sum(|tree| tree.unknowns),
            nonzeros: Trapezoid::packed(self.rows, self.pivots.len()).len() + sum(|tree| tree.nonzeros),
            values: self.storage().len() + sum(|tree| tree.values),
            workspace: children.iter().map(|child| child.subtree.workspace).fold(assembly, usize::max),
            path_rows: self.rows + children.iter().map(|child| child.subtree.path_rows).max().unwrap_or(0),
        }
    }
}
