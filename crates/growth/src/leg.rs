//! A leg of the growth: from the cracks as given, or from where a tip ends or starts to run, to the next such event.
//!
//! Along a leg K and the directions are smooth in the progress. Each solve gives a sample of them, a polynomial through
//! the nearest samples fills the interval between two, and the growth is marched through that. The next solve is placed
//! by extrapolation, so each costs one sample and raises the order of the intervals before it.
//!
//! An interval has three errors: of the polynomial, from the march with one sample fewer; of the solves, from the march
//! with K raised by their error; and of the place of its last solve, which the march then misses by a little.

use crate::Stop;
use crate::drive::Drive;
use crate::fit::{Fit, Outline, Sample};
use crate::march::{Crack, March, Run, State};
use crate::polyline::{self, Node, direction};
use pufem_mesh::cross;
use std::ops::{Add, Range};
use std::sync::Arc;

/// The samples of an interval's polynomial, and of the one that places the next solve.
pub(crate) const STENCIL: usize = 5;
const PREDICTOR: usize = 4;
/// An event this share of an interval from its last solve needs no other.
const NEAR_EVENT: f64 = 0.05;
/// A leg whose first kink is above this many radians starts like the root of the progress.
const KINKED: f64 = 0.01;
/// A tip whose share of the progress is above the inverse of this may come to decide the life.
const MAY_LEAD: f64 = 10.0;
/// A sample allows for the turn that the T-stress gives a misplaced tip, but for this share.
const UNFORESEEN: f64 = 0.3;
/// Tips whose advances agree to this share are each other's images, and keep step.
const ALIKE: f64 = 1e-4;
/// The most power of K by which one tip is taken to gain on another.
const MOST_GAINING: f64 = 6.0;
/// Paths that hardly turn part at most like exp(this × advance / crack length).
const MOST_PARTING: f64 = 4.0;
/// The polynomials allow for tips that are out of step, but for this share.
const OUT_OF_STEP: f64 = 0.6;

/// An error in the cycles and one in the place of a tip.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Errors {
    pub cycles: f64,
    pub path: f64,
}

impl Add for Errors {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { cycles: self.cycles + other.cycles, path: self.path + other.path }
    }
}

/// The errors of a growth so far.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Estimate {
    /// The sum of those that were made.
    pub made: Errors,
    /// What they may have grown to, since a path that is off meets other stresses.
    pub grown: Errors,
}

impl Estimate {
    pub fn plus(self, errors: Errors) -> Self {
        Self { made: self.made + errors, grown: self.grown + errors }
    }
}

/// The growth between two samples.
pub(crate) struct Interval {
    /// The samples of its polynomial.
    stencil: Range<usize>,
    pub run: Run,
    pub end: State,
    /// The cycles, and the longest advance.
    pub cycles: f64,
    pub advance: f64,
    /// The most that a tip turns.
    pub turn: f64,
    /// The power of K with which the cycles fall.
    pub sensitivity: f64,
    /// The factor by which an earlier error of the path grows.
    amplification: f64,
    pub of_polynomial: Errors,
    pub of_place: Errors,
    of_solves: Errors,
}

impl Interval {
    /// The relative error of its polynomial.
    fn roughness(&self) -> f64 {
        (self.of_polynomial.cycles / self.cycles).max(self.of_polynomial.path / self.advance)
    }
}

/// What a march needs of the problem.
#[derive(Clone, Copy)]
pub(crate) struct Rules<'a> {
    pub drive: &'a Drive,
    pub through: bool,
    pub tolerance: f64,
    /// The advance at which growth stops.
    pub length: f64,
}

#[derive(Clone)]
pub(crate) struct Leg {
    /// By tip: its front, and its crack.
    pub fronts: Vec<usize>,
    pub cracks: Vec<Crack>,
    pub samples: Vec<Arc<Sample>>,
    pub intervals: Vec<Arc<Interval>>,
    /// The errors of the legs before it.
    inherited: Estimate,
    is_kinked: bool,
}

impl Leg {
    /// A leg whose tips start with kinks of at most `kink`.
    pub fn new(fronts: Vec<usize>, cracks: Vec<Crack>, first: Sample, kink: f64, inherited: Estimate) -> Self {
        let samples = vec![Arc::new(first)];
        Self { fronts, cracks, samples, intervals: Vec::new(), inherited, is_kinked: kink > KINKED }
    }

    pub fn last_sample(&self) -> &Sample {
        &self.samples[self.samples.len() - 1]
    }

    /// The state at the end of so many intervals.
    pub fn state_after(&self, intervals: usize) -> &State {
        intervals.checked_sub(1).map_or(&self.samples[0].state, |last| &self.intervals[last].end)
    }

    pub fn end(&self) -> &State {
        self.state_after(self.intervals.len())
    }

    fn fit(&self, samples: &[Arc<Sample>]) -> Fit {
        Outline { start: &self.samples[0], cracks: &self.cracks, is_kinked: self.is_kinked }.fit(samples)
    }

    /// The samples nearest an interval, at most `count`. Just past a kink K is not quite what the hoop stress before it
    /// foretells, so such a first sample serves only its own interval.
    fn stencil(&self, interval: usize, count: usize) -> Range<usize> {
        let lowest = usize::from(self.is_kinked && interval > 0 && self.samples.len() > 3);
        let start = (interval + 1).saturating_sub(count.div_ceil(2)).min(self.samples.len().saturating_sub(count));
        let start = start.max(lowest);
        start..(start + count).min(self.samples.len())
    }

    fn march<'a>(&'a self, rules: Rules<'a>, limits: &'a [f64], fit: &'a Fit) -> March<'a> {
        let Rules { drive, through, tolerance, .. } = rules;
        March { drive, cracks: &self.cracks, through, tolerance, limits, fit, raise: 0.0 }
    }

    /// The growth from the end until a tip has made its `advances`, or an event. A `scout` is a sample further on that
    /// was not kept.
    pub fn predict(&self, rules: Rules, advances: &[f64], scout: Option<&Arc<Sample>>) -> Run {
        let from = self.end();
        let limits: Vec<f64> = from.tips.iter().zip(advances).map(|(node, advance)| node.advance + advance).collect();
        let span: f64 = advances.iter().sum();
        let scale = advances.iter().copied().fold(0.0, f64::max);
        let run = |samples: &[Arc<Sample>]| {
            let run = self.march(rules, &limits, &self.fit(samples)).run(from, span, scale);
            let made = run.states.last().map_or(0.0, |state| state.progress - from.progress);
            (run, made)
        };
        let recent = self.stencil(self.intervals.len(), PREDICTOR);
        let samples: Vec<_> = self.samples[recent].iter().chain(scout).cloned().collect();
        let (predicted, made) = run(&samples);
        // The last interval saw no event so near, and a sample there would all but repeat the last.
        let previous = self.intervals.last().map_or(0.0, |last| last.advance);
        if predicted.event == Some(Stop::Length) || (made > 0.0 && made >= NEAR_EVENT * previous) {
            return predicted;
        }
        let near: Vec<f64> =
            from.tips.iter().zip(&limits).map(|(node, limit)| limit.min(node.advance + 0.25 * scale)).collect();
        let constant = self.fit(&self.samples[self.samples.len() - 1..]);
        let mut march = self.march(rules, &near, &constant);
        march.through = true;
        march.run(from, span, 0.25 * scale)
    }

    /// The leg with one more sample. Unless that `is_last`, an event a little beyond it ends the leg too.
    pub fn with(&self, sample: Arc<Sample>, rules: Rules, is_last: bool) -> Self {
        let mut leg = self.clone();
        leg.samples.push(sample);
        let newest = leg.intervals.len();
        let changed = (0..newest).find(|&k| leg.stencil(k, STENCIL) != self.stencil(k, STENCIL)).unwrap_or(newest);
        leg.intervals.truncate(changed);
        for k in changed..=newest {
            let mut interval = leg.interval(k, leg.stencil(k, STENCIL), rules, k == newest && !is_last);
            // Samples beyond a sudden change make an interval worse.
            if let Some(old) = self.intervals.get(k).filter(|old| old.roughness() < interval.roughness()) {
                interval = leg.interval(k, old.stencil.clone(), rules, false);
            }
            let has_ended = interval.run.event.is_some();
            leg.intervals.push(Arc::new(interval));
            if has_ended {
                break;
            }
        }
        leg
    }

    /// Whether an event has ended the leg well before its last solve.
    pub fn has_overshot(&self) -> bool {
        let [.., before, last] = &self.samples[..] else { return false };
        last.state.progress - self.end().progress > NEAR_EVENT * (last.state.progress - before.state.progress)
    }

    fn interval(&self, k: usize, stencil: Range<usize>, rules: Rules, looks_on: bool) -> Interval {
        let (from, [first, last]) = (self.state_after(k), [&self.samples[k], &self.samples[k + 1]]);
        let span = last.state.progress - from.progress;
        let limits = vec![rules.length; from.tips.len()];
        let run = |stencil: Range<usize>, raise: f64, span: f64| {
            March { raise, ..self.march(rules, &limits, &self.fit(&self.samples[stencil])) }.run(from, span, span)
        };
        let farther = looks_on.then(|| run(stencil.clone(), 0.0, (1.0 + NEAR_EVENT) * span));
        let fine = farther.filter(|run| run.event.is_some()).unwrap_or_else(|| run(stencil.clone(), 0.0, span));
        let end_of = |run: &Run| run.states.last().unwrap_or(from).clone();
        let end = end_of(&fine);
        // The other marches must be free to find the event elsewhere.
        let other_span = if fine.event.is_some() { 1.5 * span } else { span };
        let drops_first = k - stencil.start >= stencil.end - (k + 2);
        let fewer = if drops_first { stencil.start + 1..stencil.end } else { stencil.start..stencil.end - 1 };
        let noise = first.noise.max(last.noise);
        let coarse = end_of(&run(fewer, 0.0, other_span));
        let raised = end_of(&run(stencil.clone(), noise, other_span));

        let cycles = end.cycles - from.cycles;
        let advances: Vec<f64> = end.tips.iter().zip(&from.tips).map(|(to, from)| to.advance - from.advance).collect();
        let advance = advances.iter().copied().fold(0.0, f64::max);
        let mut of_solves = difference(from, &end, &raised);
        let sensitivity = (of_solves.cycles / (cycles * noise)).max(rules.drive.law.exponent());
        of_solves.cycles += cycles * first.class_error.max(last.class_error);
        of_solves.path += advance * noise;

        // How fast K and the direction vary from place to place is judged by how fast they vary along the path.
        let mut of_place = Errors::default();
        let mut of_polyline = Errors::default();
        let mut turn = 0.0_f64;
        let mut growth = 0.0_f64;
        let runner_up = advances.iter().copied().filter(|&own| own < (1.0 - ALIKE) * advance).fold(0.0, f64::max);
        let missed = |(marched, solved): (&Node, &Node)| {
            let (miss, along) = (marched.at - solved.at, direction(marched.heading));
            cross(along, miss).abs() + OUT_OF_STEP * along.dot(&miss).abs()
        };
        let misses = end.tips.iter().zip(&last.state.tips).map(missed);
        // An event ends the march before or beyond the sample, which is no miss.
        let miss = (misses.fold(0.0, f64::max) - (last.state.progress - end.progress).abs()).max(0.0);
        for (tip, own) in advances.iter().enumerate() {
            let weight = (MAY_LEAD * own / advance.max(f64::MIN_POSITIVE)).min(1.0);
            let [before, after] = [first, last].map(|sample| rules.drive.peak(sample.driving[tip].stress));
            let change = (after - before).abs() / after.abs().max(before.abs()).max(f64::MIN_POSITIVE);
            let own_turn = (last.driving[tip].heading - first.driving[tip].heading).abs();
            let biaxiality = (first.biaxiality[tip] + last.biaxiality[tip]) / 2.0;
            let in_k = weight * miss / advance.max(f64::MIN_POSITIVE) * change.max(own_turn);
            of_place.cycles = of_place.cycles.max(cycles * sensitivity * in_k / 2.0);
            of_place.path =
                of_place.path.max(weight * miss * (own_turn / 2.0 + UNFORESEEN * biaxiality.abs() * own.sqrt()));
            of_place.path = of_place.path.max(runner_up * sensitivity.min(MOST_GAINING) * in_k);
            turn = turn.max(weight * own_turn);
            if own_turn > 0.0 {
                let error = polyline::ERROR * rules.tolerance;
                of_polyline = Errors { cycles: cycles * error, path: of_polyline.path.max(own * error) };
            }
            // A tip that is ahead of another gains on it where K rises by more than its crack's length explains.
            if 0.0 < before && before < after && *own == advance {
                growth =
                    growth.max(sensitivity.min(MOST_GAINING) * (after / before).ln() * (runner_up / advance).sqrt());
            }
            // Under a positive T a path leaves its line like exp(8 (T / K)² a), by Cotterell and Rice, but only over
            // distances on which T holds. Beyond those, neighbouring paths part about as fast as they turn.
            let length = self.cracks[tip].length(tip, |tip| end.tips[tip].advance);
            if biaxiality > 0.0 {
                growth =
                    growth.max(weight * own_turn + own * (8.0 * biaxiality * biaxiality).min(MOST_PARTING / length));
            }
        }
        let of_polynomial = difference(from, &end, &coarse);
        // The error of K differs from tip to tip, and shifts their shares.
        of_solves.path += runner_up * sensitivity.min(MOST_GAINING) * noise;
        let of_solves = of_solves + of_polyline;
        let amplification = growth.exp();
        Interval {
            stencil,
            run: fine,
            end,
            cycles,
            advance,
            turn,
            sensitivity,
            amplification,
            of_polynomial,
            of_place,
            of_solves,
        }
    }

    /// The errors at the end of so many intervals.
    pub fn errors_after(&self, intervals: usize) -> Estimate {
        self.intervals[..intervals].iter().fold(self.inherited, |Estimate { made, grown }, own| {
            // Across a path, K changes at about the rate at which the path turns.
            let off_path = grown.path * own.turn / own.advance.max(f64::MIN_POSITIVE);
            let carried = Errors {
                cycles: grown.cycles + own.cycles * own.sensitivity * off_path,
                path: grown.path * own.amplification,
            };
            Estimate { made, grown: carried }.plus(own.of_polynomial + own.of_place + own.of_solves)
        })
    }

    /// The errors at the end. A tip of another crack than the fastest may be early or late by the error of the cycles.
    pub fn errors(&self) -> Estimate {
        let mut errors = self.errors_after(self.intervals.len());
        let Some(last) = self.intervals.last().filter(|last| last.cycles > 0.0) else { return errors };
        let (before, end) = (&self.state_after(self.intervals.len() - 1).tips, &last.end.tips);
        let advance = |tip: usize| end[tip].advance - before[tip].advance;
        let leader = (0..end.len()).max_by(|&a, &b| advance(a).total_cmp(&advance(b))).unwrap_or(0);
        let is_apart = |&tip: &usize| {
            self.cracks[leader].partner != Some(tip) && (advance(leader) - advance(tip)) > ALIKE * advance(leader)
        };
        let lag = (errors.made.cycles - self.inherited.made.cycles) / last.cycles;
        let behind = (0..end.len()).filter(is_apart).map(|tip| (lag * advance(tip)).min(end[tip].advance));
        errors.grown.path += behind.fold(0.0, f64::max);
        errors
    }
}

/// How far the end of another march is from `end`. A tip that falls behind costs the cycles that it needs to catch up.
fn difference(from: &State, end: &State, other: &State) -> Errors {
    let cycles = end.cycles - from.cycles;
    let progress = end.progress - from.progress;
    let mut errors = Errors { cycles: (other.cycles - end.cycles).abs(), path: 0.0 };
    let is_same_span = (other.progress - end.progress).abs() <= 1e-6 * progress;
    for ((from, end), other) in from.tips.iter().zip(&end.tips).zip(&other.tips) {
        errors.path = errors.path.max((other.at - end.at).norm());
        if is_same_span && progress > 0.0 {
            let lag = (other.advance - end.advance).abs() / (end.advance - from.advance).max(progress / MAY_LEAD);
            errors.cycles = errors.cycles.max(lag * cycles);
        }
    }
    errors
}
