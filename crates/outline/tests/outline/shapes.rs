//! Sketchs whose meshes are known.

use crate::audit::{assert_close, audit};
use crate::{Sketch, body, disc, ellipse, polygon, rectangle, square};
use pufem_curve::plane::distance;
use pufem_curve::{Curve, circle, reversed};
use pufem_outline::{Ring, Source};
use std::f64::consts::PI;

fn wedge(degrees: f64, reach: f64) -> Sketch {
    let (sin, cos) = degrees.to_radians().sin_cos();
    body(polygon(&[[0.0, 0.0], [1.0, 0.0], [reach * cos, reach * sin]]))
}

/// Sketchs with the most triangles that each may take.
fn gallery() -> Vec<(Sketch, usize)> {
    let cracked = |path: &[[f64; 2]]| Sketch { cracks: vec![path.to_vec()], ..square() };
    let holed = |holes| Sketch { holes, ..square() };
    vec![
        (square(), 2),
        (body(polygon(&[[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [0.0, -1.0]])), 6),
        (disc(), 14),
        (holed(vec![circle([0.5, 0.5], 0.1)]), 70),
        (cracked(&[[0.0, 0.5], [0.5, 0.5]]), 8),
        (cracked(&[[0.4, 0.45], [0.6, 0.55]]), 30),
        (cracked(&[[0.5, 0.5], [0.500001, 0.5]]), 300),
        (cracked(&[[0.0, 0.5], [1e-6, 0.5]]), 200),
        (cracked(&[[0.0, 0.0], [0.8, 0.014]]), 80),
        (holed(vec![circle([0.5, 0.2501], 0.25)]), 600),
        (holed(vec![circle([0.3, 0.4], 0.15), circle([0.5401, 0.58], 0.15)]), 600),
        (Sketch { holes: vec![circle([0.0, 0.0], 0.999)], ..disc() }, 7000),
        (body(rectangle([0.0, 0.0], [1000.0, 1.0])), 1100),
        (holed(vec![ellipse([0.5, 0.5], [0.3, 0.1], 0.3)]), 250),
        (wedge(1.0, 1.0), 1),
        (wedge(1.0, 0.63), 10),
        (Sketch { regions: vec![circle([0.5, 0.5], 0.3), circle([0.9, 0.6], 0.3)], ..square() }, 150),
    ]
}

#[test]
fn meshes_are_valid_and_coarse() {
    for (k, (drawing, most)) in gallery().iter().enumerate() {
        let count = audit(drawing, None).mesh.triangles.len();
        assert!(count <= *most, "drawing {k} has {count} triangles");
    }
}

#[test]
fn a_mesh_moves_with_its_drawing() {
    for (k, (drawing, _)) in gallery().iter().enumerate() {
        for size in [None, Some(0.1 * distance(drawing.outline[0].start, drawing.outline[1].start))] {
            let mesh = audit(drawing, size).mesh;
            for (angle, scale) in [(0.3, 1e-6), (2.0, 1e6), (-PI / 2.0, 1.0)] {
                let moved = audit(&drawing.transformed(angle, [3.0, -7.0], scale), size.map(|size| size * scale)).mesh;
                assert!(moved.triangles == mesh.triangles, "drawing {k}, size {size:?}, angle {angle}");
            }
        }
    }
}

#[test]
fn wedges_of_any_angle_take_few_triangles() {
    for degrees in 1..60 {
        for reach in [0.3, 0.55, 0.8, 0.97, 1.0] {
            let found = audit(&wedge(f64::from(degrees), reach), None);
            assert!(found.mesh.triangles.len() <= 16, "{degrees} {reach}: {}", found.mesh.triangles.len());
            assert!(found.min_angle >= 0.24 * f64::from(degrees).min(25.0));
        }
    }
}

#[test]
fn a_size_gives_an_even_mesh() {
    let mesh = audit(&Sketch { holes: vec![circle([0.5, 0.5], 0.2)], ..square() }, Some(0.02)).mesh;
    let ideal = (1.0 - 0.04 * PI) / (0.25 * 3f64.sqrt() * 0.02 * 0.02);
    assert!((mesh.triangles.len() as f64 / ideal - 1.0).abs() < 0.08);
    for edge in mesh.edges.iter().filter(|edge| (edge.owners[0].path, edge.owners[0].stroke) == (0, 1)) {
        assert_eq!(edge.vertices.map(|vertex| mesh.vertices[vertex as usize][0]), [1.0; 2]);
    }
}

#[test]
fn regions_share_arcs_and_are_clipped() {
    let quarter = |from: f64| {
        let rim = |angle: f64| [angle.cos(), angle.sin()];
        let mut ring = polygon(&[[0.0, 0.0], rim(from), rim(from + PI / 2.0)]);
        ring[1] = Curve::about(ring[1].start, ring[1].end, [0.0, 0.0]);
        ring
    };
    let regions =
        vec![rectangle([-2.0, -2.0], [2.0, 0.0]), quarter(-0.5), circle([0.0, 0.0], 0.5), circle([0.0, 0.0], 0.25)];
    let drawing = Sketch { holes: vec![circle([0.0, 0.0], 0.25)], regions, ..body(circle([0.0, 0.0], 1.0)) };
    let sector = |angle: f64| 0.375 * angle;
    let exact = [sector(PI / 2.0 + 0.5), sector(PI - 0.5), sector(PI / 2.0), PI * (0.25 - 0.0625), 0.0];
    let found = audit(&drawing, None);
    found.assert_areas(&exact, 1e-12);
    assert_close(found.lengths[&Source::Inner], PI + 1.5, 1.0);
}

#[test]
fn holes_are_cut_from_the_union_and_may_cross() {
    let added = vec![circle([1.0, 0.5], 0.5), rectangle([3.0, 0.0], [4.0, 1.0])];
    let holes = vec![circle([0.0, 1.0], 0.5), rectangle([3.2, -1.0], [3.6, 0.5]), rectangle([3.4, 0.3], [3.8, 0.7])];
    let exact = 2.0 + PI / 8.0 - PI / 16.0 - (0.2 + 0.16 - 0.04);
    audit(&Sketch { added, holes, ..square() }, None).assert_areas(&[exact], 1e-12);
}

#[test]
fn cracks_are_clipped_and_joined() {
    let cracks = vec![
        vec![[-1.0, 0.5], [0.9, 0.5]],
        vec![[0.8, 0.5 + 5e-7], [0.8, 1.0 - 5e-7]],
        vec![[0.2, 0.1], [0.2, 0.5 + 5e-7]],
    ];
    let regions = vec![rectangle([0.0, 0.0], [1.0, 0.5])];
    let found = audit(&Sketch { holes: vec![circle([0.5, 0.56], 0.1)], cracks, regions, ..square() }, None);
    for (crack, exact) in [0.9 - 0.16, 0.5, 0.4].into_iter().enumerate() {
        assert_close(found.lengths[&Source::Crack { crack, segment: 0 }], exact, 1.0);
    }
    assert_close(found.lengths[&Source::Inner], 0.1, 1.0);
}

#[test]
fn a_crack_from_as_far_as_is_allowed_keeps_its_length() {
    for slope in (0..50).map(|k| 0.0123 * f64::from(k)) {
        let cracks = vec![vec![[0.5 + 1e6, 0.3 + 1e6 * slope], [0.5, 0.3], [0.3, 0.1]]];
        let found = audit(&Sketch { cracks, ..square() }, None);
        assert_close(found.lengths[&Source::Crack { crack: 0, segment: 0 }], 0.5 * slope.hypot(1.0), 1.0);
    }
}

#[test]
fn points_in_or_on_the_body_become_vertices() {
    let points = vec![[0.3, -1e-7], [0.123, 0.456], [1.0, 0.7], [1.0 - 1e-7, 1.0], [2.0, 2.0], [f64::NAN, 0.0]];
    let vertices = audit(&Sketch { points, ..square() }, None).mesh.vertices;
    assert!([[0.3, 0.0], [0.123, 0.456], [1.0, 0.7]].iter().all(|point| vertices.contains(point)));
    assert!(vertices.len() < 20);
}

#[test]
fn containment_follows_the_arcs() {
    let mut bitten = circle([0.0, 0.0], 1.0);
    let disc = Ring::new(reversed(&bitten));
    bitten[3].bend = bitten[3].bend.reversed();
    let bitten = Ring::new(bitten);
    for (i, j) in (-9..=9).flat_map(|i| (-9..=9).map(move |j| (i, j))) {
        let point = [f64::from(i) / 8.0, f64::from(j) / 8.0];
        let (radius, bite) = (distance(point, [0.0, 0.0]), distance(point, [1.0, -1.0]));
        if radius != 1.0 && bite != 1.0 {
            assert_eq!(disc.contains(point), radius < 1.0, "{point:?}");
            assert_eq!(bitten.contains(point), radius < 1.0 && bite > 1.0, "{point:?}");
        }
    }
}

#[test]
fn a_small_region_with_shallow_arcs_is_meshed() {
    // The first triangulation has an almost flat triangle on the concave side of the second arc.
    let corners = [[0.285725, 0.383654], [0.280784, 0.381057], [0.275468, 0.379083], [0.272735, 0.382341]];
    let mut region =
        polygon(&[&corners[..], &[[0.272397, 0.388893], [0.276291, 0.393373], [0.287638, 0.388947]]].concat());
    for (edge, center) in region.iter_mut().zip([[0.291714, 0.366257], [0.281946, 0.369787]]) {
        *edge = Curve::about(edge.start, edge.end, center);
    }
    assert!(audit(&Sketch { regions: vec![region], ..square() }, None).min_angle >= 25.0);
}
