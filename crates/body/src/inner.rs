//! Conditions on lines inside the body.
//!
//! Where the whole value is prescribed, the two sides of the line no longer feel each other. The line is opened into a
//! slit with that value on both faces, and its ends are corners like any other. Every other condition stays on the
//! closed line, where one of the two cells bears it.

use crate::lists::Lists;
use pufem_error::{Result, refuse};
use pufem_input::{Group, Place, Problem};
use pufem_mesh::{Locator, Mark, Mesh, NONE, Point, Side, distance_to_segment, edge_key};
use pufem_model::{Direction, MeshSource, Model};
use pufem_quad::gauss_legendre;
use rustc_hash::FxHashSet;

/// Edges cover a segment if they fall short of it by less than this share.
const COVERED: f64 = 1e-4;

/// Whether a side lies on a segment, as well as typing allows.
fn lies_on(model: &Model, mesh: &Mesh, side: Side, [a, b]: [Point; 2]) -> bool {
    let [start, end] = mesh.segment(side);
    let is_near = |point: Point| distance_to_segment(point, a, b) <= model.typed_distance();
    let runs_along = || (end - start).normalize().perp(&(b - a).normalize()).abs() < 0.1;
    is_near(start) && is_near(end) && runs_along() && is_near(mesh.geometry(side.cell()).on_side(side.index(), 0.5).0)
}

/// One side of each edge inside the body that lies on a segment.
fn sides_on(model: &Model, mesh: &Mesh, locator: &Locator, ends: [Point; 2]) -> Vec<Side> {
    let near = locator.near(ends[0], ends[1], model.typed_distance()).into_iter().flat_map(|cell| mesh.sides_of(cell));
    near.filter(|&side| mesh.across(side).is_some_and(|twin| side < twin) && lies_on(model, mesh, side, ends)).collect()
}

/// The labelled lines that lie on a segment.
pub(crate) fn lines_on(model: &Model, mesh: &Mesh, ends: [Point; 2]) -> Vec<Side> {
    mesh.lines().iter().copied().filter(|&side| lies_on(model, mesh, side, ends)).collect()
}

/// One side of each edge inside the body that is one of these, or that a condition's group holds.
pub(crate) fn named_sides<'a>(
    problem: &Problem,
    mesh: &Mesh,
    group: impl Fn(&str) -> Option<&'a Group>,
    drawn: &[Vec<[u32; 2]>],
) -> Vec<Side> {
    let places = problem.boundary.iter().flat_map(|entry| &entry.on);
    let groups = places.filter_map(|place| if let Place::Name(name) = place { group(name) } else { None });
    let mut edges: FxHashSet<[u32; 2]> =
        groups.flat_map(|group| &group.edges).chain(drawn.iter().flatten()).map(|&edge| edge_key(edge)).collect();
    mesh.boundary().iter().for_each(|&side| _ = edges.remove(&edge_key(mesh.ends(side))));
    if edges.is_empty() {
        return Vec::new();
    }
    mesh.sides().filter(|&side| edges.remove(&edge_key(mesh.ends(side)))).collect()
}

/// A mesh that the user chose, with labelled lines along these segments. Cells are split only where no edges run.
pub(crate) fn follow(model: &Model, mesh: Mesh, segments: &[[Point; 2]], warnings: &mut Vec<String>) -> Mesh {
    if segments.is_empty() {
        return mesh;
    }
    let mut mesh = mesh.with_vertices(segments.as_flattened(), model.typed_distance());
    let length = |mesh: &Mesh, ends: [Point; 2]| {
        let sides = sides_on(model, mesh, &Locator::new(mesh), ends).into_iter().map(|side| mesh.segment(side));
        sides.map(|[start, end]| (end - start).norm()).sum::<f64>()
    };
    for &ends in segments {
        let covered = length(&mesh, ends) / (1.0 - COVERED);
        if covered < (ends[1] - ends[0]).norm() {
            let cut = mesh.cut(&[(ends, Mark::Boundary(NONE))]).0;
            if covered < length(&cut, ends) {
                warnings.push(format!(
                    "cells were split along the segment from {}, which follows no edges",
                    model.describe(ends[0])
                ));
                mesh = cut;
            }
        }
    }
    let locator = Locator::new(&mesh);
    let sides = segments.iter().flat_map(|&ends| sides_on(model, &mesh, &locator, ends));
    let labels: Vec<(Side, u32)> = sides.filter(|&side| mesh.mark(side).is_none()).map(|side| (side, NONE)).collect();
    mesh.label_lines(labels);
    mesh
}

/// Refuses a condition that has no meaning inside the body.
pub(crate) fn check(model: &Model, source: MeshSource, entry: usize) -> Result<()> {
    let condition = &model.conditions[entry];
    if source == MeshSource::Cover {
        refuse!(
            "{}.on: the manifold methods take conditions on the boundary only; use the method \"fem\"",
            condition.key
        );
    }
    let data = condition.dirichlet.iter().chain(&condition.neumann).map(|datum| datum.0);
    if data.chain(condition.robin.iter().map(|robin| robin.direction)).any(Direction::follows_boundary) {
        refuse!(
            "{}: it acts on a line inside the body, which has no outward normal; give components along x and y, as \
             \"value\" or \"traction\"",
            condition.key
        );
    }
    Ok(())
}

/// The mesh without the lines that no condition took, and with slits where the problem's own list prescribes the whole
/// value.
pub(crate) fn finish(model: &mut Model, mut mesh: Mesh, lists: &Lists) -> Result<Mesh> {
    mesh.unlabel_lines(|label| label == NONE);
    let components = model.form().components();
    let mut held = FxHashSet::default();
    for &side in mesh.lines() {
        let Some(Mark::Boundary(label)) = mesh.mark(side) else { continue };
        let entries = lists.entries(label);
        let is_held =
            |entry: &&usize| lists.ranges[0].contains(entry) && model.conditions[**entry].dirichlet.len() == components;
        let Some(&index) = entries.first().filter(is_held) else { continue };
        if lists.has_heat {
            refuse!(
                "{}: a line inside the body that is held in both directions is a slit, which heat could not cross; hold it \
                 by a stiff \"spring\", or give the temperature as a formula",
                model.conditions[index].key
            );
        }
        let speed = |t: f64| mesh.geometry(side.cell()).on_side(side.index(), t).1.norm();
        let length: f64 = gauss_legendre(12).iter().map(|([t], w)| w * speed(t)).sum();
        entries.into_iter().for_each(|entry| model.conditions[entry].slit_length += length);
        held.insert(label);
    }
    Ok(mesh.slit(|label| held.contains(&label)))
}
