//! The keys that only the manifold methods read.

use super::json::Node;
use crate::error::Result;
use crate::{Method, Problem};

/// Refuses a key that the chosen method would ignore.
pub fn check_keys(problem: &Problem, root: &Node) -> Result<()> {
    let settings = &problem.discretization;
    let improved = (settings.method == Method::Inmm, "\"inmm\"");
    let keys = [
        ("penalty", settings.penalty.is_some(), (settings.method != Method::Fem, "\"nmm\" or \"inmm\"")),
        ("neighbours", settings.neighbours.is_some(), improved),
        ("radial", settings.radial.is_some(), improved),
        ("rule_degree", settings.rule_degree.is_some(), improved),
    ];
    match keys.into_iter().find(|(_, given, (applies, _))| *given && !applies) {
        Some((key, _, (_, methods))) => {
            Err(root.near("discretization").near(key).error(format!("it needs the method {methods}; remove this key")))
        }
        None => Ok(()),
    }
}
