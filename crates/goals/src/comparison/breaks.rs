//! The energy that breaks within cells put in doubt.

use super::misfits::{Misfit, Misfits};
use pufem_assembly::{Field, Quadrature, Sampler};
use pufem_enrich::Space;
use pufem_error::Result;
use pufem_mesh::Matrix;
use pufem_model::Model;

/// A part that the rule misses may hold the subcell's energy density times the contrast. One that it samples may still
/// be crossed by the subcell's mean flux, at the cost that the softest material puts on that.
fn of_material(model: &Model, space: &Space, field: &Field, rules: &Quadrature, misfit: &Misfit) -> Result<f64> {
    let (domain, subcell, mut sampler) = (space.domain(), misfit.subcell, Sampler::default());
    rules.subcell(domain, subcell, &space.requirements(subcell), &mut sampler.points);
    sampler.sample(space, subcell);
    let (mut energy, mut total_flux, mut area, mut softest) = (0.0, Matrix::zeros(), 0.0, f64::INFINITY);
    let laws = model.laws(domain, subcell, &sampler.points)?;
    for ((state, law), weight) in field.states(space, &sampler).iter().zip(&*laws).zip(&sampler.points.weights) {
        let weight = weight * law.measure;
        energy += 0.5 * weight * law.energy(state);
        total_flux += law.apply(state).gradient * weight;
        area += weight;
        softest = softest.min(law.stiffness());
    }
    let in_series = 0.5 * total_flux.norm_squared() / (area * softest);
    Ok(misfit.poorly_sampled * energy + misfit.well_sampled * in_series.max(energy))
}

/// Each misfit with its energy. `largest` is the size of the field.
pub(super) fn errors(
    model: &Model,
    space: &Space,
    field: &Field,
    quadrature: &Quadrature,
    largest: f64,
) -> Result<Vec<(Misfit, f64)>> {
    let Misfits { source, material } = Misfits::find(model, space, quadrature)?;
    let stiffness = model.typical_stiffness(space.domain().subcells())?;
    let rules = Quadrature { extra_degree: Quadrature::FOR_DATA, ..quadrature.clone() };
    // A load that was missed may be the only one, and then it sets the size of the field.
    let of_source = |misfit: &Misfit| misfit.error * largest.max(misfit.error / stiffness);
    let energies = (source.iter().map(|misfit| Ok(of_source(misfit))))
        .chain(material.iter().map(|misfit| of_material(model, space, field, &rules, misfit)))
        .collect::<Result<Vec<f64>>>()?;
    Ok(source.into_iter().chain(material).zip(energies).collect())
}
