//! Internal to pufem: from a body to its solution and its report. Its items may change in any release.
//!
//! One solve is: discretize, factorise, solve for each loading, and evaluate the quantities. With a tolerance, the
//! controller repeats that.

mod attempt;
mod loadings;
mod locking;
mod monitor;
mod stopwatch;

pub use monitor::{Monitor, Progress};
pub use stopwatch::Stopwatch;

use attempt::{Attempt, Attempts};
use loadings::Outcome;
use pufem_adapt::{Controller, Solver, Stop, Target};
use pufem_assembly::{Operator, Quadrature};
use pufem_discretize::{Discretize, Discretizer, SMALLEST_CELL};
use pufem_error::{Cancellation, Result};
use pufem_goals::{Answer, ORDER_GAP, Report, STRESS_TOLERANCE, TOLERANCE};
use pufem_model::{Body, Model};

/// The accuracy of the integrals in a single solve.
pub const QUADRATURE_TOLERANCE: f64 = 1e-13;

/// A solved problem.
pub struct Solution {
    /// The numbers.
    pub report: Report,
    /// The problem.
    pub body: Body,
    /// The space and the field.
    pub answer: Answer,
    /// Each load case, by its name.
    pub cases: Vec<(String, Solution)>,
    /// Each heat problem, by its key.
    pub heats: Vec<(String, Solution)>,
}

impl Solution {
    /// The lower triangle of the matrix of the free unknowns.
    pub fn matrix(&self) -> Result<pufem_solve::Matrix> {
        let Answer { discretization, quadrature, .. } = &self.answer;
        Operator::new(&self.body.model, &discretization.space, quadrature, &Cancellation::default())?.0.matrix()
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

impl Attempts<'_, '_> {
    /// The best solve, and for each target why the work on it ended; no targets if there is no tolerance.
    fn best_attempt(&mut self) -> Result<(Attempt, Vec<(Target, Stop)>)> {
        let Body { model, mesh, geometric_order, .. } = self.run.body;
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
            spares_mesh: !self.run.body.has_own_mesh(),
            smallest_cell: SMALLEST_CELL * model.frame.size,
        };
        let is_coarsest = self.run.body.has_own_mesh() && !model.settings.is_size_given;
        let order = model.settings.order.unwrap_or_else(|| controller.first_order(mesh, is_coarsest));
        let order = order.max(ORDER_GAP + 1).max(*geometric_order);
        let pufem_adapt::Outcome { trial, stops, seconds } = controller.run(self, mesh.clone(), order)?;
        self.run.stopwatch.count_meshing(seconds);
        Ok((trial, controller.targets.into_iter().zip(stops).collect()))
    }
}

/// The report of one outcome of the best attempt, but for its times and its heat problem.
fn report(attempt: &Attempt, outcome: &Outcome, stops: &[(Target, Stop)]) -> Result<Report> {
    let (Outcome { body, answer, quantities, .. }, part) = (outcome, attempt.part(outcome));
    let mut report = Report::default();
    report.dofs = answer.discretization.space.size();
    report.order = answer.discretization.order;
    report.converged = true;
    report.error_estimate = stops.get(TOLERANCE).map(|_| part.error(TOLERANCE));
    report.stress_error_estimate = stops.get(STRESS_TOLERANCE).map(|_| part.error(STRESS_TOLERANCE));
    report.warnings.clone_from(&answer.discretization.warnings);
    for (k, ((target, stop), name)) in stops.iter().zip(["tolerance", "stress tolerance"]).enumerate() {
        if part.error(k) > target.tolerance {
            let missed = |why| format!("the {name} {:e} was not reached: {why}", target.tolerance);
            report.warnings.extend(shortfall(stop).map(missed));
            report.converged &= !target.is_required;
        }
    }
    for quantity in quantities {
        quantity.report(body, answer, &mut report)?;
    }
    if stops.is_empty() {
        report.warnings.extend(locking::warning(body, report.order)?);
    }
    Ok(report)
}

/// Adds what a user who reads only the top of a report must know of a part of it.
fn raise(report: &mut Report, key: &str, part: &Report) {
    report.converged &= part.converged;
    let named = |warning: &String| if warning.starts_with(key) { warning.clone() } else { format!("{key}: {warning}") };
    let new: Vec<String> =
        part.warnings.iter().filter(|warning| !report.warnings.contains(warning)).map(named).collect();
    report.warnings.extend(new);
}

impl Run<'_> {
    /// Solves once, or as often as the tolerance needs, and writes the report.
    pub fn finish(self) -> Result<Solution> {
        let body = self.body;
        let heat_bodies: Vec<Body> = body.heats.iter().map(|heat| body.with_model(heat.model.clone())).collect();
        let mut attempts =
            Attempts { run: self, heat_discretizers: heat_bodies.iter().map(Discretizer::new).collect() };
        let (attempt, stops) = attempts.best_attempt()?;
        let reports = |outcomes: &[Outcome]| -> Result<Vec<Report>> {
            outcomes.iter().map(|outcome| report(&attempt, outcome, &stops)).collect()
        };
        let (mut of_loadings, mut of_heats) = (reports(&attempt.loadings)?, reports(&attempt.heats)?);
        let seconds = attempts.run.stopwatch.read();
        of_loadings.iter_mut().chain(&mut of_heats).for_each(|report| report.seconds = seconds);
        for (report, outcome) in of_loadings.iter_mut().zip(&attempt.loadings) {
            report.warnings.splice(..0, body.warnings.iter().cloned());
            for heating in &outcome.body.model.prestress.heatings {
                raise(report, &body.heats[heating.problem].name, &of_heats[heating.problem]);
                report.thermal = Some(Box::new(of_heats[heating.problem].clone()));
            }
        }
        let solution = |(Outcome { body, answer, .. }, report): (Outcome, Report)| Solution {
            report,
            body,
            answer,
            cases: Vec::new(),
            heats: Vec::new(),
        };
        let mut solutions = attempt.loadings.into_iter().zip(of_loadings).map(solution);
        let mut own = solutions.next().expect("the problem's own loads come first");
        own.cases = body.cases.iter().map(|case| case.name.clone()).zip(solutions).collect();
        let heats = attempt.heats.into_iter().zip(of_heats).map(solution);
        own.heats = body.heats.iter().map(|heat| heat.name.clone()).zip(heats).collect();
        for (name, case) in &own.cases {
            raise(&mut own.report, &format!("cases.{name}"), &case.report);
            own.report.cases.insert(name.clone(), case.report.clone());
        }
        Ok(own)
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
    let enveloping = body.envelope.as_ref().map(|model| body.with_model((**model).clone()));
    let discretizer = &mut Discretizer::new(enveloping.as_ref().unwrap_or(&body));
    Run { body: &body, discretizer, quadrature, monitor, stopwatch }.finish()
}
