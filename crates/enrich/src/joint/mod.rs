//! Regularised joints (Benvenuti, Ventura, Ponara and Tralli).
//!
//! The field is v + H a, where H is a smooth step across the joint and a is the opening. Its gradient has two parts:
//! the bulk's, grad v + H grad a, which is what [`Functions::sample`] gives, and the joint's, a grad H, which is a
//! [`Layer`] with an energy of its own.

mod band;
mod convex;
mod course;
mod kernel;

pub use band::{BandRule, BandView, Joint};
pub use course::{Course, Misplaced};
pub use kernel::{Kernel, Profile};

use crate::samples::set_entry;
use crate::{Demands, Functions, Local, Points, Role, Samples, Space};
use band::Step;
use pufem_mesh::{Domain, Point};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::sync::Arc;

/// A function may all but vanish, at the rim of a band. This share of the material's stiffness keeps it definite.
const NOISE: f64 = 1e-24;

/// One joint's share of the functions of a piece, in the columns of [`Space::sample`].
#[derive(Clone, Debug, Default)]
pub struct Layer {
    /// Each function's opening, and in place of its gradient, the opening times grad H.
    pub samples: Samples,
    /// What turns the bulk's energy of that gradient into the joint's: stiffness / |grad H|.
    pub factors: Vec<f64>,
}

/// A polynomial N_j times H - H_j for one joint, or for each of two that cross.
struct Product {
    /// Each factor's joint, and its step H_j at the polynomial's node.
    factors: Vec<(usize, Step)>,
    role: Role,
}

/// A product on a piece.
struct Term {
    product: usize,
    /// The polynomial's column, and its sign.
    column: usize,
    sign: f64,
}

/// What the joints do on a piece.
#[derive(Default)]
struct Site {
    /// The bands that run through it, by joint.
    views: BTreeMap<usize, Arc<BandView>>,
    /// The steps of other joints that its terms need.
    constants: BTreeMap<usize, Step>,
    terms: Vec<Term>,
}

impl Site {
    fn step(&self, joint: usize, at: Point) -> (Step, Point) {
        self.views.get(&joint).map_or_else(|| (self.constants[&joint], Point::zeros()), |view| view.step(at))
    }
}

/// The functions of all joints. They follow the polynomials directly in their [`Space`].
pub struct JointEnrichment {
    domain: Arc<Domain>,
    components: usize,
    courses: Vec<Course>,
    products: Vec<Product>,
    sites: FxHashMap<usize, Site>,
}

/// The node of a column of the polynomials: a vertex, the middle of a side, or the centre.
fn node(space: &Space, piece: usize, column: usize) -> Point {
    let (domain, basis) = (space.domain(), space.polynomials().expect("the base is polynomial").basis(piece));
    let host = domain.host_geometry(piece);
    let side = (0..host.shape.corners()).find(|&side| basis.side_functions(side).contains(&column));
    let inner = || side.map_or_else(|| host.center(), |side| host.on_side(side, 0.5).0);
    host.corners().get(column).copied().unwrap_or_else(inner)
}

impl JointEnrichment {
    /// Enriches a space that holds polynomials alone, in a material of about this stiffness.
    pub fn new(space: &Space, courses: Vec<Course>, stiffness: f64) -> Self {
        let (domain, components, mesh) = (space.domain().clone(), space.components(), space.domain().pieces());
        let polynomials = |piece: usize| {
            let mut local = Local::default();
            space.list(piece, &mut local);
            local.unknowns.into_iter().step_by(components).map(|unknown| (unknown.id, unknown.weights[0]))
        };
        let step_at = |joint: usize, at: Point| BandView::new(&courses[joint].band, [at, at]).step(at).0;
        let mut sites: BTreeMap<usize, Site> = BTreeMap::new();
        let mut closed = FxHashSet::default();
        for (joint, course) in courses.iter().enumerate() {
            for &piece in &course.pieces {
                let view = BandView::new(&course.band, mesh.geometry(piece).bounds());
                sites.entry(piece).or_default().views.insert(joint, Arc::new(view));
            }
            closed.extend(course.closed.iter().flat_map(|&piece| polynomials(piece)).map(|(id, _)| (id, joint)));
        }

        let noise = ((NOISE * stiffness) as f32).max(f32::MIN_POSITIVE);
        let mut products: Vec<Product> = Vec::new();
        let mut of_polynomial: FxHashMap<u32, Vec<usize>> = FxHashMap::default();
        for (&piece, site) in &sites {
            let joints = || site.views.keys().copied();
            let pairs = joints().flat_map(|a| joints().filter(move |&b| a < b).map(move |b| vec![a, b]));
            let crossing = pairs.filter(|pair| courses[pair[0]].crosses(&courses[pair[1]], mesh, piece));
            for set in joints().map(|joint| vec![joint]).chain(crossing) {
                for (column, (id, _)) in polynomials(piece).enumerate() {
                    let known = of_polynomial.entry(id).or_default();
                    let is_this = |&k: &usize| products[k].factors.iter().map(|factor| &factor.0).eq(&set);
                    if known.iter().any(is_this) || set.iter().any(|&joint| closed.contains(&(id, joint))) {
                        continue;
                    }
                    known.push(products.len());
                    let at = node(space, piece, column);
                    let factors = set.iter().map(|&joint| (joint, step_at(joint, at))).collect();
                    products
                        .push(Product { factors, role: Role { redundant: true, noise, ..space.roles()[id as usize] } });
                }
            }
        }

        // Outside a band H - H_j is zero on a whole cell, which holds the node. On part of a cell it may not be.
        for piece in (0..domain.piece_count()).filter(|&piece| !domain.is_whole(piece)) {
            sites.entry(piece).or_default();
        }
        for (&piece, Site { views, constants, terms }) in &mut sites {
            let mut lives = |&(joint, shift): &(usize, Step)| {
                let constant = || step_at(joint, mesh.geometry(piece).center()).sharpened();
                views.contains_key(&joint)
                    || (!domain.is_whole(piece) && *constants.entry(joint).or_insert_with(constant) != shift)
            };
            for (column, (id, sign)) in polynomials(piece).enumerate() {
                let alive = of_polynomial.get(&id).into_iter().flatten().copied();
                let alive = alive.filter(|&product| products[product].factors.iter().all(&mut lives));
                terms.extend(alive.map(|product| Term { product, column, sign }));
            }
        }
        let sites = sites.into_iter().filter(|(_, site)| !site.terms.is_empty()).collect();
        Self { domain, components, courses, products, sites }
    }

    /// The joints.
    pub fn courses(&self) -> &[Course] {
        &self.courses
    }

    /// The joints that open on a piece.
    pub fn joints_on(&self, piece: usize) -> impl Iterator<Item = usize> + '_ {
        self.sites.get(&piece).into_iter().flat_map(|site| site.views.keys().copied())
    }

    /// The first unknown of each function that is not zero along a side of a piece's host.
    pub fn on_side(&self, space: &Space, piece: usize, side: usize) -> Vec<usize> {
        let (Some(site), Some(base)) = (self.sites.get(&piece), space.polynomials()) else { return Vec::new() };
        let (host, own) = (self.domain.host_geometry(piece), base.basis(piece).side_functions(side));
        let mut along = convex::side_line(&host, side);
        // The step's extremes are at the ends of its smooth stretches.
        let chords: Vec<[Point; 2]> = along.windows(2).map(|pair| [pair[0], pair[1]]).collect();
        for (&[a, b], &[c, d]) in
            site.views.values().flat_map(|v| &v.lines).flat_map(|l| chords.iter().map(move |c| (l, c)))
        {
            let t = (b - a).perp(&(a - c)) / (b - a).perp(&(d - c));
            along.extend((0.0..=1.0).contains(&t).then(|| c.lerp(&d, t)));
        }
        let differs =
            |&(joint, shift): &(usize, Step)| along.iter().any(|&at| site.step(joint, at).0.minus(shift).abs() > 1e-12);
        let has_trace = |term: &&Term| {
            let on_side = own.contains(&term.column) || [side, host.shape.next(side)].contains(&term.column);
            on_side && self.products[term.product].factors.iter().all(differs)
        };
        site.terms.iter().filter(has_trace).map(|term| space.base_size() + term.product * self.components).collect()
    }

    /// Calls `visit` with each term's index, its polynomial's column, and its factor at each point. The factor of the
    /// joint `without` is left out, and so are the terms that lack it.
    fn each_factor(
        &self,
        site: &Site,
        points: &Points,
        without: Option<usize>,
        mut visit: impl FnMut(usize, usize, &[f64]),
    ) {
        let at_points = |joint| (0..points.len()).map(|i| site.step(joint, points.position(i)).0).collect();
        let mut steps: BTreeMap<usize, Vec<Step>> = BTreeMap::new();
        let mut values = vec![1.0; points.len()];
        for (index, term) in site.terms.iter().enumerate() {
            let factors = &self.products[term.product].factors;
            if without.is_some_and(|joint| factors.iter().all(|factor| factor.0 != joint)) {
                continue;
            }
            values.fill(1.0);
            for &(joint, shift) in factors.iter().filter(|factor| Some(factor.0) != without) {
                let steps = steps.entry(joint).or_insert_with(|| at_points(joint));
                values.iter_mut().zip(steps).for_each(|(value, step)| *value *= step.minus(shift));
            }
            visit(index, term.column, &values);
        }
    }

    /// The layer of one of [`Self::joints_on`] a piece, from the whole space's `samples` at the same points.
    pub fn layer(
        &self,
        space: &Space,
        piece: usize,
        joint: usize,
        points: &Points,
        samples: &Samples,
        layer: &mut Layer,
    ) {
        let (site, n) = (&self.sites[&piece], points.len());
        let first = space.polynomials().map_or(0, |base| base.basis(piece).size());
        let slopes: Vec<Point> = (0..n).map(|i| site.step(joint, points.position(i)).1).collect();
        let stiffness = self.courses[joint].band.joint.stiffness;
        layer.factors.clear();
        layer
            .factors
            .extend(slopes.iter().map(Point::norm).map(|slope| if slope > 0.0 { stiffness / slope } else { 0.0 }));
        layer.samples.start(n);
        let (_, columns) = layer.samples.grow(samples.columns());
        columns.fill(0.0);
        self.each_factor(site, points, Some(joint), |index, column, factors| {
            for (i, (value, factor)) in samples.column(column)[0].iter().zip(factors).enumerate() {
                set_entry(columns, n, first + index, i, value * factor, slopes[i] * (value * factor));
            }
        });
    }
}

impl Functions for JointEnrichment {
    fn roles(&self, roles: &mut Vec<Role>) {
        roles.extend(self.products.iter().flat_map(|product| std::iter::repeat_n(product.role, self.components)));
    }

    fn list(&self, piece: usize, first: u32, local: &mut Local) {
        for term in self.sites.get(&piece).iter().flat_map(|site| &site.terms) {
            local.push_scalar(first + (term.product * self.components) as u32, self.components, term.sign);
        }
    }

    fn demand(&self, piece: usize, demands: &mut Demands) {
        demands.bands.extend(self.sites.get(&piece).iter().flat_map(|site| site.views.values().cloned()));
    }

    fn sample(&self, piece: usize, points: &Points, samples: &mut Samples) {
        let Some(site) = self.sites.get(&piece) else { return };
        let (n, (polynomials, columns)) = (points.len(), samples.grow(site.terms.len()));
        self.each_factor(site, points, None, |index, column, factors| {
            for part in 0..3 {
                let (from, to) =
                    (&polynomials[(3 * column + part) * n..][..n], &mut columns[(3 * index + part) * n..][..n]);
                to.iter_mut().zip(from).zip(factors).for_each(|((entry, value), factor)| *entry = value * factor);
            }
        });
    }

    fn as_joints(&self) -> Option<&JointEnrichment> {
        Some(self)
    }
}
