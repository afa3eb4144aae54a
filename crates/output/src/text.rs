//! Numbers and names as text.

/// The size of labels in pictures, in pixels.
pub(crate) const FONT: f64 = 12.0;

/// Rounds to `significant_digits` and drops trailing zeros: `0.00123`, `210000`, `1.5e-7`.
pub fn number(x: f64, significant_digits: usize) -> String {
    if x == 0.0 {
        return "0".into();
    }
    let scientific = format!("{x:.*e}", significant_digits.clamp(1, 17) - 1);
    let rounded = scientific.parse().ok().filter(|rounded: &f64| rounded.is_finite()).unwrap_or(x);
    let plain_below = 10f64.powi(significant_digits.clamp(6, 15) as i32);
    if (1e-3..plain_below).contains(&rounded.abs()) { format!("{rounded}") } else { format!("{rounded:e}") }
}

/// Replaces what would break a line, steer a terminal or be illegal in XML by spaces.
pub(crate) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}

pub(crate) fn escape_xml(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// A generous estimate of the width of the longest of some sans-serif texts.
pub(crate) fn widest(texts: impl IntoIterator<Item = impl AsRef<str>>, font_size: f64) -> f64 {
    let longest = texts.into_iter().map(|text| text.as_ref().chars().count()).max();
    0.62 * font_size * longest.unwrap_or(0) as f64
}

/// The font size at which a title fits `width`.
pub(crate) fn title_size(title: &str, width: f64) -> f64 {
    (width / widest([title], 1.0)).clamp(8.0, 17.0)
}
