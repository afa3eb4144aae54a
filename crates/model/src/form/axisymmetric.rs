//! A body of revolution about the y axis. Its form is that of its section, with the measure 2 π r and, for a
//! displacement, the hoop strain u_r / r:
//!
//! ```text
//!   a(u, v) = ∫ ε(v) · D ε(u) 2 π r dr dz,    ε = (ε_rr, ε_zz, 2 ε_rz, u_r / r).
//! ```

use super::{Form, Impossible, Moduli, Strain};
use crate::Results;
use pufem_enrich::State;
use pufem_mesh::{Matrix, Point};
use pufem_wedge::Medium;
use std::f64::consts::TAU;

/// Within this share of the body's size a point is on the axis. Nearer in, u_r / r would be mostly round-off.
const ON_AXIS: f64 = 1e-8;

/// A section, revolved. That of a solid is in plane strain.
#[derive(Clone, Copy, Debug)]
pub struct Axisymmetric<F> {
    section: F,
    on_axis: f64,
}

impl<F: Form> Axisymmetric<F> {
    /// For a body of about this size.
    pub fn new(section: F, size: f64) -> Self {
        Self { section, on_axis: ON_AXIS * size }
    }
}

impl<F: Form> Form for Axisymmetric<F> {
    fn components(&self) -> usize {
        self.section.components()
    }

    fn strain(&self, u: &State, at: Point) -> Strain {
        let mut strain = self.section.strain(u, at);
        if self.components() == 2 {
            strain.w = if at.x > self.on_axis { u.value.x / at.x } else { u.gradient.m11 };
        }
        strain
    }

    fn moduli(&self, constants: &[f64]) -> Result<Moduli, Impossible> {
        self.section.moduli(constants)
    }

    fn expansion(&self, constants: &[f64]) -> Strain {
        self.section.expansion(constants)
    }

    fn distance_to_axis(&self, at: Point) -> f64 {
        if at.x.abs() <= self.on_axis { 0.0 } else { at.x }
    }

    fn measure(&self, at: Point) -> f64 {
        TAU * at.x.max(0.0)
    }

    fn depends_on_position(&self) -> bool {
        true
    }

    /// A solid can only slide along the axis.
    fn rigid_motions(&self) -> Vec<State> {
        let has_no_strain =
            |motion: &State| motion.gradient == Matrix::zeros() && (self.components() == 1 || motion.value.x == 0.0);
        self.section.rigid_motions().into_iter().filter(has_no_strain).collect()
    }

    fn medium(&self, constants: &[f64]) -> Medium {
        self.section.medium(constants)
    }

    fn incompressibility(&self, moduli: &Moduli) -> Option<f64> {
        self.section.incompressibility(moduli)
    }

    fn results(&self) -> &'static Results {
        if self.components() == 2 { &super::elasticity::REVOLVED_RESULTS } else { self.section.results() }
    }
}
