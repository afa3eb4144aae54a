//! The classical partition-of-unity enrichment: a singular function times the hat of each vertex near the corner.

use crate::samples::set_product;
use crate::singular::lowest_exponent;
use crate::{Basis, CutOff, Dof, Local, Points, Polynomials, Requirements, Samples};
use nalgebra::DVector;
use pufem_lanes::{Columns, ROW, add_combination, vectorized, window};
use pufem_mesh::{Point, ShapeFunctions};
use pufem_wedge::Jet;
use rustc_hash::FxHashMap;

/// Hat times function, less its interpolant, for a scalar field on uncut cells.
///
/// Subtracting the interpolant keeps the space, and keeps the matrix definite on fine meshes and at high order
/// (Babuska and Banerjee, "Stable generalized finite element method").
pub struct NodalEnrichment {
    cut_off: CutOff,
    function: pufem_wedge::Functions,
    /// The enriched vertex copies, ascending, and the number of each.
    vertices: Vec<u32>,
    numbers: FxHashMap<u32, u32>,
    bases: FxHashMap<usize, &'static ShapeFunctions>,
}

/// Far from the apex the difference of a function and its interpolant is rounding error, which must not act as a
/// shape function. This share of value times flux is added to its energy: enough to silence it, too little to see.
const NOISE: f64 = 3e-16;

impl NodalEnrichment {
    /// Enriches each vertex of `cut_off` within `radius` of the apex, the limit included, by the one `function`.
    pub fn new(base: &Polynomials, cut_off: CutOff, function: pufem_wedge::Functions, radius: f64) -> Self {
        let domain = cut_off.domain();
        let distance = |copy: u32| (domain.vertex_points()[copy as usize] - cut_off.corner().at).norm();
        let near = |copy: &u32| cut_off.weight_of(*copy) > 0.0 && distance(*copy) <= radius * (1.0 + 1e-12);
        let enriched = |subcell: usize| domain.copies(subcell).vertices.iter().copied().filter(near);
        let mut vertices: Vec<u32> = cut_off.subcells().iter().flat_map(|&subcell| enriched(subcell)).collect();
        vertices.sort_unstable();
        vertices.dedup();
        let numbers = vertices.iter().copied().zip(0..).collect();
        let subcells = cut_off.subcells().iter().filter(|&&subcell| enriched(subcell).next().is_some());
        let bases = subcells.map(|&subcell| (subcell, base.basis(subcell))).collect();
        Self { cut_off, function, vertices, numbers, bases }
    }

    /// The enriched vertex copies.
    pub fn vertices(&self) -> &[u32] {
        &self.vertices
    }

    /// The subcell's enriched corners, each with its unknown's number.
    fn corners(&self, subcell: usize) -> impl Iterator<Item = (usize, u32)> {
        let copies = self.cut_off.domain().copies(subcell).vertices.iter().enumerate();
        copies.filter_map(|(corner, copy)| Some((corner, *self.numbers.get(copy)?)))
    }

    /// The function at the nodes of a subcell's interpolation.
    fn nodal_values(&self, subcell: usize, basis: &ShapeFunctions) -> Vec<f64> {
        let geometry = self.cut_off.domain().subcells().geometry(subcell);
        let corners: Vec<Point> = geometry.corners().iter().map(|corner| corner - self.cut_off.corner().at).collect();
        let nodes = basis.interpolation().nodes.iter();
        let offsets: Vec<Point> = nodes.map(|&node| geometry.shape.blend(node, &corners)).collect();
        let row = |first: usize| {
            let (row, mut jet): ([Point; ROW], _) = (window(&offsets, first), [Jet::ZERO]);
            let offsets = [0, 1].map(|axis| row.map(|offset| offset[axis]));
            let places = vectorized(
                #[inline(always)]
                || self.cut_off.places_at(subcell, offsets),
            );
            self.function.evaluate(self.cut_off.sector(subcell), &places, &mut jet);
            jet[0].value[0]
        };
        (0..offsets.len()).step_by(ROW).flat_map(row).collect()
    }
}

impl Basis for NodalEnrichment {
    fn dofs(&self, dofs: &mut Vec<Dof>) {
        let (domain, exponent) = (self.cut_off.domain(), lowest_exponent(&self.function));
        let size = domain.subcells().geometry(self.cut_off.corner().fan[0].cell()).diameter();
        dofs.extend(self.vertices.iter().map(|&copy| {
            let at = domain.vertex_points()[copy as usize];
            let distance = (at - self.cut_off.corner().at).norm().max(size);
            let noise = (NOISE * exponent * distance.powf(2.0 * exponent - 1.0) * size) as f32;
            Dof { at: at.into(), degree: 1, interior: false, redundant: true, noise }
        }));
    }

    fn list(&self, subcell: usize, first: u32, local: &mut Local) {
        if self.bases.contains_key(&subcell) {
            self.corners(subcell).for_each(|(_, number)| local.push_scalar(first + number, 1, 1.0));
        }
    }

    fn require(&self, subcell: usize, requirements: &mut Requirements) {
        if self.bases.contains_key(&subcell) {
            requirements.singular.extend(self.cut_off.singularities(subcell, lowest_exponent(&self.function)));
        }
    }

    fn sample(&self, subcell: usize, points: &Points, samples: &mut Samples) {
        let Some(basis) = self.bases.get(&subcell) else { return };
        let (shape, sector, n) = (basis.shape(), self.cut_off.sector(subcell), points.len());
        let corners: Vec<usize> = self.corners(subcell).map(|(corner, _)| corner).collect();
        let ((polynomials, columns), mut jet) = (samples.grow(corners.len()), [Jet::ZERO]);
        vectorized(
            #[inline(always)]
            || {
                for first in (0..n).step_by(ROW) {
                    self.function.evaluate(sector, &self.cut_off.places(subcell, points, first), &mut jet);
                    for (column, &corner) in columns.chunks_exact_mut(3 * n).zip(&corners) {
                        let hat = points.blend(shape, std::array::from_fn(|k| f64::from(k == corner)), first);
                        set_product(column, first, &hat, &jet[0].value[0], &jet[0].gradient[0]);
                    }
                }
            },
        );
        let (interpolation, values) = (basis.interpolation(), self.nodal_values(subcell, basis));
        let polynomials = Columns { data: polynomials, length: 3 * n, stride: 3 * n, count: basis.size() };
        for (column, &corner) in columns.chunks_exact_mut(3 * n).zip(&corners) {
            let nodes = interpolation.nodes.iter().zip(&values);
            let products: Vec<f64> = nodes.map(|(node, value)| -shape.hats(*node)[corner].0 * value).collect();
            add_combination(column, polynomials, (&interpolation.matrix * DVector::from(products)).as_slice());
        }
    }
}
