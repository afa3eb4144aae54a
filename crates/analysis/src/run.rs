//! One solve, or as many as a tolerance needs.

use crate::adapt::{Attempt, first_order};
use crate::body::{Body, Meshed, Source, check_size};
use crate::estimate::{Estimate, ORDER_GAP};
use crate::piecewise::Misfits;
use crate::plan::{self, FILE_ORDER, QUADRATURE_TOLERANCE};
use crate::stage::{Stage, Stager};
use crate::stopwatch::Stopwatch;
use crate::unbounded::Unbounded;
use crate::{Error, Report, Result, probes, results};
use pufem_assembly::{Quadrature, Solved};
use pufem_input::Problem;
use std::ops::ControlFlow::{Break, Continue};

/// Refinement stops at this many unknowns, or at four times those of the first solve.
const MAX_UNKNOWNS: usize = 500_000;
const MAX_SOLVES: usize = 40;
/// Refinement also stops after this many solves that fail to take a third off the estimate.
const PATIENCE: usize = 3;

/// A solve that is about to start.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// Its number of unknowns.
    pub dofs: usize,
    /// Its order.
    pub order: usize,
    /// The error estimate of the solve before it.
    pub estimate: Option<f64>,
}

/// A solved problem.
pub struct Solution {
    /// The numbers.
    pub report: Report,
    pub(crate) body: Body,
    pub(crate) stage: Stage,
    pub(crate) solved: Solved,
    pub(crate) quadrature: Quadrature,
}

impl Solution {
    /// The lower triangle of the matrix of the free unknowns.
    pub fn matrix(&self) -> Result<pufem_solve::Matrix> {
        Ok(pufem_assembly::matrix(&self.body.model, &self.stage.space, &self.quadrature)?)
    }
}

struct Run<'a> {
    body: &'a Body,
    stager: Stager<'a>,
    quadrature: Quadrature,
    watch: Stopwatch,
    progress: &'a dyn Fn(Progress),
}

/// The solve to report.
struct Outcome {
    stage: Stage,
    solved: Solved,
    unbounded: Unbounded,
    estimate: Option<Estimate>,
    /// Why the tolerance was not reached.
    shortfall: Option<String>,
}

/// Why refinement ends.
enum Stop {
    Reached,
    /// The tolerance is reached, but for points of infinite energy.
    Unbounded,
    RoundOff,
    Size(usize),
    Stalled,
    Failed(Error),
}

impl Stop {
    fn shortfall(self) -> Option<String> {
        Some(match self {
            Self::Reached => return None,
            Self::Unbounded => "the energy is infinite; the estimate covers the rest".into(),
            Self::RoundOff => "round-off allows no more".into(),
            Self::Size(limit) => format!("the limit of {limit} unknowns was reached"),
            Self::Stalled => "refinement no longer helps, because of round-off or of rough data".into(),
            Self::Failed(error) => format!("a finer solve failed ({error})"),
        })
    }
}

impl Run<'_> {
    fn solve(&mut self, stage: &Stage, coarse: Option<u8>, estimate: Option<f64>) -> Result<Solved> {
        (self.progress)(Progress { dofs: stage.space.size(), order: stage.order, estimate });
        let solved = pufem_assembly::solve(&self.body.model, &stage.space, &self.quadrature, coarse)?;
        self.watch.count(&solved);
        if !solved.energy.is_finite() {
            return Err(Error::Failed("the energy overflows; choose units that bring the data nearer to 1".into()));
        }
        Ok(solved)
    }

    fn first_stage(&mut self, order: usize) -> Result<Stage> {
        let Body { model, mesh, .. } = self.body;
        check_size("discretization.order", model.problem.physics, mesh.triangle_count() as f64, order)?;
        let stage = self.watch.meshing(|| self.stager.stage(mesh.clone(), order))?;
        if stage.space.size() > MAX_UNKNOWNS / 10 {
            // A misplaced probe should not cost a long solve.
            probes::locate(model, &stage)?;
        }
        Ok(stage)
    }

    fn once(&mut self, order: usize) -> Result<Outcome> {
        let stage = self.first_stage(order)?;
        let solved = self.solve(&stage, None, None)?;
        let unbounded = Unbounded::find(&self.body.model, &stage, &solved)?;
        Ok(Outcome { solved, stage, unbounded, estimate: None, shortfall: None })
    }

    fn adaptively(&mut self, tolerance: f64) -> Result<Outcome> {
        let (body, model) = (self.body, &self.body.model);
        let mut stage = self.first_stage(first_order(body, tolerance))?;
        let max_unknowns = MAX_UNKNOWNS.max(4 * stage.space.size());
        let (mut best, mut to_beat, mut stalls): (Option<Outcome>, _, _) = (None, f64::INFINITY, 0);
        let total = |outcome: &Outcome| outcome.estimate.as_ref().map(|estimate| estimate.total);
        let mut setbacks = 0;
        let stop = loop {
            let solved = match self.solve(&stage, Some((stage.order - ORDER_GAP) as u8), best.as_ref().and_then(total))
            {
                Err(error) if best.is_some() => break Stop::Failed(error),
                solved => solved?,
            };
            let unbounded = Unbounded::find(model, &stage, &solved)?;
            let coarse = solved.coarse.as_ref().expect("a coarse solve was asked for");
            let estimate = Estimate::new(model, &stage, &solved, coarse, &self.quadrature, &unbounded)?;
            (to_beat, stalls) = if estimate.total < to_beat || estimate.is_searching {
                (0.67 * estimate.total, 0)
            } else {
                (to_beat, stalls + 1)
            };
            let stop = if estimate.total <= tolerance {
                Some(if unbounded.points.is_empty() { Stop::Reached } else { Stop::Unbounded })
            } else if estimate.total <= 2.0 * estimate.floor || (stalls >= 2 && estimate.total < 1e3 * estimate.floor) {
                Some(Stop::RoundOff)
            } else if stage.space.size() >= max_unknowns {
                Some(Stop::Size(max_unknowns))
            } else {
                (stalls >= PATIENCE || setbacks + 1 == MAX_SOLVES).then_some(Stop::Stalled)
            };
            let goal = tolerance.max(estimate.floor);
            let attempt =
                Attempt { body, stage: &stage, estimate: &estimate, unbounded: &unbounded, tolerance: goal, setbacks };
            let next = stop.map_or_else(|| Continue(self.watch.meshing(|| attempt.next(max_unknowns))), Break);
            if best.as_ref().and_then(total).is_none_or(|least| estimate.total < least || estimate.is_searching) {
                best = Some(Outcome { stage, solved, unbounded, estimate: Some(estimate), shortfall: None });
            }
            let (mesh, order) = match next {
                Continue(next) => next,
                Break(stop) => break stop,
            };
            stage = self.watch.meshing(|| self.stager.stage(mesh, order))?;
            setbacks += 1;
        };
        let shortfall = stop.shortfall().map(|reason| format!("the tolerance {tolerance:e} was not reached: {reason}"));
        Ok(Outcome { shortfall, ..best.expect("there was a first solve") })
    }
}

/// Solves a problem. `progress` hears of each linear solve before it starts.
pub fn solve(problem: &Problem, progress: &dyn Fn(Progress)) -> Result<Solution> {
    let mut watch = Stopwatch::start();
    let body = watch.meshing(|| Body::new(problem, Meshed::of(problem)?))?;
    let tolerance = plan::tolerance(problem);
    let mut quadrature =
        Quadrature::for_model(&body.model, tolerance.map_or(QUADRATURE_TOLERANCE, |t| (1e-2 * t).clamp(1e-15, 1e-7)));
    quadrature.triangle = problem.discretization.rule_degree.map(pufem_quad::dunavant).transpose()?;
    let mut run = Run { body: &body, stager: Stager::new(&body), quadrature, watch, progress };
    let Outcome { stage, solved, unbounded, estimate, shortfall } = match tolerance {
        Some(tolerance) => run.adaptively(tolerance)?,
        None if body.source == Source::Cover => run.once(body.order)?,
        None => run.once(problem.discretization.order.unwrap_or(body.order.max(FILE_ORDER)))?,
    };
    let known = estimate.as_ref().map_or(&[][..], |estimate| &estimate.intensities);
    let mut report = results::report(&body, &stage, &solved, known, run.quadrature.tolerance)?;
    report.warnings.extend(tolerance.is_none().then(|| crate::body::locking(&body, stage.order)).flatten());
    if tolerance.is_none() || shortfall.is_some() {
        let misfits = Misfits::find(&body.model, &stage.space, &run.quadrature)?;
        report.warnings.extend(misfits.warnings(&body.model, &stage.space, tolerance));
    }
    report.converged = shortfall.is_none();
    report.error_estimate = estimate.map(|estimate| estimate.total.max(crate::corners::slight_kink_error(&body.model)));
    let noise = solved.unsettled / solved.energy.abs().max(1e6 * solved.round_off);
    let noisy = (tolerance.is_none() && noise > (0.1 * plan::expected_accuracy(problem)).max(1e-7)).then(|| {
        format!(
            "the matrix is nearly singular, and round-off may have moved the energy by {noise:.0e}; lower the order, \
             or check the supports"
        )
    });
    let earlier = body.warnings.iter().cloned().chain(run.stager.warnings.iter().cloned());
    report.warnings.splice(..0, earlier.chain(unbounded.warnings).chain(noisy).chain(shortfall));
    report.seconds = run.watch.read();
    let quadrature = run.quadrature;
    Ok(Solution { report, body, stage, solved, quadrature })
}
