//! What is wrong with the input, where, and how to cure it.

use std::fmt;

/// Bad input. It prints as `file:line: key: cause; cure`, without the parts that do not apply.
#[derive(Clone, Debug)]
pub struct Error {
    file: Option<String>,
    line: Option<usize>,
    key: Option<String>,
    message: String,
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

// The first place given is kept, since the innermost reader knows it best.
impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { file: None, line: None, key: None, message: message.into() }
    }

    pub(crate) fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.file.get_or_insert_with(|| file.to_string());
        self
    }

    pub(crate) fn at_line(mut self, line: usize) -> Self {
        self.line.get_or_insert(line);
        self
    }

    pub(crate) fn at_key(mut self, key: &str) -> Self {
        self.key = self.key.or_else(|| (!key.is_empty()).then(|| key.into()));
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(f, "{file}:{line}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        if let Some(key) = &self.key {
            write!(f, "{key}: ")?;
        }
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// The choice that `word` is most likely a misspelling of, if any is close.
pub fn nearest<'a>(word: &str, choices: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let fold = |text: &str| text.trim().chars().take(80).flat_map(char::to_lowercase).collect::<String>();
    let word = fold(word);
    let close = choices.into_iter().filter_map(|choice| {
        let folded = fold(choice);
        let lengths = [word.chars().count(), folded.chars().count()];
        let edits = strsim::osa_distance(&word, &folded);
        let extends = lengths[0].min(lengths[1]) >= 3 && (folded.starts_with(&word) || word.starts_with(&folded));
        (3 * edits <= lengths[0].max(lengths[1]) || extends).then_some((edits, choice))
    });
    close.min_by_key(|&(edits, _)| edits).map(|(_, choice)| choice)
}

/// The cure for an unknown word: the nearest choice, or else all of them.
pub(crate) fn suggest(word: &str, choices: &[&str]) -> String {
    const SHOWN: usize = 40;
    match nearest(word, choices.iter().copied()) {
        Some(choice) => format!("did you mean {}?", quote(choice)),
        None if choices.is_empty() => "there are none".into(),
        None => {
            let shown: Vec<_> = choices.iter().take(SHOWN).map(|choice| quote(choice)).collect();
            format!("the choices are {}{}", shown.join(", "), if choices.len() > SHOWN { ", ..." } else { "" })
        }
    }
}

/// The user's text as it may appear in a message: short, and with control characters spelt out.
pub(crate) fn quote(text: &str) -> String {
    const SHOWN: usize = 60;
    let mut quoted = String::from('"');
    for c in text.chars().take(SHOWN) {
        if c.is_control() { quoted.extend(c.escape_default()) } else { quoted.push(c) }
    }
    quoted + if text.chars().nth(SHOWN).is_some() { "...\"" } else { "\"" }
}

/// A number as it may appear in a message: exact, and with an exponent if it is huge or tiny.
pub(crate) fn figure(value: f64) -> String {
    format!("{value:?}").trim_end_matches(".0").into()
}

impl From<Error> for pufem_error::Error {
    fn from(error: Error) -> Self {
        Self::Input(error.to_string())
    }
}
