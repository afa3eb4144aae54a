//! Where the error of a solve is, from its difference to the solve two orders lower in the same space.
//!
//! That difference is the coarse solve's error. Where convergence is exponential the fine one's is far smaller, and
//! `decay` says by how much. At a singular corner without enrichment it is algebraic, and the difference is scaled up
//! by what the rate leaves out. What both solves get wrong alike is added: the integration of rough loads, and breaks
//! of the data within cells.

mod breaks;
mod decay;
mod loads;
mod misfits;

pub(crate) use misfits::Misfits;

use crate::{Coarse, Solves};
use pufem_adapt::Marking;
use pufem_assembly::{Factorization, Field, Sampler, Solved};
use pufem_enrich::{Points, Space};
use pufem_error::Result;
use pufem_mesh::{Focus, Point, bounds_of};
use pufem_model::Model;
use pufem_singular::SingularPoint;
use rayon::prelude::*;
use std::sync::Arc;

/// How many orders the coarse solve is below the fine one. With one, a symmetric solution could hide its error.
pub const ORDER_GAP: usize = 2;

/// The relative round-off in a value that a solve gives.
const ROUND_OFF: f64 = 16.0 * f64::EPSILON;

/// A field is a rigid-body motion when its energy is below this share of stiffness times size squared.
const RIGID: f64 = 1e-22;

/// The error that quadrature leaves in the energy, as a share of the tolerance that its rules are built for.
const RULE_ERROR: f64 = 0.1;

/// A value at a point gains the root of what the energy gains, and by the campaigns this factor more.
const POINTWISE: f64 = 0.75;

/// Under a prestress the strain may be free of stress, and the stress free of strain. Each is measured against at least
/// this share of the other.
const STRESSING: f64 = 0.01;

/// Each subcell's share of the error in the energy.
pub(crate) struct Indicators {
    pub energies: Vec<f64>,
    /// Below this, an indicator is round-off.
    noise: f64,
}

impl Indicators {
    /// A subcell's share without its round-off, which no refinement lowers. A trace stays, to tell subcells apart.
    pub fn above_noise(&self, subcell: usize) -> f64 {
        (self.energies[subcell] - self.noise).max(1e-4 * self.energies[subcell])
    }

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
    /// That of the full order, and that of the lower.
    pub factorizations: [&'a Factorization<'a>; 2],
    /// By subcell, the fine solve's error in the energy over the difference of the two solves.
    pub decay: Vec<f64>,
    /// The same for the whole body.
    pub sharpening: f64,
    pub indicators: Arc<Indicators>,
    /// What the slow tails at unenriched corners multiply a difference of the two solves by.
    pub safety: f64,
    /// The energy that rough loads may have moved.
    pub from_loads: f64,
    /// The energy that breaks of the data within cells put in doubt.
    pub from_breaks: f64,
    /// The sum of both, by subcell.
    pub from_data: Vec<f64>,
    /// The subcells whose error comes from a branch of the data that their rule misses, and how to find it.
    pub unseen: Vec<(usize, Focus)>,
    /// About how far apart the field's values are; their size if they are all one.
    pub range: f64,
    /// The round-off in a value, and what badly integrated data may add to it.
    pub value_noise: f64,
    /// The same for a stress, as a share of it.
    pub shared_stress_error: f64,
    /// How far the total load may be off, for being badly integrated.
    pub unseen_load: f64,
    /// The strain energy is more than round-off.
    pub is_stressed: bool,
    /// The stress that the strain energy means, were it spread evenly in the softest material.
    pub mean_stress: f64,
    /// Under a prestress, no quantity is measured against less than this energy would give it.
    pub least_energy: f64,
    /// What errors in the energy are measured against; none for a rigid-body motion, which has no energy.
    pub scale: Option<f64>,
    /// The least relative error that round-off allows.
    pub floor: f64,
}

/// The largest size of a field's values on about this many subcells, and the diagonal of their bounding box.
fn extent(space: &Space, field: &Field, samples: usize) -> (f64, f64) {
    let mesh = space.domain().subcells();
    let values = |sampler: &mut Sampler, subcell: usize| {
        let shape = mesh.cells()[subcell].shape();
        let reference: Vec<Point> =
            (0..shape.corners()).map(|side| shape.on_side(side, 0.4)).chain([shape.center()]).collect();
        sampler.at(space, subcell, &reference);
        field.states(space, sampler).iter().map(|state| state.value).collect::<Vec<_>>()
    };
    let chosen = (0..mesh.cells().len()).into_par_iter().step_by(mesh.cells().len().div_ceil(samples));
    let values: Vec<Point> = chosen.map_init(Sampler::default, values).flatten_iter().collect();
    let [low, high] = bounds_of(values.iter().copied());
    (values.iter().map(Point::norm).fold(0.0, f64::max), (high - low).norm())
}

/// About the energy of the strain that would relax the prestress.
fn released_energy(model: &Model, space: &Space) -> Result<f64> {
    let (domain, mut points) = (space.domain(), Points::default());
    let mut energy = 0.0;
    for subcell in (0..domain.subcell_count()).filter(|&k| model.prestress.acts_in(domain.subcells().region(k))) {
        let geometry = domain.subcells().geometry(subcell);
        points.set(domain, subcell, &[geometry.shape.center()]);
        let law = &model.laws(domain, subcell, &points)?[0];
        energy += 0.5 * law.initial_stress.norm_squared() / law.stiffness() * law.measure * geometry.area();
    }
    Ok(energy)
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
    pub fn new(
        solves: Solves,
        Coarse { solved: coarse, factorizations, .. }: Coarse<'a>,
        unbounded: &[Point],
    ) -> Result<Self> {
        let Solves { body, discretization, quadrature, fine, .. } = solves;
        let (model, space) = (&body.model, &*discretization.space);
        let mesh = space.domain().subcells();
        let [mut energies, mut decay] = decay::differences_and_ratios(solves, &coarse.field)?;
        for at in unbounded {
            let near = space.domain().locator().near(*at, *at, 0.0).into_iter();
            near.filter(|&subcell| mesh.geometry(subcell).corners().contains(at)).for_each(|k| energies[k] = 0.0);
        }

        let measured: f64 = energies.iter().sum();
        let mut tails = 0.0;
        // The energy error of r^λ at a vertex falls like p^(−4λ).
        let ratio = discretization.order as f64 / (discretization.order - ORDER_GAP) as f64;
        for point in discretization
            .singular_points
            .iter()
            .filter(|point| point.cut_off.is_none() && point.exponent().is_finite())
        {
            let tail = (1.0 / (ratio.powf(4.0 * point.exponent()) - 1.0)).max(1.0);
            for subcell in point.corner.fan.iter().map(|side| side.cell()) {
                tails += energies[subcell] * (tail - 1.0);
                decay[subcell] = decay[subcell].max(tail);
            }
        }
        energies.iter_mut().zip(&decay).for_each(|(energy, decay)| *energy *= decay);
        let share = |energy: f64| if measured > 0.0 { energy / measured } else { 1.0 };
        let (safety, sharpening) = (share(measured + tails), share(energies.iter().sum()));

        // Probes are measured against the range, so they need it to be sharp.
        let (largest, range) = extent(space, &fine.field, if model.probes.is_empty() { 16 } else { 500 });
        let range = if range > 1e-9 * largest { range } else { largest };
        // A body that is held may have a prestress and yet no displacement.
        let stiffness = model.typical_stiffness(mesh)?;
        let least_energy = STRESSING * STRESSING * released_energy(model, space)?;
        let range = range.max((2.0 * least_energy / stiffness).sqrt());
        let load_errors = loads::errors(model, space, quadrature)?;
        let mut from_data: Vec<f64> = load_errors.iter().map(|load| load * range).collect();
        let mut from_breaks = 0.0;
        let mut unseen = Vec::new();
        for (misfit, energy) in breaks::errors(model, space, &fine.field, quadrature, range)? {
            if let Some(size) = misfit.unseen
                && energy > energies[misfit.subcell] + from_data[misfit.subcell]
            {
                unseen.push((misfit.subcell, Focus { at: misfit.at, within: 0.0, size: 2.0 * size }));
            }
            from_data[misfit.subcell] += energy;
            from_breaks += energy;
        }
        energies.iter_mut().zip(&from_data).for_each(|(energy, more)| *energy += more);

        let scale = fine.energy.abs().max(from_breaks).max(least_energy);
        let rigid = RIGID * stiffness * largest * largest;
        let scale = (scale > rigid).then_some(scale);
        let floor = scale.map_or(0.0, |scale| (4.0 * fine.round_off + fine.unsettled) / scale)
            + 18.0 * f64::EPSILON
            + discretization.singular_points.iter().map(lost_at_apex).sum::<f64>();
        let noise = floor * fine.energy.abs() / energies.len() as f64;
        let from_loads = load_errors.iter().sum::<f64>() * range;
        // Both solves share the error of the rules for enriched functions and curved cells.
        let from_rules = RULE_ERROR * quadrature.tolerance;
        let unseen_share = scale.map_or(0.0, |scale| (from_loads + from_breaks) / scale) + from_rules;
        let mut softest = f64::INFINITY;
        for subcell in 0..mesh.cells().len() {
            let law = model.law(mesh.region(subcell), mesh.geometry(subcell).center())?;
            softest = softest.min(law.block(0, 0).diagonal().min() / law.measure);
        }
        let stressing = if model.prestress.acts() { STRESSING * STRESSING } else { 1.0 };
        let stressing_energy = (stressing * fine.strain_energy).max(least_energy);
        Ok(Self {
            coarse,
            factorizations,
            decay,
            sharpening,
            indicators: Arc::new(Indicators { energies, noise }),
            safety,
            from_loads,
            from_breaks,
            from_data,
            unseen,
            range,
            value_noise: ROUND_OFF * largest + unseen_share * range,
            shared_stress_error: 1e3 * ROUND_OFF + unseen_share + 10.0 * from_rules,
            unseen_load: (from_loads + from_breaks) / range.max(f64::MIN_POSITIVE),
            is_stressed: fine.strain_energy.max(least_energy) > 1e2 * rigid,
            mean_stress: (2.0 * stressing_energy * softest).sqrt() / model.frame.size,
            least_energy,
            scale,
            floor,
        })
    }

    /// What `sharpening` is for some subcells alone.
    pub fn sharpening_of(&self, subcells: &[usize]) -> f64 {
        let energies = &self.indicators.energies;
        let measured: f64 = subcells.iter().map(|&k| energies[k] / self.decay[k]).sum();
        if measured > 0.0 { subcells.iter().map(|&k| energies[k]).sum::<f64>() / measured } else { 1.0 }
    }

    /// The fine solve's error at a point of a subcell over the difference of the two solves there.
    pub fn pointwise(&self, subcell: usize) -> f64 {
        POINTWISE * self.decay[subcell].max(self.sharpening).sqrt()
    }

    /// An energy as a share of the solution's.
    pub fn relative(&self, energy: f64) -> f64 {
        self.scale.map_or(0.0, |scale| energy / scale)
    }
}
