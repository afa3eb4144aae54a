//! The residual and tangent of a phase-field crack on a quadratic triangle and a quadratic tetrahedron.
//!
//! The unknowns are the nodal values of f. The phase field is phi = exp(-s / l) with s = f / (f² + k)^(1/4), which is
//! a smoothed distance |d| when f = d². The energy density is
//! ((1 - phi)² + stiffness) psi + Gc (phi² + l² |grad phi|²) / (2 l).
//! A tree is adapted once to the residual, and its rule then integrates the energy, the residual and the tangent.

use pufem_quad::{Adaptive, Error, Ridge, Rule, Shape, Tree, tetrahedron, triangle};
use std::array::from_fn;

const LENGTH: f64 = 0.1;
const SMOOTHING: f64 = 1e-4;
const RESIDUAL_STIFFNESS: f64 = 1e-5;
const TOUGHNESS: f64 = 2.7;
const STRAIN_ENERGY: f64 = 1.5;

/// phi and its first three derivatives with respect to f.
fn profile(f: f64) -> [f64; 4] {
    let (k, square) = (SMOOTHING, f * f);
    let sum = square + k;
    let s = [
        f,
        (square + 2.0 * k) / (2.0 * sum),
        -f * (square + 6.0 * k) / (4.0 * sum.powi(2)),
        3.0 * (square * square + 12.0 * k * square - 4.0 * k * k) / (8.0 * sum.powi(3)),
    ];
    let [a, b, c, d] = s.map(|s| -s / (sum.powf(0.25) * LENGTH));
    [1.0, b, b * b + c, b.powi(3) + 3.0 * b * c + d].map(|factor| factor * a.exp())
}

fn dot<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    (0..D).map(|i| a[i] * b[i]).sum()
}

/// The two vertices that each node lies midway between. A corner node has the same vertex twice.
fn node_vertices<const D: usize, const N: usize>() -> [(usize, usize); N] {
    let pairs: Vec<_> = (0..=D).flat_map(|i| (0..=i).map(move |j| (i, j))).collect();
    from_fn(|node| pairs[node])
}

/// The N quadratic shape functions of the unit simplex, and their gradients.
fn shape_functions<const D: usize, const N: usize>(x: [f64; D]) -> [(f64, [f64; D]); N] {
    let barycentric = |i: usize| match i {
        0 => (1.0 - x.iter().sum::<f64>(), [-1.0; D]),
        _ => (x[i - 1], from_fn(|axis| f64::from(axis + 1 == i))),
    };
    node_vertices::<D, N>().map(|(i, j)| {
        let ((a, da), (b, db)) = (barycentric(i), barycentric(j));
        if i == j {
            (a * (2.0 * a - 1.0), da.map(|slope| slope * (4.0 * a - 1.0)))
        } else {
            (4.0 * a * b, from_fn(|axis| 4.0 * (a * db[axis] + b * da[axis])))
        }
    })
}

/// The energy with its first and second derivatives by the nodal values: as densities, or integrated.
struct Terms<const N: usize> {
    energy: f64,
    residual: [f64; N],
    tangent: [[f64; N]; N],
}

/// The density is A(f) + B(f) |grad f|².
fn densities<const D: usize, const N: usize>(nodal: [f64; N], x: [f64; D]) -> Terms<N> {
    let shapes = shape_functions::<D, N>(x);
    let (values, slopes) = (shapes.map(|shape| shape.0), shapes.map(|shape| shape.1));
    let gradient: [f64; D] = from_fn(|axis| dot(nodal, slopes.map(|slope| slope[axis])));
    let [phi, first, second, third] = profile(dot(nodal, values));
    let square = |[u, du, ddu]: [f64; 3]| [u * u, 2.0 * u * du, 2.0 * (du * du + u * ddu)];
    let (intact, broken) = (square([1.0 - phi, -first, -second]), square([phi, first, second]));
    let b = square([first, second, third]).map(|term| 0.5 * TOUGHNESS * LENGTH * term);
    let by_f: [f64; 3] =
        from_fn(|n| STRAIN_ENERGY * intact[n] + 0.5 * TOUGHNESS / LENGTH * broken[n] + b[n] * dot(gradient, gradient));
    let along = slopes.map(|slope| 2.0 * dot(gradient, slope));
    let stiffness = |i: usize, j: usize| {
        by_f[2] * values[i] * values[j]
            + b[1] * (values[i] * along[j] + values[j] * along[i])
            + 2.0 * b[0] * dot(slopes[i], slopes[j])
    };
    Terms {
        energy: by_f[0] + RESIDUAL_STIFFNESS * STRAIN_ENERGY,
        residual: from_fn(|i| by_f[1] * values[i] + b[0] * along[i]),
        tangent: from_fn(|i| from_fn(|j| stiffness(i, j))),
    }
}

fn assemble<const D: usize, const N: usize>(rule: &Rule<D>, nodal: [f64; N]) -> Terms<N> {
    let mut sum = Terms { energy: 0.0, residual: [0.0; N], tangent: [[0.0; N]; N] };
    for (x, weight) in rule.iter() {
        let density = densities(nodal, x);
        sum.energy += weight * density.energy;
        sum.residual = from_fn(|i| sum.residual[i] + weight * density.residual[i]);
        sum.tangent = from_fn(|i| from_fn(|j| sum.tangent[i][j] + weight * density.tangent[i][j]));
    }
    sum
}

/// The largest relative difference of the residual and of the tangent from central differences.
fn difference_errors<const D: usize, const N: usize>(rule: &Rule<D>, nodal: [f64; N], terms: &Terms<N>) -> [f64; 2] {
    const STEP: f64 = 1e-6;
    let largest = |values: &[f64]| values.iter().fold(0.0, |most: f64, x| most.max(x.abs()));
    (0..N).fold([0.0; 2], |[residual, tangent], j| {
        let [up, down] = [STEP, -STEP].map(|h| assemble::<D, N>(rule, from_fn(|i| nodal[i] + h * f64::from(i == j))));
        let slope = (up.energy - down.energy) / (2.0 * STEP) - terms.residual[j];
        let column: [f64; N] = from_fn(|i| (up.residual[i] - down.residual[i]) / (2.0 * STEP) - terms.tangent[i][j]);
        [
            residual.max(slope.abs() / largest(&terms.residual)),
            tangent.max(largest(&column) / largest(terms.tangent.as_flattened())),
        ]
    })
}

/// Integrates a crack along x + y/2 + z/4 = 0.4, prints the outcome, and returns the finite-difference errors.
fn solve<const D: usize, const N: usize>(shape: &Shape<D>, unit_rule: &Rule<D>) -> Result<[f64; 2], Error> {
    let level = |x: [f64; D]| dot(x, from_fn(|axis| 0.5f64.powi(axis as i32))) - 0.4;
    let vertices = shape.vertices();
    let nodal = node_vertices::<D, N>().map(|(i, j)| (0.5 * (level(vertices[i]) + level(vertices[j]))).powi(2));
    let options =
        Adaptive { tolerance: 1e-3, ridge: Some(Ridge { level: &level, width: LENGTH }), ..Adaptive::default() };
    let mut tree = Tree::new(shape, unit_rule);
    let adapted = tree.integrate(&options, |x| densities(nodal, x).residual)?;
    let rule = tree.rule();
    let terms = assemble(&rule, nodal);
    let errors = difference_errors(&rule, nodal, &terms);
    println!("{N} nodes: {} points, converged: {}, energy {:.6}", rule.len(), adapted.converged, terms.energy);
    println!("  residual {:.4?}", terms.residual);
    println!("  against finite differences: residual {:.1e}, tangent {:.1e}", errors[0], errors[1]);
    Ok(errors)
}

fn both_simplices() -> Result<[[f64; 2]; 2], Error> {
    let flat = Shape::polygon(&[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]])?;
    let solid = Shape::tetrahedron([[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]])?;
    Ok([solve::<2, 6>(&flat, triangle(7))?, solve::<3, 10>(&solid, tetrahedron(8))?])
}

fn main() -> Result<(), Error> {
    both_simplices().map(|_| ())
}

#[test]
fn residual_and_tangent_match_finite_differences() {
    for error in both_simplices().unwrap().as_flattened() {
        assert!(*error < 1e-6, "{error:e}");
    }
}

#[test]
fn quadratic_functions_sum_to_one() {
    let sum: f64 = shape_functions::<3, 10>([0.1, 0.25, 0.4]).iter().map(|shape| shape.0).sum();
    assert!((sum - 1.0).abs() < 1e-15);
}
