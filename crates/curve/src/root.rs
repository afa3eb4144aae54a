//! Roots of functions of one variable.

/// Bisection alone would reach round-off in half as many steps, and at least every other step is as good.
const MAX_STEPS: usize = 120;

/// A root of `f` between two places, each given with its value, where it has opposite signs.
///
/// This is regula falsi with the Illinois rule, and a bisection whenever three steps have not halved the bracket.
pub fn root(mut f: impl FnMut(f64) -> f64, mut old: (f64, f64), mut new: (f64, f64)) -> f64 {
    let mut width = f64::INFINITY;
    for count in 0..MAX_STEPS {
        let middle = 0.5 * (old.0 + new.0);
        let mut next = new.0 - new.1 * (new.0 - old.0) / (new.1 - old.1);
        if new.1 == 0.0 || next == new.0 || middle == old.0 || middle == new.0 {
            break;
        }
        let stalled =
            count % 3 == 2 && 2.0 * (new.0 - old.0).abs() > std::mem::replace(&mut width, (new.0 - old.0).abs());
        if stalled || !(old.0.min(new.0)..=old.0.max(new.0)).contains(&next) {
            next = middle;
        }
        let value = f(next);
        if (value > 0.0) == (new.1 > 0.0) {
            old.1 *= 0.5;
        } else {
            old = new;
        }
        new = (next, value);
    }
    new.0
}
