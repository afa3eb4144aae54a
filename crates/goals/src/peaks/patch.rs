//! The trust region of a climb, and the quadratic that is fitted on it.

use crate::reader::{ON_SIDE, side_coordinates};
use pufem_mesh::{Matrix, Point, Shape};

/// A copy of the reference cell within it.
pub(super) struct Patch {
    shape: Shape,
    origin: Point,
    size: f64,
}

impl Patch {
    /// As nearly centred on a point as the cell allows.
    pub fn around(shape: Shape, at: Point, size: f64) -> Self {
        let origin = match shape {
            Shape::Quad => at.map(|coordinate| (coordinate - size / 2.0).clamp(0.0, 1.0 - size)),
            Shape::Triangle => {
                let floors = at.push(1.0 - at.sum()).map(|share| (share - size / 3.0).max(0.0));
                floors.xy() * ((1.0 - size) / floors.sum())
            }
        };
        Self { shape, origin, size }
    }

    /// Each corner followed by the middle of the side that starts there, and last the centre.
    pub fn nodes(&self) -> Vec<Point> {
        let rim = (0..self.shape.corners()).flat_map(|side| [0.0, 0.5].map(|t| self.shape.on_side(side, t)));
        rim.chain([self.shape.center()]).map(|node| self.origin + node * self.size).collect()
    }

    /// The tops of the quadratic through the heights at the nodes, along each side and within, with their heights.
    pub fn tops(&self, heights: &[f64]) -> Vec<(Point, f64)> {
        let (shape, h) = (self.shape, heights);
        let along = |side: usize| {
            let [a, m, b] = [2 * side, 2 * side + 1, 2 * shape.next(side)].map(|node| h[node]);
            let (slope, curvature) = (4.0 * m - 3.0 * a - b, 4.0 * (a - 2.0 * m + b));
            let t = if curvature < 0.0 { (-slope / curvature).clamp(0.0, 1.0) } else { f64::from(b > a) };
            (shape.on_side(side, t), a + t * (slope + t * curvature / 2.0))
        };
        let mut tops: Vec<(Point, f64)> = (0..shape.corners()).map(along).collect();
        // The height, the gradient and the second derivatives xx, yy and xy at one node.
        let (at, height, gradient, second) = match shape {
            Shape::Triangle => {
                let gradient = Point::new(4.0 * h[1] - 3.0 * h[0] - h[2], 4.0 * h[5] - 3.0 * h[0] - h[4]);
                let second = [h[0] - 2.0 * h[1] + h[2], h[0] - 2.0 * h[5] + h[4], h[0] - h[1] + h[3] - h[5]];
                (Point::zeros(), h[0], gradient, second)
            }
            Shape::Quad => {
                let second = [h[7] - 2.0 * h[8] + h[3], h[1] - 2.0 * h[8] + h[5], (h[0] - h[2] + h[4] - h[6]) / 4.0];
                (shape.center(), h[8], Point::new(h[3] - h[7], h[5] - h[1]), second)
            }
        };
        let hessian = Matrix::new(second[0], second[2], second[2], second[1]) * 4.0;
        if let Some(inverse) = hessian.try_inverse().filter(|_| hessian.m11 < 0.0 && hessian.determinant() > 0.0) {
            let step = -(inverse * gradient);
            tops.extend(shape.contains(at + step).then(|| (at + step, height + gradient.dot(&step) / 2.0)));
        }
        tops.into_iter().map(|(top, height)| (self.origin + top * self.size, height)).collect()
    }

    /// Whether a point is on a side of the patch that is not on a side of the cell, so that the top may lie beyond.
    pub fn confines(&self, at: Point) -> bool {
        let depth = |side: usize, at: Point| side_coordinates(self.shape, side, at).0;
        (0..self.shape.corners())
            .any(|side| depth(side, (at - self.origin) / self.size) < 1e-6 && depth(side, at) > ON_SIDE)
    }

    /// Whether it reaches a corner of the cell.
    pub fn touches(&self, corner: usize) -> bool {
        (self.origin - self.shape.corner(corner) * (1.0 - self.size)).amax() <= ON_SIDE
    }
}
