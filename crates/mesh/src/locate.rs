//! Finding the cells at a point.

use crate::{Geometry, Mesh, Point, Side, bounds_of};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use std::sync::Arc;

/// The bounding boxes of a mesh's cells.
pub(crate) type Tree = Arc<RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>>;

/// A search tree over a mesh's cells.
pub struct Locator<'a> {
    pub(crate) mesh: &'a Mesh,
    pub(crate) tree: Tree,
}

/// The point of a cell that is nearest to a given one.
#[derive(Clone, Copy, Debug)]
pub struct Found {
    /// The cell.
    pub cell: usize,
    /// The reference point.
    pub reference: Point,
    /// How far it is from the given point.
    pub distance: f64,
}

impl Geometry<'_> {
    /// The reference point of a point inside the cell.
    pub(crate) fn find(&self, point: Point) -> Option<Point> {
        if !self.is_curved() && self.distance(point) > 0.0 {
            return None;
        }
        let at = self.invert(&[point - self.points[0]])[0];
        let hit = || self.shape.contains(at) && (self.map(&[at])[0].0 - point).norm() <= 1e-6 * self.diameter();
        (!self.is_curved() || hit()).then_some(at)
    }
}

impl<'a> Locator<'a> {
    /// Builds the tree.
    pub fn new(mesh: &'a Mesh) -> Self {
        let entry = |cell| {
            let [low, high] = mesh.geometry(cell).bounds();
            GeomWithData::new(Rectangle::from_corners(low.into(), high.into()), cell)
        };
        Self { mesh, tree: Arc::new(RTree::bulk_load((0..mesh.cells.len()).map(entry).collect())) }
    }

    /// The cells whose boxes come within `margin` of the box of `a` and `b`, in ascending order.
    pub fn near(&self, a: Point, b: Point, margin: f64) -> Vec<usize> {
        let mut cells: Vec<usize> =
            self.tree.locate_in_envelope_intersecting(&window(a, b, margin)).map(|entry| entry.data).collect();
        cells.sort_unstable();
        cells
    }

    /// The cells within `margin` of a point, nearest first.
    pub fn find(&self, point: Point, margin: f64) -> Vec<Found> {
        let nearest = |cell: usize| {
            let geometry = self.mesh.geometry(cell);
            if let Some(reference) = geometry.find(point) {
                return Some(Found { cell, reference, distance: 0.0 });
            }
            let feet = (0..geometry.shape.corners()).map(|side| {
                let t = geometry.nearest_on_side(side, point);
                let distance = (geometry.on_side(side, t).0 - point).norm();
                Found { cell, reference: geometry.shape.on_side(side, t), distance }
            });
            feet.min_by(|a, b| a.distance.total_cmp(&b.distance)).filter(|foot| foot.distance <= margin)
        };
        let mut found: Vec<Found> = self.near(point, point, margin).into_iter().filter_map(nearest).collect();
        found.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        found
    }
}

/// A search tree over the sides that have no neighbour.
pub struct BoundaryLocator(RTree<GeomWithData<Rectangle<[f64; 2]>, Side>>);

impl BoundaryLocator {
    /// Builds the tree.
    pub fn new(mesh: &Mesh) -> Self {
        let entry = |&side: &Side| {
            let [start, end] = mesh.segment(side);
            let middle = mesh.geometry(side.cell()).on_side(side.index(), 0.5).0;
            let margin = 2.0 * (middle - (start + end) / 2.0).norm();
            let [low, high] = bounds_of([start, end]);
            let bounds = Rectangle::from_corners(low.add_scalar(-margin).into(), high.add_scalar(margin).into());
            GeomWithData::new(bounds, side)
        };
        Self(RTree::bulk_load(mesh.boundary().iter().map(entry).collect()))
    }

    /// The sides whose boxes come within `margin` of the box of `a` and `b`, in ascending order.
    pub fn near(&self, a: Point, b: Point, margin: f64) -> Vec<Side> {
        let mut sides: Vec<Side> =
            self.0.locate_in_envelope_intersecting(&window(a, b, margin)).map(|entry| entry.data).collect();
        sides.sort_unstable();
        sides
    }
}

fn window(a: Point, b: Point, margin: f64) -> AABB<[f64; 2]> {
    AABB::from_corners(a.inf(&b).add_scalar(-margin).into(), a.sup(&b).add_scalar(margin).into())
}
