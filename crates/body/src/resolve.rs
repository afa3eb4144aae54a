//! From the problem file's physics, materials and conditions to a model. Only here is it asked which physics it is.

use crate::{joints, settings};
use pufem_error::Result;
use pufem_input::{Boundary, Formula, Physics, Place, Problem};
use pufem_mesh::Point;
use pufem_model::{Coefficient, Condition, Conduction, Crack, Direction, Elasticity, Form, Frame, Material, Model};
use pufem_model::{Plane, Robin};
use pufem_output::number;
use std::sync::Arc;

/// The form of a physics.
pub(crate) fn form(physics: Physics) -> Arc<dyn Form> {
    match physics {
        Physics::Diffusion => Arc::new(Conduction),
        Physics::PlaneStress => Arc::new(Elasticity(Plane::Stress)),
        Physics::PlaneStrain => Arc::new(Elasticity(Plane::Strain)),
    }
}

fn material(material: &pufem_input::Material) -> Material {
    Material(match material {
        pufem_input::Material::Conductor(entries) => entries.iter().map(Coefficient::from).collect(),
        pufem_input::Material::Solid { young, poisson } => vec![young.into(), poisson.into()],
    })
}

/// Pairs each given component with its axis.
fn along_axes<'a>(
    components: impl Iterator<Item = Option<&'a Formula>>,
) -> impl Iterator<Item = (Direction, Coefficient)> {
    [Direction::X, Direction::Y].into_iter().zip(components).filter_map(|(axis, value)| Some((axis, value?.into())))
}

fn add_datum(condition: &mut Condition, given: &pufem_input::Condition) {
    use pufem_input::Condition::{Convection, Flux, Normal, Pressure, Traction, Value};
    match given {
        Value(values) => condition.dirichlet.extend(along_axes(values.iter().map(Option::as_ref))),
        Normal(value) => condition.dirichlet.push((Direction::Outward, value.into())),
        Flux(flux) => condition.neumann.push((Direction::X, flux.into())),
        Traction(loads) => condition.neumann.extend(along_axes(loads.iter().map(Some))),
        Pressure(pressure) => condition.neumann.push((Direction::Inward, pressure.into())),
        Convection { h, ambient } => {
            condition.robin.push(Robin { direction: Direction::X, stiffness: h.into(), rest: ambient.into() });
        }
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

fn condition(frame: &Frame, index: usize, entry: &Boundary) -> Condition {
    let mut condition =
        Condition { key: format!("boundary[{index}]"), place: describe(frame, &entry.on), ..Condition::default() };
    entry.conditions.iter().for_each(|given| add_datum(&mut condition, given));
    condition
}

fn crack(index: usize, given: &pufem_input::Crack) -> Crack {
    let key = format!("cracks[{index}]");
    let faces = |pressure: &Formula| Condition {
        key: key.clone(),
        neumann: vec![(Direction::Inward, pressure.into())],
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
    let in_regions = problem.regions.iter().map(|region| Some(&region.material));
    let materials =
        [problem.material.as_ref()].into_iter().chain(in_regions).map(|given| given.map(material)).collect();
    let mut model = Model::new(form(problem.physics), materials, frame, settings::resolve(problem, geometric_order));
    model.source = problem.source.iter().map(Coefficient::from).collect();
    model.exact = problem.exact.clone();
    model.cracks = problem.cracks.iter().enumerate().map(|(k, given)| crack(k, given)).collect();
    model.joints =
        problem.joints.iter().enumerate().map(|(k, given)| joints::resolve(&frame, k, given)).collect::<Result<_>>()?;
    model.probes = problem.probes.iter().enumerate().map(|(k, &at)| (at.into(), format!("probes[{k}]"))).collect();
    for (index, entry) in problem.boundary.iter().enumerate() {
        model.conditions.push(condition(&frame, index, entry));
        for place in entry.on.iter().filter(|_| !problem.cracks.is_empty()) {
            if let Place::Segment(ends) = place {
                model.named_faces.push((ends.map(Point::from), index));
            }
        }
    }
    Ok(model)
}
