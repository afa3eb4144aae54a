//! The vector arithmetic against the standard library and plain loops.

use pufem_lanes::{Columns, add_combination, add_inner_products, dot, elementary};

fn assert_within(ulps: f64, value: f64, truth: f64, scale: f64) {
    assert!((value - truth).abs() <= ulps * f64::EPSILON * scale.abs(), "{value:e} is not {truth:e}");
}

#[test]
fn elementary_functions_agree_with_the_standard_library() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut up_to = |largest: f64| (2.0 * random.f64() - 1.0) * largest * 1e-6_f64.powf(random.f64().powi(3));
    for _ in 0..200_000 {
        let x = up_to(708.0);
        assert_within(2.0, elementary::exp(x), x.exp(), x.exp());
        assert_within(2.0, elementary::ln(x.exp()), x.exp().ln(), x.exp().ln());
        let angle = up_to(1e6);
        assert_within(1.0, elementary::sin_cos(angle).0, angle.sin(), angle.abs().min(1.0));
        assert_within(1.0, elementary::sin_cos(angle).1, angle.cos(), 1.0);
        let [x, y] = [up_to(1.0), up_to(1.0)].map(|coordinate| coordinate * 1e-100);
        assert_within(3.0, elementary::atan2(y, x), y.atan2(x), y.atan2(x));
    }
}

#[test]
fn elementary_functions_have_their_limits() {
    assert_eq!([-1e4, 0.0, 1e4].map(elementary::exp), [0.0, 1.0, f64::INFINITY]);
    assert_eq!((elementary::ln(1.0), elementary::sin_cos(0.0)), (0.0, (0.0, 1.0)));
    for [y, x] in [[0.0, 0.0], [0.0, 2.0], [2.0, 0.0], [0.0, -2.0], [-0.0, -2.0], [-2.0, 0.0], [2.0, 2.0]] {
        assert_eq!(elementary::atan2(y, x), f64::atan2(y, x));
    }
    assert!(elementary::exp(f64::NAN).is_nan() && elementary::sin_cos(f64::NAN).0.is_nan());
}

#[test]
fn products_of_any_shape_agree_with_plain_loops() {
    // Small integers make every order of summation exact.
    let mut random = fastrand::Rng::with_seed(2);
    let data: Vec<f64> = (0..2000).map(|_| f64::from(random.i8(-9..=9))).collect();
    for _ in 0..500 {
        let length = random.usize(0..120);
        let [left, right] = [(); 2].map(|()| Columns {
            data: &data[random.usize(..100)..],
            length,
            stride: length + random.usize(..4),
            count: random.usize(..12),
        });
        let entry = |columns: Columns, column: usize, k: usize| columns.data[column * columns.stride + k];
        let mut sums = vec![1.0; 13 * 13];
        add_inner_products(left, right, &mut sums, 13);
        for (i, j) in (0..13).flat_map(|i| (0..13).map(move |j| (i, j))) {
            let terms = (0..length).filter(|_| i < left.count && j < right.count);
            assert_eq!(sums[i + 13 * j], 1.0 + terms.map(|k| entry(left, i, k) * entry(right, j, k)).sum::<f64>());
        }
        let product: f64 = (0..length).map(|k| left.data[k] * right.data[k]).sum();
        assert_eq!(dot(&left.data[..length], right.data), product);
        let mut sum = vec![1.0; length];
        add_combination(&mut sum, left, right.data);
        for (k, sum) in sum.into_iter().enumerate() {
            assert_eq!(sum, 1.0 + (0..left.count).map(|i| right.data[i] * entry(left, i, k)).sum::<f64>());
        }
    }
}
