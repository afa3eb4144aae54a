//! A space as a sum of families.

use crate::{Base, Basis, Dof, Layer, LayerPoints, Local, Points, Polynomials, Requirements, Samples};
use pufem_mesh::Domain;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A layer of one of a space's families.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LayerId {
    family: usize,
    /// Its number in that family.
    pub number: usize,
}

/// A base and any further families on one domain, in any order.
pub struct Space {
    domain: Arc<Domain>,
    components: usize,
    base: Arc<dyn Base>,
    /// Each family with the number of its first unknown.
    families: Vec<(u32, Arc<dyn Basis>)>,
    /// The families that may live on any subcell, and the others by subcell, so that many corners cost no more each.
    global: Vec<usize>,
    local: FxHashMap<usize, Vec<usize>>,
    dofs: Vec<Dof>,
}

impl Space {
    /// The space of a base alone, for a field of one or two components.
    pub fn new(domain: Arc<Domain>, components: usize, base: impl Base + 'static) -> Self {
        let base: Arc<dyn Base> = Arc::new(base);
        let (families, global, local, dofs) = Default::default();
        let mut space = Self { domain, components, base: base.clone(), families, global, local, dofs };
        space.add_shared(base);
        space
    }

    /// Adds a family.
    pub fn add(&mut self, family: impl Basis + 'static) {
        self.add_shared(Arc::new(family));
    }

    fn add_shared(&mut self, family: Arc<dyn Basis>) {
        let first = self.dofs.len() as u32;
        family.dofs(&mut self.dofs);
        let index = self.families.len();
        match family.subcells() {
            Some(subcells) => subcells.iter().for_each(|&subcell| self.local.entry(subcell).or_default().push(index)),
            None => self.global.push(index),
        }
        self.families.push((first, family));
    }

    #[inline]
    fn indices_on(&self, subcell: usize) -> impl Iterator<Item = usize> {
        self.global.iter().chain(self.local.get(&subcell).into_iter().flatten()).copied()
    }

    #[inline]
    fn families_on(&self, subcell: usize) -> impl Iterator<Item = &(u32, Arc<dyn Basis>)> {
        self.indices_on(subcell).map(|index| &self.families[index])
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

    /// The degrees of freedom.
    #[inline]
    pub fn dofs(&self) -> &[Dof] {
        &self.dofs
    }

    /// The number of unknowns.
    pub fn size(&self) -> usize {
        self.dofs.len()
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

    /// The first family.
    #[inline]
    pub fn base(&self) -> &dyn Base {
        &*self.base
    }

    /// The base, if it is piecewise polynomial.
    #[inline]
    pub fn polynomials(&self) -> Option<&Polynomials> {
        self.base.polynomials()
    }

    /// The layers on a subcell.
    pub fn layers(&self, subcell: usize) -> Vec<LayerId> {
        let of_family = |family: usize| {
            self.families[family].1.layers(subcell).into_iter().map(move |number| LayerId { family, number })
        };
        self.indices_on(subcell).flat_map(of_family).collect()
    }

    /// One of a subcell's layers, from the space's `samples` at the same points.
    pub fn sample_layer(&self, id: LayerId, subcell: usize, points: &Points, samples: &Samples, layer: &mut Layer) {
        let mut earlier = Local::default();
        for index in self.indices_on(subcell).take_while(|&index| index != id.family) {
            self.families[index].1.list(subcell, 0, &mut earlier);
        }
        layer.factors.clear();
        layer.samples.start(points.len());
        layer.samples.grow(samples.columns()).1.fill(0.0);
        let at = LayerPoints { number: id.number, subcell, points };
        self.families[id.family].1.sample_layer(at, earlier.columns, samples, layer);
    }

    /// The first unknown of each enriching function that is not zero along a side of a subcell's parent.
    pub fn traces(&self, base: &Polynomials, subcell: usize, side: usize) -> Vec<usize> {
        let mut unknowns = Vec::new();
        for (first, family) in self.families_on(subcell) {
            unknowns.extend(family.traces(base, subcell, side).into_iter().map(|unknown| *first as usize + unknown));
        }
        unknowns
    }

    /// The unknowns alive on a subcell.
    pub fn list(&self, subcell: usize, local: &mut Local) {
        local.unknowns.clear();
        local.columns = 0;
        self.families_on(subcell).for_each(|(first, family)| family.list(subcell, *first, local));
    }

    /// What a subcell's quadrature must respect.
    pub fn requirements(&self, subcell: usize) -> Requirements {
        let mut requirements = Requirements::default();
        self.families_on(subcell).for_each(|(_, family)| family.require(subcell, &mut requirements));
        requirements
    }

    /// The columns of [`Self::list`] at a subcell's points.
    pub fn sample(&self, subcell: usize, points: &Points, samples: &mut Samples) {
        samples.start(points.len());
        self.families_on(subcell).for_each(|(_, family)| family.sample(subcell, points, samples));
    }
}
