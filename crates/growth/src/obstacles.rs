//! What lies around the tips: how far each may advance, and where it would end.

use crate::Stop;
use crate::polyline::direction;
use crate::solves::{Reading, Solved};
use pufem_error::Result;
use pufem_mesh::{Mesh, Point, Side, cross, crossing};
use rustc_hash::{FxHashMap, FxHashSet};

/// A tip advances by at most this share of its distance from what lies ahead, or from a tip that comes towards it.
const AHEAD: f64 = 0.6;
const HEAD_ON: f64 = 0.3;
/// Two tips come towards each other when the cosine of each one's bearing from the other is above this.
const FACING: f64 = 0.7;
/// A tip that nears an obstacle at a slant turns by about this share of the slant.
const TURN_TO_NORMAL: f64 = 0.3;

/// Where a tip would end if it went on.
#[derive(Clone, Copy)]
pub(crate) struct Target {
    pub at: Point,
    pub kind: Stop,
    /// The closed line of the boundary that it is on, crack faces included.
    pub ring: usize,
    /// The tip that it is, by its place among the tips.
    pub tip: Option<usize>,
    /// How many radians the way there may be off.
    pub doubt: f64,
}

/// The surroundings of a tip.
#[derive(Clone, Copy)]
pub(crate) struct Room {
    /// The closed line of the boundary that its faces are on.
    pub ring: usize,
    /// The length of its crack from the mouth, or half the length to its partner.
    pub length: f64,
    /// The tip at the other end of its crack, by its place among the tips.
    pub partner: Option<usize>,
    /// The longest advance over which K is likely to be smooth, and that meets nothing.
    pub reach: f64,
    pub target: Option<Target>,
}

/// A side of the boundary or of an interface.
struct Wall {
    side: Side,
    kind: Stop,
    ring: usize,
}

struct Surroundings<'a> {
    mesh: &'a Mesh,
    origin: Point,
    walls: Vec<Wall>,
    /// Those of cracks, and of the slits of a mesh file.
    faces: FxHashSet<Side>,
    rings: FxHashMap<Side, usize>,
    tips: &'a [Reading],
    /// The directions in which they grow.
    headings: &'a [f64],
}

/// The room of each of some tips of a solve.
pub(crate) fn rooms(solved: &Solved, tips: &[Reading], headings: &[f64]) -> Result<Vec<Room>> {
    let model = &solved.solution.body.model;
    let mesh = solved.solution.answer.discretization.space.domain().subcells();
    let is_file = solved.solution.body.source == pufem_model::MeshSource::File;
    let mut faces = if is_file { pufem_body::slit_faces(model, mesh) } else { FxHashSet::default() };
    faces.extend(mesh.boundary().iter().filter(|&&side| mesh.is_crack_face(side)));
    let mut rings = FxHashMap::default();
    let mut walls = Vec::new();
    for (ring, &first) in mesh.boundary().iter().enumerate() {
        let mut side = first;
        while let std::collections::hash_map::Entry::Vacant(entry) = rings.entry(side) {
            entry.insert(ring);
            walls.push(Wall { side, kind: if faces.contains(&side) { Stop::Crack } else { Stop::Boundary }, ring });
            side = mesh.boundary_after(side);
        }
    }
    walls.extend(model.material_interfaces(mesh)?.into_iter().map(|side| Wall {
        side,
        kind: Stop::Interface,
        ring: 0,
    }));
    let surroundings = Surroundings { mesh, origin: model.frame.origin, walls, faces, rings, tips, headings };
    Ok((0..tips.len()).map(|tip| surroundings.room(tip)).collect())
}

impl Surroundings<'_> {
    /// The length of a tip's crack, and the tip at its other end. Of its two faces, the shorter counts.
    fn crack_of(&self, tip: usize) -> (f64, Option<usize>) {
        let mesh = self.mesh;
        let walk = |forward: bool| {
            let face = self.tips[tip].face;
            let mut side = if forward { face } else { mesh.boundary_before(face) };
            let mut length = 0.0;
            loop {
                let [from, to] = mesh.segment(side);
                length += (to - from).norm();
                let next = if forward { mesh.boundary_after(side) } else { mesh.boundary_before(side) };
                let reached = self.tips.iter().position(|other| other.face == if forward { next } else { side });
                if reached.is_some() || !self.faces.contains(&next) {
                    return (length, reached.filter(|&other| other != tip));
                }
                side = next;
            }
        };
        let (one, other) = (walk(true), walk(false));
        match if one.0 <= other.0 { one } else { other } {
            (length, Some(partner)) => (length / 2.0, Some(partner)),
            from_mouth => from_mouth,
        }
    }

    fn nearest_on(&self, side: Side, point: Point) -> Point {
        let geometry = self.mesh.geometry(side.cell());
        geometry.on_side(side.index(), geometry.nearest_on_side(side.index(), point)).0
    }

    /// Where a ray meets a side. The crossing of a curved side's chord is moved onto it, and then along the ray.
    fn hit(&self, side: Side, from: Point, along: Point) -> Option<Point> {
        let share = crossing([from, from + along], self.mesh.segment(side)).filter(|&share| share > 0.0)?;
        let onto = |point: Point| self.nearest_on(side, from + along * (point - from).dot(&along));
        Some(onto(onto(onto(from + along * share))))
    }

    fn room(&self, tip: usize) -> Room {
        let at = self.tips[tip].at - self.origin;
        let (axis, along) = (direction(self.tips[tip].heading), direction(self.headings[tip]));
        let (length, partner) = self.crack_of(tip);
        let mut reach = length;
        let mut nearest: Option<(Point, &Wall)> = None;
        let mut first_hit: Option<(Point, &Wall)> = None;
        let is_nearer =
            |new: Point, old: Option<(Point, &Wall)>| old.is_none_or(|old| (new - at).norm() < (old.0 - at).norm());
        for wall in &self.walls {
            let [start, end] = self.mesh.segment(wall.side);
            // A tip's own faces lie behind it, and the far face of another crack is hidden.
            let is_behind = [start, end].iter().all(|point| (point - at).dot(&axis) <= 1e-9 * length);
            if wall.kind == Stop::Crack && (is_behind || cross(end - start, at - start) < 0.0) {
                continue;
            }
            let foot = self.nearest_on(wall.side, at);
            let is_ahead = wall.kind == Stop::Crack || (foot - at).dot(&along) > 0.0;
            reach = reach.min((foot - at).norm() * if is_ahead { AHEAD } else { 1.0 });
            if is_ahead && is_nearer(foot, nearest) {
                nearest = Some((foot, wall));
            }
            if let Some(hit) = self.hit(wall.side, at, along).filter(|&hit| is_nearer(hit, first_hit)) {
                first_hit = Some((hit, wall));
            }
        }
        let mut target = nearest.map(|(foot, wall)| {
            let slant = along.angle(&(foot - at));
            let (end, wall, doubt) = match first_hit {
                Some((hit, wall)) if (hit - at).norm() <= 2.0 * (foot - at).norm() => {
                    (hit, wall, TURN_TO_NORMAL * slant)
                }
                _ => (foot, wall, slant),
            };
            Target { at: end + self.origin, kind: wall.kind, ring: wall.ring, tip: None, doubt }
        });
        for (k, other) in self.tips.iter().enumerate().filter(|&(k, _)| k != tip) {
            let gap = other.at - self.tips[tip].at;
            if gap.dot(&along).min(-gap.dot(&direction(self.headings[k]))) < FACING * gap.norm() {
                continue;
            }
            reach = reach.min(HEAD_ON * gap.norm());
            if target.is_none_or(|old| gap.norm() <= (old.at - self.tips[tip].at).norm() / FACING) {
                let (ring, doubt) = (self.rings[&other.face], along.angle(&gap));
                target = Some(Target { at: other.at, kind: Stop::Crack, ring, tip: Some(k), doubt });
            }
        }
        Room { ring: self.rings[&self.tips[tip].face], length, partner, reach, target }
    }
}
