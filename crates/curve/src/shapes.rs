//! Polylines, arcs, circles and ellipses as chains of curves.

use crate::plane::{distance, step, sub, turn};
use crate::{Bend, Curve, FollowFault, Point, follow};
use std::f64::consts::{FRAC_PI_2, TAU};

/// More spans than an ellipse of any proportions needs.
const ELLIPSE_SPANS: usize = 4000;

/// The segments between successive points.
pub fn polyline(points: &[Point]) -> Vec<Curve> {
    points.windows(2).map(|pair| Curve::segment(pair[0], pair[1])).collect()
}

/// The arc between two points that turns by `sweep`, less than a full turn, in equal parts of at most a quarter turn.
pub fn arc(start: Point, end: Point, sweep: f64) -> Vec<Curve> {
    let whole = Curve { start, end, bend: Bend::arc(sweep) };
    let count = (sweep.abs() / FRAC_PI_2 - 1e-6).ceil().max(1.0);
    (0..count as u32).map(f64::from).map(|k| whole.part(k / count, (k + 1.0) / count)).collect()
}

/// The arc from `start` through `through` to `end`; none if the three are in line with `through` beyond an end.
pub fn arc_through(start: Point, through: Point, end: Point) -> Option<Vec<Curve>> {
    // The inscribed angle.
    let sweep = 2.0 * turn(sub(through, start), sub(end, through));
    let is_apart = distance(start, through).min(distance(through, end)) > 1e-9 * distance(start, end);
    (is_apart && sweep.abs() < TAU - 1e-6).then(|| arc(start, end, sweep))
}

/// Four quarter arcs, anticlockwise from the angle 0.
pub fn circle([x, y]: Point, radius: f64) -> Vec<Curve> {
    let starts = [[x + radius, y], [x, y + radius], [x - radius, y], [x, y - radius]];
    (0..4).map(|k| Curve { start: starts[k], end: starts[(k + 1) % 4], bend: Bend::Arc(FRAC_PI_2) }).collect()
}

/// The points `center + cos(t) axes[0] + sin(t) axes[1]`.
#[derive(Clone, Copy, Debug)]
pub struct Ellipse {
    /// The centre.
    pub center: Point,
    /// Two conjugate half diameters, such as the half axes.
    pub axes: [Point; 2],
}

impl Ellipse {
    /// The point with the parameter `t`, in degrees so that quarter turns are exact.
    fn at(&self, degrees: f64) -> Point {
        let quarters = (degrees / 90.0).round();
        let (sin, cos) = (degrees - 90.0 * quarters).to_radians().sin_cos();
        let [x, y] = [[cos, sin], [-sin, cos], [-cos, -sin], [sin, -cos]][quarters.rem_euclid(4.0) as usize % 4];
        step(step([0.0; 2], self.axes[0], x), self.axes[1], y)
    }

    /// The chain from the parameter `from` through `sweep`, both in degrees. A circle gives arcs.
    pub fn chain(&self, from: f64, sweep: f64) -> Result<Vec<Curve>, FollowFault> {
        let count = (sweep.abs() / 90.0 - 1e-6).ceil().clamp(1.0, 4.0);
        let knots: Vec<f64> = (0..=count as u32).map(|k| from + sweep * f64::from(k) / count).collect();
        let mut chain = match self.orientation_as_circle() {
            Some(sign) => {
                let bend = Bend::arc(sign * (sweep / count).to_radians());
                let part = |pair: &[f64]| Curve { start: self.at(pair[0]), end: self.at(pair[1]), bend: bend.clone() };
                knots.windows(2).map(part).collect()
            }
            None => follow(|t| self.at(t), &knots, ELLIPSE_SPANS)?,
        };
        if let (360.0, [first, .., last]) = (sweep.abs(), &mut chain[..]) {
            last.end = first.start;
        }
        Ok(chain.iter().map(|curve| curve.measured_from(sub([0.0; 2], self.center))).collect())
    }

    /// Whether it is a circle.
    pub fn is_circle(&self) -> bool {
        self.orientation_as_circle().is_some()
    }

    /// 1 if it is a circle that runs anticlockwise, and -1 if clockwise.
    fn orientation_as_circle(&self) -> Option<f64> {
        let [[x, y], second] = self.axes;
        [1.0, -1.0].into_iter().find(|sign| distance(second, [-sign * y, sign * x]) <= 1e-13 * x.hypot(y))
    }
}
