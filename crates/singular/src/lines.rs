//! Where the conditions on lines inside the body start, stop or turn. The flux or the stress is infinite there.

use pufem_enrich::Corner;
use pufem_error::Result;
use pufem_mesh::{Mesh, Point, Side};
use pufem_model::Model;
use pufem_wedge::{Sector, Wedge};
use std::collections::BTreeMap;
use std::f64::consts::TAU;

/// A line that turns by less than this many radians at a vertex stands for a curve.
const FACET: f64 = 0.2;

/// The sides that leave the start of `first`: anticlockwise from it, and if that meets the boundary, then clockwise.
fn whole_fan(mesh: &Mesh, first: Side) -> Vec<Side> {
    let mut fan: Vec<Side> = mesh.fan(first).collect();
    if mesh.across(mesh.previous(fan[fan.len() - 1])).is_none() {
        fan.extend(std::iter::successors(Some(first), |&side| Some(mesh.next(mesh.across(side)?))).skip(1));
    }
    fan
}

/// Whether a line meets a bare, straight boundary at a right angle, so that the field is that of a line that goes on.
fn is_mirrored(model: &Model, mesh: &Mesh, ray: &Corner) -> bool {
    let line = ray.fan[0];
    let sides = ray.fan.iter().flat_map(|&side| [(side, 0.0), (mesh.previous(side), 1.0)]);
    let faces: Vec<(Side, f64)> = sides.filter(|&(side, _)| mesh.across(side).is_none()).collect();
    let heading = |side: Side, t: f64| mesh.geometry(side.cell()).on_side(side.index(), t).1.normalize();
    let is_mirror = |&(side, t): &(Side, f64)| {
        model.condition(mesh, side).is_none() && heading(side, t).dot(&heading(line, 0.0)).abs() < Model::TYPED_ANGLE
    };
    let is_plain = |&side: &Side| {
        let law = model.law_near(mesh.region(side.cell()), ray.at, mesh.geometry(side.cell()).center() - ray.at);
        (side == line || !mesh.is_interface(side)) && law.is_ok_and(|law| law.medium.is_mirrored_by(false))
    };
    faces.len() == 2 && faces.iter().all(is_mirror) && ray.fan.iter().all(is_plain)
}

/// For each such vertex, the lines that leave it. Each is a closed corner of one sector that starts on its line.
pub fn line_ends(model: &Model, mesh: &Mesh) -> Result<Vec<Vec<Corner>>> {
    let mut leaving: BTreeMap<u32, Vec<Side>> = BTreeMap::new();
    // A line may be that of another model on the same mesh.
    let own = mesh.lines().iter().filter(|&&side| model.condition_index(mesh, side).is_some());
    for side in own.flat_map(|&side| [Some(side), mesh.across(side)]).flatten() {
        leaving.entry(mesh.ends(side)[0]).or_default().push(side);
    }
    let heading = |side: Side| mesh.geometry(side.cell()).on_side(side.index(), 0.0).1;
    let corner = |&side: &Side| {
        let at = mesh.segment(side)[0];
        let region = mesh.region(side.cell());
        let medium = model.law_near(region, at, mesh.geometry(side.cell()).center() - at)?.medium;
        let along: Point = heading(side);
        let wedge = Wedge { start: along.y.atan2(along.x), sectors: vec![Sector { end: TAU, medium }], faces: None };
        Ok(Corner { at, fan: whole_fan(mesh, side), wedge, regions: vec![region], curvatures: None })
    };
    let goes_on = |sides: &[Side]| matches!(*sides, [a, b] if model.condition_index(mesh, a) == model.condition_index(mesh, b) && heading(a).angle(&-heading(b)) < FACET);
    // A line that ends on an axis is a disc, which has no end there.
    let is_on_axis = |sides: &[Side]| model.distance_to_axis(mesh.segment(sides[0])[0]) == 0.0;
    let ends = leaving
        .values()
        .filter(|sides| !goes_on(sides) && !is_on_axis(sides))
        .map(|sides| sides.iter().map(corner).collect());
    let mut ends: Vec<Vec<Corner>> = ends.collect::<Result<_>>()?;
    ends.retain(|rays| !matches!(&rays[..], [ray] if is_mirrored(model, mesh, ray)));
    Ok(ends)
}
