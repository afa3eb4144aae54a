//! Tables, as aligned text and as CSV.

use crate::text::printable;
use crate::{Error, number, write_file};
use std::path::Path;
use std::{fmt, io};

/// Rows of text and numbers. `Display` gives aligned text that ends in a newline.
#[derive(Clone, Debug)]
pub struct Table {
    title: String,
    columns: Vec<String>,
    rows: Vec<Vec<Entry>>,
}

/// One value in a table. Text, `usize`, `f64` (shown to six digits) and options of them convert with `into`.
#[derive(Clone, Debug)]
pub enum Entry {
    /// Words.
    Text(String),
    /// A count, shown in full.
    Count(usize),
    /// A value and the significant digits to show; CSV gets them all.
    Number(f64, usize),
    /// No value: a dash on screen, nothing in CSV.
    Missing,
}

impl From<&str> for Entry {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Entry {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<usize> for Entry {
    fn from(count: usize) -> Self {
        Self::Count(count)
    }
}

impl From<f64> for Entry {
    fn from(value: f64) -> Self {
        Self::Number(value, 6)
    }
}

impl<T: Into<Entry>> From<Option<T>> for Entry {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Missing, Into::into)
    }
}

impl Entry {
    fn shown(&self) -> String {
        match self {
            Self::Text(text) => printable(text),
            Self::Count(count) => count.to_string(),
            Self::Number(value, digits) => number(*value, *digits),
            Self::Missing => "-".into(),
        }
    }

    fn csv(&self) -> String {
        match self {
            Self::Text(text) => csv_text(text),
            Self::Count(count) => count.to_string(),
            Self::Number(value, _) if value.is_finite() => format!("{value:?}"),
            Self::Number(..) | Self::Missing => String::new(),
        }
    }
}

/// Quotes as RFC 4180 asks. An apostrophe in front keeps a spreadsheet from running the text as a formula.
fn csv_text(text: &str) -> String {
    let is_formula = text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    let text = if is_formula { format!("'{text}") } else { text.to_owned() };
    if text.contains([',', ';', '"', '\t', '\n', '\r']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

impl Table {
    /// A table with no rows yet. An empty title is not shown.
    pub fn new(title: impl Into<String>, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { title: title.into(), columns: columns.into_iter().map(Into::into).collect(), rows: Vec::new() }
    }

    /// Adds a row, with one entry for each column.
    pub fn push(&mut self, row: impl IntoIterator<Item = Entry>) {
        self.rows.push(row.into_iter().collect());
    }

    /// Writes the column names and the rows with full digits. A number that is not finite is left empty.
    pub fn write_csv(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        write_file(path, |writer| {
            writeln!(writer, "{}", self.columns.iter().map(|name| csv_text(name)).collect::<Vec<_>>().join(","))?;
            for row in &self.rows {
                if row.len() != self.columns.len() {
                    let reason = format!("a row has {} entries for {} columns", row.len(), self.columns.len());
                    return Err(io::Error::other(reason));
                }
                writeln!(writer, "{}", row.iter().map(Entry::csv).collect::<Vec<_>>().join(","))?;
            }
            Ok(())
        })
    }

    /// The heading, rule and entries of a column, all of one width. Numbers line up on their decimal points.
    fn column_lines(&self, column: usize) -> Vec<String> {
        let entries = self.rows.iter().map(|row| row.get(column).unwrap_or(&Entry::Missing));
        let is_text = entries.clone().any(|entry| matches!(entry, Entry::Text(_)));
        let mut lines: Vec<String> = entries.map(Entry::shown).collect();
        if !is_text {
            let tail = |line: &String| line.find(['.', 'e']).map_or(0, |point| line.len() - point);
            let longest = lines.iter().map(tail).max().unwrap_or(0);
            lines.iter_mut().for_each(|line| line.push_str(&" ".repeat(longest - tail(line))));
        }
        lines.insert(0, printable(&self.columns[column]));
        let width = lines.iter().map(|line| line.chars().count()).max().unwrap_or(0);
        lines.insert(1, "-".repeat(width));
        let pad = |line: String| {
            let padding = " ".repeat(width - line.chars().count());
            if is_text { line + &padding } else { padding + &line }
        };
        lines.into_iter().map(pad).collect()
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.title.is_empty() {
            writeln!(f, "{}", printable(&self.title))?;
        }
        let columns: Vec<_> = (0..self.columns.len()).map(|column| self.column_lines(column)).collect();
        for line in 0..self.rows.len() + 2 {
            let parts: Vec<&str> = columns.iter().map(|column| column[line].as_str()).collect();
            writeln!(f, "{}", parts.join("  ").trim_end())?;
        }
        Ok(())
    }
}
