//! The axis of a body of revolution. It bounds the section, but is inside the body.

use pufem_error::{Result, refuse};
use pufem_mesh::{Mesh, NONE, Point, Side};
use pufem_model::{Coefficient, Condition, Direction, Model, Role};
use std::f64::consts::FRAC_PI_2;

/// A face that meets the axis within this many radians of a right angle is flat there, as a meshed sphere is meant to be.
const FLAT: f64 = 0.02;

/// Refuses a section that reaches across the axis.
pub(crate) fn check_side(model: &Model, mesh: &Mesh) -> Result<()> {
    if model.distance_to_axis(Point::zeros()).is_infinite() {
        return Ok(());
    }
    for &side in mesh.boundary() {
        let geometry = mesh.geometry(side.cell());
        let mut along = (0..16).map(|k| geometry.on_side(side.index(), f64::from(k) / 16.0).0);
        if let Some(at) = along.find(|&at| model.distance_to_axis(at) < 0.0) {
            refuse!(
                "geometry: the body reaches x < 0, as at {}; in an axisymmetric problem x is the radius, so draw only \
                 the half at x >= 0",
                model.describe(at)
            );
        }
    }
    Ok(())
}

/// Whether a side lies on the axis.
pub(crate) fn holds(model: &Model, mesh: &Mesh, side: Side) -> bool {
    let is_on_axis = |at: Point| model.distance_to_axis(at) == 0.0;
    mesh.segment(side).into_iter().all(is_on_axis)
        && is_on_axis(mesh.geometry(side.cell()).on_side(side.index(), 0.5).0)
}

/// What holds there: no radial displacement, and nothing for a scalar field.
pub(crate) fn condition(model: &Model) -> Condition {
    let radial = (model.form().components() == 2).then_some((Direction::X, Coefficient::Constant(0.0)));
    Condition {
        key: "the axis".into(),
        dirichlet: radial.into_iter().collect(),
        role: Role::Axis,
        ..Condition::default()
    }
}

/// A warning for each entry that names only the axis, and asks for more than what holds there anyway.
pub(crate) fn idle_entries(model: &Model, mesh: &Mesh, named: &[(Side, u32)]) -> Vec<String> {
    let by_entry = named.chunk_by(|a, b| a.1 == b.1).filter(|own| own[0].1 != NONE);
    let on_axis = by_entry.filter(|own| own.iter().all(|(side, _)| holds(model, mesh, *side)));
    let is_symmetry = |condition: &Condition| match &condition.dirichlet[..] {
        [] => !condition.has_load() && condition.robin.is_empty(),
        [(direction, value)] => model.form().components() == 2 && *direction != Direction::Y && value.is_zero(),
        _ => false,
    };
    let idle = on_axis.map(|own| &model.conditions[own[0].1 as usize]).filter(|condition| !is_symmetry(condition));
    idle.map(|condition| format!("{} has no effect, for the axis has no area; put it on a surface", condition.key))
        .collect()
}

/// A warning if the surface has a conical notch on the axis.
pub(crate) fn conical_points(model: &Model, mesh: &Mesh) -> Option<String> {
    let is_notch = |surface: Side, t: f64, up: f64| {
        let away = mesh.geometry(surface.cell()).on_side(surface.index(), t).1 * (1.0 - 2.0 * t);
        let uncertainty = model.angle_uncertainties.get(&mesh.ends(surface)[t as usize]).copied().unwrap_or(0.0);
        away.angle(&(Point::y() * up)) > FRAC_PI_2 + FLAT + uncertainty
    };
    let on_axis = mesh.boundary().iter().copied().filter(|&side| holds(model, mesh, side));
    // The axis runs downwards, with the body on its left.
    let mut ends =
        on_axis.flat_map(|side| [(mesh.boundary_before(side), 1.0, -1.0), (mesh.boundary_after(side), 0.0, 1.0)]);
    let (surface, t, _) = ends.find(|&(surface, t, up)| !holds(model, mesh, surface) && is_notch(surface, t, up))?;
    Some(format!(
        "the body has a conical notch on the axis at {}, where the {} may be unbounded; such a point has no \
         exponents in the results, and a peak there depends on the mesh, so draw the real radius",
        model.describe(mesh.segment(surface)[t as usize]),
        model.results().words.stress
    ))
}
