//! Replacing the pieces by chords, so short that nothing lies between a chord and its curve.

use crate::index::meeting_pairs;
use crate::mesh::{Home, NONE, Vertex};
use crate::quality::MAX_SWEEP;
use crate::strips::{Families, Layout};
use crate::{Error, Point};
use pufem_curve::plane::{Bounds, distance, dot, left, middle, step, sub, turn};

/// A straight stand-in for part of a piece.
#[derive(Clone, Copy)]
pub struct Chord {
    pub ends: [u32; 2],
    pub piece: u32,
    pub range: [f64; 2],
    /// The angles by which the curve strays to its left and to its right.
    spread: [f64; 2],
}

impl Chord {
    fn bulge(&self) -> f64 {
        self.spread[0].max(self.spread[1])
    }

    /// Replaces it by the chords between these parameters.
    fn divide(
        &self,
        inner: impl Iterator<Item = f64>,
        layout: &Layout,
        vertices: &mut Vec<Vertex>,
        chords: &mut Vec<Self>,
    ) {
        let curve = &layout.pieces[self.piece as usize].curve;
        let mut from = (self.range[0], self.ends[0]);
        let mut add = |to: (f64, u32)| {
            let spread = curve.bend.part(from.0, to.0).spread();
            chords.push(Self { ends: [from.1, to.1], piece: self.piece, range: [from.0, to.0], spread });
            from = to;
        };
        for t in inner {
            add((t, vertices.len() as u32));
            vertices.push(Vertex { at: curve.at(t), home: Home::Piece(self.piece) });
        }
        add((self.range[1], self.ends[1]));
    }
}

/// The nodes followed by the vertices added on pieces, and the chords between them.
pub fn chords(
    layout: &Layout,
    families: &mut Families,
    size: Option<f64>,
    limit: usize,
) -> Result<(Vec<Vertex>, Vec<Chord>), Error> {
    let mut vertices: Vec<Vertex> = layout.nodes.iter().map(|&at| Vertex { at, home: Home::Node }).collect();
    let mut chords = Vec::new();
    for (piece, number) in layout.pieces.iter().zip(0..).filter(|(piece, _)| piece.has_triangles()) {
        let lengths = size.map_or(0.0, |size| piece.curve.length() / size);
        let count = (piece.curve.bend.turning() / MAX_SWEEP).max(lengths - 0.4321).max(lengths / 1.2345).ceil();
        // Strips are divided already.
        let count = if piece.is_rung() || families.of(number).is_some() { 1.0 } else { count };
        let whole = Chord { ends: piece.nodes, piece: number, range: [0.0, 1.0], spread: [0.0; 2] };
        whole.divide((1..count as u32).map(|k| f64::from(k) / count), layout, &mut vertices, &mut chords);
    }
    let lone = (0u32..).zip(&layout.incident).filter(|(_, pieces)| pieces.is_empty());
    let lone: Vec<Chord> =
        lone.map(|(n, _)| Chord { ends: [n; 2], piece: NONE, range: [0.0; 2], spread: [0.0; 2] }).collect();
    loop {
        let crowded = crowded(&[&chords[..], &lone].concat(), &vertices, families);
        if !crowded.contains(&true) {
            return Ok((vertices, chords));
        }
        let halfway = |chord: &Chord| 0.5 * (chord.range[0] + chord.range[1]);
        for (chord, _) in chords.iter().zip(&crowded).filter(|entry| *entry.1) {
            let [a, b] = chord.ends.map(|end| vertices[end as usize].at);
            if distance(a, b) < layout.scale.tolerance {
                return Err(layout.scale.too_close(a));
            }
            if vertices.len() > limit {
                return Err(layout.arrangement.too_many(a, limit));
            }
            families.split(chord.piece, halfway(chord));
        }
        for (chord, is_crowded) in std::mem::take(&mut chords).into_iter().zip(crowded) {
            match families.within(chord.piece, chord.range).or(is_crowded.then(|| halfway(&chord))) {
                Some(t) => chord.divide([t].into_iter(), layout, &mut vertices, &mut chords),
                None => chords.push(chord),
            }
        }
    }
}

/// Which curves have to be halved because something else comes close to their lens.
fn crowded(chords: &[Chord], vertices: &[Vertex], families: &Families) -> Vec<bool> {
    let mut crowded = vec![false; chords.len()];
    if chords.iter().all(|chord| chord.bulge() == 0.0) {
        return crowded;
    }
    // A kite over the chord holds the curve.
    let hull = |chord: &Chord| {
        let [a, b] = chord.ends.map(|end| vertices[end as usize].at);
        let apex = |side: usize| step(middle(a, b), left(sub(b, a)), [0.55, -0.55][side] * chord.spread[side].tan());
        [a, apex(1), b, apex(0)]
    };
    let hulls: Vec<[Point; 4]> = chords.iter().map(hull).collect();
    let boxes: Vec<Bounds> = hulls.iter().map(|&hull| Bounds::around(hull, 0.0)).collect();
    for (i, j) in meeting_pairs(&boxes) {
        let (a, b) = (&chords[i], &chords[j]);
        // The sides of a strip are split together, so their chords never cross.
        if a.bulge() == 0.0 && b.bulge() == 0.0
            || families.of(a.piece).is_some_and(|own| Some(own) == families.of(b.piece))
        {
            continue;
        }
        let shared = [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().find(|&(m, n)| a.ends[m] == b.ends[n]);
        let (conflict, weights) = if let Some((m, n)) = shared {
            let away = |hull: [Point; 4], end: usize| sub(hull[2 - 2 * end], hull[2 * end]);
            let opening = turn(away(hulls[i], m), away(hulls[j], n));
            // How far each strays from its chord towards the other chord.
            let leans = a.spread[usize::from(opening < 0.0) ^ m] + b.spread[usize::from(opening >= 0.0) ^ n];
            (opening.abs() <= 1.1 * leans + 1e-7, [a.bulge(), b.bulge()])
        } else {
            let height = |k: usize| chords[k].bulge() * distance(hulls[k][0], hulls[k][2]);
            (!separates(hulls[i], hulls[j]) && !separates(hulls[j], hulls[i]), [height(i), height(j)])
        };
        if conflict {
            crowded[if weights[1] > 1.001 * weights[0] { j } else { i }] = true;
        }
    }
    crowded
}

/// Whether the kites are apart when seen along one of the sides of the first.
fn separates(first: [Point; 4], second: [Point; 4]) -> bool {
    (0..4).any(|k| {
        let normal = left(sub(first[(k + 1) % 4], first[k]));
        let [a, b] = [first, second].map(|corners| {
            let heights = corners.map(|corner| dot(normal, sub(corner, first[k])));
            heights.into_iter().fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], h| [low.min(h), high.max(h)])
        });
        a[1] < b[0] || b[1] < a[0]
    })
}
