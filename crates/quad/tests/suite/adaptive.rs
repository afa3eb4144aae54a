use crate::shapes::{unit_cube, unit_square, unit_tetrahedron, unit_triangle};
use pufem_quad::{
    Adaptive, Error, Integral, Ridge, Rule, Shape, Singularity, Tree, four_hexahedra, tensor, tetrahedron, triangle,
};
use std::collections::HashSet;
use std::f64::consts::PI;

fn plane<const D: usize>(x: [f64; D]) -> f64 {
    (0..D).map(|i| x[i] / f64::from(1 << i)).sum::<f64>() - 0.4
}

fn along<'a, const D: usize>(level: &'a dyn Fn([f64; D]) -> f64, width: f64, tolerance: f64) -> Adaptive<'a, D> {
    Adaptive { tolerance, ridge: Some(Ridge { level, width }), ..Adaptive::default() }
}

#[track_caller]
fn assert_honest<const N: usize>(integral: Result<Integral<N>, Error>, exact: [f64; N]) {
    let integral = integral.unwrap();
    let within = |i: usize| (integral.value[i] - exact[i]).abs() <= integral.error + 1e-14 * exact[i].abs();
    assert!(integral.converged && (0..N).all(within), "{integral:?}, not {exact:?}");
}

fn profiles(d: f64, l: f64) -> [f64; 2] {
    [d.abs(), d * d / (d.powi(4) + (l / 10.0).powi(4)).powf(0.25)].map(|s| (-s / l).exp())
}

#[test]
fn phase_field_profiles_match_the_table() {
    let table = [
        (0.1, [0.145700710174450, 0.146137096617267], [0.0638263793583286, 0.0640439391300364]),
        (0.01, [0.0159999818400281, 0.0160436243588853], [0.00797333406625813, 0.00799515466364673]),
        (0.001, [0.0016, 0.00160436425188575], [0.000799973333333333, 0.000802155458614169]),
    ];
    for (l, flat, solid) in table {
        assert_honest(along(&plane, l, 1e-12).integrate(&unit_triangle(), None, |x| profiles(plane(x), l)), flat);
        assert_honest(along(&plane, l, 1e-12).integrate(&unit_tetrahedron(), None, |x| profiles(plane(x), l)), solid);
    }
}

/// The integral of exp(-|d| / l) over the unit simplex, for d linear with these values at the vertices, is the divided
/// difference of its repeated antiderivative (Hermite and Genocchi).
fn exact_ridge(levels: &[f64], l: f64) -> f64 {
    let antiderivative = |d: f64| {
        let s = d.abs() / l;
        let second = (-s).exp_m1() + s;
        if levels.len() == 3 { l * l * second } else { l.powi(3) * (0.5 * s * s - second) * d.signum() }
    };
    let term = |&d: &f64| antiderivative(d) / levels.iter().filter(|&&e| e != d).map(|e| d - e).product::<f64>();
    levels.iter().map(term).sum()
}

fn assert_random_ridges<const D: usize>(shape: &Shape<D>, cases: usize) {
    let mut random = fastrand::Rng::with_seed(5);
    for case in 0..cases {
        let l = 1e-5f64.powf(0.3 + 0.7 * random.f64());
        let mut levels: Vec<_> = (0..=D).map(|i| (0.05 + random.f64()) * if i == 0 { -1.0 } else { 1.0 }).collect();
        levels[1] *= [1.0, -1.0, 0.0, 5.0 * l, -l][case % 5];
        random.shuffle(&mut levels);
        let level = |x: [f64; D]| levels[0] + (0..D).map(|i| x[i] * (levels[i + 1] - levels[0])).sum::<f64>();
        let integral = along(&level, l, 1e-8).integrate(shape, None, |x| [(-level(x).abs() / l).exp()]).unwrap();
        let error = (integral.value[0] / exact_ridge(&levels, l) - 1.0).abs();
        assert!(integral.converged && error < 1e-8, "{levels:?}, l = {l}: {error:e}, {integral:?}");
    }
}

#[test]
fn no_straight_ridge_is_missed() {
    assert_random_ridges(&unit_triangle(), 200);
    assert_random_ridges(&unit_tetrahedron(), 15);
}

#[test]
fn no_circle_is_missed() {
    let mut random = fastrand::Rng::with_seed(6);
    for _ in 0..40 {
        let (centre, radius) = ([0; 2].map(|_| 0.35 + 0.3 * random.f64()), 0.3 * 0.02f64.powf(random.f64()));
        let l = radius / 40.0 * 0.01f64.powf(random.f64());
        let level = |[x, y]: [f64; 2]| (x - centre[0]).hypot(y - centre[1]) - radius;
        let integral = along(&level, l, 1e-8).integrate(&unit_square(), None, |x| [(-(level(x) / l).powi(2)).exp()]);
        assert_honest(integral, [2.0 * PI * radius * l * PI.sqrt()]);
    }
}

#[test]
fn a_spherical_ridge_is_followed() {
    let (radius, l) = (0.1, 1e-3);
    let level = |x: [f64; 3]| x.iter().map(|x| (x - 0.2).powi(2)).sum::<f64>().sqrt() - radius;
    let integral = along(&level, l, 1e-6).integrate(&unit_tetrahedron(), None, |x| [(-level(x).abs() / l).exp()]);
    assert_honest(integral, [8.0 * PI * l * (radius * radius + 2.0 * l * l)]);
}

#[test]
fn a_ridge_and_a_singular_point_combine() {
    let level = |[x, y]: [f64; 2]| x.hypot(y) - 0.5;
    let singularity = Some(Singularity { at: [0.0; 2], alpha: 1.0 });
    let f = |x: [f64; 2]| [(-level(x).abs() / 1e-4).exp() / x[0].hypot(x[1])];
    assert_honest(along(&level, 1e-4, 1e-10).integrate(&unit_square(), singularity, f), [PI * 1e-4]);
}

#[test]
fn kinks_jumps_and_undeclared_singularities_need_no_hint() {
    let (options, square) = (Adaptive { tolerance: 1e-8, ..Adaptive::default() }, unit_square());
    assert_honest(options.integrate(&square, None, |[x, y]| [(x + y - 0.7).abs()]), [0.3 + 0.343 / 3.0]);
    assert_honest(options.integrate(&square, None, |[x, y]| [f64::from(x.hypot(y) < 0.8)]), [0.16 * PI]);
    assert_honest(options.integrate(&square, None, |[x, y]| [1.0 / x.hypot(y)]), [2.0 * 1f64.asinh()]);
    assert_honest(
        options.integrate(&square, None, |[x, y]| [x.sqrt(), (40.0 * y).cos()]),
        [2.0 / 3.0, 40f64.sin() / 40.0],
    );
}

#[test]
fn a_ridge_that_some_lines_touch_is_found_without_a_hint() {
    let options = Adaptive { tolerance: 1e-6, ..Adaptive::default() };
    assert_honest(options.integrate(&unit_triangle(), None, |x| [profiles(plane(x), 1e-3)[0]]), [0.0016]);
}

#[test]
fn a_divergent_integral_fails_even_a_loose_tolerance() {
    let options = Adaptive { tolerance: 1e-2, budget: 2_000_000, ridge: None };
    for &[a, b] in unit_square().vertices() {
        let integral = options.integrate(&unit_square(), None, |[x, y]| [(x - a).hypot(y - b).powi(-2)]);
        assert!(!integral.as_ref().is_ok_and(|integral| integral.converged), "{integral:?}");
    }
}

#[test]
fn a_vanishing_integral_converges() {
    assert_honest(Adaptive::default().integrate(&unit_square(), None, |[x, _]| [(2.0 * PI * x).sin()]), [0.0]);
    assert_honest(Adaptive::default().integrate(&unit_square(), None, |_| [0.0]), [0.0]);
}

#[test]
fn failure_is_reported() {
    let (options, square) = (Adaptive { budget: 5000, ..Adaptive::default() }, unit_square());
    let wave = |[x, y]: [f64; 2]| [(300.0 * x * y).sin()];
    for integral in [options.integrate(&square, None, wave), Tree::new(&square, triangle(7)).integrate(&options, wave)]
    {
        assert!(integral.is_ok_and(|integral| !integral.converged && integral.evaluations < 6000));
    }
    let error = options.integrate(&square, None, |[x, _]| [(x - 0.5).sqrt()]).unwrap_err();
    assert!(matches!(error, Error::NotFinite(message) if message.contains("NaN")));
    let starved = Adaptive { budget: 5000, ..along(&plane, 1e-6, 1e-3) };
    let unresolved =
        Tree::new(&square, triangle(7)).integrate(&starved, |x| [1.0 + profiles(plane(x), 1e-6)[0]]).unwrap();
    assert!(!unresolved.converged && unresolved.error.is_infinite());
}

#[test]
fn the_tree_refuses_a_rule_that_gets_a_constant_wrong() {
    for rule in [Rule::default(), tensor(2)] {
        let error = Tree::new(&unit_square(), &rule).integrate(&Adaptive::default(), |_| [1.0]).unwrap_err();
        assert!(error.to_string().contains("not 1/2"), "{error}");
    }
    let volume = |n| Tree::new(&unit_cube(), &four_hexahedra(n)).integrate(&Adaptive::default(), |_| [1.0]);
    assert!(volume(1).is_err());
    assert_honest(volume(2), [1.0]);
}

#[test]
fn the_tree_finds_a_thin_ridge() {
    let integral = Tree::new(&unit_triangle(), triangle(7))
        .integrate(&along(&plane, 1e-3, 1e-4), |x| [profiles(plane(x), 1e-3)[1]]);
    assert_honest(integral, [0.00160436425188575]);
}

#[test]
fn the_tree_repeats_no_point_and_is_reusable() {
    let (options, mut seen) = (Adaptive { tolerance: 1e-10, ..Adaptive::default() }, HashSet::new());
    let f = |[x, y, z]: [f64; 3]| [(3.0 * x + y - 2.0 * z).exp()];
    let mut tree = Tree::new(&unit_cube(), tetrahedron(8));
    let first = tree.integrate(&options, |x| {
        assert!(seen.insert(x.map(f64::to_bits)));
        f(x)
    });
    assert_honest(first.clone(), [[3.0f64, 1.0, -2.0].map(|k| k.exp_m1() / k).iter().product()]);
    let (first, rule) = (first.unwrap(), tree.rule());
    assert_eq!(first.evaluations, seen.len());
    assert!((rule.integrate(|x| f(x)[0]) / first.value[0] - 1.0).abs() < 1e-14);
    assert!((rule.integrate(|[x, y, z]| x * y * y * z.powi(3)) * 24.0 - 1.0).abs() < 1e-14);
    assert!(tree.integrate(&options, f).unwrap().evaluations < first.evaluations);
    assert_eq!(tree.rule().len(), rule.len());
}
