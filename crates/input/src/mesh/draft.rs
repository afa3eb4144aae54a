//! A mesh as read, with its repeated cells and unused nodes, and the step that tidies it.

use super::{CellKind, FileCell, Group, MeshFile};
use crate::error::{Error, Result};
use crate::limits::COORDINATE;
use crate::text::canonical_name;
use std::collections::BTreeMap;
use std::path::PathBuf;

const NONE: u32 = u32::MAX;

#[derive(Default)]
pub struct Draft {
    pub nodes: Vec<[f64; 3]>,
    pub cells: Vec<FileCell>,
    /// Several may have one name.
    pub groups: Vec<Group>,
    pub axisymmetric: bool,
    pub included: Vec<PathBuf>,
    pub warnings: Vec<String>,
}

impl Draft {
    /// `name` is the file's, for warnings.
    pub fn finish(self, name: &str) -> Result<MeshFile> {
        if self.cells.is_empty() {
            return Err(Error::new(
                "the mesh has no triangles or quadrilaterals; check that the file is whole, and in Gmsh mesh in 2D \
                 and add a Physical Surface",
            ));
        }
        let (mut cells, cell_index) = distinct(self.cells);
        let mut node_index = vec![NONE; self.nodes.len()];
        cells.iter().flat_map(|cell| &cell.nodes).for_each(|&node| node_index[node as usize] = 0);
        let mut nodes = Vec::new();
        for (index, at) in node_index.iter_mut().zip(self.nodes).filter(|(index, _)| **index != NONE) {
            *index = nodes.len() as u32;
            nodes.push(at);
        }
        cells.iter_mut().flat_map(|cell| &mut cell.nodes).for_each(|node| *node = node_index[*node as usize]);
        let groups = merge(self.groups, &cell_index, &node_index);
        let nodes = flatten(nodes)?;
        let mut mesh = MeshFile { nodes, cells, groups, axisymmetric: self.axisymmetric, warnings: self.warnings };
        split_concave(&mut mesh, name);
        Ok(mesh)
    }
}

/// The corner at which a straight quadrilateral is concave, by more than a mesher's rounding.
fn reflex_corner(cell: &FileCell, nodes: &[[f64; 2]]) -> Option<usize> {
    if cell.kind != CellKind::new(4, 1, true) {
        return None;
    }
    let turns = [0, 1, 2, 3].map(|corner| {
        let [a, b, c] = [3, 0, 1].map(|shift| nodes[cell.nodes[(corner + shift) % 4] as usize]);
        (b[0] - a[0]) * (c[1] - b[1]) - (b[1] - a[1]) * (c[0] - b[0])
    });
    let area = turns[0] + turns[2];
    let others_convex = |corner: usize| (1..4).all(|shift| turns[(corner + shift) % 4] / area > 0.0);
    (0..4).find(|&corner| turns[corner] / area < -5e-7 && others_convex(corner))
}

/// Splits each concave quadrilateral, whose map would fold over, into two triangles.
fn split_concave(mesh: &mut MeshFile, name: &str) {
    let mut halves = BTreeMap::new();
    for index in 0..mesh.cells.len() {
        let Some(corner) = reflex_corner(&mesh.cells[index], &mesh.nodes) else { continue };
        let cell = &mesh.cells[index];
        let [first, second] = [corner, corner + 2].map(|start| {
            let nodes = (0..3).map(|k| cell.nodes[(start + k) % 4]).collect();
            FileCell { tag: cell.tag, kind: CellKind::new(3, 1, true), nodes }
        });
        halves.insert(index as u32, mesh.cells.len() as u32);
        mesh.cells[index] = first;
        mesh.cells.push(second);
    }
    let Some(&first) = halves.keys().next() else { return };
    for group in &mut mesh.groups {
        let added: Vec<u32> = group.cells.iter().filter_map(|cell| halves.get(cell).copied()).collect();
        group.cells.extend(added);
    }
    let (count, tag) = (halves.len(), mesh.cells[first as usize].tag);
    mesh.warnings.push(format!(
        "{name}: concave quadrilaterals are split into triangles: {count}, the first being element {tag}"
    ));
}

/// Each cell once, and the new index of each old one.
fn distinct(mut cells: Vec<FileCell>) -> (Vec<FileCell>, Vec<u32>) {
    let key = |cell: &mut FileCell| {
        // Some programs write a triangle as a quadrilateral with a repeated node.
        if cell.kind == CellKind::new(4, 1, true)
            && let Some(repeat) = (0..4).find(|&corner| cell.nodes[corner] == cell.nodes[(corner + 1) % 4])
        {
            cell.nodes.remove(repeat);
            cell.kind.corners = 3;
        }
        let mut corners = [NONE; 4];
        corners[..cell.kind.corners].copy_from_slice(&cell.nodes[..cell.kind.corners]);
        corners.sort_unstable();
        (corners, cell.nodes.len() as u32)
    };
    // Sorting beats hashing here, since it walks through memory in order.
    let mut sorted: Vec<_> = cells.iter_mut().map(key).zip(0u32..).collect();
    sorted.sort_unstable();
    let mut indices = vec![0; cells.len()];
    for copies in sorted.chunk_by(|a, b| a.0 == b.0) {
        copies.iter().for_each(|copy| indices[copy.1 as usize] = copies[0].1);
    }
    let (mut old, mut kept) = (0, 0);
    cells.retain(|_| {
        let first = indices[old] as usize;
        let is_first = first == old;
        indices[old] = if is_first { kept } else { indices[first] };
        (old, kept) = (old + 1, kept + u32::from(is_first));
        is_first
    });
    (cells, indices)
}

fn flatten(nodes: Vec<[f64; 3]>) -> Result<Vec<[f64; 2]>> {
    if let Some(at) = nodes.iter().find(|at| !at.iter().all(|part| part.abs() < COORDINATE)) {
        return Err(Error::new(format!("a node is at {at:?}; coordinates must be numbers below {COORDINATE:e}")));
    }
    let range = |axis: usize| {
        nodes.iter().fold([f64::MAX, f64::MIN], |[low, high], at| [low.min(at[axis]), high.max(at[axis])])
    };
    let [x, y, z] = [0, 1, 2].map(range);
    // A tilt of 1e-6 changes lengths by 1e-12, and single precision leaves that much noise.
    if z[1] - z[0] > 1e-6 * (x[1] - x[0]).max(y[1] - y[0]) {
        return Err(Error::new(format!(
            "the mesh is not flat in the xy plane: z runs from {:?} to {:?}; pufem is 2D, so turn a flat part into \
             that plane, or mesh a section of a 3D one",
            z[0], z[1]
        )));
    }
    Ok(nodes.iter().map(|at| [at[0], at[1]]).collect())
}

/// Joins the groups of one name, keeping the members that belong to the mesh.
fn merge(groups: Vec<Group>, cell_index: &[u32], node_index: &[u32]) -> Vec<Group> {
    let node = |old: u32| Some(node_index[old as usize]).filter(|&new| new != NONE);
    let mut merged = BTreeMap::<String, Group>::new();
    for group in groups {
        let all = merged.entry(canonical_name(&group.name)).or_default();
        all.cells.extend(group.cells.iter().map(|&cell| cell_index[cell as usize]));
        let edges = group.edges.iter().filter(|[a, b]| a != b);
        all.edges.extend(edges.filter_map(|&[a, b]| Some([node(a.min(b))?, node(a.max(b))?])));
        all.nodes.extend(group.nodes.into_iter().filter_map(node));
    }
    let tidy = |(name, all): (String, Group)| Group {
        name,
        cells: sorted_set(all.cells),
        edges: sorted_set(all.edges),
        nodes: sorted_set(all.nodes),
    };
    merged.into_iter().map(tidy).filter(|group| group.cells.len() + group.edges.len() + group.nodes.len() > 0).collect()
}

fn sorted_set<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items.dedup();
    items
}
