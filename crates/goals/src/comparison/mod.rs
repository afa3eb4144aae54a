//! Where the error of a solve is, from its difference to the solve two orders lower in the same space.
//!
//! Where convergence is exponential that difference is far above the error, so the estimate is safe. At a singular
//! corner without enrichment it is algebraic, and the difference is scaled up by what the rate leaves out. What both
//! solves get wrong alike is added: the integration of rough loads, and breaks of the data within cells.

mod breaks;
mod loads;
mod misfits;

pub(crate) use misfits::Misfits;

use crate::Solves;
use pufem_adapt::Marking;
use pufem_assembly::{Field, Sampler, Solved};
use pufem_enrich::Space;
use pufem_error::Result;
use pufem_mesh::{Focus, Point};
use pufem_singular::SingularPoint;
use rayon::prelude::*;
use std::sync::Arc;

/// How many orders the coarse solve is below the fine one. With one, a symmetric solution could hide its error.
pub const ORDER_GAP: usize = 2;

/// A field is a rigid-body motion when its energy is below this share of stiffness times size squared.
const RIGID: f64 = 1e-22;

/// Each subcell's share of the error in the energy.
pub(crate) struct Indicators {
    pub energies: Vec<f64>,
    /// Below this, an indicator is round-off.
    noise: f64,
}

impl Indicators {
    /// Asks that an error of the whole body, which is `excess` times its tolerance, fall with these indicators.
    pub fn mark_all(&self, excess: f64, marking: &mut Marking) {
        self.mark(0..self.energies.len(), excess, marking);
    }

    /// The same for an error that comes from some subcells.
    pub fn mark(&self, subcells: impl Iterator<Item = usize>, excess: f64, marking: &mut Marking) {
        marking.reduce(subcells.map(|subcell| (subcell, self.energies[subcell])), excess, self.noise);
    }
}

/// What the two solves and the data say of the error, before any quantity is looked at.
pub(crate) struct Comparison<'a> {
    pub coarse: &'a Solved,
    pub indicators: Arc<Indicators>,
    /// What the slow tails at unenriched corners multiply a difference of the two solves by.
    pub safety: f64,
    /// The energy that rough loads may have moved.
    pub from_loads: f64,
    /// The energy that breaks of the data within cells put in doubt.
    pub from_breaks: f64,
    /// The subcells whose error comes from a branch of the data that their rule misses, and how to find it.
    pub unseen: Vec<(usize, Focus)>,
    /// About the largest value of the field.
    pub largest: f64,
    /// What errors in the energy are measured against; none for a rigid-body motion, which has no energy.
    pub scale: Option<f64>,
    /// The least relative error that round-off allows.
    pub floor: f64,
}

/// Each field's values at a subcell's corners, along its sides, at its centre, and last at the given points.
pub(crate) fn values_over(space: &Space, subcell: usize, more: &[Point], fields: &[&Field]) -> Vec<Vec<Point>> {
    let shape = space.domain().subcells().cells()[subcell].shape();
    // Not the middle of a side, where an odd error would vanish.
    let around = (0..shape.corners()).flat_map(|side| [0.0, 0.4].map(|t| shape.on_side(side, t)));
    let reference: Vec<Point> = around.chain([shape.center()]).chain(more.iter().copied()).collect();
    let mut sampler = Sampler::default();
    sampler.at(space, subcell, &reference);
    fields.iter().map(|field| field.states(space, &sampler).iter().map(|state| state.value).collect()).collect()
}

/// The largest value of a field on about this many subcells.
fn largest_value(space: &Space, field: &Field, samples: usize) -> f64 {
    let count = space.domain().subcell_count();
    let largest = |subcell| values_over(space, subcell, &[], &[field])[0].iter().map(Point::norm).fold(0.0, f64::max);
    (0..count).into_par_iter().step_by(count.div_ceil(samples)).map(largest).reduce(|| 0.0, f64::max)
}

/// The share of the product of a point's two lowest modes that lies within 1e-100 of its apex, where no rule has
/// points.
fn lost_at_apex(point: &SingularPoint) -> f64 {
    let mut exponents = point.expansion.modes().iter().map(|mode| mode.exponent);
    let first = exponents.next();
    match (first, exponents.find(|&other| Some(other) != first)) {
        (Some(first), Some(second)) if point.cut_off.is_some() => 1e-100_f64.powf(first.re + second.re),
        _ => 0.0,
    }
}

impl<'a> Comparison<'a> {
    /// The energy is infinite at the `unbounded` points, so their subcells have no indicator.
    pub fn new(solves: Solves, coarse: &'a Solved, unbounded: &[Point]) -> Result<Self> {
        let Solves { body, discretization, quadrature, operator, fine, .. } = solves;
        let (model, space) = (&body.model, &*discretization.space);
        let mesh = space.domain().subcells();
        let pairs = fine.field.coefficients.iter().zip(&coarse.field.coefficients);
        let mut energies = operator.energies(&pairs.map(|(fine, coarse)| fine - coarse).collect::<Vec<_>>())?;
        for (subcell, energy) in energies.iter_mut().enumerate() {
            if mesh.geometry(subcell).corners().iter().any(|at| unbounded.contains(at)) {
                *energy = 0.0;
            }
        }

        let measured: f64 = energies.iter().sum();
        // The energy error of r^λ at a vertex falls like p^(−4λ).
        let ratio = discretization.order as f64 / (discretization.order - ORDER_GAP) as f64;
        for point in discretization.singular_points.iter().filter(|point| point.cut_off.is_none()) {
            let tail = (1.0 / (ratio.powf(4.0 * point.exponent()) - 1.0)).max(1.0);
            point.corner.fan.iter().for_each(|side| energies[side.cell()] *= tail);
        }
        let safety = if measured > 0.0 { energies.iter().sum::<f64>() / measured } else { 1.0 };

        // Probes are measured against this size, so they need it to be sharp.
        let largest = largest_value(space, &fine.field, if model.probes.is_empty() { 8 } else { 500 });
        let load_errors = loads::errors(model, space, quadrature)?;
        energies.iter_mut().zip(&load_errors).for_each(|(energy, load)| *energy += load * largest);
        let mut from_breaks = 0.0;
        let mut unseen = Vec::new();
        for (misfit, energy) in breaks::errors(model, space, &fine.field, quadrature, largest)? {
            if let Some(size) = misfit.unseen
                && energy > energies[misfit.subcell]
            {
                unseen.push((misfit.subcell, Focus { at: misfit.at, within: 0.0, size: 2.0 * size }));
            }
            energies[misfit.subcell] += energy;
            from_breaks += energy;
        }

        let scale = fine.energy.abs().max(from_breaks);
        let scale = (scale > RIGID * model.typical_stiffness(mesh)? * largest * largest).then_some(scale);
        let floor = scale.map_or(0.0, |scale| (4.0 * fine.round_off + fine.unsettled) / scale)
            + 18.0 * f64::EPSILON
            + discretization.singular_points.iter().map(lost_at_apex).sum::<f64>();
        let noise = floor * fine.energy.abs() / energies.len() as f64;
        Ok(Self {
            coarse,
            indicators: Arc::new(Indicators { energies, noise }),
            safety,
            from_loads: load_errors.iter().sum::<f64>() * largest,
            from_breaks,
            unseen,
            largest,
            scale,
            floor,
        })
    }

    /// An energy as a share of the solution's.
    pub fn relative(&self, energy: f64) -> f64 {
        self.scale.map_or(0.0, |scale| energy / scale)
    }
}
