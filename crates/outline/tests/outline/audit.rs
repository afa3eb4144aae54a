//! What every mesh has to satisfy.

use crate::Sketch;
use pufem_curve::plane::{cross, distance, sub, turn};
use pufem_curve::{Curve, enclosed_area};
use pufem_outline::{Arrangement, Sizing, Source, Triangulation};
use std::collections::HashMap;

pub struct Audit {
    pub mesh: Triangulation,
    /// By region number, curves included.
    pub areas: Vec<f64>,
    pub lengths: HashMap<Source, f64>,
    /// Of the triangles, in degrees.
    pub min_angle: f64,
}

impl Audit {
    pub fn cell_count(&self) -> usize {
        self.mesh.triangles.len() + self.mesh.slender.len()
    }

    #[track_caller]
    pub fn assert_areas(&self, exact: &[f64], tolerance: f64) {
        let area = |areas: &[f64], k: usize| areas.get(k).copied().unwrap_or(0.0);
        let agree = |k: usize| (area(&self.areas, k) - area(exact, k)).abs() <= tolerance;
        assert!((0..exact.len().max(self.areas.len())).all(agree), "{:?} is not {exact:?}", self.areas);
    }
}

#[track_caller]
pub fn assert_close(found: f64, exact: f64, scale: f64) {
    assert!((found - exact).abs() <= 1e-9 * scale, "{found} is not {exact}");
}

/// Checks the well-shaped mesh of a sketch, and the angles and lengths that it promises.
pub fn audit(sketch: &Sketch, size: Option<f64>) -> Audit {
    let found = inspect(&sketch.drawing().arrange().unwrap(), size.map_or(Sizing::WellShaped, Sizing::Size));
    let mesh = &found.mesh;
    let at = |vertex: u32| mesh.vertices[vertex as usize];
    let mut rays: HashMap<u32, Vec<[f64; 2]>> = HashMap::new();
    for edge in &mesh.edges {
        let curve = Curve { start: at(edge.vertices[0]), end: at(edge.vertices[1]), bend: edge.bend.clone() };
        rays.entry(edge.vertices[0]).or_default().push(curve.velocity(0.0));
        rays.entry(edge.vertices[1]).or_default().push(curve.reversed().velocity(0.0));
    }
    let gaps =
        rays.values().flat_map(|rays| (0..rays.len()).flat_map(move |i| (0..i).map(move |j| turn(rays[i], rays[j]))));
    let sharpest = gaps.map(|gap| gap.abs().to_degrees()).fold(180.0, f64::min);
    for corners in mesh.triangles.iter().filter(|_| mesh.slender.is_empty()) {
        let on_lines = corners.iter().filter(|vertex| rays.contains_key(vertex)).count();
        for [a, b, c] in (0..3).map(|k| [0, 1, 2].map(|j| at(corners[(k + j) % 3]))) {
            let angle = turn(sub(b, a), sub(c, a)).to_degrees();
            assert!(angle < 130.0 && (angle >= 25.0 || sharpest < 37.0 && on_lines >= 2), "angle {angle} at {a:?}");
            assert!(distance(a, b) <= 1.33 * size.unwrap_or(f64::INFINITY));
        }
    }
    found
}

pub fn inspect(arrangement: &Arrangement, sizing: Sizing) -> Audit {
    check(arrangement, arrangement.triangulate(sizing).unwrap())
}

/// Checks that a mesh conforms, that no cell's map folds, and that it has the body's area.
pub fn check(arrangement: &Arrangement, mesh: Triangulation) -> Audit {
    let at = |vertex: u32| mesh.vertices[vertex as usize];
    let mut marks = HashMap::new();
    let mut lengths: HashMap<Source, f64> = HashMap::new();
    for edge in &mesh.edges {
        let [a, b] = edge.vertices;
        assert!(marks.insert([a, b], (edge.source, edge.bend.clone())).is_none());
        assert!(marks.insert([b, a], (edge.source, edge.bend.reversed())).is_none());
        *lengths.entry(edge.source).or_default() += distance(at(a), at(b)) * edge.bend.length();
        assert!(edge.bend.turning().to_degrees() < 31.0);
    }
    let side = |a: u32, b: u32| Curve {
        start: at(a),
        end: at(b),
        bend: marks.get(&[a, b]).map(|mark| mark.1.clone()).unwrap_or_default(),
    };

    let mut areas = Vec::new();
    let mut left_of = HashMap::new();
    let mut min_angle = 180f64;
    let triangles = mesh.triangles.iter().zip(&mesh.regions).map(|(corners, &region)| (&corners[..], region, false));
    for (corners, region, is_slender) in
        triangles.chain(mesh.slender.iter().map(|cell| (&cell.corners[..], cell.region, true)))
    {
        let count = corners.len();
        let ends = (0..count).map(|k| [corners[k], corners[(k + 1) % count]]);
        let ring: Vec<Curve> =
            ends.inspect(|&ends| assert!(left_of.insert(ends, region).is_none())).map(|[a, b]| side(a, b)).collect();
        areas.resize(areas.len().max(region as usize + 1), 0.0);
        areas[region as usize] += enclosed_area(&ring);
        if is_slender {
            let (near, far) = (&ring[0], ring[2].reversed());
            for t in [0.1, 0.3, 0.5, 0.7, 0.9] {
                let across = sub(far.at(t), near.at(t));
                assert!(cross(near.velocity(t), across).min(cross(far.velocity(t), across)) > 0.0, "folded: {ring:?}");
            }
            continue;
        }
        for (out, back) in (0..3).map(|k| (&ring[k], ring[(k + 2) % 3].reversed())) {
            let straight = turn(out.chord(), back.chord());
            let curved = turn(out.velocity(0.0), back.velocity(0.0));
            assert!(straight > 0.0 && curved > 0.55 * straight, "angles {straight} and {curved} at {:?}", out.start);
            min_angle = min_angle.min(straight.to_degrees());
        }
    }
    for (&[a, b], region) in &left_of {
        match (marks.get(&[a, b]).map(|mark| mark.0), left_of.get(&[b, a])) {
            (None, other) => assert_eq!(other, Some(region), "at {:?}", at(a)),
            (Some(Source::Boundary), other) => assert_eq!(other, None),
            (Some(_), other) => assert!(other.is_some()),
        }
    }
    assert!(marks.keys().all(|&[a, b]| left_of.contains_key(&[a, b]) || left_of.contains_key(&[b, a])));
    assert_close(areas.iter().sum(), arrangement.area, lengths[&Source::Boundary].powi(2) * 1e-2);
    Audit { mesh, areas, lengths, min_angle }
}
