//! Vectors and boxes in the plane.

use crate::Point;

/// `a + b`.
#[inline]
pub fn add(a: Point, b: Point) -> Point {
    [a[0] + b[0], a[1] + b[1]]
}

/// `a - b`.
#[inline]
pub fn sub(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1]]
}

/// `factor * a`.
#[inline]
pub fn scaled(a: Point, factor: f64) -> Point {
    [factor * a[0], factor * a[1]]
}

/// `from + times * direction`.
#[inline]
pub fn step(from: Point, direction: Point, times: f64) -> Point {
    [from[0] + times * direction[0], from[1] + times * direction[1]]
}

/// The point halfway between two.
#[inline]
pub fn middle(a: Point, b: Point) -> Point {
    step(a, sub(b, a), 0.5)
}

/// The inner product.
#[inline]
pub fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

/// The signed area of the parallelogram: positive if `b` points to the left of `a`.
#[inline]
pub fn cross(a: Point, b: Point) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

/// The vector turned a quarter turn anticlockwise.
#[inline]
pub fn left(a: Point) -> Point {
    [-a[1], a[0]]
}

/// The length.
#[inline]
pub fn norm(a: Point) -> f64 {
    dot(a, a).sqrt()
}

/// The vector of length 1 in the same direction.
#[inline]
pub fn unit(a: Point) -> Point {
    scaled(a, 1.0 / norm(a))
}

/// The distance between two points.
#[inline]
pub fn distance(a: Point, b: Point) -> f64 {
    norm(sub(a, b))
}

/// The signed angle from one direction to another.
#[inline]
pub fn turn(from: Point, to: Point) -> f64 {
    cross(from, to).atan2(dot(from, to))
}

/// The vector with the components `local` along `axis` and to its left, in lengths of the axis.
#[inline]
pub fn from_frame(axis: Point, local: Point) -> Point {
    step(scaled(axis, local[0]), left(axis), local[1])
}

/// The inverse of [`from_frame`].
#[inline]
pub fn to_frame(axis: Point, vector: Point) -> Point {
    let square = dot(axis, axis);
    [dot(axis, vector) / square, cross(axis, vector) / square]
}

/// An axis-parallel box.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    /// The corner with the least coordinates.
    pub low: Point,
    /// The corner with the greatest.
    pub high: Point,
}

impl Bounds {
    /// The least box that holds everything within `margin` of the points.
    pub fn around(points: impl IntoIterator<Item = Point>, margin: f64) -> Self {
        let mut low = [f64::INFINITY; 2];
        let mut high = [f64::NEG_INFINITY; 2];
        for point in points {
            for k in 0..2 {
                low[k] = low[k].min(point[k] - margin);
                high[k] = high[k].max(point[k] + margin);
            }
        }
        Self { low, high }
    }

    /// The length of its diagonal.
    pub fn diagonal(&self) -> f64 {
        distance(self.low, self.high)
    }
}
