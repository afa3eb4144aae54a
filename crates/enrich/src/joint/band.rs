//! The band around a joint's path.
//!
//! The distance from the path is mitred: each segment has a convex function, the largest of a few linear *facets*, and
//! the least of these functions is the distance. So it is linear between straight lines, which quadrature can follow.

use super::convex::{Linear, clip, has_area, left_of, rectangle, strip};
use super::kernel::Profile;
use pufem_mesh::{Point, distance_to_segment};
use std::sync::Arc;

/// How a band is integrated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BandRule {
    /// Gauss rules between its break lines.
    Cut,
    /// Bisection that knows nothing of those lines.
    Adaptive,
    /// This many Gauss points each way.
    Gauss(usize),
}

/// A joint, in the mesh's coordinates.
#[derive(Clone, Debug)]
pub struct Joint {
    /// Its middle line; a loop if the last point is the first.
    pub path: Vec<Point>,
    /// How its jump is spread.
    pub profile: Profile,
    /// K / t.
    pub stiffness: f64,
    /// How it is integrated.
    pub rule: BandRule,
}

impl Joint {
    /// Whether the path is a loop.
    fn is_closed(&self) -> bool {
        self.path.first() == self.path.last()
    }

    /// The first and the last point, each with the unit vector that leads away from the path; none for a loop.
    pub fn ends(&self) -> Vec<(Point, Point)> {
        let (path, last) = (&self.path, self.path.len() - 1);
        let end = |[at, inner]: [usize; 2]| (path[at], (path[at] - path[inner]).normalize());
        if self.is_closed() { Vec::new() } else { vec![end([0, 1]), end([last, last - 1])] }
    }
}

/// The regularised step H, which rises from 0 on the path's right to 1 on its left. It is kept as a sharp step and the
/// difference from it, so that two values far out in one tail subtract without loss.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Step {
    sharp: f64,
    rest: f64,
}

impl Step {
    pub fn minus(self, other: Self) -> f64 {
        (self.sharp - other.sharp) + (self.rest - other.rest)
    }

    pub fn sharpened(self) -> Self {
        Self { rest: 0.0, ..self }
    }
}

#[derive(Debug)]
struct Segment {
    ends: [Point; 2],
    facets: Vec<Linear>,
    /// Vectors that point to the left of the path at the start, along the segment and at the end.
    lefts: [Point; 3],
}

impl Segment {
    /// The convex set within `distance`.
    fn within(&self, distance: f64) -> impl Iterator<Item = Linear> + '_ {
        self.facets.iter().map(move |facet| facet.lowered(distance))
    }

    fn gap(&self, point: Point) -> f64 {
        distance_to_segment(point, self.ends[0], self.ends[1])
    }

    fn has_on_left(&self, point: Point) -> bool {
        let [a, b] = self.ends;
        let (from, part) = match ((point - a).dot(&(b - a)) <= 0.0, (point - b).dot(&(b - a)) >= 0.0) {
            (true, _) => (a, 0),
            (_, true) => (b, 2),
            _ => (a, 1),
        };
        (point - from).dot(&self.lefts[part]) >= 0.0
    }
}

/// The facets that end a segment at a vertex, which it reaches along `arriving` and the path leaves along `leaving`.
fn caps(vertex: Point, arriving: Point, leaving: Option<Point>) -> Vec<Linear> {
    let Some(leaving) = leaving else { return vec![Linear::through(vertex, arriving)] };
    let outward = left_of(arriving) * -arriving.perp(&leaving).signum();
    // It takes over from the segment's own distance on the outer bisector, and rises faster than the next segment's,
    // which gains at most 2 on it.
    let mitre = Linear::through(vertex, outward + (arriving + leaving).normalize() * 3.0);
    // The mitre of a sharp turn would be long.
    let bevel = (arriving.dot(&leaving) < -0.1).then(|| Linear::through(vertex, (arriving - leaving).normalize()));
    [mitre].into_iter().chain(bevel).collect()
}

/// A joint whose ends are prolonged as far as the body needs.
#[derive(Debug)]
pub(super) struct Band {
    pub joint: Joint,
    segments: Vec<Segment>,
    lines: Vec<[Point; 2]>,
}

impl Band {
    pub fn new(joint: &Joint, prolonged: [f64; 2]) -> Self {
        let (mut joint, count) = (joint.clone(), joint.path.len() - 1);
        let tangents: Vec<Point> = joint.path.windows(2).map(|pair| (pair[1] - pair[0]).normalize()).collect();
        let closed = joint.is_closed();
        for (((at, away), length), index) in joint.ends().into_iter().zip(prolonged).zip([0, count]) {
            joint.path[index] = at + away * length;
        }
        let segment = |i: usize| {
            let ([a, b], along) = ([joint.path[i], joint.path[i + 1]], tangents[i]);
            let before = (closed || i > 0).then(|| tangents[(i + count - 1) % count]);
            let after = (closed || i + 1 < count).then(|| tangents[(i + 1) % count]);
            let mut facets = vec![Linear::through(a, left_of(along)), Linear::through(a, -left_of(along))];
            facets.extend(caps(a, -along, before.map(|tangent| -tangent)).into_iter().chain(caps(b, along, after)));
            let lefts = [before, None, after].map(|other| left_of(along + other.unwrap_or(along)));
            Segment { ends: [a, b], facets, lefts }
        };
        let segments = (0..count).map(segment).collect();
        let mut band = Self { joint, segments, lines: Vec::new() };
        band.lines = band.break_lines();
        band
    }

    /// The parts of the band where one facet of a segment is the distance.
    fn zones(&self, index: usize, facet: &Linear) -> Vec<Vec<Point>> {
        let (segment, reach) = (&self.segments[index], self.joint.profile.reach);
        let ([a, b], margin) = (segment.ends, Point::repeat(8.0 * reach));
        let around = rectangle([a.inf(&b) - margin, a.sup(&b) + margin]);
        let limits = segment.facets.iter().map(|other| other.minus(facet)).chain([facet.lowered(reach)]);
        let mut zones = vec![clip(&around, limits)];
        let is_near = |other: &Segment| !clip(&around, other.within(reach)).is_empty();
        for (k, other) in self.segments.iter().enumerate().filter(|(k, other)| *k != index && is_near(other)) {
            // Where two segments share a facet, the earlier keeps it.
            let is_tie = |limit: &Linear| limit.slope.amax() < 1e-12 && limit.value.abs() < 1e-9 * reach;
            let (ties, nearer): (Vec<_>, Vec<_>) = other.facets.iter().map(|f| f.minus(facet)).partition(is_tie);
            let remainders = |zone: Vec<Point>| {
                if (k > index && !ties.is_empty()) || !has_area(&clip(&zone, nearer.iter().copied())) {
                    return vec![zone];
                }
                let peeled = |n: usize| clip(&zone, nearer[..n].iter().copied().chain([nearer[n].negated()]));
                (0..nearer.len()).map(peeled).collect()
            };
            zones = zones.into_iter().flat_map(remainders).filter(|zone| has_area(zone)).collect();
        }
        zones
    }

    fn break_lines(&self) -> Vec<[Point; 2]> {
        let zones_of = |i: usize| self.segments[i].facets.iter().flat_map(move |facet| self.zones(i, facet));
        let edges = |zone: Vec<Point>| (0..zone.len()).map(move |k| [zone[k], zone[(k + 1) % zone.len()]]);
        let lines = (0..self.segments.len()).flat_map(zones_of).flat_map(edges);
        lines.filter(|[a, b]| (b - a).amax() > 1e-13 * a.amax().max(self.joint.profile.reach)).collect()
    }

    /// The parts of a polygon or a segment that lie well inside the band, one for each segment of the path.
    pub fn overlaps<'a>(&'a self, polygon: &'a [Point]) -> impl Iterator<Item = Vec<Point>> + 'a {
        let inner = self.joint.profile.reach * (1.0 - 1e-9);
        self.segments.iter().map(move |segment| clip(polygon, segment.within(inner))).filter(|part| !part.is_empty())
    }

    /// The distance from a point to the band; zero inside.
    pub fn gap(&self, point: Point) -> f64 {
        let distance = |segment: &Segment| segment.facets.iter().map(|facet| facet.at(point)).fold(0.0, f64::max);
        let least = self.segments.iter().map(|s| distance(s).min(s.gap(point))).fold(f64::INFINITY, f64::min);
        (least - self.joint.profile.reach).max(0.0)
    }
}

/// A band as seen from inside a box.
#[derive(Debug)]
pub struct BandView {
    band: Arc<Band>,
    /// The segments whose bands meet the box.
    meeting: Vec<usize>,
    /// The segments that may be the nearest to a point of the box.
    nearest: Vec<usize>,
    /// The step is smooth between these segments.
    pub lines: Vec<[Point; 2]>,
}

impl BandView {
    pub(super) fn new(band: &Arc<Band>, [low, high]: [Point; 2]) -> Self {
        let (center, half, segments) = ((low + high) / 2.0, (high - low) * (0.5 + 1e-9), &band.segments);
        let (corners, reach) = (rectangle([center - half, center + half]), band.joint.profile.reach);
        let meeting = (0..segments.len()).filter(|&i| !clip(&corners, segments[i].within(reach)).is_empty()).collect();
        let least = segments.iter().map(|segment| segment.gap(center)).fold(f64::INFINITY, f64::min);
        let nearest = (0..segments.len()).filter(|&i| segments[i].gap(center) <= least + 2.0 * half.norm()).collect();
        let inside = strip(center, Point::x(), [-half.x, half.x], half.y);
        let mut lines: Vec<[Point; 2]> = Vec::new();
        for &[a, b] in band.lines.iter().filter(|line| !clip(&line[..], inside).is_empty()) {
            let covers = |&[c, d]: &[Point; 2]| [a, b].iter().all(|&p| distance_to_segment(p, c, d) < 1e-11 * reach);
            if !lines.iter().any(covers) {
                lines.push([a, b]);
            }
        }
        Self { band: band.clone(), meeting, nearest, lines }
    }

    /// The joint.
    pub fn joint(&self) -> &Joint {
        &self.band.joint
    }

    /// The distance from the path, no more than the band's reach, and its gradient.
    pub fn distance(&self, point: Point) -> (f64, Point) {
        let largest = |&i: &usize| {
            let values = self.band.segments[i].facets.iter().map(|facet| (facet.at(point), facet.slope));
            values.fold((f64::NEG_INFINITY, Point::zeros()), |best, next| if next.0 > best.0 { next } else { best })
        };
        let outside = (self.joint().profile.reach, Point::zeros());
        self.meeting.iter().map(largest).fold(outside, |best, next| if next.0 < best.0 { next } else { best })
    }

    /// How much the step, which runs from 0 to 1, changes between two points.
    pub fn rise(&self, from: Point, to: Point) -> f64 {
        self.step(to).0.minus(self.step(from).0).abs()
    }

    /// The step and its gradient.
    pub(super) fn step(&self, point: Point) -> (Step, Point) {
        let segments = self.nearest.iter().map(|&i| &self.band.segments[i]);
        let nearest = segments.min_by(|a, b| a.gap(point).total_cmp(&b.gap(point)));
        let side = if nearest.is_some_and(|segment| segment.has_on_left(point)) { 1.0 } else { -1.0 };
        let ((distance, slope), profile) = (self.distance(point), &self.joint().profile);
        let step = Step { sharp: (1.0 + side) / 2.0, rest: -side * profile.tail(distance) };
        (step, slope * (side * profile.delta(distance)))
    }
}
