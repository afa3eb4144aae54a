//! The matrix of one subcell, for any form and any space.

use crate::boundary::Boundary;
use crate::stiffness::{Affine, Stiffness};
use crate::symmetric::Symmetric;
use crate::{Quadrature, Sampler};
use pufem_enrich::{Layer, Local, Requirements, Space};
use pufem_error::Result;
use pufem_model::{Law, Model};

/// The boundary's matrices are symmetric too, but whole, by columns, and empty when they are zero.
#[derive(Clone, Debug, Default)]
pub(crate) struct Element {
    pub local: Local,
    /// The form's integral over the subcell.
    pub bulk: Symmetric,
    /// Convection and springs.
    pub robin: Vec<f64>,
    /// Nitsche and penalty terms.
    pub weak: Vec<f64>,
}

impl Element {
    pub fn size(&self) -> usize {
        self.local.unknowns.len()
    }
}

/// Buffers that one thread reuses from subcell to subcell.
#[derive(Default)]
pub(crate) struct Scratch {
    pub element: Element,
    pub sampler: Sampler,
    layer: Layer,
    stiffness: Stiffness,
}

/// Hears of each batch of samples that an element is made from, with the laws and the weights times the measure.
pub(crate) type Listener<'a> = &'a mut dyn FnMut(&Local, &Sampler, &[Law], &[f64]) -> Result<()>;

/// Integrates subcells.
pub(crate) struct Integrator<'a> {
    pub model: &'a Model,
    pub space: &'a Space,
    pub quadrature: Quadrature,
    pub boundary: Boundary,
}

/// The law at point `i`, of one law or of one for each point.
#[inline]
pub(crate) fn law_at(laws: &[Law], i: usize) -> &Law {
    &laws[i.min(laws.len() - 1)]
}

impl<'a> Integrator<'a> {
    /// Leaves the subcell's element in `scratch`. Returns whether it took samples, which `listener` then has heard of.
    pub fn integrate(&self, subcell: usize, scratch: &mut Scratch, listener: Listener) -> Result<bool> {
        let Scratch { element, sampler, layer, stiffness } = scratch;
        self.space.list(subcell, &mut element.local);
        let local = &element.local;
        let affine = self.affine(subcell);
        let is_sampled = !affine.is_some_and(|affine| affine.covers(local));
        let tables = if is_sampled {
            let requirements = self.space.requirements(subcell);
            let tables = affine.filter(|_| self.quadrature.matches_tables(&requirements));
            stiffness.start(local, self.space.components(), tables.as_ref());
            let layers = self.space.layers(subcell);
            self.each_batch(self.model, subcell, &requirements, sampler, |sampler, laws, weights| {
                stiffness.add(local, &sampler.samples, weights, laws);
                stiffness.add_lower_order(local, &sampler.samples, weights, laws);
                for &id in &layers {
                    sampler.layer(self.space, id, layer);
                    let weights: Vec<f64> = weights.iter().zip(&layer.factors).map(|(w, factor)| w * factor).collect();
                    stiffness.add(local, &layer.samples, &weights, laws);
                }
                listener(local, sampler, laws, weights)
            })?;
            tables
        } else {
            stiffness.start(local, self.space.components(), affine.as_ref());
            affine
        };
        stiffness.finish(local, tables.as_ref(), &mut element.bulk);
        self.add_boundary_matrices(subcell, element, sampler)?;
        Ok(is_sampled)
    }

    /// Samples a subcell's rule in batches. `visit` also gets the laws of `case`, and the weights times the measure.
    pub fn each_batch(
        &self,
        case: &Model,
        subcell: usize,
        requirements: &Requirements,
        sampler: &mut Sampler,
        mut visit: impl FnMut(&Sampler, &[Law], &[f64]) -> Result<()>,
    ) -> Result<()> {
        let domain = self.space.domain();
        self.quadrature.subcell(domain, subcell, requirements, &mut sampler.points);
        let mut weights = Vec::new();
        sampler.in_batches(|sampler, _| {
            sampler.sample(self.space, subcell);
            let laws = case.laws(domain, subcell, &sampler.points)?;
            weights.clear();
            weights.extend(sampler.points.weights.iter().enumerate().map(|(i, w)| w * law_at(&laws, i).measure));
            visit(sampler, &laws, &weights)
        })
    }

    /// The subcell, if tables hold the integrals of its polynomials.
    #[inline]
    pub fn affine(&self, subcell: usize) -> Option<Affine<'a>> {
        let domain = self.space.domain();
        let basis = self.space.polynomials()?.basis(subcell);
        let law = self.model.uniform_law(domain.subcells().region(subcell))?;
        let geometry = domain.subcells().geometry(subcell);
        let jacobian = geometry.straight_jacobian(geometry.shape.center());
        let is_tabulated = domain.is_whole(subcell) && geometry.is_affine() && !law.has_lower_order();
        is_tabulated.then_some(Affine { basis, law, jacobian })
    }

    /// Whether tables alone give a subcell's element.
    pub fn is_plain(&self, subcell: usize, local: &Local) -> bool {
        let mesh = self.space.domain().subcells();
        self.affine(subcell).is_some_and(|affine| affine.covers(local))
            && mesh.sides_of(subcell).all(|side| !mesh.is_bearing(side))
    }
}
