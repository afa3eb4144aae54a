//! The polyline that stands for a smooth path in a solve.
//!
//! A tip feels the shape of its crack less with the distance, like r^(−3/2). So segments are short near the tips and
//! long elsewhere, and a solve costs little more for a long path than for a short one.

use pufem_mesh::{Point, cross, distance_to_segment};

/// A segment of the length h, at the distance r from a tip, may turn by this times tolerance √L r^(3/2) / h². L is the
/// crack's length, or the radius of the bend if that is less.
const AREA: f64 = 20.0;
/// No segment turns by more radians than this, so kinks are about as large.
pub(crate) const LARGEST_TURN: f64 = 0.2;
/// That at the tip turns by at most this times the root of the tolerance.
const TURN_AT_TIP: f64 = 2.0;
/// The polyline turns a tip, and changes its K, by about this share of the tolerance.
pub(crate) const ERROR: f64 = 0.2;
/// A segment strays from the path by at most this share of its distance from another tip.
const STRAYING: f64 = 0.05;
/// Segments below this share of the path's length, and below the tolerance times it, would cost small cells, and gain nothing.
const SHORTEST: f64 = 1e-3;

/// A point of a tip's path.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    pub at: Point,
    /// The length of the path up to it.
    pub advance: f64,
    /// The direction of the path, in radians. It is continuous, so it may pass a full turn.
    pub heading: f64,
    /// Another crack ends here, so it must stay a vertex.
    pub is_junction: bool,
}

/// The unit vector of a heading.
pub(crate) fn direction(heading: f64) -> Point {
    Point::new(heading.cos(), heading.sin())
}

/// How closely a polyline must follow a path.
pub(crate) struct Fidelity<'a> {
    /// The error allowed in K and in the direction of growth.
    pub tolerance: f64,
    /// The length of the whole crack.
    pub length: f64,
    /// Whether the path ends at a tip.
    pub has_tip: bool,
    pub other_tips: &'a [Point],
}

/// A path's polyline.
#[derive(Default)]
pub(crate) struct Polyline {
    /// Without the path's first point.
    pub vertices: Vec<Point>,
    /// The integral of the path's slope against the polyline over √r, by which the T-stress turns a tip (Cotterell and
    /// Rice, "Slightly curved or kinked cracks").
    pub slope_integral: f64,
}

impl Fidelity<'_> {
    /// Whether one segment can stand for the path between two nodes, along which it turns by `turn`.
    fn allows(&self, path: &[Node], from: usize, to: usize, turn: f64) -> bool {
        let total = path[path.len() - 1].advance;
        let chord = path[to].advance - path[from].advance;
        let distance = |tip: &Point| distance_to_segment(*tip, path[from].at, path[to].at);
        let from_others = self.other_tips.iter().map(distance).fold(f64::INFINITY, f64::min);
        let from_own = if self.has_tip { total - path[to].advance } else { f64::INFINITY };
        let most = if from_own == 0.0 { TURN_AT_TIP * self.tolerance.sqrt() } else { LARGEST_TURN };
        let felt = (from_own.min(from_others) + chord).powf(1.5);
        turn <= most.min(LARGEST_TURN)
            && turn * chord * chord <= AREA * self.tolerance * self.length.min(chord / turn).sqrt() * felt
            && turn * chord / 8.0 <= STRAYING * from_others
    }

    /// The nodes that become vertices, from the first to the last.
    fn choose(&self, path: &[Node]) -> Vec<usize> {
        let shortest = SHORTEST.min(self.tolerance) * path[path.len() - 1].advance;
        let mut chosen = vec![path.len() - 1];
        while let Some(&to @ 1..) = chosen.last() {
            let mut from = to - 1;
            let mut least = path[to].heading.min(path[from].heading);
            let mut most = path[to].heading.max(path[from].heading);
            while from > 0 && !path[from].is_junction {
                least = least.min(path[from - 1].heading);
                most = most.max(path[from - 1].heading);
                let is_short = path[to].advance - path[from].advance < shortest || path[from].advance < shortest;
                if !is_short && !self.allows(path, from - 1, to, most - least) {
                    break;
                }
                from -= 1;
            }
            // The first two segments share their length, if the first would be a remnant.
            let middle = path.partition_point(|node| node.advance < path[to].advance / 2.0);
            let is_remnant = 0 < from && from < middle && middle < to && !path[from].is_junction;
            chosen.push(if is_remnant { middle } else { from });
        }
        chosen.reverse();
        chosen
    }

    /// The polyline of a path of at least two nodes. Its inner vertices lie a little outside the bends, so that it cuts
    /// off no area on the whole.
    pub fn polyline(&self, path: &[Node]) -> Polyline {
        let chosen = self.choose(path);
        let mut vertices: Vec<Point> = chosen.iter().map(|&k| path[k].at).collect();
        let bulges: Vec<f64> = chosen.windows(2).map(|ends| mean_bulge(&path[ends[0]..=ends[1]])).collect();
        for (k, pair) in (1..).zip(bulges.windows(2)) {
            let node = &path[chosen[k]];
            // A short segment must not be tilted for the sake of a long one.
            let shift = ((pair[0] + pair[1]) / 2.0).abs().min(2.0 * pair[0].abs().min(pair[1].abs()));
            if !node.is_junction && pair[0] * pair[1] > 0.0 {
                vertices[k] += direction(node.heading + std::f64::consts::FRAC_PI_2) * shift.copysign(pair[0]);
            }
        }
        let root = |node: &Node| (path[path.len() - 1].advance - node.advance).max(0.0).sqrt();
        let mut slope_integral = 0.0;
        for (ends, segment) in chosen.windows(2).zip(vertices.windows(2)) {
            let along = (segment[1] - segment[0]).normalize();
            for pair in path[ends[0]..=ends[1]].windows(2) {
                // The mean of the slope under the weight lies nearer the end that is nearer the tip.
                let [far, near] = [root(&pair[0]), root(&pair[1])];
                let share = (far + 2.0 * near) / (3.0 * (far + near)).max(f64::MIN_POSITIVE);
                let heading = pair[1].heading + share * (pair[0].heading - pair[1].heading);
                slope_integral += 2.0 * (far - near) * cross(along, direction(heading));
            }
        }
        Polyline { vertices: vertices.split_off(1), slope_integral }
    }
}

/// How far a piece of a path lies to the left of its chord, on average.
fn mean_bulge(piece: &[Node]) -> f64 {
    let start = piece[0].at;
    let area: f64 = piece.windows(2).map(|pair| cross(pair[1].at - start, pair[0].at - start) / 2.0).sum();
    area / (piece[piece.len() - 1].at - start).norm().max(f64::MIN_POSITIVE)
}

/// The nodes after the first that a drawing of a path needs, to stay within a distance of it.
pub(crate) fn thinned(path: &[Node], within: f64) -> Vec<Point> {
    let ends = [path[0].at, path[path.len() - 1].at];
    let distances = path.iter().map(|node| distance_to_segment(node.at, ends[0], ends[1])).enumerate();
    let farthest = distances.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|&(_, distance)| distance > within);
    match path[..path.len() - 1].iter().rposition(|node| node.is_junction).filter(|&k| k > 0).or(farthest.map(|f| f.0))
    {
        Some(k) if k + 1 < path.len() => [thinned(&path[..=k], within), thinned(&path[k..], within)].concat(),
        _ => vec![ends[1]],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// An arc of unit radius that turns left.
    fn arc(length: f64) -> Vec<Node> {
        let node = |s: f64| Node { at: Point::new(s.sin(), 1.0 - s.cos()), advance: s, heading: s, is_junction: false };
        (0..=2000).map(|k| node(length * f64::from(k) / 2000.0)).collect()
    }

    const ALONE: Fidelity = Fidelity { tolerance: 1e-3, length: 1.0, has_tip: true, other_tips: &[] };

    #[test]
    fn an_arc_needs_few_segments_and_keeps_its_area() {
        let path = arc(1.0);
        let vertices = ALONE.polyline(&path).vertices;
        assert!(vertices.len() < 12 && vertices[vertices.len() - 1] == path[2000].at, "{vertices:?}");
        let area: f64 = vertices.windows(2).map(|pair| cross(pair[0], pair[1]) / 2.0).sum();
        // Chords of the same lengths would lose 2e-3.
        assert!((area - (1.0 - 1_f64.sin()) / 2.0).abs() < 4e-4, "{area}");
    }

    #[test]
    fn the_slope_integral_of_one_chord_is_the_closed_form() {
        let Polyline { vertices, slope_integral } = ALONE.polyline(&arc(0.04));
        assert_eq!(vertices.len(), 1);
        assert!((slope_integral / (0.04_f64.powf(1.5) / 3.0) - 1.0).abs() < 1e-3);
    }

    #[test]
    fn a_junction_stays_a_vertex() {
        let mut path = arc(1.0);
        path[777].is_junction = true;
        assert!(ALONE.polyline(&path).vertices.contains(&path[777].at) && thinned(&path, 0.1).contains(&path[777].at));
    }
}
