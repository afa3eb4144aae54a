//! The loops that the loose curves of layers make.
//!
//! A face's depth is the least number of curves that a path from outside must cross to reach it. Odd depths are inside.
//! That needs no order or direction, and is right for doubled curves, shared edges and loops that touch.

use super::cut::Part;
use super::faces::{Faces, OUTSIDE};
use super::graph::{Graph, Snap};
use crate::index::{Foot, Index};
use crate::sets::Sets;
use crate::{Error, Owner, Role};
use pufem_curve::plane::distance;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

/// A line that a condition names is taken for a broken loop if an end is within this share of its length from its own
/// other end, or from another line's.
const NEARLY_CLOSED: [f64; 2] = [0.05, 0.01];
/// A gap wider than this share of the body is no slip of the hand, and no snap is suggested for it.
const WIDEST_SLIP: f64 = 0.05;
/// How many parts round a loose end are searched for the one that it should meet.
const SEARCHED: usize = 64;

/// The faces that some of the parts make by themselves.
pub struct Loops {
    /// Each of the parts, with the faces on its left and right.
    sides: Vec<(usize, [usize; 2])>,
    depths: Vec<usize>,
    /// The faces, by ascending depth.
    order: Vec<usize>,
    /// The parts that end at each of their nodes.
    incident: BTreeMap<u32, Vec<usize>>,
}

impl Loops {
    fn new(parts: &[Part], members: &[usize]) -> Self {
        let mut incident: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
        members.iter().for_each(|&k| parts[k].nodes.iter().for_each(|&node| incident.entry(node).or_default().push(k)));
        let numbers: FxHashMap<u32, u32> = incident.keys().copied().zip(0..).collect();
        let curves = members.iter().map(|&k| (&parts[k].curve, parts[k].nodes.map(|node| numbers[&node])));
        let faces = Faces::new(curves.collect(), numbers.len());
        let neighbours = faces.neighbours();
        let mut depths = vec![usize::MAX; faces.count()];
        let mut order = vec![OUTSIDE];
        depths[OUTSIDE] = 0;
        let mut next = 0;
        while let Some(&face) = order.get(next) {
            for &(_, beyond) in &neighbours[face] {
                if depths[beyond] == usize::MAX {
                    depths[beyond] = depths[face] + 1;
                    order.push(beyond);
                }
            }
            next += 1;
        }
        Self {
            sides: members.iter().enumerate().map(|(i, &k)| (k, faces.beside(i))).collect(),
            depths,
            order,
            incident,
        }
    }

    pub fn sides(&self) -> impl Iterator<Item = (usize, [usize; 2])> {
        self.sides.iter().copied()
    }

    pub fn face_count(&self) -> usize {
        self.depths.len()
    }

    pub fn depth(&self, face: usize) -> usize {
        self.depths[face]
    }

    pub fn inwards(&self) -> impl Iterator<Item = usize> {
        self.order.iter().copied()
    }

    /// The parts between inside and outside.
    pub fn borders(&self) -> impl Iterator<Item = usize> {
        self.sides().filter(|(_, [left, right])| self.depths[*left] != self.depths[*right]).map(|entry| entry.0)
    }

    /// The nodes at which only one part ends, with that part.
    fn loose_ends(&self) -> Vec<(u32, usize)> {
        self.incident.iter().filter(|entry| entry.1.len() == 1).map(|(&node, parts)| (node, parts[0])).collect()
    }

    /// The first node at which loops meet or cross.
    fn junction(&self) -> Option<u32> {
        let lines: FxHashSet<usize> =
            self.sides().filter(|(_, [left, right])| left == right).map(|entry| entry.0).collect();
        let bounding = |parts: &[usize]| parts.iter().filter(|part| !lines.contains(part)).count();
        self.incident.iter().find(|entry| bounding(entry.1) > 2).map(|entry| *entry.0)
    }
}

/// Drops what layers leave dangling for less than the snap: overshoots at corners, and specks.
pub fn drop_stubs(graph: &mut Graph, parts: &mut Vec<Part>) {
    if !graph.paths.iter().any(|path| path.role.is_layer()) {
        return;
    }
    let mut degrees = vec![0; graph.nodes.len()];
    parts.iter().flat_map(|part| part.nodes).for_each(|node| degrees[node as usize] += 1);
    parts.retain(|part| {
        let width = part.curve.length();
        // The short last stroke of a chain is no stub.
        let [first, second] = part.nodes.map(|node| degrees[node as usize]);
        let is_stub = first.min(second) == 1 && first.max(second) != 2 && width <= graph.scale.snap;
        if is_stub && part.owners.iter().all(|&owner| graph.role(owner).is_layer()) {
            graph.snaps.push(Snap { at: part.curve.start, width, path: part.owners[0].path });
            return false;
        }
        true
    });
}

/// The loops of the plain layers together, and those of each region's layer with the index of its path.
pub fn loops(graph: &Graph, parts: &[Part], warnings: &mut Vec<String>) -> Result<(Loops, Vec<(usize, Loops)>), Error> {
    // The plain layers are listed under no path.
    let mut members: BTreeMap<Option<usize>, Vec<usize>> = BTreeMap::from([(None, Vec::new())]);
    for (k, part) in parts.iter().enumerate() {
        for owner in part.owners.iter().filter(|owner| graph.role(**owner).is_layer()) {
            let list = members.entry((graph.role(*owner) != Role::Layer).then_some(owner.path)).or_default();
            list.extend((list.last() != Some(&k)).then_some(k));
        }
    }
    let mut all = Vec::new();
    for (path, members) in members {
        let loops = Loops::new(parts, &members);
        check_closed(graph, parts, &loops, path.is_none())?;
        if let Some(node) = loops.junction() {
            let key = &graph.paths[layer_of(graph, &parts[loops.incident[&node][0]]).path].key;
            warnings.push(format!(
                "{key}: loops meet or cross at {}, so material and holes are told apart by the fewest lines crossed from \
                 outside; check them in the picture of `pufem mesh --plot`",
                graph.scale.place(graph.nodes[node as usize].at)
            ));
        }
        all.push((path.unwrap_or_default(), loops));
    }
    Ok((all.remove(0).1, all))
}

fn layer_of(graph: &Graph, part: &Part) -> Owner {
    part.owners.iter().copied().find(|&owner| graph.role(owner).is_layer()).unwrap_or(part.owners[0])
}

fn is_used(graph: &Graph, part: &Part) -> bool {
    part.owners.iter().any(|&owner| graph.role(owner) == Role::Layer && graph.stroke(owner).is_used)
}

/// Refuses loose ends. With `allows_lines`, those of lines that conditions name are allowed, unless two all but meet.
fn check_closed(graph: &Graph, parts: &[Part], loops: &Loops, allows_lines: bool) -> Result<(), Error> {
    let mut ends = loops.loose_ends();
    if allows_lines && !ends.is_empty() {
        let mut chains = Sets::new(graph.nodes.len());
        loops.sides().for_each(|(k, _)| chains.join(parts[k].nodes[0] as usize, parts[k].nodes[1] as usize));
        let mut lengths = vec![0.0_f64; graph.nodes.len()];
        loops.sides().for_each(|(k, _)| lengths[chains.find(parts[k].nodes[0] as usize)] += parts[k].curve.length());
        let all = ends.clone();
        let index = Index::of_points(all.iter().map(|end| graph.nodes[end.0 as usize].at));
        ends.retain(|&(node, part)| {
            let partner = index.outwards(graph.nodes[node as usize].at).find(|entry| all[entry.0].0 != node);
            let is_broken = partner.is_some_and(|(other, gap)| {
                let [own, other] = [node, all[other].0].map(|end| chains.find(end as usize));
                gap <= NEARLY_CLOSED[usize::from(own != other)] * lengths[own].min(lengths[other])
            });
            is_broken || !is_used(graph, &parts[part])
        });
    }
    open_loop(graph, parts, loops, &ends).map_or(Ok(()), Err)
}

/// Refuses a named line that leaves the body, for it is more likely an outline that was left open.
pub fn check_lines(graph: &Graph, parts: &[Part], plain: &Loops, in_body: impl Fn(usize) -> bool) -> Result<(), Error> {
    let mut ends = plain.loose_ends();
    ends.retain(|end| !in_body(end.1));
    open_loop(graph, parts, plain, &ends).map_or(Ok(()), Err)
}

/// The error for some loose ends, if there are any. It names the one with the widest gap.
fn open_loop(graph: &Graph, parts: &[Part], loops: &Loops, ends: &[(u32, usize)]) -> Option<Error> {
    ends.first()?;
    let at = |node: u32| graph.nodes[node as usize].at;
    let all = loops.loose_ends();
    let end_index = Index::of_points(all.iter().map(|end| at(end.0)));
    let part_index = Index::new(loops.sides().map(|(k, _)| parts[k].curve.bounds(0.0)));
    let gap = |&(node, own): &(u32, usize)| {
        let to_end = end_index.outwards(at(node)).find(|entry| all[entry.0].1 != own).map(|entry| entry.1);
        let near =
            part_index.outwards(at(node)).take(SEARCHED).map(|entry| loops.sides[entry.0].0).filter(|&k| k != own);
        let feet =
            near.map(|k| Foot::new(k, &parts[k].curve, at(node))).filter(|foot| 0.0 < foot.along && foot.along < 1.0);
        // An overshoot reaches back to the line that it crossed.
        let overshoot = parts[own]
            .nodes
            .iter()
            .find(|other| loops.incident[other].len() > 2)
            .map(|&other| distance(at(other), at(node)));
        feet.map(|foot| foot.distance).chain(to_end).chain(overshoot).fold(f64::INFINITY, f64::min)
    };
    let (gap, &(node, part)) = ends.iter().map(|end| (gap(end), end)).max_by(|a, b| a.0.total_cmp(&b.0))?;
    let (key, place) = (&graph.paths[layer_of(graph, &parts[part]).path].key, graph.scale.place(at(node)));
    let count = ends.len();
    let strays = "If it is no edge, such as a centre line, delete it or leave its layer out of geometry.layers";
    let message = if gap <= WIDEST_SLIP * graph.scale.size {
        let unit = 10f64.powf(gap.log10().floor() - 1.0);
        let snap: f64 = format!("{:.1e}", (1.05 * gap / unit).ceil() * unit).parse().unwrap_or(2.0 * gap);
        let gap: f64 = format!("{gap:.2e}").parse().unwrap_or(gap);
        format!(
            "a loop is open at {place}, by a gap of {gap:?}, the widest at {count} loose ends; close it in the drawing, \
             or set \"snap\": {snap:?} in geometry. {strays}"
        )
    } else {
        format!("a line ends at {place} and meets no other, one of {count} loose ends; close its loop. {strays}")
    };
    Some(Error::new(key, message))
}
