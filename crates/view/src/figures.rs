//! Numbers with no more digits than their errors support.

use pufem_output::{Entry, number};

/// The digits of a number whose error is not known.
const UNVOUCHED_DIGITS: usize = 6;
const MOST_DIGITS: i32 = 12;
/// A number below this share of its companions is round-off.
const ROUND_OFF: f64 = 1e-10;

/// The significant digits whose last has a unit of at least the error; none if the number cannot be told from zero.
fn digits(value: f64, error: Option<f64>) -> Option<usize> {
    let Some(error) = error else { return Some(UNVOUCHED_DIGITS) };
    let count = value.abs().log10().floor() - error.log10().ceil() + 1.0;
    // A number above its error keeps one digit, even where that is not certain.
    (value.abs() > error).then_some((count as i32).clamp(1, MOST_DIGITS) as usize)
}

/// A number with this absolute error, beside companions of the size `scale`.
pub(crate) fn figure(value: f64, error: Option<f64>, scale: f64) -> Entry {
    match digits(value, error) {
        _ if !value.is_finite() => Entry::Missing,
        Some(digits) if value.abs() > ROUND_OFF * scale => Entry::Number(value, digits),
        _ => Entry::Count(0),
    }
}

/// The same as text.
pub(crate) fn text(value: f64, error: Option<f64>) -> String {
    digits(value, error).map_or("0".into(), |digits| number(value, digits))
}

/// An error, to one digit, rounded up.
pub(crate) fn error(error: Option<f64>) -> Entry {
    let rounded_up = |error: f64| {
        let unit = 10f64.powf(error.log10().floor());
        if error > 0.0 { (error / unit).ceil() * unit } else { 0.0 }
    };
    error.map(|error| Entry::Number(rounded_up(error), 1)).into()
}

/// A point that the user gave, or that is a vertex of the body.
pub(crate) fn coordinates(at: [f64; 2]) -> [Entry; 2] {
    at.map(|coordinate| Entry::Number(coordinate, 10))
}

/// The largest size among the numbers that are not NaN.
pub(crate) fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values.map(f64::abs).fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use super::text;

    #[test]
    fn the_last_digit_is_no_finer_than_the_error() {
        assert_eq!(text(16.888_812, Some(0.004)), "16.89");
        assert_eq!(text(16.888_812, Some(0.011)), "16.9");
        assert_eq!(text(-123_456.0, Some(700.0)), "-123000");
        assert_eq!(text(3e-5, Some(4e-5)), "0");
        assert_eq!(text(1.0 / 3.0, Some(0.0)), "0.333333333333");
    }
}
