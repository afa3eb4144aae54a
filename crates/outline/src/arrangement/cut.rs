//! Cutting the edges wherever they meet. Edges that run together share their parts.

use super::graph::{Graph, Places};
use crate::index::{Index, meeting_pairs};
use crate::sets::Sets;
use crate::{Error, Owner};
use pufem_curve::Curve;
use pufem_curve::plane::Bounds;
use rustc_hash::FxHashMap;

/// The most places where edges may cross, and the most parts that they may be cut into.
const MAX_CROSSINGS: usize = 1_000_000;
const MAX_PARTS: usize = 5_000_000;

/// A stretch of an edge that no other edge meets.
pub struct Part {
    pub curve: Curve,
    pub nodes: [u32; 2],
    /// The edge that gave it its shape, and its parameters on that.
    pub edge: usize,
    pub range: [f64; 2],
    pub owners: Vec<Owner>,
}

fn too_intricate(graph: &Graph, node: u32) -> Error {
    let place = graph.scale.place(graph.nodes[node as usize].at);
    let cure = "leave out hatching and other lines that are no edges";
    Error::new("geometry", format!("its lines meet too often, over {MAX_CROSSINGS} times, as at {place}; {cure}"))
}

/// Gives one node to each place where edges end, since snapping may have brought two together, or cross.
fn add_crossings(graph: &mut Graph) -> Result<Vec<u32>, Error> {
    let tolerance = graph.scale.tolerance;
    let mut places = Places::new(tolerance);
    let mut sets = Sets::new(graph.nodes.len());
    let mut live = Vec::new();
    for (node, number) in graph.nodes.iter().zip(0..).filter(|(node, _)| node.rank != usize::MAX) {
        match places.find(node.at) {
            Some(known) => sets.merge_into(number as usize, known as usize),
            None => {
                places.insert(node.at, number);
                live.push(number);
            }
        }
    }
    graph.merge(&mut sets);
    let curves: Vec<Curve> = graph.edges.iter().map(|edge| graph.curve(edge)).collect();
    let boxes: Vec<Bounds> = curves.iter().map(|curve| curve.bounds(tolerance)).collect();
    let first = graph.nodes.len() as u32;
    let contacts = meeting_pairs(&boxes).flat_map(|(i, j)| curves[i].contacts(&curves[j], tolerance));
    for (count, contact) in contacts.enumerate() {
        let node = graph.node_at(contact.at, &mut places);
        if count > MAX_CROSSINGS {
            return Err(too_intricate(graph, node));
        }
    }
    live.extend(first..graph.nodes.len() as u32);
    Ok(live)
}

pub fn cut(graph: &mut Graph) -> Result<Vec<Part>, Error> {
    let tolerance = graph.scale.tolerance;
    let live = add_crossings(graph)?;
    let index = Index::of_points(live.iter().map(|&node| graph.nodes[node as usize].at));
    let mut parts: Vec<Part> = Vec::new();
    let mut between: FxHashMap<[u32; 2], Vec<usize>> = FxHashMap::default();
    let mut count = 0;
    for k in 0..graph.edges.len() {
        let edge = graph.edges[k].clone();
        let whole = graph.curve(&edge);
        let near = index.meeting(whole.bounds(2.0 * tolerance)).into_iter().map(|i| live[i]);
        let located = near
            .filter(|node| !edge.nodes.contains(node))
            .map(|node| (whole.locate(graph.nodes[node as usize].at), node));
        let on_it = located.filter(|(at, _)| at.offset.abs() <= 1.2 * tolerance && 0.0 < at.along && at.along < 1.0);
        let mut stops: Vec<(f64, u32)> = on_it.map(|(at, node)| (at.along, node)).collect();
        stops.extend([(0.0, edge.nodes[0]), (1.0, edge.nodes[1])]);
        stops.sort_by(|a, b| a.0.total_cmp(&b.0));
        stops.dedup_by_key(|stop| stop.0);
        count += stops.len();
        if count > MAX_PARTS {
            return Err(too_intricate(graph, edge.nodes[0]));
        }
        for pair in stops.windows(2) {
            let [(from, a), (to, b)] = [pair[0], pair[1]];
            let [start, end] = [a, b].map(|node| graph.nodes[node as usize].at);
            let curve = Curve { start, end, bend: edge.bend.part(from, to) };
            let known = between.entry([a.min(b), a.max(b)]).or_default();
            let twin = known.iter().find_map(|&twin| {
                let other = &graph.edges[parts[twin].edge];
                let reach = if other.group == edge.group { 0.0 } else { other.reach.min(edge.reach) };
                let gap =
                    [0.25, 0.5, 0.75].map(|t| parts[twin].curve.distance(curve.at(t))).into_iter().fold(0.0, f64::max);
                (gap <= reach.max(4.0 * tolerance)).then_some((twin, gap))
            });
            match twin {
                Some((twin, gap)) => {
                    parts[twin].owners.extend(&edge.owners);
                    graph.note(curve.at(0.5), gap, k);
                }
                None => {
                    known.push(parts.len());
                    parts.push(Part { curve, nodes: [a, b], edge: k, range: [from, to], owners: edge.owners.clone() });
                }
            }
        }
    }
    Ok(parts)
}
