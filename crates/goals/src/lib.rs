//! Internal to pufem: the quantities that users want. Its items may change in any release.
//!
//! Each is a [`Quantity`] in a file of its own: it reads its value off a solve, estimates its error from a second solve
//! of lower order, tells the controller where to refine, and writes its part of the [`Report`]. [`evaluate`] lists
//! them. `comparison`, `adjoint`, `apexes`, `reader` and `spot` are what they share.

mod adjoint;
mod apexes;
mod comparison;
mod compatibility;
mod energy;
mod extremes;
mod intensities;
mod joints;
mod lines;
mod norms;
mod peaks;
mod probes;
mod reader;
mod report;
mod resultants;
mod spot;
mod unbounded;

pub use apexes::Apexes;
pub use comparison::ORDER_GAP;
pub use norms::error_motions;
pub use probes::{check_probes, read_points};
pub use report::*;

use comparison::Comparison;
use pufem_adapt::Goal;
use pufem_assembly::{Factorization, FreePart, Load, Operator, Quadrature, Solved};
use pufem_discretize::Discretization;
use pufem_error::Result;
use pufem_model::{Body, Model};
use reader::Reader;

/// The index of the controller's target that the problem's tolerance sets.
pub const TOLERANCE: usize = 0;
/// The index of the target for peaks, stresses and gradients.
pub const STRESS_TOLERANCE: usize = 1;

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
    /// What its stress does at the singular points.
    pub apexes: Apexes,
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
    /// What errors are estimated from, if they are.
    pub coarse: Option<Coarse<'a>>,
}

/// The solution without the [`ORDER_GAP`] highest degrees, and the means to solve adjoint problems at both orders.
#[derive(Clone, Copy)]
pub struct Coarse<'a> {
    /// The solution.
    pub solved: &'a Solved,
    /// Its model, where that has a coarse temperature of its own.
    pub model: Option<&'a Model>,
    /// That of the full order, and that of the lower.
    pub factorizations: [&'a Factorization<'a>; 2],
}

/// Something that the user wants to know.
pub trait Quantity: Send {
    /// What the controller is to watch. Without a coarse solve nobody asks.
    fn goals(&self) -> Vec<&dyn Goal> {
        Vec::new()
    }

    /// Adds its values and warnings to the report. Only the best solve is reported, so work that no estimate needs
    /// belongs here.
    fn report(&self, body: &Body, answer: &Answer, report: &mut Report) -> Result<()>;
}

/// What the quantities of one solve share.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub solves: Solves<'a>,
    pub comparison: Option<&'a Comparison<'a>>,
    pub unbounded: &'a unbounded::Unbounded,
    pub reader: &'a Reader<'a>,
}

/// Every quantity of a solve, in the order of their warnings.
pub fn evaluate(solves: Solves) -> Result<(Vec<Box<dyn Quantity>>, Apexes)> {
    let model = &solves.body.model;
    let totals = solves.operator.resultants(model, solves.fine)?;
    let unbounded = unbounded::Unbounded::new(solves, &totals)?;
    let comparison = solves.coarse.map(|coarse| Comparison::new(solves, coarse, &unbounded.points)).transpose()?;
    let comparison = comparison.as_ref();
    let apexes = Apexes::new(model, solves.discretization, &solves.fine.field, &unbounded.points)?;
    let fields = [solves.fine].into_iter().chain(solves.coarse.map(|coarse| coarse.solved));
    let reader = Reader::new(model, solves.discretization, &apexes, fields.map(|solved| &solved.field).collect())
        .with_second_model(solves.coarse.and_then(|coarse| coarse.model));
    let context = Context { solves, comparison, unbounded: &unbounded, reader: &reader };

    let peaks = peaks::Peaks::new(context)?;
    let mut quantities: Vec<Box<dyn Quantity>> = vec![
        Box::new(energy::Energy::new(context)),
        Box::new(resultants::Resultants::new(context, totals)?),
        Box::new(extremes::Extremes::new(context)?),
        Box::new(probes::Probes::new(context, peaks.largest_derived)?),
        Box::new(lines::Lines::new(context, peaks.largest_derived)?),
        Box::new(joints::Openings),
        Box::new(norms::TrueErrors),
        Box::new(intensities::Intensities::new(solves, comparison)?),
        Box::new(peaks),
    ];
    quantities.insert(0, Box::new(unbounded));
    Ok((quantities, apexes))
}
