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
mod orthotropic;
mod pencil;
mod program;
mod roots;

pub use expansion::{Expansion, Mode};
pub use functions::{Functions, Jet, Places};
pub use num_complex::Complex64;
pub use orthotropic::Orthotropic;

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
    /// An orthotropic elastic solid.
    Orthotropic(Orthotropic),
}

impl Medium {
    /// The rows of each linear map after which a term of the modes in this medium varies alike in all directions.
    pub fn metrics(&self) -> impl Iterator<Item = [[f64; 2]; 2]> + use<> {
        // Each term is a power of x + μ y.
        let slopes = match *self {
            Self::Conductor([xx, yy, xy]) => [Some(Complex64::new(-xy, (xx * yy - xy * xy).sqrt()) / yy), None],
            Self::Solid { .. } => [Some(Complex64::I), None],
            Self::Orthotropic(solid) => solid.slopes().map(Some),
        };
        slopes.into_iter().flatten().map(|slope| [[1.0, slope.re], [0.0, slope.im]])
    }

    /// Whether a field continues smoothly, as its mirror image, across any straight face that is a roller or is not.
    pub fn is_mirrored_by(&self, roller: bool) -> bool {
        match *self {
            Self::Conductor([xx, yy, xy]) => xy == 0.0 && xx == yy,
            Self::Solid { .. } => roller,
            Self::Orthotropic(_) => false,
        }
    }

    /// The medium that is this many times as stiff.
    pub fn scaled(&self, factor: f64) -> Self {
        match *self {
            Self::Conductor(entries) => Self::Conductor(entries.map(|entry| entry * factor)),
            Self::Solid { shear, kolosov } => Self::Solid { shear: shear * factor, kolosov },
            Self::Orthotropic(solid) => {
                Self::Orthotropic(Orthotropic { moduli: solid.moduli.map(|entry| entry * factor), ..solid })
            }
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
