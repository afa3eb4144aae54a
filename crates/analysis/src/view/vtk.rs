//! VTK files of solutions and meshes.

use super::sampled::Sample;
use crate::error::refuse;
use crate::{Meshed, Result, Solution, norms, probes};
use pufem_assembly::rigid_motions;
use pufem_mesh::{NONE, Point};
use pufem_output::{Field, Grid};
use std::path::Path;

/// The points of a file, unless the mesh has more vertices.
const BUDGET: usize = 300_000;
/// The numbers in all the group fields of a mesh.
const MAX_GROUP_VALUES: usize = 200_000_000;

fn field(name: &str, components: usize, values: impl IntoIterator<Item = f64>) -> Field {
    Field { name: name.into(), components, values: values.into_iter().collect() }
}

impl Solution {
    /// The exact solution at each sample, and the error. As in the norms, a free motion is no error.
    fn exact_and_error(&self, samples: &[Sample]) -> Result<Vec<[Point; 2]>> {
        let (model, domain) = (&self.body.model, self.stage.space.domain());
        let drifts = norms::drifts(model, &self.stage, &self.solved)?;
        let compare = |&Sample { at, piece, inward, state, .. }: &Sample| {
            let mut exact = Point::zeros();
            for (component, formula) in model.problem.exact.iter().enumerate() {
                exact[component] =
                    model.limit(formula, at, inward).or_else(|_| model.value(formula, at + inward * 1e-6))?;
            }
            Ok([exact, state.value - exact - rigid_motions(model, at) * drifts[domain.part(piece as usize)]])
        };
        samples.iter().map(compare).collect()
    }

    /// The sampled solution with all its fields.
    pub(crate) fn grid(&self) -> Result<Grid> {
        let (model, domain) = (&self.body.model, self.stage.space.domain());
        let sampled = self.sample(BUDGET, false);
        let (samples, mut grid) = (&sampled.samples, sampled.grid(|sample| sample.at + model.origin));
        let points = |name: &str, components: usize, at: &dyn Fn(usize) -> Point| {
            field(
                name,
                components,
                (0..samples.len()).flat_map(|i| <[f64; 2]>::from(at(i)).into_iter().take(components)),
            )
        };
        let fluxes = samples.iter().map(|sample| self.flux(sample)).collect::<Result<Vec<_>>>()?;
        let (physics, components) = (model.problem.physics, model.components());
        grid.point_data = if components == 1 {
            vec![
                points("u", 1, &|i| samples[i].state.value),
                points("flux", 2, &|i| -fluxes[i].1.row(0).transpose()),
                points("gradient", 2, &|i| samples[i].state.gradient.row(0).transpose()),
            ]
        } else {
            // VTK's order for a symmetric tensor.
            let stresses =
                fluxes.iter().flat_map(|(law, s)| [s.m11, s.m22, probes::stress_zz(physics, law, s), s.m12, 0.0, 0.0]);
            vec![
                points("displacement", 2, &|i| samples[i].state.value),
                field("von_mises", 1, fluxes.iter().map(|(law, stress)| probes::von_mises(physics, law, stress))),
                field("stress", 6, stresses),
            ]
        };
        grid.point_data.push(points("polynomial_part", components, &|i| samples[i].state.value - samples[i].enriched));
        grid.point_data.push(points("enriched_part", components, &|i| samples[i].enriched));
        if !model.problem.exact.is_empty() {
            let compared = self.exact_and_error(samples)?;
            grid.point_data.push(points("exact", components, &|i| compared[i][0]));
            grid.point_data.push(points("error", components, &|i| compared[i][1]));
        }
        let pieces = || sampled.pieces.iter().map(|&piece| piece as usize);
        grid.cell_data = vec![
            field("material", 1, pieces().map(|piece| domain.pieces().region(piece).into())),
            field("cell", 1, pieces().map(|piece| domain.host(piece) as f64)),
        ];
        Ok(grid)
    }

    /// Writes the fields to a `.vtu` or `.vtk` file. Each crack face and each material has its own points.
    pub fn write_vtk(&self, path: &Path) -> Result<()> {
        Ok(pufem_output::write_vtk(path, &self.grid()?)?)
    }
}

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
            cell_data: vec![field("material", 1, cells.iter().map(|cell| cell.region.into()))],
        };
        for group in &self.groups {
            let vertices = [group.edges.as_flattened(), &group.nodes].concat();
            let kinds =
                [(&group.cells, cells.len(), &mut grid.cell_data), (&vertices, points.len(), &mut grid.point_data)];
            for (members, count, fields) in kinds.into_iter().filter(|kind| !kind.0.is_empty()) {
                let mut flags = vec![0.0; count];
                members.iter().for_each(|&member| flags[member as usize] = 1.0);
                fields.push(field(&format!("group {}", group.name), 1, flags));
            }
        }
        Ok(pufem_output::write_vtk(path, &grid)?)
    }
}
