//! Curves against their closed forms.

use fastrand::Rng;
use pufem_curve::plane::{cross, distance, dot, sub, unit};
use pufem_curve::*;
use std::f64::consts::{FRAC_1_SQRT_2, PI, TAU};

#[track_caller]
fn assert_close(found: f64, exact: f64, tolerance: f64) {
    assert!((found - exact).abs() <= tolerance, "{found} is not {exact}");
}

fn points_of(chain: &[Curve]) -> impl Iterator<Item = Point> {
    chain.iter().flat_map(|curve| (0..=13).map(|k| curve.at(f64::from(k) / 13.0)))
}

#[track_caller]
fn assert_smooth(chain: &[Curve]) {
    for pair in chain.windows(2) {
        assert_eq!(pair[0].end, pair[1].start);
        assert_close(pair[0].kink(&pair[1]), 0.0, 2e-7);
    }
}

fn ellipse(center: Point, a: f64, b: f64) -> Vec<Curve> {
    Ellipse { center, axes: [[a, 0.0], [0.0, b]] }.chain(0.0, 360.0).unwrap()
}

#[test]
fn ellipses_of_any_proportions_are_followed() {
    for (b, most) in [(1.0, 4), (0.9, 24), (1.0 / 3.0, 40), (1e-2, 100), (1e-3, 140)] {
        let chain = ellipse([0.0; 2], 1.0, b);
        assert!(chain.len() <= most, "{b}: {}", chain.len());
        assert_smooth(&chain);
        assert_close(enclosed_area(&chain), PI * b, 1e-10);
        points_of(&chain).for_each(|[x, y]| assert_close(x.hypot(y / b), 1.0, 1e-10 / b));
    }
    assert_close(length(&ellipse([5.0, 7.0], 2.0, 1.0)), 9.688_448_220_547_675, 1e-9);
}

#[test]
fn the_parameter_may_be_singular_where_the_curve_is_not() {
    let parabola = follow(|t| [t, t.sqrt()], &[0.0, 1.0], 100).unwrap();
    assert_smooth(&parabola);
    points_of(&parabola).for_each(|[x, y]| assert_close(y * y, x, 1e-9));
    assert_eq!(follow(|t| [t.powi(3), 2.0 * t.powi(3)], &[0.0, 1.0], 100).unwrap(), polyline(&[[0.0; 2], [1.0, 2.0]]));
    let cusp = follow(|t| [t * t, t.powi(3)], &[0.0, 1.0], 30).unwrap();
    assert_close(length(&cusp), (13f64.powf(1.5) - 8.0) / 27.0, 1e-8);
}

#[test]
fn curves_that_cannot_be_followed_say_why() {
    assert!(matches!(follow(|t| [t, (t - 0.5).sqrt()], &[0.0, 1.0], 100), Err(FollowFault::Undefined(_))));
    for jump in [[0.0, 1.0], [1.0, 0.0]] {
        let broken = |t: f64| if t < 0.3 { [t, 0.0] } else { [t + jump[0], jump[1]] };
        assert!(matches!(follow(broken, &[0.0, 1.0], 1000), Err(FollowFault::Jumps(t)) if (t - 0.3).abs() < 1e-9));
    }
    assert_eq!(follow(|t| [t, (1e6 * t).sin()], &[0.0, 1.0], 1000), Err(FollowFault::TooIntricate));
}

#[test]
fn splines_converge_with_the_fourth_power() {
    let error = |count: u32, closed: bool| {
        let angle = |k: u32| f64::from(k) / f64::from(count) * if closed { TAU } else { 2.0 };
        let points: Vec<Point> = (0..count).map(|k| [angle(k).cos(), angle(k).sin()]).collect();
        let ends = if closed { Ends::Closed } else { Ends::NotAKnot };
        let chain = Spline::through(&points, ends).chain(|point| point, 1000).unwrap();
        assert_smooth(&chain);
        assert!(points.iter().all(|point| chain.iter().any(|curve| [curve.start, curve.end].contains(point))));
        points_of(&chain).map(|[x, y]| (x.hypot(y) - 1.0).abs()).fold(0.0, f64::max)
    };
    for closed in [true, false] {
        assert_close((error(20, closed) / error(40, closed)).log2(), 4.0, 0.1);
    }
    let parabola = Spline::through(&[[-1.0, 1.0], [0.0, 0.0], [1.0, 1.0]], Ends::NotAKnot).chain(|p| p, 100).unwrap();
    points_of(&parabola).for_each(|[x, y]| assert_close(y, x * x, 1e-9));
    let guided = Spline::through(&[[0.0; 2], [1.0, 0.0]], Ends::Directions([Some([2.0, 2.0]), None]));
    assert_close(cross(unit(guided.chain(|p| p, 100).unwrap()[0].velocity(0.0)), [1.0, 1.0]), 0.0, 1e-7);
}

#[test]
fn a_rational_spline_gives_the_exact_circle() {
    let points = [[1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [-1.0, 1.0], [-1.0, 0.0]];
    let weights = [1.0, FRAC_1_SQRT_2, 1.0, FRAC_1_SQRT_2, 1.0];
    let knots = vec![0.0, 0.0, 0.0, 1.0, 1.0, 2.0, 2.0, 2.0];
    let chain = Nurbs::new(2, knots.clone(), &points, &weights).unwrap().chain(100).unwrap();
    chain.iter().for_each(|curve| assert_close(distance(curve.center().unwrap(), [0.0; 2]), 0.0, 1e-12));
    assert_close(length(&chain), PI, 1e-13);
    assert!(Nurbs::new(3, knots, &points, &weights).is_none());
}

#[test]
fn an_arc_through_a_point_may_have_any_length() {
    for sweep in [1e-7, 0.3, PI, -4.0, 6.2] {
        let at = |share: f64| [(share * sweep).sin(), 2.0 * (0.5 * share * sweep).sin().powi(2)];
        let chain = arc_through(at(0.0), at(0.3), at(1.0)).unwrap();
        assert_close(length(&chain), sweep.abs(), 1e-12);
        points_of(&chain).for_each(|point| assert_close(distance(point, [0.0, 1.0]), 1.0, 1e-12));
    }
    assert!(arc_through([0.0; 2], [2.0, 0.0], [1.0, 0.0]).is_none());
}

fn random_curve(rng: &mut Rng) -> Curve {
    let bend = match rng.u8(..3) {
        0 => Bend::Straight,
        1 => Bend::Arc(6.2 * (rng.f64() - 0.5)),
        _ => {
            let phase = TAU * rng.f64();
            follow(|t| [t, 0.2 * (phase + 2.0 * t).sin()], &[0.0, 1.0], 10).unwrap()[0].bend.part(0.9, 0.1)
        }
    };
    Curve { start: [rng.f64(), rng.f64()], end: [rng.f64(), rng.f64()], bend }
}

#[test]
fn feet_and_crossings_agree_with_fine_polygons() {
    let rng = &mut Rng::with_seed(1);
    let polygon = |curve: &Curve| (0..=200).map(|k| curve.at(f64::from(k) / 200.0)).collect::<Vec<_>>();
    let straddles = |a: &[Point], b: &[Point]| {
        (cross(sub(a[1], a[0]), sub(b[0], a[0])) > 0.0) != (cross(sub(a[1], a[0]), sub(b[1], a[0])) > 0.0)
    };
    for _ in 0..500 {
        let [first, second] = [0; 2].map(|_| random_curve(rng));
        let [mine, theirs] = [&first, &second].map(polygon);
        let crossed = |a: &[Point]| theirs.windows(2).filter(|b| straddles(a, b) && straddles(b, a)).count();
        let contacts = first.contacts(&second, 1e-12);
        assert_eq!(contacts.len(), mine.windows(2).map(crossed).sum::<usize>(), "{first:?} {second:?}");
        let sampled = mine.iter().map(|&point| distance(point, second.end)).fold(9.0, f64::min);
        assert!((sampled - 5e-3..=sampled + 1e-15).contains(&first.distance(second.end)));
        let bounds = first.bounds(1e-15);
        assert!(mine.iter().all(|point| (0..2).all(|k| (bounds.low[k]..=bounds.high[k]).contains(&point[k]))));
    }
}

#[test]
fn a_near_tangent_is_one_contact() {
    for shape in [circle([0.0; 2], 1.0), ellipse([0.0; 2], 2.0, 1.0)] {
        let normal = unit([0.3, 1.0]);
        let reach = (shape[0].start[0] * normal[0]).hypot(normal[1]);
        for (gap, expected) in [(1e-6, &[][..]), (1e-10, &[true]), (-1e-10, &[true]), (-1e-6, &[false; 2])] {
            let end = |side: f64| {
                [normal[0] * (reach + gap) + side * normal[1], normal[1] * (reach + gap) - side * normal[0]]
            };
            let line = Curve::segment(end(-5.0), end(5.0));
            let contacts: Vec<Contact> = shape.iter().flat_map(|curve| line.contacts(curve, 1e-9)).collect();
            assert_eq!(contacts.iter().map(|contact| contact.touches).collect::<Vec<_>>(), expected);
            contacts.iter().for_each(|contact| assert_close(dot(contact.at, normal), reach + gap, 1e-12));
        }
    }
}

#[test]
fn fillets_are_tangent_to_edges_of_any_kind() {
    let wave = follow(|t| [0.1 * (3.0 * t).sin(), t], &[0.0, 2.0], 100).unwrap();
    let edges = [polyline(&[[0.0; 2], [0.3, 2.0]]), arc([0.0; 2], [0.0, 2.0], 1.0), wave];
    for before in [polyline(&[[-2.0, 0.0], [0.0; 2]]), arc([2.0, 0.0], [0.0; 2], -0.7)] {
        for (after, radius) in edges.iter().flat_map(|after| [(after, 1e-4), (after, 0.3)]) {
            let rounded = fillet(&before, after, radius).unwrap();
            let center = rounded.arc[0].center().unwrap();
            assert_close(distance(center, rounded.arc[0].start), radius, 1e-11);
            assert_smooth(&[rounded.before, rounded.arc, rounded.after].concat());
            assert!(matches!(fillet(&before, after, 30.0), Err(FilletFault::TooLarge(_))));
        }
    }
    let corner = polyline(&[[0.0; 2], [1.0, 0.0], [1.0, 2.0]]);
    assert!(fillet(&corner[..1], &corner[1..], 1.0).unwrap().before.is_empty());
}
