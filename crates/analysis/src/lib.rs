//! Internal to pufem: from a problem to its results. Its items may change in any release.
//!
//! Data flows once through: `body` meshes the problem, `stage` finds the `corners` and builds the space, the assembly
//! crate solves, and `results` reads the answers off. With a tolerance, `adapt` repeats that on what `estimate` marks.

mod adapt;
mod body;
mod corners;
mod error;
mod estimate;
mod growth;
mod joints;
pub mod lshape;
mod norms;
mod piecewise;
mod plan;
mod probes;
mod report;
mod results;
mod run;
mod stage;
mod stopwatch;
mod unbounded;
mod view;

pub use body::{GroupSummary, MeshSummary, Meshed};
pub use error::{Error, Result};
pub use growth::{Grower, History, Step, Stop};
pub use pufem_enrich::Kernel;
pub use report::{Corner, Joint, Norms, Probe, Reaction, Report, Seconds, Station, Tip, Value};
pub use run::{Progress, Solution, solve};
