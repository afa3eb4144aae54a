//! What a form reports, and under which names.

use crate::wording::Imbalance;
use crate::{Frame, Law, Strain, Stress};
use pufem_enrich::State;

/// A field at a point, with its strain and its stress.
#[derive(Clone, Copy, Debug, Default)]
pub struct Response {
    /// The value and the gradient.
    pub state: State,
    /// ε(u).
    pub strain: Strain,
    /// D ε(u) + σ₀.
    pub stress: Stress,
}

/// The named results of a form.
pub struct Results {
    /// The fields of a VTK file.
    pub fields: &'static [Quantity],
    /// What a probe reports beside the value.
    pub derived: fn(&Response) -> Derived,
    /// What a picture shows.
    pub picture: Picture,
    /// The square of an intensity per unit of energy, in a body of unit size and this stiffness.
    pub intensity_squared_per_energy: fn(f64) -> f64,
    /// G from K1 and K2. Without it, the end of a slit is a corner like any other.
    pub energy_release_rate: Option<fn(&Law, [f64; 2]) -> f64>,
    /// The words of summaries and messages.
    pub words: Words,
}

/// A named function of the response.
pub struct Quantity {
    /// Its name in files.
    pub name: &'static str,
    /// How many numbers it has.
    pub components: usize,
    /// Writes those numbers.
    pub of: fn(&Response, &mut [f64]),
}

/// What a probe may report beside the value. A form fills in what it has.
#[derive(Clone, Copy, Debug, Default)]
pub struct Derived {
    /// The gradient of a scalar field.
    pub gradient: Option<[f64; 2]>,
    /// The stresses xx, yy and xy.
    pub stress: Option<[f64; 3]>,
    /// The von Mises stress.
    pub von_mises: Option<f64>,
}

/// The quantity that colours a picture.
pub struct Picture {
    /// The picture's title.
    pub title: &'static str,
    /// The label of its colour bar.
    pub label: &'static str,
    /// The quantity.
    pub of: fn(&Response) -> f64,
    /// A stress is infinite at singular points, and is drawn on the deformed shape.
    pub is_stress: bool,
}

/// The words of summaries and messages.
pub struct Words {
    /// What the form's stress is called.
    pub stress: &'static str,
    /// The headings of a probe's value and of its [`Derived`] numbers.
    pub probe_columns: &'static [&'static str],
    /// The title of the table of reactions.
    pub reactions: &'static str,
    /// The headings of a reaction's components.
    pub reaction_columns: &'static [&'static str],
    /// The headings of a joint's opening and traction.
    pub joint_columns: &'static [&'static str],
    /// Says that the loads on a free body do not balance.
    pub imbalance: fn(&Frame, &Imbalance) -> String,
}
