//! Internal to pufem: exponents and angular functions of corners.
//!
//! In each sector a field `r^λ F(θ)` comes from complex potentials that are multiples of `z^λ`. The face and interface
//! conditions on their coefficients form a matrix `M(λ)` (`pencil`). The exponents are the roots of its determinant
//! (`roots`), and contour integrals of its inverse give the coefficients (`cluster`).

mod cluster;
mod corner;
mod dense;
mod duals;
mod expansion;
mod field;
mod functions;
mod logarithms;
mod normalise;
mod pencil;
mod program;
mod roots;

pub use expansion::{Expansion, Mode};
pub use functions::{Functions, Jet, Places};
pub use num_complex::Complex64;

/// The material of a sector.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Medium {
    /// Conductivity `[kxx, kyy, kxy]` in global axes.
    Conductor([f64; 3]),
    /// An isotropic elastic solid.
    Solid {
        /// The shear modulus.
        shear: f64,
        /// `3 - 4ν` in plane strain, `(3 - ν) / (1 + ν)` in plane stress.
        kolosov: f64,
    },
}

impl Medium {
    /// The rows of a linear map after which the modes in this medium vary alike in all directions.
    pub fn metric(&self) -> [[f64; 2]; 2] {
        match *self {
            // A factor of the inverse conductivity.
            Self::Conductor([xx, yy, xy]) => [[1.0, -xy / yy], [0.0, (xx * yy - xy * xy).sqrt() / yy]],
            Self::Solid { .. } => [[1.0, 0.0], [0.0, 1.0]],
        }
    }

    /// Whether a field continues smoothly, as its mirror image, across a straight face that is a roller or is not.
    pub fn is_mirrored_by(&self, roller: bool) -> bool {
        match *self {
            Self::Conductor([xx, yy, xy]) => xy == 0.0 && xx == yy,
            Self::Solid { .. } => roller,
        }
    }
}

/// One material between two rays from the apex.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sector {
    /// The angle from the wedge's first face to the end of this sector, in radians.
    pub end: f64,
    /// What fills it.
    pub medium: Medium,
}

/// The homogeneous condition on a face.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Face {
    /// No flux or traction.
    Free,
    /// No value or displacement.
    Fixed,
    /// No displacement along this global direction and no traction across it. For solids only.
    Held([f64; 2]),
}

/// The neighbourhood of a corner, a crack tip or a junction of materials.
#[derive(Clone, Debug, PartialEq)]
pub struct Wedge {
    /// The polar angle of the first face, in radians.
    pub start: f64,
    /// The sectors, anticlockwise from the first face.
    pub sectors: Vec<Sector>,
    /// The first and last face, or `None` for an interior junction, whose sectors fill a whole turn.
    pub faces: Option<[Face; 2]>,
}

/// Why a wedge has no expansion.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Error {
    /// The description is not that of a wedge.
    #[error("invalid corner: {0}")]
    Invalid(String),
    /// Round-off hides some exponents.
    #[error("the exponents of the corner cannot be resolved; reduce the contrast between its materials")]
    Unresolved,
}
