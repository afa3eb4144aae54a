//! The `pufem` program.

mod example;
mod grow;
mod integrate;
mod mesh;
mod overrides;
mod region;
mod rule;
mod solve;
mod study;
mod sweep;

use clap::{Parser, Subcommand};
use pufem::Result;
use pufem_terminal::{Threads, print};
use std::process::ExitCode;

/// Heat conduction, elasticity and fracture in two dimensions, with the singularities built in.
#[derive(Parser)]
#[command(
    version,
    after_help = "To start:  pufem example bracket > part.json && pufem solve part.json --plot part.svg"
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    threads: Threads,
}

#[derive(Subcommand)]
enum Command {
    /// Solve a problem file
    Solve(solve::Arguments),
    /// Grow the cracks of a problem file, and find their fatigue life
    Grow(grow::Arguments),
    /// Solve a problem file for every combination of some of its parameters
    Sweep(sweep::Arguments),
    /// Count the cells and list the groups of a mesh or problem file
    Mesh(mesh::Arguments),
    /// List the built-in problem files, or print one
    Example(example::Arguments),
    /// Print the JSON Schema of the problem file
    Schema,
    /// Print the points and weights of a quadrature rule
    Rule(rule::Arguments),
    /// Integrate a formula over a shape
    Integrate(integrate::Arguments),
    /// Run one of the papers' studies: tables, CSV and SVG
    Study(study::Arguments),
}

fn run(arguments: Arguments) -> Result<ExitCode> {
    arguments.threads.start()?;
    match arguments.command {
        Command::Solve(arguments) => solve::run(&arguments),
        Command::Grow(arguments) => grow::run(&arguments),
        Command::Sweep(arguments) => sweep::run(&arguments),
        Command::Mesh(arguments) => mesh::run(&arguments),
        Command::Example(arguments) => example::run(&arguments),
        Command::Schema => print::out(format_args!("{:#}\n", pufem_input::schema())).map(|()| ExitCode::SUCCESS),
        Command::Rule(arguments) => rule::run(&arguments),
        Command::Integrate(arguments) => integrate::run(&arguments),
        Command::Study(arguments) => study::run(&arguments),
    }
}

fn main() -> ExitCode {
    pufem_terminal::finish(run(Arguments::parse()))
}
