//! Limits on input, far above real use. `docs/problem-file.md` states them.

/// Nested brackets, signs and powers in one formula.
pub const FORMULA_DEPTH: usize = 200;
/// Operations in all the formulas of a file, with the parameters written out.
pub const FORMULA_OPERATIONS: usize = 2_000_000;
/// Bytes in a problem file.
pub const PROBLEM_BYTES: u64 = 16 << 20;
/// The size of a coordinate; products of several must stay finite.
pub const COORDINATE: f64 = 1e50;
/// The polynomial order of a space or of a cell's shape.
pub const ORDER: usize = 10;
/// Cells along one side of a mapped mesh or a cover.
pub const DIVISIONS: usize = 1_000_000;
/// Steps of crack growth.
pub const GROWTH_STEPS: usize = 100_000;
/// Bytes in a spectrum file.
pub const SPECTRUM_BYTES: u64 = 512 << 20;
/// Factors in a spectrum file.
pub const SPECTRUM_FACTORS: usize = 50_000_000;
/// Bytes in a mesh file, with the files it includes.
pub const MESH_BYTES: u64 = 2 << 30;
/// Bytes in a drawing.
pub const DRAWING_BYTES: u64 = 256 << 20;
/// Curves in a drawing with its blocks written out, and those among them that follow ellipses and splines.
pub const DRAWING_CURVES: usize = 1_000_000;
pub const DRAWING_SMOOTH_CURVES: usize = 200_000;
/// Blocks within blocks.
pub const BLOCK_DEPTH: usize = 32;
/// Spans that follow one curve of formulas.
pub const FORMULA_SPANS: usize = 10_000;
/// Nested `*Include` lines.
pub const INCLUDE_DEPTH: usize = 16;
/// Files included in all.
pub const INCLUDES: usize = 10_000;

/// Nodes, cells and group members that a mesh file may expand to through instances, ranges and nested sets.
pub fn mesh_items(bytes: u64) -> u64 {
    (5_000_000 + 20 * bytes).min(500_000_000)
}
