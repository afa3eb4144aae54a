//! Steady conduction, −div(k ∇u) = f:
//!
//! ```text
//!   a(u, v) = ∫ ∇v · k ∇u dx dy.
//! ```

use super::{Form, Impossible, Moduli, Strain};
use crate::{Derived, PeakKind, Picture, Quantity, Results, Words, wording};
use pufem_enrich::State;
use pufem_mesh::{Matrix, Point};
use pufem_wedge::Medium;

/// Conduction in a plane. A material's constants are the conductivity's entries xx, yy and xy.
#[derive(Clone, Copy, Debug)]
pub struct Conduction;

impl Form for Conduction {
    fn components(&self) -> usize {
        1
    }

    fn strain(&self, u: &State, _: Point) -> Strain {
        Strain::new(u.gradient.m11, u.gradient.m12, 0.0, 0.0)
    }

    fn moduli(&self, constants: &[f64]) -> Result<Moduli, Impossible> {
        let [xx, yy, xy] = [constants[0], constants[1], constants[2]];
        Impossible::check(0, pufem_input::check_conductivity([xx, yy, xy]))?;
        Ok(Matrix::new(xx, xy, xy, yy).fixed_resize(0.0))
    }

    fn rigid_motions(&self) -> Vec<State> {
        vec![State::uniform(Point::x())]
    }

    fn medium(&self, constants: &[f64]) -> Medium {
        Medium::Conductor([constants[0], constants[1], constants[2]])
    }

    fn results(&self) -> &'static Results {
        &RESULTS
    }
}

static RESULTS: Results = Results {
    fields: &[
        Quantity { name: "u", components: 1, of: |at, out| out[0] = at.state.value.x },
        Quantity { name: "flux", components: 2, of: |at, out| out.copy_from_slice(&[-at.stress.x, -at.stress.y]) },
        Quantity { name: "gradient", components: 2, of: |at, out| out.copy_from_slice(&at.strain.as_slice()[..2]) },
    ],
    derived: |at| Derived { gradient: Some([at.strain.x, at.strain.y]), ..Derived::default() },
    peaks: &[
        PeakKind {
            name: "highest",
            label: "highest value",
            of: |at| at.state.value.x,
            is_lowest: false,
            is_stress: false,
        },
        PeakKind {
            name: "lowest",
            label: "lowest value",
            of: |at| at.state.value.x,
            is_lowest: true,
            is_stress: false,
        },
        PeakKind { name: "flux", label: "flux", of: |at| at.stress.xy().norm(), is_lowest: false, is_stress: true },
    ],
    picture: Picture { title: "Temperature", label: "u", of: |at| at.state.value.x, is_stress: false },
    // An intensity measures the temperature.
    intensity_squared_per_energy: |conductivity| conductivity.recip(),
    energy_release_rate: None,
    words: Words {
        stress: "flux",
        probe_columns: &["u", "du/dx", "du/dy"],
        resultant: "the heat flowing in",
        across_line: "the heat flowing to the left",
        resultant_columns: &["heat"],
        joint_columns: &["jump", "k du/dn"],
        imbalance: wording::net_inflow,
    },
};
