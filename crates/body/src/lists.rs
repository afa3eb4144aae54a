//! The lists of conditions that share one mesh: the problem's own, each case's, and each heat problem's.
//!
//! Their entries are gathered into one list, so that the mesh follows all their places. Within a list the later entry
//! holds, and a side's label stands for the entry of each list that holds there.

use crate::{axis, doubts};
use pufem_input::{Boundary, Heat, Problem, Temperature};
use pufem_mesh::{Mesh, NONE, Side};
use pufem_model::Model;
use rustc_hash::FxHashMap;
use std::borrow::Cow;
use std::ops::Range;

/// The heat problems: that of the top level, and then those of the cases.
pub(crate) fn heats(problem: &Problem) -> impl Iterator<Item = &Heat> {
    let temperatures = [&problem.temperature].into_iter().chain(problem.cases.iter().map(|case| &case.temperature));
    temperatures.flatten().filter_map(|given| if let Temperature::Solved(heat) = given { Some(heat) } else { None })
}

/// The problem's own list, then the cases', and then the heat problems'.
fn each(problem: &Problem) -> impl Iterator<Item = &Vec<Boundary>> {
    let of_cases = problem.cases.iter().map(|case| &case.boundary);
    [&problem.boundary].into_iter().chain(of_cases).chain(heats(problem).map(|heat| &heat.boundary))
}

/// The problem with the entries of all lists in its own.
pub(crate) fn gathered(problem: &Problem) -> Cow<'_, Problem> {
    match each(problem).count() {
        1 => Cow::Borrowed(problem),
        _ => Cow::Owned(Problem { boundary: each(problem).flatten().cloned().collect(), ..problem.clone() }),
    }
}

/// What a label stands for.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Label {
    /// The axis of a body of revolution, where no entry holds.
    Axis,
    /// The gathered entries that hold, ascending: at most one of each list.
    Entries(Vec<usize>),
}

pub(crate) struct Lists {
    /// Each list's part of the gathered entries.
    pub ranges: Vec<Range<usize>>,
    /// By label. None where there is one list and no axis, so that a label is the index of an entry.
    pub meanings: Option<Vec<Label>>,
    /// One of them is a heat problem's.
    pub has_heat: bool,
}

impl Lists {
    pub fn of(problem: &Problem) -> Self {
        let mut ranges: Vec<Range<usize>> = Vec::new();
        for list in each(problem) {
            let start = ranges.last().map_or(0, |before| before.end);
            ranges.push(start..start + list.len());
        }
        Self { ranges, meanings: None, has_heat: heats(problem).next().is_some() }
    }

    /// The gathered entries that hold on the sides with a label, ascending.
    pub fn entries(&self, label: u32) -> Vec<usize> {
        match self.meanings.as_ref().map(|meanings| meanings.get(label as usize)) {
            None if label != NONE => vec![label as usize],
            Some(Some(Label::Entries(entries))) => entries.clone(),
            _ => Vec::new(),
        }
    }

    /// The labels of the sides; of two for one side, the later holds. `named` has each side with [`NONE`], and then with
    /// each entry that names it, in the order of the entries.
    pub fn labels(
        &mut self,
        model: &Model,
        mesh: &Mesh,
        mut named: Vec<(Side, u32)>,
        warnings: &mut Vec<String>,
    ) -> Vec<(Side, u32)> {
        let sides: Vec<Side> = named.iter().take_while(|own| own.1 == NONE).map(|own| own.0).collect();
        let has_axis = sides.iter().any(|&side| axis::holds(model, mesh, side));
        if has_axis {
            warnings.extend(axis::idle_entries(model, mesh, &named));
            named.retain(|own| !axis::holds(model, mesh, own.0));
        }
        let of_list = |range: &Range<usize>| -> Vec<(Side, u32)> {
            named.iter().copied().filter(|own| range.contains(&(own.1 as usize))).collect()
        };
        let by_list: Vec<Vec<(Side, u32)>> = self.ranges.iter().map(of_list).collect();
        warnings.extend(by_list.iter().flat_map(|named| doubts::overlaps(model, named, &model.points)));
        if by_list.len() == 1 && !has_axis {
            return named;
        }
        let holders: Vec<FxHashMap<Side, u32>> = by_list.into_iter().map(FxHashMap::from_iter).collect();
        let meanings = self.meanings.insert(Vec::new());
        let mut known = FxHashMap::default();
        let label = |side: Side| {
            let entries: Vec<usize> = holders.iter().filter_map(|list| Some(*list.get(&side)? as usize)).collect();
            let meaning = match axis::holds(model, mesh, side) {
                true => Label::Axis,
                false if entries.is_empty() => return (side, NONE),
                false => Label::Entries(entries),
            };
            let add = |meaning: &Label| {
                meanings.push(meaning.clone());
                meanings.len() as u32 - 1
            };
            (side, *known.entry(meaning).or_insert_with_key(add))
        };
        sides.into_iter().map(label).collect()
    }
}
