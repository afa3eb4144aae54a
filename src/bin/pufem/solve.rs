//! `pufem solve`.

use crate::print;
use pufem::{Error, Result};
use std::path::PathBuf;
use std::process::ExitCode;

#[derive(clap::Args)]
pub struct Arguments {
    /// The problem file
    file: PathBuf,
    /// Override a parameter
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<String>,
    /// The polynomial order, 1 to 10
    #[arg(long, value_name = "P", value_parser = clap::value_parser!(u8).range(1..=10))]
    order: Option<u8>,
    /// The largest cell size
    #[arg(long, value_name = "H")]
    size: Option<f64>,
    /// The relative error wanted
    #[arg(long, value_name = "T")]
    tol: Option<f64>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let overrides: Vec<_> =
        arguments.set.iter().filter_map(|s| s.split_once('=')).map(|(a, b)| (a.into(), b.into())).collect();
    let mut problem = pufem_input::read_problem(&arguments.file, &overrides)?;
    problem.discretization.order = arguments.order.map(usize::from).or(problem.discretization.order);
    problem.discretization.size = arguments.size.or(problem.discretization.size);
    problem.tolerance = arguments.tol.or(problem.tolerance);
    let solution = pufem_analysis::solve(&problem, &|step| print::note(format_args!("{step:?}")))?;
    print::out(serde_json::to_string(&solution.report).map_err(|error| Error::Failed(error.to_string()))? + "\n")?;
    Ok(ExitCode::from(if solution.report.converged { 0 } else { 3 }))
}
