//! What every space must do: sum to one, jump across a crack and nowhere else, and have the gradients of its values.

use super::*;
use pufem_mesh::{Domain, Family, Mark, Point, Shape, Side, mapped_mesh, straight_borders};
use pufem_wedge::{Face, Medium, Sector, Wedge};
use std::f64::consts::{PI, TAU};
use std::sync::Arc;

const TIP: Point = Point::new(0.53, 0.47);

/// A grid on the unit square, cut by a crack that runs along y = 0.47 from the left to `end`.
fn cracked(shape: Shape, end: f64) -> Arc<Domain> {
    let borders = straight_borders([0, 1, 2, 3].map(|k| Shape::Quad.corner(k)));
    let cells = mapped_mesh(&borders, [9, 9], shape).unwrap();
    let crack = [Point::new(-0.1, TIP.y), Point::new(end, TIP.y)];
    let (subcells, parents) = cells.cut(&[(crack, Mark::Crack { crack: 0, segment: 0 })]);
    Arc::new(Domain::new(Arc::new(cells), Arc::new(subcells), parents))
}

fn polynomials(domain: &Arc<Domain>, order: usize) -> Space {
    Space::new(domain.clone(), 1, Polynomials::new(domain.clone(), 1, Family::Tensor, order))
}

fn states(space: &Space, subcell: usize, reference: &[Point], coefficient: impl Fn(usize) -> f64) -> Vec<State> {
    let (mut points, mut samples, mut local) = Default::default();
    Points::set(&mut points, space.domain(), subcell, reference);
    space.sample(subcell, &points, &mut samples);
    space.list(subcell, &mut local);
    samples.field(&local, coefficient)
}

/// The point a share `t` along a side, and the field there.
fn on_side(space: &Space, side: Side, t: f64, coefficient: impl Fn(usize) -> f64) -> (Point, f64) {
    let geometry = space.domain().subcells().geometry(side.cell());
    let value = states(space, side.cell(), &[geometry.shape.on_side(side.index(), t)], coefficient)[0].value.x;
    (geometry.on_side(side.index(), t).0, value)
}

/// Polynomials, and the tip's first mode √r cos(t / 2) as the last unknown, with t = 0 on the lower face.
fn enriched(shape: Shape) -> Space {
    let domain = cracked(shape, TIP.x);
    let mesh = domain.subcells();
    let first = *mesh.boundary().iter().find(|&&side| (mesh.segment(side)[0] - TIP).norm() < 1e-12).unwrap();
    let sectors = vec![Sector { end: TAU, medium: Medium::Conductor([1.0, 1.0, 0.0]) }];
    let wedge = Wedge { start: PI, sectors, faces: Some([Face::Free; 2]) };
    #[expect(clippy::reversed_empty_ranges, reason = "no logarithms")]
    let functions = wedge.expand(0.6).unwrap().functions(&[0], 1..=0);
    let (at, fan) = (mesh.segment(first)[0], mesh.fan(first).collect());
    let corner = Corner { at, fan, wedge, regions: vec![0], curvatures: Some(vec![0.0; 2]) };
    let mut space = polynomials(&domain, 3);
    space.add(CornerEnrichment::new(Arc::new(CutOff::new(domain, corner, [0.3, 0.45])), functions, 1, 1.0));
    space
}

#[test]
fn the_nodal_functions_sum_to_one_and_carry_a_linear_field_on_every_subcell() {
    let triangles = cracked(Shape::Triangle, TIP.x);
    let manifold = ImprovedManifold::new(triangles.clone(), 1, [1e-4, 2.01], true, Imposition::Nitsche).unwrap();
    let spaces = [enriched(Shape::Triangle), enriched(Shape::Quad), Space::new(triangles, 1, manifold)];
    for space in spaces {
        let (domain, at) = (space.domain(), Point::new(0.2, 0.3));
        let linear = |at: Point| 1.0 + 2.0 * at.x - at.y;
        for subcell in 0..domain.subcell_count() {
            let one = states(&space, subcell, &[at], |id| f64::from(id < space.nodal_size()))[0];
            assert!((one.value.x - 1.0).abs() < 1e-9 && one.gradient.norm() < 1e-8);
            let sloped =
                states(&space, subcell, &[at], |id| domain.vertex_points().get(id).map_or(0.0, |&p| linear(p)));
            assert!((sloped[0].value.x - linear(domain.subcells().geometry(subcell).point(at).0)).abs() < 1e-9);
        }
    }
}

#[test]
fn every_function_is_continuous_away_from_the_crack() {
    let mut random = fastrand::Rng::with_seed(3);
    for space in [Shape::Triangle, Shape::Quad].map(enriched) {
        let coefficients: Vec<f64> = (0..space.size()).map(|_| random.f64() - 0.5).collect();
        let mesh = space.domain().subcells();
        for (side, twin) in mesh.sides().filter_map(|side| Some((side, mesh.across(side)?))) {
            let [here, there] = [(side, 0.3), (twin, 0.7)].map(|(s, t)| on_side(&space, s, t, |id| coefficients[id]).1);
            assert!((here - there).abs() < 1e-11, "{here} and {there}");
        }
    }
}

#[test]
fn a_crack_through_the_body_lets_its_halves_move_apart() {
    let space = polynomials(&cracked(Shape::Quad, 1.1), 2);
    let domain = space.domain();
    assert_eq!(domain.part_count(), 2);
    let is_above = |subcell: usize| domain.subcells().geometry(subcell).center().y > TIP.y;
    let mut step = vec![0.0; space.size()];
    for subcell in (0..domain.subcell_count()).filter(|&subcell| is_above(subcell)) {
        domain.copies(subcell).vertices.iter().for_each(|&copy| step[copy as usize] = 1.0);
    }
    for subcell in 0..domain.subcell_count() {
        let value = states(&space, subcell, &[Point::new(0.2, 0.3)], |id| step[id])[0].value.x;
        assert!((value - f64::from(is_above(subcell))).abs() < 1e-14);
    }
}

#[test]
fn the_tips_function_jumps_by_twice_the_root_of_the_distance() {
    let space = enriched(Shape::Triangle);
    let mesh = space.domain().subcells();
    let mut faces = 0;
    for &side in mesh.boundary().iter().filter(|&&side| mesh.is_crack_face(side)) {
        let (at, value) = on_side(&space, side, 0.4, |id| f64::from(id + 1 == space.size()));
        if (at - TIP).norm() < 0.15 {
            let sign = if mesh.geometry(side.cell()).center().y < TIP.y { 1.0 } else { -1.0 };
            assert!((value - sign * (at - TIP).norm().sqrt()).abs() < 1e-13, "{value} at {at}");
            faces += 1;
        }
    }
    assert!(faces >= 4);
}
