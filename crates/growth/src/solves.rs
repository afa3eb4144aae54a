//! A solve of the cracked body, and what it says of each tip.

use crate::drive::{Drive, Intensity};
use crate::polyline;
use nalgebra::Vector3;
use pufem_error::{Error, Result};
use pufem_goals::{ORDER_GAP, Report, Tip};
use pufem_input::{Case, Crack, Growth, Problem};
use pufem_mesh::{Point, Side};
use pufem_model::{Body, Method, Settings, wording};
use pufem_run::{Monitor, Solution};
use std::f64::consts::PI;

/// A solve's estimate is the error of the solution two orders below its own, whose error is at least this many times
/// smaller.
const GAIN: f64 = 20.0;
/// The loosest tolerance of a solve. Beyond it the lower order says too little of the higher.
const LOOSEST: f64 = 2e-2;
const TIGHTEST: f64 = 1e-9;
/// The cracks as given are solved for at least this well, for their K is often quoted.
const FIRST_TOLERANCE: f64 = 1e-4;
/// Kinks up to this many times a segment's largest turn are left unenriched.
const SMOOTH_KINKS: f64 = 1.5;
/// A tip is unloaded when G times the body's size is below this share of the energy.
const UNLOADED: f64 = 1e-12;
/// A tip is closed when K1 is below minus this share of |K2|. Pure sliding, whose K1 is noise, still grows.
const CLOSED: f64 = 0.1;

/// sqrt(2 pi r) times the hoop stress at an angle from a tip's axis.
fn hoop(k1: f64, k2: f64, angle: f64) -> f64 {
    let (sine, cosine) = (angle / 2.0).sin_cos();
    cosine * cosine * (k1 * cosine - 3.0 * k2 * sine)
}

/// The angle of the largest hoop stress, by Erdogan and Sih; none at a closed tip.
fn kink(k1: f64, k2: f64) -> Option<f64> {
    (k1 >= -CLOSED * k2.abs()).then(|| -2.0 * (2.0 * k2).atan2(k1 + k1.hypot(8f64.sqrt() * k2)))
}

/// The equivalent K: K1 in pure opening, and zero at a closed tip.
pub(crate) fn equivalent_k(tip: &Tip) -> f64 {
    kink(tip.k1, tip.k2).map_or(0.0, |angle| hoop(tip.k1, tip.k2, angle))
}

/// A tip of a solve.
#[derive(Clone, Copy)]
pub(crate) struct Reading {
    /// Its index among the report's tips.
    pub index: usize,
    pub at: Point,
    /// The direction of its axis 1.
    pub heading: f64,
    /// The side of a subcell that leaves it along a face.
    pub face: Side,
    k1: Intensity,
    k2: Intensity,
    t_stress: Intensity,
}

/// What drives a tip at the load that opens it most.
#[derive(Clone, Copy, Default)]
pub(crate) struct Opening {
    /// The angle by which it turns.
    pub kink: f64,
    /// The hoop stress in that direction, as a K. It passes smoothly through zero as the tip closes.
    pub k: Intensity,
    pub k2: f64,
    pub t_stress: f64,
}

impl Reading {
    pub fn opening(&self, drive: &Drive) -> Opening {
        let at = |factor: f64| {
            let (k1, k2) = (self.k1.at(factor), self.k2.at(factor));
            let kink = kink(k1, k2).unwrap_or(0.0);
            let steady = hoop(self.k1.steady, self.k2.steady, kink);
            let cyclic = hoop(self.k1.cyclic, self.k2.cyclic, kink);
            let opening = Opening { kink, k: Intensity { steady, cyclic }, k2, t_stress: self.t_stress.at(factor) };
            (opening.k.at(factor), opening)
        };
        let [low, high] = drive.extremes.map(at);
        if low.0 > high.0 { low.1 } else { high.1 }
    }

    /// The same for a tip that goes straight on.
    pub fn straight_on(&self) -> Opening {
        Opening { k: self.k1, ..Opening::default() }
    }
}

/// A solve with all the loads as they are given.
pub(crate) struct Solved {
    pub solution: Solution,
    pub tips: Vec<Reading>,
    /// The relative error of K.
    pub noise: f64,
}

/// Solves a problem for its cracks as they grow.
pub(crate) struct Solver<'a> {
    problem: &'a Problem,
    /// The load case that cycles.
    case: Option<&'a Case>,
    /// The order that the last solve needed.
    order: Option<usize>,
    is_first: bool,
}

impl<'a> Solver<'a> {
    pub fn new(problem: &'a Problem) -> Result<Self> {
        let named = |name: &String| {
            let names = || problem.cases.iter().map(|case| case.name.as_str());
            problem.cases.iter().find(|case| case.name == *name).ok_or_else(|| {
                let cure = pufem_input::nearest(name, names())
                    .map_or("add it to \"cases\"".into(), |nearest| format!("did you mean {nearest:?}?"));
                Error::Input(format!("growth.case: there is no case {name:?}; {cure}"))
            })
        };
        let case = problem.growth.as_ref().and_then(|growth| growth.case.as_ref()).map(named).transpose()?;
        Ok(Self { problem, case, order: None, is_first: true })
    }

    /// Whether the problem leaves the accuracy of its solves to the growth.
    pub fn is_free(&self) -> bool {
        let Problem { tolerance, stress_tolerance, discretization, growth, .. } = self.problem;
        // With an increment a mesh file is solved as it stands, as by `pufem solve`.
        let asks = growth.as_ref().is_some_and(Growth::seeks_tolerance);
        let is_open = discretization.order.is_none() && discretization.method == pufem_input::Method::Fem;
        tolerance.or(*stress_tolerance).is_none()
            && (pufem_body::tolerance_or(self.problem, LOOSEST).is_some() || (is_open && asks))
    }

    fn body(&self, problem: &Problem) -> Result<Body> {
        let mut body = pufem_body::build(problem)?;
        let has_own_mesh = body.has_own_mesh();
        let mut settings = body.model.settings.clone();
        settings.finds_peaks = false;
        if self.is_free() && !self.is_first {
            settings.covers_only_k = true;
            settings.order = self.order;
        }
        // One solve at the user's order still gets an estimate from a lower order, where there is one.
        let has_lower =
            settings.method == Method::FiniteElements && settings.order.is_some_and(|order| order > ORDER_GAP);
        if settings.tolerance.is_none() && has_lower && !self.is_first {
            settings.tolerance = Some(f64::MAX);
            settings.covers_only_k = true;
        }
        // A cell that is cut across a kink could not follow it.
        if has_own_mesh && !self.is_first {
            settings.smooth_kink = SMOOTH_KINKS * polyline::LARGEST_TURN;
        }
        // K depends on all of a heat problem's error.
        for heat in &mut body.heats {
            heat.model.settings = Settings { covers_only_k: false, ..settings.clone() };
        }
        let cases = body.cases.iter_mut().map(|case| &mut case.model);
        for model in cases.chain(body.envelope.as_deref_mut()).chain([&mut body.model]) {
            model.settings = settings.clone();
        }
        Ok(body)
    }

    /// Solves for some cracks, with a relative error in K of `wanted` if the problem leaves that open.
    pub fn solve(&mut self, cracks: Vec<Crack>, wanted: f64, monitor: &Monitor) -> Result<Solved> {
        let loosest = if self.is_first { FIRST_TOLERANCE } else { LOOSEST };
        let own = self.is_free().then_some((GAIN * wanted).clamp(TIGHTEST, loosest));
        let exact = if self.is_first { self.problem.exact.clone() } else { Vec::new() };
        let cases = self.case.into_iter().cloned().collect();
        let problem =
            Problem { cracks, cases, tolerance: own.or(self.problem.tolerance), exact, ..self.problem.clone() };
        let (mut solution, part) = self.solve_parts(problem, monitor)?;
        if !self.is_first {
            forget_typing_slips(&mut solution);
        }
        let report = &solution.report;
        let noise = match &part {
            Part::None => noise(report),
            Part::Steady(other) | Part::Cyclic(other) => noise(report).max(noise(other)),
        };
        if let (Some(tolerance), Some(estimate), false) = (own, report.error_estimate, self.is_first) {
            let lower = usize::from(estimate < 0.2 * tolerance);
            self.order = Some((report.order - lower).max(ORDER_GAP + 2));
        }
        self.is_first = false;
        Ok(Solved { tips: readings(&solution, &part), noise, solution })
    }

    /// The solution for all loads, and the results for a part of them.
    fn solve_parts(&self, mut problem: Problem, monitor: &Monitor) -> Result<(Solution, Part)> {
        let mut solution = pufem_run::solve(|| self.body(&problem), monitor)?;
        if let Some((_, mut sum)) = solution.cases.pop() {
            sum.report.converged &= solution.report.converged;
            sum.heats = solution.heats;
            return Ok((sum, Part::Steady(solution.report)));
        }
        let regions = problem.regions.iter_mut().map(|region| &mut region.initial_stress);
        let residual: usize = regions.chain([&mut problem.initial_stress]).map(|own| std::mem::take(own).len()).sum();
        if residual == 0 {
            return Ok((solution, Part::None));
        }
        problem.exact.clear();
        let cyclic = pufem_run::solve(|| self.body(&problem), monitor)?.report;
        solution.report.converged &= cyclic.converged;
        Ok((solution, Part::Cyclic(cyclic)))
    }
}

/// The results for the loads that are steady, or for those that cycle; none if all cycle.
enum Part {
    None,
    Steady(Report),
    Cyclic(Report),
}

/// The relative error of a solve's K. Without an estimate, each order usually gives one more digit.
fn noise(report: &Report) -> f64 {
    report.error_estimate.map_or(0.1_f64.powi(report.order as i32), |estimate| estimate / GAIN)
}

/// Takes back the warnings that a tip may have been meant to reach what it is near: it has grown there.
fn forget_typing_slips(Solution { report, body, answer, .. }: &mut Solution) {
    let points = answer.discretization.singular_points.iter();
    let slips: Vec<_> =
        points.map(|own| wording::tip_falls_short(&body.model.frame, own.corner.at, own.clearance)).collect();
    report.warnings.retain(|warning| !slips.contains(warning));
}

/// The tips of a solution that have two faces.
fn readings(Solution { report, body, answer, .. }: &Solution, part: &Part) -> Vec<Reading> {
    let frame = &body.model.frame;
    let slits = answer.discretization.singular_points.iter().map(|point| &point.corner);
    let slits: Vec<_> = slits.filter(|corner| pufem_singular::is_slit(corner)).collect();
    let reading = |(index, tip): (usize, &Tip)| {
        let at = Point::from(tip.at);
        let corner = slits.iter().find(|corner| corner.at + frame.origin == at)?;
        let factors = |report: &Report| {
            let tip = report.tips.iter().find(|other| other.at == tip.at)?;
            let is_loaded = tip.g * frame.size > UNLOADED * report.energy.abs();
            Some(if is_loaded { Vector3::new(tip.k1, tip.k2, tip.t_stress) } else { Vector3::zeros() })
        };
        let all = factors(report)?;
        let steady = match part {
            Part::None => Vector3::zeros(),
            Part::Steady(steady) => factors(steady)?,
            Part::Cyclic(cyclic) => all - factors(cyclic)?,
        };
        let [k1, k2, t_stress] = [0, 1, 2].map(|k| Intensity { steady: steady[k], cyclic: all[k] - steady[k] });
        Some(Reading { index, at, heading: corner.wedge.start + PI, face: corner.fan[0], k1, k2, t_stress })
    };
    report.tips.iter().enumerate().filter_map(reading).collect()
}
