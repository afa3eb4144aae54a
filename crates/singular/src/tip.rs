//! K1, K2 and T from the intensities of a tip's modes, in a whole body or in its symmetric half.

use crate::SingularPoint;
use crate::point::faces;
use pufem_enrich::Corner;
use pufem_error::Result;
use pufem_mesh::{Matrix, Mesh, Point, SNAP};
use pufem_model::{Condition, Model};
use pufem_quad::gauss_legendre;
use pufem_wedge::{Face, Functions};
use std::f64::consts::{PI, TAU};

/// How many radians rounded coordinates may bend a line of symmetry.
const ROUNDED_BEND: f64 = 1e-3;

fn direction(corner: &Corner, angle: f64) -> Point {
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
    (slides && is_straight).then_some(angle)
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

    /// The mean pressure on a tip's free faces, where its displacement is `level`.
    fn face_pressure(&self, model: &Model, mesh: &Mesh, level: Point) -> Result<f64> {
        let corner = &self.corner;
        let normals = [-PI / 2.0, corner.opening() + PI / 2.0].map(|angle| direction(corner, angle));
        let mut pressures = Vec::new();
        for ((side, normal), angle) in faces(corner, mesh).into_iter().zip(normals).zip([0.0, corner.opening()]) {
            if self.ligament != Some(angle) {
                // Data that have no value at the tip count by their limit along the face.
                let beside = corner.at + direction(corner, angle) * (SNAP * model.frame.size);
                let at_tip = |condition: &Condition| {
                    let natural = |at: Point| condition.natural(&model.frame, at, normal);
                    natural(corner.at).or_else(|_| natural(beside))
                };
                let natural = model.condition(mesh, side).map(at_tip).transpose()?.unwrap_or_default();
                pressures.push((natural.stiffness * level - natural.load).dot(&normal));
            }
        }
        Ok(pressures.iter().sum::<f64>() / pressures.len() as f64)
    }

    /// A pressure p on the faces adds the stress -p I. This is its share of the intensity of T's mode, less what the
    /// reciprocal-work integral with these duals makes of it.
    pub(crate) fn pressure_on_t_mode(
        &self,
        model: &Model,
        mesh: &Mesh,
        duals: &Functions,
        level: Point,
    ) -> Result<f64> {
        let (corner, law, mode) = (&self.corner, &self.laws[0], self.t_mode());
        let pressure = self.face_pressure(model, mesh, level)?;
        if pressure == 0.0 {
            return Ok(0.0);
        }
        let share = -pressure / self.factors_of_mode(mode)[2];
        // Off the exponent 1, as on a slightly bent line, the finite part along the face has removed that work.
        if self.expansion.modes()[mode].exponent.re != 1.0 {
            return Ok(share);
        }
        let strain = -pressure / law.principal_flux(&Matrix::identity()).m11;
        let on_circle = |([t], weight): ([f64; 1], f64)| {
            let normal = direction(corner, t * corner.opening());
            let dual = duals.at(0, normal.into(), t * corner.opening())[mode];
            let (value, gradient) = (Point::from(dual.value), Matrix::from(dual.gradient).transpose());
            let work = (-pressure * value - law.principal_flux(&gradient) * normal * strain).dot(&normal);
            weight * corner.opening() * work
        };
        Ok(share - gauss_legendre(32).iter().map(on_circle).sum::<f64>())
    }
}
