//! The colour scale of a field.

use crate::ticks::{Tick, extent, is_flat, multiples, round_step};
use crate::{Shading, number};
use plotters::style::colors::colormaps::ViridisRGB;

/// Relative variation below this is rounding in the solver, and would paint as speckle.
const NOISE: f64 = 1e-7;

/// Equal bands whose edges are round numbers.
pub(crate) struct ColourScale {
    low: f64,
    band_width: f64,
    pub bands: usize,
    /// Positioned in bands from the low end.
    pub ticks: Vec<Tick>,
    /// The field's true least and greatest values.
    pub extremes: [String; 2],
    /// Whether values lie beyond the low and the high end.
    pub clipped: [bool; 2],
}

impl ColourScale {
    pub fn new(shading: &Shading) -> Self {
        let full = extent(shading.values.iter().copied()).unwrap_or([0.0; 2]);
        if is_flat(full, NOISE) {
            let extremes = full.map(|value| number(value, 6));
            let ticks = vec![(0.5, extremes[0].clone())];
            return Self { low: full[0], band_width: f64::INFINITY, bands: 1, ticks, extremes, clipped: [false; 2] };
        }
        let clipped_range = shading.ceiling.map(|ceiling| [full[0], ceiling.clamp(full[0], full[1])]);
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
}
