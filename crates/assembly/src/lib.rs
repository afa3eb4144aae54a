//! Internal to pufem: physics, constraints and the assembly loop. Its items may change in any release.
//!
//! [`solve`] takes a [`Model`] and any space. `element` integrates one piece, `system` condenses and adds up the
//! elements, and `solution` refines the answer and measures it.

mod action;
mod affine;
mod banded;
mod condense;
mod edge_terms;
mod element;
mod elements;
mod field;
mod law;
mod model;
mod motions;
mod pattern;
mod quadrature;
mod reactions;
mod solution;
mod stiffness;
mod supports;
mod system;

pub use field::{Field, Sampler};
pub use law::Law;
pub use model::{Hold, Model};
pub use motions::{FreePart, rigid_motions};
pub use quadrature::Quadrature;
pub use solution::{Coarse, Solved, Timings, matrix, solve};

/// Why a solve failed.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// The problem is wrong; the message names the place and the cure.
    #[error("{0}")]
    Input(String),
    /// The factorisation failed.
    #[error(transparent)]
    Factor(#[from] pufem_solve::Error),
}

/// A result with this crate's error.
pub type Result<T> = std::result::Result<T, Error>;
