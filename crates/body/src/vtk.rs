//! A mesh and its groups as a VTK file.

use crate::Meshed;
use pufem_error::{Result, refuse};
use pufem_mesh::NONE;
use pufem_output::{Field, Grid};
use std::path::Path;

/// The numbers in all the group fields of a mesh.
const MAX_GROUP_VALUES: usize = 200_000_000;

impl Meshed {
    /// Writes the cells, with straight sides, to a `.vtu` or `.vtk` file. A group is a field that is 1 on its members.
    pub fn write_vtk(&self, path: &Path) -> Result<()> {
        let (points, cells) = (self.mesh.points(), self.mesh.cells());
        if self.groups.len() * points.len().max(cells.len()) > MAX_GROUP_VALUES {
            refuse!("{} groups are too many to write for so large a mesh; export fewer sets", self.groups.len());
        }
        let mut grid = Grid {
            points: points.iter().map(|point| (point + self.origin).into()).collect(),
            cells: cells
                .iter()
                .map(|cell| [0, 1, 2, 3].map(|k| cell.vertices().get(k).copied().unwrap_or(NONE)))
                .collect(),
            point_data: Vec::new(),
            cell_data: vec![Field::new("material", 1, cells.iter().map(|cell| cell.region.into()))],
        };
        for group in &self.groups {
            let vertices = [group.edges.as_flattened(), &group.nodes].concat();
            let kinds =
                [(&group.cells, cells.len(), &mut grid.cell_data), (&vertices, points.len(), &mut grid.point_data)];
            for (members, count, fields) in kinds.into_iter().filter(|kind| !kind.0.is_empty()) {
                let mut flags = vec![0.0; count];
                members.iter().for_each(|&member| flags[member as usize] = 1.0);
                fields.push(Field::new(&format!("group {}", group.name), 1, flags));
            }
        }
        Ok(pufem_output::write_vtk(path, &grid)?)
    }
}
