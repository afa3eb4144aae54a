//! The one loop over subcells. It runs in parallel and hands on its results in order, so sums have the same bits on any
//! number of threads.

use crate::condense::Condenser;
use crate::element::{Element, Integrator, Scratch};
use crate::loading::{ElementLoad, Loading, RigidBodyMoments};
use crate::residual::ElementResidual;
use crate::symmetric::Symmetric;
use nalgebra::Vector3;
use pufem_enrich::{Local, Space};
use pufem_error::{Cancellation, Error, Result};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// Elements are kept between passes while they have no more entries than this.
const KEPT_ENTRIES: usize = 200_000_000;
/// Beyond this many, those that tables give are made again: it is slower, but the others are slower by far.
const KEPT_PLAIN_ENTRIES: usize = 25_000_000;
/// Beyond the first of these many entries, they take at most one part in the second of the free memory.
const KEPT_ANYWAY: usize = 2_000_000;
const KEPT_SHARE: u64 = 5;
/// In a larger mesh than this none is kept, for the memory is better spent on the factor.
const KEPT_SUBCELLS: usize = 100_000;
/// Up to this size, tables give an element again as fast as memory would.
const CHEAP_SIZE: usize = 16;

/// Buffers for what is done with an element.
#[derive(Default)]
pub(crate) struct Tools {
    pub residual: ElementResidual,
    pub condenser: Condenser,
    load: ElementLoad,
}

thread_local!(static SCRATCH: std::cell::RefCell<(Scratch, Tools)> = Default::default());

/// All elements. Costly ones are kept, and the others are integrated again in each pass.
pub(crate) struct Elements<'a> {
    pub integrator: Integrator<'a>,
    cancellation: &'a Cancellation,
    kept: FxHashMap<usize, Element>,
}

/// The sum of the subcells' loads.
pub(crate) struct LoadSums {
    /// By unknown.
    pub forces: Vec<f64>,
    /// By unknown: its part, and its integrals with the rigid-body motions. Empty unless the body is free.
    pub moments: Vec<(usize, Vector3<f64>)>,
    /// By part.
    pub totals: Vec<RigidBodyMoments>,
}

/// What a run of subcells gives to [`LoadSums`], and the elements that it keeps.
#[derive(Default)]
struct LoadRun {
    kept: Vec<(usize, Element)>,
    forces: Vec<(u32, f64)>,
    moments: Vec<(u32, usize, Vector3<f64>)>,
    totals: Vec<(usize, RigidBodyMoments)>,
}

/// Runs of consecutive subcells, in batches. They depend on the number of subcells alone.
fn batches(subcells: usize) -> Vec<Vec<Range<usize>>> {
    let run = (subcells / 64).clamp(1, 256);
    let runs: Vec<_> = (0..subcells).step_by(run).map(|start| start..subcells.min(start + run)).collect();
    runs.chunks(128).map(<[_]>::to_vec).collect()
}

/// For each subcell, whether its element is worth keeping.
fn worth_keeping(integrator: &Integrator) -> Vec<bool> {
    let subcells = integrator.space.domain().subcell_count();
    if subcells > KEPT_SUBCELLS {
        return Vec::new();
    }
    let mut local = Local::default();
    let mut entries = 0;
    // A small solve does not ask the system, which would be a noticeable part of it.
    let room = std::cell::LazyCell::new(|| (pufem_solve::available_memory() / KEPT_SHARE / 8) as usize);
    let is_kept = |subcell: usize| {
        integrator.space.list(subcell, &mut local);
        let is_plain = integrator.is_plain(subcell, &local);
        let limit = if is_plain { KEPT_PLAIN_ENTRIES } else { KEPT_ENTRIES };
        let has_room = entries < limit && (entries < KEPT_ANYWAY || entries < *room);
        let is_kept = has_room && (!is_plain || local.unknowns.len() > CHEAP_SIZE);
        entries += if is_kept { Symmetric::start(local.unknowns.len()) } else { 0 };
        is_kept
    };
    (0..subcells).map(is_kept).collect()
}

impl<'a> Elements<'a> {
    /// The elements, and the loads of the integrator's own model. Those that are kept share their samples with it.
    pub fn new(integrator: Integrator<'a>, cancellation: &'a Cancellation, is_free: bool) -> Result<(Self, LoadSums)> {
        let keep = worth_keeping(&integrator);
        let mut elements = Self { integrator, cancellation, kept: FxHashMap::default() };
        let Integrator { model, boundary, .. } = &elements.integrator;
        let loading = Loading { case: model, boundary, is_free, wants_moments: is_free };
        let (sums, kept) = elements.integrate_loads(loading, &keep)?;
        elements.kept = kept;
        Ok((elements, sums))
    }

    pub fn space(&self) -> &'a Space {
        self.integrator.space
    }

    /// The loads of another case.
    pub fn loads(&self, loading: Loading) -> Result<LoadSums> {
        Ok(self.integrate_loads(loading, &[])?.0)
    }

    fn integrate_loads(&self, loading: Loading, keep: &[bool]) -> Result<(LoadSums, FxHashMap<usize, Element>)> {
        let (integrator, space) = (&self.integrator, self.space());
        let visit = |run: &mut LoadRun, scratch: &mut Scratch, Tools { load, .. }: &mut Tools, subcell: usize| {
            let is_kept = keep.get(subcell) == Some(&true);
            if !is_kept && !loading.acts_on(integrator, subcell) {
                return Ok(());
            }
            space.list(subcell, &mut scratch.element.local);
            loading.start(scratch.element.size(), load);
            let is_shared = is_kept
                && integrator.integrate(subcell, scratch, &mut |local, sampler, laws, weights| {
                    loading.add_batch(integrator, (local, sampler, laws, weights), load)
                })?;
            let Scratch { element: Element { local, .. }, sampler, .. } = scratch;
            if !is_shared {
                loading.add_area(integrator, subcell, local, sampler, load)?;
            }
            integrator.add_boundary_loads(loading, subcell, local, sampler, load)?;
            let ids = || local.unknowns.iter().map(|unknown| unknown.id);
            let part = space.domain().part(subcell);
            run.forces.extend(ids().zip(load.forces.iter().copied()).filter(|entry| entry.1 != 0.0));
            run.moments.extend(ids().zip(&load.moments).map(|(id, moment)| (id, part, *moment)));
            run.totals.extend(loading.is_free.then_some((part, load.totals)));
            run.kept.extend(is_kept.then(|| (subcell, std::mem::take(&mut scratch.element))));
            Result::Ok(())
        };
        let mut kept = FxHashMap::default();
        let mut sums = LoadSums {
            forces: vec![0.0; space.size()],
            moments: vec![Default::default(); if loading.wants_moments { space.size() } else { 0 }],
            totals: vec![RigidBodyMoments::default(); space.domain().part_count()],
        };
        self.each_subcell(visit, |runs| {
            for run in runs {
                run.forces.into_iter().for_each(|(id, force)| sums.forces[id as usize] += force);
                run.totals.into_iter().for_each(|(part, totals)| sums.totals[part] += totals);
                for (id, part, moment) in run.moments {
                    sums.moments[id as usize] = (part, sums.moments[id as usize].1 + moment);
                }
                kept.extend(run.kept);
            }
        })?;
        Ok((sums, kept))
    }

    /// Folds each run of subcells into a `T` by `visit`, and gives each batch of them to `gather`.
    fn each_subcell<T: Default + Send, E: From<Error> + Send>(
        &self,
        visit: impl Fn(&mut T, &mut Scratch, &mut Tools, usize) -> std::result::Result<(), E> + Sync,
        mut gather: impl FnMut(Vec<T>),
    ) -> std::result::Result<(), E> {
        let fold = |mut run: Range<usize>| {
            self.cancellation.check()?;
            let mut sum = T::default();
            SCRATCH.with_borrow_mut(|(scratch, tools)| run.try_for_each(|k| visit(&mut sum, scratch, tools, k)))?;
            Ok(sum)
        };
        for batch in batches(self.space().domain().subcell_count()) {
            let runs: Vec<std::result::Result<T, E>> = batch.into_par_iter().with_max_len(1).map(fold).collect();
            gather(runs.into_iter().collect::<std::result::Result<_, E>>()?);
        }
        Ok(())
    }

    /// The same, over the elements of the subcells that are `wanted`.
    pub fn each<T: Default + Send, E: From<Error> + Send>(
        &self,
        wanted: impl Fn(usize) -> bool + Sync,
        visit: impl Fn(&mut T, &mut Tools, usize, &Element) -> std::result::Result<(), E> + Sync,
        gather: impl FnMut(Vec<T>),
    ) -> std::result::Result<(), E> {
        let with_element = |sum: &mut T, scratch: &mut Scratch, tools: &mut Tools, subcell: usize| {
            if !wanted(subcell) {
                return Ok(());
            }
            if let Some(element) = self.kept.get(&subcell) {
                return visit(sum, tools, subcell, element);
            }
            self.integrator.integrate(subcell, scratch, &mut |_, _, _, _| Ok(()))?;
            visit(sum, tools, subcell, &scratch.element)
        };
        self.each_subcell(with_element, gather)
    }
}
