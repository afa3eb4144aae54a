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
}

impl Draft {
    pub fn finish(self) -> Result<MeshFile> {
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
        Ok(MeshFile { nodes: flatten(nodes)?, cells, groups, axisymmetric: self.axisymmetric })
    }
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
