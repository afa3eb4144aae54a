//! Cutting a shape into cones whose apex is the singular point, or the nearest point to it.
//!
//! No cone reaches outside the shape, so all weights are positive and nothing cancels.

use crate::Shape;
use crate::vector::{cross, cycle, diameter, distance, dot, lerp, norm, normal, resize, step, sub, unit};

pub(crate) struct Cone<const D: usize> {
    /// The apex, in the shape's coordinates.
    pub(crate) apex: [f64; D],
    /// The apex, measured from the singular point.
    pub(crate) offset: [f64; D],
    /// The edge or face opposite the apex, measured from the apex.
    pub(crate) base: Vec<[f64; D]>,
    pub(crate) height: f64,
}

impl<const D: usize> Cone<D> {
    pub(crate) fn is_singular(&self) -> bool {
        self.offset == [0.0; D]
    }
}

pub(crate) fn cones<const D: usize>(shape: &Shape<D>, singular: [f64; D]) -> Vec<Cone<D>> {
    // Polyhedra are convex. A polygon stays whole if the point sees all of it.
    if D == 3 || sees_all(&shape.facets, singular) {
        return cones_of_cell(&shape.facets, singular);
    }
    let edges = |triangle: &Vec<[f64; D]>| cycle(triangle).map(|(a, b)| vec![a, b]).collect::<Vec<_>>();
    shape.simplices.iter().flat_map(|triangle| cones_of_cell(&edges(triangle), singular)).collect()
}

fn sees_all<const D: usize>(facets: &[Vec<[f64; D]>], point: [f64; D]) -> bool {
    facets.iter().all(|facet| height(facet, point) >= -slack(facet))
}

/// How far `point` is behind the facet.
fn height<const D: usize>(facet: &[[f64; D]], point: [f64; D]) -> f64 {
    dot(unit(normal(facet)), sub(closest(facet.iter().copied(), point), point))
}

/// A point this close to a facet is taken to lie on it: (0.3, 0.7) is meant to be on the line x + y = 1.
fn slack<const D: usize>(facet: &[[f64; D]]) -> f64 {
    let across = unit(normal(facet)).map(f64::abs);
    let reach = facet.iter().map(|vertex| dot(across, vertex.map(f64::abs))).fold(0.0, f64::max);
    2.0 * f64::EPSILON * (reach + diameter(facet))
}

fn cones_of_cell<const D: usize>(facets: &[Vec<[f64; D]>], singular: [f64; D]) -> Vec<Cone<D>> {
    // Working from the nearest vertex keeps the digits both of a far shape and of a far point.
    let anchor = closest(facets.iter().flatten().copied(), singular);
    let from = |facet: &[[f64; D]], origin| facet.iter().map(|&vertex| sub(vertex, origin)).collect::<Vec<_>>();
    let local: Vec<_> = facets.iter().map(|facet| from(facet, anchor)).collect();
    let (point, inside) = (sub(singular, anchor), sees_all(facets, singular));
    let apex = if inside { point } else { foot(&local, point) };
    let cone = |(facet, local): (&Vec<[f64; D]>, &Vec<[f64; D]>)| {
        let height = height(local, apex);
        (height > slack(if inside { facet } else { local })).then(|| Cone {
            apex: if inside { singular } else { step(anchor, 1.0, apex) },
            offset: sub(apex, point),
            base: from(local, apex),
            height,
        })
    };
    facets.iter().zip(&local).filter_map(cone).collect()
}

pub(crate) fn closest<const D: usize>(candidates: impl Iterator<Item = [f64; D]>, point: [f64; D]) -> [f64; D] {
    candidates.min_by(|a, b| distance(*a, point).total_cmp(&distance(*b, point))).unwrap_or([f64::INFINITY; D])
}

/// The point of these facets nearest to `point`, or a vertex or edge point nearly as near, which saves slivers.
pub(crate) fn foot<const D: usize>(facets: &[Vec<[f64; D]>], point: [f64; D]) -> [f64; D] {
    let on_edge = |(a, b): ([f64; D], [f64; D])| {
        let (a, b) = if distance(a, point) <= distance(b, point) { (a, b) } else { (b, a) };
        lerp(a, b, (dot(sub(point, a), sub(b, a)) / dot(sub(b, a), sub(b, a))).clamp(0.0, 1.0))
    };
    let on_face = |face: &Vec<[f64; D]>| {
        let (up, start): ([f64; 3], _) = (resize(unit(normal(face))), closest(face.iter().copied(), point));
        let along = unit(sub(face[1], face[0]));
        let axes = [along, resize(cross(up, resize(along)))];
        let projected = axes.into_iter().fold(start, |x, axis| step(x, dot(axis, sub(point, start)), axis));
        cycle(face).all(|(a, b)| dot(up, cross(sub(b, a), sub(projected, a))) > 0.0).then_some(projected)
    };
    let candidates = [
        closest(facets.iter().flatten().copied(), point),
        closest(facets.iter().flat_map(|facet| cycle(facet).map(on_edge)), point),
        closest(facets.iter().filter(|facet| facet.len() > 2).filter_map(on_face), point),
    ];
    let nearest = closest(candidates.into_iter(), point);
    candidates.into_iter().find(|&x| distance(x, nearest) <= 0.6 * distance(nearest, point)).unwrap_or(nearest)
}

/// Cuts a cone's base at the feet of the perpendiculars from the apex, into segments or triangles that each start at
/// their nearest point, and whose last edge does too.
pub(crate) fn fan<const D: usize>(base: &[[f64; D]]) -> Vec<Vec<[f64; D]>> {
    let centre = foot(&[base.to_vec()], [0.0; D]);
    if let [a, b] = *base {
        return [a, b].into_iter().filter(|&end| end != centre).map(|end| vec![centre, end]).collect();
    }
    let clear_of_centre = |&(a, b): &([f64; D], [f64; D])| {
        let (near, length) = (closest([a, b].into_iter(), centre), distance(a, b));
        norm(cross(sub(b, a), sub(centre, near))) / length > 2.0 * f64::EPSILON * (norm(near) + distance(near, centre))
    };
    let halves = cycle(base).filter(clear_of_centre).flat_map(|(a, b)| fan(&[a, b]));
    halves.map(|half| vec![centre, half[0], half[1]]).collect()
}
