//! Where to cut a line of integration, given the ridge's level set.
//!
//! The innermost line is cut where it meets the ridge. An outer integrand changes quickly where the ridge passes a
//! corner of the inner coordinates or touches an inner line. Those are the zeros of the level set with each inner
//! coordinate at an end, or at the place where the level is least or greatest.

/// Beyond this many widths a ridge has faded.
const REACH: f64 = 40.0;
/// The panel beside a crossing spans at most this many widths, and the next ones grow by the same factor.
const GROWTH: f64 = 6.0;

type Curve<'a> = &'a dyn Fn(f64) -> f64;

/// The ascending ends of the panels on [0, 1] along `axis`, with the outer coordinates as in `u`.
pub(super) fn breaks<const D: usize>(
    level: &dyn Fn([f64; D]) -> f64,
    width: f64,
    u: [f64; D],
    axis: usize,
) -> Vec<f64> {
    let curve = |choices: usize, t: f64| envelope(level, with(u, axis, t), axis + 1, choices);
    let mut found: Vec<(f64, usize)> = (0..4usize.pow((D - 1 - axis) as u32))
        .flat_map(|choices| crossings(&|t| curve(choices, t), width).into_iter().map(move |t| (t, choices)))
        .collect();
    found.sort_by(|a, b| a.0.total_cmp(&b.0));
    found.dedup_by(|a, b| a.0 - b.0 < 1e-14 || (a.1 != b.1 && a.0 - b.0 < 1e-7));
    let mut breaks = vec![0.0, 1.0];
    for (i, &(t, choices)) in found.iter().enumerate() {
        breaks.push(t);
        let halfway = |neighbour: Option<&(f64, usize)>, end: f64| neighbour.map_or(end, |other| 0.5 * (t + other.0));
        let here = curve(choices, t);
        for limit in [halfway(found[..i].last(), 0.0), halfway(found.get(i + 1), 1.0)] {
            let mut reach = limit - t;
            while reach.abs() > 1e-13 && (curve(choices, t + reach) - here).abs() > GROWTH * width {
                reach /= GROWTH;
                breaks.push(t + reach);
            }
        }
    }
    breaks.retain(|&t| t == 0.0 || t == 1.0 || (1e-14..1.0 - 1e-14).contains(&t));
    breaks.sort_by(f64::total_cmp);
    breaks.dedup();
    breaks
}

pub(super) fn with<const D: usize>(mut u: [f64; D], axis: usize, t: f64) -> [f64; D] {
    u[axis] = t;
    u
}

/// The level with each coordinate from `axis` on set by one base-4 digit of `choices`: start, end, least, greatest.
fn envelope<const D: usize>(level: &dyn Fn([f64; D]) -> f64, u: [f64; D], axis: usize, choices: usize) -> f64 {
    if axis == D {
        return level(u);
    }
    let inner = |t: f64| envelope(level, with(u, axis, t), axis + 1, choices / 4);
    match choices % 4 {
        0 => inner(0.0),
        1 => inner(1.0),
        2 => least(&inner),
        _ => -least(&|t| -inner(t)),
    }
}

fn sample<const N: usize>(curve: Curve) -> [(f64, f64); N] {
    std::array::from_fn(|i| i as f64 / (N - 1) as f64).map(|t| (t, curve(t)))
}

fn least(curve: Curve) -> f64 {
    let samples = sample::<13>(curve);
    let best = (0..samples.len()).fold(0, |best, i| if samples[i].1 < samples[best].1 { i } else { best });
    descend(curve, samples[best], 1.0 / 12.0, 24).1
}

/// The minimum within `radius` of the sample `best`, by golden section.
fn descend(curve: Curve, mut best: (f64, f64), radius: f64, steps: usize) -> (f64, f64) {
    if (best.0 == 0.0 || best.0 == 1.0) && curve(best.0.clamp(1e-7, 1.0 - 1e-7)) >= best.1 {
        return best;
    }
    let (mut low, mut high) = ((best.0 - radius).max(0.0), (best.0 + radius).min(1.0));
    for _ in 0..steps {
        let t = best.0 + 0.382 * (if high - best.0 > best.0 - low { high } else { low } - best.0);
        let mut other = (t, curve(t));
        if other.1 < best.1 {
            std::mem::swap(&mut best, &mut other);
        }
        *(if other.0 < best.0 { &mut low } else { &mut high }) = other.0;
    }
    best
}

/// The zeros of the curve on [0, 1], and the places where it comes within reach of zero and turns back or ends.
fn crossings(curve: Curve, width: f64) -> Vec<f64> {
    let samples = sample::<33>(curve);
    if samples.iter().all(|s| (s.1 - samples[0].1).abs() <= 1e-9 * width) {
        return Vec::new();
    }
    let (mut found, mut refined) = (Vec::new(), samples.to_vec());
    for (i, &(t, value)) in samples.iter().enumerate() {
        let sign = if value < 0.0 { -1.0 } else { 1.0 };
        let rise = |j: usize| samples.get(j).map(|neighbour| sign * (neighbour.1 - value));
        let (before, after) = (rise(i.wrapping_sub(1)), rise(i + 1));
        let dips = before.is_none_or(|rise| rise > 0.0) && after.is_none_or(|rise| rise >= 0.0);
        if dips && value.abs() < REACH * width + 2.0 * (before.unwrap_or(0.0) + after.unwrap_or(0.0)) {
            let (t, lowest) = descend(&|t| sign * curve(t), (t, value.abs()), 1.0 / 32.0, 60);
            refined.push((t, sign * lowest));
            if (0.0..REACH * width).contains(&lowest) {
                found.push(t);
            }
        }
    }
    refined.sort_by(|a, b| a.0.total_cmp(&b.0));
    let brackets = refined.windows(2).filter(|pair| (pair[0].1 < 0.0) != (pair[1].1 < 0.0));
    found.extend(brackets.map(|pair| root(curve, pair[0], pair[1])));
    found
}

/// False position with the Illinois rule.
fn root(curve: Curve, mut kept: (f64, f64), mut latest: (f64, f64)) -> f64 {
    for _ in 0..100 {
        let t = latest.0 - (latest.0 - kept.0) * (latest.1 / (latest.1 - kept.1));
        if (t - latest.0).abs() <= f64::EPSILON * t {
            break;
        }
        let value = curve(t);
        kept = if (value < 0.0) == (latest.1 < 0.0) { (kept.0, 0.5 * kept.1) } else { latest };
        latest = (t, value);
    }
    latest.0
}
