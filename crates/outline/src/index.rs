//! Finding things by their position.

use pufem_curve::plane::{Bounds, distance};
use pufem_curve::{Curve, Point};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, PointDistance, RTree};

/// Numbered boxes.
pub struct Index(RTree<GeomWithData<Rectangle<Point>, usize>>);

/// The point of a curve that is nearest to a given one.
#[derive(Clone, Copy)]
pub struct Foot {
    /// The number of the curve.
    pub item: usize,
    pub along: f64,
    pub at: Point,
    pub distance: f64,
}

impl Foot {
    pub fn new(item: usize, curve: &Curve, point: Point) -> Self {
        let along = curve.foot(point);
        let at = curve.at(along);
        Self { item, along, at, distance: distance(at, point) }
    }
}

impl Index {
    pub fn new(boxes: impl IntoIterator<Item = Bounds>) -> Self {
        let entry =
            |(k, bounds): (usize, Bounds)| GeomWithData::new(Rectangle::from_corners(bounds.low, bounds.high), k);
        Self(RTree::bulk_load(boxes.into_iter().enumerate().map(entry).collect()))
    }

    pub fn of_points(points: impl IntoIterator<Item = Point>) -> Self {
        Self::new(points.into_iter().map(|point| Bounds { low: point, high: point }))
    }

    /// The boxes that meet this one, in no particular order.
    pub fn meeting_lazily(&self, bounds: Bounds) -> impl Iterator<Item = usize> {
        self.0.locate_in_envelope_intersecting(&AABB::from_corners(bounds.low, bounds.high)).map(|entry| entry.data)
    }

    /// The boxes that meet this one, ascending.
    pub fn meeting(&self, bounds: Bounds) -> Vec<usize> {
        let mut found: Vec<usize> = self.meeting_lazily(bounds).collect();
        found.sort_unstable();
        found
    }

    /// The boxes within `reach` of a point, and perhaps a few more, ascending.
    pub fn near(&self, point: Point, reach: f64) -> Vec<usize> {
        self.meeting(Bounds::around([point], reach))
    }

    /// All boxes, by their distance from a point.
    pub fn outwards(&self, point: Point) -> impl Iterator<Item = (usize, f64)> {
        self.0.nearest_neighbor_iter(&point).map(move |entry| (entry.data, entry.distance_2(&point).sqrt()))
    }

    /// The nearest point of the curves that `curve` gives for the boxes. It passes over a box by giving none.
    pub fn nearest<'a>(&self, point: Point, curve: impl Fn(usize) -> Option<&'a Curve>) -> Option<Foot> {
        let mut best: Option<Foot> = None;
        for (item, to_box) in self.outwards(point) {
            if best.is_some_and(|best| best.distance < to_box) {
                break;
            }
            let foot = curve(item).map(|curve| Foot::new(item, curve, point));
            best = best.into_iter().chain(foot).min_by(|a, b| a.distance.total_cmp(&b.distance));
        }
        best
    }
}

/// The pairs `(i, j)` with `i < j` of boxes that meet, in ascending order.
pub fn meeting_pairs(boxes: &[Bounds]) -> impl Iterator<Item = (usize, usize)> {
    /// Up to this many boxes, trying every pair is quicker than building an index.
    const FEW: usize = 48;
    let index = (boxes.len() > FEW).then(|| Index::new(boxes.iter().copied()));
    boxes.iter().enumerate().flat_map(move |(i, bounds)| {
        let meets =
            |j: &usize| (0..2).all(|k| bounds.low[k] <= boxes[*j].high[k] && boxes[*j].low[k] <= bounds.high[k]);
        let partners = match &index {
            Some(index) => index.meeting(*bounds),
            None => (i + 1..boxes.len()).filter(meets).collect(),
        };
        partners.into_iter().filter(move |&j| i < j).map(move |j| (i, j))
    })
}
