//! `pufem mesh`.

use crate::overrides::Overrides;
use crate::print;
use pufem::{Error, Mesh, MeshSummary, Result};
use pufem_output::{Table, number};
use pufem_terminal::{Paths, Progress};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

#[derive(clap::Args)]
#[command(mut_arg("file", |file| file.help("A Gmsh or Abaqus mesh, or a problem file")))]
#[command(mut_arg("order", |order| order.hide(true)), mut_arg("tol", |tol| tol.hide(true)))]
pub struct Arguments {
    #[command(flatten)]
    input: Overrides,
    /// Write the cells, materials and groups for ParaView, as .vtu or .vtk
    #[arg(long, value_name = "FILE")]
    vtk: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

fn load(input: &Overrides, vtk: Option<&Path>) -> Result<Mesh> {
    if !pufem_input::is_mesh_file(&input.file) {
        let problem = input.load()?;
        input.paths(&problem).vtk(vtk)?;
        return Mesh::of(&problem).map_err(|error| input.blame(error));
    }
    if input.changes_anything() {
        return Err(input.blame(Error::Input("--set and --size change a problem file, not a mesh; remove them".into())));
    }
    let mut paths = Paths::default();
    paths.mesh(&input.file);
    paths.vtk(vtk)?;
    Mesh::read(&input.file)
}

fn print_tables(MeshSummary { nodes, cells, area, groups, .. }: &MeshSummary) -> Result<()> {
    print::pairs(&[("nodes", nodes.to_string()), ("cells", cells.to_string()), ("area", number(*area, 10))])?;
    if groups.is_empty() {
        return print::out("\nThere are no named groups.\n");
    }
    let mut table = Table::new("", ["group", "cells", "edges", "nodes"]);
    for group in groups {
        table.push([group.name.as_str().into(), group.cells.into(), group.edges.into(), group.nodes.into()]);
    }
    print::out(format_args!("\n{table}"))
}

pub fn run(Arguments { input, vtk, json }: &Arguments) -> Result<ExitCode> {
    let progress = Progress::spinner("meshing");
    let meshed = load(input, vtk.as_deref())?;
    if let Some(path) = vtk {
        progress.say(format!("writing {}", path.display()));
        meshed.write_vtk(path)?;
    }
    drop(progress);
    if *json { print::json(&meshed.summary()) } else { print_tables(&meshed.summary()) }?;
    Ok(ExitCode::SUCCESS)
}
