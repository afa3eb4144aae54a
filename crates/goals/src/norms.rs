//! The true error, when the exact solution is known.

use crate::{Answer, Norms, Quantity, Report};
use nalgebra::{Matrix3, Vector3};
use pufem_assembly::{Quadrature, Sampler};
use pufem_enrich::{Singularity, State};
use pufem_error::Result;
use pufem_mesh::{Matrix, Point};
use pufem_model::{Body, Coefficient, Model};
use rayon::prelude::*;

/// The exact solution at a point.
fn exact_state(model: &Model, at: Point) -> Result<State> {
    let mut state = State::default();
    for (c, formula) in model.exact.iter().enumerate() {
        let (value, [dx, dy]) = formula.eval_with_gradient((at + model.frame.origin).into());
        if !(value + dx + dy).is_finite() {
            Coefficient::from(formula).finite(&model.frame, at, value + dx + dy)?;
        }
        (state.value[c], state.gradient[(c, 0)], state.gradient[(c, 1)]) = (value, dx, dy);
    }
    Ok(state)
}

/// A subcell's integrals.
#[derive(Default)]
struct Sums {
    /// Of the error squared, the solution squared, and their two energies.
    squares: [f64; 4],
    /// Of the error times the rigid motions, and of the motions' products.
    moments: Vector3<f64>,
    products: Matrix3<f64>,
}

/// Integrates each subcell, with the rigid-body motion `motions[part]` taken out of the error.
fn integrate(model: &Model, answer: &Answer, motions: &[Vector3<f64>]) -> Result<Vec<Sums>> {
    let Answer { discretization, solved, .. } = answer;
    let (space, domain) = (&discretization.space, discretization.space.domain());
    let quadrature = Quadrature { extra_degree: 6, ..Quadrature::new(1e-8) };
    let unenriched =
        discretization.singular_points.iter().filter(|point| point.cut_off.is_none() && point.is_singular());
    let singular: Vec<Singularity> = unenriched
        .map(|point| Singularity { at: point.corner.at, exponent: point.exponent(), metric: Matrix::identity() })
        .collect();
    let subcell_sums = |sampler: &mut Sampler, subcell: usize| -> Result<Sums> {
        let mut requirements = space.requirements(subcell);
        requirements.singular.extend(&singular);
        quadrature.subcell(domain, subcell, &requirements, &mut sampler.points);
        sampler.sample(space, subcell);
        let (mut sums, region) = (Sums::default(), domain.subcells().region(subcell));
        for (i, state) in solved.field.states(space, sampler).iter().enumerate() {
            let (at, weight) = (sampler.points.position(i), sampler.points.weights[i]);
            if sampler.points.is_lost_in_rounding(i, model.frame.origin) {
                continue;
            }
            let (exact, law) = (exact_state(model, at)?, model.law(region, at)?);
            let rigid = model.rigid_motions().at(at);
            let error = state.value - exact.value - rigid * motions[domain.part(subcell)];
            let terms =
                [error.norm_squared(), exact.value.norm_squared(), law.energy(&(*state - exact)), law.energy(&exact)];
            let weight = weight * law.measure;
            sums.squares.iter_mut().zip(terms).for_each(|(sum, term)| *sum += weight * term);
            sums.moments += rigid.tr_mul(&error) * weight;
            sums.products += rigid.tr_mul(&rigid) * weight;
        }
        Ok(sums)
    };
    let subcells: Vec<Result<Sums>> =
        (0..domain.subcell_count()).into_par_iter().map_init(Sampler::default, subcell_sums).collect();
    subcells.into_iter().collect()
}

/// For each part, the amounts of the free motions that are nearest to its error.
pub fn error_motions(model: &Model, answer: &Answer) -> Result<Vec<Vector3<f64>>> {
    let mut motions = vec![Vector3::zeros(); answer.discretization.space.domain().part_count()];
    if !answer.free_parts.is_empty() {
        let sums = integrate(model, answer, &motions)?;
        for free in &answer.free_parts {
            let own = || free.subcells.iter().map(|&subcell| &sums[subcell]);
            motions[free.part] = free.nearest_motion(own().map(|s| s.moments).sum(), &own().map(|s| s.products).sum());
        }
    }
    Ok(motions)
}

/// The relative errors. A part without supports is compared up to its free motions. They never steer the refinement.
pub(crate) struct TrueErrors;

impl Quantity for TrueErrors {
    fn report(&self, Body { model, .. }: &Body, answer: &Answer, report: &mut Report) -> Result<()> {
        if !model.exact.is_empty() {
            let subcells = integrate(model, answer, &error_motions(model, answer)?)?;
            let total = |k: usize| subcells.iter().map(|sums| sums.squares[k]).sum::<f64>().abs();
            let relative = |k: usize| (total(k) / if total(k + 1) > 0.0 { total(k + 1) } else { 1.0 }).sqrt();
            report.error = Some(Norms { l2: relative(0), energy: relative(2) });
        }
        Ok(())
    }
}
