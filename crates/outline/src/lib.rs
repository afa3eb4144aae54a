//! Internal to pufem: triangulation of outlines with arcs, holes and regions.
//!
//! A drawing is checked (`check`), cut into pieces that meet only at their ends (`arrangement`), and replaced by
//! chords (`chords`). Their constrained Delaunay triangulation (`seed`) is refined until every triangle is well
//! shaped (`refine`), then thinned and smoothed (`improve`). Ties are broken by vertex number, never by round-off,
//! so a rotated, moved or scaled drawing gets the same mesh.

mod arrangement;
mod check;
mod chords;
mod curve;
mod improve;
mod mesh;
mod path;
mod plane;
mod quality;
mod refine;
mod scale;
mod seed;
mod snap;
mod trace;

use arrangement::Arrangement;
use quality::Quality;
pub use trace::Trace;

/// A position `[x, y]`.
pub type Point = [f64; 2];

/// One edge of a closed ring. It ends where the next one starts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Edge {
    /// Where the edge starts.
    pub start: Point,
    /// The centre, if the edge is an arc. It is the shorter of the two arcs.
    pub center: Option<Point>,
}

/// A plane body with what its mesh has to follow. Rings run in either direction.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Drawing {
    /// The outer boundary.
    pub outline: Vec<Edge>,
    /// The inner boundaries.
    pub holes: Vec<Vec<Edge>>,
    /// Outlines of materials. They are clipped to the body, and a later one covers an earlier one.
    pub regions: Vec<Vec<Edge>>,
    /// Polylines that become mesh edges. They are clipped to the body.
    pub cracks: Vec<Vec<Point>>,
    /// Places that become vertices if they are in the body or on its boundary.
    pub points: Vec<Point>,
    /// Added to coordinates in messages, and used for nothing else.
    pub origin: Point,
}

/// The part of the drawing that a mesh edge follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    /// The boundary of the body.
    Boundary {
        /// 0 for the outline, `k + 1` for hole `k`.
        ring: usize,
        /// The edge of that ring.
        edge: usize,
    },
    /// A line with different regions on its two sides.
    Interface,
    /// A crack, whether or not it lies along an interface.
    Crack {
        /// The index of the crack.
        crack: usize,
        /// The segment of its path.
        segment: usize,
    },
}

/// A mesh edge that follows the drawing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MarkedEdge {
    /// Its ends, in the direction in which it was drawn.
    pub vertices: [u32; 2],
    /// What it follows.
    pub source: Source,
    /// The centre, if it is an arc.
    pub center: Option<Point>,
}

/// A conforming mesh of a drawing. Cracks are not opened.
#[derive(Clone, Debug, PartialEq)]
pub struct Triangulation {
    /// The positions of the vertices.
    pub vertices: Vec<Point>,
    /// The vertices of each triangle, anticlockwise.
    pub triangles: Vec<[u32; 3]>,
    /// For each triangle 0, or `k + 1` where `k` is the last region that holds it.
    pub regions: Vec<u32>,
    /// Every edge on a boundary, crack or interface, once.
    pub edges: Vec<MarkedEdge>,
}

/// Why a drawing cannot be meshed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{key}: {message}")]
pub struct Error {
    /// The key of the problem file that is at fault, such as `geometry.holes[2]`.
    pub key: String,
    /// What is wrong, where, and how to cure it.
    pub message: String,
}

impl Error {
    fn new(key: impl ToString, message: impl Into<String>) -> Self {
        Self { key: key.to_string(), message: message.into() }
    }
}

impl Drawing {
    /// Finds the faults of the drawing without meshing it.
    pub fn check(&self) -> Result<(), Error> {
        Arrangement::new(self).map(drop)
    }

    /// Checks the drawing and meshes it: with edges about `size` long, or else with as few triangles as their
    /// shape allows.
    pub fn triangulate(&self, size: Option<f64>, max_triangles: usize) -> Result<Triangulation, Error> {
        let arrangement = Arrangement::new(self)?;
        // Vertices and triangles are numbered with 32 bits.
        let max_triangles = max_triangles.min(1 << 30);
        let mut mesh = seed::triangulate(&arrangement, size, max_triangles)?;
        let quality = Quality::new(&arrangement, size);
        refine::refine(&mut mesh, &quality, max_triangles)?;
        improve::improve(&mut mesh, &quality);
        Ok(mesh.finish(&arrangement))
    }
}

/// Whether a ring, with its arcs, encloses a point. A point on the ring may count either way.
pub fn contains(ring: &[Edge], point: Point) -> bool {
    curve::encloses(curve::ring(ring), point)
}

/// The area inside a ring, with its arcs.
pub fn enclosed(ring: &[Edge]) -> f64 {
    curve::ring(ring).map(|curve| curve.area(ring[0].start)).sum::<f64>().abs()
}
