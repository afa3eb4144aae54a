//! `pufem mesh`.

use crate::print;
use pufem::{Error, Result};
use pufem_analysis::Meshed;
use std::path::PathBuf;
use std::process::ExitCode;

#[derive(clap::Args)]
pub struct Arguments {
    /// A mesh file or a problem file
    file: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let meshed = match pufem_input::is_mesh_file(&arguments.file) {
        true => Meshed::read(&arguments.file)?,
        false => Meshed::of(&pufem_input::read_problem(&arguments.file, &[])?)?,
    };
    print::out(serde_json::to_string(&meshed.summary()).map_err(|error| Error::Failed(error.to_string()))? + "\n")?;
    Ok(ExitCode::SUCCESS)
}
