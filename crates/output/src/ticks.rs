//! Round values to mark on an axis.

use crate::number;
use crate::svg::{FONT, widest};

/// A position along an axis, and its label.
pub(crate) type Tick = (f64, String);

/// The step of 1, 2 or 5 times a power of ten that cuts `span` into about `intervals`, and the number of
/// round parts that the step divides into.
pub(crate) fn round_step(span: f64, intervals: f64) -> (f64, f64) {
    let rough = span / intervals;
    let power = 10f64.powf(rough.log10().floor());
    match rough / power {
        ..1.5 => (power, 5.0),
        ..3.2 => (2.0 * power, 4.0),
        ..7.0 => (5.0 * power, 5.0),
        _ => (10.0 * power, 5.0),
    }
}

/// The multiples of `step` in a range, with just the digits that tell them apart.
pub(crate) fn multiples([low, high]: [f64; 2], step: f64) -> Vec<Tick> {
    let (first, last) = ((low / step - 1e-6).ceil() as i64, (high / step + 1e-6).floor() as i64);
    let digits = first.unsigned_abs().max(last.unsigned_abs()).to_string().len() + 1;
    (first..=last).take(100).map(|i| i as f64 * step).map(|value| (value, number(value, digits))).collect()
}

/// Ticks along `length` pixels, farther apart if long labels stand side by side.
pub(crate) fn linear_ticks(range: [f64; 2], length: f64, side_by_side: bool) -> Vec<Tick> {
    let spaced = |spacing: f64| multiples(range, round_step(range[1] - range[0], (length / spacing).max(3.0)).0);
    let ticks = spaced(75.0);
    let needed = 1.9 * widest(ticks.iter().map(|tick| &tick.1), FONT);
    if side_by_side && needed > 75.0 { spaced(needed) } else { ticks }
}

/// The least and the greatest value, if there are any.
pub(crate) fn extent(values: impl IntoIterator<Item = f64>) -> Option<[f64; 2]> {
    values.into_iter().map(|value| [value; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}

/// Whether the ends of a range differ by no more than `tolerance` times their size.
pub(crate) fn is_flat([low, high]: [f64; 2], tolerance: f64) -> bool {
    high - low <= (tolerance * low.abs().max(high.abs())).max(1e-290)
}
