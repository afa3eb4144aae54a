//! Whether points are inside a closed chain of curves.

use crate::index::Index;
use pufem_curve::plane::{Bounds, add, cross, sub, unit};
use pufem_curve::{Curve, Point, enclosed_area};

/// A closed chain that does not cross itself, indexed by position.
pub struct Ring {
    curves: Vec<Curve>,
    index: Index,
    is_anticlockwise: bool,
}

impl Ring {
    /// The ring of these curves, in either direction.
    pub fn new(curves: Vec<Curve>) -> Self {
        let index = Index::new(curves.iter().map(|curve| curve.bounds(0.0)));
        Self { is_anticlockwise: enclosed_area(&curves) > 0.0, curves, index }
    }

    /// A box that holds it.
    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.curves.iter().flat_map(Curve::hull), 0.0)
    }

    /// Whether it encloses a point. A point on the ring may count either way.
    pub fn contains(&self, point: Point) -> bool {
        let Some(foot) = self.index.nearest(point, |k| Some(&self.curves[k])) else { return false };
        let count = self.curves.len();
        let heading = |k: usize, t: f64| unit(self.curves[k % count].velocity(t));
        // At a vertex, the mean of the two directions tells the sides apart.
        let direction = match foot.along {
            0.0 => add(heading(foot.item + count - 1, 1.0), heading(foot.item, 0.0)),
            1.0 => add(heading(foot.item, 1.0), heading(foot.item + 1, 0.0)),
            along => heading(foot.item, along),
        };
        (cross(direction, sub(point, foot.at)) > 0.0) == self.is_anticlockwise
    }
}
