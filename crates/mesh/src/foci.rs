//! Which foci concern which cells, so that a thousand foci do not each ask every cell.

use crate::{Focus, Geometry, Mesh, SNAP};
use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree};

/// Foci, by the cells of a mesh that they split. What spares a cell spares its children too.
pub struct Foci(Vec<Vec<Focus>>);

impl Foci {
    /// Sorts foci by cell.
    pub fn new(mesh: &Mesh, foci: &[Focus]) -> Self {
        let tree =
            RTree::bulk_load(foci.iter().map(|focus| GeomWithData::new(<[f64; 2]>::from(focus.at), focus)).collect());
        let within = foci.iter().map(|focus| focus.within).fold(0.0, f64::max);
        let of_cell = |cell: usize| {
            let geometry = mesh.geometry(cell);
            let (margin, [low, high]) = ((within + SNAP) * geometry.diameter(), geometry.bounds());
            let window = AABB::from_corners(low.add_scalar(-margin).into(), high.add_scalar(margin).into());
            let near = tree.locate_in_envelope(&window).map(|entry| *entry.data);
            // A curved cell's child may be nearer to a point than the cell's chords are.
            near.filter(|focus| geometry.is_curved() || focus.splits(&geometry)).collect()
        };
        Self((0..mesh.cells().len()).map(of_cell).collect())
    }

    /// Whether any of them splits a cell that lies within the mesh's cell `parent`.
    pub fn split(&self, parent: usize, cell: &Geometry) -> bool {
        self.0[parent].iter().any(|focus| focus.splits(cell))
    }
}
