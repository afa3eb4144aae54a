//! The cracks as given, and what each of their ends has added.

use crate::polyline::{Fidelity, Node, Polyline, direction};
use pufem_input::Crack;
use pufem_mesh::{Point, cross, distance_to_segment};

/// A tip that has moved by less than this share of the longest advance, and less than the tolerance times its crack's
/// length, is solved for as if it had gone straight on: a kink so near it would need tiny cells.
const BARELY_MOVED: f64 = 0.02;
/// The chords of a given curve in a reported path. On a quarter circle they stay within 1e-4 radii of it.
const CHORDS: u32 = 64;

/// An end of a crack that is, or was, a tip.
#[derive(Clone)]
pub(crate) struct Front {
    crack: usize,
    /// Whether it is the start of the crack's path.
    is_start: bool,
    /// The direction of the crack's given end.
    first_heading: f64,
    /// From that end onwards.
    pub path: Vec<Node>,
    /// Its crack's length when it was last seen, from the mouth or half way to the other tip.
    pub length: f64,
    /// Whether it is still a tip.
    pub is_active: bool,
}

impl Front {
    pub fn end(&self) -> Node {
        self.path[self.path.len() - 1]
    }
}

/// The cracks of a problem, and after them one for each tip of a slit in its mesh.
#[derive(Clone)]
pub(crate) struct Cracks {
    /// That of a slit has the tip as its only point.
    given: Vec<Crack>,
    pub fronts: Vec<Front>,
}

/// The cracks that a solve gets.
pub(crate) struct Shape {
    pub cracks: Vec<Crack>,
    /// By front: where it ends, and the [`Polyline::slope_integral`] there.
    pub ends: Vec<(Point, f64)>,
}

impl Cracks {
    pub fn new(given: &[Crack]) -> Self {
        Self { given: given.to_vec(), fronts: Vec::new() }
    }

    /// The crack that ends within `slack` of a point, and whether that is its start.
    pub fn end_at(&self, point: Point, slack: f64) -> Option<(usize, bool)> {
        let ends = self.given.iter().enumerate().flat_map(|(k, Crack { path, .. })| {
            [(false, path[path.len() - 1]), (true, path[0])].map(|(is_start, at)| (k, is_start, Point::from(at)))
        });
        let near = ends.map(|(k, is_start, at)| ((at - point).norm(), (k, is_start))).filter(|end| end.0 <= slack);
        near.min_by(|a, b| a.0.total_cmp(&b.0)).map(|end| end.1)
    }

    /// Makes a front of a tip. One that is no crack's `end` belongs to a slit, and starts a crack.
    pub fn add_front(&mut self, at: Point, heading: f64, end: Option<(usize, bool)>) {
        let (crack, is_start) = end.unwrap_or_else(|| {
            self.given.push(Crack {
                path: vec![at.into()],
                curved: Vec::new(),
                layer: None,
                pressure: None,
                shear: None,
            });
            (self.given.len() - 1, false)
        });
        let path = vec![Node { at, advance: 0.0, heading, is_junction: false }];
        self.fronts.push(Front { crack, is_start, first_heading: heading, path, length: 0.0, is_active: true });
    }

    /// The longest advance of any front.
    pub fn longest_advance(&self) -> f64 {
        self.fronts.iter().map(|front| front.end().advance).fold(0.0, f64::max)
    }

    /// The largest distance from other cracks: between the tips, and between points of the same advance.
    pub fn distance(&self, other: &Self) -> f64 {
        let apart = |(own, other): (&Front, &Front)| {
            let from_other = |node: &Node| {
                let next = other.path.partition_point(|other| other.advance < node.advance);
                let [before, after] = [next.saturating_sub(1), next].map(|k| other.path[k.min(other.path.len() - 1)]);
                let share = (node.advance - before.advance) / (after.advance - before.advance).max(f64::MIN_POSITIVE);
                (before.at.lerp(&after.at, share.min(1.0)) - node.at).norm()
            };
            own.path.iter().map(from_other).fold((own.end().at - other.end().at).norm(), f64::max)
        };
        self.fronts.iter().zip(&other.fronts).map(apart).fold(0.0, f64::max)
    }

    /// Each crack's path, with the points that `added` gives for each front.
    pub fn paths(&self, added: impl Fn(usize, &Front) -> Vec<Point>) -> Vec<Vec<[f64; 2]>> {
        let mut paths: Vec<_> = self.given.iter().map(drawn).collect();
        for (k, front) in self.fronts.iter().enumerate() {
            extend(&mut paths[front.crack], front.is_start, &added(k, front));
        }
        paths
    }

    fn polyline(&self, index: usize, tolerance: f64) -> Polyline {
        let front = &self.fronts[index];
        let advance = front.end().advance;
        // Less than this is lost in rounding.
        if advance <= 1e-9 * front.length {
            return Polyline::default();
        }
        if front.is_active && advance < (BARELY_MOVED * self.longest_advance()).min(tolerance * front.length) {
            let vertices = vec![front.path[0].at + direction(front.first_heading) * advance];
            // A slit's crack would be a speck.
            let is_slit = self.given[front.crack].path.len() == 1;
            return if is_slit { Polyline::default() } else { Polyline { vertices, slope_integral: 0.0 } };
        }
        let others = self.fronts.iter().enumerate().filter(|(k, other)| *k != index && other.is_active);
        let other_tips: Vec<Point> = others.map(|(_, other)| other.end().at).collect();
        Fidelity { tolerance, length: front.length, has_tip: front.is_active, other_tips: &other_tips }
            .polyline(&front.path)
    }

    /// The cracks to solve for, whose shapes move K and the directions of growth by less than a tolerance.
    pub fn shape(&self, tolerance: f64) -> Shape {
        let mut cracks = self.given.clone();
        let mut ends = Vec::new();
        for (index, front) in self.fronts.iter().enumerate() {
            let Polyline { vertices, slope_integral } = self.polyline(index, tolerance);
            let (origin, path) = (front.path[0].at, &mut cracks[front.crack].path);
            ends.push((vertices.last().copied().unwrap_or(origin), slope_integral));
            // A mesh would have to follow a point where the crack runs straight on.
            let goes_straight = |next: &Point| {
                cross(direction(front.first_heading), next - origin).abs() <= 1e-9 * (next - origin).norm()
            };
            let end = path[if front.is_start { 0 } else { path.len() - 1 }];
            let ends_a_curve =
                self.given[front.crack].curved.iter().any(|curve| curve.start == end || curve.end == end);
            if path.len() > 1 && !ends_a_curve && vertices.first().is_some_and(goes_straight) {
                path.remove(if front.is_start { 0 } else { path.len() - 1 });
            }
            extend(path, front.is_start, &vertices);
        }
        cracks.retain(|crack| crack.path.len() > 1);
        Shape { cracks, ends }
    }

    /// Where a tip ends that lands on a crack at a point. If a grown path passes within `slack` of it, the end lies on
    /// that, and stays a vertex of its polylines.
    pub fn junction(&mut self, point: Point, slack: f64) -> Point {
        let pieces = self.fronts.iter().enumerate().flat_map(|(front, own)| {
            let distances = own.path.windows(2).map(move |pair| distance_to_segment(point, pair[0].at, pair[1].at));
            distances.enumerate().map(move |(piece, distance)| (distance, front, piece))
        });
        let Some((_, front, piece)) = pieces.filter(|own| own.0 <= slack).min_by(|a, b| a.0.total_cmp(&b.0)) else {
            return point;
        };
        let path = &mut self.fronts[front].path;
        let (from, to) = (path[piece], path[piece + 1]);
        let along = to.at - from.at;
        let share = ((point - from.at).dot(&along) / along.norm_squared().max(f64::MIN_POSITIVE)).clamp(0.01, 0.99);
        let advance = from.advance + share * (to.advance - from.advance);
        let heading = from.heading + share * (to.heading - from.heading);
        path.insert(piece + 1, Node { at: from.at + along * share, advance, heading, is_junction: true });
        path[piece + 1].at
    }
}

/// A crack as it is given, with chords for its curves.
fn drawn(crack: &Crack) -> Vec<[f64; 2]> {
    let mut points = vec![crack.path[0]];
    for curve in crack.curves() {
        let chords = if curve.bend.is_straight() { 1 } else { CHORDS };
        points.extend((1..chords).map(|k| curve.at(f64::from(k) / f64::from(chords))));
        points.push(curve.end);
    }
    points
}

/// Adds points beyond the start or the end of a path.
fn extend(path: &mut Vec<[f64; 2]>, at_start: bool, points: &[Point]) {
    let points = points.iter().map(|&point| <[f64; 2]>::from(point));
    if at_start {
        path.splice(..0, points.rev());
    } else {
        path.extend(points);
    }
}
