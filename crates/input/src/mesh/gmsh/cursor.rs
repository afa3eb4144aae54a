//! Reads the numbers of a Gmsh file, as text or in binary.

use crate::error::{Error, Result, quote};
use crate::text::{decode, line_at};
use std::str::FromStr;

#[derive(Clone, Copy)]
pub struct Binary {
    pub big_endian: bool,
    /// Whether counts have eight bytes, not four, and whether tags do.
    pub wide_counts: bool,
    pub wide_tags: bool,
}

pub struct Cursor<'a> {
    bytes: &'a [u8],
    at: usize,
    /// How numbers are stored at this point, if not as text.
    pub binary: Option<Binary>,
}

fn cut_short() -> Error {
    Error::new("the file ends too early: it is truncated; save or copy it again")
}

impl<'a> Cursor<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, at: 0, binary: None }
    }

    pub fn locate(&self, error: Error, section: &str, binary_file: bool) -> Error {
        if binary_file {
            return error.at_key(&format!("byte {} in {section}", self.at));
        }
        error.at_line(line_at(self.bytes, self.at.saturating_sub(1))).at_key(section)
    }

    fn take_while(&mut self, test: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = &self.bytes[self.at..];
        let length = rest.iter().position(|&byte| !test(byte)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    /// The rest of this line, trimmed; `None` at the end of the file.
    pub fn line(&mut self) -> Option<&'a [u8]> {
        (self.at < self.bytes.len()).then(|| {
            let line = self.take_while(|byte| byte != b'\n');
            self.at = self.bytes.len().min(self.at + 1);
            line.trim_ascii()
        })
    }

    pub fn word(&mut self) -> Result<&'a [u8]> {
        self.take_while(|byte| byte.is_ascii_whitespace());
        Some(self.take_while(|byte| !byte.is_ascii_whitespace())).filter(|word| !word.is_empty()).ok_or_else(cut_short)
    }

    /// Moves past the line that closes a section.
    pub fn skip_to(&mut self, closing: &[u8]) -> Result<()> {
        while !self.line().ok_or_else(cut_short)?.ends_with(closing) {}
        Ok(())
    }

    pub fn expect(&mut self, closing: &str) -> Result<()> {
        match self.word()? {
            word if word == closing.as_bytes() => Ok(()),
            _ if self.at == self.bytes.len() => Err(cut_short()),
            word => Err(Error::new(format!(
                "expected {closing}, not {}: the section holds more than its count says; export the mesh again",
                quote(&decode(word))
            ))),
        }
    }

    /// Checks that a record in text ends here, so that a missing or extra number is caught on its line.
    pub fn end_record(&mut self) -> Result<()> {
        if self.binary.is_some() || self.line().is_none_or(<[u8]>::is_empty) {
            return Ok(());
        }
        Err(Error::new("this line has too many numbers, or the one before too few; export the mesh again"))
    }

    /// A number that is text even in a binary file.
    pub fn text<T: FromStr>(&mut self, expected: &str) -> Result<T> {
        let word = self.word()?;
        str::from_utf8(word).ok().and_then(|word| word.parse().ok()).ok_or_else(|| {
            let cure = match word {
                [b'$', ..] => "the section holds less than its count says, so export the mesh again",
                _ if word.contains(&b',') => "a decimal comma is ambiguous, so write numbers like 1234.5",
                _ => "the file is damaged or truncated, so export the mesh again",
            };
            Error::new(format!("expected {expected}, not {}; {cure}", quote(&decode(word))))
        })
    }

    /// The next `N` bytes, least significant first.
    fn raw<const N: usize>(&mut self, binary: Binary) -> Result<[u8; N]> {
        let mut bytes = *self.bytes[self.at..].first_chunk::<N>().ok_or_else(cut_short)?;
        self.at += N;
        if binary.big_endian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    pub fn int(&mut self) -> Result<i32> {
        match self.binary {
            Some(binary) => self.raw(binary).map(i32::from_le_bytes),
            None => self.text("a whole number"),
        }
    }

    pub fn tag(&mut self) -> Result<u64> {
        self.unsigned(self.binary.is_some_and(|binary| binary.wide_tags))
    }

    fn unsigned(&mut self, wide: bool) -> Result<u64> {
        match self.binary {
            Some(binary) if wide => self.raw(binary).map(u64::from_le_bytes),
            Some(binary) => self.raw(binary).map(|bytes| u32::from_le_bytes(bytes).into()),
            None => self.text("a whole number"),
        }
    }

    pub fn float(&mut self) -> Result<f64> {
        match self.binary {
            Some(binary) => self.raw(binary).map(f64::from_le_bytes),
            None => self.text("a number"),
        }
    }

    pub fn skip_floats(&mut self, count: i32) -> Result<()> {
        (0..count).try_for_each(|_| self.float().map(drop))
    }

    /// A number of items to follow, each of which takes at least two bytes.
    pub fn count(&mut self) -> Result<usize> {
        let count = self.unsigned(self.binary.is_some_and(|binary| binary.wide_counts))?;
        let left = self.bytes.len() - self.at;
        if count > left as u64 / 2 {
            return Err(Error::new(format!(
                "a count of {count} is more than the remaining {left} bytes hold: the file is truncated or damaged; \
                 save or copy it again"
            )));
        }
        Ok(count as usize)
    }

    /// A count and that many whole numbers.
    pub fn ints(&mut self) -> Result<Vec<i32>> {
        (0..self.count()?).map(|_| self.int()).collect()
    }
}
