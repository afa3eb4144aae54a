//! The slits of a mesh file: faces of doubled nodes that lie on each other. They are cracks that the mesh follows.

use pufem_mesh::{BoundaryLocator, Mark, Mesh, Point, Side, distance_to_segment};
use pufem_model::Model;
use rustc_hash::FxHashSet;

/// Faces lie on each other if their gap is below this share of their sides, and below the typed distance.
const CLOSED: f64 = 1e-4;
/// A crack's path follows a slit within this many typed distances, which allows for nodes of six digits.
const FOLLOWS: f64 = 10.0;

/// The sides that lie face to face with another side of the same connected part.
pub fn faces(model: &Model, mesh: &Mesh) -> FxHashSet<Side> {
    let locator = BoundaryLocator::new(mesh);
    let mut parts = None;
    let is_face = |side: &Side| {
        let (middle, tangent) = mesh.geometry(side.cell()).on_side(side.index(), 0.5);
        let slack = model.typed_distance().min(CLOSED * tangent.norm());
        locator.near(middle, middle, slack).into_iter().any(|other| {
            let [start, end] = mesh.segment(other);
            // The two sides of a thin cell have the body between them.
            let is_opposite = other.cell() != side.cell() && (end - start).dot(&tangent) < 0.0;
            is_opposite && mesh.foot(other, middle).1 <= slack && {
                let parts = parts.get_or_insert_with(|| mesh.parts().0);
                parts[other.cell()] == parts[side.cell()]
            }
        })
    };
    mesh.boundary().iter().copied().filter(is_face).collect()
}

/// A warning if some faces run from boundary to boundary without a tip, as where a ring's seam was left unmerged.
pub(super) fn seam(model: &Model, mesh: &Mesh, faces: &FxHashSet<Side>) -> Option<String> {
    let direction = |side: Side| (mesh.segment(side)[1] - mesh.segment(side)[0]).normalize();
    let ends_in_tip = |side: Side| (direction(side) + direction(mesh.boundary_after(side))).norm() < 0.1;
    let onwards = |&side: &Side| Some(mesh.boundary_after(side)).filter(|next| faces.contains(next));
    let starts_run = |side: &Side| faces.contains(side) && !faces.contains(&mesh.boundary_before(*side));
    let mut firsts = mesh.boundary().iter().copied().filter(starts_run);
    let first = firsts.find(|&first| !std::iter::successors(Some(first), onwards).any(ends_in_tip))?;
    Some(format!(
        "doubled nodes cut the mesh through from {} on, and nothing passes across that line; if no cut is meant, \
         merge them",
        model.describe(mesh.segment(first)[0])
    ))
}

/// The mark of the crack's segment along which a face lies from end to end.
pub(super) fn crack_along(model: &Model, mesh: &Mesh, face: Side) -> Option<Mark> {
    let [start, end] = mesh.segment(face);
    let slack = (FOLLOWS * model.typed_distance()).min(0.1 * (end - start).norm());
    model.cracks.iter().zip(0..).find_map(|(given, crack)| {
        let holds = |pair: &[Point]| [start, end].iter().all(|&at| distance_to_segment(at, pair[0], pair[1]) <= slack);
        given.path.windows(2).position(holds).map(|segment| Mark::Crack { crack, segment: segment as u32 })
    })
}

/// The points of the faces at which a crack's path has a vertex and the mesh has none.
pub(super) fn path_vertices(model: &Model, mesh: &Mesh, faces: &FxHashSet<Side>) -> Vec<Point> {
    let slack = FOLLOWS * model.typed_distance();
    let sides = || mesh.boundary().iter().filter(|side| faces.contains(side));
    let within = |&at: &Point| {
        let (side, (foot, _)) = sides().map(|&side| (side, mesh.foot(side, at))).find(|(_, foot)| foot.1 <= slack)?;
        mesh.segment(side).iter().all(|end| (end - at).norm() > slack).then_some(foot)
    };
    if faces.is_empty() {
        return Vec::new();
    }
    // A crack that only starts on a face is cut like any other.
    let on_faces = |pair: &&[Point]| {
        let middle = (pair[0] + pair[1]) / 2.0;
        sides().any(|&side| {
            let [start, end] = mesh.segment(side);
            [start, end].iter().all(|&at| distance_to_segment(at, pair[0], pair[1]) <= slack)
                || pair.iter().chain([&middle]).all(|&at| mesh.foot(side, at).1 <= slack)
        })
    };
    let segments = model.cracks.iter().flat_map(|crack| crack.path.windows(2));
    segments.filter(on_faces).flatten().filter_map(within).collect()
}

/// The stretches of a crack's segment that these faces along it leave to be cut. Each starts and ends exactly on them.
pub(super) fn uncovered(model: &Model, [from, to]: [Point; 2], faces: &[[Point; 2]]) -> Vec<[Point; 2]> {
    let along = |at: Point| (at - from).dot(&(to - from).normalize());
    let slack = if faces.is_empty() { 0.0 } else { FOLLOWS * model.typed_distance() };
    let mut faces: Vec<[Point; 2]> =
        faces.iter().map(|&[a, b]| if along(a) < along(b) { [a, b] } else { [b, a] }).collect();
    faces.sort_by(|a, b| along(a[0]).total_cmp(&along(b[0])));
    let (mut stretches, mut reached) = (Vec::new(), from);
    for [start, end] in faces.into_iter().chain([[to, to]]) {
        if along(start) - along(reached) > slack {
            stretches.push([reached, start]);
        }
        if along(end) > along(reached) {
            reached = end;
        }
    }
    stretches
}
