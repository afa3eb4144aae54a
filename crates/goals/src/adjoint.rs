//! Refinement for one quantity, by its adjoint problem.
//!
//! A linear quantity J has the error a(e, e*), where e is the error of the solution and e* that of the problem whose
//! load is J. Each subcell's share is at most the product of the two errors' energy norms there.

use crate::comparison::Comparison;
use pufem_adapt::{Estimate, Goal, Marking};
use pufem_assembly::{Load, Operator};
use pufem_error::Result;

/// For each subcell, the product of the energies of the errors of the solution and of an adjoint problem.
pub(crate) fn products(operator: &Operator, comparison: &Comparison, load: &Load) -> Result<Vec<f64>> {
    let [fine, coarse] = comparison.factorizations;
    let (fine, coarse) = rayon::join(|| fine.solve_roughly(load), || coarse.solve_roughly(load));
    let mut difference = fine?;
    difference.iter_mut().zip(coarse?).for_each(|(fine, coarse)| *fine -= coarse);
    let adjoint = operator.energies([&difference])?;
    let primal = &comparison.indicators;
    Ok((0..adjoint.len()).map(|k| adjoint[k][0] * comparison.decay[k] * primal.above_noise(k)).collect())
}

/// An error, and the subcells that it comes from.
#[derive(Default)]
pub(crate) struct Weighted {
    pub estimate: Estimate,
    /// By subcell; they fall as the energy's indicators do. Empty if the tolerance is met.
    pub indicators: Vec<f64>,
    /// The indicators' sum goes as this power of the error: 1 for a smooth quantity, and 2 for one at a point.
    pub power: i32,
}

impl Goal for Weighted {
    fn estimate(&self) -> Estimate {
        self.estimate
    }

    fn mark(&self, tolerance: f64, marking: &mut Marking) {
        let excess = (self.estimate.error / tolerance).powi(self.power);
        marking.reduce(self.indicators.iter().copied().enumerate(), excess, 0.0);
    }
}
