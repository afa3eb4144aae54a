//! The matrix and the load of one piece, for any space.

use crate::affine::Tables;
use crate::edge_terms::EdgeTerms;
use crate::{Law, Model, Quadrature, Result, Sampler, rigid_motions};
use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::{Accum, MatMut, MatRef, Par};
use nalgebra::{Matrix3, Vector3};
use pufem_enrich::{Layer, Local, Samples, Space};
use pufem_mesh::{Basis, Point};

/// Matrices are symmetric, by columns, and empty when they are zero.
#[derive(Clone, Debug, Default)]
pub(crate) struct Element {
    pub local: Local,
    pub bulk: Vec<f64>,
    pub convection: Vec<f64>,
    /// Nitsche and penalty terms.
    pub weak: Vec<f64>,
    pub load: Vec<f64>,
    /// Present when some part of the body is free to move.
    pub inertia: Option<Box<Inertia>>,
}

/// A piece's integrals with the rigid motions.
#[derive(Clone, Debug, Default)]
pub(crate) struct Inertia {
    /// The integral of each unknown's function times each motion.
    pub moments: Vec<Vector3<f64>>,
    /// The integrals of the motions' products.
    pub products: Matrix3<f64>,
    /// The work of the loads on each motion.
    pub work: Vector3<f64>,
    /// The integral of the loads' magnitude.
    pub magnitude: f64,
}

/// Buffers that one thread reuses from piece to piece.
#[derive(Default)]
pub(crate) struct Scratch {
    pub element: Element,
    pub sampler: Sampler,
    layer: Layer,
    fluxes: Vec<f64>,
    /// The products of columns, for the component pairs xx, yy and yx.
    blocks: [Vec<f64>; 3],
}

const BLOCKS: [(usize, usize); 3] = [(0, 0), (1, 1), (1, 0)];

/// `out[i, j]` = column i of `left` . column j of `right`; only on and below the diagonal if `symmetric`.
pub(crate) fn inner_products(
    left: &[f64],
    right: &[f64],
    strides: [usize; 2],
    depth: usize,
    symmetric: bool,
    out: &mut [f64],
) {
    let n = out.len().isqrt();
    let left = MatRef::from_column_major_slice_with_stride(left, depth, n, strides[0]).transpose();
    let right = MatRef::from_column_major_slice_with_stride(right, depth, n, strides[1]);
    let full = BlockStructure::Rectangular;
    let part = if symmetric { BlockStructure::TriangularLower } else { full };
    matmul(
        MatMut::from_column_major_slice_mut(out, n, n),
        part,
        Accum::Replace,
        left,
        full,
        right,
        full,
        1.0,
        Par::Seq,
    );
}

impl Element {
    pub fn size(&self) -> usize {
        self.local.unknowns.len()
    }

    /// Adds the work of a force density at the sampled points.
    pub fn add_load(&mut self, model: &Model, sampler: &Sampler, forces: &[Point]) {
        let weighted: Vec<Point> = forces.iter().zip(&sampler.points.weights).map(|(force, w)| force * *w).collect();
        self.load.iter_mut().zip(work_of(&self.local, sampler, &weighted)).for_each(|(load, work)| *load += work);
        if let Some(inertia) = &mut self.inertia {
            for (i, force) in weighted.iter().enumerate() {
                inertia.work += rigid_motions(model, sampler.points.position(i)).transpose() * force;
                inertia.magnitude += force.norm();
            }
        }
    }

    /// Fills `bulk` from the products of columns.
    fn compose(&mut self, blocks: &[Vec<f64>; 3], components: usize) {
        let (n, columns) = (self.size(), self.local.columns);
        self.bulk.resize(n * n, 0.0);
        let lower = |block: &[f64], a: u16, b: u16| block[usize::from(a.min(b)) * columns + usize::from(a.max(b))];
        let mixed = |y: u16, x: u16| blocks[2][usize::from(x) * columns + usize::from(y)];
        for (j, u) in self.local.unknowns.iter().enumerate() {
            for (i, v) in self.local.unknowns.iter().enumerate().skip(j) {
                let mut entry = v.weights[0] * u.weights[0] * lower(&blocks[0], v.columns[0], u.columns[0]);
                if components == 2 {
                    entry += v.weights[1] * u.weights[1] * lower(&blocks[1], v.columns[1], u.columns[1])
                        + v.weights[1] * u.weights[0] * mixed(v.columns[1], u.columns[0])
                        + v.weights[0] * u.weights[1] * mixed(u.columns[1], v.columns[0]);
                }
                (self.bulk[j * n + i], self.bulk[i * n + j]) = (entry, entry);
            }
        }
    }
}

/// The work of forces at the sampled points on each unknown's function.
fn work_of<'a>(local: &'a Local, sampler: &'a Sampler, forces: &'a [Point]) -> impl Iterator<Item = f64> + 'a {
    let forces: [Vec<f64>; 2] = [0, 1].map(|c| forces.iter().map(|force| force[c]).collect());
    local.unknowns.iter().map(move |unknown| {
        let along = |c: usize| {
            let [values, ..] = sampler.samples.column(unknown.columns[c].into());
            unknown.weights[c] * crate::elements::dot(values, &forces[c])
        };
        (0..2).filter(|&c| unknown.weights[c] != 0.0).map(along).sum()
    })
}

/// Integrates pieces.
pub(crate) struct Integrator<'a> {
    pub model: &'a Model,
    pub space: &'a Space,
    pub quadrature: Quadrature,
    pub edges: EdgeTerms,
    pub with_inertia: bool,
}

impl Integrator<'_> {
    /// Leaves the piece's element in `scratch`.
    pub fn integrate(&self, piece: usize, scratch: &mut Scratch) -> Result<()> {
        let (element, components) = (&mut scratch.element, self.space.components());
        self.space.list(piece, &mut element.local);
        [&mut element.convection, &mut element.weak, &mut element.load].into_iter().for_each(Vec::clear);
        element.load.resize(element.size(), 0.0);
        let columns = element.local.columns;
        scratch.blocks[..2 * components - 1].iter_mut().for_each(|block| block.resize(columns * columns, 0.0));
        if !self.tabulated(piece, scratch)? {
            self.sampled(piece, scratch)?;
        }
        scratch.element.compose(&scratch.blocks, components);
        self.edges.add(self, piece, scratch)
    }

    /// The basis and the law of a piece that tables can integrate.
    #[inline]
    pub fn plain(&self, piece: usize, local: &Local) -> Option<(&'static Basis, Law)> {
        let (domain, basis) = (self.space.domain(), self.space.polynomials()?.basis(piece));
        let law = self.model.constant_law(domain.pieces().cells()[piece].region)?;
        let plain =
            basis.size() == local.columns && domain.is_whole(piece) && domain.pieces().geometry(piece).is_affine();
        (plain && !self.with_inertia && !self.model.source_varies()).then_some((basis, law))
    }

    /// Integrates by tables, if the piece allows.
    fn tabulated(&self, piece: usize, scratch: &mut Scratch) -> Result<bool> {
        let (geometry, element) = (self.space.domain().pieces().geometry(piece), &mut scratch.element);
        let Some((basis, law)) = self.plain(piece, &element.local) else { return Ok(false) };
        let (tables, jacobian) = (Tables::of(basis), geometry.straight_jacobian(geometry.shape.center()));
        let cofactors = pufem_mesh::Matrix::new(jacobian.m22, -jacobian.m12, -jacobian.m21, jacobian.m11);
        let determinant = jacobian.determinant();
        for (block, (a, b)) in scratch.blocks.iter_mut().zip(BLOCKS).take(2 * self.space.components() - 1) {
            tables.combine(cofactors * law.block(a, b) * cofactors.transpose() / determinant, block);
        }
        if !self.model.problem.source.is_empty() {
            let source = self.model.source(Point::zeros())? * determinant;
            for (load, unknown) in element.load.iter_mut().zip(&element.local.unknowns) {
                *load = source.dot(&Point::from(unknown.weights)) * tables.integrals[usize::from(unknown.columns[0])];
            }
        }
        Ok(true)
    }

    /// Integrates by quadrature: the bulk, and then each joint as a further layer.
    fn sampled(&self, piece: usize, scratch: &mut Scratch) -> Result<()> {
        let Scratch { element, sampler, layer, fluxes, blocks } = scratch;
        sampler.piece(self.space, &self.quadrature, piece);
        let (points, samples, n) = (&sampler.points, &sampler.samples, sampler.points.len());
        let region = self.space.domain().pieces().cells()[piece].region;
        let laws: Vec<Law> = match self.model.constant_law(region) {
            Some(law) => vec![law],
            None => (0..n).map(|i| self.model.law(region, points.position(i))).collect::<Result<_>>()?,
        };
        self.multiply(samples, &points.weights, &laws, fluxes, blocks);
        for joint in self.space.joints_on(piece) {
            sampler.layer(self.space, joint, layer);
            let weights: Vec<f64> = points.weights.iter().zip(&layer.factors).map(|(w, factor)| w * factor).collect();
            let mut more = blocks.clone();
            self.multiply(&layer.samples, &weights, &laws, fluxes, &mut more);
            blocks.iter_mut().flatten().zip(more.iter().flatten()).for_each(|(entry, more)| *entry += more);
        }
        element.inertia = self.with_inertia.then(|| Box::new(self.inertia(&element.local, sampler)));
        if self.model.has_source() {
            element.add_load(self.model, sampler, &sampler.data(self.model, |_, at| self.model.source(at))?);
        }
        Ok(())
    }

    /// Sets each block to one product of the gradients with the weighted fluxes. There is one law, or one per point.
    fn multiply(
        &self,
        samples: &Samples,
        weights: &[f64],
        laws: &[Law],
        fluxes: &mut Vec<f64>,
        blocks: &mut [Vec<f64>; 3],
    ) {
        let n = weights.len();
        if fluxes.len() < 2 * n * samples.columns() {
            fluxes.resize(2 * n * samples.columns(), 0.0);
        }
        let mut weighted: [Vec<f64>; 4] = std::array::from_fn(|_| vec![0.0; n]);
        for (block, (a, b)) in blocks.iter_mut().zip(BLOCKS).take(2 * self.space.components() - 1) {
            let uniform = laws[0].block(a, b);
            for (i, weight) in weights.iter().enumerate() {
                let entries = laws.get(i).map_or(uniform, |law| law.block(a, b)) * *weight;
                weighted.iter_mut().zip(entries.iter()).for_each(|(list, entry)| list[i] = *entry);
            }
            let [xx, yx, xy, yy] = weighted.each_ref().map(|list| &list[..n]);
            pufem_mesh::vectorized(
                #[inline(always)]
                || {
                    for (column, flux) in fluxes.chunks_exact_mut(2 * n).take(samples.columns()).enumerate() {
                        let ([_, dx, dy], (along_x, along_y)) = (samples.column(column), flux.split_at_mut(n));
                        for (i, (along_x, along_y)) in along_x.iter_mut().zip(along_y).enumerate() {
                            (*along_x, *along_y) = (xx[i] * dx[i] + xy[i] * dy[i], yx[i] * dx[i] + yy[i] * dy[i]);
                        }
                    }
                },
            );
            inner_products(&samples.data()[n..], fluxes, [3 * n, 2 * n], 2 * n, a == b, block);
        }
    }

    fn inertia(&self, local: &Local, sampler: &Sampler) -> Inertia {
        let points = &sampler.points;
        let motions: Vec<_> = (0..points.len()).map(|i| rigid_motions(self.model, points.position(i))).collect();
        let mut moments = vec![Vector3::zeros(); local.unknowns.len()];
        for k in 0..2 * self.space.components() - 1 {
            let forces: Vec<Point> = motions.iter().zip(&points.weights).map(|(m, w)| m.column(k) * *w).collect();
            moments.iter_mut().zip(work_of(local, sampler, &forces)).for_each(|(moment, work)| moment[k] = work);
        }
        let products = motions.iter().zip(&points.weights).map(|(m, w)| m.transpose() * m * *w).sum();
        Inertia { moments, products, ..Inertia::default() }
    }
}
