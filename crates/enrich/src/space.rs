//! What every space offers, and their sum.

use crate::{BandView, JointEnrichment, Points, Polynomials, Samples};
use pufem_mesh::{Domain, Matrix, Point};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// An unknown alive on a piece. Component `c` of its function is `weights[c]` times the sampled column `columns[c]`.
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

/// The unknowns alive on a piece.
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

/// What the linear solver should know of an unknown.
#[derive(Clone, Copy, Debug, Default)]
pub struct Role {
    /// Roughly where its function lives.
    pub at: [f64; 2],
    /// The lowest polynomial order that has it.
    pub degree: u8,
    /// It lives on one piece, and can be condensed there.
    pub private: bool,
    /// Other functions may nearly reproduce it.
    pub redundant: bool,
    /// The energy, on each of its pieces, below which its function is round-off.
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

/// What a piece's quadrature must respect.
#[derive(Clone, Debug, Default)]
pub struct Demands {
    /// The functions' degree along each reference axis of the host cell.
    pub degree: usize,
    /// Their total degree.
    pub total_degree: usize,
    /// The singular points on or near the piece.
    pub singular: Vec<Singularity>,
    /// The joints' bands that run through it, with their break lines.
    pub bands: Vec<Arc<BandView>>,
}

/// A family of functions.
pub trait Functions: Send + Sync {
    /// Appends the role of each unknown.
    fn roles(&self, roles: &mut Vec<Role>);
    /// Appends the unknowns alive on a piece. The family's numbers start at `first`.
    fn list(&self, piece: usize, first: u32, local: &mut Local);
    /// Raises the demands on a piece's quadrature to the family's own.
    fn demand(&self, piece: usize, demands: &mut Demands);
    /// Appends the columns of [`Self::list`]. Those of the base are already there.
    fn sample(&self, piece: usize, points: &Points, samples: &mut Samples);
    /// The pieces where the family lives, unless that may be any.
    fn pieces(&self) -> Option<&[usize]> {
        None
    }
    /// The family itself, if it is the finite element space.
    fn as_polynomials(&self) -> Option<&Polynomials> {
        None
    }
    /// The family itself, if it is that of the joints.
    fn as_joints(&self) -> Option<&JointEnrichment> {
        None
    }
}

/// A sum of families on one domain.
///
/// The first is the base. Its first unknowns are the values at the domain's vertex copies, component by component,
/// and they alone carry a linear field.
pub struct Space {
    domain: Arc<Domain>,
    components: usize,
    families: Vec<(u32, Box<dyn Functions>)>,
    /// The families that may live on any piece, and the others by piece, so that many corners cost no more each.
    global: Vec<usize>,
    local: FxHashMap<usize, Vec<usize>>,
    roles: Vec<Role>,
}

impl Space {
    /// The space of a base alone, for a field of one or two components.
    pub fn new(domain: Arc<Domain>, components: usize, base: impl Functions + 'static) -> Self {
        let (families, global, local, roles) = Default::default();
        let mut space = Self { domain, components, families, global, local, roles };
        space.add(base);
        space
    }

    /// Adds a family.
    pub fn add(&mut self, family: impl Functions + 'static) {
        let first = self.roles.len() as u32;
        family.roles(&mut self.roles);
        let index = self.families.len();
        match family.pieces() {
            Some(pieces) => pieces.iter().for_each(|&piece| self.local.entry(piece).or_default().push(index)),
            None => self.global.push(index),
        }
        self.families.push((first, Box::new(family)));
    }

    #[inline]
    fn families_on(&self, piece: usize) -> impl Iterator<Item = &(u32, Box<dyn Functions>)> {
        self.global.iter().chain(self.local.get(&piece).into_iter().flatten()).map(|&index| &self.families[index])
    }

    /// The domain.
    #[inline]
    pub fn domain(&self) -> &Arc<Domain> {
        &self.domain
    }

    /// The number of components of the field.
    #[inline]
    pub fn components(&self) -> usize {
        self.components
    }

    /// The role of each unknown.
    #[inline]
    pub fn roles(&self) -> &[Role] {
        &self.roles
    }

    /// The number of unknowns.
    pub fn size(&self) -> usize {
        self.roles.len()
    }

    /// The number of the base's unknowns, which come first.
    pub fn base_size(&self) -> usize {
        self.families.get(1).map_or(self.size(), |family| family.0 as usize)
    }

    /// The number of unknowns that are values at vertices, which come first.
    #[inline]
    pub fn nodal_size(&self) -> usize {
        self.domain.vertex_points().len() * self.components
    }

    /// The base, if it is the finite element space.
    #[inline]
    pub fn polynomials(&self) -> Option<&Polynomials> {
        self.families[0].1.as_polynomials()
    }

    /// The joints' family, if there is one.
    #[inline]
    pub fn joints(&self) -> Option<&JointEnrichment> {
        self.families.get(1)?.1.as_joints()
    }

    /// The joints that open on a piece.
    pub fn joints_on(&self, piece: usize) -> impl Iterator<Item = usize> + '_ {
        self.joints().into_iter().flat_map(move |joints| joints.joints_on(piece))
    }

    /// The unknowns alive on a piece.
    pub fn list(&self, piece: usize, local: &mut Local) {
        local.unknowns.clear();
        local.columns = 0;
        self.families_on(piece).for_each(|(first, family)| family.list(piece, *first, local));
    }

    /// What a piece's quadrature must respect.
    pub fn demands(&self, piece: usize) -> Demands {
        let mut demands = Demands::default();
        self.families_on(piece).for_each(|(_, family)| family.demand(piece, &mut demands));
        demands
    }

    /// The columns of [`Self::list`] at a piece's points.
    pub fn sample(&self, piece: usize, points: &Points, samples: &mut Samples) {
        samples.start(points.len());
        self.families_on(piece).for_each(|(_, family)| family.sample(piece, points, samples));
    }
}
