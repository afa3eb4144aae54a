//! The intensities of corners, and K and T at crack tips.

use crate::comparison::{Comparison, Indicators};
use crate::energy::Apex;
use crate::{Answer, Corner, InterfaceTip, Quantity, Report, Solves, TOLERANCE, Tip};
use pufem_adapt::{Estimate, Goal, Marking, Step};
use pufem_error::Result;
use pufem_mesh::{Focus, Mark, Mesh};
use pufem_model::{Body, Model, wording};
use pufem_singular::{SingularPoint, intensities, is_slit, second_intensities};
use rayon::prelude::*;
use std::sync::Arc;

/// Corners whose lowest exponent is below this are reported.
const REPORTED_BELOW: f64 = 2.0;
/// Exponents this near each other count as one.
const SAME_EXPONENT: f64 = 1e-6;

/// An interface crack is pressed shut when its phase angle is this many degrees beyond pure shear.
const CLOSING: f64 = 0.1;

/// A point whose leading intensities the tolerance covers.
struct Covered {
    /// Its index among the singular points.
    index: usize,
    /// None if no cut-off function fits around it.
    values: Option<Vec<f64>>,
    /// Absolute at first, and relative once its group has been measured.
    error: f64,
    apex: Apex,
    /// The subcells within its clearance.
    near: Vec<usize>,
}

#[derive(Default)]
pub(crate) struct Intensities {
    covered: Vec<Covered>,
    indicators: Option<Arc<Indicators>>,
    /// Below this, an indicator is round-off to the intensities.
    noise: f64,
}

/// The tips, and the sharpest corners. Each group is measured against the largest intensity in it.
fn covered_groups(model: &Model, points: &[SingularPoint]) -> [Vec<usize>; 2] {
    let clear_of_bands = (0..points.len()).filter(|&k| !points[k].in_band);
    let (tips, corners): (Vec<usize>, Vec<usize>) =
        clear_of_bands.partition(|&k| points[k].is_tip(model) || points[k].is_interface_tip(model));
    let sharpest = points.iter().map(SingularPoint::exponent).fold(1.0, f64::min);
    let is_sharpest = |&k: &usize| points[k].is_singular() && points[k].exponent() <= sharpest + SAME_EXPONENT;
    if model.settings.covers_only_k {
        return [tips, Vec::new()];
    }
    [tips, corners.into_iter().filter(is_sharpest).collect()]
}

/// The norm of the intensities that belong to a point's lowest exponent.
fn leading_norm(point: &SingularPoint, intensities: impl Iterator<Item = f64>) -> f64 {
    let modes = point.expansion.modes().iter().zip(intensities);
    let leading = modes.filter(|(mode, _)| (mode.exponent.re - point.exponent()).abs() < SAME_EXPONENT);
    leading.map(|(_, intensity)| intensity).fold(0.0, f64::hypot)
}

/// A point's intensities in the fine and the coarse field.
fn in_both(solves: Solves, comparison: &Comparison, point: &SingularPoint) -> Result<Option<Vec<Vec<f64>>>> {
    let (model, space, tolerance) = (&solves.body.model, &*solves.discretization.space, solves.quadrature.tolerance);
    let fields = [&solves.fine.field, &comparison.coarse.field];
    let Some(coarse_model) = solves.coarse.and_then(|coarse| coarse.model) else {
        return intensities(model, space, point, &fields, tolerance);
    };
    let fine = intensities(model, space, point, &fields[..1], tolerance)?;
    let coarse = second_intensities(coarse_model, space, point, fields[1], tolerance)?;
    Ok(fine.zip(coarse).map(|(fine, coarse)| [fine, coarse].concat()))
}

/// A point's intensities and their absolute error; then their size, and the size that the mean stress would give them.
fn measure(solves: Solves, comparison: &Comparison, index: usize) -> Result<(Covered, [f64; 2])> {
    let (model, space) = (&solves.body.model, &*solves.discretization.space);
    let domain = space.domain();
    let point = &solves.discretization.singular_points[index];
    let at = point.corner.at;
    let mut near = domain.locator().near(at, at, point.clearance);
    near.retain(|&subcell| domain.subcells().geometry(subcell).distance(at) < point.clearance);
    let mut covered =
        Covered { index, values: None, error: f64::INFINITY, apex: Apex::new(model, point, domain), near };
    let found = in_both(solves, comparison, point)?;
    let Some([fine, coarse]) = found.as_deref() else { return Ok((covered, [0.0; 2])) };
    let (change, size) = if point.is_tip(model) {
        let ([k1, k2, t], other) = (point.tip_factors(fine), point.tip_factors(coarse));
        // T counts in the unit of K.
        let of_t = if model.settings.covers_only_k { 0.0 } else { (t - other[2]).abs() * point.clearance.sqrt() };
        ((k1 - other[0]).hypot(k2 - other[1]).max(of_t), k1.hypot(k2))
    } else {
        let changes = fine.iter().zip(coarse).map(|(fine, coarse)| fine - coarse);
        (leading_norm(point, changes), leading_norm(point, fine.iter().copied()))
    };
    covered.error = change;
    covered.values = Some(fine.clone());
    let mean =
        point.intensity_of_energy(model, solves.fine.strain_energy.max(comparison.least_energy)) / model.frame.size;
    Ok((covered, [size, mean * point.clearance.powf(1.0 - point.exponent())]))
}

fn measure_group(solves: Solves, comparison: &Comparison, group: &[usize]) -> Result<Vec<Covered>> {
    let measured: Vec<Result<_>> = group.par_iter().map(|&index| measure(solves, comparison, index)).collect();
    let (mut covered, sizes): (Vec<Covered>, Vec<[f64; 2]>) = measured.into_iter().collect::<Result<_>>()?;
    let [largest, typical] = [0, 1].map(|k| sizes.iter().map(|own| own[k]).fold(0.0, f64::max));
    // An intensity that cannot be told from zero, as by symmetry, is measured against the mean stress instead.
    let worst = covered.iter().map(|own| own.error).filter(|error| error.is_finite()).fold(0.0, f64::max);
    let scale = if largest <= 3.0 * worst + 1e-9 * typical { typical.max(largest) } else { largest };
    for own in &mut covered {
        // An intensity is extracted by a smooth weight, so its error falls as the energy's does around it.
        let gain = comparison.sharpening_of(&own.near).max(comparison.sharpening).min(comparison.safety);
        own.error = (own.error / scale.max(f64::MIN_POSITIVE)).min(1.0) * if own.values.is_some() { gain } else { 1.0 };
    }
    Ok(covered)
}

impl Intensities {
    pub fn new(solves: Solves, comparison: Option<&Comparison>) -> Result<Self> {
        let Some(comparison) = comparison.filter(|comparison| comparison.scale.is_some()) else {
            return Ok(Self::default());
        };
        let mut covered = Vec::new();
        for group in covered_groups(&solves.body.model, &solves.discretization.singular_points) {
            covered.extend(measure_group(solves, comparison, &group)?);
        }
        covered.sort_by_key(|own| own.index);
        // A small flaw holds so little of the body's energy that its error is below the round-off in the whole.
        let clearances = covered.iter().map(|own| solves.discretization.singular_points[own.index].clearance);
        let share = (clearances.fold(f64::INFINITY, f64::min) / solves.body.model.frame.size).min(1.0).powi(2);
        let noise = share * comparison.floor * solves.fine.energy.abs() / comparison.indicators.energies.len() as f64;
        Ok(Self { covered, indicators: Some(comparison.indicators.clone()), noise })
    }

    fn known(&self, index: usize) -> Option<Vec<f64>> {
        self.covered[self.covered.binary_search_by_key(&index, |own| own.index).ok()?].values.clone()
    }
}

impl Goal for Intensities {
    fn estimate(&self) -> Estimate {
        let error = self.covered.iter().map(|own| own.error).fold(0.0, f64::max);
        Estimate { target: TOLERANCE, error, ..Estimate::default() }
    }

    /// An intensity feels the error of the whole body, but most that near its point, however little energy that has.
    fn mark(&self, tolerance: f64, marking: &mut Marking) {
        let Some(indicators) = &self.indicators else { return };
        let energies = &indicators.energies;
        marking.reduce(energies.iter().copied().enumerate(), self.estimate().error / tolerance, self.noise);
        for own in &self.covered {
            marking.reduce(own.near.iter().map(|&k| (k, energies[k])), own.error / tolerance, self.noise);
        }
    }

    /// The cells at the apex shrink if they are marked, or if two steps have not helped.
    fn focus(&self, tolerance: f64, step: &Step) -> Vec<Focus> {
        let is_due = |own: &&Covered| {
            let is_suspect = own.apex.reduction(step) > step.gain || step.iteration >= 2;
            own.error > tolerance && is_suspect && !step.spares_mesh && !own.apex.needs_grading(step)
        };
        self.covered.iter().filter(is_due).map(|own| own.apex.focus(own.error / tolerance, step)).collect()
    }
}

impl Quantity for Intensities {
    fn goals(&self) -> Vec<&dyn Goal> {
        vec![self]
    }

    fn report(&self, body: &Body, answer: &Answer, report: &mut Report) -> Result<()> {
        let (model, space, points) =
            (&body.model, &*answer.discretization.space, &answer.discretization.singular_points);
        let mesh = space.domain().subcells();
        let mut order: Vec<usize> = (0..points.len()).filter(|&k| points[k].exponent() < REPORTED_BELOW).collect();
        order.sort_by_key(|&k| place_in_input(model, mesh, &points[k]));
        let mut tip_points = Vec::new();
        for index in order {
            let point = &points[index];
            let values = match self.known(index) {
                Some(values) => Some(values),
                None => intensities(model, space, point, &[&answer.solved.field], answer.quadrature.tolerance)?
                    .and_then(|mut by_field| by_field.pop()),
            };
            report.warnings.extend(lack_warning(model, point, values.as_deref()));
            match &values {
                Some(values) if point.is_tip(model) => {
                    report.tips.push(tip(
                        model,
                        point,
                        point.tip_factors(values),
                        point.energy_release_rate(model, values),
                    ));
                    tip_points.push(point);
                }
                Some(values) if point.is_interface_tip(model) => {
                    let found = interface_tip(model, mesh, point, values);
                    let is_closed = found.phase_angle.abs() > 90.0 + CLOSING;
                    report
                        .warnings
                        .extend(is_closed.then(|| wording::faces_overlap(&model.frame, point.corner.at, false)));
                    report.interface_tips.push(found);
                }
                _ => {}
            }
            // The end of a roller is also a corner: it may be the edge of a punch or of a support.
            if !point.is_tip(model) || point.ligament.is_some() || point.in_band {
                report.corners.push(corner(model, mesh, point, values));
            }
            report.warnings.extend(slit_warning(body, mesh, point));
        }
        report.warnings.extend(overlaps(model, &report.tips, &tip_points, answer.solved.energy));
        report.error_estimate = report.error_estimate.map(|error| error.max(pufem_singular::slight_kink_error(model)));
        Ok(())
    }
}

/// Why a singular point lacks its intensities.
fn lack_warning(model: &Model, point: &SingularPoint, values: Option<&[f64]>) -> Option<String> {
    let (frame, at) = (&model.frame, point.corner.at);
    match values {
        _ if !point.is_singular() => None,
        _ if point.in_band => Some(wording::point_in_band(frame, at)),
        None => Some(wording::no_room_for_intensities(frame, at, point.is_tip(model))),
        Some(values) => values.iter().any(|value| !value.is_finite()).then(|| wording::intensities_lost(frame, at)),
    }
}

/// A warning for each tip whose K1 is negative beyond the noise of the others, of its own T, and of a prestress.
fn overlaps(model: &Model, tips: &[Tip], points: &[&SingularPoint], energy: f64) -> Vec<String> {
    let largest = tips.iter().map(|tip| tip.k1.hypot(tip.k2)).fold(0.0, f64::max);
    let is_closed = |tip: &Tip| tip.k1 < -1e-3 * largest.max(1e-4 * tip.t_stress.abs() * model.frame.size.sqrt());
    // A body may expand without any stress, and then K is a small share of what its strain would give.
    let noise = |point: &SingularPoint| match model.prestress.acts() {
        true => 1e-4 * point.intensity_of_energy(model, energy) * point.clearance.sqrt() / model.frame.size,
        false => 0.0,
    };
    let closed = tips.iter().zip(points).filter(|(tip, point)| is_closed(tip) && tip.k1 < -noise(point));
    closed.map(|(_, point)| wording::faces_overlap(&model.frame, point.corner.at, point.ligament.is_some())).collect()
}

/// Tips go by crack, the start of its path first. Other corners follow, the sharpest first.
fn place_in_input(model: &Model, mesh: &Mesh, point: &SingularPoint) -> (u32, u32, i64) {
    match mesh.mark(point.corner.fan[0]) {
        Some(Mark::Crack { crack, segment }) if is_slit(&point.corner) => {
            let [from, to] = model.crack_segment(crack, segment).map(|end| (end - point.corner.at).norm());
            (crack, segment, i64::from(to < from))
        }
        _ => (u32::MAX, 0, (point.exponent() * 1e9).round() as i64),
    }
}

fn slit_warning(Body { model, cuts, .. }: &Body, mesh: &Mesh, point: &SingularPoint) -> Option<String> {
    if !is_slit(&point.corner) {
        return None;
    }
    // The end of a line on which the whole value is prescribed was never meant as a tip.
    let is_support = !mesh.is_crack_face(point.corner.fan[0])
        && model.condition(mesh, point.corner.fan[0]).is_some_and(|own| own.is_dirichlet());
    if model.results().energy_release_rate.is_some()
        && !point.is_tip(model)
        && !point.is_interface_tip(model)
        && !is_support
    {
        return Some(wording::tip_is_corner(&model.frame, point.corner.at));
    }
    let is_cut = mesh.is_crack_face(point.corner.fan[0]) && !cuts.is_empty();
    (is_cut && point.cut_off.is_none()).then(|| wording::tip_unenriched(&model.frame, point.corner.at))
}

fn corner(model: &Model, mesh: &Mesh, point: &SingularPoint, values: Option<Vec<f64>>) -> Corner {
    let exponents: Vec<_> = point.reported_modes(model).iter().map(|&k| point.expansion.modes()[k].exponent).collect();
    let resonance = point.first_resonance(model, mesh).map_or(f64::INFINITY, |n| n as f64);
    // The strain that relaxes a prestress is linear too.
    let resonance = if point.is_stressed_at_rest(model, mesh) { 1.0 } else { resonance };
    // The first curvature term is one power above the first mode, and swamps the modes near it and above.
    let swamped = if point.has_curvature_terms(model, mesh) { exponents[0].re.min(1.0) + 0.6 } else { f64::INFINITY };
    let resonates = |k: usize| exponents[k].im == 0.0 && exponents[k].re.fract() == 0.0 && exponents[k].re >= resonance;
    let intensity = |k: usize| (!resonates(k) && exponents[k].re < swamped).then_some(values.as_ref()?[k]);
    Corner {
        at: (point.corner.at + model.frame.origin).into(),
        angle: point.corner.opening().to_degrees(),
        exponents: exponents.iter().map(|exponent| exponent.re).collect(),
        exponents_imag: exponents.iter().map(|exponent| exponent.im).collect(),
        intensities: (0..exponents.len()).map(intensity).collect(),
    }
}

fn interface_tip(model: &Model, mesh: &Mesh, point: &SingularPoint, intensities: &[f64]) -> InterfaceTip {
    let factors = point.interface_factors(model, mesh, intensities);
    InterfaceTip {
        at: (point.corner.at + model.frame.origin).into(),
        g: factors.g,
        epsilon: factors.epsilon,
        phase_angle: factors.phase.to_degrees(),
        reference_length: factors.length,
    }
}

fn tip(model: &Model, point: &SingularPoint, [k1, k2, t_stress]: [f64; 3], g: f64) -> Tip {
    // The maximum of the hoop stress, by Erdogan and Sih, in a form that is safe at K2 = 0.
    let kink = if k2 == 0.0 { 0.0 } else { -2.0 * (2.0 * k2).atan2(k1 + k1.hypot(8f64.sqrt() * k2)) };
    Tip { at: (point.corner.at + model.frame.origin).into(), k1, k2, t_stress, g, kink_angle: kink.to_degrees() }
}
