//! Sectors whose rays are circular arcs.
//!
//! A corner's functions are made for straight rays. Turning each point about the apex, so that the arcs fall on their
//! tangents, keeps them continuous across a curved interface and zero on a curved held face. What that leaves for the
//! polynomials is one power of r smoother than the corner itself.

use pufem_lanes::ROW;
use pufem_mesh::{Matrix, Point};
use pufem_wedge::Places;

/// How far an arc of this curvature has strayed from its tangent at the distance `r`, in radians.
pub(crate) fn stray(curvature: f64, r: f64) -> f64 {
    (0.5 * curvature * r).clamp(-1.0, 1.0).asin()
}

/// A sector between two arcs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bend {
    /// The angles of the arcs' tangents at the apex.
    pub limits: [f64; 2],
    /// Their curvatures, positive when they turn anticlockwise on the way out.
    pub curvatures: [f64; 2],
}

impl Bend {
    /// The distance within which the arcs neither turn back nor come near each other.
    pub fn range(&self) -> f64 {
        let [first, second] = self.curvatures;
        (1.2 / first.abs().max(second.abs())).min(1.2 * (self.limits[1] - self.limits[0]) / (first - second).abs())
    }

    /// Moves points into the straight sector. Returns the Jacobian at each, unless the sector was straight.
    pub fn straighten(&self, places: &mut Places) -> Option<Vec<Matrix>> {
        let Places { offsets: [x, y], angles } = places;
        let straighten = |i: usize| {
            let (offset, angle, jacobian) = self.straighten_one(Point::new(x[i], y[i]), angles[i]);
            (x[i], y[i], angles[i]) = (offset.x, offset.y, angle);
            jacobian
        };
        (self.curvatures != [0.0; 2]).then(|| (0..ROW).map(straighten).collect())
    }

    /// The offset and the angle in the straight sector, and the Jacobian of that offset.
    fn straighten_one(&self, offset: Point, angle: f64) -> (Point, f64, Matrix) {
        let r = offset.norm();
        if r == 0.0 {
            return (offset, angle, Matrix::identity());
        }
        let [first, second] = self.curvatures.map(|curvature| stray(curvature, r));
        let [first_rate, second_rate] = self.curvatures.map(|k| 0.5 * k / (1.0 - (0.5 * k * r).powi(2)).sqrt());
        let width = self.limits[1] - self.limits[0] + second - first;
        let (share, squeeze) = ((angle - self.limits[0] - first) / width, (second - first) / width);
        let turn = -first - share * (second - first);
        let by_radius = -(first_rate + share * (second_rate - first_rate)) * (1.0 - squeeze);
        let slope = (offset * by_radius - Point::new(-offset.y, offset.x) * (squeeze / r)) / r;
        let rotation = nalgebra::Rotation2::new(turn).into_inner();
        let turned = rotation * offset;
        (turned, angle + turn, rotation + Point::new(-turned.y, turned.x) * slope.transpose())
    }
}
