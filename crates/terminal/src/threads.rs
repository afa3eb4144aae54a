//! The pool of threads.

use crate::flags::whole;
use crate::heap;
use pufem_error::{Error, Result};

/// A short solve cannot use more threads than this, and a long one does not notice how its heaps start.
const PREPARED: usize = 8;

/// The `--threads` flag.
#[derive(clap::Args, Default)]
pub struct Threads {
    /// Number of threads [default: all cores]
    #[arg(long, global = true, value_name = "N", display_order = 900)]
    #[arg(allow_hyphen_values = true, value_parser = whole(1..=1024))]
    threads: Option<usize>,
}

impl Threads {
    /// Starts the threads. The calling one is among them, which saves a hand-over at every parallel step.
    pub fn start(&self) -> Result<()> {
        heap::keep_freed_blocks();
        heap::prepare();
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0)).use_current_thread();
        let pool = pool
            .start_handler(|thread| {
                if thread < PREPARED {
                    heap::prepare()
                }
            })
            .build_global();
        pool.map_err(|error| Error::Failed(format!("cannot start the threads: {error}; lower --threads")))
    }
}
