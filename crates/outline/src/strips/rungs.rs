//! Dividing strips into cells. A rung joins a station on one piece to a station on the other, and every station within
//! a strip has a rung, so the stations of a stack line up.

use super::Stretching;
use super::find::{End, FACING, Finish, Footing, Strip};
use crate::Error;
use crate::arrangement::Arrangement;
use crate::quality::MAX_SWEEP;
use pufem_curve::Curve;
use pufem_curve::plane::{cross, distance, sub, turn, unit};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Bound::{Excluded, Unbounded};

/// The width may change by this factor along a cell.
const WIDENING: f64 = 4.5;
/// Away from the end of a strip, where the field changes within a width, each rung is this many times further.
const GRADING: f64 = 4.0;

/// A parameter as a key. Those from 0 to 1 keep their order.
pub fn key(t: f64) -> u64 {
    (t + 0.0).to_bits()
}

/// The parameters of a rung on the two pieces of its strip.
type Rung = [f64; 2];

pub struct Ladders<'a> {
    arrangement: &'a Arrangement,
    strips: &'a [Strip],
    /// For each piece, the parameters at which it is cut.
    stations: Vec<BTreeSet<u64>>,
    /// For each strip, its rungs by their parameter on the first piece, and on the second.
    rungs: Vec<[BTreeMap<u64, Rung>; 2]>,
    /// For each piece and side, the strips there by where they start, and which of their two pieces it is.
    beside: Vec<[BTreeMap<u64, (usize, usize)>; 2]>,
    /// New stations that may yet lack a rung.
    pending: Vec<(usize, f64)>,
    count: usize,
}

impl<'a> Ladders<'a> {
    pub fn new(
        arrangement: &'a Arrangement,
        strips: &'a [Strip],
        stretching: Stretching,
        limit: usize,
    ) -> Result<Self, Error> {
        let count = arrangement.pieces.len();
        let mut ladders = Self {
            arrangement,
            strips,
            stations: vec![BTreeSet::new(); count],
            rungs: vec![Default::default(); strips.len()],
            beside: vec![Default::default(); count],
            pending: Vec::new(),
            count: 0,
        };
        ladders.place_ends()?;
        ladders.carry_across(limit)?;
        let is_graded = ladders.graded_ends();
        loop {
            let before = ladders.count;
            for (k, strip) in strips.iter().enumerate() {
                for cell in ladders.cells_of(k).collect::<Vec<_>>() {
                    if let Some(t) = ladders.division(k, cell, stretching, is_graded[k]) {
                        ladders.add_station(strip.pieces[0], t);
                    }
                }
                ladders.carry_across(limit)?;
            }
            if ladders.count == before {
                return Ok(ladders);
            }
        }
    }

    /// The parameters at which a piece is cut, ascending.
    pub fn stations(&self, piece: usize) -> impl Iterator<Item = f64> {
        self.stations[piece].iter().map(|&bits| f64::from_bits(bits))
    }

    /// Each cell, as its strip and its two rungs.
    pub fn cells(&self) -> impl Iterator<Item = (&Strip, [Rung; 2])> {
        self.strips.iter().enumerate().flat_map(|(k, strip)| self.cells_of(k).map(move |cell| (strip, cell)))
    }

    fn cells_of(&self, strip: usize) -> impl Iterator<Item = [Rung; 2]> {
        let rungs = self.rungs[strip][0].values();
        rungs.clone().zip(rungs.skip(1)).map(|(&from, &to)| [from, to])
    }

    fn curves(&self, strip: usize) -> [&'a Curve; 2] {
        self.strips[strip].pieces.map(|piece| &self.arrangement.pieces[piece].curve)
    }

    fn add_station(&mut self, piece: usize, t: f64) {
        if 0.0 < t && t < 1.0 && self.stations[piece].insert(key(t)) {
            self.pending.push((piece, t));
            self.count += 1;
        }
    }

    /// The station nearest to `t` between two limits, if it faces a rung of this width, or else a new one at `t`.
    fn station_near(&mut self, piece: usize, t: f64, width: f64, [low, high]: [f64; 2]) -> f64 {
        let slack = 0.8 * FACING * width / self.arrangement.pieces[piece].curve.length();
        let stations = &self.stations[piece];
        let around = [stations.range(..key(t)).next_back(), stations.range(key(t)..).next()];
        let near = around
            .into_iter()
            .flatten()
            .map(|&bits| f64::from_bits(bits))
            .filter(|&s| (s - t).abs() <= slack && low < s && s < high);
        let station = near.min_by(|a, b| (a - t).abs().total_cmp(&(b - t).abs())).unwrap_or(t);
        self.add_station(piece, station);
        station
    }

    fn add_rung(&mut self, strip: usize, rung: Rung) {
        (0..2).for_each(|k| _ = self.rungs[strip][k].insert(key(rung[k]), rung));
    }

    fn place_ends(&mut self) -> Result<(), Error> {
        // Two strips that meet share their rung.
        let mut shared: FxHashMap<[Footing; 2], f64> = FxHashMap::default();
        for (s, strip) in self.strips.iter().enumerate() {
            let curves = self.curves(s);
            let rungs = strip.ends.map(|end| {
                let width = distance(curves[0].at(end.along[0]), curves[1].at(end.along[1]));
                [0, 1].map(|k| {
                    let mut station =
                        || self.station_near(strip.pieces[k], end.along[k].clamp(0.0, 1.0), width, [0.0, 1.0]);
                    match (end.finish, end.footings[k]) {
                        (Finish::Open, _) => station(),
                        (_, Footing::Node(_)) => end.along[k],
                        (_, Footing::Piece(_)) => *shared.entry(end.key()).or_insert_with(station),
                    }
                })
            });
            // The second piece runs the same way as the first if the strip is on its other side.
            let is_ordered =
                rungs[0][0] < rungs[1][0] && (rungs[0][1] < rungs[1][1]) == (strip.sides[0] != strip.sides[1]);
            if !is_ordered || rungs[0][1] == rungs[1][1] {
                return Err(self.arrangement.scale.too_close(curves[0].at(rungs[0][0])));
            }
            rungs.into_iter().for_each(|rung| self.add_rung(s, rung));
            for (k, (&piece, &side)) in strip.pieces.iter().zip(&strip.sides).enumerate() {
                self.beside[piece][side].insert(key(rungs[0][k].min(rungs[1][k])), (s, k));
            }
        }
        Ok(())
    }

    /// Gives each new station a rung in the strips beside it, and so on through the stack.
    fn carry_across(&mut self, limit: usize) -> Result<(), Error> {
        while let Some((piece, t)) = self.pending.pop() {
            if self.count > limit {
                return Err(self.arrangement.too_many(self.arrangement.pieces[piece].curve.at(t), limit));
            }
            for side in 0..2 {
                if let Some((_, &(strip, k))) = self.beside[piece][side].range(..key(t)).next_back() {
                    self.cross_strip(strip, k, t);
                }
            }
        }
        Ok(())
    }

    /// Adds the rung from the station `t` on piece `k` of a strip, if it is within the strip and has none.
    fn cross_strip(&mut self, strip: usize, k: usize, t: f64) {
        let rungs = &self.rungs[strip][k];
        let around = (rungs.range(..=key(t)).next_back(), rungs.range((Excluded(key(t)), Unbounded)).next());
        let (Some((_, &before)), Some((_, &after))) = around else { return };
        if before[k] == t {
            return;
        }
        let curves = self.curves(strip);
        let (own, other) = (curves[k], curves[1 - k]);
        let foot = other.foot(own.at(t));
        let width = distance(other.at(foot), own.at(t));
        let limits = [before[1 - k].min(after[1 - k]), before[1 - k].max(after[1 - k])];
        // Close to a slanted rung, the new one slants too.
        let is_crowded =
            (t - before[k]).min(after[k] - t) * own.length() < 2.0 * width || foot <= limits[0] || foot >= limits[1];
        let share = (t - before[k]) / (after[k] - before[k]);
        let aim = if is_crowded { before[1 - k] + share * (after[1 - k] - before[1 - k]) } else { foot };
        let mut rung = [t; 2];
        rung[1 - k] = self.station_near(self.strips[strip].pieces[1 - k], aim, width, limits);
        self.add_rung(strip, rung);
    }

    /// Whether the cells shrink towards each end of each strip. They need not where its sides just go on smoothly.
    fn graded_ends(&self) -> Vec<[bool; 2]> {
        let mut headings = vec![Vec::new(); self.arrangement.nodes.len()];
        for piece in &self.arrangement.pieces {
            piece.nodes.iter().for_each(|&node| headings[node as usize].push(piece.away_from(node)));
        }
        self.arrangement.pinned.iter().for_each(|&node| headings[node as usize].clear());
        let is_plain = |footing: &Footing| match *footing {
            Footing::Node(node) => matches!(headings[node as usize][..], [a, b] if turn(a, b).cos() < 1e-8 - 1.0),
            Footing::Piece(_) => true,
        };
        let is_graded =
            |end: End| end.finish == Finish::Open || end.finish == Finish::Closed && !end.footings.iter().all(is_plain);
        self.strips.iter().map(|strip| strip.ends.map(is_graded)).collect()
    }

    /// Where on its first piece a cell must be divided, if it must.
    fn division(
        &self,
        strip: usize,
        [from, to]: [Rung; 2],
        stretching: Stretching,
        is_graded: [bool; 2],
    ) -> Option<f64> {
        let curves = self.curves(strip);
        let rungs = &self.rungs[strip][0];
        let [first, last] = [rungs.values().next()?[0], rungs.values().next_back()?[0]];
        let sides = [0, 1].map(|k| curves[k].part(from[k], to[k]));
        let length = sides[0].length();
        let widths = [0.0, 0.25, 0.5, 0.75, 1.0].map(|t| curves[1].distance(sides[0].at(t)));
        let cusps = [0.0, 1.0].map(|t| sides[0].at(t) == sides[1].at(t));
        let is_cusp = cusps.contains(&true);
        let narrowest = widths.iter().copied().fold(f64::INFINITY, f64::min);
        let widest = widths.iter().copied().fold(0.0, f64::max);
        let turning = sides[0].bend.turning().max(sides[1].bend.turning());
        let parts = (turning / MAX_SWEEP)
            .max(length / stretching.size)
            .max(stretching.cells * (to[0] - from[0]) / (last - first));
        // Below a few widths, dividing makes no cell better.
        if length <= 2.0 * narrowest || length < 100.0 * self.arrangement.scale.tolerance {
            return None;
        }
        if parts > 1.0 + 1e-6 && (length > 2.0 * widest || turning > MAX_SWEEP) {
            let count = (parts - 1e-6).ceil();
            return Some(from[0] + (to[0] - from[0]) * (0.5 * count).floor() / count);
        }
        // The Jacobian of the cell's map across it is to be about the width.
        let is_folded = |k: usize| {
            let t = 0.25 * k as f64;
            let across = sub(sides[1].at(t), sides[0].at(t));
            let sign = [1.0, -1.0][self.strips[strip].sides[0]];
            let noise = 1e-6 * self.arrangement.scale.tolerance;
            sides.iter().any(|side| sign * cross(unit(side.velocity(t)), across) < 0.5 * widths[k] - noise)
        };
        if cusps == [true; 2] || (1..4).any(is_folded) || !is_cusp && widest > WIDENING * narrowest {
            return Some(0.5 * (from[0] + to[0]));
        }
        let ends = [(from[0] - first, widths[0], from[0], 1.0), (last - to[0], widths[4], to[0], -1.0)];
        let span = to[0] - from[0];
        ends.into_iter().zip(is_graded).find_map(|((behind, width, start, inwards), is_graded)| {
            let allowed = ((GRADING - 1.0) * behind).max(width * span / length);
            (is_graded && span > 1.7 * allowed).then_some(start + inwards * allowed)
        })
    }
}
