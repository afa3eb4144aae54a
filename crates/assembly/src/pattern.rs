//! Which unknowns meet: the sparsity of the matrix, from the ids alive on each subcell.

use crate::system::{Failure, Result};
use pufem_enrich::{Local, Space};
use pufem_mesh::NONE;
use rayon::prelude::*;

/// Lists of numbers, one after another.
pub(crate) struct Lists {
    pub starts: Vec<u32>,
    pub items: Vec<u32>,
}

impl Lists {
    #[inline]
    pub fn get(&self, list: usize) -> &[u32] {
        &self.items[self.starts[list] as usize..self.starts[list + 1] as usize]
    }

    /// `count` lists made in parallel. `fill` appends a list's items, and sees where the one before it started, if that
    /// is in the same buffer.
    fn build<S: Default>(
        count: usize,
        fill: impl Fn(&mut S, usize, Option<usize>, &mut Vec<u32>) + Sync,
    ) -> Result<Self> {
        const RUN: usize = 2048;
        let run = |first: usize| {
            let (mut state, mut starts, mut items) = (S::default(), Vec::with_capacity(RUN), Vec::new());
            for list in first..count.min(first + RUN) {
                let before = starts.last().copied();
                starts.push(items.len());
                fill(&mut state, list, before, &mut items);
            }
            (starts, items)
        };
        let runs: Vec<(Vec<usize>, Vec<u32>)> = (0..count).into_par_iter().step_by(RUN).map(run).collect();
        let total: usize = runs.iter().map(|run| run.1.len()).sum();
        let bytes = 12 * total as u64;
        if total >= NONE as usize || (bytes > 1 << 30 && bytes > pufem_solve::available_memory()) {
            return Err(Failure::Factor(pufem_solve::Error::TooLarge { bytes }));
        }
        let mut lists = Self { starts: Vec::with_capacity(count + 1), items: Vec::with_capacity(total) };
        for (starts, items) in runs {
            lists.starts.extend(starts.iter().map(|start| (lists.items.len() + start) as u32));
            lists.items.extend(items);
        }
        lists.starts.push(total as u32);
        Ok(lists)
    }

    /// For each of `count` items, the lists that hold it.
    fn transposed(&self, count: usize) -> Self {
        let mut starts = vec![0; count + 2];
        self.items.iter().for_each(|&item| starts[item as usize + 2] += 1);
        (2..starts.len()).for_each(|i| starts[i] += starts[i - 1]);
        let mut items = vec![0; self.items.len()];
        for list in 0..self.starts.len() - 1 {
            for &item in self.get(list) {
                items[starts[item as usize + 1] as usize] = list as u32;
                starts[item as usize + 1] += 1;
            }
        }
        starts.pop();
        Self { starts, items }
    }
}

/// For each subcell, the equations of its unknowns, ascending.
pub(crate) fn equations_by_subcell(space: &Space, equations: &[u32]) -> Result<Lists> {
    Lists::build(space.domain().subcell_count(), |local: &mut Local, subcell, _, items| {
        space.list(subcell, local);
        let start = items.len();
        items.extend(local.unknowns.iter().map(|unknown| equations[unknown.id as usize]).filter(|&e| e != NONE));
        items[start..].sort_unstable();
    })
}

/// For each column, its rows on and below the diagonal.
pub(crate) fn lower_triangle(by_subcell: &Lists, size: usize) -> Result<Lists> {
    let subcells = by_subcell.transposed(size);
    Lists::build(size, |rows: &mut Vec<u32>, column, before, items| {
        // The functions of one edge, and the components of one function, have the same neighbours.
        if let Some(before) = before.filter(|_| subcells.get(column) == subcells.get(column - 1)) {
            return items.extend_from_within(before + 1..);
        }
        rows.clear();
        for &subcell in subcells.get(column) {
            rows.extend(by_subcell.get(subcell as usize).iter().filter(|&&row| row as usize >= column));
        }
        rows.sort_unstable();
        rows.dedup();
        items.extend_from_slice(rows);
    })
}
