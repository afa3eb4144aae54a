//! Internal to pufem: polynomial and enriched spaces. Its items may change in any release.
//!
//! A [`Space`] is a [`Base`] and any further families, each a [`Basis`]. For a subcell of the domain it says which
//! unknowns are alive there, what the quadrature must respect, and the values and gradients at a batch of [`Points`].

mod bend;
mod corner;
mod cut_off;
mod family;
mod joint;
mod line_end;
mod manifold;
mod nodal;
mod points;
mod polynomials;
mod radial;
mod remainder;
mod samples;
mod singular;
mod space;
#[cfg(test)]
mod tests;

pub use corner::Corner;
pub use cut_off::{CutOff, Weight};
pub use family::{Base, Basis, Dof, Imposition, Layer, LayerPoints, Local, Requirements, Singularity, Unknown};
pub use joint::{BandRule, BandView, Course, Joint, JointEnrichment, Kernel, Misplaced, Profile};
pub use line_end::LineEnd;
pub use manifold::ImprovedManifold;
pub use nodal::NodalEnrichment;
pub use points::Points;
pub use polynomials::Polynomials;
pub use remainder::Remainders;
pub use samples::{Samples, State};
pub use singular::CornerEnrichment;
pub use space::{LayerId, Space};
