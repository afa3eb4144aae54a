//! Removing and moving added vertices, wherever all the triangles that change end up good.

use crate::Point;
use crate::mesh::{Home, Mesh, NONE, Triangle};
use crate::quality::{Quality, Shape};
use crate::strips::Families;
use pufem_curve::plane::{middle, step, sub};

const ROUNDS: usize = 4;

pub fn improve(mesh: &mut Mesh, quality: &Quality, families: &Families) {
    // The lattice is left alone except where it is irregular.
    let mut irregular: Vec<u32> = mesh.live().collect();
    irregular.retain(|&t| Shape::new(mesh.positions(&mesh.triangle(t))).sine < 0.85);
    let mut active: Vec<u32> = irregular.iter().flat_map(|&t| mesh.triangle(t).corners).collect();
    for _ in 0..ROUNDS {
        active.sort_unstable();
        active.dedup();
        let mut changed = Vec::new();
        for vertex in active.drain(..).rev() {
            if is_fixed(mesh, families, vertex) || mesh.anchors[vertex as usize] == NONE {
                continue;
            }
            let star = mesh.star(vertex);
            if let Some(patch) =
                remove(mesh, quality, families, vertex, &star).or_else(|| smooth(mesh, quality, vertex, star))
            {
                changed.extend(patch.iter().flat_map(|&t| mesh.triangle(t).corners));
                mesh.make_delaunay(patch, |mesh, new| quality.grade(&[*new], |v| mesh.at(v), 0.0).is_some());
            }
        }
        active = changed;
    }
}

/// Whether a vertex is a node, or has a rung of a strip.
fn is_fixed(mesh: &Mesh, families: &Families, vertex: u32) -> bool {
    match mesh.home(vertex) {
        Home::Node => true,
        Home::Piece(piece) => families.of(piece).is_some(),
        Home::Free | Home::Lattice => false,
    }
}

/// The vertices towards which a vertex may move: along its piece, if it is on one.
fn links(mesh: &Mesh, vertex: u32, patch: &[Triangle]) -> Vec<u32> {
    let on_piece = matches!(mesh.home(vertex), Home::Piece(_));
    let mut links = Vec::with_capacity(2 * patch.len());
    for triangle in patch.iter().map(|triangle| triangle.rotated(triangle.corner(vertex))) {
        links.extend((!on_piece || triangle.pieces[0] != NONE).then_some(triangle.corners[1]));
        links.extend((on_piece && triangle.pieces[2] != NONE).then_some(triangle.corners[2]));
    }
    links.sort_unstable();
    links.dedup();
    links
}

/// The best place for a vertex among its own and some on the way to the middle of its links, if any is good.
fn best_place(mesh: &Mesh, quality: &Quality, vertex: u32, may_move: bool, patch: &[Triangle]) -> Option<Point> {
    let here = mesh.at(vertex);
    let graded = |point: Point, floor: f64| {
        quality.grade(patch, |v| if v == vertex { point } else { mesh.at(v) }, floor).map(|grade| (grade, point))
    };
    let mut best = graded(here, 0.0);
    if may_move {
        let links = links(mesh, vertex, patch);
        let goal = links.iter().fold(here, |sum, &link| step(sum, sub(mesh.at(link), here), 1.0 / links.len() as f64));
        let halfway = middle(here, goal);
        for point in [goal, halfway, middle(here, halfway)] {
            let point = match mesh.home(vertex) {
                Home::Piece(piece) => quality.layout.pieces[piece as usize].curve.nearest(point),
                _ => point,
            };
            best = graded(point, best.map_or(0.0, |(grade, _)| grade + 5e-3)).or(best);
        }
    }
    best.map(|(_, point)| point)
}

fn smooth(mesh: &mut Mesh, quality: &Quality, vertex: u32, star: Vec<u32>) -> Option<Vec<u32>> {
    let patch: Vec<Triangle> = star.iter().map(|&t| mesh.triangle(t)).collect();
    let point = best_place(mesh, quality, vertex, true, &patch).filter(|&point| point != mesh.at(vertex))?;
    mesh.vertices[vertex as usize].at = point;
    Some(star)
}

/// Merges a vertex into one of its links, which may move to make room.
fn remove(mesh: &mut Mesh, quality: &Quality, families: &Families, vertex: u32, star: &[u32]) -> Option<Vec<u32>> {
    if mesh.home(vertex) == Home::Lattice {
        return None;
    }
    let own: Vec<Triangle> = star.iter().map(|&t| mesh.triangle(t)).collect();
    for heir in links(mesh, vertex, &own) {
        let mut old = star.to_vec();
        let may_move = !is_fixed(mesh, families, heir);
        if may_move {
            old.extend(mesh.star(heir).into_iter().filter(|t| !star.contains(t)));
        }
        let Some(new) = merged(mesh, &old, vertex, heir) else { continue };
        if let Some(point) = best_place(mesh, quality, heir, may_move, &new) {
            mesh.vertices[heir as usize].at = point;
            mesh.anchors[vertex as usize] = NONE;
            return Some(mesh.replace(&old, &new));
        }
    }
    None
}

/// The triangles that remain of a patch when the edge from `vertex` to `heir` shrinks to nothing.
fn merged(mesh: &Mesh, old: &[u32], vertex: u32, heir: u32) -> Option<Vec<Triangle>> {
    let (mut lost, mut new) = (Vec::new(), Vec::with_capacity(old.len()));
    for mut triangle in old.iter().map(|&t| mesh.triangle(t)) {
        triangle.neighbours = triangle.neighbours.map(|t| if old.contains(&t) { NONE } else { t });
        let collapses = triangle.corners.contains(&vertex) && triangle.corners.contains(&heir);
        triangle.corners = triangle.corners.map(|corner| if corner == vertex { heir } else { corner });
        if collapses { lost.push(triangle) } else { new.push(triangle) }
    }
    // The two other sides of a lost triangle become one edge, which takes the piece and the neighbour of either.
    for triangle in lost {
        let k = (0..3).find(|&k| triangle.corners[k] != heir)?;
        let Triangle { corners: [apex, ..], neighbours, pieces, .. } = triangle.rotated(k);
        if pieces[0] != NONE && pieces[2] != NONE {
            return None;
        }
        for triangle in &mut new {
            for k in 0..3 {
                if triangle.side(k) == [apex, heir] || triangle.side(k) == [heir, apex] {
                    triangle.pieces[k] = pieces[0].min(pieces[2]);
                    triangle.neighbours[k] = neighbours[0].min(neighbours[2]);
                }
            }
        }
    }
    (!new.is_empty()).then_some(new)
}
