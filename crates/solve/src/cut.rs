//! Turns a curve through a region into a thin separator of the graph.

use crate::{buffer::Buffer, graph::Graph};
use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

/// A node with this many times the usual number of neighbours is a hub.
const HUB_DEGREE: usize = 4;

// The states of a node.
const ORDINARY: u8 = 0;
const HUB: u8 = 1;
const SEPARATOR: u8 = 2;
const RELEASED: u8 = 4;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Point {
    pub position: [f64; 2],
    /// No neighbour but a hub is farther than this, so only points this near a cut need their edges read.
    pub reach: f32,
    pub node: u32,
}

/// A function whose level sets are cuts.
#[derive(Clone, Copy)]
pub enum Key {
    /// The coordinate along a unit vector.
    Along([f64; 2]),
    /// The distance from a centre. A circle crosses few cells of a mesh that is graded towards its centre.
    Around([f64; 2]),
    /// The number of the node, for when positions are of no help.
    Number,
}

impl Key {
    #[inline(always)]
    pub fn at(self, [x, y]: [f64; 2], node: u32) -> f64 {
        match self {
            Key::Along([dx, dy]) => x * dx + y * dy,
            Key::Around(centre) => squared_distance([x, y], centre).sqrt(),
            Key::Number => f64::from(node),
        }
    }

    #[inline(always)]
    pub fn of(self, point: &Point) -> f64 {
        self.at(point.position, point.node)
    }

    /// A coordinate that runs along the cut.
    fn across(self, point: &Point) -> f64 {
        match self {
            Key::Along([dx, dy]) => Key::Along([-dy, dx]).of(point),
            Key::Around([x, y]) => (point.position[1] - y).atan2(point.position[0] - x),
            Key::Number => self.of(point),
        }
    }
}

#[inline(always)]
pub fn squared_distance(a: [f64; 2], b: [f64; 2]) -> f64 {
    (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1])
}

/// A division of a region into a low side, a high side and a separator, with no edge between the sides.
pub struct Cut {
    pub key: Key,
    level: f64,
    /// Ascending indices of the points that have an edge across the level. Those not released form the separator.
    border: Vec<u32>,
    /// The members of the border that touch nothing on the low side, and so join the high side.
    released: Vec<u32>,
    /// The number of points on the low and high sides.
    pub sides: [usize; 2],
    /// The number of unknowns in the separator.
    pub weight: usize,
}

impl Cut {
    pub fn empty() -> Self {
        Cut { key: Key::Number, level: 0.0, border: Vec::new(), released: Vec::new(), sides: [0; 2], weight: 0 }
    }
}

/// Regions that are cut at the same time share no edge, so each state is written by one thread and read by no other.
pub struct Cutter<'a> {
    pub graph: &'a Graph<'a>,
    states: Vec<AtomicU8>,
}

impl<'a> Cutter<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let nodes = 0..graph.node_count() as u32;
        let degree = |node| graph.neighbours(node).len();
        let mut degrees: Vec<_> = nodes.clone().step_by(nodes.len() / 200 + 1).map(degree).filter(|&d| d > 0).collect();
        degrees.sort_unstable();
        let limit = HUB_DEGREE * degrees.get(degrees.len() / 2).unwrap_or(&1);
        Self {
            graph,
            states: nodes.map(|node| AtomicU8::new(if degree(node) > limit { HUB } else { ORDINARY })).collect(),
        }
    }

    pub fn points(&self) -> Buffer<Point> {
        const CHUNK: usize = 1 << 14;
        let positions: &[[f64; 2]] = &self.graph.positions;
        let point = |node: u32| {
            let position = positions[node as usize];
            let ordinary = self.graph.neighbours(node).iter().filter(|&&other| self.state(other) == ORDINARY);
            let distances = ordinary.map(|&other| squared_distance(position, positions[other as usize]));
            let farthest = distances.fold(0.0, |a, b| if b > a { b } else { a }).sqrt();
            // The margins cover the rounding of keys and of the conversion.
            let reach = (1.001 * farthest + 1e-14 * (position[0].abs() + position[1].abs())) as f32 + f32::MIN_POSITIVE;
            Point { position, reach: if self.state(node) == HUB { f32::INFINITY } else { reach }, node }
        };
        let mut points = Buffer::zeroed(positions.len());
        points.par_chunks_mut(CHUNK).enumerate().for_each(|(chunk, points)| {
            points.iter_mut().zip((chunk * CHUNK) as u32..).for_each(|(slot, node)| *slot = point(node));
        });
        points
    }

    #[inline(always)]
    fn state(&self, node: u32) -> u8 {
        self.states[node as usize].load(Relaxed)
    }

    #[inline(always)]
    fn toggle(&self, node: u32, flags: u8) {
        self.states[node as usize].store(self.state(node) ^ flags, Relaxed);
    }

    /// Finds the separator just below `level`, and changes nothing.
    pub fn measure(&self, points: &[Point], key: Key, level: f64, cut: &mut Cut) {
        (cut.key, cut.level) = (key, level);
        // Straight cuts are nearly all of the work, so they get loops of their own.
        match key {
            Key::Along(direction) => self.separate(points, Key::Along(direction), cut),
            _ => self.separate(points, key, cut),
        }
    }

    #[inline(always)]
    fn separate(&self, points: &[Point], key: Key, cut: &mut Cut) {
        let (level, positions): (f64, &[[f64; 2]]) = (cut.level, &self.graph.positions);
        let is_low = |node: u32| key.at(positions[node as usize], node) <= level;
        let by_number = matches!(key, Key::Number);
        let margin = if by_number { f64::INFINITY } else { 1e-14 * level.abs() };
        let mut low = 0;
        cut.border.clear();
        for (index, point) in points.iter().enumerate() {
            let depth = level - key.of(point);
            low += usize::from(depth >= 0.0);
            if depth.abs() > f64::from(point.reach) + margin {
                continue;
            }
            let mut neighbours = self.graph.neighbours(point.node).iter();
            // An edge is covered by its low end, unless the other is a hub, which covers many at once.
            let crosses = if self.state(point.node) == HUB {
                neighbours.any(|&other| self.state(other) <= HUB && is_low(other) != (depth >= 0.0))
            } else {
                depth >= 0.0
                    && neighbours.fold(false, |any, &other| any | ((self.state(other) == ORDINARY) & !is_low(other)))
            };
            if crosses {
                cut.border.push(index as u32);
                low -= usize::from(depth >= 0.0);
            }
        }
        let nodes = || cut.border.iter().map(|&index| points[index as usize].node);
        nodes().for_each(|node| self.toggle(node, SEPARATOR));
        cut.released.clear();
        cut.weight = 0;
        for (&index, node) in cut.border.iter().zip(nodes()) {
            // A cut by number keeps its whole border, so that it always halves the region.
            if by_number || self.graph.neighbours(node).iter().any(|&other| (self.state(other) <= HUB) & is_low(other))
            {
                cut.weight += self.graph.unknowns(node).len();
            } else {
                cut.released.push(index);
            }
        }
        nodes().for_each(|node| self.toggle(node, SEPARATOR));
        cut.sides = [low, points.len() - low - cut.border.len() + cut.released.len()];
    }

    /// Reorders the points as low side, high side, separator, and takes the separator out of the graph.
    pub fn apply(&self, points: &mut [Point], cut: &Cut) {
        cut.released.iter().for_each(|&index| self.toggle(points[index as usize].node, RELEASED));
        let mut inside = points.len();
        for &index in cut.border.iter().rev() {
            inside -= 1;
            points.swap(index as usize, inside);
        }
        let (sides, border) = points.split_at_mut(inside);
        match cut.key {
            Key::Along(direction) => partition(sides, |point| Key::Along(direction).of(point) <= cut.level),
            key => partition(sides, |point| key.of(point) <= cut.level),
        }
        partition(border, |point| self.state(point.node) & RELEASED != 0);
        let (released, separator) = border.split_at_mut(cut.released.len());
        released.iter().for_each(|point| self.toggle(point.node, RELEASED));
        separator.iter().for_each(|point| self.toggle(point.node, SEPARATOR));
        // In this order the part of a separator that borders a smaller region is one run of rows.
        let place = |point: &Point| if point.reach.is_finite() { cut.key.across(point) } else { f64::INFINITY };
        separator.sort_unstable_by(|a, b| place(a).total_cmp(&place(b)));
    }
}

/// Moves the chosen points to the front, without a branch to mispredict.
#[inline(always)]
fn partition(points: &mut [Point], chosen: impl Fn(&Point) -> bool) {
    let mut front = 0;
    for index in 0..points.len() {
        let step = usize::from(chosen(&points[index]));
        points.swap(index, front);
        front += step;
    }
}
