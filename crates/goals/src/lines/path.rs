//! A line as stretches that each lie in one subcell, and a rule along them.

use crate::apexes::Pole;
use crate::reader::Reader;
use pufem_mesh::{Found, Geometry, Point, SNAP, distance_to_segment};
use pufem_model::Course;
use pufem_quad::gauss_legendre;

/// A curved side is taken to cross a straight line at most once in each of this many stretches.
const STRETCHES: usize = 8;
/// Towards a singular point a stretch is halved this often, which leaves 1e-6 of the integral of r^(−1/2).
const MOST_HALVINGS: usize = 38;

/// A straight segment, or a side of the first mesh.
#[derive(Clone, Copy)]
enum Leg<'a> {
    Straight([Point; 2]),
    Side(Geometry<'a>, usize),
}

impl Leg<'_> {
    /// The point and the tangent at a share `t`.
    fn at(&self, t: f64) -> (Point, Point) {
        match self {
            Self::Straight([a, b]) => (a.lerp(b, t), b - a),
            Self::Side(geometry, side) => geometry.on_side(*side, t),
        }
    }

    fn nearest(&self, point: Point) -> f64 {
        match self {
            Self::Straight([a, b]) => ((point - a).dot(&(b - a)) / (b - a).norm_squared()).clamp(0.0, 1.0),
            Self::Side(geometry, side) => geometry.nearest_on_side(*side, point),
        }
    }

    fn length(&self, [from, to]: [f64; 2]) -> f64 {
        gauss_legendre(8).iter().map(|([s], weight)| weight * self.at(from + s * (to - from)).1.norm()).sum::<f64>()
            * (to - from)
    }

    /// The shares at which it passes a vertex or crosses a side, ascending from 0 to 1.
    fn cuts(&self, reader: &Reader) -> Vec<f64> {
        let [a, b] = [0.0, 1.0].map(|t| self.at(t).0);
        let bulge = 1.5 * distance_to_segment(self.at(0.5).0, a, b) + reader.model.typed_distance();
        let mut cuts = vec![0.0, 1.0];
        for subcell in reader.space.domain().locator().near(a, b, bulge) {
            let cell = reader.mesh.geometry(subcell);
            let is_on = |&(t, corner): &(f64, &Point)| (self.at(t).0 - corner).norm() <= 1e-4 * cell.diameter();
            cuts.extend(
                cell.corners().iter().map(|corner| (self.nearest(*corner), corner)).filter(is_on).map(|own| own.0),
            );
            if let Self::Straight(_) = self {
                let crossings = (0..cell.shape.corners()).flat_map(|side| crossings(&cell, side, [a, b]));
                cuts.extend(crossings.map(|at| self.nearest(at)));
            }
        }
        cuts.sort_by(f64::total_cmp);
        cuts.dedup_by(|next, kept| *next - *kept < 1e-13);
        cuts
    }
}

/// Where a side crosses the line through two points.
fn crossings(cell: &Geometry, side: usize, [a, b]: [Point; 2]) -> Vec<Point> {
    let is_left = |t: f64| (b - a).perp(&(cell.on_side(side, t).0 - a)) > 0.0;
    let count = if cell.is_straight(side) { 1 } else { STRETCHES };
    let stretches = (0..count).map(|k| [k, k + 1].map(|k| k as f64 / count as f64));
    let bisect = |[from, to]: [f64; 2], _| {
        let middle = from.midpoint(to);
        if is_left(middle) == is_left(from) { [middle, to] } else { [from, middle] }
    };
    let crossed = stretches.filter(|&[from, to]| is_left(from) != is_left(to));
    crossed.map(|ends| cell.on_side(side, (0..50).fold(ends, bisect)[0]).0).collect()
}

/// A part of a leg that lies in one subcell, or outside the body.
pub(super) struct Stretch<'a> {
    leg: Leg<'a>,
    range: [f64; 2],
    pub subcell: Option<usize>,
    /// The length of the line before it, and its own.
    pub start: f64,
    pub length: f64,
}

/// A point of a rule along a line.
pub(super) struct Node {
    pub at: Point,
    /// The normal that points to the right, times the weight.
    pub normal: Point,
    pub distance: f64,
}

/// Of the subcells at a point of a line, the one on its left, or else any.
pub(super) fn leftmost(reader: &Reader, found: &mut [Found], (at, tangent): (Point, Point)) {
    let side = |found: &Found| tangent.perp(&(reader.mesh.geometry(found.cell).center() - at).normalize());
    found.sort_by(|a, b| side(b).total_cmp(&side(a)));
}

/// The stretches of a line, in order.
pub(super) fn stretches<'a>(reader: &Reader, course: &'a Course) -> Vec<Stretch<'a>> {
    let legs: Vec<Leg> = match course {
        Course::Straight(ends) => vec![Leg::Straight(*ends)],
        Course::Sides(mesh, sides) => {
            sides.iter().map(|side| Leg::Side(mesh.geometry(side.cell()), side.index())).collect()
        }
    };
    let mut stretches: Vec<Stretch> = Vec::new();
    for leg in legs {
        for range in leg.cuts(reader).windows(2).map(|pair| [pair[0], pair[1]]) {
            let (middle, length) = (leg.at(range[0].midpoint(range[1])), leg.length(range));
            let margin = reader.model.typed_distance().min(1e-2 * length);
            let mut found = reader.space.domain().locator().find(middle.0, margin);
            let nearest = found.first().map_or(0.0, |nearest| nearest.distance);
            found.retain(|other| other.distance <= nearest + SNAP * length);
            leftmost(reader, &mut found, middle);
            let start = stretches.last().map_or(0.0, |last| last.start + last.length);
            stretches.push(Stretch { leg, range, subcell: found.first().map(|found| found.cell), start, length });
        }
    }
    stretches
}

impl Stretch<'_> {
    /// The point and the tangent at a distance along the whole line.
    pub fn at(&self, distance: f64) -> (Point, Point) {
        let [from, to] = self.range;
        let mut t = from + (to - from) * (distance - self.start) / self.length;
        for _ in 0..3 {
            t -= (self.start + self.leg.length([from, t]) - distance) / self.leg.at(t).1.norm();
        }
        self.leg.at(t.clamp(from, to))
    }

    /// How near it comes to a point.
    pub fn distance_to(&self, point: Point) -> f64 {
        (self.leg.at(self.leg.nearest(point).clamp(self.range[0], self.range[1])).0 - point).norm()
    }

    /// Gauss rules of this many points, on panels that are no longer than their distance from any pole.
    pub fn rule(&self, points: usize, poles: &[Pole]) -> Vec<Node> {
        let near: Vec<Point> =
            poles.iter().map(|pole| pole.at).filter(|&at| self.distance_to(at) < self.length).collect();
        let mut nodes = Vec::new();
        let mut pending = vec![(self.range, 0)];
        while let Some(([from, to], halvings)) = pending.pop() {
            let [a, b] = [from, to].map(|t| self.leg.at(t).0);
            if near.iter().any(|&pole| distance_to_segment(pole, a, b) < (b - a).norm()) {
                if halvings < MOST_HALVINGS {
                    pending
                        .extend([[from, from.midpoint(to)], [from.midpoint(to), to]].map(|half| (half, halvings + 1)));
                }
                continue;
            }
            nodes.extend(gauss_legendre(points).iter().map(|([s], weight)| {
                let t = from + s * (to - from);
                let (at, tangent) = self.leg.at(t);
                let normal = Point::new(tangent.y, -tangent.x) * (weight * (to - from));
                Node { at, normal, distance: self.start + self.leg.length([self.range[0], t]) }
            }));
        }
        nodes
    }
}
