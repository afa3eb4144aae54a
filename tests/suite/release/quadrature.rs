//! The public items of `pufem-quad`. The compiler checks this file; the crate's own tests check the numbers.
#![allow(clippy::type_complexity, reason = "the signatures are written out in full")]
#![allow(dead_code, reason = "these items are compiled, not run")]

use super::{Plain, implements};
use pufem_quad::{Adaptive, Duffy, Error, FittedRule, Integral, Ridge, Rule, Shape, Singularity, Tree};
use std::fmt::Debug;

type Result<T> = std::result::Result<T, Error>;

const TRAITS: fn() = || {
    implements!(Error: std::error::Error + Clone + PartialEq + Plain);
    implements!(Duffy: Copy + Debug + Default + PartialEq + Plain);
};

fn traits_in_any_dimension<const D: usize>() {
    fn copy<T: Copy + Unpin>() {}
    fn default<T: Default>() {}
    fn collects<T: FromIterator<I>, I>() {}
    implements!(Rule<D>: Clone + Debug + Default + PartialEq + Plain);
    implements!(Shape<D>, Tree<D>, FittedRule<D>: Clone + Debug + Plain);
    implements!(Singularity<D>, Integral<D>: Copy + Debug + PartialEq + Plain);
    copy::<Ridge<D>>();
    copy::<Adaptive<D>>();
    default::<Adaptive<D>>();
    collects::<Rule<D>, ([f64; D], f64)>();
}

const SIGNATURES: fn() = || {
    let _: [fn(String) -> Error; 3] = [Error::Argument, Error::Shape, Error::NotFinite];
    let _: fn(usize) -> &'static Rule<1> = pufem_quad::gauss_legendre;
    let _: fn(usize) -> &'static Rule<2> = pufem_quad::triangle;
    let _: fn(usize) -> &'static Rule<3> = pufem_quad::tetrahedron;
    let _: [fn(usize) -> Result<Rule<2>>; 2] = [pufem_quad::dunavant, pufem_quad::lyness_jespersen];
    let _: fn(usize) -> Rule<2> = pufem_quad::three_quadrilaterals;
    let _: fn(usize) -> Rule<3> = pufem_quad::four_hexahedra;
    let _: fn(usize, f64) -> Result<Rule<1>> = pufem_quad::gauss_jacobi;
    let _: fn(f64, usize) -> Result<Rule<1>> = pufem_quad::duffy_radial;
    let _: fn(f64, usize, f64) -> Result<Rule<1>> = pufem_quad::mixed_power_radial;
    let _: fn(usize, [f64; 2]) -> Vec<[f64; 2]> = pufem_quad::finite_part_weights;
    let _: fn(&[[f64; 2]]) -> Result<Shape<2>> = Shape::polygon;
    let _: fn([[f64; 3]; 4]) -> Result<Shape<3>> = Shape::tetrahedron;
    let _: fn([[f64; 3]; 5]) -> Result<Shape<3>> = Shape::pyramid;
    let _: fn([[f64; 3]; 8]) -> Result<Shape<3>> = Shape::hexahedron;
};

fn signatures_in_any_dimension<const D: usize>() {
    let _: fn(usize) -> Rule<D> = pufem_quad::tensor::<D>;
    let _: fn(&Rule<D>, usize) -> Rule<D> = pufem_quad::edgewise::<D>;
    let _: fn(&Rule<D>, &Rule<D>, f64, usize) -> f64 = pufem_quad::monomial_error::<D>;
    let _: fn(&Shape<D>, Singularity<D>, usize, f64) -> Result<FittedRule<D>> = pufem_quad::singular_rule::<D>;
    let _: fn(&Duffy, &Shape<D>, Singularity<D>, usize, f64) -> Result<FittedRule<D>> = Duffy::rule::<D>;
    let _: fn(&Rule<D>) -> usize = Rule::len;
    let _: fn(&Rule<D>) -> bool = Rule::is_empty;
    let _: fn(&Shape<D>) -> &[[f64; D]] = Shape::vertices;
    let _: fn(&Shape<D>) -> f64 = Shape::measure;
    let _: fn(&Shape<D>, &Rule<D>, [f64; D]) -> Rule<D> = Shape::tile;
    let _: fn(&Shape<D>, &Rule<D>) -> Tree<D> = Tree::new;
    let _: fn(&Tree<D>) -> Rule<D> = Tree::rule;
}

fn iterator<const D: usize>(rule: &Rule<D>) -> impl Iterator<Item = ([f64; D], f64)> + Clone + Send + Sync {
    rule.iter()
}

/// An integrand may change its state, and need not be `Send`, `Clone` or `'static`.
fn integrands<const D: usize, const N: usize, F: FnMut([f64; D]) -> f64, G: FnMut([f64; D]) -> [f64; N]>(
    options: &Adaptive<D>,
    shape: &Shape<D>,
    singularity: Option<Singularity<D>>,
    integrand: G,
) {
    let _: fn(&Rule<D>, F) -> f64 = Rule::integrate;
    let _: fn(&mut Tree<D>, &Adaptive<D>, G) -> Result<Integral<N>> = Tree::integrate::<N>;
    let _: Result<Integral<N>> = options.integrate::<N>(shape, singularity, integrand);
}

/// A program may write these structs out in full, so they can gain no field.
fn literals<const D: usize>(at: [f64; D], real: f64, count: usize, level: &dyn Fn([f64; D]) -> f64) {
    let _ = Rule { points: vec![at], weights: vec![real] };
    let _ = Singularity { at, alpha: real };
    let _ = Duffy { beta: Some(real), radial: Some(count), angular: Some(count) };
    let _ = Adaptive { tolerance: real, budget: count, ridge: Some(Ridge { level, width: real }) };
}

fn fields<const D: usize>(fitted: FittedRule<D>, integral: Integral<D>) {
    let _: (Rule<D>, f64) = (fitted.rule, fitted.error_estimate);
    let _: ([f64; D], f64, f64) = (integral.value, integral.error, integral.relative_error);
    let _: (usize, bool) = (integral.evaluations, integral.converged);
}
