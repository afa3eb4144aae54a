//! VTK files of solutions.

use crate::View;
use crate::sampled::Sample;
use pufem_error::Result;
use pufem_mesh::Point;
use pufem_model::{Coefficient, Quantity, Response};
use pufem_output::{Field, Grid};
use std::path::Path;

/// The points of a file, unless the mesh has more vertices.
const BUDGET: usize = 300_000;

fn named_field(&Quantity { name, components, of }: &Quantity, responses: &[Response]) -> Field {
    let mut values = vec![0.0; components * responses.len()];
    responses.iter().zip(values.chunks_exact_mut(components)).for_each(|(response, out)| of(response, out));
    Field::new(name, components, values)
}

impl View<'_> {
    /// The exact solution at each sample, and the error. As in the norms, a free motion is no error.
    fn exact_and_error(&self, samples: &[Sample]) -> Result<Vec<[Point; 2]>> {
        let (model, domain) = (self.model, self.discretization.space.domain());
        let motions = pufem_goals::error_motions(model, &self.solution.answer)?;
        let formulas: Vec<Coefficient> = model.exact.iter().map(Coefficient::from).collect();
        let compare = |&Sample { at, subcell, inward, state, .. }: &Sample| {
            let mut exact = Point::zeros();
            for (component, formula) in formulas.iter().enumerate() {
                let beside = |_| formula.value(&model.frame, at + inward * 1e-6);
                exact[component] = formula.limit(&model.frame, at, inward).or_else(beside)?;
            }
            Ok([exact, state.value - exact - model.rigid_motions().at(at) * motions[domain.part(subcell as usize)]])
        };
        samples.iter().map(compare).collect()
    }

    /// The sampled solution with all its fields.
    pub fn grid(&self) -> Result<Grid> {
        let (model, space) = (self.model, &self.discretization.space);
        let sampled = self.sample(BUDGET, false);
        let samples = &sampled.samples;
        let mut grid = sampled.grid(|sample| sample.at + model.frame.origin);
        let like_value = |name: &str, at: &dyn Fn(usize) -> Point| {
            let values = (0..samples.len()).flat_map(|i| <[f64; 2]>::from(at(i)).into_iter().take(space.components()));
            Field::new(name, space.components(), values)
        };
        let responses = samples.iter().map(|sample| self.response(sample)).collect::<Result<Vec<_>>>()?;
        grid.point_data = model.results().fields.iter().map(|quantity| named_field(quantity, &responses)).collect();
        grid.point_data.push(like_value("polynomial_part", &|i| samples[i].state.value - samples[i].enriched));
        grid.point_data.push(like_value("enriched_part", &|i| samples[i].enriched));
        if !model.exact.is_empty() {
            let compared = self.exact_and_error(samples)?;
            grid.point_data.push(like_value("exact", &|i| compared[i][0]));
            grid.point_data.push(like_value("error", &|i| compared[i][1]));
        }
        let subcells = || sampled.subcells.iter().map(|&subcell| subcell as usize);
        grid.cell_data = vec![
            Field::new("material", 1, subcells().map(|subcell| space.domain().subcells().region(subcell).into())),
            Field::new("cell", 1, subcells().map(|subcell| space.domain().parent(subcell) as f64)),
        ];
        Ok(grid)
    }

    /// Writes the fields to a `.vtu` or `.vtk` file. Each crack face and each material has its own points.
    pub fn write_vtk(&self, path: &Path) -> Result<()> {
        Ok(pufem_output::write_vtk(path, &self.grid()?)?)
    }
}
