//! Defines the parameters, each after those it refers to.

use super::json::Node;
use crate::error::{Error, Result, quote, suggest};
use crate::formula::{Scope, is_built_in, variables};
use jsonc_parser::ast::Value;
use std::collections::HashMap;

struct Parameter<'a> {
    name: &'a str,
    node: Node<'a>,
    overridden: Option<&'a str>,
}

impl Parameter<'_> {
    fn text(&self) -> &str {
        self.overridden.unwrap_or(self.node.text())
    }

    fn locate(&self, error: Error) -> Error {
        if self.overridden.is_some() { error.at_key(&format!("--set {}", self.name)) } else { self.node.locate(error) }
    }

    fn check(&self) -> Result<()> {
        let message = if variables(self.name) != [self.name] {
            "a parameter's name has only letters, digits and \"_\", and starts with no digit; rename it"
        } else if ["x", "y"].contains(&self.name) {
            "x and y are the coordinates; rename the parameter, say to x0 or y0"
        } else if !matches!(self.node.value, Value::NumberLit(_) | Value::StringLit(_)) {
            "a parameter is one number or formula; give each number its own name"
        } else {
            return Ok(());
        };
        Err(self.node.error(message))
    }
}

pub fn define<'a>(node: Option<Node<'a>>, overrides: &'a [(String, String)]) -> Result<Scope> {
    let entries = node.map_or(Ok(Vec::new()), |node| node.entries())?;
    let mut parameters: Vec<_> =
        entries.into_iter().map(|(name, node)| Parameter { name, node, overridden: None }).collect();
    parameters.iter().try_for_each(Parameter::check)?;
    let names: Vec<_> = parameters.iter().map(|parameter| parameter.name).collect();
    let indices: HashMap<_, _> = names.iter().copied().zip(0..).collect();
    for (name, value) in overrides {
        let Some(&index): Option<&usize> = indices.get(name.trim()) else {
            let message = format!("the file has no parameter {}; {}", quote(name), suggest(name, &names));
            return Err(Error::new(message).at_key("--set"));
        };
        parameters[index].overridden = Some(value);
    }

    let needs = parameters.iter().map(|parameter| {
        // In its own definition a built-in name keeps its meaning, as in "theta": "mod(theta, 2*pi)".
        let used = variables(parameter.text()).into_iter().filter(|&name| name != parameter.name || !is_built_in(name));
        used.filter_map(|name| indices.get(name).copied()).collect()
    });
    let order = dependency_order(needs.collect()).map_err(|cycle| {
        let chain: Vec<_> = cycle.iter().take(20).chain(&cycle[..1]).map(|&index| names[index]).collect();
        let message = format!("the parameters form a cycle, {}; give one of them a number", chain.join(" -> "));
        parameters[cycle[0]].locate(Error::new(message))
    })?;

    let mut scope = Scope::new(names.into_iter());
    for parameter in order.into_iter().map(|index| &parameters[index]) {
        let formula = scope.compile(parameter.text(), &parameter.node.key).map_err(|error| parameter.locate(error))?;
        scope.define(parameter.name, formula);
    }
    Ok(scope)
}

/// An order in which each item follows those it needs, or else a cycle. A long chain must not overflow the stack.
fn dependency_order(mut needs: Vec<Vec<usize>>) -> std::result::Result<Vec<usize>, Vec<usize>> {
    let (mut begun, mut done) = (vec![false; needs.len()], vec![false; needs.len()]);
    let mut order = Vec::new();
    for start in 0..needs.len() {
        let mut path = if done[start] { Vec::new() } else { vec![start] };
        while let Some(&item) = path.last() {
            begun[item] = true;
            match needs[item].pop() {
                Some(next) if done[next] => {}
                Some(next) if begun[next] => return Err(path.into_iter().skip_while(|&on| on != next).collect()),
                Some(next) => path.push(next),
                None => {
                    done[item] = true;
                    order.extend(path.pop());
                }
            }
        }
    }
    Ok(order)
}
