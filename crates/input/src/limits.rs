//! Limits on input, far above real use. `docs/problem-file.md` states them.

/// Nested brackets, signs and powers in one formula.
pub const FORMULA_DEPTH: usize = 200;
/// Operations in all the formulas of a file, with the parameters written out.
pub const FORMULA_OPERATIONS: usize = 2_000_000;
