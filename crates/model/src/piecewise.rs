//! Data with branches, as written with `if`, `max` or `abs`. Sampling alone could miss a narrow branch altogether, so
//! the breaks between branches are sought by interval arithmetic.

use crate::{Coefficient, Frame};
use pufem_input::Formula;
use pufem_mesh::{Point, bounds_of};

/// The formulas with branches among those of one load or material.
pub struct Piecewise<'a> {
    formulas: Vec<&'a Formula>,
    origin: Point,
}

impl<'a> Piecewise<'a> {
    /// None if no coefficient has branches.
    pub fn among(frame: &Frame, coefficients: impl IntoIterator<Item = &'a Coefficient>) -> Option<Self> {
        let with_branches = |coefficient: &'a Coefficient| match coefficient {
            Coefficient::Formula(formula) if formula.is_piecewise() => Some(formula),
            _ => None,
        };
        let formulas: Vec<_> =
            coefficients.into_iter().flat_map(Coefficient::terms).filter_map(with_branches).collect();
        (!formulas.is_empty()).then_some(Self { formulas, origin: frame.origin })
    }

    /// The key of the first formula.
    pub fn key(&self) -> &'a str {
        self.formulas[0].key()
    }

    /// The one branch within a box, if that is certain.
    pub fn branch_in(&self, bounds: [Point; 2]) -> Option<u64> {
        Formula::branch(&self.formulas, bounds.map(|corner| (corner + self.origin).into()))
    }

    /// The branch at a point.
    pub fn branch_at(&self, at: Point) -> Option<u64> {
        self.branch_in([at; 2])
    }

    /// The one branch on the patch with these corners, if that is certain. Its `middle` shows how far it bulges.
    pub fn branch_on(&self, corners: &[Point], middle: Point) -> Option<u64> {
        let bulge = 2.0 * (middle - corners.iter().sum::<Point>() / corners.len() as f64).abs();
        let [low, high] = bounds_of(corners.iter().copied());
        self.branch_in([low - bulge, high + bulge])
    }

    /// Ascending brackets, 2^-`halvings` wide, of the places in [0, 1] where the branch changes along a path.
    /// Once more than `most_in_doubt` stretches may hold one, the search goes on only with those whose ends differ.
    pub fn breaks(&self, path: impl Fn(f64) -> Point, halvings: usize, most_in_doubt: usize) -> Vec<[f64; 2]> {
        let differ = |&[a, b]: &[f64; 2]| self.branch_at(path(a)) != self.branch_at(path(b));
        let mut stretches = vec![[0.0, 1.0]];
        for _ in 0..halvings {
            if stretches.len() > most_in_doubt {
                stretches.retain(differ);
                stretches.truncate(most_in_doubt);
            }
            let halves = stretches.into_iter().flat_map(|[a, b]| [[a, a.midpoint(b)], [a.midpoint(b), b]]);
            stretches =
                halves.filter(|&[a, b]| self.branch_on(&[path(a), path(b)], path(a.midpoint(b))).is_none()).collect();
        }
        stretches.retain(differ);
        stretches
    }
}
