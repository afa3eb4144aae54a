//! The limit on the size of a problem.

use pufem_error::Result;
use pufem_error::refuse;
use pufem_input::Physics;

/// The most unknowns of any solve.
const MAX_UNKNOWNS: f64 = 1e8;
/// The least memory that an unknown needs, with its share of the factor.
const BYTES_PER_UNKNOWN: f64 = 500.0;

/// Refuses a problem that cannot fit, before anything is allocated. A quadrilateral counts as two triangles.
pub fn check_size(what: &str, physics: Physics, triangles: f64, order: usize) -> Result<()> {
    let unknowns = triangles * (order * order * crate::resolve::form(physics, 1.0).components()) as f64 / 2.0;
    let needed = unknowns * BYTES_PER_UNKNOWN;
    if unknowns > MAX_UNKNOWNS || (unknowns > 1e5 && needed > pufem_solve::available_memory() as f64) {
        let (needed, free) = (needed / 1e9, pufem_solve::available_memory() as f64 / 1e9);
        refuse!(
            "{what}: about {unknowns:.1e} unknowns would need {needed:.1} GB of memory or more; {free:.1} GB is free, \
             and the limit is {MAX_UNKNOWNS:e} unknowns. Use a coarser mesh or a lower order"
        );
    }
    Ok(())
}
