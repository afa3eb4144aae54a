//! What to change after a solve that missed its tolerance: the order, and the size of the cells where the error is.

use crate::body::{Body, Source};
use crate::estimate::{Estimate, ORDER_GAP};
use crate::stage::{Focus, SMALLEST_CELL, Stage};
use crate::unbounded::Unbounded;
use pufem_mesh::{MAX_ORDER, Mesh};
use std::sync::Arc;

/// The first order and the mesh's own stay within this many unknowns if they can.
const COMFORTABLE: f64 = 150_000.0;
/// What one more order is expected to gain on a smooth solution.
const GAIN_PER_ORDER: f64 = 8.0;

fn unknowns(body: &Body, mesh: &Mesh, order: usize) -> f64 {
    (mesh.triangle_count() * order * order * body.model.components()) as f64 / 2.0
}

/// The order that usually reaches a tolerance on a coarse mesh; less on a fine one.
pub(crate) fn first_order(body: &Body, tolerance: f64) -> usize {
    let wanted = body.model.problem.discretization.order.unwrap_or_else(|| {
        let usual = ((2.8 - 0.7 * tolerance.log10()).round() as usize).min(MAX_ORDER);
        (1..=usual).rev().find(|&order| unknowns(body, &body.mesh, order) <= COMFORTABLE / 5.0).unwrap_or(1)
    });
    wanted.max(ORDER_GAP + 1).max(body.order)
}

/// The level above which indicators must be reduced, so that their sum falls to `goal`.
fn threshold(indicators: &[f64], goal: f64) -> f64 {
    let mut sorted = indicators.to_vec();
    sorted.sort_by(f64::total_cmp);
    let mut left = goal;
    for (k, indicator) in sorted.iter().enumerate() {
        let share = left / (sorted.len() - k) as f64;
        if *indicator > share {
            return share;
        }
        left -= indicator;
    }
    f64::INFINITY
}

/// What a solve achieved.
pub(crate) struct Attempt<'a> {
    pub body: &'a Body,
    pub stage: &'a Stage,
    pub estimate: &'a Estimate,
    pub unbounded: &'a Unbounded,
    pub tolerance: f64,
    /// The number of earlier solves. Each shows that the solution is rougher than was hoped.
    pub setbacks: usize,
}

impl Attempt<'_> {
    /// For each piece, the factor by which its indicator must fall.
    fn surpluses(&self) -> Vec<f64> {
        let (estimate, mesh) = (self.estimate, self.stage.space.domain().pieces());
        let mut surpluses = vec![0.0; estimate.indicators.len()];
        let mut demand = |pieces: Vec<usize>, error: f64| {
            let indicators: Vec<f64> = pieces.iter().map(|&piece| estimate.indicators[piece]).collect();
            // Aim no further than can be foreseen.
            let goal = indicators.iter().sum::<f64>() / (3.0 * error / self.tolerance).min(1e5);
            let level = threshold(&indicators, goal.max(estimate.noise * pieces.len() as f64 / surpluses.len() as f64));
            pieces
                .into_iter()
                .zip(indicators)
                .for_each(|(piece, e)| surpluses[piece] = (e / level).max(surpluses[piece]));
        };
        let all = || 0..estimate.indicators.len();
        if estimate.global > self.tolerance {
            demand(all().collect(), estimate.global);
        }
        // An intensity feels the error near its corner most, however small a share of the energy that is.
        for (site, &error) in self.stage.sites.iter().zip(&estimate.sites).filter(|site| *site.1 > self.tolerance) {
            demand(
                all().filter(|&piece| mesh.geometry(piece).distance(site.corner.at) < site.clearance).collect(),
                error,
            );
        }
        surpluses
    }

    /// The mesh and the order of the next solve, with no more than about `max_unknowns`.
    pub fn next(&self, max_unknowns: usize) -> (Arc<Mesh>, usize) {
        let Self { body, stage, estimate, tolerance, .. } = *self;
        let domain = stage.space.domain();
        let (excess, surplus) = (estimate.global / tolerance, self.surpluses());

        let widespread = 4 * surplus.iter().filter(|&&surplus| surplus > 1.0).count() > surplus.len();
        let affordable =
            |order| unknowns(body, &stage.mesh, order) <= if widespread { max_unknowns as f64 } else { COMFORTABLE };
        let steps = if estimate.total > 3.0 * tolerance { 2 } else { 1 };
        let keeps_mesh = body.source != Source::Triangulated;
        let order = (stage.order..=MAX_ORDER.min(stage.order + steps)).rev().find(|&order| affordable(order));
        let order = order.filter(|_| widespread || keeps_mesh || excess <= 1.0).unwrap_or(stage.order);
        let gain = GAIN_PER_ORDER.powi((order - stage.order) as i32);
        // A mesh that the user chose is split only when the order can rise no more, or a corner has no enrichment.
        let patient = keeps_mesh && order > stage.order;

        let diameter = |piece: usize| domain.host_geometry(piece).diameter();
        let rate = (2.0 * (order - ORDER_GAP) as f64 / (1.0 + 0.3 * self.setbacks as f64)).max(2.0);
        let shrink = |surplus: f64, rate: f64, most: f64| surplus.powf(-1.0 / rate).clamp(most, 0.9);
        let mut sizes = vec![f64::INFINITY; stage.mesh.cells().len()];
        for (piece, &surplus) in surplus.iter().enumerate().filter(|(_, surplus)| !patient && **surplus > gain) {
            let size = &mut sizes[domain.host(piece)];
            *size = size.min(diameter(piece) * shrink(surplus / gain, rate, 0.45));
        }
        let mut foci: Vec<Focus> =
            estimate.unseen.iter().filter(|(piece, _)| surplus[*piece] > 1.0).map(|u| u.1).collect();
        for (site, &error) in stage.sites.iter().zip(&estimate.sites) {
            let worst = site.corner.fan.iter().map(|side| surplus[side.cell()]).fold(0.0, f64::max);
            let (at, size) = (site.corner.at, site.cell_size(domain));
            if site.reach.is_none() && site.exponent() < 2.0 && worst > 1.0 {
                foci.push(Focus { at, within: 0.0, size: size * shrink(worst, 2.0 * site.exponent(), 1e-3) });
            } else if !patient && (worst > gain || (error > tolerance && self.setbacks >= 2)) {
                // Curved faces and convection leave a term one power above the first.
                let surplus = (worst / gain).max(error / tolerance);
                let smooth = self.setbacks == 0 && !site.has_shadows(&body.model, domain.pieces());
                let rate = if smooth { rate } else { 2.0 * site.exponent().min(1.0) + 2.0 };
                foci.push(Focus { at, within: 0.0, size: size * shrink(surplus, rate, 0.05) });
            }
        }
        for &(error, piece) in
            estimate.probes.iter().filter(|(error, _)| !patient && *error > 0.5 * tolerance * gain.sqrt())
        {
            let size = diameter(piece) * shrink(3.0 * error / (tolerance * gain.sqrt()), 0.5 * rate, 0.3);
            let corners = domain.pieces().geometry(piece).corners().to_vec();
            let probes = body.model.problem.probes.iter().map(|&at| pufem_mesh::Point::from(at));
            let here = probes.filter(|at| (at - corners[0]).norm() <= 1.5 * diameter(piece));
            foci.extend(here.map(|at| Focus { at, within: 0.7, size }));
        }
        for &at in &self.unbounded.points {
            let size = (Unbounded::cell_size(stage, at) / 8.0).min(0.9 * tolerance.sqrt() * body.model.size);
            foci.push(Focus { at, within: 0.0, size });
        }
        let smallest = SMALLEST_CELL * body.model.size;
        let per_cell = unknowns(body, &stage.mesh, order) / stage.mesh.cells().len() as f64;
        let mesh = stage.mesh.refined((1.2 * max_unknowns as f64 / per_cell) as usize, |parent, cell| {
            let size = cell.diameter();
            size > smallest && (size > sizes[parent] || foci.iter().any(|focus| focus.splits(cell)))
        });
        (Arc::new(mesh), order)
    }
}
