//! The field along lines, what passes across them, and the stresses linearised over them.

mod path;

use crate::adjoint::Weighted;
use crate::probes::{self, Reading};
use crate::reader::clamped;
use crate::spot::{self, Measure, Spot};
use crate::{Answer, Context, Line, LinePoint, Quantity, Report, STRESS_TOLERANCE, Value};
use path::Stretch;
use pufem_adapt::Goal;
use pufem_assembly::Sampler;
use pufem_error::{Result, refuse};
use pufem_mesh::Point;
use pufem_model::{Body, Course, Response, Stress};

/// Integrals of a field along a line, with the distance s.
#[derive(Clone, Copy, Default)]
struct Integrals {
    /// Of the traction on the normal that points to the right, times the measure.
    resultant: Point,
    /// Of the stresses, and of s times them.
    stress: [Stress; 2],
}

impl Integrals {
    fn add(&mut self, more: &Self) {
        self.resultant += more.resultant;
        self.stress = [0, 1].map(|k| self.stress[k] + more.stress[k]);
    }
}

/// The weights that give the mean of a stress, and the value at the line's end of its linear part, from its integrals.
struct Linearisation {
    /// The length within the body, its mean distance, and its second moment about that.
    length: f64,
    centroid: f64,
    inertia: f64,
    /// The distance of the last point within the body.
    end: f64,
}

impl Linearisation {
    fn new(inside: &[&Stretch]) -> Self {
        let length: f64 = inside.iter().map(|own| own.length).sum();
        let middle = |own: &Stretch| own.start + own.length / 2.0;
        let centroid = inside.iter().map(|own| own.length * middle(own)).sum::<f64>() / length;
        let inertia =
            inside.iter().map(|own| own.length * ((middle(own) - centroid).powi(2) + own.length.powi(2) / 12.0));
        let last = inside[inside.len() - 1];
        Self { length, centroid, inertia: inertia.sum(), end: last.start + last.length }
    }

    /// The membrane and the bending stress.
    fn apply(&self, [plain, weighted]: [Stress; 2]) -> [Stress; 2] {
        [plain / self.length, (weighted - plain * self.centroid) * ((self.end - self.centroid) / self.inertia)]
    }
}

/// The work on all lines.
struct Tracer<'a> {
    context: Context<'a>,
    sampler: Sampler,
    readings: Vec<Reading>,
    /// Each stretch's place, with its share of the error of its line's mean traction and linearised stresses.
    spots: Vec<(Spot, f64)>,
    warnings: Vec<String>,
}

impl Tracer<'_> {
    /// A stretch's integrals, by field, and the reference point of its middle.
    fn integrate(&mut self, stretch: &Stretch, subcell: usize) -> Result<(Vec<Integrals>, Point)> {
        let reader = self.context.reader;
        let cell = reader.mesh.geometry(subcell);
        let nodes = stretch.rule(reader.order + 4, &reader.apexes.poles);
        let positions = nodes.iter().map(|node| node.at).chain([stretch.at(stretch.start + stretch.length / 2.0).0]);
        let offsets: Vec<Point> = positions.map(|at| at - cell.corners()[0]).collect();
        let reference: Vec<Point> = cell.invert(&offsets).into_iter().map(|at| clamped(cell.shape, at)).collect();
        let by_field = reader.responses(&mut self.sampler, subcell, &reference)?;
        let mut sums = vec![Integrals::default(); by_field.len()];
        for (i, node) in nodes.iter().enumerate().filter(|(i, _)| !by_field[0][*i].stress.x.is_nan()) {
            let law = reader.model.law_near(reader.mesh.region(subcell), node.at, cell.center() - node.at)?;
            for (responses, sum) in by_field.iter().zip(&mut sums) {
                let stress = responses[i].stress * node.normal.norm();
                let resultant = law.conjugate(&responses[i].stress).gradient * node.normal * law.measure;
                sum.add(&Integrals { resultant, stress: [stress, stress * node.distance] });
            }
        }
        Ok((sums, reference[nodes.len()]))
    }

    /// The evenly spaced points that are in the body.
    fn points(&mut self, stretches: &[Stretch], count: usize) -> Result<Vec<LinePoint>> {
        let (reader, last) = (self.context.reader, &stretches[stretches.len() - 1]);
        let mut points = Vec::new();
        for distance in (0..count).map(|k| (last.start + last.length) * k as f64 / (count - 1) as f64) {
            let stretch = &stretches[stretches.partition_point(|own| own.start <= distance) - 1];
            let (at, tangent) = stretch.at(distance);
            let mut found = probes::locate(reader.model, reader.space.domain(), at);
            if found
                .first()
                .is_some_and(|nearest| nearest.distance <= reader.model.typed_distance() + reader.model.facet_gap)
            {
                path::leftmost(reader, &mut found, (at, tangent));
                let reading = Reading::new(reader, &mut self.sampler, at, &found)?
                    .with_errors(self.context, &mut self.sampler)?;
                points.push(LinePoint { distance, probe: reading.probe.clone() });
                self.readings.push(reading);
            }
        }
        Ok(points)
    }

    fn trace(&mut self, given: &pufem_model::Line) -> Result<Line> {
        let (context, reader, model) = (self.context, self.context.reader, self.context.reader.model);
        let stretches = path::stretches(reader, &given.course);
        let inside: Vec<&Stretch> = stretches.iter().filter(|own| own.subcell.is_some()).collect();
        if inside.is_empty() {
            refuse!("{}: it lies outside the body; move it", given.key);
        }
        let linearisation = Linearisation::new(&inside);
        let outside: f64 = stretches.iter().filter(|own| own.subcell.is_none()).map(|own| own.length).sum();
        if outside > 100.0 * model.typed_distance() {
            let key = &given.key;
            self.warnings.push(format!("{key}: a length of {outside:.3e} lies outside the body, and is left out"));
        }
        let mut total = Integrals::default();
        // The errors of the resultant and of the linearised stresses. Stretches add by their size, so none cancels.
        let mut errors = [0.0; 2];
        let mut shares = Vec::new();
        for (stretch, subcell) in inside.iter().filter_map(|own| Some((own, own.subcell?))) {
            let (sums, middle) = self.integrate(stretch, subcell)?;
            total.add(&sums[0]);
            let (Some(comparison), [fine, coarse]) = (context.comparison, &sums[..]) else { continue };
            let change = linearisation.apply([0, 1].map(|k| fine.stress[k] - coarse.stress[k]));
            let own = [(fine.resultant - coarse.resultant).norm(), change[0].amax().max(change[1].amax())];
            let own = own.map(|error| error * comparison.pointwise(subcell));
            errors = [errors[0] + own[0], errors[1] + own[1]];
            let distance = |a: &Response, b: &Response| (a.stress - b.stress).amax();
            let measure = Measure { distance: &distance, is_stress: true };
            shares.push((Spot::new(context, comparison, &mut self.sampler, (subcell, middle), measure)?, own[1]));
        }

        let meets =
            |pole: &&crate::apexes::Pole| inside.iter().any(|own| own.distance_to(pole.at) <= model.typed_distance());
        let concentrated = reader.apexes.poles.iter().filter(|pole| pole.exponent == 0.0).find(meets);
        if let Some(pole) = concentrated {
            self.warnings.push(format!(
                "{}: it passes through {}, where the energy is infinite, so it has no resultant; move it aside",
                given.key,
                model.describe(pole.at)
            ));
        } else if let Some(comparison) = context.comparison {
            let [membrane, bending] = linearisation.apply(total.stress);
            let scale = (membrane.amax() + bending.amax()).max(comparison.mean_stress);
            let largest = shares.iter().map(|share| share.1).fold(f64::MIN_POSITIVE, f64::max);
            self.spots
                .extend(shares.into_iter().map(|(spot, share)| (spot.with_error(errors[1] * share / largest), scale)));
        }
        let finite = if concentrated.is_some() { f64::NAN } else { 1.0 };
        let has_errors = context.comparison.is_some() && concentrated.is_none();
        let shared = context.comparison.map_or(0.0, |comparison| comparison.shared_stress_error);
        let derived = (model.results().derived)(&Response::default());
        let has_stress = derived.stress.is_some();
        let linearised =
            (has_stress && matches!(given.course, Course::Straight(_))).then(|| linearisation.apply(total.stress));
        Ok(Line {
            points: self.points(&stretches, given.points)?,
            length: linearisation.length,
            resultant: Value::new(total.resultant * finite, reader.space.components()),
            resultant_error: has_errors.then_some(errors[0] + shared * total.resultant.norm()),
            membrane: linearised.map(|stresses| (stresses[0].xyz() * finite).into()),
            bending: linearised.map(|stresses| (stresses[1].xyz() * finite).into()),
            hoop_stress: derived.hoop_stress.and(linearised).map(|stresses| stresses.map(|part| part.w * finite)),
            stress_error: linearised.filter(|_| has_errors).map(|[a, b]| errors[1] + shared * (a.amax() + b.amax())),
        })
    }
}

pub(crate) struct Lines {
    lines: Vec<Line>,
    warnings: Vec<String>,
    at_points: Weighted,
    integrals: Weighted,
}

impl Lines {
    /// `at_peaks` is the largest stress or gradient among the peaks.
    pub fn new(context: Context, at_peaks: f64) -> Result<Self> {
        let (readings, spots, warnings) = Default::default();
        let mut tracer = Tracer { context, sampler: Sampler::default(), readings, spots, warnings };
        let lines = context.reader.model.lines.iter().map(|line| tracer.trace(line)).collect::<Result<_>>()?;
        let is_stressed = context.comparison.is_some_and(|comparison| comparison.is_stressed);
        Ok(Self {
            lines,
            at_points: probes::stress_goal(context, &tracer.readings, at_peaks)?,
            integrals: spot::goal(context, STRESS_TOLERANCE, if is_stressed { &tracer.spots } else { &[] })?,
            warnings: tracer.warnings,
        })
    }
}

impl Quantity for Lines {
    fn goals(&self) -> Vec<&dyn Goal> {
        vec![&self.at_points, &self.integrals]
    }

    fn report(&self, _: &Body, _: &Answer, report: &mut Report) -> Result<()> {
        report.lines.clone_from(&self.lines);
        report.warnings.extend(self.warnings.iter().cloned());
        Ok(())
    }
}
