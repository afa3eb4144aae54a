//! Kinds of value. Each carries its reader and its JSON Schema, so that the two cannot drift apart.

use super::json::Node;
use crate::Formula;
use crate::error::{Result, quote, suggest};
use crate::text::canonical_name;
use jsonc_parser::ast::Value as Json;
use serde_json::{Map, Value, json};

type Reader<T> = Box<dyn Fn(&Node) -> Result<T>>;

pub struct Kind<T> {
    pub schema: Value,
    /// The JSON types that it may be written as.
    types: Vec<&'static str>,
    /// What to write, for messages.
    expected: String,
    reader: Reader<T>,
    /// The value when the key is left out or null; without one, the key is required.
    default: Option<fn() -> T>,
}

fn json_type(node: &Node) -> &'static str {
    match node.value {
        Json::StringLit(_) => "string",
        Json::NumberLit(_) => "number",
        Json::BooleanLit(_) => "boolean",
        Json::Object(_) => "object",
        Json::Array(_) => "array",
        Json::NullKeyword(_) => "null",
    }
}

impl<T: 'static> Kind<T> {
    pub fn new(types: &[&'static str], expected: &str, reader: impl Fn(&Node) -> Result<T> + 'static) -> Self {
        let schema = if let [one] = types { json!({"type": one}) } else { json!({"type": types}) };
        Self { schema, types: types.into(), expected: expected.into(), reader: Box::new(reader), default: None }
    }

    pub fn read(&self, node: &Node) -> Result<T> {
        match self.default {
            Some(default) if node.is_null() => Ok(default()),
            _ if self.types.contains(&json_type(node)) => (self.reader)(node),
            _ => Err(node.error(format!("expected {}, not {}", self.expected, found(node)))),
        }
    }

    /// Reads the value under the key `name` of an object.
    pub fn read_key(&self, object: &Node, name: &str) -> Result<T> {
        match (object.get(name), self.default) {
            (Some(node), _) => self.read(&node),
            (None, Some(default)) => Ok(default()),
            (None, None) => Err(object.error(format!("the key \"{name}\" is missing; add it, with {}", self.expected))),
        }
    }

    pub fn key(&self, name: &'static str, description: &str) -> Key {
        let mut schema = self.schema.clone();
        schema["description"] = description.into();
        if self.default.is_some() {
            allow_null(&mut schema);
        }
        Key { name, schema, required: self.default.is_none() }
    }

    pub fn expecting(self, expected: &str) -> Self {
        Self { expected: expected.into(), ..self }
    }

    /// Adds a keyword to the schema.
    pub fn with(mut self, keyword: &str, value: impl Into<Value>) -> Self {
        self.schema[keyword] = value.into();
        self
    }

    /// Checks or converts what was read.
    pub fn then<U>(self, next: impl Fn(T, &Node) -> Result<U> + 'static) -> Kind<U> {
        let Self { schema, types, expected, reader, .. } = self;
        Kind { schema, types, expected, reader: Box::new(move |node| next(reader(node)?, node)), default: None }
    }

    pub fn map<U>(self, convert: impl Fn(T) -> U + 'static) -> Kind<U> {
        self.then(move |value, _| Ok(convert(value)))
    }

    /// The same, read as in diffusion whatever the physics.
    pub fn of_heat(self) -> Self {
        let reader = self.reader;
        Self { reader: Box::new(move |node| reader(&Node { is_heat: true, ..node.clone() })), ..self }
    }

    /// An object whose keys are the user's names, in their order.
    pub fn by_name(self) -> Kind<Vec<(String, T)>> {
        let each = self.schema.clone();
        let read = move |node: &Node| {
            node.entries()?.iter().map(|(name, value)| Ok(((*name).to_owned(), self.read(value)?))).collect()
        };
        Kind::new(&["object"], "an object {\"name\": {...}, ...}", read).with("additionalProperties", each)
    }

    /// This kind or another, told apart by their JSON types.
    pub fn or(self, other: Self) -> Self {
        let types = [&self.types[..], &other.types].concat();
        let expected = format!("{}, or {}", self.expected, other.expected);
        let schema = json!({"anyOf": [self.schema, other.schema]});
        let read = move |node: &Node| if self.types.contains(&json_type(node)) { &self } else { &other }.read(node);
        Self { schema, ..Self::new(&types, &expected, read) }
    }

    pub fn or_else(self, default: fn() -> T) -> Self {
        Self { default: Some(default), ..self }
    }

    pub fn or_default(self) -> Self
    where
        T: Default,
    {
        self.or_else(T::default)
    }

    pub fn optional(self) -> Kind<Option<T>> {
        self.map(Some).or_default()
    }

    pub fn list(self) -> Kind<Vec<T>> {
        let (items, expected) = (self.schema.clone(), format!("a list [...], each entry being {}", self.expected));
        Kind::new(&["array"], &expected, move |node| node.items().map(|item| self.read(&item)).collect())
            .with("items", items)
    }

    /// A list of two, which messages show as `form`.
    pub fn pair(self, form: &'static str) -> Kind<[T; 2]> {
        let pair = self.list().then(move |items, node| {
            <[T; 2]>::try_from(items).map_err(|items| {
                let hint =
                    if items.len() > 2 { "; the plane has two axes, and a decimal comma must be a point" } else { "" };
                node.error(format!("expected two entries, {form}, not {}{hint}", items.len()))
            })
        });
        pair.expecting(form).with("minItems", 2).with("maxItems", 2)
    }

    /// One value, or a list of at least one.
    pub fn one_or_more(kind: fn() -> Self) -> Kind<Vec<T>> {
        let more = kind().list().with("minItems", 1).expecting("a list of these").then(|items, node| {
            if items.is_empty() {
                Err(node.error("the list is empty; fill it, or remove the entry"))
            } else {
                Ok(items)
            }
        });
        kind().map(|one| vec![one]).or(more)
    }
}

/// An optional key may be `null`, which counts as absent.
fn allow_null(schema: &mut Value) {
    for (keyword, absent) in [("type", json!("null")), ("enum", Value::Null), ("anyOf", json!({"type": "null"}))] {
        match schema.get_mut(keyword) {
            Some(Value::Array(choices)) if !choices.contains(&absent) => choices.push(absent),
            Some(only @ Value::String(_)) => *only = json!([only, absent]),
            _ => {}
        }
    }
}

fn found(node: &Node) -> String {
    match node.value {
        Json::StringLit(_) => quote(node.text()),
        Json::Object(_) => "an object {...}".into(),
        Json::Array(_) => "a list [...]".into(),
        _ => node.source().chars().take(60).collect(),
    }
}

/// A number or a formula, which may depend on the position.
pub fn field() -> Kind<Formula> {
    Kind::new(&["number", "string"], "a number or a formula", |node| match node.text().parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(Formula::number(value, &node.key)),
        _ => node.context.scope.compile(node.text(), &node.key).map_err(|error| node.locate(error)),
    })
}

/// A number or a formula of the parameters.
pub fn number() -> Kind<f64> {
    field().then(|formula, node| {
        formula.constant().ok_or_else(|| {
            let text = quote(formula.text());
            node.error(format!(
                "{text} depends on the position (x, y, z, r or theta); use only numbers and constant parameters here"
            ))
        })
    })
}

/// A number that passes `test`, which `wanted` puts in words.
pub fn number_that(wanted: String, test: impl Fn(f64) -> bool + 'static) -> Kind<f64> {
    number().expecting(&wanted).then(move |value, node| {
        if test(value) { Ok(value) } else { Err(node.error(format!("expected {wanted}, not {value:?}"))) }
    })
}

pub fn positive() -> Kind<f64> {
    number_that("a positive number".into(), |value| value > 0.0).with("exclusiveMinimum", 0)
}

pub fn whole(least: usize, most: usize) -> Kind<usize> {
    // A formula such as 0.3/0.1 is whole but for round-off.
    let fits =
        move |value: f64| (value - value.round()).abs() < 1e-9 && (least as f64..=most as f64).contains(&value.round());
    let kind = number_that(format!("a whole number from {least} to {most}"), fits);
    kind.map(|value| value.round() as usize)
        .with("type", json!(["integer", "string"]))
        .with("minimum", least)
        .with("maximum", most)
}

/// A name. Groups of a mesh may be known by a number alone.
pub fn name() -> Kind<String> {
    Kind::new(&["string", "number"], "a name", |node| match node.text().trim() {
        "" => Err(node.error("the name is empty; write one")),
        name => Ok(canonical_name(name)),
    })
}

pub fn choice<T: Copy>(choices: &'static [(&'static str, T)]) -> Kind<T> {
    let names: Vec<_> = choices.iter().map(|choice| choice.0).collect();
    let (listed, expected) = (json!(names), format!("one of \"{}\"", names.join("\", \"")));
    let read = move |node: &Node| {
        let word = node.text().trim();
        let chosen = choices.iter().find(|choice| choice.0 == word).map(|choice| choice.1);
        chosen.ok_or_else(|| node.error(format!("unknown choice {}; {}", quote(word), suggest(word, &names))))
    };
    Kind::new(&["string"], &expected, read).with("enum", listed)
}

pub struct Key {
    name: &'static str,
    schema: Value,
    required: bool,
}

/// An object with these keys and no others.
pub fn object<T: 'static>(keys: Vec<Key>, read: impl Fn(&Node) -> Result<T> + 'static) -> Kind<T> {
    let names: Vec<_> = keys.iter().map(|key| key.name).collect();
    let required: Vec<_> = keys.iter().filter(|key| key.required).map(|key| key.name).collect();
    let expected = format!("an object {{...}} with keys from \"{}\"", names.join("\", \""));
    let properties: Map<_, _> = keys.into_iter().map(|key| (key.name.into(), key.schema)).collect();
    let checked = move |node: &Node| {
        if let Some((name, value)) = node.entries()?.iter().find(|(name, _)| !names.contains(name)) {
            return Err(value.error(format!("unknown key {}; {}", quote(name), suggest(name, &names))));
        }
        read(node)
    };
    let kind = Kind::new(&["object"], &expected, checked);
    kind.with("properties", properties).with("required", required).with("additionalProperties", false)
}

/// An object, with one row `key: kind, "description";` for each key.
///
/// `record!(Struct { rows })` fills the fields of the same names. `record!({ rows } |node| result)` has each key as a
/// variable in `result`.
macro_rules! record {
    ($name:ident { $($key:ident: $kind:expr, $description:expr;)+ }) => {
        record!({ $($key: $kind, $description;)+ } |_node| Ok($name { $($key),+ }))
    };
    ({ $($key:ident: $kind:expr, $description:expr;)+ } |$node:ident| $result:expr) => {{
        let ($($key,)+) = ($($kind,)+);
        $crate::problem::kind::object(vec![$($key.key(stringify!($key), $description)),+], move |$node| {
            $(let $key = $key.read_key($node, stringify!($key))?;)+
            $result
        })
    }};
}
pub(super) use record;
