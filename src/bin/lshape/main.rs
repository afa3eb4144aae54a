//! The `lshape` program.

mod study;

use clap::{Parser, ValueEnum};
use pufem::{LShape, LShapeSolution, Monitor, Result, Seconds};
use pufem_output::number;
use pufem_terminal::{Paths, Progress, Threads, flags, print};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

#[derive(Clone, Copy, ValueEnum)]
enum Cell {
    Quad,
    Triangle,
}

#[derive(Clone, Copy, ValueEnum)]
enum Family {
    Serendipity,
    Tensor,
}

/// The value of `--re`. A plain `Option` would mean to clap that the flag is optional.
#[derive(Clone, Copy)]
struct Radius(Option<f64>);

fn radius(text: &str) -> flags::Parsed<Radius> {
    let number = flags::real("a radius of 0 or more, or none", |radius| radius >= 0.0);
    Ok(Radius(if text.eq_ignore_ascii_case("none") { None } else { Some(number(text)?) }))
}

fn divisions(text: &str) -> flags::Parsed<usize> {
    text.trim().parse().map_err(|_| "give a positive even number".into())
}

/// Laplace's equation on an L-shaped domain, with the corner's r^(1/3) sin(theta/3) as enrichment.
#[derive(Parser)]
#[command(name = "lshape", version)]
struct Arguments {
    /// The polynomial order, 1 to 10
    #[arg(long, default_value = "3", allow_hyphen_values = true, value_parser = flags::whole(1..=10))]
    p: usize,
    /// Cells across the full width; even
    #[arg(long, default_value = "32", value_name = "N", allow_hyphen_values = true, value_parser = divisions)]
    div: usize,
    /// Enrich the vertices within this radius of the corner; 0 for the corner alone, or none
    #[arg(long, default_value = "0.5", value_name = "R", allow_hyphen_values = true, value_parser = radius)]
    re: Radius,
    /// The shape of the cells
    #[arg(long, default_value = "quad")]
    cell: Cell,
    /// The polynomials on quadrilaterals
    #[arg(long, default_value = "serendipity")]
    family: Family,
    /// Use the generalized Duffy rule r = u^B at the corner, in place of the automatic rule
    #[arg(long, value_name = "B", allow_hyphen_values = true)]
    #[arg(value_parser = flags::real("a number from 1 to 20", |_| true))]
    beta: Option<f64>,
    /// That rule's points in each direction [default: 6 p, at least 10]
    #[arg(long, value_name = "N", allow_hyphen_values = true, value_parser = flags::whole(2..=128))]
    nsp: Option<usize>,
    /// Write the fields for ParaView, as .vtu or .vtk
    #[arg(long, value_name = "FILE")]
    vtk: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Reproduce the study of Mousavi and Sukumar as tables, CSV and SVG
    #[arg(long, conflicts_with_all = ["p", "div", "re", "cell", "family", "beta", "nsp", "vtk", "json"])]
    study: bool,
    /// The folder for the study's files [default: out/lshape]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    threads: Threads,
}

impl Arguments {
    fn settings(&self) -> LShape {
        let mut settings = LShape::default();
        settings.order = self.p;
        settings.divisions = self.div;
        settings.radius = self.re.0;
        settings.triangles = matches!(self.cell, Cell::Triangle);
        settings.tensor = matches!(self.family, Family::Tensor);
        settings.beta = self.beta;
        settings.points = self.nsp;
        settings
    }
}

/// The JSON object.
#[derive(serde::Serialize)]
struct Results {
    p: usize,
    div: usize,
    re: Option<f64>,
    dofs: usize,
    enriched: usize,
    energy: f64,
    exact_energy: f64,
    energy_error: f64,
    seconds: Seconds,
}

impl Results {
    fn new(settings: &LShape, run: &LShapeSolution) -> Self {
        let report = run.report();
        Self {
            p: settings.order,
            div: settings.divisions,
            re: settings.radius,
            dofs: report.dofs,
            enriched: run.amplitudes().len(),
            energy: report.energy,
            exact_energy: LShape::EXACT_ENERGY,
            energy_error: run.energy_error(),
            seconds: report.seconds,
        }
    }

    fn print(&self) -> Result<()> {
        let radius = self.re.map_or("none".into(), |radius| number(radius, 6));
        print::pairs(&[
            ("L-shape", format!("p = {}, div = {}, re = {radius}", self.p, self.div)),
            ("unknowns", format!("{} ({} enriched)", self.dofs, self.enriched)),
            ("energy", format!("{:.15}", self.energy)),
            ("exact energy", format!("{:.15}", self.exact_energy)),
            ("energy error", format!("{:.3e} (relative)", self.energy_error)),
            ("seconds", print::timings(&self.seconds)),
        ])
    }
}

fn solve(arguments: &Arguments) -> Result<()> {
    let settings = arguments.settings();
    Paths::default().vtk(arguments.vtk.as_deref())?;
    let progress = Progress::spinner("solving");
    let run = settings.solve(&Monitor::default())?;
    let results = Results::new(&settings, &run);
    progress.aside(|| if arguments.json { print::json(&results) } else { results.print() })?;
    let Some(path) = &arguments.vtk else { return Ok(()) };
    progress.say(format!("writing {}", path.display()));
    run.write_vtk(path)
}

fn run(arguments: &Arguments) -> Result<ExitCode> {
    arguments.threads.start()?;
    match (arguments.study, arguments.out.as_deref()) {
        (true, folder) => study::run(folder.unwrap_or(Path::new("out/lshape")))?,
        (false, None) => solve(arguments)?,
        (false, Some(_)) => {
            return Err(pufem::Error::Input("--out is the folder of --study; one run writes --vtk FILE".into()));
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn main() -> ExitCode {
    pufem_terminal::finish(run(&Arguments::parse()))
}
