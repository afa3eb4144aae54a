//! The pool of threads.

use crate::flags::whole;
use pufem_analysis::{Error, Result};

/// The `--threads` flag.
#[derive(clap::Args, Default)]
pub struct Threads {
    /// Number of threads [default: all cores]
    #[arg(long, global = true, value_name = "N", display_order = 900)]
    #[arg(allow_hyphen_values = true, value_parser = whole(1..=1024))]
    threads: Option<usize>,
}

fn touch_heap(bytes: usize) {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(bytes)));
}

impl Threads {
    /// Starts the threads. The calling one is among them, which saves a hand-over at every parallel step.
    pub fn start(&self) -> Result<()> {
        // Once glibc has freed a block this large it reuses smaller ones, and spares a short solve their page faults.
        touch_heap(16 << 20);
        // Each thread's heap then grows in one step, and not by a call to the system for every few pages.
        let pool = rayon::ThreadPoolBuilder::new().start_handler(|_| touch_heap(4 << 20));
        touch_heap(4 << 20);
        let pool = pool.num_threads(self.threads.unwrap_or(0)).use_current_thread().build_global();
        pool.map_err(|error| Error::Failed(format!("cannot start the threads: {error}; lower --threads")))
    }
}
