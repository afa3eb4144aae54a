//! A solution as a function that can be sampled.

use crate::Sampler;
use pufem_enrich::{Layer, LayerId, Local, Points, Space, State};
use pufem_mesh::{Domain, Point, SNAP};
use pufem_model::SolvedField;
use std::sync::Arc;

/// A member of a space, less a rigid-body motion of each connected part.
#[derive(Clone, Debug)]
pub struct Field {
    /// One per unknown.
    pub coefficients: Vec<f64>,
    /// By part, the value at the origin and the gradient of the motion to subtract.
    pub(crate) rigid_motions: Vec<State>,
}

impl Field {
    /// The field at the sampler's points.
    pub fn states(&self, space: &Space, sampler: &Sampler) -> Vec<State> {
        let mut states = sampler.states(space, &self.coefficients);
        let motion = self.rigid_motions[space.domain().part(sampler.subcell())];
        if motion != State::default() {
            for (i, state) in states.iter_mut().enumerate() {
                *state = *state - motion.continued_to(sampler.points.position(i));
            }
        }
        states
    }

    /// A layer's opening at the sampler's points, and the part of the gradient that [`Self::states`] leaves to it.
    pub fn layer(&self, space: &Space, sampler: &Sampler, id: LayerId) -> Vec<State> {
        let mut local = Local::default();
        let mut layer = Layer::default();
        space.list(sampler.subcell(), &mut local);
        sampler.layer(space, id, &mut layer);
        layer.samples.field(&local, |unknown| self.coefficients[unknown])
    }

    /// The share of the field that the space's base does not carry.
    pub fn enriched_part(&self, space: &Space) -> Self {
        let mut coefficients = self.coefficients.clone();
        coefficients[..space.base_size()].fill(0.0);
        Self { coefficients, rigid_motions: vec![State::default(); self.rigid_motions.len()] }
    }
}

/// The first component of a field, as a coefficient of another problem in the same frame.
pub struct FieldCoefficient {
    /// What messages call it.
    pub key: String,
    /// The field's space.
    pub space: Arc<Space>,
    /// The field.
    pub field: Field,
}

impl std::fmt::Debug for FieldCoefficient {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("FieldCoefficient").field("key", &self.key).finish_non_exhaustive()
    }
}

impl SolvedField for FieldCoefficient {
    fn key(&self) -> &str {
        &self.key
    }

    fn limit(&self, at: Point, inward: Point) -> f64 {
        let mesh = self.space.domain().subcells();
        let margin = SNAP * mesh.geometry(0).diameter().max(at.amax());
        let candidates = self.space.domain().locator().find(at, margin);
        let beside = at + inward.try_normalize(0.0).unwrap_or_default() * (1e3 * margin);
        let distance = |cell: usize| mesh.geometry(cell).distance(beside);
        let Some(found) = candidates.iter().min_by(|a, b| distance(a.cell).total_cmp(&distance(b.cell))) else {
            return f64::NAN;
        };
        let mut sampler = Sampler::default();
        sampler.at(&self.space, found.cell, &[found.reference]);
        self.field.states(&self.space, &sampler)[0].value.x
    }

    fn sample(&self, domain: &Domain, subcell: usize, points: &Points) -> Vec<f64> {
        // Two domains on the same cells are cut alike.
        let own = self.space.domain();
        if !std::ptr::eq(domain.cells(), own.cells()) || domain.subcell_count() != own.subcell_count() {
            let center = domain.subcells().geometry(subcell).center();
            return (0..points.len()).map(|i| self.limit(points.position(i), center - points.position(i))).collect();
        }
        let mut sampler = Sampler::default();
        sampler.points.clone_from(points);
        sampler.sample(&self.space, subcell);
        self.field.states(&self.space, &sampler).iter().map(|state| state.value.x).collect()
    }
}
