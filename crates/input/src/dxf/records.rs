//! A DXF file is a list of values, each after its group code. A record runs from one code 0 to the next.

use crate::error::{Error, Result, quote};
use crate::text::decode;
use std::borrow::Cow;

const BINARY: &[u8] = b"AutoCAD Binary DXF\r\n\x1a\0";
const COMMENT: i32 = 999;

/// The file in a form that can be split byte by byte. Text is not yet decoded, for its header names its code page.
pub fn as_bytes(bytes: &[u8]) -> Result<Cow<'_, [u8]>> {
    if bytes.starts_with(b"AC10") {
        return Err(Error::new("this is a DWG file; save the drawing as DXF"));
    }
    // UTF-16 and UTF-32 have a zero byte beside the first digit or space.
    let is_wide = !bytes.starts_with(BINARY) && bytes.iter().take(8).any(|&byte| byte == 0);
    let bytes: Cow<[u8]> = if is_wide { decode(bytes).into_owned().into_bytes().into() } else { bytes.into() };
    if bytes.trim_ascii().is_empty() {
        return Err(Error::new("the file is empty; save the drawing again"));
    }
    Ok(bytes)
}

#[derive(Clone, Copy)]
enum Content<'a> {
    Text(&'a [u8]),
    Number(f64),
}

/// A value, with the line that it is on, or its offset in a binary file.
#[derive(Clone, Copy)]
pub struct Value<'a> {
    content: Content<'a>,
    place: Place,
}

#[derive(Clone, Copy)]
pub enum Place {
    Line(usize),
    Byte(usize),
}

impl Place {
    pub fn error(self, message: impl Into<String>) -> Error {
        match self {
            Self::Line(line) => Error::new(message).at_line(line),
            Self::Byte(offset) => Error::new(message).at_key(&format!("byte {offset}")),
        }
    }
}

impl<'a> Value<'a> {
    fn text(&self) -> &'a [u8] {
        if let Content::Text(text) = self.content { text } else { &[] }
    }

    /// As a keyword: in capitals, short and printable.
    pub fn word(&self) -> String {
        self.text()
            .iter()
            .filter(|byte| byte.is_ascii_graphic())
            .take(40)
            .map(|byte| char::from(byte.to_ascii_uppercase()))
            .collect()
    }

    pub fn number(&self) -> Result<f64> {
        let number = match self.content {
            Content::Number(number) => Some(number),
            Content::Text(text) => str::from_utf8(text).ok().and_then(|text| text.parse().ok()),
        };
        number.filter(|number| number.is_finite()).ok_or_else(|| {
            let cure = if self.text().contains(&b',') {
                "write a decimal point, not a comma"
            } else {
                "save the drawing again"
            };
            self.place.error(format!("expected a number, not {}; {cure}", quote(&decode(self.text()))))
        })
    }
}

pub struct Record<'a> {
    /// Such as `LINE`.
    pub kind: String,
    pub place: Place,
    pub values: Vec<(i32, Value<'a>)>,
}

impl<'a> Record<'a> {
    fn get(&self, code: i32) -> Option<&Value<'a>> {
        self.values.iter().find(|entry| entry.0 == code).map(|entry| &entry.1)
    }

    pub fn text(&self, code: i32) -> Option<&'a [u8]> {
        self.get(code).map(Value::text)
    }

    pub fn word(&self, code: i32) -> String {
        self.get(code).map(Value::word).unwrap_or_default()
    }

    pub fn number(&self, code: i32, default: f64) -> Result<f64> {
        self.get(code).map_or(Ok(default), Value::number)
    }

    pub fn flags(&self, code: i32) -> Result<u32> {
        self.number(code, 0.0).map(|number| number as u32)
    }

    /// The point whose x has this code. The codes of y and z are 10 and 20 more.
    pub fn point(&self, code: i32) -> Result<[f64; 3]> {
        Ok([self.number(code, 0.0)?, self.number(code + 10, 0.0)?, self.number(code + 20, 0.0)?])
    }

    /// Every number with this code.
    pub fn numbers(&self, code: i32) -> Result<Vec<f64>> {
        self.values.iter().filter(|entry| entry.0 == code).map(|entry| entry.1.number()).collect()
    }

    /// For each value with the first code, the numbers that follow it with each of the codes; 0 where there is none.
    pub fn rows<const N: usize>(&self, codes: [i32; N]) -> Result<Vec<[f64; N]>> {
        let mut rows: Vec<[f64; N]> = Vec::new();
        for (code, value) in &self.values {
            let Some(column) = codes.iter().position(|known| known == code) else { continue };
            if column == 0 {
                rows.push([0.0; N]);
            }
            if let Some(row) = rows.last_mut() {
                row[column] = value.number()?;
            }
        }
        Ok(rows)
    }

    /// The names of a header's variables, each with its first value.
    pub fn variables(&self) -> impl Iterator<Item = (String, &Value<'a>)> {
        self.values.windows(2).filter(|pair| pair[0].0 == 9).map(|pair| (pair[0].1.word(), &pair[1].1))
    }
}

pub struct Records<'a> {
    bytes: &'a [u8],
    at: usize,
    line: usize,
    /// In a binary file, the bytes of a group code.
    code_width: Option<usize>,
    /// The value that opens the next record.
    opening: Option<Value<'a>>,
}

impl<'a> Records<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        // The first code is 0, in one byte up to R12 and in two after it.
        let code_width = bytes.strip_prefix(BINARY).map(|rest| if rest.get(1) == Some(&0) { 2 } else { 1 });
        Self { bytes, at: code_width.map_or(0, |_| BINARY.len()), line: 0, code_width, opening: None }
    }

    pub fn next(&mut self) -> Result<Option<Record<'a>>> {
        while self.opening.is_none() {
            let Some((code, value)) = self.pair()? else { return Ok(None) };
            self.opening = (code == 0).then_some(value);
        }
        let Some(opening) = self.opening.take() else { return Ok(None) };
        let mut record = Record { kind: opening.word(), place: opening.place, values: Vec::new() };
        // What follows the end may be padding. What follows the code 101 is an embedded object, with codes of its own.
        let mut is_own = true;
        while record.kind != "EOF"
            && let Some((code, value)) = self.pair()?
        {
            is_own &= code != 101;
            match code {
                0 => {
                    self.opening = Some(value);
                    break;
                }
                _ if is_own && code != COMMENT => record.values.push((code, value)),
                _ => {}
            }
        }
        Ok(Some(record))
    }

    fn pair(&mut self) -> Result<Option<(i32, Value<'a>)>> {
        if let Some(width) = self.code_width {
            return Ok(self.binary_pair(width));
        }
        let Some(code) = std::iter::from_fn(|| self.text_line()).find(|line| !line.is_empty()) else { return Ok(None) };
        let Some(code) = str::from_utf8(code).ok().and_then(|code| code.parse().ok()) else {
            let cause = if self.line == 1 { "this is no DXF file" } else { "a line is missing or doubled before this" };
            let message =
                format!("expected a group code, not {}: {cause}; save the drawing as DXF", quote(&decode(code)));
            return Err(Place::Line(self.line).error(message));
        };
        Ok(self.text_line().map(|text| (code, Value { content: Content::Text(text), place: Place::Line(self.line) })))
    }

    /// The next line, trimmed. It may end in LF, CRLF or CR.
    fn text_line(&mut self) -> Option<&'a [u8]> {
        let rest = self.bytes.get(self.at..).filter(|rest| !rest.is_empty())?;
        let length = rest.iter().position(|byte| matches!(byte, b'\n' | b'\r')).unwrap_or(rest.len());
        // A file that was converted twice has CR CR LF.
        let endings: [&[u8]; 2] = [b"\r\n", b"\r\r\n"];
        self.at +=
            length + endings.iter().find(|ending| rest[length..].starts_with(ending)).map_or(1, |ending| ending.len());
        self.line += 1;
        Some(rest[..length].trim_ascii())
    }

    fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        let bytes = *self.bytes.get(self.at..)?.first_chunk()?;
        self.at += N;
        Some(bytes)
    }

    /// None where the file ends.
    fn binary_pair(&mut self, code_width: usize) -> Option<(i32, Value<'a>)> {
        let place = Place::Byte(self.at);
        let short = if code_width == 1 { self.take::<1>()?[0] } else { u8::MAX };
        let code = if short == u8::MAX { i16::from_le_bytes(self.take()?).into() } else { i32::from(short) };
        let content = match code {
            10..=59 | 110..=149 | 210..=239 | 460..=469 | 1010..=1059 => {
                Content::Number(f64::from_le_bytes(self.take()?))
            }
            60..=79 | 170..=179 | 270..=289 | 370..=389 | 400..=409 | 1060..=1070 => {
                Content::Number(i16::from_le_bytes(self.take()?).into())
            }
            90..=99 | 420..=429 | 440..=459 | 1071 => Content::Number(i32::from_le_bytes(self.take()?).into()),
            160..=169 => Content::Number(i64::from_le_bytes(self.take()?) as f64),
            290..=299 => Content::Number(self.take::<1>()?[0].into()),
            310..=319 | 1004 => {
                let [length] = self.take()?;
                self.at += usize::from(length);
                Content::Text(&[])
            }
            _ => {
                let rest = self.bytes.get(self.at..)?;
                let length = rest.iter().position(|&byte| byte == 0)?;
                self.at += length + 1;
                Content::Text(rest[..length].trim_ascii())
            }
        };
        Some((code, Value { content, place }))
    }
}
