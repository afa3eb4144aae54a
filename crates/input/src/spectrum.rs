//! Spectrum files: numbers between white space, commas or semicolons, with `#` comments.
//!
//! A comma may also be a decimal sign or group the thousands, and a column may hold times. Either would be read as
//! other loads without a fault, so the reader looks for both and refuses them.

use crate::error::{Error, Result, quote};
use crate::limits::{SPECTRUM_BYTES, SPECTRUM_FACTORS};
use crate::text;
use std::path::Path;

/// A first column that rises over this many lines is no load.
const RISING_LINES: usize = 5;
const COMMA_CURE: &str = "write numbers like 1234.5, and put a space after a comma that separates two of them";

/// Reads the factors of a spectrum file.
pub fn read_spectrum(path: &Path) -> Result<Vec<f64>> {
    let bytes = text::read_file(path, SPECTRUM_BYTES)?;
    parse_spectrum(&text::decode(&bytes)).map_err(|error| error.in_file(path.display()))
}

/// Reads the text of a spectrum file.
pub fn parse_spectrum(text: &str) -> Result<Vec<f64>> {
    let text = text::tidy(text);
    let lines = || (1..).zip(text.lines().map(without_comment));
    let commas_separate = lines().flat_map(|(_, line)| words(line)).any(shows_separator);
    let mut factors = Vec::new();
    let mut first_column = FirstColumn::default();
    for (number, line) in lines() {
        let before = factors.len();
        for word in words(line) {
            for entry in word.split(',').filter(|entry| !entry.is_empty()) {
                factors.push(factor(entry).map_err(|error| error.at_line(number))?);
            }
            check_commas(word, commas_separate).map_err(|error| error.at_line(number))?;
            if factors.len() > SPECTRUM_FACTORS {
                return Err(Error::new(format!("the spectrum has over {SPECTRUM_FACTORS} factors; shorten it")));
            }
        }
        first_column.see(&factors[before..]);
    }
    if first_column.is_time() {
        return Err(Error::new(
            "the first column rises from line to line, like a time or a count, but every number would be taken for a \
             load; remove that column, or write one factor on each line",
        ));
    }
    check(&factors).map(|()| factors)
}

/// Refuses factors that hold no cycle.
pub(crate) fn check(factors: &[f64]) -> Result<()> {
    if factors.iter().all(|&factor| factor == factors[0]) {
        return Err(Error::new("the spectrum has no cycle; give at least two different factors, such as 0 and 1"));
    }
    Ok(())
}

/// A spreadsheet's mark for a failed formula is no comment: it stays, and is refused.
fn without_comment(line: &str) -> &str {
    let Some((data, comment)) = line.split_once('#') else { return line };
    let mark = comment.split([' ', '\t', ',', ';', '"']).next().unwrap_or_default();
    let is_error = mark == "N/A" || (mark.ends_with(['!', '?']) && !mark.contains(char::is_lowercase));
    if is_error { line } else { data }
}

/// What stands between the separators that are never part of a number.
fn words(line: &str) -> impl Iterator<Item = &str> {
    // A space that does not break groups the thousands, so it stays in its word and is refused there.
    let separates = |c: char| (c.is_whitespace() && !['\u{a0}', '\u{202f}'].contains(&c)) || c == ';' || c == '"';
    line.split(separates)
        .map(|word| word.trim_matches(|c: char| c == ',' || c.is_whitespace()))
        .filter(|w| !w.is_empty())
}

/// Whether a word can only be several numbers.
fn shows_separator(word: &str) -> bool {
    word.split_once(',').is_some_and(|(_, rest)| rest.contains(',') || word.contains('.') || rest.starts_with('-'))
}

fn check_commas(word: &str, commas_separate: bool) -> Result<()> {
    let Some((before, after)) = word.split_once(',') else { return Ok(()) };
    let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
    let whole = before.trim_start_matches(['-', '+', '−']);
    let leads_a_group = (1..=3).contains(&digits(whole)) && !whole.starts_with('0');
    let is_single = !after.contains(',');
    // 1,234.5 and 1.234,5
    let is_grouped = is_single
        && leads_a_group
        && match whole.split_once('.') {
            None => digits(after) == 3 && after[3..].starts_with('.'),
            Some((_, group)) => group.len() == 3 && digits(after) == after.len(),
        };
    // No list has the 05 of 1,05,2,5.
    let has_leading_zero = after.split(',').any(|entry| entry.starts_with('0') && digits(entry) > 1);
    if is_grouped {
        Err(Error::new(format!("{} may be one number with its thousands grouped; {COMMA_CURE}", quote(word))))
    } else if has_leading_zero || !commas_separate {
        Err(Error::new(format!("{} may be one number with a decimal comma; {COMMA_CURE}", quote(word))))
    } else {
        Ok(())
    }
}

fn factor(entry: &str) -> Result<f64> {
    let parsed = entry.parse::<f64>().or_else(|_| entry.replace('−', "-").replace(['D', 'd'], "e").parse());
    parsed.ok().filter(|factor| factor.is_finite()).ok_or_else(|| {
        let cure = "write numbers like -1234.5, and start a heading or a comment with #";
        Error::new(format!("{} is no finite number; {cure}", quote(entry)))
    })
}

/// The first numbers of the lines.
#[derive(Default)]
struct FirstColumn {
    last: Option<f64>,
    lines: usize,
    /// A line had one number only, or its first did not rise.
    is_load: bool,
}

impl FirstColumn {
    fn see(&mut self, line: &[f64]) {
        let Some(&first) = line.first() else { return };
        self.is_load |= line.len() == 1 || self.last.is_some_and(|last| first <= last);
        self.last = Some(first);
        self.lines += 1;
    }

    fn is_time(&self) -> bool {
        !self.is_load && self.lines >= RISING_LINES
    }
}
