//! Regularised joints (Benvenuti, Ventura, Ponara and Tralli).
//!
//! The field is v + H a, where H is a smooth step across the joint and a is the opening. Its gradient has two parts:
//! the bulk's, grad v + H grad a, which is what [`Basis::sample`] gives, and the joint's, a grad H, which is a
//! [`Layer`] with an energy of its own.

mod band;
mod convex;
mod course;
mod kernel;

pub use band::{BandRule, BandView, Joint};
pub use course::{Course, Misplaced};
pub use kernel::{Kernel, Profile};

use crate::samples::set_entry;
use crate::{Basis, Dof, Layer, LayerPoints, Local, Points, Polynomials, Requirements, Samples, Space};
use band::Step;
use pufem_mesh::{Domain, Point};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::sync::Arc;

/// A function may all but vanish, at the rim of a band. This share of the material's stiffness keeps it definite.
const NOISE: f64 = 1e-24;

/// A polynomial N_j times H - H_j for one joint, or for each of two that cross.
struct Product {
    /// Each factor's joint, and its step H_j at the polynomial's node.
    factors: Vec<(usize, Step)>,
    dof: Dof,
}

/// A product on a subcell.
struct Term {
    product: usize,
    /// The polynomial's column, and its sign.
    column: usize,
    sign: f64,
}

/// What the joints do on a subcell.
#[derive(Default)]
struct Crossed {
    /// The bands that run through it, by joint.
    views: BTreeMap<usize, Arc<BandView>>,
    /// The steps of other joints that its terms need.
    constants: BTreeMap<usize, Step>,
    terms: Vec<Term>,
}

impl Crossed {
    fn step(&self, joint: usize, at: Point) -> (Step, Point) {
        self.views.get(&joint).map_or_else(|| (self.constants[&joint], Point::zeros()), |view| view.step(at))
    }
}

/// The functions of all joints. Each joint is a [`Layer`], whose factors are its stiffness / |grad H|.
pub struct JointEnrichment {
    domain: Arc<Domain>,
    components: usize,
    courses: Arc<[Course]>,
    products: Vec<Product>,
    crossed: FxHashMap<usize, Crossed>,
}

/// The node of a column of the polynomials: a vertex, the middle of a side, or the centre.
fn node(space: &Space, subcell: usize, column: usize) -> Point {
    let (domain, basis) = (space.domain(), space.polynomials().expect("the base is polynomial").basis(subcell));
    let parent = domain.parent_geometry(subcell);
    let side = (0..parent.shape.corners()).find(|&side| basis.side_functions(side).contains(&column));
    let inner = || side.map_or_else(|| parent.center(), |side| parent.on_side(side, 0.5).0);
    parent.corners().get(column).copied().unwrap_or_else(inner)
}

impl JointEnrichment {
    /// Enriches the polynomials of a space, in a material of about this stiffness.
    pub fn new(space: &Space, courses: Arc<[Course]>, stiffness: f64) -> Self {
        let (domain, components, mesh) = (space.domain().clone(), space.components(), space.domain().subcells());
        let polynomials = |subcell: usize| {
            let mut local = Local::default();
            space.base().list(subcell, 0, &mut local);
            local.unknowns.into_iter().step_by(components).map(|unknown| (unknown.id, unknown.weights[0]))
        };
        let step_at = |joint: usize, at: Point| BandView::new(&courses[joint].band, [at, at]).step(at).0;
        let mut crossed: BTreeMap<usize, Crossed> = BTreeMap::new();
        let mut closed = FxHashSet::default();
        for (joint, course) in courses.iter().enumerate() {
            for &subcell in &course.subcells {
                let view = BandView::new(&course.band, mesh.geometry(subcell).bounds());
                crossed.entry(subcell).or_default().views.insert(joint, Arc::new(view));
            }
            closed.extend(course.closed.iter().flat_map(|&subcell| polynomials(subcell)).map(|(id, _)| (id, joint)));
        }

        let noise = ((NOISE * stiffness) as f32).max(f32::MIN_POSITIVE);
        let mut products: Vec<Product> = Vec::new();
        let mut of_polynomial: FxHashMap<u32, Vec<usize>> = FxHashMap::default();
        for (&subcell, here) in &crossed {
            let joints = || here.views.keys().copied();
            let pairs = joints().flat_map(|a| joints().filter(move |&b| a < b).map(move |b| vec![a, b]));
            let crossing = pairs.filter(|pair| courses[pair[0]].crosses(&courses[pair[1]], mesh, subcell));
            for set in joints().map(|joint| vec![joint]).chain(crossing) {
                for (column, (id, _)) in polynomials(subcell).enumerate() {
                    let known = of_polynomial.entry(id).or_default();
                    let is_this = |&k: &usize| products[k].factors.iter().map(|factor| &factor.0).eq(&set);
                    if known.iter().any(is_this) || set.iter().any(|&joint| closed.contains(&(id, joint))) {
                        continue;
                    }
                    known.push(products.len());
                    let at = node(space, subcell, column);
                    let factors = set.iter().map(|&joint| (joint, step_at(joint, at))).collect();
                    products
                        .push(Product { factors, dof: Dof { redundant: true, noise, ..space.dofs()[id as usize] } });
                }
            }
        }

        // Outside a band H - H_j is zero on a whole cell, which holds the node. On part of a cell it may not be.
        for subcell in (0..domain.subcell_count()).filter(|&subcell| !domain.is_whole(subcell)) {
            crossed.entry(subcell).or_default();
        }
        for (&subcell, Crossed { views, constants, terms }) in &mut crossed {
            let mut lives = |&(joint, shift): &(usize, Step)| {
                let constant = || step_at(joint, mesh.geometry(subcell).center()).sharpened();
                views.contains_key(&joint)
                    || (!domain.is_whole(subcell) && *constants.entry(joint).or_insert_with(constant) != shift)
            };
            for (column, (id, sign)) in polynomials(subcell).enumerate() {
                let alive = of_polynomial.get(&id).into_iter().flatten().copied();
                let alive = alive.filter(|&product| products[product].factors.iter().all(&mut lives));
                terms.extend(alive.map(|product| Term { product, column, sign }));
            }
        }
        let crossed = crossed.into_iter().filter(|(_, here)| !here.terms.is_empty()).collect();
        Self { domain, components, courses, products, crossed }
    }

    /// Calls `visit` with each term's index, its polynomial's column, and its factor at each point. The factor of the
    /// joint `without` is left out, and so are the terms that lack it.
    fn each_factor(
        &self,
        here: &Crossed,
        points: &Points,
        without: Option<usize>,
        mut visit: impl FnMut(usize, usize, &[f64]),
    ) {
        let at_points = |joint| (0..points.len()).map(|i| here.step(joint, points.position(i)).0).collect();
        let mut steps: BTreeMap<usize, Vec<Step>> = BTreeMap::new();
        let mut values = vec![1.0; points.len()];
        for (index, term) in here.terms.iter().enumerate() {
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
}

impl Basis for JointEnrichment {
    fn dofs(&self, dofs: &mut Vec<Dof>) {
        dofs.extend(self.products.iter().flat_map(|product| std::iter::repeat_n(product.dof, self.components)));
    }

    fn list(&self, subcell: usize, first: u32, local: &mut Local) {
        for term in self.crossed.get(&subcell).iter().flat_map(|here| &here.terms) {
            local.push_scalar(first + (term.product * self.components) as u32, self.components, term.sign);
        }
    }

    fn require(&self, subcell: usize, requirements: &mut Requirements) {
        requirements.bands.extend(self.crossed.get(&subcell).iter().flat_map(|here| here.views.values().cloned()));
    }

    fn sample(&self, subcell: usize, points: &Points, samples: &mut Samples) {
        let Some(here) = self.crossed.get(&subcell) else { return };
        let (n, (polynomials, columns)) = (points.len(), samples.grow(here.terms.len()));
        self.each_factor(here, points, None, |index, column, factors| {
            for part in 0..3 {
                let (from, to) =
                    (&polynomials[(3 * column + part) * n..][..n], &mut columns[(3 * index + part) * n..][..n]);
                to.iter_mut().zip(from).zip(factors).for_each(|((entry, value), factor)| *entry = value * factor);
            }
        });
    }

    fn layers(&self, subcell: usize) -> Vec<usize> {
        self.crossed.get(&subcell).map_or(Vec::new(), |here| here.views.keys().copied().collect())
    }

    fn sample_layer(&self, at: LayerPoints, first: usize, samples: &Samples, layer: &mut Layer) {
        let LayerPoints { number: joint, subcell, points } = at;
        let (here, n) = (&self.crossed[&subcell], points.len());
        let slopes: Vec<Point> = (0..n).map(|i| here.step(joint, points.position(i)).1).collect();
        let stiffness = self.courses[joint].band.joint.stiffness;
        let factor = |slope: f64| if slope > 0.0 { stiffness / slope } else { 0.0 };
        layer.factors.extend(slopes.iter().map(Point::norm).map(factor));
        let (_, columns) = layer.samples.split_at(first);
        self.each_factor(here, points, Some(joint), |index, column, factors| {
            for (i, (value, factor)) in samples.column(column)[0].iter().zip(factors).enumerate() {
                set_entry(columns, n, index, i, value * factor, slopes[i] * (value * factor));
            }
        });
    }

    fn traces(&self, base: &Polynomials, subcell: usize, side: usize) -> Vec<usize> {
        let Some(here) = self.crossed.get(&subcell) else { return Vec::new() };
        let (parent, own) = (self.domain.parent_geometry(subcell), base.basis(subcell).side_functions(side));
        let mut along = convex::side_line(&parent, side);
        // The step's extremes are at the ends of its smooth stretches.
        let chords: Vec<[Point; 2]> = along.windows(2).map(|pair| [pair[0], pair[1]]).collect();
        for (&[a, b], &[c, d]) in
            here.views.values().flat_map(|v| &v.lines).flat_map(|l| chords.iter().map(move |c| (l, c)))
        {
            let t = (b - a).perp(&(a - c)) / (b - a).perp(&(d - c));
            along.extend((0.0..=1.0).contains(&t).then(|| c.lerp(&d, t)));
        }
        let differs =
            |&(joint, shift): &(usize, Step)| along.iter().any(|&at| here.step(joint, at).0.minus(shift).abs() > 1e-12);
        let has_trace = |term: &&Term| {
            let on_side = own.contains(&term.column) || [side, parent.shape.next(side)].contains(&term.column);
            on_side && self.products[term.product].factors.iter().all(differs)
        };
        here.terms.iter().filter(has_trace).map(|term| term.product * self.components).collect()
    }
}
