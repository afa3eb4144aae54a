//! The reference cells.

use crate::Point;

/// The shape of a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    /// The reference cell is (0, 0), (1, 0), (0, 1).
    Triangle,
    /// The reference cell is the unit square.
    Quad,
}

impl Shape {
    /// The number of corners, and of sides. Side `i` runs from corner `i` to the next.
    #[inline]
    pub fn corners(self) -> usize {
        3 + self as usize
    }

    /// The corner after corner `i`, anticlockwise.
    #[inline]
    pub fn next(self, i: usize) -> usize {
        if i + 1 == self.corners() { 0 } else { i + 1 }
    }

    /// The corner before corner `i`.
    #[inline]
    pub fn previous(self, i: usize) -> usize {
        if i == 0 { self.corners() - 1 } else { i - 1 }
    }

    /// Corner `i` of the reference cell.
    #[inline]
    pub fn corner(self, i: usize) -> Point {
        match (self, i) {
            (_, 0) => Point::new(0.0, 0.0),
            (_, 1) => Point::new(1.0, 0.0),
            (Self::Quad, 2) => Point::new(1.0, 1.0),
            _ => Point::new(0.0, 1.0),
        }
    }

    /// The reference point a fraction `t` along a side.
    pub fn on_side(self, side: usize, t: f64) -> Point {
        self.corner(side) + (self.corner(self.next(side)) - self.corner(side)) * t
    }

    /// The centroid of the reference cell.
    pub fn center(self) -> Point {
        Point::repeat(if self == Self::Quad { 0.5 } else { 1.0 / 3.0 })
    }

    /// Whether a reference point lies in the closed cell.
    pub fn contains(self, at: Point) -> bool {
        at.min() >= 0.0 && if self == Self::Quad { at.max() <= 1.0 } else { at.sum() <= 1.0 }
    }

    /// The image of a reference point in the straight cell with these corners.
    pub fn blend(self, at: Point, corners: &[Point]) -> Point {
        self.hats(at).iter().zip(corners).map(|(hat, corner)| corner * hat.0).sum()
    }

    /// The linear or bilinear function of each corner, and its reference gradient.
    #[inline]
    pub fn hats(self, at: Point) -> [(f64, Point); 4] {
        let (x, y) = (at.x, at.y);
        let hat = |value, dx, dy| (value, Point::new(dx, dy));
        match self {
            Self::Triangle => [hat(1.0 - x - y, -1.0, -1.0), hat(x, 1.0, 0.0), hat(y, 0.0, 1.0), hat(0.0, 0.0, 0.0)],
            Self::Quad => [
                hat((1.0 - x) * (1.0 - y), y - 1.0, x - 1.0),
                hat(x * (1.0 - y), 1.0 - y, -x),
                hat(x * y, y, x),
                hat((1.0 - x) * y, -y, 1.0 - x),
            ],
        }
    }
}
