//! The problem file of version 1.

use super::{frozen, frozen_json};
use serde_json::Value;
use std::collections::BTreeSet;
use std::process::Command;

/// Collects each key of a schema as `/key/key`, and each choice as `/key=choice`.
fn collect_keys(schema: &Value, path: &str, keys: &mut BTreeSet<String>) {
    let list = |name| schema[name].as_array().into_iter().flatten();
    for (key, inner) in schema["properties"].as_object().into_iter().flatten() {
        let path = format!("{path}/{key}");
        collect_keys(inner, &path, keys);
        keys.insert(path);
    }
    for inner in list("anyOf").chain(list("oneOf")).chain(schema.get("items")) {
        collect_keys(inner, path, keys);
    }
    keys.extend(list("enum").filter_map(Value::as_str).map(|choice| format!("{path}={choice}")));
}

#[test]
fn the_schema_keeps_every_key_and_choice() {
    let output = Command::new(env!("CARGO_BIN_EXE_pufem")).arg("schema").output().unwrap();
    let mut keys = BTreeSet::new();
    collect_keys(&serde_json::from_slice(&output.stdout).unwrap(), "", &mut keys);
    let released: BTreeSet<String> = serde_json::from_value(frozen_json("schema-keys.json")).unwrap();
    let lost: Vec<_> = released.difference(&keys).collect();
    assert!(lost.is_empty(), "the schema has lost {lost:?}");
}

#[test]
fn a_file_opens_in_every_encoding_and_with_any_line_ending() {
    let text = std::fs::read_to_string(frozen("examples/wall.json")).unwrap().replace("degrees C", "°C");
    let marked = format!("\u{feff}{text}");
    let encodings: [Vec<u8>; 7] = [
        marked.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.chars().map(|letter| letter as u8).collect(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        marked.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
        text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
    ];
    let energy = |path| pufem::solve(&pufem::Problem::read(path).unwrap()).unwrap().report().energy;
    let expected = energy(frozen("examples/wall.json"));
    let folder = tempfile::tempdir().unwrap();
    for (number, bytes) in encodings.iter().enumerate() {
        let path = folder.path().join(format!("{number}.json"));
        std::fs::write(&path, bytes).unwrap();
        assert_eq!(energy(path), expected, "encoding {number}");
    }
}
