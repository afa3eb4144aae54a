//! Hooke's law with three planes of symmetry, one of which is the plane of the body.

use super::{Impossible, Moduli, Plane, Strain};
use nalgebra::{Matrix2, Matrix3};
use pufem_wedge::{Medium, Orthotropic};

/// Moduli that differ from isotropic ones by this share do so by round-off.
const ISOTROPIC: f64 = 1e-13;

/// E1, E2, E3, ν12, ν13, ν23, G12, the angle of axis 1 in degrees, and the expansions along the three axes.
pub(super) struct Orthotropy<'a>(pub &'a [f64; 11]);

impl Orthotropy<'_> {
    pub fn check(&self) -> Result<(), Impossible> {
        let outcome = pufem_input::check_orthotropic(std::array::from_fn(|k| self.0[k]));
        outcome.map_err(|(constant, why)| Impossible { constant, why: why.to_string() })
    }

    /// The normal stresses that the normal strains give, in the material's axes.
    fn normal_moduli(&self, plane: Plane) -> Matrix3<f64> {
        let [e1, e2, e3, nu12, nu13, nu23, ..] = *self.0;
        // The compliance is scaled to a unit diagonal, so that its determinant does not depend on the units.
        let roots = Matrix3::from_diagonal(&[e1, e2, e3].map(f64::sqrt).into());
        let [a, b, c] = [nu12 * (e2 / e1).sqrt(), nu13 * (e3 / e1).sqrt(), nu23 * (e3 / e2).sqrt()];
        let inverse = match plane {
            Plane::Stress => (Matrix2::new(1.0, a, a, 1.0) / (1.0 - a * a)).fixed_resize(0.0),
            Plane::Strain => Matrix3::new(1.0, -a, -b, -a, 1.0, -c, -b, -c, 1.0).try_inverse().unwrap_or_default(),
        };
        roots * inverse * roots
    }

    /// The map from a strain in global axes to one in axes that are turned by this many degrees.
    #[rustfmt::skip]
    fn turning(degrees: f64) -> Moduli {
        let (s, c) = degrees.to_radians().sin_cos();
        Moduli::new(
            c * c,        s * s,       s * c,         0.0,
            s * s,        c * c,       -s * c,        0.0,
            -2.0 * s * c, 2.0 * s * c, c * c - s * s, 0.0,
            0.0,          0.0,         0.0,           1.0,
        )
    }

    pub fn moduli(&self, plane: Plane) -> Moduli {
        let mut own = self.normal_moduli(plane).insert_row(2, 0.0).insert_column(2, 0.0);
        own.m33 = self.0[6];
        let turning = Self::turning(self.0[7]);
        let turned = turning.transpose() * own * turning;
        (turned + turned.transpose()) / 2.0
    }

    pub fn expansion(&self) -> Strain {
        Self::turning(-self.0[7]) * Strain::new(self.0[8], self.0[9], 0.0, self.0[10])
    }

    pub fn medium(&self, plane: Plane) -> Medium {
        let (normal, shear) = (self.normal_moduli(plane), self.0[6]);
        let anisotropy = (normal.m11 - normal.m22).abs() + (normal.m11 - normal.m12 - 2.0 * shear).abs();
        if anisotropy <= ISOTROPIC * normal.m11 {
            return Medium::Solid { shear, kolosov: (normal.m12 + 3.0 * shear) / (normal.m12 + shear) };
        }
        let moduli = [normal.m11, normal.m22, normal.m12, shear];
        Medium::Orthotropic(Orthotropic { moduli, angle: self.0[7].to_radians() })
    }
}
