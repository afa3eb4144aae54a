//! The dual fields `r^-λ G(θ)`, which extract intensities by reciprocal work.

use num_complex::Complex64;

use crate::cluster::Circle;
use crate::corner::Corner;
use crate::dense::{Matrix, Vector};
use crate::field::Field;
use crate::pencil::Pencil;
use crate::{Functions, Jet};

/// The dual of each of the `members`, which with their conjugates span the fields inside the circle. Duals of other
/// exponents are orthogonal to them by the reciprocal theorem. If round-off defeats the inversion they are NaN.
pub(crate) fn biorthonormal(pencil: Pencil, circle: Circle, members: &[Field]) -> Vec<Field> {
    let inside = members.iter().filter(|member| circle.centre.im == 0.0 && member.power.im != 0.0);
    let fields: Vec<_> = members.iter().cloned().chain(inside.map(|member| member.conjugate(Complex64::ONE))).collect();
    let basis = circle.opposite().space(pencil).map_or(Vec::new(), |space| space.series());
    let inverse =
        (basis.len() == fields.len()).then(|| reciprocal_work(pencil.corner, &fields, &basis).lu().try_inverse());
    let inverse = inverse.flatten();
    let dual = |(j, member): (usize, &Field)| {
        let mut dual = Field::power(-member.exponent, Vector::zeros(pencil.corner.unknowns()));
        let Some(inverse) = &inverse else {
            dual.scale(f64::NAN.into());
            return dual;
        };
        // The real parts of two complex fields do half their work.
        let scale = if member.power.im == 0.0 { 1.0 } else { 2.0 };
        basis.iter().zip(&inverse.column(j)).for_each(|(field, factor)| dual.add(scale * factor, field));
        if members.iter().all(Field::is_pure) {
            dual.series.truncate(1);
        } else {
            dual.power = -circle.centre;
        }
        dual
    };
    members.iter().enumerate().map(dual).collect()
}

/// `∫ traction(u_i) · v_j - traction(v_j) · u_i` over the unit arc.
fn reciprocal_work(corner: &Corner, u: &[Field], v: &[Field]) -> Matrix {
    let functions = Functions::new(corner, u.iter().chain(v));
    let mut work = Matrix::zeros(u.len(), v.len());
    for (index, part) in corner.parts.iter().enumerate() {
        let widest = if part.variable.skew == Complex64::ZERO && part.waves.is_empty() { 2.0 } else { 0.5 };
        for [from, to] in corner.panels(index, (4.0 / (u[0].power.norm() + 1.0)).min(widest)) {
            for ([point], weight) in pufem_quad::gauss_legendre(12).iter() {
                let angle = from + point * (to - from);
                let normal = corner.ray(angle);
                let jets = functions.complex_at(index, normal, angle);
                let done_on = |a: &Jet<Complex64>, b: &Jet<Complex64>| {
                    let traction = part.medium.traction(a, normal);
                    traction[0] * b.value[0] + traction[1] * b.value[1]
                };
                let (modes, duals) = jets.split_at(u.len());
                for (i, u) in modes.iter().enumerate() {
                    for (j, v) in duals.iter().enumerate() {
                        work[(i, j)] += weight * (to - from) * (done_on(u, v) - done_on(v, u));
                    }
                }
            }
        }
    }
    work
}
