//! The crate's tests, against closed forms and independent references.

mod adaptive;
mod line;
mod shapes;
mod simplex;
mod singular;
