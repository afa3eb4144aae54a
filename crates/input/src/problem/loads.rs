//! Boundary conditions, and fields with one formula for each component.

use super::json::Node;
use super::kind::{Kind, field, number, record};
use super::places::place;
use crate::error::{Result, figure};
use crate::{Boundary, Condition, Formula, Place};
use serde_json::json;

/// One value in diffusion, two in elasticity.
pub fn components<T: 'static>(one: Kind<T>, each_of_two: Kind<T>) -> Kind<Vec<T>> {
    let either = one.map(|value| vec![value]).or(each_of_two.pair("[x component, y component]").map(Vec::from));
    either.then(|values, node| match (node.is_elastic(), values.len()) {
        (true, 1) => Err(node.error("elasticity needs two components here; write [x component, y component]")),
        (false, 2) => {
            Err(node.error("diffusion has one component; write one number (with no decimal comma) or formula"))
        }
        _ => Ok(values),
    })
}

/// A key that only elasticity has, or only diffusion.
pub fn only_if_elastic<T: 'static>(elastic: bool, kind: Kind<T>, instead: &'static str) -> Kind<Option<T>> {
    let checked = kind.then(move |value, node| {
        let physics = if elastic { "elasticity" } else { "diffusion" };
        if node.is_elastic() != elastic {
            return Err(node.error(format!("this key belongs to {physics}; {instead}, or change \"physics\"")));
        }
        Ok(value)
    });
    checked.optional()
}

fn convection() -> Kind<Condition> {
    record!({
        h: field(), "The transfer coefficient, not negative.";
        ambient: field(), "The surrounding temperature.";
    } |node| match h.constant() {
        Some(value) if value < 0.0 => {
            Err(node.near("h").error(format!("h = {} is impossible; it must not be negative", figure(value))))
        }
        _ => Ok(Condition::Convection { h, ambient }),
    })
}

fn spring() -> Kind<Condition> {
    let stiffness = || {
        field().then(|k, node| match k.constant() {
            Some(value) if value < 0.0 => Err(node.error("a spring's stiffness must not be negative")),
            _ => Ok(k),
        })
    };
    stiffness().map(Condition::Spring).or(stiffness().pair("[normal, tangential]").map(Condition::Springs))
}

/// A load that is not the same all round a body of revolution.
fn only_if_plane(kind: Kind<Condition>) -> Kind<Condition> {
    kind.then(|load, node| match node.context.physics.is_axisymmetric() {
        true => Err(node.error("this load is not axisymmetric; use \"force\", \"traction\" or \"pressure\"")),
        false => Ok(load),
    })
}

pub fn boundary() -> Kind<Boundary> {
    let thermal = |kind| only_if_elastic(false, kind, "use \"value\", \"normal\", \"traction\" or \"pressure\"");
    let elastic = |kind| only_if_elastic(true, kind, "use \"value\", \"flux\" or \"convection\"");
    let free_or_held: Kind<Option<Formula>> = field().optional().with("type", json!(["number", "string", "null"]));
    record!({
        on: Kind::one_or_more(place), "Where it acts: \"all\", an edge or group name, a segment, a point, or a list.";
        value: components(field().map(Some), free_or_held).map(Condition::Value).optional(),
            "The temperature, or the displacement [ux, uy]; null leaves a component free.";
        normal: elastic(field().map(Condition::Normal)), "The displacement along the outward normal: a roller.";
        flux: thermal(field().map(Condition::Flux)), "k du/dn; positive flows in.";
        convection: thermal(convection()), "k du/dn = h (ambient - u).";
        traction: elastic(field().pair("[tx, ty]").map(Condition::Traction)), "Force per area, [tx, ty].";
        pressure: elastic(field().map(Condition::Pressure)), "Normal force per area; positive pushes in.";
        force: elastic(number().pair("[fx, fy]").map(Condition::Force)), "A total force [fx, fy], spread evenly.";
        moment: elastic(only_if_plane(number().map(Condition::Moment))), "A total moment, anticlockwise.";
        bearing: elastic(only_if_plane(number().pair("[fx, fy]").map(Condition::Bearing))),
            "A pin's total force [fx, fy], as a cosine pressure on half of a round hole.";
        spring: elastic(spring()), "Force per area and displacement: k, or [normal, tangential].";
    } |node| {
        let given = [value, normal, flux, convection, traction, force, moment, bearing, spring, pressure];
        entry(on, given.into_iter().flatten().collect(), node)
    })
}

fn entry(on: Vec<Place>, conditions: Vec<Condition>, node: &Node) -> Result<Boundary> {
    let mut held = conditions.iter().filter(|given| matches!(given, Condition::Value(_) | Condition::Normal(_)));
    let fault = match (held.next(), held.next(), &conditions[..]) {
        (_, _, []) => Some(
            "an entry needs a condition; give \"value\", \"normal\", \"flux\", \"convection\", \"traction\", \
             \"pressure\", \"force\", \"moment\", \"bearing\" or \"spring\"",
        ),
        (_, Some(_), _) => Some("\"value\" and \"normal\" both hold the edge; give one of them"),
        (Some(Condition::Value(values)), _, [_, _, ..]) if values.iter().all(Option::is_some) => {
            Some("\"value\" leaves nothing free for another condition to act on; give one of them")
        }
        (Some(Condition::Normal(_)), _, [.., Condition::Pressure(_)]) => {
            Some("\"normal\" holds the one direction in which a \"pressure\" acts; give one of them")
        }
        (Some(Condition::Normal(_)), ..) if conditions.iter().any(|given| matches!(given, Condition::Bearing(_))) => {
            Some("\"normal\" holds the one direction in which a \"bearing\" acts; give one of them")
        }
        _ => None,
    };
    if let Some(fault) = fault {
        return Err(node.error(fault));
    }
    let follows_edge = |given: &Condition| {
        use Condition::{Bearing, Convection, Normal, Pressure, Spring, Springs};
        matches!(given, Normal(_) | Pressure(_) | Convection { .. } | Bearing(_) | Spring(_) | Springs(_))
    };
    let needs_edge = conditions.iter().any(follows_edge);
    if needs_edge && on.iter().any(|place| matches!(place, Place::Point(_))) {
        return Err(node
            .near("on")
            .error("this condition needs an edge; at a point use \"value\", \"flux\" or \"traction\""));
    }
    Ok(Boundary { key: node.key.clone(), on, conditions })
}
