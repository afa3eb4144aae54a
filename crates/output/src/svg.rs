//! Text and paths in pictures.

use crate::bands::Dot;
use crate::text::escape_xml;
use std::io::{self, Write};

/// The size of labels in pictures, in pixels.
pub(crate) const FONT: f64 = 12.0;

/// A generous estimate of the width of the longest of some sans-serif texts.
pub(crate) fn widest(texts: impl IntoIterator<Item = impl AsRef<str>>, font_size: f64) -> f64 {
    let longest = texts.into_iter().map(|text| text.as_ref().chars().count()).max();
    0.62 * font_size * longest.unwrap_or(0) as f64
}

/// The font size at which a title fits `width`.
pub(crate) fn title_size(title: &str, width: f64) -> f64 {
    (width / widest([title], 1.0)).clamp(8.0, 17.0)
}

/// Text whose middle is at height `y`.
pub(crate) fn text(svg: &mut dyn Write, [x, y]: [f64; 2], attributes: &str, words: &str) -> io::Result<()> {
    writeln!(svg, "<text x='{x:.1}' y='{:.1}' {attributes}>{}</text>", y + 0.35 * FONT, escape_xml(words))
}

/// Path data in relative steps, with steps in one direction joined.
pub(crate) fn polyline(svg: &mut dyn Write, dots: &[Dot]) -> io::Result<()> {
    let mut steps: Vec<[i64; 2]> = Vec::new();
    for pair in dots.windows(2).filter(|pair| pair[0] != pair[1]) {
        let [dx, dy] = [0, 1].map(|i| i64::from(pair[1][i]) - i64::from(pair[0][i]));
        match steps.last_mut() {
            Some([x, y]) if *x * dy == *y * dx && *x * dx + *y * dy > 0 => (*x, *y) = (*x + dx, *y + dy),
            _ => steps.push([dx, dy]),
        }
    }
    for (index, [dx, dy]) in steps.into_iter().enumerate() {
        match index {
            0 => write!(svg, "M{} {}l{dx} {dy}", dots[0][0], dots[0][1])?,
            _ => write!(svg, " {dx} {dy}")?,
        }
    }
    Ok(())
}
