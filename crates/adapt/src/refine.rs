//! What to change after a solve that missed its tolerance: the order, and the size of the cells where the error is.

use crate::{Controller, Marking, Trial};
use pufem_mesh::{Foci, MAX_ORDER, Mesh};
use std::sync::Arc;

/// The order rises for the sake of a few cells only while the solve stays within this many unknowns.
const COMFORTABLE_UNKNOWNS: f64 = 150_000.0;
/// What one more order gains in the energy of a smooth solution on a coarse mesh, at the least.
const GAIN_PER_ORDER: f64 = 8.0;
/// An error is widespread, and so calls for a higher order, when more than this share of the subcells must improve.
const WIDESPREAD: f64 = 0.25;
/// Up to this many times the tolerance, one more order is enough; beyond, the order rises by two.
const NEAR_MISS: f64 = 3.0;
/// Each solve that misses shows that the solution is rougher than was hoped, and lowers the rate by this share.
const RATE_LOST_PER_ITERATION: f64 = 0.3;
/// The rate of the energy with linear elements.
const LEAST_RATE: f64 = 2.0;
/// A cell that must shrink does so at least by this factor, so that it is split.
const LEAST_SHRINKING: f64 = 0.9;
/// A marked cell is bisected at most about twice in a step, for its error may sit in one of its children.
const MOST_SHRINKING: f64 = 0.45;
/// A mesh may pass the limit on unknowns by this factor, so that the last solve does reach it.
const OVERSHOOT: f64 = 1.2;

/// The change that is about to be made, as a goal sees it when it chooses its foci.
pub struct Step<'a> {
    /// The number of solves before the one that is being judged.
    pub iteration: usize,
    /// The factor by which the higher order will lower a smooth error in the energy.
    pub gain: f64,
    /// The power of the cell size with which such an error is expected to fall.
    pub rate: f64,
    /// The user chose the mesh and the order can still rise, so only points that no order helps should get a focus.
    pub spares_mesh: bool,
    /// What the goals have marked.
    pub marking: &'a Marking,
}

impl Step<'_> {
    /// The factor on a cell's size that gives a `reduction` of an error which falls at this `rate`, but not below
    /// `most`.
    pub fn shrinking(reduction: f64, rate: f64, most: f64) -> f64 {
        reduction.powf(-1.0 / rate).clamp(most, LEAST_SHRINKING)
    }
}

impl Controller {
    /// About how many unknowns an order has on a mesh.
    pub(crate) fn unknowns(&self, mesh: &Mesh, order: usize) -> f64 {
        (mesh.triangle_count() * order * order * self.components) as f64 / 2.0
    }

    /// The order rises where the error is widespread, where the mesh is to be spared, and where no cell is marked.
    fn next_order(&self, trial: &impl Trial, marking: &Marking, excess: f64, max_unknowns: usize) -> usize {
        let marked = marking.reductions().iter().filter(|&&reduction| reduction > 1.0).count();
        let is_widespread = marked as f64 > WIDESPREAD * marking.reductions().len() as f64;
        if !(is_widespread || self.spares_mesh || marking.is_empty()) {
            return trial.order();
        }
        let limit = if is_widespread { max_unknowns as f64 } else { COMFORTABLE_UNKNOWNS };
        let highest = MAX_ORDER.min(trial.order() + if excess > NEAR_MISS { 2 } else { 1 });
        let is_affordable = |order: &usize| self.unknowns(trial.mesh(), *order) <= limit;
        (trial.order()..=highest).rev().find(is_affordable).unwrap_or(trial.order())
    }

    /// The mesh and the order of the next solve. `tolerances` are by target.
    pub(crate) fn refine(
        &self,
        trial: &impl Trial,
        tolerances: &[f64],
        iteration: usize,
        max_unknowns: usize,
    ) -> (Arc<Mesh>, usize) {
        let domain = trial.domain();
        let goals: Vec<_> = trial.goals().map(|goal| (goal, tolerances[goal.estimate().target])).collect();
        let mut marking = Marking::new(domain.subcell_count());
        goals.iter().for_each(|(goal, tolerance)| goal.mark(*tolerance, &mut marking));
        let excess = goals.iter().map(|(goal, tolerance)| goal.estimate().error / tolerance).fold(0.0, f64::max);
        let order = self.next_order(trial, &marking, excess, max_unknowns);
        // The estimate is the error of the lower order, whose energy converges at twice its degree.
        let smooth_rate = 2.0 * (order - self.order_gap) as f64;
        let step = Step {
            iteration,
            gain: GAIN_PER_ORDER.powi((order - trial.order()) as i32),
            rate: (smooth_rate / (1.0 + RATE_LOST_PER_ITERATION * iteration as f64)).max(LEAST_RATE),
            spares_mesh: self.spares_mesh && order > trial.order(),
            marking: &marking,
        };

        let mut sizes = vec![f64::INFINITY; trial.mesh().cells().len()];
        for (subcell, &reduction) in marking.reductions().iter().enumerate() {
            if reduction > step.gain && !step.spares_mesh {
                let shrinking = Step::shrinking(reduction / step.gain, step.rate, MOST_SHRINKING);
                let size = &mut sizes[domain.parent(subcell)];
                *size = size.min(domain.parent_geometry(subcell).diameter() * shrinking);
            }
        }
        let foci: Vec<_> = goals.iter().flat_map(|(goal, tolerance)| goal.focus(*tolerance, &step)).collect();
        let foci = Foci::new(trial.mesh(), &foci);
        let per_cell = self.unknowns(trial.mesh(), order) / trial.mesh().cells().len() as f64;
        let mesh = trial.mesh().refined((OVERSHOOT * max_unknowns as f64 / per_cell) as usize, |parent, cell| {
            let size = cell.diameter();
            size > self.smallest_cell && (size > sizes[parent] || foci.split(parent, cell))
        });
        (Arc::new(mesh), order)
    }
}
