//! K1, K2 and T from the intensities of a tip's modes, in a whole body or in its symmetric half.

use crate::SingularPoint;
use crate::point::faces;
use pufem_enrich::{Corner, State};
use pufem_error::Result;
use pufem_mesh::{Matrix, Mesh, Point, SNAP};
use pufem_model::{Condition, Law, Model};
use pufem_wedge::{Face, Medium};
use std::f64::consts::{PI, TAU};

/// How many radians rounded coordinates may bend a line of symmetry.
const ROUNDED_BEND: f64 = 1e-3;

pub(crate) fn direction(corner: &Corner, angle: f64) -> Point {
    let (sin, cos) = (corner.wedge.start + angle).sin_cos();
    Point::new(cos, sin)
}

/// Where a free straight edge goes on as a roller, the roller's angle from the first face. The body's mirror image in
/// that line makes the free edge a crack, and the roller its ligament.
pub fn ligament(corner: &Corner, mesh: &Mesh) -> Option<f64> {
    let (angle, held) = match corner.wedge.faces? {
        [Face::Held(held), Face::Free] => (0.0, held),
        [Face::Free, Face::Held(held)] => (corner.opening(), held),
        _ => return None,
    };
    let slides = direction(corner, angle).dot(&Point::from(held)).abs() < Model::TYPED_ANGLE;
    let is_straight = (corner.opening() - PI).abs() < ROUNDED_BEND
        && faces(corner, mesh).iter().all(|side| mesh.geometry(side.cell()).is_straight(side.index()));
    let is_mirrored = match corner.wedge.sectors[0].medium {
        Medium::Orthotropic(solid) => (2.0 * (solid.angle - corner.wedge.start)).sin().abs() < Model::TYPED_ANGLE,
        _ => true,
    };
    (slides && is_straight && is_mirrored).then_some(angle)
}

/// An affine field from which a field is measured near an apex, so that what is left has no data there.
#[derive(Clone, Copy, Default)]
pub(crate) struct Level {
    /// Its value at the apex, and its gradient.
    pub state: State,
    /// Its stress at the apex, with the prestress, as the factor of a normal in a traction.
    pub stress: Matrix,
}

impl Level {
    /// Whether it is a translation that leaves the data as they are.
    pub fn is_plain(&self) -> bool {
        self.state.gradient == Matrix::zeros() && self.stress == Matrix::zeros()
    }
}

impl SingularPoint {
    /// The index of a tip's mode of uniform stress. A half model has no mode of K2 before it.
    pub(crate) fn t_mode(&self) -> usize {
        if self.ligament.is_some() { 1 } else { 2 }
    }

    /// K1, K2 and T of the mode with this index.
    fn factors_of_mode(&self, mode: usize) -> [f64; 3] {
        let Some(angle) = self.ligament else { return [0, 1, 2].map(|k| f64::from(k == mode)) };
        let ahead = direction(&self.corner, angle);
        let across = Point::new(-ahead.y, ahead.x);
        let no_logarithms = 0..=0;
        let jet = self.expansion.functions(&[mode], no_logarithms).at(0, ahead.into(), angle)[0];
        let stress = self.laws[0].principal_flux(&Matrix::from(jet.gradient).transpose());
        match mode {
            0 => [TAU.sqrt() * across.dot(&(stress * across)), 0.0, 0.0],
            _ => [0.0, 0.0, ahead.dot(&(stress * ahead))],
        }
    }

    /// K1, K2 and T at a tip whose modes have these intensities.
    pub fn tip_factors(&self, intensities: &[f64]) -> [f64; 3] {
        let mut factors = [0.0; 3];
        for (mode, intensity) in intensities.iter().enumerate().take(self.t_mode() + 1) {
            factors.iter_mut().zip(self.factors_of_mode(mode)).for_each(|(sum, unit)| *sum += intensity * unit);
        }
        factors
    }

    /// The unit vector along which a tip would advance.
    pub(crate) fn ahead(&self) -> Point {
        direction(&self.corner, self.ligament.unwrap_or(PI))
    }

    /// The mean normal and shear traction on a tip's free faces, at this displacement.
    fn face_traction(&self, model: &Model, mesh: &Mesh, value: Point) -> Result<Point> {
        let corner = &self.corner;
        let normals = [-PI / 2.0, corner.opening() + PI / 2.0].map(|angle| direction(corner, angle));
        let mut tractions = Vec::new();
        for ((side, normal), angle) in faces(corner, mesh).into_iter().zip(normals).zip([0.0, corner.opening()]) {
            if self.ligament != Some(angle) {
                // Data that have no value at the tip count by their limit along the face.
                let beside = corner.at + direction(corner, angle) * (SNAP * model.frame.size);
                let at_tip = |condition: &Condition| {
                    let natural = |at: Point| condition.natural(&model.frame, at, normal);
                    natural(corner.at).or_else(|_| natural(beside))
                };
                let natural = model.condition(mesh, side).map(at_tip).transpose()?.unwrap_or_default();
                let traction = natural.load - natural.stiffness * value;
                tractions.push(Point::new(normal.dot(&traction), normal.perp(&traction)));
            }
        }
        Ok(tractions.iter().sum::<Point>() / tractions.len() as f64)
    }

    /// The uniform strain that meets the loads on a tip's faces and does not turn the line ahead. Its normal stress is
    /// the same in all directions, so that it also fits a half model that rounding has bent. `law` has the prestress at
    /// the tip, and `value` is the displacement there.
    pub(crate) fn level(&self, model: &Model, mesh: &Mesh, law: &Law, value: Point) -> Result<Level> {
        let (ahead, on_faces) = (self.ahead(), self.face_traction(model, mesh, value)?);
        let (across, all) = (Point::new(-ahead.y, ahead.x), Matrix::identity());
        let mut state = State::uniform(value);
        law.impose_traction(&mut state, across, all, across * on_faces.x - ahead * on_faces.y);
        let mut stretch = State { value: Point::zeros(), gradient: ahead * ahead.transpose() };
        law.impose_traction(&mut stretch, across, all, law.traction(&State::default(), across));
        let lacking = on_faces.x - ahead.dot(&law.traction(&state, ahead));
        state = state + stretch * (lacking / ahead.dot(&(law.principal_flux(&stretch.gradient) * ahead)));
        Ok(Level { state, stress: law.conjugate(&law.response(&state).stress).gradient })
    }

    /// A level's stress along the crack, as an intensity of T's mode.
    pub(crate) fn share_of_t_mode(&self, level: &Level) -> f64 {
        self.ahead().dot(&(level.stress * self.ahead())) / self.factors_of_mode(self.t_mode())[2]
    }
}
