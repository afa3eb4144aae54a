//! What is drawn.

use pufem_curve::{Curve, Point};

/// A plane body with what its mesh has to follow.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Drawing {
    /// The curves, by what they mean.
    pub paths: Vec<Path>,
    /// Segments on which conditions act, each with its key. One that follows no boundary becomes a line of the mesh.
    pub segments: Vec<(String, [Point; 2])>,
    /// Places that become vertices if they are in the body or on its boundary.
    pub points: Vec<Point>,
    /// The widest gap to close. Without it, that is a small share of the body's size.
    pub snap: Option<f64>,
    /// Added to coordinates in messages, and used for nothing else.
    pub origin: Point,
}

/// Curves with one meaning.
#[derive(Clone, Debug, PartialEq)]
pub struct Path {
    /// What they mean.
    pub role: Role,
    /// Their name in messages, such as `geometry.holes[2]`.
    pub key: String,
    /// The curves. Except in a layer, each starts where the one before ends.
    pub strokes: Vec<Stroke>,
}

/// The meaning of a path. Where a gap is closed, the path whose role is listed later gives way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// A ring, in either direction, whose inside is part of the body.
    Outline,
    /// Curves in any order and direction. The loops of all such layers together are alternately body and hole.
    Layer,
    /// A ring that is cut out of the body.
    Hole,
    /// A layer whose loops are a region with this index, and part of the body.
    RegionLayer(u32),
    /// A ring round the region with this index. It is clipped to the body, and covers regions with lower indices.
    Region(u32),
    /// The crack with this index. It is clipped to the body.
    Crack(u32),
    /// A line on which a condition acts. It is clipped to the body.
    Line,
}

impl Role {
    pub(crate) fn is_ring(self) -> bool {
        matches!(self, Self::Outline | Self::Hole | Self::Region(_))
    }

    pub(crate) fn is_layer(self) -> bool {
        matches!(self, Self::Layer | Self::RegionLayer(_))
    }

    /// Whether it adds to the body.
    pub(crate) fn is_solid(self) -> bool {
        self == Self::Outline || self.is_layer()
    }
}

/// One curve of a path.
#[derive(Clone, Debug, PartialEq)]
pub struct Stroke {
    /// Its shape.
    pub curve: Curve,
    /// The number of the edge that it is part of, for messages.
    pub edge: usize,
    /// Whether a condition acts on it. The mesh then follows it inside the body too, however short it is.
    pub is_used: bool,
}

/// A stroke of a drawing. The segments count as paths of one stroke each, after the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Owner {
    /// The index of its path.
    pub path: usize,
    /// Its index in the path.
    pub stroke: usize,
}

impl Path {
    /// A path in which each curve is an edge of its own.
    pub fn new(role: Role, key: impl Into<String>, curves: impl IntoIterator<Item = Curve>) -> Self {
        let strokes = curves.into_iter().enumerate().map(|(edge, curve)| Stroke { curve, edge, is_used: false });
        Self { role, key: key.into(), strokes: strokes.collect() }
    }

    /// Its curves.
    pub fn curves(&self) -> impl Iterator<Item = &Curve> + Clone {
        self.strokes.iter().map(|stroke| &stroke.curve)
    }
}
