//! The error of a value or a stress at a point, and where it comes from.

use crate::adjoint::{self, Weighted};
use crate::comparison::Comparison;
use crate::reader::clamped;
use crate::{Context, STRESS_TOLERANCE};
use pufem_adapt::Estimate;
use pufem_assembly::{PointFunctional, Sampler};
use pufem_enrich::State;
use pufem_error::Result;
use pufem_mesh::Point;
use pufem_model::Response;

/// The error of a polynomial of order p waves with about this length over p, in the reference cell.
const WAVELENGTH: f64 = 1.6;

/// What is read at a point.
#[derive(Clone, Copy)]
pub(crate) struct Measure<'a> {
    /// How far two responses are apart in it.
    pub distance: &'a (dyn Fn(&Response, &Response) -> f64 + Sync),
    /// It depends on the stress, and not on the value.
    pub is_stress: bool,
}

/// The value of the field.
pub(crate) const VALUE: Measure =
    Measure { distance: &|a, b| (a.state.value - b.state.value).norm(), is_stress: false };

/// The error at a point.
#[derive(Clone, Copy)]
pub(crate) struct Spot {
    /// Absolute, and due to the discretization.
    pub error: f64,
    /// The functional that gives this error when it is applied to the difference of the two solves.
    functional: PointFunctional,
}

impl Spot {
    /// The two solves could agree at one point by chance, so they are compared over a wavelength around it: along the
    /// boundary if it is on that, and else all round.
    pub fn new(
        context: Context,
        comparison: &Comparison,
        sampler: &mut Sampler,
        (subcell, at): (usize, Point),
        measure: Measure,
    ) -> Result<Self> {
        let reader = context.reader;
        let (shape, step) = (reader.shape(subcell), WAVELENGTH / reader.order as f64 / 2.0);
        let held = if measure.is_stress { None } else { reader.held_side_at(subcell, at) };
        let around: Vec<Point> = match held.or_else(|| reader.natural_side_at(subcell, at)) {
            Some((side, t)) => {
                (-3..=3).map(|k| shape.on_side(side.index(), (t + step * f64::from(k) / 3.0).clamp(0.0, 1.0))).collect()
            }
            None => {
                let offsets = (0..9).map(|k| Point::new(f64::from(k % 3 - 1), f64::from(k / 3 - 1)));
                offsets.map(|offset| clamped(shape, at + offset * (step / offset.norm().max(1.0)))).collect()
            }
        };
        let responses = reader.responses(sampler, subcell, &around)?;
        let distances = (0..around.len()).map(|i| (i, (measure.distance)(&responses[0][i], &responses[1][i])));
        let finite = distances.filter(|(_, distance)| !distance.is_nan());
        let (worst, distance) = finite.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0, 0.0));
        let error = distance * comparison.pointwise(subcell);

        let difference = responses[0][worst].state - responses[1][worst].state;
        let law = reader.model.law(reader.mesh.region(subcell), reader.mesh.geometry(subcell).center())?;
        let dual = if measure.is_stress { law.apply(&difference) } else { State::uniform(difference.value) };
        let dual = if dual.dot(&difference) > 0.0 { dual * (error / dual.dot(&difference)) } else { State::default() };
        // A little way in, for the functions have no gradient at a singular vertex.
        let reference = around[worst].lerp(&shape.center(), 1e-2);
        Ok(Self { error, functional: PointFunctional { subcell, reference, dual } })
    }

    /// The same place with another error, as a part of an integral has.
    pub fn with_error(mut self, error: f64) -> Self {
        self.functional.dual = self.functional.dual * (error / self.error.max(f64::MIN_POSITIVE));
        Self { error, ..self }
    }
}

/// The goal of some spots, each with the size that its error is relative to.
pub(crate) fn goal(context: Context, target: usize, spots: &[(Spot, f64)]) -> Result<Weighted> {
    let settings = &context.solves.body.model.settings;
    let tolerance = if target == STRESS_TOLERANCE { settings.stress_target() } else { settings.tolerance };
    let (Some(comparison), Some(tolerance)) = (context.comparison, tolerance) else { return Ok(Weighted::default()) };
    let relative = |(spot, scale): &(Spot, f64)| if spot.error == 0.0 { 0.0 } else { spot.error / scale };
    let error = spots.iter().map(relative).fold(0.0, f64::max);
    let mut goal =
        Weighted { estimate: Estimate { target, error, ..Estimate::default() }, indicators: Vec::new(), power: 2 };
    if error > tolerance {
        // Those that only just pass are helped too, or each step would find another that fails.
        let failing = spots.iter().filter(|entry| relative(entry) > 0.5 * tolerance);
        let scaled = |(spot, scale): &(Spot, f64)| PointFunctional {
            dual: spot.functional.dual * scale.max(spot.error).recip(),
            ..spot.functional
        };
        let operator = context.solves.operator;
        goal.indicators = adjoint::products(operator, comparison, &operator.point_load(failing.map(scaled)))?;
    }
    Ok(goal)
}
