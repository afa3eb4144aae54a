//! The axes of a chart.

use crate::number;
use crate::ticks::{Tick, extent, is_flat, linear_ticks};
use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint, Ranged};
use std::ops::Range;

/// How an axis spaces its values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Scale {
    /// Evenly.
    #[default]
    Linear,
    /// By their logarithms.
    Log,
}

impl Scale {
    /// Where a value lies along the axis, if it can be shown.
    pub(crate) fn position(self, value: f64) -> Option<f64> {
        Some(if self == Self::Log { value.log10() } else { value }).filter(|position| position.abs() < 1e300)
    }
}

/// A range of positions with its labelled ticks and unlabelled grid lines.
#[derive(Clone)]
pub(crate) struct Axis {
    range: [f64; 2],
    pub ticks: Vec<Tick>,
    minor: Vec<f64>,
}

impl Axis {
    /// An axis `length` pixels long that holds the positions with a margin.
    pub fn new(scale: Scale, positions: impl Iterator<Item = f64>, length: f64, horizontal: bool) -> Self {
        let [low, high] = extent(positions).unwrap_or([0.0, 1.0]);
        let margin = match scale {
            Scale::Log if high - low < 1e-12 => 0.5,
            Scale::Linear if is_flat([low, high], 1e-13) => {
                if low.abs() < 1e-280 {
                    1.0
                } else {
                    0.1 * low.abs()
                }
            }
            _ => 0.04 * (high - low),
        };
        let range = [low - margin, high + margin];
        let (ticks, minor) = match scale {
            Scale::Linear => (linear_ticks(range, length, horizontal), Vec::new()),
            Scale::Log => log_ticks(range, length, horizontal),
        };
        Self { range, ticks, minor }
    }

    pub fn label(&self, position: f64) -> String {
        self.ticks.iter().find(|tick| tick.0 == position).map(|tick| tick.1.clone()).unwrap_or_default()
    }
}

fn log_ticks([low, high]: [f64; 2], length: f64, horizontal: bool) -> (Vec<Tick>, Vec<f64>) {
    let decades = high - low;
    if decades < 1.0 {
        let ticks = linear_ticks([low, high].map(|position| 10f64.powf(position)), length, horizontal);
        return (ticks.into_iter().map(|(value, label)| (value.log10(), label)).collect(), Vec::new());
    }
    let marks = |mantissas: &[f64], stride: i32| -> Vec<f64> {
        let exponents = (low.floor() as i32..=high.ceil() as i32).filter(|exponent| exponent % stride == 0);
        let all = exponents.flat_map(|exponent| mantissas.iter().map(move |m| f64::from(exponent) + m.log10()));
        all.filter(|position| (low..=high).contains(position)).collect()
    };
    let labelled = marks(if decades < 2.5 { &[1.0, 2.0, 5.0] } else { &[1.0] }, (decades / 10.0).ceil() as i32);
    // One notation along the whole axis.
    let plain = labelled.iter().all(|position| (-3.0..5.9).contains(position));
    let label = |value: f64| if plain { number(value, 1) } else { format!("{value:.0e}") };
    let minor = marks(if decades < 7.0 { &[2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0] } else { &[1.0] }, 1);
    (labelled.into_iter().map(|position| (position, label(10f64.powf(position)))).collect(), minor)
}

impl Ranged for Axis {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, position: &f64, (start, end): (i32, i32)) -> i32 {
        let fraction = (position - self.range[0]) / (self.range[1] - self.range[0]);
        start + (fraction * f64::from(end - start)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() { self.minor.clone() } else { self.ticks.iter().map(|t| t.0).collect() }
    }

    fn range(&self) -> Range<f64> {
        self.range[0]..self.range[1]
    }
}
