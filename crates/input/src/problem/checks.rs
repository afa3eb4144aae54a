//! Checks that span several keys.

use super::json::Node;
use crate::error::{Result, quote, suggest};
use crate::{Extent, Geometry, Method, Place, Problem};
use std::collections::BTreeSet;

pub fn check(problem: &Problem, root: &Node) -> Result<()> {
    check_places(problem, root)?;
    check_needs(problem, root)?;
    check_settings(problem, root)
}

/// Checks the names that a drawn body must supply. Those of a mesh file are known only once it is read.
fn check_places(problem: &Problem, root: &Node) -> Result<()> {
    let Geometry::Outline { outline, holes } = &problem.geometry else { return Ok(()) };
    let mut outlines: Vec<_> = holes.iter().chain([outline]).collect();
    for (region, node) in problem.regions.iter().zip(root.near("regions").items()) {
        let Extent::Outline(outline) = &region.extent else {
            return Err(node.near("on").error("only a mesh file has cell groups; give the region an \"outline\""));
        };
        outlines.push(outline);
    }
    let names: BTreeSet<_> = outlines.into_iter().flatten().filter_map(|edge| edge.name.as_deref()).collect();
    for (entry, node) in problem.boundary.iter().zip(root.near("boundary").items()) {
        for place in &entry.on {
            if let Place::Name(name) = place
                && !names.contains(name.as_str())
            {
                let choices: Vec<_> = names.into_iter().chain(["all"]).collect();
                return Err(node.near("on").error(format!(
                    "no edge is named {}; {} (name an edge at its first vertex: {{\"at\": [x, y], \"name\": ...}})",
                    quote(name),
                    suggest(name, &choices)
                )));
            }
        }
    }
    Ok(())
}

/// Checks the keys that need other keys.
fn check_needs(problem: &Problem, root: &Node) -> Result<()> {
    if problem.material.is_none() && problem.regions.is_empty() {
        return Err(root.error("elasticity needs a material; add \"material\": {\"young\": E, \"poisson\": nu}"));
    }
    if problem.growth.is_some() && problem.cracks.is_empty() {
        return Err(root.near("growth").error("there is nothing to grow; add \"cracks\""));
    }
    Ok(())
}

/// Refuses a key of the discretization that would be ignored.
fn check_settings(problem: &Problem, root: &Node) -> Result<()> {
    let settings = &problem.discretization;
    let is_fem = settings.method == Method::Fem;
    let generated = (!is_fem || !matches!(problem.geometry, Geometry::Mesh(_)), "a mesh file has its own cells");
    let manifold = (!is_fem, "it needs the method \"nmm\" or \"inmm\"");
    let improved = (settings.method == Method::Inmm, "it needs the method \"inmm\"");
    let keys = [
        ("cell", settings.cell.is_some(), generated),
        ("divisions", settings.divisions.is_some(), generated),
        ("penalty", settings.penalty.is_some(), manifold),
        ("neighbours", settings.neighbours.is_some(), improved),
        ("radial", settings.radial.is_some(), improved),
        ("rule_degree", settings.rule_degree.is_some(), improved),
    ];
    for (key, given, (applies, reason)) in keys {
        if given && !applies {
            return Err(root.near("discretization").near(key).error(format!("{reason}; remove this key")));
        }
    }
    Ok(())
}
