//! The cut-off function of a corner's enrichment, and the corner's angle continued from subcell to subcell.

use crate::bend::stray;
use crate::{Corner, Points, Singularity};
use pufem_lanes::{ROW, Row, elementary, vectorized};
use pufem_mesh::{Domain, Matrix, Point, Shape, Side, cross};
use pufem_wedge::{Face, Places};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::f64::consts::{PI, TAU};
use std::sync::Arc;

/// Directions that differ by less than this are the same. Mesh files often hold only seven digits.
const SAME_ANGLE: f64 = 1e-6;

/// A subcell as seen from the apex.
#[derive(Clone, Copy, Debug)]
struct Bearing {
    /// From the apex to the subcell's centre.
    direction: Point,
    /// The angle of that direction from the first face.
    angle: f64,
    sector: usize,
}

impl Bearing {
    #[inline]
    fn angle_of(&self, offset: Point) -> f64 {
        self.angle + turn(self.direction, offset)
    }
}

#[inline]
fn turn(from: Point, to: Point) -> f64 {
    cross(from, to).atan2(from.dot(&to))
}

/// A sum of hat functions that is 1 around a corner and falls to 0, and the subcells where it lives.
///
/// The angle is carried across shared edges and never across a crack, so its jump follows a kinked crack.
#[derive(Debug)]
pub struct CutOff {
    domain: Arc<Domain>,
    corner: Corner,
    weights: FxHashMap<u32, f64>,
    bearings: FxHashMap<usize, Bearing>,
    subcells: Vec<usize>,
}

impl CutOff {
    /// The weight is 1 on the cells at the apex and up to `radii[0]`, and 0 beyond `radii[1]` and wherever the
    /// angle would meet its own branch cut.
    pub fn new(domain: Arc<Domain>, corner: Corner, radii: [f64; 2]) -> Self {
        let fan_copies = corner.fan.iter().flat_map(|side| domain.copies(side.cell()).vertices);
        let weights = fan_copies.map(|&copy| (copy, 1.0)).collect();
        let mut cut_off = Self { domain, corner, weights, bearings: FxHashMap::default(), subcells: Vec::new() };
        let torn = cut_off.spread(radii);
        cut_off.withdraw_from(&torn, &[]);
        cut_off
    }

    /// Visits the subcells of the weight, nearest first. Returns those beside a jump of the angle.
    fn spread(&mut self, [full, none]: [f64; 2]) -> Vec<usize> {
        let (domain, at) = (self.domain.clone(), self.corner.at);
        let mesh = domain.subcells();
        let start = Point::new(self.corner.wedge.start.cos(), self.corner.wedge.start.sin());
        let mut queue = BinaryHeap::from([(Reverse(0), self.corner.fan[0].cell())]);
        self.place(self.corner.fan[0].cell(), start, 0.0);
        let mut torn = Vec::new();
        while let Some((_, subcell)) = queue.pop() {
            self.subcells.push(subcell);
            for side in mesh.sides_of(subcell) {
                let Some(next) = mesh.across(side).map(Side::cell) else { continue };
                let [a, b] = mesh.segment(side);
                let middle = ((a - at) + (b - at)) / 2.0;
                let angle = self.bearings[&subcell].angle_of(middle);
                if let Some(bearing) = self.bearings.get(&next) {
                    if self.corner.wedge.faces.is_some() && (bearing.angle_of(middle) - angle).abs() > PI {
                        torn.push(subcell);
                    }
                    continue;
                }
                let mut alive = false;
                for &copy in domain.copies(next).vertices {
                    let distance = (domain.vertex_points()[copy as usize] - at).norm();
                    if distance <= full || distance < none {
                        let weight = if distance <= full { 1.0 } else { (none - distance) / (none - full) };
                        self.weights.entry(copy).or_insert(weight);
                    }
                    alive |= self.weights.contains_key(&copy);
                }
                if alive {
                    self.place(next, middle, angle);
                    queue.push((Reverse(mesh.geometry(next).distance(at).to_bits()), next));
                }
            }
        }
        self.subcells.sort_unstable();
        torn
    }

    /// Records a subcell's bearing from the known angle of a nearby direction.
    fn place(&mut self, subcell: usize, known: Point, known_angle: f64) {
        let geometry = self.domain.subcells().geometry(subcell);
        let direction = geometry.corners().iter().map(|p| p - self.corner.at).sum::<Point>().normalize();
        let mut angle = known_angle + turn(known, direction);
        let closed = self.corner.wedge.faces.is_none();
        let region = self.domain.subcells().region(subcell);
        let sector = self.corner.sector(region, if closed { angle.rem_euclid(TAU) } else { angle });
        if closed {
            let [low, high] = self.corner.limits(sector);
            angle -= TAU * ((angle - (low + high) / 2.0) / TAU).round();
        }
        self.bearings.insert(subcell, Bearing { direction, angle, sector });
    }

    /// Sets the weight to 0 on these subcells and these sides.
    fn withdraw_from(&mut self, subcells: &[usize], sides: &[Side]) {
        let domain = &self.domain;
        let on_subcells = subcells.iter().flat_map(|&subcell| domain.copies(subcell).vertices.iter().copied());
        for copy in on_subcells.chain(sides.iter().flat_map(|&side| copies_along(domain, side))) {
            self.weights.remove(&copy);
        }
        let alive = |subcell: usize| domain.copies(subcell).vertices.iter().any(|copy| self.weights.contains_key(copy));
        self.subcells.retain(|&subcell| alive(subcell));
        self.bearings.retain(|&subcell, _| alive(subcell));
    }

    /// Sets the weight to 0 wherever the corner's functions would break continuity or a prescribed value: across the
    /// ray of an interface that has turned away, on held sides other than the faces, and at held points.
    pub fn conforming(mut self, held: impl Fn(Side) -> Face, held_points: &[Point]) -> Self {
        let mesh = self.domain.subcells();
        let straddling: Vec<usize> = self.subcells.iter().copied().filter(|&subcell| self.straddles(subcell)).collect();
        let is_bounding =
            |&side: &Side| mesh.across(side).is_none() || !mesh.lines().is_empty() && mesh.mark(side).is_some();
        let boundary = self.subcells.iter().flat_map(|&subcell| mesh.sides_of(subcell)).filter(is_bounding);
        let curvatures =
            [self.corner.bend(0).curvatures[0], self.corner.bend(self.corner.regions.len() - 1).curvatures[1]];
        let violated = |&side: &Side| match (held(side), self.face_on(side, curvatures)) {
            (Face::Free, _) | (_, Some(Face::Fixed)) => false,
            (Face::Held(a), Some(Face::Held(b))) => cross(a.into(), b.into()).abs() > SAME_ANGLE,
            _ => true,
        };
        let violated: Vec<Side> = boundary.filter(violated).collect();
        let (points, at) = (self.domain.vertex_points(), self.corner.at);
        self.weights.retain(|&copy, _| points[copy as usize] == at || !held_points.contains(&points[copy as usize]));
        self.withdraw_from(&straddling, &violated);
        self
    }

    /// The angle of a vertex of a subcell, and how far rounding may have moved it. The apex has none.
    fn vertex_angle(&self, subcell: usize, point: Point) -> Option<(f64, f64)> {
        let offset = point - self.corner.at;
        let slack = SAME_ANGLE + 8.0 * f64::EPSILON * point.amax() / offset.norm();
        (offset != Point::zeros()).then(|| (self.bearings[&subcell].angle_of(offset), slack))
    }

    /// Whether a point of a subcell lies on the ray that leaves the apex at this angle, with this curvature.
    fn is_on_ray(&self, subcell: usize, point: Point, (ray, curvature): (f64, f64)) -> bool {
        let ray = ray + stray(curvature, (point - self.corner.at).norm());
        self.vertex_angle(subcell, point).is_none_or(|(angle, slack)| (angle - ray).abs() <= slack)
    }

    fn ends_on_ray(&self, side: Side, ray: (f64, f64)) -> bool {
        self.domain.subcells().segment(side).into_iter().all(|end| self.is_on_ray(side.cell(), end, ray))
    }

    /// Whether a side of a subcell of its support lies on a ray from end to end.
    fn lies_on_ray(&self, side: Side, ray: (f64, f64)) -> bool {
        let geometry = self.domain.subcells().geometry(side.cell());
        let follows = || match ray.1 {
            0.0 => geometry.is_straight(side.index()),
            _ => self.is_on_ray(side.cell(), geometry.on_side(side.index(), 0.5).0, ray),
        };
        self.ends_on_ray(side, ray) && follows()
    }

    /// The wedge's condition on the face along which a boundary side lies, were the faces of these curvatures.
    fn face_on(&self, side: Side, curvatures: [f64; 2]) -> Option<Face> {
        let rays = [0.0, self.corner.opening()].into_iter().zip(curvatures).zip(self.corner.wedge.faces?);
        rays.into_iter().find(|(ray, _)| self.lies_on_ray(side, *ray)).map(|(_, face)| face)
    }

    /// The wedge's condition on the face along whose tangent a boundary side lies.
    pub fn face_along(&self, side: Side) -> Option<Face> {
        self.face_on(side, [0.0; 2])
    }

    /// Whether a side lies on the tangent of one of the two rays that bound its subcell's sector.
    pub fn bounds_sector(&self, side: Side) -> bool {
        self.corner.limits(self.sector(side.cell())).iter().any(|&ray| self.lies_on_ray(side, (ray, 0.0)))
    }

    /// Whether a subcell reaches over a ray between two sectors, or beyond the range of curved rays.
    fn straddles(&self, subcell: usize) -> bool {
        let (mesh, sector) = (self.domain.subcells(), self.sector(subcell));
        let (closed, bend) = (self.corner.wedge.faces.is_none(), self.corner.bend(sector));
        let shared = [closed || sector > 0, closed || sector + 1 < self.corner.regions.len()];
        mesh.sides_of(subcell).any(|side| {
            let start = mesh.segment(side)[0];
            let (distance, bearing) = ((start - self.corner.at).norm(), self.vertex_angle(subcell, start));
            let crosses = |k: usize| {
                let (ray, outward) = ((bend.limits[k], bend.curvatures[k]), [-1.0, 1.0][k]);
                bearing.is_some_and(|(angle, slack)| (angle - ray.0 - stray(ray.1, distance)) * outward > slack)
                    || (self.ends_on_ray(side, ray) && !self.lies_on_ray(side, ray))
            };
            distance > bend.range() || (0..2).any(|k| shared[k] && crosses(k))
        })
    }

    /// The corner.
    pub fn corner(&self) -> &Corner {
        &self.corner
    }

    /// The domain.
    pub fn domain(&self) -> &Domain {
        &self.domain
    }

    /// Whether the weight is 1 on every subcell at the apex.
    pub fn surrounds_apex(&self) -> bool {
        self.corner.fan.iter().all(|side| self.is_full(side.cell()))
    }

    /// Whether the weight is 1 all over a subcell.
    pub fn is_full(&self, subcell: usize) -> bool {
        self.domain.copies(subcell).vertices.iter().all(|copy| self.weights.get(copy) == Some(&1.0))
    }

    /// The subcells where the weight lives, ascending.
    pub fn subcells(&self) -> &[usize] {
        &self.subcells
    }

    /// Whether the weight lives on a subcell.
    #[inline]
    pub fn covers(&self, subcell: usize) -> bool {
        self.bearings.contains_key(&subcell)
    }

    /// The sector of a subcell of its support.
    pub fn sector(&self, subcell: usize) -> usize {
        self.bearings[&subcell].sector
    }

    /// The weight at a vertex copy.
    pub(crate) fn weight_of(&self, copy: u32) -> f64 {
        self.weights.get(&copy).copied().unwrap_or(0.0)
    }

    /// The apex as the quadrature of a subcell of its support sees it.
    pub fn singularities(&self, subcell: usize, exponent: f64) -> impl Iterator<Item = Singularity> {
        let metrics = self.corner.wedge.sectors[self.sector(subcell)].medium.metrics();
        metrics.map(move |rows| Singularity { at: self.corner.at, exponent, metric: Matrix::from(rows).transpose() })
    }

    /// The angle from the first face of an offset from the apex, as a subcell of its support sees it.
    pub(crate) fn angle(&self, subcell: usize, offset: Point) -> f64 {
        self.bearings[&subcell].angle_of(offset)
    }

    /// The same for a row of offsets.
    #[inline(always)]
    pub(crate) fn places_at(&self, subcell: usize, [x, y]: [Row; 2]) -> Places {
        let Bearing { direction: d, angle, .. } = self.bearings[&subcell];
        let mut angles = [0.0; ROW];
        for i in 0..ROW {
            angles[i] = angle + elementary::atan2(d.x * y[i] - d.y * x[i], d.x * x[i] + d.y * y[i]);
        }
        Places { offsets: [x, y], angles }
    }

    /// The points of a subcell of its support from `first` on, as seen from the apex.
    #[inline(always)]
    pub fn places(&self, subcell: usize, points: &Points, first: usize) -> Places {
        self.places_at(subcell, points.row_seen_from(self.corner.at, first))
    }

    /// Whether the weight is 0 all along a side of a subcell.
    pub fn vanishes_on(&self, side: Side) -> bool {
        copies_along(&self.domain, side).iter().all(|copy| !self.weights.contains_key(copy))
    }

    /// The weight on a subcell of its support.
    pub fn weight(&self, subcell: usize) -> Weight {
        let copies = self.domain.copies(subcell).vertices;
        let nodal = std::array::from_fn(|i| self.weight_of(copies[i % copies.len()]));
        Weight { shape: self.domain.parent_cell(subcell).shape(), nodal }
    }
}

/// The vertex copies whose hats are not zero on a side of a subcell.
fn copies_along(domain: &Domain, side: Side) -> Vec<u32> {
    let copies = domain.copies(side.cell()).vertices;
    domain.parent_side(side).map_or(copies.to_vec(), |i| vec![copies[i], copies[(i + 1) % copies.len()]])
}

/// A cut-off function on one subcell.
#[derive(Clone, Copy, Debug)]
pub struct Weight {
    shape: Shape,
    nodal: [f64; 4],
}

impl Weight {
    /// Its value and its two derivatives at the points from `first` on.
    #[inline(always)]
    pub fn row(&self, points: &Points, first: usize) -> [Row; 3] {
        match self.nodal == [1.0; 4] {
            true => [[1.0; ROW], [0.0; ROW], [0.0; ROW]],
            false => points.blend(self.shape, self.nodal, first),
        }
    }

    /// Its value and gradient at each point.
    pub fn each(&self, points: &Points) -> Vec<(f64, Point)> {
        let mut all = Vec::with_capacity(points.len() + ROW);
        vectorized(
            #[inline(always)]
            || {
                for first in (0..points.len()).step_by(ROW) {
                    let [value, dx, dy] = self.row(points, first);
                    all.extend((0..ROW).map(|i| (value[i], Point::new(dx[i], dy[i]))));
                }
            },
        );
        all.truncate(points.len());
        all
    }
}
