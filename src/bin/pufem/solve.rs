//! `pufem solve`.

use crate::overrides::Overrides;
use crate::print;
use pufem::{Monitor, Result, Solution};
use pufem_terminal::Progress;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Overrides,
    /// Write the fields for ParaView, as .vtu or .vtk
    #[arg(long, value_name = "FILE")]
    vtk: Option<PathBuf>,
    /// Draw the field, the mesh and the deformed shape
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// Write a row for each probe and for each point of each line
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Write the stiffness matrix of the free unknowns, in Matrix Market format
    #[arg(long, value_name = "FILE.mtx")]
    matrix: Option<PathBuf>,
    /// Print and write only this load case, or "temperature" for the heat problem
    #[arg(long, value_name = "NAME")]
    case: Option<String>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

type Writer = fn(&Solution, &Path) -> Result<()>;

pub fn run(Arguments { input, vtk, plot, csv, matrix, case, json }: &Arguments) -> Result<ExitCode> {
    let problem = input.load()?;
    let mut paths = input.paths(&problem);
    paths.vtk(vtk.as_deref())?;
    paths.plot(plot.as_deref())?;
    paths.output("--csv", csv.as_deref())?;
    paths.output("--matrix", matrix.as_deref())?;
    // A file that goes to standard output has it to itself.
    let is_piped = [plot, matrix].into_iter().flatten().any(|path| path == Path::new("-"));
    if is_piped && *json {
        return Err(pufem::Error::Input("--json and the file - both need standard output; name a file".into()));
    }

    let progress = Progress::spinner("meshing");
    let monitor = Monitor::default().on_progress(|solve| progress.solving(solve));
    let mut solution = pufem::solve_with(&problem, &monitor).map_err(|error| input.blame(error))?;
    if let Some(name) = case {
        solution = solution.into_case(name).map_err(|error| input.blame(error))?;
    }
    let report = solution.report();
    // The numbers go first, so that a full disk does not lose them.
    progress.aside(|| {
        let printed = match (*json, is_piped) {
            (true, _) => print::json(report),
            (false, false) => print::out(&solution),
            (false, true) => {
                print::note(&solution);
                Ok(())
            }
        };
        report.warnings.iter().for_each(|warning| print::note(format_args!("warning: {warning}")));
        printed
    })?;
    let files: [(_, Writer); 4] = [
        (csv, |own, path| own.write_csv(path)),
        (vtk, |own, path| own.write_vtk(path)),
        (plot, |own, path| own.write_svg(path)),
        (matrix, |own, path| own.write_matrix(path)),
    ];
    for (path, write) in files {
        let Some(path) = path else { continue };
        progress.say(format!("writing {}", path.display()));
        write(&solution, path).map_err(|error| input.blame(error))?;
    }
    Ok(ExitCode::from(if report.converged { 0 } else { 3 }))
}
