//! The energy release rate of any tip, and the phase angle of a crack along an interface.
//!
//! G is Rice's J integral of the singular modes alone, which is the same on every circle.

use crate::tip::direction;
use crate::{SingularPoint, is_slit};
use pufem_mesh::{Mark, Matrix, Mesh, Point};
use pufem_model::Model;
use pufem_quad::gauss_legendre;
use pufem_wedge::{Face, Functions, Medium};
use std::f64::consts::PI;

/// The panels of a sector's arc. The modes of a solid that is 100 times stiffer one way need so many for ten digits.
const PANELS: usize = 64;

/// What describes the tip of a crack between two materials.
#[derive(Clone, Copy, Debug)]
pub struct InterfaceFactors {
    /// The energy release rate.
    pub g: f64,
    /// The traction ahead of the tip turns by this many radians when the distance grows by the factor e.
    pub epsilon: f64,
    /// The angle from stress 22 to stress 12 ahead of the tip, in radians.
    pub phase: f64,
    /// The distance at which that is taken.
    pub length: f64,
}

/// The displacement gradient of a sum of modes.
fn gradient(modes: &Functions, intensities: &[f64], sector: usize, offset: Point, angle: f64) -> Matrix {
    let jets = modes.at(sector, offset.into(), angle);
    jets.iter().zip(intensities).map(|(jet, intensity)| Matrix::from(jet.gradient).transpose() * *intensity).sum()
}

impl SingularPoint {
    /// Whether this is the tip of an open crack that runs along a straight or smooth interface of two solids.
    pub fn is_interface_tip(&self, model: &Model) -> bool {
        let wedge = &self.corner.wedge;
        model.results().energy_release_rate.is_some()
            && is_slit(&self.corner)
            && matches!(wedge.faces, Some([Face::Free, Face::Free]))
            && matches!(wedge.sectors[..], [first, _] if (first.end - PI).abs() < Model::TYPED_ANGLE)
    }

    /// A tip's modes of K1 and K2, or of K1 alone in a half model.
    fn singular_modes(&self) -> Functions {
        let no_logarithms = 0..=0;
        self.expansion.functions(&[0, 1][..self.t_mode()], no_logarithms)
    }

    fn j_integral(&self, intensities: &[f64]) -> f64 {
        let (modes, ahead) = (self.singular_modes(), self.ahead());
        let (mut from, mut sum) = (0.0, 0.0);
        for (index, (sector, law)) in self.corner.wedge.sectors.iter().zip(&self.laws).enumerate() {
            let width = (sector.end - from) / PANELS as f64;
            for panel in 0..PANELS {
                for ([t], weight) in gauss_legendre(8).iter() {
                    let angle = from + (panel as f64 + t) * width;
                    let normal = direction(&self.corner, angle);
                    let slope = gradient(&modes, intensities, index, normal, angle);
                    let stress = law.principal_flux(&slope);
                    let density =
                        0.5 * stress.dot(&slope) * normal.dot(&ahead) - (stress * normal).dot(&(slope * ahead));
                    sum += weight * width * density;
                }
            }
            from = sector.end;
        }
        if self.ligament.is_some() { 2.0 * sum } else { sum }
    }

    /// G at a tip in one material, whose modes have these intensities.
    pub fn energy_release_rate(&self, model: &Model, intensities: &[f64]) -> f64 {
        match (model.results().energy_release_rate, self.laws[0].medium) {
            (Some(irwin), Medium::Solid { .. }) => {
                let [k1, k2, _] = self.tip_factors(intensities);
                irwin(&self.laws[0], [k1, k2])
            }
            _ => self.j_integral(intensities),
        }
    }

    /// The length within the body of the crack that ends here. A slit of the mesh ends where its face turns sharply.
    fn crack_length(&self, mesh: &Mesh) -> f64 {
        let on_side = |side: pufem_mesh::Side, t: f64| mesh.geometry(side.cell()).on_side(side.index(), t).1;
        let length = |side| gauss_legendre(8).iter().map(|([t], weight)| weight * on_side(side, t).norm()).sum::<f64>();
        let first = self.corner.fan[0];
        if let Some(Mark::Crack { crack, .. }) = mesh.mark(first) {
            let is_own = |side| matches!(mesh.mark(side), Some(Mark::Crack { crack: other, .. }) if other == crack);
            return mesh.boundary().iter().copied().filter(|&side| is_own(side)).map(length).sum::<f64>() / 2.0;
        }
        let goes_on = |&side: &pufem_mesh::Side| {
            let next = mesh.boundary_after(side);
            (next != first && on_side(side, 1.0).angle(&on_side(next, 0.0)) < PI / 6.0).then_some(next)
        };
        std::iter::successors(Some(first), goes_on).map(length).sum()
    }

    /// At the tip of an interface crack, whose modes have these intensities.
    pub fn interface_factors(&self, model: &Model, mesh: &Mesh, intensities: &[f64]) -> InterfaceFactors {
        let (modes, ahead) = (self.singular_modes(), self.ahead());
        let across = Point::new(-ahead.y, ahead.x);
        let traction = |intensities: &[f64], distance: f64| {
            let force = self.laws[0].principal_flux(&gradient(&modes, intensities, 0, ahead * distance, PI)) * across;
            Point::new(force.dot(&across), force.dot(&ahead))
        };
        let length = model.reference_length.unwrap_or_else(|| self.crack_length(mesh));
        let at_length = traction(intensities, length);
        let turn = traction(&[1.0], length).perp(&traction(&[1.0], 2.0 * length));
        InterfaceFactors {
            g: self.j_integral(intensities),
            epsilon: self.expansion.modes()[0].exponent.im.abs() * turn.signum() + 0.0,
            phase: at_length.y.atan2(at_length.x),
            length,
        }
    }
}
