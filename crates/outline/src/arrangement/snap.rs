//! Joining what was meant to be joined: a node to a node, a node to an edge, and edges that all but touch.

use super::graph::{Edge, Graph, Node};
use crate::Role;
use crate::index::{Foot, Index, meeting_pairs};
use crate::sets::Sets;
use pufem_curve::plane::{Bounds, distance, step, unit};
use pufem_curve::{Curve, Point};

/// A straight loose end goes on along its own line to meet another, if that is at most this many times its reach.
const AHEAD: f64 = 20.0;
/// A gap below this share of the body, if it is not closed, was probably not meant.
const NEAR_MISS: f64 = 5e-5;

pub fn close_gaps(graph: &mut Graph) {
    if graph.scale.snap <= graph.scale.tolerance {
        return;
    }
    join_nodes(graph);
    move_onto_edges(graph);
    let mut stops = passed_nodes(graph);
    stops.extend(touches(graph));
    bend_through(graph, stops);
}

/// The nodes that edges end at.
fn live_nodes<'a>(graph: &'a Graph) -> impl Iterator<Item = usize> + 'a {
    (0..graph.nodes.len()).filter(|&node| graph.nodes[node].rank != usize::MAX)
}

/// Whether a loose end may cross a gap to join its own path. Its neighbours along the path are further away.
fn may_close(graph: &Graph, node: &Node, gap: f64) -> bool {
    node.is_loose && graph.edges.get(node.rank).is_some_and(|edge| gap <= 0.05 * graph.curve(edge).length())
}

/// Merges near nodes, the nearest first, and two loose ends before any others.
fn join_nodes(graph: &mut Graph) {
    let live: Vec<usize> = live_nodes(graph).collect();
    let boxes: Vec<Bounds> =
        live.iter().map(|&node| Bounds::around([graph.nodes[node].at], graph.nodes[node].reach)).collect();
    let key = |&(a, b): &(usize, usize)| {
        let [a, b] = [a, b].map(|node| &graph.nodes[node]);
        (!(a.is_loose && b.is_loose), distance(a.at, b.at).to_bits())
    };
    let mut pairs: Vec<(usize, usize)> = meeting_pairs(&boxes).map(|(i, j)| (live[i], live[j])).collect();
    pairs.sort_by_key(key);
    let mut sets = Sets::new(graph.nodes.len());
    for (a, b) in pairs {
        let [a, b] = [a, b].map(|node| sets.find(node));
        let gives_way = |node: usize| (graph.nodes[node].is_loose, graph.nodes[node].rank);
        let (heir, lost) = if gives_way(a) <= gives_way(b) { (a, b) } else { (b, a) };
        let [kept, moved] = [heir, lost].map(|node| &graph.nodes[node]);
        let reach = match (kept.is_loose, moved.is_loose) {
            (true, _) => kept.reach.max(moved.reach),
            (false, true) => moved.reach,
            (false, false) => kept.reach.min(moved.reach),
        };
        let width = distance(kept.at, moved.at);
        let may_join = kept.group != moved.group || kept.is_loose || may_close(graph, moved, width);
        if heir != lost && may_join && width <= reach {
            let (at, rank) = (kept.at, moved.rank);
            graph.note(at, width, rank);
            graph.nodes[heir].is_loose = false;
            sets.merge_into(lost, heir);
        }
    }
    graph.merge(&mut sets);
}

fn edge_index(graph: &Graph) -> Index {
    // The ends of an edge may yet move.
    Index::new(
        graph.edges.iter().map(|edge| graph.curve(edge).bounds(2.0 * graph.scale.snap.min(graph.curve(edge).length()))),
    )
}

/// Moves each node onto an earlier edge that it just misses. Loose ends come last, and may go to any edge but a line's.
fn move_onto_edges(graph: &mut Graph) {
    let index = edge_index(graph);
    let mut order: Vec<usize> = live_nodes(graph).collect();
    order.sort_by_key(|&node| (graph.nodes[node].is_loose, graph.nodes[node].rank));
    for number in order {
        let node = &graph.nodes[number];
        let is_target = |&k: &usize| {
            let edge = &graph.edges[k];
            let is_earlier = k < node.rank || node.is_loose && graph.role(edge.owners[0]) != Role::Line;
            is_earlier && !edge.nodes.contains(&(number as u32))
        };
        let feet = index.near(node.at, node.reach).into_iter().filter(is_target);
        let feet = feet.map(|k| Foot::new(k, &graph.curve(&graph.edges[k]), node.at));
        let may_join =
            |foot: &Foot| graph.edges[foot.item].group != node.group || may_close(graph, node, foot.distance);
        let reach = |foot: &Foot| if node.is_loose { node.reach } else { node.reach.min(graph.edges[foot.item].reach) };
        let mut feet: Vec<Foot> = feet
            .filter(may_join)
            .filter(|foot| foot.distance <= reach(foot) && 0.0 < foot.along && foot.along < 1.0)
            .collect();
        feet.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        if let Some(at) = destination(graph, number, &feet) {
            let (width, rank) = (distance(at, node.at), node.rank);
            graph.note(at, width, rank);
            graph.nodes[number].at = at;
        }
    }
}

/// Where a node goes that is near these edges, the nearest first; none if it stays.
fn destination(graph: &Graph, number: usize, feet: &[Foot]) -> Option<Point> {
    let (node, tolerance) = (&graph.nodes[number], graph.scale.tolerance);
    let nearest = feet.first()?;
    let target = graph.curve(&graph.edges[nearest.item]);
    let crossing = |other: &Curve, within: f64| {
        target
            .contacts(other, tolerance)
            .into_iter()
            .map(|contact| contact.at)
            .find(|&at| distance(at, node.at) <= within)
    };
    // A node that is on one edge may still just miss another.
    let junction = feet[1..].iter().find_map(|foot| crossing(&graph.curve(&graph.edges[foot.item]), 2.0 * node.reach));
    if junction.is_some() || nearest.distance <= tolerance {
        return junction.filter(|&at| distance(at, node.at) > tolerance);
    }
    let own = graph.curve(&graph.edges[node.rank]);
    let ahead = (node.is_loose && own.bend.is_straight()).then(|| {
        let within = (AHEAD * nearest.distance).min(0.5 * own.length());
        let [start, end] = [-within, within].map(|way| step(node.at, unit(own.chord()), way));
        crossing(&Curve::segment(start, end), within)
    });
    Some(ahead.flatten().unwrap_or_else(|| target.align(nearest.at)))
}

/// An edge, a parameter on it, and the node that it is to pass through there.
type Stop = (usize, f64, u32);

/// Where a later edge just misses an earlier node.
fn passed_nodes(graph: &mut Graph) -> Vec<Stop> {
    let live: Vec<usize> = live_nodes(graph).collect();
    let index = Index::of_points(live.iter().map(|&node| graph.nodes[node].at));
    let mut stops = Vec::new();
    for k in 0..graph.edges.len() {
        let Edge { nodes: ends, reach, group, .. } = graph.edges[k];
        let curve = graph.curve(&graph.edges[k]);
        for number in index.meeting(curve.bounds(reach)).into_iter().map(|i| live[i]) {
            let node = &graph.nodes[number];
            if ends.contains(&(number as u32)) {
                continue;
            }
            let foot = Foot::new(k, &curve, node.at);
            let is_missed = node.rank < k && node.group != group && foot.distance <= reach.min(node.reach);
            let is_inner = [curve.start, curve.end].iter().all(|&end| distance(end, foot.at) > 2.0 * foot.distance);
            // A node that is on the edge stays there if the edge is bent.
            if is_inner && (is_missed || foot.distance <= graph.scale.tolerance) {
                stops.push((k, foot.along, number as u32));
                graph.note(foot.at, foot.distance, k);
            }
        }
    }
    stops
}

/// Where a curved edge and another all but touch. Each such place gets a node on the earlier edge.
fn touches(graph: &mut Graph) -> Vec<Stop> {
    let mut stops = Vec::new();
    if graph.edges.iter().all(|edge| edge.bend.is_straight()) {
        return stops;
    }
    let curves: Vec<Curve> = graph.edges.iter().map(|edge| graph.curve(edge)).collect();
    let boxes: Vec<Bounds> = curves.iter().zip(&graph.edges).map(|(curve, edge)| curve.bounds(edge.reach)).collect();
    for (i, j) in meeting_pairs(&boxes) {
        let [first, second] = [i, j].map(|k| &graph.edges[k]);
        if first.group == second.group || first.bend.is_straight() && second.bend.is_straight() {
            continue;
        }
        let (reach, group) = (first.reach.min(second.reach), first.group);
        for contact in curves[i].contacts(&curves[j], reach).into_iter().filter(|contact| contact.touches) {
            let foot = Foot::new(j, &curves[j], contact.at);
            if foot.distance > graph.scale.tolerance {
                let node = graph.nodes.len() as u32;
                graph.nodes.push(Node { at: contact.at, reach, group, rank: i, is_loose: false });
                stops.extend([(i, curves[i].foot(contact.at), node), (j, foot.along, node)]);
                graph.note(contact.at, foot.distance, j);
            }
        }
    }
    stops
}

/// Splits each edge that misses one of its stops, so that it passes through them all.
fn bend_through(graph: &mut Graph, mut stops: Vec<Stop>) {
    stops.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let mut own_stops = stops.chunk_by(|a, b| a.0 == b.0).peekable();
    for (k, edge) in std::mem::take(&mut graph.edges).into_iter().enumerate() {
        let curve = graph.curve(&edge);
        let is_missed =
            |&(_, along, node): &Stop| distance(curve.at(along), graph.nodes[node as usize].at) > graph.scale.tolerance;
        let inner =
            own_stops.next_if(|stops| stops[0].0 == k).filter(|stops| stops.iter().any(is_missed)).unwrap_or_default();
        let mut from = (k, 0.0, edge.nodes[0]);
        for &to in inner.iter().chain(&[(k, 1.0, edge.nodes[1])]) {
            if to.1 > from.1 {
                graph.edges.push(Edge { nodes: [from.2, to.2], bend: edge.bend.part(from.1, to.1), ..edge.clone() });
                from = to;
            }
        }
    }
}

/// A warning for a region's vertex that still misses an edge by about the rounding of its coordinates.
pub fn near_miss(graph: &Graph) -> Option<String> {
    let is_region = |edge: &&Edge| matches!(graph.role(edge.owners[0]), Role::Region(_) | Role::RegionLayer(_));
    graph.edges.iter().find(is_region).filter(|_| !graph.scale.is_asked)?;
    let index = edge_index(graph);
    let incident = graph.incident();
    graph.edges.iter().filter(is_region).find_map(|edge| {
        let at = graph.nodes[edge.nodes[0] as usize].at;
        // A thin layer is meant to be close.
        let lengths = incident[edge.nodes[0] as usize].iter().map(|&k| graph.curve(&graph.edges[k]).length());
        let reach = lengths.fold(NEAR_MISS * graph.scale.size, |reach, length| reach.min(0.01 * length));
        let others = index.near(at, reach).into_iter().map(|k| &graph.edges[k]);
        let others = others.filter(|other| other.group != edge.group && other.bend.is_straight());
        let gap = others
            .map(|other| graph.curve(other).distance(at))
            .find(|&gap| graph.scale.tolerance < gap && gap <= reach)?;
        Some(format!(
            "{}: its vertex {} misses another edge by {gap:.1e}, which can leave a sliver of the wrong material; give \
             more digits, set geometry.snap, or let the region stick out of the body",
            graph.paths[edge.owners[0].path].key,
            graph.scale.place(at)
        ))
    })
}
