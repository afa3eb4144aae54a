//! The advance in one cycle.

use pufem_input::{GrowthLaw, Nasgro, RateTable};
use std::f64::consts::FRAC_PI_2;

/// Without a law the tips move in proportion to ΔK², as their energy release rates do.
const NO_LAW: GrowthLaw = GrowthLaw::Walker { c: 1.0, m: 2.0, gamma: 1.0 };
/// 1 − Kmax / Kc is kept above this, so that a rate at the toughness is huge but finite.
const LEAST_MARGIN: f64 = 1e-12;

/// A growth law with its threshold and toughness.
pub(crate) struct Law {
    kind: Kind,
    threshold: f64,
    /// Kc; infinite if none is given.
    pub toughness: f64,
}

enum Kind {
    Walker {
        c: f64,
        m: f64,
        gamma: f64,
    },
    Forman {
        c: f64,
        n: f64,
    },
    Nasgro {
        constants: Nasgro,
        closure: Closure,
    },
    /// With the logarithms of the rates and the ranges.
    Table(RateTable),
}

impl Law {
    pub fn new(law: Option<&GrowthLaw>, threshold: Option<f64>, toughness: Option<f64>) -> Self {
        let logarithms = |values: &Vec<f64>| values.iter().map(|value| value.ln()).collect();
        let kind = match law.unwrap_or(&NO_LAW) {
            &GrowthLaw::Walker { c, m, gamma } => Kind::Walker { c, m, gamma },
            &GrowthLaw::Forman { c, n } => Kind::Forman { c, n },
            GrowthLaw::Nasgro(constants) => {
                Kind::Nasgro { closure: Closure::new(constants), constants: constants.clone() }
            }
            GrowthLaw::Table(RateTable { ratios, rates, dk }) => Kind::Table(RateTable {
                ratios: ratios.clone(),
                rates: logarithms(rates),
                dk: dk.iter().map(logarithms).collect(),
            }),
        };
        Self { kind, threshold: threshold.unwrap_or(0.0), toughness: toughness.unwrap_or(f64::INFINITY) }
    }

    /// The power of K with which the rate rises, away from the threshold and the toughness.
    pub fn exponent(&self) -> f64 {
        let span = |values: &[f64]| values[values.len() - 1] - values[0];
        match &self.kind {
            Kind::Walker { m: n, .. } | Kind::Forman { n, .. } => *n,
            Kind::Nasgro { constants, .. } => constants.n,
            Kind::Table(table) => span(&table.rates) / span(&table.dk[0]),
        }
    }

    /// The ΔK that the law counts. Only NASGRO's, which has its own closure, counts the negative part.
    pub fn range(&self, [least, most]: [f64; 2]) -> f64 {
        match self.kind {
            _ if most <= 0.0 => 0.0,
            Kind::Nasgro { .. } => most - least,
            _ => most - least.max(0.0),
        }
    }

    /// da/dN for a cycle between a least and a greatest K, at the tip of a crack of the length `a`.
    pub fn rate(&self, cycle: [f64; 2], a: f64) -> f64 {
        let (range, most) = (self.range(cycle), cycle[1]);
        if range <= 0.0 || range < self.threshold {
            return 0.0;
        }
        let one_minus_r = range / most;
        let margin = (1.0 - most / self.toughness).max(LEAST_MARGIN);
        match &self.kind {
            Kind::Walker { c, m, gamma: 1.0 } => c * range.powf(*m),
            Kind::Walker { c, m, gamma } => c * (most * one_minus_r.powf(*gamma)).powf(*m),
            Kind::Forman { c, n } => c * range.powf(*n) / (one_minus_r * self.toughness * margin),
            Kind::Nasgro { constants: Nasgro { c, n, p, q, dk0, cth, a0, .. }, closure } => {
                let ratio = 1.0 - one_minus_r;
                let open = 1.0 - closure.at(ratio);
                let relative_opening = open / ((1.0 - closure.0[0]) * one_minus_r);
                let spread = 1.0 + cth[usize::from(ratio < 0.0)] * ratio;
                let threshold = dk0 * (a / (a + a0)).sqrt() / relative_opening.powf(spread);
                if range <= threshold {
                    return 0.0;
                }
                c * (open * most).powf(*n) * (1.0 - threshold / range).powf(*p) / margin.powf(*q)
            }
            Kind::Table(table) => look_up(table, range.ln(), 1.0 - one_minus_r).exp(),
        }
    }

    /// How a cycle that makes the crack grow lies outside the table, if it does.
    pub fn outside_table(&self, cycle: [f64; 2]) -> Option<&'static str> {
        /// Rounding does not put a ratio outside.
        const SLACK: f64 = 1e-9;
        let Kind::Table(table) = &self.kind else { return None };
        let range = self.range(cycle);
        if range <= 0.0 || range < self.threshold {
            return None;
        }
        let ratio = 1.0 - range / cycle[1];
        let rate = look_up(table, range.ln(), ratio);
        if rate < table.rates[0] {
            Some("a range of K lies below it, where its first slope is continued; extend it, or give a threshold")
        } else if rate > table.rates[table.rates.len() - 1] {
            Some("a range of K lies above it, where its last slope is continued; extend it, or give a toughness")
        } else if ratio < table.ratios[0] - SLACK || ratio > table.ratios[table.ratios.len() - 1] + SLACK {
            Some("a load ratio lies outside its ratios, and gets the nearest curve; add a curve")
        } else {
            None
        }
    }
}

/// The coefficients A0 to A3 of Newman's closure function.
struct Closure([f64; 4]);

impl Closure {
    fn new(&Nasgro { alpha, smax, .. }: &Nasgro) -> Self {
        let a0 = (0.825 - 0.34 * alpha + 0.05 * alpha * alpha) * (FRAC_PI_2 * smax).cos().powf(1.0 / alpha);
        let a1 = (0.415 - 0.071 * alpha) * smax;
        let a3 = 2.0 * a0 + a1 - 1.0;
        Self([a0, a1, 1.0 - a0 - a1 - a3, a3])
    }

    /// The K at which the crack opens, over Kmax.
    fn at(&self, r: f64) -> f64 {
        let [a0, a1, a2, a3] = self.0;
        if r >= 0.0 { r.max(a0 + r * (a1 + r * (a2 + r * a3))) } else { a0 + a1 * r.max(-2.0) }
    }
}

/// The logarithm of the rate. Between two curves, log ΔK at each rate is linear in the ratio.
fn look_up(RateTable { ratios, rates, dk }: &RateTable, log_range: f64, ratio: f64) -> f64 {
    let upper = ratios.partition_point(|&own| own < ratio).min(ratios.len() - 1);
    let lower = upper.saturating_sub(1);
    let share = if upper == lower { 0.0 } else { ((ratio - ratios[lower]) / (ratios[upper] - ratios[lower])).min(1.0) };
    let curve = |j: usize| dk[lower][j] + share * (dk[upper][j] - dk[lower][j]);
    let j = (1..rates.len() - 1).find(|&j| curve(j) > log_range).unwrap_or(rates.len() - 1);
    rates[j - 1] + (rates[j] - rates[j - 1]) * (log_range - curve(j - 1)) / (curve(j) - curve(j - 1))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_near(value: f64, truth: f64, tolerance: f64) {
        assert!((value / truth - 1.0).abs() < tolerance, "{value} is not {truth}");
    }

    #[test]
    fn nasgro_gives_the_rates_of_an_aluminium_alloy() {
        let constants = Nasgro {
            c: 6.35e-10,
            n: 2.5,
            p: 1.0,
            q: 1.0,
            dk0: 0.8,
            cth: [2.2, 0.1],
            a0: 3.81e-5,
            alpha: 2.0,
            smax: 0.3,
        };
        let law = Law::new(Some(&GrowthLaw::Nasgro(constants)), None, Some(35.16));
        let rates = [1.302011e-7, 9.643752e-8, 9.058514e-8, 3.521039e-8, 1.108347e-8];
        for (ratio, rate) in [-1.0, 0.0, 0.1, 0.5, 0.7].into_iter().zip(rates) {
            assert_near(law.rate([10.0 * ratio, 10.0], 0.005), rate, 1e-6);
        }
        assert_eq!(law.rate([0.0, 0.79], 0.005), 0.0);
        assert!(law.rate([0.0, 0.79], 1e-4) > 0.0, "a short crack has a lower threshold");
    }

    #[test]
    fn the_other_laws_leave_out_compression() {
        let walker = Law::new(Some(&GrowthLaw::Walker { c: 2.0, m: 3.0, gamma: 0.5 }), Some(1.0), None);
        assert_near(walker.rate([3.0, 4.0], 1.0), 2.0 * 8.0, 1e-14);
        assert_eq!(walker.rate([-5.0, 4.0], 1.0), walker.rate([0.0, 4.0], 1.0));
        assert_eq!([[3.5, 4.0], [-5.0, 0.5], [-5.0, -1.0]].map(|cycle| walker.rate(cycle, 1.0)), [0.0; 3]);
        let forman = Law::new(Some(&GrowthLaw::Forman { c: 2.0, n: 3.0 }), None, Some(10.0));
        assert_near(forman.rate([2.0, 4.0], 1.0), 2.0 * 8.0 / (5.0 - 2.0), 1e-14);
        assert!(forman.rate([2.0, 11.0], 1.0).is_finite());
    }

    #[test]
    fn a_table_is_linear_in_the_logarithms_and_the_ratio() {
        let dk = vec![vec![4.0, 16.0, 32.0], vec![1.0, 4.0, 8.0]];
        let table = RateTable { ratios: vec![0.0, 0.5], rates: vec![1e-9, 1e-7, 1e-4], dk };
        let law = Law::new(Some(&GrowthLaw::Table(table)), None, None);
        let cycle = |range: f64, ratio: f64| [ratio * range / (1.0 - ratio), range / (1.0 - ratio)];
        for (range, ratio, rate) in [(8.0, 0.0, 1e-8), (8.0, 0.25, 1e-7), (2.0, 0.5, 1e-8)] {
            assert_near(law.rate(cycle(range, ratio), 1.0), rate, 1e-12);
            assert_eq!(law.outside_table(cycle(range, ratio)), None);
        }
        for (range, ratio, rate, word) in
            [(2.0, 0.0, 1e-10, "below"), (64.0, 0.0, 0.1, "above"), (2.0, 0.8, 1e-8, "ratio")]
        {
            assert_near(law.rate(cycle(range, ratio), 1.0), rate, 1e-12);
            assert!(law.outside_table(cycle(range, ratio)).unwrap().contains(word));
        }
    }
}
