//! The field at the user's points.

use crate::error::refuse;
use crate::stage::Stage;
use crate::{Probe, Result, Value};
use pufem_assembly::{Field, Law, Model, Sampler};
use pufem_enrich::State;
use pufem_input::Physics;
use pufem_mesh::{Found, Locator, Matrix, Point, snap_distance};

/// A probe this near the body, as a fraction of its size, was meant to be on the boundary.
const NEARLY_ON: f64 = 1e-4;
/// With an exponent this near 1, as at a right angle typed in decimals, the gradient reaches its limit of zero or
/// infinity only at distances that mean nothing. A probe on such a corner reports the gradient just beside it.
const NEARLY_LINEAR: f64 = 1e-3;

/// For each probe, the pieces that hold it.
pub(crate) fn locate(model: &Model, stage: &Stage) -> Result<Vec<Vec<Found>>> {
    if model.problem.probes.is_empty() {
        return Ok(Vec::new());
    }
    let mesh = stage.space.domain().pieces();
    let locator = Locator::new(mesh);
    let find = |(k, &probe): (usize, &[f64; 2])| {
        let mut found = locator.find(probe.into(), NEARLY_ON * model.size + model.facet_gap);
        let Some(&nearest) = found.first() else {
            let place = model.describe(probe.into());
            refuse!("probes[{k}]: the point {place} is outside the body; move it inside or onto the boundary");
        };
        let slack = 1e-3 * snap_distance(mesh.geometry(nearest.cell).diameter(), Point::zeros())
            + snap_distance(0.0, probe.into());
        found.retain(|other| other.distance <= nearest.distance + slack);
        Ok(found)
    };
    model.problem.probes.iter().enumerate().map(find).collect()
}

/// The stress across the plane: nu (xx + yy) in plane strain.
pub(crate) fn stress_zz(physics: Physics, law: &Law, stress: &Matrix) -> f64 {
    match (physics, law) {
        (Physics::PlaneStrain, Law::Solid { lame, shear }) => stress.trace() * lame / (2.0 * (lame + shear)),
        _ => 0.0,
    }
}

pub(crate) fn von_mises(physics: Physics, law: &Law, stress: &Matrix) -> f64 {
    let (xx, yy, zz) = (stress.m11, stress.m22, stress_zz(physics, law, stress));
    (((xx - yy).powi(2) + (yy - zz).powi(2) + (zz - xx).powi(2)) / 2.0 + 3.0 * stress.m12.powi(2)).sqrt()
}

/// The probes' results. On an edge the cells of one material are averaged.
pub(crate) fn read(model: &Model, stage: &Stage, field: &Field, warnings: &mut Vec<String>) -> Result<Vec<Probe>> {
    let (mesh, mut sampler) = (stage.space.domain().pieces(), Sampler::default());
    let mut probes = Vec::new();
    for (k, (found, &at)) in locate(model, stage)?.iter().zip(&model.problem.probes).enumerate() {
        let (at, region) = (Point::from(at), mesh.region(found[0].cell));
        // The pieces that can be reached from the first without crossing a crack or an interface.
        let mut group = vec![found[0]];
        for next in 0..found.len() {
            let Some(cell) = group.get(next).map(|found| found.cell) else { break };
            for neighbour in mesh.sides_of(cell).filter_map(|side| mesh.across(side)).map(|side| side.cell()) {
                let is_new = mesh.region(neighbour) == region && group.iter().all(|seen| seen.cell != neighbour);
                group.extend(found.iter().find(|found| is_new && found.cell == neighbour));
            }
        }
        let here = stage.sites.iter().filter(|site| (site.corner.at - at).norm() <= 1e-12 * model.size);
        let exponent = here.map(|site| site.exponent()).fold(f64::INFINITY, f64::min);
        let step = if (exponent - 1.0).abs() < NEARLY_LINEAR { 1e-9 } else { 0.0 };
        let mut mean = State::default();
        for found in &group {
            let beside = found.reference.lerp(&mesh.cells()[found.cell].shape().center(), step);
            sampler.at(&stage.space, found.cell, &[found.reference, beside]);
            let states = field.states(model, &stage.space, &sampler);
            mean.value += states[0].value / group.len() as f64;
            mean.gradient += states[1].gradient / group.len() as f64;
        }
        let place = model.describe(at);
        if exponent <= 1.0 - NEARLY_LINEAR {
            mean.gradient = Matrix::repeat(f64::NAN);
            warnings.push(format!("probes[{k}]: {place} is a singular point, where the flux or stress is infinite"));
        } else if group.len() < found.len() {
            let side = model.describe(mesh.geometry(found[0].cell).center());
            warnings.push(format!(
                "probes[{k}]: {place} is on a crack or an interface; it reports the side towards {side}"
            ));
        }
        if found[0].distance > Model::TYPED * model.size {
            let gap = found[0].distance;
            warnings.push(format!("probes[{k}]: {place} is {gap:.1e} outside the body; it reports the nearest point"));
        }
        let law = model.law(region, at)?;
        let (flux, elastic) = (law.flux(&mean.gradient), model.components() == 2);
        probes.push(Probe {
            at: (at + model.origin).into(),
            value: Value::new(mean.value, model.components()),
            gradient: (!elastic).then_some([mean.gradient.m11, mean.gradient.m12]),
            stress: elastic.then_some([flux.m11, flux.m22, flux.m12]),
            von_mises: elastic.then(|| von_mises(model.problem.physics, &law, &flux)),
        });
    }
    Ok(probes)
}
