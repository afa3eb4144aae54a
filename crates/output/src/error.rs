//! The crate's one error.

use std::path::{Path, PathBuf};

/// A file could not be written. The message names the file and the reason.
#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {reason}", path.display())]
pub struct Error {
    path: PathBuf,
    pub(crate) reason: String,
}

impl Error {
    pub(crate) fn new(path: &Path, reason: impl ToString) -> Self {
        Self { path: path.to_owned(), reason: reason.to_string() }
    }
}

impl From<Error> for pufem_error::Error {
    fn from(error: Error) -> Self {
        Self::Failed(error.to_string())
    }
}
