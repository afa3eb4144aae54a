#![doc = include_str!("../README.md")]

mod adaptive;
mod cache;
mod classical;
mod edgewise;
mod error;
mod finite_part;
mod gauss;
mod measure;
mod mixed_power;
mod rule;
mod shape;
mod singular;
mod symmetric;
mod tridiagonal;
mod vector;

pub use adaptive::{Adaptive, Integral, Ridge, Tree};
pub use classical::{dunavant, four_hexahedra, lyness_jespersen, three_quadrilaterals};
pub use edgewise::edgewise;
pub use error::Error;
pub use finite_part::finite_part_weights;
pub use gauss::{duffy_radial, gauss_jacobi, gauss_legendre, tensor};
pub use mixed_power::mixed_power_radial;
pub use rule::Rule;
pub use shape::Shape;
pub use singular::{Duffy, FittedRule, Singularity, monomial_error, singular_rule};
pub use symmetric::{tetrahedron, triangle};
