//! The crate's tests, against closed forms and independent references.

mod line;
mod simplex;
