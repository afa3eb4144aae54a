//! Internal to pufem: from drawn curves to faces, and from faces to cells.
//!
//! One step (`arrangement`) closes the gaps of a drawing, cuts its curves into pieces that meet only at their ends,
//! and finds the material on each side. Thin layers and cusps between the pieces get long cells (`strips`). The rest
//! is replaced by chords (`chords`), whose constrained Delaunay triangulation (`seed`) is refined until every triangle
//! is well shaped (`refine`), then thinned and smoothed (`improve`). Ties are broken by vertex number, never by
//! round-off, so a rotated, moved or scaled drawing gets the same mesh.

mod arrangement;
mod chords;
mod drawing;
mod improve;
mod index;
mod mesh;
mod quality;
mod refine;
mod ring;
mod scale;
mod seed;
mod sets;
mod strips;
mod trace;
mod triangulate;

pub use arrangement::{Arrangement, Segment};
pub use drawing::{Drawing, Owner, Path, Role, Stroke};
pub use pufem_curve::Point;
pub use ring::Ring;
pub use trace::Trace;
pub use triangulate::{MarkedEdge, Sizing, Slender, Source, Triangulation};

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
