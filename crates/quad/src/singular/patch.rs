//! The angular part of a cone's rule: product Gauss points on a piece of its base.

use super::cone::closest;
use crate::gauss_legendre;
use crate::vector::{cross, distance, dot, lerp, norm, step, sub};

/// A segment, triangle or quadrilateral, swept by lines from `corners[0..2]` to `corners[2..4]`.
#[derive(Clone, Copy)]
pub(super) struct Patch<const D: usize> {
    pub(super) corners: [[f64; D]; 4],
    /// Whether the points crowd towards the apex by a sinh map.
    pub(super) graded: bool,
}

/// The value at `[along, across]` of what is given at a patch's corners.
pub(super) fn blend<const N: usize>([a, b, c, d]: [[f64; N]; 4], [along, across]: [f64; 2]) -> [f64; N] {
    lerp(lerp(a, b, across), lerp(c, d, across), along)
}

impl<const D: usize> Patch<D> {
    /// The sweep starts at the first vertex.
    pub(super) fn new(vertices: &[[f64; D]], graded: bool) -> Self {
        let order = match vertices.len() {
            2 => [0, 0, 1, 1],
            3 => [0, 0, 1, 2],
            _ => [0, 1, 3, 2],
        };
        Self { corners: order.map(|i| vertices[i]), graded }
    }

    /// A cone's whole base, swept from the vertex nearest the apex.
    pub(super) fn whole(base: &[[f64; D]], graded: bool) -> Self {
        let (nearest, mut vertices) = (closest(base.iter().copied(), [0.0; D]), base.to_vec());
        vertices.rotate_left(base.iter().position(|&vertex| vertex == nearest).unwrap_or(0));
        Self::new(&vertices, graded)
    }

    /// Places for [`blend`], with weights that sum to the length or area. A segment has no points across.
    pub(super) fn nodes(&self, [along, across]: [usize; 2]) -> Vec<([f64; 2], f64)> {
        let [a, b, c, d] = self.corners;
        if D == 2 {
            return self.line(a, c, along).map(|(s, w)| ([s, 0.0], w * distance(a, c))).collect();
        }
        let jacobians = [(a, c, a, b), (b, d, a, b), (a, c, c, d), (b, d, c, d)]
            .map(|(from, to, left, right)| [norm(cross(sub(to, from), sub(right, left)))]);
        let sweep = |(t, v): (f64, f64)| {
            self.line(lerp(a, b, t), lerp(c, d, t), along)
                .map(move |(s, w)| ([s, t], v * w * blend(jacobians, [s, t])[0]))
        };
        self.line(c, d, across).flat_map(sweep).collect()
    }

    /// A rule on [0, 1] for the segment. When graded, the distance from the foot of the apex's perpendicular is
    /// h sinh(s), so the distance from the apex is h cosh(s), which has no zero near the real axis however small h is.
    fn line(&self, from: [f64; D], to: [f64; D], n: usize) -> impl Iterator<Item = (f64, f64)> + use<D> {
        let (edge, graded) = (sub(to, from), self.graded);
        let foot = -dot(from, edge) / dot(edge, edge);
        let h = norm(step(from, foot, edge)).max(f64::EPSILON * norm(from)) / norm(edge);
        let start = (-foot / h).asinh();
        let range = (((1.0 - foot) / h).asinh() - start).max(1e-3);
        let rise = move |x: f64| 2.0 * (start + 0.5 * range * x).cosh() * (0.5 * range * x).sinh();
        let total = rise(1.0);
        let place = move |x: f64, w: f64| (rise(x) / total, w * range * (start + range * x).cosh() / total);
        gauss_legendre(n).iter().map(move |([x], w)| if graded { place(x, w) } else { (x, w) })
    }
}
