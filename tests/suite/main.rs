//! The programs, run as a user runs them.

mod grids;
mod meshes;
mod quadrature;
mod refusals;
mod solve;
mod support;
