//! How cracks grow: the steps, the law and the loading.

use std::path::PathBuf;

/// How cracks grow.
#[derive(Clone, Debug)]
pub struct Growth {
    /// The most advances.
    pub steps: Option<usize>,
    /// The advance of the fastest tip in each step; none if the program chooses it.
    pub increment: Option<f64>,
    /// The relative error wanted in the life and the path.
    pub tolerance: Option<f64>,
    /// The advance of any tip at which growth stops.
    pub length: Option<f64>,
    /// The rate of growth; without one there is a path but no life.
    pub law: Option<GrowthLaw>,
    /// The range of K below which a cycle does nothing.
    pub threshold: Option<f64>,
    /// The K at which growth becomes unstable. The laws that need it have it.
    pub toughness: Option<f64>,
    /// The factors on the cyclic load.
    pub loading: Loading,
    /// The load case that cycles; none if all loads do.
    pub case: Option<String>,
    /// Whether the other tips go on when one ends.
    pub through: bool,
}

impl Growth {
    /// Whether the tolerance is to be reached at any cost. With only an increment it guides the work.
    pub fn seeks_tolerance(&self) -> bool {
        self.increment.is_none() || self.tolerance.is_some()
    }
}

/// How the cyclic load varies.
#[derive(Clone, Debug, PartialEq)]
pub enum Loading {
    /// Between the given load and this factor on it, which is below 1.
    Ratio(f64),
    /// Through these factors, again and again. They are not all equal.
    Spectrum(Vec<f64>),
    /// Through the factors in a text file; the path already includes the problem file's folder.
    SpectrumFile(PathBuf),
}

/// The advance per cycle, by the range ΔK of the cycle and its ratio R = Kmin / Kmax.
#[derive(Clone, Debug, PartialEq)]
pub enum GrowthLaw {
    /// c (ΔK / (1 − R)^(1 − γ))^m, which is Paris's law for γ = 1.
    Walker {
        /// The coefficient.
        c: f64,
        /// The exponent.
        m: f64,
        /// γ.
        gamma: f64,
    },
    /// c ΔK^n / ((1 − R) Kc − ΔK).
    Forman {
        /// The coefficient.
        c: f64,
        /// The exponent.
        n: f64,
    },
    /// The NASGRO equation.
    Nasgro(Nasgro),
    /// Measured curves.
    Table(RateTable),
}

/// c ((1 − f) Kmax)^n (1 − ΔKth / ΔK)^p / (1 − Kmax / Kc)^q, with Newman's closure function f.
#[derive(Clone, Debug, PartialEq)]
pub struct Nasgro {
    /// The coefficient.
    pub c: f64,
    /// The exponent.
    pub n: f64,
    /// The exponent of the threshold's term.
    pub p: f64,
    /// The exponent of the toughness's term.
    pub q: f64,
    /// The threshold of a long crack at R = 0.
    pub dk0: f64,
    /// How the threshold varies with R, for R ≥ 0 and for R < 0.
    pub cth: [f64; 2],
    /// The length below which a crack is short, and its threshold lower.
    pub a0: f64,
    /// The constraint factor, from 1 in plane stress to 3 in plane strain.
    pub alpha: f64,
    /// The greatest stress over the flow stress.
    pub smax: f64,
}

/// `dk[i][j]` gives `rates[j]` at `ratios[i]`. All three ascend.
#[derive(Clone, Debug, PartialEq)]
pub struct RateTable {
    /// At least one.
    pub ratios: Vec<f64>,
    /// At least two, positive.
    pub rates: Vec<f64>,
    /// A row of positive ranges for each ratio.
    pub dk: Vec<Vec<f64>>,
}
