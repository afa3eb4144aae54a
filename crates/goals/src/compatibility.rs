//! Whether the data on a corner's two faces agree with any one gradient at its apex.
//!
//! If they do not, the stress there grows like a logarithm or depends on the direction. Enrichment follows both, and
//! the field then shows which it is. Polynomials alone follow neither.

use nalgebra::{DMatrix, DVector};
use pufem_enrich::State;
use pufem_error::Result;
use pufem_mesh::{Matrix, Mesh, Point};
use pufem_model::{Condition, Model};
use pufem_singular::SingularPoint;

/// The share of a face's first side over which its prescribed values are differentiated.
const STEP: f64 = 1e-6;
/// The data disagree when the best gradient misses them by this share.
const MISSED: f64 = 1e-3;

/// `value` is the field at the apex. Only a corner of one material is judged.
pub(crate) fn data_disagree(model: &Model, mesh: &Mesh, point: &SingularPoint, value: Point) -> Result<bool> {
    let ([_], Some(_)) = (&point.laws[..], point.corner.wedge.faces) else { return Ok(false) };
    let (first, free) = (point.corner.fan[0], Condition::default());
    let step = (mesh.geometry(first.cell()).center() - point.corner.at) * STEP;
    let law = model.stressed_law(mesh.region(first.cell()), point.corner.at, step)?;
    // Each equation is `factor : gradient = datum`.
    let mut equations: Vec<(Matrix, f64)> = Vec::new();
    for (side, [here, beside]) in [(first, [0.0, STEP]), (mesh.boundary_before(first), [1.0, 1.0 - STEP])] {
        let condition = model.condition(mesh, side).unwrap_or(&free);
        let [(at, normal), (next, next_normal)] = [here, beside].map(|t| {
            let (at, tangent) = mesh.geometry(side.cell()).on_side(side.index(), t);
            (at, Point::new(tangent.y, -tangent.x).normalize())
        });
        for (near, far) in condition.constraints(normal).zip(condition.constraints(next_normal)) {
            let gap_near = near.value.limit(&model.frame, at, next - at)? - near.direction.dot(&value);
            let gap_far = far.value.limit(&model.frame, next, -next_normal)? - far.direction.dot(&value);
            equations.push((near.direction * (next - at).transpose(), gap_far - gap_near));
        }
        let natural = condition.natural(&model.frame, next, next_normal)?;
        let traction = natural.load - natural.stiffness * value - law.traction(&State::uniform(value), normal);
        for direction in
            (Matrix::identity() - condition.constrained(normal)).column_iter().filter(|own| own.norm() > 0.1)
        {
            equations.push((law.principal_flux(&(direction * normal.transpose())), direction.dot(&traction)));
        }
    }
    equations.retain(|(factor, _)| factor.norm() > 0.0);
    let factors = DMatrix::from_fn(equations.len(), 4, |i, k| equations[i].0[k] / equations[i].0.norm());
    let data = DVector::from_fn(equations.len(), |i, _| equations[i].1 / equations[i].0.norm());
    let Ok(gradient) = factors.clone().svd(true, true).solve(&data, 1e-7) else { return Ok(false) };
    // Differentiating the data leaves their round-off over the step.
    let noise = 1e3 * f64::EPSILON * value.norm() / (STEP * mesh.geometry(first.cell()).diameter());
    Ok((factors * gradient - &data).norm() > MISSED * data.norm() + noise)
}
