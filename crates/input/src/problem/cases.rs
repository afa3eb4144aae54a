//! Load cases, and the temperature of a solid.

use super::kind::{Kind, field, number, record};
use super::loads::{boundary, components, only_if_elastic};
use crate::{Case, Condition, Heat, Temperature};

pub fn temperature() -> Kind<Option<Temperature>> {
    let heat = record!({
        boundary: boundary().list(), "The conditions of the heat problem. What is not named is insulated.";
        source: field().optional(), "The heat source per volume.";
        reference: number().or_default(), "The temperature at which the solid is free of stress. Default 0.";
    } |node| Ok(Temperature::Solved(Heat { key: node.key.clone(), boundary, source, reference })));
    only_if_elastic(true, field().map(Temperature::Given).or(heat.of_heat()), "remove it")
}

pub fn cases() -> Kind<Vec<Case>> {
    let load = boundary().then(|entry, node| {
        let is_support = |given: &Condition| {
            matches!(given, Condition::Convection { .. } | Condition::Spring(_) | Condition::Springs(_))
        };
        if entry.conditions.iter().any(is_support) {
            return Err(node.error(
                "all cases share their springs and convection; give them in the top level's \"boundary\" (a change of \
                 the ambient temperature is a \"flux\" of h times that change)",
            ));
        }
        Ok(entry)
    });
    let case = record!({
        boundary: load.list().or_default(), "Further loads, and changes of the values that the top level prescribes.";
        source: components(field(), field()).or_default(), "A further heat source, or body force [fx, fy].";
        temperature: temperature(), "Elasticity: a further rise of temperature, or a heat problem that gives it.";
    } |_node| Ok(Case { name: String::new(), boundary, source, temperature }));
    case.by_name().then(|named, node| {
        if named.iter().any(|(name, _)| name.trim().is_empty() || name.chars().any(char::is_control)) {
            return Err(node.error("a case's name is empty or has control characters; use plain text"));
        }
        Ok(named.into_iter().map(|(name, case)| Case { name, ..case }).collect())
    })
}
