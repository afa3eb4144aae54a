//! Finding the stretches along which two pieces run close together with nothing between them.

use crate::arrangement::Arrangement;
use crate::index::Index;
use crate::sets::Sets;
use pufem_curve::plane::{Bounds, cross, distance, dot, middle, norm, sub, turn, unit};
use pufem_curve::{Curve, Point, root};
use rustc_hash::{FxHashMap, FxHashSet};

/// The sine of the widest angle between the sides of a strip.
const MAX_TAPER: f64 = 0.25;
/// The widest gap, in radii of curvature and in lengths of the shorter piece.
const MAX_WIDTH: f64 = 0.1;
/// Pieces that meet more sharply than this, in radians, make a cusp. Triangles fill a straight wedge for longer.
const CUSP: f64 = 0.05;
const STRAIGHT_CUSP: f64 = 0.01;
/// A strip stops this many widths short of whatever ends it, which leaves the triangles room.
const CLEARANCE: f64 = 2.0;
/// Nodes on the two sides face each other if they are less than this many widths apart along the strip.
pub const FACING: f64 = 0.5;
/// Each strip of a chain has at least this share of the slenderness that the whole chain needs.
const LINK: f64 = 0.25;
const SAMPLES: u32 = 32;

#[derive(Clone, Copy, PartialEq)]
pub enum Finish {
    /// The two pieces meet.
    Cusp,
    /// Another strip goes on from here, or the body ends.
    Closed,
    /// Triangles follow.
    Open,
}

/// What a rung at the end of a strip stands on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Footing {
    Node(u32),
    /// The inside of a piece.
    Piece(usize),
}

#[derive(Clone, Copy)]
pub struct End {
    /// The parameter on each piece.
    pub along: [f64; 2],
    pub footings: [Footing; 2],
    pub finish: Finish,
}

impl End {
    /// The same for both strips that meet here.
    pub fn key(&self) -> [Footing; 2] {
        let [a, b] = self.footings;
        [a.min(b), a.max(b)]
    }
}

pub struct Strip {
    pub pieces: [usize; 2],
    /// The side of each piece on which it lies, 0 for the left.
    pub sides: [usize; 2],
    /// In the direction of the first piece.
    pub ends: [End; 2],
    /// Its length in widths, as far as that matters. It is infinite for a cusp.
    slenderness: f64,
}

/// Two pieces, of which the first is the shorter. Places along them are given by its parameter.
struct Pair<'a> {
    arrangement: &'a Arrangement,
    pieces: [usize; 2],
    near: &'a Curve,
    far: &'a Curve,
}

/// The parameter of the point of a curve that is abreast of a point. It is outside 0 to 1 beyond the ends.
fn abreast(curve: &Curve, point: Point) -> f64 {
    let t = curve.foot(point);
    let velocity = curve.velocity(t);
    if 0.0 < t && t < 1.0 { t } else { t + dot(sub(point, curve.at(t)), velocity) / dot(velocity, velocity) }
}

impl Pair<'_> {
    fn gap(&self, t: f64) -> f64 {
        self.far.distance(self.near.at(t))
    }

    fn nodes(&self, k: usize) -> [u32; 2] {
        self.arrangement.pieces[self.pieces[k]].nodes
    }

    /// The least angle at a node that they share.
    fn angle(&self) -> Option<f64> {
        let shared = self.nodes(0).into_iter().filter(|node| self.nodes(1).contains(node));
        shared.map(|node| self.angle_at(node)).reduce(f64::min)
    }

    fn angle_at(&self, node: u32) -> f64 {
        let [mine, theirs] = self.pieces.map(|piece| self.arrangement.pieces[piece].away_from(node));
        turn(mine, theirs).abs()
    }

    fn is_straight(&self) -> bool {
        self.near.bend.is_straight() && self.far.bend.is_straight()
    }

    /// The stretches on which they are close and nearly parallel.
    fn runs(&self) -> Vec<[f64; 2]> {
        let curvature = [self.near, self.far].map(|curve| curve.bend.turning() / curve.length());
        let widest = MAX_WIDTH * self.near.length().min(1.0 / curvature[0].max(curvature[1]));
        let along = |t: f64| abreast(self.far, self.near.at(t));
        let slack = self.arrangement.scale.tolerance / self.far.length();
        let is_thin = |t: f64| {
            let taper = || cross(unit(self.near.velocity(t)), unit(self.far.velocity(along(t)))).abs();
            (-slack..=1.0 + slack).contains(&along(t)) && self.gap(t) <= widest && taper() <= MAX_TAPER
        };
        let samples: Vec<(f64, f64)> =
            (0..=SAMPLES).map(|k| f64::from(k) / f64::from(SAMPLES)).map(|t| (t, along(t))).collect();
        let mut knots: Vec<f64> = samples.iter().map(|sample| sample.0).chain(self.near.parallels(self.far)).collect();
        for (pair, end) in samples.windows(2).flat_map(|pair| [(pair, 0.0), (pair, 1.0)]) {
            if (pair[0].1 > end) != (pair[1].1 > end) {
                knots.push(root(|t| along(t) - end, (pair[0].0, pair[0].1 - end), (pair[1].0, pair[1].1 - end)));
            }
        }
        knots.sort_by(f64::total_cmp);
        let verdicts: Vec<(f64, bool)> = knots.into_iter().map(|t| (t, is_thin(t))).collect();
        let runs = verdicts.chunk_by(|a, b| a.1 == b.1).filter(|run| run[0].1);
        runs.map(|run| [run[0].0, run[run.len() - 1].0]).filter(|[from, to]| from < to).collect()
    }

    /// The length of a run in widths, counted no further than `slenderness`.
    fn slenderness(&self, [from, to]: [f64; 2], slenderness: f64) -> f64 {
        // The integral of length over width, by steps in which the width changes little.
        let length = self.near.length();
        let mut t = from;
        let mut sum = 0.0;
        while t < to && sum < slenderness {
            let width = self.gap(t).max(self.arrangement.scale.tolerance);
            let taper = (self.gap((t + width / length).min(1.0)) - width).abs() / width;
            let widths = (0.1 / taper).min((to - from) * length / width / 16.0).min((to - t) * length / width).max(1.0);
            t += widths * width / length;
            sum += widths;
        }
        sum
    }

    /// The rung at a place, which is moved to a node that faces it.
    fn end(&self, t: f64) -> End {
        let reach = FACING * self.gap(t) + 2.0 * self.arrangement.scale.tolerance;
        let near_end =
            |curve: &Curve, t: f64| (distance(curve.at(t), curve.at(t.round())) <= reach).then_some(t.round());
        let opposite = self.far.foot(self.near.at(t));
        let snapped = [near_end(self.near, t), near_end(self.far, opposite)];
        let along = match snapped {
            [Some(mine), Some(theirs)] => [mine, theirs],
            [Some(mine), None] => [mine, self.far.foot(self.near.at(mine))],
            [None, Some(theirs)] => [self.near.foot(self.far.at(theirs)), theirs],
            [None, None] => [t, opposite],
        };
        let footing = |k: usize| {
            snapped[k].map_or(Footing::Piece(self.pieces[k]), |end| Footing::Node(self.nodes(k)[end as usize]))
        };
        let footings = [0, 1].map(footing);
        End { along, footings, finish: if footings[0] == footings[1] { Finish::Cusp } else { Finish::Open } }
    }

    /// The side of each piece that faces the other.
    fn sides(&self, t: f64) -> [usize; 2] {
        let opposite = self.far.foot(self.near.at(t));
        let across = sub(self.far.at(opposite), self.near.at(t));
        [cross(self.near.velocity(t), across) < 0.0, cross(self.far.velocity(opposite), across) > 0.0].map(usize::from)
    }

    /// The parts of a run that no other piece and no lone point lies in.
    fn clear_parts(&self, run @ [from, to]: [f64; 2], sides: [usize; 2], obstacles: &Obstacles) -> Vec<[f64; 2]> {
        let tolerance = self.arrangement.scale.tolerance;
        let length = self.near.length();
        let center_line =
            [from, 0.5 * (from + to), to].map(|t| middle(self.near.at(t), self.far.nearest(self.near.at(t))));
        let widest = self.gap(from).max(self.gap(to)).max(self.gap(0.5 * (from + to)));
        let is_between = |point: Point| {
            let depths = [(self.near, sides[0]), (self.far, sides[1])]
                .map(|(curve, side)| curve.locate(point).offset * [1.0, -1.0][side]);
            let along = || abreast(self.near, point);
            depths.iter().all(|&depth| 0.5 * tolerance < depth && depth < 2.0 * widest)
                && (from - 1e-9..=to + 1e-9).contains(&along())
        };
        let is_cap = |piece: usize| {
            let piece = &self.arrangement.pieces[piece];
            let [a, b] = piece.nodes.map(Footing::Node);
            piece.curve.bend.is_straight() && run.iter().any(|&t| self.end(t).key() == [a.min(b), a.max(b)])
        };
        let mut blocked: Vec<[f64; 2]> = Vec::new();
        for item in obstacles
            .index
            .meeting_lazily(self.near.part(from, to).bounds(1.5 * widest))
            .filter(|k| !self.pieces.contains(k))
        {
            let points = match self.arrangement.pieces.get(item).map(|piece| &piece.curve) {
                Some(curve) => [curve.start, curve.end, curve.at(0.5)]
                    .into_iter()
                    .chain(center_line.map(|at| curve.nearest(at)))
                    .collect(),
                None => vec![obstacles.lone[item - self.arrangement.pieces.len()]],
            };
            if points.iter().any(|&point| is_between(point)) && (points.len() == 1 || !is_cap(item)) {
                let feet = points.iter().map(|&point| self.near.foot(point));
                let [low, high] = feet.fold([1f64, 0f64], |[low, high], t| [low.min(t), high.max(t)]);
                let span = [low - self.gap(low) / length, high + self.gap(high) / length];
                if span[0] <= from && to <= span[1] {
                    return Vec::new();
                }
                blocked.push(span);
            }
        }
        blocked.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let mut start = from;
        let parts = blocked.into_iter().chain([[to; 2]]).map(|[low, high]| {
            let part = [start, low.min(to)];
            start = start.max(high);
            part
        });
        parts.filter(|[from, to]| from < to).collect()
    }

    fn strips(&self, slenderness: f64, obstacles: &Obstacles) -> Vec<Strip> {
        let sharpest = if self.is_straight() { STRAIGHT_CUSP } else { CUSP };
        let measure = |run: &[f64; 2]| {
            let cusps = run.iter().map(|&t| self.end(t)).filter(|end| end.finish == Finish::Cusp);
            let angles = cusps.map(|end| self.angle_at(self.nodes(0)[end.along[0] as usize]));
            match angles.reduce(f64::max) {
                Some(angle) if angle < sharpest => f64::INFINITY,
                Some(_) => 0.0,
                None => self.slenderness(*run, slenderness),
            }
        };
        let is_worth = |run: &[f64; 2]| measure(run) >= LINK * slenderness;
        let mut strips = Vec::new();
        for run in self.runs().into_iter().filter(is_worth) {
            let sides = self.sides(0.5 * (run[0] + run[1]));
            let regions = [0, 1].map(|k| self.arrangement.pieces[self.pieces[k]].sides[sides[k]]);
            // Outside the body there are no cells, and only the chords of curves must be kept from crossing.
            if regions[0] == regions[1] && (regions[0].is_some() || !self.is_straight()) {
                let parts = self.clear_parts(run, sides, obstacles).into_iter().filter(is_worth);
                strips.extend(parts.map(|part| Strip {
                    pieces: self.pieces,
                    sides,
                    ends: part.map(|t| self.end(t)),
                    slenderness: measure(&part),
                }));
            }
        }
        strips
    }
}

/// The pieces, and after them the points that are on none.
struct Obstacles {
    index: Index,
    lone: Vec<Point>,
}

impl Obstacles {
    fn new(arrangement: &Arrangement) -> Self {
        let on_pieces = arrangement.pieces.iter().flat_map(|piece| piece.nodes).collect::<FxHashSet<u32>>();
        let lone = arrangement.pinned.iter().filter(|node| !on_pieces.contains(node));
        let lone: Vec<Point> = lone.map(|&node| arrangement.nodes[node as usize]).collect();
        let boxes = arrangement.pieces.iter().map(|piece| piece.curve.bounds(0.0));
        Self { index: Index::new(boxes.chain(lone.iter().map(|&point| Bounds::around([point], 0.0)))), lone }
    }
}

/// The strips that are at least `slenderness` times as long as wide, or end in a cusp.
pub fn strips(arrangement: &Arrangement, slenderness: f64) -> Vec<Strip> {
    let pieces = &arrangement.pieces;
    let obstacles = Obstacles::new(arrangement);
    // Lengths are compared coarsely, so that round-off does not decide which piece leads.
    let ranks: Vec<u64> = pieces
        .iter()
        .map(|piece| ((norm(piece.curve.chord()) / arrangement.scale.size).to_bits() + (1 << 29)) >> 32)
        .collect();
    let mut strips = Vec::new();
    for (i, piece) in pieces.iter().enumerate() {
        let reach = piece.curve.length() / (LINK * slenderness);
        for j in obstacles.index.meeting(piece.curve.bounds(reach)) {
            if j < pieces.len() && (ranks[i], i) < (ranks[j], j) {
                let pair = Pair { arrangement, pieces: [i, j], near: &piece.curve, far: &pieces[j].curve };
                if pair.angle().map_or_else(|| !piece.curve.is_clear_of(pair.far, reach), |angle| angle < CUSP) {
                    strips.extend(pair.strips(slenderness, &obstacles));
                }
            }
        }
    }
    keep_slender_chains(&mut strips, slenderness);
    finish(arrangement, &mut strips);
    strips
}

/// Keeps the strips that are slender enough together with those that go on from them.
fn keep_slender_chains(strips: &mut Vec<Strip>, slenderness: f64) {
    let mut chains = Sets::new(strips.len());
    let mut first_at: FxHashMap<[Footing; 2], usize> = FxHashMap::default();
    for (k, strip) in strips.iter().enumerate() {
        for key in strip.ends.iter().map(End::key).filter(|key| matches!(key[0], Footing::Node(_))) {
            chains.join(k, *first_at.entry(key).or_insert(k));
        }
    }
    let mut totals = vec![0.0; strips.len()];
    strips.iter().enumerate().for_each(|(k, strip)| totals[chains.find(k)] += strip.slenderness);
    let mut verdicts = (0..strips.len()).map(|k| totals[chains.find(k)] >= slenderness);
    strips.retain(|_| verdicts.next() == Some(true));
}

/// Closes the ends at which another strip goes on or the body ends, and draws the other ends back.
fn finish(arrangement: &Arrangement, strips: &mut [Strip]) {
    let mut meeting: FxHashMap<[Footing; 2], usize> = FxHashMap::default();
    strips.iter().flat_map(|strip| strip.ends).for_each(|end| *meeting.entry(end.key()).or_default() += 1);
    // Whether each piece that lies across the end of a strip is a straight piece of the boundary, or straight at all.
    let mut caps: FxHashMap<[Footing; 2], [bool; 2]> = FxHashMap::default();
    for piece in arrangement.pieces.iter().filter(|_| !strips.is_empty()) {
        let [a, b] = piece.nodes.map(Footing::Node);
        let is_straight = piece.curve.bend.is_straight();
        caps.insert([a.min(b), a.max(b)], [is_straight && piece.sides.contains(&None), is_straight]);
    }
    for strip in strips {
        let [near, far] = strip.pieces.map(|piece| &arrangement.pieces[piece].curve);
        let is_solid = arrangement.pieces[strip.pieces[0]].sides[strip.sides[0]].is_some();
        for (end, inwards) in strip.ends.iter_mut().zip([1.0, -1.0]).filter(|(end, _)| end.finish == Finish::Open) {
            let [ends_body, is_straight] = caps.get(&end.key()).copied().unwrap_or([false, true]);
            let has_node = matches!(end.key()[0], Footing::Node(_));
            if has_node && is_straight && meeting[&end.key()] == 2 || is_solid && ends_body {
                end.finish = Finish::Closed;
            } else {
                let t = end.along[0] + inwards * CLEARANCE * far.distance(near.at(end.along[0])) / near.length();
                end.along = [t, far.foot(near.at(t))];
            }
        }
    }
}
