//! What the load's cycles do to a tip.

use crate::law::Law;
use crate::rainflow::{self, Cycles};
use pufem_error::{Error, Result};
use pufem_input::{Growth, Loading};

/// The classes of a long spectrum, times the tolerance. Their error is about inverse to their number.
const CLASSES_BY_TOLERANCE: f64 = 2.0;

/// K at a tip, which is `steady + factor * cyclic` at each factor on the load.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Intensity {
    pub steady: f64,
    pub cyclic: f64,
}

impl Intensity {
    pub fn at(self, factor: f64) -> f64 {
        self.steady + factor * self.cyclic
    }

    /// The least and the greatest K between two factors.
    pub fn between(self, factors: [f64; 2]) -> [f64; 2] {
        let [first, second] = factors.map(|factor| self.at(factor));
        [first.min(second), first.max(second)]
    }

    pub fn times(self, factor: f64) -> Self {
        Self { steady: factor * self.steady, cyclic: factor * self.cyclic }
    }

    /// With each part off by this share, in the direction that raises the peak.
    pub fn raised(self, share: f64) -> Self {
        Self { steady: self.steady + share * self.steady.abs(), cyclic: self.cyclic * (1.0 + share) }
    }
}

/// The law, and the block of cycles that repeats.
pub(crate) struct Drive {
    pub law: Law,
    /// The least and the greatest factor on the load.
    pub extremes: [f64; 2],
    /// The number of cycles in a block.
    pub block_length: f64,
    cycles: Vec<Cycles>,
    /// What stands for the cycles where rates are needed often.
    classes: Vec<Cycles>,
}

impl Drive {
    pub fn new(growth: &Growth, tolerance: f64) -> Result<Self> {
        let cycles = match &growth.loading {
            Loading::Ratio(ratio) => rainflow::count(&[*ratio, 1.0]),
            Loading::Spectrum(factors) => rainflow::count(factors),
            Loading::SpectrumFile(path) => {
                let factors = pufem_input::read_spectrum(path);
                rainflow::count(&factors.map_err(|error| Error::Input(format!("growth.spectrum: {error}")))?)
            }
        };
        let law = Law::new(growth.law.as_ref(), growth.threshold, growth.toughness);
        let widen = |[least, most]: [f64; 2], own: &Cycles| [least.min(own.ends[0]), most.max(own.ends[1])];
        let most_classes = (CLASSES_BY_TOLERANCE / tolerance).clamp(500.0, 50_000.0) as usize;
        Ok(Self {
            extremes: cycles.iter().fold([f64::INFINITY, f64::NEG_INFINITY], widen),
            block_length: cycles.iter().map(|own| own.count).sum(),
            classes: rainflow::classes(&cycles, most_classes, law.exponent()),
            cycles,
            law,
        })
    }

    /// The greatest K of the block.
    pub fn peak(&self, k: Intensity) -> f64 {
        k.between(self.extremes)[1]
    }

    /// ΔK of the block's largest cycle.
    pub fn range(&self, k: Intensity) -> f64 {
        self.law.range(k.between(self.extremes))
    }

    fn mean_rate(&self, cycles: &[Cycles], k: Intensity, a: f64) -> f64 {
        cycles.iter().map(|own| own.count * self.law.rate(k.between(own.ends), a)).sum::<f64>() / self.block_length
    }

    /// The mean advance per cycle of a crack of the length `a`.
    pub fn rate(&self, k: Intensity, a: f64) -> f64 {
        self.mean_rate(&self.classes, k, a)
    }

    /// The same, but infinite above the toughness.
    pub fn speed(&self, k: Intensity, a: f64) -> f64 {
        if self.peak(k) >= self.law.toughness { f64::INFINITY } else { self.rate(k, a) }
    }

    /// The share by which the classes make [`Self::rate`] miss the sum over all cycles.
    pub fn class_error(&self, k: Intensity, a: f64) -> f64 {
        if self.classes.len() == self.cycles.len() {
            return 0.0;
        }
        let classed = self.rate(k, a);
        let exact = self.mean_rate(&self.cycles, k, a);
        (classed - exact).abs() / classed.max(exact).max(f64::MIN_POSITIVE)
    }

    /// The ways in which the cycles lie outside a tabulated law.
    pub fn outside_table(&self, k: Intensity) -> impl Iterator<Item = &'static str> {
        self.classes.iter().filter_map(move |own| self.law.outside_table(k.between(own.ends)))
    }
}
