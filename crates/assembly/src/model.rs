//! The data of a problem, evaluated at points of its mesh.

use crate::{Error, Law, Result};
use pufem_input::{Condition, Formula, Material, Method, Physics, Place, Problem};
use pufem_mesh::{Mark, Matrix, Mesh, Point, Side, distance_to_segment};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// A problem tied to a mesh, whose boundary labels are indices of the problem's `boundary`.
#[derive(Clone, Debug)]
pub struct Model {
    /// The problem, its points moved by minus `origin`. Its formulas still take the user's coordinates.
    pub problem: Problem,
    /// What to add to a mesh point to get the user's coordinates.
    pub origin: Point,
    /// The diagonal of the body's bounding box.
    pub size: f64,
    /// The single points where a boundary entry acts, with its index.
    pub points: Vec<(Point, usize)>,
    /// The vertices where a meshed curve turns, though the real curve does not.
    pub facets: FxHashSet<u32>,
    /// For the corners where a meshed curve ends, how many radians their angle may be off.
    pub curve_ends: FxHashMap<u32, f64>,
    /// How far the true boundary may be from the facets that stand for it.
    pub facet_gap: f64,
    /// Where the data on the boundary or on a crack change from one branch of a formula to another.
    pub breaks: Arc<[Point]>,
    /// Those of them that were made vertices.
    pub break_vertices: Vec<Point>,
    /// The law of each region, where it is constant.
    laws: Vec<Option<Law>>,
}

/// A prescribed component: `direction . u = value`.
#[derive(Clone, Copy, Debug)]
pub struct Hold<'a> {
    /// A unit vector; (1, 0) in diffusion.
    pub direction: Point,
    /// The prescribed value.
    pub value: &'a Formula,
}

impl Model {
    /// Points closer than this fraction of the body's size were meant by the user to coincide.
    pub const TYPED: f64 = 1e-6;

    /// Directions closer than this many radians were meant to be the same.
    pub const TYPED_ANGLE: f64 = 1e-4;

    /// A model with no point conditions and no facets.
    pub fn new(problem: Problem, origin: Point, size: f64) -> Self {
        let regions = 0..=problem.regions.len() as u32;
        let (points, facets, curve_ends, breaks, break_vertices, laws) = Default::default();
        let mut model =
            Self { problem, origin, size, points, facets, curve_ends, facet_gap: 0.0, breaks, break_vertices, laws };
        let constant = |region: u32| {
            let formulas = model.material_formulas(region);
            formulas.iter().all(|f| f.constant().is_some()).then(|| model.law(region, Point::zeros()).ok())?
        };
        model.laws = regions.map(constant).collect();
        model
    }

    /// 1 in diffusion, 2 in elasticity.
    #[inline]
    pub fn components(&self) -> usize {
        if self.problem.physics == Physics::Diffusion { 1 } else { 2 }
    }

    /// Whether the mesh fits the boundary, so that values can be prescribed on its unknowns.
    pub(crate) fn is_fitted(&self) -> bool {
        self.problem.discretization.method == Method::Fem
    }

    /// A mesh point in the user's coordinates, as text.
    pub fn describe(&self, at: Point) -> String {
        let digits = (7 - self.size.log10().floor() as i32).max(0) as usize;
        let tidy = |c: f64| format!("{c:.digits$}").parse::<f64>().unwrap_or(c) + 0.0;
        format!("({}, {})", tidy(at.x + self.origin.x), tidy(at.y + self.origin.y))
    }

    #[inline]
    fn raw(&self, formula: &Formula, at: Point) -> f64 {
        formula.eval([at.x + self.origin.x, at.y + self.origin.y, 0.0])
    }

    /// `value`, which `formula` gave at this point, if it is a number.
    pub fn finite(&self, formula: &Formula, at: Point, value: f64) -> Result<f64> {
        if value.is_finite() {
            return Ok(value);
        }
        let (key, text, place) = (formula.key(), formula.text(), self.describe(at));
        Err(Error::Input(format!(
            "{key}: \"{text}\" gives {value} at {place}; make it finite there, for example with if(condition, a, b)"
        )))
    }

    /// A formula's value inside the body.
    #[inline]
    pub fn value(&self, formula: &Formula, at: Point) -> Result<f64> {
        formula.constant().map_or_else(|| self.finite(formula, at, self.raw(formula, at)), Ok)
    }

    /// A formula's value on the boundary. Where it jumps, as theta does on a slit, this is its limit from `inward`.
    pub fn limit(&self, formula: &Formula, at: Point, inward: Point) -> Result<f64> {
        if let Some(value) = formula.constant() {
            return Ok(value);
        }
        let step = inward.normalize() * (1e-14 * (at + self.origin).amax().max(self.size));
        let [on, near, far] = [0.0, 1.0, 1024.0].map(|k| self.raw(formula, at + step * k));
        // A jump is complete after one step, while a power like r^0.05 keeps growing.
        let jumps = if on.is_finite() { (near - on).abs() } else { near.abs().max(1e-6) };
        self.finite(formula, at, if (far - near).abs() < 1e-3 * jumps { near } else { on })
    }

    fn material(&self, region: u32) -> Option<&Material> {
        match region.checked_sub(1) {
            Some(k) => Some(&self.problem.regions[k as usize].material),
            None => self.problem.material.as_ref(),
        }
    }

    /// The formulas of a region's material.
    pub fn material_formulas(&self, region: u32) -> Vec<&Formula> {
        match self.material(region) {
            Some(Material::Conductor(entries)) => entries.iter().collect(),
            Some(Material::Solid { young, poisson }) => vec![young, poisson],
            None => Vec::new(),
        }
    }

    /// A region's law, if it is the same everywhere.
    #[inline]
    pub fn constant_law(&self, region: u32) -> Option<Law> {
        self.laws.get(region as usize).copied().flatten()
    }

    /// A region's law at a point.
    pub fn law(&self, region: u32, at: Point) -> Result<Law> {
        if let Some(law) = self.constant_law(region) {
            return Ok(law);
        }
        let impossible = |formula: &Formula, why: pufem_input::Error| {
            Error::Input(format!("{}: at {}, {why}", formula.key(), self.describe(at)))
        };
        match self.material(region) {
            Some(Material::Conductor(entries)) => {
                let [xx, yy, xy] =
                    [self.value(&entries[0], at)?, self.value(&entries[1], at)?, self.value(&entries[2], at)?];
                pufem_input::check_conductivity([xx, yy, xy]).map_err(|why| impossible(&entries[0], why))?;
                Ok(Law::Conductor(Matrix::new(xx, xy, xy, yy)))
            }
            Some(Material::Solid { young, poisson }) => {
                let (e, nu) = (self.value(young, at)?, self.value(poisson, at)?);
                pufem_input::check_young(e).map_err(|why| impossible(young, why))?;
                pufem_input::check_poisson(nu, self.problem.physics).map_err(|why| impossible(poisson, why))?;
                let across = if self.problem.physics == Physics::PlaneStrain { 1.0 - 2.0 * nu } else { 1.0 - nu };
                Ok(Law::Solid { lame: e * nu / ((1.0 + nu) * across), shear: e / (2.0 * (1.0 + nu)) })
            }
            None => Err(Error::Input(format!(
                "material: no region covers {}; add a top-level \"material\", or a region for that part",
                self.describe(at)
            ))),
        }
    }

    /// The stiffness of one of the materials, as a scale.
    pub fn typical_stiffness(&self, mesh: &Mesh) -> Result<f64> {
        Ok(self.law(mesh.region(0), mesh.geometry(0).center())?.stiffness())
    }

    /// The ends of a segment of a crack.
    pub fn crack_segment(&self, crack: u32, segment: u32) -> [Point; 2] {
        [0, 1].map(|end| self.problem.cracks[crack as usize].path[segment as usize + end].into())
    }

    /// Whether a boundary entry prescribes a value.
    pub fn holds_value(&self, entry: usize) -> bool {
        !Self::holds(&self.problem.boundary[entry].condition, Point::x()).is_empty()
    }

    /// Whether there is a source or body force.
    pub fn has_source(&self) -> bool {
        self.problem.source.iter().any(|formula| formula.constant() != Some(0.0))
    }

    /// Whether the source or body force changes from point to point.
    #[inline]
    pub fn source_varies(&self) -> bool {
        self.problem.source.iter().any(|formula| formula.constant().is_none())
    }

    /// The source or body force.
    #[inline]
    pub fn source(&self, at: Point) -> Result<Point> {
        let mut source = Point::zeros();
        for (component, formula) in self.problem.source.iter().enumerate() {
            source[component] = self.value(formula, at)?;
        }
        Ok(source)
    }

    /// The boundary entry that acts on a side with no neighbour. Only a segment can name a crack's faces.
    pub fn entry(&self, mesh: &Mesh, side: Side) -> Option<usize> {
        let on_side = |place: &Place| match place {
            Place::Segment([a, b]) => (mesh.segment(side).iter())
                .all(|&end| distance_to_segment(end, (*a).into(), (*b).into()) <= Self::TYPED * self.size),
            _ => false,
        };
        match mesh.mark(side)? {
            Mark::Boundary(label) => Some(label as usize).filter(|&entry| entry < self.problem.boundary.len()),
            Mark::Crack { crack, segment } => self.problem.boundary.iter().rposition(|entry| {
                // The whole of the crack's segment decides, for a piece's side may be too short to have a direction.
                let [from, to] = self.crack_segment(crack, segment);
                let along = (to - from).normalize();
                let parallel = |place: &Place| match place {
                    Place::Segment([a, b]) => {
                        along.perp(&(Point::from(*b) - Point::from(*a)).normalize()).abs() < Self::TYPED_ANGLE
                    }
                    _ => false,
                };
                entry.on.iter().any(|place| parallel(place) && on_side(place))
            }),
        }
    }

    /// The condition on a side with no neighbour; none if it is insulated or free.
    pub fn condition(&self, mesh: &Mesh, side: Side) -> Option<Condition> {
        match (self.entry(mesh, side), mesh.mark(side)?) {
            (Some(entry), _) => Some(self.problem.boundary[entry].condition.clone()),
            (_, Mark::Crack { crack, .. }) => {
                self.problem.cracks[crack as usize].pressure.clone().map(Condition::Pressure)
            }
            _ => None,
        }
    }

    /// The components that a condition prescribes, where the outward normal is this.
    pub fn holds(condition: &Condition, normal: Point) -> Vec<Hold<'_>> {
        match condition {
            Condition::Value(values) => (values.iter().zip([Point::x(), Point::y()]))
                .filter_map(|(value, direction)| Some(Hold { direction, value: value.as_ref()? }))
                .collect(),
            Condition::Normal(value) => vec![Hold { direction: normal, value }],
            _ => Vec::new(),
        }
    }

    /// The flux or traction that a condition applies is `load - h u`. Returns the load and h.
    pub fn load(&self, condition: &Condition, at: Point, normal: Point) -> Result<(Point, f64)> {
        let value = |formula| self.limit(formula, at, -normal);
        Ok(match condition {
            Condition::Value(_) | Condition::Normal(_) => (Point::zeros(), 0.0),
            Condition::Flux(flux) => (Point::x() * value(flux)?, 0.0),
            Condition::Traction([x, y]) => (Point::new(value(x)?, value(y)?), 0.0),
            Condition::Pressure(pressure) => (-normal * value(pressure)?, 0.0),
            Condition::Convection { h, ambient } => {
                let transfer = value(h)?;
                if transfer < 0.0 {
                    let (key, place) = (h.key(), self.describe(at));
                    return Err(Error::Input(format!("{key}: it is {transfer} at {place}; h must not be negative")));
                }
                (Point::x() * (transfer * value(ambient)?), transfer)
            }
        })
    }
}
