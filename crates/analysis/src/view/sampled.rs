//! The field at the points of all tiles.
//!
//! Pieces share their points, and average their gradients there, except across a crack or between materials.

use super::tiles::{Spot, Tiles, Tiling};
use crate::{Result, Solution};
use pufem_assembly::{Field, Law, Sampler};
use pufem_enrich::State;
use pufem_mesh::{Matrix, Mesh, NONE, Point, Side};
use pufem_output::Grid;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// Pieces are sampled this many at a time, which bounds the memory.
const BATCH: usize = 8192;

/// The field at one point.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    /// In the mesh's coordinates.
    pub at: Point,
    /// A piece that holds the point.
    pub piece: u32,
    /// The step to that piece's middle.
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
    /// The piece of each cell.
    pub pieces: Vec<u32>,
    /// The samples along each side of the boundary, in order, and along the inner edges if they were asked for.
    pub lines: Vec<(Side, Vec<u32>)>,
}

/// The same edge seen from the neighbour, if the field is smooth enough across it to share points.
fn joined(mesh: &Mesh, side: Side) -> Option<Side> {
    mesh.across(side).filter(|_| !mesh.is_interface(side))
}

/// A name for a spot on a piece's border, the same from every piece that shares it.
fn shared_name(mesh: &Mesh, tiling: &Tiling, piece: usize, spot: Spot) -> Option<(Side, u32)> {
    let shape = mesh.cells()[piece].shape();
    let on = |side: Side| Some((side, tiling.along(shape, side.index(), spot).filter(|&t| t < tiling.steps())?));
    let (side, steps) = mesh.sides_of(piece).find_map(on)?;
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

impl Solution {
    fn sample_piece(
        &self,
        tiling: &Tiling,
        enriched: &Field,
        sampler: &mut Sampler,
        piece: usize,
    ) -> (Tiles, Vec<Sample>) {
        let (model, space, field) = (&self.body.model, &self.stage.space, &self.solved.field);
        let geometry = space.domain().pieces().geometry(piece);
        let tiles = tiling.tiles(geometry, &space.demands(piece).bands);
        let reference: Vec<Point> = tiles.spots.iter().map(|&spot| tiling.reference(spot)).collect();
        let (center, middle) = (geometry.shape.center(), geometry.map(&[geometry.shape.center()])[0].0);
        sampler.at(space, piece, &reference);
        let parts = (space.base_size() < space.size()).then(|| enriched.states(model, space, sampler));
        let sample = |(i, state): (usize, State)| {
            let (at, enriched) = (sampler.points.position(i), parts.as_ref().map_or(Point::zeros(), |p| p[i].value));
            let inward = if middle == at { geometry.corners()[0] - at } else { middle - at };
            Sample { at, piece: piece as u32, inward, state, enriched }
        };
        let mut samples: Vec<Sample> =
            field.states(model, space, sampler).into_iter().enumerate().map(sample).collect();
        // Where the gradient is infinite, it is read a fraction of a tile away.
        for (sample, reference) in samples.iter_mut().zip(reference) {
            let is_lost = !sample.state.gradient.sum().is_finite();
            let step = tiling.finest_at(sample.at).map(|finest| (0.3 * finest / sample.inward.norm()).min(0.5));
            if let Some(step) = step.or(is_lost.then_some(1e-3)) {
                sampler.at(space, piece, &[reference.lerp(&center, step)]);
                sample.state.gradient = field.states(model, space, sampler)[0].gradient;
            }
        }
        (tiles, samples)
    }

    /// Samples the field at about `budget` points or fewer, but at every vertex.
    pub(super) fn sample(&self, budget: usize, inner_lines: bool) -> Sampled {
        let (space, mesh) = (&self.stage.space, self.stage.space.domain().pieces());
        let tiling = Tiling::new(space, self.stage.order, self.body.model.size, budget);
        let enriched = self.solved.field.enriched_part(space);
        let (mut all, mut sharers, mut known) = (Sampled::default(), Vec::<f64>::new(), FxHashMap::default());
        for first in (0..mesh.cells().len()).step_by(BATCH) {
            let batch = first..mesh.cells().len().min(first + BATCH);
            let work = |sampler: &mut Sampler, piece: usize| {
                let (tiles, samples) = self.sample_piece(&tiling, &enriched, sampler, piece);
                let names: Vec<_> = tiles.spots.iter().map(|&spot| shared_name(mesh, &tiling, piece, spot)).collect();
                (piece, tiles, samples, names)
            };
            for (piece, tiles, samples, names) in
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
                all.pieces.resize(all.cells.len(), piece as u32);
                for side in mesh.sides_of(piece).filter(|&s| mesh.across(s).is_none_or(|twin| inner_lines && s < twin))
                {
                    let along = |spot: Spot| tiling.along(mesh.cells()[piece].shape(), side.index(), spot);
                    let mut line: Vec<_> =
                        tiles.spots.iter().zip(&numbers).filter_map(|(&s, &n)| Some((along(s)?, n))).collect();
                    line.sort_unstable();
                    all.lines.push((side, line.into_iter().map(|(_, number)| number).collect()));
                }
            }
        }
        all
    }

    /// The law at a sample, read just inside its piece, and the flux (in row 0) or stress there.
    pub(super) fn flux(&self, sample: &Sample) -> Result<(Law, Matrix)> {
        let region = self.stage.space.domain().pieces().region(sample.piece as usize);
        let law = self.body.model.law(region, sample.at + sample.inward * 1e-6)?;
        Ok((law, law.flux(&sample.state.gradient)))
    }
}

impl Sampled {
    /// The cells, with their points where `place` puts them, and no fields.
    pub fn grid(&self, place: impl Fn(&Sample) -> Point) -> Grid {
        let points = self.samples.iter().map(|sample| place(sample).into()).collect();
        Grid { points, cells: self.cells.clone(), ..Grid::default() }
    }
}
