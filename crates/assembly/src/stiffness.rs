//! The bulk matrix of one subcell: tabulated integrals where they apply, and products of samples for the rest.

use crate::affine::Tables;
use crate::symmetric::Symmetric;
use nalgebra::Vector4;
use pufem_enrich::{Local, Samples, Unknown};
use pufem_lanes::{Columns, add_inner_products, reserve_aligned, vectorized};
use pufem_mesh::{Matrix, Point, ShapeFunctions};
use pufem_model::Law;

/// The fluxes that are multiplied with the gradients at a time. So few stay in the nearest cache.
const STRIP: usize = 4;

/// Buffers that are reused from subcell to subcell.
#[derive(Default)]
pub(crate) struct Stiffness {
    components: usize,
    /// The first unknowns, whose integrals with each other come from tables.
    tabulated: usize,
    /// The sign of each polynomial.
    signs: Vec<f64>,
    /// For each later unknown and each component of its flux, the integral with the gradient of each column.
    products: Vec<f64>,
    /// For each pair of components, the entries xx, yx, xy and yy of the law's block times the weight, at each point.
    weighted: [[[Vec<f64>; 4]; 2]; 2],
    fluxes: Vec<f64>,
}

/// An affine subcell of one material.
#[derive(Clone, Copy)]
pub(crate) struct Affine<'a> {
    pub basis: &'static ShapeFunctions,
    pub law: &'a Law,
    pub jacobian: Matrix,
}

impl Affine<'_> {
    /// Whether the polynomials are all of a subcell's functions.
    #[inline]
    pub fn covers(&self, local: &Local) -> bool {
        self.basis.size() == local.columns
    }

    /// The integrals of the polynomials with each other, into the first rows and columns of the matrix.
    fn fill<const C: usize>(&self, unknowns: &[Unknown], signs: &mut Vec<f64>, matrix: &mut Symmetric) {
        let (Self { basis, law, jacobian }, tables) = (self, Tables::of(self.basis));
        let cofactors = Matrix::new(jacobian.m22, -jacobian.m12, -jacobian.m21, jacobian.m11);
        let mut blocks = [[Matrix::zeros(); C]; C];
        for (a, b) in (0..C).flat_map(|a| (0..=a).map(move |b| (a, b))) {
            let block = cofactors * law.block(a, b) * cofactors.transpose() / (jacobian.determinant() / law.measure);
            let block = if a == b { (block + block.transpose()) / 2.0 } else { block };
            (blocks[a][b], blocks[b][a]) = (block, block.transpose());
        }
        signs.clear();
        signs.extend(unknowns.iter().step_by(C).take(basis.size()).map(|unknown| unknown.weights[0]));
        let signs = &signs[..];
        vectorized(
            #[inline(always)]
            || {
                for j in 0..C * basis.size() {
                    let (whole, rest) = matrix.column_mut(j).as_chunks_mut::<C>();
                    for (a, blocks) in blocks.iter().enumerate() {
                        let block = blocks[j % C] * signs[j / C];
                        for ((entries, sign), integral) in whole.iter_mut().zip(signs).zip(tables.column(block, j / C))
                        {
                            entries[a] = sign * integral;
                        }
                        // The diagonal may end a column between the components of its last function.
                        if let Some(entry) = rest.get_mut(a) {
                            *entry = signs[j / C] * tables.diagonal(block, j / C);
                        }
                    }
                }
            },
        );
    }
}

impl Stiffness {
    /// Starts a subcell. On an affine one, tables give the integrals of the polynomials with each other.
    pub fn start(&mut self, local: &Local, components: usize, affine: Option<&Affine>) {
        (self.components, self.tabulated) = (components, affine.map_or(0, |affine| components * affine.basis.size()));
        self.products.clear();
        self.products.resize((local.unknowns.len() - self.tabulated) * components * local.columns, 0.0);
    }

    /// Adds the terms of highest order at a batch of points. There is one law, or one per point.
    pub fn add(&mut self, local: &Local, samples: &Samples, weights: &[f64], laws: &[Law]) {
        let (n, components) = (weights.len(), self.components);
        for (a, b) in (0..components).flat_map(|a| (0..components).map(move |b| (a, b))) {
            for (k, list) in self.weighted[a][b].iter_mut().enumerate() {
                list.clear();
                let uniform = laws[0].block(a, b)[k];
                match laws {
                    [_] => list.extend(weights.iter().map(|weight| weight * uniform)),
                    _ => list.extend(weights.iter().zip(laws).map(|(weight, law)| weight * law.block(a, b)[k])),
                }
            }
        }
        let start = reserve_aligned(&mut self.fluxes, STRIP * 2 * n);
        let fluxes = &mut self.fluxes[start..];
        let strips = local.unknowns[self.tabulated..].chunks(STRIP / components);
        for (unknowns, products) in strips.zip(self.products.chunks_mut(STRIP * local.columns)) {
            for (unknown, fluxes) in unknowns.iter().zip(fluxes.chunks_exact_mut(components * 2 * n)) {
                for (weighted, flux) in self.weighted.iter().zip(fluxes.chunks_exact_mut(2 * n)) {
                    set_flux(unknown, samples, &weighted[..components], flux);
                }
            }
            // Columns ascend with the unknowns, and the matrix is symmetric.
            let gradients = samples.parts(1..3, usize::from(unknowns[unknowns.len() - 1].columns[1]) + 1);
            let count = unknowns.len() * components;
            let fluxes = Columns { data: fluxes, length: 2 * n, stride: 2 * n, count };
            add_inner_products(gradients, fluxes, products, local.columns);
        }
    }

    /// Adds the terms with the value of u or of v, if the laws have any.
    pub fn add_lower_order(&mut self, local: &Local, samples: &Samples, weights: &[f64], laws: &[Law]) {
        if !laws.iter().any(Law::has_lower_order) {
            return;
        }
        let (n, components) = (weights.len(), self.components);
        let terms: Vec<_> = laws.iter().map(Law::lower_order).collect();
        let mut factors = vec![0.0; components * 3 * n];
        let unknowns = local.unknowns[self.tabulated..].iter();
        for (unknown, products) in unknowns.zip(self.products.chunks_mut(components * local.columns)) {
            let [first, second] = unknown.columns.map(|column| samples.column(column.into()));
            for (i, weight) in weights.iter().enumerate() {
                let (by_values, mixed) = &terms[i.min(terms.len() - 1)];
                let [p, q] = unknown.weights.map(|factor| factor * weight);
                let value = Point::new(p * first[0][i], q * second[0][i]);
                let gradient = Vector4::new(p * first[1][i], q * second[1][i], p * first[2][i], q * second[2][i]);
                let on_value = by_values * value + mixed * gradient;
                let on_gradient = mixed.tr_mul(&value);
                for (a, factors) in factors.chunks_exact_mut(3 * n).enumerate() {
                    [factors[i], factors[n + i], factors[2 * n + i]] =
                        [on_value[a], on_gradient[a], on_gradient[a + 2]];
                }
            }
            let factors = Columns { data: &factors, length: 3 * n, stride: 3 * n, count: components };
            add_inner_products(samples.parts(0..3, local.columns), factors, products, local.columns);
        }
    }

    /// Writes the matrix. `affine` is that of [`Self::start`].
    pub fn finish(&mut self, local: &Local, affine: Option<&Affine>, matrix: &mut Symmetric) {
        let (n, last) = (local.unknowns.len(), self.components - 1);
        matrix.resize(n);
        match affine {
            Some(affine) if last == 0 => affine.fill::<1>(&local.unknowns, &mut self.signs, matrix),
            Some(affine) => affine.fill::<2>(&local.unknowns, &mut self.signs, matrix),
            None => {}
        }
        for (j, products) in (self.tabulated..n).zip(self.products.chunks_exact(self.components * local.columns)) {
            for (entry, v) in matrix.column_mut(j).iter_mut().zip(&local.unknowns) {
                let term = |a: usize| v.weights[a] * products[a * local.columns + usize::from(v.columns[a])];
                *entry = if last == 0 { term(0) } else { term(0) + term(1) };
            }
        }
    }
}

/// One component of an unknown's weighted flux: along x at all points, then along y.
fn set_flux(unknown: &Unknown, samples: &Samples, weighted: &[[Vec<f64>; 4]], flux: &mut [f64]) {
    flux.fill(0.0);
    let n = flux.len() / 2;
    let (along_x, along_y) = flux.split_at_mut(n);
    for (b, [xx, yx, xy, yy]) in weighted.iter().enumerate().filter(|(b, _)| unknown.weights[*b] != 0.0) {
        let ([_, dx, dy], factor) = (samples.column(unknown.columns[b].into()), unknown.weights[b]);
        vectorized(
            #[inline(always)]
            || {
                for (sum, by_x, by_y) in [(&mut *along_x, xx, xy), (&mut *along_y, yx, yy)] {
                    for (sum, ((by_x, by_y), (dx, dy))) in
                        sum.iter_mut().zip(by_x.iter().zip(by_y).zip(dx.iter().zip(dy)))
                    {
                        *sum += factor * (by_x * dx + by_y * dy);
                    }
                }
            },
        );
    }
}
