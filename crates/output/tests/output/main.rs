//! The writers, through their public interface.

mod data;
mod files;
mod pictures;

use pufem_output::{Error, Grid};
use std::path::Path;

/// The text that `write` puts in a new file.
fn written(write: impl FnOnce(&Path) -> Result<(), Error>) -> Result<String, Error> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("file");
    write(&path).map(|()| std::fs::read_to_string(&path).unwrap())
}

/// The unit square as `n` by `n` quadrilaterals, mapped by `place`.
fn square(n: u32, place: impl Fn([f64; 2]) -> [f64; 2]) -> Grid {
    let points = (0..(n + 1).pow(2)).map(|i| place([i % (n + 1), i / (n + 1)].map(|k| f64::from(k) / f64::from(n))));
    let cells = (0..n * n).map(|i| i + i / n).map(|i| [i, i + 1, i + n + 2, i + n + 1]);
    Grid { points: points.collect(), cells: cells.collect(), ..Grid::default() }
}
