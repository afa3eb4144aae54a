//! The growth from one solve to the next.

use crate::Stop;
use crate::control::{Control, Outset, Verdict};
use crate::cracks::Cracks;
use crate::drive::{Drive, Intensity};
use crate::fit::Sample;
use crate::landing::{Approach, Landing};
use crate::leg::{Errors, Estimate, Leg, Rules};
use crate::march::{Crack, State};
use crate::obstacles::Room;
use crate::polyline::Node;
use crate::sampling::{self, Observed, Sampler};
use crate::solves::{Solved, Solver};
use pufem_error::{Error, Result};
use pufem_input::{Growth, Problem};
use pufem_run::Monitor;
use std::sync::Arc;

/// The share of the tolerance that the error of the solves may take.
const SOLVES_SHARE: f64 = 0.3;
/// A direction is more accurate than the K beside it, so without a life it may take this share.
const SOLVES_SHARE_OF_PATH: f64 = 0.5;
/// The most power of K with which a life is taken to fall. Near a threshold it has no bound.
const MOST_SENSITIVITY: f64 = 30.0;
/// How often a solve is made again in a better place, and how often at all, before the last is kept.
const REPLACINGS: usize = 2;
const ATTEMPTS: usize = 8;
/// A tip with less than this share of the largest rate does not shape the start of a leg.
const SLOW: f64 = 0.05;

/// The leg under way.
struct Course {
    leg: Leg,
    control: Control,
    /// At its last sample.
    rooms: Vec<Room>,
}

/// A solve that was kept.
pub(crate) struct Kept {
    pub solved: Solved,
    pub observed: Observed,
}

/// Growing cracks, and the cycles that they have lived.
pub(crate) struct Life<'a> {
    growth: &'a Growth,
    drive: Arc<Drive>,
    tolerance: f64,
    solver: Solver<'a>,
    /// As the leg under way found them.
    cracks: Cracks,
    /// None before the first solve, and after a landing.
    course: Option<Course>,
    /// At each solve that was kept before this leg.
    cycles_before: Vec<f64>,
    /// The cycles and the errors at the start of this leg.
    start: (f64, Estimate),
    /// Whether a tip above the toughness runs on in this leg. If none does at its start, the leg ends where one begins to.
    runs: bool,
    pub stopped: Option<Stop>,
    /// Whether the cycles may be rough where the tips seem about to arrest.
    pub foresees_arrest: bool,
}

impl<'a> Life<'a> {
    pub fn new(problem: &'a Problem, growth: &'a Growth, drive: Arc<Drive>, tolerance: f64) -> Result<Self> {
        Ok(Self {
            growth,
            drive,
            tolerance,
            solver: Solver::new(problem)?,
            cracks: Cracks::new(&problem.cracks),
            course: None,
            cycles_before: Vec::new(),
            start: (0.0, Estimate::default()),
            runs: false,
            stopped: None,
            foresees_arrest: true,
        })
    }

    /// Whether the accuracy of the solves follows the tolerance.
    pub fn rules_its_solves(&self) -> bool {
        self.solver.is_free()
    }

    /// The cracks so far.
    pub fn cracks(&self) -> Cracks {
        self.course.as_ref().map_or_else(|| self.cracks.clone(), |course| self.grown(&course.leg, &[]))
    }

    /// The cracks at the end of a leg, and of some further states.
    fn grown(&self, leg: &Leg, further: &[State]) -> Cracks {
        let mut cracks = self.cracks.clone();
        let states = leg.intervals.iter().flat_map(|interval| &interval.run.states).chain(further);
        let last = further.last().unwrap_or(leg.end());
        for (tip, &front) in leg.fronts.iter().enumerate() {
            let front = &mut cracks.fronts[front];
            if let [only] = &mut front.path[..] {
                only.heading = leg.samples[0].driving[tip].heading;
            }
            for node in states.clone().map(|state| state.tips[tip]) {
                if node.advance > front.end().advance {
                    front.path.push(node);
                }
            }
            front.length = leg.cracks[tip].length(tip, |tip| last.tips[tip].advance);
        }
        cracks
    }

    /// The cycles so far, and the errors of them and of the paths.
    pub fn cycles(&self) -> (f64, Estimate) {
        self.course.as_ref().map_or(self.start, |course| (course.leg.end().cycles, course.leg.errors()))
    }

    /// The cycles at each solve that was kept. The last few still change as later ones improve the polynomials.
    pub fn cycles_at_solves(&self) -> Vec<f64> {
        let of_leg = self.course.iter().flat_map(|Course { leg, .. }| {
            (0..leg.samples.len()).map(|sample| leg.state_after(sample.min(leg.intervals.len())).cycles)
        });
        self.cycles_before.iter().copied().chain(of_leg).collect()
    }

    fn rules(&self) -> Rules<'_> {
        let length = self.growth.length.unwrap_or(f64::INFINITY);
        Rules { drive: &self.drive, through: self.runs, tolerance: self.tolerance, length }
    }

    /// The relative errors that can be aimed at with solves of this error.
    fn aims(&self, noise: f64) -> Errors {
        let floor = if self.solver.is_free() { 0.0 } else { 2.0 * noise };
        let of_life = self.tolerance.max(floor * self.drive.law.exponent());
        Errors {
            cycles: if self.growth.law.is_some() { of_life } else { f64::INFINITY },
            path: self.tolerance.max(floor),
        }
    }

    /// The relative error wanted of K.
    fn wanted_of_k(&self) -> f64 {
        if self.growth.law.is_none() {
            return self.tolerance * if self.growth.seeks_tolerance() { SOLVES_SHARE_OF_PATH } else { 1.0 };
        }
        let last = self.course.as_ref().and_then(|course| course.leg.intervals.last());
        let sensitivity = last.map_or(self.drive.law.exponent(), |last| last.sensitivity.min(MOST_SENSITIVITY));
        SOLVES_SHARE * self.tolerance / sensitivity.max(1.0)
    }

    /// The advance per cycle of each tip at a sample; infinite above the toughness.
    fn rates(&self, observed: &[(Intensity, f64)]) -> Vec<f64> {
        observed.iter().map(|&(k, length)| self.drive.speed(k, length)).collect()
    }

    /// Solves for the cracks as they stand, and starts a leg. `allowed` is the advance left before the growth stops.
    fn start_leg(&mut self, allowed: f64, monitor: &Monitor) -> Result<Kept> {
        let mut cracks = self.cracks.clone();
        let shape = cracks.shape(self.tolerance);
        let solved = self.solver.solve(shape.cracks, self.wanted_of_k(), monitor)?;
        let mut ends = shape.ends;
        let mut is_at_interface = false;
        if cracks.fronts.is_empty() {
            is_at_interface = sampling::find_fronts(&mut cracks, &solved)?;
            ends = cracks.fronts.iter().map(|front| (front.end().at, 0.0)).collect();
        }
        let fronts: Vec<usize> = (0..cracks.fronts.len()).filter(|&front| cracks.fronts[front].is_active).collect();
        let tips = fronts.iter().map(|&front| cracks.fronts[front].end()).collect();
        let state = State { progress: 0.0, cycles: self.start.0, tips };
        let observed = Sampler { drive: &self.drive, fronts: &fronts, leg: None }.observe(&solved, &ends, state)?;

        let Observed { sample, rooms, kinks, .. } = &observed;
        let crack = |(tip, &Room { length, partner, .. }): (usize, &Room)| {
            let advanced = Crack { length: 0.0, partner }.length(tip, |tip| sample.state.tips[tip].advance);
            Crack { length: length - advanced, partner }
        };
        let rates = self.rates(&observed.intensities);
        let rate = rates.iter().copied().fold(0.0, f64::max);
        let leading = || (0..fronts.len()).filter(|&tip| rates[tip] >= SLOW * rate);
        let outset = Outset {
            reach: leading().map(|tip| rooms[tip].reach).fold(f64::INFINITY, f64::min),
            kink: leading().map(|tip| kinks[tip].abs()).fold(0.0, f64::max),
            rate,
            biaxiality: leading().map(|tip| sample.biaxiality[tip].abs()).fold(0.0, f64::max),
            allowed: allowed.min(self.rules().length - cracks.longest_advance()),
        };
        let own_cracks = rooms.iter().enumerate().map(crack).collect();
        let leg = Leg::new(fronts, own_cracks, (**sample).clone(), outset.kink, self.start.1);
        let control = Control::new(self.aims(solved.noise), &outset);
        self.runs |= self.growth.through && rate.is_infinite();
        if rate.is_infinite() && !self.growth.through {
            self.stopped = Some(Stop::Toughness);
        } else if is_at_interface {
            self.stopped = Some(Stop::Interface);
        } else if rate == 0.0 {
            self.stopped = Some(Stop::Arrest);
        }
        (self.cracks, self.course) = (cracks, Some(Course { leg, control, rooms: rooms.clone() }));
        Ok(Kept { solved, observed })
    }

    /// Ends the tips that have all but reached something, and returns their fronts. No front passes its limit.
    pub fn land(&mut self, limits: &[f64]) -> Vec<usize> {
        let Some(Course { leg, control, rooms }) = &self.course else { return Vec::new() };
        let (last, before) = (leg.last_sample(), &leg.samples[leg.samples.len().saturating_sub(2)]);
        let [now, then] = [last, before].map(|sample| intensities(leg, sample));
        let rates = self.rates(&now);
        let approach = |(tip, &front): (usize, &usize)| Approach {
            front,
            node: leg.end().tips[tip],
            room: rooms[tip],
            rate: rates[tip],
            is_speeding_up: self.drive.peak(now[tip].0) > self.drive.peak(then[tip].0),
            turn: (last.driving[tip].heading - before.driving[tip].heading).abs(),
            allowed: limits[front].min(self.rules().length) - leg.end().tips[tip].advance,
        };
        let tips: Vec<Approach> = leg.fronts.iter().enumerate().map(approach).collect();
        let mut cracks = self.cracks();
        let (cycles, errors) = self.cycles();
        // Without a life, the cycles still say how far the other tips would move meanwhile.
        let aim = control.aims.cycles.min(10.0 * control.aims.path);
        let allowed = Errors { cycles: aim * cycles, path: control.aims.path * cracks.longest_advance() };
        let waits = self.growth.toughness.is_some() && !self.growth.through;
        let Some(landing) = Landing::due(&tips, allowed, waits) else { return Vec::new() };
        let landed = landing.apply(&mut cracks);
        let goes_on = self.growth.through && landing.stop != Stop::Interface;
        if goes_on && landing.separates {
            self.stopped = Some(Stop::Separated);
        } else if !goes_on || cracks.fronts.iter().all(|front| !front.is_active) {
            self.stopped = Some(landing.stop);
        }
        self.end_leg(cracks, (cycles + landing.cycles, errors.plus(landing.errors)), false);
        landed
    }

    /// Ends the leg with these cracks, cycles and errors. `runs` says that a tip has just reached the toughness.
    fn end_leg(&mut self, cracks: Cracks, end: (f64, Estimate), runs: bool) {
        self.cycles_before = self.cycles_at_solves();
        self.start = end;
        self.cracks = cracks;
        self.course = None;
        self.runs = runs;
    }

    /// The advance that each tip may make, in equal parts of what is left to its limit.
    fn advances(&self, course: &Course, control: &Control, limits: &[f64]) -> Vec<f64> {
        let Course { leg, rooms, .. } = course;
        let advance = |(tip, &front): (usize, &usize)| {
            let left = limits[front].min(self.rules().length) - leg.end().tips[tip].advance;
            // A limit that the control all but allows is not worth another solve.
            let longest = (if left <= 1.2 * control.advance { left } else { control.advance }).min(rooms[tip].reach);
            let parts = (left / longest * (1.0 - 1e-9)).ceil();
            if parts < 1e3 { left / parts.max(1.0) } else { longest }
        };
        leg.fronts.iter().enumerate().map(advance).collect()
    }

    /// Makes the next solve that is worth keeping. No front passes its limit, and `allowed` is the advance left before
    /// the growth stops. A failure changes nothing.
    pub fn advance(&mut self, limits: &[f64], allowed: f64, monitor: &Monitor) -> Result<Kept> {
        let Some(course) = &self.course else { return self.start_leg(allowed, monitor) };
        let mut control = course.control.clone();
        let mut scout: Option<Arc<Sample>> = None;
        let mut replacings = 0;
        let mut verdict_before = Verdict::Keep;
        let reach = course.rooms.iter().map(|room| room.reach).fold(f64::INFINITY, f64::min);
        control.heads_for_arrest = self.foresees_arrest && {
            let limit = |(room, node): (&Room, &Node)| room.reach.min(allowed).min(self.rules().length - node.advance);
            let farthest: Vec<f64> = course.rooms.iter().zip(&course.leg.end().tips).map(limit).collect();
            course.leg.predict(self.rules(), &farthest, None).event == Some(Stop::Arrest)
        };
        for attempt in 1.. {
            let advances = self.advances(course, &control, limits);
            let predicted = course.leg.predict(self.rules(), &advances, scout.as_ref());
            let Some(state) = predicted.states.last().cloned() else { break };
            let pairs = state.tips.iter().zip(&course.leg.end().tips);
            let is_last = pairs.into_iter().any(|(to, from)| to.advance - from.advance >= allowed * (1.0 - 1e-3));
            let cracks = self.grown(&course.leg, &predicted.states);
            let shape = cracks.shape(control.aims.path);
            let solved = self.solver.solve(shape.cracks, self.wanted_of_k(), monitor)?;
            let sampler = Sampler { drive: &self.drive, fronts: &course.leg.fronts, leg: Some(&course.leg) };
            let observed = sampler.observe(&solved, &shape.ends, state)?;
            let leg = course.leg.with(observed.sample.clone(), self.rules(), is_last);
            let verdict =
                control.judge(&leg, cracks.longest_advance(), reach, is_last, verdict_before == Verdict::Misplaced);
            verdict_before = verdict;
            replacings += usize::from(verdict == Verdict::Misplaced);
            if verdict == Verdict::Keep
                || (verdict == Verdict::Misplaced && replacings > REPLACINGS)
                || attempt == ATTEMPTS
            {
                self.stopped = leg.intervals.last().and_then(|last| last.run.event);
                self.course = Some(Course { leg, control, rooms: observed.rooms.clone() });
                if self.growth.through && self.stopped == Some(Stop::Toughness) {
                    self.stopped = None;
                    self.end_leg(self.cracks(), self.cycles(), true);
                }
                return Ok(Kept { solved, observed });
            }
            scout = Some(observed.sample);
        }
        Err(Error::Failed("no tip can advance, though none has stopped; give growth another tolerance".into()))
    }
}

/// Each tip's K at a sample, and the length of its crack.
fn intensities(leg: &Leg, sample: &Sample) -> Vec<(Intensity, f64)> {
    let of_tip = |(tip, crack): (usize, &Crack)| {
        let length = crack.length(tip, |tip| sample.state.tips[tip].advance);
        (sample.driving[tip].stress.times(length.sqrt()), length)
    };
    leg.cracks.iter().enumerate().map(of_tip).collect()
}
