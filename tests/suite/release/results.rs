//! Comparing a JSON result with a recorded one. `tests/release-0.1/README.md` describes the records.

use serde_json::Value;

/// How far a point may lie from the rounded one that picks it.
const SAME_POINT: f64 = 1e-5;

fn has_type(found: &Value, name: &str) -> bool {
    match name {
        "boolean" => found.is_boolean(),
        "integer" => found.is_u64(),
        "number" => found.is_number(),
        "string" => found.is_string(),
        "null" => found.is_null(),
        _ => panic!("unknown type {name}"),
    }
}

/// The result must have all the released keys, with their types. It may have more.
pub fn assert_keys(found: &Value, released: &Value, place: &str) {
    match released {
        Value::Object(keys) => {
            for (key, inner) in keys {
                let place = format!("{place}/{key}");
                assert_keys(found.get(key).unwrap_or_else(|| panic!("{place} is gone")), inner, &place);
            }
        }
        Value::Array(kinds) => {
            let items = found.as_array().unwrap_or_else(|| panic!("{place} is no list: {found}"));
            let Some(kind) = kinds.first() else { return };
            assert!(!items.is_empty(), "{place} is empty");
            for item in items {
                assert_keys(item, kind, place);
            }
        }
        // The release had no value here, and a later one may.
        Value::String(types) if types == "null" => {}
        _ => {
            let mut types = released.as_str().unwrap().split(" or ");
            assert!(types.any(|name| has_type(found, name)), "{place} is {found}, and was {released}");
        }
    }
}

fn agrees(found: &Value, released: &Value, within: f64) -> bool {
    match (found, released) {
        (Value::Number(a), Value::Number(b)) => (a.as_f64().unwrap() - b.as_f64().unwrap()).abs() <= within,
        (Value::Array(a), Value::Array(b)) => a.len() == b.len() && a.iter().zip(b).all(|(a, b)| agrees(a, b, within)),
        (Value::Object(_), Value::Object(keys)) => keys.iter().all(|(key, b)| agrees(&found[key], b, within)),
        _ => found == released,
    }
}

fn child<'a>(parent: &'a Value, step: &str) -> Option<&'a Value> {
    match serde_json::from_str(step) {
        Ok(Value::Number(index)) => parent.get(index.as_u64()? as usize),
        Ok(point @ Value::Array(_)) => parent.as_array()?.iter().find(|item| agrees(&item["at"], &point, SAME_POINT)),
        _ => parent.get(step),
    }
}

/// The result must have the released value at each path.
pub fn assert_values(result: &Value, released: &Value, place: &str) {
    for (path, record) in released.as_object().unwrap() {
        let found = path.split('/').try_fold(result, child).unwrap_or_else(|| panic!("{place}: {path} is gone"));
        let within = record["within"].as_f64().unwrap_or(0.0);
        assert!(agrees(found, &record["value"], within), "{place}: {path} is {found}, and was {record}");
    }
}
