//! How far a corner's functions reach: their weight, and their angle continued from piece to piece.

use crate::bend::{Bend, stray};
use crate::{Points, Singularity};
use pufem_mesh::{Domain, Matrix, Point, Side, cross};
use pufem_wedge::{Face, Medium, Wedge};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::f64::consts::{PI, TAU};
use std::sync::Arc;

/// Directions that differ by less than this are the same. Mesh files often hold only seven digits.
const SAME_ANGLE: f64 = 1e-6;

/// A vertex of the pieces, and the body around it.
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

    fn limits(&self, sector: usize) -> [f64; 2] {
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

    /// The sector of a piece of this region at this angle. Beside a curved interface the region decides.
    fn sector(&self, region: u32, angle: f64) -> usize {
        let gap = |sector: &usize| {
            let [low, high] = self.limits(*sector);
            let turns: &[f64] = if self.wedge.faces.is_none() { &[-TAU, 0.0, TAU] } else { &[0.0] };
            let gap = turns.iter().map(|turn| (low - angle - turn).max(angle + turn - high)).fold(TAU, f64::min);
            gap.max(0.0) + if self.regions[*sector] == region { 0.0 } else { 0.5 }
        };
        (0..self.regions.len()).min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or(0)
    }
}

/// A piece as seen from the apex.
#[derive(Clone, Copy, Debug)]
struct Bearing {
    /// From the apex to the piece's centre.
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

/// A sum of hat functions that is 1 around a corner and falls to 0, and the pieces where it lives.
///
/// The angle is carried across shared edges and never across a crack, so its jump follows a kinked crack.
#[derive(Debug)]
pub struct Reach {
    domain: Arc<Domain>,
    corner: Corner,
    weights: FxHashMap<u32, f64>,
    bearings: FxHashMap<usize, Bearing>,
    pieces: Vec<usize>,
}

impl Reach {
    /// The weight is 1 on the cells at the apex and up to `radii[0]`, and 0 beyond `radii[1]` and wherever the
    /// angle would meet its own branch cut.
    pub fn new(domain: Arc<Domain>, corner: Corner, radii: [f64; 2]) -> Self {
        let fan_copies = corner.fan.iter().flat_map(|side| domain.copies(side.cell()).vertices);
        let weights = fan_copies.map(|&copy| (copy, 1.0)).collect();
        let mut reach = Self { domain, corner, weights, bearings: FxHashMap::default(), pieces: Vec::new() };
        let torn = reach.spread(radii);
        reach.withdraw_from(&torn, &[]);
        reach
    }

    /// Visits the pieces of the weight, nearest first. Returns those beside a jump of the angle.
    fn spread(&mut self, [full, none]: [f64; 2]) -> Vec<usize> {
        let (domain, at) = (self.domain.clone(), self.corner.at);
        let mesh = domain.pieces();
        let start = Point::new(self.corner.wedge.start.cos(), self.corner.wedge.start.sin());
        let mut queue = BinaryHeap::from([(Reverse(0), self.corner.fan[0].cell())]);
        self.place(self.corner.fan[0].cell(), start, 0.0);
        let mut torn = Vec::new();
        while let Some((_, piece)) = queue.pop() {
            self.pieces.push(piece);
            for side in mesh.sides_of(piece) {
                let Some(next) = mesh.across(side).map(Side::cell) else { continue };
                let [a, b] = mesh.segment(side);
                let middle = ((a - at) + (b - at)) / 2.0;
                let angle = self.bearings[&piece].angle_of(middle);
                if let Some(bearing) = self.bearings.get(&next) {
                    if self.corner.wedge.faces.is_some() && (bearing.angle_of(middle) - angle).abs() > PI {
                        torn.push(piece);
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
        self.pieces.sort_unstable();
        torn
    }

    /// Records a piece's bearing from the known angle of a nearby direction.
    fn place(&mut self, piece: usize, known: Point, known_angle: f64) {
        let geometry = self.domain.pieces().geometry(piece);
        let direction = geometry.corners().iter().map(|p| p - self.corner.at).sum::<Point>().normalize();
        let mut angle = known_angle + turn(known, direction);
        let closed = self.corner.wedge.faces.is_none();
        let region = self.domain.pieces().cells()[piece].region;
        let sector = self.corner.sector(region, if closed { angle.rem_euclid(TAU) } else { angle });
        if closed {
            let [low, high] = self.corner.limits(sector);
            angle -= TAU * ((angle - (low + high) / 2.0) / TAU).round();
        }
        self.bearings.insert(piece, Bearing { direction, angle, sector });
    }

    /// Sets the weight to 0 on these pieces and these sides.
    fn withdraw_from(&mut self, pieces: &[usize], sides: &[Side]) {
        let domain = &self.domain;
        let on_side = |&side: &Side| {
            let copies = domain.copies(side.cell()).vertices;
            domain.host_side(side).map_or(copies.to_vec(), |i| vec![copies[i], copies[(i + 1) % copies.len()]])
        };
        let on_pieces = pieces.iter().flat_map(|&piece| domain.copies(piece).vertices.iter().copied());
        for copy in on_pieces.chain(sides.iter().flat_map(on_side)) {
            self.weights.remove(&copy);
        }
        let alive = |piece: usize| domain.copies(piece).vertices.iter().any(|copy| self.weights.contains_key(copy));
        self.pieces.retain(|&piece| alive(piece));
        self.bearings.retain(|&piece, _| alive(piece));
    }

    /// Sets the weight to 0 wherever the corner's functions would break continuity or a prescribed value: across the
    /// ray of an interface that has turned away, on held sides other than the faces, and at held points.
    pub fn conforming(mut self, held: impl Fn(Side) -> Face, held_points: &[Point]) -> Self {
        let mesh = self.domain.pieces();
        let straddling: Vec<usize> = self.pieces.iter().copied().filter(|&piece| self.straddles(piece)).collect();
        let boundary = self.pieces.iter().flat_map(|&piece| mesh.sides_of(piece)).filter(|&s| mesh.across(s).is_none());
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

    /// The angle of a vertex of a piece, and how far rounding may have moved it. The apex has none.
    fn vertex_angle(&self, piece: usize, point: Point) -> Option<(f64, f64)> {
        let offset = point - self.corner.at;
        let slack = SAME_ANGLE + 8.0 * f64::EPSILON * point.amax() / offset.norm();
        (offset != Point::zeros()).then(|| (self.bearings[&piece].angle_of(offset), slack))
    }

    /// Whether a point of a piece lies on the ray that leaves the apex at this angle, with this curvature.
    fn is_on_ray(&self, piece: usize, point: Point, (ray, curvature): (f64, f64)) -> bool {
        let ray = ray + stray(curvature, (point - self.corner.at).norm());
        self.vertex_angle(piece, point).is_none_or(|(angle, slack)| (angle - ray).abs() <= slack)
    }

    fn ends_on_ray(&self, side: Side, ray: (f64, f64)) -> bool {
        self.domain.pieces().segment(side).into_iter().all(|end| self.is_on_ray(side.cell(), end, ray))
    }

    /// Whether a side of a piece in reach lies on a ray from end to end.
    fn lies_on_ray(&self, side: Side, ray: (f64, f64)) -> bool {
        let geometry = self.domain.pieces().geometry(side.cell());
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

    /// Whether a side lies on the tangent of one of the two rays that bound its piece's sector.
    pub fn bounds_sector(&self, side: Side) -> bool {
        self.corner.limits(self.sector(side.cell())).iter().any(|&ray| self.lies_on_ray(side, (ray, 0.0)))
    }

    /// Whether a piece reaches over a ray between two sectors, or beyond the range of curved rays.
    fn straddles(&self, piece: usize) -> bool {
        let (mesh, sector) = (self.domain.pieces(), self.sector(piece));
        let (closed, bend) = (self.corner.wedge.faces.is_none(), self.corner.bend(sector));
        let shared = [closed || sector > 0, closed || sector + 1 < self.corner.regions.len()];
        mesh.sides_of(piece).any(|side| {
            let start = mesh.segment(side)[0];
            let (distance, bearing) = ((start - self.corner.at).norm(), self.vertex_angle(piece, start));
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

    /// Whether the weight is 1 on every piece at the apex.
    pub fn surrounds_apex(&self) -> bool {
        self.corner.fan.iter().all(|side| self.is_full(side.cell()))
    }

    /// Whether the weight is 1 all over a piece.
    pub fn is_full(&self, piece: usize) -> bool {
        self.domain.copies(piece).vertices.iter().all(|copy| self.weights.get(copy) == Some(&1.0))
    }

    /// The pieces where the weight lives, ascending.
    pub fn pieces(&self) -> &[usize] {
        &self.pieces
    }

    /// Whether the weight lives on a piece.
    #[inline]
    pub fn covers(&self, piece: usize) -> bool {
        self.bearings.contains_key(&piece)
    }

    /// The sector of a piece in reach.
    pub fn sector(&self, piece: usize) -> usize {
        self.bearings[&piece].sector
    }

    /// The weight at a vertex copy.
    pub(crate) fn weight_of(&self, copy: u32) -> f64 {
        self.weights.get(&copy).copied().unwrap_or(0.0)
    }

    /// The apex as the quadrature of a piece in reach sees it.
    pub fn singularity(&self, piece: usize, exponent: f64) -> Singularity {
        let metric = match self.corner.wedge.sectors[self.sector(piece)].medium {
            // A factor of the inverse conductivity.
            Medium::Conductor([xx, yy, xy]) => Matrix::new(1.0, -xy / yy, 0.0, (xx * yy - xy * xy).sqrt() / yy),
            Medium::Solid { .. } => Matrix::identity(),
        };
        Singularity { at: self.corner.at, exponent, metric }
    }

    /// For a piece in reach, the angle from the first face of an offset from the apex.
    pub fn angles(&self, piece: usize) -> impl Fn(Point) -> f64 + use<> {
        let bearing = self.bearings[&piece];
        move |offset| bearing.angle_of(offset)
    }

    /// The weight and its gradient at each point of a piece in reach.
    pub fn weights<'a>(&self, piece: usize, points: &'a Points) -> impl Iterator<Item = (f64, Point)> + use<'a> {
        let shape = self.domain.cells().cells()[self.domain.host(piece)].shape();
        let (copies, full) = (self.domain.copies(piece).vertices, self.is_full(piece));
        let nodal: [f64; 4] = std::array::from_fn(|i| copies.get(i).map_or(0.0, |&copy| self.weight_of(copy)));
        (0..points.len()).map(move |i| {
            if full {
                return (1.0, Point::zeros());
            }
            let terms = points.hats(shape, i).into_iter().zip(nodal);
            terms.fold((0.0, Point::zeros()), |sum, ((hat, slope), w)| (sum.0 + w * hat, sum.1 + slope * w))
        })
    }
}
