//! Where conditions act, and where cracks run.

use super::kind::{Kind, field, name, record};
use super::loads::only_if_elastic;
use super::shapes::{coincide, path, point};
use crate::{Crack, Place};

pub fn place() -> Kind<Place> {
    let named = name().map(|name| if name == "all" { Place::All } else { Place::Name(name) });
    let located = record!({
        segment: point().pair("[[x, y], [x, y]]").optional(), "The part of the boundary that lies on this segment.";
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
    record!(Crack {
        path: path(), "A polyline. An end inside the body is a tip.";
        pressure: only_if_elastic(true, field(), "remove it"), "Elasticity: the pressure on both faces.";
    })
}
