//! Joining what was meant to be joined.

use crate::Point;
use crate::curve::Curve;
use crate::path::{Part, Path};
use crate::plane::distance;
use crate::scale::Scale;
use std::collections::BTreeMap;

/// A crack end or point this close to a line, relative to the body, was meant to be on it.
pub const REACH: f64 = 1e-6;

/// Points, of which no two are within the tolerance. The first at a place stands for all later ones.
pub struct Nodes {
    pub points: Vec<Point>,
    cells: BTreeMap<[i64; 2], Vec<u32>>,
    tolerance: f64,
}

impl Nodes {
    pub fn new(tolerance: f64) -> Self {
        Self { points: Vec::new(), cells: BTreeMap::new(), tolerance }
    }

    pub fn add(&mut self, point: Point) -> u32 {
        let cell = |shift: f64| point.map(|x| ((x + shift) / (64.0 * self.tolerance)).round() as i64);
        let (low, high) = (cell(-self.tolerance), cell(self.tolerance));
        let near =
            (low[0]..=high[0]).flat_map(|x| self.cells.range([x, low[1]]..=[x, high[1]])).flat_map(|cell| cell.1);
        if let Some(&node) = near.filter(|&&n| distance(self.points[n as usize], point) <= self.tolerance).min() {
            return node;
        }
        let node = self.points.len() as u32;
        self.cells.entry(cell(0.0)).or_default().push(node);
        self.points.push(point);
        node
    }
}

/// The candidate nearest to `point`, if it is within `reach`.
pub fn nearest(candidates: impl Iterator<Item = Point>, point: Point, reach: f64) -> Option<Point> {
    let near = candidates.filter(|&candidate| distance(candidate, point) <= reach);
    near.min_by(|&a, &b| distance(a, point).total_cmp(&distance(b, point)))
}

/// Moves each crack end that just misses a boundary, another crack or a region onto it.
pub fn join_cracks(paths: &mut [Path], scale: &Scale) {
    for k in 0..paths.len() {
        let Part::Crack(_) = paths[k].part else { continue };
        for (segment, at_start) in [(0, true), (paths[k].curves.len() - 1, false)] {
            let own = paths[k].curves[segment];
            let end = if at_start { own.start } else { own.end };
            // The tip of a tiny crack is close to everything, and still a tip.
            let reach = (REACH * scale.size).min(1e-4 * own.length());
            let mut targets = Vec::new();
            let is_region = |path: &&Path| matches!(path.part, Part::Region(_));
            for path in paths.iter().filter(|path| !is_region(path)) {
                let others =
                    path.curves.iter().enumerate().filter(|&(s, _)| path.part != paths[k].part || s != segment);
                targets.extend(others.map(|(_, curve)| *curve).filter(|curve| curve.distance(end) <= reach));
            }
            if targets.is_empty() {
                let interfaces = paths.iter().filter(is_region).flat_map(|path| &path.curves);
                targets.extend(interfaces.filter(|curve| curve.distance(end) <= reach));
            }
            // An end that is on one line may still just miss another, or a corner.
            targets.retain(|curve| curve.distance(end) > scale.tolerance);
            if targets.is_empty() {
                continue;
            }
            let corner = nearest(targets.iter().flat_map(|curve| [curve.start, curve.end]), end, reach);
            let mut boundary = paths.iter().filter(|path| path.part.is_boundary()).flat_map(|path| &path.curves);
            if corner.is_none() && boundary.any(|curve| curve.distance(end) <= scale.tolerance) {
                continue;
            }
            let ahead = targets.iter().flat_map(|target| {
                let crossings = target.crossings(&own, scale.tolerance).into_iter().flatten();
                crossings.filter(|&p| target.distance(p) <= scale.tolerance).map(|p| target.nearest(p))
            });
            let joined = corner
                .or_else(|| nearest(ahead, end, 20.0 * reach))
                .or_else(|| nearest(targets.iter().map(|target| target.nearest(end)), end, reach))
                .unwrap_or(end);
            paths[k].curves[segment] =
                if at_start { Curve::new(joined, own.end, None) } else { Curve::new(own.start, joined, None) };
        }
    }
}
