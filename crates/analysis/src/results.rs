//! Reading the reported numbers off a solution.

use crate::body::Body;
use crate::corners::{Site, intensities, is_slit};
use crate::stage::Stage;
use crate::{Corner, Reaction, Report, Result, Tip, Value, joints, norms, probes};
use pufem_assembly::{Law, Model, Solved};
use pufem_mesh::{Mark, Point};

/// Corners whose lowest exponent is below this are reported.
const REPORTED_BELOW: f64 = 2.0;

/// The report without its estimate and timings. `known` holds the sites' intensities that are already there.
pub(crate) fn report(
    body: &Body,
    stage: &Stage,
    solved: &Solved,
    known: &[Option<Vec<f64>>],
    tolerance: f64,
) -> Result<Report> {
    let model = &body.model;
    let mut report =
        Report { dofs: stage.space.size(), order: stage.order, energy: solved.energy, ..Report::default() };
    report.probes = probes::read(model, stage, &solved.field, &mut report.warnings)?;
    report.joints = joints::read(model, stage, &solved.field, &mut report.warnings)?;
    let reaction = |k: usize| Reaction { boundary: k, value: Value::new(solved.reactions[k], model.components()) };
    report.reactions = (0..model.problem.boundary.len()).filter(|&k| model.holds_value(k)).map(reaction).collect();
    if !model.problem.exact.is_empty() {
        report.error = Some(norms::errors(model, stage, solved)?);
    }
    let mut order: Vec<usize> =
        (0..stage.sites.len()).filter(|&k| stage.sites[k].exponent() < REPORTED_BELOW).collect();
    order.sort_by_key(|&k| place_in_input(model, stage, &stage.sites[k]));
    for k in order {
        let site = &stage.sites[k];
        let values = match known.get(k).cloned().flatten() {
            Some(values) => Some(values),
            None => intensities(model, &stage.space, site, &[&solved.field], tolerance)?.and_then(|mut all| all.pop()),
        };
        let place = model.describe(site.corner.at);
        if site.in_band && site.is_singular() {
            report.warnings.push(format!(
                "the corner or tip at {place} lies in a joint's band, so it has no intensities or K; if it is off the \
                 path, narrow the band by \"width\" or \"cutoff\""
            ));
        }
        match values {
            Some(values) if site.is_tip(model) => report.tips.push(tip(model, site, &values)?),
            None if site.is_tip(model) && !site.in_band => {
                report
                    .warnings
                    .push(format!("the mesh is too coarse around the tip at {place} to give its K; refine it"));
            }
            values => report.corners.push(corner(model, stage, site, values)),
        }
        report
            .warnings
            .extend(slit_warning(body, stage, site).map(|warning| format!("the crack tip at {place} {warning}")));
    }
    let largest = report.tips.iter().map(|tip| tip.k1.hypot(tip.k2)).fold(0.0, f64::max);
    for tip in
        report.tips.iter().filter(|tip| tip.k1 < -1e-3 * largest.max(1e-4 * tip.t_stress.abs() * model.size.sqrt()))
    {
        let place = model.describe(Point::from(tip.at) - model.origin);
        report
            .warnings
            .push(format!("K1 is negative at {place}: the crack's faces overlap there, for contact is not modelled"));
    }
    Ok(report)
}

/// Tips go by crack, the start of its path first. Other corners follow, the sharpest first.
fn place_in_input(model: &Model, stage: &Stage, site: &Site) -> (u32, u32, i64) {
    match stage.space.domain().pieces().mark(site.corner.fan[0]).filter(|_| is_slit(&site.corner)) {
        Some(Mark::Crack { crack, segment }) => {
            let [from, to] = model.crack_segment(crack, segment).map(|end| (end - site.corner.at).norm());
            (crack, segment, i64::from(to < from))
        }
        _ => (u32::MAX, 0, (site.exponent() * 1e9).round() as i64),
    }
}

fn slit_warning(body: &Body, stage: &Stage, site: &Site) -> Option<String> {
    if !is_slit(&site.corner) || !stage.space.domain().pieces().is_crack_face(site.corner.fan[0]) {
        None
    } else if body.model.components() == 2 && !site.is_tip(&body.model) {
        Some("touches another material or a held face, so it has no K1 and K2; it is listed under the corners".into())
    } else if site.reach.is_none() && !body.cuts.is_empty() {
        Some("is not enriched, so the crack stops opening at the edge of its cell; leave \"enrichment\" on".into())
    } else {
        let near = site.clearance < 1e-3 * body.model.size
            && body.model.facets.iter().any(|&vertex| {
                (stage.space.domain().pieces().points()[vertex as usize] - site.corner.at).norm()
                    < 300.0 * site.clearance
            });
        near.then(|| {
            format!(
                "is only {:.1e} from another feature; if it should reach the boundary, extend its path",
                site.clearance
            )
        })
    }
}

fn corner(model: &Model, stage: &Stage, site: &Site, values: Option<Vec<f64>>) -> Corner {
    let exponents: Vec<_> =
        site.reported_modes(model).into_iter().map(|k| site.expansion.modes()[k].exponent).collect();
    let resonance = site.first_resonance(model, stage.space.domain().pieces()).map_or(f64::INFINITY, |n| n as f64);
    // The first shadow swamps the modes above it.
    let shadow = site.has_shadows(model, stage.space.domain().pieces()).then(|| exponents[0].re.min(1.0) + 0.6);
    let resonates = |k: usize| exponents[k].im == 0.0 && exponents[k].re.fract() == 0.0 && exponents[k].re >= resonance;
    let is_defined = |k: usize| !resonates(k) && shadow.is_none_or(|shadow| exponents[k].re < shadow);
    Corner {
        at: (site.corner.at + model.origin).into(),
        angle: site.corner.opening().to_degrees(),
        exponents: exponents.iter().map(|exponent| exponent.re).collect(),
        exponents_imag: exponents.iter().map(|exponent| exponent.im).collect(),
        intensities: (0..exponents.len()).map(|k| values.as_ref().filter(|_| is_defined(k)).map(|v| v[k])).collect(),
    }
}

fn tip(model: &Model, site: &Site, intensities: &[f64]) -> Result<Tip> {
    let (k1, k2, t_stress) = (intensities[0], intensities[1], intensities[2]);
    let modulus = match model.law(site.corner.regions[0], site.corner.at)? {
        Law::Solid { lame, shear } => 4.0 * shear * (lame + shear) / (lame + 2.0 * shear),
        Law::Conductor(_) => unreachable!("only elastic slits are tips"),
    };
    // The maximum of the hoop stress, by Erdogan and Sih, in a form that is safe at K2 = 0.
    let kink = if k2 == 0.0 { 0.0 } else { -2.0 * (2.0 * k2).atan2(k1 + k1.hypot(8f64.sqrt() * k2)) };
    let at = (site.corner.at + model.origin).into();
    Ok(Tip { at, k1, k2, t_stress, g: (k1 * k1 + k2 * k2) / modulus, kink_angle: kink.to_degrees() })
}
