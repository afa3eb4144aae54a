//! A mesh and its groups as a VTK file.

use crate::Meshed;
use pufem_error::{Result, refuse};
use pufem_input::Group;
use pufem_mesh::NONE;
use pufem_output::{Field, Grid};
use std::path::Path;

/// Beyond so many groups of cells or of points, they share fields.
const NAMED_FIELDS: usize = 50;
/// The numbers in all the fields of either kind of group.
const MAX_GROUP_VALUES: usize = 100_000_000;

/// A field for each group that has members, or if those are many, fields of the groups' numbers: the first field has
/// the first group of each member, the second has its second, and so on.
fn group_fields(groups: &[Group], count: usize, members: impl Fn(&Group) -> Vec<u32>) -> Result<Vec<Field>> {
    let members: Vec<Vec<u32>> = groups.iter().map(members).collect();
    if members.iter().filter(|members| !members.is_empty()).count() <= NAMED_FIELDS {
        let field = |(group, members): (&Group, &Vec<u32>)| {
            let mut flags = vec![0.0; count];
            members.iter().for_each(|&member| flags[member as usize] = 1.0);
            Field::new(&format!("group {}", group.name), 1, flags)
        };
        return Ok(groups.iter().zip(&members).filter(|(_, members)| !members.is_empty()).map(field).collect());
    }
    let mut numbers: Vec<Vec<u32>> = vec![Vec::new(); count];
    for (members, number) in members.iter().zip(1..) {
        for &member in members {
            if numbers[member as usize].last() != Some(&number) {
                numbers[member as usize].push(number);
            }
        }
    }
    let depth = numbers.iter().map(Vec::len).max().unwrap_or(0);
    if depth * count > MAX_GROUP_VALUES {
        refuse!("{depth} groups overlap, which is too many to write for so large a mesh; export fewer sets");
    }
    let field = |k: usize| {
        let values = numbers.iter().map(|numbers| numbers.get(k).copied().unwrap_or(0).into());
        Field::new(&format!("groups {}", k + 1), 1, values)
    };
    Ok((0..depth).map(field).collect())
}

impl Meshed {
    /// Writes the cells, with straight sides, and the groups to a `.vtu` or `.vtk` file.
    pub fn write_vtk(&self, path: &Path) -> Result<()> {
        let (points, cells) = (self.mesh.points(), self.mesh.cells());
        let mut grid = Grid {
            points: points.iter().map(|point| (point + self.origin).into()).collect(),
            cells: cells
                .iter()
                .map(|cell| [0, 1, 2, 3].map(|k| cell.vertices().get(k).copied().unwrap_or(NONE)))
                .collect(),
            point_data: group_fields(&self.groups, points.len(), |group| {
                [group.edges.as_flattened(), &group.nodes].concat()
            })?,
            cell_data: vec![Field::new("material", 1, cells.iter().map(|cell| cell.region.into()))],
        };
        grid.cell_data.extend(group_fields(&self.groups, cells.len(), |group| group.cells.clone())?);
        Ok(pufem_output::write_vtk(path, &grid)?)
    }
}
