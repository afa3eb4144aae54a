//! The `pufem` program.

mod integrate;
mod mesh;
mod print;
mod region;
mod rule;
mod solve;
mod study;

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
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

#[derive(Subcommand)]
enum Command {
    /// Solve a problem file
    Solve(solve::Arguments),
    /// Count the cells and list the groups of a mesh or problem file
    Mesh(mesh::Arguments),
    /// Print the points and weights of a quadrature rule
    Rule(rule::Arguments),
    /// Integrate a formula over a shape
    Integrate(integrate::Arguments),
    /// Run one of the papers' studies: tables, CSV and SVG
    Study(study::Arguments),
}

fn run(arguments: Arguments) -> Result<ExitCode> {
    if let Some(threads) = arguments.threads {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global();
        pool.map_err(|error| Error::Failed(format!("cannot start {threads} threads: {error}; lower --threads")))?;
    }
    match arguments.command {
        Command::Solve(arguments) => solve::run(&arguments),
        Command::Mesh(arguments) => mesh::run(&arguments),
        Command::Rule(arguments) => rule::run(&arguments),
        Command::Integrate(arguments) => integrate::run(&arguments),
        Command::Study(arguments) => study::run(&arguments),
    }
}

fn main() -> ExitCode {
    run(Arguments::parse()).unwrap_or_else(|error| {
        print::note(format_args!("error: {error}"));
        ExitCode::from(if matches!(error, Error::Input(_)) { 2 } else { 1 })
    })
}
