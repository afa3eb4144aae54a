//! Materials and the regions that hold them.

use super::json::Node;
use super::kind::{Kind, field, name, record};
use super::shapes::outline;
use crate::error::Result;
use crate::{Extent, Formula, Material, Region, check_conductivity, check_poisson, check_young};

pub fn unit_conductor() -> Material {
    Material::Conductor([1.0, 1.0, 0.0].map(Formula::from))
}

pub fn material() -> Kind<Material> {
    record!({
        conductivity: conductivity().optional(), "Diffusion: k, or a symmetric positive definite matrix. Default 1.";
        young: checked_field(|young, _| check_young(young)), "Elasticity: Young's modulus.";
        poisson: checked_field(|nu, node| check_poisson(nu, node.context.physics)), "Elasticity: Poisson's ratio.";
    } |node| match (node.is_elastic(), conductivity, young, poisson) {
        (false, conductivity, None, None) => Ok(conductivity.map_or_else(unit_conductor, Material::Conductor)),
        (false, ..) => Err(node.error(
            "\"young\" and \"poisson\" belong to elasticity; give \"conductivity\", or change \"physics\"",
        )),
        (true, None, Some(young), Some(poisson)) => Ok(Material::Solid { young, poisson }),
        (true, Some(_), ..) => Err(node.error(
            "\"conductivity\" belongs to diffusion; give \"young\" and \"poisson\", or change \"physics\"",
        )),
        (true, ..) => Err(node.error("an elastic material needs both \"young\" and \"poisson\"")),
    })
}

/// An optional field that is checked now if it is constant.
fn checked_field(check: fn(f64, &Node) -> Result<()>) -> Kind<Option<Formula>> {
    let checked = field().then(move |formula, node| {
        formula.constant().map_or(Ok(()), |value| check(value, node)).map_err(|error| node.locate(error))?;
        Ok(formula)
    });
    checked.optional()
}

fn conductivity() -> Kind<[Formula; 3]> {
    let isotropic = field().then(|k, node| Ok([k.clone(), k, Formula::number(0.0, &node.key)]));
    let matrix = field().pair("a row of the matrix [[kxx, kxy], [kxy, kyy]]").pair("a matrix [[kxx, kxy], [kxy, kyy]]");
    let symmetric = matrix.then(|[[xx, xy], [yx, yy]], node| {
        // Two spellings of one formula agree at points of every direction and scale.
        let samples = (-60..60).map(f64::from).map(|i| [i.cos(), i.sin(), 0.0].map(|part| part * (0.25 * i).exp()));
        for at in samples {
            let [xx, yy, xy, yx] = [&xx, &yy, &xy, &yx].map(|entry| entry.eval(at));
            if (xy - yx).abs() > 1e-12 * (xx.abs() + yy.abs()) {
                return Err(node.error("the conductivity is not symmetric; make the two off-diagonal entries equal"));
            }
        }
        Ok([xx, yy, xy])
    });
    isotropic.or(symmetric).then(|entries, node| {
        if let [Some(xx), Some(yy), Some(xy)] = entries.each_ref().map(Formula::constant) {
            check_conductivity([xx, yy, xy]).map_err(|error| node.locate(error))?;
        }
        Ok(entries)
    })
}

pub fn region() -> Kind<Region> {
    record!({
        outline: outline().optional(), "The region is the part of the body inside this outline.";
        layer: name().optional(), "The region is inside the loops on this layer of the drawing.";
        on: Kind::one_or_more(name).optional(), "The region is these cell groups of the mesh file.";
        material: material(), "What the region is made of.";
    } |node| match (outline, layer, on) {
        (Some(outline), None, None) => Ok(Region { extent: Extent::Outline(outline), material }),
        (None, Some(layer), None) => Ok(Region { extent: Extent::Layer(layer), material }),
        (None, None, Some(groups)) => Ok(Region { extent: Extent::Groups(groups), material }),
        _ => Err(node.error("give exactly one of \"outline\", \"layer\" and \"on\"")),
    })
}
