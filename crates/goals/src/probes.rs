//! The field at the user's points.

use crate::adjoint::Weighted;
use crate::apexes::Regime;
use crate::reader::Reader;
use crate::spot::{self, Measure, Spot, VALUE};
use crate::{Answer, Context, Probe, Quantity, Report, STRESS_TOLERANCE, TOLERANCE, Value};
use pufem_adapt::Goal;
use pufem_assembly::Sampler;
use pufem_error::{Result, refuse};
use pufem_mesh::{Domain, Found, Mesh, Point, snap_distance};
use pufem_model::{Body, Derived, Model, Response};
use rayon::prelude::*;

/// A point this near the body, as a fraction of its size, was meant to be on the boundary.
const NEARLY_ON: f64 = 1e-4;

/// The subcells that hold a point, or that are nearest to it if it is only just outside.
pub(crate) fn locate(model: &Model, domain: &Domain, at: Point) -> Vec<Found> {
    let mut found = domain.locator().find(at, NEARLY_ON * model.frame.size + model.facet_gap);
    if let Some(&nearest) = found.first() {
        let diameter = domain.subcells().geometry(nearest.cell).diameter();
        let slack = 1e-3 * snap_distance(diameter, Point::zeros()) + snap_distance(0.0, at);
        found.retain(|other| other.distance <= nearest.distance + slack);
    }
    found
}

fn locate_probe(model: &Model, domain: &Domain, (at, key): &(Point, String)) -> Result<Vec<Found>> {
    let found = locate(model, domain, *at);
    if found.is_empty() {
        refuse!("{key}: the point {} is outside the body; move it inside or onto the boundary", model.describe(*at));
    }
    Ok(found)
}

/// Refuses a probe that is outside the body.
pub fn check_probes(model: &Model, domain: &Domain) -> Result<()> {
    model.probes.iter().try_for_each(|probe| locate_probe(model, domain, probe).map(drop))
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

/// The field at a point, and what is known of its errors.
pub(crate) struct Reading {
    pub probe: Probe,
    /// The subcells that it is the mean of.
    cells: Vec<Found>,
    /// It is on a crack or an interface.
    is_one_sided: bool,
    /// The largest of its derived numbers; NaN at a singular point.
    size: f64,
    value_spot: Option<Spot>,
    stress_spot: Option<Spot>,
}

impl Reading {
    /// On an edge the subcells of one material are averaged; on the boundary, those that know the traction there.
    pub fn new(reader: &Reader, sampler: &mut Sampler, at: Point, found: &[Found]) -> Result<Self> {
        let mut cells = same_side(reader.mesh, found);
        let is_one_sided = cells.len() < found.len();
        let knows_traction = |found: &Found| reader.natural_side_at(found.cell, found.reference).is_some();
        if cells.iter().any(knows_traction) {
            cells.retain(knows_traction);
        }
        let mut mean = Response::default();
        for found in &cells {
            let (own, share) =
                (reader.responses(sampler, found.cell, &[found.reference])?[0][0], 1.0 / cells.len() as f64);
            mean.state = mean.state + own.state * share;
            mean.strain += own.strain * share;
            mean.stress += own.stress * share;
        }
        let derived = (reader.model.results().derived)(&mean);
        let Derived { gradient, stress, hoop_stress, von_mises, principal } = derived;
        let probe = Probe {
            at: (at + reader.model.frame.origin).into(),
            value: Value::new(mean.state.value, reader.space.components()),
            gradient,
            stress,
            hoop_stress,
            von_mises,
            principal,
            error: None,
            gradient_error: None,
            stress_error: None,
        };
        let size = derived.distance(&Derived::default());
        Ok(Self { probe, cells, is_one_sided, size, value_spot: None, stress_spot: None })
    }

    fn regime(&self, reader: &Reader) -> Option<Regime> {
        reader.regime_at(self.cells[0].cell, self.cells[0].reference)
    }

    /// Adds the errors, if there is a coarse solve.
    pub fn with_errors(mut self, context: Context, sampler: &mut Sampler) -> Result<Self> {
        let Some(comparison) = context.comparison else { return Ok(self) };
        let (reader, at) = (context.reader, Point::from(self.probe.at) - context.reader.model.frame.origin);
        let mut worst = |measure: Measure| {
            let spot = |found: &Found| Spot::new(context, comparison, sampler, (found.cell, found.reference), measure);
            let spots = self.cells.iter().map(spot).collect::<Result<Vec<Spot>>>()?;
            Result::Ok(spots.into_iter().max_by(|a, b| a.error.total_cmp(&b.error)))
        };
        if context.unbounded.has_value_at(reader.model, at) {
            self.value_spot = worst(VALUE)?;
            self.probe.error = self.value_spot.map(|spot| spot.error + comparison.value_noise);
        }
        let derived = reader.model.results().derived;
        let error = match self.regime(reader) {
            Some(Regime::Unbounded | Regime::Unresolved) => None,
            Some(Regime::Vanishing) => Some(0.0),
            Some(Regime::Directional) | None => {
                let distance = |a: &Response, b: &Response| derived(a).distance(&derived(b));
                let spot = worst(Measure { distance: &distance, is_stress: true })?;
                let from_facets = self.size * reader.apexes.facet_error(reader.mesh, self.cells[0].cell);
                // No refinement helps below what the facets put in doubt.
                self.stress_spot = spot.filter(|spot| spot.error > from_facets);
                spot.map(|spot| spot.error + from_facets + comparison.shared_stress_error * self.size)
            }
        };
        self.probe.gradient_error = self.probe.gradient.and(error);
        self.probe.stress_error = self.probe.stress.and(error);
        Ok(self)
    }

    /// What the user should know of it.
    fn warnings(&self, reader: &Reader, at: Point, key: &str) -> Vec<String> {
        let (model, first) = (reader.model, self.cells[0]);
        let mut facts = Vec::new();
        if self.size.is_nan() {
            facts.push("is a singular point, where the flux or stress is infinite".to_owned());
        } else if self.is_one_sided {
            let side = model.describe(reader.mesh.geometry(first.cell).center());
            facts.push(format!("is on a crack or an interface; it reports the side towards {side}"));
        }
        if first.distance > model.typed_distance() {
            facts.push(format!("is {:.1e} outside the body; it reports the nearest point", first.distance));
        }
        facts.into_iter().map(|fact| format!("{key}: {} {fact}", model.describe(at))).collect()
    }
}

/// The goal of the readings' stresses or gradients, relative to the largest among them and at the peaks.
pub(crate) fn stress_goal(context: Context, readings: &[Reading], at_peaks: f64) -> Result<Weighted> {
    // A body that expands freely has no stress to measure against.
    let is_prestressed = context.reader.model.prestress.acts();
    let least = context.comparison.map_or(0.0, |comparison| if is_prestressed { comparison.mean_stress } else { 0.0 });
    let scale = readings.iter().map(|reading| reading.size).fold(at_peaks.max(least), f64::max);
    let is_stressed = context.comparison.is_some_and(|comparison| comparison.is_stressed);
    let spots: Vec<_> = readings.iter().filter_map(|reading| Some((reading.stress_spot?, scale))).collect();
    spot::goal(context, STRESS_TOLERANCE, if is_stressed { &spots } else { &[] })
}

/// The field at points in the user's coordinates. A point further outside than a typing error is refused.
pub fn read_points(model: &Model, answer: &Answer, points: &[[f64; 2]]) -> Result<Vec<Probe>> {
    let reader = Reader::new(model, &answer.discretization, &answer.apexes, vec![&answer.solved.field]);
    let read = |sampler: &mut Sampler, &point: &[f64; 2]| {
        let at = Point::from(point) - model.frame.origin;
        let found = locate(model, reader.space.domain(), at);
        if found.first().is_none_or(|nearest| nearest.distance > model.typed_distance() + model.facet_gap) {
            refuse!("the point {} is outside the body; move it inside or onto the boundary", model.describe(at));
        }
        Ok(Reading::new(&reader, sampler, at, &found)?.probe)
    };
    points.par_iter().map_init(Sampler::default, read).collect::<Vec<_>>().into_iter().collect()
}

pub(crate) struct Probes {
    probes: Vec<Probe>,
    warnings: Vec<String>,
    /// The values are measured against the range of the field, so that its datum does not matter.
    values: Weighted,
    stresses: Weighted,
}

impl Probes {
    /// `at_peaks` is the largest stress or gradient among the peaks.
    pub fn new(context: Context, at_peaks: f64) -> Result<Self> {
        let (reader, model) = (context.reader, context.reader.model);
        let read = |sampler: &mut Sampler, probe: &(Point, String)| {
            let found = locate_probe(model, reader.space.domain(), probe)?;
            Reading::new(reader, sampler, probe.0, &found)?.with_errors(context, sampler)
        };
        let readings: Vec<Result<Reading>> = model.probes.par_iter().map_init(Sampler::default, read).collect();
        let readings = readings.into_iter().collect::<Result<Vec<_>>>()?;
        let range = context.comparison.map_or(0.0, |comparison| comparison.range);
        let spots: Vec<_> = readings.iter().filter_map(|reading| Some((reading.value_spot?, range))).collect();
        let warnings = readings.iter().zip(&model.probes).flat_map(|(own, (at, key))| own.warnings(reader, *at, key));
        Ok(Self {
            warnings: warnings.collect(),
            values: spot::goal(context, TOLERANCE, &spots)?,
            stresses: stress_goal(context, &readings, at_peaks)?,
            probes: readings.into_iter().map(|reading| reading.probe).collect(),
        })
    }
}

impl Quantity for Probes {
    fn goals(&self) -> Vec<&dyn Goal> {
        vec![&self.values, &self.stresses]
    }

    fn report(&self, _: &Body, _: &Answer, report: &mut Report) -> Result<()> {
        report.probes.clone_from(&self.probes);
        report.warnings.extend(self.warnings.iter().cloned());
        Ok(())
    }
}
