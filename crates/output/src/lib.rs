//! Internal to pufem: VTK, SVG, CSV and Matrix Market files.
//!
//! Every writer goes through `write_file`, so a failure never damages an existing file.

mod axis;
mod bands;
mod chart;
mod colours;
mod error;
mod field_plot;
mod file;
mod grid;
mod matrix_market;
mod name_plot;
mod report;
mod svg;
mod table;
mod text;
mod ticks;
mod vtk;

pub use axis::Scale;
pub use chart::{Chart, Series, SeriesStyle};
pub use error::Error;
pub use field_plot::{FieldPlot, Layer, LineStyle, Shading};
pub use file::check_writable;
pub use grid::{Field, Grid};
pub use matrix_market::write_matrix_market;
pub use name_plot::{NamePlot, NamedLines};
pub use report::Report;
pub use table::{Entry, Table};
pub use text::number;
pub use vtk::{check_vtk_name, write_series, write_vtk};

use file::write_file;
