//! A form and a material at one point, as matrices.

use crate::{Form, Impossible, Moduli, Response, Strain, Stress};
use nalgebra::{Matrix2x4, Matrix4, Matrix4x2, Vector4};
use pufem_enrich::State;
use pufem_mesh::{Matrix, Point};
use pufem_wedge::Medium;

/// The integrand of a form at one point. Since the strain is linear, ε(u) = A u + B ∇u.
#[derive(Clone, Debug)]
pub struct Law {
    /// A.
    by_value: Matrix4x2<f64>,
    /// B, for the entries of the gradient by columns.
    by_gradient: Matrix4<f64>,
    /// Bᵀ D B: the terms of highest order.
    principal: Matrix4<f64>,
    has_lower_order: bool,
    /// D.
    pub moduli: Moduli,
    /// The stress that one degree gives at zero strain.
    pub thermal_stress: Stress,
    /// σ₀. It is a load, so it is zero but in the laws that a model gives with its prestress.
    pub initial_stress: Stress,
    /// dm / (dx dy), with the thickness. None of the methods here includes it.
    pub measure: f64,
    /// The material as a corner's analysis wants it.
    pub medium: Medium,
}

#[inline(always)]
fn flatten(gradient: &Matrix) -> Vector4<f64> {
    Vector4::new(gradient.m11, gradient.m21, gradient.m12, gradient.m22)
}

#[inline(always)]
fn unflatten(entries: Vector4<f64>) -> Matrix {
    Matrix::new(entries[0], entries[2], entries[1], entries[3])
}

impl Law {
    /// The law of a material with these constants, at a point in the user's coordinates.
    pub fn new(form: &dyn Form, constants: &[f64], at: Point) -> Result<Self, Impossible> {
        let moduli = form.moduli(constants)?;
        Ok(Self::with_moduli(form, at, moduli, -moduli * form.expansion(constants), form.medium(constants)))
    }

    /// The same material at another point, with unit thickness.
    pub(crate) fn moved_to(&self, form: &dyn Form, at: Point) -> Self {
        Self::with_moduli(form, at, self.moduli, self.thermal_stress, self.medium)
    }

    /// The same for a body of this thickness.
    pub(crate) fn with_thickness(self, thickness: f64) -> Self {
        Self { measure: self.measure * thickness, ..self }
    }

    /// The same integrand with another measure, so that the stresses make up for it.
    pub fn per_measure(&self, measure: f64) -> Self {
        let factor = self.measure / measure;
        Self {
            principal: self.principal * factor,
            moduli: self.moduli * factor,
            thermal_stress: self.thermal_stress * factor,
            initial_stress: self.initial_stress * factor,
            measure,
            medium: self.medium.scaled(factor),
            ..*self
        }
    }

    fn with_moduli(form: &dyn Form, at: Point, moduli: Moduli, thermal_stress: Stress, medium: Medium) -> Self {
        let of_value = |value: Point| form.strain(&State::uniform(value), at);
        let of_gradient = |k: usize| {
            let gradient = unflatten(Vector4::ith(k, 1.0));
            form.strain(&State { value: Point::zeros(), gradient }, at)
        };
        let by_value = Matrix4x2::from_columns(&[Point::x(), Point::y()].map(of_value));
        let by_gradient = Matrix4::from_columns(&[0, 1, 2, 3].map(of_gradient));
        Self {
            by_value,
            by_gradient,
            principal: by_gradient.transpose() * moduli * by_gradient,
            has_lower_order: moduli * by_value != Matrix4x2::zeros(),
            moduli,
            thermal_stress,
            initial_stress: Stress::zeros(),
            measure: form.measure(at),
            medium,
        }
    }

    /// Whether the energy depends on the field's value, and not on its gradient alone.
    #[inline]
    pub fn has_lower_order(&self) -> bool {
        self.has_lower_order
    }

    /// Whether there is a stress at zero strain.
    #[inline]
    pub fn has_initial_stress(&self) -> bool {
        self.initial_stress != Stress::zeros()
    }

    /// Whether a field can pass smoothly from this material into the other.
    pub fn is_like(&self, other: &Self) -> bool {
        self.principal == other.principal && self.measure == other.measure
    }

    /// ε(u).
    #[inline]
    pub fn strain(&self, u: &State) -> Strain {
        self.by_value * u.value + self.by_gradient * flatten(&u.gradient)
    }

    /// The strain and the stress of a field.
    #[inline]
    pub fn response(&self, u: &State) -> Response {
        let strain = self.strain(u);
        Response { state: *u, strain, stress: self.moduli * strain + self.initial_stress }
    }

    /// What multiplies the value and the gradient of v in ε(v) · σ. The gradient's factor times a normal is the
    /// traction, or the flux, on that surface.
    #[inline]
    pub fn conjugate(&self, stress: &Stress) -> State {
        State { value: self.by_value.tr_mul(stress), gradient: unflatten(self.by_gradient.tr_mul(stress)) }
    }

    /// The [`Self::conjugate`] of D ε(u): the integrand of a(u, v), with v left open.
    #[inline]
    pub fn apply(&self, u: &State) -> State {
        if self.has_lower_order {
            self.conjugate(&(self.moduli * self.strain(u)))
        } else {
            State { value: Point::zeros(), gradient: self.principal_flux(&u.gradient) }
        }
    }

    /// The traction of a field on a surface with this normal, the initial stress included.
    #[inline]
    pub fn traction(&self, u: &State, normal: Point) -> Point {
        self.conjugate(&self.response(u).stress).gradient * normal
    }

    /// Changes a field's derivative along a normal, in the `free` components, so that they have this traction.
    pub fn impose_traction(&self, u: &mut State, normal: Point, free: Matrix, traction: Point) {
        let column = |c: usize| self.principal_flux(&(Point::ith(c, 1.0) * normal.transpose())) * normal;
        let acoustic = Matrix::from_columns(&[column(0), column(1)]);
        let regular = free * acoustic * free + (Matrix::identity() - free) * acoustic.trace();
        let change = regular.try_inverse().unwrap_or_default() * free * (traction - self.traction(u, normal));
        u.gradient += change * normal.transpose();
    }

    /// ε(u) · D ε(u).
    #[inline]
    pub fn energy(&self, u: &State) -> f64 {
        let strain = self.strain(u);
        strain.dot(&(self.moduli * strain))
    }

    /// What multiplies ∇v in the terms of highest order. A corner's modes and duals solve these terms alone.
    #[inline]
    pub fn principal_flux(&self, gradient: &Matrix) -> Matrix {
        unflatten(self.principal * flatten(gradient))
    }

    /// The matrix C of the term ∇v_a · C ∇u_b.
    #[inline]
    pub fn block(&self, a: usize, b: usize) -> Matrix {
        Matrix::from_fn(|i, j| self.principal[(a + 2 * i, b + 2 * j)])
    }

    /// The matrices of the terms of lower order: that of v · u, and that of v · ∇u with the gradient by columns.
    pub fn lower_order(&self) -> (Matrix, Matrix2x4<f64>) {
        let left = self.by_value.transpose() * self.moduli;
        (left * self.by_value, left * self.by_gradient)
    }

    /// A bound on the traction, squared, over the energy density.
    pub fn stiffness(&self) -> f64 {
        let largest_eigenvalue = |c: Matrix| c.trace() / 2.0 + ((c.m11 - c.m22) / 2.0).hypot(c.m12);
        largest_eigenvalue(self.block(0, 0)).max(largest_eigenvalue(self.block(1, 1)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Conduction, Elasticity, Plane};

    fn sheared() -> State {
        State { value: Point::new(3.0, -1.0), gradient: Matrix::new(0.2, 0.5, -0.1, 0.7) }
    }

    #[test]
    fn plane_strain_is_hookes_law_with_a_stress_across_the_plane() {
        let (young, nu) = (200.0, 0.3);
        let law = Law::new(&Elasticity(Plane::Strain), &[young, nu], Point::zeros()).unwrap();
        let [xx, yy, xy, zz] = law.response(&sheared()).stress.into();
        let strains = [xx - nu * (yy + zz), yy - nu * (xx + zz), 2.0 * (1.0 + nu) * xy, zz - nu * (xx + yy)];
        assert!((Strain::from(strains) / young - Strain::new(0.2, 0.7, 0.4, 0.0)).norm() < 1e-15);
        assert!((law.traction(&sheared(), Point::y()) - Point::new(xy, yy)).norm() < 1e-13);
    }

    #[test]
    fn rigid_motions_have_no_strain() {
        let forms: [(&dyn Form, &[f64]); 3] = [
            (&Conduction, &[2.0, 3.0, 1.0]),
            (&Elasticity(Plane::Stress), &[1.0, 0.5]),
            (&Elasticity(Plane::Strain), &[1.0, 0.2]),
        ];
        for (form, constants) in forms {
            let law = Law::new(form, constants, Point::new(1.0, 2.0)).unwrap();
            assert!(form.rigid_motions().iter().all(|motion| law.strain(motion) == Strain::zeros()));
            assert!((law.apply(&sheared()).dot(&sheared()) / law.energy(&sheared()) - 1.0).abs() < 1e-15);
        }
    }

    #[test]
    fn an_impossible_constant_is_named() {
        let fault = Law::new(&Elasticity(Plane::Strain), &[1.0, 0.5], Point::zeros()).unwrap_err();
        assert_eq!(fault.constant, 1);
    }
}
