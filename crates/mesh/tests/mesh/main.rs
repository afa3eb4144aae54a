//! Shape functions and mesh operations, against their defining properties.

mod bases;
mod splits;
