//! Internal to pufem: the problem as the numerics see it. Its items may change in any release.
//!
//! A [`Model`] is a [`Form`] with its materials, its source and its conditions, all given as [`Coefficient`]s. Nothing
//! here reads a file. Each item carries the key that it came from, and [`wording`] turns what the numerics find into
//! messages that name it.

mod body;
mod coefficient;
mod condition;
mod form;
mod law;
mod model;
mod piecewise;
mod prestress;
mod results;
mod settings;
pub mod wording;

pub use body::{Body, Case, MeshSource};
pub use coefficient::{Coefficient, Frame, SolvedField};
pub use condition::{Condition, Direction, Dirichlet, Natural, Robin, Role};
pub use form::{Axisymmetric, Conduction, Elasticity, Form, Impossible, Moduli, Plane, Strain, Stress};
pub use law::Law;
pub use model::{Course, Crack, Joint, Line, Material, Model, PointCondition, RigidMotions};
pub use piecewise::Piecewise;
pub use prestress::{Heating, Prestress};
pub use results::{Derived, PeakKind, Picture, Quantity, Response, Results, Words};
pub use settings::{Enrichment, Method, Settings};
