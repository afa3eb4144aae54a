//! The names of layers and blocks, which ignore letter case and may be in a legacy code page.

use crate::text::{canonical_name, caseless};
use encoding_rs::{BIG5, EUC_KR, Encoding, GBK, SHIFT_JIS, WINDOWS_1252};
use std::collections::HashMap;

#[derive(Default)]
pub struct Names {
    code_page: Option<&'static Encoding>,
    /// Each name as it was first spelt.
    list: Vec<String>,
    by_bytes: HashMap<Vec<u8>, usize>,
    by_name: HashMap<String, usize>,
}

impl Names {
    /// Takes the value of `$DWGCODEPAGE`, such as `ANSI_1251`.
    pub fn set_code_page(&mut self, name: &str) {
        self.code_page = match name.trim_start_matches(|c: char| !c.is_ascii_digit()) {
            "932" => Some(SHIFT_JIS),
            "936" | "2312" => Some(GBK),
            "949" | "5601" => Some(EUC_KR),
            "950" | "5" => Some(BIG5),
            number => ["windows-", "ibm", "iso-"]
                .iter()
                .find_map(|family| Encoding::for_label(format!("{family}{number}").as_bytes())),
        };
    }

    /// The number of a name, the same however it is spelt.
    pub fn number(&mut self, bytes: &[u8]) -> usize {
        if let Some(&known) = self.by_bytes.get(bytes) {
            return known;
        }
        let name = canonical_name(&self.decode(bytes));
        let number = *self.by_name.entry(caseless(&name)).or_insert(self.list.len());
        if number == self.list.len() {
            self.list.push(name);
        }
        self.by_bytes.insert(bytes.into(), number);
        number
    }

    pub fn name(&self, number: usize) -> &str {
        &self.list[number]
    }

    /// Files from 2007 on are UTF-8 whatever their header says, and so are many older ones from other programs.
    fn decode(&self, bytes: &[u8]) -> String {
        let legacy = || self.code_page.unwrap_or(WINDOWS_1252).decode_without_bom_handling(bytes).0;
        let text = str::from_utf8(bytes).map_or_else(|_| legacy(), Into::into);
        let mut parts = text.split('\\');
        let mut name = parts.next().unwrap_or_default().to_string();
        parts.for_each(|part| name += &unescaped(part).unwrap_or_else(|| format!("\\{part}")));
        name
    }
}

/// What follows a backslash, if it starts with `U+XXXX`, or with `M+nXXXX`: two bytes of an Asian code page.
fn unescaped(text: &str) -> Option<String> {
    let unit = |digits: &str| u16::from_str_radix(digits.get(..4)?, 16).ok();
    if let Some(rest) = text.strip_prefix("U+") {
        return Some(format!("{}{}", char::from_u32(unit(rest)?.into())?, &rest[4..]));
    }
    let (page, rest) = text.strip_prefix("M+")?.split_at_checked(1)?;
    let encoding =
        [("1", SHIFT_JIS), ("2", BIG5), ("3", EUC_KR), ("5", GBK)].into_iter().find(|entry| entry.0 == page)?.1;
    Some(format!("{}{}", encoding.decode_without_bom_handling(&unit(rest)?.to_be_bytes()).0, &rest[4..]))
}
