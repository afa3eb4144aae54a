//! Checking and triangulating a polygon.

use super::{Shape, check_vertices, degenerate};
use crate::Error;
use crate::vector::{cycle, distance};

type Point = [f64; 2];

impl Shape<2> {
    /// A triangle, quadrilateral or other simple polygon, convex or not, with its vertices in order either way round.
    ///
    /// # Errors
    /// If there are fewer than three vertices, or the outline is degenerate or meets itself.
    pub fn polygon(vertices: &[[f64; 2]]) -> Result<Self, Error> {
        if vertices.len() < 3 {
            return Err(Error::Shape(format!("a polygon needs at least 3 vertices, not {}", vertices.len())));
        }
        check_vertices(vertices)?;
        if vertices.iter().all(|&vertex| turn(vertices[0], vertices[1], vertex) == 0.0) {
            return Err(degenerate::<2>());
        }
        check_simple(vertices)?;
        let mut ring = vertices.to_vec();
        let leftmost = (0..ring.len()).fold(0, |best, i| if ring[i] < ring[best] { i } else { best });
        let [a, b, c] = corner(&ring, leftmost);
        if turn(a, b, c) < 0.0 {
            ring[1..].reverse();
        }
        let facets = cycle(&ring).map(|(a, b)| vec![a, b]).collect();
        Self { vertices: vertices.to_vec(), facets, simplices: clip_ears(ring)? }.checked()
    }
}

/// Twice the signed area, with an exact sign.
fn turn(a: Point, b: Point, c: Point) -> f64 {
    let [a, b, c] = [a, b, c].map(|[x, y]| robust::Coord { x, y });
    robust::orient2d(a, b, c)
}

fn corner(ring: &[Point], i: usize) -> [Point; 3] {
    [ring.len() - 1, 0, 1].map(|shift| ring[(i + shift) % ring.len()])
}

fn check_simple(ring: &[Point]) -> Result<(), Error> {
    let within = |(a, b): (Point, Point), p: Point| turn(a, b, p) == 0.0 && ((a < p && p < b) || (b < p && p < a));
    let separates = |(a, b): (Point, Point), (c, d): (Point, Point)| {
        let (left, right) = (turn(a, b, c), turn(a, b, d));
        left.min(right) < 0.0 && left.max(right) > 0.0
    };
    for (i, one) in cycle(ring).enumerate() {
        let meets = |other: (Point, Point)| within(one, other.0) || (separates(one, other) && separates(other, one));
        if let Some(j) = cycle(ring).position(meets) {
            let (i, j) = (i + 1, j + 1);
            let message = format!(
                "the edges from vertices {i} and {j} cross or touch; list the vertices in order round the outline"
            );
            return Err(Error::Shape(message));
        }
    }
    Ok(())
}

/// Cuts off the plumpest ear again and again.
fn clip_ears(mut ring: Vec<Point>) -> Result<Vec<Vec<Point>>, Error> {
    let mut triangles = Vec::new();
    while ring.len() > 3 {
        let plumpness =
            |[a, b, c]: [Point; 3]| turn(a, b, c) / (distance(a, b) + distance(b, c) + distance(c, a)).powi(2);
        let mut convex: Vec<_> =
            (0..ring.len()).map(|i| (plumpness(corner(&ring, i)), i)).filter(|c| c.0 > 0.0).collect();
        convex.sort_by(|a, b| b.0.total_cmp(&a.0));
        let is_empty =
            |ear: [Point; 3]| ring.iter().all(|p| ear.contains(p) || cycle(&ear).any(|(a, b)| turn(a, b, *p) < 0.0));
        let (_, i) = convex.into_iter().find(|&(_, i)| is_empty(corner(&ring, i))).ok_or_else(degenerate::<2>)?;
        triangles.push(corner(&ring, i).to_vec());
        ring.remove(i);
    }
    triangles.push(ring);
    Ok(triangles)
}
