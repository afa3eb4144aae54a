//! The mean, the lowest and the highest value of a scalar field where each condition acts.

use crate::adjoint::Weighted;
use crate::reader::Reader;
use crate::spot::{self, Spot, VALUE};
use crate::{Answer, Context, Extreme, Quantity, Report, STRESS_TOLERANCE};
use pufem_adapt::Goal;
use pufem_assembly::{Quadrature, Sampler};
use pufem_error::Result;
use pufem_mesh::{Point, Side};
use pufem_model::{Body, Condition};

/// Each step of the search narrows its stretch fourfold, so these leave 1e-10 of the value's change along a side.
const ZOOMS: usize = 7;
const SAMPLES: usize = 8;

/// A value on a side.
#[derive(Clone, Copy)]
struct Sample {
    side: Side,
    t: f64,
    value: f64,
}

/// The values along one condition.
#[derive(Default)]
struct Along {
    mean: Option<f64>,
    /// The lowest and the highest.
    extremes: [Option<Extreme>; 2],
}

#[derive(Default)]
pub(crate) struct Extremes {
    by_condition: Vec<Along>,
    goal: Weighted,
}

struct Search<'a> {
    context: Context<'a>,
    reader: &'a Reader<'a>,
    sampler: Sampler,
}

impl Search<'_> {
    /// Prescribed values are read from the data, which the field may overshoot beside a jump.
    fn samples(&mut self, condition: &Condition, side: Side, [from, to]: [f64; 2]) -> Result<Vec<Sample>> {
        let (geometry, space) = (self.reader.mesh.geometry(side.cell()), self.reader.space);
        let places = (0..=SAMPLES).map(|k| from + (to - from) * k as f64 / SAMPLES as f64);
        // A case may add to the entry's values.
        if let Some(data) = self.reader.model.condition(self.reader.mesh, side).unwrap_or(condition).values().next() {
            let sample = |t: f64| {
                let at = geometry.on_side(side.index(), t).0;
                Ok(Sample { side, t, value: data.limit(&self.reader.model.frame, at, geometry.center() - at)? })
            };
            return places.map(sample).collect();
        }
        let reference: Vec<Point> = places.clone().map(|t| geometry.shape.on_side(side.index(), t)).collect();
        self.sampler.at(space, side.cell(), &reference);
        let states = self.context.solves.fine.field.states(space, &self.sampler);
        Ok(places.zip(states).map(|(t, state)| Sample { side, t, value: state.value.x }).collect())
    }

    /// The greatest of `sign` times the value. The two best sides are searched, since it may lie beside their vertex.
    fn extreme(&mut self, condition: &Condition, by_side: &[Vec<Sample>], sign: f64) -> Result<Sample> {
        let best = |samples: &[Sample]| {
            samples.iter().copied().fold(samples[0], |a, b| if sign * b.value > sign * a.value { b } else { a })
        };
        let mut starts: Vec<Sample> = by_side.iter().map(|samples| best(samples)).collect();
        starts.sort_by(|a, b| (sign * b.value).total_cmp(&(sign * a.value)));
        starts.truncate(2);
        for start in &mut starts {
            let here = self.reader.model.condition(self.reader.mesh, start.side).unwrap_or(condition);
            if !here.values().all(|data| data.varies()) {
                continue;
            }
            for zoom in 0..ZOOMS {
                let half = 0.25_f64.powi(zoom as i32) / SAMPLES as f64;
                *start = best(&self.samples(
                    condition,
                    start.side,
                    [(start.t - half).max(0.0), (start.t + half).min(1.0)],
                )?);
            }
        }
        Ok(best(&starts))
    }

    fn mean(&mut self, sides: &[Side]) -> f64 {
        let (model, space) = (self.reader.model, self.reader.space);
        let prescribed = |side: &Side| model.condition(self.reader.mesh, *side)?.values().next()?.constant();
        if let Some(value) =
            prescribed(&sides[0]).filter(|&value| sides.iter().all(|side| prescribed(side) == Some(value)))
        {
            return value;
        }
        let quadrature = Quadrature::for_model(model, self.context.solves.quadrature.tolerance);
        let (mut integral, mut measure) = (0.0, 0.0);
        for &side in sides {
            self.sampler.side(space, &quadrature, side);
            let states = self.context.solves.fine.field.states(space, &self.sampler);
            for (state, weight) in
                states.iter().zip(pufem_assembly::side_weights(model, space, side, &self.sampler.points))
            {
                integral += weight * state.value.x;
                measure += weight;
            }
        }
        integral / measure
    }

    /// Adds the spots that the stress tolerance covers to `spots`.
    fn along(&mut self, condition: &Condition, sides: &[Side], spots: &mut Vec<(Spot, f64)>) -> Result<Along> {
        let (context, model) = (self.context, self.reader.model);
        let by_side =
            sides.iter().map(|&side| self.samples(condition, side, [0.0, 1.0])).collect::<Result<Vec<_>>>()?;
        let mut along = Along { mean: Some(self.mean(sides)), ..Along::default() };
        for (extreme, sign) in along.extremes.iter_mut().zip([-1.0, 1.0]) {
            let Sample { side, t, value } = self.extreme(condition, &by_side, sign)?;
            let geometry = self.reader.mesh.geometry(side.cell());
            let at = geometry.on_side(side.index(), t).0;
            let error = match context.comparison {
                Some(_) if condition.is_dirichlet() => Some(0.0),
                Some(comparison) if context.unbounded.has_value_at(model, at) => {
                    let place = (side.cell(), geometry.shape.on_side(side.index(), t));
                    let spot = Spot::new(context, comparison, &mut self.sampler, place, VALUE)?;
                    spots.push((spot, comparison.range));
                    Some(spot.error + comparison.value_noise)
                }
                _ => None,
            };
            *extreme = Some(Extreme { at: (at + model.frame.origin).into(), value, error });
        }
        Ok(along)
    }
}

impl Extremes {
    pub fn new(context: Context) -> Result<Self> {
        let (reader, model) = (context.reader, context.reader.model);
        if model.form().components() > 1 || !model.settings.finds_peaks {
            return Ok(Self::default());
        }
        let mut sides = vec![Vec::new(); model.conditions.len()];
        for side in reader.mesh.bearing_sides() {
            let indices = model.condition_index(reader.mesh, side).into_iter();
            indices.flat_map(|index| model.entries_of(index)).for_each(|entry| sides[entry].push(side));
        }
        let mut search = Search { context, reader, sampler: Sampler::default() };
        let mut spots = Vec::new();
        let along = |(condition, sides): (&Condition, &Vec<Side>)| {
            if sides.is_empty() { Ok(Along::default()) } else { search.along(condition, sides, &mut spots) }
        };
        let by_condition = model.conditions.iter().zip(&sides).map(along).collect::<Result<_>>()?;
        Ok(Self { by_condition, goal: spot::goal(context, STRESS_TOLERANCE, &spots)? })
    }
}

impl Quantity for Extremes {
    fn goals(&self) -> Vec<&dyn Goal> {
        vec![&self.goal]
    }

    fn report(&self, _: &Body, _: &Answer, report: &mut Report) -> Result<()> {
        for (resultant, along) in report.resultants.iter_mut().zip(&self.by_condition) {
            resultant.mean = along.mean;
            [resultant.lowest, resultant.highest] = along.extremes;
        }
        Ok(())
    }
}
