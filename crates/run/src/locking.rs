//! Orders that are too stiff for a problem. With a tolerance the estimate shows that, but a single solve has none.

use pufem_error::Result;
use pufem_model::Body;
use std::collections::HashSet;

/// From this order on, triangles do not lock (Scott and Vogelius).
const LOCKING_FREE: usize = 4;
/// The incompressibility above which order 1 locks, and orders 2 and 3. In plane strain it is 2 ν / (1 − 2 ν), so these
/// are ν = 0.45 and 0.499.
const LIMITS: [f64; 2] = [9.1, 500.0];

/// Why one solve at this order may lock, if it may.
pub(crate) fn warning(Body { model, mesh, cover, .. }: &Body, order: usize) -> Result<Option<String>> {
    if order >= LOCKING_FREE || cover.is_some() {
        return Ok(None);
    }
    let cells = || 0..mesh.cells().len();
    for cell in cells() {
        let law = model.law(mesh.region(cell), mesh.geometry(cell).center())?;
        let Some(incompressibility) = model.form().incompressibility(&law.moduli) else { return Ok(None) };
        if incompressibility > LIMITS[usize::from(order > 1)] {
            let cure = format!("use order {LOCKING_FREE} or more");
            return Ok(Some(format!("order {order} is too stiff for a nearly incompressible material; {cure}")));
        }
    }
    let outer: HashSet<u32> = mesh.boundary().iter().map(|&side| mesh.ends(side)[0]).collect();
    let spans_body = |&cell: &usize| mesh.cells()[cell].vertices().iter().all(|vertex| outer.contains(vertex));
    Ok((order == 1 && 2 * cells().filter(spans_body).count() > cells().len())
        .then(|| "order 1 is too stiff in bending where the body is one cell thick; use order 2 or more".into()))
}
