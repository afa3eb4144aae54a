//! A formula as straight-line code, with constants folded and repeated parts computed once.

use super::operation::{Binary, Unary, length, product};
use std::cell::RefCell;
use std::collections::HashMap;

/// The index of an earlier step.
pub type Slot = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    /// The bits of an `f64`, so that steps can be hashed.
    Number(u64),
    Coordinate(u8),
    Radius,
    Angle,
    Unary(Unary, Slot),
    Binary(Binary, Slot, Slot),
    If(Slot, Slot, Slot),
}

impl Step {
    pub fn number(value: f64) -> Self {
        Self::Number(value.to_bits())
    }

    fn map_slots(self, mut map: impl FnMut(Slot) -> Slot) -> Self {
        match self {
            Self::Unary(operation, a) => Self::Unary(operation, map(a)),
            Self::Binary(operation, a, b) => Self::Binary(operation, map(a), map(b)),
            Self::If(test, a, b) => Self::If(map(test), map(a), map(b)),
            leaf => leaf,
        }
    }
}

/// Steps in the order of evaluation; the last one is the result.
pub struct Program(Vec<Step>);

type Dual = (f64, [f64; 2]);

thread_local! {
    static VALUES: RefCell<Vec<f64>> = const { RefCell::new(Vec::new()) };
    static DUALS: RefCell<Vec<Dual>> = const { RefCell::new(Vec::new()) };
}

impl Program {
    pub fn number(value: f64) -> Self {
        Self(vec![Step::number(value)])
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    #[inline]
    pub fn constant(&self) -> Option<f64> {
        if let [Step::Number(bits)] = self.0[..] { Some(f64::from_bits(bits)) } else { None }
    }

    pub fn has_step(&self, wanted: fn(Step) -> bool) -> bool {
        self.0.iter().copied().any(wanted)
    }

    pub fn value(&self, at: [f64; 3]) -> f64 {
        let [x, y, z] = at;
        VALUES.with_borrow_mut(|slots| {
            self.run(slots, |step, slots| match step {
                Step::Number(bits) => f64::from_bits(bits),
                Step::Coordinate(axis) => at[axis as usize],
                Step::Radius if z == 0.0 => length(x, y),
                Step::Radius => length(length(x, y), z),
                Step::Angle => y.atan2(x),
                Step::Unary(operation, a) => operation.value(slots[a as usize]),
                Step::Binary(operation, a, b) => operation.value(slots[a as usize], slots[b as usize]),
                Step::If(test, a, b) => slots[branch(slots[test as usize], [test, a, b]) as usize],
            })
        })
    }

    pub fn value_and_gradient(&self, at: [f64; 2]) -> Dual {
        let coordinates = [(at[0], [1.0, 0.0]), (at[1], [0.0, 1.0]), (0.0, [0.0, 0.0])];
        DUALS.with_borrow_mut(|slots| {
            self.run(slots, |step, slots| match step {
                Step::Number(bits) => (f64::from_bits(bits), [0.0; 2]),
                Step::Coordinate(axis) => coordinates[axis as usize],
                Step::Radius => chain(Binary::Hypot, coordinates[0], coordinates[1]),
                Step::Angle => chain(Binary::Atan2, coordinates[1], coordinates[0]),
                Step::Unary(operation, a) => {
                    let (a, gradient) = slots[a as usize];
                    let value = operation.value(a);
                    let slope = operation.slope(a, value);
                    (value, gradient.map(|part| product(slope, part)))
                }
                Step::Binary(operation, a, b) => chain(operation, slots[a as usize], slots[b as usize]),
                Step::If(test, a, b) => slots[branch(slots[test as usize].0, [test, a, b]) as usize],
            })
        })
    }

    #[inline(always)]
    pub(super) fn run<T: Copy + Default>(&self, slots: &mut Vec<T>, evaluate: impl Fn(Step, &[T]) -> T) -> T {
        if slots.len() < self.len() {
            slots.resize(self.len(), T::default());
        }
        let slots = &mut slots[..self.len()];
        for (index, &step) in self.0.iter().enumerate() {
            slots[index] = evaluate(step, slots);
        }
        slots[self.len() - 1]
    }
}

/// The slot that `if` passes on: a test that is NaN is its own result.
#[inline(always)]
fn branch(test: f64, [own, then, otherwise]: [Slot; 3]) -> Slot {
    match test {
        0.0 => otherwise,
        _ if test.is_nan() => own,
        _ => then,
    }
}

#[inline(always)]
fn chain(operation: Binary, (a, da): Dual, (b, db): Dual) -> Dual {
    let value = operation.value(a, b);
    let [by_a, by_b] = operation.slopes(a, b, value, db != [0.0; 2]);
    (value, [0, 1].map(|axis| product(by_a, da[axis]) + product(by_b, db[axis])))
}

#[derive(Default)]
pub struct Builder {
    steps: Vec<Step>,
    known: HashMap<Step, Slot>,
}

impl Builder {
    fn constant(&self, slot: Slot) -> Option<f64> {
        if let Step::Number(bits) = self.steps[slot as usize] { Some(f64::from_bits(bits)) } else { None }
    }

    pub fn push(&mut self, step: Step) -> Slot {
        let step = match step {
            Step::Unary(operation, a) => self.constant(a).map_or(step, |a| Step::number(operation.value(a))),
            Step::Binary(operation, a, b) => match (operation, self.constant(a), self.constant(b)) {
                (_, Some(a), Some(b)) => Step::number(operation.value(a, b)),
                (Binary::Power, _, Some(2.0)) => Step::Unary(Unary::Square, a),
                (Binary::Power, _, Some(0.5)) => Step::Unary(Unary::Sqrt, a),
                _ => step,
            },
            Step::If(test, a, b) => match self.constant(test) {
                Some(value) => return branch(value, [test, a, b]),
                None => step,
            },
            leaf => leaf,
        };
        *self.known.entry(step).or_insert_with(|| {
            self.steps.push(step);
            self.steps.len() as Slot - 1
        })
    }

    /// Copies another program in, and returns the slot of its result.
    pub fn include(&mut self, program: &Program) -> Slot {
        let mut slots = Vec::with_capacity(program.len());
        for step in &program.0 {
            slots.push(self.push(step.map_slots(|slot| slots[slot as usize])));
        }
        slots[program.len() - 1]
    }

    /// The steps that `result` depends on.
    pub fn finish(self, result: Slot) -> Program {
        let mut needed = vec![false; result as usize + 1];
        needed[result as usize] = true;
        for index in (0..needed.len()).rev() {
            if needed[index] {
                self.steps[index].map_slots(|slot| {
                    needed[slot as usize] = true;
                    slot
                });
            }
        }
        let mut moved = vec![0; needed.len()];
        let mut steps = Vec::new();
        for index in (0..needed.len()).filter(|&index| needed[index]) {
            moved[index] = steps.len() as Slot;
            steps.push(self.steps[index].map_slots(|slot| moved[slot as usize]));
        }
        Program(steps)
    }
}
