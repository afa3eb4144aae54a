//! Mesh files: Gmsh and Abaqus.

mod abaqus;
mod budget;
mod draft;
mod gmsh;
mod kind;
mod tags;

pub use kind::CellKind;

use crate::error::{Error, Result};
use crate::limits::MESH_BYTES;
use crate::text;
use draft::Draft;
use std::path::{Path, PathBuf};

/// What a mesh file holds.
#[derive(Clone, Debug, PartialEq)]
pub struct MeshFile {
    /// The nodes that cells use, in the file's order.
    pub nodes: Vec<[f64; 2]>,
    /// The triangles and quadrilaterals, each once, in the file's order. Never empty.
    pub cells: Vec<FileCell>,
    /// The groups that have a part of the mesh in them, sorted by name.
    pub groups: Vec<Group>,
    /// Whether the file's element types mean a body of revolution.
    pub axisymmetric: bool,
    /// What was changed or passed over.
    pub warnings: Vec<String>,
}

/// A cell as the file gives it: clockwise or anticlockwise.
#[derive(Clone, Debug, PartialEq)]
pub struct FileCell {
    /// Its number in the file, for messages.
    pub tag: u64,
    /// Its shape and order.
    pub kind: CellKind,
    /// Indices of its nodes, in the order of [`CellKind::reference_nodes`].
    pub nodes: Vec<u32>,
}

/// Everything in the file that has one name. Each list is sorted and has no repeats.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Group {
    /// The name, or the number of an unnamed Gmsh group.
    pub name: String,
    /// Indices of cells.
    pub cells: Vec<u32>,
    /// The end nodes of lines and element faces, the lower index first.
    pub edges: Vec<[u32; 2]>,
    /// Gmsh points and Abaqus node sets. The nodes of `cells` and `edges` are not added.
    pub nodes: Vec<u32>,
}

/// Whether the path ends in `.msh` or `.inp`, in any letter case.
pub fn is_mesh_file(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ["msh", "inp"].iter().any(|known| ending.eq_ignore_ascii_case(known)))
}

/// Reads a mesh file. Its content decides the format.
pub fn read_mesh(path: &Path) -> Result<MeshFile> {
    parse(&text::read_file(path, MESH_BYTES)?, &path.display().to_string(), path.parent())
}

/// The files that a mesh file includes, at any depth. This reads the whole mesh.
pub fn included_files(path: &Path) -> Result<Vec<PathBuf>> {
    let name = path.display().to_string();
    let draft = draft(&text::read_file(path, MESH_BYTES)?, &name, path.parent());
    draft.map(|draft| draft.included).map_err(|error| error.in_file(&name))
}

/// Reads a mesh from memory, calling it `name` in messages. It opens no file, so `*Include` is an error.
pub fn parse_mesh(bytes: &[u8], name: &str) -> Result<MeshFile> {
    parse(bytes, name, None)
}

fn parse(bytes: &[u8], name: &str, folder: Option<&Path>) -> Result<MeshFile> {
    draft(bytes, name, folder).and_then(|draft| draft.finish(name)).map_err(|error| error.in_file(name))
}

fn draft(bytes: &[u8], name: &str, folder: Option<&Path>) -> Result<Draft> {
    text::check_size(bytes.len() as u64, MESH_BYTES)?;
    if gmsh::is_binary(bytes) {
        return gmsh::read(bytes, name);
    }
    let decoded = text::decode(bytes);
    let text = text::tidy(&decoded);
    // "$" before anything but a section's name opens a comment of Nastran.
    let mut lines = text.lines().map(|line| line.trim_start().as_bytes());
    match lines.find(|line| matches!(line, [b'$', b'A'..=b'Z' | b'a'..=b'z', ..] | [b'*', ..])) {
        Some([b'$', ..]) => gmsh::read(text.as_bytes(), name),
        Some(_) => abaqus::read(&text, name, folder),
        None if text.trim().is_empty() => Err(Error::new("the file is empty; export the mesh again")),
        None => Err(Error::new("this is neither a Gmsh nor an Abaqus mesh; save the mesh as .msh or .inp")),
    }
}
