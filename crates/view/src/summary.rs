//! A solve's report as tables for people. What an engineer looks for comes first.

use crate::View;
use crate::figures::{coordinates, error, figure, largest};
use pufem_goals::{Corner, Report, Seconds};
use pufem_model::{Model, Words};
use pufem_output::{Entry, Table, number};
use pufem_run::Solution;

/// The table of singular points stops after this many, the most severe.
const MAX_SINGULAR: usize = 20;

/// Names and their values as two columns.
pub fn pairs(pairs: &[(&str, String)]) -> String {
    let width = pairs.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
    pairs.iter().map(|(name, value)| format!("{name:width$}  {value}\n")).collect()
}

/// The total time and its stages.
pub fn timings(seconds: &Seconds) -> String {
    let stages = [seconds.total, seconds.mesh, seconds.assembly, seconds.solve, seconds.post];
    let [total, mesh, assembly, solve, post] =
        stages.map(|time| format!("{time:.0$}", if seconds.total < 1.0 { 4 } else { 2 }));
    format!("{total} (mesh {mesh}, assembly {assembly}, solve {solve}, post {post})")
}

/// The first peak of each kind.
fn peaks(model: &Model, report: &Report) -> Option<Table> {
    let mut table = Table::new("Peaks", ["", "value", "error", "x", "y"]);
    let mut is_empty = true;
    for kind in model.results().peaks {
        let Some(peak) = report.peaks.get(kind.name).and_then(|peaks| peaks.first()) else { continue };
        let label = match kind.is_stress && !report.unbounded.is_empty() {
            true => format!("{} away from singular points", kind.label),
            false => kind.label.to_owned(),
        };
        // A maximum is flat, so its place has about half the digits of its value.
        let place = peak.at.map(|coordinate| figure(coordinate, Some(1e-4 * local_size(model, peak.at)), 0.0));
        table.push([label.into(), figure(peak.value, peak.error, 0.0), error(peak.error)].into_iter().chain(place));
        is_empty = false;
    }
    (!is_empty).then_some(table)
}

/// A length that shows where a point is: the body's size, or less near the origin, where small features often are.
fn local_size(model: &Model, at: [f64; 2]) -> f64 {
    at[0].hypot(at[1]).clamp(1e-6 * model.frame.size, model.frame.size)
}

fn tips(report: &Report, size: f64) -> Option<Table> {
    let mut table = Table::new("Crack tips", ["x", "y", "K1", "K2", "T", "G", "kink angle"]);
    let scale = largest(report.tips.iter().flat_map(|tip| [tip.k1, tip.k2]));
    let k_error = report.error_estimate.map(|relative| relative * scale);
    for tip in &report.tips {
        let relative = k_error.map(|error| error / tip.k1.hypot(tip.k2).max(f64::MIN_POSITIVE));
        // T is measured as a K over the root of the tip's clearance, which is seldom below a thousandth of the body.
        let t_unit = (1e-3 * size).sqrt().recip();
        let values = [
            figure(tip.k1, k_error, scale),
            figure(tip.k2, k_error, scale),
            figure(tip.t_stress, k_error.map(|error| error * t_unit), scale * t_unit),
            figure(tip.g, relative.map(|relative| 2.0 * relative * tip.g), 0.0),
            figure(tip.kink_angle, Some(relative.map_or(0.0, |relative| 2.0 * relative.to_degrees()).max(1e-3)), 0.0),
        ];
        table.push(coordinates(tip.at).into_iter().chain(values));
    }
    (!report.tips.is_empty()).then_some(table)
}

fn interface_tips(report: &Report) -> Option<Table> {
    let mut table = Table::new("Tips of interface cracks", ["x", "y", "G", "epsilon", "phase angle", "at length"]);
    let scale = largest(report.interface_tips.iter().map(|tip| tip.g));
    for tip in &report.interface_tips {
        // The estimate is relative to the largest intensity, which goes as the root of G.
        let relative = report.error_estimate.map(|error| error * (scale / tip.g.max(f64::MIN_POSITIVE)).sqrt());
        let values = [
            figure(tip.g, relative.map(|relative| 2.0 * relative * tip.g), scale),
            Entry::Number(tip.epsilon, 6),
            figure(tip.phase_angle, Some(relative.map_or(0.0, f64::to_degrees).max(1e-3)), 0.0),
            Entry::Number(tip.reference_length, 6),
        ];
        table.push(coordinates(tip.at).into_iter().chain(values));
    }
    (!report.interface_tips.is_empty()).then_some(table)
}

fn resultants(model: &Model, report: &Report) -> Option<Table> {
    let (words, all) = (&model.results().words, &report.resultants);
    let has_moment = all.first()?.moment.is_some();
    let is_scalar = words.resultant_columns.len() == 1;
    let more: &[&str] = match (has_moment, is_scalar) {
        (true, _) => &["error", "moment"],
        (false, true) => &["error", "mean", "lowest", "highest"],
        (false, false) => &["error"],
    };
    let columns = ["boundary", "on"].iter().chain(words.resultant_columns).chain(more).copied();
    let mut table = Table::new(format!("Resultants: {}", words.resultant), columns);
    let scale = largest(all.iter().flat_map(|own| own.value.as_slice()).copied());
    let arm = model.frame.size + model.frame.origin.norm();
    for (k, (own, condition)) in all.iter().zip(&model.conditions).enumerate() {
        let mut row = vec![k.into(), condition.place.as_str().into()];
        row.extend(own.value.as_slice().iter().map(|&value| figure(value, own.error, scale)));
        row.push(error(own.error));
        if let Some(moment) = own.moment {
            row.push(figure(moment, own.error.map(|error| error * arm), scale * arm));
        } else if is_scalar {
            let extremes = [own.lowest, own.highest];
            let mean_error = extremes.iter().flatten().filter_map(|extreme| extreme.error).reduce(f64::max);
            // A prescribed value is exact at its extremes, but its mean is integrated.
            let mean_error = mean_error.zip(report.error_estimate).zip(own.lowest.zip(own.highest));
            let mean_error =
                mean_error.map(|((error, relative), (low, high))| error.max(relative * (high.value - low.value)));
            row.push(own.mean.map(|mean| figure(mean, mean_error, 0.0)).into());
            row.extend(extremes.map(|extreme| extreme.map(|extreme| figure(extreme.value, extreme.error, 0.0)).into()));
        }
        table.push(row);
    }
    Some(table)
}

fn lines(report: &Report, words: &Words) -> Vec<Table> {
    let columns = ["line", "length"].iter().chain(words.resultant_columns).chain(&["error"]).copied();
    let mut across = Table::new(format!("Lines: {}", words.across_line), columns);
    let is_revolved = report.lines.iter().any(|line| line.hoop_stress.is_some());
    let components: &[&str] = if is_revolved { &["rr", "zz", "rz", "hoop"] } else { &["xx", "yy", "xy"] };
    let mut linearised = Table::new("Linearised stresses", [&["line", "part"], components, &["error"]].concat());
    for (k, line) in report.lines.iter().enumerate() {
        let scale = largest(line.resultant.as_slice().iter().copied());
        let values = line.resultant.as_slice().iter().map(|&value| figure(value, line.resultant_error, scale));
        across.push([k.into(), line.length.into()].into_iter().chain(values).chain([error(line.resultant_error)]));
        let parts = || {
            [("membrane", line.membrane), ("bending", line.bending)]
                .into_iter()
                .filter_map(|(name, part)| Some((name, part?)))
        };
        let scale = largest(parts().flat_map(|part| part.1));
        for (part, (name, stresses)) in parts().enumerate() {
            let stresses = stresses.into_iter().chain(line.hoop_stress.map(|hoop| hoop[part]));
            let values = stresses.map(|stress| figure(stress, line.stress_error, scale));
            linearised.push([k.into(), name.into()].into_iter().chain(values).chain([error(line.stress_error)]));
        }
    }
    let shown = [!report.lines.is_empty(), report.lines.iter().any(|line| line.membrane.is_some())];
    [across, linearised].into_iter().zip(shown).filter(|own| own.1).map(|own| own.0).collect()
}

fn probes(report: &Report, words: &Words) -> Option<Table> {
    let last = format!("{} error", if report.probes.first()?.stress.is_some() { "stress" } else { "gradient" });
    let mut table = Table::new("Probes", ["x", "y"].iter().chain(words.probe_columns).copied().chain([&last[..]]));
    let scale = largest(report.probes.iter().flat_map(|probe| probe.value.as_slice()).copied());
    for probe in &report.probes {
        let derived_error = probe.stress_error.or(probe.gradient_error);
        // With an estimate, a value that has no error depends on the mesh.
        let finite = if probe.error.is_none() && report.error_estimate.is_some() { f64::NAN } else { 1.0 };
        let values = probe.value.as_slice().iter().map(|&value| figure(value * finite, probe.error, scale));
        let derived_scale = largest(crate::csv::derived(probe));
        let derived = crate::csv::derived(probe).map(|number| figure(number, derived_error, derived_scale));
        table.push(coordinates(probe.at).into_iter().chain(values).chain(derived).chain([error(derived_error)]));
    }
    Some(table)
}

/// No estimate covers them.
fn joints(report: &Report, words: &Words) -> Option<Table> {
    let columns = ["joint", "x", "y"].iter().chain(words.joint_columns);
    let mut table = Table::new("Joints: the normal points to the left of the path", columns.copied());
    for (k, stations) in report.joints.iter().map(|joint| &joint.stations).enumerate() {
        let opening = largest(stations.iter().flat_map(|station| station.opening.as_slice()).copied());
        let traction = largest(stations.iter().flat_map(|station| station.traction.as_slice()).copied());
        for station in stations {
            let place = station.at.map(|coordinate| Entry::Number(coordinate, 6));
            let openings = station.opening.as_slice().iter().map(|&value| figure(value, None, opening));
            let tractions = station.traction.as_slice().iter().map(|&value| figure(value, None, traction));
            table.push([k.into()].into_iter().chain(place).chain(openings).chain(tractions));
        }
    }
    (!report.joints.is_empty()).then_some(table)
}

/// How the solve went.
fn solve_rows(report: &Report) -> Vec<(&'static str, String)> {
    let is_infinite = report.unbounded.iter().any(|point| point.exponent == 0.0);
    let energy = if is_infinite { "infinite".into() } else { crate::figures::text(report.energy, report.energy_error) };
    let mut estimate = match (report.error_estimate, report.stress_error_estimate) {
        (Some(relative), Some(stress)) => format!("{relative:.1e}, and {stress:.1e} in peaks and stresses (relative)"),
        (Some(relative), None) => format!("{relative:.1e} (relative)"),
        (None, _) => "none after one solve, so no digit is vouched for; with finite elements, --tol gives one".into(),
    };
    if !report.converged {
        estimate += "; the tolerance was NOT reached";
    }
    let mut rows = vec![("error estimate", estimate), ("energy", energy)];
    if let Some(error) = report.error {
        rows.push((
            "true error",
            format!("{:.2e} in L2, {:.2e} in the energy norm (relative)", error.l2, error.energy),
        ));
    }
    rows.push(("unknowns", format!("{} at order {}", report.dofs, report.order)));
    rows.push(("seconds", timings(&report.seconds)));
    rows
}

impl View<'_> {
    /// The intensity that a mode of this exponent would have if it held about all the energy. Intensities differ in
    /// their units, so this is what one must be compared with. With several materials it is the least such value.
    fn typical_intensity(&self, exponent: f64) -> f64 {
        let energy = 2.0 * self.solution.answer.solved.strain_energy;
        let each =
            self.discretization.singular_points.iter().map(|point| point.intensity_of_energy(self.model, energy));
        each.reduce(f64::min).unwrap_or(0.0) / self.model.frame.size.powf(exponent)
    }

    /// A row for each singular mode of a corner. The tolerance covers the sharpest corners' first modes; the others
    /// converge as fast, but are shown to no more than the root of the estimate.
    fn add_corner(&self, corner: &Corner, sharpest: f64, table: &mut Table) {
        for k in (0..corner.exponents.len()).filter(|&k| corner.exponents[k] < 1.0 - 1e-3) {
            let (real, imaginary) = (corner.exponents[k], corner.exponents_imag[k]);
            let exponent =
                if imaginary == 0.0 { number(real, 6) } else { format!("{} {imaginary:+.6}i", number(real, 6)) };
            let typical = self.typical_intensity(real);
            let relative =
                self.solution.report.error_estimate.map(|own| if real < sharpest + 1e-6 { own } else { own.sqrt() });
            let shown =
                |value: f64| figure(value, relative.map(|relative| relative * value.abs().max(typical)), typical);
            let cause = format!("corner of {}°", number(corner.angle, 6));
            let rest = [cause.into(), exponent.into(), corner.intensities[k].map(shown).into()];
            table.push(coordinates(corner.at).into_iter().chain(rest));
        }
    }

    /// The points other than tips where the stress is infinite, and how many were left out.
    fn singular_points(&self) -> Option<(Table, usize)> {
        let report = &self.solution.report;
        let tips: std::collections::HashSet<[u64; 2]> =
            report.tips.iter().map(|tip| tip.at.map(f64::to_bits)).collect();
        let points: Vec<_> =
            report.unbounded.iter().filter(|point| !tips.contains(&point.at.map(f64::to_bits))).collect();
        let sharpest = report.corners.iter().map(|corner| corner.exponents[0]).fold(1.0, f64::min);
        let title = format!("Where the {} is unbounded, the most severe first", self.model.results().words.stress);
        let mut table = Table::new(title, ["x", "y", "cause", "exponent", "intensity"]);
        for point in points.iter().take(MAX_SINGULAR) {
            let cause = match report.corners.iter().find(|corner| corner.at == point.at) {
                _ if point.exponent == 0.0 => "a point load or a jump",
                Some(corner) if point.exponent < 1.0 => {
                    self.add_corner(corner, sharpest, &mut table);
                    continue;
                }
                _ => "data that do not fit the corner",
            };
            let exponent = if point.exponent == 1.0 { "1, times log r".into() } else { number(point.exponent, 6) };
            table.push(coordinates(point.at).into_iter().chain([cause.into(), exponent.into(), Entry::Missing]));
        }
        (!points.is_empty()).then_some((table, points.len().saturating_sub(MAX_SINGULAR)))
    }

    /// The report as tables: each heat problem's, the problem's own, and each case's.
    pub fn summary(&self) -> String {
        let Solution { heats, cases, .. } = self.solution;
        if heats.is_empty() && cases.is_empty() {
            return self.tables();
        }
        let section =
            |title: String, view: View| format!("{title}\n{}\n\n{}", "=".repeat(title.chars().count()), view.tables());
        let mut sections: Vec<String> =
            heats.iter().map(|(key, heat)| section(format!("The heat problem of \"{key}\""), View::of(heat))).collect();
        if cases.is_empty() || self.solution.report.energy != 0.0 {
            sections.push(section(if cases.is_empty() { "The solid" } else { "Without a case" }.into(), *self));
        }
        sections.extend(cases.iter().map(|(name, case)| section(format!("Case {name}"), View::of(case))));
        sections.join("\n")
    }

    fn tables(&self) -> String {
        let (model, report, words) = (self.model, &self.solution.report, &self.model.results().words);
        let mut text = String::new();
        let mut add = |table: Table| text += &format!("{table}\n");
        tips(report, model.frame.size)
            .into_iter()
            .chain(interface_tips(report))
            .chain(peaks(model, report))
            .for_each(&mut add);
        resultants(model, report).into_iter().chain(lines(report, words)).for_each(&mut add);
        probes(report, words).into_iter().chain(joints(report, words)).for_each(&mut add);
        if let Some((table, left_out)) = self.singular_points() {
            text += &table.to_string();
            if left_out > 0 {
                text += &format!("and {left_out} more, which --json lists\n");
            }
            text += "A value read near such a point depends only on how closely you look: compare intensities, or draw \
                     the real radius.\n\n";
        } else if !report.tips.is_empty() {
            text += &format!("The {} at a crack tip is unbounded, so compare K.\n\n", words.stress);
        }
        text + &pairs(&solve_rows(report))
    }
}
