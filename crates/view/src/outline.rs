//! The boundary as polylines.

use super::tiles::BULGE;
use crate::View;
use pufem_mesh::{Mesh, Point, Side, distance_to_segment};
use rustc_hash::FxHashSet;

/// The points of a side after its start, close enough to follow its curve.
fn trace(mesh: &Mesh, side: Side) -> impl Iterator<Item = Point> {
    let (geometry, [a, b]) = (mesh.geometry(side.cell()), mesh.segment(side));
    let at = move |t: f64| geometry.on_side(side.index(), t).0;
    let bulge = [0.25, 0.5, 0.75].map(|t| distance_to_segment(at(t), a, b)).into_iter().fold(0.0, f64::max);
    let count = (2.0 * bulge / (BULGE * (b - a).norm())).ceil().clamp(1.0, 64.0) as u32;
    (1..count).map(move |k| at(f64::from(k) / f64::from(count))).chain([b])
}

impl View<'_> {
    /// The boundary without crack faces, in the user's coordinates. A closed line repeats its first point.
    pub fn outline(&self) -> Vec<Vec<[f64; 2]>> {
        let mesh = self.discretization.space.domain().subcells();
        let mut left: FxHashSet<Side> = mesh.boundary().iter().copied().filter(|&s| !mesh.is_crack_face(s)).collect();
        // Lines that start at a crack's mouth go first, so that they are not entered halfway.
        let at_mouths = mesh.boundary().iter().filter(|&&side| mesh.is_crack_face(mesh.boundary_before(side)));
        let mut lines = Vec::new();
        for &first in at_mouths.chain(mesh.boundary()) {
            let (mut side, mut line) = (first, vec![mesh.segment(first)[0]]);
            while left.remove(&side) {
                line.extend(trace(mesh, side));
                side = mesh.boundary_after(side);
            }
            if line.len() > 1 {
                lines.push(line.into_iter().map(|point| (point + self.model.frame.origin).into()).collect());
            }
        }
        lines
    }
}
