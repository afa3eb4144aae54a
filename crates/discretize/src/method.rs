//! What differs between finite elements and the manifold methods.

use pufem_enrich::{CornerEnrichment, Imposition, ImprovedManifold, Polynomials, Remainders, Space};
use pufem_error::Result;
use pufem_mesh::{Domain, Foci, Focus, Mark, Mesh};
use pufem_model::{Body, Model, wording};
use std::sync::Arc;

/// A way to get from cells to the base of a space.
pub(crate) trait Method: Sync {
    /// The subcells of a mesh, and the copies of its functions.
    fn domain(&self, mesh: &Arc<Mesh>) -> Result<Arc<Domain>>;

    /// The space before any enrichment.
    fn base(&self, domain: &Arc<Domain>, order: usize) -> Result<Space>;

    /// Whether every singular point is enriched, and not only the tips that lie within cells.
    fn enriches_corners(&self) -> bool;

    /// Adds a singular point's functions.
    fn enrich(&self, space: &mut Space, family: CornerEnrichment);

    /// Splits cells so that singular functions have room.
    fn make_room(&self, mesh: &Mesh, foci: &[Focus]) -> Result<Mesh>;
}

/// The method of a body.
pub(crate) fn of(body: &Body) -> Box<dyn Method + '_> {
    match &body.cover {
        Some(cover) => Box::new(Manifold { model: &body.model, cover }),
        None => Box::new(FiniteElements(body)),
    }
}

fn polynomial_space(model: &Model, domain: &Arc<Domain>, order: usize, imposition: Imposition) -> Space {
    let components = model.form().components();
    let polynomials = Polynomials::new(domain.clone(), components, model.settings.family, order);
    Space::new(domain.clone(), components, polynomials.with_imposition(imposition))
}

/// Cells that fit the boundary, and that cracks may cut.
struct FiniteElements<'a>(&'a Body);

impl Method for FiniteElements<'_> {
    fn domain(&self, mesh: &Arc<Mesh>) -> Result<Arc<Domain>> {
        let Body { model, cuts, .. } = self.0;
        if cuts.is_empty() {
            return Ok(Arc::new(Domain::fitted(mesh.clone())));
        }
        let (subcells, parents) = mesh.cut(cuts);
        // A crack without cuts follows a slit of the mesh.
        let mut cuts_body = vec![true; model.cracks.len()];
        for (_, mark) in cuts {
            if let Mark::Crack { crack, .. } = mark {
                cuts_body[*crack as usize] = false;
            }
        }
        for &side in subcells.boundary() {
            if let Some(Mark::Crack { crack, .. }) = subcells.mark(side) {
                cuts_body[crack as usize] = true;
            }
        }
        match cuts_body.iter().position(|cuts| !cuts) {
            Some(crack) => Err(wording::crack_outside(&model.cracks[crack])),
            None => Ok(Arc::new(Domain::new(mesh.clone(), Arc::new(subcells), parents))),
        }
    }

    fn base(&self, domain: &Arc<Domain>, order: usize) -> Result<Space> {
        Ok(polynomial_space(&self.0.model, domain, order, Imposition::Strong))
    }

    fn enriches_corners(&self) -> bool {
        true
    }

    fn enrich(&self, space: &mut Space, family: CornerEnrichment) {
        space.add(family);
    }

    fn make_room(&self, mesh: &Mesh, foci: &[Focus]) -> Result<Mesh> {
        let foci = Foci::new(mesh, foci);
        Ok(mesh.refined(usize::MAX, |parent, cell| foci.split(parent, cell)))
    }
}

/// A regular cover that ignores the body, and is never refined.
struct Manifold<'a> {
    model: &'a Model,
    cover: &'a Arc<Domain>,
}

impl Method for Manifold<'_> {
    fn domain(&self, _: &Arc<Mesh>) -> Result<Arc<Domain>> {
        Ok(self.cover.clone())
    }

    fn base(&self, domain: &Arc<Domain>, order: usize) -> Result<Space> {
        let model = self.model;
        let imposition = model.settings.penalty.map_or(Imposition::Nitsche, Imposition::Penalty);
        let pufem_model::Method::ImprovedManifold { radial, grows } = model.settings.method else {
            return Ok(polynomial_space(model, domain, order, imposition));
        };
        let components = model.form().components();
        match ImprovedManifold::new(domain.clone(), components, radial, grows, imposition) {
            Ok(base) => Ok(Space::new(domain.clone(), components, base)),
            Err(node) => Err(wording::singular_interpolation(&model.frame, radial, node)),
        }
    }

    fn enriches_corners(&self) -> bool {
        false
    }

    /// A base with nodal values alone is of too low an order to undo the kinks of the cut-off function.
    fn enrich(&self, space: &mut Space, family: CornerEnrichment) {
        if space.base_size() == space.nodal_size() {
            space.add(Remainders::new(family, space));
        } else {
            space.add(family);
        }
    }

    fn make_room(&self, _: &Mesh, foci: &[Focus]) -> Result<Mesh> {
        // A cell's diameter is about one and a half times the size that the user gives.
        Err(wording::cover_too_coarse(&self.model.frame, foci[0].at, foci[0].size / 1.5))
    }
}
