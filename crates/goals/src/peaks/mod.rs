//! The highest local maxima of the form's quantities, such as the von Mises stress.
//!
//! `lattice` samples every subcell, `prominence` picks the maxima that stand out of the noise, and `climb` takes each
//! to the top of the solution itself. A singular point is never a peak: it is listed as a place where the stress is
//! unbounded.

mod climb;
mod lattice;
mod patch;
mod prominence;

use crate::adjoint::Weighted;
use crate::spot::{self, Measure, Spot};
use crate::{Answer, Context, Peak, Quantity, Report, STRESS_TOLERANCE, UnboundedStress};
use climb::{Climber, Summit};
use lattice::{Heights, Lattice};
use prominence::Relief;
use pufem_adapt::Goal;
use pufem_assembly::Sampler;
use pufem_error::Result;
use pufem_mesh::Point;
use pufem_model::{Body, Derived, PeakKind, Response};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// How many peaks of each kind are reported.
const LISTED: usize = 5;
/// How many maxima are climbed at most. More than this are alike, as in a pattern of holes.
const MOST_CLIMBS: usize = 64;
/// A climb seeks out the crests of the error too, so a peak is worse than a probe by this factor.
const SELECTION: f64 = 1.5;

struct Terrain<'a> {
    lattice: &'a Lattice<'a>,
    kind: &'a PeakKind,
    heights: &'a Heights,
}

impl Relief for Terrain<'_> {
    fn heights(&self) -> &[f64] {
        &self.heights.values
    }

    fn noise(&self, node: usize) -> f64 {
        self.heights.noise[self.lattice.owner(node)]
    }

    fn neighbours(&self, node: usize) -> impl Iterator<Item = usize> {
        self.lattice.neighbours(node, self.kind)
    }
}

impl Terrain<'_> {
    /// The most that a climb from a node can reach. A parabola's top is above its highest sample by an eighth of the
    /// drop to the lower neighbour at most; this allows twice that.
    fn promise(&self, node: usize) -> f64 {
        let height = self.heights.values[node];
        let drops = self.neighbours(node).map(|other| height - self.heights.values[other]);
        height + drops.filter(|drop| drop.is_finite()).fold(0.0, f64::max) / 4.0 + self.noise(node)
    }

    fn position(&self, summit: &Summit) -> Point {
        self.lattice.reader.mesh.geometry(summit.subcell).point(summit.reference).0
    }

    /// Whether two climbs have found one maximum.
    fn are_one(&self, a: &Summit, b: &Summit) -> bool {
        let mesh = self.lattice.reader.mesh;
        let step = mesh.geometry(a.subcell).diameter().min(mesh.geometry(b.subcell).diameter())
            / self.lattice.divisions as f64;
        let is_same_material = !self.kind.is_stress || mesh.region(a.subcell) == mesh.region(b.subcell);
        is_same_material && (self.position(a) - self.position(b)).norm() < 0.5 * step
    }

    /// The summits that are listed and those that may rival them, highest first.
    fn summits(&self) -> Result<Vec<Summit>> {
        let maxima = prominence::maxima(self);
        let least = maxima.get(LISTED - 1).map_or(f64::NEG_INFINITY, |&node| self.heights.values[node]);
        let mut contenders: Vec<(f64, usize)> = maxima.into_iter().map(|node| (self.promise(node), node)).collect();
        contenders.retain(|contender| contender.0 >= least);
        contenders.sort_by(|a, b| b.0.total_cmp(&a.0));
        contenders.truncate(MOST_CLIMBS);
        let climber = || Climber {
            lattice: self.lattice,
            kind: self.kind,
            noise: &self.heights.noise,
            sampler: Sampler::default(),
        };
        let climbs: Vec<_> = contenders.par_iter().map_init(climber, |climber, own| climber.climb(own.1)).collect();
        let mut found: Vec<Summit> = climbs.into_iter().filter_map(Result::transpose).collect::<Result<_>>()?;
        found.sort_by(|a, b| b.height.total_cmp(&a.height));
        let mut summits: Vec<Summit> = Vec::new();
        for summit in found {
            if summits.iter().all(|higher| !self.are_one(higher, &summit)) {
                summits.push(summit);
            }
        }
        Ok(summits)
    }
}

/// The peaks of one kind.
struct Ranking {
    kind: &'static PeakKind,
    summits: Vec<Summit>,
    peaks: Vec<Peak>,
    /// The errors that refinement can lower.
    spots: Vec<Spot>,
    /// The first peak is on a faceted boundary.
    is_on_facets: bool,
}

impl Ranking {
    fn new(context: Context, terrain: &Terrain, kind: &'static PeakKind) -> Result<Self> {
        let (reader, mut sampler) = (context.reader, Sampler::default());
        // Under a point support that carries load, no value converges.
        let has_limit = kind.is_stress || !context.unbounded.values;
        let mut summits = if has_limit { terrain.summits()? } else { Vec::new() };
        let facet_error = |summit: &Summit| {
            if kind.is_stress {
                summit.height.abs() * reader.apexes.facet_error(reader.mesh, summit.subcell)
            } else {
                0.0
            }
        };
        let mut errors = vec![None; summits.len()];
        let mut spots = Vec::new();
        if let Some(comparison) = context.comparison {
            let distance = |a: &Response, b: &Response| (kind.height(a) - kind.height(b)).abs();
            let measure = Measure { distance: &distance, is_stress: kind.is_stress };
            for (rank, summit) in summits.iter().enumerate() {
                let spot = Spot::new(context, comparison, &mut sampler, (summit.subcell, summit.reference), measure)?;
                let noise = if kind.is_stress {
                    comparison.shared_stress_error * summit.height.abs()
                } else {
                    comparison.value_noise
                };
                let spot = spot.with_error(SELECTION * spot.error);
                let error = spot.error + noise + facet_error(summit);
                errors[rank] = Some(error);
                // A lower summit may in truth be the highest.
                let rivalry = summit.height + error - summits[0].height;
                errors[0] = errors[0].map(|own: f64| own.max(rivalry));
                spots.extend(((rank < LISTED || rivalry > 0.0) && spot.error > facet_error(summit)).then_some(spot));
            }
        }
        summits.truncate(LISTED);
        let peak = |(summit, error): (&Summit, Option<f64>)| Peak {
            at: (terrain.position(summit) + reader.model.frame.origin).into(),
            value: (kind.of)(&summit.response),
            error,
            material: reader.mesh.region(summit.subcell) as usize,
        };
        let peaks = summits.iter().zip(errors).map(peak).collect();
        let is_on_facets = summits.first().is_some_and(|first| facet_error(first) > 1e-3 * first.height.abs());
        Ok(Self { kind, summits, peaks, spots, is_on_facets })
    }
}

#[derive(Default)]
pub(crate) struct Peaks {
    rankings: Vec<Ranking>,
    goal: Weighted,
    /// The largest stress or gradient that a probe would report at a peak, or their mean if that is larger.
    pub largest_derived: f64,
}

impl Peaks {
    pub fn new(context: Context) -> Result<Self> {
        let model = context.reader.model;
        if !model.settings.finds_peaks {
            return Ok(Self::default());
        }
        let (kinds, lattice) = (model.results().peaks, Lattice::new(context.reader)?);
        let (heights, mean_derived) = lattice.sample(kinds)?;
        let rank = |(kind, heights)| Ranking::new(context, &Terrain { lattice: &lattice, kind, heights }, kind);
        let rankings: Vec<Result<Ranking>> = kinds.par_iter().zip(&heights).map(rank).collect();
        let rankings = rankings.into_iter().collect::<Result<Vec<_>>>()?;

        let of_stress = || rankings.iter().filter(|own| own.kind.is_stress).flat_map(|own| &own.summits);
        let size = |summit: &Summit| (model.results().derived)(&summit.response).distance(&Derived::default());
        let largest_derived = of_stress().map(size).fold(mean_derived, f64::max);
        let largest_stress =
            of_stress().map(|summit| summit.height.abs().max(summit.response.stress.amax())).fold(0.0, f64::max);
        let mut spots = Vec::new();
        if let Some(comparison) = context.comparison.filter(|comparison| comparison.is_stressed) {
            for Ranking { kind, spots: own, .. } in &rankings {
                let scale = if kind.is_stress { largest_stress.max(comparison.mean_stress) } else { comparison.range };
                spots.extend(own.iter().map(|&spot| (spot, scale)));
            }
        }
        Ok(Self { goal: spot::goal(context, STRESS_TOLERANCE, &spots)?, rankings, largest_derived })
    }
}

/// The points where the stress is infinite, the most severe first. Severity is the stress that the leading mode has at
/// a thousandth of the body's size, since the intensities of unlike exponents have unlike units.
fn unbounded_stresses(Body { model, .. }: &Body, answer: &Answer, report: &Report) -> Vec<UnboundedStress> {
    let bits = |at: [f64; 2]| at.map(|coordinate| (coordinate + 0.0).to_bits());
    let of_corners = report.corners.iter().filter_map(|corner| {
        let leading = (0..corner.exponents.len()).filter(|&k| corner.exponents[k] < corner.exponents[0] + 1e-6);
        Some((
            bits(corner.at),
            leading.map(|k| corner.intensities[k]).try_fold(0.0, |sum: f64, next| Some(sum.hypot(next?)))?,
        ))
    });
    let of_tips = report.tips.iter().map(|tip| (bits(tip.at), tip.k1.hypot(tip.k2)));
    let intensities: FxHashMap<[u64; 2], f64> = of_corners.chain(of_tips).collect();
    let describe = |pole: &crate::apexes::Pole| {
        let at = (pole.at + model.frame.origin).into();
        let has_intensity = pole.exponent > 0.0 && pole.exponent < 1.0;
        UnboundedStress {
            at,
            exponent: pole.exponent,
            intensity: intensities.get(&bits(at)).copied().filter(|_| has_intensity),
        }
    };
    let severity = |point: &UnboundedStress| match point.intensity {
        Some(intensity) => intensity * (1e-3 * model.frame.size).powf(point.exponent - 1.0),
        None if point.exponent == 0.0 => f64::INFINITY,
        None => 0.0,
    };
    let mut points: Vec<UnboundedStress> = answer.apexes.poles.iter().map(describe).collect();
    points.sort_by(|a, b| severity(b).total_cmp(&severity(a)));
    points
}

impl Quantity for Peaks {
    fn goals(&self) -> Vec<&dyn Goal> {
        vec![&self.goal]
    }

    fn report(&self, body: &Body, answer: &Answer, report: &mut Report) -> Result<()> {
        report.peaks = self.rankings.iter().map(|own| (own.kind.name, own.peaks.clone())).collect();
        report.unbounded = unbounded_stresses(body, answer, report);
        // Refinement would only chase the facets' corners, so it is there that the user must hear of them.
        if let Some(own) = self.rankings.iter().find(|own| own.is_on_facets && own.peaks[0].error.is_some()) {
            report.warnings.push(format!(
                "the peak at {} lies on the straight facets of a meshed curve, whose corners are singular; its error \
                 includes that, so for more digits mesh with curved cells",
                body.model.describe(Point::from(own.peaks[0].at) - body.model.frame.origin)
            ));
        }
        Ok(())
    }
}
