//! Lines that nearly meet: each outcome is the right area, and says what was moved.

use crate::audit::{check, inspect};
use crate::{Sketch, body, ellipse, polygon, rectangle, square};
use fastrand::Rng;
use pufem_curve::{Curve, circle};
use pufem_outline::{Drawing, Point, Sizing, Source};
use std::f64::consts::{PI, TAU};

/// Moves each vertex of a ring by up to `miss`, or with `as_one` the whole ring.
fn shaken(rng: &mut Rng, ring: &[Curve], miss: f64, as_one: bool) -> Vec<Curve> {
    let shifts: Vec<Point> = ring.iter().map(|_| [0; 2].map(|_| miss * (2.0 * rng.f64() - 1.0))).collect();
    let moved =
        |k: usize| [0, 1].map(|j| ring[k % ring.len()].start[j] + shifts[if as_one { 0 } else { k % ring.len() }][j]);
    (0..ring.len()).map(|k| Curve { start: moved(k), end: moved(k + 1), bend: ring[k].bend.clone() }).collect()
}

/// Drawings whose parts share vertices, edges and tangents, with their areas.
fn gallery() -> Vec<(Sketch, Vec<f64>)> {
    let round = PI / 16.0;
    let tiles = vec![
        rectangle([0.0; 2], [0.3, 1.0]),
        rectangle([0.3, 0.0], [1.0, 0.4]),
        polygon(&[[0.3, 0.4], [1.0, 0.4], [1.0, 1.0]]),
    ];
    let slab = rectangle([0.0; 2], [1.0, 0.25]);
    let oval = |angle: f64| ellipse([0.5, 0.5], [0.4, 0.2], angle);
    vec![
        (Sketch { regions: tiles, ..square() }, vec![0.21, 0.3, 0.28, 0.21]),
        (
            Sketch { added: vec![rectangle([1.0, 0.5], [2.0, 1.0]), circle([0.0, 0.5], 0.5)], ..square() },
            vec![1.5 + 2.0 * round],
        ),
        (
            Sketch { holes: vec![circle([0.5, 0.5], 0.25)], regions: vec![slab.clone()], ..square() },
            vec![0.75 - round, 0.25],
        ),
        (
            Sketch { regions: vec![circle([0.25, 0.25], 0.25), ellipse([0.55, 0.65], [0.25; 2], 0.2)], ..square() },
            vec![1.0 - 2.0 * round, round, round],
        ),
        (Sketch { holes: vec![rectangle([0.5, 0.5], [1.0, 1.0])], regions: vec![slab], ..square() }, vec![0.5, 0.25]),
        (
            Sketch { regions: vec![circle([0.5, 0.5], 0.25), ellipse([0.5, 0.5], [0.25; 2], 1.0)], ..square() },
            vec![1.0 - round, 0.0, round],
        ),
        (Sketch { regions: vec![oval(0.0), oval(PI)], ..square() }, vec![1.0 - 0.08 * PI, 0.0, 0.08 * PI]),
    ]
}

/// The number of refusals among the drawings of some seeds.
fn refusals(seeds: std::ops::Range<u64>) -> usize {
    let gallery = gallery();
    let is_refused = |&seed: &u64| {
        let rng = &mut Rng::with_seed(seed);
        let (mut sketch, areas) = gallery[seed as usize % gallery.len()].clone();
        let (miss, as_one) = (10f64.powf(-3.0 - 12.0 * rng.f64()), rng.bool());
        for ring in sketch.added.iter_mut().chain(&mut sketch.holes).chain(&mut sketch.regions) {
            *ring = shaken(rng, ring, miss, as_one);
        }
        let sketch = sketch.transformed(if rng.bool() { 0.0 } else { TAU * rng.f64() }, [0.0; 2], 1.0);
        let outcome = sketch.drawing().arrange().and_then(|arrangement| {
            let mesh = arrangement.triangulate(Sizing::Coarsest)?;
            let checked =
                std::panic::catch_unwind(|| check(&arrangement, mesh).assert_areas(&areas, 8.0 * miss + 1e-9));
            assert!(checked.is_ok(), "seed {seed}, miss {miss:e}");
            Ok(())
        });
        outcome.inspect_err(|error| println!("seed {seed}, miss {miss:e}: {error}")).is_err()
    };
    seeds.filter(is_refused).count()
}

#[test]
fn shaken_drawings_keep_their_areas() {
    assert!(refusals(0..700) <= 7);
}

#[test]
#[ignore = "a long campaign"]
fn many_shaken_drawings_keep_their_areas() {
    assert!(refusals(700..20_000) <= 200);
}

#[test]
fn a_closed_gap_is_reported_and_a_small_snap_keeps_it() {
    let sketch =
        Sketch { regions: vec![rectangle([0.0; 2], [0.5, 1.0]), rectangle([0.5 + 3e-7, 0.0], [1.0, 1.0])], ..square() };
    let closed = sketch.drawing().arrange().unwrap();
    assert!(closed.warnings[0].starts_with("regions[1]: a gap of 3.0e-7 at (0.5, "), "{:?}", closed.warnings);
    assert!(inspect(&closed, Sizing::Coarsest).cell_count() <= 4);
    let kept = Drawing { snap: Some(1e-8), ..sketch.drawing() }.arrange().unwrap();
    assert!(kept.warnings.is_empty());
    inspect(&kept, Sizing::Coarsest).assert_areas(&[3e-7, 0.5, 0.5 - 3e-7], 1e-14);
}

#[test]
fn small_features_that_were_meant_survive() {
    let slit =
        [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.0, 0.5 + 1e-7], [0.5, 0.5 + 1e-7], [0.5, 0.5], [0.0, 0.5]];
    let cases = [
        (body(polygon(&slit)), 5.0),
        (Sketch { holes: vec![circle([0.5, 1.1e-6], 1e-6)], ..square() }, 4.0 + TAU * 1e-6),
        (Sketch { holes: vec![rectangle([0.5, 0.5], [0.5 + 1e-7, 0.5 + 1e-7])], ..square() }, 4.0 + 4e-7),
    ];
    for (sketch, perimeter) in cases {
        let arrangement = sketch.drawing().arrange().unwrap();
        assert!(arrangement.warnings.is_empty());
        assert!((inspect(&arrangement, Sizing::Coarsest).lengths[&Source::Boundary] - perimeter).abs() < 1e-12);
    }
    let doubled = body(polygon(&[[0.0, 0.0], [0.5, 0.0], [0.5 - 1e-7, 1e-7], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]]));
    assert!(doubled.mesh(Sizing::Coarsest).unwrap().triangles.len() <= 4);
}

#[test]
fn segments_are_found_on_the_boundary_or_inside() {
    let segments = [[[0.2, 0.0], [2.0, 0.0]], [[1.00003, 0.2], [0.99998, 0.7]], [[-1.0, 0.5], [0.6, 0.5]]];
    let drawing = Drawing { segments: segments.map(|ends| ("on".into(), ends)).into(), ..square().drawing() };
    let arrangement = drawing.arrange().unwrap();
    assert_eq!(arrangement.segments.iter().map(|segment| segment.is_inner).collect::<Vec<_>>(), [false, false, true]);
    assert!(arrangement.warnings[0].contains("missed its edge by 3.0e-5"));
    let found = inspect(&arrangement, Sizing::Coarsest);
    assert!((found.lengths[&Source::Inner] - 0.6).abs() < 1e-12);
    assert!([[0.2, 0.0], [1.0, 0.2], [0.6, 0.5]].iter().all(|end| found.mesh.vertices.contains(end)));
}
