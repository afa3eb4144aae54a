//! The pieces of a stack of cells, which are all split at the same fractions.

use super::Layout;
use std::collections::BTreeSet;

pub struct Families {
    /// For each piece, its family, and whether it runs against that family's direction.
    members: Vec<Option<(usize, bool)>>,
    /// For each family, the bits of the fractions at which it is split.
    fractions: Vec<BTreeSet<u64>>,
}

impl Families {
    pub fn new(layout: &Layout) -> Self {
        let mut across = vec![Vec::new(); if layout.cells.is_empty() { 0 } else { layout.pieces.len() }];
        for [(a, side), (b, other_side)] in layout.cells.iter().map(|cell| cell.sides) {
            across[a].push((b, side == other_side));
            across[b].push((a, side == other_side));
        }
        let mut families = Self { members: vec![None; layout.pieces.len()], fractions: Vec::new() };
        for first in layout.cells.iter().map(|cell| cell.sides[0].0) {
            if families.members[first].is_none() {
                let mut pending = vec![(first, false)];
                while let Some((piece, is_reversed)) = pending.pop() {
                    if families.members[piece].is_none() {
                        families.members[piece] = Some((families.fractions.len(), is_reversed));
                        pending.extend(across[piece].iter().map(|&(next, turns)| (next, is_reversed != turns)));
                    }
                }
                families.fractions.push(BTreeSet::new());
            }
        }
        families
    }

    /// The family of a piece; none for a number that is no piece's.
    pub fn of(&self, piece: u32) -> Option<usize> {
        self.members.get(piece as usize)?.map(|member| member.0)
    }

    /// Turns a piece's parameter into its family's fraction, or back.
    fn oriented(&self, piece: u32, t: f64) -> f64 {
        if self.members[piece as usize].is_some_and(|member| member.1) { 1.0 - t } else { t }
    }

    /// Records that a piece is split.
    pub fn split(&mut self, piece: u32, t: f64) {
        if let Some(family) = self.of(piece) {
            let fraction = self.oriented(piece, t);
            self.fractions[family].insert(fraction.to_bits());
        }
    }

    /// The parameter nearest the middle of a stretch of a piece at which its family is split already.
    pub fn within(&self, piece: u32, range: [f64; 2]) -> Option<f64> {
        let fractions = &self.fractions[self.of(piece)?];
        let [a, b] = range.map(|t| self.oriented(piece, t));
        let middle = (0.5 * (a + b)).max(0.0);
        let around = [fractions.range(..middle.to_bits()).next_back(), fractions.range(middle.to_bits()..).next()];
        let offsets = around.into_iter().flatten().map(|&bits| f64::from_bits(bits)).map(|t| (t, (t - middle).abs()));
        let (nearest, offset) = offsets.min_by(|a, b| a.1.total_cmp(&b.1))?;
        (offset < 0.499 * (a - b).abs()).then(|| self.oriented(piece, nearest))
    }

    /// The parameters at which a piece is to be split, ascending.
    pub fn parameters(&self, piece: u32) -> Vec<f64> {
        let fractions = self.of(piece).into_iter().flat_map(|family| &self.fractions[family]);
        let mut parameters: Vec<f64> = fractions.map(|&bits| self.oriented(piece, f64::from_bits(bits))).collect();
        parameters.sort_by(f64::total_cmp);
        parameters
    }
}
