//! The error of a solve, from its difference to the solve two orders lower in the same space.
//!
//! Where convergence is exponential that difference is far above the error, so the estimate is safe. At a singular
//! corner without enrichment it is algebraic, and the difference is scaled up by what the rate leaves out.

use crate::corners::{Site, intensities};
use crate::piecewise::{Misfit, break_errors};
use crate::stage::{Focus, Stage};
use crate::unbounded::Unbounded;
use crate::{Result, probes};
use pufem_assembly::{Coarse, Field, Model, Quadrature, Sampler, Solved};
use pufem_input::Condition;
use pufem_mesh::{Point, Side};
use rayon::prelude::*;

/// How many orders the coarse solve is below the fine one.
pub(crate) const ORDER_GAP: usize = 2;

/// Relative errors, and where they come from.
pub(crate) struct Estimate {
    /// Of everything that the tolerance covers.
    pub total: f64,
    /// Of what depends on the whole body, and so falls with `indicators`.
    pub global: f64,
    /// The least that round-off allows.
    pub floor: f64,
    /// That floor as an energy: indicators below it mean nothing.
    pub noise: f64,
    /// For each piece, its share of the error in the energy.
    pub indicators: Vec<f64>,
    /// The pieces whose error comes from a branch of the data that their rule misses, and how to find it.
    pub unseen: Vec<(usize, Focus)>,
    /// Breaks in the data make most of the estimate, which falls by fits and starts while the cells close in on them.
    pub is_searching: bool,
    /// For each probe, the error that arises in its own piece, and that piece.
    pub probes: Vec<(f64, usize)>,
    /// For each site, the error of its covered intensities.
    pub sites: Vec<f64>,
    /// For each site, its intensities, if they were needed.
    pub intensities: Vec<Option<Vec<f64>>>,
}

/// The field at a piece's corners, the middles of its sides, its centre and the given points.
fn spread(model: &Model, stage: &Stage, piece: usize, more: &[Point], fields: &[&Field]) -> Vec<Vec<Point>> {
    let shape = stage.space.domain().pieces().cells()[piece].shape();
    let around = (0..shape.corners()).flat_map(|side| [0.0, 0.4].map(|t| shape.on_side(side, t)));
    let mut sampler = Sampler::default();
    sampler.at(&stage.space, piece, &around.chain([shape.center()]).chain(more.iter().copied()).collect::<Vec<_>>());
    fields.iter().map(|field| field.states(model, &stage.space, &sampler).iter().map(|s| s.value).collect()).collect()
}

/// For each piece, how far the integral of its loads moves under a finer rule. Both solves share one rule, so their
/// difference cannot show this.
fn load_errors(model: &Model, stage: &Stage, quadrature: &Quadrature) -> Result<Vec<f64>> {
    let (domain, mesh) = (stage.space.domain(), stage.space.domain().pieces());
    let varies = |condition: &Condition| match condition {
        Condition::Flux(load) | Condition::Pressure(load) => load.constant().is_none(),
        Condition::Traction(loads) => loads.iter().any(|load| load.constant().is_none()),
        Condition::Convection { h, ambient } => h.constant().and(ambient.constant()).is_none(),
        Condition::Value(_) | Condition::Normal(_) => false,
    };
    let error = |sampler: &mut Sampler, piece: usize| -> pufem_assembly::Result<f64> {
        let mut total = |side: Option<(Side, &Condition)>, extra_degree: usize| {
            let (rules, demands) = (Quadrature { extra_degree, ..quadrature.clone() }, stage.space.demands(piece));
            match side {
                Some((side, _)) => rules.side(domain, side, &demands, &mut sampler.points),
                None => rules.piece(domain, piece, &demands, &mut sampler.points),
            }
            let loads = sampler.data(model, |i, at| match side {
                Some((_, condition)) => Ok(model.load(condition, at, sampler.points.normals[i])?.0),
                None => model.source(at),
            })?;
            pufem_assembly::Result::Ok(
                loads.iter().zip(&sampler.points.weights).map(|(load, w)| load * *w).sum::<Point>(),
            )
        };
        let mut error =
            if model.source_varies() { (total(None, Quadrature::FOR_DATA)? - total(None, 11)?).norm() } else { 0.0 };
        for side in mesh.sides_of(piece).filter(|&side| mesh.across(side).is_none()) {
            if let Some(condition) = model.condition(mesh, side).filter(varies) {
                error += (total(Some((side, &condition)), 0)? - total(Some((side, &condition)), 7)?).norm();
            }
        }
        Ok(error)
    };
    let errors: Vec<_> = (0..domain.piece_count()).into_par_iter().map_init(Sampler::default, error).collect();
    Ok(errors.into_iter().collect::<pufem_assembly::Result<_>>()?)
}

/// The share of the product of a site's two lowest modes that lies within 1e-100 of its apex, where no rule has points.
fn lost_at_apex(site: &Site) -> f64 {
    let mut exponents = site.expansion.modes().iter().map(|mode| mode.exponent);
    let first = exponents.next().filter(|_| site.reach.is_some());
    first
        .and_then(|first| Some(first.re + exponents.find(|&other| other != first)?.re))
        .map_or(0.0, |sum| 1e-100_f64.powf(sum))
}

/// The sites whose intensities the tolerance covers: the tips, and the sharpest corners.
fn covered(model: &Model, sites: &[Site]) -> [Vec<usize>; 2] {
    let (tips, corners): (Vec<usize>, Vec<usize>) =
        (0..sites.len()).filter(|&k| !sites[k].in_band).partition(|&k| sites[k].is_tip(model));
    let sharpest = sites.iter().map(Site::exponent).fold(1.0, f64::min);
    [tips, corners.into_iter().filter(|&k| sites[k].is_singular() && sites[k].exponent() <= sharpest + 1e-6).collect()]
}

impl Estimate {
    pub fn new(
        model: &Model,
        stage: &Stage,
        solved: &Solved,
        coarse: &Coarse,
        quadrature: &Quadrature,
        unbounded: &Unbounded,
    ) -> Result<Self> {
        let (domain, mesh, fields) =
            (stage.space.domain(), stage.space.domain().pieces(), [&solved.field, &coarse.field]);
        let pieces = 0..domain.piece_count();
        let stride = domain.piece_count().div_ceil(if model.problem.probes.is_empty() { 8 } else { 500 });
        let peak =
            |piece| spread(model, stage, piece, &[], &fields[..1])[0].iter().fold(0.0, |peak, u| u.norm().max(peak));
        let mut largest = pieces.clone().into_par_iter().step_by(stride).map(peak).reduce(|| 0.0, f64::max);

        let mut indicators = coarse.differences.clone();
        for piece in pieces.filter(|&p| mesh.geometry(p).corners().iter().any(|at| unbounded.points.contains(at))) {
            indicators[piece] = 0.0;
        }
        let plain: f64 = indicators.iter().sum();
        // The energy error of r^lambda at a vertex falls like p^(-4 lambda).
        let ratio = stage.order as f64 / (stage.order - ORDER_GAP) as f64;
        for site in stage.sites.iter().filter(|site| site.reach.is_none()) {
            let tail = (1.0 / (ratio.powf(4.0 * site.exponent()) - 1.0)).max(1.0);
            site.corner.fan.iter().for_each(|side| indicators[side.cell()] *= tail);
        }
        let safety = if plain > 0.0 { indicators.iter().sum::<f64>() / plain } else { 1.0 };
        let loads = load_errors(model, stage, quadrature)?;
        indicators.iter_mut().zip(&loads).for_each(|(indicator, load)| *indicator += load * largest);
        let (mut in_doubt, mut unseen) = (0.0, Vec::new());
        for (Misfit { piece, at, unseen: size, .. }, energy) in
            break_errors(model, &stage.space, &solved.field, quadrature, largest)?
        {
            let size = size.filter(|_| energy > indicators[piece]);
            unseen.extend(size.map(|size| (piece, Focus { at, within: 0.0, size: 2.0 * size })));
            indicators[piece] += energy;
            in_doubt += energy;
        }

        // A rigid motion has no energy to be relative to.
        let stiffness = model.typical_stiffness(mesh)?;
        let scale = solved.energy.abs().max(in_doubt);
        let is_rigid = scale <= 1e-22 * stiffness * largest * largest;
        let relative = |energy: f64| if is_rigid { 0.0 } else { energy / scale };
        let floor = relative(4.0 * solved.round_off + solved.unsettled)
            + 4e-15
            + stage.sites.iter().map(lost_at_apex).sum::<f64>();
        let mut global = relative(loads.iter().sum::<f64>() * largest + in_doubt);
        if unbounded.points.is_empty() {
            global = relative(indicators.iter().sum::<f64>().max(safety * (solved.energy - coarse.energy).abs()));
        }

        let mut estimate = Self {
            total: 0.0,
            global,
            floor,
            noise: floor * solved.energy.abs(),
            indicators,
            unseen,
            is_searching: relative(in_doubt) > (0.5 * global).clamp(1e-6, 0.1),
            probes: Vec::new(),
            sites: vec![0.0; stage.sites.len()],
            intensities: vec![None; stage.sites.len()],
        };
        for (found, &at) in probes::locate(model, stage)?.iter().zip(&model.problem.probes) {
            if unbounded.values
                || unbounded.points.iter().any(|p| (p - Point::from(at)).norm() <= Model::TYPED * model.size)
            {
                continue;
            }
            // One point could be right by chance, so its whole piece is looked at.
            let values = spread(model, stage, found[0].cell, &[found[0].reference], &fields);
            largest = values[0].iter().fold(largest.max(f64::MIN_POSITIVE), |peak, u| u.norm().max(peak));
            let differences: Vec<Point> =
                values[0].iter().zip(&values[1]).map(|(fine, coarse)| (fine - coarse) / largest).collect();
            let mean = differences.iter().sum::<Point>() / differences.len() as f64;
            let local = differences.iter().fold(0.0, |peak, d| (d - mean).norm().max(peak));
            estimate.probes.push((local, found[0].cell));
            estimate.global = estimate.global.max(safety * (mean.norm() - local));
            estimate.total = estimate.total.max(differences[differences.len() - 1].norm());
        }
        for group in covered(model, &stage.sites).iter().filter(|_| !is_rigid) {
            estimate.add_intensities(model, stage, solved, coarse, group, quadrature.tolerance)?;
        }
        estimate.sites.iter_mut().for_each(|error| *error *= safety);
        estimate.global = estimate.sites.iter().copied().fold(estimate.global, f64::max);
        // What the cells at a point of infinite energy get wrong reaches the rest of the body as their size squared.
        let blurred = unbounded.points.iter().map(|&at| (Unbounded::cell_size(stage, at) / model.size).powi(2));
        let locals = estimate.probes.iter().map(|probe| probe.0).chain(blurred);
        estimate.total = locals.chain([estimate.global, estimate.floor]).fold(estimate.total, f64::max);
        Ok(estimate)
    }

    /// Measures the leading intensities of a group of sites against the largest among them.
    fn add_intensities(
        &mut self,
        model: &Model,
        stage: &Stage,
        solved: &Solved,
        coarse: &Coarse,
        group: &[usize],
        tolerance: f64,
    ) -> Result<()> {
        let (mut largest, mut typical) = (0.0_f64, 0.0_f64);
        for &k in group {
            let site = &stage.sites[k];
            let Some(both) = intensities(model, &stage.space, site, &[&solved.field, &coarse.field], tolerance)? else {
                self.sites[k] = f64::INFINITY;
                continue;
            };
            let (modes, lambda) = (site.expansion.modes(), site.exponent());
            let leading = |j: &usize| (modes[*j].exponent.re - lambda).abs() < 1e-6;
            let norm = |term: &dyn Fn(usize) -> f64| (0..both[0].len()).filter(leading).map(term).fold(0.0, f64::hypot);
            self.sites[k] = norm(&|j| both[0][j] - both[1][j]);
            if site.is_tip(model) {
                self.sites[k] = self.sites[k].max((both[0][2] - both[1][2]).abs() * site.clearance.sqrt());
            }
            largest = largest.max(norm(&|j| both[0][j]));
            let stiffness = model.law(site.corner.regions[0], site.corner.at)?.stiffness();
            let mean_square = solved.energy.abs() * if model.components() == 1 { 1.0 / stiffness } else { stiffness };
            typical = typical.max(mean_square.sqrt() / model.size * site.clearance.powf(1.0 - lambda));
            self.intensities[k] = both.into_iter().next();
        }
        // An intensity that cannot be told from zero, as by symmetry, is measured against the mean stress instead.
        let spread = group.iter().map(|&k| self.sites[k]).filter(|error| error.is_finite()).fold(0.0, f64::max);
        let scale = if largest <= 3.0 * spread + 1e-9 * typical { typical.max(largest) } else { largest };
        group.iter().for_each(|&k| self.sites[k] = (self.sites[k] / scale.max(f64::MIN_POSITIVE)).min(1.0));
        Ok(())
    }
}
