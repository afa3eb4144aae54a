//! Singular points: where they are, what they are like, and how strong.

mod clearance;
mod detect;
mod duals;
mod intensity;
mod ray;

pub(crate) use clearance::Obstacles;
pub(crate) use detect::{face, find, slight_kink_error};
pub(crate) use intensity::intensities;

use pufem_assembly::Model;
use pufem_enrich::{Corner, Reach};
use pufem_input::Condition;
use pufem_mesh::{Domain, Mesh, Point, Side};
use pufem_wedge::{Expansion, Face, Mode};
use std::f64::consts::TAU;
use std::sync::Arc;

/// An exponent this near an integer is as good as a polynomial: the difference has a 1e-12 share of its energy.
const NEAR_INTEGER: f64 = 1e-6;
/// Corners report their exponents below this.
const REPORTED_BELOW: f64 = 3.0;

/// A corner with its expansion.
#[derive(Clone)]
pub(crate) struct Site {
    pub corner: Corner,
    pub expansion: Arc<Expansion>,
    /// How many radians its angle may be off, because a face is a meshed curve.
    pub doubt: f64,
    /// The distance to the nearest other feature, within which the expansion holds.
    pub clearance: f64,
    /// The weight is 1 up to the first radius, and 0 beyond the second.
    pub radii: [f64; 2],
    /// It lies in a joint's band, where its expansion does not hold.
    pub in_band: bool,
    /// The reach of its functions, if it is enriched.
    pub reach: Option<Arc<Reach>>,
}

/// The first and the last face of a corner on the boundary.
fn faces(corner: &Corner, mesh: &Mesh) -> Vec<Side> {
    corner.wedge.faces.iter().flat_map(|_| [corner.fan[0], mesh.boundary_before(corner.fan[0])]).collect()
}

/// Whether the corner is the end of a slit.
pub(crate) fn is_slit(corner: &Corner) -> bool {
    corner.wedge.faces.is_some() && corner.opening() == TAU
}

impl Site {
    /// Whether a mode is unlike a polynomial by more than the doubt in the corner's angle explains.
    fn is_fractional(&self, mode: &Mode) -> bool {
        let slack = (1.6 * self.doubt * mode.exponent.re.max(1.0)).clamp(NEAR_INTEGER, 0.2);
        !mode.polynomial && (mode.exponent - mode.exponent.re.round().max(1.0)).norm() > slack
    }

    /// The lowest exponent that is no integer; infinite if there is none.
    pub fn exponent(&self) -> f64 {
        self.expansion
            .modes()
            .iter()
            .find(|mode| self.is_fractional(mode))
            .map_or(f64::INFINITY, |mode| mode.exponent.re)
    }

    /// Whether the flux or the stress is infinite here.
    pub fn is_singular(&self) -> bool {
        self.exponent() < 1.0
    }

    /// Whether this is the tip of an open crack in one elastic material.
    pub fn is_tip(&self, model: &Model) -> bool {
        let free = matches!(self.corner.wedge.faces, Some([Face::Free, Face::Free]));
        model.components() == 2 && is_slit(&self.corner) && free && self.corner.regions.len() == 1
    }

    /// The modes whose intensities are reported: K1, K2 and T at a tip.
    pub fn reported_modes(&self, model: &Model) -> Vec<usize> {
        let below = if self.is_tip(model) { 1.25 } else { REPORTED_BELOW.max(self.exponent() + 1e-3) };
        (0..self.expansion.modes().len()).filter(|&k| self.expansion.modes()[k].exponent.re < below).collect()
    }

    /// The modes below an exponent that the polynomials lack.
    pub fn missing_modes(&self, below: f64) -> Vec<usize> {
        let modes = self.expansion.modes().iter().enumerate();
        // A mode with an integer exponent is missing when it carries a logarithm.
        let missing = |mode: &Mode| self.is_fractional(mode) || (!mode.polynomial && mode.exponent.re.fract() == 0.0);
        modes.filter(|(_, mode)| mode.exponent.re < below && missing(mode)).map(|(k, _)| k).collect()
    }

    /// The lowest integer exponent with which the data here can resonate: 1 for data on the faces, 2 for a source.
    pub fn first_resonance(&self, model: &Model, mesh: &Mesh) -> Option<usize> {
        let has_data = |side: Side| match model.condition(mesh, side) {
            None => false,
            Some(Condition::Value(values)) => values.iter().flatten().any(|value| value.constant().is_none()),
            Some(Condition::Normal(value)) => value.constant().is_none(),
            Some(Condition::Flux(load) | Condition::Pressure(load)) => load.constant() != Some(0.0),
            Some(Condition::Traction(loads)) => loads.iter().any(|load| load.constant() != Some(0.0)),
            Some(Condition::Convection { .. }) => true,
        };
        if faces(&self.corner, mesh).into_iter().any(has_data) { Some(1) } else { model.has_source().then_some(2) }
    }

    /// Whether a curved face, convection or a varying material adds terms one power above each mode.
    pub fn has_shadows(&self, model: &Model, mesh: &Mesh) -> bool {
        let fan = || self.corner.fan.iter().copied();
        let bounding = fan().filter(|&side| mesh.is_interface(side));
        let convects = |side: Side| matches!(model.condition(mesh, side), Some(Condition::Convection { .. }));
        let faces = faces(&self.corner, mesh);
        bounding.chain(faces.clone()).any(|side| !mesh.geometry(side.cell()).is_straight(side.index()))
            || faces.into_iter().any(convects)
            || fan().any(|side| model.constant_law(mesh.region(side.cell())).is_none())
    }

    /// The distance beyond which convection on a face acts like a held value, so that the modes no longer fit.
    pub fn convection_length(&self, model: &Model, mesh: &Mesh) -> f64 {
        let length = |side: Side| {
            let [a, b] = mesh.segment(side);
            let (_, h) =
                model.load(&model.condition(mesh, side)?, (a + b) / 2.0, Point::new(b.y - a.y, a.x - b.x)).ok()?;
            Some(4.0 * model.law(mesh.region(side.cell()), self.corner.at).ok()?.stiffness() / h)
        };
        faces(&self.corner, mesh).into_iter().filter_map(length).fold(f64::INFINITY, f64::min)
    }

    /// The largest cell at the apex.
    pub fn cell_size(&self, domain: &Domain) -> f64 {
        domain.largest_host(self.corner.fan.iter().map(|side| side.cell()))
    }
}
