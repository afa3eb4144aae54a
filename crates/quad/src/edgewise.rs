//! Edgewise subdivision (Freudenthal; Edelsbrunner and Grayson).

use crate::Rule;
use crate::rule::mapped;
use crate::vector::lattice;
use std::array::from_fn;

/// Cuts each edge of the unit triangle or tetrahedron into `parts`, and applies `rule` in each of the `parts`^D
/// simplices of equal size that this makes. The result is empty for 0 parts.
pub fn edgewise<const D: usize>(rule: &Rule<D>, parts: usize) -> Rule<D> {
    const { assert!(D == 2 || D == 3) };
    let orders: Vec<_> = lattice::<D>(D).filter(|order| (0..D).all(|i| order.contains(&i))).collect();
    // In the partial sums y_i = x_i + ... + x_D the simplex is y_1 >= ... >= y_D, and a child is a walk across a
    // lattice cube that takes each axis once.
    let to_point = |y: &[usize; D]| from_fn(|i| (y[i] - y.get(i + 1).unwrap_or(&0)) as f64 / parts as f64);
    let mut pairs = Vec::new();
    for start in lattice::<D>(parts) {
        for order in &orders {
            let walk: Vec<[usize; D]> =
                (0..=D).map(|steps| from_fn(|i| start[i] + usize::from(order[..steps].contains(&i)))).collect();
            if walk.iter().all(|y| y.iter().rev().is_sorted()) {
                pairs.extend(mapped(rule, &walk.iter().map(to_point).collect::<Vec<_>>(), [0.0; D]));
            }
        }
    }
    pairs.into_iter().collect()
}
