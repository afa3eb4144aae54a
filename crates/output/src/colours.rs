//! The colour scale of a field, and the bar that shows it.

use crate::number;
use crate::svg::{FONT, text, widest};
use crate::ticks::{Tick, extent, is_flat, multiples, round_step};
use plotters::style::colors::colormaps::ViridisRGB;
use std::io::{self, Write};

/// Relative variation below this is rounding in the solver, and would paint as speckle.
const NOISE: f64 = 1e-7;
const BAR_WIDTH: f64 = 18.0;

/// Equal bands whose edges are round numbers.
pub(crate) struct ColourScale {
    low: f64,
    band_width: f64,
    pub bands: usize,
    /// Positioned in bands from the low end.
    ticks: Vec<Tick>,
    /// The field's true least and greatest values.
    extremes: [String; 2],
    /// Whether values lie beyond the low and the high end.
    clipped: [bool; 2],
}

impl ColourScale {
    pub fn new(values: &[f64], ceiling: Option<f64>) -> Self {
        let full = extent(values.iter().copied()).unwrap_or([0.0; 2]);
        if is_flat(full, NOISE) {
            let extremes = full.map(|value| number(value, 6));
            let ticks = vec![(0.5, extremes[0].clone())];
            return Self { low: full[0], band_width: f64::INFINITY, bands: 1, ticks, extremes, clipped: [false; 2] };
        }
        let clipped_range = ceiling.map(|ceiling| [full[0], ceiling.clamp(full[0], full[1])]);
        let range = clipped_range.filter(|&range| !is_flat(range, NOISE)).unwrap_or(full);
        let (step, parts) = round_step(range[1] - range[0], 6.0);
        let band_width = step / parts;
        // An overshoot by a sliver of a band earns neither another band nor an arrow.
        let sliver = 1e-3;
        let (first, last) = ((range[0] / band_width + sliver).floor(), (range[1] / band_width - sliver).ceil());
        let (low, high) = (first * band_width, last * band_width);
        let ticks = multiples([low, high], step).into_iter().map(|(at, label)| ((at - low) / band_width, label));
        let digits = 4 + (low.abs().max(high.abs()) / (high - low)).log10() as usize;
        Self {
            low,
            band_width,
            bands: ((last - first) as usize).max(1),
            ticks: ticks.collect(),
            extremes: full.map(|value| number(value, digits)),
            clipped: [low - full[0], full[1] - high].map(|excess| excess > sliver * band_width),
        }
    }

    /// The position of a value, in bands from the low end.
    pub fn height(&self, value: f64) -> f64 {
        (value - self.low) / self.band_width
    }

    pub fn colour(&self, band: usize) -> String {
        let colour = ViridisRGB::get_color((band as f64 + 0.5) / self.bands as f64);
        format!("#{:02x}{:02x}{:02x}", colour.0, colour.1, colour.2)
    }

    /// The width that the labels take beside the bar.
    pub fn label_room(&self) -> f64 {
        widest(self.ticks.iter().map(|tick| &tick.1), FONT).max(widest(&self.extremes, FONT) - 30.0)
    }

    pub fn draw_bar(&self, svg: &mut dyn Write, title: &str, height: f64) -> io::Result<()> {
        let y_of = |bands: f64| height * (1.0 - bands / self.bands as f64);
        // Each band is painted over the one before, which leaves no seams.
        for band in 0..self.bands {
            let (bottom, colour) = (y_of(band as f64), self.colour(band));
            writeln!(svg, "<rect width='{BAR_WIDTH}' height='{bottom:.2}' fill='{colour}'/>")?;
        }
        let ends = [("min", height, 1.0, 0), ("max", 0.0, -1.0, self.bands - 1)];
        for (end, (name, y, outwards, band)) in ends.into_iter().enumerate() {
            if self.clipped[end] {
                let (half, tip, colour) = (BAR_WIDTH / 2.0, 12.0 * outwards, self.colour(band));
                writeln!(svg, "<path d='M0 {:.2}h{BAR_WIDTH}l-{half} {tip}z' fill='{colour}'/>", y + outwards)?;
            }
            text(svg, [0.0, y + 23.0 * outwards], "fill='#666'", &format!("{name} {}", self.extremes[end]))?;
        }
        for (at, label) in &self.ticks {
            writeln!(svg, "<path d='M{BAR_WIDTH} {:.1}h4' stroke='#444'/>", y_of(*at))?;
            text(svg, [BAR_WIDTH + 7.0, y_of(*at)], "", label)?;
        }
        let (upright, x) = ("transform='rotate(-90)' text-anchor='middle'", BAR_WIDTH + self.label_room() + 22.0);
        text(svg, [-height / 2.0, x], &format!("{upright} font-size='14'"), title)?;
        if self.clipped.contains(&true) {
            let note = "clipped near singular points";
            text(svg, [-height / 2.0, x + 17.0], &format!("{upright} font-size='11' fill='#666'"), note)?;
        }
        Ok(())
    }
}
