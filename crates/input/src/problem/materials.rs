//! Materials and the regions that hold them.

use super::json::Node;
use super::kind::{Kind, field, name, positive, record};
use super::loads::only_if_elastic;
use super::shapes::outline;
use crate::error::Result;
use crate::{Extent, Formula, Material, Physics, Region, Solid, Stiffness};
use crate::{check_conductivity, check_orthotropic, check_poisson, check_young};

pub fn unit_conductor() -> Material {
    Material::Conductor([1.0, 1.0, 0.0].map(Formula::from))
}

/// One field, or a list with one for each axis.
fn by_axis() -> Kind<Option<Vec<Formula>>> {
    let list = field().list().with("minItems", 1).with("maxItems", 3);
    field().map(|one| vec![one]).or(list.expecting("a list of up to three of them")).optional()
}

pub fn material() -> Kind<Material> {
    record!({
        conductivity: conductivity().optional(), "k, or a symmetric positive definite matrix. Default 1.";
        young: by_axis(), "Elasticity: Young's modulus; orthotropic, [E1, E2], or [E1, E2, E3] outside plane stress.";
        poisson: by_axis(), "Elasticity: Poisson's ratio; orthotropic, nu12, or [nu12, nu13, nu23] outside plane stress.";
        shear: field().optional(), "Orthotropic: the shear modulus G12.";
        angle: field().optional(), "Orthotropic: degrees anticlockwise from x to axis 1. Default 0.";
        expansion: by_axis(), "Elasticity: the strain per degree; orthotropic, also one for each axis.";
    } |node| {
        if !node.is_elastic() {
            let keys = ["young", "poisson", "shear", "angle", "expansion"];
            return match keys.into_iter().find(|key| node.get(key).is_some_and(|value| !value.is_null())) {
                None => Ok(conductivity.map_or_else(unit_conductor, Material::Conductor)),
                Some(key) => Err(node.error(format!(
                    "\"{key}\" belongs to elasticity; give \"conductivity\", or change \"physics\""
                ))),
            };
        }
        let (Some(young), Some(poisson)) = (young, poisson) else {
            return Err(node.error("an elastic material needs both \"young\" and \"poisson\"; add them, or change \"physics\""));
        };
        let stiffness = match (&young[..], &poisson[..], &shear, &angle) {
            ([young], [poisson], None, None) => isotropic(young, poisson, node)?,
            _ => orthotropic(&young, &poisson, shear, angle, node)?,
        };
        let expansion = expansion.map(|given| along_axes(&given, young.len(), &node.near("expansion"))).transpose()?;
        Ok(Material::Solid(Solid { stiffness, expansion, conductivity }))
    })
}

/// Constants are checked now, and fields where they are used.
fn isotropic(young: &Formula, poisson: &Formula, node: &Node) -> Result<Stiffness> {
    young.constant().map_or(Ok(()), check_young).map_err(|error| node.near("young").locate(error))?;
    let check = |nu: f64| check_poisson(nu, node.context.physics);
    poisson.constant().map_or(Ok(()), check).map_err(|error| node.near("poisson").locate(error))?;
    Ok(Stiffness::Isotropic { young: young.clone(), poisson: poisson.clone() })
}

fn orthotropic(
    young: &[Formula],
    poisson: &[Formula],
    shear: Option<Formula>,
    angle: Option<Formula>,
    node: &Node,
) -> Result<Stiffness> {
    let is_thin = node.context.physics == Physics::PlaneStress;
    let (young, poisson, shear) = match (young, poisson, shear) {
        ([a, b, c], [d, e, f], Some(shear)) => ([a, b, c].map(Formula::clone), [d, e, f].map(Formula::clone), shear),
        // In plane stress the third axis plays no part.
        ([a, b], [d], Some(shear)) if is_thin => {
            ([a, b, b].map(Formula::clone), [d.clone(), 0.0.into(), 0.0.into()], shear)
        }
        _ => {
            let wanted = match is_thin {
                true => "\"young\": [E1, E2], \"poisson\": nu12",
                false => "\"young\": [E1, E2, E3], \"poisson\": [nu12, nu13, nu23]",
            };
            return Err(node.error(format!(
                "in this physics an orthotropic material needs {wanted} and \"shear\": G12; an isotropic one has one \
                 \"young\", one \"poisson\", and no \"shear\" or \"angle\""
            )));
        }
    };
    let constants: Vec<f64> = young.iter().chain(&poisson).chain([&shear]).filter_map(Formula::constant).collect();
    if let Ok(constants) = constants.try_into() {
        check_orthotropic(constants)
            .map_err(|(k, error)| node.near(["young", "poisson", "shear"][k / 3]).locate(error))?;
    }
    Ok(Stiffness::Orthotropic { young, poisson, shear, angle: angle.unwrap_or_else(|| 0.0.into()) })
}

/// The expansion along three axes, for a material that has this many Young's moduli.
fn along_axes(given: &[Formula], moduli: usize, node: &Node) -> Result<[Formula; 3]> {
    if given.len() != 1 && given.len() != moduli {
        return Err(node.error("give one expansion, or one for each entry of an orthotropic \"young\""));
    }
    Ok([0, 1, 2].map(|axis| given[axis.min(given.len() - 1)].clone()))
}

pub fn thickness() -> Kind<Option<f64>> {
    let checked = positive().then(|thickness, node| match node.context.physics.is_axisymmetric() {
        true => Err(node.error("a body of revolution has no thickness; remove this key")),
        false => Ok(thickness),
    });
    checked.optional()
}

pub fn initial_stress() -> Kind<Vec<Formula>> {
    let list = field().list().with("minItems", 3).with("maxItems", 4).expecting("[xx, yy, xy]");
    let checked = list.then(|stress, node| match (node.context.physics, stress.len()) {
        (Physics::Axisymmetric | Physics::PlaneStrain, 4) => Ok(stress),
        (Physics::Axisymmetric, _) => Err(node.error("expected four stresses, [rr, zz, rz, hoop]")),
        (_, 3) => Ok(stress),
        _ => Err(node.error("expected three stresses, [xx, yy, xy]; plane strain may have zz as a fourth")),
    });
    only_if_elastic(true, checked, "remove it").map(Option::unwrap_or_default).or_default()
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
        material: material().optional(), "What the region is made of. Default: the top level's material.";
        thickness: thickness(), "Its thickness. Default: the top level's.";
        initial_stress: initial_stress(), "Its stress at zero strain, in place of the top level's.";
    } |node| {
        let extent = match (outline, layer, on) {
            (Some(outline), None, None) => Extent::Outline(outline),
            (None, Some(layer), None) => Extent::Layer(layer),
            (None, None, Some(groups)) => Extent::Groups(groups),
            _ => return Err(node.error("give exactly one of \"outline\", \"layer\" and \"on\"")),
        };
        if material.is_none() && thickness.is_none() && initial_stress.is_empty() {
            return Err(node.error("the key \"material\" is missing; add it, or a \"thickness\" or an \"initial_stress\""));
        }
        Ok(Region { extent, material, thickness, initial_stress })
    })
}
