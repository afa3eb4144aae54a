//! From the problem file's physics, materials and conditions to a model. Only here is it asked which physics it is.

use crate::{joints, settings};
use pufem_error::Result;
use pufem_input::{Boundary, Formula, Physics, Place, Problem, Solid, Stiffness};
use pufem_mesh::Point;
use pufem_model::{Axisymmetric, Conduction, Elasticity, Form, Plane};
use pufem_model::{Coefficient, Condition, Crack, Direction, Frame, Material, Model, Robin};
use pufem_output::number;
use std::sync::Arc;

/// The form of a physics, for a body of about this size.
pub(crate) fn form(physics: Physics, size: f64) -> Arc<dyn Form> {
    match physics {
        Physics::Diffusion => Arc::new(Conduction),
        Physics::PlaneStress => Arc::new(Elasticity(Plane::Stress)),
        Physics::PlaneStrain => Arc::new(Elasticity(Plane::Strain)),
        Physics::Axisymmetric => Arc::new(Axisymmetric::new(Elasticity(Plane::Strain), size)),
        Physics::AxisymmetricDiffusion => Arc::new(Axisymmetric::new(Conduction, size)),
    }
}

pub(crate) fn coefficients<'a>(formulas: impl IntoIterator<Item = &'a Formula>) -> Vec<Coefficient> {
    formulas.into_iter().map(Coefficient::from).collect()
}

/// The material that each region is made of, the one outside all others first.
pub(crate) fn given_materials(problem: &Problem) -> impl Iterator<Item = Option<&pufem_input::Material>> {
    let outside = problem.material.as_ref();
    [outside].into_iter().chain(problem.regions.iter().map(move |region| region.material.as_ref().or(outside)))
}

fn material(material: &pufem_input::Material) -> Material {
    let Solid { stiffness, expansion, .. } = match material {
        pufem_input::Material::Conductor(entries) => return Material(coefficients(entries)),
        pufem_input::Material::Solid(solid) => solid,
    };
    let expansion = expansion.clone().unwrap_or_else(|| [0.0; 3].map(Formula::from));
    Material(match stiffness {
        Stiffness::Isotropic { young, poisson } => coefficients([young, poisson, &expansion[0]]),
        Stiffness::Orthotropic { young, poisson, shear, angle } => {
            coefficients(young.iter().chain(poisson).chain([shear, angle]).chain(&expansion))
        }
    })
}

/// The heat problem on a solid's body, with no data yet. Its cracks insulate.
pub(crate) fn conduction(problem: &Problem, solid: &Model) -> Model {
    let conductor = |given: &pufem_input::Material| match given {
        pufem_input::Material::Solid(Solid { conductivity: Some(entries), .. }) => Material(coefficients(entries)),
        _ => Material([1.0, 1.0, 0.0].map(Coefficient::Constant).into()),
    };
    let materials = given_materials(problem).map(|given| given.map(conductor)).collect();
    let mut model = solid.clone().with_form(form(problem.physics.diffusion(), solid.frame.size), materials);
    model.cracks.iter_mut().for_each(|crack| crack.faces = None);
    model.prestress = Default::default();
    model.source.clear();
    model.exact.clear();
    model
}

/// Pairs each given component with its axis.
fn along_axes<'a>(
    components: impl Iterator<Item = Option<&'a Formula>>,
) -> impl Iterator<Item = (Direction, Coefficient)> {
    [Direction::X, Direction::Y].into_iter().zip(components).filter_map(|(axis, value)| Some((axis, value?.into())))
}

fn add_datum(condition: &mut Condition, given: &pufem_input::Condition) {
    use pufem_input::Condition::{Bearing, Force, Moment, Spring, Springs};
    use pufem_input::Condition::{Convection, Flux, Normal, Pressure, Traction, Value};
    let spring = |direction, k: &Formula| Robin { direction, stiffness: k.into(), rest: Coefficient::Constant(0.0) };
    match given {
        Value(values) => condition.dirichlet.extend(along_axes(values.iter().map(Option::as_ref))),
        Normal(value) => condition.dirichlet.push((Direction::Outward, value.into())),
        Flux(flux) => condition.neumann.push((Direction::X, flux.into())),
        Traction(loads) => condition.neumann.extend(along_axes(loads.iter().map(Some))),
        Pressure(pressure) => condition.neumann.push((Direction::Inward, pressure.into())),
        Convection { h, ambient } => {
            condition.robin.push(Robin { direction: Direction::X, stiffness: h.into(), rest: ambient.into() });
        }
        Spring(k) => condition.robin.extend([spring(Direction::X, k), spring(Direction::Y, k)]),
        Springs([normal, along]) => {
            condition.robin.extend([spring(Direction::Outward, normal), spring(Direction::Tangent, along)]);
        }
        // `totals` adds the tractions once the place is known. Until then, this says whether it needs an edge.
        Force(_) | Moment(_) => condition.neumann.push((Direction::X, Coefficient::Constant(0.0))),
        Bearing(_) => condition.neumann.push((Direction::Inward, Coefficient::Constant(0.0))),
    }
}

fn describe(frame: &Frame, places: &[Place]) -> String {
    let point = |[x, y]: [f64; 2]| format!("({}, {})", number(x + frame.origin.x, 6), number(y + frame.origin.y, 6));
    let first = match &places[0] {
        Place::All => "all".into(),
        Place::Name(name) => name.clone(),
        Place::Segment([from, to]) => format!("{} to {}", point(*from), point(*to)),
        Place::Point(at) => point(*at),
    };
    if places.len() > 1 { format!("{first} and {} more", places.len() - 1) } else { first }
}

fn condition(frame: &Frame, entry: &Boundary) -> Condition {
    let mut condition = Condition { key: entry.key.clone(), place: describe(frame, &entry.on), ..Condition::default() };
    entry.conditions.iter().for_each(|given| add_datum(&mut condition, given));
    condition
}

fn crack(index: usize, given: &pufem_input::Crack) -> Crack {
    let key = format!("cracks[{index}]");
    let shear = given.shear.as_ref().map(|shear| (Direction::Tangent, shear.into()));
    let faces = |pressure: &Formula| Condition {
        key: key.clone(),
        neumann: [(Direction::Inward, pressure.into())].into_iter().chain(shear.clone()).collect(),
        ..Condition::default()
    };
    Crack {
        faces: given.pressure.as_ref().map(faces),
        bends: given.curves().map(|curve| curve.bend).collect(),
        path: given.path.iter().map(|&at| at.into()).collect(),
        key,
    }
}

/// The model of a problem whose points are already in the frame. Its conditions are not yet tied to a mesh.
pub(crate) fn model(problem: &Problem, frame: Frame, geometric_order: usize) -> Result<Model> {
    let materials = given_materials(problem).map(|given| given.map(material)).collect();
    let in_regions = problem.regions.iter().map(|region| region.thickness.unwrap_or(problem.thickness));
    let thicknesses: Vec<f64> = [problem.thickness].into_iter().chain(in_regions).collect();
    let (form, settings) = (form(problem.physics, frame.size), settings::resolve(problem, geometric_order));
    let mut model = Model::new(form, materials, frame, settings).with_thicknesses(&thicknesses);
    let outside = &problem.initial_stress;
    let in_regions = problem.regions.iter().map(|region| &region.initial_stress);
    let stresses = [outside].into_iter().chain(in_regions).map(|own| if own.is_empty() { outside } else { own });
    model.prestress.stresses = stresses.map(coefficients).collect();
    model.reference_length = problem.reference_length;
    model.source = coefficients(&problem.source);
    model.exact = problem.exact.clone();
    model.cracks = problem.cracks.iter().enumerate().map(|(k, given)| crack(k, given)).collect();
    model.joints =
        problem.joints.iter().enumerate().map(|(k, given)| joints::resolve(&frame, k, given)).collect::<Result<_>>()?;
    model.probes = problem.probes.iter().enumerate().map(|(k, &at)| (at.into(), format!("probes[{k}]"))).collect();
    for (index, entry) in problem.boundary.iter().enumerate() {
        model.conditions.push(condition(&frame, entry));
        for place in entry.on.iter().filter(|_| !problem.cracks.is_empty()) {
            if let Place::Segment(ends) = place {
                model.named_faces.push((ends.map(Point::from), index));
            }
        }
    }
    Ok(model)
}
