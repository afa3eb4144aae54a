//! `pufem mesh`.

use crate::overrides::Overrides;
use crate::print;
use pufem::{DrawingSummary, Error, Mesh, MeshSummary, Result};
use pufem_output::{Table, number};
use pufem_terminal::{Paths, Progress};
use std::path::PathBuf;
use std::process::ExitCode;

#[derive(clap::Args)]
#[command(mut_arg("file", |file| file.help("A DXF drawing, a Gmsh or Abaqus mesh, or a problem file")))]
#[command(mut_arg("order", |order| order.hide(true)), mut_arg("tol", |tol| tol.hide(true)))]
pub struct Arguments {
    #[command(flatten)]
    input: Overrides,
    /// Write the cells, materials and groups for ParaView, as .vtu or .vtk
    #[arg(long, value_name = "FILE")]
    vtk: Option<PathBuf>,
    /// Draw the cells and the names that conditions can use, as .svg
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

fn load(Arguments { input, vtk, plot, .. }: &Arguments) -> Result<Mesh> {
    let check_outputs = |mut paths: Paths| paths.vtk(vtk.as_deref()).and_then(|()| paths.plot(plot.as_deref()));
    if !pufem_input::is_mesh_file(&input.file) && !pufem_input::is_drawing_file(&input.file) {
        let problem = input.load()?;
        check_outputs(input.paths(&problem))?;
        return Mesh::of(&problem).map_err(|error| input.blame(error));
    }
    if input.changes_anything() {
        let message = "--set and --size change a problem file, not a mesh or a drawing; remove them";
        return Err(input.blame(Error::Input(message.into())));
    }
    let mut paths = Paths::default();
    paths.mesh(&input.file);
    check_outputs(paths)?;
    Mesh::read(&input.file)
}

fn print_layers(DrawingSummary { layers, .. }: &DrawingSummary) -> Result<()> {
    let mut table = Table::new("", ["layer", "entities", "used as"]);
    for layer in layers {
        table.push([layer.name.as_str().into(), layer.entities.into(), layer.used_as.as_str().into()]);
    }
    print::out(format_args!("\n{table}"))
}

fn print_tables(MeshSummary { nodes, cells, area, groups, drawing, .. }: &MeshSummary) -> Result<()> {
    let mut pairs = vec![("nodes", nodes.to_string()), ("cells", cells.to_string()), ("area", number(*area, 10))];
    if let Some(DrawingSummary { units, left_out, .. }) = drawing {
        let kinds: Vec<String> = left_out.iter().map(|(kind, count)| format!("{count} {kind}")).collect();
        pairs.push(("units", units.clone().unwrap_or_else(|| "not declared".into())));
        pairs.push(("left out", if kinds.is_empty() { "nothing".into() } else { kinds.join(", ") }));
    }
    print::pairs(&pairs)?;
    drawing.iter().try_for_each(print_layers)?;
    if groups.is_empty() {
        return print::out("\nThere are no named groups.\n");
    }
    let mut table = Table::new("", ["group", "cells", "edges", "nodes"]);
    for group in groups {
        table.push([group.name.as_str().into(), group.cells.into(), group.edges.into(), group.nodes.into()]);
    }
    print::out(format_args!("\n{table}"))
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let progress = Progress::spinner("meshing");
    let mesh = load(arguments)?;
    if let Some(path) = &arguments.vtk {
        progress.say(format!("writing {}", path.display()));
        mesh.write_vtk(path)?;
    }
    arguments.plot.iter().try_for_each(|path| mesh.write_svg(path))?;
    drop(progress);
    let summary = mesh.summary();
    if arguments.json { print::json(&summary) } else { print_tables(&summary) }?;
    summary.warnings.iter().for_each(|warning| print::note(format_args!("warning: {warning}")));
    Ok(ExitCode::SUCCESS)
}
