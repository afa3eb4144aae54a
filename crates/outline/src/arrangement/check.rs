//! The faults of single paths.

use super::cut::Part;
use super::graph::Graph;
use crate::index::meeting_pairs;
use crate::scale::{RANGE, Scale};
use crate::{Drawing, Error, Owner, Path, Role};
use pufem_curve::plane::{Bounds, cross, distance, sub, unit};
use pufem_curve::{Curve, Point, enclosed_area, length};

/// Lines stay within this many sizes of the body. From further away, round-off hides their crossings.
const FARTHEST: f64 = 1e6;

fn ends(path: &Path) -> impl Iterator<Item = Point> {
    path.curves().flat_map(|curve| [curve.start, curve.end])
}

pub fn ranges(drawing: &Drawing) -> Result<(), Error> {
    for path in &drawing.paths {
        let mut points = path.curves().flat_map(|curve| [curve.start, curve.end, curve.at(0.5)]);
        if let Some([x, y]) = points.find(|point| !point.iter().all(|x| x.abs() < RANGE)) {
            return Err(Error::new(&path.key, format!("({x:e}, {y:e}) is out of range; stay below {RANGE:e}")));
        }
    }
    Ok(())
}

/// Refuses paths that are far away or too short.
pub fn paths(drawing: &Drawing, scale: &Scale) -> Result<(), Error> {
    let pole = drawing.paths.iter().filter(|path| path.role.is_solid()).flat_map(ends).next().unwrap_or_default();
    for path in &drawing.paths {
        let fault = |message: String| Err(Error::new(&path.key, message));
        if let Some(point) = ends(path).find(|&point| distance(point, pole) > FARTHEST * scale.size) {
            let place = scale.place(point);
            return fault(format!("{place} is more than {FARTHEST:e} times the body's size away; move it closer"));
        }
        if path.strokes.is_empty() && path.role != Role::Layer {
            return fault("has no length; give it at least two points".into());
        }
        let is_crack = matches!(path.role, Role::Crack(_));
        if let Some(stroke) =
            path.strokes.iter().find(|stroke| is_crack && stroke.curve.length() <= 2.0 * scale.tolerance)
        {
            let (k, place) = (stroke.edge, scale.place(stroke.curve.start));
            return fault(format!("points {k} and {} are both at {place}; remove or move one", k + 1));
        }
    }
    Ok(())
}

/// Refuses a ring that crosses or touches itself, or encloses nothing.
pub fn rings(graph: &Graph) -> Result<(), Error> {
    let mut members = vec![Vec::new(); graph.paths.len()];
    graph.edges.iter().for_each(|edge| members[edge.owners[0].path].push(edge));
    let tolerance = graph.scale.tolerance;
    for (path, edges) in graph.paths.iter().zip(members).filter(|(path, _)| path.role.is_ring()) {
        let curves: Vec<Curve> = edges.iter().map(|edge| graph.curve(edge)).collect();
        let pole = path.strokes[0].curve.start;
        let axis = curves.first().map_or([1.0, 0.0], |first| unit(first.chord()));
        let is_flat = curves.iter().flat_map(Curve::hull).all(|point| cross(axis, sub(point, pole)).abs() <= tolerance);
        if !is_flat && let Some((i, j, point)) = self_contact(&curves, tolerance) {
            let [i, j] = [i, j].map(|k| graph.stroke(edges[k].owners[0]).edge);
            let fault = format!("crosses itself: edges {i} and {j} meet at {}", graph.scale.place(point));
            return Err(Error::new(
                &path.key,
                fault + "; list the vertices in order around it, and keep its edges apart",
            ));
        }
        if is_flat || enclosed_area(&curves).abs() <= 0.25 * tolerance * length(&curves) {
            let message = format!("has zero area near {}; move its vertices off one line", graph.scale.place(pole));
            return Err(Error::new(&path.key, message));
        }
    }
    Ok(())
}

/// The first two curves of a ring that meet other than at the vertex between them, and where.
fn self_contact(curves: &[Curve], tolerance: f64) -> Option<(usize, usize, Point)> {
    let boxes: Vec<Bounds> = curves.iter().map(|curve| curve.bounds(tolerance)).collect();
    let starts_on = |i: usize, j: usize| {
        let point = curves[j].start;
        ((i + 1) % curves.len() != j && curves[i].distance(point) <= tolerance).then_some(point)
    };
    meeting_pairs(&boxes).find_map(|(i, j)| {
        let crossing = || curves[i].contacts(&curves[j], tolerance).first().map(|contact| contact.at);
        Some((i, j, starts_on(i, j).or_else(|| starts_on(j, i)).or_else(crossing)?))
    })
}

/// Refuses a crack that runs along the boundary or a crack, or misses the body.
pub fn cracks(graph: &Graph, parts: &[Part], sides: &[[Option<u32>; 2]]) -> Result<(), Error> {
    let is_crack = |owner: &Owner| matches!(graph.role(*owner), Role::Crack(_));
    let mut is_in_body = vec![false; graph.paths.len()];
    for (part, sides) in parts.iter().zip(sides).filter(|(_, sides)| **sides != [None; 2]) {
        let mut cracks = part.owners.iter().copied().filter(is_crack);
        let Some(first) = cracks.next() else { continue };
        is_in_body[first.path] = true;
        let key = |owner: Owner| &graph.paths[owner.path].key;
        let edge = |owner: Owner| graph.stroke(owner).edge;
        let (crack, fault) = match cracks.next() {
            _ if sides.contains(&None) => {
                (first, format!("runs along the boundary (edge {} of {})", edge(part.owners[0]), key(part.owners[0])))
            }
            Some(second) if second.path == first.path => {
                (second, format!("doubles back on its segment {}", edge(first)))
            }
            Some(second) => (second, format!("runs along segment {} of {}", edge(first), key(first))),
            None => continue,
        };
        let place = graph.scale.place(part.curve.at(0.5));
        let message = format!("segment {} {fault} at {place}; leave that stretch out of the path", edge(crack));
        return Err(Error::new(key(crack), message));
    }
    let is_missing = |&k: &usize| matches!(graph.paths[k].role, Role::Crack(_)) && !is_in_body[k];
    let Some(k) = (0..graph.paths.len()).find(is_missing) else { return Ok(()) };
    let message = match graph.snaps.iter().find(|snap| snap.path == k) {
        Some(snap) => format!(
            "its end at {} is only {:.1e} from the boundary and counts as on it, so it lies outside the body; if it \
             enters the body by so little on purpose, start its path on the boundary",
            graph.scale.place(snap.at),
            snap.width
        ),
        None => {
            let place = graph.scale.place(graph.paths[k].strokes[0].curve.start);
            format!("lies wholly outside the body, at {place}; move it into the body or remove it")
        }
    };
    Err(Error::new(&graph.paths[k].key, message))
}
