//! How much better the fine solve is than the coarse one.
//!
//! The difference of the two solves is the coarse one's error. Where the energy of the highest two degrees is a small
//! share of that of the two before them, the next two will be smaller again by about that share.

use super::ORDER_GAP;
use crate::Solves;
use pufem_assembly::Field;
use pufem_error::Result;

/// The decay slows as the degree rises, so the next ratio is taken to be this many times the last.
const SLOWING: f64 = 8.0;
/// No subcell is trusted to gain more than this.
const FASTEST: f64 = 0.03;

/// For each subcell, the energy of the difference of the two solves. Then for each, the fine solve's error in the
/// energy over that; it errs on the high side.
pub(super) fn differences_and_ratios(solves: Solves, coarse: &Field) -> Result<[Vec<f64>; 2]> {
    let (space, order) = (&*solves.discretization.space, solves.discretization.order);
    let (mesh, fine) = (space.domain().subcells(), &solves.fine.field.coefficients);
    let difference: Vec<f64> = fine.iter().zip(&coarse.coefficients).map(|(fine, coarse)| fine - coarse).collect();
    if order <= 2 * ORDER_GAP {
        return Ok([solves.operator.energies([&difference])?.into_flattened(), vec![1.0; mesh.cells().len()]]);
    }
    let band = |highest: usize| -> Vec<f64> {
        let is_in = |degree: u8| (highest + 1 - ORDER_GAP..=highest).contains(&degree.into());
        space.dofs().iter().zip(fine).map(|(dof, &value)| if is_in(dof.degree) { value } else { 0.0 }).collect()
    };
    let energies = solves.operator.energies([&difference, &band(order), &band(order - ORDER_GAP)])?;
    let [differences, last, before] = [0, 1, 2].map(|k| energies.iter().map(|own| own[k]).collect::<Vec<f64>>());
    let ratio = |subcell: usize| {
        // One subcell's share may be small by chance, so it is taken with its neighbours too.
        let neighbours = || mesh.sides_of(subcell).filter_map(|side| mesh.across(side)).map(|side| side.cell());
        let around = |energies: &[f64]| energies[subcell] + neighbours().map(|other| energies[other]).sum::<f64>();
        let measured = (last[subcell] / before[subcell]).max(around(&last) / around(&before));
        if measured.is_nan() { 1.0 } else { (SLOWING * measured).clamp(FASTEST, 1.0) }
    };
    Ok([differences, (0..last.len()).map(ratio).collect()])
}
