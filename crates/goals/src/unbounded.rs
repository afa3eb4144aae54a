//! Loads and supports that make the energy infinite.

use crate::{Answer, Quantity, Report, Solves, TOLERANCE};
use pufem_adapt::{Estimate, Goal, Step};
use pufem_assembly::Totals;
use pufem_error::Result;
use pufem_mesh::{Focus, Point};
use pufem_model::{Body, Model, PointCondition};

/// Points where the energy is infinite. What their cells get wrong reaches the rest of the body as their size squared.
#[derive(Default)]
pub(crate) struct Unbounded {
    pub points: Vec<Point>,
    /// A point support carries load, so the values themselves grow like log h.
    pub values: bool,
    /// The largest cell at each point.
    cell_sizes: Vec<f64>,
    body_size: f64,
    warnings: Vec<String>,
}

impl Unbounded {
    pub fn new(Solves { body, discretization, load, fine, .. }: Solves, totals: &[Totals]) -> Result<Self> {
        let (model, domain) = (&body.model, discretization.space.domain());
        let mut found = Self {
            points: load.jumps.iter().map(|jump| jump.at).collect(),
            body_size: model.frame.size,
            ..Self::default()
        };
        if let Some(&at) = found.points.first() {
            found.warnings.push(format!(
                "the prescribed values jump at {}, so the energy and the reactions there are infinite; the rest of \
                 the field converges",
                model.describe(at)
            ));
        }
        let stiffness = model.typical_stiffness(domain.subcells())?;
        let mut reported = None;
        for &PointCondition { at, condition } in &model.points {
            let is_support = model.conditions[condition].is_dirichlet();
            // The force stores about force^2 / stiffness of energy in each decade of r.
            let matters = totals[condition].reaction.xy().norm_squared() > 1e-10 * stiffness * fine.strain_energy;
            if !is_support || (matters && fine.strain_energy > 1e3 * fine.round_off) {
                found.points.push(at);
                found.values |= is_support;
                if reported.replace(condition) != Some(condition) {
                    let effect = if is_support { "every value depends" } else { "the value there depends" };
                    found.warnings.push(format!(
                        "{}: a load passes through the single point {}, so the true energy is infinite and {effect} \
                         on the mesh; stresses and K elsewhere converge",
                        model.conditions[condition].key,
                        model.describe(at)
                    ));
                }
            }
        }
        let cell_size = |&at: &Point| {
            let near = domain.locator().near(at, at, 0.0).into_iter();
            domain.largest_parent(near.filter(|&subcell| domain.subcells().geometry(subcell).corners().contains(&at)))
        };
        found.cell_sizes = found.points.iter().map(cell_size).collect();
        Ok(found)
    }

    /// Whether the field's value at a point converges.
    pub fn has_value_at(&self, model: &Model, at: Point) -> bool {
        !self.values && self.points.iter().all(|point| (point - at).norm() > model.typed_distance())
    }
}

impl Goal for Unbounded {
    fn estimate(&self) -> Estimate {
        let error = self.cell_sizes.iter().map(|size| (size / self.body_size).powi(2)).fold(0.0, f64::max);
        Estimate { target: TOLERANCE, error, ..Estimate::default() }
    }

    fn focus(&self, tolerance: f64, _: &Step) -> Vec<Focus> {
        let enough = 0.9 * tolerance.sqrt() * self.body_size;
        let focus = |(&at, size): (&Point, &f64)| Focus { at, within: 0.0, size: (size / 8.0).min(enough) };
        self.points.iter().zip(&self.cell_sizes).map(focus).collect()
    }
}

impl Quantity for Unbounded {
    fn goals(&self) -> Vec<&dyn Goal> {
        vec![self]
    }

    fn report(&self, _: &Body, _: &Answer, report: &mut Report) -> Result<()> {
        report.warnings.extend(self.warnings.iter().cloned());
        Ok(())
    }
}
