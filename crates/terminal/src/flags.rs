//! Parsers of flag values. Give their flags `allow_hyphen_values`, so that a negative number gets these messages.

use pufem_analysis::{Error, Result};
use std::ops::RangeInclusive;

/// A flag's value, or what it should have been.
pub type Parsed<T> = std::result::Result<T, String>;

/// A whole number in a range.
pub fn whole(range: RangeInclusive<usize>) -> impl Fn(&str) -> Parsed<usize> + Clone {
    move |text| {
        let number = text.trim().parse().ok().filter(|number| range.contains(number));
        number.ok_or_else(|| format!("give a whole number from {} to {}", range.start(), range.end()))
    }
}

/// A finite number that passes a test. `wanted` describes it, as in "a positive number".
pub fn real(wanted: &'static str, test: fn(f64) -> bool) -> impl Fn(&str) -> Parsed<f64> + Clone {
    move |text| {
        let number = text.trim().parse().ok().filter(|&number: &f64| number.is_finite() && test(number));
        number.ok_or_else(|| format!("give {wanted}{}", if text.contains(',') { ", with a decimal point" } else { "" }))
    }
}

/// The `--threads` flag.
#[derive(clap::Args)]
pub struct Threads {
    /// Number of threads [default: all cores]
    #[arg(long, global = true, value_name = "N", display_order = 900)]
    #[arg(allow_hyphen_values = true, value_parser = whole(1..=1024))]
    threads: Option<usize>,
}

impl Threads {
    /// Starts the threads. The calling one is among them, which saves a hand-over at every parallel step.
    pub fn start(&self) -> Result<()> {
        // Once glibc has freed a block this large it reuses smaller ones, and spares a short solve their page faults.
        drop(std::hint::black_box(Vec::<u8>::with_capacity(16 << 20)));
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0)).use_current_thread().build_global();
        pool.map_err(|error| Error::Failed(format!("cannot start the threads: {error}; lower --threads")))
    }
}
