//! Replacing the pieces by chords, so short that nothing lies between a chord and its arc.

use crate::arrangement::Arrangement;
use crate::mesh::{Home, NONE, Vertex};
use crate::plane::{Bounds, distance, dot, left, meeting_pairs, middle, step, sub, turn};
use crate::quality::MAX_SWEEP;
use crate::{Error, Point};

/// A straight stand-in for part of a piece.
#[derive(Clone, Copy)]
pub struct Chord {
    pub ends: [u32; 2],
    pub piece: u32,
    range: [f64; 2],
    /// Half the angle of the arc: the angle between chord and tangent. Positive if the arc is on the right.
    bulge: f64,
}

/// The nodes followed by the vertices added on pieces, and the chords between them.
pub fn chords(
    arrangement: &Arrangement,
    size: Option<f64>,
    max_triangles: usize,
) -> Result<(Vec<Vertex>, Vec<Chord>), Error> {
    let mut vertices: Vec<Vertex> = arrangement.nodes.iter().map(|&at| Vertex { at, home: Home::Node }).collect();
    let mut chords = Vec::new();
    let divide = |whole: Chord, count: usize, vertices: &mut Vec<Vertex>, chords: &mut Vec<Chord>| {
        let curve = &arrangement.pieces[whole.piece as usize].curve;
        let parameter = |k: usize| whole.range[0] + (whole.range[1] - whole.range[0]) * k as f64 / count as f64;
        let mut from = whole.ends[0];
        for k in 1..=count {
            let to = if k == count { whole.ends[1] } else { vertices.len() as u32 };
            if k < count {
                vertices.push(Vertex { at: curve.at(parameter(k)), home: Home::Piece(whole.piece) });
            }
            let range = [parameter(k - 1), parameter(k)];
            chords.push(Chord { ends: [from, to], range, bulge: whole.bulge / count as f64, ..whole });
            from = to;
        }
    };
    for (piece, number) in arrangement.pieces.iter().zip(0..) {
        let sweep = piece.curve.sweep * (piece.range[1] - piece.range[0]);
        let lengths = size.map_or(0.0, |size| piece.length() / size);
        let count = (sweep.abs() / MAX_SWEEP).max(lengths - 0.4321).max(lengths / 1.2345).ceil().max(1.0);
        let whole = Chord { ends: piece.nodes, piece: number, range: piece.range, bulge: 0.5 * sweep };
        divide(whole, count as usize, &mut vertices, &mut chords);
    }
    let lone = (0u32..).zip(&arrangement.incident).filter(|(_, pieces)| pieces.is_empty());
    let lone: Vec<Chord> =
        lone.map(|(n, _)| Chord { ends: [n; 2], piece: NONE, range: [0.0; 2], bulge: 0.0 }).collect();
    loop {
        let crowded = crowded(&[&chords[..], &lone].concat(), &vertices);
        if !crowded.contains(&true) {
            return Ok((vertices, chords));
        }
        for (chord, crowded) in std::mem::take(&mut chords).into_iter().zip(crowded) {
            let [a, b] = chord.ends.map(|end| vertices[end as usize].at);
            if crowded && distance(a, b) < arrangement.scale.tolerance {
                return Err(arrangement.scale.too_close(a));
            }
            if crowded && vertices.len() > max_triangles.saturating_add(2) {
                return Err(arrangement.scale.too_many(a, max_triangles));
            }
            divide(chord, 1 + usize::from(crowded), &mut vertices, &mut chords);
        }
    }
}

/// Which arcs have to be halved because something else comes close to their lens.
fn crowded(chords: &[Chord], vertices: &[Vertex]) -> Vec<bool> {
    let mut crowded = vec![false; chords.len()];
    if chords.iter().all(|chord| chord.bulge == 0.0) {
        return crowded;
    }
    // The triangle of the chord and the tangents at its ends holds the arc.
    let hull = |chord: &Chord| {
        let [a, b] = chord.ends.map(|end| vertices[end as usize].at);
        [a, b, step(middle(a, b), left(sub(b, a)), -0.55 * chord.bulge.tan())]
    };
    let hulls: Vec<[Point; 3]> = chords.iter().map(hull).collect();
    let boxes: Vec<Bounds> = hulls.iter().map(|&hull| Bounds::around(hull, 0.0)).collect();
    for (i, j) in meeting_pairs(&boxes) {
        let (a, b) = (&chords[i], &chords[j]);
        if a.bulge == 0.0 && b.bulge == 0.0 {
            continue;
        }
        let shared = [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().find(|&(m, n)| a.ends[m] == b.ends[n]);
        let (conflict, weights) = if let Some((m, n)) = shared {
            let away = |hull: [Point; 3], end: usize| sub(hull[1 - end], hull[end]);
            let opening = turn(away(hulls[i], m), away(hulls[j], n));
            // How far the tangent of each leans from its chord towards the other chord.
            let lean = |chord: &Chord, end, side: f64| (if end == 0 { -side } else { side } * chord.bulge).max(0.0);
            let leans = lean(a, m, opening.signum()) + lean(b, n, -opening.signum());
            (opening.abs() <= 1.1 * leans + 1e-7, [a.bulge.abs(), b.bulge.abs()])
        } else {
            let height = |k: usize| chords[k].bulge.abs() * distance(hulls[k][0], hulls[k][1]);
            (!separates(hulls[i], hulls[j]) && !separates(hulls[j], hulls[i]), [height(i), height(j)])
        };
        if conflict {
            crowded[if weights[1] > 1.001 * weights[0] { j } else { i }] = true;
        }
    }
    crowded
}

/// Whether the triangles are apart when seen along one of the sides of the first.
fn separates(first: [Point; 3], second: [Point; 3]) -> bool {
    (0..3).any(|k| {
        let normal = left(sub(first[(k + 1) % 3], first[k]));
        let [a, b] = [first, second].map(|corners| {
            let heights = corners.map(|corner| dot(normal, sub(corner, first[k])));
            [heights[0].min(heights[1]).min(heights[2]), heights[0].max(heights[1]).max(heights[2])]
        });
        a[1] < b[0] || b[1] < a[0]
    })
}
