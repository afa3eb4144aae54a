//! Internal to pufem: from a model and a space to a field. Its items may change in any release.
//!
//! An [`Operator`] holds the elements and the constraints. It is factorised once, and the [`Factorization`] then solves
//! for any number of [`Load`]s. `element` and `loading` integrate one subcell, `elements` is the one loop over them,
//! and `system` condenses and adds up the matrix.

mod adjoint;
mod affine;
mod banded;
mod boundary;
mod condense;
mod constraints;
mod element;
mod elements;
mod factorization;
mod field;
mod loading;
mod motions;
mod operator;
mod pattern;
mod quadrature;
mod residual;
mod resultants;
mod sampler;
mod stiffness;
mod symmetric;
mod system;
#[cfg(test)]
mod tests;

pub use adjoint::PointFunctional;
pub use boundary::{natural_data, side_weights};
pub use constraints::Jump;
pub use factorization::{Factorization, Refinement, Solved, Timings};
pub use field::{Field, FieldCoefficient};
pub use motions::FreePart;
pub use operator::{Load, Operator};
pub use quadrature::Quadrature;
pub use resultants::Totals;
pub use sampler::Sampler;
