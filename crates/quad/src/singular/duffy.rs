//! The generalized Duffy rule of Mousavi and Sukumar.

use super::cone::{Cone, cones};
use super::patch::Patch;
use super::{FittedRule, Singularity, monomial_error, singular_rule, sweep};
use crate::error::{require, require_tolerance};
use crate::{Error, Rule, Shape, duffy_radial};

/// The generalized Duffy rule: on each triangle, pyramid or tetrahedron at the singular point, r = u^beta and plain
/// Gauss points in every direction. A field left at `None` is chosen for you.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Duffy {
    /// By default the least whole number up to 8 that makes beta (D - alpha) whole, so that the integrand is a
    /// polynomial in u. If there is none, the least that makes it 6 or more, up to 20.
    pub beta: Option<f64>,
    /// Points in u. By default the fewest that are exact, or if none are, as many as the angular points.
    pub radial: Option<usize>,
    /// Points in each other direction. By default as few as meet the tolerance, up to 64.
    pub angular: Option<usize>,
}

impl Duffy {
    /// The rule for p / r^alpha, p of this degree. Its error is measured by [`monomial_error`] against
    /// [`singular_rule`].
    ///
    /// # Errors
    /// As for [`singular_rule`], or if beta is not positive or so large that a point underflows, or if a count is 0
    /// or above 200.
    pub fn rule<const D: usize>(
        &self,
        shape: &Shape<D>,
        singularity: Singularity<D>,
        degree: usize,
        tolerance: f64,
    ) -> Result<FittedRule<D>, Error> {
        require_tolerance(tolerance)?;
        for count in [self.radial, self.angular].into_iter().flatten() {
            require((1..=200).contains(&count), || {
                format!("{count} points were asked for in one direction; give 1 to 200")
            })?;
        }
        let reference = singular_rule(shape, singularity, degree, 1e-15)?.rule;
        let (cones, excess) = (cones(shape, singularity.at), D as f64 - singularity.alpha);
        let whole = |x: f64| x > 0.5 && (x - x.round()).abs() < 1e-12;
        let least = (1..=8).map(f64::from).find(|beta| whole(beta * excess));
        let beta = self.beta.or(least).unwrap_or((6.0 / excess).ceil().min(20.0));
        let exact = (whole(beta) && whole(beta * excess) && cones.iter().all(Cone::is_singular))
            .then(|| ((beta * (excess + degree as f64)).round() as usize).div_ceil(2));
        let mut angular = self.angular.unwrap_or(1);
        loop {
            let radial = radial_rule(beta, self.radial.or(exact).unwrap_or(angular))?;
            let ray: Vec<_> = radial.iter().map(|([t], w)| (t, w * t.powi(D as i32 - 1))).collect();
            let mut pairs = Vec::new();
            for cone in &cones {
                sweep(cone, (Patch::whole(&cone.base, false), [angular; 2]), |_| ray.clone(), &mut pairs);
            }
            let rule = pairs.into_iter().collect();
            let error_estimate = monomial_error(&rule, &reference, singularity.alpha, degree);
            if error_estimate <= tolerance || self.angular.is_some() || angular == 64 {
                return Ok(FittedRule { rule, error_estimate });
            }
            angular = (angular + 1 + angular / 16).min(64);
        }
    }
}

/// The Duffy rule along a ray, with no point so near the apex that its cube underflows.
fn radial_rule(beta: f64, n: usize) -> Result<Rule<1>, Error> {
    let clear = |r: f64| require(r > 1e-90, || format!("with beta = {beta} a point underflows; use a smaller beta"));
    // A huge beta asks for more points than could be built. The first of them would lie below 2 / n².
    clear((2.0 / (n as f64).powi(2)).powf(beta.max(0.0)))?;
    let rule = duffy_radial(beta, n)?;
    clear(rule.points[0][0])?;
    Ok(rule)
}
