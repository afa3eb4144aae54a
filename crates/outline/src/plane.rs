//! Vectors and boxes in the plane.

use crate::Point;

pub fn sub(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1]]
}

/// `from + times * direction`.
pub fn step(from: Point, direction: Point, times: f64) -> Point {
    [from[0] + times * direction[0], from[1] + times * direction[1]]
}

pub fn middle(a: Point, b: Point) -> Point {
    step(a, sub(b, a), 0.5)
}

pub fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

pub fn cross(a: Point, b: Point) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

/// The vector turned a quarter turn anticlockwise.
pub fn left(a: Point) -> Point {
    [-a[1], a[0]]
}

pub fn norm(a: Point) -> f64 {
    dot(a, a).sqrt()
}

pub fn unit(a: Point) -> Point {
    step([0.0; 2], a, 1.0 / norm(a))
}

pub fn distance(a: Point, b: Point) -> f64 {
    norm(sub(a, b))
}

/// The signed angle from one direction to another.
pub fn turn(from: Point, to: Point) -> f64 {
    cross(from, to).atan2(dot(from, to))
}

/// Twice the signed area of a triangle, with the exact sign.
pub fn orient(a: Point, b: Point, c: Point) -> f64 {
    let [a, b, c] = [a, b, c].map(|[x, y]| robust::Coord { x, y });
    robust::orient2d(a, b, c)
}

/// An axis-parallel box.
#[derive(Clone, Copy)]
pub struct Bounds {
    pub low: Point,
    pub high: Point,
}

impl Bounds {
    pub fn around(points: impl IntoIterator<Item = Point>, margin: f64) -> Self {
        let (mut low, mut high) = ([f64::INFINITY; 2], [f64::NEG_INFINITY; 2]);
        for point in points {
            for k in 0..2 {
                low[k] = low[k].min(point[k] - margin);
                high[k] = high[k].max(point[k] + margin);
            }
        }
        Self { low, high }
    }

    pub fn holds(&self, point: Point) -> bool {
        self.meets(&Self { low: point, high: point })
    }

    fn meets(&self, other: &Self) -> bool {
        (0..2).all(|k| self.low[k] <= other.high[k] && other.low[k] <= self.high[k])
    }
}

/// The pairs `(i, j)` with `i < j` of boxes that meet, in ascending order.
pub fn meeting_pairs(boxes: &[Bounds]) -> Vec<(usize, usize)> {
    // Sweep along the axis on which fewer boxes overlap.
    let whole = Bounds::around(boxes.iter().flat_map(|b| [b.low, b.high]), 0.0);
    let crowding = |k: usize| boxes.iter().map(|b| b.high[k] - b.low[k]).sum::<f64>() / (whole.high[k] - whole.low[k]);
    let axis = usize::from(crowding(1) < crowding(0));
    let mut order: Vec<usize> = (0..boxes.len()).collect();
    order.sort_unstable_by(|&i, &j| boxes[i].low[axis].total_cmp(&boxes[j].low[axis]));
    let mut pairs = Vec::new();
    for (rank, &i) in order.iter().enumerate() {
        let ahead = order[rank + 1..].iter().take_while(|&&j| boxes[j].low[axis] <= boxes[i].high[axis]);
        pairs.extend(ahead.filter(|&&j| boxes[i].meets(&boxes[j])).map(|&j| (i.min(j), i.max(j))));
    }
    pairs.sort_unstable();
    pairs
}
