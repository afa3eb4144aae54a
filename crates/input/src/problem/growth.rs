//! The key `growth`.

use super::kind::{Kind, positive, record, whole};
use crate::Growth;
use crate::limits::GROWTH_STEPS;

pub fn growth() -> Kind<Growth> {
    let paris = record!({
        c: positive(), "The coefficient C.";
        m: positive(), "The exponent m.";
    } |_node| Ok((c, m)));
    record!(Growth {
        steps: whole(1, GROWTH_STEPS), "The number of advances.";
        increment: positive(), "The advance of the fastest tip in each step.";
        paris: paris.optional(), "The Paris law da/dN = C K^m, for the fatigue life.";
        toughness: positive().optional(), "The K at which growth becomes unstable and stops.";
    })
}
