//! The branches of a piecewise formula: which one a point takes, and whether a rectangle may hold several.
//!
//! Only choices that reach the result count, so `if(abs(x) < 1, 2, 3)` has two branches and none ends at x = 0.

use super::operation::{Binary, Unary};
use super::program::{Program, Step};
use super::range::Range;
use std::cell::RefCell;
use std::f64::consts::TAU;

/// A step's bounds, and a hash of the choices that led to it; none if they may differ within the rectangle.
type Traced = (Range, Option<u64>);

thread_local! {
    static TRACES: RefCell<Vec<Traced>> = const { RefCell::new(Vec::new()) };
}

/// One hash from two.
pub fn mix(a: Option<u64>, b: Option<u64>) -> Option<u64> {
    let product = (a?.rotate_left(23) ^ b?).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    Some(product ^ (product >> 29))
}

fn outcome(range: Range) -> Option<u64> {
    range.is_point().then(|| (range.low + 0.0).to_bits())
}

fn is_stepped(step: Step) -> bool {
    use {Binary::*, Unary::*};
    matches!(
        step,
        Step::Unary(Sign | Floor | Ceil | Round, _)
            | Step::Binary(Less | LessOrEqual | Greater | GreaterOrEqual | Equal | Unequal | And | Or, ..)
    )
}

pub fn chooses(step: Step) -> bool {
    use {Binary::*, Unary::*};
    is_stepped(step) || matches!(step, Step::If(..) | Step::Unary(Abs, _) | Step::Binary(Min | Max | Mod, ..))
}

fn trace(step: Step, slots: &[Traced], [x, y]: [Range; 2]) -> Traced {
    let smooth = |range| (range, Some(0));
    let choose = |test: Range, first: Traced, second: Traced| match outcome(test) {
        Some(choice) => mix(if choice != 0 { first.1 } else { second.1 }, Some(choice)),
        None => None,
    };
    let (range, choices) = match step {
        Step::Number(bits) => smooth(Range::of([f64::from_bits(bits)])),
        Step::Coordinate(axis) => smooth([x, y, Range::default()][axis as usize]),
        Step::Radius => smooth(x.binary(Binary::Hypot, y)),
        Step::Angle => smooth(y.binary(Binary::Atan2, x)),
        Step::Unary(operation, a) => {
            let a = slots[a as usize];
            let is_negative = || a.0.binary(Binary::Less, Range::default());
            (a.0.unary(operation), if operation == Unary::Abs { choose(is_negative(), a, a) } else { a.1 })
        }
        Step::Binary(operation, a, b) => {
            let (a, b) = (slots[a as usize], slots[b as usize]);
            let choices = match operation {
                Binary::Min => choose(a.0.binary(Binary::Less, b.0), a, b),
                Binary::Max => choose(a.0.binary(Binary::Greater, b.0), a, b),
                // Taking an angle modulo 2 pi only moves its cut.
                Binary::Mod if b.0 != Range::of([TAU]) => mix(mix(a.1, b.1), outcome(a.0.turns(b.0))),
                _ => mix(a.1, b.1),
            };
            (a.0.binary(operation, b.0), choices)
        }
        Step::If(test, a, b) => {
            let (test, a, b) = (slots[test as usize].0.truth(), slots[a as usize], slots[b as usize]);
            let taken = if test.low == 1.0 { a.0 } else { b.0 };
            (if test.is_point() { taken } else { a.0.union(b.0) }, choose(test, a, b))
        }
    };
    (range, if is_stepped(step) { outcome(range) } else { choices })
}

impl Program {
    pub fn branch(&self, [low, high]: [[f64; 2]; 2]) -> Option<u64> {
        let rectangle = [0, 1].map(|axis| Range::of([low[axis], high[axis]]));
        TRACES.with_borrow_mut(|slots| self.run(slots, |step, slots| trace(step, slots, rectangle)).1)
    }
}
