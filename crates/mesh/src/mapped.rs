//! Structured meshes of four-sided outlines, by transfinite interpolation.

use crate::curve::departure;
use crate::{Cell, Curve, MAX_ORDER, Mark, Marks, Mesh, MeshError, Point, Shape, cross, edge_key};
use pufem_curve::root;

/// One side of a four-sided outline: a chain of curves that ends where the next one starts.
pub type Border = Vec<pufem_curve::Curve>;

/// The borders of a quadrilateral.
pub fn straight_borders(corners: [Point; 4]) -> [Border; 4] {
    [0, 1, 2, 3].map(|k| vec![pufem_curve::Curve::segment(corners[k].into(), corners[(k + 1) % 4].into())])
}

/// A border less its chord, as a function of the share of its length.
fn bulge_of(border: &Border) -> impl Fn(f64) -> Point {
    let [start, end] = [border[0].start, border[border.len() - 1].end].map(Point::from);
    let mut reached = vec![0.0];
    border.iter().for_each(|curve| reached.push(reached[reached.len() - 1] + curve.length()));
    move |t: f64| {
        if let [only] = &border[..] {
            return departure(&only.bend, start, end, t);
        }
        let way = t * reached[border.len()];
        let k = reached.partition_point(|&length| length <= way).clamp(1, border.len()) - 1;
        let beyond = |s: f64| reached[k] - way + if s > 0.0 { border[k].part(0.0, s).length() } else { 0.0 };
        let along = root(beyond, (0.0, reached[k] - way), (1.0, reached[k + 1] - way));
        Point::from(border[k].at(along)) - start.lerp(&end, t)
    }
}

/// A mesh with `nx` cells along border 0 and `ny` along border 1. Border `k` gets the mark `Boundary(k)`.
/// Triangles are the halves of the quadrilaterals. The borders may run in either direction.
pub fn mapped_mesh(borders: &[Border; 4], [nx, ny]: [usize; 2], shape: Shape) -> Result<Mesh, MeshError> {
    let [a, b, c, d] = borders.each_ref().map(|border| Point::from(border[0].start));
    let bulges = borders.each_ref().map(bulge_of);
    let bulge = |k: usize, t: f64| bulges[k](t);
    let lerp = |from: Point, to: Point, t: f64| if t == 1.0 { to } else { from + (to - from) * t };
    let place = |index: Point| {
        let (u, v) = (index.x / nx as f64, index.y / ny as f64);
        let curved = lerp(bulge(0, u), bulge(2, 1.0 - u), v) + lerp(bulge(3, 1.0 - v), bulge(1, v), u);
        lerp(lerp(a, b, u), lerp(d, c, u), v) + curved
    };
    let index = |vertex: u32| Point::new((vertex as usize % (nx + 1)) as f64, (vertex as usize / (nx + 1)) as f64);
    let vertex = |i: usize, j: usize| (j * (nx + 1) + i) as u32;
    let points: Vec<Point> = (0..=vertex(nx, ny)).map(|v| place(index(v))).collect();

    let middle = Point::new(nx as f64, ny as f64) / 2.0;
    let slope = |step: Point| place(middle + step) - place(middle - step);
    let clockwise = cross(slope(Point::x() / 2.0), slope(Point::y() / 2.0)) < 0.0;
    let is_curved = borders.iter().flatten().any(|curve| !curve.bend.is_straight());
    let size = (c - a).norm().max((d - b).norm());
    let cell = |vertices: &[u32]| {
        let mut cell = Cell::new(vertices);
        if clockwise {
            cell.vertices[1..vertices.len()].reverse();
        }
        if is_curved {
            let corners: Vec<Point> = cell.vertices().iter().map(|&v| index(v)).collect();
            cell.curve = Curve::fit(shape, MAX_ORDER, 4.0 * size, |nodes| {
                nodes.iter().map(|&node| place(shape.blend(node, &corners)) - points[vertices[0] as usize]).collect()
            });
        }
        cell
    };
    let mut cells = Vec::with_capacity(nx * ny * (2 - shape as usize));
    for (i, j) in (0..ny).flat_map(|j| (0..nx).map(move |i| (i, j))) {
        let [p, q, r, s] = [vertex(i, j), vertex(i + 1, j), vertex(i + 1, j + 1), vertex(i, j + 1)];
        match shape {
            Shape::Quad => cells.push(cell(&[p, q, r, s])),
            Shape::Triangle => cells.extend([cell(&[p, q, s]), cell(&[q, r, s])]),
        }
    }
    let rows = (0..nx).flat_map(|i| [(0, 0), (ny, 2)].map(|(j, k)| ([vertex(i, j), vertex(i + 1, j)], k)));
    let columns = (0..ny).flat_map(|j| [(nx, 1), (0, 3)].map(|(i, k)| ([vertex(i, j), vertex(i, j + 1)], k)));
    let marks: Marks = rows.chain(columns).map(|(ends, k)| (edge_key(ends), Mark::Boundary(k))).collect();
    let mesh = Mesh::new(points, cells, marks)?;
    mesh.check_cells()?;
    Ok(mesh)
}
