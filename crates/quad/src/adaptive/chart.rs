//! Maps from the unit square or cube onto the simplices of a shape.

use super::Ridge;
use crate::singular::cone::{Cone, cones, fan};
use crate::vector::{determinant, diameter, distance, lerp, step, sub};
use crate::{Error, Shape, Singularity};

/// A simplex swept by lines from the span of some of its vertices to the span of the others.
/// The last coordinate runs along the lines.
pub(super) struct Chart<const D: usize> {
    origin: [f64; D],
    from: Vec<[f64; D]>,
    to: Vec<[f64; D]>,
    determinant: f64,
    /// Whether the lines start at the singular point.
    pub(super) singular: bool,
}

/// One line of a chart.
pub(super) struct Track<const D: usize> {
    origin: [f64; D],
    ends: [[f64; D]; 2],
    density: f64,
    powers: [i32; 2],
}

impl<const D: usize> Track<D> {
    pub(super) fn point(&self, t: f64) -> [f64; D] {
        step(self.origin, 1.0, lerp(self.ends[0], self.ends[1], t))
    }

    pub(super) fn jacobian(&self, t: f64) -> f64 {
        self.density * (1.0 - t).powi(self.powers[0]) * t.powi(self.powers[1])
    }

    pub(super) fn length(&self) -> f64 {
        distance(self.ends[0], self.ends[1])
    }
}

impl<const D: usize> Chart<D> {
    fn new(origin: [f64; D], from: Vec<[f64; D]>, to: Vec<[f64; D]>, singular: bool) -> Self {
        let determinant = determinant(&[from.as_slice(), &to].concat()).abs();
        Self { origin, from, to, determinant, singular }
    }

    /// The line that all coordinates but the last select.
    pub(super) fn track(&self, u: [f64; D]) -> Track<D> {
        let span = |vertices: &[[f64; D]], u: &[f64]| match *vertices {
            [a, b, c] => (lerp(a, lerp(b, c, u[1]), u[0]), u[0]),
            [a, b] => (lerp(a, b, u[0]), 1.0),
            _ => (vertices[0], 1.0),
        };
        let ((start, first), (end, second)) = (span(&self.from, &u), span(&self.to, &u[self.from.len() - 1..]));
        let powers = [self.from.len() as i32 - 1, self.to.len() as i32 - 1];
        Track { origin: self.origin, ends: [start, end], density: self.determinant * first * second, powers }
    }
}

/// Lines start at the singular point if there is one. Otherwise they run from the vertices on one side of the ridge to
/// those on the other, so that each crosses it and the outer integrals are smooth.
pub(super) fn charts<const D: usize>(
    shape: &Shape<D>,
    singularity: Option<Singularity<D>>,
    ridge: Option<Ridge<D>>,
) -> Result<Vec<Chart<D>>, Error> {
    if let Some(singularity) = singularity {
        return Ok(cones(shape, singularity.at).iter().flat_map(charts_of_cone).collect());
    }
    let across = |simplex: &Vec<[f64; D]>| {
        let (mut below, mut above) = (Vec::new(), Vec::new());
        for &vertex in simplex {
            let level = ridge.map_or(Ok(0.0), |ridge| ridge.level_at(vertex))?;
            if level < 0.0 { &mut below } else { &mut above }.push(sub(vertex, simplex[0]));
        }
        if below.is_empty() || above.is_empty() {
            below.append(&mut above);
            above = below.split_off(1);
        }
        Ok(Chart::new(simplex[0], below, above, false))
    };
    shape.simplices.iter().map(across).collect()
}

fn charts_of_cone<const D: usize>(cone: &Cone<D>) -> Vec<Chart<D>> {
    let base = &cone.base;
    let pieces = if cone.height < 0.1 * diameter(base) {
        fan(base)
    } else {
        base[1..].windows(D - 1).map(|rest| [&base[..1], rest].concat()).collect()
    };
    pieces.into_iter().map(|piece| Chart::new(cone.apex, vec![[0.0; D]], piece, cone.is_singular())).collect()
}
