//! Gauss, simplex, singular and adaptive quadrature rules in two and three dimensions.

mod cache;
mod error;
mod finite_part;
mod gauss;
mod measure;
mod mixed_power;
mod rule;
mod symmetric;
mod tridiagonal;

pub use error::Error;
pub use finite_part::finite_part_weights;
pub use gauss::{duffy_radial, gauss_jacobi, gauss_legendre};
pub use mixed_power::mixed_power_radial;
pub use rule::Rule;
pub use symmetric::{tetrahedron, triangle};
