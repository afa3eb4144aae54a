//! Named rules on the unit simplex. [`crate::triangle`] and [`crate::tetrahedron`] are as cheap or cheaper, save for
//! Dunavant's rule of degree 3, which pays for it with a negative weight.

use crate::vector::{determinant, step};
use crate::{Error, Rule, tensor, triangle};
use std::array::from_fn;

/// Dunavant's rule of degree 1 to 6 on the unit triangle. The rule of degree 3 has a negative weight.
///
/// # Errors
/// For any other degree.
pub fn dunavant(degree: usize) -> Result<Rule<2>, Error> {
    match degree {
        // Witherden and Vincent's tables hold the same rules, to more digits than the original.
        1 | 2 | 4 | 5 | 6 => Ok(triangle(degree).clone()),
        3 => {
            let points = vec![[1.0 / 3.0; 2], [0.2, 0.2], [0.6, 0.2], [0.2, 0.6]];
            Ok(Rule { points, weights: [-27.0, 25.0, 25.0, 25.0].map(|w| w / 96.0).to_vec() })
        }
        _ => Err(Error::Argument(format!("Dunavant's rules are here for degrees 1 to 6, not {degree}"))),
    }
}

/// Lyness and Jespersen's positive, interior rule of degree 4 or 6 on the unit triangle. Dunavant's are the same.
///
/// # Errors
/// For any other degree.
pub fn lyness_jespersen(degree: usize) -> Result<Rule<2>, Error> {
    match degree {
        4 | 6 => dunavant(degree),
        _ => Err(Error::Argument(format!("the Lyness-Jespersen rules have degree 4 or 6, not {degree}"))),
    }
}

/// The unit triangle cut into three quadrilaterals at its centroid, with `n` by `n` Gauss points in each.
///
/// The degree is 2n - 2, or 1 for n = 1.
pub fn three_quadrilaterals(n: usize) -> Rule<2> {
    split_at_centroid(n)
}

/// The unit tetrahedron cut into four hexahedra at its centroid, with `n`³ Gauss points in each.
///
/// The degree is 2n - 3. With n = 1 the rule misses 4.5% of the volume.
pub fn four_hexahedra(n: usize) -> Rule<3> {
    split_at_centroid(n)
}

/// Each vertex owns a multilinear box. A corner of it is the centroid of that vertex and a subset of the others.
fn split_at_centroid<const D: usize>(n: usize) -> Rule<D> {
    let vertex = |k: usize| -> [f64; D] { from_fn(|i| f64::from(k % (D + 1) == i + 1)) };
    let place = |owner: usize, u: [f64; D]| {
        (0..1usize << D).fold([0.0; D], |x, subset| {
            let holds = |i: usize| subset >> i & 1 == 1;
            let blend: f64 = (0..D).map(|i| if holds(i) { u[i] } else { 1.0 - u[i] }).product();
            let sum = (0..D).filter(|&i| holds(i)).fold(vertex(owner), |sum, i| step(sum, 1.0, vertex(owner + 1 + i)));
            step(x, blend / f64::from(subset.count_ones() + 1), sum)
        })
    };
    let in_box = |owner: usize, (u, weight): ([f64; D], f64)| {
        // The map is linear along each axis, so the chord across the box is the derivative.
        let end = |axis: usize, t: f64| place(owner, from_fn(|i| if i == axis { t } else { u[i] }));
        let chords = (0..D).map(|axis| step(end(axis, 1.0), -1.0, end(axis, 0.0)));
        let frame: Vec<_> = std::iter::once([0.0; D]).chain(chords).collect();
        (place(owner, u), weight * determinant(&frame).abs())
    };
    let cube = tensor(n);
    (0..=D).flat_map(|owner| cube.iter().map(move |node| in_box(owner, node))).collect()
}
