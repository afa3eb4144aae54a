//! Undoing what a mesh file's nodes do to imitate a crack tip: collapsed sides and quarter points.
//!
//! The singular functions do that job, and they need regular maps. The body keeps its shape.

use pufem_input::{CellKind, FileCell, Group};
use pufem_mesh::{Point, distance_to_segment, edge_key};

/// A side shorter than this share of its cell's longest is collapsed.
const COLLAPSED: f64 = 1e-9;
/// A node further than this share of its side from its even place was put there on purpose.
const SHIFTED: f64 = 0.05;
/// A side that bulges by more than this share of its length is curved, however few digits the file has.
const CURVED: f64 = 1e-3;

/// The nodes along a side, without its ends.
fn inner_nodes(cell: &FileCell, side: usize) -> &[u32] {
    let count = cell.kind.order - 1;
    &cell.nodes[cell.kind.corners + side * count..][..count]
}

fn ends(cell: &FileCell, side: usize) -> [u32; 2] {
    [cell.nodes[side], cell.nodes[(side + 1) % cell.kind.corners]]
}

/// Makes one node of those on each collapsed side. Returns a point where that joined two corners.
pub(super) fn merge_collapsed(points: &[Point], cells: &mut [FileCell], groups: &mut [Group]) -> Option<Point> {
    let mut merged: Vec<u32> = (0..points.len() as u32).collect();
    let root = |merged: &[u32], mut node: u32| {
        while merged[node as usize] != node {
            node = merged[node as usize];
        }
        node
    };
    let mut place = None;
    for cell in cells.iter().filter(|cell| cell.kind.corners == 4) {
        let chord = |side: usize| ends(cell, side).map(|node| points[node as usize]);
        let lengths = [0, 1, 2, 3].map(chord).map(|[a, b]| (b - a).norm());
        let longest = lengths.into_iter().fold(0.0, f64::max);
        for side in (0..4).filter(|&side| lengths[side] <= COLLAPSED * longest) {
            let [first, last] = ends(cell, side);
            if first != last {
                place.get_or_insert(points[first as usize]);
            }
            for &node in inner_nodes(cell, side).iter().chain([&last]) {
                let [low, high] = edge_key([root(&merged, first), root(&merged, node)]);
                merged[high as usize] = low;
            }
        }
    }
    let rename = |node: &mut u32| *node = root(&merged, *node);
    cells.iter_mut().flat_map(|cell| &mut cell.nodes).for_each(rename);
    for group in groups.iter_mut().filter(|group| !group.nodes.is_empty() || !group.edges.is_empty()) {
        group.nodes.iter_mut().chain(group.edges.as_flattened_mut()).for_each(rename);
        group.nodes.sort_unstable();
        group.nodes.dedup();
        group.edges.retain(|[a, b]| a != b);
    }
    place
}

/// A quadrilateral with a collapsed side as the triangle of its other sides; none if it is no such cell.
pub(super) fn as_triangle(cell: &FileCell) -> Option<FileCell> {
    let is_collapsed = |&side: &usize| cell.kind.corners == 4 && cell.nodes[side] == cell.nodes[(side + 1) % 4];
    let collapsed = (0..4).find(is_collapsed)?;
    let sides = [1, 2, 3].map(|step| (collapsed + step) % 4);
    let inner = sides.iter().flat_map(|&side| inner_nodes(cell, side)).copied();
    let nodes = sides.iter().map(|&side| cell.nodes[side]).chain(inner).collect();
    let kind = CellKind { corners: 3, order: cell.kind.order, complete: cell.kind.order < 3 };
    Some(FileCell { tag: cell.tag, kind, nodes })
}

/// How far rounding may have moved a file's nodes, by the digits of a sample of them.
pub(super) fn rounding(nodes: &[[f64; 2]]) -> f64 {
    let sample = || nodes.iter().step_by(nodes.len() / 100 + 1).flatten();
    let has_digits = |digits: usize| sample().all(|c| format!("{c:.*e}", digits - 1).parse() == Ok(*c));
    // Nine digits are how single precision is printed.
    let shares = [(6, 1e-5), (7, 1e-6), (9, 2e-7), (12, 1e-9)];
    let share = shares.into_iter().find(|&(digits, _)| has_digits(digits)).map_or(1e-14, |(_, share)| share);
    share * nodes.iter().flatten().fold(0.0, |largest, c| c.abs().max(largest))
}

/// Where the inner nodes of a side belong, if they were shifted along it or only rounding moves them off its chord.
fn even_places([start, end]: [Point; 2], inner: &[Point], rounding: f64) -> Option<Vec<Point>> {
    let chord = end - start;
    let slack = rounding.min(CURVED * chord.norm());
    let even: Vec<Point> = (1..=inner.len()).map(|k| start + chord * (k as f64 / (inner.len() + 1) as f64)).collect();
    let shift = inner.iter().zip(&even).map(|(node, even)| (node - even).norm()).fold(0.0, f64::max);
    if inner.iter().all(|&node| distance_to_segment(node, start, end) <= slack) {
        return (shift <= 2.0 * slack || shift > SHIFTED * chord.norm()).then_some(even);
    }
    // A curved side becomes the parabola over its chord through the same three points.
    let &[node] = inner else { return None };
    let t = (node - start).dot(&chord) / chord.norm_squared();
    let is_quarter_point = ((t - 0.5).abs() - 0.25).abs() < SHIFTED;
    is_quarter_point.then(|| vec![even[0] + (node - start - chord * t) / (4.0 * t * (1.0 - t))])
}

/// Spaces the nodes of straight sides and of quarter-point sides evenly. A cell with no other sides, or with a node
/// that had far to go, loses its interior nodes, which would no longer fit.
pub(super) fn space_evenly(points: &mut [Point], cells: &mut [FileCell], rounding: f64) {
    if cells.iter().all(|cell| cell.kind.order == 1) {
        return;
    }
    let given = points.to_vec();
    for cell in cells.iter_mut().filter(|cell| cell.kind.order > 1) {
        let (mut all_even, mut any_shifted) = (true, false);
        for side in 0..cell.kind.corners {
            let nodes = inner_nodes(cell, side);
            let inner: Vec<Point> = nodes.iter().map(|&node| given[node as usize]).collect();
            let places = even_places(ends(cell, side).map(|node| given[node as usize]), &inner, rounding);
            all_even &= places.is_some();
            for (&node, place) in nodes.iter().zip(places.into_iter().flatten()) {
                any_shifted |= (place - given[node as usize]).norm() > 2.0 * rounding;
                points[node as usize] = place;
            }
        }
        let on_sides = cell.kind.corners * cell.kind.order;
        if (all_even || any_shifted) && cell.nodes.len() > on_sides {
            cell.nodes.truncate(on_sides);
            cell.kind.complete = false;
        }
    }
}
