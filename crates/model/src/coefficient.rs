//! Data that may vary over the body.

use pufem_enrich::Points;
use pufem_error::{Result, refuse};
use pufem_input::Formula;
use pufem_mesh::{Domain, Point};
use std::sync::Arc;

/// The mesh's coordinates, which are the user's less an origin near the body.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    /// What to add to a mesh point to get the user's coordinates.
    pub origin: Point,
    /// The diagonal of the body's bounding box.
    pub size: f64,
}

impl Frame {
    /// A mesh point in the user's coordinates, as text with about eight digits of the body's size.
    pub fn describe(&self, at: Point) -> String {
        let digits = (7 - self.size.log10().floor() as i32).max(0) as usize;
        let tidy = |c: f64| format!("{c:.digits$}").parse::<f64>().unwrap_or(c) + 0.0;
        format!("({}, {})", tidy(at.x + self.origin.x), tidy(at.y + self.origin.y))
    }
}

/// A scalar field that an earlier solve gave, in the same frame.
pub trait SolvedField: std::fmt::Debug + Send + Sync {
    /// What messages call it.
    fn key(&self) -> &str;
    /// Its limit at a point from the direction `inward`, which picks the side of a crack. NaN outside its body.
    fn limit(&self, at: Point, inward: Point) -> f64;
    /// Its values at points of a subcell, which need not belong to the field's own domain.
    fn sample(&self, domain: &Domain, subcell: usize, points: &Points) -> Vec<f64>;
}

/// A material constant, a load or a prescribed value.
#[derive(Clone, Debug)]
pub enum Coefficient {
    /// The same everywhere.
    Constant(f64),
    /// A function of the user's coordinates.
    Formula(Formula),
    /// The solution of another problem.
    Field(Arc<dyn SolvedField>),
    /// The sum of two others, the first of which varies.
    Sum(Arc<[Coefficient; 2]>),
}

impl From<&Formula> for Coefficient {
    fn from(formula: &Formula) -> Self {
        formula.constant().map_or_else(|| Self::Formula(formula.clone()), Self::Constant)
    }
}

impl PartialEq for Coefficient {
    /// Whether the two were given alike.
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Constant(a), Self::Constant(b)) => a == b,
            (Self::Formula(a), Self::Formula(b)) => a.text() == b.text(),
            (Self::Field(a), Self::Field(b)) => Arc::ptr_eq(a, b),
            (Self::Sum(a), Self::Sum(b)) => a == b,
            _ => false,
        }
    }
}

impl Coefficient {
    /// The sum of this and another.
    pub fn plus(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Constant(a), Self::Constant(b)) => Self::Constant(a + b),
            (zero, only) | (only, zero) if zero.is_zero() => only.clone(),
            (Self::Constant(_), _) => other.plus(self),
            _ => Self::Sum(Arc::new([self.clone(), other.clone()])),
        }
    }

    /// The coefficients that it is the sum of, none of which is a sum.
    pub fn terms(&self) -> Vec<&Self> {
        if let Self::Sum(terms) = self { terms.iter().flat_map(Self::terms).collect() } else { vec![self] }
    }

    /// Its value, if that is the same everywhere.
    #[inline]
    pub fn constant(&self) -> Option<f64> {
        if let Self::Constant(value) = self { Some(*value) } else { None }
    }

    /// Whether it is zero everywhere.
    #[inline]
    pub fn is_zero(&self) -> bool {
        self.constant() == Some(0.0)
    }

    /// Whether it changes from point to point.
    #[inline]
    pub fn varies(&self) -> bool {
        self.constant().is_none()
    }

    /// The key that it came from. Constants need none, for they are checked when they are read.
    pub fn key(&self) -> &str {
        match self {
            Self::Constant(_) => "a constant",
            Self::Formula(formula) => formula.key(),
            Self::Field(field) => field.key(),
            Self::Sum(terms) => terms[0].key(),
        }
    }

    #[inline]
    fn unchecked(&self, frame: &Frame, at: Point) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Formula(formula) => formula.eval([at.x + frame.origin.x, at.y + frame.origin.y, 0.0]),
            Self::Field(field) => field.limit(at, Point::zeros()),
            Self::Sum(terms) => terms[0].unchecked(frame, at) + terms[1].unchecked(frame, at),
        }
    }

    /// Passes on a value that this coefficient gave at a point, if it is a number.
    #[inline]
    pub fn finite(&self, frame: &Frame, at: Point, value: f64) -> Result<f64> {
        if value.is_finite() {
            return Ok(value);
        }
        if let Self::Sum(terms) = self {
            terms.iter().try_for_each(|term| term.value(frame, at).map(drop))?;
        }
        let (key, place) = (self.key(), frame.describe(at));
        let Self::Formula(formula) = self else { refuse!("{key}: it has no value at {place}") };
        refuse!(
            "{key}: \"{}\" gives {value} at {place}; make it finite there, for example with if(condition, a, b)",
            formula.text()
        )
    }

    /// Its value inside the body.
    #[inline]
    pub fn value(&self, frame: &Frame, at: Point) -> Result<f64> {
        self.finite(frame, at, self.unchecked(frame, at))
    }

    /// Its value on the boundary. Where it jumps, as theta does on a slit, this is its limit from `inward`.
    pub fn limit(&self, frame: &Frame, at: Point, inward: Point) -> Result<f64> {
        let value = match self {
            Self::Constant(value) => *value,
            Self::Field(field) => field.limit(at, inward),
            Self::Sum(terms) => terms[0].limit(frame, at, inward)? + terms[1].limit(frame, at, inward)?,
            Self::Formula(_) => {
                let step = inward.try_normalize(0.0).unwrap_or_default()
                    * (1e-14 * (at + frame.origin).amax().max(frame.size));
                let [on, near, far] = [0.0, 1.0, 1024.0].map(|k| self.unchecked(frame, at + step * k));
                // A jump is complete after one step, while a power like r^0.05 keeps growing.
                let jump = if on.is_finite() { (near - on).abs() } else { near.abs().max(1e-6) };
                if (far - near).abs() < 1e-3 * jump { near } else { on }
            }
        };
        self.finite(frame, at, value)
    }

    /// Its values at points of a subcell. They are not yet known to be [`Self::finite`].
    pub fn sample(&self, frame: &Frame, domain: &Domain, subcell: usize, points: &Points) -> Vec<f64> {
        match self {
            Self::Constant(value) => vec![*value; points.len()],
            Self::Formula(_) => (0..points.len()).map(|i| self.unchecked(frame, points.position(i))).collect(),
            Self::Field(field) => field.sample(domain, subcell, points),
            Self::Sum(terms) => {
                let [first, second] = terms.each_ref().map(|term| term.sample(frame, domain, subcell, points));
                first.into_iter().zip(second).map(|(a, b)| a + b).collect()
            }
        }
    }

    /// The same at points that may lie on the subcell's sides, where a formula is taken from within.
    pub fn sample_within(&self, frame: &Frame, domain: &Domain, subcell: usize, points: &Points) -> Vec<f64> {
        let center = domain.subcells().geometry(subcell).center();
        let within = |term: &Self, at: Point| term.limit(frame, at, center - at).unwrap_or(f64::NAN);
        let mut sums = vec![0.0; points.len()];
        for term in self.terms() {
            let values = match term {
                Self::Formula(_) => (0..points.len()).map(|i| within(term, points.position(i))).collect(),
                _ => term.sample(frame, domain, subcell, points),
            };
            sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
        }
        sums
    }
}
