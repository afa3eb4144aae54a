//! The stress at zero strain: σ₀ = the initial stress − D α T.

use crate::{Coefficient, Law, Model};
use pufem_enrich::Points;
use pufem_error::Result;
use pufem_mesh::{Domain, Point};
use std::borrow::Cow;

/// What stresses a body that is not strained.
#[derive(Clone, Debug, Default)]
pub struct Prestress {
    /// The rise above the stress-free temperature.
    pub temperature: Option<Coefficient>,
    /// The heat problems whose solutions belong to the temperature. Each solve adds them anew.
    pub heatings: Vec<Heating>,
    /// By region, the first components of the initial stress. It may be shorter than the list of regions.
    pub stresses: Vec<Vec<Coefficient>>,
}

/// A temperature that must be solved for.
#[derive(Clone, Copy, Debug)]
pub struct Heating {
    /// The index of the heat problem among the body's.
    pub problem: usize,
    /// The stress-free temperature.
    pub reference: f64,
}

impl Prestress {
    /// Raises the temperature.
    pub fn heat(&mut self, rise: &Coefficient) {
        self.temperature = Some(self.temperature.as_ref().map_or_else(|| rise.clone(), |own| own.plus(rise)));
    }

    /// Whether there is any in a region.
    #[inline]
    pub fn acts_in(&self, region: u32) -> bool {
        self.temperature.is_some() || !self.heatings.is_empty() || !self.stress_in(region).is_empty()
    }

    /// Whether there is any.
    pub fn acts(&self) -> bool {
        (0..self.stresses.len().max(1)).any(|region| self.acts_in(region as u32))
    }

    /// Whether it changes within any region.
    pub fn varies(&self) -> bool {
        self.is_rough() || self.temperature.iter().chain(self.stresses.iter().flatten()).any(Coefficient::varies)
    }

    /// Whether it has fractional powers of the distance from corners, as a solved temperature does.
    pub fn is_rough(&self) -> bool {
        !self.heatings.is_empty()
    }

    #[inline]
    fn stress_in(&self, region: u32) -> &[Coefficient] {
        self.stresses.get(region as usize).map_or(&[], Vec::as_slice)
    }

    /// A region's coefficients: the components of its initial stress, and then the temperature.
    pub fn coefficients(&self, region: u32) -> impl Iterator<Item = &Coefficient> {
        self.stress_in(region).iter().chain(&self.temperature)
    }

    /// Adds the value of the region's coefficient with this index to a law.
    fn add(&self, region: u32, index: usize, value: f64, law: &mut Law) {
        if index < self.stress_in(region).len() {
            law.initial_stress[index] += value;
        } else {
            law.initial_stress += law.thermal_stress * value;
        }
    }
}

impl Model {
    /// Adds the prestress to the laws at points of a region, of which there is one, or one for each point.
    fn prestressed<'a>(
        &self,
        laws: Cow<'a, [Law]>,
        region: u32,
        points: &Points,
        sample: impl Fn(&Coefficient) -> Vec<f64>,
    ) -> Result<Cow<'a, [Law]>> {
        if !self.prestress.acts_in(region) || points.is_empty() {
            return Ok(laws);
        }
        let mut laws = laws.into_owned();
        if self.prestress.coefficients(region).any(Coefficient::varies) {
            laws.resize(points.len(), laws[0].clone());
        }
        for (index, coefficient) in self.prestress.coefficients(region).enumerate() {
            for (i, (law, value)) in laws.iter_mut().zip(sample(coefficient)).enumerate() {
                // As a source may, it may have no value at a singular corner.
                if value.is_finite() || !points.is_lost_in_rounding(i, self.frame.origin) {
                    self.prestress.add(region, index, coefficient.finite(&self.frame, points.position(i), value)?, law);
                }
            }
        }
        Ok(laws.into())
    }

    /// The laws at points of a subcell, with the prestress: a single one if all is uniform, and else one for each point.
    pub fn laws(&self, domain: &Domain, subcell: usize, points: &Points) -> Result<Cow<'_, [Law]>> {
        let sample = |coefficient: &Coefficient| coefficient.sample(&self.frame, domain, subcell, points);
        self.prestressed(
            self.material_laws(domain, subcell, points)?,
            domain.subcells().region(subcell),
            points,
            sample,
        )
    }

    /// The same at points that may lie on the subcell's sides. What jumps there is taken from within.
    pub fn laws_within(&self, domain: &Domain, subcell: usize, points: &Points) -> Result<Cow<'_, [Law]>> {
        let (region, center) = (domain.subcells().region(subcell), domain.subcells().geometry(subcell).center());
        let laws = match self.uniform_law(region) {
            Some(law) => Cow::Borrowed(std::slice::from_ref(law)),
            None => {
                let law = |at: Point| self.law_beside(region, at, (center - at) * 1e-11).map(Cow::into_owned);
                (0..points.len()).map(|i| law(points.position(i))).collect::<Result<_>>()?
            }
        };
        let sample = |coefficient: &Coefficient| coefficient.sample_within(&self.frame, domain, subcell, points);
        self.prestressed(laws, region, points, sample)
    }

    /// A region's law at one point, with the prestress. Both are those of a small `step` further in.
    pub fn stressed_law(&self, region: u32, at: Point, step: Point) -> Result<Cow<'_, Law>> {
        let mut law = self.law_beside(region, at, step)?;
        for (index, coefficient) in self.prestress.coefficients(region).enumerate() {
            let value =
                coefficient.limit(&self.frame, at, step).or_else(|_| coefficient.value(&self.frame, at + step))?;
            self.prestress.add(region, index, value, law.to_mut());
        }
        Ok(law)
    }
}
