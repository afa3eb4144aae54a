//! Arithmetic on points in two and three dimensions.

use std::array::from_fn;

pub(crate) fn sub<const D: usize>(a: [f64; D], b: [f64; D]) -> [f64; D] {
    from_fn(|i| a[i] - b[i])
}

/// a + factor b
pub(crate) fn step<const D: usize>(a: [f64; D], factor: f64, b: [f64; D]) -> [f64; D] {
    from_fn(|i| a[i] + factor * b[i])
}

pub(crate) fn lerp<const D: usize>(a: [f64; D], b: [f64; D], t: f64) -> [f64; D] {
    step(a, t, sub(b, a))
}

pub(crate) fn dot<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    (0..D).map(|i| a[i] * b[i]).sum()
}

pub(crate) fn norm<const D: usize>(a: [f64; D]) -> f64 {
    dot(a, a).sqrt()
}

pub(crate) fn distance<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    norm(sub(a, b))
}

pub(crate) fn unit<const D: usize>(a: [f64; D]) -> [f64; D] {
    let length = norm(a);
    a.map(|x| x / length)
}

/// The largest absolute component.
pub(crate) fn largest<const D: usize>(a: [f64; D]) -> f64 {
    a.iter().fold(0.0, |most, x| x.abs().max(most))
}

pub(crate) fn mean<const D: usize>(points: &[[f64; D]]) -> [f64; D] {
    from_fn(|i| points.iter().map(|point| point[i]).sum::<f64>() / points.len() as f64)
}

pub(crate) fn diameter<const D: usize>(points: &[[f64; D]]) -> f64 {
    points.iter().flat_map(|&a| points.iter().map(move |&b| distance(a, b))).fold(0.0, f64::max)
}

/// Pads with zeros or truncates.
pub(crate) fn resize<const D: usize, const E: usize>(a: [f64; D]) -> [f64; E] {
    from_fn(|i| a.get(i).copied().unwrap_or(0.0))
}

/// The cross product, by Kahan's difference of products, which stays accurate for nearly parallel vectors.
pub(crate) fn cross<const D: usize>(a: [f64; D], b: [f64; D]) -> [f64; 3] {
    let (a, b): ([f64; 3], [f64; 3]) = (resize(a), resize(b));
    [(1, 2), (2, 0), (0, 1)].map(|(i, j)| {
        let product = a[j] * b[i];
        a[i].mul_add(b[j], -product) - a[j].mul_add(b[i], -product)
    })
}

/// The signed measure of the parallelotope spanned from the first of D + 1 points to the others.
pub(crate) fn determinant<const D: usize>(points: &[[f64; D]]) -> f64 {
    let edge = |i: usize| sub(points[i], points[0]);
    dot(cross(edge(1), edge(2)), if D == 2 { [0.0, 0.0, 1.0] } else { resize(edge(3)) })
}

/// A parallelotope's measure over that of the simplex on the same edges.
pub(crate) fn simplices_per_box<const D: usize>() -> f64 {
    if D == 2 { 2.0 } else { 6.0 }
}

/// The outward normal of an anticlockwise edge or face. Its length is the edge's, or twice the face's area.
pub(crate) fn normal<const D: usize>(facet: &[[f64; D]]) -> [f64; D] {
    match *facet {
        [a, b] => resize([b[1] - a[1], a[0] - b[0]]),
        [a, b, c] => resize(cross(sub(b, a), sub(c, a))),
        _ => resize(cross(sub(facet[2], facet[0]), sub(facet[3], facet[1]))),
    }
}

/// Each item with the next, and the last with the first.
pub(crate) fn cycle<T: Copy>(items: &[T]) -> impl Iterator<Item = (T, T)> + '_ {
    (0..items.len()).map(|i| (items[i], items[(i + 1) % items.len()]))
}

/// All points with whole coordinates below `n`. The first coordinate changes fastest.
pub(crate) fn lattice<const D: usize>(n: usize) -> impl Iterator<Item = [usize; D]> {
    (0..n.pow(D as u32)).map(move |code| from_fn(|axis| code / n.pow(axis as u32) % n))
}
