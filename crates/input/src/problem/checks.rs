//! Checks that span several keys.

use super::json::Node;
use crate::error::{Result, quote, suggest};
use crate::{Extent, Geometry, Material, Method, Physics, Place, Problem};
use std::collections::BTreeSet;

pub fn check(problem: &Problem, root: &Node) -> Result<()> {
    check_places(problem, root)?;
    check_needs(problem, root)?;
    check_solids(problem, root)?;
    check_settings(problem, root)
}

/// Refuses a temperature that could do nothing, and what a joint's layer cannot take.
fn check_solids(problem: &Problem, root: &Node) -> Result<()> {
    let is_heated = problem.temperature.is_some() || problem.cases.iter().any(|case| case.temperature.is_some());
    let mut materials = problem.regions.iter().map(|region| &region.material).chain([&problem.material]).flatten();
    if is_heated && !materials.any(|given| matches!(given, Material::Solid(solid) if solid.expansion.is_some())) {
        return Err(root.near("material").error("a \"temperature\" needs a material that expands; add \"expansion\""));
    }
    let is_prestressed =
        !problem.initial_stress.is_empty() || problem.regions.iter().any(|region| !region.initial_stress.is_empty());
    if !problem.joints.is_empty() && (is_heated || is_prestressed || problem.physics == Physics::Axisymmetric) {
        return Err(root.near("joints").error(
            "a joint cannot have a temperature, an initial stress or a hoop strain; draw the layer as a region",
        ));
    }
    Ok(())
}

/// Checks the names that a drawn body must supply. Those of a mesh file are known only once it is read.
fn check_places(problem: &Problem, root: &Node) -> Result<()> {
    let Geometry::Drawn(shapes) = &problem.geometry else { return Ok(()) };
    let mut outlines: Vec<_> = shapes.outline.iter().chain(&shapes.add).chain(&shapes.holes).collect();
    for (region, node) in problem.regions.iter().zip(root.near("regions").items()) {
        match &region.extent {
            Extent::Outline(outline) => outlines.push(outline),
            Extent::Layer(_) => {}
            Extent::Groups(_) => {
                let cure = "give the region an \"outline\", or the \"layer\" of a drawing";
                return Err(node.near("on").error(format!("only a mesh file has cell groups; {cure}")));
            }
        }
    }
    let layers = shapes.dxf.iter().flat_map(|dxf| &dxf.sheet.layers).map(|layer| layer.name.as_str());
    let names: BTreeSet<_> =
        outlines.into_iter().flatten().filter_map(|edge| edge.name.as_deref()).chain(layers).collect();
    for (entry, node) in problem.boundary.iter().zip(root.near("boundary").items()) {
        for place in &entry.on {
            if let Place::Name(name) = place
                && !names.contains(name.as_str())
            {
                let choices: Vec<_> = names.into_iter().chain(["all"]).collect();
                let how = match shapes.dxf {
                    Some(_) => "an edge of a drawing is named after its layer",
                    None => "name an edge at its first vertex: {\"at\": [x, y], \"name\": ...}",
                };
                let message = format!("no edge is named {}; {} ({how})", quote(name), suggest(name, &choices));
                return Err(node.near("on").error(message));
            }
        }
    }
    Ok(())
}

/// Checks the keys that need other keys.
fn check_needs(problem: &Problem, root: &Node) -> Result<()> {
    if problem.material.is_none()
        && (problem.regions.is_empty() || problem.regions.iter().any(|own| own.material.is_none()))
    {
        return Err(root.error("elasticity needs a material; add \"material\": {\"young\": E, \"poisson\": nu}"));
    }
    if problem.growth.is_some() && problem.cracks.is_empty() && !matches!(problem.geometry, Geometry::Mesh(_)) {
        return Err(root.near("growth").error("there is nothing to grow; add \"cracks\""));
    }
    if let Some(k) = problem.cracks.iter().position(|crack| !crack.curved.is_empty()) {
        let settings = &problem.discretization;
        let crack = root.near("cracks").items().nth(k).unwrap_or_else(|| root.near("cracks"));
        if settings.method != Method::Fem
            || settings.divisions.is_some()
            || matches!(problem.geometry, Geometry::Mesh(_))
        {
            let cure = "draw the body and leave its mesh to the program, or give the crack as a polyline";
            return Err(crack.error(format!("a curved crack needs a mesh that follows it; {cure}")));
        }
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
