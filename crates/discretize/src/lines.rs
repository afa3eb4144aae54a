//! Enriching the ends of loaded lines inside the body.

use pufem_enrich::{CutOff, LineEnd, Space};
use pufem_error::Result;
use pufem_mesh::{Domain, Point};
use pufem_model::{Enrichment, Model};
use pufem_singular::SingularPoint;
use std::sync::Arc;

/// Adds the functions of each end. `radii` gives those of a cut-off function that has some room.
pub(crate) fn enrich(
    model: &Model,
    domain: &Arc<Domain>,
    points: &[SingularPoint],
    radii: impl Fn(f64) -> [f64; 2],
    order: usize,
    space: &mut Space,
) -> Result<()> {
    let mesh = domain.subcells();
    if mesh.lines().is_empty() || model.settings.enrichment == Enrichment::None {
        return Ok(());
    }
    let ends = pufem_singular::line_ends(model, mesh)?;
    let apexes: Vec<Point> =
        ends.iter().map(|rays| rays[0].at).chain(points.iter().map(|point| point.corner.at)).collect();
    let supports = model.points.iter().filter(|point| model.conditions[point.condition].is_dirichlet());
    let supports: Vec<Point> = supports.map(|point| point.at).collect();
    for rays in ends {
        let distances = apexes.iter().map(|apex| (apex - rays[0].at).norm()).filter(|&distance| distance > 0.0);
        let room = distances.fold(model.frame.size, f64::min);
        let mut has_logarithms = false;
        for corner in rays {
            let face = |side| pufem_singular::face(model, mesh, side);
            let cut_off = CutOff::new(domain.clone(), corner, radii(room)).conforming(face, &supports);
            // A held side at the apex, or a line that is curved there, leaves the end to refinement.
            if cut_off.surrounds_apex() {
                space.add(LineEnd::new(cut_off, space.components(), room, order, !has_logarithms));
                has_logarithms = true;
            }
        }
    }
    Ok(())
}
