//! A picture of a solution.

use super::sampled::Sample;
use crate::View;
use pufem_error::Result;
use pufem_mesh::Side;
use pufem_model::Picture;
use pufem_output::{FieldPlot, Layer, LineStyle, Shading, number};
use pufem_singular::SingularPoint;
use std::path::Path;

/// More points than this add nothing to a picture.
const BUDGET: usize = 60_000;
/// More cells than this would hide the field.
const MAX_DRAWN_CELLS: usize = 30_000;
/// The largest displacement is drawn at up to this fraction of the body's size.
const DEFORMATION: f64 = 0.06;
/// The colours leave out this share of a singular point's clearance, and so keep every finite peak elsewhere.
const CLIPPED: f64 = 0.08;

/// The largest of 1, 2 and 5 times a power of ten that is at most `limit`.
fn round_down(limit: f64) -> f64 {
    let power = 10f64.powf(limit.log10().floor());
    [5.0, 2.0].into_iter().find(|digit| digit * power <= limit).unwrap_or(1.0) * power
}

impl View<'_> {
    /// Draws the form's picture, a stress on the deformed shape, with the mesh and the cracks.
    pub fn write_svg(&self, path: &Path) -> Result<()> {
        let (model, domain) = (self.model, self.discretization.space.domain());
        let mesh = domain.subcells();
        let Picture { title, label, of, is_stress } = model.results().picture;
        let shows_mesh = domain.subcell_count() <= MAX_DRAWN_CELLS;
        let sampled = self.sample(BUDGET, shows_mesh);
        let value = |sample: &Sample| self.response(sample).map(|response| of(&response));
        let values = sampled.samples.iter().map(value).collect::<Result<Vec<_>>>()?;
        let largest = sampled.samples.iter().map(|sample| sample.state.value.norm()).fold(0.0, f64::max);
        let magnification =
            Some(round_down(DEFORMATION * model.frame.size / largest)).filter(|m| is_stress && m.is_normal());
        let grid =
            sampled.grid(|sample| sample.at + model.frame.origin + sample.state.value * magnification.unwrap_or(0.0));

        let style_of = |side: Side| match mesh.across(side) {
            None if mesh.is_crack_face(side) => Some(LineStyle::Highlight),
            Some(twin) if !mesh.is_interface(side) => {
                (domain.parent(twin.cell()) != domain.parent(side.cell())).then_some(LineStyle::Mesh)
            }
            _ => Some(LineStyle::Outline),
        };
        let layer = |style: LineStyle| {
            let lines = sampled.lines.iter().filter(|(side, _)| style_of(*side) == Some(style));
            Layer {
                style,
                lines: lines.map(|(_, line)| line.iter().map(|&i| grid.points[i as usize]).collect()).collect(),
            }
        };
        let mut layers = Vec::from([LineStyle::Mesh, LineStyle::Outline, LineStyle::Highlight].map(layer));
        let along =
            |joint: &pufem_model::Joint| joint.band.path.iter().map(|at| (at + model.frame.origin).into()).collect();
        layers.push(Layer { style: LineStyle::Undeformed, lines: model.joints.iter().map(along).collect() });
        let mut title = String::from(title);
        if let Some(magnification) = magnification {
            layers.insert(0, Layer { style: LineStyle::Undeformed, lines: self.outline() });
            title += &format!(", displacements drawn × {}", number(magnification, 1));
        }
        if !shows_mesh {
            title += " (mesh too fine to draw)";
        }
        let singular: Vec<&SingularPoint> =
            self.discretization.singular_points.iter().filter(|point| is_stress && point.is_singular()).collect();
        let is_clear =
            |sample: &Sample| singular.iter().all(|s| (sample.at - s.corner.at).norm() > CLIPPED * s.clearance);
        let clear = sampled.samples.iter().zip(&values).filter(|(sample, _)| is_clear(sample)).map(|entry| *entry.1);
        let ceiling = (!singular.is_empty()).then(|| clear.fold(0.0, f64::max));
        let label = format!("{label}{}", if ceiling.is_some() { " (infinite at singular points)" } else { "" });
        let shading = Shading { grid: &grid, values: &values, label, ceiling };
        Ok(FieldPlot { title, shading: Some(shading), layers, markers: Vec::new() }.write_svg(path)?)
    }
}
