//! The energy a(u, u) / 2.

use crate::adjoint::Weighted;
use crate::comparison::{Comparison, Indicators, Misfits};
use crate::{Answer, Context, Quantity, Report, STRESS_TOLERANCE, TOLERANCE};
use pufem_adapt::{Estimate, Goal, Marking, Step};
use pufem_error::Result;
use pufem_mesh::{Focus, Point};
use pufem_model::{Body, Model};
use pufem_singular::SingularPoint;
use std::sync::Arc;

/// Cells at an unenriched corner may shrink by this factor in a step, for their rate is known exactly.
const MOST_GRADING: f64 = 1e-3;
/// Those at an enriched one, whose rate is a guess, by this.
const MOST_SHRINKING: f64 = 0.05;

/// A singular point, as far as refinement around it is concerned.
pub(crate) struct Apex {
    at: Point,
    subcells: Vec<usize>,
    cell_size: f64,
    exponent: f64,
    is_enriched: bool,
    has_curvature_terms: bool,
}

impl Apex {
    pub fn new(model: &Model, point: &SingularPoint, domain: &pufem_mesh::Domain) -> Self {
        Self {
            at: point.corner.at,
            subcells: point.corner.fan.iter().map(|side| side.cell()).collect(),
            cell_size: point.cell_size(domain),
            exponent: point.exponent(),
            is_enriched: point.cut_off.is_some(),
            has_curvature_terms: point.has_curvature_terms(model, domain.subcells()),
        }
    }

    /// The largest reduction that is asked of its subcells.
    pub fn reduction(&self, step: &Step) -> f64 {
        self.subcells.iter().map(|&subcell| step.marking.reductions()[subcell]).fold(0.0, f64::max)
    }

    /// Whether its cells are marked, and no order will help them: the polynomials must follow r^λ alone.
    pub fn needs_grading(&self, step: &Step) -> bool {
        !self.is_enriched && self.exponent < 2.0 && self.reduction(step) > 1.0
    }

    /// The cells that give a reduction of what the enrichment leaves. That is smooth at best, and else a term one power
    /// above the first, as curved faces and convection make.
    pub fn focus(&self, reduction: f64, step: &Step) -> Focus {
        let is_smooth = step.iteration == 0 && !self.has_curvature_terms;
        let rate = if is_smooth { step.rate } else { 2.0 * self.exponent.min(1.0) + 2.0 };
        Focus { at: self.at, within: 0.0, size: self.cell_size * Step::shrinking(reduction, rate, MOST_SHRINKING) }
    }
}

/// The energy's error. Since its indicators serve other quantities too, it also grades the mesh for them.
#[derive(Default)]
pub(crate) struct Energy {
    estimate: Estimate,
    /// There is an estimate, and no point makes the energy infinite.
    has_error: bool,
    indicators: Option<Arc<Indicators>>,
    unseen: Vec<(usize, Focus)>,
    apexes: Vec<Apex>,
    /// Data that are badly integrated spoil the stresses too, alike in both solves.
    for_stresses: Weighted,
}

impl Energy {
    pub fn new(Context { solves, comparison, unbounded, .. }: Context) -> Self {
        let Some(comparison) = comparison else { return Self::default() };
        let Comparison { coarse, indicators, sharpening, from_loads, from_breaks, floor, .. } = comparison;
        // An infinite energy is not covered, but the data must still be integrated well.
        let is_covered = unbounded.points.is_empty() && !solves.body.model.settings.covers_only_k;
        let error = comparison.relative(if is_covered {
            indicators.energies.iter().sum::<f64>().max(sharpening * (solves.fine.energy - coarse.energy).abs())
        } else {
            from_loads + from_breaks
        });
        let is_searching = comparison.relative(*from_breaks) > (0.5 * error).clamp(1e-6, 0.1);
        let mut for_stresses = Weighted::default();
        if let Some(tolerance) = solves.body.model.settings.stress_target().filter(|_| comparison.is_stressed) {
            let error = comparison.relative(from_loads + from_breaks);
            let is_searching = comparison.relative(*from_breaks) > tolerance;
            let estimate = Estimate { target: STRESS_TOLERANCE, error, floor: 0.0, is_searching };
            for_stresses = Weighted { estimate, indicators: comparison.from_data.clone(), power: 1 };
        }
        let apex = |point| Apex::new(&solves.body.model, point, solves.discretization.space.domain());
        Self {
            estimate: Estimate { target: TOLERANCE, error, floor: *floor, is_searching },
            has_error: unbounded.points.is_empty(),
            indicators: Some(indicators.clone()),
            for_stresses,
            unseen: comparison.unseen.clone(),
            apexes: solves.discretization.singular_points.iter().map(apex).collect(),
        }
    }
}

impl Goal for Energy {
    fn estimate(&self) -> Estimate {
        self.estimate
    }

    fn mark(&self, tolerance: f64, marking: &mut Marking) {
        self.indicators.iter().for_each(|indicators| indicators.mark_all(self.estimate.error / tolerance, marking));
    }

    fn focus(&self, _: f64, step: &Step) -> Vec<Focus> {
        let marked = self.unseen.iter().filter(|(subcell, _)| step.marking.reductions()[*subcell] > 1.0);
        let mut foci: Vec<Focus> = marked.map(|(_, focus)| *focus).collect();
        for apex in &self.apexes {
            let reduction = apex.reduction(step);
            if apex.needs_grading(step) {
                let size = apex.cell_size * Step::shrinking(reduction, 2.0 * apex.exponent, MOST_GRADING);
                foci.push(Focus { at: apex.at, within: 0.0, size });
            } else if !step.spares_mesh && reduction > step.gain {
                foci.push(apex.focus(reduction / step.gain, step));
            }
        }
        foci
    }
}

impl Quantity for Energy {
    fn goals(&self) -> Vec<&dyn Goal> {
        vec![self, &self.for_stresses]
    }

    fn report(&self, Body { model, .. }: &Body, answer: &Answer, report: &mut Report) -> Result<()> {
        let (solved, space, settings) = (&answer.solved, &answer.discretization.space, &model.settings);
        report.energy = solved.energy;
        report.energy_error =
            self.has_error.then(|| self.estimate.error.max(self.estimate.floor) * solved.energy.abs());
        let noise = solved.unsettled / solved.energy.abs().max(1e6 * solved.round_off);
        if settings.tolerance.is_none() && noise > (0.1 * settings.expected_accuracy).max(1e-7) {
            report.warnings.push(format!(
                "the matrix is nearly singular, and round-off may have moved the energy by {noise:.0e}; lower the \
                 order, or check the supports"
            ));
        }
        if settings.tolerance.is_none() || !report.converged {
            let misfits = Misfits::find(model, space, &answer.quadrature)?;
            report.warnings.extend(misfits.warnings(model, space, settings.tolerance));
        }
        Ok(())
    }
}
