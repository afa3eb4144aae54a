//! What holds on a part of the boundary: Dirichlet, Neumann and Robin data, which may act together.

use crate::{Coefficient, Frame};
use pufem_error::{Result, refuse};
use pufem_mesh::{Matrix, Point};

/// The component of the field that a datum refers to. A scalar field has `X` alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// The first component.
    X,
    /// The second component.
    Y,
    /// Along the outward normal.
    Outward,
    /// Against the outward normal, as a pressure acts.
    Inward,
    /// Along the boundary, with the body on the left.
    Tangent,
}

impl Direction {
    /// The unit vector, where the outward normal is this.
    #[inline]
    pub fn vector(self, normal: Point) -> Point {
        match self {
            Self::X => Point::x(),
            Self::Y => Point::y(),
            Self::Outward => normal,
            Self::Inward => -normal,
            Self::Tangent => Point::new(-normal.y, normal.x),
        }
    }

    /// Whether it turns with the boundary.
    pub fn follows_boundary(self) -> bool {
        !matches!(self, Self::X | Self::Y)
    }
}

/// A traction or flux of `stiffness` times (`rest` − u) along a direction: convection, or a spring.
#[derive(Clone, Debug, PartialEq)]
pub struct Robin {
    /// The component.
    pub direction: Direction,
    /// h, which is not negative.
    pub stiffness: Coefficient,
    /// The value at which nothing passes.
    pub rest: Coefficient,
}

/// Why a model has a condition. The entries come first, and are the only ones that are reported.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Role {
    /// The user gave it.
    #[default]
    Entry,
    /// It holds on the axis of a body of revolution.
    Axis,
    /// It is the sum of the entries with these indices, where both act: the problem's own, and a case's.
    Sum([usize; 2]),
}

/// The data on a part of the boundary, or at a point.
#[derive(Clone, Debug, Default)]
pub struct Condition {
    /// The key that it came from.
    pub key: String,
    /// Where it acts, in the user's words.
    pub place: String,
    /// Prescribed components, at right angles to each other.
    pub dirichlet: Vec<(Direction, Coefficient)>,
    /// Tractions or fluxes; at a point, totals.
    pub neumann: Vec<(Direction, Coefficient)>,
    /// Convection or springs.
    pub robin: Vec<Robin>,
    /// The length of the lines inside the body that were slit to hold its value, and so have two faces.
    pub slit_length: f64,
    /// Why the model has it.
    pub role: Role,
}

/// A Dirichlet constraint at a point: `direction · u = value`.
#[derive(Clone, Copy, Debug)]
pub struct Dirichlet<'a> {
    /// A unit vector.
    pub direction: Point,
    /// The prescribed value.
    pub value: &'a Coefficient,
}

/// The traction or flux that a condition applies at a point: `load` − `stiffness` u.
#[derive(Clone, Copy, Debug, Default)]
pub struct Natural {
    /// The part that does not depend on the field.
    pub load: Point,
    /// Symmetric, and zero without Robin data.
    pub stiffness: Matrix,
}

impl Condition {
    /// This with another's loads and prescribed values added. None if the other prescribes what this leaves free.
    pub fn plus(&self, other: &Self) -> Option<Self> {
        let mut sum = self.clone();
        sum.neumann.extend(other.neumann.iter().cloned());
        for (direction, more) in &other.dirichlet {
            let (_, value) = sum.dirichlet.iter_mut().find(|own| own.0 == *direction)?;
            *value = value.plus(more);
        }
        Some(sum)
    }

    /// Whether it prescribes any component.
    #[inline]
    pub fn is_dirichlet(&self) -> bool {
        !self.dirichlet.is_empty()
    }

    /// Whether it applies a traction or a flux.
    #[inline]
    pub fn is_natural(&self) -> bool {
        !self.neumann.is_empty() || !self.robin.is_empty()
    }

    /// Whether the prescribed direction turns with the boundary.
    pub fn is_roller(&self) -> bool {
        self.dirichlet.iter().any(|(direction, _)| direction.follows_boundary())
    }

    /// Whether it has no meaning at a single point.
    pub fn needs_edge(&self) -> bool {
        let mut directions = self.dirichlet.iter().chain(&self.neumann).map(|datum| datum.0);
        directions.any(Direction::follows_boundary) || !self.robin.is_empty()
    }

    /// Whether it applies a Neumann load that is not zero.
    pub fn has_load(&self) -> bool {
        self.neumann.iter().any(|(_, load)| !load.is_zero())
    }

    /// The coefficients of its Neumann and Robin data.
    pub fn natural_data(&self) -> impl Iterator<Item = &Coefficient> {
        let robin = self.robin.iter().flat_map(|robin| [&robin.stiffness, &robin.rest]);
        self.neumann.iter().map(|(_, load)| load).chain(robin)
    }

    /// The prescribed values.
    pub fn values(&self) -> impl Iterator<Item = &Coefficient> {
        self.dirichlet.iter().map(|(_, value)| value)
    }

    /// Its Dirichlet constraints, where the outward normal is this.
    pub fn constraints(&self, normal: Point) -> impl Iterator<Item = Dirichlet<'_>> + Clone {
        self.dirichlet.iter().map(move |(direction, value)| Dirichlet { direction: direction.vector(normal), value })
    }

    /// The projection onto the prescribed components.
    pub fn constrained(&self, normal: Point) -> Matrix {
        self.constraints(normal).map(|constraint| constraint.direction * constraint.direction.transpose()).sum()
    }

    /// Its Neumann and Robin data at a point of the boundary. They act on the components that it leaves free.
    pub fn natural(&self, frame: &Frame, at: Point, normal: Point) -> Result<Natural> {
        let value = |coefficient: &Coefficient| coefficient.limit(frame, at, -normal);
        let free = Matrix::identity() - self.constrained(normal);
        let mut natural = Natural::default();
        for (direction, load) in &self.neumann {
            natural.load += free * direction.vector(normal) * value(load)?;
        }
        for Robin { direction, stiffness, rest } in &self.robin {
            let (along, h) = (free * direction.vector(normal), value(stiffness)?);
            if h < 0.0 {
                refuse!("{}: it is {h} at {}; h must not be negative", stiffness.key(), frame.describe(at));
            }
            natural.load += along * (h * value(rest)?);
            natural.stiffness += along * along.transpose() * h;
        }
        Ok(natural)
    }
}
