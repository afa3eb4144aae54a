//! What a problem asks for: a method, and one solve or a tolerance.

use crate::cover;
use pufem_input::{Geometry, Neighbours, Problem, Radial};
use pufem_mesh::Family;
use pufem_model::{Enrichment, Method, Settings};

/// The tolerance of an outline that names neither an order nor a tolerance.
const DEFAULT_TOLERANCE: f64 = 1e-6;
/// The order of a mesh file that names none, unless its cells have a higher one.
const FILE_ORDER: usize = 2;

/// The order that a problem is solved at if it has no tolerance; none if that is left to the program.
fn single_order(problem: &Problem) -> Option<usize> {
    problem.discretization.order.or(matches!(problem.geometry, Geometry::Mesh(_)).then_some(FILE_ORDER))
}

/// The tolerance to refine to, with `default` for a problem that leaves it open; none for a single solve.
pub fn tolerance_or(problem: &Problem, default: f64) -> Option<f64> {
    let is_open = single_order(problem).is_none() && problem.discretization.method == pufem_input::Method::Fem;
    problem.tolerance.or((is_open || problem.stress_tolerance.is_some()).then_some(default))
}

pub(crate) fn resolve(problem: &Problem, geometric_order: usize) -> Settings {
    let given = &problem.discretization;
    let Radial { c, q } = given.radial.unwrap_or_default();
    let method = match given.method {
        pufem_input::Method::Fem => Method::FiniteElements,
        pufem_input::Method::Nmm => Method::Manifold,
        pufem_input::Method::Inmm => {
            Method::ImprovedManifold { radial: [c, q], grows: given.neighbours != Some(Neighbours::Ring) }
        }
    };
    let tolerance = tolerance_or(problem, DEFAULT_TOLERANCE);
    let order = match (method, tolerance) {
        (Method::FiniteElements, Some(_)) => given.order,
        (Method::FiniteElements, None) => Some(given.order.unwrap_or(geometric_order.max(FILE_ORDER))),
        _ => Some(cover::order(problem)),
    };
    // Each order usually gives one more digit.
    let usual = single_order(problem).map(|order| 0.1_f64.powi(order as i32 + 1));
    Settings {
        method,
        family: match given.family {
            pufem_input::Family::Tensor => Family::Tensor,
            pufem_input::Family::Serendipity => Family::Serendipity,
        },
        enrichment: match given.enrichment {
            pufem_input::Enrichment::Auto => Enrichment::Auto,
            pufem_input::Enrichment::None => Enrichment::None,
            pufem_input::Enrichment::Radius(radius) => Enrichment::Radius(radius),
        },
        penalty: given.penalty,
        rule_degree: given.rule_degree,
        order,
        is_size_given: given.size.is_some(),
        tolerance,
        stress_tolerance: problem.stress_tolerance,
        finds_peaks: true,
        covers_only_k: false,
        smooth_kink: 0.0,
        expected_accuracy: tolerance.or(usual).unwrap_or(DEFAULT_TOLERANCE),
    }
}
