//! Warnings about a mesh, regions or conditions that are legal, but seldom what the user meant.

use pufem_input::{Material, Problem};
use pufem_mesh::{BoundaryLocator, Locator, Mesh, NONE, Point, Side, crossing, distance_to_segment};
use pufem_model::{Model, PointCondition};
use rustc_hash::FxHashMap;

/// A point that two cells cover. Then parts lie on each other, or the boundary crosses itself.
fn double_cover(mesh: &Mesh) -> Option<Point> {
    let boundary = BoundaryLocator::new(mesh);
    let crosses = |&side: &Side| {
        let [a, b] = mesh.segment(side);
        let within = |other: Side| crossing([a, b], mesh.segment(other)).is_some_and(|t| (0.01..0.99).contains(&t));
        boundary.near(a, b, 0.0).into_iter().any(within)
    };
    if mesh.parts().1 == 1 && !mesh.boundary().iter().any(crosses) {
        return None;
    }
    let locator = Locator::new(mesh);
    let just_inside = |&side: &Side| {
        let geometry = mesh.geometry(side.cell());
        [0.05, 0.5, 0.95]
            .map(|t| geometry.point(geometry.shape.on_side(side.index(), t).lerp(&geometry.shape.center(), 0.01)).0)
    };
    mesh.boundary().iter().flat_map(just_inside).find(|&at| locator.find(at, 0.0).len() > 1)
}

/// A point where separate parts have a vertex each, or share one.
fn contact(model: &Model, mesh: &Mesh) -> Option<Point> {
    let mut first_at: FxHashMap<[i64; 2], Side> = FxHashMap::default();
    let mut known = None;
    mesh.boundary().iter().find_map(|&side| {
        let at = mesh.segment(side)[0];
        let other = *first_at.entry(at.map(|c| (c / (model.typed_distance())).round() as i64).into()).or_insert(side);
        let mut part = |side: Side| known.get_or_insert_with(|| mesh.parts().0)[side.cell()];
        (other != side && part(other) != part(side)).then_some(at)
    })
}

/// A vertex within the side of a cell that does not have it.
fn hanging_node(mesh: &Mesh) -> Option<Point> {
    mesh.boundary().iter().find_map(|&side| {
        let ([a, b], next) = (mesh.segment(side), mesh.segment(mesh.boundary_after(side))[1]);
        let slack = 1e-4 * (b - a).norm();
        let within = (next - a).norm().min((next - b).norm()) > 100.0 * slack;
        (within && distance_to_segment(next, a, b) <= slack).then_some(next)
    })
}

/// Where the cells of a mesh file look joined and are not.
pub(super) fn seams(model: &Model, mesh: &Mesh) -> impl Iterator<Item = String> + use<> {
    let contact = contact(model, mesh).map(|at| {
        format!(
            "separate parts of the mesh touch at {}, and nothing passes between them; to join them, merge their \
             nodes along an edge",
            model.describe(at)
        )
    });
    let hanging = hanging_node(mesh).map(|at| {
        let place = model.describe(at);
        format!("the mesh has a hanging node at {place}, which acts as a crack; make the cells share whole edges")
    });
    let overlap = double_cover(mesh).map(|at| {
        format!(
            "cells of the mesh overlap at {}, and nothing passes between them; unite the surfaces before meshing them",
            model.describe(at)
        )
    });
    contact.into_iter().chain(hanging).chain(overlap)
}

/// What looks unintended in the regions.
pub(super) fn regions(problem: &Problem, model: &Model, mesh: &Mesh) -> impl Iterator<Item = String> + use<> {
    let is_default = matches!(&problem.material, Some(Material::Conductor([k, ..])) if k.key().is_empty());
    let bare = (0..mesh.cells().len()).find(|&cell| mesh.region(cell) == 0);
    let forgotten = bare.filter(|_| is_default && !problem.regions.is_empty()).map(|cell| {
        let place = model.describe(mesh.geometry(cell).center());
        format!("material: it is not given, so outside the regions, as at {place}, the conductivity is 1")
    });
    forgotten.into_iter()
}

/// Boundary entries that later ones displace: wholly, or in part where both are forces and may have been meant to add.
/// `labels` holds each side with each entry that names it, in the order of the entries.
pub(super) fn overlaps(model: &Model, labels: &[(Side, u32)], points: &[PointCondition]) -> Vec<String> {
    let last: FxHashMap<Side, u32> = labels.iter().copied().collect();
    // Two forces may have been meant to add, but one flux is the usual way to change another.
    let is_force = |entry: u32| model.form().components() > 1 && model.conditions[entry as usize].has_load();
    let doubt = |named: &[(Side, u32)]| {
        let (k, mut holders) = (named[0].1, named.iter().map(|(side, _)| last[side]));
        let key = &model.conditions[k as usize].key;
        if holders.clone().all(|holder| holder != k) && points.iter().all(|point| point.condition != k as usize) {
            return Some(format!(
                "{key} has no effect, for later entries cover all its edges; remove it, or put the sum of \
                 the loads in one entry"
            ));
        }
        let later = holders.find(|&holder| holder != k && is_force(k) && is_force(holder))?;
        let later = &model.conditions[later as usize].key;
        Some(format!(
            "{later} replaces the load of {key} where they overlap; if both should act, give it \
             their sum, and if not, shorten {key}"
        ))
    };
    labels.chunk_by(|a, b| a.1 == b.1).filter(|named| named[0].1 != NONE).filter_map(doubt).collect()
}
