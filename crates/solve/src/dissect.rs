//! Nested dissection: chooses where to cut each region.

use crate::cut::{Cut, Cutter, Key, Point, squared_distance};
use crate::{graph::Graph, tree::Front};

/// A region with no more unknowns than this is one dense front.
const LEAF_UNKNOWNS: usize = 16;
/// So is one with no more than this, if it has no balanced cut.
const STUBBORN_LEAF_UNKNOWNS: usize = 48;
/// Comparing several cuts pays in regions where (unknowns)² / nodes exceeds this.
const SEARCH_WORK: f64 = 1500.0;
/// A region counts as graded when its cells differ in size by this factor.
const GRADING: f32 = 16.0;
const PARALLEL_POINTS: usize = 1000;

/// The tree of separators, and the nodes in the order of elimination.
pub fn dissect(graph: &Graph) -> (Front, Vec<u32>) {
    let cutter = Cutter::new(graph);
    let mut points = cutter.points();
    let frame = Frame { axes: [[1.0, 0.0], [0.0, 1.0]], weights: [0.0; 2] };
    let root = Dissector::new(&cutter).dissect(&mut points, 0, frame);
    (root, points.iter().map(|point| point.node).collect())
}

/// The two directions in which a region is best cut, and the expected weights of the separators.
#[derive(Clone, Copy)]
struct Frame {
    axes: [[f64; 2]; 2],
    weights: [f64; 2],
}

struct Dissector<'a> {
    cutter: &'a Cutter<'a>,
    best: Cut,
    trial: Cut,
    keys: Vec<f64>,
}

impl<'a> Dissector<'a> {
    fn new(cutter: &'a Cutter) -> Self {
        Self { cutter, best: Cut::empty(), trial: Cut::empty(), keys: Vec::new() }
    }

    /// Orders a region whose first point is number `first` of the whole order.
    fn dissect(&mut self, points: &mut [Point], first: usize, mut frame: Frame) -> Front {
        let (cutter, count) = (self.cutter, points.len());
        if !self.choose(points, &mut frame) {
            return Front::new(first..first + count, None);
        }
        cutter.apply(points, &self.best);
        let [low, high] = self.best.sides;
        let (low_points, high_points) = points[..low + high].split_at_mut(low);
        let [low_frame, high_frame] = [low, high].map(|side| frame.after(&self.best, side as f64 / count as f64));
        let children = if count > PARALLEL_POINTS {
            let low_task = || self.dissect(low_points, first, low_frame);
            rayon::join(low_task, || Dissector::new(cutter).dissect(high_points, first + low, high_frame)).into()
        } else {
            [self.dissect(low_points, first, low_frame), self.dissect(high_points, first + low, high_frame)]
        };
        Front::new(first + low + high..first + count, Some(Box::new(children)))
    }

    /// Leaves a cut in `best`, unless the region is a leaf. Every cut is balanced, which bounds the depth of the tree.
    fn choose(&mut self, points: &[Point], frame: &mut Frame) -> bool {
        let (graph, count) = (self.cutter.graph, points.len());
        let has_at_most = |limit: usize| {
            count <= limit && points.iter().map(|point| graph.unknowns(point.node).len()).sum::<usize>() <= limit
        };
        if count <= 2 || has_at_most(LEAF_UNKNOWNS) {
            return false;
        }
        let unknowns_per_node = graph.unknown_count() as f64 / graph.node_count() as f64;
        if count < graph.node_count() && count as f64 * unknowns_per_node.powi(2) < SEARCH_WORK {
            let key = Key::Along(frame.axes[usize::from(frame.weights[1] < frame.weights[0])]);
            let mean = points.iter().map(|point| key.of(point)).sum::<f64>() / count as f64;
            self.cutter.measure(points, key, above(mean, &points[0]), &mut self.best);
            if cost(&self.best, count).is_finite() {
                return true;
            }
        }
        if self.search(points, frame) {
            return true;
        }
        let median = self.quantile(points, count, Key::Number, 0.5);
        self.cutter.measure(points, Key::Number, median - 0.5, &mut self.best);
        self.best.weight == 0 || !has_at_most(STUBBORN_LEAF_UNKNOWNS)
    }

    /// Compares cuts along the frame, along the local mesh lines and around the finest cell.
    fn search(&mut self, points: &[Point], frame: &mut Frame) -> bool {
        let count = points.len();
        let samples = (count / 8).clamp(31, 1023).min(count);
        let finest = sample(points, samples).min_by(|a, b| a.reach.total_cmp(&b.reach)).unwrap_or(&points[0]);
        let graded =
            sample(points, samples).any(|point| point.reach.is_finite() && point.reach > GRADING * finest.reach);
        let whole = count == self.cutter.graph.node_count();
        let fractions: &[f64] = if graded || whole { &[0.5, 0.3, 0.7] } else { &[0.5] };
        let mesh_lines =
            (count > PARALLEL_POINTS || whole).then(|| self.mesh_lines(&points[count / 2], frame)).flatten();

        let mut least = f64::INFINITY;
        // Gives the weight of the cut at the median, and whether this key is the best so far.
        let mut try_key = |key: Key, fractions: &[f64]| {
            let (before, mut median_weight) = (least, 0);
            for &fraction in fractions.iter().rev() {
                let level = above(self.quantile(points, samples, key, fraction), finest);
                self.cutter.measure(points, key, level, &mut self.trial);
                median_weight = self.trial.weight;
                if cost(&self.trial, count) < least {
                    least = cost(&self.trial, count);
                    std::mem::swap(&mut self.best, &mut self.trial);
                }
            }
            (median_weight as f64, least < before)
        };
        frame.weights = frame.axes.map(|axis| try_key(Key::Along(axis), fractions).0);
        if let Some(axes) = mesh_lines {
            let [first, second] = axes.map(|axis| try_key(Key::Along(axis), &[0.5]));
            if first.1 || second.1 {
                *frame = Frame { axes, weights: [first.0, second.0] };
            }
        }
        if graded {
            let centre = points.iter().fold(finest, |a, b| if b.reach < a.reach { b } else { a });
            try_key(Key::Around(centre.position), fractions);
        }
        least.is_finite()
    }

    /// The normals of the two shortest edges at a point that are not in line, unless the frame has them already.
    fn mesh_lines(&self, point: &Point, frame: &Frame) -> Option<[[f64; 2]; 2]> {
        let graph = self.cutter.graph;
        let sine = |a: [f64; 2], b: [f64; 2]| (a[0] * b[1] - a[1] * b[0]).abs();
        let shortest = |taken: Option<[f64; 2]>| {
            let edges = graph.neighbours(point.node).iter().map(|&other| {
                let end = graph.positions[other as usize];
                let length = squared_distance(end, point.position).sqrt();
                (length, [(point.position[1] - end[1]) / length, (end[0] - point.position[0]) / length])
            });
            let usable =
                edges.filter(|&(length, normal)| length > 1e-100 && taken.is_none_or(|t| sine(t, normal) > 0.5));
            usable.min_by(|a, b| a.0.total_cmp(&b.0)).map(|edge| edge.1)
        };
        let first = shortest(None)?;
        let axes = [first, shortest(Some(first)).unwrap_or([-first[1], first[0]])];
        let known = |axis: &[f64; 2]| frame.axes.iter().any(|&other| sine(*axis, other) < 1e-6);
        (!axes.iter().all(known)).then_some(axes)
    }

    fn quantile(&mut self, points: &[Point], samples: usize, key: Key, fraction: f64) -> f64 {
        self.keys.clear();
        self.keys.extend(sample(points, samples).map(|point| key.of(point)));
        *self.keys.select_nth_unstable_by((samples as f64 * fraction) as usize, f64::total_cmp).1
    }
}

impl Frame {
    /// The frame of the side that holds this share of the points.
    fn after(self, cut: &Cut, share: f64) -> Frame {
        let weights = [0, 1].map(|axis| match cut.key {
            Key::Along(direction) if direction == self.axes[axis] => cut.weight as f64,
            _ => self.weights[axis] * share,
        });
        Frame { weights, ..self }
    }
}

/// One point from each of `samples` equal stretches, at irregular offsets so as not to follow a line of a grid.
fn sample(points: &[Point], samples: usize) -> impl Iterator<Item = &Point> {
    let stride = points.len() as f64 / samples as f64;
    (0..samples as u32).map(move |i| {
        let offset = f64::from(i.wrapping_mul(0x9e37_79b9) >> 16) / 65536.0;
        &points[((f64::from(i) + offset) * stride) as usize]
    })
}

/// Raises a level just enough that a mesh line on it lies wholly below, whatever the rounding.
fn above(level: f64, nearby: &Point) -> f64 {
    if nearby.reach.is_finite() { level + 1e-5 * f64::from(nearby.reach) } else { level }
}

/// The ratio cut: low for a light separator and equal sides, and infinite when one side has nearly everything.
fn cost(cut: &Cut, count: usize) -> f64 {
    let [low, high] = cut.sides;
    if 8 * low.max(high) > 7 * count { f64::INFINITY } else { (cut.weight as f64 + 0.5) / (low as f64 * high as f64) }
}
