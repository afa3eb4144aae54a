//! Finding the faces of a small convex polyhedron.

use super::{Shape, check_vertices, degenerate, rounding};
use crate::Error;
use crate::vector::{cross, diameter, dot, mean, norm, normal, sub, unit};

type Point = [f64; 3];

impl Shape<3> {
    /// A tetrahedron.
    ///
    /// # Errors
    /// If the vertices lie in one plane.
    pub fn tetrahedron(vertices: [[f64; 3]; 4]) -> Result<Self, Error> {
        hull(&vertices, [4, 0], "a tetrahedron")
    }

    /// A pyramid on a flat, convex, four-sided base. The vertices may come in any order.
    ///
    /// # Errors
    /// If the vertices make no such pyramid.
    pub fn pyramid(vertices: [[f64; 3]; 5]) -> Result<Self, Error> {
        hull(&vertices, [4, 1], "a pyramid; four of them must make a flat, convex base")
    }

    /// A cube or other convex solid with six flat, four-sided faces. The vertices may come in any order.
    ///
    /// # Errors
    /// If the vertices make no such solid.
    pub fn hexahedron(vertices: [[f64; 3]; 8]) -> Result<Self, Error> {
        hull(&vertices, [0, 6], "a convex solid with six flat faces; split a warped one into tetrahedra")
    }
}

/// The convex hull, which must have these numbers of triangles and of quadrilaterals.
fn hull(vertices: &[Point], wanted: [usize; 2], name: &str) -> Result<Shape<3>, Error> {
    check_vertices(vertices)?;
    let n = vertices.len();
    let triples = (0..n).flat_map(|i| (0..i).flat_map(move |j| (0..j).map(move |k| [i, j, k].map(|v| vertices[v]))));
    let mut planes: Vec<_> = triples.map(|triple| (normal(&triple), triple[0])).filter(|p| norm(p.0) > 0.0).collect();
    // The largest triangle of a face fixes its plane best.
    planes.sort_by(|a, b| norm(b.0).total_cmp(&norm(a.0)));
    let slack = rounding(vertices) + if n > 4 { 1e-14 * diameter(vertices) } else { 0.0 };
    let mut faces: Vec<Vec<Point>> = Vec::new();
    for (direction, anchor) in
        planes.into_iter().flat_map(|(n, anchor)| [(unit(n), anchor), (unit(n).map(|x| -x), anchor)])
    {
        let height = |vertex: Point| dot(direction, sub(vertex, anchor));
        let mut face: Vec<_> = vertices.iter().copied().filter(|&vertex| height(vertex).abs() <= slack).collect();
        let known = faces.iter().any(|other| face.iter().all(|vertex| other.contains(vertex)));
        if known || vertices.iter().any(|&vertex| height(vertex) > slack) {
            continue;
        }
        if face.len() == n {
            return Err(degenerate::<3>());
        }
        let (centre, first) = (mean(&face), face[0]);
        let angle = |&vertex: &Point| {
            let (from, to) = (sub(first, centre), sub(vertex, centre));
            dot(direction, cross(from, to)).atan2(dot(from, to))
        };
        face.sort_by(|a, b| angle(a).total_cmp(&angle(b)));
        faces.push(face);
    }
    if faces.is_empty() {
        return Err(degenerate::<3>());
    }
    let count = |sides: usize| faces.iter().filter(|face| face.len() == sides).count();
    if [count(3), count(4)] != wanted || faces.len() != wanted[0] + wanted[1] {
        return Err(Error::Shape(format!("the vertices do not make {name}")));
    }
    let far_faces = faces.iter().filter(|face| !face.contains(&vertices[0]));
    let simplices = far_faces
        .flat_map(|face| face[1..].windows(2).map(|pair| vec![vertices[0], face[0], pair[0], pair[1]]))
        .collect();
    Shape { vertices: vertices.to_vec(), facets: faces, simplices }.checked()
}
