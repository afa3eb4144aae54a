//! From a mesh to a space: cuts the cracks, analyses the singular points, makes room around them and enriches.

use crate::method::{self, Method};
use crate::{Discretization, Discretize, SMALLEST_CELL, doubts, joints, lines};
use pufem_enrich::{Corner, CornerEnrichment, CutOff, JointEnrichment};
use pufem_error::Result;
use pufem_mesh::{Domain, Focus, Mesh, Point};
use pufem_model::{Body, Enrichment, wording};
use pufem_singular::{Detected, Obstacles, SingularPoint, is_slit};
use pufem_wedge::{Expansion, Functions};
use rayon::prelude::*;
use std::collections::HashMap;
use std::sync::Arc;

/// Higher modes than these gain nothing on the polynomials, and spoil the conditioning.
const HIGHEST_EXPONENT: f64 = 3.6;
/// In a tip's cell the series alone opens the crack, so it gets one more term.
const HIGHEST_IN_CUT_CELL: f64 = 4.6;
/// A cut-off function is 1 out to the first of these shares of the clearance, and 0 beyond the second.
const CUT_OFF_SHARES: [f64; 2] = [0.3, 0.8];
/// It spans at most this many average cells, which bounds its cost on very fine meshes.
const WIDEST_CUT_OFF: f64 = 60.0;
/// The cells at an enriched point are at most this many clearances large.
const CELL_AT_APEX: f64 = 0.75;
/// A point with an exponent below the first of these, and a clearance below the second share of the body, leaves its
/// error in the large cells just beyond its cut-off function.
const STRONG: f64 = 0.6;
const CROWDED: f64 = 0.1;
/// So there the cells within this many of their diameters are at most that many clearances large. Among a hundred
/// cracks this gives a thirtieth of the error in K, with fewer cells.
const CROWDED_GRADING: [f64; 2] = [0.6, 1.05];
/// The cells of a point without room shrink at once to this many clearances, and from there by steps.
const LARGEST_CRAMPED_CELL: f64 = 2.0;
/// How often cells are split to make room before the space is built as it is.
const MAX_SPLITTINGS: usize = 11;

/// A corner as it was first seen, when larger cells gave its angles and curvatures more digits, and its modes.
struct Analysed {
    corner: Corner,
    expansion: std::result::Result<Arc<Expansion>, pufem_wedge::Error>,
}

/// Builds the spaces of one body, and remembers its corners' expansions from one to the next.
pub struct Discretizer<'a> {
    body: &'a Body,
    method: Box<dyn Method + 'a>,
    /// By the bits of the apex. The two faces of a crack may each have a corner at one point.
    analysed: HashMap<[u64; 2], Vec<Analysed>>,
    warnings: Vec<String>,
}

fn bits(at: Point) -> [u64; 2] {
    at.map(|coordinate| (coordinate + 0.0).to_bits()).into()
}

impl<'a> Discretizer<'a> {
    /// For a body's own method.
    pub fn new(body: &'a Body) -> Self {
        Self { body, method: method::of(body), analysed: HashMap::new(), warnings: Vec::new() }
    }

    /// Whether a point is the tip of a crack that the mesh does not follow.
    fn is_cut_tip(&self, point: &SingularPoint, domain: &Domain) -> bool {
        !self.body.cuts.is_empty() && domain.subcells().is_crack_face(point.corner.fan[0]) && is_slit(&point.corner)
    }

    fn recall(&self, corner: &Corner) -> Option<&Analysed> {
        let here = self.analysed.get(&bits(corner.at))?;
        here.iter().find(|old| (old.corner.wedge.start - corner.wedge.start).abs() < 1e-3)
    }

    /// Finds the modes of the corners that are new.
    fn analyse(&mut self, detected: &[Detected]) {
        let analyse = |corner: &&Corner| {
            let below = if is_slit(corner) { HIGHEST_IN_CUT_CELL } else { HIGHEST_EXPONENT };
            Analysed { corner: (*corner).clone(), expansion: corner.wedge.expand(below).map(Arc::new) }
        };
        let new: Vec<&Corner> = detected.iter().map(|d| &d.corner).filter(|c| self.recall(c).is_none()).collect();
        for analysed in new.par_iter().map(analyse).collect::<Vec<_>>() {
            if let Err(error) = &analysed.expansion {
                self.warnings.push(wording::corner_unresolved(&self.body.model.frame, analysed.corner.at, error));
            }
            self.analysed.entry(bits(analysed.corner.at)).or_default().push(analysed);
        }
    }

    fn widest_cut_off(&self, domain: &Domain) -> f64 {
        WIDEST_CUT_OFF * self.body.model.frame.size / (domain.cells().cells().len() as f64).sqrt()
    }

    fn singular_points(&mut self, domain: &Domain) -> Result<Vec<SingularPoint>> {
        let (model, mesh) = (&self.body.model, domain.subcells());
        let detected = pufem_singular::find(model, mesh)?;
        self.analyse(&detected);
        let obstacles = Obstacles::new(model, mesh, &detected);
        let widest = self.widest_cut_off(domain);
        let mut points = Vec::new();
        for Detected { corner, laws } in detected {
            let Some(Analysed { corner: first_seen, expansion: Ok(expansion) }) = self.recall(&corner) else {
                // `analyse` has warned of it.
                continue;
            };
            let vertex = mesh.ends(corner.fan[0])[0];
            let corner = Corner { fan: corner.fan, ..first_seen.clone() };
            let mut point = SingularPoint {
                clearance: obstacles.clearance(&corner).min(0.6 * corner.range()),
                ligament: pufem_singular::ligament(&corner, mesh),
                corner,
                laws,
                expansion: expansion.clone(),
                angle_uncertainty: model.angle_uncertainties.get(&vertex).copied().unwrap_or(0.0),
                radii: [0.0; 2],
                in_band: false,
                cut_off: None,
            };
            let room = point.clearance.min(widest).min(point.robin_length(model, mesh)?);
            point.radii = match model.settings.enrichment {
                Enrichment::Radius(radius) => [radius, 1.5 * radius],
                _ => CUT_OFF_SHARES.map(|share| share * room),
            };
            if self.is_cut_tip(&point, domain) {
                // The cells around the tip's own cannot open either, so the cut-off function must be 1 on them too.
                point.radii[0] = point.radii[0].max(1.5 * point.cell_size(domain));
            }
            points.push(point);
        }
        Ok(points)
    }

    fn highest_exponent(&self, point: &SingularPoint, domain: &Domain, order: usize) -> f64 {
        let highest = if self.is_cut_tip(point, domain) { HIGHEST_IN_CUT_CELL } else { HIGHEST_EXPONENT };
        highest.min(order as f64 + 0.6)
    }

    /// The functions that a point adds to the polynomials of an order.
    fn functions(&self, point: &SingularPoint, domain: &Domain, order: usize) -> Option<Functions> {
        let model = &self.body.model;
        let is_wanted = self.method.enriches_corners() || self.is_cut_tip(point, domain);
        if !is_wanted || model.settings.enrichment == Enrichment::None || point.corner.curvatures.is_none() {
            return None;
        }
        if model.settings.is_rough() && !point.is_singular() {
            return None;
        }
        let below = self.highest_exponent(point, domain, order);
        let last = below.min(HIGHEST_EXPONENT) as usize;
        let first = point.first_resonance(model, domain.subcells()).unwrap_or(last + 1);
        let functions = point.expansion.functions(&point.missing_modes(below), first..=last);
        (!functions.is_empty()).then_some(functions)
    }

    /// Gives each point that has functions its cut-off function, and returns the functions.
    fn cut_off(&self, points: &mut [SingularPoint], domain: &Arc<Domain>, order: usize) -> Vec<Option<Functions>> {
        let model = &self.body.model;
        let supports = model.points.iter().filter(|point| model.conditions[point.condition].is_dirichlet());
        let supports: Vec<Point> = supports.map(|point| point.at).collect();
        let face = |side| pufem_singular::face(model, domain.subcells(), side);
        let enrich = |point: &mut SingularPoint| {
            let functions = self.functions(point, domain, order)?;
            let cut_off = CutOff::new(domain.clone(), point.corner.clone(), point.radii);
            point.cut_off = Some(Arc::new(cut_off.conforming(face, &supports)));
            Some(functions)
        };
        points.par_iter_mut().map(enrich).collect()
    }

    /// Where cells must be split before a point's functions can work.
    fn room_for(&self, point: &SingularPoint, domain: &Domain) -> Option<Focus> {
        let (at, cut_off) = (point.corner.at, point.cut_off.as_ref()?);
        let wanted = if self.is_cut_tip(point, domain) {
            Some(Focus { at, within: 1.5, size: point.clearance / 3.0 })
        } else {
            let is_crowded = point.exponent() < STRONG && point.clearance < CROWDED * self.body.model.frame.size;
            let [within, size] = if is_crowded { CROWDED_GRADING } else { [0.0, CELL_AT_APEX] };
            self.body.has_own_mesh().then_some(Focus { at, within, size: size * point.clearance })
        };
        let splits = |focus: &Focus| cut_off.subcells().iter().any(|&k| focus.splits(&domain.parent_geometry(k)));
        let is_cramped = !cut_off.surrounds_apex() && (point.is_singular() || self.body.has_own_mesh());
        let size = (0.7 * point.cell_size(domain)).min(LARGEST_CRAMPED_CELL * point.clearance);
        let smaller = is_cramped.then_some(Focus { at, within: 0.0, size });
        wanted.filter(splits).or(smaller).filter(|focus| focus.size > SMALLEST_CELL * self.body.model.frame.size)
    }
}

impl Discretize for Discretizer<'_> {
    /// Cells are split first where a singular point has no room.
    fn discretize(&mut self, mut mesh: Arc<Mesh>, order: usize) -> Result<Discretization> {
        let model = &self.body.model;
        let mut splittings = 0;
        let (domain, mut points, functions, courses) = loop {
            let domain = self.method.domain(&mesh)?;
            let mut points = self.singular_points(&domain)?;
            let courses = joints::courses(model, &domain)?;
            let clear_of_bands = joints::make_room(model, &courses, &domain, &mut points);
            let functions = self.cut_off(&mut points, &domain, order);
            let rooms = points.iter().filter_map(|point| self.room_for(point, &domain));
            let foci: Vec<Focus> = rooms.chain(clear_of_bands).collect();
            if foci.is_empty() || splittings == MAX_SPLITTINGS {
                break (domain, points, functions, Arc::<[_]>::from(courses));
            }
            if !self.body.has_own_mesh() && Arc::ptr_eq(&mesh, &self.body.mesh) {
                let places: Vec<Point> = foci.iter().map(|focus| focus.at).collect();
                self.warnings.push(wording::cells_split(&model.frame, &places));
            }
            mesh = Arc::new(self.method.make_room(&mesh, &foci)?);
            splittings += 1;
        };

        let mut space = self.method.base(&domain, order)?;
        if !courses.is_empty() {
            space.add(JointEnrichment::new(&space, courses.clone(), model.typical_stiffness(domain.subcells())?));
        }
        let mut warnings = [self.warnings.clone(), doubts::cracks(model, &domain, &points)].concat();
        for (point, functions) in points.iter_mut().zip(functions) {
            if point.cut_off.take_if(|cut_off| !cut_off.surrounds_apex()).is_some() && point.is_singular() {
                warnings.push(wording::corner_cramped(&model.frame, point.corner.at));
            }
            let (Some(cut_off), Some(functions)) = (point.cut_off.clone(), functions) else { continue };
            let mut family = CornerEnrichment::new(cut_off, functions, space.components(), point.clearance);
            if self.is_cut_tip(point, &domain) {
                family = family.with_last_terms(self.highest_exponent(point, &domain, order) - 1.0, order as u8);
            }
            self.method.enrich(&mut space, family);
        }
        let widest = self.widest_cut_off(&domain);
        let radii = |room: f64| CUT_OFF_SHARES.map(|share| share * room.min(widest));
        lines::enrich(model, &domain, &points, radii, order, &mut space)?;
        Ok(Discretization { mesh, space: Arc::new(space), singular_points: points, joints: courses, order, warnings })
    }
}
