//! Internal to pufem: crack growth. Its items may change in any release.
//!
//! Growth is a solve, an advance of every tip along its largest hoop stress, and so on.
//!
//! The tips share a clock, on which each moves at the rate K^m. An advance is planned from the rates at its start.
//! Its duration is then found from the rates at both its ends, and what a tip should have moved in that time but did
//! not is added to its next advance. So the life and the tips' shares are of second order in the increment.

mod collision;
mod files;
mod front;
mod law;

use collision::Segment;
use front::Front;
use pufem_error::Result;
use pufem_error::refuse;
use pufem_goals::Report;
use pufem_input::{Growth, Problem};
use pufem_run::{Monitor, Solution};
use serde::Serialize;

/// The default tolerance once a crack has grown. Its path is less accurate than this.
const GROWN_TOLERANCE: f64 = 1e-4;
/// A slow tip waits until it is owed this share of the increment, for shorter segments would need smaller cells.
const LEAST_ADVANCE: f64 = 0.1;
/// Without a Paris law the tips move in proportion to K^2, as their energy release rates do.
const DEFAULT_EXPONENT: f64 = 2.0;
/// Beyond this factor on K in one advance, K^2 is no longer near enough to linear over it.
const STEEP: f64 = 1.6;

/// Why the growth ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Stop {
    /// All the steps were made.
    Steps,
    /// A tip's equivalent K reached the toughness.
    Toughness,
    /// A tip reached the boundary.
    Boundary,
    /// A tip reached another crack, or its own.
    Crack,
    /// Every tip is closed or unloaded.
    Arrest,
    /// A tip reached an interface of materials, where it has no K.
    Interface,
}

/// One solve of a growing crack.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Step {
    /// Its results.
    #[serde(flatten)]
    pub report: Report,
    /// The load cycles up to it, with a Paris law.
    pub cycles: Option<f64>,
    /// The equivalent K of each of its tips.
    pub k_equivalent: Vec<f64>,
}

/// The growth so far. Field names are the JSON keys. It displays as the table that `pufem grow` prints.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct History {
    /// The solves, starting with that of the cracks as given.
    pub steps: Vec<Step>,
    /// Each crack's path, in the direction in which it was given.
    pub paths: Vec<Vec<[f64; 2]>>,
    /// The load cycles up to the stop, with a Paris law.
    pub cycles: Option<f64>,
    /// Why it ended; none while it goes on.
    pub stopped: Option<Stop>,
    /// The boundary, for pictures.
    #[serde(skip)]
    outline: Vec<Vec<[f64; 2]>>,
}

/// Cracks that grow, one solve at a time.
pub struct Grower<'a> {
    problem: &'a Problem,
    settings: &'a Growth,
    history: History,
    /// The tips at the last solve.
    fronts: Vec<Front>,
    barriers: Vec<(Segment, Stop)>,
}

/// An advance of all tips.
struct Plan {
    /// How far each front moves.
    advances: Vec<f64>,
    /// The front that moves by the whole increment.
    leader: usize,
    /// The largest K. Rates are (K / scale)^m, which cannot overflow.
    scale: f64,
}

impl<'a> Grower<'a> {
    /// Refuses a problem that does not say how to grow.
    pub fn new(problem: &'a Problem) -> Result<Self> {
        let Some(settings) = &problem.growth else {
            refuse!(
                "growth: it is missing; give an elastic problem with \"cracks\" a \"growth\": {{\"steps\": 10, \
                 \"increment\": 0.1}}"
            );
        };
        let paths = problem.cracks.iter().map(|crack| crack.path.clone()).collect();
        let history = History { paths, cycles: settings.paris.map(|_| 0.0), ..History::default() };
        Ok(Self { problem, settings, history, fronts: Vec::new(), barriers: Vec::new() })
    }

    /// The most solves that it will make.
    pub fn most_steps(&self) -> usize {
        self.settings.steps + 1
    }

    /// The finished steps. A step that fails leaves them as they were.
    pub fn history(&self) -> &History {
        &self.history
    }

    /// Solves for the cracks as given, and on later calls advances them first. Call it until the history has
    /// stopped. An advance that ends in a collision leaves no K to find, and is not solved.
    pub fn step(&mut self, monitor: &Monitor) -> Result<Option<Solution>> {
        if self.history.stopped.is_some() {
            return Ok(None);
        }
        if self.history.steps.is_empty() {
            return self.start(monitor).map(Some);
        }
        let (plan, mut paths) = (self.plan(), self.history.paths.clone());
        let moving = || self.fronts.iter().zip(&plan.advances).filter(|(_, advance)| **advance > 0.0);
        let mut moves: Vec<Segment> = moving().map(|(front, &by)| [front.at, front.at + front.heading * by]).collect();
        let collision = collision::clip(&mut moves, &self.barriers, &front::segments(&paths));
        moving().zip(&moves).for_each(|((front, _), own)| front.extend(&mut paths, own[1]));
        if let Some((share, stop)) = collision {
            let k = self.fronts[plan.leader].k;
            let cycles = self.cycles_after(&plan, share * self.duration(&plan, [k, k]));
            let guessed = cycles.zip(self.history.cycles).map_or(0.0, |(after, before)| 1.0 - before / after);
            self.history = History { paths, cycles, stopped: Some(stop), ..std::mem::take(&mut self.history) };
            if guessed > 0.05 {
                self.warn(format!(
                    "{:.0}% of the cycles are those of the last advance, which is not solved",
                    100.0 * guessed
                ));
            }
            return Ok(None);
        }
        let solution = pufem_run::solve(|| pufem_body::build(&self.grown(&paths)), monitor)?;
        let mut fronts = front::fronts(&paths, &solution.report, solution.body.model.frame.size);
        let lost = self.lost_tip(&paths, &solution, &fronts)?;

        let find = |old: &Front| fronts.iter().find(|new| new.is_same_end(old)).map_or(old.k, |new| new.k);
        let ks: Vec<[f64; 2]> = self.fronts.iter().map(|old| [old.k, find(old)]).collect();
        let (duration, leading) = (self.duration(&plan, ks[plan.leader]), ks[plan.leader]);
        for ((old, advance), &ks) in self.fronts.iter().zip(&plan.advances).zip(&ks) {
            let owed = old.owed + duration * self.rate(&plan, ks) - advance;
            let most = self.settings.increment / 2.0;
            fronts.iter_mut().filter(|new| new.is_same_end(old)).for_each(|new| new.owed = owed.clamp(-most, most));
        }
        // The life ends within the step, where the first tip reaches the toughness.
        let shares =
            self.settings.toughness.iter().flat_map(|&most| ks.iter().map(move |&k| law::share_until(k, most)));
        let (share, cycles_before) = (shares.fold(1.0, f64::min), self.history.cycles);
        let life = self.cycles_after(&plan, share * self.duration(&plan, [leading[0], law::k_after(leading, share)]));
        self.record(&solution.report, self.cycles_after(&plan, duration), fronts, lost);
        (self.history.paths, self.history.cycles) = (paths, life);
        let change = (leading[1] / leading[0]).max(leading[0] / leading[1]);
        let weight = life.zip(cycles_before).map_or(0.0, |(after, before)| 1.0 - before / after);
        if change > STEEP && change.is_finite() && weight > 0.05 {
            self.warn(format!(
                "K changes {change:.1} times within an advance that holds {:.0}% of the cycles",
                100.0 * weight
            ));
        }
        Ok(Some(solution))
    }

    /// Says on the last step why the life cannot be trusted.
    fn warn(&mut self, cause: String) {
        let warning = format!("growth.increment: {cause}, so the life may be far off; use a smaller increment");
        self.history.steps.last_mut().into_iter().for_each(|step| step.report.warnings.push(warning.clone()));
    }

    fn start(&mut self, monitor: &Monitor) -> Result<Solution> {
        let mut solution = pufem_run::solve(|| pufem_body::build(self.problem), monitor)?;
        let (size, increment) = (solution.body.model.frame.size, self.settings.increment);
        if !(1e-5 * size..=size).contains(&increment) {
            refuse!(
                "growth.increment: {increment} does not suit a body of size {size:.3e}; use 1e-5 to 1 times that size"
            );
        }
        let fronts = front::fronts(&self.history.paths, &solution.report, size);
        let lost = self.lost_tip(&self.history.paths, &solution, &fronts)?;
        if fronts.is_empty() && lost.is_none() {
            refuse!("cracks: none has a tip that could grow; let a path end inside the body");
        }
        if fronts.len() < solution.report.tips.len() {
            let warning = "a slit of the mesh does not grow; to grow it, start a crack at its tip";
            solution.report.warnings.push(warning.into());
        }
        self.barriers = collision::barriers(&solution.body)?;
        self.history.outline = pufem_view::View::of(&solution).outline();
        self.record(&solution.report, self.history.cycles, fronts, lost);
        Ok(solution)
    }

    /// The reason to stop if the end of a path is in the body but has no K.
    fn lost_tip(&self, paths: &[Vec<[f64; 2]>], solution: &Solution, fronts: &[Front]) -> Result<Option<Stop>> {
        let model = &solution.body.model;
        for point in
            solution.answer.discretization.singular_points.iter().filter(|point| pufem_singular::is_slit(&point.corner))
        {
            let Some(end) = front::end_at(paths, (point.corner.at + model.frame.origin).into(), model.frame.size)
            else {
                continue;
            };
            if point.corner.regions.len() > 1 {
                return Ok(Some(Stop::Interface));
            }
            if !fronts.iter().any(|front| front.is_same_end(&end)) {
                let place = model.describe(point.corner.at);
                refuse!("cracks[{}]: its tip at {place} has no K; free its faces, or refine the mesh", end.crack);
            }
        }
        // The solver joins an end to what it all but touches.
        let vanished = self.fronts.iter().any(|old| !fronts.iter().any(|new| new.is_same_end(old)));
        Ok(vanished.then_some(Stop::Boundary))
    }

    fn record(&mut self, report: &Report, cycles: Option<f64>, fronts: Vec<Front>, lost: Option<Stop>) {
        let k_equivalent: Vec<f64> = report.tips.iter().map(law::equivalent_k).collect();
        let breaks = self.settings.toughness.is_some_and(|most| k_equivalent.iter().any(|&k| k >= most));
        self.history.stopped = (breaks.then_some(Stop::Toughness))
            .or(lost)
            .or(fronts.iter().all(|front| front.k == 0.0).then_some(Stop::Arrest))
            .or((self.history.steps.len() == self.settings.steps).then_some(Stop::Steps));
        self.history.steps.push(Step { report: report.clone(), cycles, k_equivalent });
        self.fronts = fronts;
    }

    fn grown(&self, paths: &[Vec<[f64; 2]>]) -> Problem {
        let problem = self.problem;
        let cracks = problem.cracks.iter().zip(paths).map(|(crack, path)| front::along(crack, path)).collect();
        let tolerance = pufem_body::tolerance_or(problem, GROWN_TOLERANCE);
        Problem { cracks, tolerance, exact: Vec::new(), ..problem.clone() }
    }

    fn exponent(&self) -> f64 {
        self.settings.paris.map_or(DEFAULT_EXPONENT, |(_, m)| m)
    }

    fn rate(&self, plan: &Plan, ks: [f64; 2]) -> f64 {
        law::mean_rate(ks.map(|k| k / plan.scale), self.exponent())
    }

    fn plan(&self) -> Plan {
        let (increment, scale) = (self.settings.increment, self.fronts.iter().map(|f| f.k).fold(0.0, f64::max));
        let rate = |front: &Front| (front.k / scale).powf(self.exponent());
        let durations = self.fronts.iter().map(|front| (increment - front.owed) / rate(front)).enumerate();
        let (leader, duration) = durations.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
        let advance = |front: &Front| {
            let due = front.owed + rate(front) * duration;
            if front.k > 0.0 && due >= LEAST_ADVANCE * increment { due } else { 0.0 }
        };
        Plan { advances: self.fronts.iter().map(advance).collect(), leader, scale }
    }

    /// The time that a plan takes when its leader's K goes from one value to another.
    fn duration(&self, plan: &Plan, ks: [f64; 2]) -> f64 {
        (plan.advances[plan.leader] - self.fronts[plan.leader].owed) / self.rate(plan, ks)
    }

    fn cycles_after(&self, plan: &Plan, duration: f64) -> Option<f64> {
        let (c, m) = self.settings.paris?;
        Some(self.history.cycles? + duration / (c.ln() + m * plan.scale.ln()).exp())
    }
}
