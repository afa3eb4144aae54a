//! Parsers of flag values. Give their flags `allow_hyphen_values`, so that a negative number gets these messages.

use std::ops::RangeInclusive;

/// A flag's value, or what it should have been.
pub type Parsed<T> = Result<T, String>;

/// A whole number in a range.
pub fn whole(range: RangeInclusive<usize>) -> impl Fn(&str) -> Parsed<usize> + Clone {
    move |text| {
        let number = text.trim().parse().ok().filter(|number| range.contains(number));
        number.ok_or_else(|| format!("give a whole number from {} to {}", range.start(), range.end()))
    }
}

/// A finite number that passes a test. `wanted` describes it, as in "a positive number".
pub fn real(wanted: &'static str, test: fn(f64) -> bool) -> impl Fn(&str) -> Parsed<f64> + Clone {
    move |text| {
        let number = text.trim().parse().ok().filter(|&number: &f64| number.is_finite() && test(number));
        number.ok_or_else(|| format!("give {wanted}{}", if text.contains(',') { ", with a decimal point" } else { "" }))
    }
}
