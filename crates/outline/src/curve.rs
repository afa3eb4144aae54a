//! Segments and arcs, and where they meet.

use crate::plane::{Bounds, cross, distance, dot, left, meeting_pairs, middle, norm, orient, step, sub, turn, unit};
use crate::{Edge, Point};

/// A segment or an arc of less than a half turn, with a parameter that runs evenly from 0 to 1.
#[derive(Clone, Copy)]
pub struct Curve {
    pub start: Point,
    pub end: Point,
    pub center: Option<Point>,
    /// The angle that an arc spans, positive anticlockwise; 0 for a segment.
    pub sweep: f64,
}

impl Curve {
    /// A centre that is not equally far from both ends moves to the nearest place that is.
    pub fn new(start: Point, end: Point, center: Option<Point>) -> Self {
        let center = center.map(|center| {
            let (from, to) = (distance(start, center), distance(end, center));
            if (from - to).abs() <= 8.0 * f64::EPSILON * (from + norm(center)) {
                return center;
            }
            let along = unit(sub(end, start));
            step(center, along, dot(sub(middle(start, end), center), along))
        });
        let sweep = center.map_or(0.0, |center| turn(sub(start, center), sub(end, center)));
        Self { start, end, center, sweep }
    }

    pub fn length(&self) -> f64 {
        match self.center {
            Some(center) => distance(self.start, center) * self.sweep.abs(),
            None => distance(self.start, self.end),
        }
    }

    pub fn at(&self, t: f64) -> Point {
        let Some(center) = self.center else { return step(self.start, sub(self.end, self.start), t) };
        // Measured from the start, which keeps the digits of a shallow arc.
        let radial = sub(self.start, center);
        let (sin, cos) = (0.5 * t * self.sweep).sin_cos();
        step(step(self.start, left(radial), 2.0 * sin * cos), radial, -2.0 * sin * sin)
    }

    /// The parameter of the nearest point of the whole line or circle.
    pub fn parameter(&self, point: Point) -> f64 {
        let chord = sub(self.end, self.start);
        match self.center {
            Some(center) => 0.5 + turn(step([0.0; 2], left(chord), -self.sweep), sub(point, center)) / self.sweep,
            None => dot(sub(point, self.start), chord) / dot(chord, chord),
        }
    }

    pub fn nearest(&self, point: Point) -> Point {
        match self.parameter(point) {
            t if t <= 0.0 => self.start,
            t if t >= 1.0 => self.end,
            t => self.at(t),
        }
    }

    pub fn distance(&self, point: Point) -> f64 {
        distance(point, self.nearest(point))
    }

    /// The direction of travel at a point of the curve.
    pub fn tangent(&self, point: Point) -> Point {
        match self.center {
            Some(center) => step([0.0; 2], left(sub(point, center)), self.sweep),
            None => sub(self.end, self.start),
        }
    }

    /// The growth of the parameter along a chord of this length.
    pub fn span(&self, chord: f64) -> f64 {
        match self.center {
            Some(center) => 2.0 * (0.5 * chord / distance(self.start, center)).min(1.0).asin() / self.sweep.abs(),
            None => chord / self.length(),
        }
    }

    /// The corners of a rectangle that holds the curve.
    pub fn hull(&self) -> [Point; 4] {
        let bulge = sub(self.at(0.5), middle(self.start, self.end));
        [self.start, self.end, step(self.end, bulge, 1.0), step(self.start, bulge, 1.0)]
    }

    pub fn bounds(&self, margin: f64) -> Bounds {
        Bounds::around(self.hull(), margin)
    }

    /// The signed area swept by a ray from `pole` that follows the curve.
    pub fn area(&self, pole: Point) -> f64 {
        let lens = self.center.map_or(0.0, |c| distance(self.start, c).powi(2) * (self.sweep - self.sweep.sin()));
        0.5 * (cross(sub(self.start, pole), sub(self.end, pole)) + lens)
    }

    /// Where two curves touch or cross. An overlap is given by its ends.
    fn contacts(&self, other: &Self, tolerance: f64) -> Vec<Point> {
        let on_both = |point: &Point| self.distance(*point) <= tolerance && other.distance(*point) <= tolerance;
        let mut found: Vec<Point> =
            [self.start, self.end, other.start, other.end].into_iter().filter(on_both).collect();
        let ends = found.len();
        for point in self.crossings(other, tolerance).into_iter().flatten().filter(on_both) {
            // A crossing is new only if the curves part between it and every end that they share.
            if !found[..ends].iter().any(|&end| on_both(&self.nearest(middle(end, point)))) {
                found.push(other.align(self.align(point)));
            }
        }
        found
    }

    /// Gives a point the exact coordinate of an axis-parallel segment.
    pub fn align(&self, point: Point) -> Point {
        [0, 1].map(|k| if self.center.is_none() && self.start[k] == self.end[k] { self.start[k] } else { point[k] })
    }

    /// Where the whole lines or circles meet.
    pub fn crossings(&self, other: &Self, tolerance: f64) -> [Option<Point>; 2] {
        // The points on either side of `foot` on a chord that is `depth` deep in a circle.
        let chord_ends = |foot: Point, along: Point, depth: f64, radius: f64, gap: f64| {
            if gap.abs() <= 0.5 * tolerance {
                return [Some(foot), None];
            }
            let square = depth * (2.0 * radius - depth);
            [-1.0, 1.0].map(|side| (square > 0.0).then(|| step(foot, along, side * square.sqrt())))
        };
        match (self.center, other.center) {
            (None, None) => {
                let (mine, theirs) = (sub(self.end, self.start), sub(other.end, other.start));
                let t = cross(sub(other.start, self.start), theirs) / cross(mine, theirs);
                [t.is_finite().then(|| self.at(t)), None]
            }
            (Some(_), None) => other.crossings(self, tolerance),
            (None, Some(center)) => {
                let (foot, radius) = (self.at(self.parameter(center)), distance(other.start, center));
                let depth = radius - distance(foot, center);
                chord_ends(foot, unit(sub(self.end, self.start)), depth, radius, depth)
            }
            (Some(mine), Some(theirs)) => {
                let (r, s, apart) = (distance(self.start, mine), distance(other.start, theirs), distance(mine, theirs));
                if apart <= tolerance {
                    return [None; 2];
                }
                if r > s {
                    return other.crossings(self, tolerance);
                }
                let axis = unit(sub(theirs, mine));
                let offset = ((apart - s) * (apart + s) + r * r) / (2.0 * apart);
                let gap = (r + s - apart).min(apart - (s - r));
                let offset = if gap.abs() <= 0.5 * tolerance { r.copysign(offset) } else { offset };
                chord_ends(step(mine, axis, offset), left(axis), r - offset.abs(), r, gap)
            }
        }
    }
}

pub fn ring(edges: &[Edge]) -> impl Iterator<Item = Curve> {
    edges.iter().zip(edges.iter().cycle().skip(1)).map(|(edge, next)| Curve::new(edge.start, next.start, edge.center))
}

/// Every place where two of the curves touch or cross, after their numbers in ascending order.
pub fn contacts(curves: &[Curve], tolerance: f64) -> impl Iterator<Item = (usize, usize, Point)> {
    let boxes: Vec<Bounds> = curves.iter().map(|curve| curve.bounds(tolerance)).collect();
    meeting_pairs(&boxes)
        .into_iter()
        .flat_map(move |(i, j)| curves[i].contacts(&curves[j], tolerance).into_iter().map(move |point| (i, j, point)))
}

/// The even-odd rule on the polygon of chords, corrected by the lens between each chord and its arc.
pub fn encloses(ring: impl Iterator<Item = Curve>, point: Point) -> bool {
    let mut inside = false;
    for Curve { start, end, center, sweep } in ring {
        let straddles = (start[1] > point[1]) != (end[1] > point[1]);
        let in_circle = center.is_some_and(|center| distance(point, center) < distance(start, center));
        if straddles || in_circle {
            // A point on the chord counts as moved a little to the right and far less upwards.
            let sides = [orient(start, end, point), start[1] - end[1], end[0] - start[0]];
            let on_left = sides.into_iter().find(|&side| side != 0.0).is_some_and(|side| side > 0.0);
            inside ^= straddles && on_left == (end[1] > start[1]);
            inside ^= in_circle && on_left == (sweep < 0.0);
        }
    }
    inside
}
