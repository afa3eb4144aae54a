//! How much room a corner has.

use crate::Detected;
use pufem_enrich::Corner;
use pufem_mesh::{Mesh, Point, Side, distance_to_segment};
use pufem_model::Model;
use rustc_hash::FxHashSet;

/// A curved face counts as the corner's own until it strays this many radians from its tangent.
const STRAYED: f64 = 0.35;

/// Everything that ends a corner's expansion: other corners, other boundaries and other materials.
pub struct Obstacles<'a> {
    model: &'a Model,
    mesh: &'a Mesh,
    apexes: Vec<Point>,
    /// The boundary sides that start at a corner.
    firsts: FxHashSet<Side>,
    interfaces: Vec<Side>,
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
        Self {
            model,
            mesh,
            apexes: corners().map(|corner| corner.at).chain(model.points.iter().map(|point| point.at)).collect(),
            firsts: corners().map(|corner| corner.fan[0]).collect(),
            interfaces: mesh.interfaces().collect(),
            size: model.frame.size,
            coincident: pufem_mesh::SNAP * model.frame.size,
            crack_strayed: 3.0 * super::detect::slight_kink(model),
        }
    }

    /// The distance from a corner to the nearest obstacle.
    pub fn clearance(&self, corner: &Corner) -> f64 {
        let (mesh, at) = (self.mesh, corner.at);
        let mut distances: Vec<f64> = self.apexes.iter().map(|apex| (apex - at).norm()).collect();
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
        let others = mesh.boundary().iter().filter(|side| !own.contains(side)).map(|&side| mesh.segment(side));
        let interfaces = self.interfaces.iter().filter(|_| corner.regions.len() == 1).map(|&side| mesh.segment(side));
        // A line that starts at the apex is no obstacle, or the clearance would shrink with its cells.
        let passes_by = |[a, b]: &[Point; 2]| (b - a).perp(&(at - a)).abs() > self.coincident * (b - a).norm();
        let lines = mesh.lines().iter().map(|&side| mesh.segment(side)).filter(passes_by);
        distances.extend(
            others.filter(faces_apex).chain(interfaces).chain(lines).map(|[a, b]| distance_to_segment(at, a, b)),
        );
        distances.into_iter().filter(|&distance| distance > self.coincident).fold(self.size, f64::min)
    }
}
