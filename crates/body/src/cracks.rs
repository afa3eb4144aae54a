//! The segments that cut a mesh which does not follow its cracks.

use super::slits;
use pufem_error::Result;
use pufem_mesh::{Locator, Mark, Mesh, Point, SNAP, Side, distance_to_segment};
use pufem_model::Model;

/// A crack that meets a facet at a smaller sine than this runs along it.
const GRAZING: f64 = 0.1;

/// The point of these sides to which `point` is joined: a vertex if one is near, or else the nearest point.
fn foot_on(mesh: &Mesh, sides: &[Side], point: Point, slack: f64) -> Option<Point> {
    let foot = |side: &Side| {
        let geometry = mesh.geometry(side.cell());
        if geometry.distance(point) > geometry.diameter() {
            return None;
        }
        let (foot, distance) = mesh.foot(*side, point);
        let vertex = mesh.segment(*side).into_iter().find(|vertex| (vertex - point).norm() <= 2.0 * slack);
        (distance <= slack).then(|| vertex.unwrap_or(foot))
    };
    sides.iter().find_map(foot)
}

/// How far into the body the true curve may lie from the facet of a mesh file that holds a side.
fn facet_gap(model: &Model, mesh: &Mesh, side: Side) -> f64 {
    let is_given = |vertex: u32| model.facets.contains(&vertex) || model.angle_uncertainties.contains_key(&vertex);
    let (mut first, mut last) = (side, side);
    while !is_given(mesh.ends(first)[0]) {
        first = mesh.boundary_before(first);
    }
    while !is_given(mesh.ends(last)[1]) {
        last = mesh.boundary_after(last);
    }
    let tangent = |side: Side, t: f64| mesh.geometry(side.cell()).on_side(side.index(), t).1;
    let is_straight = mesh.geometry(side.cell()).is_straight(side.index());
    let turn = |[before, after]: [Side; 2]| {
        let (from, to) = (tangent(before, 1.0), tangent(after, 0.0));
        let rightwards = -from.perp(&to).atan2(from.dot(&to));
        match (model.facets.contains(&mesh.ends(after)[0]), is_straight) {
            (false, _) => 0.0,
            (true, true) => rightwards,
            (true, false) => rightwards.abs(),
        }
    };
    let turn = turn([mesh.boundary_before(first), first]).max(turn([last, mesh.boundary_after(last)]));
    // An arc that turns by t lies t / 8 of its chord's length from it; half as much again allows for uneven facets.
    1.5 * turn / 8.0 * (mesh.segment(last)[1] - mesh.segment(first)[0]).norm()
}

/// If a crack ends between a facet and the curve that it stands for, a point straight ahead that is outside the mesh.
fn through_facet(model: &Model, mesh: &Mesh, locator: &Locator, end: Point, ahead: Point) -> Option<Point> {
    if model.facets.is_empty() || locator.find(end, 0.0).is_empty() {
        return None;
    }
    let sides = locator.near(end, end, model.facet_gap).into_iter().flat_map(|cell| mesh.sides_of(cell));
    sides.filter(|&side| mesh.across(side).is_none()).find_map(|side| {
        let (foot, distance) = mesh.foot(side, end);
        let approach = ahead.dot(&(foot - end)) / distance;
        let beyond = end + ahead * (2.0 * distance / approach);
        let is_mouth = distance <= facet_gap(model, mesh, side) && approach > GRAZING;
        (is_mouth && locator.find(beyond, 0.0).is_empty()).then_some(beyond)
    })
}

/// The segments less the stretches along which the mesh has a slit already.
fn beyond_slits(model: &Model, mesh: &Mesh, segments: Vec<([Point; 2], Mark)>) -> Vec<([Point; 2], Mark)> {
    let marked = |face: Side| Some((slits::crack_along(model, mesh, face)?, mesh.segment(face)));
    let mut faces: Vec<Side> = slits::faces(model, mesh).into_iter().collect();
    faces.sort_unstable();
    let faces: Vec<(Mark, [Point; 2])> = faces.into_iter().filter_map(marked).collect();
    let rest = |(ends, mark): ([Point; 2], Mark)| {
        let along: Vec<[Point; 2]> = faces.iter().filter(|face| face.0 == mark).map(|face| face.1).collect();
        slits::uncovered(model, ends, &along).into_iter().map(move |stretch| (stretch, mark))
    };
    segments.into_iter().flat_map(rest).collect()
}

/// Every crack's segments. An end that all but touches the boundary, another crack or an interface is made to reach it.
pub(super) fn segments(model: &Model, mesh: &Mesh, warnings: &mut Vec<String>) -> Result<Vec<([Point; 2], Mark)>> {
    let mut segments: Vec<([Point; 2], Mark)> = Vec::new();
    for (crack, path) in (0..).zip(model.cracks.iter().map(|crack| &crack.path)) {
        let ends = path.windows(2).map(|pair| [pair[0], pair[1]]);
        segments.extend(ends.zip(0..).map(|(ends, segment)| (ends, Mark::Crack { crack, segment })));
    }
    if segments.is_empty() {
        return Ok(segments);
    }
    let (typed, interfaces, locator) = (segments.clone(), model.material_interfaces(mesh)?, Locator::new(mesh));
    let mut first = 0;
    for crack in &model.cracks {
        let count = crack.path.len() - 1;
        for (index, end) in [(first, 0), (first + count - 1, 1)] {
            let (point, along) = (typed[index].0[end], typed[index].0[end] - typed[index].0[1 - end]);
            let slack = (model.typed_distance()).min(1e-4 * along.norm());
            // A crack that comes from outside and barely enters has its tip there.
            let is_inside = |at: Point| !locator.find(at, 0.0).is_empty();
            let mut behind = (1..=8).map(|k| point - along * (f64::from(k) / 8.0));
            let is_deep = || foot_on(mesh, mesh.boundary(), point, 10.0 * SNAP * model.frame.size).is_none();
            if count == 1 && is_inside(point) && !behind.any(is_inside) && is_deep() {
                continue;
            }
            // Past the boundary is best, as the crack then keeps its line. Behind a notch or a slit there is more body.
            let beyond = point + along.normalize() * (100.0 * slack);
            let mouth = foot_on(mesh, mesh.boundary(), point, slack)
                .map(|foot| if locator.find(beyond, slack).is_empty() { beyond } else { foot });
            let mut others = segments.iter().enumerate().filter(|other| other.0 != index).map(|other| other.1.0);
            let junction = others.find(|&[a, b]| distance_to_segment(point, a, b) <= slack).map(|[a, b]| {
                let foot = a + (b - a) * ((point - a).dot(&(b - a)) / (b - a).norm_squared());
                [a, b].into_iter().find(|v| (v - point).norm() <= 2.0 * slack).unwrap_or(foot)
            });
            if let Some(joined) = mouth.or(junction).or_else(|| foot_on(mesh, &interfaces, point, slack)) {
                segments[index].0[end] = joined;
            } else if let Some(beyond) = through_facet(model, mesh, &locator, point, along.normalize()) {
                segments[index].0[end] = beyond;
                warnings.push(format!(
                    "{}: its end at {} lies on a curve that the mesh follows only roughly, so it was extended to the \
                     mesh's boundary; if a tip is meant there, mesh that curve more finely",
                    crack.key,
                    model.describe(point)
                ));
            }
        }
        first += count;
    }
    Ok(beyond_slits(model, mesh, segments))
}
