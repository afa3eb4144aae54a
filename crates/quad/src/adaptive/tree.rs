//! Hierarchic subdivision: a triangle into four triangles, a tetrahedron into four tetrahedra and an octahedron, and an
//! octahedron into six octahedra and eight tetrahedra. No cell gets thinner than its ancestors.

use super::{Adaptive, Estimate, Integral, Integrand, Ridge};
use crate::error::require;
use crate::rule::{compensated_sum, mapped};
use crate::vector::{diameter, largest, lerp, mean, simplices_per_box, sub};
use crate::{Error, Rule, Shape};
use std::collections::BinaryHeap;

const FACES: [[usize; 3]; 8] = [[0, 1, 2], [0, 1, 3], [0, 4, 2], [0, 4, 3], [5, 1, 2], [5, 1, 3], [5, 4, 2], [5, 4, 3]];
/// Parent and children can err alike before the rule's order sets in.
const SAFETY: f64 = 4.0;

/// A simplex, or an octahedron whose vertices i and 5 - i are opposite.
#[derive(Clone, Debug)]
struct Cell<const D: usize>(Vec<[f64; D]>);

impl<const D: usize> Cell<D> {
    fn children(&self) -> Vec<Self> {
        let v = &self.0;
        let middle = |i: usize, j: usize| mean(&[v[i], v[j]]);
        if v.len() == D + 1 {
            let corners = (0..=D).map(|i| Self((0..=D).map(|j| middle(i, j)).collect()));
            let core = Self((0..=D).flat_map(|i| (i + 1..=D).map(move |j| middle(i, j))).collect());
            return corners.chain([core]).collect();
        }
        let tips = (0..6).map(|i| Self((0..6).map(|j| middle(i, j)).collect()));
        let wedges = FACES.map(|[a, b, c]| Self(vec![middle(0, 5), middle(a, b), middle(b, c), middle(c, a)]));
        tips.chain(wedges).collect()
    }

    /// An octahedron is integrated as eight tetrahedra on its faces. Four round a diagonal would be as long as the
    /// parent in that direction, and could repeat its error unseen.
    fn nodes(&self, rule: &Rule<D>) -> Vec<([f64; D], f64)> {
        let v = &self.0;
        if v.len() == D + 1 {
            return mapped(rule, v, [0.0; D]).collect();
        }
        // Off centre, or a symmetric rule would share points with the child tetrahedra.
        let apex = lerp(mean(v), v[0], 0.0625);
        let eighths = FACES.map(|[a, b, c]| [apex, v[a], v[b], v[c]]);
        eighths.iter().flat_map(|eighth| mapped(rule, eighth, [0.0; D])).collect()
    }

    /// Whether the level changes by only a few widths across the cell, or by less than the cell is from the ridge.
    fn resolves(&self, ridge: Ridge<D>) -> Result<bool, Error> {
        let v = &self.0;
        let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
        for point in (0..v.len()).flat_map(|i| (0..=i).map(move |j| mean(&[v[i], v[j]]))).chain([mean(v)]) {
            let level = ridge.level_at(point)?;
            (low, high) = (low.min(level), high.max(level));
        }
        Ok(high - low <= 8.0 * ridge.width + 0.5 * low.max(-high).max(0.0))
    }
}

/// A subdivision that adapts to an integrand, and can then be used for others.
///
/// A cell's error is four times the difference between its own value and the sum of its children's. The worst
/// cell is split, and its children keep their values, so no cell is integrated twice. Cells are refined alike in all
/// directions: for a very thin ridge or a tight tolerance, [`Adaptive::integrate`] is far cheaper.
#[derive(Clone, Debug)]
pub struct Tree<const D: usize> {
    rule: Rule<D>,
    /// The cells whose children are the leaves.
    twigs: Vec<Cell<D>>,
}

struct Twig<const D: usize, const N: usize> {
    cell: Cell<D>,
    leaves: Vec<Estimate<N>>,
    sum: Estimate<N>,
    resolved: bool,
}

impl<const D: usize> Tree<D> {
    /// Starts from the shape's simplices. `unit_rule` is a rule on the unit simplex, applied in every cell.
    pub fn new(shape: &Shape<D>, unit_rule: &Rule<D>) -> Self {
        Self { rule: unit_rule.clone(), twigs: shape.simplices.iter().cloned().map(Cell).collect() }
    }

    /// The composite rule on the leaves: the one that gave the last integral.
    pub fn rule(&self) -> Rule<D> {
        self.twigs.iter().flat_map(Cell::children).flat_map(|leaf| leaf.nodes(&self.rule)).collect()
    }

    /// Integrates `f`, refining the tree from its present state. If the budget ends before the ridge is resolved, the
    /// error is infinite.
    ///
    /// # Errors
    /// If an option is out of range, the unit rule misses the measure of the unit simplex by more than the tolerance,
    /// or `f` gives NaN or an infinity. The tree is then unchanged.
    pub fn integrate<const N: usize>(
        &mut self,
        options: &Adaptive<D>,
        mut f: impl FnMut([f64; D]) -> [f64; N],
    ) -> Result<Integral<N>, Error> {
        options.check()?;
        self.check_rule(options.tolerance)?;
        let integrand = &mut Integrand { f: &mut f, evaluations: 0 };
        let mut fresh = Vec::new();
        for cell in &self.twigs {
            fresh.push((cell.clone(), self.apply(cell, integrand)?));
        }
        let (mut twigs, mut queue, mut running) = (Vec::new(), BinaryHeap::new(), Estimate::ZERO);
        let integral = loop {
            for (cell, coarse) in fresh.drain(..) {
                let twig = self.grow(cell, coarse, options.ridge, integrand)?;
                running = running.plus(1.0, &twig.sum);
                // The bits of a non-negative float sort as the float does.
                queue.push((!twig.resolved, twig.sum.error.to_bits(), twigs.len()));
                twigs.push(Some(twig));
            }
            let Some((unresolved, _, worst)) = queue.pop() else {
                unreachable!("a split leaves more twigs than it takes")
            };
            let too_small = |twig: &Twig<D, N>| diameter(&twig.cell.0) < 1e-12 * largest(twig.cell.0[0]).max(1e-60);
            let exhausted = integrand.evaluations >= options.budget
                || twigs[worst].as_ref().is_some_and(too_small)
                || (!unresolved && running.error <= 32.0 * f64::EPSILON * running.magnitude);
            if exhausted || (!unresolved && options.report(running, 0)?.converged) {
                // The running sum has drifted, so the verdict comes from a new one.
                running = total(twigs.iter().flatten().map(|twig| &twig.sum));
                let error = if unresolved { f64::INFINITY } else { running.error };
                let integral = options.report(Estimate { error, ..running }, integrand.evaluations)?;
                if exhausted || integral.converged {
                    break integral;
                }
            }
            if let Some(twig) = twigs[worst].take() {
                running = running.plus(-1.0, &twig.sum);
                fresh.extend(twig.cell.children().into_iter().zip(twig.leaves));
            }
        };
        self.twigs = twigs.into_iter().flatten().map(|twig| twig.cell).collect();
        Ok(integral)
    }

    /// Parent and children share an error in the sum of the weights, so no estimate would show it.
    fn check_rule(&self, tolerance: f64) -> Result<(), Error> {
        let (sum, parts) = (self.rule.integrate(|_| 1.0), simplices_per_box::<D>());
        require((sum * parts - 1.0).abs() <= tolerance.max(1e-14), || {
            format!("the rule's weights sum to {sum}, not 1/{parts}; give a rule for the unit simplex")
        })
    }

    fn apply<const N: usize>(&self, cell: &Cell<D>, integrand: &mut Integrand<D, N>) -> Result<Estimate<N>, Error> {
        cell.nodes(&self.rule).into_iter().try_fold(Estimate::ZERO, |sum, (x, w)| Ok(sum.plus(w, &integrand.at(x)?)))
    }

    fn grow<const N: usize>(
        &self,
        cell: Cell<D>,
        coarse: Estimate<N>,
        ridge: Option<Ridge<D>>,
        integrand: &mut Integrand<D, N>,
    ) -> Result<Twig<D, N>, Error> {
        let leaves = cell.children().iter().map(|leaf| self.apply(leaf, integrand)).collect::<Result<Vec<_>, _>>()?;
        let mut sum = total(leaves.iter());
        sum.error = (SAFETY * largest(sub(sum.value, coarse.value))).max(f64::EPSILON * sum.magnitude.abs());
        let resolved = ridge.map_or(Ok(true), |ridge| cell.resolves(ridge))?;
        Ok(Twig { cell, leaves, sum, resolved })
    }
}

fn total<'a, const N: usize>(parts: impl Iterator<Item = &'a Estimate<N>> + Clone) -> Estimate<N> {
    let value = std::array::from_fn(|i| compensated_sum(parts.clone().map(|part| part.value[i])));
    Estimate { value, ..parts.fold(Estimate::ZERO, |sum, part| sum.plus(1.0, part)) }
}
