//! The readers, through their public interface.

mod abaqus;
mod damage;
mod drawings;
mod formulas;
mod gmsh;
mod growth;
mod problems;
mod schema;
mod shapes;

use pufem_input::{Error, Group, MeshFile, Problem, parse_problem};
use std::path::Path;

/// An elastic problem that uses most keys.
const PLATE: &str = r#"{
  "version": 1,
  "parameters": {"height": "width/2", "width": 4, "bump": "load*x*(width - x)", "load": 1500.5},
  "physics": "plane_stress",
  "geometry": {"outline": [
    {"at": [0, 0], "name": "Träger"}, {"at": ["width", 0], "arc": {"center": [3, 1]}}, [4, "height"], [0, 2]],
    "holes": [{"circle": {"center": [1, 1], "radius": 0.25}, "name": "bore"}]
  },
  "material": {"young": 210000, "poisson": 0.3},
  "regions": [{"outline": [[2, 0], [3, 0], [3, 2]], "material": {"young": "1 + x", "poisson": 0.5}}],
  "source": [0, -9.81],
  "boundary": [
    {"on": ["Träger", {"point": [0, 2]}], "value": [0, null]},
    {"on": {"segment": [[0, 2], [4, 2]]}, "traction": [0, "-bump"]},
    {"on": "bore", "pressure": 1}
  ],
  "cracks": [{"path": [[0, 1], [0.5, 1]], "pressure": 2}],
  "joints": [{"path": [[2, 0], [2, 2]], "stiffness": 1e-4, "width": 0.02}],
  "discretization": {"order": 3, "cell": "quad", "divisions": [8, 4], "enrichment": {"radius": 0.5}},
  "tolerance": 1e-6,
  "probes": [[2, 1]],
  "growth": {"steps": 5, "increment": 0.1, "paris": {"c": 1e-12, "m": 3}}
}"#;

/// A thermal problem with the keys that `PLATE` cannot have.
const WALL: &str = r#"{
  "physics": "diffusion",
  "geometry": {"mesh": "meshes\\wall.msh"},
  "regions": [{"on": ["brick", 7], "material": {"conductivity": [[2, "x*y"], ["y*x", 3]]}}],
  "boundary": [{"on": "all", "flux": 1}, {"on": 3, "convection": {"h": 5, "ambient": 20}}],
  "exact": "r^2"
}"#;

fn problem(text: &str) -> Result<Problem, Error> {
    parse_problem(text, Path::new("folder"), &[])
}

/// A file, by its path from the root of the workspace.
fn sample(path: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)).unwrap()
}

fn text_sample(path: &str) -> String {
    String::from_utf8(sample(path)).unwrap()
}

#[track_caller]
fn edit(text: &str, from: &str, to: &str) -> String {
    assert!(text.contains(from), "no {from:?} to replace");
    text.replacen(from, to, 1)
}

#[track_caller]
fn assert_refused<T>(result: Result<T, Error>, expected: &str) {
    let message = result.err().unwrap_or_else(|| panic!("accepted; expected {expected:?}")).to_string();
    assert!(message.contains(expected), "expected {expected:?} in: {message}");
}

/// The same text as different programs save it.
fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    vec![
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace('ä', "a\u{308}").into(),
        format!("\n{text}\x1a").into(),
        text.chars().map(|c| c as u8).collect(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        marked.into(),
    ]
}

#[track_caller]
fn group<'a>(mesh: &'a MeshFile, name: &str) -> &'a Group {
    mesh.groups.iter().find(|group| group.name == name).unwrap_or_else(|| panic!("no group {name}"))
}

fn points(mesh: &MeshFile, nodes: &[u32]) -> Vec<[f64; 2]> {
    nodes.iter().map(|&node| mesh.nodes[node as usize]).collect()
}

/// The area of a group's cells, taken with straight sides.
fn area(mesh: &MeshFile, name: &str) -> f64 {
    let cells = group(mesh, name).cells.iter().map(|&cell| &mesh.cells[cell as usize]);
    let areas = cells.map(|cell| {
        let corners = points(mesh, &cell.nodes[..cell.kind.corners]);
        corners.iter().zip(corners.iter().cycle().skip(1)).map(|(a, b)| a[0] * b[1] - a[1] * b[0]).sum::<f64>().abs()
    });
    areas.sum::<f64>() / 2.0
}
