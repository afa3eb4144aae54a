//! The regularised delta functions, and what their Fourier transforms say about them.

use std::f64::consts::{PI, TAU};

/// The shape over which a joint spreads its jump. Distances `t` are in widths, and every kernel has unit mass.
///
/// ```
/// # use pufem_enrich::Kernel;
/// // Samples of the hat on a grid keep its mass only if its width is a whole number of steps.
/// assert!((Kernel::Hat.grid_moment(0, 20.0, 0.3) - 1.0).abs() < 1e-14);
/// assert!((Kernel::Hat.grid_moment(0, 20.5, 0.0) - 1.0).abs() > 5e-4);
/// assert!(Kernel::Laplace.truncation_error(20.0) < 3e-9);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kernel {
    /// exp(-|t|) / 2.
    Laplace,
    /// exp(-t^2) / sqrt(pi).
    Gauss,
    /// 1 - |t|, up to |t| = 1.
    Hat,
    /// 15 (1 - t^2)^2 / 16, up to |t| = 1.
    Bell,
}

impl Kernel {
    /// The kernel at `t`.
    pub fn value(self, t: f64) -> f64 {
        let inside = (1.0 - t.abs()).max(0.0);
        match self {
            Self::Laplace => (-t.abs()).exp() / 2.0,
            Self::Gauss => (-t * t).exp() / PI.sqrt(),
            Self::Hat => inside,
            Self::Bell => 15.0 / 16.0 * (inside * (2.0 - inside)).powi(2),
        }
    }

    /// The Fourier transform: the integral of the kernel times exp(-2 pi i `frequency` t). It is real, and 1 at 0.
    pub fn transform(self, frequency: f64) -> f64 {
        let o = TAU * frequency;
        match self {
            Self::Laplace => 1.0 / (1.0 + o * o),
            Self::Gauss => (-o * o / 4.0).exp(),
            Self::Hat if o == 0.0 => 1.0,
            Self::Hat => (2.0 * (o / 2.0).sin() / o).powi(2),
            // The closed form cancels near 0, so its series is summed.
            Self::Bell if o.abs() < 2.0 => {
                (1..14).rev().map(f64::from).fold(1.0, |rest, n| 1.0 - rest * o * o / (2.0 * n * (2.0 * n + 5.0)))
            }
            Self::Bell => 15.0 * ((3.0 - o * o) * o.sin() - 3.0 * o * o.cos()) / o.powi(5),
        }
    }

    /// The mass that lies beyond |t| = `cutoff`.
    pub fn truncation_error(self, cutoff: f64) -> f64 {
        let cutoff = cutoff.max(0.0);
        let inside = (1.0 - cutoff).max(0.0);
        match self {
            Self::Laplace => (-cutoff).exp(),
            Self::Gauss => libm::erfc(cutoff),
            Self::Hat => inside * inside,
            Self::Bell => inside.powi(3) * (20.0 + inside * (3.0 * inside - 15.0)) / 8.0,
        }
    }

    /// The integral of t^`order` times the kernel.
    pub fn moment(self, order: u32) -> f64 {
        let r = f64::from(order);
        match self {
            _ if order % 2 == 1 => 0.0,
            Self::Laplace => libm::tgamma(r + 1.0),
            Self::Gauss => libm::tgamma((r + 1.0) / 2.0) / PI.sqrt(),
            Self::Hat => 2.0 / ((r + 1.0) * (r + 2.0)),
            Self::Bell => 15.0 / ((r + 1.0) * (r + 3.0) * (r + 5.0)),
        }
    }

    /// The same moment as a sum over a grid with `steps` points per width, the kernel's centre lying `offset` steps
    /// past one of them. The discrete moment conditions ask for 1 at order 0, and 0 above it.
    ///
    /// It is NaN unless `steps` is above 0 and at most a million.
    pub fn grid_moment(self, order: u32, steps: f64, offset: f64) -> f64 {
        if !(steps > 0.0 && steps <= 1e6) {
            return f64::NAN;
        }
        let order = order.min(170) as i32;
        let last = (self.extent() * (1.0 + f64::from(order) / 8.0) * steps) as i64 + 2;
        let at = |j: i64| (j as f64 - offset.fract()) / steps;
        (-last..=last).map(at).map(|t| t.powi(order) * self.value(t)).sum::<f64>() / steps
    }

    /// The distance beyond which the kernel is zero, or lost in round-off.
    fn extent(self) -> f64 {
        match self {
            Self::Laplace => 37.0,
            Self::Gauss => 6.0,
            Self::Hat | Self::Bell => 1.0,
        }
    }
}

/// A kernel of some width, truncated and then scaled to unit mass.
#[derive(Clone, Copy, Debug)]
pub struct Profile {
    kernel: Kernel,
    /// The unit of the kernel's argument.
    pub width: f64,
    /// The distance at which it is truncated.
    pub reach: f64,
    lost: f64,
}

impl Profile {
    /// The default cutoffs drop about 2e-9 of the mass.
    pub fn new(kernel: Kernel, width: f64, cutoff: Option<f64>) -> Self {
        let cutoff = cutoff.unwrap_or(if kernel == Kernel::Gauss { 4.25 } else { 20.0 }).min(kernel.extent());
        Self { kernel, width, reach: cutoff * width, lost: kernel.truncation_error(cutoff) }
    }

    /// The delta function at a distance.
    pub fn delta(&self, distance: f64) -> f64 {
        if distance >= self.reach {
            return 0.0;
        }
        self.kernel.value(distance / self.width) / (self.width * (1.0 - self.lost))
    }

    /// The mass beyond a distance, on one side.
    pub(super) fn tail(&self, distance: f64) -> f64 {
        if distance >= self.reach {
            return 0.0;
        }
        (self.kernel.truncation_error(distance / self.width) - self.lost) / (2.0 * (1.0 - self.lost))
    }

    /// The degree of a polynomial that follows the square of the step over a `span` of distances.
    pub fn degree(&self, span: f64, tolerance: f64) -> usize {
        let span = span / self.width;
        // The logarithm of the square's bound on the Bernstein ellipse exp(s).
        let growth = |s: f64| match self.kernel {
            Kernel::Gauss => (span * s.sinh()).powi(2) / 2.0,
            _ => span * (s.cosh() - 1.0),
        };
        let degree = |s: f64| ((growth(s) - tolerance.ln()) / s) as usize;
        match self.kernel {
            Kernel::Hat => 4,
            Kernel::Bell => 10,
            _ => [0.7, 1.0, 1.4, 2.0, 3.0, 4.5, 7.0, 12.0].map(degree).into_iter().fold(usize::MAX, usize::min),
        }
    }
}
