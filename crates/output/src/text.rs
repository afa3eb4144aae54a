//! Numbers and names as text.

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
