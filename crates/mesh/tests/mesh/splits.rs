//! Refinement, quadrangulation and cutting keep a curved mesh whole.

use pufem_curve::Curve;
use pufem_mesh::{Locator, Mark, Mesh, Point, Shape, Side, distance_to_segment, mapped_mesh};
use std::f64::consts::{FRAC_PI_2, PI};

/// A quarter of the ring 1 < r < 2: in triangles, in quadrilaterals and in both, drawn in either direction.
fn rings() -> Vec<Mesh> {
    let ring = |shape: Shape, mirrored: bool| {
        let corners =
            [[1.0, 0.0], [2.0, 0.0], [0.0, 2.0], [0.0, 1.0]].map(|[x, y]| if mirrored { [y, x] } else { [x, y] });
        let borders = [0, 1, 2, 3].map(|k| {
            let [start, end] = [corners[k], corners[(k + 1) % 4]];
            vec![if k % 2 == 0 { Curve::segment(start, end) } else { Curve::about(start, end, [0.0; 2]) }]
        });
        mapped_mesh(&borders, [2, 4], shape).unwrap()
    };
    let mixed = ring(Shape::Quad, true).refined(usize::MAX, |parent, cell| parent == 3 && cell.diameter() > 0.4);
    vec![ring(Shape::Triangle, true), ring(Shape::Triangle, false), ring(Shape::Quad, false), mixed]
}

fn along(mesh: &Mesh, side: Side, t: f64) -> (Point, Point) {
    mesh.geometry(side.cell()).on_side(side.index(), t)
}

fn marked_length(mesh: &Mesh, mark: Mark) -> f64 {
    let rule = pufem_quad::gauss_legendre(8);
    let sides = mesh.boundary().iter().filter(|&&side| mesh.mark(side) == Some(mark));
    let terms = sides.flat_map(|&side| rule.points.iter().zip(&rule.weights).map(move |(t, w)| (side, t[0], w)));
    terms.map(|(side, t, weight)| along(mesh, side, t).1.norm() * weight).sum()
}

#[track_caller]
fn assert_is_the_ring(mesh: &Mesh) {
    assert!((mesh.area() - 0.75 * PI).abs() < 1e-11, "{}", mesh.area());
    for (border, length) in (0..).zip([1.0, PI, 1.0, FRAC_PI_2]) {
        assert!((marked_length(mesh, Mark::Boundary(border)) - length).abs() < 1e-10);
    }
    for side in mesh.sides() {
        let at = along(mesh, side, 0.3).0;
        let gap = match (mesh.across(side), mesh.mark(side)) {
            (Some(twin), _) => (along(mesh, twin, 0.7).0 - at).norm(),
            (None, Some(Mark::Boundary(1))) => at.norm() - 2.0,
            (None, Some(Mark::Boundary(3))) => at.norm() - 1.0,
            (None, Some(_)) => 0.0,
            (None, None) => panic!("the mesh is torn at {at}"),
        };
        assert!(gap.abs() < 1e-11, "{gap:e} at {at}");
    }
}

fn random_point(random: &mut fastrand::Rng) -> Point {
    let angle = FRAC_PI_2 * random.f64();
    Point::new(angle.cos(), angle.sin()) * (1.0 + random.f64())
}

#[test]
fn refinement_keeps_the_body() {
    let mut random = fastrand::Rng::with_seed(1);
    for mesh in rings() {
        let focus = random_point(&mut random);
        let size = |center: Point| 0.01 + (center - focus).norm();
        let graded = mesh.refined(usize::MAX, |_, cell| cell.diameter() > size(cell.center()));
        let mut cells = (0..graded.cells().len()).map(|cell| graded.geometry(cell));
        assert!(cells.all(|cell| cell.diameter() <= size(cell.center())));
        let quads = graded.quadrangulated();
        assert!(quads.cells().iter().all(|cell| cell.shape() == Shape::Quad));
        for mesh in [mesh, graded, quads] {
            mesh.check_cells().unwrap();
            assert_is_the_ring(&mesh);
        }
    }
}

#[test]
fn points_are_found_and_become_vertices() {
    let mut random = fastrand::Rng::with_seed(2);
    for mesh in rings() {
        let mut points: Vec<Point> = (0..6).map(|_| random_point(&mut random)).collect();
        points.extend([points[0].normalize(), 2.0 * points[1].normalize(), Point::new(1.2, 0.0)]);
        let (locator, split) = (Locator::new(&mesh), mesh.with_vertices(&points, 1e-9));
        for point in &points {
            let found = locator.find(*point, 1e-9)[0];
            assert!((mesh.geometry(found.cell).map(&[found.reference])[0].0 - point).norm() < 1e-11);
            assert!(split.points().iter().any(|vertex| (vertex - point).norm() < 1e-9));
            assert!(locator.find(2.001 * point.normalize(), 1e-4).is_empty());
        }
        split.check_cells().unwrap();
        assert_is_the_ring(&split);
    }
}

#[test]
fn cuts_have_two_straight_faces_and_keep_the_body() {
    let (mut random, crack) = (fastrand::Rng::with_seed(3), Mark::Crack { crack: 0, segment: 0 });
    for mesh in rings() {
        for trial in 0..40 {
            let [mut a, b] = [(); 2].map(|_| random_point(&mut random));
            if trial % 4 == 0 {
                a = mesh.points()[random.usize(..mesh.points().len())];
            }
            if distance_to_segment(Point::zeros(), a, b) < 1.0 {
                continue;
            }
            let (subcells, parents) = mesh.cut(&[([a, b], crack)]);
            assert_is_the_ring(&subcells);
            let mut areas = vec![0.0; mesh.cells().len()];
            parents
                .iter()
                .enumerate()
                .for_each(|(subcell, &parent)| areas[parent as usize] += subcells.geometry(subcell).area());
            assert!(areas.iter().enumerate().all(|(cell, area)| (area - mesh.geometry(cell).area()).abs() < 1e-11));
            let faces = marked_length(&subcells, crack);
            assert!((faces - 2.0 * (b - a).norm()).abs() < 1e-8, "{faces} from {a:?} to {b:?}");
        }
    }
}
