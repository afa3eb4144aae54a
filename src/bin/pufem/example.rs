//! `pufem example`.

use crate::print;
use pufem::{Error, Result};
use std::process::ExitCode;

macro_rules! embed {
    ($($name:literal,)*) => { &[$(($name, include_str!(concat!("../../../examples/", $name, ".json")))),*] };
}

/// The files of `examples/` that need no other file. Each starts with a one-line comment that says what it is.
#[rustfmt::skip]
const EXAMPLES: &[(&str, &str)] = embed![
    "heat",
    "wall",
    "cooled_plate",
    "motz",
    "hole",
    "pipe",
    "bracket",
    "cook",
    "lug",
    "vessel",
    "cooled_pipe",
    "composite_plate",
    "edge_crack",
    "slanted_crack",
    "fatigue",
    "flaw_at_hole",
    "scarf_joint",
    "manifold_slope",
];

#[derive(clap::Args)]
pub struct Arguments {
    /// The example to print; leave it out for a list
    name: Option<String>,
}

fn list() -> Result<()> {
    let summary = |text: &str| text.lines().next().unwrap_or_default().trim_start_matches(['/', ' ']).to_owned();
    print::pairs(&EXAMPLES.iter().map(|&(name, text)| (name, summary(text))).collect::<Vec<_>>())?;
    print::note("\nTo run one:  pufem example NAME > part.json && pufem solve part.json");
    Ok(())
}

fn text_of(name: &str) -> Result<&'static str> {
    let names = || EXAMPLES.iter().map(|example| example.0);
    let found = EXAMPLES.iter().find(|example| example.0 == name.trim_end_matches(".json"));
    found.map(|example| example.1).ok_or_else(|| {
        let guess =
            pufem_input::nearest(name, names()).map(|near| format!("did you mean {near}? ")).unwrap_or_default();
        Error::Input(format!(
            "no example is named {name:?}; {guess}(there are {})",
            names().collect::<Vec<_>>().join(", ")
        ))
    })
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    match &arguments.name {
        Some(name) => print::out(text_of(name)?)?,
        None => list()?,
    }
    Ok(ExitCode::SUCCESS)
}
