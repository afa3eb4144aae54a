//! Iterated integration with one error budget for all levels.
//!
//! A line is a list of panels, and each sample of an outer panel is a line one level further in. Every line knows how
//! much of its error can still be removed, so each refinement walks down to the worst panel of the whole tree.

use super::chart::{Chart, charts};
use super::crossing::{breaks, with};
use super::stencil::{GAUSS, SAMPLES, SENTINEL_GAP, Stencil};
use super::{Adaptive, Estimate, Integral, Integrand, Ridge};
use crate::vector::{largest, step, sub};
use crate::{Error, Shape, Singularity};
use std::cell::{Cell, OnceCell};

const MOST_PANELS: usize = 800;

pub(super) fn integrate<const D: usize, const N: usize>(
    options: &Adaptive<D>,
    shape: &Shape<D>,
    singularity: Option<Singularity<D>>,
    integrand: &mut Integrand<D, N>,
) -> Result<Integral<N>, Error> {
    let charts = charts(shape, singularity, options.ridge)?;
    let plain = Stencil::new(None)?;
    let singular = Stencil::new(singularity.map(|singularity| (D - 1) as f64 - singularity.alpha))?;
    let rough = Cell::new(false);
    let mut pass = |pieces: usize| {
        let setting = Setting { ridge: options.ridge, plain: &plain, singular: &singular, pieces, rough: &rough };
        let sum = refine_all(options, &charts, &setting, integrand)?;
        Ok::<_, Error>((sum, options.report(sum, integrand.evaluations)?))
    };
    let (mut sum, mut integral) = pass(1)?;
    if options.ridge.is_some() || !rough.get() || integral.evaluations >= options.budget {
        return Ok(integral);
    }
    // Some lines met a jump or a spike, so others may have stepped over it, as over a short chord of a disc.
    // Only a pass with denser samples can tell.
    for pieces in [7, 53, 401] {
        let (denser, report) = pass(pieces)?;
        let change = largest(sub(denser.value, sum.value));
        sum = if denser.error < change || report.converged { denser } else { Estimate { value: sum.value, ..denser } };
        integral = options.report(Estimate { error: sum.error.max(0.5 * change), ..sum }, report.evaluations)?;
        if integral.converged || integral.evaluations >= options.budget || change <= sum.error {
            break;
        }
    }
    Ok(integral)
}

fn refine_all<const D: usize, const N: usize>(
    options: &Adaptive<D>,
    charts: &[Chart<D>],
    setting: &Setting<D>,
    integrand: &mut Integrand<D, N>,
) -> Result<Estimate<N>, Error> {
    let place = |chart| Place { chart, setting, u: [0.0; D], axis: 0 };
    let mut lines = charts.iter().map(|chart| Line::new(place(chart), integrand)).collect::<Result<Vec<_>, _>>()?;
    loop {
        let sum = lines.iter().fold(Estimate::ZERO, |sum, line| sum.plus(1.0, &line.sum));
        let removable: f64 = lines.iter().map(|line| line.removable).sum();
        if options.report(sum, 0)?.converged || integrand.evaluations >= options.budget || removable <= 0.02 * sum.error
        {
            return Ok(sum);
        }
        let worst = position_of_largest(lines.iter().map(|line| line.removable));
        lines[worst].refine(place(&charts[worst]), integrand)?;
    }
}

fn position_of_largest(values: impl Iterator<Item = f64>) -> usize {
    values.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(i, _)| i)
}

/// What all the lines of one pass share.
struct Setting<'a, const D: usize> {
    ridge: Option<Ridge<'a, D>>,
    plain: &'a Stencil,
    singular: &'a Stencil,
    /// Without a ridge, the innermost lines start with this many panels.
    pieces: usize,
    /// Set once an innermost line has had to close in on a place between its ends.
    rough: &'a Cell<bool>,
}

/// Where a line lies: along `axis` of a chart, with the coordinates before it as in `u`.
#[derive(Clone, Copy)]
struct Place<'a, const D: usize> {
    chart: &'a Chart<D>,
    setting: &'a Setting<'a, D>,
    u: [f64; D],
    axis: usize,
}

impl<const D: usize> Place<'_, D> {
    fn inner(self, t: f64) -> Self {
        Self { u: with(self.u, self.axis, t), axis: self.axis + 1, ..self }
    }

    fn breaks(&self) -> Result<Vec<f64>, Error> {
        let Some(ridge) = self.setting.ridge else {
            let pieces = if self.axis + 1 == D { self.setting.pieces } else { 1 };
            return Ok((0..=pieces).map(|i| i as f64 / pieces as f64).collect());
        };
        let failure = OnceCell::new();
        let level = |u: [f64; D]| {
            ridge.level_at(self.chart.track(u).point(u[D - 1])).unwrap_or_else(|error| {
                failure.get_or_init(|| error);
                0.0
            })
        };
        let breaks = breaks(&level, ridge.width, self.u, self.axis);
        failure.into_inner().map_or(Ok(breaks), Err)
    }
}

struct Line<const N: usize> {
    panels: Vec<Panel<N>>,
    sum: Estimate<N>,
    /// The part of the error that refinement can still reduce.
    removable: f64,
}

impl<const N: usize> Line<N> {
    fn new<const D: usize>(place: Place<D>, integrand: &mut Integrand<D, N>) -> Result<Self, Error> {
        let breaks = place.breaks()?;
        let panels = breaks.windows(2).map(|ends| Panel::new([ends[0], ends[1]], place, integrand));
        let mut line = Self { panels: panels.collect::<Result<_, _>>()?, sum: Estimate::ZERO, removable: 0.0 };
        line.panels.shrink_to_fit();
        line.add_up();
        Ok(line)
    }

    fn add_up(&mut self) {
        self.sum = self.panels.iter().fold(Estimate::ZERO, |sum, panel| sum.plus(1.0, &panel.sum));
        let full = self.panels.len() >= MOST_PANELS;
        self.removable = if full { 0.0 } else { self.panels.iter().map(|panel| panel.removable).sum() };
    }

    fn refine<const D: usize>(&mut self, place: Place<D>, integrand: &mut Integrand<D, N>) -> Result<(), Error> {
        let worst = position_of_largest(self.panels.iter().map(|panel| panel.removable));
        let panel = &mut self.panels[worst];
        if panel.wants_split {
            let [from, to] = panel.ends;
            if place.axis + 1 == D && to - from < 0.1 * f64::min(from, 1.0 - to) {
                place.setting.rough.set(true);
            }
            let middle = 0.5 * (from + to);
            let halves = Panel::new([from, middle], place, integrand)
                .and_then(|left| Ok((left, Panel::new([middle, to], place, integrand)?)));
            match halves {
                Ok((left, right)) => {
                    *panel = left;
                    self.panels.push(right);
                }
                // Closing in on a singularity, a point has rounded onto it. The panel keeps its error.
                Err(_) if to - from < 1e-9 => panel.removable = 0.0,
                Err(error) => return Err(error),
            }
        } else {
            panel.refine_inner(place, integrand)?;
        }
        self.add_up();
        Ok(())
    }
}

/// The sentinels lie so near the boundary that they can round to outside it, so a failure there is no fault.
fn excuse<T>(sample: usize, outcome: Result<T, Error>) -> Result<Option<T>, Error> {
    if sample < GAUSS { outcome.map(Some) } else { Ok(outcome.ok()) }
}

struct Panel<const N: usize> {
    ends: [f64; 2],
    /// One line for each sample. Empty at the innermost level.
    inner: Vec<Option<Line<N>>>,
    sum: Estimate<N>,
    removable: f64,
    wants_split: bool,
}

impl<const N: usize> Panel<N> {
    fn new<const D: usize>(ends: [f64; 2], place: Place<D>, integrand: &mut Integrand<D, N>) -> Result<Self, Error> {
        let mut panel = Self { ends, inner: Vec::new(), sum: Estimate::ZERO, removable: 0.0, wants_split: false };
        if place.axis + 1 < D {
            let line = |i: usize| excuse(i, Line::new(place.inner(panel.node(place.setting.plain, i)), integrand));
            panel.inner = (0..SAMPLES).map(line).collect::<Result<_, _>>()?;
            panel.gather(place.setting.plain);
            return Ok(panel);
        }
        let at_singularity = place.chart.singular && ends[0] == 0.0;
        let (stencil, track) =
            (if at_singularity { place.setting.singular } else { place.setting.plain }, place.chart.track(place.u));
        let mut samples = [None; SAMPLES];
        for (i, sample) in samples.iter_mut().enumerate() {
            let t = panel.node(stencil, i);
            *sample = excuse(i, integrand.at(track.point(t)))?.map(|f| Estimate::ZERO.plus(track.jacobian(t), &f));
        }
        let resolution = f64::EPSILON * largest(track.point(ends[1])) / (track.length() * (ends[1] - ends[0]));
        panel.assess(stencil, &samples, if at_singularity { resolution / stencil.nodes[0] } else { resolution });
        Ok(panel)
    }

    fn node(&self, stencil: &Stencil, i: usize) -> f64 {
        self.ends[0] + (self.ends[1] - self.ends[0]) * stencil.nodes[i]
    }

    fn refine_inner<const D: usize>(&mut self, place: Place<D>, integrand: &mut Integrand<D, N>) -> Result<(), Error> {
        let worst = position_of_largest(self.inner_removable(place.setting.plain));
        let inner_place = place.inner(self.node(place.setting.plain, worst));
        if let Some(line) = &mut self.inner[worst]
            && excuse(worst, line.refine(inner_place, integrand))?.is_none()
        {
            self.inner[worst] = None;
        }
        self.gather(place.setting.plain);
        Ok(())
    }

    fn inner_removable(&self, stencil: &Stencil) -> impl Iterator<Item = f64> {
        let length = self.ends[1] - self.ends[0];
        let part =
            move |(line, w): (&Option<Line<N>>, f64)| line.as_ref().map_or(0.0, |line| length * w * line.removable);
        self.inner.iter().zip(stencil.weights).map(part)
    }

    fn gather(&mut self, stencil: &Stencil) {
        let samples = std::array::from_fn(|i| self.inner[i].as_ref().map(|line| line.sum));
        self.assess(stencil, &samples, f64::EPSILON * self.ends[1] / (self.ends[1] - self.ends[0]));
        self.removable += self.inner_removable(stencil).sum::<f64>();
    }

    /// `resolution` is the rounding of the samples' positions, as a share of the panel.
    fn assess(&mut self, stencil: &Stencil, samples: &[Option<Estimate<N>>; SAMPLES], resolution: f64) {
        let length = self.ends[1] - self.ends[0];
        let parts = samples.map(|sample| sample.unwrap_or(Estimate::ZERO));
        let weighted = || parts.iter().zip(stencil.weights.map(|w| w * length));
        self.sum = weighted().take(GAUSS).fold(Estimate::ZERO, |sum, (part, w)| sum.plus(w, part));
        let inner_error: f64 = weighted().map(|(part, w)| w * part.error).sum();
        let apply =
            |null: &[f64; SAMPLES]| parts.iter().zip(null).fold([0.0; N], |sum, (part, w)| step(sum, *w, part.value));
        let usable = (0..4).filter(|&k| k < 2 || samples[GAUSS + k - 2].is_some());
        let mut own_error = length * usable.map(|k| largest(apply(&stencil.nulls[k]))).sum::<f64>();
        // A sentinel that dwarfs all the nodes may be the flank of something larger still.
        if own_error > self.sum.magnitude {
            own_error *= (own_error / self.sum.magnitude).min(1e8);
        }
        // Beside a singularity on the boundary the sentinel runs out of digits. Most of what is left is then unseen.
        let blind = (resolution > SENTINEL_GAP && (self.ends[0] == 0.0 || self.ends[1] == 1.0))
            || samples.iter().any(Option::is_none);
        if blind && own_error > 1e-3 * self.sum.magnitude {
            own_error *= 1e3;
        }
        let variation: f64 =
            weighted().take(GAUSS).map(|(part, w)| w * largest(sub(part.value, parts[GAUSS / 2].value))).sum();
        let noise = 32.0 * f64::EPSILON * self.sum.magnitude + 4.0 * resolution * variation;
        // Errors of the inner lines show in the null rules too, and splitting would not remove them.
        self.wants_split = own_error > noise + 4.0 * inner_error && resolution < 0.01;
        self.removable = if self.wants_split { own_error } else { 0.0 };
        self.sum.error = inner_error + own_error.max(f64::EPSILON * self.sum.magnitude);
    }
}
