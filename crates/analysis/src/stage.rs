//! From a mesh to a space: cuts the cracks, analyses the corners, makes room around them and enriches.

use crate::body::{Body, Source};
use crate::corners::{self, Obstacles, Site, is_slit};
use crate::error::refuse;
use crate::{Result, joints};
use pufem_assembly::Model;
use pufem_enrich::{Corner, CornerEnrichment, ImprovedManifold, Polynomials, Reach, Remainders, Space};
use pufem_input::{Enrichment, Method, Neighbours, Radial};
use pufem_mesh::{Domain, Family, Geometry, Mark, Mesh, Point, SNAP};
use pufem_wedge::{Expansion, Functions};
use rayon::prelude::*;
use std::sync::Arc;

/// Higher modes than these gain nothing on the polynomials, and spoil the conditioning.
const HIGHEST_EXPONENT: f64 = 3.6;
/// In a tip's cell the series alone opens the crack, so it gets one more term.
const HIGHEST_IN_CUT_CELL: f64 = 4.6;
/// A weight spans at most this many average cells, which bounds its cost on very fine meshes.
const WIDEST_REACH: f64 = 60.0;
/// The smallest cell, as a fraction of the body: its corners still have five digits.
pub(crate) const SMALLEST_CELL: f64 = 1e-10;

/// A space, and what it was made from.
pub(crate) struct Stage {
    pub mesh: Arc<Mesh>,
    pub space: Space,
    pub sites: Vec<Site>,
    pub order: usize,
}

/// Builds stages, and remembers the corners' expansions from one to the next.
pub(crate) struct Stager<'a> {
    body: &'a Body,
    known: Vec<(Corner, Option<Arc<Expansion>>)>,
    pub warnings: Vec<String>,
}

/// Cells within `within` of their own diameters from `at` are to be no larger than `size`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Focus {
    pub at: Point,
    pub within: f64,
    pub size: f64,
}

impl Focus {
    pub fn splits(&self, cell: &Geometry) -> bool {
        let diameter = cell.diameter();
        diameter > self.size && cell.distance(self.at) <= (self.within + SNAP) * diameter
    }
}

/// The finite element space of a model.
pub(crate) fn polynomials(model: &Model, domain: &Arc<Domain>, order: usize) -> Polynomials {
    let family = match model.problem.discretization.family {
        pufem_input::Family::Tensor => Family::Tensor,
        pufem_input::Family::Serendipity => Family::Serendipity,
    };
    Polynomials::new(domain.clone(), model.components(), family, order)
}

/// The space of a model's method, before any enrichment.
fn base(model: &Model, domain: &Arc<Domain>, order: usize) -> Result<Space> {
    let (settings, components) = (&model.problem.discretization, model.components());
    if settings.method != Method::Inmm {
        return Ok(Space::new(domain.clone(), components, polynomials(model, domain, order)));
    }
    let (Radial { c, q }, grow) = (settings.radial.unwrap_or_default(), settings.neighbours != Some(Neighbours::Ring));
    match ImprovedManifold::new(domain.clone(), components, [c, q], grow) {
        Ok(functions) => Ok(Space::new(domain.clone(), components, functions)),
        Err(node) => refuse!(
            "discretization.radial: with c = {c} and q = {q} the interpolation around {} is singular; use a smaller c, \
             or a q further from a whole number",
            model.describe(node)
        ),
    }
}

impl<'a> Stager<'a> {
    pub fn new(body: &'a Body) -> Self {
        Self { body, known: Vec::new(), warnings: Vec::new() }
    }

    fn domain(&self, mesh: &Arc<Mesh>) -> Result<Arc<Domain>> {
        if let Some(cover) = &self.body.cover {
            return Ok(cover.clone());
        }
        if self.body.cuts.is_empty() {
            return Ok(Arc::new(Domain::fitted(mesh.clone())));
        }
        let (pieces, hosts) = mesh.cut(&self.body.cuts);
        let mut cuts_body = vec![false; self.body.model.problem.cracks.len()];
        for &side in pieces.boundary() {
            if let Some(Mark::Crack { crack, .. }) = pieces.mark(side) {
                cuts_body[crack as usize] = true;
            }
        }
        if let Some(crack) = cuts_body.iter().position(|cuts| !cuts) {
            refuse!("cracks[{crack}]: it lies outside the body, on its boundary or on another crack; move its path");
        }
        Ok(Arc::new(Domain::new(mesh.clone(), Arc::new(pieces), hosts)))
    }

    /// Whether a site is the tip of a crack that the mesh does not follow.
    fn is_loose_tip(&self, site: &Site, domain: &Domain) -> bool {
        let on_crack = domain.pieces().is_crack_face(site.corner.fan[0]);
        !self.body.cuts.is_empty() && on_crack && is_slit(&site.corner)
    }

    fn sites(&mut self, domain: &Domain) -> Vec<Site> {
        let (model, mesh) = (&self.body.model, domain.pieces());
        let corners = corners::find(model, mesh);
        let recall = |known: &[(Corner, _)], corner: &Corner| {
            known.iter().position(|(old, _)| old.at == corner.at && (old.wedge.start - corner.wedge.start).abs() < 1e-3)
        };
        let expand = |corner: &Corner| {
            let below = if is_slit(corner) { HIGHEST_IN_CUT_CELL } else { HIGHEST_EXPONENT };
            corner.wedge.expand(below).map(Arc::new)
        };
        let unknown: Vec<&Corner> = corners.iter().filter(|corner| recall(&self.known, corner).is_none()).collect();
        for (corner, expansion) in unknown.iter().zip(unknown.par_iter().map(|c| expand(c)).collect::<Vec<_>>()) {
            if let Err(error) = &expansion {
                self.warnings.push(format!("the corner at {} is left unenriched: {error}", model.describe(corner.at)));
            }
            self.known.push(((*corner).clone(), expansion.ok()));
        }
        let obstacles = Obstacles::new(model, mesh, &corners);
        let widest = WIDEST_REACH * model.size / (domain.cells().cells().len() as f64).sqrt();
        let site = |corner: &Corner| {
            let (first_seen, expansion) = &self.known[recall(&self.known, corner)?];
            // Larger cells gave its angles and curvatures more digits.
            let corner = Corner { fan: corner.fan.clone(), ..first_seen.clone() };
            let clearance = obstacles.clearance(&corner).min(0.6 * corner.range());
            let doubt = model.curve_ends.get(&mesh.ends(corner.fan[0])[0]).copied().unwrap_or(0.0);
            let mut site = Site {
                corner,
                expansion: expansion.clone()?,
                doubt,
                clearance,
                radii: [0.0; 2],
                in_band: false,
                reach: None,
            };
            site.radii = match model.problem.discretization.enrichment {
                Enrichment::Radius(radius) => [radius, 1.5 * radius],
                _ => [0.3, 0.8].map(|share| share * clearance.min(widest).min(site.convection_length(model, mesh))),
            };
            if self.is_loose_tip(&site, domain) {
                // The cells around the tip's own cannot open either, so the weight must be 1 on them too.
                site.radii[0] = site.radii[0].max(1.5 * site.cell_size(domain));
            }
            Some(site)
        };
        corners.iter().filter_map(site).collect()
    }

    fn highest_exponent(&self, site: &Site, domain: &Domain, order: usize) -> f64 {
        let highest = if self.is_loose_tip(site, domain) { HIGHEST_IN_CUT_CELL } else { HIGHEST_EXPONENT };
        highest.min(order as f64 + 0.6)
    }

    /// The functions that a site adds to the polynomials of an order.
    fn functions(&self, site: &Site, domain: &Domain, order: usize) -> Option<Functions> {
        let (model, mesh) = (&self.body.model, domain.pieces());
        if model.problem.discretization.enrichment == Enrichment::None || site.corner.curvatures.is_none() {
            return None;
        }
        if self.body.source == Source::Cover && !self.is_loose_tip(site, domain) {
            return None;
        }
        let below = self.highest_exponent(site, domain, order);
        let last = below.min(HIGHEST_EXPONENT) as usize;
        let first = site.first_resonance(model, mesh).unwrap_or(last + 1);
        Some(site.expansion.functions(&site.missing_modes(below), first..=last))
            .filter(|functions| !functions.is_empty())
    }

    /// Where cells must be split before a site's functions can work.
    fn room_for(&self, site: &Site, domain: &Domain) -> Option<Focus> {
        let (at, size) = (site.corner.at, site.cell_size(domain));
        let focus = if self.is_loose_tip(site, domain) {
            Some(Focus { at, within: 1.5, size: site.clearance / 3.0 })
        } else {
            (self.body.source == Source::Triangulated).then_some(Focus { at, within: 0.0, size: 0.75 * site.clearance })
        };
        let reach = site.reach.as_ref()?;
        let near = |focus: &Focus| reach.pieces().iter().any(|&p| focus.splits(&domain.host_geometry(p)));
        let cramped = !reach.surrounds_apex() && (site.is_singular() || self.body.source == Source::Triangulated);
        let focus = focus.filter(near).or(cramped.then_some(Focus { at, within: 0.0, size: 0.7 * size }));
        focus.filter(|focus| focus.size > SMALLEST_CELL * self.body.model.size)
    }

    fn warn_of_splitting(&mut self, foci: &[Focus]) {
        let mut places: Vec<String> = foci.iter().take(3).map(|focus| self.body.model.describe(focus.at)).collect();
        places.extend((foci.len() > 3).then(|| format!("{} more points", foci.len() - 3)));
        self.warnings.push(format!(
            "cells of the given mesh were split around {}, to make room for the singular functions; a mesh stays as it \
             is when each tip and corner is about three cell diameters from any other feature",
            places.join(" and ")
        ));
    }

    /// The space of an order on a mesh, whose cells are split where a corner has no room.
    pub fn stage(&mut self, mut mesh: Arc<Mesh>, order: usize) -> Result<Stage> {
        let model = &self.body.model;
        let held_points: Vec<Point> = model.points.iter().filter(|p| model.holds_value(p.1)).map(|p| p.0).collect();
        for attempts_left in (0..12).rev() {
            let domain = self.domain(&mesh)?;
            let mut sites = self.sites(&domain);
            let courses = joints::courses(model, &domain)?;
            let clear_of_bands = joints::make_room(model, &courses, &domain, &mut sites);
            let enrich = |site: &mut Site| {
                let functions = self.functions(site, &domain, order)?;
                let reach = Reach::new(domain.clone(), site.corner.clone(), site.radii);
                site.reach =
                    Some(Arc::new(reach.conforming(|side| corners::face(model, domain.pieces(), side), &held_points)));
                Some(functions)
            };
            let functions: Vec<Option<Functions>> = sites.par_iter_mut().map(enrich).collect();
            let foci: Vec<Focus> =
                sites.iter().filter_map(|site| self.room_for(site, &domain)).chain(clear_of_bands).collect();
            if let Some(focus) = foci.first().filter(|_| self.body.source == Source::Cover) {
                refuse!(
                    "discretization: the cover is too coarse for the crack tip at {}, which is near another feature; \
                     use a \"size\" of {:.1e} or less, or the method \"fem\"",
                    model.describe(focus.at),
                    focus.size / 1.5
                );
            }
            if !foci.is_empty() && attempts_left > 0 {
                if self.body.source != Source::Triangulated && Arc::ptr_eq(&mesh, &self.body.mesh) {
                    self.warn_of_splitting(&foci);
                }
                mesh = Arc::new(mesh.refined(usize::MAX, |_, cell| foci.iter().any(|focus| focus.splits(cell))));
                continue;
            }
            let mut space = base(model, &domain, order)?;
            joints::enrich(model, &mut space, courses)?;
            for (site, functions) in sites.iter_mut().zip(functions) {
                site.reach = site.reach.take().filter(|reach| reach.surrounds_apex());
                let (Some(reach), Some(functions)) = (site.reach.clone(), functions) else { continue };
                let mut family = CornerEnrichment::new(reach, functions, model.components(), site.clearance);
                if self.is_loose_tip(site, &domain) {
                    family = family.with_last_terms(self.highest_exponent(site, &domain, order) - 1.0, order as u8);
                }
                if self.body.source == Source::Cover && space.base_size() == space.nodal_size() {
                    space.add(Remainders::new(family, &space));
                } else {
                    space.add(family);
                }
            }
            return Ok(Stage { mesh, space, sites, order });
        }
        unreachable!("the last attempt returns")
    }
}
