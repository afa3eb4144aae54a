//! What makes a triangle good enough.

use crate::Point;
use crate::mesh::{Home, Mesh, NONE, Triangle};
use crate::strips::Layout;
use pufem_curve::plane::{cross, distance, dot, sub, turn};
use std::f64::consts::PI;

/// The sine of the smallest angle, 25 degrees and a hair, so that a drawn angle of 25 is no tie.
pub const MIN_SINE: f64 = 0.4227;
/// The largest angle of an arc edge: 30 degrees and round-off.
pub const MAX_SWEEP: f64 = PI / 6.0 * (1.0 + 1e-10);
/// The longest edge, in sizes.
const MAX_LENGTH: f64 = 1.32;
/// Refinement cannot reach the smallest angle between lines that meet more sharply than this.
const SHARP: f64 = 36.1 * PI / 180.0;
/// Lines that meet more sharply than this encroach on each other.
const ACUTE: f64 = 61.1 * PI / 180.0;
/// A corner is at least this many times the angle that curving takes from it, or adds to it.
const INWARD_MARGIN: f64 = 2.45;
const OUTWARD_MARGIN: f64 = 1.55;

pub struct Quality<'a> {
    pub layout: &'a Layout<'a>,
    max_length: f64,
    /// For each piece, the pieces that meet it sharply, with the node where they do.
    wedges: Vec<Vec<(u32, u32)>>,
    shells: Vec<Option<f64>>,
}

/// The measures of a straight triangle.
pub struct Shape {
    pub lengths: [f64; 3],
    pub shortest: usize,
    pub longest: f64,
    /// The sine of the smallest angle; negative if the triangle is inverted.
    pub sine: f64,
}

impl Shape {
    pub fn new([a, b, c]: [Point; 3]) -> Self {
        let lengths = [distance(a, b), distance(b, c), distance(c, a)];
        let shortest = (1..3).fold(0, |best, k| if lengths[k] < (1.0 - 1e-6) * lengths[best] { k } else { best });
        let (next, last) = (lengths[(shortest + 1) % 3], lengths[(shortest + 2) % 3]);
        Self { lengths, shortest, longest: next.max(last), sine: cross(sub(b, a), sub(c, a)) / (next * last) }
    }
}

impl<'a> Quality<'a> {
    pub fn new(layout: &'a Layout<'a>, size: Option<f64>) -> Self {
        let mut wedges = vec![Vec::new(); layout.pieces.len()];
        let mut shells = vec![None; layout.nodes.len()];
        for (node, [a, b], angle) in layout.angles().filter(|corner| corner.2 < ACUTE) {
            let [first, second] = [a, b].map(|piece| layout.pieces[piece as usize].curve.length());
            shells[node as usize].get_or_insert(first.min(second));
            if angle < SHARP {
                wedges[a as usize].push((b, node));
                wedges[b as usize].push((a, node));
            }
        }
        Self { layout, max_length: size.map_or(f64::INFINITY, |size| MAX_LENGTH * size), wedges, shells }
    }

    /// For a node with an acute angle: the edges from it are split at this distance times a power of two.
    pub fn shell(&self, vertex: u32) -> Option<f64> {
        *self.shells.get(vertex as usize)?
    }

    pub fn too_long(&self, shape: &Shape) -> bool {
        shape.longest > self.max_length
    }

    /// The sine of the smallest angle in a patch, if that is above `floor` and the patch meets every demand.
    pub fn grade(&self, patch: &[Triangle], at: impl Fn(u32) -> Point, floor: f64) -> Option<f64> {
        let worst = patch.iter().try_fold(1f64, |worst, triangle| {
            let shape = Shape::new(triangle.corners.map(&at));
            (shape.sine >= floor.max(MIN_SINE) && !self.too_long(&shape)).then_some(worst.min(shape.sine))
        })?;
        patch.iter().all(|triangle| self.overbent(triangle, triangle.corners.map(&at)).is_none()).then_some(worst)
    }

    /// A curved side that bulges too much for the angles at its ends.
    pub fn overbent(&self, triangle: &Triangle, corners: [Point; 3]) -> Option<usize> {
        if triangle.pieces == [NONE; 3] {
            return None;
        }
        // For each side, the angles between chord and curve at its ends, positive if the curve leaves the triangle.
        let leans = [0, 1, 2].map(|k| match self.layout.pieces.get(triangle.pieces[k] as usize) {
            Some(piece) if !piece.curve.bend.is_straight() => {
                let [from, to] = [k, (k + 1) % 3].map(|corner| piece.along(triangle.corners[corner], corners[corner]));
                piece.curve.bend.part(from, to).leans()
            }
            _ => [0.0; 2],
        });
        let needs = leans.map(|ends| ends.map(|lean| (OUTWARD_MARGIN * lean).max(-INWARD_MARGIN * lean)));
        (0..3).find_map(|k| {
            let (next, last) = ((k + 1) % 3, (k + 2) % 3);
            if (leans[k][0] + leans[k][1]).abs() > MAX_SWEEP * (1.0 + 1e-7) {
                return Some(k);
            }
            let angle = || turn(sub(corners[next], corners[k]), sub(corners[last], corners[k]));
            let need = needs[k][0] + needs[last][1];
            let worse = if needs[last][1] > 1.001 * needs[k][0] { last } else { k };
            (need > 0.0 && !(need..=PI - need).contains(&angle())).then_some(worse)
        })
    }

    fn pieces_at<'b>(&'b self, mesh: &'b Mesh, vertex: u32) -> &'b [u32] {
        match &mesh.vertices[vertex as usize].home {
            Home::Node => &self.layout.incident[vertex as usize],
            Home::Piece(piece) => std::slice::from_ref(piece),
            Home::Free | Home::Lattice => &[],
        }
    }

    /// The nodes at which a piece sharply meets a piece through `vertex`.
    pub fn apexes(&self, mesh: &Mesh, piece: u32, vertex: u32) -> impl Iterator<Item = u32> {
        let across = self.wedges[piece as usize].iter().filter(move |&&(_, apex)| apex != vertex);
        across.filter(move |(other, _)| self.pieces_at(mesh, vertex).contains(other)).map(|&(_, apex)| apex)
    }

    /// Whether a triangle spans a sharp wedge of the drawing and is as good as that wedge allows.
    pub fn fills_wedge(&self, mesh: &Mesh, triangle: &Triangle, shape: &Shape) -> bool {
        let corners = mesh.positions(triangle);
        let blunt = (0..3).any(|k| {
            let (next, last) = ((k + 1) % 3, (k + 2) % 3);
            dot(sub(corners[next], corners[k]), sub(corners[last], corners[k]))
                < -0.55 * shape.lengths[k] * shape.lengths[last]
        });
        let [a, b] = triangle.side(shape.shortest);
        let apexes = self.pieces_at(mesh, a).iter().flat_map(|&piece| self.apexes(mesh, piece, b));
        !blunt
            && apexes.filter(|&apex| apex != a).any(|apex| {
                let opening = turn(sub(mesh.at(a), mesh.at(apex)), sub(mesh.at(b), mesh.at(apex))).abs();
                shape.sine >= (0.61 * opening).sin()
            })
    }
}
