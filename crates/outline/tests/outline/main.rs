//! Meshes of drawings, checked against their exact geometry.

mod audit;
mod campaigns;
mod faults;
mod layers;
mod near_misses;
mod shapes;
mod thin;

use pufem_curve::{Curve, Ellipse, circle, polyline};
use pufem_outline::{Drawing, Error, Path, Point, Role, Sizing, Triangulation};

fn polygon(points: &[Point]) -> Vec<Curve> {
    polyline(&[points, &points[..1]].concat())
}

fn rectangle([x0, y0]: Point, [x1, y1]: Point) -> Vec<Curve> {
    polygon(&[[x0, y0], [x1, y0], [x1, y1], [x0, y1]])
}

fn ellipse(center: Point, [a, b]: [f64; 2], angle: f64) -> Vec<Curve> {
    let (sin, cos) = angle.sin_cos();
    Ellipse { center, axes: [[a * cos, a * sin], [-b * sin, b * cos]] }.chain(0.0, 360.0).unwrap()
}

/// A drawing by the roles of its paths.
#[derive(Clone, Debug, Default)]
struct Sketch {
    outline: Vec<Curve>,
    added: Vec<Vec<Curve>>,
    holes: Vec<Vec<Curve>>,
    regions: Vec<Vec<Curve>>,
    cracks: Vec<Vec<Point>>,
    points: Vec<Point>,
}

impl Sketch {
    fn drawing(&self) -> Drawing {
        let mut paths = vec![Path::new(Role::Outline, "outline", self.outline.clone())];
        let mut add = |name: &str, role: fn(u32) -> Role, chains: &[Vec<Curve>]| {
            paths.extend(
                chains.iter().zip(0..).map(|(chain, k)| Path::new(role(k), format!("{name}[{k}]"), chain.clone())),
            );
        };
        add("add", |_| Role::Outline, &self.added);
        add("holes", |_| Role::Hole, &self.holes);
        add("regions", Role::Region, &self.regions);
        add("cracks", Role::Crack, &self.cracks.iter().map(|path| polyline(path)).collect::<Vec<_>>());
        Drawing { paths, points: self.points.clone(), ..Drawing::default() }
    }

    fn mesh(&self, sizing: Sizing) -> Result<Triangulation, Error> {
        self.drawing().arrange()?.triangulate(sizing)
    }

    /// The same, turned about the origin, moved, and then scaled.
    fn transformed(&self, angle: f64, shift: Point, scale: f64) -> Self {
        let (sin, cos) = angle.sin_cos();
        let map = |[x, y]: Point| [scale * (cos * x - sin * y + shift[0]), scale * (sin * x + cos * y + shift[1])];
        let ring = |ring: &Vec<Curve>| {
            ring.iter().map(|c| Curve { start: map(c.start), end: map(c.end), ..c.clone() }).collect()
        };
        let path = |path: &Vec<Point>| path.iter().copied().map(map).collect();
        Self {
            outline: ring(&self.outline),
            added: self.added.iter().map(ring).collect(),
            holes: self.holes.iter().map(ring).collect(),
            regions: self.regions.iter().map(ring).collect(),
            cracks: self.cracks.iter().map(path).collect(),
            points: path(&self.points),
        }
    }
}

fn body(outline: Vec<Curve>) -> Sketch {
    Sketch { outline, ..Sketch::default() }
}

fn square() -> Sketch {
    body(rectangle([0.0, 0.0], [1.0, 1.0]))
}

fn disc() -> Sketch {
    body(circle([0.0, 0.0], 1.0))
}
