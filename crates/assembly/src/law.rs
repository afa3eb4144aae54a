//! The physics: how flux or stress follows from a gradient. It never hears of enrichment.

use pufem_mesh::Matrix;
use pufem_wedge::Medium;

/// A linear material law at a point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Law {
    /// flux = k grad u.
    Conductor(Matrix),
    /// stress = lame tr(strain) I + 2 shear strain, in the plane.
    Solid {
        /// The first Lamé constant, reduced in plane stress.
        lame: f64,
        /// The shear modulus.
        shear: f64,
    },
}

impl Law {
    /// The flux (in row 0) or the stress of a gradient.
    #[inline]
    pub fn flux(&self, gradient: &Matrix) -> Matrix {
        match *self {
            Self::Conductor(k) => gradient * k,
            Self::Solid { lame, shear } => {
                Matrix::from_diagonal_element(lame * gradient.trace()) + (gradient + gradient.transpose()) * shear
            }
        }
    }

    /// The matrix B of the energy term grad(v_a) . B grad(u_b).
    #[inline]
    pub(crate) fn block(&self, a: usize, b: usize) -> Matrix {
        match *self {
            Self::Conductor(k) => k,
            Self::Solid { lame, shear } => {
                let mut block = if a == b { Matrix::from_diagonal_element(shear) } else { Matrix::zeros() };
                block[(a, b)] += lame;
                block[(b, a)] += shear;
                block
            }
        }
    }

    /// A bound on the flux through a line, squared, over the energy density.
    pub fn stiffness(&self) -> f64 {
        match *self {
            Self::Conductor(k) => k.trace() / 2.0 + ((k.m11 - k.m22) / 2.0).hypot(k.m12),
            Self::Solid { lame, shear } => lame + 2.0 * shear,
        }
    }

    /// The same material as a corner's analysis wants it.
    pub fn medium(&self) -> Medium {
        match *self {
            Self::Conductor(k) => Medium::Conductor([k.m11, k.m22, k.m12]),
            Self::Solid { lame, shear } => Medium::Solid { shear, kolosov: (lame + 3.0 * shear) / (lame + shear) },
        }
    }
}
