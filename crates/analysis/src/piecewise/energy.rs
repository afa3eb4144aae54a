//! The energy that breaks within cells put in doubt.

use super::{Misfit, Misfits};
use crate::Result;
use pufem_assembly::{Field, Model, Quadrature, Sampler};
use pufem_enrich::Space;
use pufem_mesh::Matrix;

/// A part that the rule misses may hold the piece's energy density times the contrast. One that it samples may still
/// be crossed by the piece's mean flux, at the cost that the softest material puts on that.
fn of_material(model: &Model, space: &Space, field: &Field, rules: &Quadrature, misfit: &Misfit) -> Result<f64> {
    let (domain, piece, mut sampler) = (space.domain(), misfit.piece, Sampler::default());
    rules.piece(domain, piece, &space.demands(piece), &mut sampler.points);
    sampler.sample(space, piece);
    let laws = sampler.data(model, |_, at| model.law(domain.pieces().region(piece), at).map(Some))?;
    let (mut energy, mut total_flux, mut area, mut softest) = (0.0, Matrix::zeros(), 0.0, f64::INFINITY);
    for ((state, law), &weight) in field.states(model, space, &sampler).iter().zip(laws).zip(&sampler.points.weights) {
        let Some(law) = law else { continue };
        let flux = law.flux(&state.gradient);
        energy += 0.5 * weight * flux.dot(&state.gradient);
        total_flux += flux * weight;
        area += weight;
        softest = softest.min(law.stiffness());
    }
    let in_series = 0.5 * total_flux.norm_squared() / (area * softest);
    Ok(misfit.poorly_sampled * energy + misfit.well_sampled * in_series.max(energy))
}

/// Each misfit with its energy. `largest` is the size of the field.
pub(crate) fn break_errors(
    model: &Model,
    space: &Space,
    field: &Field,
    quadrature: &Quadrature,
    largest: f64,
) -> Result<Vec<(Misfit, f64)>> {
    let Misfits { source, material } = Misfits::find(model, space, quadrature)?;
    let stiffness = model.typical_stiffness(space.domain().pieces())?;
    let rules = Quadrature { extra_degree: Quadrature::FOR_DATA, ..quadrature.clone() };
    // A load that was missed may be the only one, and then it sets the size of the field.
    let of_source = |misfit: &Misfit| misfit.error * largest.max(misfit.error / stiffness);
    let energies = (source.iter().map(|misfit| Ok(of_source(misfit))))
        .chain(material.iter().map(|misfit| of_material(model, space, field, &rules, misfit)))
        .collect::<Result<Vec<f64>>>()?;
    Ok(source.into_iter().chain(material).zip(energies).collect())
}
