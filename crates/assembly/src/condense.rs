//! Static condensation: a subcell's interior unknowns are eliminated before its matrix is added to the rest.

use crate::constraints::Constraints;
use crate::element::Element;
use crate::symmetric::Symmetric;
use crate::system::{Failure, Result};
use pufem_enrich::Dof;
use pufem_lanes::{dot, vectorized};
use pufem_mesh::NONE;
use pufem_solve::Square;

/// How an element's unknowns enter the system.
pub(crate) struct Layout<'a> {
    pub dofs: &'a [Dof],
    pub constraints: &'a Constraints,
    pub fixed: &'a [bool],
    /// The equation of each unknown; none if it is fixed or condensed.
    pub equations: &'a [u32],
    /// Redundant unknowns' diagonals grow by this share, which keeps the matrix definite; refinement undoes the bias.
    pub shift: f64,
    /// The same for the others.
    pub general_shift: f64,
}

/// The eliminations of a run of subcells.
#[derive(Default)]
pub(crate) struct Eliminations {
    /// For each subcell that has any, the number of interior unknowns, and of all free ones.
    sizes: Vec<[u16; 2]>,
    /// The free unknowns, interior ones first.
    ids: Vec<u32>,
    /// The interior columns of the Cholesky factor, from the diagonal down.
    columns: Vec<f64>,
}

/// Buffers reused from subcell to subcell.
#[derive(Default)]
pub(crate) struct Condenser {
    /// Sort key and place in the element.
    order: Vec<(u32, u32)>,
    whole: Vec<f64>,
    total: Symmetric,
    square: Square,
}

impl Condenser {
    /// The element's whole matrix, turned into the supports' frames, in `total`; false if that is just its bulk.
    fn gather(&mut self, element: &Element, constraints: &Constraints) -> bool {
        let n = element.size();
        let unknowns = element.local.unknowns.iter().enumerate().filter(|_| !constraints.frames.is_empty());
        let mut turned = unknowns.filter_map(|(i, unknown)| Some((i, constraints.frames.get(&unknown.id)?))).peekable();
        if element.robin.is_empty() && element.weak.is_empty() && turned.peek().is_none() {
            return false;
        }
        self.whole.clear();
        self.whole.extend(element.bulk.unpacked(n));
        for part in [&element.robin, &element.weak] {
            self.whole.iter_mut().zip(part).for_each(|(total, entry)| *total += entry);
        }
        for (i, d) in turned {
            let pairs = (0..n).map(|k| (i * n + k, (i + 1) * n + k)).chain((0..n).map(|k| (k * n + i, k * n + i + 1)));
            for (a, b) in pairs {
                let (x, y) = (self.whole[a], self.whole[b]);
                (self.whole[a], self.whole[b]) = (d.x * x + d.y * y, d.x * y - d.y * x);
            }
        }
        self.total.pack(&self.whole, n);
        true
    }

    /// Appends the lower triangle of the condensed matrix, by ascending equations, to `packed`.
    pub fn condense(
        &mut self,
        element: &Element,
        layout: &Layout,
        packed: &mut Vec<f64>,
        kept: &mut Eliminations,
    ) -> Result<()> {
        let unknowns = &element.local.unknowns;
        let matrix = if self.gather(element, layout.constraints) { &self.total } else { &element.bulk };
        let free = unknowns.iter().zip(0..).filter(|(unknown, _)| !layout.fixed[unknown.id as usize]);
        self.order.clear();
        self.order.extend(free.map(|(unknown, i)| (layout.equations[unknown.id as usize].wrapping_add(1), i)));
        self.order.sort_unstable();
        let (m, interior) = (self.order.len(), self.order.partition_point(|entry| entry.0 == NONE.wrapping_add(1)));
        let id = |k: usize| unknowns[self.order[k].1 as usize].id;

        let gather = |j: usize, out: &mut [f64]| {
            let (dof, column) = (&layout.dofs[id(j) as usize], self.order[j].1 as usize);
            out.iter_mut()
                .zip(&self.order[j..])
                .for_each(|(entry, &(_, row))| *entry = matrix.at(row as usize, column));
            let shift = if dof.redundant { layout.shift } else { layout.general_shift };
            out[0] = out[0] * (1.0 + shift) + f64::from(dof.noise);
        };
        let start = packed.len();
        packed.reserve(column_start(m - interior, m - interior));
        if interior == 0 {
            packed.resize(start + column_start(m, m), 0.0);
            (0..m).for_each(|j| gather(j, &mut packed[start + column_start(m, j)..][..m - j]));
            return Ok(());
        }
        self.square.start(m);
        (0..m).for_each(|j| gather(j, self.square.column(j)));
        let not_definite = |k| Failure::Factor(pufem_solve::Error::NotDefinite { unknown: id(k) as usize });
        self.square.eliminate(interior).map_err(not_definite)?;
        kept.sizes.push([interior as u16, m as u16]);
        kept.ids.extend((0..m).map(id));
        kept.columns.reserve(column_start(m, interior));
        (0..interior).for_each(|j| kept.columns.extend_from_slice(self.square.column(j)));
        (interior..m).for_each(|j| packed.extend_from_slice(self.square.column(j)));
        Ok(())
    }
}

/// Where column `j` starts in a packed lower triangle of size `m`.
#[inline(always)]
fn column_start(m: usize, j: usize) -> usize {
    j * (2 * m + 1 - j) / 2
}

impl Eliminations {
    /// Gathers each subcell's entries of `vector`, lets `step` work on them with the factor, and puts them back.
    fn apply(&self, vector: &mut [f64], step: impl Fn(usize, &[f64], &mut [f64])) {
        let (mut ids, mut columns, mut local) = (&self.ids[..], &self.columns[..], Vec::new());
        for [interior, m] in self.sizes.iter().map(|sizes| sizes.map(usize::from)) {
            let (own_ids, factor);
            (own_ids, ids) = ids.split_at(m);
            (factor, columns) = columns.split_at(column_start(m, interior));
            local.clear();
            local.extend(own_ids.iter().map(|&id| vector[id as usize]));
            vectorized(
                #[inline(always)]
                || step(interior, factor, &mut local),
            );
            own_ids.iter().zip(&local).for_each(|(&id, value)| vector[id as usize] = *value);
        }
    }

    /// Forward substitution: moves the interior unknowns' loads onto the shared ones.
    pub fn forward(&self, vector: &mut [f64]) {
        self.apply(
            vector,
            #[inline(always)]
            |interior, factor, local| {
                for j in 0..interior {
                    let column = &factor[column_start(local.len(), j)..][..local.len() - j];
                    let value = local[j] / column[0];
                    local[j] = value;
                    local[j + 1..].iter_mut().zip(&column[1..]).for_each(|(entry, factor)| *entry -= value * factor);
                }
            },
        );
    }

    /// Back substitution: finds the interior unknowns from the shared ones.
    pub fn backward(&self, vector: &mut [f64]) {
        self.apply(
            vector,
            #[inline(always)]
            |interior, factor, local| {
                for j in (0..interior).rev() {
                    let column = &factor[column_start(local.len(), j)..][..local.len() - j];
                    local[j] = (local[j] - dot(&column[1..], &local[j + 1..])) / column[0];
                }
            },
        );
    }
}
