//! Adaptive integration of scalar and vector integrands.

mod chart;
mod crossing;
mod iterated;
mod stencil;
mod tree;

pub use tree::Tree;

use crate::error::{require, require_tolerance};
use crate::vector::largest;
use crate::{Error, Shape, Singularity};

/// Where an integrand has a thin ridge, a kink or a jump.
#[derive(Clone, Copy)]
pub struct Ridge<'a, const D: usize> {
    /// A function that is 0 on the ridge and varies slowly, such as the signed distance.
    pub level: &'a dyn Fn([f64; D]) -> f64,
    /// The change in `level` over which the integrand changes: l for exp(-|level| / l).
    pub width: f64,
}

impl<const D: usize> Ridge<'_, D> {
    fn level_at(&self, point: [f64; D]) -> Result<f64, Error> {
        let level = (self.level)(point);
        if level.is_nan() {
            return Err(Error::NotFinite(format!(
                "the ridge's level set is NaN at {point:?}; define it on the whole shape"
            )));
        }
        Ok(level.clamp(-1e150, 1e150))
    }
}

/// What is asked of an adaptive integration, and what is known about the integrand.
#[derive(Clone, Copy)]
pub struct Adaptive<'a, const D: usize> {
    /// The total error wanted, relative to the largest component of the integral. The default is 1e-10.
    pub tolerance: f64,
    /// Refinement stops once this many evaluations are spent. A step under way is finished. The default is 5e7.
    pub budget: usize,
    /// A ridge that sampling alone could miss.
    pub ridge: Option<Ridge<'a, D>>,
}

impl<const D: usize> Default for Adaptive<'_, D> {
    fn default() -> Self {
        Self { tolerance: 1e-10, budget: 50_000_000, ridge: None }
    }
}

/// The outcome of an adaptive integration with `N` components.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Integral<const N: usize> {
    /// The best value found.
    pub value: [f64; N],
    /// An estimate of the absolute error of every component: the sum of the estimates of all the parts.
    pub error: f64,
    /// `error` over the largest component. If the integral is zero to rounding, over the integral of |f| instead.
    pub relative_error: f64,
    /// How often the integrand was called.
    pub evaluations: usize,
    /// Whether `relative_error` is within the tolerance. If not, the budget or the digits ran out.
    pub converged: bool,
}

impl<const D: usize> Adaptive<'_, D> {
    /// Integrates `f` by iterated Gauss panels, always refining where the error is largest.
    ///
    /// Lines of integration cross the ridge and are cut on it, so the cost grows only with the logarithm of its
    /// width. Given a `singularity`, they start from it, and `f`, which includes the 1 / r^alpha, may be that power
    /// times any smooth function. `f` takes the shape's own coordinates: for the last digits near a singular point,
    /// put that point at the origin.
    ///
    /// # Errors
    /// If an argument is out of range, or `f` gives NaN or an infinity.
    pub fn integrate<const N: usize>(
        &self,
        shape: &Shape<D>,
        singularity: Option<Singularity<D>>,
        mut f: impl FnMut([f64; D]) -> [f64; N],
    ) -> Result<Integral<N>, Error> {
        self.check()?;
        singularity.as_ref().map_or(Ok(()), Singularity::check)?;
        iterated::integrate(self, shape, singularity, &mut Integrand { f: &mut f, evaluations: 0 })
    }

    fn check(&self) -> Result<(), Error> {
        require_tolerance(self.tolerance)?;
        let width = self.ridge.map_or(1.0, |ridge| ridge.width);
        require(width > 0.0 && width.is_finite(), || {
            format!("the ridge's width is {width}; it must be a positive number")
        })
    }

    fn report<const N: usize>(&self, sum: Estimate<N>, evaluations: usize) -> Result<Integral<N>, Error> {
        let Estimate { value, error, magnitude } = sum;
        if !magnitude.is_finite() {
            return Err(Error::NotFinite("the integral overflows; scale the integrand down".into()));
        }
        let vanishes = largest(value) <= error && error <= 1e-13 * magnitude;
        let relative_error = error / if vanishes { magnitude } else { largest(value) }.max(f64::MIN_POSITIVE);
        Ok(Integral { value, error, relative_error, evaluations, converged: relative_error <= self.tolerance })
    }
}

/// An integral over a part, with its error and the integral of the largest |component|.
#[derive(Clone, Copy)]
struct Estimate<const N: usize> {
    value: [f64; N],
    error: f64,
    magnitude: f64,
}

impl<const N: usize> Estimate<N> {
    const ZERO: Self = Self { value: [0.0; N], error: 0.0, magnitude: 0.0 };

    fn plus(self, weight: f64, other: &Self) -> Self {
        Self {
            value: crate::vector::step(self.value, weight, other.value),
            error: self.error + weight * other.error,
            magnitude: self.magnitude + weight * other.magnitude,
        }
    }
}

/// The user's function, counted and checked.
struct Integrand<'a, const D: usize, const N: usize> {
    f: &'a mut dyn FnMut([f64; D]) -> [f64; N],
    evaluations: usize,
}

impl<const D: usize, const N: usize> Integrand<'_, D, N> {
    fn at(&mut self, point: [f64; D]) -> Result<Estimate<N>, Error> {
        self.evaluations += 1;
        let value = (self.f)(point);
        match value.iter().find(|component| !component.is_finite()) {
            None => Ok(Estimate { value, error: 0.0, magnitude: largest(value) }),
            Some(bad) => Err(Error::NotFinite(format!(
                "the integrand is {bad} at {point:?}; it must be finite on the shape, \
                 except at a declared singular point"
            ))),
        }
    }
}
