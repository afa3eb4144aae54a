//! Internal to pufem: the adaptive controller. Its items may change in any release.
//!
//! The [`Controller`] repeats solve, estimate, mark and refine until every [`Target`] is met or out of reach. It knows
//! no physics and no quantity: a solve hands it [`Goal`]s, each of which says how wrong it is and where that comes
//! from.

mod controller;
mod foresight;
mod goal;
mod marking;
mod refine;
#[cfg(test)]
mod tests;

pub use controller::{Controller, Outcome, Solver, Stop, Trial};
pub use goal::{Estimate, Goal, Target};
pub use marking::Marking;
pub use refine::Step;
