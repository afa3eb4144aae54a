//! Lekhnitskii's potentials of an orthotropic solid.
//!
//! In the material's axes, each root μ of `b11 μ⁴ + (2 b12 + b66) μ² + b22` and each function `f(x₁ + μ x₂)` give
//!
//! ```text
//!   u = Re (b11 μ² + b12, b12 μ + b22 / μ) f,    (σ11, σ22, σ12) = Re (μ², 1, −μ) f',
//! ```
//!
//! where b is the compliance. Near isotropy the two roots meet, and their solutions with them. The mean of the two and
//! their divided difference stay apart, and Cauchy's integral around both roots gives them without cancellation. Either
//! way a solution is a sum of [`Wave`]s.

use std::f64::consts::TAU;

use num_complex::Complex64;

/// Roots are taken together when their skews are closer than this share of their distance from the unit circle, where
/// the solutions have their singularities. It is also the radius of the contour.
const CLOSE: f64 = 0.02;
/// The points of the contour. They leave an error of `CLOSE` to this power.
const NODES: usize = 9;

/// A solid with two axes of symmetry in the plane.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Orthotropic {
    /// The entries 11, 22, 12 and 66 of the plane stiffness in its own axes.
    pub moduli: [f64; 4],
    /// The polar angle of axis 1, in radians.
    pub angle: f64,
}

/// One power of `ζ = z + skew z̄` in a solution. Vectors are in global axes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wave {
    pub skew: Complex64,
    /// Its factors in the two solutions.
    pub shares: [Complex64; 2],
    /// The displacement over the potential.
    pub displacement: [Complex64; 2],
    /// The traction on a ray over the potential's derivative along it, in units of twice the modulus.
    pub traction: [Complex64; 2],
}

/// `x + μ y` is a multiple of `z + skew z̄`.
fn slope_of(skew: Complex64) -> Complex64 {
    Complex64::I * (1.0 - skew) / (1.0 + skew)
}

impl Orthotropic {
    pub(crate) fn is_definite(&self) -> bool {
        let [c11, c22, c12, c66] = self.moduli;
        self.angle.is_finite() && c11 > 0.0 && c66 > 0.0 && c12.abs() < c11.sqrt() * c22.sqrt()
    }

    /// A stiffness that is about the shear modulus if the solid is isotropic.
    pub(crate) fn modulus(&self) -> f64 {
        let [c11, c22, c12, c66] = self.moduli;
        (0.5 * (c11.sqrt() * c22.sqrt() - c12)).sqrt() * c66.sqrt()
    }

    /// b11, b22, b12 and b66, times twice the modulus.
    fn compliance(&self) -> [f64; 4] {
        let [c11, c22, c12, c66] = self.moduli.map(|entry| entry / (2.0 * self.modulus()));
        let determinant = c11 * c22 - c12 * c12;
        [c22 / determinant, c11 / determinant, -c12 / determinant, 1.0 / c66]
    }

    /// The skews of the two roots above the real axis, in the material's axes.
    fn skews(&self) -> [Complex64; 2] {
        let [b11, b22, b12, b66] = self.compliance();
        // With μ = i β, these are β₁ β₂ and β₁² + β₂².
        let (product, squares) = ((b22 / b11).sqrt(), (2.0 * b12 + b66) / b11);
        let (sum, difference) = ((squares + 2.0 * product).sqrt(), Complex64::from(squares - 2.0 * product).sqrt());
        let larger = 0.5 * (sum + difference);
        [larger, product / larger].map(|beta| (1.0 - beta) / (1.0 + beta))
    }

    /// The two roots μ in global axes.
    pub(crate) fn slopes(&self) -> [Complex64; 2] {
        self.skews().map(|skew| slope_of(skew * Complex64::cis(2.0 * self.angle)))
    }

    fn to_global(self, [along, across]: [Complex64; 2]) -> [Complex64; 2] {
        let (sin, cos) = self.angle.sin_cos();
        [cos * along - sin * across, sin * along + cos * across]
    }

    fn wave(&self, skew: Complex64, shares: [Complex64; 2]) -> Wave {
        let ([b11, b22, b12, _], mu) = (self.compliance(), slope_of(skew));
        Wave {
            skew: skew * Complex64::cis(2.0 * self.angle),
            shares,
            displacement: self.to_global([b11 * mu * mu + b12, b12 * mu + b22 / mu]),
            traction: self.to_global([-mu, Complex64::ONE]),
        }
    }

    /// The terms of two independent solutions.
    pub(crate) fn waves(&self) -> Vec<Wave> {
        let [first, second] = self.skews();
        let centre = 0.5 * (first + second);
        let room = 1.0 - centre.norm();
        let size = |skew: Complex64| Complex64::from(slope_of(skew).norm().hypot(1.0).recip());
        if (first - second).norm() > CLOSE * room {
            return vec![
                self.wave(first, [size(first), Complex64::ZERO]),
                self.wave(second, [Complex64::ZERO, size(second)]),
            ];
        }
        // The polynomial through the nodes is taken at the roots, which lie at ± gap on the scale of the contour.
        let gap = 0.5 * (first - second) / (CLOSE * room);
        let at_node = |k: usize| {
            let node = Complex64::cis(TAU * k as f64 / NODES as f64);
            let mut shares = [Complex64::ZERO; 2];
            for power in 0..NODES as i32 {
                shares[power as usize % 2] +=
                    gap.powi(power - power % 2) * node.powi(-power) * size(centre) / NODES as f64;
            }
            self.wave(centre + CLOSE * room * node, [shares[0], shares[1] / CLOSE])
        };
        (0..NODES).map(at_node).collect()
    }

    /// The traction of a displacement gradient across a line with this normal.
    pub(crate) fn traction(&self, gradient: [[Complex64; 2]; 2], normal: [f64; 2]) -> [Complex64; 2] {
        let ([c11, c22, c12, c66], (sin, cos)) = (self.moduli, self.angle.sin_cos());
        let axes = [[cos, sin], [-sin, cos]];
        let derivative = |of: usize, along: usize| {
            let [x, y] = gradient.map(|row| row[0] * axes[along][0] + row[1] * axes[along][1]);
            x * axes[of][0] + y * axes[of][1]
        };
        let (e11, e22) = (derivative(0, 0), derivative(1, 1));
        let (s11, s22, s12) =
            (c11 * e11 + c12 * e22, c12 * e11 + c22 * e22, c66 * (derivative(0, 1) + derivative(1, 0)));
        let [n1, n2] = axes.map(|axis| axis[0] * normal[0] + axis[1] * normal[1]);
        self.to_global([s11 * n1 + s12 * n2, s12 * n1 + s22 * n2])
    }
}
