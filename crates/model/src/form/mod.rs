//! The physics. Each is a weak form: find u such that, for every v that vanishes where u is prescribed,
//!
//! ```text
//!   ∫ ε(v) · (D ε(u) + σ₀) dm  +  ∫ v · h (u − u₀) ds  =  ∫ v · f dm  +  ∫ v · t ds.
//! ```
//!
//! A [`Form`] gives the strain ε, the moduli D, the thermal part of σ₀ and the measure dm, which also weights ds. The
//! model gives the temperature, the rest of σ₀, and by its conditions h, u₀ and t. The rest of the program derives what it needs from these.

mod axisymmetric;
mod conduction;
mod elasticity;
mod orthotropy;

pub use axisymmetric::Axisymmetric;
pub use conduction::Conduction;
pub use elasticity::{Elasticity, Plane};

use crate::Results;
use pufem_enrich::State;
use pufem_mesh::Point;
use pufem_wedge::Medium;

/// Up to four linear functions of a field's value and gradient. A form leaves those that it does not need zero.
pub type Strain = nalgebra::Vector4<f64>;
/// What does work on a [`Strain`].
pub type Stress = nalgebra::Vector4<f64>;
/// The symmetric map from strain to stress.
pub type Moduli = nalgebra::Matrix4<f64>;

/// Why a material cannot exist.
#[derive(Clone, Debug)]
pub struct Impossible {
    /// Which of its constants is at fault.
    pub constant: usize,
    /// The cause and the cure.
    pub why: String,
}

impl Impossible {
    /// Blames one constant for a failed check.
    pub fn check(constant: usize, outcome: Result<(), impl ToString>) -> Result<(), Self> {
        outcome.map_err(|why| Self { constant, why: why.to_string() })
    }
}

/// One physics. `constants` are the values of a material's coefficients at a point, in the order that the form
/// documents, and `at` is that point in the user's coordinates.
pub trait Form: std::fmt::Debug + Send + Sync {
    /// The number of the field's components: 1 or 2.
    fn components(&self) -> usize;

    /// ε(u). It must be linear in u.
    fn strain(&self, u: &State, at: Point) -> Strain;

    /// D.
    fn moduli(&self, constants: &[f64]) -> Result<Moduli, Impossible>;

    /// The strain that one degree gives without stress.
    fn expansion(&self, _constants: &[f64]) -> Strain {
        Strain::zeros()
    }

    /// How far a point is from the axis about which the section is revolved, if it is. It is exactly zero on the axis.
    fn distance_to_axis(&self, _at: Point) -> f64 {
        f64::INFINITY
    }

    /// dm / (dx dy), per unit thickness.
    fn measure(&self, _at: Point) -> f64 {
        1.0
    }

    /// Whether the strain or the measure uses `at`. If not, a uniform material is integrated from tables.
    fn depends_on_position(&self) -> bool {
        false
    }

    /// The affine fields without energy, at most three. Each is a unit translation, or a unit rotation about the
    /// origin; a form with a rotation has both translations too.
    fn rigid_motions(&self) -> Vec<State>;

    /// The terms of highest order, which alone decide the exponents at a corner.
    fn medium(&self, constants: &[f64]) -> Medium;

    /// How many times stiffer the material is against a change of volume than of shape, where that can lock cells of
    /// low order.
    fn incompressibility(&self, _moduli: &Moduli) -> Option<f64> {
        None
    }

    /// What is reported, and under which names.
    fn results(&self) -> &'static Results;
}
