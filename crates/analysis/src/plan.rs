//! What a problem asks for: one solve, or a tolerance.

use pufem_input::{Geometry, Method, Problem};

/// The tolerance of an outline that names neither an order nor a tolerance.
const DEFAULT_TOLERANCE: f64 = 1e-6;
/// The order of a mesh file that names none, unless its cells have a higher one.
pub(crate) const FILE_ORDER: usize = 2;
/// The accuracy of the integrals in a single solve.
pub(crate) const QUADRATURE_TOLERANCE: f64 = 1e-13;

/// The order that a problem is solved at if it has no tolerance; none if that is left to the program.
fn order(problem: &Problem) -> Option<usize> {
    problem.discretization.order.or(matches!(problem.geometry, Geometry::Mesh(_)).then_some(FILE_ORDER))
}

/// The tolerance to refine to, with `default` for a problem that leaves it open; none for a single solve.
pub(crate) fn tolerance_or(problem: &Problem, default: f64) -> Option<f64> {
    let is_open = order(problem).is_none() && problem.discretization.method == Method::Fem;
    problem.tolerance.or(is_open.then_some(default))
}

/// The tolerance to refine to; none for a single solve.
pub(crate) fn tolerance(problem: &Problem) -> Option<f64> {
    tolerance_or(problem, DEFAULT_TOLERANCE)
}

/// The relative error that a problem asks for: its tolerance, or what its order usually gives.
pub(crate) fn expected_accuracy(problem: &Problem) -> f64 {
    let usual = order(problem).map(|order| 0.1_f64.powi(order as i32 + 1));
    problem.tolerance.or(usual).unwrap_or(DEFAULT_TOLERANCE)
}
