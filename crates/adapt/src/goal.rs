//! What the controller knows of a quantity.

use crate::{Marking, Step};
use pufem_mesh::Focus;

/// An accuracy that some goals are to reach.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    /// The relative error wanted.
    pub tolerance: f64,
    /// The user asked for it. Where two results compete, the required targets decide first.
    pub is_required: bool,
}

/// How wrong a goal's value is.
#[derive(Clone, Copy, Debug, Default)]
pub struct Estimate {
    /// The index of its [`Target`].
    pub target: usize,
    /// The relative error.
    pub error: f64,
    /// The least that round-off allows.
    pub floor: f64,
    /// The error falls by fits and starts while the cells close in on a feature, so slow progress is no stall.
    pub is_searching: bool,
}

/// A quantity that the user wants, as one solve gives it.
///
/// Both ways to ask for refinement get the tolerance to aim at, which is infinite once the target has been given up.
pub trait Goal {
    /// Its error.
    fn estimate(&self) -> Estimate;

    /// Marks the subcells that hold an error which is spread over many of them. The marks decide the next order.
    fn mark(&self, _tolerance: f64, _marking: &mut Marking) {}

    /// Where cells must shrink around single points, given what the next order will gain.
    fn focus(&self, _tolerance: f64, _step: &Step) -> Vec<Focus> {
        Vec::new()
    }
}
