//! Thin layers, narrow ligaments and cusps, which get a few long cells and not thousands of well-shaped ones.
//!
//! A strip is the space between two pieces that run close together (`find`). Rungs across it divide it into cells, and
//! go on through any strips that are stacked on it (`rungs`). The triangulation then sees the stack as a hole. Where it
//! splits a side of that hole, the whole stack is split at the same fraction (`Families`), so the mesh stays
//! conforming.

mod families;
mod find;
mod rungs;

pub use families::Families;

use crate::arrangement::{Arrangement, Piece};
use crate::scale::Scale;
use crate::{Error, Source};
use pufem_curve::plane::{step, turn};
use pufem_curve::{Curve, Point};
use rungs::{Ladders, key};
use rustc_hash::{FxHashMap, FxHashSet};

/// Which gaps become strips, and how they are divided.
#[derive(Clone, Copy)]
pub struct Stretching {
    /// A strip is at least this many times as long as wide, or ends in a cusp.
    pub slenderness: f64,
    /// It has at least this many cells.
    pub cells: f64,
    /// No cell is longer than this.
    pub size: f64,
}

/// A cell of a strip: the two pieces along it, each with the side on which the cell lies, 0 for the left.
#[derive(Clone, Copy)]
pub struct Cell {
    pub sides: [(usize, usize); 2],
    /// `None` for a gap outside the body.
    pub region: Option<u32>,
}

/// An arrangement as the triangulation sees it. A piece has no region on a side where a strip lies.
pub struct Layout<'a> {
    pub arrangement: &'a Arrangement,
    pub scale: Scale,
    pub nodes: Vec<Point>,
    /// Those without owners are rungs at the ends of strips, and cannot be split.
    pub pieces: Vec<Piece>,
    /// The pieces that end at each node and have triangles beside them.
    pub incident: Vec<Vec<u32>>,
    pub cells: Vec<Cell>,
}

impl Piece {
    pub fn has_triangles(&self) -> bool {
        self.sides != [None; 2]
    }

    pub fn is_rung(&self) -> bool {
        self.owners.is_empty()
    }

    /// The direction in which it leaves one of its nodes.
    pub fn away_from(&self, node: u32) -> Point {
        if self.nodes[0] == node { self.curve.velocity(0.0) } else { step([0.0; 2], self.curve.velocity(1.0), -1.0) }
    }

    /// Its parameter at a vertex of the mesh, which may be one of its nodes.
    pub fn along(&self, vertex: u32, at: Point) -> f64 {
        match self.nodes.iter().position(|&node| node == vertex) {
            Some(end) => end as f64,
            None => self.curve.locate(at).along,
        }
    }
}

impl<'a> Layout<'a> {
    /// The layout with strips, if `stretching` is given, that have at most `limit` cells.
    pub fn new(arrangement: &'a Arrangement, stretching: Option<Stretching>, limit: usize) -> Result<Self, Error> {
        let mut layout = Self {
            arrangement,
            scale: arrangement.scale,
            nodes: arrangement.nodes.clone(),
            pieces: arrangement.pieces.clone(),
            incident: Vec::new(),
            cells: Vec::new(),
        };
        if let Some(stretching) = stretching {
            let strips = find::strips(arrangement, stretching.slenderness);
            if !strips.is_empty() {
                layout.cut(&Ladders::new(arrangement, &strips, stretching, limit)?)?;
            }
        }
        layout.incident = vec![Vec::new(); layout.nodes.len()];
        for (piece, k) in layout.pieces.iter().zip(0..).filter(|(piece, _)| piece.has_triangles()) {
            piece.nodes.iter().for_each(|&node| layout.incident[node as usize].push(k));
        }
        Ok(layout)
    }

    /// Cuts the pieces at the rungs, and takes the cells between them out of the triangulation.
    fn cut(&mut self, ladders: &Ladders) -> Result<(), Error> {
        // The part of each piece that starts at each of its stations.
        let mut starting: FxHashMap<(usize, u64), usize> = FxHashMap::default();
        for (k, piece) in std::mem::take(&mut self.pieces).into_iter().enumerate() {
            let stations: Vec<f64> = ladders.stations(k).collect();
            let first = self.nodes.len() as u32;
            self.nodes.extend(stations.iter().map(|&t| piece.curve.at(t)));
            let starts = std::iter::once(0.0).chain(stations.iter().copied());
            starting.extend(starts.map(|t| (k, key(t))).zip(self.pieces.len()..));
            self.pieces.extend(piece.divided(stations.into_iter().zip(first..), &self.nodes));
        }
        let mut is_taken = vec![[false; 2]; self.pieces.len()];
        for (strip, [from, to]) in ladders.cells() {
            let part = |k: usize| starting[&(strip.pieces[k], key(from[k].min(to[k])))];
            let sides = [0, 1].map(|k| (part(k), strip.sides[k]));
            // Two strips claim one side if a line between them was overlooked.
            if sides.iter().any(|&(piece, side)| std::mem::replace(&mut is_taken[piece][side], true)) {
                return Err(self.scale.too_close(self.pieces[sides[0].0].curve.start));
            }
            self.cells.push(Cell { sides, region: self.pieces[sides[0].0].sides[sides[0].1] });
        }
        self.cells.iter().flat_map(|cell| cell.sides).for_each(|(piece, side)| self.pieces[piece].sides[side] = None);
        self.close_ends();
        Ok(())
    }

    /// The nodes of a cell, anticlockwise along its first piece and back along the second.
    pub fn corners(&self, cell: &Cell) -> [u32; 4] {
        let [[a, b], [c, d]] =
            cell.sides.map(|(piece, side)| [side, 1 - side].map(|end| self.pieces[piece].nodes[end]));
        [a, b, c, d]
    }

    /// Bounds the triangulation at the ends of the strips, by the piece that is there or else by a new one.
    fn close_ends(&mut self) {
        let rungs = self.cells.iter().flat_map(|cell| {
            let [a, b, c, d] = self.corners(cell);
            [([b, c], cell.region), ([d, a], cell.region)]
        });
        let rungs: Vec<([u32; 2], Option<u32>)> = rungs.filter(|([a, b], _)| a != b).collect();
        let mut open: FxHashSet<[u32; 2]> = rungs.iter().map(|rung| rung.0).collect();
        let is_inner: Vec<bool> = rungs.iter().map(|&([a, b], _)| open.contains(&[b, a])).collect();
        for piece in self.pieces.iter_mut().filter(|piece| piece.curve.bend.is_straight()) {
            let [a, b] = piece.nodes;
            for (side, ends) in [[a, b], [b, a]].iter().enumerate() {
                if open.remove(ends) {
                    piece.sides[side] = None;
                }
            }
        }
        for ((nodes, region), is_inner) in rungs.into_iter().zip(is_inner) {
            if region.is_some() && !is_inner && open.contains(&nodes) {
                let [start, end] = nodes.map(|node| self.nodes[node as usize]);
                let curve = Curve::segment(start, end);
                self.pieces.push(Piece {
                    curve,
                    nodes,
                    sides: [None, region],
                    source: Source::Inner,
                    owners: [].into(),
                });
            }
        }
    }

    /// Each pair of pieces that share a node, with that node and the angle between them there.
    pub fn angles(&self) -> impl Iterator<Item = (u32, [u32; 2], f64)> {
        self.incident.iter().zip(0u32..).flat_map(move |(pieces, node)| {
            let away = move |piece: u32| self.pieces[piece as usize].away_from(node);
            let pairs = pieces.iter().enumerate().flat_map(move |(k, &a)| pieces[..k].iter().map(move |&b| [a, b]));
            pairs.map(move |[a, b]| (node, [a, b], turn(away(a), away(b)).abs()))
        })
    }
}
