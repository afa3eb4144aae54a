//! The strokes of a drawing as edges between shared nodes, and how far each may be moved.
//!
//! A gap is closed only if it is narrow compared with the features on both its sides, so that a small hole in a wide
//! plate or a thin coating survives. Gaps within one path are left open: a narrow slit is meant.

use crate::scale::{Scale, TYPED_GAP};
use crate::sets::Sets;
use crate::{Owner, Path, Role, Stroke};
use pufem_curve::plane::{Bounds, distance, dot, unit};
use pufem_curve::{Bend, Curve, Point, enclosed_area, length};
use rustc_hash::FxHashMap;

/// The share of a feature's width by which it may be moved unasked, and of a crack's segment.
const SPARING: f64 = 1e-3;
const SPARING_CRACKS: f64 = 1e-4;
/// The share of its length by which an edge may ever be moved. More could fold it over.
const YIELDING: f64 = 0.25;
/// The same for a curved edge, unasked: a small fillet is meant.
const YIELDING_CURVES: f64 = 0.05;

pub struct Node {
    pub at: Point,
    /// How far it may move, or draw others to it.
    pub reach: f64,
    /// Its path, or in layers the chain of strokes that it is joined to.
    pub group: usize,
    /// The first edge that ends here.
    pub rank: usize,
    /// Whether only one edge ends here.
    pub is_loose: bool,
}

#[derive(Clone)]
pub struct Edge {
    pub nodes: [u32; 2],
    pub bend: Bend,
    /// The strokes that run along it. The first gave it its shape.
    pub owners: Vec<Owner>,
    pub reach: f64,
    pub group: usize,
}

/// A gap that was closed.
pub struct Snap {
    pub at: Point,
    pub width: f64,
    /// The path that gave way.
    pub path: usize,
}

/// The edges are in the order of their roles, so a later one gives way to an earlier one.
pub struct Graph<'a> {
    pub paths: &'a [Path],
    pub scale: Scale,
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    pub snaps: Vec<Snap>,
}

/// Numbered points, found again from within the tolerance.
pub struct Places {
    cells: FxHashMap<[i64; 2], Vec<(Point, u32)>>,
    tolerance: f64,
}

impl Places {
    pub fn new(tolerance: f64) -> Self {
        Self { cells: FxHashMap::default(), tolerance }
    }

    fn cell(&self, point: Point, shift: f64) -> [i64; 2] {
        point.map(|x| ((x + shift) / (64.0 * self.tolerance)).round() as i64)
    }

    pub fn find(&self, point: Point) -> Option<u32> {
        let [low, high] = [-self.tolerance, self.tolerance].map(|shift| self.cell(point, shift));
        let cells = (low[0]..=high[0]).flat_map(|x| (low[1]..=high[1]).filter_map(move |y| self.cells.get(&[x, y])));
        cells.flatten().filter(|entry| distance(entry.0, point) <= self.tolerance).map(|entry| entry.1).min()
    }

    pub fn insert(&mut self, point: Point, number: u32) {
        self.cells.entry(self.cell(point, 0.0)).or_default().push((point, number));
    }
}

impl<'a> Graph<'a> {
    pub fn new(paths: &'a [Path], scale: Scale) -> Self {
        let mut graph = Self { paths, scale, nodes: Vec::new(), edges: Vec::new(), snaps: Vec::new() };
        let mut order: Vec<usize> = (0..paths.len()).collect();
        order.sort_by_key(|&path| paths[path].role);
        let mut places = Places::new(scale.tolerance);
        for path in order {
            for (stroke, curve) in paths[path].curves().enumerate() {
                let nodes = [curve.start, curve.end].map(|end| graph.node_at(end, &mut places));
                if nodes[0] != nodes[1] {
                    let owners = vec![Owner { path, stroke }];
                    graph.edges.push(Edge { nodes, bend: curve.bend.clone(), owners, reach: 0.0, group: path });
                }
            }
        }
        graph.group_layers();
        graph.limit_edges();
        graph
    }

    /// The node at a point, which is added if there is none.
    pub fn node_at(&mut self, at: Point, places: &mut Places) -> u32 {
        places.find(at).unwrap_or_else(|| {
            places.insert(at, self.nodes.len() as u32);
            self.nodes.push(Node { at, reach: 0.0, group: usize::MAX, rank: usize::MAX, is_loose: false });
            self.nodes.len() as u32 - 1
        })
    }

    pub fn curve(&self, edge: &Edge) -> Curve {
        let [start, end] = edge.nodes.map(|node| self.nodes[node as usize].at);
        Curve { start, end, bend: edge.bend.clone() }
    }

    pub fn role(&self, owner: Owner) -> Role {
        self.paths[owner.path].role
    }

    pub fn stroke(&self, owner: Owner) -> &'a Stroke {
        &self.paths[owner.path].strokes[owner.stroke]
    }

    /// Gives each chain of strokes in the layers a group of its own, numbered after the paths. It ends where lines
    /// branch.
    fn group_layers(&mut self) {
        let is_in_layer: Vec<bool> = self.edges.iter().map(|edge| self.role(edge.owners[0]).is_layer()).collect();
        if !is_in_layer.contains(&true) {
            return;
        }
        let mut chains = Sets::new(self.edges.len());
        for mut edges in self.incident() {
            edges.retain(|&k| is_in_layer[k]);
            if let [a, b] = edges[..] {
                chains.join(a, b);
            }
        }
        for (k, edge) in self.edges.iter_mut().enumerate().filter(|(k, _)| is_in_layer[*k]) {
            edge.group = self.paths.len() + chains.find(k);
        }
    }

    /// Sets how far each edge may move, from the width of the feature that it belongs to.
    fn limit_edges(&mut self) {
        let mut members: FxHashMap<usize, Vec<Curve>> = FxHashMap::default();
        self.edges.iter().for_each(|edge| members.entry(edge.group).or_default().push(self.curve(edge)));
        let width = |(&group, curves): (&usize, &Vec<Curve>)| match self.paths.get(group) {
            Some(path) if path.role.is_ring() => (group, 2.0 * enclosed_area(curves).abs() / length(curves)),
            _ => (group, Bounds::around(curves.iter().flat_map(|curve| [curve.start, curve.end]), 0.0).diagonal()),
        };
        let widths: FxHashMap<usize, f64> = members.iter().map(width).collect();
        for k in 0..self.edges.len() {
            let edge = &self.edges[k];
            let limit = match self.role(edge.owners[0]) {
                _ if self.scale.is_asked => YIELDING * widths[&edge.group],
                Role::Crack(_) => SPARING_CRACKS * self.curve(edge).length(),
                _ => SPARING * widths[&edge.group],
            };
            self.edges[k].reach = self.scale.snap.min(limit);
        }
    }

    /// The edges that end at each node.
    pub fn incident(&self) -> Vec<Vec<usize>> {
        let mut incident = vec![Vec::new(); self.nodes.len()];
        for (k, edge) in self.edges.iter().enumerate() {
            edge.nodes.iter().for_each(|&node| incident[node as usize].push(k));
        }
        incident
    }

    /// Drops a lone, very short, straight edge: a vertex that was given twice, with other last digits. Then sets how
    /// far each node may move.
    pub fn drop_repeated_vertices(&mut self) {
        let is_short = |graph: &Self, edge: &Edge| {
            let owner = edge.owners[0];
            let is_plain =
                edge.bend.is_straight() && !graph.stroke(owner).is_used && graph.role(owner) < Role::Crack(0);
            is_plain && graph.curve(edge).length() <= edge.reach
        };
        let incident = self.incident();
        let mut sets = Sets::new(self.nodes.len());
        for k in 0..self.edges.len() {
            let edge = &self.edges[k];
            if !is_short(self, edge) {
                continue;
            }
            let curve = self.curve(edge);
            // The direction in which the same path leaves each end, if it goes on with a long edge.
            let onward = edge.nodes.map(|node| {
                let mut others = incident[node as usize].iter().filter(|&&j| j != k).map(|&j| &self.edges[j]);
                let other = others.find(|other| other.group == edge.group)?;
                let away = if other.nodes[0] == node { self.curve(other) } else { self.curve(other).reversed() };
                (away.length() > 10.0 * curve.length()).then(|| unit(away.velocity(0.0)))
            });
            // The end of a slit or of a fin is meant, and so is a step that another path follows.
            let is_shared = edge.nodes.iter().all(|&node| incident[node as usize].len() > 2);
            if matches!(onward, [Some(first), Some(second)] if dot(first, second) < 0.99) && !is_shared {
                sets.join(edge.nodes[0] as usize, edge.nodes[1] as usize);
                self.snaps.push(Snap { at: curve.start, width: curve.length(), path: edge.owners[0].path });
            }
        }
        self.merge(&mut sets);
        self.limit_nodes();
    }

    /// Moves the ends of edges to the nodes that stand for them, and drops the edges that have no length left.
    pub fn merge(&mut self, sets: &mut Sets) {
        self.edges
            .iter_mut()
            .flat_map(|edge| &mut edge.nodes)
            .for_each(|node| *node = sets.find(*node as usize) as u32);
        self.edges.retain(|edge| edge.nodes[0] != edge.nodes[1]);
        self.nodes.iter_mut().for_each(|node| node.rank = usize::MAX);
        for (k, edge) in self.edges.iter().enumerate().rev() {
            for node in edge.nodes {
                self.nodes[node as usize].rank = k;
                self.nodes[node as usize].group = edge.group;
            }
        }
    }

    fn limit_nodes(&mut self) {
        let incident = self.incident();
        for (node, edges) in incident.iter().enumerate() {
            // A doubled stroke ends where its twin does, and is loose all the same.
            let is_loose = edges.iter().all(|&k| {
                let [a, b] = [edges[0], k].map(|k| &self.edges[k]);
                let is_twin = a.bend == b.bend && a.nodes == b.nodes
                    || a.bend == b.bend.reversed() && a.nodes == [b.nodes[1], b.nodes[0]];
                k == edges[0] || is_twin && self.role(b.owners[0]).is_layer()
            });
            let limit = |&k: &usize| {
                let edge = &self.edges[k];
                let share = if edge.bend.is_straight() || self.scale.is_asked { YIELDING } else { YIELDING_CURVES };
                let own = share * self.curve(edge).length();
                // The loose end of a layer's stroke is a gap in a loop, whatever its size.
                if is_loose && self.role(edge.owners[0]).is_layer() {
                    self.scale.snap.min(own.max(edge.reach))
                } else {
                    own.min(edge.reach)
                }
            };
            self.nodes[node].reach = edges.iter().map(limit).reduce(f64::min).unwrap_or(0.0);
            self.nodes[node].is_loose = is_loose;
        }
        for edge in self.edges.iter_mut().filter(|_| !self.scale.is_asked) {
            edge.reach = edge.nodes.iter().fold(edge.reach, |reach, &node| reach.min(self.nodes[node as usize].reach));
        }
    }

    /// Notes a gap that was closed, unless it was round-off.
    pub fn note(&mut self, at: Point, width: f64, edge: usize) {
        if width > self.scale.tolerance {
            self.snaps.push(Snap { at, width, path: self.edges[edge].owners[0].path });
        }
    }

    /// What was snapped, and by how much.
    pub fn report(&self) -> Option<String> {
        // The solver tells of a crack's end that misses by no more than typing explains, for it knows which are tips.
        let is_told = |snap: &&Snap| {
            matches!(self.paths[snap.path].role, Role::Crack(_))
                && !self.scale.is_asked
                && self.scale.snap <= TYPED_GAP * self.scale.size
        };
        let snaps: Vec<&Snap> = self.snaps.iter().filter(|snap| !is_told(snap)).collect();
        let widest = snaps.iter().max_by(|a, b| a.width.total_cmp(&b.width))?;
        let (key, place) = (&self.paths[widest.path].key, self.scale.place(widest.at));
        let others = match snaps.len() - 1 {
            0 => String::new(),
            count => format!(", the widest of {}", count + 1),
        };
        Some(format!(
            "{key}: a gap of {:.1e} at {place} was closed{others}; geometry.snap is {:.1e}, and a smaller one keeps it",
            widest.width, self.scale.snap
        ))
    }
}
