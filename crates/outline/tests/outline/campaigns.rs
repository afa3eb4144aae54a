//! Random drawings.

use crate::audit::{assert_close, audit, check};
use crate::{Sketch, body, ellipse, polygon, rectangle};
use fastrand::Rng;
use pufem_curve::plane::distance;
use pufem_curve::{Curve, circle};
use pufem_outline::{Point, Ring, Sizing, Source};
use std::f64::consts::TAU;

const SEEDS: u64 = 400;

/// A ring that is star-shaped about `center` but for its arcs, in either direction.
fn blob(rng: &mut Rng, center: Point, radius: f64) -> Vec<Curve> {
    match rng.u8(..8) {
        0 | 1 => return circle(center, radius),
        2 => return ellipse(center, [radius, radius * (0.1 + rng.f64())], rng.f64()),
        _ => {}
    }
    let (count, direction) = (rng.u32(3..10), if rng.bool() { TAU } else { -TAU });
    let corner = |k: u32| {
        let (angle, reach) = (direction * (f64::from(k) + 0.7 * rng.f64()) / f64::from(count), 0.4 + 0.6 * rng.f64());
        [center[0] + radius * reach * angle.cos(), center[1] + radius * reach * angle.sin()]
    };
    let mut ring = polygon(&(0..count).map(corner).collect::<Vec<_>>());
    for k in 0..ring.len() {
        let ([ax, ay], [bx, by]) = (ring[k].start, ring[(k + 1) % ring.len()].start);
        let offset = (0.4 + 3.0 * rng.f64()) * if rng.bool() { 1.0 } else { -1.0 };
        let center = [0.5 * (ax + bx) - offset * (by - ay), 0.5 * (ay + by) + offset * (bx - ax)];
        if rng.u8(..3) == 0 {
            ring[k] = Curve::about([ax, ay], [bx, by], center);
        }
    }
    ring
}

/// Adds random parts, keeping those that leave the drawing valid.
fn furnish(
    rng: &mut Rng,
    mut drawing: Sketch,
    ring: impl Fn(&mut Rng) -> Vec<Curve>,
    point: impl Fn(&mut Rng) -> Point,
) -> Sketch {
    for _ in 0..rng.usize(..10) {
        let mut fuller = drawing.clone();
        match rng.u8(..7) {
            0 | 1 => fuller.holes.push(ring(rng)),
            2 | 3 => fuller.regions.push(ring(rng)),
            4 | 5 => fuller.cracks.push((0..rng.usize(2..5)).map(|_| point(rng)).collect()),
            _ => fuller.points.push(point(rng)),
        }
        if fuller.drawing().arrange().is_ok() {
            drawing = fuller;
        }
    }
    drawing
}

/// Finds the region number of a point; none outside the body.
fn locator(drawing: &Sketch) -> impl Fn(Point) -> Option<usize> + use<> {
    let rings = |chains: &[Vec<Curve>]| chains.iter().cloned().map(Ring::new).collect::<Vec<_>>();
    let (outline, holes, regions) =
        (Ring::new(drawing.outline.clone()), rings(&drawing.holes), rings(&drawing.regions));
    move |point| {
        let in_body = outline.contains(point) && !holes.iter().any(|hole| hole.contains(point));
        in_body.then(|| regions.iter().rposition(|ring| ring.contains(point)).map_or(0, |k| k + 1))
    }
}

/// Audits the mesh of a drawing and of a moved copy, and returns the areas of the regions and whether the two agree.
fn examine(rng: &mut Rng, drawing: &Sketch) -> (Vec<f64>, bool) {
    let size = (rng.u8(..3) == 0).then(|| 0.08 + 0.5 * rng.f64());
    let found = audit(drawing, size);
    let region_at = locator(drawing);
    for (corners, &region) in found.mesh.triangles.iter().zip(&found.mesh.regions) {
        let centroid = [0, 1].map(|k| corners.iter().map(|&v| found.mesh.vertices[v as usize][k] / 3.0).sum());
        assert_eq!(region_at(centroid), Some(region as usize));
    }
    for (crack, path) in drawing.cracks.iter().enumerate() {
        for (segment, ends) in path.windows(2).enumerate() {
            let sample =
                |k: u32| [0, 1].map(|j| ends[0][j] + (ends[1][j] - ends[0][j]) * (f64::from(k) + 0.47) / 500.0);
            let inside = (0..500).filter(|&k| region_at(sample(k)).is_some()).count() as f64 / 500.0;
            let length = found.lengths.get(&Source::Crack { crack, segment }).unwrap_or(&0.0);
            assert!((length / distance(ends[0], ends[1]) - inside).abs() < 0.01);
        }
    }
    let scale = 10f64.powf(12.0 * rng.f64() - 6.0);
    let moved = audit(&drawing.transformed(TAU * rng.f64(), [5.0, 2.0], scale), size.map(|size| size * scale));
    found.areas.iter().zip(moved.areas).for_each(|(&area, moved)| assert_close(moved / (scale * scale), area, 1.0));
    (found.areas, moved.mesh.triangles == found.mesh.triangles)
}

/// Runs every seed. A case says whether its mesh stayed the same when moved.
fn campaign(case: fn(&mut Rng) -> bool) {
    let results: Vec<_> =
        (0..SEEDS).map(|seed| std::panic::catch_unwind(|| case(&mut Rng::with_seed(seed))).ok()).collect();
    let seeds = |result| (0..results.len()).filter(|&seed| results[seed] == result).collect::<Vec<_>>();
    assert!(seeds(None).is_empty(), "seeds {:?} failed", seeds(None));
    assert!(seeds(Some(false)).len() as u64 <= SEEDS / 50, "seeds {:?} changed when moved", seeds(Some(false)));
}

#[test]
fn drawings_in_general_position() {
    campaign(|rng| {
        let point = |rng: &mut Rng| [2.0 * rng.f64() - 1.0, 2.0 * rng.f64() - 1.0];
        let ring = |rng: &mut Rng| {
            let (center, radius) = (point(rng).map(|x| 0.7 * x), 0.01 + rng.f64().powi(3));
            blob(rng, center, radius)
        };
        let plain =
            std::iter::repeat_with(|| body(blob(rng, [0.0; 2], 1.0))).find(|d| d.drawing().arrange().is_ok()).unwrap();
        let drawing = furnish(rng, plain, ring, point);
        examine(rng, &drawing).1
    });
}

/// A point of a grid of tenths, on which lines overlap and meet at vertices all the time.
fn grid_point(rng: &mut Rng) -> Point {
    [0; 2].map(|_| 0.1 * f64::from(rng.i32(-1..=11)))
}

#[test]
fn rectangles_on_a_grid_have_their_exact_areas() {
    campaign(|rng| {
        let drawing = furnish(rng, crate::square(), |rng| rectangle(grid_point(rng), grid_point(rng)), grid_point);
        let (areas, same) = examine(rng, &drawing);
        let mut exact = vec![0.0; areas.len()];
        let region_at = locator(&drawing);
        for cell in (0..100).map(|k| [k / 10, k % 10].map(|j| 0.05 + 0.1 * f64::from(j))) {
            region_at(cell).inspect(|&region| exact[region] += 0.01);
        }
        areas.iter().zip(exact).for_each(|(&area, exact)| assert_close(area, exact, 1.0));
        same
    });
}

#[test]
fn circles_and_triangles_on_a_grid() {
    campaign(|rng| {
        let ring = |rng: &mut Rng| match rng.u8(..3) {
            0 => polygon(&[grid_point(rng), grid_point(rng), grid_point(rng)]),
            _ => circle(grid_point(rng), 0.1 * f64::from(rng.u8(1..6))),
        };
        let plain = if rng.bool() { crate::square() } else { body(circle([0.5, 0.5], 0.5)) };
        let drawing = furnish(rng, plain, ring, grid_point);
        examine(rng, &drawing).1
    });
}

#[test]
fn near_misses_end_in_a_mesh_or_an_error() {
    let mut meshed = 0;
    for seed in 0..SEEDS {
        let rng = &mut Rng::with_seed(seed);
        let miss = 10f64.powi(rng.i32(-13..-4));
        let point = |rng: &mut Rng| [0; 2].map(|_| 0.25 * f64::from(rng.u8(..5)) + miss * (rng.f64() - 0.5));
        let regions = vec![if rng.bool() { circle(point(rng), 0.25) } else { polygon(&[0; 3].map(|_| point(rng))) }];
        let drawing = Sketch { regions, cracks: vec![vec![point(rng), point(rng)]], ..crate::square() };
        if let Ok(arrangement) = drawing.drawing().arrange()
            && let Ok(mesh) = arrangement.triangulate(Sizing::Coarsest)
        {
            assert_close(check(&arrangement, mesh).areas.iter().sum(), 1.0, 4.0);
            meshed += 1;
        }
    }
    // The others have a crack along the boundary, or a region without area.
    assert!(meshed > SEEDS / 2);
}
