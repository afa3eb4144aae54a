//! The rings and paths of a drawing, and their names.

use crate::Point;
use crate::curve::{self, Curve};
use crate::plane::Bounds;
use std::fmt;

/// A ring or path of the drawing. It prints as its key.
#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    Outline,
    Hole(usize),
    Crack(usize),
    Region(usize),
}

impl Part {
    pub fn is_boundary(self) -> bool {
        matches!(self, Self::Outline | Self::Hole(_))
    }
}

impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Outline => write!(f, "geometry.outline"),
            Self::Hole(k) => write!(f, "geometry.holes[{k}]"),
            Self::Crack(k) => write!(f, "cracks[{k}]"),
            Self::Region(k) => write!(f, "regions[{k}].outline"),
        }
    }
}

/// A checked ring or path.
pub struct Path {
    pub part: Part,
    pub curves: Vec<Curve>,
    bounds: Bounds,
}

impl Path {
    pub fn new(part: Part, curves: Vec<Curve>) -> Self {
        Self { part, bounds: Bounds::around(curves.iter().flat_map(Curve::hull), 0.0), curves }
    }

    pub fn area(&self) -> f64 {
        self.curves.iter().map(|curve| curve.area(self.curves[0].start)).sum()
    }

    pub fn encloses(&self, point: Point) -> bool {
        self.bounds.holds(point) && curve::encloses(self.curves.iter().copied(), point)
    }
}
