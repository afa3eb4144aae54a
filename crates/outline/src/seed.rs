//! The first triangulation: the chords, and an equilateral lattice between them if a size is asked for.

use crate::chords::{Chord, chords};
use crate::mesh::{Home, Mesh, NONE, Triangle, Vertex};
use crate::strips::{Families, Layout};
use crate::{Error, Point};
use pufem_curve::Curve;
use pufem_curve::plane::{Bounds, cross, distance, dot, left, step, sub, unit};
use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};
use std::collections::HashSet;

/// The distance between rows of the lattice, in sizes.
const ROW: f64 = 0.866_025_403_784_438_6;
/// How far the lattice keeps from chords and nodes, in sizes.
const CLEARANCE: f64 = 0.56;

pub fn triangulate(layout: &Layout, families: &mut Families, size: Option<f64>, limit: usize) -> Result<Mesh, Error> {
    let (mut vertices, chords) = chords(layout, families, size, limit)?;
    if chords.is_empty() {
        return Ok(Mesh::new(vertices, Vec::new()));
    }
    if let Some(size) = size.filter(|&size| size < layout.scale.size) {
        let lattice = lattice(layout, &vertices, &chords, size);
        vertices.extend(lattice.into_iter().map(|at| Vertex { at, home: Home::Lattice }));
    }
    let too_close = |vertex: usize| layout.scale.too_close(vertices[vertex].at);
    let positions = vertices.iter().map(|v| spade::mitigate_underflow(Point2::new(v.at[0], v.at[1]))).collect();
    let constraints = chords.iter().map(|chord| chord.ends.map(|end| end as usize)).collect();
    let mut conflict = None;
    let delaunay =
        ConstrainedDelaunayTriangulation::<Point2<f64>>::try_bulk_load_cdt(positions, constraints, |[from, _]| {
            conflict = Some(from);
        })
        .map_err(|_| too_close(0))?;
    if conflict.is_some() || delaunay.num_vertices() != vertices.len() {
        return Err(too_close(conflict.unwrap_or(0)));
    }

    // Spade numbers its outer face 0.
    let number = |face: usize| (face as u32).wrapping_sub(1);
    let mut triangles: Vec<Triangle> = (delaunay.inner_faces().map(|face| face.adjacent_edges()))
        .map(|edges| Triangle {
            corners: edges.map(|edge| edge.from().index() as u32),
            neighbours: edges.map(|edge| number(edge.rev().face().index())),
            pieces: [NONE; 3],
            region: NONE,
        })
        .collect();
    let mut front = Vec::new();
    for chord in &chords {
        let [from, to] = chord.ends.map(|end| FixedVertexHandle::from_index(end as usize));
        let edge = delaunay.get_edge_from_neighbors(from, to).ok_or_else(|| too_close(from.index()))?;
        for (edge, region) in [edge, edge.rev()].into_iter().zip(layout.pieces[chord.piece as usize].sides) {
            let face = number(edge.face().index());
            if let Some(triangle) = triangles.get_mut(face as usize) {
                triangle.pieces[triangle.corner(edge.from().index() as u32)] = chord.piece;
                front.push((face, region.unwrap_or(NONE), from.index()));
            } else if region.is_some() {
                return Err(too_close(from.index()));
            }
        }
    }
    let mut reached = vec![false; triangles.len()];
    while let Some((face, region, seed)) = front.pop() {
        let triangle = &mut triangles[face as usize];
        if !std::mem::replace(&mut reached[face as usize], true) {
            triangle.region = region;
            for k in (0..3).filter(|&k| triangle.pieces[k] == NONE) {
                match triangle.neighbours[k] {
                    NONE if region == NONE => {}
                    // Round-off has left a gap in the boundary.
                    NONE => return Err(too_close(seed)),
                    next => front.push((next, region, seed)),
                }
            }
        } else if triangle.region != region {
            return Err(too_close(seed));
        }
    }
    Ok(Mesh::new(vertices, triangles))
}

/// The points of a lattice along the first edge that are in the body and clear of all chords and nodes.
fn lattice(layout: &Layout, vertices: &[Vertex], chords: &[Chord], size: f64) -> Vec<Point> {
    let first = &layout.pieces[chords[0].piece as usize].curve;
    let (pole, axis) = (first.start, unit(sub(first.end, first.start)));
    // The spacing of the first edge, so that the lattice fits the vertices there.
    let spacing = distance(pole, vertices[chords[0].ends[1] as usize].at);
    let size = if first.bend.is_straight() && (spacing / size - 1.0).abs() < 0.07 { spacing } else { size };
    let local = |vertex: u32| {
        let offset = sub(vertices[vertex as usize].at, pole);
        [dot(axis, offset) / size, cross(axis, offset) / size]
    };
    let stagger = |row: i64| 0.5 * (row & 1) as f64;
    let site = |row: i64, column: i64| [column as f64 + stagger(row), row as f64 * ROW];
    let columns =
        |row: i64, from: f64, to: f64| (from - stagger(row)).ceil() as i64..=(to - stagger(row)).floor() as i64;

    let mut blocked = HashSet::new();
    let mut crossings: Vec<(i64, f64)> = Vec::new();
    let is_boundary = |chord: &Chord| layout.pieces[chord.piece as usize].sides.contains(&None);
    let nodes = (0..layout.nodes.len() as u32).map(|node| ([node; 2], false));
    for (ends, is_boundary) in chords.iter().map(|chord| (chord.ends, is_boundary(chord))).chain(nodes) {
        let [a, b] = ends.map(local);
        let gap = |point| if a == b { distance(a, point) } else { Curve::segment(a, b).distance(point) };
        let Bounds { low, high } = Bounds::around([a, b], CLEARANCE);
        for row in (low[1] / ROW).ceil() as i64..=(high[1] / ROW).floor() as i64 {
            let near = columns(row, low[0], high[0]).filter(|&column| gap(site(row, column)) < CLEARANCE);
            blocked.extend(near.map(|column| (row, column)));
            let y = row as f64 * ROW;
            if is_boundary && (a[1] > y) != (b[1] > y) {
                crossings.push((row, a[0] + (b[0] - a[0]) * (y - a[1]) / (b[1] - a[1])));
            }
        }
    }
    crossings.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let mut points = Vec::new();
    for pair in crossings.chunks_exact(2) {
        let row = pair[0].0;
        let free = columns(row, pair[0].1, pair[1].1).filter(|&column| !blocked.contains(&(row, column)));
        let sites = free.map(|column| site(row, column));
        points.extend(sites.map(|[x, y]| step(step(pole, axis, x * size), left(axis), y * size)));
    }
    points
}
