//! Rules for a polynomial over r^alpha.

pub(crate) mod cone;
mod duffy;
mod fit;
mod monomials;
mod patch;
mod ray;

pub use duffy::Duffy;
pub use monomials::monomial_error;

use crate::error::{require, require_tolerance};
use crate::vector::{largest, step};
use crate::{Error, Rule, Shape};
use cone::{Cone, cones};
use fit::Choice;
use ray::Rays;

/// The factor 1 / r^`alpha`, where r is the distance from `at`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Singularity<const D: usize> {
    /// The singular point: at a vertex, on the boundary, inside or outside. A point within rounding of an edge or a
    /// face is taken to lie on it.
    pub at: [f64; D],
    /// Any real number from -10 up to, but not including, the dimension.
    pub alpha: f64,
}

impl<const D: usize> Singularity<D> {
    pub(crate) fn check(&self) -> Result<(), Error> {
        let Self { at, alpha } = *self;
        require(alpha < D as f64, || {
            format!("alpha is {alpha}, but 1/r^alpha is integrable in {D} dimensions only for alpha below {D}")
        })?;
        require(alpha >= -10.0, || {
            format!("alpha is {alpha}; it must be at least -10, so count even powers in the degree")
        })?;
        require(at.iter().all(|x| x.is_finite()) && largest(at) < 1e100, || {
            format!("the singular point is {at:?}; its coordinates must be below 1e100 in size")
        })
    }
}

/// A rule made to a tolerance.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FittedRule<const D: usize> {
    /// The points are measured from the singular point, so that r loses no digits. The sum of weight times integrand,
    /// with its 1 / r^alpha, is the integral.
    pub rule: Rule<D>,
    /// The largest relative error on the test polynomials. It exceeds the tolerance if that could not be met.
    pub error_estimate: f64,
}

/// The cheapest product rule for p / r^alpha on the shape, for every polynomial p of this degree.
///
/// The weights are positive and the points inside the shape. Each ray from the singular point has the
/// `degree / 2 + 1` Gauss points of its own weight, which are exact. The angular points are as few as meet
/// `tolerance`, relative to the integral of |p| / r^alpha. With alpha = 0 the result is a plain polynomial rule.
///
/// # Errors
/// If alpha is out of range, `degree` is above 40, or `tolerance` is not between 0 and 1.
pub fn singular_rule<const D: usize>(
    shape: &Shape<D>,
    singularity: Singularity<D>,
    degree: usize,
    tolerance: f64,
) -> Result<FittedRule<D>, Error> {
    singularity.check()?;
    require_tolerance(tolerance)?;
    require(degree <= 40, || format!("the degree is {degree}; it must be at most 40"))?;
    let mut error_estimate = 4.0 * f64::EPSILON;
    if singularity.alpha == 0.0 {
        return Ok(FittedRule { rule: shape.polynomial_rule(degree, singularity.at), error_estimate });
    }
    let mut pairs = Vec::new();
    for cone in cones(shape, singularity.at) {
        let rays = Rays::new(&cone, singularity.alpha, degree)?;
        let (choices, error) = fit::cheapest(&cone, &rays, degree, tolerance);
        error_estimate = error_estimate.max(error);
        for choice in choices {
            sweep(&cone, choice, |end| rays.rule(end), &mut pairs);
        }
    }
    Ok(FittedRule { rule: pairs.into_iter().collect(), error_estimate })
}

/// Adds the product of a patch's points and the rule on the ray to each.
fn sweep<const D: usize>(
    cone: &Cone<D>,
    (patch, counts): Choice<D>,
    ray: impl Fn([f64; D]) -> Vec<(f64, f64)>,
    pairs: &mut Vec<([f64; D], f64)>,
) {
    for (place, weight) in patch.nodes(counts) {
        let end = patch::blend(patch.corners, place);
        pairs.extend(ray(end).into_iter().map(|(t, w)| (step(cone.offset, t, end), w * weight * cone.height)));
    }
}
