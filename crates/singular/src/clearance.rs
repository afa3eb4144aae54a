//! How much room a corner has.

use crate::Detected;
use pufem_enrich::Corner;
use pufem_mesh::{Mesh, Point, Side, distance_to_segment};
use pufem_model::Model;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};
use rustc_hash::FxHashSet;

/// A curved face counts as the corner's own until it strays this many radians from its tangent.
const STRAYED: f64 = 0.35;

/// The chords of some sides.
type Sides = RTree<GeomWithData<Line<[f64; 2]>, Side>>;

fn indexed(mesh: &Mesh, sides: impl Iterator<Item = Side>) -> Sides {
    let chord = |[from, to]: [Point; 2]| Line::new(from.into(), to.into());
    RTree::bulk_load(sides.map(|side| GeomWithData::new(chord(mesh.segment(side)), side)).collect())
}

/// Everything that ends a corner's expansion: other corners, other boundaries and other materials.
pub struct Obstacles<'a> {
    model: &'a Model,
    mesh: &'a Mesh,
    apexes: RTree<[f64; 2]>,
    boundary: Sides,
    /// The boundary sides that start at a corner.
    firsts: FxHashSet<Side>,
    interfaces: Sides,
    /// The lines inside the body that bear conditions.
    lines: Sides,
    /// The body's size, which no clearance exceeds.
    size: f64,
    /// Things this near are at the apex itself.
    coincident: f64,
    /// What [`STRAYED`] is for a crack of straight segments, whose slight kinks add up.
    crack_strayed: f64,
}

impl<'a> Obstacles<'a> {
    /// Those of a mesh with these corners.
    pub fn new(model: &'a Model, mesh: &'a Mesh, detected: &[Detected]) -> Self {
        let corners = || detected.iter().map(|detected| &detected.corner);
        let points = corners().map(|corner| corner.at).chain(model.points.iter().map(|point| point.at));
        // In a body of revolution the expansion ends at the axis.
        let on_axis = corners().map(|corner| Point::new(corner.at.x - model.distance_to_axis(corner.at), corner.at.y));
        let apexes = points.chain(on_axis.filter(|foot| foot.x.is_finite()));
        Self {
            model,
            mesh,
            apexes: RTree::bulk_load(apexes.map(Into::into).collect()),
            boundary: indexed(mesh, mesh.boundary().iter().copied()),
            lines: indexed(mesh, mesh.lines().iter().copied()),
            firsts: corners().map(|corner| corner.fan[0]).collect(),
            interfaces: indexed(mesh, mesh.interfaces()),
            size: model.frame.size,
            coincident: pufem_mesh::SNAP * model.frame.size,
            crack_strayed: 3.0 * super::detect::slight_kink(model),
        }
    }

    /// The distance from a corner to the nearest obstacle.
    pub fn clearance(&self, corner: &Corner) -> f64 {
        let (mesh, at) = (self.mesh, corner.at);
        let place: [f64; 2] = at.into();
        let is_apart = |distance: &f64| *distance > self.coincident;
        let mut to_apexes = self.apexes.nearest_neighbor_iter(&place).map(|&apex| (Point::from(apex) - at).norm());
        let mut distances = Vec::from_iter(to_apexes.find(is_apart));
        let mut own: FxHashSet<Side> = FxHashSet::default();
        for (forward, mut side) in [true, false].into_iter().zip(crate::point::faces(corner, mesh)) {
            let angle = corner.wedge.start + if forward { 0.0 } else { corner.opening() };
            let ray = Point::new(angle.cos(), angle.sin());
            loop {
                own.insert(side);
                let far = mesh.segment(side)[usize::from(forward)] - at;
                let next = if forward { mesh.boundary_after(side) } else { mesh.boundary_before(side) };
                let is_polyline = self.model.crack_along(mesh, side).is_some_and(|curve| curve.bend.is_straight());
                let limit = if is_polyline { self.crack_strayed } else { STRAYED };
                let strays = ray.perp(&far).abs() > limit * ray.dot(&far) + self.coincident;
                if strays || own.contains(&next) || self.firsts.contains(if forward { &next } else { &side }) {
                    distances.push(far.norm());
                    break;
                }
                side = next;
            }
        }
        // A side that turns its back on the apex, like the other face of a crack, is not in the way.
        let faces_apex = |[a, b]: &[Point; 2]| (b - a).perp(&(at - a)) > self.coincident * (b - a).norm();
        let mut clearance = distances.into_iter().filter(is_apart).fold(self.size, f64::min);
        let mut meet = |sides: &Sides, is_obstacle: &dyn Fn(Side) -> bool| {
            let distance = |[a, b]: [Point; 2]| distance_to_segment(at, a, b);
            let by_distance =
                sides.nearest_neighbor_iter(&place).map(|own| (own.data, distance(mesh.segment(own.data))));
            let mut nearer = by_distance.take_while(|own| own.1 < clearance);
            clearance = nearer.find(|own| is_apart(&own.1) && is_obstacle(own.0)).map_or(clearance, |own| own.1);
        };
        meet(&self.boundary, &|side| !own.contains(&side) && faces_apex(&mesh.segment(side)));
        // A line that starts at the apex is no obstacle, or the clearance would shrink with its cells.
        let passes_by = |[a, b]: &[Point; 2]| (b - a).perp(&(at - a)).abs() > self.coincident * (b - a).norm();
        meet(&self.lines, &|side| passes_by(&mesh.segment(side)));
        if corner.regions.len() == 1 {
            meet(&self.interfaces, &|_| true);
        }
        clearance
    }
}
