//! The length of the next advance, and whether the last was short enough.

use crate::Stop;
use crate::leg::{Errors, Leg, STENCIL};

/// An interval may have this share of the tolerance on its own cycles and advance, and this share of what the intervals
/// before it have left.
const OWN_SHARE: f64 = 0.2;
const SPARE_SHARE: f64 = 0.15;
/// The share of the tolerance that may be spent before the end.
const SPENDABLE: f64 = 0.7;
/// This share counts as left in any case, lest intervals that hardly matter be made ever shorter.
const ALWAYS_SPARE: f64 = 0.05;
/// The newest interval may exceed its allowance by this factor, for the next sample will lower its error.
const LENIENCY: f64 = 2.5;
/// The same for the first intervals of a leg, by the number of samples: their order will rise too.
const EARLY_LENIENCY: [f64; STENCIL] = [1.0, 1.0, 80.0, 8.0, 2.0];
/// The most by which an advance is longer, or shorter, than the one before.
const MOST_GROWTH: f64 = 2.5;
const MOST_SHRINKING: f64 = 0.3;
/// No advance is shortened below this share of a tip's reach, for rough data would allow none.
const SHORTEST: f64 = 2e-3;

/// What becomes of a sample.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Verdict {
    Keep,
    /// It is too far from where the tips turn out to go, but it shows where to solve instead.
    Misplaced,
    /// It is too far from the one before.
    TooFar,
}

/// The step control of a leg.
#[derive(Clone)]
pub(crate) struct Control {
    /// The relative errors to aim at; that of the cycles is infinite if there is no life.
    pub aims: Errors,
    /// A modest guess of the cycles and the longest advance at the end.
    expected: Errors,
    /// The longest advance of the next interval.
    pub advance: f64,
    /// The life is about to become infinite, so its error does not matter.
    pub heads_for_arrest: bool,
}

/// What is known of a leg at its start.
pub(crate) struct Outset {
    /// The least reach and the largest kink of the tips that matter, and the largest rate.
    pub reach: f64,
    pub kink: f64,
    pub rate: f64,
    /// The largest |T / K| of those that do not keep straight.
    pub biaxiality: f64,
    /// The advance that the problem still allows.
    pub allowed: f64,
}

impl Control {
    pub fn new(aims: Errors, &Outset { reach, kink, rate, biaxiality, allowed }: &Outset) -> Self {
        let tolerance = aims.cycles.min(aims.path);
        let distance = reach.min(allowed);
        // The first interval cannot be made again once its error is known. Past a kink of θ, the hoop stress foretells K
        // and the direction only to about 0.04 θ².
        let for_smoothness = reach * (2.0 * tolerance.powf(0.25)).min(1.0);
        let for_kink = (5.0 * tolerance * distance / (kink * kink)).max(SHORTEST * distance);
        // A path that turns does so like the root of the advance at first, over a distance of (K / T)² / 8.
        let turning = distance.min(1.0 / (8.0 * biaxiality * biaxiality));
        let for_turning = if kink == 0.0 { reach } else { 10.0 * tolerance.powf(2.0 / 3.0) * turning };
        let expected = Errors { cycles: 0.4 * distance / rate, path: distance };
        Self {
            aims,
            expected,
            advance: for_smoothness.min(for_kink).min(for_turning).min(allowed / 3.0),
            heads_for_arrest: false,
        }
    }

    /// How many times its allowance each of two errors of the newest interval is.
    fn excesses(&self, leg: &Leg, longest_advance: f64) -> [f64; 2] {
        let Some(newest) = leg.intervals.last() else { return [0.0; 2] };
        // The errors of the last intervals are still to fall.
        let settled = if leg.samples.len() < STENCIL { 0 } else { leg.intervals.len().saturating_sub(2) };
        let spent = leg.errors_after(settled).made;
        let allowance = |aim: f64, own: f64, whole: f64, spent: f64| {
            OWN_SHARE * aim * own + SPARE_SHARE * (SPENDABLE * aim * whole - spent).max(ALWAYS_SPARE * aim * whole)
        };
        let whole_life = newest.end.cycles.max(self.expected.cycles);
        let cycles = allowance(self.aims.cycles, newest.cycles, whole_life, spent.cycles);
        let path = allowance(self.aims.path, newest.advance, longest_advance.max(self.expected.path), spent.path);
        let has_life = self.aims.cycles.is_finite() && !self.heads_for_arrest && newest.run.event != Some(Stop::Arrest);
        [newest.of_polynomial, newest.of_place].map(|errors| {
            let in_cycles = if has_life && errors.cycles > 0.0 { errors.cycles / cycles } else { 0.0 };
            in_cycles.max(errors.path / path)
        })
    }

    /// Judges the last sample of a leg, and sets the next advance. `is_last` says that the growth ends with it anyway,
    /// and `was_misplaced` that it replaces one which was.
    pub fn judge(
        &mut self,
        leg: &Leg,
        longest_advance: f64,
        reach: f64,
        is_last: bool,
        was_misplaced: bool,
    ) -> Verdict {
        let Some(newest) = leg.intervals.last() else { return Verdict::Keep };
        let [of_polynomial, of_place] = self.excesses(leg, longest_advance);
        let is_last = is_last || newest.run.event.is_some();
        let early = if is_last { 1.0 } else { EARLY_LENIENCY.get(leg.samples.len()).copied().unwrap_or(1.0) };
        let excess = (of_polynomial / early).max(of_place / LENIENCY);
        let order = (leg.samples.len().min(STENCIL) - 1) as f64;
        let wanted = newest.advance * (0.85 * excess.powf(-1.0 / order)).clamp(MOST_SHRINKING, MOST_GROWTH);
        let shortest = SHORTEST * reach;
        let is_too_far = of_polynomial / early > LENIENCY || (was_misplaced && of_place > LENIENCY);
        if is_too_far && newest.advance > 1.5 * shortest {
            self.advance = wanted.min(0.7 * newest.advance).max(shortest);
            Verdict::TooFar
        } else if of_place > LENIENCY || leg.has_overshot() {
            Verdict::Misplaced
        } else {
            // An advance that something else cut short says nothing against the longer one.
            let was_cut = newest.advance < self.advance && excess < 0.5;
            self.advance = if was_cut { wanted.max(self.advance) } else { wanted.max(shortest) };
            Verdict::Keep
        }
    }
}
