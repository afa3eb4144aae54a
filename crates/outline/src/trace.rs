//! The lines of a drawing without a mesh, for methods whose cells ignore them.

use crate::arrangement::Arrangement;
use crate::chords::{Chord, chords};
use crate::strips::{Families, Layout};
use crate::{Error, MarkedEdge, Point};

const MAX_VERTICES: usize = 1 << 20;

/// The lines within the body, as edges that meet only at their ends. Nothing lies between a curve and its chord.
#[derive(Clone, Debug, PartialEq)]
pub struct Trace {
    /// The positions of the vertices.
    pub vertices: Vec<Point>,
    /// The edges. Each has the body on its left.
    pub edges: Vec<MarkedEdge>,
}

impl Arrangement {
    /// Its lines as short edges.
    pub fn trace(&self) -> Result<Trace, Error> {
        let layout = Layout::new(self, None, MAX_VERTICES)?;
        let (vertices, chords) = chords(&layout, &mut Families::new(&layout), None, MAX_VERTICES)?;
        let edge = |chord: &Chord| {
            let piece = &layout.pieces[chord.piece as usize];
            let order = if piece.sides[0].is_some() { [0, 1] } else { [1, 0] };
            piece.mark(order.map(|k| (chord.range[k], chord.ends[k])))
        };
        Ok(Trace {
            vertices: vertices.iter().map(|vertex| vertex.at).collect(),
            edges: chords.iter().map(edge).collect(),
        })
    }
}
