//! Internal to pufem: crack growth. Its items may change in any release.
//!
//! `solves` gives K at the tips of some cracks, and `sampling` makes a sample of that. A `leg` interpolates its samples
//! and has `march` integrate the `drive` between them, `control` spaces them, and `landing` ends a tip at what
//! `obstacles` finds ahead of it. `life` puts these together, and this file picks the solves that the user sees.

mod control;
mod cracks;
mod drive;
mod files;
mod fit;
mod history;
mod landing;
mod law;
mod leg;
mod life;
mod march;
mod obstacles;
mod polyline;
mod rainflow;
mod sampling;
mod solves;

pub use history::{History, Step, Stop, TipGrowth};

use cracks::Cracks;
use drive::Drive;
use leg::Estimate;
use life::{Kept, Life};
use pufem_error::{Error, Result, refuse};
use pufem_input::{Growth, Loading, Problem};
use pufem_mesh::Point;
use pufem_run::{Monitor, Solution};
use std::collections::BTreeSet;
use std::sync::Arc;

const DEFAULT_TOLERANCE: f64 = 1e-3;
/// The growth gives up after this many solves that the user did not count on.
const MOST_SOLVES: usize = 5000;
/// How often the growth is made again to reach its tolerance, and the most by which each time aims lower.
const MOST_REPEATS: usize = 2;
const MOST_TIGHTENING: f64 = 6.0;
/// The error of a pass is taken to fall with its aim, but for this factor.
const SAFETY: f64 = 3.0;
/// Where the problem sets the steps or the solves, an error is worth a warning above this many times the tolerance.
const POOR: f64 = 3.0;
/// Below this many repeats of a spectrum, the order of its cycles changes the life by over 5%.
const FEW_BLOCKS: f64 = 20.0;
/// The reported paths follow the smooth ones to this share of the tolerance.
const DRAWN: f64 = 0.1;
/// A tip within this share of an increment has made it, unless it is as near to an obstacle.
const MADE: f64 = 1e-2;
const EXACTLY: f64 = 1e-6;

/// The end of an earlier pass.
struct Pass {
    aim: f64,
    cracks: Cracks,
    cycles: f64,
}

/// Cracks that grow, one step at a time.
pub struct Grower<'a> {
    problem: &'a Problem,
    growth: &'a Growth,
    /// The tolerance of this pass, and the number of passes before it.
    aim: f64,
    passes: usize,
    earlier: Option<Pass>,
    drive: Arc<Drive>,
    life: Life<'a>,
    history: History,
    /// For each step, its number among the solves that were kept.
    solves_of_steps: Vec<usize>,
    solves: usize,
    /// By front: its advance at the last step, and its places at the steps after the first.
    marks: Vec<(f64, Vec<Point>)>,
    outside_table: BTreeSet<&'static str>,
}

impl<'a> Grower<'a> {
    /// Refuses a problem that does not say how to grow, or whose spectrum cannot be read.
    pub fn new(problem: &'a Problem) -> Result<Self> {
        let Some(growth) = &problem.growth else {
            refuse!(
                "growth: it is missing; give an elastic problem with \"cracks\" a law, such as \"growth\": \
                 {{\"paris\": {{\"c\": 1e-11, \"m\": 3}}}}"
            );
        };
        let tolerance = growth.tolerance.unwrap_or(DEFAULT_TOLERANCE);
        Self::pass(problem, growth, Arc::new(Drive::new(growth, tolerance)?), tolerance, 0)
    }

    fn pass(problem: &'a Problem, growth: &'a Growth, drive: Arc<Drive>, aim: f64, passes: usize) -> Result<Self> {
        let mut life = Life::new(problem, growth, drive.clone(), aim)?;
        life.foresees_arrest = passes == 0;
        let paths = life.cracks().paths(|_, _| Vec::new());
        let history = History { paths, cycles: growth.law.as_ref().map(|_| 0.0), ..History::default() };
        let outside_table = BTreeSet::new();
        Ok(Self {
            problem,
            growth,
            aim,
            passes,
            earlier: None,
            drive,
            life,
            history,
            solves_of_steps: Vec::new(),
            solves: 0,
            marks: Vec::new(),
            outside_table,
        })
    }

    /// The most steps that the history will have, if the problem sets that.
    pub fn most_steps(&self) -> Option<usize> {
        self.growth.steps.map(|steps| steps + 1)
    }

    /// The finished steps. A step that fails leaves them as they were.
    pub fn history(&self) -> &History {
        &self.history
    }

    /// Solves for the cracks as given, and on later calls advances them first. Call it until the history has
    /// stopped. An advance that ends at an obstacle leaves no K to find, and has no solution.
    ///
    /// If the end shows that the tolerance was missed, the history starts again from its first step, with shorter ones.
    pub fn step(&mut self, monitor: &Monitor) -> Result<Option<Solution>> {
        if self.history.stopped.is_some() {
            return Ok(None);
        }
        let solution = self.next_step(monitor)?;
        let Some(aim) = self.tighter_aim() else { return Ok(solution) };
        let mut again = Self::pass(self.problem, self.growth, self.drive.clone(), aim, self.passes + 1)?;
        again.earlier = Some(Pass { aim: self.aim, cracks: self.life.cracks(), cycles: self.life.cycles().0 });
        let solution = again.next_step(monitor)?;
        *self = again;
        Ok(solution)
    }

    /// The aim of another pass, if one is due. An error in a path can grow along it, which only the end shows.
    fn tighter_aim(&self) -> Option<f64> {
        let History { stopped, cycles_error_estimate, path_error_estimate, .. } = self.history;
        let error = cycles_error_estimate.unwrap_or(0.0).max(path_error_estimate.unwrap_or(0.0));
        let excess = error / self.growth.tolerance.unwrap_or(DEFAULT_TOLERANCE);
        // Shorter steps of the program's own would end elsewhere.
        let is_repeatable = stopped.is_some_and(|stop| stop != Stop::Steps || self.growth.increment.is_some());
        let may_repeat = is_repeatable && self.is_in_charge() && self.passes < MOST_REPEATS;
        (excess > 1.0 && may_repeat).then(|| self.aim / (2.0 * excess).min(MOST_TIGHTENING))
    }

    /// Whether the tolerance is to be reached, and nothing in the problem stands in its way.
    fn is_in_charge(&self) -> bool {
        self.growth.seeks_tolerance() && self.life.rules_its_solves()
    }

    fn next_step(&mut self, monitor: &Monitor) -> Result<Option<Solution>> {
        while self.history.stopped.is_none() {
            if self.solves >= MOST_SOLVES + 2 * self.growth.steps.unwrap_or(0) {
                let cure = "loosen growth.tolerance, or stop earlier with growth.length";
                return Err(Error::Failed(format!("{} solves did not reach the end; {cure}", self.solves)));
            }
            let increment = self.growth.increment.unwrap_or(f64::INFINITY);
            let limits: Vec<f64> = self.marks.iter().map(|mark| mark.0 + increment).collect();
            for front in self.life.land(&limits) {
                self.marks[front].1.push(self.life.cracks().fronts[front].end().at);
            }
            if self.life.stopped.is_some() {
                self.update(self.life.stopped);
                break;
            }
            let kept = self.life.advance(&limits, self.allowed(), monitor)?;
            self.solves += 1;
            let Kept { observed, .. } = &kept;
            self.outside_table.extend(observed.intensities.iter().flat_map(|own| self.drive.outside_table(own.0)));
            let has_made = |(tip, &front): (usize, &usize)| {
                let slack = (MADE * increment).min(MADE * observed.sample.gaps[tip]).max(EXACTLY * increment);
                observed.sample.state.tips[tip].advance >= limits[front] - slack
            };
            let is_step = self.growth.increment.is_none()
                || self.history.steps.is_empty()
                || self.life.stopped.is_some()
                || observed.fronts.iter().enumerate().any(has_made);
            if is_step {
                self.record(&kept);
                return Ok(Some(kept.solved.solution));
            }
        }
        Ok(None)
    }

    /// The advance that is left before all steps of the user's increment are made.
    fn allowed(&self) -> f64 {
        let (Some(steps), Some(increment)) = (self.growth.steps, self.growth.increment) else { return f64::INFINITY };
        let cracks = self.life.cracks();
        let since = cracks.fronts.iter().zip(&self.marks).map(|(front, mark)| front.end().advance - mark.0);
        (steps + 1 - self.history.steps.len().max(1)) as f64 * increment - since.fold(0.0, f64::max)
    }

    fn record(&mut self, Kept { solved, observed }: &Kept) {
        let report = solved.solution.report.clone();
        if self.history.steps.is_empty() {
            self.history.outline = pufem_view::View::of(&solved.solution).outline();
            self.marks = vec![(0.0, Vec::new()); observed.fronts.len()];
        }
        let mut growth = Vec::new();
        for (tip, (&front, &(k, length))) in observed.fronts.iter().zip(&observed.intensities).enumerate() {
            let (advance, reading) = (observed.sample.state.tips[tip].advance, &observed.readings[tip]);
            if advance > self.marks[front].0 {
                self.marks[front].0 = advance;
                self.marks[front].1.push(reading.at);
            }
            let rate = self.growth.law.as_ref().map(|_| self.drive.speed(k, length));
            let (k_max, delta_k) = (self.drive.peak(k), self.drive.range(k));
            growth.push(TipGrowth { tip: reading.index, first_tip: front, advance, length, k_max, delta_k, rate });
        }
        growth.sort_by_key(|own| own.tip);
        let k_equivalent = report.tips.iter().map(solves::equivalent_k).collect();
        self.history.steps.push(Step { report, cycles: None, k_equivalent, growth });
        self.solves_of_steps.push(self.solves - 1);
        let is_last = self.most_steps() == Some(self.history.steps.len());
        self.update(self.life.stopped.or(is_last.then_some(Stop::Steps)));
    }

    /// Brings all but the steps' solves up to date.
    fn update(&mut self, stopped: Option<Stop>) {
        let tolerance = self.growth.tolerance.unwrap_or(DEFAULT_TOLERANCE);
        let cracks = self.life.cracks();
        let longest = cracks.longest_advance();
        let (cycles, Estimate { made, grown: mut errors }) = self.life.cycles();
        // The distance from a coarser pass shows how much errors really grow.
        if let (Some(earlier), Some(_)) = (&self.earlier, stopped) {
            let share = (SAFETY * self.aim / earlier.aim).min(1.0);
            errors.cycles = errors.cycles.min((share * (cycles - earlier.cycles).abs()).max(made.cycles));
            errors.path = errors.path.min((share * cracks.distance(&earlier.cracks)).max(made.path));
        }
        let has_life = self.growth.law.is_some();
        let is_arrested = stopped == Some(Stop::Arrest);
        let relative = |error: f64, whole: f64| if error == 0.0 { 0.0 } else { (error / whole).min(1.0) };

        let history = &mut self.history;
        history.stopped = stopped;
        history.cycles = has_life.then_some(if is_arrested { f64::INFINITY } else { cycles });
        history.cycles_error_estimate = (has_life && !is_arrested).then(|| relative(errors.cycles, cycles));
        history.path_error_estimate = Some(relative(errors.path, longest));
        if !matches!(self.growth.loading, Loading::Ratio(_)) {
            history.blocks = history.cycles.map(|cycles| cycles / self.drive.block_length);
        }
        let at_solves = self.life.cycles_at_solves();
        for (step, &solve) in history.steps.iter_mut().zip(&self.solves_of_steps) {
            step.cycles = has_life.then_some(at_solves[solve]);
        }
        if let (true, [_, .., last]) = (is_arrested, &mut history.steps[..]) {
            last.cycles = history.cycles;
        }
        history.paths = cracks.paths(|index, front| {
            if front.path.len() < 2 {
                return Vec::new();
            }
            if self.growth.increment.is_none() {
                return polyline::thinned(&front.path, DRAWN * tolerance * longest);
            }
            // The last solve is only near the place of an event.
            let mut points = self.marks[index].1.clone();
            if let (Some(Stop::Toughness | Stop::Arrest | Stop::Length), true, Some(last)) =
                (stopped, front.is_active, points.last_mut())
            {
                *last = front.end().at;
            }
            points
        });
        self.judge(tolerance);
    }

    /// Sets the warnings, and whether the tolerance was reached.
    fn judge(&mut self, tolerance: f64) {
        let is_strict = self.is_in_charge() || self.growth.tolerance.is_some();
        let poor = if is_strict { tolerance } else { POOR * tolerance };
        let history = &mut self.history;
        history.warnings = self.outside_table.iter().map(|how| format!("growth.table: {how}")).collect();
        if history.steps.first().is_some_and(|first| first.growth.len() < first.report.tips.len()) {
            history
                .warnings
                .push("growth: a tip where a roller ends does not grow; if it is a crack's, model both halves".into());
        }
        history.converged = history.steps.iter().all(|step| step.report.converged);
        if history.stopped.is_none() {
            return;
        }
        if let Some(blocks) = history.blocks.filter(|&blocks| 0.0 < blocks && blocks < FEW_BLOCKS) {
            history.warnings.push(format!(
                "growth.spectrum: the life is only {blocks:.2} blocks, and may be off by up to one, for each cycle \
                 counts as spread evenly over its block"
            ));
        }
        let cure = if !self.growth.seeks_tolerance() && self.life.rules_its_solves() {
            "give growth.tolerance, or leave out the increment"
        } else if self.life.rules_its_solves() {
            "the growth is very sensitive; compare it with that for another growth.tolerance"
        } else {
            "the problem's order or tolerance may limit it; leave them out, and give growth.tolerance"
        };
        for (name, estimate) in [("life", history.cycles_error_estimate), ("path", history.path_error_estimate)] {
            if let Some(estimate) = estimate.filter(|&estimate| estimate > poor) {
                history.warnings.push(format!(
                    "growth: the {name} has an estimated error of {estimate:.1e}, above the tolerance {tolerance:e}; {cure}"
                ));
                history.converged &= self.growth.tolerance.is_none();
            }
        }
    }
}
