//! `pufem study`: the papers' studies, as tables, CSV and SVG.

mod joint;
mod manifold;
mod quadrature;

use crate::print;
use clap::ValueEnum;
use pufem::Result;
use pufem_terminal::Paths;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

#[derive(Clone, Copy, ValueEnum)]
enum Study {
    /// Rules for vertex singularities, and simplex strategies on a phase-field profile
    Quadrature,
    /// The butt joint against mesh, kernel and quadrature, and the kernels' transforms
    Joint,
    /// The numerical manifold methods on beams, a slope and a plate with holes
    Manifold,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// Which study
    name: Study,
    /// The folder for the CSV and SVG files [default: out/NAME]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let name = arguments.name.to_possible_value().unwrap_or_default();
    let folder = arguments.out.clone().unwrap_or_else(|| Path::new("out").join(name.get_name()));
    let report = Paths::study(&folder)?;
    match arguments.name {
        Study::Joint => joint::run(&report)?,
        Study::Quadrature => quadrature::run(&report)?,
        Study::Manifold => manifold::run(&report)?,
    }
    print::note(format_args!("wrote the CSV and SVG files to {}", folder.display()));
    Ok(ExitCode::SUCCESS)
}
