//! Where arcs cross the lines of a regular cover.

use pufem_mesh::{Point, SNAP};
use std::f64::consts::PI;

/// No chord spans more radians than this, so bending it onto its arc hardly changes its subcell.
const WIDEST_CHORD: f64 = 0.08;

/// A straight edge, or an arc of less than half a turn.
#[derive(Clone, Copy)]
pub(super) struct Stretch {
    pub ends: [Point; 2],
    pub center: Option<Point>,
}

impl Stretch {
    /// The angle that it spans, positive anticlockwise.
    fn sweep(&self) -> f64 {
        let [a, b] = self.ends;
        self.center.map_or(0.0, |center| (a - center).perp(&(b - a)).atan2((a - center).dot(&(b - center))))
    }

    /// The point a fraction `t` along it.
    pub fn at(&self, t: f64) -> Point {
        let [a, b] = self.ends;
        match self.center {
            _ if t == 1.0 => b,
            Some(center) => a.lerp(&b, t) + pufem_mesh::arc_bulge(a, b, center, t),
            None => a.lerp(&b, t),
        }
    }

    /// The fraction along an arc where it goes furthest with or against a direction, unless that is at an end.
    pub fn turning_point(&self, direction: Point) -> Option<f64> {
        let (radius, sweep) = (self.ends[0] - self.center?, self.sweep());
        let angle = radius.perp(&direction).atan2(radius.dot(&direction)) * sweep.signum();
        Some(angle.rem_euclid(PI) / sweep.abs()).filter(|t| (1e-6..1.0 - 1e-6).contains(t))
    }

    /// The same with each end moved onto a vertex of the grid, if it is within this fraction of a cell.
    pub fn pulled(&self, low: Point, families: &[Point], within: f64) -> Self {
        let per_length = families[0] + families[1];
        let pull = |end: Point| {
            let index = (end - low).component_mul(&per_length);
            let vertex = index.map(f64::round);
            if (index - vertex).amax() < within { low + vertex.component_div(&per_length) } else { end }
        };
        Self { ends: self.ends.map(pull), ..*self }
    }

    /// Short stretches that make up this one. No arc among them crosses a line on which `family . (x - low)` is whole.
    pub fn split(&self, low: Point, families: &[Point]) -> Vec<Self> {
        let count = (self.sweep().abs() / WIDEST_CHORD).ceil().max(1.0) as usize;
        let mut stops: Vec<f64> = (0..=count).map(|k| k as f64 / count as f64).collect();
        for &family in families.iter().filter(|_| self.center.is_some()) {
            let (height, turn) = (|t: f64| family.dot(&(self.at(t) - low)), self.turning_point(family));
            stops.extend(turn);
            for [mut below, mut above] in turn.map_or(vec![[0.0, 1.0]], |t| vec![[0.0, t], [t, 1.0]]) {
                if height(below) > height(above) {
                    (below, above) = (above, below);
                }
                // A line that the arc only touches is not crossed.
                let levels = (height(below) + SNAP).ceil() as i64..=(height(above) - SNAP).floor() as i64;
                stops.extend(levels.map(|level| {
                    let halve = |(below, above): (f64, f64), _| {
                        let middle = (below + above) / 2.0;
                        if height(middle) < level as f64 { (middle, above) } else { (below, middle) }
                    };
                    (0..54).fold((below, above), halve).0
                }));
            }
        }
        stops.sort_by(f64::total_cmp);
        stops.windows(2).map(|pair| Self { ends: [self.at(pair[0]), self.at(pair[1])], ..*self }).collect()
    }
}
