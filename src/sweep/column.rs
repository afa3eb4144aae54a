//! A formula of the parameters and the results.

use crate::{Error, Result};
use pufem_error::refuse;
use pufem_input::Formula;
use serde_json::Value;

/// Names for the first tip's results.
pub(super) const OF_FIRST_TIP: [&str; 4] = ["k1", "k2", "t_stress", "g"];
/// The numbers at the top of a result.
const OF_RESULT: [&str; 4] = ["energy", "dofs", "order", "error_estimate"];
/// What a formula otherwise knows of a position.
const OF_POSITION: [&str; 5] = ["x", "y", "z", "r", "theta"];

/// A stretch of a formula.
enum Part {
    Text(String),
    Parameter(String),
    /// As it is written, and as a JSON pointer.
    Result(String, String),
}

pub(super) struct Column {
    pub name: String,
    parts: Vec<Part>,
}

/// The length of the number, or the name with its `.key`s and `[index]`es, that a text starts with; or else of its
/// first character.
fn token_length(text: &str) -> usize {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let first = text.chars().next().unwrap_or_default();
    if !is_word(first) {
        return first.len_utf8();
    }
    text.find(|c: char| !is_word(c) && !['.', '[', ']'].contains(&c)).unwrap_or(text.len())
}

impl Column {
    /// Refuses a formula that no result could give a value.
    pub fn new(name: &str, formula: &str, parameters: &[(String, f64)]) -> Result<Self> {
        let mut parts = Vec::new();
        let mut rest = formula;
        while !rest.is_empty() {
            let token;
            (token, rest) = rest.split_at(token_length(rest));
            let is_name = token.starts_with(|c: char| c.is_alphabetic() || c == '_');
            parts.push(match token {
                _ if !is_name || rest.trim_start().starts_with('(') => Part::Text(token.into()),
                _ if parameters.iter().any(|own| own.0 == token) => Part::Parameter(token.into()),
                _ if OF_FIRST_TIP.contains(&token) => Part::Result(token.into(), format!("/tips/0/{token}")),
                _ if OF_RESULT.contains(&token) || token.contains(['.', '[']) => {
                    Part::Result(token.into(), format!("/{}", token.replace(']', "").replace(['.', '['], "/")))
                }
                _ if OF_POSITION.contains(&token) => {
                    refuse!(
                        "the column {name:?} has no position, so no {token}; take one from the result: tips[0].at[0]"
                    )
                }
                _ => Part::Text(token.into()),
            });
        }
        let column = Self { name: name.into(), parts };
        // With the position in place of each value, only a fault of the formula itself shows.
        let known = parameters.iter().map(|own| own.0.as_str()).chain(OF_FIRST_TIP).chain(OF_RESULT);
        let known: Vec<(String, f64)> = known.map(|name| (name.into(), 1.0)).collect();
        let stand_in = column.text(|_| Ok("x".into())).unwrap_or_default();
        match Formula::parse(&stand_in, &known) {
            Ok(_) => Ok(column),
            Err(error) => Err(Error::Input(format!("the column {name:?}, read as {stand_in:?}: {error}"))),
        }
    }

    /// The formula with something else in place of each parameter and result.
    fn text(&self, of: impl Fn(&Part) -> std::result::Result<String, String>) -> std::result::Result<String, String> {
        self.parts.iter().map(|part| if let Part::Text(text) = part { Ok(text.clone()) } else { of(part) }).collect()
    }

    /// Its value for a run, or why it has none.
    pub fn value(&self, parameters: &[(String, f64)], results: &Value) -> std::result::Result<f64, String> {
        let text = self.text(|part| match part {
            Part::Result(written, pointer) => match results.pointer(pointer).and_then(Value::as_f64) {
                Some(value) => Ok(format!("({value:?})")),
                None => Err(format!("the result has no number {written}; `pufem solve --json` shows what it has")),
            },
            Part::Parameter(name) | Part::Text(name) => Ok(name.clone()),
        })?;
        let formula = Formula::parse(&text, parameters).map_err(|error| error.to_string())?;
        formula.constant().ok_or_else(|| "it depends on the position".into())
    }
}
