//! Section 5 of Zhang, Yang and Wang's paper on the improved numerical manifold method.

use crate::print;
use nalgebra::DMatrix;
use pufem::{Error, Result};
use pufem_input::Problem;
use pufem_output::{Chart, Entry, Report, Scale, Series, SeriesStyle, Table};
use pufem_run::{Monitor, Solution};
use serde_json::{Value, json};
use std::path::Path;

const SLOPE: &str = include_str!("../../../../examples/manifold_slope.json");

/// A name and a `discretization`.
type Method = (&'static str, Value);

/// The paper's methods with its penalty, and then this program's default.
fn methods(young: f64) -> [Method; 5] {
    let penalty = 1e6 * young;
    [
        ("Trig3 (NMM)", json!({"method": "nmm", "penalty": penalty})),
        ("Quad4 (NMM)", json!({"method": "nmm", "cell": "quad", "penalty": penalty})),
        ("iNMM as printed", json!({"method": "inmm", "neighbours": "ring", "penalty": penalty})),
        ("iNMM 4-point rule", json!({"method": "inmm", "neighbours": "ring", "penalty": penalty, "rule_degree": 3})),
        ("iNMM by default", json!({"method": "inmm"})),
    ]
}

fn parse(text: &str) -> Result<Problem> {
    Ok(pufem_input::parse_problem(text, Path::new(""), &[])?)
}

/// Solves a problem by another `discretization`.
fn solve(problem: &Problem, settings: &Value, divisions: Option<[usize; 2]>) -> Result<Solution> {
    let carrier =
        json!({"physics": "diffusion", "geometry": {"outline": [[0, 0], [1, 0], [0, 1]]}, "discretization": settings});
    let mut problem = Problem { discretization: parse(&carrier.to_string())?.discretization, ..problem.clone() };
    problem.discretization.divisions = divisions;
    pufem_run::solve(|| pufem_body::build(&problem), &Monitor::default())
}

fn deflection(solution: &Solution) -> f64 {
    solution.report.probes[0].value.as_slice()[1]
}

fn errors(solution: &Solution) -> Result<[f64; 2]> {
    let norms = solution.report.error.ok_or_else(|| Error::Failed("the problem has no exact solution".into()))?;
    Ok([norms.l2, norms.energy])
}

fn series(name: &str, points: Vec<[f64; 2]>) -> Series {
    Series { name: name.into(), style: SeriesStyle::LineAndMarkers, points }
}

fn chart(title: &str, (x_label, x_scale): (&str, Scale), series: Vec<Series>) -> Chart {
    let (title, x_label, y_label) = (title.into(), x_label.into(), "relative error".into());
    Chart { title, x_label, y_label, x_scale, y_scale: Scale::Log, series }
}

fn publish(report: &Report, name: &str, table: &Table) -> Result<()> {
    print::out(format_args!("{}\n", report.table(name, table)?))
}

/// A free body has one unknown pinned for each rigid motion, so any zero eigenvalue that is left is a spurious mode.
fn nullity(report: &Report) -> Result<()> {
    let geometry = json!({"outline": [[0, 0], [1, 0], [1, 1], [0, 1]]});
    let square = json!({"physics": "plane_stress", "geometry": geometry, "material": {"young": 1, "poisson": 0.25}});
    let (square, [linear, _, printed, _, default]) = (parse(&square.to_string())?, methods(1.0));
    let mut table = Table::new(
        "Table 1: the nullity of a free square, and the least eigenvalue over the greatest once it is pinned",
        ["method", "cover", "unknowns", "nullity", "ratio"],
    );
    for (name, settings) in [linear, printed, default] {
        for [nx, ny] in [[1, 1], [2, 1], [2, 2], [3, 2], [3, 3]] {
            let solution = solve(&square, &settings, Some([nx, ny]))?;
            let (lower, dofs) = (solution.matrix()?, solution.report.dofs);
            let entry = |i: usize, j: usize| lower.get(i.max(j), i.min(j)).copied().unwrap_or(0.0);
            let spectrum = DMatrix::from_fn(lower.rows(), lower.rows(), entry).symmetric_eigenvalues();
            let rank = spectrum.iter().filter(|&&value| value > 1e-10 * spectrum.max()).count();
            let ratio = Entry::Number(spectrum.min() / spectrum.max(), 2);
            table.push([name.into(), format!("{nx} x {ny}").into(), dofs.into(), (dofs - rank).into(), ratio]);
        }
    }
    publish(report, "nullity", &table)
}

/// The beam whose left end follows the exact displacement, and whose right end bears its traction.
fn cantilever(exact: [&str; 2], traction: [&str; 2]) -> Result<Problem> {
    let problem = json!({
        "parameters": {"L": 48, "D": 12, "E": 3e7, "nu": 0.3, "P": 1000, "M": 2.4e4, "I": "D^3/12"},
        "physics": "plane_stress",
        "geometry": {"outline": [[0, -6], {"at": [48, -6], "name": "tip"}, [48, 6], {"at": [0, 6], "name": "root"}]},
        "material": {"young": "E", "poisson": "nu"},
        "boundary": [{"on": "root", "value": exact}, {"on": "tip", "traction": traction}],
        "exact": exact,
        "probes": [[48, 0]],
    });
    parse(&problem.to_string())
}

fn convergence(report: &Report, name: &str, title: &str, beam: &Problem) -> Result<()> {
    let mut table = Table::new(title, ["method", "cover", "nodes", "displacement", "energy"]);
    let mut curves = [Vec::new(), Vec::new()];
    for (method, settings) in methods(3e7) {
        let mut points = [Vec::new(), Vec::new()];
        for n in [2, 4, 8, 16] {
            let solution = solve(beam, &settings, Some([4 * n, n]))?;
            let (nodes, errors) = (solution.report.dofs / 2, errors(&solution)?);
            let [l2, energy] = errors.map(|error| Entry::Number(error, 3));
            table.push([method.into(), format!("{} x {n}", 4 * n).into(), nodes.into(), l2, energy]);
            points.iter_mut().zip(errors).for_each(|(points, error)| points.push([nodes as f64, error]));
        }
        curves.iter_mut().zip(points).for_each(|(curves, points)| curves.push(series(method, points)));
    }
    for (norm, curves) in ["displacement", "energy"].into_iter().zip(curves) {
        report.chart(&format!("{name}_{norm}"), &chart(&format!("{title}: {norm}"), ("nodes", Scale::Log), curves))?;
    }
    publish(report, name, &table)
}

fn powers(report: &Report, beam: &Problem) -> Result<()> {
    let title = "Figures 8 and 9: the power q, on the 16 x 4 cover of the beam under shear";
    let mut table = Table::new(title, ["method", "c", "q", "displacement", "energy", "deflection"]);
    let ([_, _, printed, _, default], mut curves) = (methods(3e7), Vec::new());
    for ((method, mut settings), c) in [(printed.clone(), 1e-4), (printed, 1.0), (default, 1e-4)] {
        let mut points = Vec::new();
        for q in [0.5, 1.03, 1.5, 1.99, 2.01, 2.5, 2.99] {
            settings["radial"] = json!({"c": c, "q": q});
            let solution = solve(beam, &settings, Some([16, 4]))?;
            let errors = errors(&solution)?;
            let [c, power, l2, energy] = [c, q, errors[0], errors[1]].map(|number| Entry::Number(number, 3));
            table.push([method.into(), c, power, l2, energy, deflection(&solution).into()]);
            points.push([q, errors[1]]);
        }
        curves.push(series(&format!("{method}, c = {c}"), points));
    }
    report.chart("powers", &chart("The error in energy against the power q", ("q", Scale::Linear), curves))?;
    publish(report, "powers", &table)
}

/// The deflection at the probe on each cover, against that of finite elements at their default tolerance.
fn deflections(
    report: &Report,
    [name, title]: [&str; 2],
    problem: &Problem,
    methods: &[Method],
    covers: [[usize; 2]; 4],
) -> Result<()> {
    let reference = deflection(&solve(problem, &json!({}), None)?);
    let heading = format!("{title}, which converges to {}", pufem_output::number(reference, 6));
    let (mut table, mut curves) =
        (Table::new(&heading, ["method", "cover", "nodes", "deflection", "error"]), Vec::new());
    for (method, settings) in methods {
        let mut points = Vec::new();
        for [nx, ny] in covers {
            let solution = solve(problem, settings, Some([nx, ny]))?;
            let (nodes, value) = (solution.report.dofs / 2, deflection(&solution));
            let (cover, error) = (format!("{nx} x {ny}"), (value / reference - 1.0).abs());
            table.push([(*method).into(), cover.into(), nodes.into(), value.into(), Entry::Number(error, 2)]);
            points.push([nodes as f64, error]);
        }
        curves.push(series(method, points));
    }
    report.chart(name, &chart(title, ("nodes", Scale::Log), curves))?;
    publish(report, name, &table)
}

fn cook(report: &Report) -> Result<()> {
    let beam = json!({
        "physics": "plane_stress",
        "geometry": {"outline": [[0, 0], {"at": [48, 44], "name": "tip"}, [48, 60], {"at": [0, 44], "name": "root"}]},
        "material": {"young": 1, "poisson": "1/3"},
        "boundary": [{"on": "root", "value": [0, 0]}, {"on": "tip", "traction": [0, "1/16"]}],
        "probes": [[48, 52]],
    });
    let plain = |order: usize| json!({"order": order, "family": "serendipity", "enrichment": "none"});
    let methods = [&[("Quad4", plain(1)), ("Quad8", plain(2))][..], &methods(1.0)].concat();
    let names = ["cook", "Table 2: the deflection of Cook's beam"];
    deflections(report, names, &parse(&beam.to_string())?, &methods, [4, 8, 16, 32].map(|n| [n, n]))
}

/// The paper's text gives the materials and the loads of these two. The dimensions are this study's own.
fn slope_and_plate(report: &Report) -> Result<()> {
    let names = ["slope", "Figure 19: the settlement of the slope's crest"];
    deflections(report, names, &parse(SLOPE)?, &methods(8e7), [2, 4, 8, 16].map(|n| [2 * n, n]))?;
    let holes = [[7, 10], [13, 20]].map(|center| json!({"circle": {"center": center, "radius": 3}}));
    let outline = json!([{"at": [0, 0], "name": "bottom"}, [20, 0], {"at": [20, 30], "name": "top"}, [0, 30]]);
    let plate = json!({
        "physics": "plane_stress",
        "geometry": {"outline": outline, "holes": holes},
        "material": {"young": 3e7, "poisson": 0.3},
        "boundary": [
            {"on": "bottom", "normal": 0},
            {"on": {"point": [10, 0]}, "value": [0, null]},
            {"on": "top", "traction": [0, 1]},
        ],
        "probes": [[10, 30]],
    });
    let names = ["plate", "Figure 23: the rise of the top of the plate with two holes"];
    deflections(report, names, &parse(&plate.to_string())?, &methods(3e7), [2, 4, 8, 12].map(|n| [2 * n, 3 * n]))
}

pub fn run(report: &Report) -> Result<()> {
    nullity(report)?;
    let sheared = cantilever(
        [
            "P*y/(6*E*I) * ((6*L - 3*x)*x + (2 + nu)*(y^2 - D^2/4))",
            "-P/(6*E*I) * (3*nu*y^2*(L - x) + (4 + 5*nu)*D^2*x/4 + (3*L - x)*x^2)",
        ],
        ["0", "-P/(2*I) * (D^2/4 - y^2)"],
    )?;
    powers(report, &sheared)?;
    convergence(report, "shear", "Figure 10: errors of the beam under shear", &sheared)?;
    let bent = cantilever(["M*x*y/(E*I)", "-M*(x^2 + nu*y^2)/(2*E*I)"], ["M*y/I", "0"])?;
    convergence(report, "moment", "Figure 13: errors of the beam under a moment", &bent)?;
    cook(report)?;
    slope_and_plate(report)
}
