//! The `pufem` program.

use clap::{Parser, Subcommand};
use pufem::{Error, Result};
use std::process::ExitCode;

/// Heat conduction, elasticity and fracture in two dimensions, with the singularities built in.
#[derive(Parser)]
#[command(version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Number of threads [default: all cores]
    #[arg(long, global = true, value_name = "N")]
    threads: Option<usize>,
}

#[derive(Subcommand)]
enum Command {}

fn run(arguments: Arguments) -> Result<ExitCode> {
    match arguments.command {}
}

fn main() -> ExitCode {
    run(Arguments::parse()).unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::from(if matches!(error, Error::Input(_)) { 2 } else { 1 })
    })
}
