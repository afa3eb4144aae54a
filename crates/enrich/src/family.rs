//! What a family of functions offers. Assembly and results see families through these interfaces alone.

use crate::{BandView, Points, Polynomials, Samples};
use pufem_mesh::{Matrix, Point};
use std::sync::Arc;

/// An unknown alive on a subcell. Component `c` of its function is `weights[c]` times the sampled column `columns[c]`.
///
/// That covers a scalar function along an axis, an edge's orientation, a rotated support and a vector-valued mode.
#[derive(Clone, Copy, Debug)]
pub struct Unknown {
    /// Its number in the space.
    pub id: u32,
    /// The column of each component.
    pub columns: [u16; 2],
    /// The factor of each component.
    pub weights: [f64; 2],
}

/// The unknowns alive on a subcell.
#[derive(Clone, Debug, Default)]
pub struct Local {
    /// The unknowns.
    pub unknowns: Vec<Unknown>,
    /// The number of scalar columns that sampling gives.
    pub columns: usize,
}

impl Local {
    /// Adds a column, and for each component an unknown, numbered from `first`, that is `sign` times the column.
    #[inline]
    pub fn push_scalar(&mut self, first: u32, components: usize, sign: f64) {
        let columns = [self.columns as u16; 2];
        self.unknowns.push(Unknown { id: first, columns, weights: [sign, 0.0] });
        if components == 2 {
            self.unknowns.push(Unknown { id: first + 1, columns, weights: [0.0, sign] });
        }
        self.columns += 1;
    }

    /// Adds a column for each component, and one unknown for them all.
    pub fn push_vector(&mut self, id: u32, components: usize) {
        let columns = [self.columns as u16, (self.columns + components - 1) as u16];
        self.unknowns.push(Unknown { id, columns, weights: [1.0, (components - 1) as f64] });
        self.columns += components;
    }
}

/// A degree of freedom, as the linear solver needs to know it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Dof {
    /// Roughly where its function lives.
    pub at: [f64; 2],
    /// The lowest polynomial order that has it.
    pub degree: u8,
    /// It lives on one subcell, and can be condensed there.
    pub interior: bool,
    /// Other functions may nearly reproduce it.
    pub redundant: bool,
    /// The energy, on each of its subcells, below which its function is round-off.
    pub noise: f32,
}

/// A point where functions behave like a power of the distance.
#[derive(Clone, Copy, Debug)]
pub struct Singularity {
    /// The point.
    pub at: Point,
    /// The lowest power.
    pub exponent: f64,
    /// The functions are isotropic after this linear map.
    pub metric: Matrix,
}

/// What a subcell's quadrature must respect.
#[derive(Clone, Debug, Default)]
pub struct Requirements {
    /// The functions' degree along each reference axis of the parent cell.
    pub degree: usize,
    /// Their total degree.
    pub total_degree: usize,
    /// The singular points on or near the subcell.
    pub singular: Vec<Singularity>,
    /// The joints' bands that run through it, with their break lines.
    pub bands: Vec<Arc<BandView>>,
}

/// A part of a family's gradient that has an energy of its own, as the opening of a joint has.
#[derive(Clone, Debug, Default)]
pub struct Layer {
    /// In the columns of the whole space: each function's opening, and its gradient within the layer.
    pub samples: Samples,
    /// At each point, what turns the bulk's energy of that gradient into the layer's.
    pub factors: Vec<f64>,
}

/// A family of functions.
pub trait Basis: Send + Sync {
    /// Appends its degrees of freedom.
    fn dofs(&self, dofs: &mut Vec<Dof>);

    /// Appends the unknowns alive on a subcell. The family's numbers start at `first`.
    fn list(&self, subcell: usize, first: u32, local: &mut Local);

    /// Raises the requirements on a subcell's quadrature to the family's own.
    fn require(&self, subcell: usize, requirements: &mut Requirements);

    /// Appends the columns of [`Self::list`]. Those of the base come first, and are already there.
    fn sample(&self, subcell: usize, points: &Points, samples: &mut Samples);

    /// The subcells where the family lives, unless that may be any.
    fn subcells(&self) -> Option<&[usize]> {
        None
    }

    /// The numbers of its layers on a subcell.
    fn layers(&self, _subcell: usize) -> Vec<usize> {
        Vec::new()
    }

    /// Fills in one of those layers, which comes zeroed. `samples` are the whole space's at the same points, and the
    /// family's own start at the column `first`.
    fn sample_layer(&self, _at: LayerPoints, _first: usize, _samples: &Samples, _layer: &mut Layer) {}

    /// The first unknown, counted within the family, of each function that is not zero along a side of a subcell's
    /// parent. Dirichlet data there fix them at zero. Most families vanish on such sides by construction.
    fn traces(&self, _base: &Polynomials, _subcell: usize, _side: usize) -> Vec<usize> {
        Vec::new()
    }
}

/// Where a layer is sampled.
#[derive(Clone, Copy)]
pub struct LayerPoints<'a> {
    /// The layer's number in its family.
    pub number: usize,
    /// The subcell.
    pub subcell: usize,
    /// Points of that subcell.
    pub points: &'a Points,
}

/// How Dirichlet data enter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Imposition {
    /// On the unknowns wherever a whole side of a cell has them, and by Nitsche's method elsewhere.
    Strong,
    /// By Nitsche's method.
    Nitsche,
    /// By springs of this stiffness.
    Penalty(f64),
}

/// The first family of a space. Its first unknowns are the values at the domain's vertex copies, component by
/// component, and they alone carry a linear field.
pub trait Base: Basis {
    /// How Dirichlet data enter. Only [`Self::polynomials`] can take them strongly.
    fn imposition(&self) -> Imposition;

    /// The family itself, if it is piecewise polynomial, so that tables can hold its integrals.
    fn polynomials(&self) -> Option<&Polynomials>;

    /// The degree of a polynomial whose gradient is as steep at a subcell's boundary as that of these functions.
    fn trace_degree(&self, subcell: usize) -> usize;

    /// The sets of subcells whose energy bounds the flux on this one, as numbers that their members share.
    fn patches(&self, subcell: usize) -> Vec<u32>;
}
