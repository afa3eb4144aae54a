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
            _ => false,
        }
    }
}

impl Coefficient {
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
        }
    }

    #[inline]
    fn unchecked(&self, frame: &Frame, at: Point) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Formula(formula) => formula.eval([at.x + frame.origin.x, at.y + frame.origin.y, 0.0]),
            Self::Field(field) => field.limit(at, Point::zeros()),
        }
    }

    /// Passes on a value that this coefficient gave at a point, if it is a number.
    #[inline]
    pub fn finite(&self, frame: &Frame, at: Point, value: f64) -> Result<f64> {
        if value.is_finite() {
            return Ok(value);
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
            Self::Formula(_) => {
                let step = inward.normalize() * (1e-14 * (at + frame.origin).amax().max(frame.size));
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
        }
    }
}
