//! `pufem grow`.

use crate::overrides::Overrides;
use crate::print;
use pufem::{Error, Growth, History, Monitor, Result, Solution};
use pufem_terminal::{Paths, Progress};
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Overrides,
    /// Write a row for each tip at each step
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Write a ParaView series: NAME.pvd, and NAME_0000.vtu onwards beside it
    #[arg(long, value_name = "NAME.pvd")]
    vtk: Option<PathBuf>,
    /// Draw the paths of the cracks
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// Draw the length of each crack against the cycles
    #[arg(long, value_name = "FILE.svg")]
    plot_life: Option<PathBuf>,
    /// Draw the greatest K of each tip against the length of its crack
    #[arg(long, value_name = "FILE.svg")]
    plot_k: Option<PathBuf>,
    /// Write the stiffness matrix of the last solve, in Matrix Market format
    #[arg(long, value_name = "FILE.mtx")]
    matrix: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

/// The name of a step's file in a series.
fn frame(series: &Path, step: usize) -> String {
    format!("{}_{step:04}.vtu", series.file_stem().unwrap_or_default().to_string_lossy())
}

fn check_series(paths: &mut Paths, series: &Path, steps: usize) -> Result<()> {
    if series.extension().is_some_and(|ending| !["pvd", "vtu", "vtk"].iter().any(|e| ending.eq_ignore_ascii_case(e))) {
        return Err(Error::Input(format!("--vtk: the steps are a series, so {} must end in .pvd", series.display())));
    }
    paths.output("--vtk", Some(&series.with_extension("pvd")))?;
    (0..steps).try_for_each(|step| paths.vtk(Some(&series.with_file_name(frame(series, step)))))
}

/// Checks the file of a flag that draws a chart.
pub fn check_chart(paths: &mut Paths, flag: &str, chart: Option<&Path>) -> Result<()> {
    if let Some(chart) = chart
        && chart.extension().is_some_and(|ending| !ending.eq_ignore_ascii_case("svg"))
    {
        return Err(Error::Input(format!("{flag}: the chart is SVG, so {} must end in .svg", chart.display())));
    }
    paths.output(flag, chart)
}

impl Arguments {
    /// Brings the files up to date, so that an interrupt loses only the step under way.
    fn write(&self, history: &History, solution: Option<&Solution>) -> Result<()> {
        self.csv.iter().try_for_each(|path| history.write_csv(path))?;
        self.plot.iter().try_for_each(|path| history.write_svg(path))?;
        self.plot_life.iter().try_for_each(|path| history.write_life_plot(path))?;
        self.plot_k.iter().try_for_each(|path| history.write_k_plot(path))?;
        let Some(solution) = solution else { return Ok(()) };
        if let Some(series) = &self.vtk {
            let frames: Vec<_> = (0..history.steps.len()).map(|step| (step as f64, frame(series, step))).collect();
            solution.write_vtk(series.with_file_name(&frames[frames.len() - 1].1))?;
            pufem_output::write_series(series.with_extension("pvd"), &frames)?;
        }
        self.matrix.iter().try_for_each(|path| solution.write_matrix(path))
    }

    fn grow(&self, growth: &mut Growth) -> Result<()> {
        let progress = growth.most_steps().map_or_else(|| Progress::spinner("growing"), Progress::bar);
        let monitor = Monitor::default().on_progress(|solve| progress.solving(solve));
        let mut said = HashSet::new();
        while growth.history().stopped.is_none() {
            let number = growth.history().steps.len();
            let solution = growth.step(&monitor).map_err(|error| match number {
                0 => error,
                _ => Error::Failed(format!("step {number} failed, and the steps before it are kept: {error}")),
            })?;
            if let Some(step) = growth.history().steps.last() {
                // A warning that returns with other numbers in it is shown once.
                let wording = |warning: &String| warning.replace(|c: char| !c.is_alphabetic(), "");
                for warning in step.report.warnings.iter().filter(|warning| said.insert(wording(warning))) {
                    progress.aside(|| print::note(format_args!("warning: step {number}: {warning}")));
                }
            }
            self.write(growth.history(), solution.as_ref())?;
            progress.advance();
        }
        Ok(())
    }
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let Arguments { input, csv, vtk, plot, plot_life, plot_k, matrix, json } = arguments;
    let problem = input.load()?;
    let mut growth = Growth::new(&problem).map_err(|error| input.blame(error))?;
    let mut paths = input.paths(&problem);
    paths.output("--csv", csv.as_deref())?;
    paths.plot(plot.as_deref())?;
    check_chart(&mut paths, "--plot-life", plot_life.as_deref())?;
    check_chart(&mut paths, "--plot-k", plot_k.as_deref())?;
    paths.output("--matrix", matrix.as_deref())?;
    vtk.iter().try_for_each(|series| check_series(&mut paths, series, growth.most_steps().unwrap_or(1)))?;

    let outcome = arguments.grow(&mut growth).map_err(|error| input.blame(error));
    let history = growth.history();
    if !history.steps.is_empty() {
        if *json { print::json(history) } else { print::out(history) }?;
    }
    history.warnings.iter().for_each(|warning| print::note(format_args!("warning: {warning}")));
    outcome.map(|()| ExitCode::from(if history.converged { 0 } else { 3 }))
}
