//! A singular point of a mesh.

use crate::bend::Bend;
use pufem_mesh::{Point, Side};
use pufem_wedge::Wedge;
use std::f64::consts::TAU;

/// A vertex of the subcells, and the body around it.
#[derive(Clone, Debug)]
pub struct Corner {
    /// The apex.
    pub at: Point,
    /// The sides that leave the apex, anticlockwise from the first face.
    pub fan: Vec<Side>,
    /// The angles, materials and conditions.
    pub wedge: Wedge,
    /// The region of each sector.
    pub regions: Vec<u32>,
    /// The curvature of each ray that bounds a sector, where the functions must follow it: on held faces and
    /// interfaces. None if one of those is a curve that they cannot follow.
    pub curvatures: Option<Vec<f64>>,
}

impl Corner {
    /// The angle through the material, in radians.
    pub fn opening(&self) -> f64 {
        self.wedge.sectors.last().map_or(0.0, |sector| sector.end)
    }

    pub(crate) fn limits(&self, sector: usize) -> [f64; 2] {
        [sector.checked_sub(1).map_or(0.0, |before| self.wedge.sectors[before].end), self.wedge.sectors[sector].end]
    }

    pub(crate) fn bend(&self, sector: usize) -> Bend {
        let curvatures = self.curvatures.as_ref().map_or([0.0; 2], |all| [all[sector], all[sector + 1]]);
        Bend { limits: self.limits(sector), curvatures }
    }

    /// The distance within which its functions can follow its curved rays.
    pub fn range(&self) -> f64 {
        (0..self.regions.len()).map(|sector| self.bend(sector).range()).fold(f64::INFINITY, f64::min)
    }

    /// The sector of a subcell of this region at this angle. Beside a curved interface the region decides.
    pub(crate) fn sector(&self, region: u32, angle: f64) -> usize {
        let gap = |sector: &usize| {
            let [low, high] = self.limits(*sector);
            let turns: &[f64] = if self.wedge.faces.is_none() { &[-TAU, 0.0, TAU] } else { &[0.0] };
            let gap = turns.iter().map(|turn| (low - angle - turn).max(angle + turn - high)).fold(TAU, f64::min);
            gap.max(0.0) + if self.regions[*sector] == region { 0.0 } else { 0.5 }
        };
        (0..self.regions.len()).min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or(0)
    }
}
