//! A solve's report as tables for people.

use crate::View;
use pufem_goals::{Corner, Report, Seconds};
use pufem_model::{Model, Words};
use pufem_output::{Entry, Table, number};

/// A number below this fraction of its companions is round-off.
const ROUND_OFF: f64 = 1e-10;
/// The tolerance does not cover gradients and stresses, so they get no more digits than this.
const SLOPE_DIGITS: usize = 6;
/// The table of corners stops after this many, the sharpest.
const MAX_CORNERS: usize = 20;

/// Shows the numbers of one kind: to the digits that mean something, and round-off as such.
struct Format {
    digits: usize,
    noise: f64,
}

impl Format {
    fn new<'a>(report: &Report, companions: impl IntoIterator<Item = &'a f64>) -> Self {
        let digits = report.error_estimate.map_or(7.0, |estimate| (1.5 - estimate.log10()).clamp(4.0, 12.0));
        let largest = companions.into_iter().map(|value| value.abs()).fold(0.0, f64::max);
        Self { digits: digits as usize, noise: ROUND_OFF * largest }
    }

    fn entry(&self, value: f64) -> Entry {
        match value {
            _ if !value.is_finite() => Entry::Missing,
            _ if value.abs() < self.noise => Entry::Count(0),
            _ => Entry::Number(value, self.digits),
        }
    }
}

fn coordinates(at: [f64; 2]) -> [Entry; 2] {
    at.map(|coordinate| Entry::Number(coordinate, 10))
}

fn summary(report: &Report) -> Vec<(&'static str, String)> {
    let mut rows =
        vec![("unknowns", format!("{} at order {}", report.dofs, report.order)), ("energy", number(report.energy, 12))];
    let estimate = match report.error_estimate {
        Some(estimate) if report.converged => format!("{estimate:.1e} (relative)"),
        Some(estimate) => format!("{estimate:.1e} (relative); the tolerance was NOT reached"),
        None => "none after one solve; with finite elements, --tol gives one".into(),
    };
    rows.push(("error estimate", estimate));
    if let Some(error) = report.error {
        rows.push((
            "true error",
            format!("{:.2e} in L2, {:.2e} in the energy norm (relative)", error.l2, error.energy),
        ));
    }
    rows.push(("seconds", timings(&report.seconds)));
    rows
}

fn probes(report: &Report, words: &Words) -> Table {
    let mut table = Table::new("Probes", ["x", "y"].iter().chain(words.probe_columns).copied());
    let values = Format::new(report, report.probes.iter().flat_map(|probe| probe.value.as_slice()));
    for probe in &report.probes {
        let slopes = probe.gradient.iter().flatten().chain(probe.stress.iter().flatten()).chain(&probe.von_mises);
        let format = Format { digits: values.digits.min(SLOPE_DIGITS), ..Format::new(report, slopes.clone()) };
        let row = coordinates(probe.at).into_iter().chain(probe.value.as_slice().iter().map(|&u| values.entry(u)));
        table.push(row.chain(slopes.map(|&slope| format.entry(slope))));
    }
    table
}

fn reactions(model: &Model, report: &Report) -> Table {
    let words = &model.results().words;
    let mut table = Table::new(words.reactions, ["boundary", "on"].iter().chain(words.reaction_columns).copied());
    let format = Format::new(report, report.reactions.iter().flat_map(|reaction| reaction.value.as_slice()));
    for reaction in &report.reactions {
        let place = [reaction.boundary.into(), model.conditions[reaction.boundary].place.as_str().into()];
        table.push(place.into_iter().chain(reaction.value.as_slice().iter().map(|&value| format.entry(value))));
    }
    table
}

fn tips(report: &Report) -> Table {
    let mut table = Table::new("Crack tips", ["x", "y", "K1", "K2", "T", "G", "kink angle"]);
    let k = Format::new(report, report.tips.iter().flat_map(|tip| [&tip.k1, &tip.k2]));
    for tip in &report.tips {
        let kink = Entry::Number((tip.kink_angle * 1e3).round() / 1e3, 6);
        let values = [k.entry(tip.k1), k.entry(tip.k2), tip.t_stress.into(), Entry::Number(tip.g, k.digits), kink];
        table.push(coordinates(tip.at).into_iter().chain(values));
    }
    table
}

/// The modes whose flux or stress is infinite. An exponent within 1e-3 of 1 comes from a rounded angle.
fn singular_modes(corner: &Corner) -> impl Iterator<Item = usize> {
    (0..corner.exponents.len()).filter(|&k| corner.exponents[k] < 1.0 - 1e-3)
}

fn corners(view: &View, singular: &[&Corner]) -> Table {
    let mut table = Table::new("Singular corners", ["x", "y", "angle", "exponent", "intensity"]);
    let digits = Format::new(&view.solution.report, []).digits;
    for corner in singular {
        for k in singular_modes(corner) {
            let exponent = match corner.exponents_imag[k] {
                0.0 => number(corner.exponents[k], 6),
                imaginary => format!("{} {imaginary:+.6}i", number(corner.exponents[k], 6)),
            };
            let noise = ROUND_OFF * view.typical_intensity(corner.exponents[k]);
            let show =
                |value: f64| if value.abs() <= noise { "0 (round-off)".into() } else { Entry::Number(value, digits) };
            let intensity = corner.intensities[k].map(show);
            table.push(coordinates(corner.at).into_iter().chain([
                corner.angle.into(),
                exponent.into(),
                intensity.into(),
            ]));
        }
    }
    table
}

fn joints(report: &Report, words: &Words) -> Table {
    let columns = ["joint", "x", "y"].iter().chain(words.joint_columns);
    let mut table = Table::new("Joints: the normal points to the left of the path", columns.copied());
    for (k, stations) in report.joints.iter().map(|joint| &joint.stations).enumerate() {
        let openings = Format { digits: 5, ..Format::new(report, stations.iter().flat_map(|s| s.opening.as_slice())) };
        let tractions =
            Format { digits: 5, ..Format::new(report, stations.iter().flat_map(|s| s.traction.as_slice())) };
        for station in stations {
            let place = station.at.map(|coordinate| Entry::Number(coordinate, 6));
            let opening = station.opening.as_slice().iter().map(|&value| openings.entry(value));
            let traction = station.traction.as_slice().iter().map(|&value| tractions.entry(value));
            table.push([k.into()].into_iter().chain(place).chain(opening).chain(traction));
        }
    }
    table
}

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

impl View<'_> {
    /// The intensity that a mode of this exponent would have if it held about all the energy. Intensities differ in
    /// their units, so this is what one must be compared with. With several materials it is the least such value.
    fn typical_intensity(&self, exponent: f64) -> f64 {
        let energy = 2.0 * self.solution.report.energy;
        let each =
            self.discretization.singular_points.iter().map(|point| point.intensity_of_energy(self.model, energy));
        each.reduce(f64::min).unwrap_or(0.0) / self.model.frame.size.powf(exponent)
    }

    /// The report as tables.
    pub fn summary(&self) -> String {
        let (report, words) = (&self.solution.report, &self.model.results().words);
        let singular: Vec<&Corner> = report.corners.iter().filter(|c| singular_modes(c).next().is_some()).collect();
        let tables = [
            (report.probes.len(), probes(report, words)),
            (report.reactions.len(), reactions(self.model, report)),
            (report.joints.len(), joints(report, words)),
            (report.tips.len(), tips(report)),
            (singular.len(), corners(self, &singular[..singular.len().min(MAX_CORNERS)])),
        ];
        let mut text = pairs(&summary(report));
        text.extend(tables.iter().filter(|(rows, _)| *rows > 0).map(|(_, table)| format!("\n{table}")));
        if singular.len() > MAX_CORNERS {
            text += &format!("and {} more, which --json lists\n", singular.len() - MAX_CORNERS);
        }
        if !singular.is_empty() || !report.tips.is_empty() {
            let measure = if singular.is_empty() { "K" } else { "the intensity" };
            text += &format!(
                "\nThe {} at these points is infinite, unless {measure} is 0. A peak read from a picture means \
                 nothing there:\ncompare {measure} instead, or draw the real radius.\n",
                words.stress
            );
        }
        text
    }
}
