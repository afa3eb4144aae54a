//! Linear elasticity in a plane, −div σ = f:
//!
//! ```text
//!   a(u, v) = ∫ ε(v) : σ(u) dx dy,    ε = (∇u + ∇uᵀ) / 2,    σ = λ tr(ε) I + 2 μ ε.
//! ```
//!
//! Strains are (εxx, εyy, 2 εxy, εzz), and stresses are (σxx, σyy, σxy, σzz). `orthotropy` has the
//! other law for σ.

use super::orthotropy::Orthotropy;
use super::{Form, Impossible, Moduli, Strain, Stress};
use crate::{Derived, Law, PeakKind, Picture, Quantity, Response, Results, Words, wording};
use pufem_enrich::State;
use pufem_input::Physics;
use pufem_mesh::{Matrix, Point};
use pufem_wedge::Medium;

/// What vanishes across the plane.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Plane {
    /// σzz, as in a thin plate.
    Stress,
    /// εzz, as in a long body.
    Strain,
}

/// A solid. An isotropic material's constants are Young's modulus, Poisson's ratio and, if it expands, its expansion. An
/// orthotropic one's are E1, E2, E3, ν12, ν13, ν23, G12, the angle of axis 1 in degrees, and three expansions.
#[derive(Clone, Copy, Debug)]
pub struct Elasticity(pub Plane);

fn orthotropy(constants: &[f64]) -> Option<Orthotropy<'_>> {
    constants.try_into().ok().map(Orthotropy)
}

impl Elasticity {
    /// λ and μ. In plane stress λ is reduced, for εzz has been eliminated.
    fn lame(&self, constants: &[f64]) -> (f64, f64) {
        let (young, nu) = (constants[0], constants[1]);
        let across = match self.0 {
            Plane::Stress => 1.0 - nu,
            Plane::Strain => 1.0 - 2.0 * nu,
        };
        (young * nu / ((1.0 + nu) * across), young / (2.0 * (1.0 + nu)))
    }
}

impl Form for Elasticity {
    fn components(&self) -> usize {
        2
    }

    fn strain(&self, u: &State, _: Point) -> Strain {
        let du = &u.gradient;
        Strain::new(du.m11, du.m22, du.m12 + du.m21, 0.0)
    }

    #[rustfmt::skip]
    fn moduli(&self, constants: &[f64]) -> Result<Moduli, Impossible> {
        if let Some(solid) = orthotropy(constants) {
            return solid.check().map(|()| solid.moduli(self.0));
        }
        let (lambda, mu) = self.lame(constants);
        let (physics, [zx, zz]) = match self.0 {
            Plane::Stress => (Physics::PlaneStress, [0.0, 0.0]),
            Plane::Strain => (Physics::PlaneStrain, [lambda, lambda + 2.0 * mu]),
        };
        Impossible::check(0, pufem_input::check_young(constants[0]))?;
        Impossible::check(1, pufem_input::check_poisson(constants[1], physics))?;
        Ok(Moduli::new(
            lambda + 2.0 * mu, lambda,            0.0, zx,
            lambda,            lambda + 2.0 * mu, 0.0, zx,
            0.0,               0.0,               mu,  0.0,
            zx,                zx,                0.0, zz,
        ))
    }

    fn expansion(&self, constants: &[f64]) -> Strain {
        match orthotropy(constants) {
            Some(solid) => solid.expansion(),
            None => Strain::new(1.0, 1.0, 0.0, 1.0) * constants.get(2).copied().unwrap_or(0.0),
        }
    }

    fn rigid_motions(&self) -> Vec<State> {
        let rotation = State { value: Point::zeros(), gradient: Matrix::new(0.0, -1.0, 1.0, 0.0) };
        vec![State::uniform(Point::x()), State::uniform(Point::y()), rotation]
    }

    fn medium(&self, constants: &[f64]) -> Medium {
        if let Some(solid) = orthotropy(constants) {
            return solid.medium(self.0);
        }
        let (lambda, mu) = self.lame(constants);
        Medium::Solid { shear: mu, kolosov: (lambda + 3.0 * mu) / (lambda + mu) }
    }

    fn incompressibility(&self, moduli: &Moduli) -> Option<f64> {
        Some(moduli.m12 / moduli.m33)
    }

    fn results(&self) -> &'static Results {
        &RESULTS
    }
}

fn von_mises(stress: &Stress) -> f64 {
    let [xx, yy, xy, zz] = (*stress).into();
    (((xx - yy).powi(2) + (yy - zz).powi(2) + (zz - xx).powi(2)) / 2.0 + 3.0 * xy * xy).sqrt()
}

/// The ends of Mohr's circle.
fn principal(stress: &Stress) -> [f64; 2] {
    let (center, radius) = ((stress.x + stress.y) / 2.0, Point::new((stress.x - stress.y) / 2.0, stress.z).norm());
    [center + radius, center - radius]
}

/// Irwin's G = (K1² + K2²) / E' in an isotropic solid, with E' = 4 μ (λ + μ) / (λ + 2 μ).
fn energy_release_rate(law: &Law, [k1, k2]: [f64; 2]) -> f64 {
    let (lambda, mu) = (law.moduli.m12, law.moduli.m33);
    (k1 * k1 + k2 * k2) * (lambda + 2.0 * mu) / (4.0 * mu * (lambda + mu))
}

fn derived(at: &Response) -> Derived {
    Derived {
        stress: Some(at.stress.xyz().into()),
        von_mises: Some(von_mises(&at.stress)),
        principal: Some(principal(&at.stress)),
        ..Derived::default()
    }
}

/// In a body of revolution the hoop stress is a principal stress too, and often the greatest.
pub(super) static REVOLVED_RESULTS: Results = Results {
    derived: |at| Derived { hoop_stress: Some(at.stress.w), ..derived(at) },
    peaks: &[
        RESULTS.peaks[0],
        PeakKind { of: |at| principal(&at.stress)[0].max(at.stress.w), ..RESULTS.peaks[1] },
        RESULTS.peaks[2],
    ],
    words: Words {
        probe_columns: &[
            "ur",
            "uz",
            "stress rr",
            "stress zz",
            "stress rz",
            "hoop stress",
            "von Mises",
            "principal 1",
            "principal 2",
        ],
        resultant: "the force on the body, for the whole revolution",
        resultant_columns: &["fr", "fz"],
        ..RESULTS.words
    },
    ..RESULTS
};

const RESULTS: Results = Results {
    fields: &[
        Quantity { name: "displacement", components: 2, of: |at, out| out.copy_from_slice(at.state.value.as_slice()) },
        Quantity { name: "von_mises", components: 1, of: |at, out| out[0] = von_mises(&at.stress) },
        // VTK's order for a symmetric tensor: xx, yy, zz, xy, yz, zx.
        Quantity {
            name: "stress",
            components: 6,
            of: |at, out| out.copy_from_slice(&[at.stress[0], at.stress[1], at.stress[3], at.stress[2], 0.0, 0.0]),
        },
    ],
    derived,
    peaks: &[
        PeakKind {
            name: "von_mises",
            label: "von Mises stress",
            of: |at| von_mises(&at.stress),
            is_lowest: false,
            is_stress: true,
        },
        PeakKind {
            name: "principal",
            label: "principal stress",
            of: |at| principal(&at.stress)[0],
            is_lowest: false,
            is_stress: true,
        },
        PeakKind {
            name: "displacement",
            label: "displacement",
            of: |at| at.state.value.norm(),
            is_lowest: false,
            is_stress: false,
        },
    ],
    picture: Picture { title: "Von Mises stress", label: "von Mises", of: |at| von_mises(&at.stress), is_stress: true },
    // An intensity measures the stress.
    intensity_squared_per_energy: |stiffness| stiffness,
    energy_release_rate: Some(energy_release_rate),
    words: Words {
        stress: "stress",
        probe_columns: &["ux", "uy", "stress xx", "stress yy", "stress xy", "von Mises", "principal 1", "principal 2"],
        resultant: "the force on the body",
        across_line: "the force of the right side on the left",
        resultant_columns: &["fx", "fy"],
        joint_columns: &["opening", "sliding", "normal stress", "shear stress"],
        imbalance: wording::net_force,
    },
};
