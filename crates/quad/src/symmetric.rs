//! The rules of choice on the unit triangle and tetrahedron.

use crate::cache::Cache;
use crate::vector::resize;
use crate::{Rule, gauss_jacobi, gauss_legendre};
use fenris_quadrature::polyquad;

/// A rule of at least this degree on the triangle (0, 0), (1, 0), (0, 1), with positive weights and interior points.
///
/// To degree 20 it is a symmetric rule of Witherden and Vincent, and beyond that a collapsed Gauss rule.
/// Up to degree 128 a lookup takes no lock.
pub fn triangle(degree: usize) -> &'static Rule<2> {
    static RULES: Cache<2> = Cache::new();
    RULES.get(degree, |degree| tabulated(degree, polyquad::triangle).unwrap_or_else(|| collapsed(degree)))
}

/// The same as [`triangle`] on the unit tetrahedron. The symmetric rules go to degree 10.
pub fn tetrahedron(degree: usize) -> &'static Rule<3> {
    static RULES: Cache<3> = Cache::new();
    RULES.get(degree, |degree| tabulated(degree, polyquad::tetrahedron).unwrap_or_else(|| collapsed(degree)))
}

/// [`triangle`] or [`tetrahedron`], by the dimension.
pub(crate) fn simplex<const D: usize>(degree: usize) -> Rule<D> {
    if D == 2 {
        triangle(degree).iter().map(|(point, weight)| (resize(point), weight)).collect()
    } else {
        tetrahedron(degree).iter().map(|(point, weight)| (resize(point), weight)).collect()
    }
}

/// The first table of at least this degree with no point on the boundary, moved from [-1, 1] to [0, 1].
fn tabulated<const D: usize, E>(
    degree: usize,
    table: fn(usize) -> Result<fenris_quadrature::Rule<D>, E>,
) -> Option<Rule<D>> {
    let interior = |point: &[f64; D]| point.iter().fold(1.0 - point.iter().sum::<f64>(), |a, &b| a.min(b)) > 1e-6;
    (degree.max(1)..)
        .map_while(|degree| table(degree).ok())
        .map(|(weights, points)| {
            let points = points.into_iter().map(|point| point.map(|x| 0.5 * (x + 1.0)));
            points.zip(weights.into_iter().map(|w| w / f64::from(1 << D))).collect::<Rule<D>>()
        })
        .find(|rule| rule.points.iter().all(interior))
}

/// Stroud's conical product: each further axis is a cone over the simplex so far.
fn collapsed<const D: usize>(degree: usize) -> Rule<D> {
    let n = degree / 2 + 1;
    let edge = gauss_legendre(n).iter().map(|([t], w)| (std::array::from_fn(|i| if i == 0 { t } else { 0.0 }), w));
    (1..D).fold(edge.collect(), |base: Rule<D>, axis| {
        let radial = gauss_jacobi(n, axis as f64).expect("n and the power are in range");
        let layer = |([t], w): ([f64; 1], f64)| {
            base.iter().map(move |(p, v)| (std::array::from_fn(|i| if i == axis { 1.0 - t } else { t * p[i] }), w * v))
        };
        radial.iter().flat_map(layer).collect()
    })
}
