//! Where conditions act, and where cracks run.

use super::edges;
use super::kind::{Kind, field, name, record};
use super::loads::only_if_elastic;
use super::shapes::{coincide, point};
use crate::{Crack, Place};

pub fn place() -> Kind<Place> {
    let named = name().map(|name| if name == "all" { Place::All } else { Place::Name(name) });
    let located = record!({
        segment: point().pair("[[x, y], [x, y]]").optional(), "The boundary that lies on this segment, or else a line inside the body.";
        point: point().optional(), "One point.";
    } |node| match (segment, point) {
        (Some([a, b]), None) if coincide(a, b) => {
            Err(node.error("the segment has no length; for one point use \"point\""))
        }
        (Some(ends), None) => Ok(Place::Segment(ends)),
        (None, Some(at)) => Ok(Place::Point(at)),
        _ => Err(node.error("give exactly one of \"segment\" and \"point\"")),
    });
    named.expecting("\"all\", a name").or(located)
}

pub fn crack() -> Kind<Crack> {
    let path = edges::vertex().list().with("minItems", 2).then(edges::chain);
    record!({
        path: path.optional(), "Its vertices, as in an outline. An end inside the body is a tip.";
        layer: name().optional(), "The layer of the drawing whose lines are cracks, instead of a path.";
        pressure: only_if_elastic(true, field(), "remove it"), "Elasticity: the pressure on both faces.";
        traction: only_if_elastic(true, field().pair("[normal, shear]"), "remove it"),
            "Elasticity: the load [normal, shear] on both faces, with the signs of K1 and K2.";
    } |node| {
        if path.is_some() == layer.is_some() {
            return Err(node.error("give exactly one of \"path\" and \"layer\""));
        }
        let [pressure, shear] = match (pressure, traction) {
            (Some(_), Some(_)) => return Err(node.error("the normal \"traction\" is the \"pressure\"; give one of them")),
            (pressure, None) => [pressure, None],
            (None, Some(traction)) => traction.map(Some),
        };
        let mut crack = Crack { path: Vec::new(), curved: Vec::new(), layer, pressure, shear };
        crack.follow(&path.unwrap_or_default());
        Ok(crack)
    })
}
