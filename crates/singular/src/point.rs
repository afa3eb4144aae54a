//! A singular point: what it is like, and which of its modes matter.

use crate::tip::direction;
use pufem_enrich::{Corner, CutOff};
use pufem_error::Result;
use pufem_mesh::{Domain, Mesh, Point, Side};
use pufem_model::{Coefficient, Condition, Law, Model};
use pufem_wedge::{Expansion, Face, Mode};
use std::f64::consts::TAU;
use std::sync::Arc;

/// An exponent this near an integer is as good as a polynomial: the difference has a 1e-12 share of its energy.
const NEAR_INTEGER: f64 = 1e-6;
/// Corners report their exponents below this.
const REPORTED_BELOW: f64 = 3.0;

/// A corner with its expansion.
#[derive(Clone)]
pub struct SingularPoint {
    /// The apex and the body around it.
    pub corner: Corner,
    /// The law of each sector at the apex.
    pub laws: Vec<Law>,
    /// The modes.
    pub expansion: Arc<Expansion>,
    /// How many radians its angle may be off, because a face is a meshed curve.
    pub angle_uncertainty: f64,
    /// The distance to the nearest other feature, within which the expansion holds.
    pub clearance: f64,
    /// The cut-off function is 1 up to the first radius, and 0 beyond the second.
    pub radii: [f64; 2],
    /// If it is the tip of a symmetric half model, the angle of its ligament from the first face.
    pub ligament: Option<f64>,
    /// It lies in a joint's band, where its expansion does not hold.
    pub in_band: bool,
    /// The cut-off function of its enrichment, if it is enriched.
    pub cut_off: Option<Arc<CutOff>>,
}

/// The first and the last face of a corner on the boundary.
pub(crate) fn faces(corner: &Corner, mesh: &Mesh) -> Vec<Side> {
    corner.wedge.faces.iter().flat_map(|_| [corner.fan[0], mesh.boundary_before(corner.fan[0])]).collect()
}

/// Whether the corner is the end of a slit.
pub fn is_slit(corner: &Corner) -> bool {
    corner.wedge.faces.is_some() && corner.opening() == TAU
}

impl SingularPoint {
    /// Whether a mode is unlike a polynomial by more than the uncertainty of the corner's angle explains.
    fn is_fractional(&self, mode: &Mode) -> bool {
        let slack = (1.6 * self.angle_uncertainty * mode.exponent.re.max(1.0)).clamp(NEAR_INTEGER, 0.2);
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

    /// Whether this is the tip of an open crack in one elastic material, or of the half of one in a symmetric model.
    pub fn is_tip(&self, model: &Model) -> bool {
        let is_open = is_slit(&self.corner) && matches!(self.corner.wedge.faces, Some([Face::Free, Face::Free]));
        let is_elastic = model.results().energy_release_rate.is_some();
        is_elastic && self.corner.regions.len() == 1 && (is_open || self.ligament.is_some())
    }

    /// The modes whose intensities are reported: those of K1, K2 and T at the tip of a whole crack.
    pub fn reported_modes(&self, model: &Model) -> Vec<usize> {
        let is_whole_tip = self.is_tip(model) && self.ligament.is_none();
        let below = if is_whole_tip { 1.25 } else { REPORTED_BELOW.max(self.exponent() + 1e-3) };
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
        let has_data = |condition: &Condition| {
            condition.values().any(Coefficient::varies) || condition.has_load() || !condition.robin.is_empty()
        };
        let is_stressed_at_rest = self.is_stressed_at_rest(model, mesh);
        if (is_stressed_at_rest && !self.can_relax(mesh)) || self.face_conditions(model, mesh).any(has_data) {
            return Some(1);
        }
        (model.has_source() || is_stressed_at_rest).then_some(2)
    }

    /// Whether there may be a stress at the apex without a gradient: a prestress, or that of a hoop strain.
    pub fn is_stressed_at_rest(&self, model: &Model, mesh: &Mesh) -> bool {
        self.laws.iter().any(Law::has_lower_order)
            || self.corner.fan.iter().any(|side| model.prestress.acts_in(mesh.region(side.cell())))
    }

    /// Whether the corner can take any uniform strain: it is of one region, and free but for at most one roller.
    fn can_relax(&self, mesh: &Mesh) -> bool {
        let corner = &self.corner;
        let rolls =
            |held: [f64; 2], angle: f64| direction(corner, angle).dot(&Point::from(held)).abs() < Model::TYPED_ANGLE;
        let is_loose = match corner.wedge.faces {
            Some([Face::Free, Face::Free]) => true,
            Some([Face::Held(held), Face::Free]) => rolls(held, 0.0),
            Some([Face::Free, Face::Held(held)]) => rolls(held, corner.opening()),
            _ => false,
        };
        is_loose && corner.fan.iter().all(|side| mesh.region(side.cell()) == corner.regions[0])
    }

    fn face_conditions<'a>(&self, model: &'a Model, mesh: &'a Mesh) -> impl Iterator<Item = &'a Condition> {
        faces(&self.corner, mesh).into_iter().filter_map(|side| model.condition(mesh, side))
    }

    /// Whether each mode is followed by terms of higher powers, as a curved face, Robin data, a varying material, a
    /// solved temperature or a form's terms of lower order make it.
    pub fn has_curvature_terms(&self, model: &Model, mesh: &Mesh) -> bool {
        let fan = || self.corner.fan.iter().copied();
        let mut rays = fan().filter(|&side| mesh.is_interface(side)).chain(faces(&self.corner, mesh));
        rays.any(|side| !mesh.geometry(side.cell()).is_straight(side.index()))
            || self.face_conditions(model, mesh).any(|condition| !condition.robin.is_empty())
            || model.prestress.is_rough()
            || fan().any(|side| model.uniform_law(mesh.region(side.cell())).is_none_or(Law::has_lower_order))
    }

    /// The distance beyond which Robin data on a face act like Dirichlet data, so that the modes no longer fit.
    pub fn robin_length(&self, model: &Model, mesh: &Mesh) -> Result<f64> {
        let mut length = f64::INFINITY;
        for (side, law) in faces(&self.corner, mesh).into_iter().zip([&self.laws[0], &self.laws[self.laws.len() - 1]]) {
            let Some(condition) = model.condition(mesh, side).filter(|own| !own.robin.is_empty()) else { continue };
            let (at, tangent) = mesh.geometry(side.cell()).on_side(side.index(), 0.5);
            let natural = condition.natural(&model.frame, at, Point::new(tangent.y, -tangent.x).normalize())?;
            length = length.min(4.0 * law.stiffness() / natural.stiffness.trace());
        }
        Ok(length)
    }

    /// The intensity of a mode that has about this energy in a body of unit size, in the sector where that is least.
    pub fn intensity_of_energy(&self, model: &Model, energy: f64) -> f64 {
        let per_energy = |law: &Law| (model.results().intensity_squared_per_energy)(law.stiffness()) / law.measure;
        (energy.abs() * self.laws.iter().map(per_energy).fold(f64::INFINITY, f64::min)).sqrt()
    }

    /// The largest cell at the apex.
    pub fn cell_size(&self, domain: &Domain) -> f64 {
        domain.largest_parent(self.corner.fan.iter().map(|side| side.cell()))
    }
}
