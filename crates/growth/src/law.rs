//! What drives a tip, and how fast it moves.

use pufem_goals::Tip;

/// A tip is closed when K1 is below minus this share of |K2|. Pure sliding, whose K1 is noise, still grows.
const CLOSED: f64 = 0.1;

/// sqrt(2 pi r) times the largest hoop stress; K1 in pure opening, and zero at a closed tip.
pub(super) fn equivalent_k(tip: &Tip) -> f64 {
    let (sine, cosine) = (tip.kink_angle.to_radians() / 2.0).sin_cos();
    if tip.k1 < -CLOSED * tip.k2.abs() { 0.0 } else { cosine * cosine * (tip.k1 * cosine - 3.0 * tip.k2 * sine) }
}

/// The harmonic mean of K^m over an advance along which K^2 changes linearly, as it does for a short crack.
/// Where the tip is at rest at one end, it is the plain mean.
pub(super) fn mean_rate([from, to]: [f64; 2], m: f64) -> f64 {
    if from == 0.0 || to == 0.0 {
        return (from.powf(m) + to.powf(m)) / 2.0;
    }
    // With s = ln(to^2 / from^2) and f(x) = (e^x - 1) / x, the mean of (from / K)^m is f((1 - m/2) s) / f(s).
    let (s, f) = (2.0 * (to / from).ln(), |x: f64| if x == 0.0 { 1.0 } else { x.exp_m1() / x });
    from.powf(m) * f(s) / f((1.0 - m / 2.0) * s)
}

/// The share of such an advance after which K reaches a value.
pub(super) fn share_until([from, to]: [f64; 2], value: f64) -> f64 {
    if to > value { (value * value - from * from) / (to * to - from * from) } else { 1.0 }
}

/// K after a share of such an advance.
pub(super) fn k_after([from, to]: [f64; 2], share: f64) -> f64 {
    (from * from + share * (to * to - from * from)).sqrt()
}
