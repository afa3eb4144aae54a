//! Lines along which results are wanted.

use super::kind::{Kind, record, whole};
use super::places::place;
use super::shapes::{coincide, point};
use crate::{Line, Place};

const DEFAULT_POINTS: usize = 21;
const MOST_POINTS: usize = 100_000;

pub fn line() -> Kind<Line> {
    record!({
        from: point().optional(), "The start of a straight line.";
        to: point().optional(), "Its end.";
        on: Kind::one_or_more(place).optional(), "Instead: a part of the boundary, which has the body on its left.";
        points: whole(2, MOST_POINTS).or_else(|| DEFAULT_POINTS), "The number of evenly spaced points. Default 21.";
    } |node| match (from, to, on) {
        (Some(from), Some(to), None) if coincide(from, to) => Err(node.error("the line has no length; use a probe")),
        (Some(from), Some(to), None) => Ok(Line { on: vec![Place::Segment([from, to])], points }),
        (None, None, Some(on)) if on.iter().any(|place| matches!(place, Place::Point(_))) => {
            Err(node.near("on").error("a point is no line; use a probe"))
        }
        (None, None, Some(on)) => Ok(Line { on, points }),
        _ => Err(node.error("give either \"from\" and \"to\", or \"on\"")),
    })
}
