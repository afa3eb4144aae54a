//! JSON with comments, as nodes that know their line and key.

use crate::Physics;
use crate::error::{Error, Result, quote};
use crate::formula::Scope;
use crate::text::line_at;
use jsonc_parser::ast::Value;
use jsonc_parser::common::Ranged;
use jsonc_parser::errors::{ParseError, ParseErrorKind};
use jsonc_parser::{CollectOptions, ParseOptions, parse_to_ast};
use std::collections::HashMap;

pub fn parse(text: &str) -> Result<Value<'_>> {
    // Most of these would turn a slip, such as the space in `[1 000]`, into other data.
    let options = ParseOptions {
        allow_loose_object_property_names: false,
        allow_missing_commas: false,
        allow_hexadecimal_numbers: false,
        allow_non_finite_numbers: false,
        allow_extended_string_escapes: false,
        ..ParseOptions::default()
    };
    let parsed = parse_to_ast(text, &CollectOptions::default(), &options).map_err(|error| explain(text, &error))?;
    parsed.value.ok_or_else(|| Error::new("the file is empty; start from one that `pufem example` prints"))
}

const CURLY_QUOTES: [char; 5] = ['“', '”', '„', '‘', '’'];

/// The offset of the first text in quotes that starts before `end`, and has a curly quote where it should have ended.
///
/// The parser reads on to the next straight quote, and so meets the fault only later.
fn curly_closed(text: &str, end: usize) -> Option<usize> {
    let mut at = 0;
    while let Some(found) = text[at..].find(['"', '/']).map(|found| at + found).filter(|&found| found <= end) {
        let rest = &text[found + 1..];
        let length = if text[found..].starts_with('"') {
            let mut escaped = false;
            let closes = |c: char| {
                let is_plain = !escaped;
                escaped = is_plain && c == '\\';
                is_plain && c == '"'
            };
            let length = rest.find(closes).unwrap_or(rest.len());
            let ends_value = |after: &str| after.trim_start().starts_with([',', ':', ']', '}']);
            let is_closed = rest.get(length + 1..).is_some_and(ends_value) && !rest[..length].contains('\n');
            if !is_closed && rest[..length].split(CURLY_QUOTES).skip(1).any(ends_value) {
                return Some(found);
            }
            length + 1
        } else {
            rest.find(if rest.starts_with('*') { "*/" } else { "\n" })? + 2 * usize::from(rest.starts_with('*'))
        };
        at = (found + 1 + length).min(text.len());
    }
    None
}

/// A syntax error, with the likeliest cure.
fn explain(text: &str, error: &ParseError) -> Error {
    use ParseErrorKind::*;
    if let Some(start) = curly_closed(text, error.range().start) {
        let near = quote(text[start + 1..].lines().next().unwrap_or_default());
        let message =
            format!("a curly quote does not close the text {near}; replace the curly quotes by straight ones");
        return Error::new(message).at_line(line_at(text.as_bytes(), start));
    }
    let (before, after) = text.split_at(text.floor_char_boundary(error.range().start));
    let is_digit = |c: char| c.is_ascii_digit();
    let after_decimal_comma =
        before.trim_end_matches(is_digit).strip_suffix(',').is_some_and(|s| s.ends_with(is_digit));
    let cure = match (error.kind(), after.chars().next()) {
        (NestingDepthExceeded, _) => "lists and objects may nest 512 deep",
        (UnterminatedArray | UnterminatedObject | UnterminatedCommentBlock, _) | (_, None) => {
            "the file is cut short, or a closing bracket is missing"
        }
        (String(_), _) => "close the quotes, and write paths with \"/\"",
        (_, Some('0'..='9')) if after_decimal_comma => "a decimal comma is ambiguous; write numbers like 1234.5",
        (_, Some('0'..='9')) if before.ends_with('0') => "write numbers without leading zeros",
        (_, Some('−' | '–')) => "replace the dash by a plain \"-\"",
        (_, Some(first)) if CURLY_QUOTES.contains(&first) => "replace the curly quotes by straight ones",
        (_, Some('`')) => "remove the Markdown fence around the text",
        _ if ["NaN", "Inf", "-Inf"].iter().any(|word| after.starts_with(word)) => "give a finite number",
        (_, Some('#')) => "start comments with //",
        (_, Some('$' | '*')) if before.trim().is_empty() => {
            "name a mesh in a problem file, as \"geometry\": {\"mesh\": ...}"
        }
        (ExpectedComma, _) => "separate entries by commas, and put formulas in quotes",
        (MultipleRootJsonValues, _) => "look for a \"}\" too many before this",
        _ => "check the brackets and commas, and put keys, names and formulas in quotes",
    };
    let near = quote(after.lines().next().unwrap_or_default());
    let cause = error.kind().to_string().to_lowercase();
    Error::new(format!("{cause} at {near}; {cure}")).at_line(line_at(text.as_bytes(), before.len()))
}

/// What the meaning of a value depends on.
pub struct Context<'a> {
    pub text: &'a str,
    pub scope: Scope,
    pub physics: Physics,
}

#[derive(Clone)]
pub struct Node<'a> {
    pub value: &'a Value<'a>,
    /// Such as `boundary[1].value`.
    pub key: String,
    pub context: &'a Context<'a>,
    /// It belongs to the heat problem of a solid.
    pub is_heat: bool,
}

impl<'a> Node<'a> {
    pub fn locate(&self, error: Error) -> Error {
        error.at_line(line_at(self.context.text.as_bytes(), self.value.start())).at_key(&self.key)
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        self.locate(Error::new(message))
    }

    /// The value as it is written in the file.
    pub fn source(&self) -> &'a str {
        &self.context.text[self.value.start()..self.value.end()]
    }

    /// The content of a string, or else the source.
    pub fn text(&self) -> &'a str {
        if let Value::StringLit(string) = self.value { &string.value } else { self.source() }
    }

    pub fn is_null(&self) -> bool {
        matches!(self.value, Value::NullKeyword(_))
    }

    pub fn is_elastic(&self) -> bool {
        self.context.physics.is_elastic() && !self.is_heat
    }

    /// The entries of a list; none for another value.
    pub fn items(&self) -> impl Iterator<Item = Node<'a>> {
        let values = self.value.as_array().map_or(&[][..], |array| &array.elements);
        values.iter().enumerate().map(|(index, value)| self.child(value, format!("{}[{index}]", self.key)))
    }

    /// The entries of an object; none for another value.
    pub fn entries(&self) -> Result<Vec<(&'a str, Node<'a>)>> {
        let mut seen = HashMap::new();
        let properties = self.value.as_object().map_or(&[][..], |object| &object.properties);
        let entries = properties.iter().map(|property| {
            let name = property.name.as_str();
            let node = self.member(name, &property.value);
            if let Some(first) = seen.insert(name, property.start()) {
                let line = line_at(self.context.text.as_bytes(), first);
                return Err(node.error(format!("duplicate key {}, first given on line {line}; keep one", quote(name))));
            }
            Ok((name, node))
        });
        entries.collect()
    }

    pub fn get(&self, name: &str) -> Option<Node<'a>> {
        Some(self.member(name, &self.value.as_object()?.get(name)?.value))
    }

    /// The value under `name`, or this one if there is none: the closest place for an error.
    pub fn near(&self, name: &str) -> Node<'a> {
        self.get(name).unwrap_or_else(|| self.clone())
    }

    fn member(&self, name: &str, value: &'a Value<'a>) -> Node<'a> {
        let name: String = name.chars().take(60).filter(|c| !c.is_control()).collect();
        self.child(value, if self.key.is_empty() { name } else { format!("{}.{name}", self.key) })
    }

    fn child(&self, value: &'a Value<'a>, key: String) -> Node<'a> {
        Node { value, key, ..*self }
    }
}
