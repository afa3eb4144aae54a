//! Splits subcells into tiles: linear cells small enough to show the field.
//!
//! Every subcell gets the same lattice, whose edges are then halved where they need it. That choice depends on the edge
//! alone, so the tiles of neighbouring subcells match, and a warped picture has no gaps.

use pufem_enrich::{BandView, Space};
use pufem_mesh::{Geometry, NONE, Point, Shape, distance_to_segment};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A coarse mesh of high order gets about this many lattice points, so that it looks smooth.
const SMOOTH_POINTS: f64 = 20_000.0;
/// How often a lattice edge can be halved.
const HALVINGS: u32 = 16;
/// The bulge, over its length, that an edge may hide: about four degrees of arc.
pub(super) const BULGE: f64 = 0.009;

/// The share of a joint's opening that an edge may span, unless it is shorter than the given share of the body.
const BAND_RISE: f64 = 0.15;
const FINEST_IN_BAND: f64 = 2e-3;

/// A point of the reference cell in whole steps, so that equal points are equal.
pub(super) type Spot = [u32; 2];

/// A point where enriched functions have an infinite gradient.
#[derive(Clone, Copy)]
struct Pole {
    at: Point,
    /// Tiles shrink towards it down to this size.
    finest: f64,
}

/// How to split the subcells of a space.
pub(super) struct Tiling {
    /// Lattice cells along a side.
    divisions: u32,
    poles: Vec<Pole>,
    /// The longest edge, over its distance from a pole.
    grading: f64,
    body_size: f64,
}

/// The tiles of one subcell.
#[derive(Default)]
pub(super) struct Tiles {
    pub spots: Vec<Spot>,
    /// Anticlockwise; a triangle's last is `NONE`.
    pub cells: Vec<[u32; 4]>,
}

impl Tiling {
    /// The lattices have at most about `budget` points in all, unless the vertices alone are more.
    pub fn new(space: &Space, order: usize, body_size: f64, budget: usize) -> Self {
        let (domain, order) = (space.domain(), order as f64);
        let affordable = |points: f64| (points / domain.subcell_count() as f64).sqrt().floor();
        let is_linear = order == 1.0 && space.polynomials().is_some();
        let wanted = if is_linear { 1.0 } else { affordable(SMOOTH_POINTS).clamp(order, 4.0 * order) };
        let poles_of = |subcell: usize| {
            let cell = domain.parent_geometry(subcell);
            let singular = space.requirements(subcell).singular.into_iter().filter(|point| point.exponent < 1.0);
            let touching = singular.filter(move |point| cell.distance(point.at) <= 0.1 * cell.diameter());
            touching.map(move |point| Pole { at: point.at, finest: (cell.diameter() / 8.0).min(3e-4 * body_size) })
        };
        let mut poles: Vec<Pole> = (0..domain.subcell_count()).into_par_iter().flat_map_iter(poles_of).collect();
        poles.sort_by(|a, b| a.at.x.total_cmp(&b.at.x).then(a.at.y.total_cmp(&b.at.y)));
        poles.dedup_by_key(|pole| pole.at);
        // A pole costs about 100 / grading^2 points.
        let grading = (100.0 * poles.len() as f64 / budget as f64).sqrt().clamp(0.23, 2.0);
        Self { divisions: wanted.min(affordable(budget as f64)).max(1.0) as u32, poles, grading, body_size }
    }

    /// The steps along a side of the reference cell.
    pub fn steps(&self) -> u32 {
        self.divisions << HALVINGS
    }

    pub fn reference(&self, spot: Spot) -> Point {
        Point::from(spot.map(f64::from)) / f64::from(self.steps())
    }

    /// The steps from the start of a side, for a spot on it.
    pub fn along(&self, shape: Shape, side: usize, [x, y]: Spot) -> Option<u32> {
        let n = self.steps();
        match (shape, side) {
            (_, 0) => (y == 0).then_some(x),
            (Shape::Triangle, 1) => (x + y == n).then_some(y),
            (Shape::Quad, 1) => (x == n).then_some(y),
            (Shape::Quad, 2) => (y == n).then_some(n - x),
            _ => (x == 0).then_some(n - y),
        }
    }

    /// The size of the smallest tiles, if this point is a pole.
    pub fn finest_at(&self, at: Point) -> Option<f64> {
        self.poles.iter().find(|pole| (pole.at - at).norm() < 1e-3 * pole.finest).map(|pole| pole.finest)
    }

    pub fn tiles(&self, subcell: Geometry, bands: &[Arc<BandView>]) -> Tiles {
        let range = 2.0 * subcell.diameter() * (1.0 + 1.0 / (self.grading * f64::from(self.divisions)));
        let poles = self.poles.iter().filter(|pole| (pole.at - subcell.center()).norm() < range).copied().collect();
        let mut splitter =
            Splitter { tiling: self, subcell, poles, bands, numbers: FxHashMap::default(), tiles: Tiles::default() };
        let n = self.divisions;
        for (i, j) in (0..n).flat_map(|j| (0..n).map(move |i| (i, j))) {
            let [a, b, c, d] = [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]].map(|at| at.map(|k| k << HALVINGS));
            if subcell.shape == Shape::Quad {
                splitter.quad([a, b, c, d]);
                continue;
            }
            if i + j < n {
                splitter.triangle([a, b, d]);
            }
            if i + j + 1 < n {
                splitter.triangle([b, c, d]);
            }
        }
        splitter.tiles
    }
}

struct Splitter<'a> {
    tiling: &'a Tiling,
    subcell: Geometry<'a>,
    poles: Vec<Pole>,
    bands: &'a [Arc<BandView>],
    numbers: FxHashMap<Spot, u32>,
    tiles: Tiles,
}

impl Splitter<'_> {
    fn positions<const N: usize>(&self, spots: [Spot; N]) -> [Point; N] {
        let mapped = self.subcell.map(&spots.map(|spot| self.tiling.reference(spot)));
        std::array::from_fn(|k| mapped[k].0)
    }

    /// The middle of an edge, if it must be halved.
    fn middle(&self, from: Spot, to: Spot) -> Option<Spot> {
        let is_plain = self.poles.is_empty() && self.bands.is_empty() && !self.subcell.is_curved();
        if is_plain || (0..2).any(|k| (from[k] + to[k]) % 2 == 1) {
            return None;
        }
        let middle = [0, 1].map(|k| (from[k] + to[k]) / 2);
        let [a, m, b] = self.positions([from, middle, to]);
        let length = (b - a).norm();
        let is_steep = |pole: &Pole| length > pole.finest.max(self.tiling.grading * distance_to_segment(pole.at, a, b));
        // Only sides are seen to be curved. The limit on depth ends the halving at a cusp.
        let [first, last] = [from, to].map(|spot| move |side| self.tiling.along(self.subcell.shape, side, spot));
        let span = (0..self.subcell.shape.corners()).find_map(|side| Some(first(side)?.abs_diff(last(side)?)));
        let bulges =
            span.is_some_and(|span| span > self.tiling.steps() / 32) && distance_to_segment(m, a, b) > BULGE * length;
        let opens = length > FINEST_IN_BAND * self.tiling.body_size
            && self.bands.iter().any(|band| band.rise(a, m) + band.rise(m, b) > BAND_RISE);
        (bulges || opens || self.poles.iter().any(is_steep)).then_some(middle)
    }

    fn keep(&mut self, corners: &[Spot]) {
        let mut cell = [NONE; 4];
        for (number, &spot) in cell.iter_mut().zip(corners) {
            *number = *self.numbers.entry(spot).or_insert_with(|| {
                self.tiles.spots.push(spot);
                self.tiles.spots.len() as u32 - 1
            });
        }
        self.tiles.cells.push(cell);
    }

    fn quad(&mut self, corners @ [a, b, c, d]: [Spot; 4]) {
        if (0..4).all(|k| self.middle(corners[k], corners[(k + 1) % 4]).is_none()) {
            return self.keep(&corners);
        }
        self.triangle([a, b, c]);
        self.triangle([a, c, d]);
    }

    /// Halves the longest of the edges that need it, which keeps the tiles in shape.
    fn triangle(&mut self, corners: [Spot; 3]) {
        let splits = (0..3).filter_map(|k| {
            let [a, b, c] = [0, 1, 2].map(|turn| corners[(k + turn) % 3]);
            let middle = self.middle(a, b)?;
            let [from, to] = self.positions([a, b]);
            Some(((to - from).norm(), [[a, middle, c], [middle, b, c]]))
        });
        match splits.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((_, halves)) => halves.into_iter().for_each(|half| self.triangle(half)),
            None => self.keep(&corners),
        }
    }
}
