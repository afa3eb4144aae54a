//! A folder of tables and charts.

use crate::{Chart, Error, Table, check_writable};
use std::path::PathBuf;

/// The output folder of a study.
#[derive(Debug)]
pub struct Report {
    folder: PathBuf,
}

impl Report {
    /// Creates the folder if need be, and checks that files can be written in it.
    pub fn new(folder: impl Into<PathBuf>) -> Result<Self, Error> {
        let folder = folder.into();
        if folder.exists() && !folder.is_dir() {
            return Err(Error::new(&folder, "it is a file; give a folder"));
        }
        std::fs::create_dir_all(&folder).map_err(|reason| Error::new(&folder, reason))?;
        check_writable(folder.join(".report")).map_err(|error| Error::new(&folder, error.reason))?;
        Ok(Self { folder })
    }

    /// Writes `NAME.csv` and returns the table as text to print.
    pub fn table(&self, name: &str, table: &Table) -> Result<String, Error> {
        table.write_csv(self.folder.join(format!("{name}.csv")))?;
        Ok(table.to_string())
    }

    /// Writes `NAME.svg`.
    pub fn chart(&self, name: &str, chart: &Chart) -> Result<(), Error> {
        chart.write_svg(self.folder.join(format!("{name}.svg")))
    }
}
