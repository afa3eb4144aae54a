//! From a node of the lattice to the top of the solution itself.
//!
//! Within a subcell it is a trust-region method: a small copy of the reference cell is sampled, a quadratic is fitted,
//! and the copy moves to that quadratic's top. So it follows a narrow ridge, which a lattice only sees as a row of
//! bumps. At a side it goes on in the neighbour.

use super::lattice::{Lattice, NO_RISE};
use crate::apexes::Regime;
use crate::reader::{ON_SIDE, side_coordinates};
use pufem_assembly::Sampler;
use pufem_error::Result;
use pufem_mesh::{Matrix, Point, Shape};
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

/// The highest point that a climb found.
#[derive(Clone, Copy)]
pub(super) struct Summit {
    pub subcell: usize,
    pub reference: Point,
    pub height: f64,
    pub response: Response,
}

/// A copy of the reference cell within it.
struct Patch {
    shape: Shape,
    origin: Point,
    size: f64,
}

impl Patch {
    /// As nearly centred on a point as the cell allows.
    fn around(shape: Shape, at: Point, size: f64) -> Self {
        let origin = match shape {
            Shape::Quad => at.map(|coordinate| (coordinate - size / 2.0).clamp(0.0, 1.0 - size)),
            Shape::Triangle => {
                let floors = at.push(1.0 - at.sum()).map(|share| (share - size / 3.0).max(0.0));
                floors.xy() * ((1.0 - size) / floors.sum())
            }
        };
        Self { shape, origin, size }
    }

    /// Each corner followed by the middle of the side that starts there, and last the centre.
    fn nodes(&self) -> Vec<Point> {
        let rim = (0..self.shape.corners()).flat_map(|side| [0.0, 0.5].map(|t| self.shape.on_side(side, t)));
        rim.chain([self.shape.center()]).map(|node| self.origin + node * self.size).collect()
    }

    /// The tops of the quadratic through the heights at the nodes, along each side and within, with their heights.
    fn tops(&self, heights: &[f64]) -> Vec<(Point, f64)> {
        let (shape, h) = (self.shape, heights);
        let along = |side: usize| {
            let [a, m, b] = [2 * side, 2 * side + 1, 2 * shape.next(side)].map(|node| h[node]);
            let (slope, curvature) = (4.0 * m - 3.0 * a - b, 4.0 * (a - 2.0 * m + b));
            let t = if curvature < 0.0 { (-slope / curvature).clamp(0.0, 1.0) } else { f64::from(b > a) };
            (shape.on_side(side, t), a + t * (slope + t * curvature / 2.0))
        };
        let mut tops: Vec<(Point, f64)> = (0..shape.corners()).map(along).collect();
        // The height, the gradient and the second derivatives xx, yy and xy at one node.
        let (at, height, gradient, second) = match shape {
            Shape::Triangle => {
                let gradient = Point::new(4.0 * h[1] - 3.0 * h[0] - h[2], 4.0 * h[5] - 3.0 * h[0] - h[4]);
                let second = [h[0] - 2.0 * h[1] + h[2], h[0] - 2.0 * h[5] + h[4], h[0] - h[1] + h[3] - h[5]];
                (Point::zeros(), h[0], gradient, second)
            }
            Shape::Quad => {
                let second = [h[7] - 2.0 * h[8] + h[3], h[1] - 2.0 * h[8] + h[5], (h[0] - h[2] + h[4] - h[6]) / 4.0];
                (shape.center(), h[8], Point::new(h[3] - h[7], h[5] - h[1]), second)
            }
        };
        let hessian = Matrix::new(second[0], second[2], second[2], second[1]) * 4.0;
        if let Some(inverse) = hessian.try_inverse().filter(|_| hessian.m11 < 0.0 && hessian.determinant() > 0.0) {
            let step = -(inverse * gradient);
            tops.extend(shape.contains(at + step).then(|| (at + step, height + gradient.dot(&step) / 2.0)));
        }
        tops.into_iter().map(|(top, height)| (self.origin + top * self.size, height)).collect()
    }

    /// Whether a point is on a side of the patch that is not on a side of the cell, so that the top may lie beyond.
    fn confines(&self, at: Point) -> bool {
        let depth = |side: usize, at: Point| side_coordinates(self.shape, side, at).0;
        (0..self.shape.corners())
            .any(|side| depth(side, (at - self.origin) / self.size) < 1e-6 && depth(side, at) > ON_SIDE)
    }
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
            if (is_settled && size < 0.1 && !patch.confines(best.reference)) || size < SMALLEST_PATCH {
                break;
            }
            let has_gained = best.height > before;
            let is_on_slope = has_gained && (patch.confines(top) || patch.confines(best.reference));
            size = if is_on_slope { (GROWTH * size).min(LARGEST_PATCH) } else { SHRINKING * size };
            center = if has_gained || !patch.confines(best.reference) { top } else { best.reference };
        }
        Ok(best)
    }

    /// Whether a point is at a singular vertex of its subcell, or the straight way there never descends.
    fn is_at_pole(&mut self, summit: &Summit) -> Result<bool> {
        let reader = self.lattice.reader;
        for (corner, regime) in reader.apexes.regimes(summit.subcell).into_iter().enumerate() {
            if regime == Some(Regime::Unresolved) && (self.kind.is_stress || reader.apexes.is_concentrated(summit.subcell)) {
                return Ok(true);
            }
            if regime == Some(Regime::Unbounded) && self.kind.is_stress {
                let apex = reader.shape(summit.subcell).corner(corner);
                let way = [0.9, 0.7, 0.5, 0.25, 0.1, AT_POLE].map(|share| apex.lerp(&summit.reference, share));
                let on_way = reader.responses(&mut self.sampler, summit.subcell, &way)?.swap_remove(0);
                let floor = summit.height + NO_RISE * summit.height.abs();
                let rises = on_way.iter().all(|own| self.kind.height(own) > summit.height)
                    && on_way.iter().any(|own| self.kind.height(own) > floor);
                if rises || (apex - summit.reference).amax() < AT_POLE {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// The same point in the other subcells that hold it, as far as the quantity is continuous.
    fn elsewhere(&self, summit: &Summit) -> Vec<(usize, Point)> {
        let reader = self.lattice.reader;
        let mut places = vec![(summit.subcell, summit.reference)];
        let mut next = 0;
        while let Some(&(subcell, at)) = places.get(next) {
            for side in reader.mesh.sides_of(subcell) {
                let (depth, along) = side_coordinates(reader.shape(subcell), side.index(), at);
                let twin =
                    self.lattice.across(side, self.kind).filter(|twin| places.iter().all(|own| own.0 != twin.cell()));
                if let (Some(twin), true) = (twin, depth <= ON_SIDE) {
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
