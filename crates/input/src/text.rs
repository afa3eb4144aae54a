//! Turns files into text, however they were saved.

use crate::error::{Error, Result};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;
use unicode_normalization::UnicodeNormalization;

/// The bytes of a file of at most `limit` bytes. The file `-` is standard input.
pub fn read_file(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let unreadable = |cause| Error::new(format!("cannot read the file: {cause}; check the path"));
    let read = || {
        let (file, size): (Box<dyn Read>, u64) = if path == Path::new("-") {
            (Box::new(std::io::stdin()), 0)
        } else {
            let file = File::open(path).map_err(unreadable)?;
            let size = file.metadata().map_err(unreadable)?.len();
            (Box::new(file), size)
        };
        check_size(size, limit)?;
        let mut bytes = Vec::with_capacity(size as usize);
        // A pipe does not know its size.
        file.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)?;
        check_size(bytes.len() as u64, limit).map(|()| bytes)
    };
    read().map_err(|error| error.in_file(path.display()))
}

pub fn check_size(size: u64, limit: u64) -> Result<()> {
    if size > limit {
        return Err(Error::new(format!(
            "the input is over the limit of {} MiB; check that it is the right file",
            limit >> 20
        )));
    }
    Ok(())
}

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and anything else as Windows-1252.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let utf32 = |unit: fn([u8; 4]) -> u32| {
        let units = bytes.as_chunks().0.iter().map(|&chunk| unit(chunk));
        Cow::Owned(units.map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER)).collect())
    };
    let encoding = match (bytes, Encoding::for_bom(bytes)) {
        ([0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, ..], _) => return utf32(u32::from_le_bytes),
        ([0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, ..], _) => return utf32(u32::from_be_bytes),
        (_, Some((encoding, _))) => encoding,
        ([1..=255, 0, ..], _) => UTF_16LE,
        ([0, 1..=255, ..], _) => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        // Line by line, since a file edited in two programs may mix the two.
        _ => return bytes.split_inclusive(|&byte| byte == b'\n').map(utf8_or_legacy).collect::<String>().into(),
    };
    encoding.decode_without_bom_handling(bytes).0
}

fn utf8_or_legacy(line: &[u8]) -> Cow<'_, str> {
    str::from_utf8(line).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(line).0, Cow::Borrowed)
}

/// A name in the form in which names are compared and shown. An accented letter has two spellings that look alike, and
/// control characters are spelt out, so that none reaches a terminal or an XML file.
pub fn canonical_name(name: &str) -> String {
    let mut canonical = String::new();
    for c in name.nfc() {
        if c.is_control() { canonical.extend(c.escape_default()) } else { canonical.push(c) }
    }
    canonical
}

/// A canonical name without its letter case. Going through capitals makes "ß" and "SS" the same.
pub fn caseless(name: &str) -> String {
    name.to_uppercase().to_lowercase()
}

/// Text without byte-order marks and end-of-file padding, in which every line ends in LF or CRLF.
pub fn tidy(text: &str) -> Cow<'_, str> {
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\x1a']);
    if text.match_indices('\r').all(|(at, _)| text[at..].starts_with("\r\n")) {
        return text.into();
    }
    text.replace("\r\n", "\n").replace('\r', "\n").into()
}

/// The number of the line that holds byte `offset`.
pub fn line_at(text: &[u8], offset: usize) -> usize {
    1 + text.iter().take(offset).filter(|&&byte| byte == b'\n').count()
}

/// A path written in a file, which may come from Windows.
pub fn portable_path(written: &str) -> String {
    written.trim().replace('\\', "/")
}
