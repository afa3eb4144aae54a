//! The butt joint of Benvenuti, Ventura, Ponara and Tralli under three kinds of quadrature, and the kernels'
//! transforms and mass errors.

use crate::print;
use pufem::{Kernel, Result};
use pufem_output::{Chart, Entry, Report, Scale, Series, SeriesStyle, Table};
use rayon::prelude::*;
use serde_json::json;

const KERNELS: [(&str, Kernel); 4] =
    [("laplace", Kernel::Laplace), ("gauss", Kernel::Gauss), ("hat", Kernel::Hat), ("bell", Kernel::Bell)];
/// Each kernel with the cutoffs that are tried.
const BANDS: [(&str, f64); 5] = [("laplace", 10.0), ("laplace", 20.0), ("gauss", 4.25), ("hat", 1.0), ("bell", 1.0)];
const RULES: [&str; 3] = ["8 x 8 Gauss", "adaptive", "cut"];
/// Cells along the bar. There are five across it.
const MESHES: [usize; 3] = [37, 73, 145];
const LENGTH: f64 = 2.0;
const WIDTH: f64 = 0.021;

/// A bar in unit tension, whose stress is 1 everywhere.
#[derive(Clone, Copy)]
struct Bar {
    degrees: usize,
    stiffness: f64,
    band: (&'static str, f64),
    cells: usize,
}

impl Bar {
    /// The largest error in the axial stress on a grid of probes around the joint.
    fn error(&self, rule: &str) -> Result<f64> {
        let lean = 0.2 / (self.degrees as f64).to_radians().tan();
        let quadrature = if rule == RULES[0] { json!({"gauss": 8}) } else { json!(rule) };
        let probes: Vec<[f64; 2]> =
            (0..1500).map(|k| [0.4 + 0.008 * (f64::from(k / 10) + 0.37), 0.04 * (f64::from(k % 10) + 0.5)]).collect();
        let problem = json!({
            "physics": "plane_stress",
            "geometry": {"outline": [[0, 0], [LENGTH, 0], [LENGTH, 0.4], [0, 0.4]]},
            "material": {"young": 1e4, "poisson": 0},
            "boundary": [
                {"on": {"segment": [[0, 0], [0, 0.4]]}, "value": [0, 0]},
                {"on": {"segment": [[LENGTH, 0], [LENGTH, 0.4]]}, "traction": [1, 0]},
            ],
            "joints": [{
                "path": [[1.0 - lean, 0], [1.0 + lean, 0.4]], "stiffness": self.stiffness, "width": WIDTH,
                "kernel": self.band.0, "cutoff": self.band.1, "quadrature": quadrature,
            }],
            "discretization": {"order": 1, "cell": "quad", "divisions": [self.cells, 5], "enrichment": "none"},
            "probes": probes,
        });
        let problem = pufem::Problem::from_json(&problem.to_string())?;
        let probes = pufem::solve(&problem)?.report().probes.clone();
        Ok(probes.iter().filter_map(|probe| probe.stress).map(|stress| (stress[0] - 1.0).abs()).fold(0.0, f64::max))
    }

    fn step(&self) -> f64 {
        LENGTH / self.cells as f64
    }
}

fn chart(title: &str, [x, y]: [(&str, Scale); 2], series: Vec<Series>) -> Chart {
    Chart { title: title.into(), x_label: x.0.into(), y_label: y.0.into(), x_scale: x.1, y_scale: y.1, series }
}

fn butt_joint(report: &Report) -> Result<()> {
    let columns = ["angle", "K / t", "kernel", "cutoff", "h"].into_iter().chain(RULES);
    let mut table =
        Table::new(format!("The butt joint of width {WIDTH}: the largest error in the axial stress"), columns);
    for (degrees, (name, stiffness)) in [90, 60].into_iter().flat_map(|a| [(a, ("soft", 1e-4)), (a, ("stiff", 1e4))]) {
        let bars: Vec<Bar> =
            BANDS.iter().flat_map(|&band| MESHES.map(|cells| Bar { degrees, stiffness, band, cells })).collect();
        let errors_of = |bar: &Bar| RULES.iter().map(|rule| bar.error(rule)).collect::<Result<Vec<f64>>>();
        let errors = bars.par_iter().map(errors_of).collect::<Result<Vec<_>>>()?;
        for (bar, errors) in bars.iter().zip(&errors) {
            let setting: [Entry; 5] =
                [degrees.into(), stiffness.into(), bar.band.0.into(), bar.band.1.into(), bar.step().into()];
            table.push(setting.into_iter().chain(errors.iter().map(|&error| error.into())));
        }
        let mut series = Vec::new();
        for (bars, errors) in bars.chunks(MESHES.len()).zip(errors.chunks(MESHES.len())) {
            series.extend([0, 2].map(|rule| Series {
                name: format!("{} to {}, {}", bars[0].band.0, bars[0].band.1, RULES[rule]),
                style: SeriesStyle::LineAndMarkers,
                points: bars.iter().zip(errors).map(|(bar, errors)| [bar.step(), errors[rule].max(1e-16)]).collect(),
            }));
        }
        let axes = [("cell length h", Scale::Log), ("largest error in the axial stress", Scale::Log)];
        let title = format!("A {name} joint at {degrees} degrees");
        report.chart(&format!("butt_joint_{degrees}_{name}"), &chart(&title, axes, series))?;
    }
    print::out(report.table("butt_joint", &table)?)
}

/// Tabulates and draws a property of every kernel.
fn of_kernels(
    report: &Report,
    name: &str,
    axes: [(&str, Scale); 2],
    xs: &[f64],
    f: impl Fn(Kernel, f64) -> f64,
) -> Result<String> {
    let title = format!("The {} of each kernel", axes[1].0);
    let mut table = Table::new(&title, [axes[0].0].into_iter().chain(KERNELS.map(|kernel| kernel.0)));
    xs.iter().for_each(|&x| table.push([x].into_iter().chain(KERNELS.map(|kernel| f(kernel.1, x))).map(Entry::from)));
    let series = KERNELS.map(|(name, kernel)| Series {
        name: name.into(),
        style: SeriesStyle::Line,
        points: xs.iter().map(|&x| [x, f(kernel, x)]).collect(),
    });
    report.chart(name, &chart(&title, axes, series.into()))?;
    Ok(report.table(name, &table)?)
}

pub fn run(report: &Report) -> Result<()> {
    butt_joint(report)?;
    let frequencies: Vec<f64> = (0..=300).map(|k| f64::from(k) / 100.0).collect();
    let axes = [("frequency times width", Scale::Linear), ("Fourier transform", Scale::Linear)];
    of_kernels(report, "transforms", axes, &frequencies, Kernel::transform)?;

    let worst_offset = |kernel: Kernel, steps: f64| {
        (0..=10).map(|k| (kernel.grid_moment(0, steps, f64::from(k) / 20.0) - 1.0).abs()).fold(0.0, f64::max)
    };
    let axes = [("grid steps per width", Scale::Log), ("largest mass error on a grid", Scale::Log)];
    let steps = [0.5, 1.0, 1.5, 2.0, 2.5, 5.0, 5.5, 10.0, 10.5, 20.0, 20.5];
    print::out(format_args!("\n{}", of_kernels(report, "mass", axes, &steps, worst_offset)?))?;

    let axes = [("cutoff in widths", Scale::Log), ("truncation error", Scale::Log)];
    let cutoffs = [0.5, 0.9, 2.0, 4.25, 10.0, 20.0];
    print::out(format_args!("\n{}", of_kernels(report, "truncation", axes, &cutoffs, Kernel::truncation_error)?))
}
