//! Keyword lines. As in Abaqus, keywords and their parameters may be cut short while they stay unique.

use super::syntax::{fields, unquote};
use crate::error::{Error, Result, quote};

/// The keywords that are read, each with its parameters.
const READ: &[(&str, &[&str])] = &[
    ("node", &["input", "nset", "system"]),
    ("element", &["type", "elset", "input", "file", "offset", "solidelementnumbering"]),
    ("nset", &["nset", "elset", "generate", "instance", "internal", "unsorted", "input"]),
    ("elset", &["elset", "generate", "instance", "internal", "unsorted", "input"]),
    ("surface", &["name", "type", "combine", "crop", "internal", "property", "trim", "input"]),
    ("system", &[]),
    ("include", &["input", "password"]),
    ("part", &["name"]),
    ("instance", &["name", "part", "instance", "library"]),
    ("assembly", &["name"]),
    ("end", &[]),
    ("endpart", &[]),
    ("endinstance", &[]),
    ("endassembly", &[]),
];
/// Keywords that make nodes or elements from others.
pub const GENERATORS: &[&str] = &["ngen", "nfill", "ncopy", "nmap", "elgen", "elcopy"];
/// Keywords that join, move, add or remove parts of the mesh, and are passed over.
pub const CHANGES: &[&str] = &[
    "tie",
    "equation",
    "mpc",
    "coupling",
    "kinematiccoupling",
    "rigidbody",
    "embeddedelement",
    "contact",
    "contactpair",
    "modelchange",
    "imperfection",
    "import",
    "symmetricmodelgeneration",
    "adjust",
];

fn squeeze(word: &str) -> String {
    word.chars().filter(|c| !c.is_whitespace()).flat_map(char::to_lowercase).collect()
}

/// The choice that `word` is or begins, if there is one.
fn complete<'a>(word: &str, choices: impl Iterator<Item = &'a str>) -> Result<Option<&'a str>> {
    let fitting: Vec<&str> = choices.filter(|choice| !word.is_empty() && choice.starts_with(word)).collect();
    match fitting[..] {
        [exact, ..] if exact == word => Ok(Some(exact)),
        [first, second, ..] => {
            Err(Error::new(format!("{} could be {first} or {second}; write it in full", quote(word))))
        }
        _ => Ok(fitting.first().copied()),
    }
}

pub struct Keyword<'a> {
    /// In full and in lower case, without the star and spaces. Empty if it has no bearing on the mesh.
    pub name: &'static str,
    options: Vec<(&'static str, &'a str)>,
    /// The parameters that it should not have.
    pub unknown: Vec<&'a str>,
}

impl<'a> Keyword<'a> {
    pub fn parse(line: &'a str) -> Result<Self> {
        let mut fields = fields(line);
        let word = squeeze(fields.next().unwrap_or_default().trim_start_matches('*'));
        let known = READ.iter().map(|entry| entry.0).chain(GENERATORS.iter().chain(CHANGES).copied());
        let name = complete(&word, known)?.unwrap_or_default();
        let mut keyword = Self { name, options: Vec::new(), unknown: Vec::new() };
        let Some(&(_, parameters)) = READ.iter().find(|entry| entry.0 == name) else {
            // Passing over a misspelt keyword would lose its part of the mesh.
            let misspelt = READ
                .iter()
                .find(|entry| name.is_empty() && word.len() > 2 && strsim::osa_distance(&word, entry.0) == 1);
            let unknown = |meant| Error::new(format!("unknown keyword {}; did you mean *{meant}?", quote(&word)));
            return misspelt.map_or(Ok(keyword), |entry| Err(unknown(entry.0)));
        };
        for field in fields.filter(|field| !field.is_empty()) {
            let (option, value) = field.split_once('=').unwrap_or((field, ""));
            match complete(&squeeze(option), parameters.iter().copied())? {
                Some(option) => keyword.options.push((option, unquote(value))),
                None => keyword.unknown.push(option),
            }
        }
        Ok(keyword)
    }

    /// Whether `next` holds more options, after a keyword line that ends in a comma.
    pub fn continues(next: &str) -> bool {
        let is_flag = |field| ["generate", "internal", "unsorted"].contains(&squeeze(field).as_str());
        !next.trim_start().starts_with('*') && (next.contains('=') || fields(next).all(is_flag))
    }

    /// An option's value, which is empty for a flag.
    pub fn option(&self, name: &str) -> Option<&'a str> {
        self.options.iter().find(|(given, _)| *given == name).map(|&(_, value)| value)
    }

    pub fn required(&self, name: &str) -> Result<&'a str> {
        let value = self.option(name).filter(|value| !value.is_empty());
        value.ok_or_else(|| Error::new(format!("*{} lacks an option; add {name}=...", self.name)))
    }

    /// The meaning of an option's value, which may be cut short too. Without the option it is the first choice's.
    pub fn choice<T: Copy>(&self, name: &str, choices: &[(&str, T)]) -> Option<T> {
        let given = squeeze(self.option(name).unwrap_or_default());
        choices.iter().find(|choice| choice.0.starts_with(&given)).map(|choice| choice.1)
    }
}
