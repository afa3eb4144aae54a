//! Loads and supports that make the energy infinite.

use crate::Result;
use crate::stage::Stage;
use pufem_assembly::{Model, Solved};
use pufem_input::Condition;
use pufem_mesh::Point;

/// Points where the energy is infinite, so that the tolerance cannot cover it.
#[derive(Default)]
pub(crate) struct Unbounded {
    pub points: Vec<Point>,
    /// A point support carries load, so the values themselves grow like log h.
    pub values: bool,
    pub warnings: Vec<String>,
}

impl Unbounded {
    /// The largest cell at one of the points.
    pub fn cell_size(stage: &Stage, at: Point) -> f64 {
        let domain = stage.space.domain();
        let touching = (0..domain.piece_count()).filter(|&p| domain.pieces().geometry(p).corners().contains(&at));
        domain.largest_host(touching)
    }

    pub fn find(model: &Model, stage: &Stage, solved: &Solved) -> Result<Self> {
        let mut found = Self { points: solved.jumps.clone(), ..Self::default() };
        if let Some(&at) = solved.jumps.first() {
            found.warnings.push(format!(
                "the prescribed values jump at {}, so the true energy and reactions are infinite; make the values \
                 agree there, or leave a gap between them",
                model.describe(at)
            ));
        }
        let (stiffness, mut reported) = (model.typical_stiffness(stage.space.domain().pieces())?, None);
        for &(at, entry) in &model.points {
            let is_support = matches!(model.problem.boundary[entry].condition, Condition::Value(_));
            // The force stores about force^2 / stiffness of energy in each decade of r.
            let matters = solved.reactions[entry].norm_squared() > 1e-10 * stiffness * solved.energy.abs();
            if !is_support || (matters && solved.energy.abs() > 1e3 * solved.round_off) {
                found.points.push(at);
                found.values |= is_support;
                if reported.replace(entry) != Some(entry) {
                    let effect = if is_support { "every value depends" } else { "the value there depends" };
                    found.warnings.push(format!(
                        "boundary[{entry}]: a load passes through the single point {}, so the true energy is infinite \
                         and {effect} on the mesh; spread it over a short segment",
                        model.describe(at)
                    ));
                }
            }
        }
        Ok(found)
    }
}
