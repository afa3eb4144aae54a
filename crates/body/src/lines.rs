//! The lines along which results are wanted, tied to the first mesh.

use crate::places::group;
use pufem_error::{Result, refuse};
use pufem_input::{Group, Place};
use pufem_mesh::{Mesh, Point, Side, edge_key};
use pufem_model::{Course, Frame, Line};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// The sides of a named place: its edges, or the boundary edges between its nodes. An inner edge counts once.
fn sides_of(mesh: &Mesh, group: &Group) -> Vec<Side> {
    if group.edges.is_empty() {
        let nodes: FxHashSet<u32> = group.nodes.iter().copied().collect();
        let is_between = |side: &Side| mesh.ends(*side).iter().all(|end| nodes.contains(end));
        return mesh.boundary().iter().copied().filter(is_between).collect();
    }
    let directed: FxHashSet<[u32; 2]> = group.edges.iter().copied().collect();
    let edges: FxHashSet<[u32; 2]> = group.edges.iter().map(|&edge| edge_key(edge)).collect();
    let is_named = |side: &Side| match mesh.across(*side) {
        None => edges.contains(&edge_key(mesh.ends(*side))),
        Some(_) => directed.contains(&mesh.ends(*side)),
    };
    mesh.sides().filter(is_named).collect()
}

/// The sides in chains, each from its start. Open chains come first, and a closed one starts at its lowest vertex.
fn chained(mesh: &Mesh, mut sides: Vec<Side>) -> Vec<Side> {
    let ends: FxHashSet<u32> = sides.iter().map(|&side| mesh.ends(side)[1]).collect();
    sides.sort_by_key(|&side| (ends.contains(&mesh.ends(side)[0]), mesh.ends(side)[0]));
    let starting: FxHashMap<u32, Side> = sides.iter().map(|&side| (mesh.ends(side)[0], side)).collect();
    let (mut taken, mut chains) = (FxHashSet::default(), Vec::new());
    for first in sides {
        let onwards = std::iter::successors(Some(first), |&side| starting.get(&mesh.ends(side)[1]).copied());
        chains.extend(onwards.take_while(|&side| taken.insert(side)));
    }
    chains
}

/// The lines of a problem, whose points are still in the user's coordinates. `groups` are those of `mesh`.
pub(crate) fn resolve(given: &[pufem_input::Line], frame: &Frame, mesh: &Mesh, groups: &[Group]) -> Result<Vec<Line>> {
    let mut shared: Option<Arc<Mesh>> = None;
    let mut lines = Vec::new();
    for (k, given) in given.iter().enumerate() {
        let key = format!("lines[{k}]");
        let course = if let [Place::Segment(ends)] = &given.on[..] {
            Course::Straight(ends.map(|end| Point::from(end) - frame.origin))
        } else {
            let mut sides = Vec::new();
            for place in &given.on {
                let named = match place {
                    Place::All => mesh.boundary().iter().copied().filter(|&side| !mesh.is_crack_face(side)).collect(),
                    Place::Name(name) => sides_of(mesh, group(groups, name, &format!("{key}.on"))?),
                    _ => refuse!("{key}.on: a list holds names only; give each segment a line of its own"),
                };
                if named.is_empty() {
                    refuse!("{key}.on: one of its groups has no edges; name a curve, a node set or a surface");
                }
                sides.extend(chained(mesh, named));
            }
            let mut seen = FxHashSet::default();
            sides.retain(|&side| seen.insert(side));
            Course::Sides(shared.get_or_insert_with(|| Arc::new(mesh.clone())).clone(), sides)
        };
        lines.push(Line { key, course, points: given.points });
    }
    Ok(lines)
}
