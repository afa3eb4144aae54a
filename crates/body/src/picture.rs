//! A mesh and its names as a picture.

use crate::Meshed;
use pufem_error::Result;
use pufem_mesh::{Side, edge_key};
use pufem_output::{NamePlot, NamedLines};
use rustc_hash::FxHashMap;
use std::path::Path;

/// The straight steps that stand for a curved side.
const STEPS: u32 = 6;

impl Meshed {
    /// The points along a side, in the user's coordinates.
    fn line(&self, side: Side) -> Vec<[f64; 2]> {
        let geometry = self.mesh.geometry(side.cell());
        let steps = if geometry.is_straight(side.index()) { 1 } else { STEPS };
        (0..=steps)
            .map(|k| (geometry.on_side(side.index(), f64::from(k) / f64::from(steps)).0 + self.origin).into())
            .collect()
    }

    /// Draws the cells by their materials, and the names that conditions and regions can use, to an `.svg` file.
    pub fn write_svg(&self, path: &Path) -> Result<()> {
        let mesh = &self.mesh;
        let sides: FxHashMap<[u32; 2], Side> = mesh.sides().map(|side| (edge_key(mesh.ends(side)), side)).collect();
        let outline = |cell: usize| mesh.sides_of(cell).flat_map(|side| self.line(side).into_iter().skip(1)).collect();
        let named = |group: &pufem_input::Group| {
            let holds = |side: Side| group.cells.binary_search(&(side.cell() as u32)).is_ok();
            let around = group.cells.iter().flat_map(|&cell| mesh.sides_of(cell as usize));
            let around = around.filter(|&side| !mesh.across(side).is_some_and(holds));
            let edges = group.edges.iter().filter_map(|&edge| sides.get(&edge_key(edge)).copied());
            let dots = group.nodes.iter().map(|&node| vec![(mesh.points()[node as usize] + self.origin).into(); 2]);
            NamedLines {
                name: group.name.clone(),
                lines: edges.chain(around).map(|side| self.line(side)).chain(dots).collect(),
            }
        };
        let plot = NamePlot {
            title: format!("area {}", pufem_output::number(mesh.area(), 7)),
            cells: (0..mesh.cells().len()).map(|cell| (mesh.region(cell), outline(cell))).collect(),
            edges: mesh.boundary().iter().map(|&side| self.line(side)).collect(),
            names: self.groups.iter().map(named).collect(),
        };
        Ok(plot.write_svg(path)?)
    }
}
