//! From a node of the lattice to the top of the solution itself.

use super::lattice::{Lattice, NO_RISE};
use crate::apexes::Regime;
use crate::reader::{ON_SIDE, clamped, side_coordinates};
use pufem_assembly::Sampler;
use pufem_error::Result;
use pufem_mesh::Point;
use pufem_model::{PeakKind, Response};

/// The search looks at a grid of 4 by 4 points, and then shrinks it by this factor around the best.
const SHRINKING: f64 = 0.4;
/// So many looks place a maximum to 1e-7 of a subcell, unless it has to walk there first.
const MOST_LOOKS: usize = 24;
/// It ends when the grid's heights differ by less than this share of their noise.
const FLAT: f64 = 1e-2;
/// A climb passes through at most this many subcells.
const MOST_SUBCELLS: usize = 24;
/// A point within this share of a lattice step of the boundary is moved onto it, where the stress is more accurate.
const SKIN: f64 = 0.05;
/// A climb that ends this near a singular vertex, in the reference cell, was on its slope.
const AT_POLE: f64 = 1e-2;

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
    fn admissible(&self, subcell: usize, at: Point) -> Point {
        let shape = self.lattice.reader.shape(subcell);
        let mut at = clamped(shape, at);
        for side in self.lattice.reader.natural_sides(subcell).filter(|_| self.kind.is_stress) {
            let (depth, along) = side_coordinates(shape, side.index(), at);
            if depth < SKIN / self.lattice.divisions as f64 {
                at = shape.on_side(side.index(), along.clamp(0.0, 1.0));
            }
        }
        at
    }

    /// The top within one subcell; none if the quantity has no value near the start.
    fn within(&mut self, subcell: usize, start: Point) -> Result<Option<Summit>> {
        let mut best: Option<Summit> = None;
        let mut reach = 1.0 / self.lattice.divisions as f64;
        for _ in 0..MOST_LOOKS {
            let center = best.map_or(start, |best| best.reference);
            let offset = |k: usize| Point::new((k % 4) as f64, (k / 4) as f64).add_scalar(-1.5) * (reach / 1.5);
            let mut points: Vec<Point> = (0..16).map(|k| self.admissible(subcell, center + offset(k))).collect();
            points.extend(best.is_none().then_some(start));
            let responses = self.lattice.reader.responses(&mut self.sampler, subcell, &points)?.swap_remove(0);
            let mut lowest = f64::INFINITY;
            for (reference, response) in points.into_iter().zip(responses) {
                let height = self.kind.height(&response);
                lowest = lowest.min(height);
                if height > best.map_or(f64::NEG_INFINITY, |best| best.height) {
                    best = Some(Summit { subcell, reference, height, response });
                }
            }
            let Some(best) = best.filter(|best| best.height - lowest > FLAT * self.noise[subcell]) else { break };
            // At the grid's rim the top may lie further on, so the grid moves without shrinking.
            if (best.reference - center).amax() < 0.99 * reach {
                reach *= SHRINKING;
            }
        }
        Ok(best)
    }

    fn is_at_pole(&self, summit: &Summit) -> bool {
        let reader = self.lattice.reader;
        let shape = reader.shape(summit.subcell);
        let is_near = |corner: usize| (shape.corner(corner) - summit.reference).amax() < AT_POLE;
        reader.apexes.regimes(summit.subcell).iter().enumerate().any(|(corner, regime)| match regime {
            Some(Regime::Unbounded) => self.kind.is_stress && is_near(corner),
            Some(Regime::Unresolved) => self.kind.is_stress || reader.apexes.is_concentrated(summit.subcell),
            _ => false,
        })
    }

    /// The local maximum above a node; none if the way up leads to a singular point.
    pub fn climb(&mut self, node: usize) -> Result<Option<Summit>> {
        let (lattice, mesh) = (self.lattice, self.lattice.reader.mesh);
        let mut pending = vec![lattice.place(node)];
        let mut visited = Vec::new();
        let mut best: Option<Summit> = None;
        while let Some((subcell, start)) = pending.pop().filter(|_| visited.len() < MOST_SUBCELLS) {
            if visited.contains(&subcell) {
                continue;
            }
            visited.push(subcell);
            let Some(top) = self.within(subcell, start)? else { continue };
            let is_flat = best.is_some_and(|best| (top.height - best.height).abs() <= FLAT * self.noise[subcell]);
            if !(self.kind.is_stress && lattice.is_second_hand(subcell, top.reference))
                && best.is_none_or(|best| top.height > best.height)
            {
                best = Some(top);
            }
            let is_at_start = (top.reference - start).amax() <= ON_SIDE;
            for side in mesh.sides_of(subcell).filter(|_| is_at_start || !is_flat) {
                let (depth, along) = side_coordinates(lattice.reader.shape(subcell), side.index(), top.reference);
                if let Some(twin) = lattice.across(side, self.kind).filter(|_| depth <= ON_SIDE) {
                    pending.push((twin.cell(), lattice.reader.shape(twin.cell()).on_side(twin.index(), 1.0 - along)));
                }
            }
        }
        let Some(summit) = best.filter(|summit| self.is_at_pole(summit)) else { return Ok(best) };
        // A flat field may lean towards a singular point that has no intensity.
        let (subcell, reference) = lattice.place(node);
        let response = lattice.reader.responses(&mut self.sampler, subcell, &[reference])?[0][0];
        let start = Summit { subcell, reference, height: self.kind.height(&response), response };
        Ok((summit.height - start.height <= NO_RISE * start.height.abs() && !self.is_at_pole(&start)).then_some(start))
    }
}
