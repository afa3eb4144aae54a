//! Points and segments of the plane.

use crate::Point;

/// The z component of the cross product.
#[inline]
pub fn cross(a: Point, b: Point) -> f64 {
    a.x * b.y - a.y * b.x
}

/// The distance from a point to the segment from `a` to `b`.
pub fn distance_to_segment(point: Point, a: Point, b: Point) -> f64 {
    let along = b - a;
    let t = ((point - a).dot(&along) / along.norm_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    (point - a - along * t).norm()
}

/// Where the line of the first segment crosses the second, as a share of the first.
pub fn crossing([a, b]: [Point; 2], [c, d]: [Point; 2]) -> Option<f64> {
    let turn = cross(b - a, d - c);
    let transverse = turn.abs() > 1e-9 * (b - a).norm() * (d - c).norm();
    (transverse && (0.0..=1.0).contains(&(cross(c - a, b - a) / turn))).then(|| cross(c - a, d - c) / turn)
}

/// The distance between two segments.
pub fn gap([a, b]: [Point; 2], [c, d]: [Point; 2]) -> f64 {
    if crossing([a, b], [c, d]).is_some_and(|share| (0.0..=1.0).contains(&share)) {
        return 0.0;
    }
    [(a, c, d), (b, c, d), (c, a, b), (d, a, b)]
        .map(|(p, a, b)| distance_to_segment(p, a, b))
        .into_iter()
        .fold(f64::INFINITY, f64::min)
}

/// The lowest and the highest corner of the box around some points.
#[inline]
pub fn bounds_of(points: impl IntoIterator<Item = Point>) -> [Point; 2] {
    let empty = [Point::repeat(f64::INFINITY), Point::repeat(f64::NEG_INFINITY)];
    points.into_iter().fold(empty, |[low, high], p| [low.inf(&p), high.sup(&p)])
}
