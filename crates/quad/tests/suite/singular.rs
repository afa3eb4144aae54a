use crate::shapes::{cube_vertices, unit_cube, unit_square, unit_triangle};
use fastrand::Rng;
use pufem_quad::{Adaptive, Duffy, Rule, Shape, Singularity, gauss_jacobi, gauss_legendre, singular_rule};
use std::array::from_fn;

/// Alpha, and the integrals of 1 / r^alpha over the unit square and the unit cube from a vertex.
const TABLE: [(f64, f64, f64); 5] = [
    (1.0, 1.762747174039086, 1.1900386819897768),
    (1.0 / 2.0, 1.2499863343292483, 1.0667138751081158),
    (1.0 / 3.0, 1.1490908608193792, 1.0396101242207462),
    (2.0 / 3.0, 1.377169996406372, 1.0998991674476327),
    (4.0 / 3.0, 2.541414019808941, 1.326698013673701),
];

fn dot<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    (0..D).map(|i| a[i] * b[i]).sum()
}

fn kernel<const D: usize>(x: [f64; D], alpha: f64) -> f64 {
    dot(x, x).powf(-0.5 * alpha)
}

fn assert_table_value<const D: usize>(shape: &Shape<D>, alpha: f64, exact: f64) {
    let singularity = Singularity { at: [0.0; D], alpha };
    for fitted in [singular_rule(shape, singularity, 3, 1e-14), Duffy::default().rule(shape, singularity, 3, 1e-14)] {
        let fitted = fitted.unwrap();
        assert!(fitted.error_estimate <= 1e-14);
        assert!((fitted.rule.integrate(|x| kernel(x, alpha)) / exact - 1.0).abs() < 1e-14);
    }
    let integral = Adaptive::default().integrate(shape, Some(singularity), |x| [kernel(x, alpha)]).unwrap();
    assert!(integral.converged && (integral.value[0] - exact).abs() <= integral.error);
}

#[test]
fn the_square_and_the_cube_match_the_table() {
    for (alpha, square, cube) in TABLE {
        assert_table_value(&unit_square(), alpha, square);
        assert_table_value(&unit_cube(), alpha, cube);
    }
}

#[test]
fn duffy_takes_the_fewest_exact_radial_points() {
    // ceil(beta (2 - alpha + 3) / 2) with beta = 1, 2, 3, 3, 3.
    for ((alpha, ..), radial) in TABLE.into_iter().zip([2, 5, 7, 7, 6]) {
        let singularity = Singularity { at: [0.0; 2], alpha };
        let with =
            |radial| Duffy { beta: None, radial, angular: Some(16) }.rule(&unit_square(), singularity, 3, 0.1).unwrap();
        assert_eq!(with(None).rule.len(), 2 * 16 * radial);
        assert!(with(None).error_estimate < 1e-14 && with(Some(radial - 1)).error_estimate > 1e-10);
    }
}

#[test]
fn duffy_refuses_a_huge_beta_at_once() {
    for beta in [311.0, 1e6, 1e12, 1e300] {
        let duffy = Duffy { beta: Some(beta), ..Duffy::default() };
        let error = duffy.rule(&unit_square(), Singularity { at: [0.0; 2], alpha: 1.0 }, 3, 1e-8).unwrap_err();
        assert!(error.to_string().contains("smaller beta"), "{error}");
    }
}

#[test]
fn the_skew_triangle_takes_a_third_of_the_papers_points() {
    let shape = Shape::polygon(&[[1.0, 1.0], [3.0, 2.0], [1.5, 2.3]]).unwrap();
    let singularity = Singularity { at: [1.0, 1.0], alpha: 150.0 / 311.0 };
    let paper = Duffy { beta: Some(4.0), radial: Some(8), angular: Some(8) }.rule(&shape, singularity, 3, 0.1).unwrap();
    let reference = singular_rule(&shape, singularity, 3, 1e-15).unwrap().rule;
    // The paper's cubics are in the global coordinates.
    let cubic_error = |rule: &Rule<2>| {
        let error = |(i, j): (i32, i32)| {
            let f = |x: [f64; 2]| (1.0 + x[0]).powi(i) * (1.0 + x[1]).powi(j) * kernel(x, singularity.alpha);
            (rule.integrate(f) / reference.integrate(f) - 1.0).abs()
        };
        (0..4).flat_map(|i| (0..4 - i).map(move |j| (i, j))).map(error).fold(0.0, f64::max)
    };
    assert!((4e-9..1.2e-8).contains(&cubic_error(&paper.rule)), "{:e}", cubic_error(&paper.rule));
    let radial = gauss_jacobi(2, 1.0 - singularity.alpha).unwrap();
    let ray = |([v], weight): ([f64; 1], f64)| {
        let end = [2.0 - 1.5 * v, 1.0 + 0.3 * v];
        radial.iter().map(move |([t], w)| (end.map(|x| t * x), 2.1 * weight * w * t.powf(singularity.alpha)))
    };
    assert!(cubic_error(&gauss_legendre(10).iter().flat_map(ray).collect()) < 2e-14);
    let rule = singular_rule(&shape, singularity, 3, 1e-12).unwrap().rule;
    assert!(rule.len() <= 21, "{}", rule.len());
    for (k, exact) in (0..).zip([1.068125767823835, 0.7857030521532635, 0.7719516641068668]) {
        assert!((rule.integrate(|x| x[0].powi(k) * kernel(x, singularity.alpha)) / exact - 1.0).abs() < 1e-12);
    }
}

/// Gauss panels on [from, to] that double in length away from 0, starting at `first`.
fn doubling(from: f64, to: f64, first: f64) -> Vec<(f64, f64)> {
    let mut ends: Vec<_> = (0..200).flat_map(|k| [-first, first].map(|x| x * 2f64.powi(k))).chain([0.0]).collect();
    ends.retain(|&x| from < x && x < to);
    ends.extend([from, to]);
    ends.sort_by(f64::total_cmp);
    let panel = |e: &[f64]| {
        gauss_legendre(14).iter().map(|([t], w)| (e[0] + t * (e[1] - e[0]), w * (e[1] - e[0]))).collect::<Vec<_>>()
    };
    ends.windows(2).flat_map(panel).collect()
}

/// By the divergence theorem, a function homogeneous of degree q integrates to the flux of x f / (q + D).
/// Returns the points and weights of that flux through a polygon's outline.
fn outline_flux(vertices: &[[f64; 2]]) -> Rule<2> {
    let edge = |i: usize| {
        let (a, b) = (vertices[i], vertices[(i + 1) % vertices.len()]);
        let length = (b[0] - a[0]).hypot(b[1] - a[1]);
        let along = [(b[0] - a[0]) / length, (b[1] - a[1]) / length];
        let product = a[1] * b[0];
        let height = (a[0].mul_add(b[1], -product) - a[1].mul_add(b[0], -product)) / length;
        let nodes = if height == 0.0 { Vec::new() } else { doubling(dot(a, along), dot(b, along), height.abs()) };
        nodes
            .into_iter()
            .map(move |(s, w)| ([height * along[1] + s * along[0], s * along[1] - height * along[0]], w * height))
    };
    (0..vertices.len()).flat_map(edge).collect()
}

/// The same through the faces of the box from `low` to `high`.
fn box_flux(low: [f64; 3], high: [f64; 3]) -> Rule<3> {
    let mut pairs = Vec::new();
    for axis in 0..3 {
        for (height, sign) in [(low[axis], -1.0), (high[axis], 1.0)].into_iter().filter(|face| face.0 != 0.0) {
            let [first, second] = [1, 2].map(|k| doubling(low[(axis + k) % 3], high[(axis + k) % 3], height.abs()));
            for (&(s, v), &(t, w)) in first.iter().flat_map(|a| second.iter().map(move |b| (a, b))) {
                pairs.push((from_fn(|i| [height, s, t][(i + 3 - axis) % 3]), sign * height * v * w));
            }
        }
    }
    pairs.into_iter().collect()
}

/// Compares powers of random linear forms, which span the polynomials, with the flux.
fn assert_meets_tolerance<const D: usize>(random: &mut Rng, shapes: &[Shape<D>], at: [f64; D], flux: &Rule<D>) {
    let alpha = D as f64 - 0.02 * 200f64.powf(random.f64());
    let (degree, tolerance) = (random.usize(0..=16 / D), 10f64.powf(-4.0 - 9.0 * random.f64()));
    let case = format!("{:?} at {at:?}, alpha {alpha}, degree {degree}, tolerance {tolerance:e}", shapes[0].vertices());
    let fitted: Vec<_> = shapes
        .iter()
        .map(|shape| singular_rule(shape, Singularity { at, alpha }, degree, tolerance).unwrap())
        .collect();
    assert!(fitted.iter().all(|fitted| fitted.error_estimate <= tolerance), "{case}");
    let rule: Rule<D> = fitted.iter().flat_map(|fitted| fitted.rule.iter()).collect();
    assert!(rule.weights.iter().all(|&w| w > 0.0), "{case}");
    for k in [0, random.usize(0..=degree), degree, degree] {
        let form: [f64; D] = from_fn(|_| random.f64() - 0.5);
        let f = |x: [f64; D]| dot(form, x).powi(k as i32) * kernel(x, alpha);
        let order = (D + k) as f64 - alpha;
        let error = (rule.integrate(f) - flux.integrate(f) / order).abs();
        // The flux cancels when the point is outside, so the reference has rounding of its own.
        let rounding = 1e-14 * flux.iter().map(|(x, w)| (w * f(x)).abs()).sum::<f64>() / order;
        let size = rule.integrate(|x| f(x).abs());
        assert!(error <= tolerance * size + rounding, "{case}, k = {k}: {:e}", error / size);
    }
}

/// Rounds to a grid on which sums and differences are exact.
fn on_grid(x: f64) -> f64 {
    (x * 2f64.powi(40)).round() / 2f64.powi(40)
}

#[test]
fn polygons_meet_the_tolerance_wherever_the_point_is() {
    let mut random = Rng::with_seed(2);
    for case in 0..600 {
        let (count, squash, turn) = (random.usize(3..9), 1e-4f64.powf(random.f64().powi(2)), 7.0 * random.f64());
        let vertices: Vec<[f64; 2]> = (0..count)
            .map(|i| {
                let angle = std::f64::consts::TAU * (i as f64 + 0.45 * random.f64()) / count as f64;
                let [x, y] = [angle.cos(), squash * angle.sin()].map(|x| x * (0.2 + (i * 7 % 5) as f64 / 5.0));
                [x * turn.cos() - y * turn.sin(), x * turn.sin() + y * turn.cos()].map(|x| 4.0 * on_grid(x))
            })
            .collect();
        let on_edge: [f64; 2] = from_fn(|i| 0.25 * vertices[0][i] + 0.75 * vertices[1][i]);
        let gap = 1e-3f64.powf(random.f64());
        let at = match case % 5 {
            0 => vertices[1],
            1 => on_edge,
            2 => on_edge.map(|x| on_grid(x + gap * (random.f64() - 0.5))),
            3 => vertices[0].map(|x| on_grid(x + gap * gap * (random.f64() - 0.5))),
            _ => from_fn(|_| on_grid(8.0 * (random.f64() - 0.5))),
        };
        let (scale, shift) = (2f64.powi(random.i32(-60..60)), f64::from(random.i32(-4..4)));
        let place = |x: [f64; 2], by: [f64; 2]| [(x[0] - by[0]) * scale, (x[1] - by[1]) * scale];
        let flux = outline_flux(&vertices.iter().map(|&x| place(x, at)).collect::<Vec<_>>());
        let shape = Shape::polygon(&vertices.iter().map(|&x| place(x, [shift; 2])).collect::<Vec<_>>()).unwrap();
        assert_meets_tolerance(&mut random, &[shape], place(at, [shift; 2]), &flux);
    }
}

#[test]
fn boxes_whole_or_in_pyramids_or_tetrahedra_meet_the_tolerance() {
    let mut random = Rng::with_seed(3);
    for case in 0..45 {
        let size: [f64; 3] = from_fn(|_| on_grid(0.02f64.powf(random.f64().powi(2))));
        let at = size.map(|side| {
            let gap = side * 1e-4f64.powf(random.f64());
            on_grid([0.0, side, side * random.f64(), side * random.f64(), gap, -gap][random.usize(0..6)])
        });
        let v = cube_vertices().map(|corner| from_fn(|i| corner[i] * size[i]));
        let pyramids = [[0, 1, 3, 5, 7], [0, 2, 3, 6, 7], [0, 4, 5, 6, 7]];
        let tetrahedra = [[0, 1, 2, 4], [3, 1, 2, 7], [5, 1, 4, 7], [6, 2, 4, 7], [1, 2, 4, 7]];
        let shapes = match case % 3 {
            0 => vec![Shape::hexahedron(v).unwrap()],
            1 => pyramids.map(|corners| Shape::pyramid(corners.map(|i| v[i])).unwrap()).to_vec(),
            _ => tetrahedra.map(|corners| Shape::tetrahedron(corners.map(|i| v[i])).unwrap()).to_vec(),
        };
        assert_meets_tolerance(&mut random, &shapes, at, &box_flux(at.map(|x| -x), from_fn(|i| size[i] - at[i])));
    }
}

#[test]
fn a_point_a_hair_from_an_edge_is_told_from_one_on_it() {
    let mut random = Rng::with_seed(4);
    for gap in [1e-6, -1e-6, 1e-10, -1e-10, 1e-14, -1e-14, 0.0] {
        let flux = outline_flux(&[[-0.25, -gap], [0.75, -gap], [0.75, 1.0 - gap], [-0.25, 1.0 - gap]]);
        for _ in 0..10 {
            assert_meets_tolerance(&mut random, &[unit_square()], [0.25, gap], &flux);
        }
    }
    // In binary 0.3 + 0.7 falls short of 1, and with alpha = 1.9 so thin a sliver would hold 2% of the integral.
    let value = |at| {
        singular_rule(&unit_triangle(), Singularity { at, alpha: 1.9 }, 0, 1e-13)
            .unwrap()
            .rule
            .integrate(|x| kernel(x, 1.9))
    };
    let exact = outline_flux(&[[-0.3, -0.7], [0.7, -0.7], [0.0, 0.0], [-0.3, 0.3]]).integrate(|x| kernel(x, 1.9)) / 0.1;
    assert!((value([0.3, 0.7]) / exact - 1.0).abs() < 1e-12);
}

#[test]
fn turning_and_renumbering_a_solid_changes_nothing() {
    let mut random = Rng::with_seed(7);
    for case in 0..30 {
        // Two reflections make a rotation.
        let mirrors: [[f64; 3]; 2] = from_fn(|_| from_fn(|_| random.f64() - 0.5));
        let turn = |x: [f64; 3]| mirrors.iter().fold(x, |x, &n| from_fn(|i| x[i] - 2.0 * n[i] * dot(n, x) / dot(n, n)));
        let (shear, thickness) = (3.0 * random.f64(), 1e-3f64.powf(random.f64()));
        let skew = |[x, y, z]: [f64; 3]| [x + shear * y, y - shear * z, thickness * z];
        let at = skew(from_fn(|_| [0.0, 0.0, 0.3, 1.0, -1e-3][random.usize(0..5)]));
        let solid = |v: [[f64; 3]; 8]| match case % 3 {
            0 => Shape::hexahedron(v),
            1 => Shape::pyramid([0, 1, 3, 5, 7].map(|i| v[i])),
            _ => Shape::tetrahedron([0, 1, 2, 4].map(|i| v[i])),
        };
        let vertices = cube_vertices().map(skew);
        let mut turned = vertices.map(turn);
        turned.swap(0, 1);
        let [first, second] = [(vertices, at), (turned, turn(at))].map(|(vertices, at)| {
            let rule = singular_rule(&solid(vertices).unwrap(), Singularity { at, alpha: 1.5 }, 2, 1e-11).unwrap().rule;
            rule.integrate(|x| (1.0 + dot(x, x)) * kernel(x, 1.5))
        });
        assert!((first / second - 1.0).abs() < 2e-11, "case {case}: {first}, {second}");
    }
}

#[test]
fn a_far_point_loses_no_digits() {
    let rule = singular_rule(&unit_cube(), Singularity { at: [0.3, 0.4, 1e9], alpha: 1.0 }, 2, 1e-13).unwrap().rule;
    assert!((rule.integrate(|x| kernel(x, 1.0)) * (1e9 - 0.5) - 1.0).abs() < 1e-13 && rule.len() < 100);
}

#[test]
fn without_a_singularity_boxes_get_tensor_rules() {
    let rule = singular_rule(&unit_cube(), Singularity { at: [0.0; 3], alpha: 0.0 }, 5, 1e-12).unwrap().rule;
    assert_eq!(rule.len(), 27);
    assert!((rule.integrate(|[x, y, z]| x * x * y * y * z) * 18.0 - 1.0).abs() < 1e-15);
}

#[test]
fn alpha_must_be_below_the_dimension() {
    for alpha in [2.0, 3.5, f64::NAN] {
        let error = singular_rule(&unit_square(), Singularity { at: [0.0; 2], alpha }, 3, 1e-8).unwrap_err();
        assert!(error.to_string().contains("below 2"));
    }
}
