//! Where two curves cross or touch.

use crate::plane::{cross, dot, middle, norm, sub, turn, unit};
use crate::{Bend, Curve, Point, root};

/// A place where two curves meet, away from their ends.
#[derive(Clone, Copy, Debug)]
pub struct Contact {
    /// The place, on the first curve.
    pub at: Point,
    /// Whether they touch there, or come within the tolerance, and do not cross.
    pub touches: bool,
}

impl Curve {
    /// The parameters at which this curve runs parallel to another, ascending. Its offset is monotonic between them.
    pub fn parallels(&self, other: &Self) -> Vec<f64> {
        let samples = match (&self.bend, &other.bend) {
            (Bend::Straight, Bend::Straight) => return Vec::new(),
            (Bend::Profile(_), _) | (_, Bend::Profile(_)) => 12,
            _ => 2,
        };
        let slope = |t: f64| dot(other.locate(self.at(t)).normal, self.velocity(t));
        let slopes: Vec<(f64, f64)> =
            (0..=samples).map(|k| f64::from(k) / f64::from(samples)).map(|t| (t, slope(t))).collect();
        let brackets = slopes.windows(2).filter(|pair| (pair[0].1 > 0.0) != (pair[1].1 > 0.0));
        brackets.map(|pair| root(slope, pair[0], pair[1])).collect()
    }

    /// Where two curves cross, or come within `tolerance` of each other and part again.
    ///
    /// An end that lies on the other curve is not listed, nor is anything on a stretch where they run together from it.
    pub fn contacts(&self, other: &Self, tolerance: f64) -> Vec<Contact> {
        if self.is_clear_of(other, tolerance) || other.is_clear_of(self, tolerance) || self.parts_from(other) {
            return Vec::new();
        }
        // The shorter one is sampled, so that no feature of either falls between the samples.
        let mut found = match norm(self.chord()) <= norm(other.chord()) {
            true => self.meetings(other, tolerance),
            false => other.meetings(self, tolerance),
        };
        let on_both = |point: Point| self.distance(point) <= tolerance && other.distance(point) <= tolerance;
        found.retain(|contact| on_both(contact.at));
        if !found.is_empty() {
            for end in [self.start, self.end, other.start, other.end].into_iter().filter(|&end| on_both(end)) {
                found.retain(|contact| !on_both(self.nearest(middle(end, contact.at))));
            }
        }
        for contact in &mut found {
            contact.at = if contact.touches { self.nearest(contact.at) } else { other.align(self.align(contact.at)) };
        }
        found
    }

    /// Gives a point the exact coordinate of an axis-parallel segment.
    pub fn align(&self, point: Point) -> Point {
        [0, 1].map(|k| if self.bend.is_straight() && self.start[k] == self.end[k] { self.start[k] } else { point[k] })
    }

    /// Where this curve meets another that is continued beyond its ends.
    fn meetings(&self, other: &Self, tolerance: f64) -> Vec<Contact> {
        let offset = |t: f64| other.locate(self.at(t)).offset;
        let knots = std::iter::once(0.0).chain(self.parallels(other)).chain([1.0]);
        let knots: Vec<(f64, f64)> = knots.map(|t| (t, offset(t))).collect();
        let is_near = |k: usize| knots[k].1.abs() <= tolerance;
        let mut found = Vec::new();
        for k in 1..knots.len() {
            if is_near(k) && !is_near(k - 1) && k + 1 < knots.len() {
                found.push(Contact { at: self.at(knots[k].0), touches: true });
            } else if !is_near(k) && !is_near(k - 1) && (knots[k].1 > 0.0) != (knots[k - 1].1 > 0.0) {
                found.push(Contact { at: self.at(root(offset, knots[k - 1], knots[k])), touches: false });
            }
        }
        found
    }

    /// Whether the other lies wholly to one side of this curve's hull, by more than `tolerance`.
    pub fn is_clear_of(&self, other: &Self, tolerance: f64) -> bool {
        let axis = unit(self.chord());
        let [mine, theirs] = [self, other].map(|curve| curve.hull().map(|corner| cross(axis, sub(corner, self.start))));
        theirs.iter().all(|&height| height > mine[0] + tolerance)
            || theirs.iter().all(|&height| height < mine[3] - tolerance)
    }

    /// Whether the two leave a common end in directions so different that they cannot meet again.
    fn parts_from(&self, other: &Self) -> bool {
        let ends = |curve: &Self| [[curve.start, curve.end], [curve.end, curve.start]];
        let spread = |curve: &Self| curve.bend.spread().into_iter().fold(0.0, f64::max);
        let pairs = ends(self).into_iter().flat_map(|mine| ends(other).map(|theirs| (mine, theirs)));
        pairs.filter(|(mine, theirs)| mine[0] == theirs[0]).any(|([apex, mine], [_, theirs])| {
            turn(sub(mine, apex), sub(theirs, apex)).abs() > 1.01 * (spread(self) + spread(other))
        })
    }
}
