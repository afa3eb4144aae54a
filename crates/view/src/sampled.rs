//! The field at the points of all tiles.
//!
//! Subcells share their points, and average their gradients there, except across a crack or between materials.

use super::tiles::{Spot, Tiles, Tiling};
use crate::View;
use pufem_assembly::{Field, Sampler};
use pufem_enrich::State;
use pufem_error::Result;
use pufem_mesh::{Mesh, NONE, Point, Side};
use pufem_model::Response;
use pufem_output::Grid;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// Subcells are sampled this many at a time, which bounds the memory.
const BATCH: usize = 8192;

/// The field at one point.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    /// In the mesh's coordinates.
    pub at: Point,
    /// A subcell that holds the point.
    pub subcell: u32,
    /// The step to that subcell's middle.
    pub inward: Point,
    pub state: State,
    /// The share of the value that enriched functions carry.
    pub enriched: Point,
}

/// A solution on linear cells.
#[derive(Default)]
pub(super) struct Sampled {
    pub samples: Vec<Sample>,
    pub cells: Vec<[u32; 4]>,
    /// The subcell of each cell.
    pub subcells: Vec<u32>,
    /// The samples along each side of the boundary, in order, and along the inner edges if they were asked for.
    pub lines: Vec<(Side, Vec<u32>)>,
}

/// The same edge seen from the neighbour, if the field is smooth enough across it to share points.
fn joined(mesh: &Mesh, side: Side) -> Option<Side> {
    mesh.across(side).filter(|_| !mesh.is_interface(side))
}

/// A name for a spot on a subcell's border, the same from every subcell that shares it.
fn shared_name(mesh: &Mesh, tiling: &Tiling, subcell: usize, spot: Spot) -> Option<(Side, u32)> {
    let shape = mesh.cells()[subcell].shape();
    let on = |side: Side| Some((side, tiling.along(shape, side.index(), spot).filter(|&t| t < tiling.steps())?));
    let (side, steps) = mesh.sides_of(subcell).find_map(on)?;
    if steps > 0 {
        return Some((side, steps).min((joined(mesh, side)?, tiling.steps() - steps)));
    }
    let around = |turn: fn(&Mesh, Side) -> Option<Side>| {
        std::iter::successors(Some(side), move |&last| turn(mesh, last).filter(|&next| next != side))
    };
    let anticlockwise = around(|mesh, side| joined(mesh, mesh.previous(side)));
    let clockwise = around(|mesh, side| Some(mesh.next(joined(mesh, side)?)));
    Some((anticlockwise.chain(clockwise).min()?, 0))
}

impl View<'_> {
    fn sample_subcell(
        &self,
        tiling: &Tiling,
        enriched: &Field,
        sampler: &mut Sampler,
        subcell: usize,
    ) -> (Tiles, Vec<Sample>) {
        let (space, field) = (&self.discretization.space, self.field);
        let geometry = space.domain().subcells().geometry(subcell);
        let tiles = tiling.tiles(geometry, &space.requirements(subcell).bands);
        let reference: Vec<Point> = tiles.spots.iter().map(|&spot| tiling.reference(spot)).collect();
        let (center, middle) = (geometry.shape.center(), geometry.map(&[geometry.shape.center()])[0].0);
        sampler.at(space, subcell, &reference);
        let parts = (space.base_size() < space.size()).then(|| enriched.states(space, sampler));
        let sample = |(i, state): (usize, State)| {
            let (at, enriched) = (sampler.points.position(i), parts.as_ref().map_or(Point::zeros(), |p| p[i].value));
            let inward = if middle == at { geometry.corners()[0] - at } else { middle - at };
            Sample { at, subcell: subcell as u32, inward, state, enriched }
        };
        let mut samples: Vec<Sample> = field.states(space, sampler).into_iter().enumerate().map(sample).collect();
        // Where the gradient is infinite, it is read a fraction of a tile away.
        for (sample, reference) in samples.iter_mut().zip(reference) {
            let is_lost = !sample.state.gradient.sum().is_finite();
            let step = tiling.finest_at(sample.at).map(|finest| (0.3 * finest / sample.inward.norm()).min(0.5));
            if let Some(step) = step.or(is_lost.then_some(1e-3)) {
                sampler.at(space, subcell, &[reference.lerp(&center, step)]);
                sample.state.gradient = field.states(space, sampler)[0].gradient;
            }
        }
        (tiles, samples)
    }

    /// Samples the field at about `budget` points or fewer, but at every vertex.
    pub(super) fn sample(&self, budget: usize, inner_lines: bool) -> Sampled {
        let (space, mesh) = (&self.discretization.space, self.discretization.space.domain().subcells());
        let tiling = Tiling::new(space, self.discretization.order, self.model.frame.size, budget);
        let enriched = self.field.enriched_part(space);
        let (mut all, mut sharers, mut known) = (Sampled::default(), Vec::<f64>::new(), FxHashMap::default());
        for first in (0..mesh.cells().len()).step_by(BATCH) {
            let batch = first..mesh.cells().len().min(first + BATCH);
            let work = |sampler: &mut Sampler, subcell: usize| {
                let (tiles, samples) = self.sample_subcell(&tiling, &enriched, sampler, subcell);
                let names: Vec<_> = tiles.spots.iter().map(|&spot| shared_name(mesh, &tiling, subcell, spot)).collect();
                (subcell, tiles, samples, names)
            };
            for (subcell, tiles, samples, names) in
                batch.into_par_iter().map_init(Sampler::default, work).collect::<Vec<_>>()
            {
                let number = |(sample, name): (Sample, Option<(Side, u32)>)| {
                    let fresh = all.samples.len() as u32;
                    let number = name.map_or(fresh, |name| *known.entry(name).or_insert(fresh));
                    if number == fresh {
                        all.samples.push(sample);
                        sharers.push(0.0);
                    }
                    let (mean, count) =
                        (&mut all.samples[number as usize].state.gradient, &mut sharers[number as usize]);
                    *count += 1.0;
                    *mean += (sample.state.gradient - *mean) / *count;
                    number
                };
                let numbers: Vec<u32> = samples.into_iter().zip(names).map(number).collect();
                let renumber = |local: u32| if local == NONE { NONE } else { numbers[local as usize] };
                all.cells.extend(tiles.cells.iter().map(|cell| cell.map(renumber)));
                all.subcells.resize(all.cells.len(), subcell as u32);
                for side in
                    mesh.sides_of(subcell).filter(|&s| mesh.across(s).is_none_or(|twin| inner_lines && s < twin))
                {
                    let along = |spot: Spot| tiling.along(mesh.cells()[subcell].shape(), side.index(), spot);
                    let mut line: Vec<_> =
                        tiles.spots.iter().zip(&numbers).filter_map(|(&s, &n)| Some((along(s)?, n))).collect();
                    line.sort_unstable();
                    all.lines.push((side, line.into_iter().map(|(_, number)| number).collect()));
                }
            }
        }
        all
    }

    /// The strain and the stress at a sample, by the law just inside its subcell.
    pub(super) fn response(&self, sample: &Sample) -> Result<Response> {
        let region = self.discretization.space.domain().subcells().region(sample.subcell as usize);
        let law = self.model.stressed_law(region, sample.at, sample.inward * 1e-6)?;
        Ok(law.response(&sample.state))
    }
}

impl Sampled {
    /// The cells, with their points where `place` puts them, and no fields.
    pub fn grid(&self, place: impl Fn(&Sample) -> Point) -> Grid {
        let points = self.samples.iter().map(|sample| place(sample).into()).collect();
        Grid { points, cells: self.cells.clone(), ..Grid::default() }
    }
}
