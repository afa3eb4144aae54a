//! Delaunay refinement, after Ruppert, with the off-centres of Üngör and with vertices on the true curves.

use crate::mesh::{Home, Mesh, NONE, Triangle, Vertex, in_circle, orient};
use crate::quality::{MIN_SINE, Quality, Shape};
use crate::strips::Families;
use crate::{Error, Point};
use pufem_curve::plane::{cross, distance, dot, left, middle, step, sub};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The height of an off-centre over the shortest side, in its lengths. It sees that side under 27.5 degrees.
const OFF_CENTER: f64 = 2.04;
/// A point encroaches on a side that it sees under an angle with a cosine below this.
const ENCROACHING: f64 = -0.13;

/// A triangle and the number of one of its sides.
type Side = (u32, usize);

enum Remedy {
    Insert(Point),
    Split(usize),
}

/// Adds vertices until every triangle is good, or as good as a sharp corner or the end of a strip allows.
pub fn refine(mesh: &mut Mesh, quality: &Quality, families: &mut Families, limit: usize) -> Result<(), Error> {
    // A split on one side of a strip calls for one on its other side, which only a new sweep finds.
    loop {
        let before = mesh.vertices.len();
        sweep(mesh, quality, families, limit)?;
        if mesh.vertices.len() == before || quality.layout.cells.is_empty() {
            break;
        }
    }
    let is_unsound = |triangle: &Triangle| {
        let corners = mesh.positions(triangle);
        let is_hemmed_in = || !quality.layout.cells.is_empty() && quality.overbent(triangle, corners).is_none();
        remedy(mesh, quality, families, triangle).is_some() && !is_hemmed_in()
    };
    match mesh.live().map(|t| mesh.triangle(t)).find(is_unsound) {
        Some(triangle) => Err(quality.layout.scale.too_close(mesh.at(triangle.corners[0]))),
        None => Ok(()),
    }
}

/// Mends every bad triangle that can be mended, and those that this makes.
fn sweep(mesh: &mut Mesh, quality: &Quality, families: &mut Families, limit: usize) -> Result<(), Error> {
    let scale = &quality.layout.scale;
    let mut queue = BinaryHeap::new();
    let mut fresh: Vec<u32> = mesh.live().collect();
    let mut place = mesh.at(0);
    loop {
        if mesh.count() > limit {
            return Err(quality.layout.arrangement.too_many(place, limit));
        }
        for t in fresh.drain(..) {
            let triangle = mesh.triangle(t);
            if triangle.region != NONE && remedy(mesh, quality, families, &triangle).is_some() {
                // Small triangles go first, in classes so coarse that round-off does not change the order.
                let shape = Shape::new(mesh.positions(&triangle));
                let class = (4.0 * (shape.lengths[shape.shortest] / scale.size).ln() + 0.123).floor() as i32;
                // Within a class the order is scrambled: going round a many-sided polygon takes quadratic time.
                let scrambled = triangle.corners[shape.shortest].reverse_bits();
                queue.push(Reverse((class, scrambled, triangle.corners, t)));
            }
        }
        let Some(Reverse((class, _, corners, t))) = queue.pop() else { return Ok(()) };
        let triangle = mesh.triangle(t);
        if triangle.region == NONE || triangle.corners != corners {
            continue;
        }
        place = mesh.at(corners[0]);
        if f64::from(class) < 4.0 * (0.02 * scale.tolerance / scale.size).ln() {
            return Err(scale.too_close(place));
        }
        let made = match remedy(mesh, quality, families, &triangle) {
            Some(Remedy::Insert(point)) => insert(mesh, quality, families, t, point).or_else(|| {
                let side = quality.overbent(&triangle, mesh.positions(&triangle))?;
                split(mesh, quality, families, (t, side))
            }),
            Some(Remedy::Split(k)) => split(mesh, quality, families, (t, k)),
            None => None,
        };
        if let Some(made) = made {
            fresh = mesh.make_delaunay(made.clone(), |_, _| true);
            fresh.extend(made);
            fresh.push(t);
            fresh.sort_unstable();
            fresh.dedup();
        }
    }
}

/// The parameters of the ends of a marked side on its piece.
fn range(mesh: &Mesh, quality: &Quality, triangle: &Triangle, k: usize) -> [f64; 2] {
    let piece = &quality.layout.pieces[triangle.pieces[k] as usize];
    triangle.side(k).map(|vertex| piece.along(vertex, mesh.at(vertex)))
}

fn remedy(mesh: &Mesh, quality: &Quality, families: &Families, triangle: &Triangle) -> Option<Remedy> {
    let lacks_rung = |&k: &usize| {
        let piece = triangle.pieces[k];
        families.of(piece).is_some() && families.within(piece, range(mesh, quality, triangle, k)).is_some()
    };
    if let Some(k) = (0..3).find(lacks_rung) {
        return Some(Remedy::Split(k));
    }
    let corners = mesh.positions(triangle);
    let shape = Shape::new(corners);
    let skinny = shape.sine < MIN_SINE && !quality.fills_wedge(mesh, triangle, &shape);
    if !skinny && !quality.too_long(&shape) {
        return quality.overbent(triangle, corners).map(Remedy::Split);
    }
    // The circumcentre stands over the shortest side at half the cotangent of the opposite angle.
    let [a, b, c] = [0, 1, 2].map(|k| corners[(shape.shortest + k) % 3]);
    let height = 0.5 * dot(sub(a, c), sub(b, c)) / cross(sub(b, a), sub(c, a)).abs();
    Some(Remedy::Insert(step(middle(a, b), left(sub(b, a)), height.min(OFF_CENTER))))
}

/// Inserts a point, or splits the marked side that hides it from triangle `t` or that it encroaches on.
fn insert(mesh: &mut Mesh, quality: &Quality, families: &mut Families, t: u32, point: Point) -> Option<Vec<u32>> {
    let (cavity, rim) = match walk(mesh, t, point)? {
        Ok(holder) => cavity(mesh, vec![holder], None, point),
        Err(side) => return split(mesh, quality, families, side),
    };
    let encroached = rim.iter().find(|&&(t, k)| {
        let triangle = mesh.triangle(t);
        let [a, b] = triangle.side(k).map(|vertex| mesh.at(vertex));
        triangle.pieces[k] != NONE
            && dot(sub(a, point), sub(b, point)) < ENCROACHING * distance(a, point) * distance(b, point)
    });
    match encroached {
        Some(&side) => split(mesh, quality, families, side),
        None => fill(mesh, &cavity, &fan(mesh, &rim), Vertex { at: point, home: Home::Free }),
    }
}

/// Goes straight from a triangle to the one that holds a point, or to the first marked side in the way.
fn walk(mesh: &Mesh, mut t: u32, point: Point) -> Option<Result<u32, Side>> {
    // The start is off the triangle's axes of symmetry, on which there often are vertices.
    let [a, b, c] = mesh.positions(&mesh.triangle(t));
    let start = step(step(a, sub(b, a), 0.3137), sub(c, a), 0.3679);
    for _ in 0..mesh.triangles.len() {
        let triangle = mesh.triangle(t);
        let ends = |k: usize| triangle.side(k).map(|vertex| mesh.at(vertex));
        let beyond = |&k: &usize| {
            let [a, b] = ends(k);
            orient(a, b, point) < -1e-7 * distance(a, b) * distance(a, point).min(distance(b, point))
        };
        let crossed = |&k: &usize| orient(start, point, ends(k)[0]) <= 0.0 && orient(start, point, ends(k)[1]) >= 0.0;
        let Some(k) = (0..3).filter(beyond).find(crossed).or_else(|| (0..3).find(beyond)) else { return Some(Ok(t)) };
        if triangle.pieces[k] != NONE {
            return Some(Err((t, k)));
        }
        t = triangle.neighbours[k];
    }
    None
}

/// Grows the given triangles into all whose circles hold the point, and returns them with the sides round them.
/// `opened` is a marked side that is being split.
fn cavity(mesh: &Mesh, mut triangles: Vec<u32>, opened: Option<[u32; 2]>, point: Point) -> (Vec<u32>, Vec<Side>) {
    let mut rim = Vec::new();
    let mut pending: Vec<Side> = triangles.iter().flat_map(|&t| [(t, 0), (t, 1), (t, 2)]).collect();
    while let Some((t, k)) = pending.pop() {
        let triangle = mesh.triangle(t);
        let [a, b] = triangle.side(k);
        if opened == Some([a, b]) || opened == Some([b, a]) {
            continue;
        }
        let next = triangle.neighbours[k];
        if triangle.pieces[k] == NONE {
            let far = mesh.triangle(next);
            let j = far.corner(b);
            let corners = mesh.positions(&far.rotated(j));
            let passed = orient(corners[0], corners[1], point) >= 0.0;
            if (passed || in_circle(corners, point) == Some(true)) && !triangles.contains(&next) {
                triangles.push(next);
                pending.extend([(next, (j + 1) % 3), (next, (j + 2) % 3)]);
                continue;
            }
        }
        rim.push((t, k));
    }
    (triangles, rim)
}

/// The triangles that join the next vertex to be added to the rim of a cavity.
fn fan(mesh: &Mesh, rim: &[Side]) -> Vec<Triangle> {
    let blade = |&(t, k): &Side| {
        let old = mesh.triangle(t);
        let [a, b] = old.side(k);
        let (neighbours, pieces) = ([old.neighbours[k], NONE, NONE], [old.pieces[k], NONE, NONE]);
        Triangle { corners: [a, b, mesh.vertices.len() as u32], neighbours, pieces, region: old.region }
    };
    rim.iter().map(blade).collect()
}

/// Replaces a cavity by a fan round a new vertex, unless a triangle would be inverted.
fn fill(mesh: &mut Mesh, cavity: &[u32], fan: &[Triangle], vertex: Vertex) -> Option<Vec<u32>> {
    if fan.iter().any(|blade| orient(mesh.at(blade.corners[0]), mesh.at(blade.corners[1]), vertex.at) <= 0.0) {
        return None;
    }
    mesh.add(vertex);
    Some(mesh.replace(cavity, fan))
}

/// Splits a marked side on its true curve, unless it is a rung.
fn split(mesh: &mut Mesh, quality: &Quality, families: &mut Families, (t, k): Side) -> Option<Vec<u32>> {
    let triangle = mesh.triangle(t).rotated(k);
    let (ends, piece) = (triangle.side(0), triangle.pieces[0]);
    if quality.layout.pieces[piece as usize].is_rung() {
        return None;
    }
    let known = families.within(piece, range(mesh, quality, &triangle, 0));
    let along = known.unwrap_or_else(|| split_point(mesh, quality, &triangle));
    let at = quality.layout.pieces[piece as usize].curve.at(along);
    let mut beside = vec![(t, k)];
    if let Some(other) = mesh.triangles.get(triangle.neighbours[0] as usize) {
        beside.push((triangle.neighbours[0], other.corner(ends[1])));
    }
    // A point of an arc may be far outside the triangle on the concave side. That triangle stays, and one is added
    // between it and the point.
    let concave = beside.iter().position(|&(t, k)| {
        let [a, b] = mesh.triangle(t).side(k).map(|vertex| mesh.at(vertex));
        orient(a, b, at) < -1e-4 * distance(a, b).powi(2)
    });
    let concave = concave.map(|position| beside.remove(position));
    let (cavity, rim) = cavity(mesh, beside.iter().map(|side| side.0).collect(), Some(ends), at);
    let mut fan = fan(mesh, &rim);
    if let Some((t, k)) = concave {
        let ([a, b], region) = (mesh.triangle(t).side(k), mesh.triangle(t).region);
        let corners = [b, a, mesh.vertices.len() as u32];
        fan.push(Triangle { corners, neighbours: [t, NONE, NONE], pieces: [NONE; 3], region });
    }
    for blade in &mut fan {
        for (side, corner) in [(1, 1), (2, 0)] {
            blade.pieces[side] = if ends.contains(&blade.corners[corner]) { piece } else { NONE };
        }
    }
    let mut made = fill(mesh, &cavity, &fan, Vertex { at, home: Home::Piece(piece) })?;
    if known.is_none() {
        families.split(piece, along);
    }
    if let Some((t, k)) = concave {
        mesh.triangles[t as usize].pieces[k] = NONE;
        made.push(t);
    }
    Some(made)
}

/// Where to split side 0. Lines that meet at an acute angle get vertices at equal distances from their common node,
/// or they would split each other for ever.
fn split_point(mesh: &Mesh, quality: &Quality, triangle: &Triangle) -> f64 {
    let piece = &quality.layout.pieces[triangle.pieces[0] as usize];
    let curve = &piece.curve;
    let [a, b, c] = mesh.positions(triangle);
    let [s, t] = range(mesh, quality, triangle, 0);
    let from_node = |node: u32, radius: f64| match node == piece.nodes[0] {
        true => curve.span(radius),
        false => 1.0 - curve.reversed().span(radius),
    };
    for apex in quality.apexes(mesh, triangle.pieces[0], triangle.corners[2]) {
        let mirror = from_node(apex, distance(mesh.at(apex), c));
        let point = curve.at(mirror);
        if (mirror - s) * (mirror - t) < 0.0 && distance(point, a).min(distance(point, b)) > 0.45 * distance(point, c) {
            return mirror;
        }
    }
    if let Some((node, shell)) = triangle.side(0).into_iter().find_map(|end| Some((end, quality.shell(end)?))) {
        return from_node(node, shell * ((0.5 * distance(a, b) / shell).log2() + 0.41).floor().exp2());
    }
    0.5 * (s + t)
}
