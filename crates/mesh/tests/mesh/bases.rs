//! The same checks on every basis.

use nalgebra::{DMatrix, DVector};
use pufem_mesh::{EdgeProjection, Family, MAX_ORDER, Point, Shape, ShapeFunctions};

fn bases() -> impl Iterator<Item = (&'static ShapeFunctions, Family)> {
    let kinds = [(Shape::Triangle, Family::Tensor), (Shape::Quad, Family::Tensor), (Shape::Quad, Family::Serendipity)];
    (1..=MAX_ORDER)
        .flat_map(move |order| kinds.map(|(shape, family)| (ShapeFunctions::get(shape, family, order), family)))
}

/// Each function's value and two derivatives, as rows.
fn at(basis: &ShapeFunctions, point: Point) -> DMatrix<f64> {
    DMatrix::from_vec(3, basis.size(), basis.table(&[point]))
}

fn inner_points() -> Vec<Point> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..11).map(|_| Point::new(random.f64(), random.f64())).map(|p| Point::new(p.x * (1.0 - p.y), p.y)).collect()
}

/// The powers of x and y that a space is made of.
fn monomials(basis: &ShapeFunctions, family: Family) -> Vec<[i32; 2]> {
    let p = basis.order() as i32;
    let belongs = |&[i, j]: &[i32; 2]| match (basis.shape(), family) {
        (Shape::Triangle, _) => i + j <= p,
        (Shape::Quad, Family::Serendipity) => i + j <= p || [i, j] == [p, 1] || [i, j] == [1, p],
        (Shape::Quad, Family::Tensor) => true,
    };
    (0..=p).flat_map(|i| (0..=p).map(move |j| [i, j])).filter(belongs).collect()
}

#[test]
fn interpolation_reproduces_exactly_the_monomials_of_each_space() {
    assert_eq!([1, 2, 3].map(|order| ShapeFunctions::get(Shape::Quad, Family::Serendipity, order).size()), [4, 8, 12]);
    for (basis, family) in bases() {
        let (powers, interpolation) = (monomials(basis, family), basis.interpolation());
        assert_eq!(powers.len(), basis.size());
        for [i, j] in powers {
            let monomial = |p: &Point| p.x.powi(i) * p.y.powi(j);
            let samples = DVector::from_iterator(interpolation.nodes.len(), interpolation.nodes.iter().map(monomial));
            let coefficients = &interpolation.matrix * samples;
            for point in inner_points() {
                assert!(((at(basis, point) * &coefficients)[0] - monomial(&point)).abs() < 1e-13, "{basis:?} {i} {j}");
            }
        }
    }
}

#[test]
fn tabulated_derivatives_are_those_of_the_values() {
    let points = inner_points();
    for (basis, _) in bases() {
        let table = basis.table(&points);
        for (k, &point) in points.iter().enumerate() {
            for (axis, step) in [(1, Point::x() * 1e-6), (2, Point::y() * 1e-6)] {
                let slopes = (at(basis, point + step) - at(basis, point - step)) / 2e-6;
                for function in 0..basis.size() {
                    let tabulated = table[(3 * function + axis) * points.len() + k];
                    assert!((slopes[(0, function)] - tabulated).abs() < 1e-6, "{basis:?} {function}");
                }
            }
        }
    }
}

#[test]
fn all_sides_have_the_same_traces() {
    let reference = ShapeFunctions::get(Shape::Quad, Family::Tensor, MAX_ORDER);
    for ((basis, _), t) in bases().flat_map(|basis| [0.0, 0.13, 0.6].map(|t| (basis, t))) {
        let (shape, mirrored) = (basis.shape(), at(reference, Point::new(1.0 - t, 0.0)));
        for side in 0..shape.corners() {
            let mut expected = vec![0.0; basis.size()];
            (expected[side], expected[shape.next(side)]) = (1.0 - t, t);
            for (k, function) in basis.side_functions(side).enumerate() {
                expected[function] = mirrored[(0, 4 + k)] * (-1.0f64).powi(k as i32);
            }
            let found = at(basis, shape.on_side(side, t));
            assert!(found.row(0).iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-14), "{basis:?} {side}");
        }
    }
}

#[test]
fn scaled_stiffness_is_well_conditioned() {
    for (basis, _) in bases() {
        let (rule, n) = (pufem_quad::gauss_legendre(basis.order() + 1), basis.size());
        let nodes = || rule.points.iter().zip(&rule.weights);
        let mut stiffness = DMatrix::<f64>::zeros(n, n);
        for ((x, a), (y, b)) in nodes().flat_map(|x| nodes().map(move |y| (x, y))) {
            let width = if basis.shape() == Shape::Quad { 1.0 } else { 1.0 - y[0] };
            let gradients = at(basis, Point::new(x[0] * width, y[0])).remove_row(0);
            stiffness += gradients.tr_mul(&gradients) * (a * b * width);
        }
        let scaled = DMatrix::from_fn(n, n, |i, j| stiffness[(i, j)] / (stiffness[(i, i)] * stiffness[(j, j)]).sqrt());
        let mut eigenvalues: Vec<f64> = scaled.symmetric_eigenvalues().iter().copied().collect();
        eigenvalues.sort_by(f64::total_cmp);
        // Only the constant has no energy.
        let condition = eigenvalues[n - 1] / eigenvalues[1];
        assert!(eigenvalues[0].abs() < 1e-13 && (1.0..1e4).contains(&condition), "{condition} {basis:?}");
    }
}

#[test]
fn edge_projection_recovers_each_side_function() {
    let (basis, projection) = (ShapeFunctions::get(Shape::Triangle, Family::Tensor, MAX_ORDER), EdgeProjection::get());
    for (k, function) in basis.side_functions(0).enumerate() {
        for (degree, weights) in projection.weights.iter().enumerate() {
            let samples = projection.nodes.iter().map(|&t| at(basis, Point::new(t, 0.0))[(0, function)]);
            let coefficient: f64 = samples.zip(weights).map(|(sample, weight)| sample * weight).sum();
            assert!((coefficient - f64::from(k == degree)).abs() < 1e-12);
        }
    }
}
