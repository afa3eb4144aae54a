//! The classical partition-of-unity enrichment: a singular function times the hat of each vertex near the corner.

use crate::samples::set_product;
use crate::singular::lowest_exponent;
use crate::{Demands, Functions, Local, Points, Polynomials, Reach, Role, Samples};
use nalgebra::DVector;
use pufem_lanes::{Columns, ROW, add_combination, vectorized, window};
use pufem_mesh::{Basis, Point};
use pufem_wedge::Jet;
use rustc_hash::FxHashMap;

/// Hat times function, less its interpolant, for a scalar field on uncut cells.
///
/// Subtracting the interpolant keeps the space, and keeps the matrix definite on fine meshes and at high order
/// (Babuska and Banerjee, "Stable generalized finite element method").
pub struct NodalEnrichment {
    reach: Reach,
    function: pufem_wedge::Functions,
    /// The enriched vertex copies, ascending, and the number of each.
    vertices: Vec<u32>,
    numbers: FxHashMap<u32, u32>,
    bases: FxHashMap<usize, &'static Basis>,
}

/// Far from the apex the difference of a function and its interpolant is rounding error, which must not act as a
/// shape function. This share of value times flux is added to its energy: enough to silence it, too little to see.
const NOISE: f64 = 3e-16;

impl NodalEnrichment {
    /// Enriches each vertex of `reach` within `radius` of the apex, the limit included, by the one `function`.
    pub fn new(base: &Polynomials, reach: Reach, function: pufem_wedge::Functions, radius: f64) -> Self {
        let domain = reach.domain();
        let distance = |copy: u32| (domain.vertex_points()[copy as usize] - reach.corner().at).norm();
        let near = |copy: &u32| reach.weight_of(*copy) > 0.0 && distance(*copy) <= radius * (1.0 + 1e-12);
        let enriched = |piece: usize| domain.copies(piece).vertices.iter().copied().filter(near);
        let mut vertices: Vec<u32> = reach.pieces().iter().flat_map(|&piece| enriched(piece)).collect();
        vertices.sort_unstable();
        vertices.dedup();
        let numbers = vertices.iter().copied().zip(0..).collect();
        let pieces = reach.pieces().iter().filter(|&&piece| enriched(piece).next().is_some());
        let bases = pieces.map(|&piece| (piece, base.basis(piece))).collect();
        Self { reach, function, vertices, numbers, bases }
    }

    /// The enriched vertex copies.
    pub fn vertices(&self) -> &[u32] {
        &self.vertices
    }

    /// The piece's enriched corners, each with its unknown's number.
    fn corners(&self, piece: usize) -> impl Iterator<Item = (usize, u32)> {
        let copies = self.reach.domain().copies(piece).vertices.iter().enumerate();
        copies.filter_map(|(corner, copy)| Some((corner, *self.numbers.get(copy)?)))
    }

    /// The function at the nodes of a piece's interpolation.
    fn nodal_values(&self, piece: usize, basis: &Basis) -> Vec<f64> {
        let geometry = self.reach.domain().pieces().geometry(piece);
        let corners: Vec<Point> = geometry.corners().iter().map(|corner| corner - self.reach.corner().at).collect();
        let nodes = basis.interpolation().nodes.iter();
        let offsets: Vec<Point> = nodes.map(|&node| geometry.shape.blend(node, &corners)).collect();
        let row = |first: usize| {
            let (row, mut jet): ([Point; ROW], _) = (window(&offsets, first), [Jet::ZERO]);
            let offsets = [0, 1].map(|axis| row.map(|offset| offset[axis]));
            let places = vectorized(
                #[inline(always)]
                || self.reach.places_at(piece, offsets),
            );
            self.function.evaluate(self.reach.sector(piece), &places, &mut jet);
            jet[0].value[0]
        };
        (0..offsets.len()).step_by(ROW).flat_map(row).collect()
    }
}

impl Functions for NodalEnrichment {
    fn roles(&self, roles: &mut Vec<Role>) {
        let (domain, exponent) = (self.reach.domain(), lowest_exponent(&self.function));
        let size = domain.pieces().geometry(self.reach.corner().fan[0].cell()).diameter();
        roles.extend(self.vertices.iter().map(|&copy| {
            let at = domain.vertex_points()[copy as usize];
            let distance = (at - self.reach.corner().at).norm().max(size);
            let noise = (NOISE * exponent * distance.powf(2.0 * exponent - 1.0) * size) as f32;
            Role { at: at.into(), degree: 1, private: false, redundant: true, noise }
        }));
    }

    fn list(&self, piece: usize, first: u32, local: &mut Local) {
        if self.bases.contains_key(&piece) {
            self.corners(piece).for_each(|(_, number)| local.push_scalar(first + number, 1, 1.0));
        }
    }

    fn demand(&self, piece: usize, demands: &mut Demands) {
        if self.bases.contains_key(&piece) {
            demands.singular.push(self.reach.singularity(piece, lowest_exponent(&self.function)));
        }
    }

    fn sample(&self, piece: usize, points: &Points, samples: &mut Samples) {
        let Some(basis) = self.bases.get(&piece) else { return };
        let (shape, sector, n) = (basis.shape(), self.reach.sector(piece), points.len());
        let corners: Vec<usize> = self.corners(piece).map(|(corner, _)| corner).collect();
        let ((polynomials, columns), mut jet) = (samples.grow(corners.len()), [Jet::ZERO]);
        vectorized(
            #[inline(always)]
            || {
                for first in (0..n).step_by(ROW) {
                    self.function.evaluate(sector, &self.reach.places(piece, points, first), &mut jet);
                    for (column, &corner) in columns.chunks_exact_mut(3 * n).zip(&corners) {
                        let hat = points.blend(shape, std::array::from_fn(|k| f64::from(k == corner)), first);
                        set_product(column, first, &hat, &jet[0].value[0], &jet[0].gradient[0]);
                    }
                }
            },
        );
        let (interpolation, values) = (basis.interpolation(), self.nodal_values(piece, basis));
        let polynomials = Columns { data: polynomials, length: 3 * n, stride: 3 * n, count: basis.size() };
        for (column, &corner) in columns.chunks_exact_mut(3 * n).zip(&corners) {
            let nodes = interpolation.nodes.iter().zip(&values);
            let products: Vec<f64> = nodes.map(|(node, value)| -shape.hats(*node)[corner].0 * value).collect();
            add_combination(column, polynomials, (&interpolation.matrix * DVector::from(products)).as_slice());
        }
    }
}
