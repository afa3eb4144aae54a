//! From a node of the lattice to the top of the solution itself.
//!
//! Within a subcell it is a trust-region method: a small copy of the reference cell is sampled, a quadratic is fitted,
//! and the copy moves to that quadratic's top. So it follows a narrow ridge, which a lattice only sees as a row of
//! bumps. At a side it goes on in the neighbour.

use super::lattice::{Lattice, NO_RISE};
use super::patch::Patch;
use crate::apexes::Regime;
use crate::reader::{ON_SIDE, side_coordinates};
use pufem_assembly::Sampler;
use pufem_error::Result;
use pufem_mesh::Point;
use pufem_model::{PeakKind, Response};

/// The patch shrinks by this factor when the top lies within it, or when the fit misled.
const SHRINKING: f64 = 0.25;
/// It grows by this factor while the way leads out of it.
const GROWTH: f64 = 1.5;
const LARGEST_PATCH: f64 = 0.5;
/// A patch this small places a maximum to round-off.
const SMALLEST_PATCH: f64 = 1e-5;
const MOST_LOOKS: usize = 100;
/// A gain below this share of the noise is none.
const FLAT: f64 = 1e-2;
/// A climb that still rises after this many subcells is on the endless slope of a singular point.
const MOST_SUBCELLS: usize = 100;
/// Within this share of a lattice step of the boundary only the boundary counts, for the stress is more accurate there.
const SKIN: f64 = 0.05;
/// A climb that ends this near a singular vertex, in the reference cell, was on its slope.
const AT_POLE: f64 = 1e-2;
/// A stress has its limit this near a vertex.
const AT_APEX: f64 = 1e-6;
/// The direction of the highest limit is narrowed down to this share of the subcell's angle.
const FINEST_FAN: f64 = 0.02;
/// A summit this near a side may be the noise on a slope that goes on beyond it.
const NEAR_SIDE: f64 = 0.02;

/// The highest point that a climb found.
#[derive(Clone, Copy)]
pub(super) struct Summit {
    pub subcell: usize,
    pub reference: Point,
    pub height: f64,
    pub response: Response,
}

pub(super) struct Climber<'a> {
    pub lattice: &'a Lattice<'a>,
    pub kind: &'a PeakKind,
    /// By subcell.
    pub noise: &'a [f64],
    pub sampler: Sampler,
}

impl Climber<'_> {
    fn is_in_skin(&self, subcell: usize, at: Point) -> bool {
        let reader = self.lattice.reader;
        let depths =
            || reader.natural_sides(subcell).map(|side| side_coordinates(reader.shape(subcell), side.index(), at).0);
        self.kind.is_stress && (ON_SIDE..SKIN / self.lattice.divisions as f64).contains(&depths().fold(1.0, f64::min))
    }

    /// The top within one subcell; none if the quantity has no value near the start.
    fn within(&mut self, subcell: usize, start: Point) -> Result<Option<Summit>> {
        let (shape, flat) = (self.lattice.reader.shape(subcell), FLAT * self.noise[subcell]);
        let regimes = self.lattice.reader.apexes.regimes(subcell);
        let mut best: Option<Summit> = None;
        let mut center = start;
        let mut size = (2.0 / self.lattice.divisions as f64).min(LARGEST_PATCH);
        for _ in 0..MOST_LOOKS {
            let patch = Patch::around(shape, center, size);
            let mut points = patch.nodes();
            points.push(center);
            let responses = self.lattice.reader.responses(&mut self.sampler, subcell, &points)?.swap_remove(0);
            let heights: Vec<f64> = responses.iter().map(|response| self.kind.height(response)).collect();
            let before = best.map_or(f64::NEG_INFINITY, |best| best.height);
            for (k, (&reference, &height)) in points.iter().zip(&heights).enumerate() {
                if height > best.map_or(f64::NEG_INFINITY, |best| best.height) && !self.is_in_skin(subcell, reference) {
                    best = Some(Summit { subcell, reference, height, response: responses[k] });
                }
            }
            let Some(best) = best else { break };
            let tops =
                patch.tops(&heights).into_iter().filter(|top| top.1 > best.height && !self.is_in_skin(subcell, top.0));
            let (top, promised) = tops.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((best.reference, best.height));
            let is_settled = best.height <= before + flat && promised <= best.height + flat;
            // At a singular vertex the field has features of every size, which no fit foretells.
            let is_trusted = size < 0.1 && (0..shape.corners()).all(|k| regimes[k].is_none() || !patch.touches(k));
            if (is_settled && is_trusted && !patch.confines(best.reference)) || size < SMALLEST_PATCH {
                break;
            }
            let has_gained = best.height > before;
            let is_on_slope = has_gained && (patch.confines(top) || patch.confines(best.reference));
            size = if is_on_slope { (GROWTH * size).min(LARGEST_PATCH) } else { SHRINKING * size };
            center = if has_gained || !patch.confines(best.reference) { top } else { best.reference };
        }
        let Some(mut best) = best else { return Ok(None) };
        for corner in (0..shape.corners()).filter(|&k| self.kind.is_stress && regimes[k] == Some(Regime::Directional)) {
            let limit = self.highest_limit(subcell, corner)?;
            if limit.height > best.height
                && self.heights_towards(&best, corner)?.iter().all(|&own| own > best.height - flat)
            {
                best = limit;
            }
        }
        Ok(Some(best))
    }

    /// The highest of the limits that a stress has at a corner, over the directions from which it is approached.
    fn highest_limit(&mut self, subcell: usize, corner: usize) -> Result<Summit> {
        let shape = self.lattice.reader.shape(subcell);
        let [first, last] = [shape.next(corner), shape.previous(corner)].map(|other| shape.corner(other));
        let (mut from, mut to) = (0.0, 1.0);
        loop {
            let shares: [f64; 9] = std::array::from_fn(|k| from + (to - from) * k as f64 / 8.0);
            let points = shares.map(|share| shape.corner(corner).lerp(&first.lerp(&last, share), AT_APEX));
            let responses = self.lattice.reader.responses(&mut self.sampler, subcell, &points)?.swap_remove(0);
            let height = |k: usize| self.kind.height(&responses[k]);
            let k = (1..9).fold(0, |best, k| if height(k) > height(best) { k } else { best });
            if to - from < FINEST_FAN {
                return Ok(Summit { subcell, reference: points[k], height: height(k), response: responses[k] });
            }
            (from, to) = (shares[k.max(1) - 1], shares[k.min(7) + 1]);
        }
    }

    /// The heights on the straight way from a point to a corner of its subcell.
    fn heights_towards(&mut self, from: &Summit, corner: usize) -> Result<Vec<f64>> {
        let apex = self.lattice.reader.shape(from.subcell).corner(corner);
        let way = [0.9, 0.7, 0.5, 0.25, 0.1, AT_POLE].map(|share| apex.lerp(&from.reference, share));
        let responses = self.lattice.reader.responses(&mut self.sampler, from.subcell, &way)?.swap_remove(0);
        Ok(responses.iter().map(|response| self.kind.height(response)).collect())
    }

    /// Whether a point is at a singular vertex of its subcell, or the straight way there never descends.
    fn is_at_pole(&mut self, summit: &Summit) -> Result<bool> {
        let reader = self.lattice.reader;
        for (corner, regime) in reader.apexes.regimes(summit.subcell).into_iter().enumerate() {
            if regime == Some(Regime::Unresolved)
                && (self.kind.is_stress || reader.apexes.is_concentrated(summit.subcell))
            {
                return Ok(true);
            }
            if regime == Some(Regime::Unbounded) && self.kind.is_stress {
                let apex = reader.shape(summit.subcell).corner(corner);
                let on_way = self.heights_towards(summit, corner)?;
                let floor = summit.height + NO_RISE * summit.height.abs();
                let rises = on_way.iter().all(|&own| own > summit.height) && on_way.iter().any(|&own| own > floor);
                if rises || (apex - summit.reference).amax() < AT_POLE {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// The nearest points of the other subcells that hold a summit or nearly do, as far as the quantity is continuous.
    fn elsewhere(&self, summit: &Summit) -> Vec<(usize, Point)> {
        let reader = self.lattice.reader;
        let mut places = vec![(summit.subcell, summit.reference)];
        let mut next = 0;
        while let Some(&(subcell, at)) = places.get(next) {
            for side in reader.mesh.sides_of(subcell) {
                let (depth, along) = side_coordinates(reader.shape(subcell), side.index(), at);
                let twin =
                    self.lattice.across(side, self.kind).filter(|twin| places.iter().all(|own| own.0 != twin.cell()));
                if let (Some(twin), true) = (twin, depth <= NEAR_SIDE) {
                    places.push((
                        twin.cell(),
                        reader.shape(twin.cell()).on_side(twin.index(), 1.0 - along.clamp(0.0, 1.0)),
                    ));
                }
            }
            next += 1;
        }
        places.split_off(1)
    }

    /// The highest top of the subcells around a summit, if that is a step up. One that knows the traction at a vertex
    /// of the boundary takes over from one that does not.
    fn step(&mut self, from: &Summit) -> Result<Option<Summit>> {
        let lattice = self.lattice;
        let is_second_hand = |own: &Summit| self.kind.is_stress && lattice.is_second_hand(own.subcell, own.reference);
        let mut least =
            if is_second_hand(from) { f64::NEG_INFINITY } else { from.height + FLAT * self.noise[from.subcell] };
        let mut best = None;
        for (subcell, start) in self.elsewhere(from) {
            let top = self.within(subcell, start)?;
            let is_second_hand =
                |own: &Summit| self.kind.is_stress && lattice.is_second_hand(own.subcell, own.reference);
            if let Some(top) = top.filter(|top| top.height > least && !is_second_hand(top)) {
                least = top.height;
                best = Some(top);
            }
        }
        Ok(best)
    }

    /// The local maximum above a node; none if the way up leads to a singular point.
    pub fn climb(&mut self, node: usize) -> Result<Option<Summit>> {
        let (subcell, reference) = self.lattice.place(node);
        let Some(mut summit) = self.within(subcell, reference)? else { return Ok(None) };
        for _ in 0..MOST_SUBCELLS {
            if self.is_at_pole(&summit)? {
                // A flat field may lean towards a singular point that has no intensity.
                let response = self.lattice.reader.responses(&mut self.sampler, subcell, &[reference])?[0][0];
                let start = Summit { subcell, reference, height: self.kind.height(&response), response };
                let is_flat = summit.height - start.height <= NO_RISE * start.height.abs();
                return Ok((is_flat && !self.is_at_pole(&start)?).then_some(start));
            }
            match self.step(&summit)? {
                Some(higher) => summit = higher,
                None => return Ok(Some(summit)),
            }
        }
        // On a long ridge of a body without singular points, the best so far is within the noise of the top.
        Ok(self.lattice.reader.apexes.poles.is_empty().then_some(summit))
    }
}
