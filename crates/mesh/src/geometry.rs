//! The map from a reference cell to the plane.

use crate::{Curve, Matrix, Point, Shape, bounds_of, cross, distance_to_segment};
use std::sync::Arc;

/// One cell's map: linear or bilinear in its corners, plus its curve.
#[derive(Clone, Copy, Debug)]
pub struct Geometry<'a> {
    /// The shape.
    pub shape: Shape,
    pub(crate) points: [Point; 4],
    pub(crate) curve: Option<&'a Curve>,
}

impl Geometry<'_> {
    /// The corners, anticlockwise.
    #[inline]
    pub fn corners(&self) -> &[Point] {
        &self.points[..self.shape.corners()]
    }

    /// The two ends of a side.
    pub fn ends(&self, side: usize) -> [Point; 2] {
        [self.points[side], self.points[self.shape.next(side)]]
    }

    /// The coefficient of the product of the reference coordinates.
    #[inline]
    fn twist(&self) -> Point {
        let [a, b, c, d] = self.points;
        if self.shape == Shape::Quad { (c - d) - (b - a) } else { Point::zeros() }
    }

    /// The Jacobian of the map without its curve.
    #[inline]
    pub fn straight_jacobian(&self, at: Point) -> Matrix {
        let (first, twist) = (self.points[0], self.twist());
        let last = self.points[self.shape.corners() - 1];
        Matrix::from_columns(&[self.points[1] - first + twist * at.y, last - first + twist * at.x])
    }

    /// Whether the cell has a curve.
    #[inline]
    pub fn is_curved(&self) -> bool {
        self.curve.is_some()
    }

    /// Whether the Jacobian is constant, to the rounding of the corners.
    #[inline]
    pub fn is_affine(&self) -> bool {
        let size = (self.points[2] - self.points[0]).amax();
        let rounding = 4.0 * f64::EPSILON * (self.points[0].amax() + size);
        self.curve.is_none() && self.twist().amax() <= rounding.min(1e-12 * size)
    }

    /// Whether a side lies on its chord, to the digits that mesh files usually hold.
    pub fn is_straight(&self, side: usize) -> bool {
        let [a, b] = self.ends(side);
        let flat = |term: &Point| cross(*term, b - a).abs() <= 1e-7 * (b - a).norm_squared();
        self.curve.is_none_or(|curve| curve.side_terms(side).iter().all(flat))
    }

    /// The largest distance between corners.
    pub fn diameter(&self) -> f64 {
        let corners = self.corners();
        let pairs = (0..corners.len()).flat_map(|i| (0..i).map(move |j| (corners[i] - corners[j]).norm_squared()));
        pairs.fold(0.0, f64::max).sqrt()
    }

    /// The mean of the corners.
    #[inline]
    pub fn center(&self) -> Point {
        self.corners().iter().sum::<Point>() / self.shape.corners() as f64
    }

    /// The lowest and the highest corner of a box that holds the cell.
    pub fn bounds(&self) -> [Point; 2] {
        let margin = Point::repeat(self.curve.map_or(0.0, |curve| 0.5 * curve.spectrum().iter().sum::<f64>()));
        let [low, high] = bounds_of(self.corners().iter().copied());
        [low - margin, high + margin]
    }

    /// The distance from a point to the cell with straight sides; zero inside.
    pub fn distance(&self, point: Point) -> f64 {
        let sides = (0..self.shape.corners()).map(|side| self.ends(side));
        if sides.clone().all(|[a, b]| cross(b - a, point - a) >= 0.0) {
            return 0.0;
        }
        sides.map(|[a, b]| distance_to_segment(point, a, b)).fold(f64::INFINITY, f64::min)
    }

    /// Calls `visit` with the displacement from `corner`, and the Jacobian, at each reference step from that corner.
    /// No digits are lost however small the step.
    #[inline]
    pub fn map_steps(&self, corner: usize, steps: &[Point], mut visit: impl FnMut(Point, Matrix)) {
        let start = self.shape.corner(corner);
        let (jacobian, twist) = (self.straight_jacobian(start), self.twist());
        let straight = |step: &Point| {
            let change = Matrix::from_columns(&[twist * step.y, twist * step.x]);
            (jacobian * step + twist * (step.x * step.y), jacobian + change)
        };
        let Some(curve) = self.curve else {
            return steps.iter().map(straight).for_each(|(offset, jacobian)| visit(offset, jacobian));
        };
        let departures = curve.at(&steps.iter().map(|step| start + step).chain([start]).collect::<Vec<_>>());
        let slope_at_start = departures[steps.len()].1;
        for (step, &(departure, slope)) in steps.iter().zip(&departures) {
            let departure = if step.amax() < 1e-5 { (slope + slope_at_start) * step / 2.0 } else { departure };
            let (offset, jacobian) = straight(step);
            visit(offset + departure, jacobian + slope);
        }
    }

    /// The position and the Jacobian at a reference point.
    pub fn point(&self, reference: Point) -> (Point, Matrix) {
        let mut mapped = Default::default();
        self.map_steps(0, &[reference], |offset, jacobian| mapped = (self.points[0] + offset, jacobian));
        mapped
    }

    /// The position and the Jacobian at each reference point.
    pub fn map(&self, points: &[Point]) -> Vec<(Point, Matrix)> {
        let mut mapped = Vec::with_capacity(points.len());
        self.map_steps(0, points, |offset, jacobian| mapped.push((self.points[0] + offset, jacobian)));
        mapped
    }

    /// The position and the tangent (by `t`) a fraction `t` along a side.
    pub fn on_side(&self, side: usize, t: f64) -> (Point, Point) {
        let [a, b] = self.ends(side);
        let (mut at, mut tangent) = (a + (b - a) * t, b - a);
        if let Some(curve) = self.curve.filter(|curve| curve.side_terms(side).iter().any(|t| *t != Point::zeros())) {
            let (departure, slope) = curve.at(&[self.shape.on_side(side, t)])[0];
            at += departure;
            tangent += slope * (self.shape.on_side(side, 1.0) - self.shape.corner(side));
        }
        (at, tangent)
    }

    /// The fraction along a side that is nearest to a point.
    pub fn nearest_on_side(&self, side: usize, point: Point) -> f64 {
        let mut t = 0.5;
        for _ in 0..if self.is_curved() { 20 } else { 1 } {
            let (at, tangent) = self.on_side(side, t);
            t = (t + (point - at).dot(&tangent) / tangent.norm_squared()).clamp(0.0, 1.0);
        }
        t
    }

    /// The reference points of displacements from corner 0, by Newton's method. Far outside the cell they are rough.
    pub fn invert(&self, offsets: &[Point]) -> Vec<Point> {
        let mut found = vec![self.shape.center(); offsets.len()];
        for _ in 0..if self.is_affine() { 1 } else { 30 } {
            let (mut steps, mut largest) = (Vec::with_capacity(found.len()), 0.0_f64);
            self.map_steps(0, &found, |offset, jacobian| {
                steps.push(jacobian.try_inverse().unwrap_or_default() * (offsets[steps.len()] - offset));
            });
            for (at, step) in found.iter_mut().zip(steps) {
                *at = (*at + step).map(|c| c.clamp(-0.5, 1.5));
                largest = largest.max(step.amax());
            }
            if largest < 1e-9 {
                break;
            }
        }
        found
    }

    /// The area.
    pub fn area(&self) -> f64 {
        let side_term = |side| {
            let Some(curve) = self.curve else {
                let [a, b] = self.ends(side);
                return cross(a - self.points[0], b - a);
            };
            let rule = pufem_quad::gauss_legendre(curve.order());
            let points: Vec<Point> = rule.points.iter().map(|t| self.shape.on_side(side, t[0])).collect();
            let along = self.shape.on_side(side, 1.0) - self.shape.corner(side);
            let (mut sum, mut weights) = (0.0, rule.weights.iter());
            self.map_steps(0, &points, |at, jacobian| {
                sum += weights.next().unwrap_or(&0.0) * cross(at, jacobian * along)
            });
            sum
        };
        (0..self.shape.corners()).map(side_term).sum::<f64>() / 2.0
    }

    /// The least and the greatest Jacobian determinant, from samples.
    pub fn determinant_range(&self) -> [f64; 2] {
        let n = self.curve.map_or(1, |curve| curve.order().min(4) + 1);
        let grid = (0..=n).flat_map(|i| (0..=n).map(move |j| (i, j)));
        let inside = grid.filter(|(i, j)| self.shape == Shape::Quad || i + j <= n);
        let points: Vec<Point> = inside.map(|(i, j)| Point::new(i as f64, j as f64) / n as f64).collect();
        let mut range = [f64::INFINITY, f64::NEG_INFINITY];
        self.map_steps(0, &points, |_, jacobian| {
            range = [range[0].min(jacobian.determinant()), range[1].max(jacobian.determinant())];
        });
        range
    }

    /// The degree of the map, leaving out terms below this fraction of the cell size.
    pub fn degree(&self, tolerance: f64) -> usize {
        let significant = |curve: &Curve| curve.spectrum().iter().rposition(|&sum| sum > tolerance * self.diameter());
        self.curve.and_then(significant).unwrap_or(1)
    }

    /// The degree of a polynomial that follows the inverse map to this tolerance, less one.
    pub fn inverse_degree(&self, tolerance: f64) -> usize {
        if self.is_affine() {
            return 0;
        }
        // The inverse is singular where a linear determinant would vanish; rho is that point's Bernstein ellipse.
        let [low, high] = self.determinant_range().map(f64::abs);
        let pole = (high + low) / (high - low).abs().max(1e-16 * high);
        let rho = pole + (pole * pole - 1.0).max(0.0).sqrt();
        ((-tolerance.ln() / rho.ln()).ceil().min(24.0) as usize).max(self.degree(tolerance))
    }

    /// The curve of the part of this cell that has these reference corners, at `times` the cell's order. Once is exact
    /// along the cell's sides and within a triangle; within a quadrilateral it takes twice.
    pub(crate) fn curve_of_part(&self, corners: &[Point], times: usize) -> Option<Arc<Curve>> {
        let curve = self.curve?;
        let shape = if corners.len() == 3 { Shape::Triangle } else { Shape::Quad };
        Curve::fit(shape, times * curve.order(), self.diameter(), |nodes| {
            let inside: Vec<Point> = nodes.iter().map(|&node| shape.blend(node, corners)).collect();
            inside.iter().zip(curve.at(&inside)).map(|(at, bent)| bent.0 + self.twist() * (at.x * at.y)).collect()
        })
    }
}
