//! The field at the user's points.

use crate::comparison::{Comparison, Indicators, values_over};
use crate::unbounded::Unbounded;
use crate::{Answer, Probe, Quantity, Report, Solves, TOLERANCE, Value};
use pufem_adapt::{Estimate, Goal, Marking, Step};
use pufem_assembly::{Field, Sampler};
use pufem_discretize::Discretization;
use pufem_enrich::State;
use pufem_error::{Result, refuse};
use pufem_mesh::{Domain, Focus, Found, Matrix, Mesh, Point, snap_distance};
use pufem_model::{Body, Derived, Model};
use std::sync::Arc;

/// A probe this near the body, as a fraction of its size, was meant to be on the boundary.
const NEARLY_ON: f64 = 1e-4;
/// With an exponent this near 1, as at a right angle typed in decimals, the gradient reaches its limit of zero or
/// infinity only at distances that mean nothing. A probe on such a corner reports the gradient just beside it.
const NEARLY_LINEAR: f64 = 1e-3;

/// The subcells that hold a probe.
fn locate(model: &Model, domain: &Domain, (at, key): &(Point, String)) -> Result<Vec<Found>> {
    let mut found = domain.locator().find(*at, NEARLY_ON * model.frame.size + model.facet_gap);
    let Some(&nearest) = found.first() else {
        refuse!("{key}: the point {} is outside the body; move it inside or onto the boundary", model.describe(*at));
    };
    let diameter = domain.subcells().geometry(nearest.cell).diameter();
    let slack = 1e-3 * snap_distance(diameter, Point::zeros()) + snap_distance(0.0, *at);
    found.retain(|other| other.distance <= nearest.distance + slack);
    Ok(found)
}

/// Refuses a probe that is outside the body.
pub fn check_probes(model: &Model, domain: &Domain) -> Result<()> {
    model.probes.iter().try_for_each(|probe| locate(model, domain, probe).map(drop))
}

/// Those of the subcells that can be reached from the first without crossing a crack or an interface.
fn same_side(mesh: &Mesh, found: &[Found]) -> Vec<Found> {
    let mut group = vec![found[0]];
    let mut next = 0;
    while let Some(cell) = group.get(next).map(|found| found.cell) {
        for neighbour in mesh.sides_of(cell).filter_map(|side| mesh.across(side)).map(|side| side.cell()) {
            if mesh.region(neighbour) == mesh.region(cell) && group.iter().all(|seen| seen.cell != neighbour) {
                group.extend(found.iter().find(|found| found.cell == neighbour));
            }
        }
        next += 1;
    }
    group
}

/// The field at points, each with the key that messages give it. On an edge the cells of one material are averaged.
fn read_probes(
    model: &Model,
    discretization: &Discretization,
    field: &Field,
    probes: &[(Point, String)],
    warnings: &mut Vec<String>,
) -> Result<Vec<Probe>> {
    let space = &*discretization.space;
    let mesh = space.domain().subcells();
    let mut sampler = Sampler::default();
    let mut results = Vec::new();
    for probe @ (at, key) in probes {
        let found = locate(model, space.domain(), probe)?;
        let group = same_side(mesh, &found);
        let points = discretization.singular_points.iter();
        let here = points.filter(|point| (point.corner.at - at).norm() <= 1e-12 * model.frame.size);
        let exponent = here.map(|point| point.exponent()).fold(f64::INFINITY, f64::min);
        let step = if (exponent - 1.0).abs() < NEARLY_LINEAR { 1e-9 } else { 0.0 };
        let mut mean = State::default();
        for found in &group {
            let beside = found.reference.lerp(&mesh.cells()[found.cell].shape().center(), step);
            sampler.at(space, found.cell, &[found.reference, beside]);
            let states = field.states(space, &sampler);
            mean.value += states[0].value / group.len() as f64;
            mean.gradient += states[1].gradient / group.len() as f64;
        }
        let (place, center) = (model.describe(*at), mesh.geometry(found[0].cell).center());
        if exponent <= 1.0 - NEARLY_LINEAR {
            mean.gradient = Matrix::repeat(f64::NAN);
            warnings.push(format!("{key}: {place} is a singular point, where the flux or stress is infinite"));
        } else if group.len() < found.len() {
            let side = model.describe(center);
            warnings.push(format!("{key}: {place} is on a crack or an interface; it reports the side towards {side}"));
        }
        if found[0].distance > model.typed_distance() {
            let gap = found[0].distance;
            warnings.push(format!("{key}: {place} is {gap:.1e} outside the body; it reports the nearest point"));
        }
        let response = model.law_near(mesh.region(found[0].cell), *at, center - at)?.response(&mean);
        let Derived { gradient, stress, von_mises } = (model.results().derived)(&response);
        let value = Value::new(mean.value, space.components());
        results.push(Probe { at: (at + model.frame.origin).into(), value, gradient, stress, von_mises });
    }
    Ok(results)
}

/// The field at points in the user's coordinates.
pub fn read_points(model: &Model, answer: &Answer, points: &[[f64; 2]]) -> Result<Vec<Probe>> {
    let probe = |(k, &at): (usize, &[f64; 2])| (Point::from(at) - model.frame.origin, format!("probes[{k}]"));
    let probes: Vec<_> = points.iter().enumerate().map(probe).collect();
    read_probes(model, &answer.discretization, &answer.solved.field, &probes, &mut Vec::new())
}

/// The error that arises in a probe's own subcell.
struct LocalError {
    at: Point,
    error: f64,
    cell_size: f64,
}

/// The errors of the probes' values, relative to the largest value of the field.
#[derive(Default)]
pub(crate) struct Probes {
    error: f64,
    /// The part that comes from the rest of the body, and so is much the same all over a subcell.
    pollution: f64,
    local: Vec<LocalError>,
    indicators: Option<Arc<Indicators>>,
}

impl Probes {
    pub fn new(solves: Solves, comparison: Option<&Comparison>, unbounded: &Unbounded) -> Result<Self> {
        let Some(comparison) = comparison else { return Ok(Self::default()) };
        let (model, space) = (&solves.body.model, &*solves.discretization.space);
        let fields = [&solves.fine.field, &comparison.coarse.field];
        let mut probes = Self { indicators: Some(comparison.indicators.clone()), ..Self::default() };
        let mut largest = comparison.largest.max(f64::MIN_POSITIVE);
        for probe @ &(at, _) in &model.probes {
            let found = locate(model, space.domain(), probe)?[0];
            if unbounded.values || unbounded.points.iter().any(|point| (point - at).norm() <= model.typed_distance()) {
                continue;
            }
            // One point could be right by chance, so its whole subcell is looked at.
            let values = values_over(space, found.cell, &[found.reference], &fields);
            largest = values[0].iter().map(Point::norm).fold(largest, f64::max);
            let differences: Vec<Point> = values[0].iter().zip(&values[1]).map(|(a, b)| (a - b) / largest).collect();
            let mean = differences.iter().sum::<Point>() / differences.len() as f64;
            let error = differences.iter().map(|difference| (difference - mean).norm()).fold(0.0, f64::max);
            let cell_size = space.domain().parent_geometry(found.cell).diameter();
            probes.local.push(LocalError { at, error, cell_size });
            probes.pollution = probes.pollution.max(comparison.safety * (mean.norm() - error));
            probes.error = probes.error.max(error).max(probes.pollution).max(differences[differences.len() - 1].norm());
        }
        Ok(probes)
    }
}

impl Goal for Probes {
    fn estimate(&self) -> Estimate {
        Estimate { target: TOLERANCE, error: self.error, ..Estimate::default() }
    }

    fn mark(&self, tolerance: f64, marking: &mut Marking) {
        self.indicators.iter().for_each(|indicators| indicators.mark_all(self.pollution / tolerance, marking));
    }

    /// A value converges at half the rate of the energy. Half the tolerance is left for the pollution.
    fn focus(&self, tolerance: f64, step: &Step) -> Vec<Focus> {
        let allowed = tolerance * step.gain.sqrt();
        let too_large = self.local.iter().filter(|local| !step.spares_mesh && local.error > 0.5 * allowed);
        let focus = |&LocalError { at, error, cell_size }: &LocalError| Focus {
            at,
            within: 0.7,
            size: cell_size * Step::shrinking(3.0 * error / allowed, 0.5 * step.rate, 0.3),
        };
        too_large.map(focus).collect()
    }
}

impl Quantity for Probes {
    fn report(&self, Body { model, .. }: &Body, answer: &Answer, report: &mut Report) -> Result<()> {
        let Answer { discretization, solved, .. } = answer;
        report.probes = read_probes(model, discretization, &solved.field, &model.probes, &mut report.warnings)?;
        Ok(())
    }
}
