//! A tip's functions less their interpolants, for a base whose unknowns are all values at nodes.

use crate::{Basis, CornerEnrichment, Dof, Local, Points, Requirements, Samples, Space};
use rustc_hash::FxHashMap;

/// The weight times what the base misses of each function.
///
/// Where the weight is 1 this spans what the functions themselves do. Where it falls, a base of low order no longer has
/// to undo its kinks (Babuska and Banerjee, "Stable generalized finite element method").
pub struct Remainders {
    whole: CornerEnrichment,
    /// For each subcell of its support, the vertex copy of each of the base's columns.
    nodes: FxHashMap<usize, Vec<u32>>,
    /// For each of those, the value of each of this family's columns.
    values: FxHashMap<u32, Vec<f64>>,
}

impl Remainders {
    /// For the base of `space`.
    pub fn new(whole: CornerEnrichment, space: &Space) -> Self {
        let (domain, components, mut local) = (space.domain(), space.components(), Local::default());
        let (mut nodes, mut viewers) = (FxHashMap::default(), FxHashMap::default());
        for &subcell in whole.cut_off().subcells() {
            space.list(subcell, &mut local);
            let ids =
                local.unknowns.iter().map(|unknown| unknown.id).take_while(|&id| (id as usize) < space.nodal_size());
            let copies: Vec<u32> = ids.step_by(components).map(|id| id / components as u32).collect();
            for &copy in &copies {
                // A copy takes the branch of the functions that the nearest subcell of its own patch has.
                let distance = domain.subcells().geometry(subcell).distance(domain.vertex_points()[copy as usize]);
                let rank = (!domain.copies(subcell).vertices.contains(&copy), distance.to_bits(), subcell);
                viewers.entry(copy).and_modify(|best| *best = rank.min(*best)).or_insert(rank);
            }
            nodes.insert(subcell, copies);
        }
        let value = |(copy, (_, _, subcell))| (copy, whole.values_at(subcell, domain.vertex_points()[copy as usize]));
        Self { values: viewers.into_iter().map(value).collect(), whole, nodes }
    }
}

impl Basis for Remainders {
    fn dofs(&self, dofs: &mut Vec<Dof>) {
        self.whole.dofs(dofs);
    }

    fn list(&self, subcell: usize, first: u32, local: &mut Local) {
        self.whole.list(subcell, first, local);
    }

    fn require(&self, subcell: usize, requirements: &mut Requirements) {
        self.whole.require(subcell, requirements);
    }

    fn sample(&self, subcell: usize, points: &Points, samples: &mut Samples) {
        let Some(nodes) = self.nodes.get(&subcell) else { return };
        let (first, n) = (samples.columns(), points.len());
        self.whole.sample(subcell, points, samples);
        let (base, columns) = samples.split_at(first);
        let weights = self.whole.cut_off().weight(subcell).each(points);
        for (node, shape) in nodes.iter().zip(base.chunks_exact(3 * n)) {
            for (value, column) in self.values[node].iter().zip(columns.chunks_exact_mut(3 * n)) {
                for (i, (weight, slope)) in weights.iter().enumerate() {
                    column[i] -= value * weight * shape[i];
                    column[n + i] -= value * (weight * shape[n + i] + slope.x * shape[i]);
                    column[2 * n + i] -= value * (weight * shape[2 * n + i] + slope.y * shape[i]);
                }
            }
        }
    }
}
