//! Internal to pufem: the quantities that users want. Its items may change in any release.
//!
//! Each is a [`Quantity`] in a file of its own: it reads its value off a solve, estimates its error from a second solve
//! of lower order, tells the controller where to refine, and writes its part of the [`Report`]. [`evaluate`] lists
//! them.

mod comparison;
mod energy;
mod intensities;
mod joints;
mod norms;
mod probes;
mod reactions;
mod report;
mod unbounded;

pub use comparison::ORDER_GAP;
pub use norms::error_motions;
pub use probes::{check_probes, read_points};
pub use report::{Corner, Joint, Norms, Probe, Reaction, Report, Seconds, Station, Tip, Value};

use comparison::Comparison;
use pufem_adapt::Goal;
use pufem_assembly::{FreePart, Load, Operator, Quadrature, Solved};
use pufem_discretize::Discretization;
use pufem_error::Result;
use pufem_model::Body;

/// The index of the controller's target that the problem's tolerance sets.
pub const TOLERANCE: usize = 0;

/// A solve as it is kept.
pub struct Answer {
    /// The space.
    pub discretization: Discretization,
    /// The field and its energy.
    pub solved: Solved,
    /// The parts whose rigid-body motions were removed.
    pub free_parts: Vec<FreePart>,
    /// The rules that it was integrated by.
    pub quadrature: Quadrature,
}

/// A solve while its operator still lives: all that a quantity may look at.
#[derive(Clone, Copy)]
pub struct Solves<'a> {
    /// The problem.
    pub body: &'a Body,
    /// The space.
    pub discretization: &'a Discretization,
    /// The rules.
    pub quadrature: &'a Quadrature,
    /// The elements and constraints.
    pub operator: &'a Operator<'a>,
    /// The right side.
    pub load: &'a Load,
    /// The solution.
    pub fine: &'a Solved,
    /// The solution without the [`ORDER_GAP`] highest degrees, if errors are to be estimated.
    pub coarse: Option<&'a Solved>,
}

/// Something that the user wants to know. Without a coarse solve its estimate is zero, and is never asked for.
pub trait Quantity: Goal {
    /// Adds its values and warnings to the report. Only the best solve is reported, so work that no estimate needs
    /// belongs here.
    fn report(&self, body: &Body, answer: &Answer, report: &mut Report) -> Result<()>;
}

/// Every quantity of a solve, in the order of their warnings.
pub fn evaluate(solves: Solves) -> Result<Vec<Box<dyn Quantity>>> {
    let reactions = reactions::Reactions::new(solves)?;
    let unbounded = unbounded::Unbounded::new(solves, &reactions.totals)?;
    let comparison = solves.coarse.map(|coarse| Comparison::new(solves, coarse, &unbounded.points)).transpose()?;
    let comparison = comparison.as_ref();
    let energy = energy::Energy::new(solves, comparison, &unbounded);
    let probes = probes::Probes::new(solves, comparison, &unbounded)?;
    let intensities = intensities::Intensities::new(solves, comparison)?;
    Ok(vec![
        Box::new(unbounded),
        Box::new(energy),
        Box::new(reactions),
        Box::new(probes),
        Box::new(joints::Openings),
        Box::new(norms::TrueErrors),
        Box::new(intensities),
    ])
}
