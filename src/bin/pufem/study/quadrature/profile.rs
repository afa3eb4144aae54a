//! Strategies for the phase-field profile on simplices.

use super::{curve, draw};
use crate::print;
use pufem::Result;
use pufem_output::{Report, Table};
use pufem_quad::{
    Adaptive, Integral, Ridge, Rule, Shape, Tree, dunavant, edgewise, four_hexahedra, lyness_jespersen, tetrahedron,
    three_quadrilaterals, triangle,
};
use std::array::from_fn;

/// The most evaluations that a strategy may spend on the profile.
const BUDGET: usize = 1_000_000;

pub fn run(report: &Report) -> Result<()> {
    let mut profile = Table::new(
        "Evaluations for the profile exp(-|d| / l), d = x + y/2 + z/4 - 0.4, to a relative error of 1e-3 and of 1e-8",
        ["shape", "l", "strategy", "1e-3", "1e-8"],
    );
    let flat = Shape::polygon(&[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]])?;
    let solid = Shape::tetrahedron(from_fn(|vertex| from_fn(|axis| f64::from(vertex == axis + 1))))?;
    let flat_rules = [
        ("Dunavant 5", dunavant(5)?),
        ("Lyness-Jespersen 6", lyness_jespersen(6)?),
        ("three quadrilaterals", three_quadrilaterals(3)),
        ("symmetric 20", triangle(20).clone()),
    ];
    let solid_rules = [("four hexahedra", four_hexahedra(3)), ("symmetric 10", tetrahedron(10).clone())];
    for width in [0.1, 0.01, 0.001] {
        strategies((&flat, "triangle"), width, &flat_rules, triangle(6), report, &mut profile)?;
    }
    for width in [0.1, 0.01, 0.001] {
        strategies((&solid, "tetrahedron"), width, &solid_rules, tetrahedron(5), report, &mut profile)?;
    }
    print::out(format_args!("\n{}", report.table("profile", &profile)?))
}

fn level<const D: usize>(point: [f64; D]) -> f64 {
    (0..D).map(|axis| point[axis] / f64::from(1 << axis)).sum::<f64>() - 0.4
}

/// By Hermite and Genocchi, the divided difference of the profile's D-th antiderivative at the vertices' levels.
fn exact_profile<const D: usize>(simplex: &Shape<D>, width: f64) -> f64 {
    let levels: Vec<_> = simplex.vertices().iter().map(|&vertex| level(vertex) / width).collect();
    let term = |&s: &f64| {
        let remainder = (-s.abs()).exp_m1() + s.abs();
        let antiderivative = if D == 2 { remainder } else { (0.5 * s * s - remainder) * s.signum() };
        antiderivative / levels.iter().filter(|&&other| other != s).map(|other| s - other).product::<f64>()
    };
    levels.iter().map(term).sum()
}

fn strategies<const D: usize>(
    (shape, name): (&Shape<D>, &str),
    width: f64,
    fixed: &[(&str, Rule<D>)],
    in_tree: &Rule<D>,
    report: &Report,
    summary: &mut Table,
) -> Result<()> {
    let (profile, exact) = (|point: [f64; D]| [(-level(point).abs() / width).exp()], exact_profile(shape, width));
    let error = |value: f64| (value / exact - 1.0).abs();
    let mut curves = Vec::new();
    for (method, rule) in fixed {
        let parts = std::iter::successors(Some(1usize), |n| Some(n + 1 + n / 2));
        let affordable = parts.take_while(|n| n.pow(D as u32) * rule.len() <= BUDGET).map(|n| edgewise(rule, n));
        let sample = |rule: Rule<D>| Ok((rule.len(), error(rule.integrate(|point| profile(point)[0]))));
        curves.push(curve(format!("edgewise, {method}"), affordable.map(sample))?);
    }
    let mut tighten = |method: &str, ridge, integrate: &dyn Fn(&Adaptive<D>) -> Result<Integral<1>>| -> Result<()> {
        let mut spent = false;
        let samples = (1..=13).map_while(|digits| {
            let integral =
                (!spent).then(|| integrate(&Adaptive { tolerance: 0.1f64.powi(digits), budget: BUDGET, ridge }))?;
            spent = !integral.as_ref().is_ok_and(|integral| integral.converged);
            Some(integral.map(|integral| (integral.evaluations, error(integral.value[0]))))
        });
        curves.push(curve(method, samples)?);
        Ok(())
    };
    let hint = Some(Ridge { level: &level::<D>, width });
    let tree = |options: &Adaptive<D>| Ok(Tree::new(shape, in_tree).integrate(options, profile)?);
    tighten("hierarchic", None, &tree)?;
    tighten("hierarchic, with the ridge", hint, &tree)?;
    tighten("pufem integrate --ridge", hint, &|options| Ok(options.integrate(shape, None, profile)?))?;
    for curve in &curves {
        let counts = [1e-3, 1e-8].map(|target| curve.points_for(target).into());
        summary.push([name.into(), width.into(), curve.method.clone().into()].into_iter().chain(counts));
    }
    draw(
        report,
        &format!("profile_{name}_{}", (1.0 / width).round()),
        format!("exp(-|d| / l) on the {name}, l = {width}"),
        &curves,
    )
}
