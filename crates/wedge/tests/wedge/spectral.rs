//! Exponents from a Galerkin discretisation in the angle, which shares nothing with the potentials under test.

use nalgebra::{DMatrix, Schur};
use pufem_wedge::{Complex64, Face, Medium, Wedge};

use crate::{dot, spans, traction, unit};

const ORDER: usize = 9;

/// Values and derivatives on [0, 1] of a hat, the integrated Legendre polynomials and the other hat.
fn shapes(t: f64) -> Vec<[f64; 2]> {
    let x = 2.0 * t - 1.0;
    let mut p = vec![1.0, x];
    for k in 1..ORDER {
        p.push(((2 * k + 1) as f64 * x * p[k] - k as f64 * p[k - 1]) / (k + 1) as f64);
    }
    let bubbles = (2..=ORDER).map(|k| [p[k] - p[k - 2], (4 * k - 2) as f64 * p[k - 1]]);
    std::iter::once([1.0 - t, -1.0]).chain(bubbles).chain([[t, 1.0]]).collect()
}

/// The eigenvalues of `λ² A + λ B + C`, the weak form for `u = r^λ f(θ)` tested with `r^-λ g(θ)`.
pub fn exponents(wedge: &Wedge) -> Vec<Complex64> {
    let components = if matches!(wedge.sectors[0].medium, Medium::Conductor(_)) { 1 } else { 2 };
    let mut elements = Vec::new();
    for (from, to, medium) in spans(wedge) {
        let count = ((to - from) * if matches!(medium, Medium::Solid { .. }) { 0.8 } else { 2.0 }).ceil();
        let width = (to - from) / count;
        elements.extend((0..count as u32).map(|k| (from + f64::from(k) * width, width, medium)));
    }
    let nodes = ORDER * elements.len() + usize::from(wedge.faces.is_some());
    let directions = |node: usize| {
        let face = wedge.faces.filter(|_| node == 0 || node == nodes - 1).map(|faces| faces[node.min(1)]);
        match face {
            Some(Face::Fixed) => vec![],
            Some(Face::Held([x, y])) => vec![[-y, x]],
            _ => [[1.0, 0.0], [0.0, 1.0]][..components].to_vec(),
        }
    };
    let unknowns: Vec<_> = (0..nodes).flat_map(|node| directions(node).into_iter().map(move |d| (node, d))).collect();
    let n = unknowns.len();
    let [mut a, mut b, mut c] = [(); 3].map(|()| DMatrix::<f64>::zeros(n, n));
    let rule = pufem_quad::gauss_legendre(ORDER + 5);
    for (element, &(from, width, medium)) in elements.iter().enumerate() {
        for (&[t], weight) in rule.points.iter().zip(&rule.weights) {
            let radial = unit(wedge.start + from + t * width);
            let angular = [-radial[1], radial[0]];
            let mut alive = Vec::new();
            for (k, [value, slope]) in shapes(t).into_iter().enumerate() {
                let here = (0..n).filter(|&i| unknowns[i].0 == (ORDER * element + k) % nodes);
                alive.extend(here.map(|i| (i, unknowns[i].1, value, slope / width)));
            }
            for (&(i, e, g, dg), &(j, d, f, df)) in alive.iter().flat_map(|i| alive.iter().map(move |j| (i, j))) {
                let work = |trial: [f64; 2], test| {
                    weight * width * dot(e, traction(medium, d.map(|d| trial.map(|x| d * x)), test))
                };
                a[(i, j)] -= f * g * work(radial, radial);
                b[(i, j)] += f * dg * work(radial, angular) - df * g * work(angular, radial);
                c[(i, j)] += df * dg * work(angular, angular);
            }
        }
    }
    // With λ = shift + 1 / μ, the small exponents are the dominant and so the accurate eigenvalues μ.
    let shift = -0.3719;
    let inverse = (&a * shift * shift + &b * shift + c).try_inverse().unwrap();
    let mut companion = DMatrix::zeros(2 * n, 2 * n);
    companion.view_mut((0, n), (n, n)).fill_diagonal(1.0);
    companion.view_mut((n, 0), (n, n)).copy_from(&-(&inverse * &a));
    companion.view_mut((n, n), (n, n)).copy_from(&-(&inverse * (b + a * 2.0 * shift)));
    let schur = Schur::try_new(companion, 1e-14, 100_000).unwrap();
    schur.complex_eigenvalues().iter().map(|mu| shift + mu.inv()).collect()
}
