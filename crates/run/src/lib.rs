//! Internal to pufem: from a body to its solution and its report. Its items may change in any release.
//!
//! One solve is: discretize, factorise, solve for the load, and evaluate the quantities. With a tolerance, the
//! controller repeats that.

mod locking;
mod monitor;
mod stopwatch;

pub use monitor::{Monitor, Progress};
pub use stopwatch::Stopwatch;

use pufem_adapt::{Controller, Goal, Outcome, Solver, Stop, Target, Trial};
use pufem_assembly::{Factorization, Load, Operator, Quadrature, Refinement, Solved, Timings};
use pufem_discretize::{Discretization, Discretize, Discretizer, SMALLEST_CELL};
use pufem_error::{Cancellation, Error, Result};
use pufem_goals::{Answer, Coarse, ORDER_GAP, Quantity, Report, STRESS_TOLERANCE, Solves, TOLERANCE};
use pufem_mesh::{Domain, Mesh};
use pufem_model::{Body, Model};
use std::sync::Arc;
use std::time::Instant;

/// The accuracy of the integrals in a single solve.
pub const QUADRATURE_TOLERANCE: f64 = 1e-13;
/// Up to this many unknowns one solve cannot keep two threads busy, so the coarse one runs beside it.
const SIDE_BY_SIDE: usize = 20_000;
/// Above this many unknowns the probes are checked first, so that a misplaced one does not cost a long solve.
const LONG_SOLVE: usize = 50_000;

/// A solved problem.
pub struct Solution {
    /// The numbers.
    pub report: Report,
    /// The problem.
    pub body: Body,
    /// The space and the field.
    pub answer: Answer,
}

impl Solution {
    /// The lower triangle of the matrix of the free unknowns.
    pub fn matrix(&self) -> Result<pufem_solve::Matrix> {
        let Answer { discretization, quadrature, .. } = &self.answer;
        Operator::new(&self.body.model, &discretization.space, quadrature, &Cancellation::default())?.0.matrix()
    }
}

/// A solve with its quantities.
pub struct Attempt {
    answer: Answer,
    quantities: Vec<Box<dyn Quantity>>,
}

impl Trial for Attempt {
    fn mesh(&self) -> &Mesh {
        &self.answer.discretization.mesh
    }

    fn domain(&self) -> &Domain {
        self.answer.discretization.space.domain()
    }

    fn order(&self) -> usize {
        self.answer.discretization.order
    }

    fn unknowns(&self) -> usize {
        self.answer.discretization.space.size()
    }

    fn goals(&self) -> impl Iterator<Item = &dyn Goal> {
        self.quantities.iter().flat_map(|quantity| quantity.goals())
    }
}

/// The solves of one body.
pub struct Run<'a> {
    /// The problem.
    pub body: &'a Body,
    /// Makes the spaces.
    pub discretizer: &'a mut dyn Discretize,
    /// The rules.
    pub quadrature: Quadrature,
    /// Hears of the progress, and may cancel.
    pub monitor: &'a Monitor<'a>,
    /// Started when the work did.
    pub stopwatch: Stopwatch,
}

/// A factorisation, and the solution that it gave.
type Factored<'a> = (Factorization<'a>, Solved);

fn solve_up_to<'a>(operator: &'a Operator, load: &Load, degree: u8, refinement: Refinement) -> Result<Factored<'a>> {
    let factorization = operator.factorize(degree)?;
    let solved = factorization.solve(load, refinement)?;
    Ok((factorization, solved))
}

impl Run<'_> {
    fn count(&mut self, (factorization, solved): &Factored) {
        self.stopwatch.count(Timings { solve: factorization.seconds.solve + solved.seconds, ..factorization.seconds });
    }

    /// The solution. With a tolerance, also its factorisation and the same for the lower order; without, the factor is
    /// dropped at once, for it is the largest thing in memory.
    fn solve_both<'o>(
        &mut self,
        operator: &'o Operator,
        load: &Load,
        order: usize,
    ) -> Result<(Solved, Option<(Factorization<'o>, Factored<'o>)>)> {
        if self.body.model.settings.tolerance.is_none() {
            let only = solve_up_to(operator, load, u8::MAX, Refinement::IfNeeded)?;
            self.count(&only);
            return Ok((only.1, None));
        }
        let fine = || solve_up_to(operator, load, u8::MAX, Refinement::Always);
        let coarse = || solve_up_to(operator, load, (order - ORDER_GAP) as u8, Refinement::Always);
        let side_by_side = operator.space().size() <= SIDE_BY_SIDE && rayon::current_num_threads() > 1;
        let (fine, coarse) = if side_by_side { rayon::join(fine, coarse) } else { (Ok(fine()?), coarse()) };
        let (fine, coarse) = (fine?, coarse?);
        self.count(&fine);
        if !side_by_side {
            self.count(&coarse);
        }
        Ok((fine.1, Some((fine.0, coarse))))
    }

    fn attempt(&mut self, discretization: Discretization) -> Result<Attempt> {
        let (body, monitor, quadrature) = (self.body, self.monitor, self.quadrature.clone());
        let clock = Instant::now();
        let (operator, load) = Operator::new(&body.model, &discretization.space, &quadrature, &monitor.cancellation)?;
        self.stopwatch.count(Timings { assembly: clock.elapsed().as_secs_f64(), solve: 0.0 });
        let (solved, kept) = self.solve_both(&operator, &load, discretization.order)?;
        if !solved.energy.is_finite() {
            return Err(Error::Failed("the energy overflows; choose units that bring the data nearer to 1".into()));
        }
        let (quantities, apexes) = pufem_goals::evaluate(Solves {
            body,
            discretization: &discretization,
            quadrature: &quadrature,
            operator: &operator,
            load: &load,
            fine: &solved,
            coarse: kept.as_ref().map(|(fine, (coarse, solved))| Coarse { solved, factorizations: [fine, coarse] }),
        })?;
        let free_parts = operator.free_parts().to_vec();
        drop(kept);
        drop(operator);
        Ok(Attempt { answer: Answer { discretization, solved, free_parts, quadrature, apexes }, quantities })
    }

    /// The best solve, and for each target why the work on it ended; no targets if there is no tolerance.
    fn best_attempt(&mut self) -> Result<(Attempt, Vec<(Target, Stop)>)> {
        let Body { model, mesh, geometric_order, .. } = self.body;
        let Some(tolerance) = model.settings.tolerance else {
            let order = model.settings.order.unwrap_or(*geometric_order);
            return Ok((self.solve(mesh.clone(), order, None)?, Vec::new()));
        };
        let is_required = model.settings.stress_tolerance.is_some();
        let for_stress = model.settings.stress_target().map(|tolerance| Target { tolerance, is_required });
        let controller = Controller {
            targets: [Target { tolerance, is_required: true }].into_iter().chain(for_stress).collect(),
            components: model.form().components(),
            order_gap: ORDER_GAP,
            spares_mesh: !self.body.has_own_mesh(),
            smallest_cell: SMALLEST_CELL * model.frame.size,
        };
        let is_coarsest = self.body.has_own_mesh() && !model.settings.is_size_given;
        let order = model.settings.order.unwrap_or_else(|| controller.first_order(mesh, is_coarsest));
        let order = order.max(ORDER_GAP + 1).max(*geometric_order);
        let Outcome { trial, stops, seconds } = controller.run(self, mesh.clone(), order)?;
        self.stopwatch.count_meshing(seconds);
        Ok((trial, controller.targets.into_iter().zip(stops).collect()))
    }

    /// Solves once, or as often as the tolerance needs, and writes the report.
    pub fn finish(mut self) -> Result<(Report, Answer)> {
        let (attempt, stops) = self.best_attempt()?;
        let mut report = Report::default();
        report.dofs = attempt.unknowns();
        report.order = attempt.order();
        report.converged = stops.iter().all(|(target, stop)| *stop == Stop::Reached || !target.is_required);
        report.error_estimate = (!stops.is_empty()).then(|| attempt.estimate(TOLERANCE).error);
        report.stress_error_estimate = stops.get(STRESS_TOLERANCE).map(|_| attempt.estimate(STRESS_TOLERANCE).error);
        report.warnings = [&self.body.warnings[..], &attempt.answer.discretization.warnings].concat();
        for ((target, stop), name) in stops.iter().zip(["tolerance", "stress tolerance"]) {
            let missed = |why| format!("the {name} {:e} was not reached: {why}", target.tolerance);
            report.warnings.extend(shortfall(stop).map(missed));
        }
        for quantity in &attempt.quantities {
            quantity.report(self.body, &attempt.answer, &mut report)?;
        }
        if stops.is_empty() {
            report.warnings.extend(locking::warning(self.body, report.order)?);
        }
        report.seconds = self.stopwatch.read();
        Ok((report, attempt.answer))
    }
}

/// Why a target was missed, and the cure.
fn shortfall(stop: &Stop) -> Option<String> {
    Some(match stop {
        Stop::Reached => return None,
        Stop::RoundOff => "round-off allows no more; ask for less".into(),
        Stop::Unknowns(limit) => {
            format!("the limit of {limit} unknowns was reached; ask for less, or simplify the part")
        }
        Stop::Solves(limit) => format!("the limit of {limit} solves was reached; start from a finer mesh"),
        Stop::Stalled => "refinement no longer helps; look for data that are rough or infinite somewhere".into(),
        Stop::Failed(error) => format!("a finer solve failed ({error})"),
    })
}

impl Solver for Run<'_> {
    type Trial = Attempt;

    fn solve(&mut self, mesh: Arc<Mesh>, order: usize, best: Option<&Attempt>) -> Result<Attempt> {
        self.monitor.cancellation.check()?;
        let discretization = self.stopwatch.meshing(|| self.discretizer.discretize(mesh, order))?;
        let dofs = discretization.space.size();
        if best.is_none() && dofs > LONG_SOLVE {
            pufem_goals::check_probes(&self.body.model, discretization.space.domain())?;
        }
        self.monitor.announce(Progress { dofs, order, estimate: best.map(|best| best.estimate(TOLERANCE).error) });
        self.attempt(discretization)
    }
}

/// Rules a hundred times more accurate than the tolerance, within what is cheap and what is possible.
fn quadrature(model: &Model) -> Result<Quadrature> {
    // A stress converges like the root of the energy, but feels the rule's error in full.
    let finest =
        model.settings.tolerance.map(|wanted| wanted.min(model.settings.stress_tolerance.unwrap_or(1.0) / 10.0));
    let accuracy = finest.map_or(QUADRATURE_TOLERANCE, |wanted| (1e-2 * wanted).clamp(1e-15, 1e-7));
    let triangle = model.settings.rule_degree.map(pufem_quad::dunavant).transpose()?;
    Ok(Quadrature { triangle, ..Quadrature::for_model(model, accuracy) })
}

/// Makes a body and solves it. The report's times include the making.
pub fn solve(make_body: impl FnOnce() -> Result<Body>, monitor: &Monitor) -> Result<Solution> {
    let mut stopwatch = Stopwatch::start();
    let body = stopwatch.meshing(make_body)?;
    let quadrature = quadrature(&body.model)?;
    let (report, answer) =
        Run { body: &body, discretizer: &mut Discretizer::new(&body), quadrature, monitor, stopwatch }.finish()?;
    Ok(Solution { report, body, answer })
}
