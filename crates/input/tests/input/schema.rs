//! The schema describes the keys that the reader accepts.

use crate::{PLATE, WALL, assert_refused, problem};
use serde_json::{Value, json};

/// The alternative of `schema` that has `keyword`.
fn branch<'a>(schema: &'a Value, keyword: &str) -> Option<&'a Value> {
    schema
        .get(keyword)
        .map(|_| schema)
        .or_else(|| schema["anyOf"].as_array()?.iter().find_map(|one| branch(one, keyword)))
}

/// Tries each key of the schema, a foreign key, and the loss of each required key, in every object under `pointer`.
fn compare(file: &Value, pointer: &str, schema: &Value) -> usize {
    let changed = |key: &str, value: Option<Value>| {
        let mut file = file.clone();
        let object = file.pointer_mut(pointer).unwrap().as_object_mut().unwrap();
        object.remove(key);
        object.extend(value.map(|value| (key.into(), value)));
        problem(&file.to_string())
    };
    match file.pointer(pointer).unwrap() {
        Value::Array(items) => {
            let item = &branch(schema, "items").expect(pointer)["items"];
            (0..items.len()).map(|index| compare(file, &format!("{pointer}/{index}"), item)).sum()
        }
        Value::Object(object) if pointer != "/parameters" => {
            let schema = branch(schema, "properties").expect(pointer);
            let properties = schema["properties"].as_object().unwrap();
            for (key, property) in properties.iter().filter(|(key, _)| *key != "$schema") {
                assert!(property["description"].as_str().is_some_and(|text| text.ends_with('.')), "{pointer}/{key}");
                let wrong = if property["type"][0] == "boolean" { json!(1) } else { json!(true) };
                assert!(!changed(key, Some(wrong)).unwrap_err().to_string().contains("unknown key"), "{key}");
            }
            assert_refused(changed("foreign", Some(json!(1))), "unknown key \"foreign\"");
            for key in schema["required"].as_array().unwrap() {
                assert_refused(changed(key.as_str().unwrap(), None), &format!("the key {key} is missing"));
            }
            1 + object.keys().map(|key| compare(file, &format!("{pointer}/{key}"), &properties[key])).sum::<usize>()
        }
        _ => 0,
    }
}

#[test]
fn the_schema_and_the_reader_agree_on_every_object() {
    for text in [PLATE, WALL] {
        let objects = compare(&serde_json::from_str(text).unwrap(), "", &pufem_input::schema());
        assert_eq!(objects, text.matches('{').count() - text.matches("\"parameters\"").count());
    }
}

#[test]
fn optional_keys_may_be_null_and_whole_numbers_are_integers() {
    let schema = pufem_input::schema();
    let settings = &schema["properties"]["discretization"]["properties"];
    assert_eq!(settings["order"]["type"], json!(["integer", "string", "null"]));
    assert!(settings["method"]["enum"].as_array().unwrap().contains(&Value::Null));
    assert!(settings["enrichment"]["anyOf"].as_array().unwrap().contains(&json!({"type": "null"})));
    assert_eq!(settings["method"]["type"], json!(["string", "null"]));
    assert_eq!(schema["properties"]["physics"]["type"], "string");
}
