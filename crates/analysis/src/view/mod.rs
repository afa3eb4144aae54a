//! Results as files to look at.
//!
//! `tiles` splits each piece into linear cells, `sampled` reads the field at their points and joins the pieces, and
//! `vtk` and `svg` name and draw what it found.

mod outline;
mod sampled;
mod svg;
mod tiles;
mod vtk;

use crate::error::refuse;
use crate::{Probe, Result, Solution, probes};
use std::path::Path;

impl Solution {
    /// The field at any points, as if they had been the problem's probes.
    pub fn probe(&self, points: &[[f64; 2]]) -> Result<Vec<Probe>> {
        if let Some(point) = points.iter().find(|point| !point.iter().all(|x| x.is_finite())) {
            refuse!("the point {point:?} is not finite");
        }
        let mut model = self.body.model.clone();
        model.problem.probes = points.iter().map(|[x, y]| [x - model.origin.x, y - model.origin.y]).collect();
        probes::read(&model, &self.stage, &self.solved.field, &mut Vec::new())
    }

    /// The intensity that a mode of this exponent would have if it held about all the energy. Intensities differ in
    /// their units, so this is what one must be compared with. With several materials it is the least such value.
    pub fn typical_intensity(&self, exponent: f64) -> f64 {
        let model = &self.body.model;
        let corners = self.stage.sites.iter().map(|site| &site.corner);
        let laws = corners.flat_map(|corner| corner.regions.iter().flat_map(|&region| model.law(region, corner.at)));
        // In diffusion an intensity measures the value, and in elasticity the stress.
        let factors = laws.map(|law| law.stiffness().powi(if model.components() == 1 { -1 } else { 1 }));
        (2.0 * self.report.energy * factors.reduce(f64::min).unwrap_or(0.0)).sqrt() / model.size.powf(exponent)
    }

    /// Writes [`Self::matrix`] in Matrix Market format.
    pub fn write_matrix(&self, path: &Path) -> Result<()> {
        let matrix = self.matrix()?;
        let entries = matrix.iter().map(|(&value, (row, column))| (row as usize, column as usize, value));
        Ok(pufem_output::write_matrix_market(path, matrix.rows(), entries)?)
    }
}
