//! The order of the first solve, foreseen from the tolerance and the mesh.

use crate::Controller;
use pufem_mesh::{MAX_ORDER, Mesh, Side};

/// The first solve is a look at the problem, so it gets this many unknowns at most.
const FIRST_UNKNOWNS: f64 = 30_000.0;
/// On a mesh that no solve could make coarser, it may have this many: a low order would only show that all is wrong.
const FIRST_UNKNOWNS_OF_COARSEST: f64 = 2e6;
/// A mesh is graded when its cells differ in size by more than this factor.
const GRADED: f64 = 1e3;
/// A boundary that turns by so many radians at a vertex is a polygon that stands for a curve.
const FACET_TURNS: std::ops::Range<f64> = 1e-5..0.05;

/// No function helps at a hole, so a part that is full of them needs a higher order.
fn is_perforated(mesh: &Mesh) -> bool {
    4 * mesh.cells().iter().filter(|cell| cell.curve.is_some()).count() > mesh.cells().len()
}

/// The ends of thin layers grade the mesh all around them, which does the work of an order.
fn is_layered(mesh: &Mesh) -> bool {
    let plump = (0..mesh.cells().len()).filter(|&cell| !mesh.cells()[cell].is_slender);
    let sizes = || plump.clone().map(|cell| mesh.geometry(cell).diameter());
    mesh.cells().iter().any(|cell| cell.is_slender)
        && sizes().fold(0.0, f64::max) > GRADED * sizes().fold(f64::INFINITY, f64::min)
}

/// Facets make the cells far smaller than the field needs.
fn is_faceted(mesh: &Mesh) -> bool {
    let tangent = |side: Side, t: f64| mesh.geometry(side.cell()).on_side(side.index(), t).1;
    let turns = mesh.boundary().iter().map(|&side| tangent(side, 1.0).angle(&tangent(mesh.boundary_after(side), 0.0)));
    20 * turns.filter(|turn| FACET_TURNS.contains(turn)).count() > mesh.cells().len()
}

impl Controller {
    /// The order that usually reaches the first target on a coarse mesh; less on a fine one. `is_coarsest` says that
    /// only the geometry made the cells small, so that they need the full order however many they are.
    pub fn first_order(&self, mesh: &Mesh, is_coarsest: bool) -> usize {
        // An order gains about 1.4 digits of the energy: order 7 gives 1e-6.
        let usual = ((2.8 - 0.7 * self.targets[0].tolerance.log10()).round() as usize).min(MAX_ORDER);
        // In a small part a second solve costs less than a wrong guess.
        let is_large = self.unknowns(mesh, usual) > FIRST_UNKNOWNS;
        let more = usize::from(is_large && is_perforated(mesh));
        let less = usize::from(is_layered(mesh)) + 2 * usize::from(is_large && is_faceted(mesh));
        let highest = MAX_ORDER.min((usual + more).saturating_sub(less));
        let limit = if is_coarsest { FIRST_UNKNOWNS_OF_COARSEST } else { FIRST_UNKNOWNS };
        (1..=highest).rev().find(|&order| self.unknowns(mesh, order) <= limit).unwrap_or(1)
    }
}
