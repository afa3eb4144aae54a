//! Convex sets as lists of linear functions that are at most zero, and clipping by them.

use pufem_mesh::{Geometry, Point, cross};

/// A curved side is taken as this many chords.
const CHORDS: usize = 16;

/// `slope . (x - origin) + value`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Linear {
    pub origin: Point,
    pub slope: Point,
    pub value: f64,
}

impl Linear {
    pub fn through(origin: Point, slope: Point) -> Self {
        Self { origin, slope, value: 0.0 }
    }

    #[inline]
    pub fn at(&self, point: Point) -> f64 {
        self.slope.dot(&(point - self.origin)) + self.value
    }

    pub fn minus(&self, other: &Self) -> Self {
        Self { origin: self.origin, slope: self.slope - other.slope, value: self.value - other.at(self.origin) }
    }

    pub fn lowered(&self, by: f64) -> Self {
        Self { value: self.value - by, ..*self }
    }

    pub fn negated(&self) -> Self {
        Self { origin: self.origin, slope: -self.slope, value: -self.value }
    }
}

/// The quarter turn anticlockwise.
pub(super) fn left_of(direction: Point) -> Point {
    Point::new(-direction.y, direction.x)
}

/// The points within `half_width` of the line from `start` along a unit `direction`, between two distances along it.
pub(super) fn strip(start: Point, direction: Point, [from, to]: [f64; 2], half_width: f64) -> [Linear; 4] {
    let (along, across) = (Linear::through(start, direction), Linear::through(start, left_of(direction)));
    [across.lowered(half_width), across.negated().lowered(half_width), along.lowered(from).negated(), along.lowered(to)]
}

/// The part of a polygon, or of a segment, where all `limits` are at most zero (Sutherland and Hodgman).
pub(super) fn clip(polygon: &[Point], limits: impl IntoIterator<Item = Linear>) -> Vec<Point> {
    let mut polygon = polygon.to_vec();
    for limit in limits {
        let mut kept = Vec::new();
        for (&a, &b) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
            let (here, there) = (limit.at(a), limit.at(b));
            kept.extend((here <= 0.0).then_some(a));
            kept.extend((here * there < 0.0).then(|| a + (b - a) * (here / (here - there))));
        }
        polygon = kept;
    }
    polygon
}

/// Whether a polygon is more than the round-off of a line.
pub(super) fn has_area(polygon: &[Point]) -> bool {
    let [first, rest @ ..] = polygon else { return false };
    let area: f64 = rest.windows(2).map(|pair| cross(pair[0] - first, pair[1] - first)).sum();
    let extent = rest.iter().fold(0.0, |extent, point| (point - first).amax().max(extent));
    area.abs() > 1e-14 * extent * (extent + first.amax())
}

/// The corners of a box.
pub(super) fn rectangle([low, high]: [Point; 2]) -> [Point; 4] {
    [low, Point::new(high.x, low.y), high, Point::new(low.x, high.y)]
}

/// A side of a cell as a polyline.
pub(super) fn side_line(cell: &Geometry, side: usize) -> Vec<Point> {
    let chords = if cell.is_straight(side) { 1 } else { CHORDS };
    (0..=chords).map(|k| cell.on_side(side, k as f64 / chords as f64).0).collect()
}

/// A cell as a polygon.
pub(super) fn outline(cell: &Geometry) -> Vec<Point> {
    (0..cell.shape.corners()).flat_map(|side| side_line(cell, side).into_iter().skip(1)).collect()
}
