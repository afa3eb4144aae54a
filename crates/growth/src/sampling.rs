//! From a solve to a sample of a leg.

use crate::cracks::Cracks;
use crate::drive::{Drive, Intensity};
use crate::fit::Sample;
use crate::leg::Leg;
use crate::march::{Driving, State};
use crate::obstacles::{self, Room};
use crate::polyline::Node;
use crate::solves::{Reading, Solved};
use pufem_error::{Error, Result, refuse};
use pufem_mesh::Point;
use pufem_model::Model;
use std::f64::consts::{FRAC_2_PI, TAU};
use std::sync::Arc;

/// A tip that has kept straight goes on so while K2 is within this many times the error of K, or below the share of K
/// that follows. So a symmetric crack stays exactly straight.
const WITHIN_NOISE: f64 = 1.0;
const LEAST_K2: f64 = 1e-6;
/// The most radians by which the polyline's departure from the path is taken to have turned a tip.
const MOST_CORRECTION: f64 = 0.02;
/// The integral of λ / √r over an interval of unit length, for a slope λ that a new sample raises to 1 at its end.
const BEND_INTEGRAL: f64 = 1.15;
/// Beyond this the interval is too long for the linear theory.
const MOST_FEEDBACK: f64 = 0.6;
/// Tips whose advances and lengths agree to this share may be each other's images.
const SAME: f64 = 1e-6;

/// A solve, by tip of a leg.
pub(crate) struct Observed {
    pub sample: Arc<Sample>,
    pub fronts: Vec<usize>,
    pub readings: Vec<Reading>,
    /// K, and the length of the crack.
    pub intensities: Vec<(Intensity, f64)>,
    pub kinks: Vec<f64>,
    pub rooms: Vec<Room>,
}

/// How far from a typed end a solve may have put it.
fn slack(model: &Model) -> f64 {
    2.0 * Model::TYPED * model.frame.size
}

/// Makes a front of each tip of the first solve, and says whether a crack ends on an interface.
pub(crate) fn find_fronts(cracks: &mut Cracks, solved: &Solved) -> Result<bool> {
    let model = &solved.solution.body.model;
    let mut is_at_interface = false;
    let corners = solved.solution.answer.discretization.singular_points.iter().map(|point| &point.corner);
    for corner in corners.filter(|corner| pufem_singular::is_slit(corner)) {
        let at = corner.at + model.frame.origin;
        if corner.regions.len() > 1 {
            is_at_interface = true;
        } else if solved.tips.iter().all(|tip| tip.at != at) {
            let key = cracks.end_at(at, slack(model)).map_or("growth".into(), |end| format!("cracks[{}]", end.0));
            refuse!("{key}: the tip at {} has no K; free its faces, or refine the mesh", model.describe(corner.at));
        }
    }
    let ends: Vec<_> = solved.tips.iter().map(|tip| cracks.end_at(tip.at, slack(model))).collect();
    solved.tips.iter().zip(ends).for_each(|(tip, end)| cracks.add_front(tip.at, tip.heading, end));
    if let ([], [first, ..]) = (&cracks.fronts[..], &solved.solution.report.tips[..]) {
        let place = model.describe(Point::from(first.at) - model.frame.origin);
        refuse!("growth: the tip at {place} is where a roller ends, and cannot move; model both halves, with a crack");
    }
    if cracks.fronts.is_empty() && !is_at_interface {
        refuse!("cracks: none has a tip that could grow; let a path end inside the body");
    }
    Ok(is_at_interface)
}

pub(crate) struct Sampler<'a> {
    pub drive: &'a Drive,
    pub fronts: &'a [usize],
    /// None at the start of one.
    pub leg: Option<&'a Leg>,
}

impl Sampler<'_> {
    fn reading(solved: &Solved, at: Point) -> Result<Reading> {
        let model = &solved.solution.body.model;
        let distance = |tip: &&Reading| (tip.at - at).norm();
        let nearest = solved.tips.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        nearest.filter(|tip| distance(tip) <= slack(model)).copied().ok_or_else(|| {
            let place = model.describe(at - model.frame.origin);
            Error::Failed(format!("the tip at {place} has no K; refine the mesh, or stop before it with growth.length"))
        })
    }

    /// The sample of a solve for the tips of a state. `ends` are the shape's, by front.
    pub fn observe(&self, solved: &Solved, ends: &[(Point, f64)], state: State) -> Result<Observed> {
        let readings = self.fronts.iter().map(|&front| Self::reading(solved, ends[front].0));
        let readings: Vec<Reading> = readings.collect::<Result<_>>()?;
        let mut openings: Vec<_> = readings.iter().map(|reading| reading.opening(self.drive)).collect();
        let largest = openings.iter().map(|opening| self.drive.peak(opening.k).abs()).fold(0.0, f64::max);
        let mut headings = Vec::new();
        let mut biaxiality = Vec::new();
        for (tip, (reading, opening)) in readings.iter().zip(&mut openings).enumerate() {
            let before = self.leg.map_or(state.tips[tip].heading, |leg| leg.last_sample().driving[tip].heading);
            let axis = reading.heading + TAU * ((before - reading.heading) / TAU).round();
            // Near arrest K1 vanishes, and its error does not.
            let earlier = self.leg.map_or(0.0, |leg| {
                let length = leg.cracks[tip].length(tip, |tip| state.tips[tip].advance);
                self.drive.peak(leg.last_sample().driving[tip].stress) * length.sqrt()
            });
            let has_kept_straight = (axis - before).abs() < 1e-8;
            let noise = (WITHIN_NOISE * solved.noise).max(LEAST_K2) * largest.max(earlier);
            if has_kept_straight && opening.k2.abs() <= noise {
                *opening = reading.straight_on();
                headings.push(before);
                biaxiality.push(0.0);
                continue;
            }
            let peak = self.drive.peak(opening.k);
            let t_over_k = if peak > 0.0 { opening.t_stress / peak } else { 0.0 };
            // Cotterell and Rice: a slope λ of the crack turns its tip by this times the integral of λ / √r.
            let response = 2.0 * FRAC_2_PI.sqrt() * t_over_k;
            let for_polyline = (response * ends[self.fronts[tip]].1).clamp(-MOST_CORRECTION, MOST_CORRECTION);
            let found = axis + opening.kink + for_polyline;
            // The path will bend to the direction found, which changes that in turn. Left out, this makes steps zigzag.
            let Node { heading: predicted, advance, .. } = state.tips[tip];
            let step = self.leg.map_or(0.0, |leg| advance - leg.end().tips[tip].advance);
            let feedback = (response * BEND_INTEGRAL * step.max(0.0).sqrt()).min(MOST_FEEDBACK);
            headings.push(predicted + (found - predicted) / (1.0 - feedback));
            biaxiality.push(t_over_k);
        }
        let rooms = obstacles::rooms(solved, &readings, &headings)?;
        let length = |tip: usize| match self.leg {
            Some(leg) => leg.cracks[tip].length(tip, |tip| state.tips[tip].advance),
            None => rooms[tip].length,
        };
        let mut intensities: Vec<_> = openings.iter().enumerate().map(|(tip, own)| (own.k, length(tip))).collect();
        keep_symmetric(&mut intensities, &state, solved.noise);
        let driving = intensities
            .iter()
            .zip(headings)
            .map(|(&(k, length), heading)| Driving { stress: k.times(1.0 / length.sqrt()), heading });
        let driving = driving.collect();
        let rate = |&&(k, length): &&(Intensity, f64)| self.drive.rate(k, length);
        let fastest = intensities.iter().max_by(|a, b| rate(a).total_cmp(&rate(b)));
        let class_error = fastest.map_or(0.0, |&(k, length)| self.drive.class_error(k, length));
        let gap = |(room, tip): (&Room, &Reading)| room.target.map_or(f64::INFINITY, |own| (own.at - tip.at).norm());
        let gaps = rooms.iter().zip(&readings).map(gap).collect();
        let sample = Arc::new(Sample { state, driving, gaps, biaxiality, noise: solved.noise, class_error });
        let kinks = openings.iter().map(|opening| opening.kink).collect();
        Ok(Observed { sample, fronts: self.fronts.to_vec(), readings, intensities, kinks, rooms })
    }
}

/// Gives one K to tips that have grown alike, and whose K agree within their error. Otherwise the error would let one
/// of them get ahead, and a symmetric problem would lose its symmetry.
fn keep_symmetric(intensities: &mut [(Intensity, f64)], state: &State, noise: f64) {
    for tip in 0..intensities.len() {
        let (k, length) = intensities[tip];
        let allowed = 2.0 * noise.max(SAME) * (k.steady.abs() + k.cyclic.abs());
        let is_image = |&other: &usize| {
            let (other_k, other_length) = intensities[other];
            (state.tips[other].advance - state.tips[tip].advance).abs().max((other_length - length).abs())
                <= SAME * length
                && (other_k.steady - k.steady).abs() + (other_k.cyclic - k.cyclic).abs() <= allowed
        };
        if let Some(image) = (0..tip).find(is_image) {
            intensities[tip].0 = intensities[image].0;
        }
    }
}
