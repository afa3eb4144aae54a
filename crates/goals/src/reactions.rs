//! The heat or force that holds each prescribed value.

use crate::{Answer, Quantity, Reaction, Report, Solves, Value};
use pufem_adapt::{Estimate, Goal};
use pufem_error::Result;
use pufem_mesh::Point;
use pufem_model::Body;

pub(crate) struct Reactions {
    /// By condition.
    pub totals: Vec<Point>,
}

impl Reactions {
    pub fn new(solves: Solves) -> Result<Self> {
        Ok(Self { totals: solves.operator.reactions(&solves.body.model, solves.fine)? })
    }
}

impl Goal for Reactions {
    fn estimate(&self) -> Estimate {
        Estimate::default()
    }
}

impl Quantity for Reactions {
    fn report(&self, Body { model, .. }: &Body, _: &Answer, report: &mut Report) -> Result<()> {
        let reaction =
            |k: usize| Reaction { boundary: k, value: Value::new(self.totals[k], model.form().components()) };
        report.reactions =
            (0..self.totals.len()).filter(|&k| model.conditions[k].is_dirichlet()).map(reaction).collect();
        Ok(())
    }
}
