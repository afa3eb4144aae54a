//! The loads of adjoint problems. Each is the derivative of a quantity by the field.

use crate::boundary::{natural_data, side_weights};
use crate::constraints::Constraints;
use crate::element::law_at;
use crate::{Load, Operator, Sampler};
use nalgebra::Vector3;
use pufem_enrich::{Local, State};
use pufem_error::Result;
use pufem_mesh::Point;

/// A linear function of a field's value and gradient at one point.
#[derive(Clone, Copy, Debug)]
pub struct PointFunctional {
    /// The subcell.
    pub subcell: usize,
    /// The reference point in it.
    pub reference: Point,
    /// What multiplies the value and the gradient.
    pub dual: State,
}

fn scatter(local: &Local, works: impl Iterator<Item = f64>, forces: &mut [f64]) {
    local.unknowns.iter().zip(works).for_each(|(unknown, work)| forces[unknown.id as usize] += work);
}

impl Operator<'_> {
    /// The load of a sum of functionals. On a free part they see the field without its mean motion, so it balances.
    pub fn point_load(&self, functionals: impl Iterator<Item = PointFunctional>) -> Load {
        let (space, model) = (self.space(), self.elements.integrator.model);
        let (mut local, mut sampler) = (Local::default(), Sampler::default());
        let mut forces = vec![0.0; space.size()];
        let mut on_motions = vec![Vector3::zeros(); space.domain().part_count()];
        for PointFunctional { subcell, reference, dual } in functionals {
            space.list(subcell, &mut local);
            sampler.at(space, subcell, &[reference]);
            scatter(&local, sampler.work_with_gradients(&local, &[dual]), &mut forces);
            for (k, motion) in model.rigid_motions().each().iter().enumerate() {
                on_motions[space.domain().part(subcell)][k] +=
                    dual.dot(&motion.continued_to(sampler.points.position(0)));
            }
        }
        self.balance(&mut forces, &on_motions);
        Load::of_forces(forces)
    }

    /// The load that moves the supports of each condition by its own vector, with everything else at rest. By
    /// reciprocity it is the adjoint load of the sum of those vectors times the conditions' resultants.
    pub fn support_load(&self, motions: &[Point]) -> Result<Load> {
        let integrator = &self.elements.integrator;
        let (space, model, mesh) = (integrator.space, integrator.model, integrator.space.domain().subcells());
        let (mut local, mut sampler) = (Local::default(), Sampler::default());
        let mut forces = vec![0.0; space.size()];
        let mut motions = motions[..model.entry_count()].to_vec();
        motions.resize(model.conditions.len(), Point::zeros());
        for side in mesh.bearing_sides() {
            let Some(index) = model.condition_index(mesh, side) else { continue };
            let (condition, motion) = (&model.conditions[index], motions[index]);
            let is_weak = integrator.is_weak(side, condition);
            if motion == Point::zeros() || (condition.robin.is_empty() && !is_weak) {
                continue;
            }
            space.list(side.cell(), &mut local);
            sampler.side(space, &integrator.quadrature, side);
            let weights = side_weights(model, space, side, &sampler.points);
            let data = natural_data(model, condition, &sampler.points)?;
            let laws = model.laws(space.domain(), side.cell(), &sampler.points)?;
            let dual = |i: usize| {
                let (law, normal) = (law_at(&laws, i), sampler.points.normals[i]);
                let mut dual = State::uniform(data[i].stiffness * motion);
                if is_weak {
                    let factors = integrator.boundary.weak_factors(space, side.cell(), law);
                    let held = condition.constrained(normal) * motion;
                    let gap = State { value: Point::zeros(), gradient: held * normal.transpose() };
                    dual = dual + State::uniform(held * factors.penalty) - law.apply(&gap) * factors.consistency;
                }
                dual * weights[i]
            };
            let duals: Vec<State> = (0..weights.len()).map(dual).collect();
            scatter(&local, sampler.work_with_gradients(&local, &duals), &mut forces);
        }
        let (_, prescribed) = Constraints::new(model, space, &integrator.boundary, Some(&motions))?;
        Ok(Load { prescribed: prescribed.values, is_homogeneous: false, ..Load::of_forces(forces) })
    }
}
