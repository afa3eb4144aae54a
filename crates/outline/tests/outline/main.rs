//! Meshes of drawings, checked against their exact geometry.

mod audit;
mod campaigns;
mod faults;
mod shapes;

use pufem_outline::{Drawing, Edge, Point};

fn polygon(points: &[Point]) -> Vec<Edge> {
    points.iter().map(|&start| Edge { start, center: None }).collect()
}

fn rectangle([x0, y0]: Point, [x1, y1]: Point) -> Vec<Edge> {
    polygon(&[[x0, y0], [x1, y0], [x1, y1], [x0, y1]])
}

fn circle([x, y]: Point, r: f64) -> Vec<Edge> {
    [[x + r, y], [x, y + r], [x - r, y], [x, y - r]].map(|start| Edge { start, center: Some([x, y]) }).to_vec()
}

fn body(outline: Vec<Edge>) -> Drawing {
    Drawing { outline, ..Drawing::default() }
}

fn square() -> Drawing {
    body(rectangle([0.0, 0.0], [1.0, 1.0]))
}

/// The drawing turned about the origin, moved, and then scaled.
fn transformed(drawing: &Drawing, angle: f64, shift: Point, scale: f64) -> Drawing {
    let (sin, cos) = angle.sin_cos();
    let map = |[x, y]: Point| [scale * (cos * x - sin * y + shift[0]), scale * (sin * x + cos * y + shift[1])];
    let ring =
        |ring: &Vec<Edge>| ring.iter().map(|e| Edge { start: map(e.start), center: e.center.map(map) }).collect();
    let path = |path: &Vec<Point>| path.iter().copied().map(map).collect();
    Drawing {
        outline: ring(&drawing.outline),
        holes: drawing.holes.iter().map(ring).collect(),
        regions: drawing.regions.iter().map(ring).collect(),
        cracks: drawing.cracks.iter().map(path).collect(),
        points: path(&drawing.points),
        origin: drawing.origin,
    }
}
