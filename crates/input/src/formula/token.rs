//! Splits a formula into numbers, names and symbols.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    Number(f64),
    Name(&'a str),
    /// An operator or bracket in its usual spelling, or any stray character.
    Symbol(&'a str),
    End,
}

/// Symbols of two characters, and the spellings that word processors substitute.
#[rustfmt::skip]
const SPELLINGS: [(&str, &str); 15] = [
    ("**", "^"), ("<=", "<="), (">=", ">="), ("==", "=="), ("!=", "!="), ("&&", "&&"), ("||", "||"),
    ("−", "-"), ("–", "-"), ("×", "*"), ("·", "*"), ("÷", "/"), ("≤", "<="), ("≥", ">="), ("≠", "!="),
];

/// The first token of `text`, which starts with no space, and the text after it.
pub fn split(text: &str) -> (Token<'_>, &str) {
    let Some(first) = text.chars().next() else { return (Token::End, text) };
    let (number, rest) = text.split_at(number_length(text.as_bytes()));
    if let Ok(value) = number.parse() {
        return (Token::Number(value), rest);
    }
    if first.is_alphabetic() || first == '_' {
        let (name, rest) = text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len()));
        return (Token::Name(name), rest);
    }
    let (stray, rest) = text.split_at(first.len_utf8());
    let known = SPELLINGS.iter().find_map(|&(typed, symbol)| Some((Token::Symbol(symbol), text.strip_prefix(typed)?)));
    known.unwrap_or((Token::Symbol(stray), rest))
}

/// The names in a formula that are not called as functions.
pub fn variables(mut text: &str) -> Vec<&str> {
    let mut names = Vec::new();
    loop {
        let token;
        (token, text) = split(text.trim_start());
        match token {
            Token::End => return names,
            Token::Name(name) if !text.trim_start().starts_with('(') => names.push(name),
            _ => {}
        }
    }
}

fn number_length(text: &[u8]) -> usize {
    let digits = |from: usize| from + text[from..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let mut end = digits(0);
    if text.get(end) == Some(&b'.') {
        end = digits(end + 1);
    }
    if end > 0 && matches!(text.get(end), Some(b'e' | b'E')) {
        let exponent = end + 1 + usize::from(matches!(text.get(end + 1), Some(b'+' | b'-')));
        if digits(exponent) > exponent {
            end = digits(exponent);
        }
    }
    end
}
