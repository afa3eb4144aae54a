//! Where curves cross the lines of a regular cover.

use pufem_curve::{Curve, root};
use pufem_mesh::{Point, SNAP};

/// No chord spans more radians than this, so bending it onto its curve hardly changes its subcell.
const WIDEST_CHORD: f64 = 0.08;

/// The two ends of a curve.
pub(super) fn ends(curve: &Curve) -> [Point; 2] {
    [curve.start.into(), curve.end.into()]
}

/// The parameters at which a curve goes furthest with or against a direction, but for its ends.
pub(super) fn turning_points(curve: &Curve, direction: Point) -> Vec<f64> {
    let mut found = curve.parallels(&Curve::segment([0.0; 2], [direction.y, -direction.x]));
    found.retain(|t| (1e-6..1.0 - 1e-6).contains(t));
    found
}

/// The same curve with each end moved onto a vertex of the grid, if it is within this fraction of a cell.
pub(super) fn pulled(curve: &Curve, low: Point, families: &[Point], within: f64) -> Curve {
    let per_length = families[0] + families[1];
    let [start, end] = ends(curve).map(|end| {
        let index = (end - low).component_mul(&per_length);
        let vertex = index.map(f64::round);
        if (index - vertex).amax() < within { low + vertex.component_div(&per_length) } else { end }.into()
    });
    Curve { start, end, bend: curve.bend.clone() }
}

/// Short parts that make up a curve. No bent one among them crosses a line on which `family . (x - low)` is whole.
pub(super) fn split(curve: &Curve, low: Point, families: &[Point]) -> Vec<Curve> {
    if curve.bend.is_straight() {
        return vec![curve.clone()];
    }
    let count = (curve.bend.turning() / WIDEST_CHORD).ceil().max(1.0) as usize;
    let mut stops: Vec<f64> = (0..=count).map(|k| k as f64 / count as f64).collect();
    for &family in families {
        let height = |t: f64| family.dot(&(Point::from(curve.at(t)) - low));
        let turns = turning_points(curve, family);
        for pair in [&[0.0], &turns[..], &[1.0]].concat().windows(2) {
            let [from, to] = [pair[0], pair[1]].map(height);
            // A line that the curve only touches is not crossed.
            let levels = (from.min(to) + SNAP).ceil() as i64..=(from.max(to) - SNAP).floor() as i64;
            let crossing = |level: f64| root(|t| height(t) - level, (pair[0], from - level), (pair[1], to - level));
            stops.extend(levels.map(|level| crossing(level as f64)));
        }
        stops.extend(turns);
    }
    stops.sort_by(f64::total_cmp);
    stops.dedup();
    stops.windows(2).map(|pair| curve.part(pair[0], pair[1])).collect()
}
