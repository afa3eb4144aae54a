//! The graph of a matrix. A node stands for consecutive unknowns that couple to each other and to the same others.

use crate::{Error, Matrix, buffer::Buffer};
use std::ops::Range;

pub struct Graph<'a> {
    column_starts: &'a [u32],
    values: &'a [f64],
    /// The first unknown of each node, then the number of unknowns.
    firsts: Vec<u32>,
    neighbour_starts: Buffer<usize>,
    neighbours: Buffer<u32>,
    /// For each edge, how far from the end of each column of its earlier node the rows of its later node start.
    tails: Buffer<u32>,
    pub positions: Buffer<[f64; 2]>,
}

impl<'a> Graph<'a> {
    pub fn new(matrix: &'a Matrix, positions: &[[f64; 2]]) -> Result<Self, Error> {
        let (column_starts, rows) = (matrix.indptr().into_raw_storage(), matrix.indices());
        let column = |unknown: usize| &rows[column_starts[unknown] as usize..column_starts[unknown + 1] as usize];
        if let Some(unknown) = (0..matrix.cols()).find(|&j| column(j).first() != Some(&(j as u32))) {
            return Err(Error::NotDefinite { unknown });
        }
        let firsts = node_firsts(matrix.cols(), column);
        let (neighbour_starts, neighbours, tails) = adjacency(&firsts, column);
        let mut node_positions = Buffer::zeroed(firsts.len() - 1);
        for (position, &first) in node_positions.iter_mut().zip(&firsts) {
            *position = positions[first as usize].map(|x| if x.abs() < 1e100 { x } else { 0.0 });
        }
        let values = matrix.data();
        Ok(Self { column_starts, values, firsts, neighbour_starts, neighbours, tails, positions: node_positions })
    }

    pub fn node_count(&self) -> usize {
        self.firsts.len() - 1
    }

    pub fn unknown_count(&self) -> usize {
        self.column_starts.len() - 1
    }

    #[inline(always)]
    pub fn unknowns(&self, node: u32) -> Range<u32> {
        self.firsts[node as usize]..self.firsts[node as usize + 1]
    }

    #[inline(always)]
    pub fn neighbours(&self, node: u32) -> &[u32] {
        let starts = &self.neighbour_starts[node as usize..][..2];
        &self.neighbours[starts[0]..starts[1]]
    }

    /// The neighbours of a node, each with the length of the tail of the columns that holds their entries.
    #[inline(always)]
    pub fn edges(&self, node: u32) -> impl Iterator<Item = (u32, usize)> {
        let tails = &self.tails[self.neighbour_starts[node as usize]..];
        self.neighbours(node).iter().zip(tails).map(|(&other, &tail)| (other, tail as usize))
    }

    /// The values of a column, from its diagonal down.
    #[inline(always)]
    pub fn column(&self, unknown: u32) -> &'a [f64] {
        &self.values[self.column_starts[unknown as usize] as usize..self.column_starts[unknown as usize + 1] as usize]
    }
}

fn node_firsts<'a>(size: usize, column: impl Fn(usize) -> &'a [u32]) -> Vec<u32> {
    let differs: Vec<bool> = (0..=size).map(|j| j == 0 || j == size || column(j - 1)[1..] != *column(j)).collect();
    let mut begins = differs.clone();
    if differs.contains(&false) {
        // Equal columns are not enough: two rows are alike only if no earlier column has one without the other.
        for rows in (0..size).filter(|&j| differs[j]).map(column) {
            for pair in rows.windows(2) {
                let gap = pair[0] + 1 != pair[1];
                begins[pair[0] as usize + 1] |= gap;
                begins[pair[1] as usize] |= gap;
            }
            begins[rows[rows.len() - 1] as usize + 1] = true;
        }
    }
    (0..=size as u32).filter(|&j| begins[j as usize]).collect()
}

/// Where the edges of each node start, their other ends in ascending order, and their tails.
type Adjacency = (Buffer<usize>, Buffer<u32>, Buffer<u32>);

fn adjacency<'a>(firsts: &[u32], column: impl Fn(usize) -> &'a [u32]) -> Adjacency {
    let count = firsts.len() - 1;
    let below = |node: usize| &column(firsts[node + 1] as usize - 1)[1..];
    if firsts[count] as usize == count {
        return symmetrise(firsts, below);
    }
    let mut node_of = Vec::with_capacity(firsts[count] as usize);
    for (node, pair) in firsts.windows(2).enumerate() {
        node_of.extend((pair[0]..pair[1]).map(|_| (node as u32, pair[1] - pair[0])));
    }
    let (mut starts, mut later) = (vec![0; count + 1], Vec::new());
    for node in 0..count {
        let mut rows = below(node);
        while let Some(&row) = rows.first() {
            let (neighbour, size) = node_of[row as usize];
            later.push(neighbour);
            rows = &rows[size as usize..];
        }
        starts[node + 1] = later.len();
    }
    symmetrise(firsts, |node| &later[starts[node]..starts[node + 1]])
}

fn symmetrise<'a>(firsts: &[u32], later: impl Fn(usize) -> &'a [u32]) -> Adjacency {
    let count = firsts.len() - 1;
    let mut starts = Buffer::zeroed(count + 2);
    let ends: &mut [usize] = &mut starts[1..];
    for node in 0..count {
        let later = later(node);
        later.iter().for_each(|&other| ends[other as usize + 1] += 1);
        ends[node + 1] += ends[node] + later.len();
    }
    // Each entry of `ends` now holds its node's start, and advances to its end as the list fills.
    let (mut neighbours, mut tails) = (Buffer::zeroed(ends[count]), Buffer::zeroed(ends[count]));
    let (others, lengths): (&mut [u32], &mut [u32]) = (&mut neighbours, &mut tails);
    for node in 0..count {
        let (later, start, mut tail) = (later(node), ends[node], 0);
        ends[node] += later.len();
        for (index, &other) in later.iter().enumerate().rev() {
            tail += firsts[other as usize + 1] - firsts[other as usize];
            let back = ends[other as usize];
            (others[start + index], lengths[start + index]) = (other, tail);
            (others[back], lengths[back]) = (node as u32, tail);
            ends[other as usize] += 1;
        }
    }
    (starts, neighbours, tails)
}
