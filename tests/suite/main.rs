//! The programs, run as a user runs them.

mod analysts;
mod api;
mod campaign;
mod commands;
mod corners;
mod cracks;
mod examples;
mod forms;
mod geometry;
mod grids;
mod growth;
mod halves;
mod inner;
mod joints;
mod lshape;
mod manifold;
mod meshes;
mod piecewise;
mod quadrature;
mod refusals;
mod release;
mod results;
mod slips;
mod solve;
mod support;
