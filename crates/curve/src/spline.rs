//! Cubic splines through points, and the rational B-splines of drawings.

use crate::plane::{add, distance, scaled, step, sub, unit};
use crate::{Curve, FollowFault, Point, follow};

/// How a spline through points ends.
#[derive(Clone, Copy, Debug)]
pub enum Ends {
    /// It goes on smoothly from the last point to the first.
    Closed,
    /// The first two spans are one cubic, and so are the last two, which keeps the full accuracy at the ends.
    NotAKnot,
    /// Each end has this direction, or else no curvature. CAD programs draw splines so.
    Directions([Option<Point>; 2]),
}

/// A cubic spline with continuous curvature, whose parameter is the length along the polygon of its points.
#[derive(Clone, Debug)]
pub struct Spline {
    /// The points, of which a closed spline repeats the first.
    points: Vec<Point>,
    /// The derivative at each.
    slopes: Vec<Point>,
}

/// One equation for the slopes: the factors of the one before, this one and the next, and the right-hand side.
type Row = ([f64; 3], Point);

impl Spline {
    /// The spline through at least two points, or three if it is closed. No two neighbours may be equal.
    pub fn through(points: &[Point], ends: Ends) -> Self {
        let mut points = points.to_vec();
        if let Ends::Closed = ends {
            points.push(points[0]);
        }
        let lengths: Vec<f64> = points.windows(2).map(|pair| distance(pair[0], pair[1])).collect();
        let chords: Vec<Point> = points.windows(2).map(|pair| unit(sub(pair[1], pair[0]))).collect();
        let last = chords.len() - 1;
        // The second derivative is the same at the end of span i and the start of span j.
        let joint = |i: usize, j: usize| -> Row {
            let (before, after) = (lengths[i], lengths[j]);
            ([after, 2.0 * (before + after), before], step(scaled(chords[i], 3.0 * after), chords[j], 3.0 * before))
        };
        // The equation of an end, as the factors of its own slope and its neighbour's.
        let end = |which: usize, own: usize, inner: usize| match ends {
            Ends::NotAKnot if last == 1 => ([1.0, 1.0], scaled(chords[own], 2.0)),
            Ends::NotAKnot if last > 1 => {
                let (near, far) = (lengths[own], lengths[inner]);
                let sum = step(scaled(chords[own], (3.0 * near + 2.0 * far) * far), chords[inner], near * near);
                ([far, near + far], scaled(sum, 1.0 / (near + far)))
            }
            Ends::Directions(given) if let Some(direction) = given[which] => ([1.0, 0.0], unit(direction)),
            _ => ([2.0, 1.0], scaled(chords[own], 3.0)),
        };
        let mut rows: Vec<Row> = (0..last).map(|i| joint(i, i + 1)).collect();
        let slopes = if let Ends::Closed = ends {
            solve_cyclic(&rows, joint(last, 0))
        } else {
            let ([own, next], right) = end(0, 0, 1);
            rows.insert(0, ([0.0, own, next], right));
            let ([own, before], right) = end(1, last, last.saturating_sub(1));
            rows.push(([before, own, 0.0], right));
            solve(rows)
        };
        Self { points, slopes }
    }

    /// The point a fraction of the way through a span, where span k runs from the parameter k to k + 1.
    fn at(&self, parameter: f64) -> Point {
        let k = (parameter as usize).min(self.points.len() - 2);
        let t = parameter - k as f64;
        let [a, b] = [self.points[k], self.points[k + 1]];
        let chord = sub(b, a);
        let [first, second] = [k, k + 1].map(|k| sub(scaled(self.slopes[k], distance(a, b)), chord));
        let departure = scaled(step(scaled(first, 1.0 - t), second, -t), t * (1.0 - t));
        if t == 1.0 { b } else { add(a, step(departure, chord, t)) }
    }

    /// The chain of at most `limit` curves that follows its image under a map.
    pub fn chain(&self, map: impl Fn(Point) -> Point, limit: usize) -> Result<Vec<Curve>, FollowFault> {
        let knots: Vec<f64> = (0..self.points.len()).map(|k| k as f64).collect();
        follow(|t| map(self.at(t)), &knots, limit)
    }
}

/// Solves a tridiagonal system by elimination.
fn solve(mut rows: Vec<Row>) -> Vec<Point> {
    for k in 1..rows.len() {
        let ([_, pivot, above], right) = rows[k - 1];
        let factor = rows[k].0[0] / pivot;
        rows[k].0[1] -= factor * above;
        rows[k].1 = step(rows[k].1, right, -factor);
    }
    let mut solution = vec![[0.0; 2]; rows.len()];
    let mut next = [0.0; 2];
    for (unknown, &([_, pivot, above], right)) in solution.iter_mut().zip(&rows).rev() {
        next = scaled(step(right, next, -above), 1.0 / pivot);
        *unknown = next;
    }
    solution
}

/// Solves the rows of the inner points together with `seam`, the row of the first point, which is also the last.
fn solve_cyclic(inner: &[Row], ([before, own, after], right): Row) -> Vec<Point> {
    let last = inner.len() - 1;
    // The inner slopes are `free` less `response` times the first.
    let free = solve(inner.to_vec());
    let mut coupling: Vec<Row> = inner.iter().map(|row| (row.0, [0.0; 2])).collect();
    coupling[0].1[0] += inner[0].0[0];
    coupling[last].1[0] += inner[last].0[2];
    let response = solve(coupling);
    let pivot = own - after * response[0][0] - before * response[last][0];
    let first = scaled(step(step(right, free[0], -after), free[last], -before), 1.0 / pivot);
    let others = free.iter().zip(&response).map(|(&free, response)| step(free, first, -response[0]));
    std::iter::once(first).chain(others).chain([first]).collect()
}

/// A non-uniform rational B-spline.
#[derive(Clone, Debug)]
pub struct Nurbs {
    degree: usize,
    knots: Vec<f64>,
    /// The first control point, from which the others are measured.
    origin: Point,
    /// Each control point times its weight, and the weight.
    controls: Vec<[f64; 3]>,
}

impl Nurbs {
    /// The highest degree, which is that of CAD programs.
    pub const MAX_DEGREE: usize = 25;

    /// None unless the knots ascend, the weights are positive, and their numbers suit the control points.
    pub fn new(degree: usize, knots: Vec<f64>, points: &[Point], weights: &[f64]) -> Option<Self> {
        let is_counted = (1..=Self::MAX_DEGREE).contains(&degree)
            && points.len() > degree
            && knots.len() == points.len() + degree + 1
            && (weights.is_empty() || weights.len() == points.len());
        if !is_counted
            || !knots.is_sorted()
            || knots[degree] >= knots[points.len()]
            || weights.iter().any(|&w| w <= 0.0)
        {
            return None;
        }
        let weighted = |(k, &point): (usize, &Point)| {
            let weight = weights.get(k).copied().unwrap_or(1.0);
            let [x, y] = scaled(sub(point, points[0]), weight);
            [x, y, weight]
        };
        Some(Self { degree, knots, origin: points[0], controls: points.iter().enumerate().map(weighted).collect() })
    }

    /// The point at a parameter, by de Boor's algorithm.
    fn at(&self, t: f64) -> Point {
        let (degree, knots) = (self.degree, &self.knots);
        let end = knots[self.controls.len()];
        let span = knots.partition_point(|&knot| knot <= t && knot < end).max(degree + 1) - 1;
        let mut blend = [[0.0; 3]; Self::MAX_DEGREE + 1];
        blend[..=degree].copy_from_slice(&self.controls[span - degree..=span]);
        for level in 1..=degree {
            for j in (level..=degree).rev() {
                let low = knots[span + j - degree];
                let share = (t - low) / (knots[span + j + 1 - level] - low);
                blend[j] = [0, 1, 2].map(|i| (1.0 - share) * blend[j - 1][i] + share * blend[j][i]);
            }
        }
        let [x, y, weight] = blend[degree];
        step(self.origin, [x, y], 1.0 / weight)
    }

    /// The chain of at most `limit` curves that follows it.
    pub fn chain(&self, limit: usize) -> Result<Vec<Curve>, FollowFault> {
        let mut knots = self.knots[self.degree..=self.controls.len()].to_vec();
        knots.dedup();
        follow(|t| self.at(t), &knots, limit)
    }
}
