//! The lines of a drawing without a mesh, for methods whose cells ignore them.

use crate::arrangement::Arrangement;
use crate::chords::{Chord, chords};
use crate::{Drawing, Error, MarkedEdge, Point};

const MAX_VERTICES: usize = 1 << 24;

/// The lines within the body, as edges that meet only at their ends. Nothing lies between an arc and its chord.
#[derive(Clone, Debug, PartialEq)]
pub struct Trace {
    /// The positions of the vertices.
    pub vertices: Vec<Point>,
    /// The edges. Each has the body on its left.
    pub edges: Vec<MarkedEdge>,
    /// The area of the body.
    pub area: f64,
}

impl Drawing {
    /// Checks the drawing, and clips and joins its lines.
    pub fn trace(&self) -> Result<Trace, Error> {
        let arrangement = Arrangement::new(self)?;
        let (vertices, chords) = chords(&arrangement, None, MAX_VERTICES)?;
        let edge = |&Chord { ends: [a, b], piece, .. }: &Chord| {
            let piece = &arrangement.pieces[piece as usize];
            let vertices = if piece.sides[0].is_some() { [a, b] } else { [b, a] };
            piece.mark(vertices)
        };
        let vertices = vertices.iter().map(|vertex| vertex.at).collect();
        Ok(Trace { vertices, edges: chords.iter().map(edge).collect(), area: arrangement.area })
    }
}
