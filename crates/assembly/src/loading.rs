//! The load vector of one subcell, and its integrals with the rigid-body motions.

use crate::Sampler;
use crate::affine::Tables;
use crate::boundary::Boundary;
use crate::element::{Integrator, law_at};
use nalgebra::{Matrix3, Vector3};
use pufem_enrich::{Local, State};
use pufem_error::Result;
use pufem_mesh::Point;
use pufem_model::{Law, Model};

/// Integrals with the rigid-body motions, over a subcell or a connected part.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct RigidBodyMoments {
    /// Of the motions' products.
    pub products: Matrix3<f64>,
    /// Of x, y and 1.
    pub position: Vector3<f64>,
    /// The work of the loads on each motion.
    pub work: Vector3<f64>,
    /// The integral of the loads' magnitude.
    pub magnitude: f64,
}

impl std::ops::AddAssign for RigidBodyMoments {
    fn add_assign(&mut self, more: Self) {
        self.products += more.products;
        self.position += more.position;
        self.work += more.work;
        self.magnitude += more.magnitude;
    }
}

/// What one subcell gives to a load.
#[derive(Default)]
pub(crate) struct ElementLoad {
    /// The load's work on each unknown's function.
    pub forces: Vec<f64>,
    /// The integral of each unknown's function times each rigid-body motion. Empty unless the body is free.
    pub moments: Vec<Vector3<f64>>,
    pub totals: RigidBodyMoments,
}

/// Integrates the loads of one case: a model with the operator's materials and supports, and its own data.
#[derive(Clone, Copy)]
pub(crate) struct Loading<'a> {
    pub case: &'a Model,
    /// Where its conditions at single points act.
    pub boundary: &'a Boundary,
    /// Some part of the body is free to move, so the loads' work on the rigid-body motions is wanted.
    pub is_free: bool,
    /// So are the functions' integrals with those motions, which are the same in all cases.
    pub wants_moments: bool,
}

impl Loading<'_> {
    fn acts_within(&self, region: u32) -> bool {
        self.wants_moments || self.case.has_source() || self.case.prestress.acts_in(region)
    }

    /// Whether a subcell can contribute anything.
    pub fn acts_on(&self, integrator: &Integrator, subcell: usize) -> bool {
        let mesh = integrator.space.domain().subcells();
        self.acts_within(mesh.region(subcell))
            || mesh.sides_of(subcell).any(|side| mesh.is_bearing(side))
            || self.boundary.points_on(subcell).next().is_some()
    }

    /// Starts a subcell that has this many unknowns.
    pub fn start(&self, size: usize, load: &mut ElementLoad) {
        load.forces.clear();
        load.forces.resize(size, 0.0);
        load.moments.clear();
        load.moments.resize(if self.wants_moments { size } else { 0 }, Vector3::zeros());
        load.totals = RigidBodyMoments::default();
    }

    /// Adds the work of forces at the sampled points. They include their weights.
    pub fn add_forces(&self, local: &Local, sampler: &Sampler, forces: &[Point], load: &mut ElementLoad) {
        load.forces.iter_mut().zip(sampler.work(local, forces)).for_each(|(sum, work)| *sum += work);
        if self.is_free {
            for (i, force) in forces.iter().enumerate() {
                load.totals.work += self.case.rigid_motions().at(sampler.points.position(i)).tr_mul(force);
                load.totals.magnitude += force.norm();
            }
        }
    }

    /// Adds a batch of the subcell's rule: f · v − ε(v) · σ₀. The weights include the measure.
    pub fn add_batch(
        &self,
        integrator: &Integrator,
        (local, sampler, laws, weights): (&Local, &Sampler, &[Law], &[f64]),
        load: &mut ElementLoad,
    ) -> Result<()> {
        if self.case.has_source() {
            let mut forces = self.case.sources(integrator.space.domain(), sampler.subcell(), &sampler.points)?;
            forces.iter_mut().zip(weights).for_each(|(force, weight)| *force *= *weight);
            self.add_forces(local, sampler, &forces, load);
        }
        if laws.iter().any(Law::has_initial_stress) {
            let dual =
                |(i, weight): (usize, &f64)| law_at(laws, i).conjugate(&law_at(laws, i).initial_stress) * *weight;
            let duals: Vec<State> = weights.iter().enumerate().map(dual).collect();
            load.forces.iter_mut().zip(sampler.work_with_gradients(local, &duals)).for_each(|(sum, work)| *sum -= work);
        }
        if self.wants_moments {
            self.add_moments(local, sampler, weights, load);
        }
        Ok(())
    }

    fn add_moments(&self, local: &Local, sampler: &Sampler, weights: &[f64], load: &mut ElementLoad) {
        let positions = || (0..weights.len()).map(|i| sampler.points.position(i));
        let motions: Vec<_> = positions().map(|at| self.case.rigid_motions().at(at)).collect();
        for k in 0..self.case.rigid_motions().count() {
            let forces: Vec<Point> = motions.iter().zip(weights).map(|(motions, w)| motions.column(k) * *w).collect();
            load.moments.iter_mut().zip(sampler.work(local, &forces)).for_each(|(moment, work)| moment[k] += work);
        }
        for ((motions, at), &weight) in motions.iter().zip(positions()).zip(weights) {
            load.totals.products += motions.tr_mul(motions) * weight;
            load.totals.position += at.push(1.0) * weight;
        }
    }

    /// Adds the integral over the subcell, where no element has shared its samples.
    pub fn add_area(
        &self,
        integrator: &Integrator,
        subcell: usize,
        local: &Local,
        sampler: &mut Sampler,
        load: &mut ElementLoad,
    ) -> Result<()> {
        let region = integrator.space.domain().subcells().region(subcell);
        if !self.acts_within(region) {
            return Ok(());
        }
        let is_uniform = !self.is_free && !self.case.source_varies() && !self.case.prestress.acts_in(region);
        if let Some(affine) = integrator.affine(subcell).filter(|affine| is_uniform && affine.covers(local)) {
            let total = self.case.source_at(Point::zeros())? * (affine.jacobian.determinant() * affine.law.measure);
            let integrals = &Tables::of(affine.basis).integrals;
            for (force, unknown) in load.forces.iter_mut().zip(&local.unknowns) {
                *force += total.dot(&Point::from(unknown.weights)) * integrals[usize::from(unknown.columns[0])];
            }
            return Ok(());
        }
        let requirements = integrator.space.requirements(subcell);
        integrator.each_batch(self.case, subcell, &requirements, sampler, |sampler, laws, weights| {
            self.add_batch(integrator, (local, sampler, laws, weights), load)
        })
    }
}
