//! The one loop over pieces. It runs in parallel and hands on its results in order, so sums have the same bits on any
//! number of threads.

use crate::Result;
use crate::action::Action;
use crate::condense::Condenser;
use crate::element::{Element, Integrator, Scratch};
use pufem_enrich::{Local, Space};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// Elements are kept between passes while they have no more entries than this.
const KEPT_ENTRIES: usize = 50_000_000;
const KEPT_PIECES: usize = 100_000;
/// Up to this size, tables give an element again as fast as memory would.
const CHEAP_SIZE: usize = 16;

/// Buffers for what is done with an element.
#[derive(Default)]
pub(crate) struct Tools {
    pub action: Action,
    pub condenser: Condenser,
}

thread_local!(static SCRATCH: std::cell::RefCell<(Scratch, Tools)> = Default::default());

/// All elements. Costly ones are kept, and the others are integrated again in each pass.
pub(crate) struct Elements<'a> {
    pub integrator: Integrator<'a>,
    kept: FxHashMap<usize, Element>,
}

/// Runs of consecutive pieces, in batches. They depend on the number of pieces alone.
fn batches(pieces: usize) -> Vec<Vec<Range<usize>>> {
    let run = (pieces / 64).clamp(1, 256);
    let runs: Vec<_> = (0..pieces).step_by(run).map(|start| start..pieces.min(start + run)).collect();
    runs.chunks(128).map(<[_]>::to_vec).collect()
}

impl<'a> Elements<'a> {
    pub fn new(integrator: Integrator<'a>) -> Result<Self> {
        let (space, mut local) = (integrator.space, Local::default());
        let pieces = space.domain().piece_count();
        let mut entries = 0;
        let is_worth_keeping = |&piece: &usize| {
            space.list(piece, &mut local);
            let costly = local.unknowns.len() > CHEAP_SIZE || !integrator.is_plain(piece, &local);
            entries += if costly { local.unknowns.len().pow(2) } else { 0 };
            costly && entries <= KEPT_ENTRIES
        };
        let chosen: Vec<usize> = (0..if pieces <= KEPT_PIECES { pieces } else { 0 }).filter(is_worth_keeping).collect();
        let integrate = |&piece: &usize| {
            SCRATCH.with_borrow_mut(|(scratch, _)| {
                integrator.integrate(piece, scratch).map(|()| (piece, std::mem::take(&mut scratch.element)))
            })
        };
        let kept: Vec<Result<_>> = chosen.par_iter().with_max_len(1 + chosen.len() / 64).map(integrate).collect();
        Ok(Self { kept: kept.into_iter().collect::<Result<_>>()?, integrator })
    }

    pub fn space(&self) -> &'a Space {
        self.integrator.space
    }

    /// Folds each run's elements into a `T` by `visit`, and gives each batch of them to `gather`.
    pub fn each<T: Default + Send>(
        &self,
        visit: impl Fn(&mut T, &mut Tools, usize, &Element) -> Result<()> + Sync,
        mut gather: impl FnMut(Vec<T>),
    ) -> Result<()> {
        let fold = |run: Range<usize>| {
            SCRATCH.with_borrow_mut(|(scratch, tools)| {
                let mut sum = T::default();
                for piece in run {
                    let kept = self.kept.get(&piece);
                    if kept.is_none() {
                        self.integrator.integrate(piece, scratch)?;
                    }
                    visit(&mut sum, tools, piece, kept.unwrap_or(&scratch.element))?;
                }
                Ok(sum)
            })
        };
        for batch in batches(self.space().domain().piece_count()) {
            let runs: Vec<Result<T>> = batch.into_par_iter().with_max_len(1).map(fold).collect();
            gather(runs.into_iter().collect::<Result<_>>()?);
        }
        Ok(())
    }
}
