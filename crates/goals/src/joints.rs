//! The openings and tractions along joints. No tolerance covers them.

use crate::{Answer, Joint, Quantity, Report, Station, Value};
use pufem_assembly::{Field, Quadrature, Sampler};
use pufem_enrich::{BandRule, Space};
use pufem_error::Result;
use pufem_mesh::{Point, SNAP};
use pufem_model::{Body, Model, wording};

/// A path has about this many stations, and each of its segments at least one.
const STATIONS: f64 = 20.0;

pub(crate) struct Openings;

/// The stations of joint `k`, and whether two in a row lie between materials.
fn stations(model: &Model, space: &Space, field: &Field, k: usize) -> Result<(Vec<Station>, bool)> {
    let (joint, mesh, mut sampler) = (&model.joints[k].band, space.domain().subcells(), Sampler::default());
    let [low, high] = mesh.bounds();
    // A path may stick far out, so stations are spaced by what lies within the body's own span along each segment.
    let span = |pair: &[Point]| {
        let (length, along) = ((pair[1] - pair[0]).norm(), (pair[1] - pair[0]).normalize());
        let (middle, half) = (((low + high) / 2.0 - pair[0]).dot(&along), (high - low).dot(&along.abs()));
        let ends = if length > 2.0 * half { [middle - half / 2.0, middle + half / 2.0] } else { [0.0, length] };
        ends.map(|end| end.clamp(0.0, length))
    };
    let total: f64 = joint.path.windows(2).map(span).map(|[from, to]| to - from).sum();
    let (mut stations, mut start, mut on_interface) = (Vec::new(), 0.0, Vec::new());
    for pair in joint.path.windows(2) {
        let ([from, to], along) = (span(pair), (pair[1] - pair[0]).normalize());
        let (normal, count) = (Point::new(-along.y, along.x), (STATIONS * (to - from) / total - 1e-9).ceil());
        for distance in (0..count as usize).map(|i| from + (to - from) * (i as f64 + 0.5) / count) {
            let at = pair[0] + along * distance;
            let found = space.domain().locator().find(at, SNAP * model.frame.size);
            let Some(first) = found.first().map(|found| mesh.region(found.cell)) else { continue };
            on_interface.push(found.iter().any(|found| mesh.region(found.cell) != first));
            let (mut opening, mut traction) = (Point::zeros(), Point::zeros());
            for here in &found {
                sampler.at(space, here.cell, &[here.reference]);
                let Some(layer) = space.layers(here.cell).into_iter().find(|layer| layer.number == k) else { continue };
                let jump = field.layer(space, &sampler, layer)[0].value / found.len() as f64;
                opening += jump;
                traction += model.law(mesh.region(here.cell), at)?.principal_flux(&(jump * normal.transpose()))
                    * normal
                    * joint.stiffness;
            }
            let value = |v: Point| match space.components() {
                1 => Value::Scalar(v.x),
                _ => Value::Vector([v.dot(&normal), v.dot(&along)]),
            };
            let (at, distance) = ((at + model.frame.origin).into(), start + distance);
            stations.push(Station { at, distance, opening: value(opening), traction: value(traction) });
        }
        start += (pair[1] - pair[0]).norm();
    }
    Ok((stations, on_interface.windows(2).any(|pair| pair[0] && pair[1])))
}

/// A place in a band where the solution misses a prescribed value by a share of its range on that side.
fn missed_value(model: &Model, space: &Space, field: &Field) -> Result<Option<Point>> {
    let (mesh, mut sampler) = (space.domain().subcells(), Sampler::default());
    for side in mesh.bearing_sides().filter(|side| !space.layers(side.cell()).is_empty()) {
        let Some(condition) = model.condition(mesh, side) else { continue };
        sampler.side(space, &Quadrature::new(1e-6), side);
        let (mut worst, mut largest) = ((0.0, Point::zeros()), 0.0_f64);
        for (i, state) in field.states(space, &sampler).iter().enumerate() {
            let (at, normal) = (sampler.points.position(i), sampler.points.normals[i]);
            for constraint in condition.constraints(normal).filter(|constraint| constraint.value.varies()) {
                let wanted = constraint.value.limit(&model.frame, at, -normal)?;
                let miss = (wanted - state.value.dot(&constraint.direction)).abs();
                (worst, largest) = (if miss > worst.0 { (miss, at) } else { worst }, largest.max(state.value.norm()));
            }
        }
        if worst.0 > 0.02 * largest {
            return Ok(Some(worst.1));
        }
    }
    Ok(None)
}

impl Quantity for Openings {
    fn report(&self, Body { model, .. }: &Body, answer: &Answer, report: &mut Report) -> Result<()> {
        if model.joints.is_empty() {
            return Ok(());
        }
        let (space, field) = (&*answer.discretization.space, &answer.solved.field);
        for (k, (joint, course)) in model.joints.iter().zip(&*answer.discretization.joints).enumerate() {
            let (stations, on_interface) = stations(model, space, field, k)?;
            report.joints.push(Joint { stations });
            report.warnings.extend(course.inner_ends.iter().map(|&end| {
                format!(
                    "{}: it ends inside the body at {}; the place where it closes is uncertain by about its width, \
                     which no tolerance covers",
                    joint.key,
                    model.describe(end)
                )
            }));
            if on_interface {
                report.warnings.push(format!(
                    "{}: it runs between two materials, so its stiffness refers to a mean of their moduli that depends \
                     on the mesh; move it into one of them by its width times its cutoff",
                    joint.key
                ));
            }
            if joint.band.rule != BandRule::Cut {
                report.warnings.push(wording::joint_rule(joint));
            }
        }
        report.warnings.extend(missed_value(model, space, field)?.map(|at| {
            format!(
                "the prescribed value near {} changes too fast for the mesh, where a joint meets that edge; refine the \
                 mesh there, or apply a load instead",
                model.describe(at)
            )
        }));
        Ok(())
    }
}
