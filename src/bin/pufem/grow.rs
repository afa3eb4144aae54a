//! `pufem grow`.

use crate::overrides::Overrides;
use crate::print;
use pufem::{Error, Result};
use pufem_analysis::{Grower, History, Solution, Step, Stop};
use pufem_output::{Entry, FieldPlot, Layer, LineStyle, Table};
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
    (0..=steps).try_for_each(|step| paths.vtk(Some(&series.with_file_name(frame(series, step)))))
}

fn table(history: &History) -> Table {
    let columns = ["step", "tip", "x", "y", "k1", "k2", "t_stress", "g", "k_equivalent", "kink_angle", "cycles"];
    let mut table = Table::new("", columns);
    for (number, Step { report, cycles, k_equivalent, .. }) in history.steps.iter().enumerate() {
        for (index, (tip, &k)) in report.tips.iter().zip(k_equivalent).enumerate() {
            let values = [tip.at[0], tip.at[1], tip.k1, tip.k2, tip.t_stress, tip.g, k, tip.kink_angle];
            table.push(
                [number, index].map(Entry::from).into_iter().chain(values.map(Entry::from)).chain([(*cycles).into()]),
            );
        }
    }
    table
}

fn reason(stop: Stop) -> &'static str {
    match stop {
        Stop::Toughness => "a tip reached the toughness",
        Stop::Boundary => "a tip reached the boundary",
        Stop::Crack => "a tip reached a crack",
        Stop::Arrest => "every tip is closed or unloaded",
        Stop::Interface => "a tip reached an interface of materials, where it has no K",
        Stop::Steps => "all the steps were made",
    }
}

impl Arguments {
    /// Brings the files up to date, so that an interrupt loses only the step under way.
    fn write(&self, history: &History, solution: Option<&Solution>, outline: &[Vec<[f64; 2]>]) -> Result<()> {
        if let Some(path) = &self.csv {
            table(history).write_csv(path)?;
        }
        if let Some(path) = &self.plot {
            let layer = |style, lines: &[Vec<[f64; 2]>]| Layer { style, lines: lines.to_vec() };
            let plot = FieldPlot {
                title: format!("Crack paths: {}", history.stopped.map_or("still growing", reason)),
                layers: vec![layer(LineStyle::Outline, outline), layer(LineStyle::Highlight, &history.paths)],
                markers: history.steps[0].report.tips.iter().map(|tip| tip.at).collect(),
                shading: None,
            };
            plot.write_svg(path)?;
        }
        let Some(solution) = solution else { return Ok(()) };
        if let Some(series) = &self.vtk {
            let frames: Vec<_> = (0..history.steps.len()).map(|step| (step as f64, frame(series, step))).collect();
            solution.write_vtk(&series.with_file_name(&frames[frames.len() - 1].1))?;
            pufem_output::write_series(series.with_extension("pvd"), &frames)?;
        }
        self.matrix.as_ref().map_or(Ok(()), |path| solution.write_matrix(path))
    }

    fn grow(&self, grower: &mut Grower, steps: usize) -> Result<()> {
        let (progress, mut outline, mut said) = (Progress::bar(steps + 1), Vec::new(), HashSet::new());
        while grower.history().stopped.is_none() {
            let number = grower.history().steps.len();
            let solution = grower.step(&|solve| progress.solving(solve)).map_err(|error| match number {
                0 => error,
                _ => Error::Failed(format!("step {number} failed, and the steps before it are kept: {error}")),
            })?;
            if let Some(solution) = &solution {
                outline = solution.outline();
            }
            if let Some(step) = grower.history().steps.last() {
                // A warning that returns with other numbers in it is shown once.
                let wording = |warning: &String| warning.replace(|c: char| !c.is_alphabetic(), "");
                for warning in step.report.warnings.iter().filter(|warning| said.insert(wording(warning))) {
                    progress.aside(|| print::note(format_args!("warning: step {number}: {warning}")));
                }
            }
            self.write(grower.history(), solution.as_ref(), &outline)?;
            progress.advance();
        }
        Ok(())
    }

    fn print(&self, history: &History) -> Result<()> {
        if self.json {
            return print::json(history);
        }
        print::out(format_args!("{}\n", table(history)))?;
        let stopped = ("stopped", history.stopped.map_or("by an error", reason).to_owned());
        let cycles = history.cycles.map(|cycles| ("cycles", format!("{cycles:.5e}")));
        print::pairs(&[stopped].into_iter().chain(cycles).collect::<Vec<_>>())
    }
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let Arguments { input, csv, vtk, plot, matrix, .. } = arguments;
    let problem = input.load()?;
    let mut grower = Grower::new(&problem).map_err(|error| input.blame(error))?;
    let (mut paths, steps) = (input.paths(&problem), problem.growth.as_ref().map_or(0, |growth| growth.steps));
    paths.output("--csv", csv.as_deref())?;
    paths.plot(plot.as_deref())?;
    paths.output("--matrix", matrix.as_deref())?;
    vtk.iter().try_for_each(|series| check_series(&mut paths, series, steps))?;

    let outcome = arguments.grow(&mut grower, steps).map_err(|error| input.blame(error));
    let history = grower.history();
    if !history.steps.is_empty() {
        arguments.print(history)?;
    }
    outcome.map(|()| ExitCode::from(if history.steps.iter().all(|step| step.report.converged) { 0 } else { 3 }))
}
