//! Heat conduction, elasticity and fracture in two dimensions, with the singularities built in.
//!
//! Make a [`Problem`] from a problem file, from JSON text or with a [`Builder`]. Then [`solve`] it, and read the
//! [`Solution`]. The work runs on rayon's current thread pool, and gives the same bits on any number of threads.
//! [`solve_with`] reports its progress and can be cancelled, and [`grow`] grows cracks. The two programs use nothing
//! else; `default-features = false` leaves them and their dependencies out.
//!
//! A Poisson problem on an L, whose re-entrant corner is found and enriched unasked:
//!
//! ```
//! use pufem::{Place, Problem};
//!
//! let problem = Problem::diffusion(1.0)
//!     .outline(&[[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [0.0, -1.0]])
//!     .source(1.0)
//!     .value(Place::all(), 0.0)
//!     .tolerance(1e-9)
//!     .build()?;
//! let solution = pufem::solve(&problem)?;
//!
//! let report = solution.report();
//! assert!(report.converged);
//! assert!((report.energy - 0.107_037_901_343).abs() < 1e-10);
//! assert!((report.corners[0].exponents[0] - 2.0 / 3.0).abs() < 1e-12);
//! println!("u = {:?}", solution.at([-0.5, 0.5])?.value);
//! # Ok::<(), pufem::Error>(())
//! ```
//!
//! A plate in tension with an edge crack. Its loads balance, so it needs no support:
//!
//! ```
//! use pufem::{Place, Problem};
//!
//! let problem = Problem::plane_strain(210e3, 0.3)
//!     .outline(&[[0.0, 0.0], [1.0, 0.0], [1.0, 2.0], [0.0, 2.0]])
//!     .traction(Place::segment([0.0, 2.0], [1.0, 2.0]), 0.0, 1.0)
//!     .traction(Place::segment([0.0, 0.0], [1.0, 0.0]), 0.0, -1.0)
//!     .crack(&[[0.0, 1.0], [0.5, 1.0]])
//!     .build()?;
//! let solution = pufem::solve(&problem)?;
//! assert!((solution.report().tips[0].k1 - 3.541_196).abs() < 1e-5);
//! # let folder = tempfile::tempdir().unwrap();
//! # let folder = folder.path();
//! solution.write_vtk(folder.join("plate.vtu"))?;
//! # Ok::<(), pufem::Error>(())
//! ```

mod builder;
mod growth;
mod mesh;
mod problem;
mod solution;
mod sweep;

pub use builder::{Builder, Formula, Place};
pub use growth::{Growth, grow};
pub use mesh::Mesh;
pub use problem::Problem;
pub use pufem_body::{DrawingSummary, GroupSummary, LayerSummary, MeshSummary};
pub use pufem_enrich::Kernel;
pub use pufem_error::{Cancellation, Error, Result};
pub use pufem_goals::{
    Corner, Extreme, InterfaceTip, Joint, Line, LinePoint, Norms, Peak, Probe, Reaction, Report, Resultant, Seconds,
    Station, Tip, UnboundedStress, Value,
};
pub use pufem_growth::{History, Step, Stop, TipGrowth};
pub use pufem_lshape::{LShape, LShapeSolution};
pub use pufem_run::{Monitor, Progress};
pub use solution::{Solution, solve, solve_with};
pub use sweep::{Sweep, SweepRun, SweepTable};
