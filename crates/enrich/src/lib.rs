//! Internal to pufem: polynomial and enriched spaces. Its items may change in any release.
//!
//! A [`Space`] is a base and any number of further [`Functions`]. For a piece of the domain it says which unknowns
//! are alive there, what the quadrature must respect, and the values and gradients at a batch of [`Points`].

mod bend;
mod corner;
mod joint;
mod manifold;
mod nodal;
mod points;
mod polynomials;
mod radial;
mod reach;
mod remainder;
mod samples;
mod singular;
mod space;

pub use corner::Corner;
pub use joint::{BandRule, BandView, Course, Joint, JointEnrichment, Kernel, Layer, Misplaced, Profile};
pub use manifold::ImprovedManifold;
pub use nodal::NodalEnrichment;
pub use points::Points;
pub use polynomials::Polynomials;
pub use reach::{Reach, Weight};
pub use remainder::Remainders;
pub use samples::{Samples, State};
pub use singular::CornerEnrichment;
pub use space::{Demands, Functions, Local, Role, Singularity, Space, Unknown};
