//! Joining the loose curves of a layer into paths.

use pufem_curve::plane::distance;
use pufem_curve::{Curve, Point};
use std::collections::HashMap;

/// The paths that curves make when ends within `snap` of each other meet, and the widest gap that was closed, with its
/// place. A path stops where others branch off. A curve that is doubled counts once.
pub fn chains(curves: &[Curve], snap: f64) -> (Vec<Vec<Curve>>, (f64, Point)) {
    let mut nodes: Vec<(Point, Vec<usize>)> = Vec::new();
    let mut cells: HashMap<[i64; 2], Vec<usize>> = HashMap::new();
    let mut edges: Vec<(Curve, [usize; 2])> = Vec::new();
    let mut widest = (0.0, [0.0; 2]);
    for curve in curves {
        let reach = snap.min(0.25 * curve.length());
        let ends = [curve.start, curve.end].map(|point| {
            let [x, y] = point.map(|part| (part / snap).floor().clamp(-1e18, 1e18) as i64);
            let around = (x - 1..=x + 1).flat_map(|x| (y - 1..=y + 1).map(move |y| [x, y]));
            let near = around
                .filter_map(|cell| cells.get(&cell))
                .flatten()
                .map(|&node| (distance(nodes[node].0, point), node));
            if let Some((gap, node)) = near.filter(|entry| entry.0 <= reach).min_by(|a, b| a.0.total_cmp(&b.0)) {
                widest = if gap > widest.0 { (gap, point) } else { widest };
                return node;
            }
            cells.entry([x, y]).or_default().push(nodes.len());
            nodes.push((point, Vec::new()));
            nodes.len() - 1
        });
        let joined = Curve { start: nodes[ends[0]].0, end: nodes[ends[1]].0, bend: curve.bend.clone() };
        let is_same = |&k: &usize| edges[k].1.contains(&ends[1]) && edges[k].0.distance(joined.at(0.5)) <= reach;
        if ends[0] != ends[1] && !nodes[ends[0]].1.iter().any(is_same) {
            ends.iter().for_each(|&node| nodes[node].1.push(edges.len()));
            edges.push((joined, ends));
        }
    }
    let mut is_taken = vec![false; edges.len()];
    let mut chains = Vec::new();
    // Closed loops have no end to start from, and come last.
    let ends = (0..nodes.len()).filter(|&node| nodes[node].1.len() != 2);
    for start in ends.chain(0..nodes.len()) {
        for &first in &nodes[start].1 {
            let mut chain = Vec::new();
            let mut next = Some((start, first));
            while let Some((from, k)) = next.filter(|&(_, k)| !std::mem::replace(&mut is_taken[k], true)) {
                let (curve, [a, b]) = &edges[k];
                chain.push(if from == *a { curve.clone() } else { curve.reversed() });
                let to = a + b - from;
                next = if let [one, other] = nodes[to].1[..] { Some((to, one + other - k)) } else { None };
            }
            chains.extend((!chain.is_empty()).then_some(chain));
        }
    }
    (chains, widest)
}
