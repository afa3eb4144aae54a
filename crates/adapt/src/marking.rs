//! Which subcells must improve, and by how much.

/// A step aims this many times below the tolerance, so that it seldom falls just short.
const MARGIN: f64 = 3.0;
/// No step aims at a larger reduction than this, for the rates cannot be foreseen so far.
const LARGEST_REDUCTION: f64 = 1e5;

/// For each subcell, the factor by which its error must fall. It is the largest that any goal asked for.
#[derive(Clone, Debug)]
pub struct Marking {
    reductions: Vec<f64>,
    is_empty: bool,
}

/// The level to which the largest indicators must be cut, so that the sum of all falls to `wanted`.
fn water_level(mut indicators: Vec<f64>, wanted: f64) -> f64 {
    indicators.sort_by(f64::total_cmp);
    let mut left = wanted;
    for (k, indicator) in indicators.iter().enumerate() {
        let share = left / (indicators.len() - k) as f64;
        if *indicator > share {
            return share;
        }
        left -= indicator;
    }
    f64::INFINITY
}

impl Marking {
    pub(crate) fn new(subcells: usize) -> Self {
        Self { reductions: vec![0.0; subcells], is_empty: true }
    }

    /// Asks that an error which is `excess` times its tolerance be brought below it. The error is proportional to the
    /// sum of the `indicators`, each of which belongs to a subcell. Their mean is not pushed below `noise`.
    pub fn reduce(&mut self, indicators: impl Iterator<Item = (usize, f64)>, excess: f64, noise: f64) {
        if excess <= 1.0 {
            return;
        }
        self.is_empty = false;
        let (subcells, indicators): (Vec<usize>, Vec<f64>) = indicators.unzip();
        let wanted = indicators.iter().sum::<f64>() / (MARGIN * excess).min(LARGEST_REDUCTION);
        let level = water_level(indicators.clone(), wanted.max(noise * indicators.len() as f64));
        for (subcell, indicator) in subcells.into_iter().zip(indicators) {
            self.reductions[subcell] = (indicator / level).max(self.reductions[subcell]);
        }
    }

    /// By subcell. Up to 1, it need not improve.
    pub fn reductions(&self) -> &[f64] {
        &self.reductions
    }

    /// Whether no goal has asked for anything.
    pub(crate) fn is_empty(&self) -> bool {
        self.is_empty
    }
}
