//! Breaks in the data on the boundary and on cracks. Rules are split there, and a mesh that may change gets vertices.

use pufem_mesh::{Mesh, Point, SNAP};
use pufem_model::{Condition, MeshSource, Model, Piecewise};

/// More breaks than this make a texture, which the mesh does not follow.
const MOST_VERTICES: usize = 200;

/// The search along a side gives up on all but certain breaks once it has this many stretches in doubt.
const MOST_IN_DOUBT: usize = 256;

/// The breaks between the ends of a path, which gives a point and a tangent, and has the body on its left.
fn along(model: &Model, data: &Piecewise, is_curved: bool, path: impl Fn(f64) -> (Point, Point)) -> Vec<Point> {
    // A break that runs along the path must not be crossed by round-off.
    let [start, end] = [0.0, 1.0].map(|t| path(t).0);
    let depth = if is_curved {
        SNAP * model.frame.size
    } else {
        2e-15 * (start + model.frame.origin).amax().max(model.frame.size)
    };
    let inside = |t: f64| {
        let (at, tangent) = path(t);
        at + Point::new(-tangent.y, tangent.x).try_normalize(0.0).unwrap_or_default() * depth
    };
    let apart = |a: Point, b: Point| (a - b).norm() > 10.0 * SNAP * model.frame.size;
    let mut breaks: Vec<Point> = data.breaks(inside, 53, MOST_IN_DOUBT).iter().map(|t| path(t[0]).0).collect();
    breaks.dedup_by(|a, b| !apart(*a, *b));
    breaks.retain(|&at| apart(at, start) && apart(at, end));
    breaks
}

/// Lists the breaks in `model`, and returns the labelled mesh with a vertex at those that need one.
pub(crate) fn follow(model: &mut Model, mesh: Mesh, source: MeshSource) -> Mesh {
    let piecewise =
        |condition| Piecewise::among(&model.frame, Condition::values(condition).chain(condition.natural_data()));
    let entries: Vec<_> = model.conditions.iter().map(piecewise).collect();
    let may_change = source == MeshSource::Triangulated || model.settings.tolerance.is_some();
    let (mut breaks, mut vertices, mut cracks) = (Vec::new(), Vec::new(), Vec::new());
    for crack in &model.cracks {
        let pressure = crack.faces.as_ref().and_then(piecewise);
        for curve in crack.curves() {
            // An entry may name the faces; a break of one that does not costs only a few points.
            for data in entries.iter().flatten().chain(&pressure) {
                for face in [curve.clone(), curve.reversed()] {
                    let path = |t: f64| (face.at(t).into(), face.velocity(t).into());
                    breaks.extend(along(model, data, !face.bend.is_straight(), path));
                }
            }
            cracks.push(curve);
        }
    }
    if source == MeshSource::Triangulated {
        // The mesh follows the cracks, so their faces can have vertices too. Both faces give each break.
        for &at in &breaks {
            let is_new = vertices.iter().all(|other: &Point| (other - at).norm() > model.typed_distance());
            vertices.extend((is_new && vertices.len() <= MOST_VERTICES).then_some(at));
        }
    }
    let is_mouth = |at: Point| cracks.iter().any(|curve| curve.distance(at.into()) <= model.typed_distance());
    for side in mesh.bearing_sides().filter(|&side| !mesh.is_crack_face(side)) {
        let Some((entry, data)) = model.condition_index(&mesh, side).and_then(|k| Some((k, entries[k].as_ref()?)))
        else {
            continue;
        };
        let geometry = mesh.geometry(side.cell());
        let mut found = along(model, data, !geometry.is_straight(side.index()), |t| geometry.on_side(side.index(), t));
        found.retain(|&at| !is_mouth(at));
        // Values are interpolated and not integrated, so only vertices can show a patch within one edge.
        if may_change || (model.conditions[entry].is_dirichlet() && found.len() > 1) {
            let is_apart =
                |at: &&Point| mesh.segment(side).iter().all(|end| (end - *at).norm() > model.typed_distance());
            vertices.extend(found.iter().filter(is_apart));
        }
        breaks.extend(found);
    }
    model.breaks = breaks.into();
    if source == MeshSource::Cover || !(1..=MOST_VERTICES).contains(&vertices.len()) {
        return mesh;
    }
    let mesh = mesh.with_vertices(&vertices, SNAP * model.frame.size);
    model.break_vertices = vertices;
    mesh
}
