//! Rounding a corner by an arc that is tangent to both its edges.

use crate::plane::{dot, left, norm, step, sub, turn, unit};
use crate::{Curve, Point, arc, reversed, root};
use std::f64::consts::PI;

/// An edge that a fillet leaves less than this share of is used up, as at the round end of a slot.
const USED_UP: f64 = 1e-9;
/// The places on each curve at which the circle is tried.
const SAMPLES: u32 = 16;

/// A rounded corner.
#[derive(Clone, Debug)]
pub struct Fillet {
    /// What remains of the edge that leads to the corner; it may be nothing.
    pub before: Vec<Curve>,
    /// The arc.
    pub arc: Vec<Curve>,
    /// What remains of the edge that leaves the corner.
    pub after: Vec<Curve>,
}

/// Why a corner cannot be rounded.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FilletFault {
    /// The edges go on in one direction, or double back.
    NoCorner,
    /// The arc would reach beyond an edge. Between straight edges, the largest radius that fits is known.
    TooLarge(Option<f64>),
}

/// A point of a chain: the number of a curve, and the parameter on it.
type Station = (usize, f64);

/// Rounds the corner where the chain `before` ends and `after` starts.
pub fn fillet(before: &[Curve], after: &[Curve], radius: f64) -> Result<Fillet, FilletFault> {
    let (Some(last), Some(first)) = (before.last(), after.first()) else { return Err(FilletFault::TooLarge(None)) };
    let kink = last.kink(first);
    if !(1e-9..PI - 1e-9).contains(&kink.abs()) {
        return Err(FilletFault::NoCorner);
    }
    // Both chains now leave the corner.
    let back = reversed(before);
    let stations = match (before, after) {
        ([a], [b]) if a.bend.is_straight() && b.bend.is_straight() => {
            let setback = radius * (0.5 * kink.abs()).tan();
            let room = a.length().min(b.length());
            if setback > room * (1.0 + USED_UP) {
                return Err(FilletFault::TooLarge(Some(radius * room / setback)));
            }
            [a, b].map(|edge| (0, setback / edge.length()))
        }
        _ => tangent_points(&back, after, radius.copysign(kink)).ok_or(FilletFault::TooLarge(None))?,
    };
    let (start, entering, back) = remainder(&back, stations[0]);
    let (end, _, after) = remainder(after, stations[1]);
    let sweep = 2.0 * turn(sub([0.0; 2], entering), sub(end, start));
    Ok(Fillet { before: reversed(&back), arc: arc(start, end, sweep), after })
}

/// The point of a chain at a station, its direction there, and the chain beyond.
fn remainder(chain: &[Curve], (k, t): Station) -> (Point, Point, Vec<Curve>) {
    let t = if t >= 1.0 - USED_UP { 1.0 } else { t };
    let rest = (t < 1.0).then(|| chain[k].part(t, 1.0));
    (chain[k].at(t), chain[k].velocity(t), rest.into_iter().chain(chain[k + 1..].iter().cloned()).collect())
}

/// Where a circle that rolls along `back`, away from the corner, first clears `after`. A positive radius puts it on the
/// right of `back`.
fn tangent_points(back: &[Curve], after: &[Curve], radius: f64) -> Option<[Station; 2]> {
    let center = |curve: &Curve, t: f64| step(curve.at(t), left(unit(curve.velocity(t))), -radius);
    let nearest = |point: Point| {
        let distances = after.iter().map(|curve| curve.distance(point)).enumerate();
        distances.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
    };
    for (k, curve) in back.iter().enumerate() {
        let clearance = |t: f64| nearest(center(curve, t)).1 / radius.abs() - 1.0;
        let mut previous = (0.0, clearance(0.0).min(-f64::MIN_POSITIVE));
        for t in (1..=SAMPLES).map(|i| f64::from(i) / f64::from(SAMPLES)) {
            let current = (t, clearance(t));
            if current.1 >= -1e-3 * USED_UP {
                let t = if current.1 > 0.0 { root(clearance, previous, current) } else { t };
                let center = center(curve, t);
                let j = nearest(center).0;
                let s = after[j].foot(center);
                // The circle may have cleared the far end of `after` without ever being tangent to it.
                let spoke = sub(center, after[j].at(s));
                let is_tangent = dot(spoke, unit(after[j].velocity(s))).abs() < 1e-7 * norm(spoke);
                return is_tangent.then_some([(k, t), (j, s)]);
            }
            previous = current;
        }
    }
    None
}
