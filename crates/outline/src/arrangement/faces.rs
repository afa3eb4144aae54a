//! The faces between curves that meet only at their ends.
//!
//! Curve k has the half-edges 2k, which runs its way, and 2k + 1. Each has its face on its left.

use crate::index::{Foot, Index};
use crate::sets::Sets;
use pufem_curve::plane::{cross, distance, from_frame, norm, sub};
use pufem_curve::{Curve, Point};
use std::cell::OnceCell;
use std::f64::consts::TAU;

/// The face that reaches to infinity.
pub const OUTSIDE: usize = 0;
/// Directions that differ by less than this many radians are compared again, further from their node.
const NEARLY_TANGENT: f64 = 1e-3;

pub struct Faces<'a> {
    curves: Vec<(&'a Curve, [u32; 2])>,
    /// The half-edges that leave each node, anticlockwise.
    fans: Vec<Vec<usize>>,
    /// The face of each half-edge.
    faces: Vec<usize>,
    count: usize,
    index: OnceCell<Index>,
}

/// A closed walk round a face, or round a connected set of curves.
#[derive(Clone, Copy)]
struct Cycle {
    first: usize,
    area: f64,
}

impl<'a> Faces<'a> {
    /// Each curve comes with the numbers of its two nodes.
    pub fn new(curves: Vec<(&'a Curve, [u32; 2])>, node_count: usize) -> Self {
        let mut fans = vec![Vec::new(); node_count];
        for (half, node) in curves.iter().flat_map(|curve| curve.1).enumerate() {
            fans[node as usize].push(half);
        }
        let mut faces = Self { curves, fans: Vec::new(), faces: Vec::new(), count: 1, index: OnceCell::new() };
        fans.iter_mut().filter(|fan| fan.len() > 2).for_each(|fan| faces.sort(fan));
        faces.fans = fans;
        faces.number();
        faces
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// The faces on the left and on the right of a curve.
    pub fn beside(&self, curve: usize) -> [usize; 2] {
        [self.faces[2 * curve], self.faces[2 * curve + 1]]
    }

    /// For each face, the curves round it and the faces beyond them.
    pub fn neighbours(&self) -> Vec<Vec<(usize, usize)>> {
        let mut neighbours = vec![Vec::new(); self.count];
        for (half, &face) in self.faces.iter().enumerate() {
            neighbours[face].push((half / 2, self.faces[half ^ 1]));
        }
        neighbours
    }

    /// The face that holds a point.
    pub fn at(&self, point: Point) -> usize {
        self.facing(point, |_| true).map_or(OUTSIDE, |half| self.faces[half])
    }

    fn start(&self, half: usize) -> usize {
        self.curves[half / 2].1[half % 2] as usize
    }

    /// The direction from the start of a half-edge to its point at a distance.
    fn bearing(&self, half: usize, radius: f64) -> f64 {
        let curve = self.curves[half / 2].0;
        let away = if half.is_multiple_of(2) { curve.clone() } else { curve.reversed() };
        let [x, y] = from_frame(away.chord(), away.bend.place(away.span(radius)));
        y.atan2(x)
    }

    /// A distance from their common node that all these half-edges reach.
    fn common_radius(&self, fan: &[usize]) -> f64 {
        0.5 * fan.iter().map(|half| norm(self.curves[half / 2].0.chord())).fold(f64::INFINITY, f64::min)
    }

    /// Curves that do not cross are in the same order on every circle round their node, even if they are tangent there.
    fn sort(&self, fan: &mut [usize]) {
        let radius = self.common_radius(fan);
        let mut bearings: Vec<(f64, usize)> = fan.iter().map(|&half| (self.bearing(half, radius), half)).collect();
        bearings.sort_by(|a, b| a.0.total_cmp(&b.0));
        for i in 0..fan.len() {
            let j = (i + 1) % fan.len();
            if (bearings[j].0 - bearings[i].0).cos() > NEARLY_TANGENT.cos() {
                let pair = [bearings[i].1, bearings[j].1];
                let [first, second] = pair.map(|half| self.bearing(half, self.common_radius(&pair)));
                if (second - first).sin() < 0.0 {
                    bearings.swap(i, j);
                }
            }
        }
        fan.iter_mut().zip(bearings).for_each(|(half, sorted)| *half = sorted.1);
    }

    /// The cycles, and the cycle of each half-edge.
    fn cycles(&self) -> (Vec<Cycle>, Vec<usize>) {
        let mut next = vec![0; 2 * self.curves.len()];
        for fan in &self.fans {
            for (k, &leaving) in fan.iter().enumerate() {
                next[fan[(k + 1) % fan.len()] ^ 1] = leaving;
            }
        }
        let mut cycles: Vec<Cycle> = Vec::new();
        let mut numbers = vec![usize::MAX; next.len()];
        for first in 0..next.len() {
            if numbers[first] == usize::MAX {
                let mut half = first;
                while numbers[half] == usize::MAX {
                    numbers[half] = cycles.len();
                    half = next[half];
                }
                cycles.push(Cycle { first, area: 0.0 });
            }
        }
        // A curve with one cycle on both sides adds nothing but round-off.
        for half in (0..next.len()).filter(|&half| numbers[half] != numbers[half ^ 1]) {
            let cycle = &mut cycles[numbers[half]];
            let area = self.curves[half / 2].0.area(self.curves[cycle.first / 2].0.start);
            cycle.area += if half.is_multiple_of(2) { area } else { -area };
        }
        (cycles, numbers)
    }

    /// Numbers the faces. The cycle round a connected set of curves belongs to a face of the larger sets.
    fn number(&mut self) {
        let (cycles, numbers) = self.cycles();
        let mut sets = Sets::new(self.fans.len());
        self.curves.iter().for_each(|(_, [a, b])| sets.join(*a as usize, *b as usize));
        let set_of: Vec<usize> = self.curves.iter().map(|(_, nodes)| sets.find(nodes[0] as usize)).collect();
        let mut by_area: Vec<usize> = (0..cycles.len()).collect();
        by_area.sort_by(|&a, &b| cycles[a].area.total_cmp(&cycles[b].area));
        let mut is_placed = vec![false; self.fans.len()];
        let mut face_of = vec![OUTSIDE; cycles.len()];
        // The cycle of least area in a set is the one round it, and the largest sets come first.
        let is_outer = |&cycle: &usize| !std::mem::replace(&mut is_placed[set_of[cycles[cycle].first / 2]], true);
        let (outer, inner): (Vec<usize>, Vec<usize>) = by_area.into_iter().partition(is_outer);
        for cycle in inner {
            face_of[cycle] = self.count;
            self.count += 1;
        }
        is_placed.fill(false);
        for (rank, cycle) in outer.into_iter().enumerate() {
            let curve = cycles[cycle].first / 2;
            if rank > 0
                && let Some(half) = self.facing(self.curves[curve].0.start, |other| is_placed[set_of[other]])
            {
                face_of[cycle] = face_of[numbers[half]];
            }
            is_placed[set_of[curve]] = true;
        }
        self.faces = numbers.into_iter().map(|cycle| face_of[cycle]).collect();
    }

    /// The nearest half-edge that faces a point, among the curves that count.
    fn facing(&self, point: Point, counts: impl Fn(usize) -> bool) -> Option<usize> {
        let index = self.index.get_or_init(|| Index::new(self.curves.iter().map(|curve| curve.0.bounds(0.0))));
        let Foot { item, along, at, distance: gap } =
            index.nearest(point, |k| counts(k).then_some(self.curves[k].0))?;
        let curve = self.curves[item].0;
        // Close to a node, round-off cannot say which of two tangent curves is nearer.
        let end = usize::from(along > 0.5);
        let node = [curve.start, curve.end][end];
        if distance(node, at) > 1e-3 * gap {
            return Some(2 * item + usize::from(cross(curve.velocity(along), sub(point, at)) < 0.0));
        }
        let fan = &self.fans[self.start(2 * item + end)];
        let [x, y] = sub(point, node);
        let behind = |half: usize| (y.atan2(x) - self.bearing(half, self.common_radius(fan))).rem_euclid(TAU);
        let opens = |k: &usize| behind(fan[(k + 1) % fan.len()]) - behind(fan[*k]);
        (0..fan.len()).max_by(|a, b| opens(a).total_cmp(&opens(b))).map(|k| fan[k])
    }
}
