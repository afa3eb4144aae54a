//! What every mesh has to satisfy, computed without the mesher's own geometry.

use pufem_outline::{Drawing, Edge, MarkedEdge, Point, Source, Triangulation};
use std::collections::HashMap;
use std::f64::consts::PI;

pub fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// The signed angle at `apex` from `a` to `b`.
fn angle(apex: Point, a: Point, b: Point) -> f64 {
    let [u, v] = [a, b].map(|p| [p[0] - apex[0], p[1] - apex[1]]);
    (u[0] * v[1] - u[1] * v[0]).atan2(u[0] * v[0] + u[1] * v[1])
}

fn length(a: Point, b: Point, center: Option<Point>) -> f64 {
    center.map_or(distance(a, b), |c| distance(a, c) * angle(c, a, b).abs())
}

fn sides(ring: &[Edge]) -> impl Iterator<Item = (Point, Point, Option<Point>)> {
    (0..ring.len()).map(|k| (ring[k].start, ring[(k + 1) % ring.len()].start, ring[k].center))
}

fn area(ring: &[Edge]) -> f64 {
    let pole = ring[0].start;
    let part = |(a, b, center): (Point, Point, Option<Point>)| {
        let lens = center.map_or(0.0, |c| distance(a, c).powi(2) * (angle(c, a, b) - angle(c, a, b).sin()));
        (a[0] - pole[0]) * (b[1] - pole[1]) - (a[1] - pole[1]) * (b[0] - pole[0]) + lens
    };
    0.5 * sides(ring).map(part).sum::<f64>()
}

pub struct Audit {
    pub mesh: Triangulation,
    /// By region number, arcs included.
    pub areas: Vec<f64>,
    pub lengths: HashMap<Source, f64>,
    /// In degrees.
    pub min_angle: f64,
}

#[track_caller]
pub fn assert_close(found: f64, exact: f64, scale: f64) {
    assert!((found - exact).abs() <= 1e-9 * scale, "{found} is not {exact}");
}

pub fn audit(drawing: &Drawing, size: Option<f64>) -> Audit {
    inspect(drawing, size, drawing.triangulate(size, 200_000).unwrap())
}

pub fn inspect(drawing: &Drawing, size: Option<f64>, mesh: Triangulation) -> Audit {
    let at = |vertex: u32| mesh.vertices[vertex as usize];
    let extent: f64 = sides(&drawing.outline).map(|(a, b, c)| length(a, b, c)).sum();
    let mut marks: HashMap<[u32; 2], MarkedEdge> = HashMap::new();
    let mut lengths = HashMap::new();
    let mut rays: HashMap<u32, Vec<f64>> = HashMap::new();
    for edge in &mesh.edges {
        let [a, b] = edge.vertices;
        assert!(marks.insert([a, b], *edge).is_none() && marks.insert([b, a], *edge).is_none());
        *lengths.entry(edge.source).or_default() += length(at(a), at(b), edge.center);
        let sweep = edge.center.map_or(0.0, |c| angle(c, at(a), at(b)));
        assert!(sweep.abs().to_degrees() < 30.0001);
        edge.center.inspect(|&c| assert_close(distance(at(a), c), distance(at(b), c), 1e-3 * extent));
        let heading = (at(b)[1] - at(a)[1]).atan2(at(b)[0] - at(a)[0]);
        rays.entry(a).or_default().push(heading - 0.5 * sweep);
        rays.entry(b).or_default().push(heading + 0.5 * sweep + PI);
    }
    let gaps = rays.values().flat_map(|rays| (0..rays.len()).flat_map(move |i| (0..i).map(move |j| rays[i] - rays[j])));
    let sharpest = gaps.map(|gap| gap.sin().atan2(gap.cos()).abs().to_degrees()).fold(180.0, f64::min);

    let mut areas = vec![0.0; drawing.regions.len() + 1];
    let mut left_of = HashMap::new();
    let mut min_angle = 180f64;
    for (corners, &region) in mesh.triangles.iter().zip(&mesh.regions) {
        let side = |k: usize| [corners[k % 3], corners[(k + 1) % 3]];
        let ring =
            [0, 1, 2].map(|k| Edge { start: at(corners[k]), center: marks.get(&side(k)).and_then(|e| e.center) });
        areas[region as usize] += area(&ring);
        let bulge = |k: usize| ring[k].center.map_or(0.0, |c| 0.5 * angle(c, ring[k].start, ring[(k + 1) % 3].start));
        for k in 0..3 {
            assert!(left_of.insert(side(k), region).is_none());
            let [a, b, c] = [0, 1, 2].map(|j| ring[(k + j) % 3].start);
            let straight = angle(a, b, c);
            let curved = straight + bulge(k) + bulge((k + 2) % 3);
            assert!(straight > 0.0 && straight.to_degrees() < 130.0, "angle {straight} at {a:?}");
            assert!(curved > 0.55 * straight && curved.to_degrees() < 165.0, "curved angle {curved} at {a:?}");
            assert!(distance(a, b) <= 1.33 * size.unwrap_or(f64::INFINITY));
            let on_lines = corners.iter().filter(|vertex| rays.contains_key(vertex)).count();
            assert!(straight.to_degrees() >= 25.0 || sharpest < 37.0 && on_lines >= 2, "angle {straight} at {a:?}");
            min_angle = min_angle.min(straight.to_degrees());
        }
    }
    for (&[a, b], region) in &left_of {
        match (marks.get(&[a, b]).map(|edge| edge.source), left_of.get(&[b, a])) {
            (None, other) => assert_eq!(other, Some(region)),
            (Some(Source::Boundary { .. }), other) => assert_eq!(other, None),
            (Some(Source::Interface), other) => assert_ne!(other.unwrap(), region),
            (Some(Source::Crack { .. }), other) => assert!(other.is_some()),
        }
    }
    assert!(marks.keys().all(|&[a, b]| left_of.contains_key(&[a, b]) || left_of.contains_key(&[b, a])));
    let edges = (left_of.len() + mesh.edges.iter().filter(|e| matches!(e.source, Source::Boundary { .. })).count()) / 2;
    assert_eq!(mesh.vertices.len() + mesh.triangles.len() + drawing.holes.len(), edges + 1, "Euler's formula");

    let exact = area(&drawing.outline).abs() - drawing.holes.iter().map(|hole| area(hole).abs()).sum::<f64>();
    assert_close(areas.iter().sum(), exact, extent * extent);
    for (ring, edges) in std::iter::once(&drawing.outline).chain(&drawing.holes).enumerate() {
        for (edge, (a, b, center)) in sides(edges).enumerate() {
            assert_close(lengths[&Source::Boundary { ring, edge }], length(a, b, center), extent);
            assert!(mesh.vertices.contains(&a));
        }
    }
    Audit { mesh, areas, lengths, min_angle }
}
