//! The loop, and when it stops.

use crate::{Estimate, Goal, Target};
use pufem_error::{Error, Result};
use pufem_mesh::{Domain, Mesh};
use std::sync::Arc;
use std::time::Instant;

/// Refinement stops at this many unknowns, which take seconds and about a gigabyte.
const MAX_UNKNOWNS: usize = 500_000;
/// A first solve that is larger still may grow by this factor.
const GROWTH_OF_LARGE: usize = 4;
/// Refinement stops after this many solves.
const MAX_SOLVES: usize = 40;
/// A solve makes progress when it brings the error below this share of that of the last one which did.
const PROGRESS: f64 = 0.67;
/// A target is given up after this many solves in a row without progress.
const PATIENCE: usize = 3;
/// An error within this factor of its floor is round-off.
const AT_FLOOR: f64 = 2.0;
/// So is one within this factor that has stopped falling, for the floor is known only roughly.
const NEAR_FLOOR: f64 = 1e3;

/// A finished solve, with its goals.
pub trait Trial {
    /// The cells, which refinement starts from.
    fn mesh(&self) -> &Mesh;
    /// Their subcells, by which the goals mark.
    fn domain(&self) -> &Domain;
    /// The polynomial order.
    fn order(&self) -> usize;
    /// The number of unknowns.
    fn unknowns(&self) -> usize;
    /// The goals.
    fn goals(&self) -> impl Iterator<Item = &dyn Goal>;

    /// The worst of the goals of a target. Its error is never below its floor.
    fn estimate(&self, target: usize) -> Estimate {
        let own = self.goals().map(Goal::estimate).filter(|estimate| estimate.target == target);
        own.fold(Estimate { target, ..Estimate::default() }, |worst, next| Estimate {
            target,
            // An error that is no number must not pass for a small one.
            error: if next.error.is_nan() { f64::INFINITY } else { worst.error.max(next.error).max(next.floor) },
            floor: worst.floor.max(next.floor),
            is_searching: worst.is_searching || next.is_searching,
        })
    }
}

/// What the controller drives.
pub trait Solver {
    /// A finished solve.
    type Trial: Trial;
    /// Solves on a mesh at an order. `best` is the best solve so far.
    fn solve(&mut self, mesh: Arc<Mesh>, order: usize, best: Option<&Self::Trial>) -> Result<Self::Trial>;
}

/// Why the work on a target ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    /// Its tolerance was reached.
    Reached,
    /// Round-off allows no more.
    RoundOff,
    /// The solve reached this limit on unknowns.
    Unknowns(usize),
    /// This many solves were made.
    Solves(usize),
    /// Several solves in a row made no progress.
    Stalled,
    /// A later solve failed, with this message.
    Failed(String),
}

/// The end of the loop.
pub struct Outcome<T> {
    /// The best solve.
    pub trial: T,
    /// By target.
    pub stops: Vec<Stop>,
    /// The time spent on marking and refining.
    pub seconds: f64,
}

/// The settings of the loop.
#[derive(Clone, Debug)]
pub struct Controller {
    /// The accuracies to reach. The first sets the first order.
    pub targets: Vec<Target>,
    /// The unknowns per shape function.
    pub components: usize,
    /// How many orders below a solve's own is the one whose error it estimates.
    pub order_gap: usize,
    /// The user chose the mesh, so the order rises before any cell is split.
    pub spares_mesh: bool,
    /// No cell this small is split.
    pub smallest_cell: f64,
}

/// The progress towards one target.
struct Pursuit {
    target: Target,
    to_beat: f64,
    stalls: usize,
}

impl Pursuit {
    /// Records a solve, and says why to stop if there is a reason.
    fn judge(&mut self, Estimate { error, floor, is_searching, .. }: Estimate) -> Option<Stop> {
        let is_met = error <= self.target.tolerance;
        if error < self.to_beat || is_searching || is_met {
            // A finer solve may yet reveal an error, which then starts a pursuit of its own.
            self.to_beat = if is_met { f64::INFINITY } else { PROGRESS * error };
            self.stalls = 0;
        } else {
            self.stalls += 1;
        }
        if is_met {
            Some(Stop::Reached)
        } else if error <= AT_FLOOR * floor || (self.stalls + 1 >= PATIENCE && error < NEAR_FLOOR * floor) {
            Some(Stop::RoundOff)
        } else {
            (self.stalls >= PATIENCE).then_some(Stop::Stalled)
        }
    }
}

impl Controller {
    /// How many times their tolerance the required targets' errors are, and the others'. A met target counts as 1.
    fn shortfall(&self, trial: &impl Trial) -> [f64; 2] {
        let mut worst = [1.0_f64; 2];
        for (k, target) in self.targets.iter().enumerate() {
            let rank = &mut worst[usize::from(!target.is_required)];
            *rank = rank.max(trial.estimate(k).error / target.tolerance);
        }
        worst
    }

    /// Solves and refines. Only a failure of the first solve, or a cancellation, is an error.
    pub fn run<S: Solver>(&self, solver: &mut S, mesh: Arc<Mesh>, order: usize) -> Result<Outcome<S::Trial>> {
        let pursue = |&target: &Target| Pursuit { target, to_beat: f64::INFINITY, stalls: 0 };
        let mut pursuits: Vec<Pursuit> = self.targets.iter().map(pursue).collect();
        let mut best = solver.solve(mesh, order, None)?;
        // The last solve, unless that is the best.
        let mut latest: Option<S::Trial> = None;
        let max_unknowns = MAX_UNKNOWNS.max(GROWTH_OF_LARGE * best.unknowns());
        let mut seconds = 0.0;
        let mut solves = 1;
        let (reasons, limit) = loop {
            let trial = latest.as_ref().unwrap_or(&best);
            let estimates: Vec<Estimate> = (0..self.targets.len()).map(|k| trial.estimate(k)).collect();
            let reasons: Vec<_> = pursuits.iter_mut().zip(&estimates).map(|(own, &now)| own.judge(now)).collect();
            if reasons.iter().all(Option::is_some) {
                break (reasons, Stop::Stalled);
            } else if trial.unknowns() >= max_unknowns {
                break (reasons, Stop::Unknowns(max_unknowns));
            } else if solves == MAX_SOLVES {
                break (reasons, Stop::Solves(MAX_SOLVES));
            }
            let aim = |k: usize| match reasons[k] {
                None | Some(Stop::Reached) => self.targets[k].tolerance.max(estimates[k].floor),
                Some(_) => f64::INFINITY,
            };
            let clock = Instant::now();
            let tolerances: Vec<f64> = (0..self.targets.len()).map(aim).collect();
            let (mesh, order) = self.refine(trial, &tolerances, solves - 1, max_unknowns);
            seconds += clock.elapsed().as_secs_f64();
            drop(latest.take());
            let next = match solver.solve(mesh, order, Some(&best)) {
                Ok(next) => next,
                Err(Error::Cancelled) => return Err(Error::Cancelled),
                Err(error) => break (reasons, Stop::Failed(error.to_string())),
            };
            solves += 1;
            // While a feature is being found, the earlier estimates had not seen all of it.
            let is_searching = next.goals().any(|goal| goal.estimate().is_searching);
            if is_searching || self.shortfall(&next) <= self.shortfall(&best) {
                best = next;
            } else {
                latest = Some(next);
            }
        };
        let stop = |(k, reason): (usize, Option<Stop>)| match reason {
            _ if best.estimate(k).error <= self.targets[k].tolerance => Stop::Reached,
            None | Some(Stop::Reached) => limit.clone(),
            Some(reason) => reason,
        };
        Ok(Outcome { stops: reasons.into_iter().enumerate().map(stop).collect(), trial: best, seconds })
    }
}
