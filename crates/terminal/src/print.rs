//! Standard output and standard error, without the panic of `println!` on a closed pipe.

use pufem_error::{Error, Result};
pub use pufem_view::timings;
use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

/// Writes to standard output, adding no newline. A reader that has gone, as `head` does, is no fault.
pub fn out(text: impl Display) -> Result<()> {
    let mut stdout = io::BufWriter::new(io::stdout().lock());
    match write!(stdout, "{text}").and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::Failed(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error. If that fails there is nowhere left to say so.
pub fn note(text: impl Display) {
    let _ = writeln!(io::stderr(), "{text}");
}

/// Says why the tolerance was not reached, and gives the exit status for that.
pub fn tolerance_missed(reason: impl Display) -> ExitCode {
    note(format_args!("warning: the tolerance was not reached: {reason}"));
    ExitCode::from(3)
}

/// Writes one JSON object on one line.
pub fn json(value: &impl serde::Serialize) -> Result<()> {
    out(serde_json::to_string(value).map_err(|error| Error::Failed(error.to_string()))? + "\n")
}

/// Writes names and their values as two columns.
pub fn pairs(pairs: &[(&str, String)]) -> Result<()> {
    out(pufem_view::pairs(pairs))
}
