//! The fine integration between solves, where K and the directions are interpolated.
//!
//! The variable is the progress s, the sum of all advances. With the rate r of each tip and their sum R,
//!
//! ```text
//!   dN/ds = 1 / R,    da/ds = r / R,    dx/ds = (cos φ, sin φ) da/ds.
//! ```

use crate::Stop;
use crate::drive::{Drive, Intensity};
use crate::fit::Fit;
use crate::polyline::{Node, direction};
use nalgebra::DVector;
use pufem_mesh::Point;

/// A march has at least this many steps, which are the nodes of the paths.
const LEAST_STEPS: f64 = 12.0;
/// The place of an event is found to this share of the march.
const SHARPNESS: f64 = 1e-7;
/// No step is shortened for its error below this share of the way so far, for rates may jump, and near arrest the
/// cycles have no bound.
const SHORTEST: f64 = 1e-5;
/// The error of a step, over the tolerance. It is that of the lower order, so the true one is far smaller.
const STEP_ERROR: f64 = 0.03;

/// Where the tips are after some cycles.
#[derive(Clone)]
pub(crate) struct State {
    /// The sum of their advances since the leg began.
    pub progress: f64,
    pub cycles: f64,
    pub tips: Vec<Node>,
}

/// What drives a tip somewhere.
#[derive(Clone, Copy, Default)]
pub(crate) struct Driving {
    /// K over the root of the crack's length.
    pub stress: Intensity,
    pub heading: f64,
}

/// A tip's crack at the start of a leg.
#[derive(Clone, Copy)]
pub(crate) struct Crack {
    /// From its mouth, or half of it if it has two tips, less their advances so far.
    pub length: f64,
    /// The tip at its other end.
    pub partner: Option<usize>,
}

impl Crack {
    /// Its length when `advance` gives that of each tip, and it belongs to the tip `own`.
    pub fn length(&self, own: usize, advance: impl Fn(usize) -> f64) -> f64 {
        self.length + self.partner.map_or(advance(own), |partner| (advance(own) + advance(partner)) / 2.0)
    }
}

/// The states of a march after its first, and the event that ended it.
#[derive(Clone, Default)]
pub(crate) struct Run {
    pub states: Vec<State>,
    /// [`Stop::Length`] stands for any limit on an advance.
    pub event: Option<Stop>,
}

/// The equations of growth.
#[derive(Clone, Copy)]
pub(crate) struct March<'a> {
    pub drive: &'a Drive,
    pub cracks: &'a [Crack],
    /// Whether a tip above the toughness runs on.
    pub through: bool,
    pub tolerance: f64,
    /// The advance of each tip at which the march ends.
    pub limits: &'a [f64],
    pub fit: &'a Fit,
    /// The share by which every K is raised.
    pub raise: f64,
}

/// The unknowns are the cycles, and then each tip's advance and position.
fn advance(y: &DVector<f64>, tip: usize) -> f64 {
    y[1 + 3 * tip]
}

impl March<'_> {
    /// The derivatives of the unknowns, or why the growth has ended.
    fn slope(&self, y: &DVector<f64>) -> Result<DVector<f64>, Stop> {
        let driving = self.fit.at(|tip| advance(y, tip));
        let mut rates = Vec::with_capacity(driving.len());
        let mut running = Vec::with_capacity(driving.len());
        for (tip, (crack, Driving { stress, .. })) in self.cracks.iter().zip(&driving).enumerate() {
            let length = crack.length(tip, |tip| advance(y, tip));
            let k = stress.times(length.sqrt()).raised(self.raise);
            let excess = self.drive.peak(k) / self.drive.law.toughness;
            running.push(if excess >= 1.0 { excess * excess } else { 0.0 });
            rates.push(self.drive.rate(k, length));
        }
        let is_running = running.iter().any(|&speed| speed > 0.0);
        if is_running && !self.through {
            return Err(Stop::Toughness);
        }
        let speeds = if is_running { running } else { rates };
        let sum: f64 = speeds.iter().sum();
        if sum == 0.0 {
            return Err(Stop::Arrest);
        }
        let of_tips = speeds.iter().zip(&driving).flat_map(|(speed, own)| {
            let along = direction(own.heading);
            [1.0, along.x, along.y].map(|component| component * (speed / sum))
        });
        Ok(DVector::from_iterator(y.len(), [if is_running { 0.0 } else { 1.0 / sum }].into_iter().chain(of_tips)))
    }

    fn state(&self, progress: f64, y: &DVector<f64>) -> State {
        let node = |(tip, own): (usize, &Driving)| {
            let at = Point::new(y[2 + 3 * tip], y[3 + 3 * tip]);
            Node { at, advance: advance(y, tip), heading: own.heading, is_junction: false }
        };
        State {
            progress,
            cycles: y[0],
            tips: self.fit.at(|tip| advance(y, tip)).iter().enumerate().map(node).collect(),
        }
    }

    /// A step of Bogacki and Shampine: the change of the unknowns, its error, and the slope at its end.
    fn step(&self, y: &DVector<f64>, k1: &DVector<f64>, h: f64) -> Result<[DVector<f64>; 3], Stop> {
        let k2 = self.slope(&(y + k1 * (h / 2.0)))?;
        let k3 = self.slope(&(y + &k2 * (0.75 * h)))?;
        let change = (k1 * 2.0 + &k2 * 3.0 + &k3 * 4.0) * (h / 9.0);
        let k4 = self.slope(&(y + &change))?;
        let error = (k1 * -5.0 + k2 * 6.0 + k3 * 8.0 - &k4 * 9.0) * (h / 72.0);
        Ok([change, error, k4])
    }

    /// Marches from a state over a `span` of progress, or to the first event. `scale` is the progress that it is
    /// expected to make.
    pub fn run(&self, from: &State, span: f64, scale: f64) -> Run {
        let unknowns = from.tips.iter().flat_map(|node| [node.advance, node.at.x, node.at.y]);
        let mut y = DVector::from_iterator(1 + 3 * from.tips.len(), [from.cycles].into_iter().chain(unknowns));
        let mut states = Vec::new();
        let mut slope = match self.slope(&y) {
            Ok(slope) => slope,
            Err(event) => return Run { states, event: Some(event) },
        };
        let sharp = SHARPNESS * scale;
        let left = |y: &DVector<f64>, tip: usize| self.limits[tip] - advance(y, tip);
        let mut made = 0.0;
        let mut h = scale / LEAST_STEPS;
        let event = loop {
            if (0..from.tips.len()).any(|tip| left(&y, tip) <= sharp) {
                break Some(Stop::Length);
            }
            if span - made <= sharp {
                break None;
            }
            let to_limit = (0..from.tips.len()).map(|tip| left(&y, tip) / advance(&slope, tip));
            h = to_limit.fold(h.min(span - made), f64::min);
            let [change, error, next_slope] = match self.step(&y, &slope, h) {
                Ok(step) => step,
                Err(event) if h <= sharp => break Some(event),
                Err(_) => {
                    h /= 2.0;
                    continue;
                }
            };
            // What has been lived and grown so far dilutes the error of a short step.
            let in_cycles = error[0].abs() / (change[0] + 0.01 * y[0]).max(f64::MIN_POSITIVE);
            let in_path = error.rows(1, y.len() - 1).amax() / (h + 0.01 * scale);
            let excess = in_cycles.max(in_path) / (STEP_ERROR * self.tolerance);
            let next = &y + change;
            let overshoots = (0..from.tips.len()).any(|tip| left(&next, tip) < -sharp);
            let shortest = SHORTEST * made + sharp;
            if overshoots || (excess > 1.0 && h > shortest) {
                h /= 2.0;
                continue;
            }
            made += h;
            (y, slope) = (next, next_slope);
            states.push(self.state(from.progress + made, &y));
            h = (h * (0.8 / excess.sqrt()).min(2.0)).max(shortest).min(scale / LEAST_STEPS);
        };
        Run { states, event }
    }
}
