//! The heat or the force that passes through each condition, and the reactions among them.

use crate::adjoint::{self, Weighted};
use crate::comparison::Comparison;
use crate::{Answer, Context, Quantity, Reaction, Report, Resultant, TOLERANCE, Value};
use pufem_adapt::{Estimate, Goal};
use pufem_assembly::Totals;
use pufem_error::Result;
use pufem_mesh::Point;
use pufem_model::{Body, Condition};

/// At most this many adjoint problems are solved. Beyond that, conditions share them.
const MOST_ADJOINTS: usize = 6;
/// A resultant is measured against its own size, but not against less than this share of the largest.
const SMALLEST_SHARE: f64 = 1e-3;
/// The product of the solution's and the adjoint's errors bounds a resultant's. They are seldom parallel, and reach
/// about this share of the bound.
const ALIGNMENT: f64 = 0.8;

pub(crate) struct Resultants {
    /// By condition.
    totals: Vec<Totals>,
    /// The Dirichlet data jump where a condition ends, so that it passes infinitely much.
    is_infinite: Vec<bool>,
    /// Absolute; empty after one solve.
    errors: Vec<f64>,
    goal: Weighted,
    /// The number of entries that are not a case's. Only they can be supports.
    supports: usize,
}

fn force(totals: &Totals) -> Point {
    (totals.reaction + totals.applied).xy()
}

/// Whether what passes through a condition depends on the field.
fn restrains(condition: &Condition) -> bool {
    condition.is_dirichlet() || !condition.robin.is_empty()
}

impl Resultants {
    pub fn new(context: Context, totals: Vec<Totals>) -> Result<Self> {
        let mut is_infinite = vec![false; totals.len()];
        for jump in context.solves.load.jumps.iter().filter(|jump| jump.conditions.len() > 1) {
            // Of a sum, the first entry is the support.
            let model = context.reader.model;
            let supports: Vec<usize> =
                jump.conditions.iter().filter_map(|&k| model.entries_of(k).first().copied()).collect();
            if supports.iter().any(|&entry| entry != supports[0]) {
                supports.into_iter().for_each(|entry| is_infinite[entry] = true);
            }
        }
        let supports = context.solves.operator.entry_count();
        let mut resultants = Self { supports, totals, is_infinite, errors: Vec::new(), goal: Weighted::default() };
        if let Some(comparison) = context.comparison {
            resultants.estimate(context, comparison)?;
        }
        Ok(resultants)
    }

    /// What a resultant's error is relative to; none if all resultants are round-off.
    fn scales(&self, context: Context) -> Result<Option<Vec<f64>>> {
        let sizes: Vec<f64> = self.totals.iter().map(|totals| force(totals).norm()).collect();
        let finite = (0..sizes.len()).filter(|&k| !self.is_infinite[k]);
        let stiffness = context.reader.model.typical_stiffness(context.reader.mesh)?;
        // Where all resultants vanish, as by symmetry, the strain energy still shows the size of the forces.
        let least = context.comparison.map_or(0.0, |comparison| comparison.least_energy);
        let inner = (2.0 * context.solves.fine.strain_energy.max(least) * stiffness).sqrt();
        let is_zero = |k: usize| sizes[k] <= 3.0 * self.errors[k];
        let largest = finite.filter(|&k| !is_zero(k)).map(|k| sizes[k]).reduce(f64::max).unwrap_or(inner);
        let scale = |k: usize| if is_zero(k) { largest } else { sizes[k].max(SMALLEST_SHARE * largest) };
        let is_loaded = context.comparison.is_some_and(|comparison| comparison.is_stressed);
        Ok(is_loaded.then(|| (0..sizes.len()).map(scale).collect()))
    }

    fn estimate(&mut self, context: Context, comparison: &Comparison) -> Result<()> {
        let (model, operator) = (context.reader.model, context.solves.operator);
        self.errors = self.totals.iter().map(|totals| totals.round_off + comparison.unseen_load).collect();
        let restraining: Vec<usize> =
            (0..self.totals.len()).filter(|&k| restrains(&model.conditions[k]) && k < self.supports).collect();
        // A single one balances the loads whatever the field, unless the form has a reaction of its own.
        let is_determinate = restraining.len() == 1 && model.rigid_motions().count() >= model.form().components();
        let covered: Vec<usize> =
            restraining.into_iter().filter(|&k| !self.is_infinite[k] && !is_determinate).collect();
        if covered.is_empty() || model.settings.covers_only_k {
            return Ok(());
        }
        let coarse =
            operator.resultants(context.solves.coarse.and_then(|own| own.model).unwrap_or(model), comparison.coarse)?;
        let change = |k: usize| force(&self.totals[k]) - force(&coarse[k]);
        let mut shares = Vec::new();
        for first in 0..covered.len().min(MOST_ADJOINTS) {
            let group: Vec<usize> = covered[first..].iter().step_by(MOST_ADJOINTS).copied().collect();
            let mut motions = vec![Point::zeros(); self.totals.len()];
            group.iter().for_each(|&k| motions[k] = change(k).try_normalize(0.0).unwrap_or(Point::x()));
            let products = adjoint::products(operator, comparison, &operator.support_load(&motions)?)?;
            // Each energy is half the square of its norm.
            let share: Vec<f64> = products.iter().map(|product| 2.0 * product.sqrt()).collect();
            let bound = ALIGNMENT * share.iter().sum::<f64>() / (group.len() as f64).sqrt();
            group.iter().for_each(|&k| self.errors[k] += bound.max(change(k).norm() * comparison.sharpening));
            shares.push((group, share));
        }
        let Some(scales) = self.scales(context)? else { return Ok(()) };
        let worst =
            |of: &dyn Fn(usize) -> f64, among: &[usize]| among.iter().map(|&k| of(k) / scales[k]).fold(0.0, f64::max);
        let mut indicators = vec![0.0; comparison.decay.len()];
        for (group, share) in &shares {
            let weight = worst(&|k| self.errors[k], group) / share.iter().sum::<f64>().max(f64::MIN_POSITIVE);
            indicators.iter_mut().zip(share).for_each(|(sum, share)| *sum += weight * share);
        }
        // Loads that are integrated badly are the energy's to find.
        let error = worst(&|k| self.errors[k] - comparison.unseen_load, &covered);
        let floor = worst(&|k| self.totals[k].round_off, &covered);
        self.goal = Weighted {
            estimate: Estimate { target: TOLERANCE, error, floor, is_searching: false },
            indicators,
            power: 1,
        };
        Ok(())
    }
}

impl Quantity for Resultants {
    fn goals(&self) -> Vec<&dyn Goal> {
        vec![&self.goal]
    }

    fn report(&self, Body { model, .. }: &Body, _: &Answer, report: &mut Report) -> Result<()> {
        let can_turn = model.rigid_motions().each().iter().any(|motion| motion.gradient.norm() > 0.0);
        for (k, (totals, condition)) in self.totals.iter().zip(&model.conditions).enumerate() {
            let finite = if self.is_infinite[k] { f64::NAN } else { 1.0 };
            let value = |force: Point| Value::new(force * finite, model.form().components());
            let error = self.errors.get(k).copied().filter(|_| !self.is_infinite[k]);
            if condition.is_dirichlet() && k < self.supports {
                report.reactions.push(Reaction { boundary: k, value: value(totals.reaction.xy()), error });
            }
            let moment = totals.reaction.z + totals.applied.z + model.frame.origin.perp(&force(totals));
            report.resultants.push(Resultant {
                value: value(force(totals)),
                error,
                length: totals.length - condition.slit_length,
                moment: can_turn.then_some(moment * finite),
                mean: None,
                lowest: None,
                highest: None,
            });
        }
        Ok(())
    }
}
