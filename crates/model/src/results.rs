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
    /// The quantities whose maxima are reported.
    pub peaks: &'static [PeakKind],
    /// What a picture shows.
    pub picture: Picture,
    /// The square of an intensity per unit of energy, in a body of unit size and this stiffness.
    pub intensity_squared_per_energy: fn(f64) -> f64,
    /// G from K1 and K2 in an isotropic solid. Without it, the end of a slit is a corner like any other.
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
    /// The stress around the axis of a body of revolution.
    pub hoop_stress: Option<f64>,
    /// The von Mises stress.
    pub von_mises: Option<f64>,
    /// The principal stresses in the plane, the greater first.
    pub principal: Option<[f64; 2]>,
}

impl Derived {
    /// The largest difference of any number, where a missing one counts as zero. NaN if either has none.
    pub fn distance(&self, other: &Self) -> f64 {
        let numbers = |own: &Self| {
            let ([a, b], [c, d, e]) = (own.gradient.unwrap_or_default(), own.stress.unwrap_or_default());
            let [f, g] = own.principal.unwrap_or_default();
            let [h, i] = [own.von_mises, own.hoop_stress].map(Option::unwrap_or_default);
            nalgebra::SVector::from([a, b, c, d, e, f, g, h, i])
        };
        let difference = numbers(self) - numbers(other);
        if difference.sum().is_nan() { f64::NAN } else { difference.amax() }
    }
}

/// A quantity whose local maxima, or minima, are reported.
#[derive(Clone, Copy)]
pub struct PeakKind {
    /// Its key.
    pub name: &'static str,
    /// Its name in a summary.
    pub label: &'static str,
    /// The quantity.
    pub of: fn(&Response) -> f64,
    /// Its minima are wanted.
    pub is_lowest: bool,
    /// It depends on the stress, so it jumps between materials and is infinite at singular points.
    pub is_stress: bool,
}

impl PeakKind {
    /// What is maximised.
    #[inline]
    pub fn height(&self, response: &Response) -> f64 {
        if self.is_lowest { -(self.of)(response) } else { (self.of)(response) }
    }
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
    /// What a resultant is.
    pub resultant: &'static str,
    /// What a line's resultant is.
    pub across_line: &'static str,
    /// The headings of a resultant's components.
    pub resultant_columns: &'static [&'static str],
    /// The headings of a joint's opening and traction.
    pub joint_columns: &'static [&'static str],
    /// Says that the loads on a free body do not balance.
    pub imbalance: fn(&Frame, &Imbalance) -> String,
}
