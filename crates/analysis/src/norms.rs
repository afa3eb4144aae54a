//! The true error, when the exact solution is known.

use crate::stage::Stage;
use crate::{Norms, Result};
use nalgebra::{Matrix3, Vector3};
use pufem_assembly::{Model, Quadrature, Sampler, Solved, rigid_motions};
use pufem_enrich::{Singularity, State};
use pufem_mesh::{Matrix, Point};
use rayon::prelude::*;

/// The exact solution at a point.
pub(crate) fn exact_state(model: &Model, at: Point) -> pufem_assembly::Result<State> {
    let mut state = State::default();
    for (c, formula) in model.problem.exact.iter().enumerate() {
        let (value, [dx, dy]) = formula.eval_with_gradient((at + model.origin).into());
        model.finite(formula, at, value + dx + dy)?;
        (state.value[c], state.gradient[(c, 0)], state.gradient[(c, 1)]) = (value, dx, dy);
    }
    Ok(state)
}

/// A piece's integrals.
#[derive(Default)]
struct Sums {
    /// Of the error squared, the solution squared, and their two energies.
    squares: [f64; 4],
    /// Of the error times the rigid motions, and of the motions' products.
    moments: Vector3<f64>,
    products: Matrix3<f64>,
}

/// Integrates each piece, with the rigid motion `drifts[part]` taken out of the error.
fn integrate(model: &Model, stage: &Stage, solved: &Solved, drifts: &[Vector3<f64>]) -> Result<Vec<Sums>> {
    let (space, domain) = (&stage.space, stage.space.domain());
    let quadrature = Quadrature { extra_degree: 6, ..Quadrature::new(1e-8) };
    let unenriched = stage.sites.iter().filter(|site| site.reach.is_none() && site.is_singular());
    let singular: Vec<Singularity> = unenriched
        .map(|site| Singularity { at: site.corner.at, exponent: site.exponent(), metric: Matrix::identity() })
        .collect();
    let piece_sums = |sampler: &mut Sampler, piece: usize| -> Result<Sums> {
        let mut demands = space.demands(piece);
        demands.singular.extend(&singular);
        quadrature.piece(domain, piece, &demands, &mut sampler.points);
        sampler.sample(space, piece);
        let (mut sums, region) = (Sums::default(), domain.pieces().region(piece));
        for (i, state) in solved.field.states(model, space, sampler).iter().enumerate() {
            let (at, weight) = (sampler.points.position(i), sampler.points.weights[i]);
            if sampler.points.is_lost_in_rounding(i, model.origin) {
                continue;
            }
            let (exact, law, motions) = (exact_state(model, at)?, model.law(region, at)?, rigid_motions(model, at));
            let error = state.value - exact.value - motions * drifts[domain.part(piece)];
            // Only the strain has energy; leaving the rotation in would cancel to round-off.
            let strain = |g: Matrix| if model.components() == 2 { (g + g.transpose()) / 2.0 } else { g };
            let energy = |gradient: Matrix| (law.flux(&gradient) * weight).dot(&strain(gradient));
            let terms = [
                weight * error.norm_squared(),
                weight * exact.value.norm_squared(),
                energy(state.gradient - exact.gradient),
                energy(exact.gradient),
            ];
            sums.squares.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
            sums.moments += motions.transpose() * error * weight;
            sums.products += motions.transpose() * motions * weight;
        }
        Ok(sums)
    };
    let pieces: Vec<Result<Sums>> =
        (0..domain.piece_count()).into_par_iter().map_init(Sampler::default, piece_sums).collect();
    pieces.into_iter().collect()
}

/// For each part, the free motion that is nearest to its error.
pub(crate) fn drifts(model: &Model, stage: &Stage, solved: &Solved) -> Result<Vec<Vector3<f64>>> {
    let domain = stage.space.domain();
    let mut drifts = vec![Vector3::zeros(); domain.part_count()];
    if !solved.free.is_empty() {
        let pieces = integrate(model, stage, solved, &drifts)?;
        for free in &solved.free {
            let own = || free.pieces.iter().map(|&piece| &pieces[piece]);
            drifts[free.part] = free.nearest_motion(own().map(|s| s.moments).sum(), &own().map(|s| s.products).sum());
        }
    }
    Ok(drifts)
}

/// The relative errors. A part without supports is compared up to its free motions.
pub(crate) fn errors(model: &Model, stage: &Stage, solved: &Solved) -> Result<Norms> {
    let pieces = integrate(model, stage, solved, &drifts(model, stage, solved)?)?;
    let total = |k: usize| pieces.iter().map(|sums| sums.squares[k]).sum::<f64>().abs();
    let relative = |k: usize| (total(k) / if total(k + 1) > 0.0 { total(k + 1) } else { 1.0 }).sqrt();
    Ok(Norms { l2: relative(0), energy: relative(2) })
}
