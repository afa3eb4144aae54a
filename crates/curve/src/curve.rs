//! A stretch of a line, and chains of them.

use crate::plane::{
    Bounds, add, cross, distance, dot, from_frame, left, middle, norm, scaled, step, sub, to_frame, turn,
};
use crate::{Bend, Point, root};

/// A segment, an arc or a smooth span, with a parameter that runs from 0 to 1.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    /// Where it starts.
    pub start: Point,
    /// Where it ends.
    pub end: Point,
    /// Its shape between the two.
    pub bend: Bend,
}

/// Where a point is, relative to a curve that is continued beyond its ends.
#[derive(Clone, Copy, Debug)]
pub struct Location {
    /// The parameter abreast of the point.
    pub along: f64,
    /// The distance to the left.
    pub offset: f64,
    /// The gradient of the offset: the normal to the left, of about unit length.
    pub normal: Point,
}

impl Curve {
    /// A straight segment.
    pub fn segment(start: Point, end: Point) -> Self {
        Self { start, end, bend: Bend::Straight }
    }

    /// The shorter arc about a centre that is equally far from both ends.
    pub fn about(start: Point, end: Point, center: Point) -> Self {
        let radial = sub(start, center);
        let sweep = cross(radial, sub(end, start)).atan2(dot(radial, sub(end, center)));
        Self { start, end, bend: Bend::arc(sweep) }
    }

    /// The vector from its start to its end.
    #[inline]
    pub fn chord(&self) -> Point {
        sub(self.end, self.start)
    }

    /// The point with the parameter `t`.
    #[inline]
    pub fn at(&self, t: f64) -> Point {
        if t == 1.0 { self.end } else { add(self.start, from_frame(self.chord(), self.bend.place(t))) }
    }

    /// The derivative of [`at`](Self::at).
    #[inline]
    pub fn velocity(&self, t: f64) -> Point {
        from_frame(self.chord(), self.bend.velocity(t))
    }

    /// Its length.
    pub fn length(&self) -> f64 {
        norm(self.chord()) * self.bend.length()
    }

    /// The parameter of its point that is this far from its start, as the crow flies; 1 if none is.
    pub fn span(&self, radius: f64) -> f64 {
        let share = (radius / norm(self.chord())).min(1.0);
        match self.bend {
            Bend::Straight => share,
            Bend::Arc(sweep) => 2.0 * (share * (0.5 * sweep).sin()).asin() / sweep,
            Bend::Profile(_) => root(|t| norm(self.bend.place(t)) - share, (0.0, -share), (1.0, 1.0 - share)),
        }
    }

    /// The centre, if it is an arc.
    pub fn center(&self) -> Option<Point> {
        let Bend::Arc(sweep) = self.bend else { return None };
        Some(step(middle(self.start, self.end), left(self.chord()), 0.5 / (0.5 * sweep).tan()))
    }

    /// The stretch between two parameters, which may be in either order.
    pub fn part(&self, from: f64, to: f64) -> Self {
        Self { start: self.at(from), end: self.at(to), bend: self.bend.part(from, to) }
    }

    /// The same curve, walked the other way.
    pub fn reversed(&self) -> Self {
        Self { start: self.end, end: self.start, bend: self.bend.reversed() }
    }

    /// The same curve, measured from another origin.
    pub fn measured_from(&self, origin: Point) -> Self {
        Self { start: sub(self.start, origin), end: sub(self.end, origin), bend: self.bend.clone() }
    }

    /// Where a point is. Beside a profile the offset may be a few percent more than the distance.
    #[inline]
    pub fn locate(&self, point: Point) -> Location {
        let chord = self.chord();
        let length = norm(chord);
        let (along, offset, normal) = self.bend.locate(to_frame(chord, sub(point, self.start)));
        Location { along, offset: offset * length, normal: scaled(from_frame(chord, normal), 1.0 / length) }
    }

    /// The parameter of its point that is nearest to a given one.
    pub fn foot(&self, point: Point) -> f64 {
        const SAMPLES: usize = 4;
        let abreast = self.locate(point);
        if !matches!(self.bend, Bend::Profile(_)) || abreast.offset.abs() < 1e-13 * norm(self.chord()) {
            return abreast.along.clamp(0.0, 1.0);
        }
        let receding = |t: f64| dot(sub(self.at(t), point), self.velocity(t));
        let samples: [_; SAMPLES + 1] = std::array::from_fn(|k| k as f64 / SAMPLES as f64).map(|t| (t, receding(t)));
        let valleys = samples.windows(2).filter(|pair| pair[0].1 < 0.0 && pair[1].1 >= 0.0);
        let candidates = valleys.map(|pair| root(receding, pair[0], pair[1])).chain([0.0, 1.0]);
        let measured = candidates.map(|t| (t, distance(self.at(t), point)));
        measured.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0.0, |nearest| nearest.0)
    }

    /// Its point that is nearest to a given one.
    pub fn nearest(&self, point: Point) -> Point {
        self.at(self.foot(point))
    }

    /// The distance to a point.
    pub fn distance(&self, point: Point) -> f64 {
        distance(point, self.nearest(point))
    }

    /// The corners of a rectangle that holds it.
    pub fn hull(&self) -> [Point; 4] {
        let [to_left, to_right] = match self.bend {
            Bend::Straight => return [self.start, self.end, self.end, self.start],
            Bend::Arc(sweep) => [-sweep, sweep].map(|angle| 0.5 * (0.25 * angle.max(0.0)).tan()),
            Bend::Profile(_) => self.bend.spread().map(|angle| 0.5 * angle.tan()),
        };
        let normal = left(self.chord());
        let beside = |end: Point, height: f64| step(end, normal, height);
        [
            beside(self.start, to_left),
            beside(self.end, to_left),
            beside(self.end, -to_right),
            beside(self.start, -to_right),
        ]
    }

    /// A box that holds everything within `margin` of it.
    pub fn bounds(&self, margin: f64) -> Bounds {
        Bounds::around(self.hull(), margin)
    }

    /// The signed area swept by a ray from `pole` that follows it.
    pub fn area(&self, pole: Point) -> f64 {
        let chord = self.chord();
        0.5 * cross(sub(self.start, pole), chord) + dot(chord, chord) * self.bend.area()
    }

    /// The signed angle by which the direction jumps from its end to the start of the next curve.
    pub fn kink(&self, next: &Self) -> f64 {
        turn(self.velocity(1.0), next.velocity(0.0))
    }
}

/// The length of a chain of curves.
pub fn length<'a>(chain: impl IntoIterator<Item = &'a Curve>) -> f64 {
    chain.into_iter().map(Curve::length).sum()
}

/// The area inside a closed chain, positive if it runs anticlockwise.
pub fn enclosed_area<'a>(ring: impl IntoIterator<Item = &'a Curve>) -> f64 {
    let mut pole = None;
    ring.into_iter().map(|curve| curve.area(*pole.get_or_insert(curve.start))).sum()
}

/// A chain, walked the other way.
pub fn reversed(chain: &[Curve]) -> Vec<Curve> {
    chain.iter().rev().map(Curve::reversed).collect()
}
