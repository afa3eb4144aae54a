//! The programs, run as a user runs them.

mod api;
mod commands;
mod cracks;
mod examples;
mod grids;
mod growth;
mod lshape;
mod meshes;
mod joints;
mod quadrature;
mod refusals;
mod solve;
mod support;
