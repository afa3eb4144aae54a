//! Intensities by the reciprocal-work integral, the same for corners and crack tips.
//!
//! Let v be the dual of a mode, s0 the law of its sector, and q a weight that falls from 1 at the apex to 0. Then the
//! mode's intensity in u is
//!
//! ```text
//!   integral of s0(v) : grad(q u) - s(u) : grad(q v) + q f . v
//! + integral along the boundary of q (s(u) n . v - s0(v) n . u),
//! ```
//!
//! whatever q is. Where v makes these diverge at the apex, they are Hadamard finite parts along the rays.

use super::Site;
use crate::Result;
use pufem_assembly::{Field, Law, Model, Quadrature, Sampler};
use pufem_enrich::{Reach, Space, State};
use pufem_input::Condition;
use pufem_mesh::{Matrix, Point, Side};
use pufem_quad::{Rule, finite_part_weights, gauss_legendre};
use pufem_wedge::{Complex64, Face, Functions, Jet};
use rayon::prelude::*;

/// The points along a ray from the apex, for the first field and for any other. The difference shows their error.
const RAY_POINTS: [usize; 2] = [14, 10];

/// The intensities of a site's reported modes in each field; none if no weight fits around the apex.
pub(crate) fn intensities(
    model: &Model,
    space: &Space,
    site: &Site,
    fields: &[&Field],
    tolerance: f64,
) -> Result<Option<Vec<Vec<f64>>>> {
    if site.in_band || site.corner.fan.iter().any(|side| space.joints_on(side.cell()).next().is_some()) {
        return Ok(None);
    }
    let own;
    let reach = match &site.reach {
        Some(reach) if reach.surrounds_apex() => &**reach,
        _ => {
            own = Reach::new(space.domain().clone(), site.corner.clone(), site.radii);
            &own
        }
    };
    if !reach.surrounds_apex() {
        return Ok(None);
    }
    let law = |&region: &u32| model.law(region, site.corner.at);
    let laws = site.corner.regions.iter().map(law).collect::<pufem_assembly::Result<_>>()?;
    let duals = site.expansion.duals(&site.reported_modes(model));
    // Shadows make the integrand rough, so the finite part is kept to a short stub, as short as round-off allows.
    let stub = if site.has_shadows(model, space.domain().pieces()) { (100.0 * tolerance).max(1e-7) } else { 1.0 };
    let rays = RAY_POINTS.map(|n| Ray::new(&duals, n, stub));
    let work = Work { model, space, reach, laws, duals, rays, tolerance };
    let terms =
        reach.pieces().par_iter().map_init(Sampler::default, |sampler, &piece| work.piece(piece, fields, sampler));
    let mut sums = vec![vec![0.0; work.duals.len()]; fields.len()];
    for terms in terms.collect::<Vec<_>>() {
        sums.iter_mut().flatten().zip(terms?.iter().flatten()).for_each(|(sum, term)| *sum += term);
    }
    if site.is_tip(model) {
        let correction = work.pressure_on_t_stress()?;
        sums.iter_mut().for_each(|intensities| intensities[2] += correction);
    }
    Ok(Some(sums))
}

struct Work<'a> {
    model: &'a Model,
    space: &'a Space,
    reach: &'a Reach,
    /// The law of each sector.
    laws: Vec<Law>,
    duals: Functions,
    rays: [Ray; 2],
    tolerance: f64,
}

/// A rule along the rays from the apex, and the factors that turn its weights into those of a finite part.
struct Ray {
    rule: Rule<1>,
    /// By dual and by point, for integrands that are smooth but for r^-lambda, and but for r^(-lambda - 1).
    factors: [Vec<Vec<Complex64>>; 2],
}

impl Ray {
    /// Panels of `n` Gauss points: one up to `stub`, and growing ones from there.
    fn new(duals: &Functions, n: usize, stub: f64) -> Self {
        let gauss = gauss_legendre(n);
        let ends =
            std::iter::successors(Some([0.0, stub]), |&[_, end]| (end < 1.0).then_some([end, (3.0 * end).min(1.0)]));
        let rule: Rule<1> =
            ends.flat_map(|[a, b]| gauss.iter().map(move |([t], w)| ([a + (b - a) * t], w * (b - a)))).collect();
        let factors = |power: Complex64| {
            let wanted = finite_part_weights(n, [power.re, power.im]).into_iter().zip(gauss.iter());
            let on_stub = wanted.map(|([re, im], ([t], w))| Complex64::new(re, im) / ((power * t.ln()).exp() * w));
            on_stub.chain(std::iter::repeat(Complex64::ONE)).take(rule.points.len()).collect()
        };
        Self {
            factors: [0.0, 1.0].map(|less| (0..duals.len()).map(|j| factors(duals.exponent(j) - less)).collect()),
            rule,
        }
    }
}

fn state(jet: &Jet) -> State {
    let [[xx, xy], [yx, yy]] = jet.gradient;
    State { value: jet.value.into(), gradient: Matrix::new(xx, xy, yx, yy) }
}

impl Work<'_> {
    /// Every dual at every point, point by point, as the piece `of` sees them. At the apex they carry a ray's factors.
    fn duals_at(&self, of: usize, sampler: &Sampler, factors: Option<&Vec<Vec<Complex64>>>) -> Vec<State> {
        let Work { reach, duals, .. } = self;
        let (sector, angle_of) = (reach.sector(of), reach.angles(of));
        let (mut real, mut complex) = (vec![Jet::default(); duals.len()], vec![Jet::default(); duals.len()]);
        let mut states = Vec::with_capacity(sampler.points.len() * duals.len());
        for i in 0..sampler.points.len() {
            let offset = sampler.points.seen_from(reach.corner().at, i);
            if let Some(factors) = factors {
                duals.evaluate_complex(sector, offset.into(), angle_of(offset), &mut complex);
                for ((real, jet), factors) in real.iter_mut().zip(&complex).zip(factors) {
                    let part = |z: Complex64| (z * factors[i % factors.len()]).re;
                    *real = Jet { value: jet.value.map(part), gradient: jet.gradient.map(|row| row.map(part)) };
                }
            } else {
                duals.evaluate(sector, offset.into(), angle_of(offset), &mut real);
            }
            states.extend(real.iter().map(state));
        }
        states
    }

    /// A piece's terms, by field and by mode.
    fn piece(&self, piece: usize, fields: &[&Field], sampler: &mut Sampler) -> Result<Vec<Vec<f64>>> {
        let (mesh, apex) = (self.space.domain().pieces(), self.reach.corner().at);
        let mut sums = vec![vec![0.0; self.duals.len()]; fields.len()];
        let region = mesh.cells()[piece].region;
        let same_law = self.model.constant_law(region) == Some(self.laws[self.reach.sector(piece)]);
        let needs_fields = !self.reach.is_full(piece) || !same_law || self.space.joints_on(piece).next().is_some();
        let has_area_terms = needs_fields || self.model.has_source();
        let parts =
            mesh.sides_of(piece).filter(|&side| self.has_terms(side)).map(Some).chain(has_area_terms.then_some(None));
        for side in parts {
            let at_apex = side
                .map_or_else(|| mesh.geometry(piece).corners().contains(&apex), |s| mesh.segment(s).contains(&apex));
            let group = if at_apex { 1 } else { fields.len() };
            for (k, (fields, sums)) in fields.chunks(group).zip(sums.chunks_mut(group)).enumerate() {
                let ray = at_apex.then_some(&self.rays[k.min(1)]);
                self.place_points(piece, side, ray, sampler);
                let states: Vec<Vec<State>> = if needs_fields || side.is_some() {
                    sampler.sample(self.space, piece);
                    fields.iter().map(|field| field.states(self.model, self.space, sampler)).collect()
                } else {
                    vec![vec![State::default(); sampler.points.len()]; fields.len()]
                };
                match side {
                    Some(side) => self.add_side(side, ray, sampler, &states, sums)?,
                    None => {
                        self.add_area(piece, ray, sampler, &states, sums)?;
                        self.add_joints(piece, sampler, fields, sums);
                    }
                }
            }
        }
        Ok(sums)
    }

    /// Whether a side is on the boundary, or the duals jump across it because an interface leaves their ray.
    fn has_terms(&self, side: Side) -> bool {
        let (mesh, reach) = (self.space.domain().pieces(), self.reach);
        match mesh.across(side).map(Side::cell) {
            Some(next) => {
                reach.covers(next) && reach.sector(next) != reach.sector(side.cell()) && !reach.bounds_sector(side)
            }
            None => self.model.condition(mesh, side).is_some() || !matches!(reach.face_along(side), Some(Face::Free)),
        }
    }

    fn place_points(&self, piece: usize, side: Option<Side>, ray: Option<&Ray>, sampler: &mut Sampler) {
        let mut demands = self.space.demands(piece);
        demands.singular.retain(|other| ray.is_none() && other.at != self.reach.corner().at);
        demands.singular.push(self.reach.singularity(piece, 1.0));
        let quadrature = Quadrature { radial: ray.map(|ray| ray.rule.clone()), ..Quadrature::new(self.tolerance) };
        match side {
            Some(side) => quadrature.side(self.space.domain(), side, &demands, &mut sampler.points),
            None => quadrature.piece(self.space.domain(), piece, &demands, &mut sampler.points),
        }
    }

    /// The term q s0(v) : grad(u) for the part of the gradient that lies in joints, and makes no stress in the bulk.
    fn add_joints(&self, piece: usize, sampler: &Sampler, fields: &[&Field], sums: &mut [Vec<f64>]) {
        for joint in self.space.joints_on(piece) {
            let (law, duals) = (self.laws[self.reach.sector(piece)], self.duals_at(piece, sampler, None));
            for (field, sums) in fields.iter().zip(sums.iter_mut()) {
                let weights = self.reach.weights(piece, &sampler.points).zip(&sampler.points.weights);
                let states = field.layer(self.space, sampler, joint);
                for ((((q, _), weight), u), duals) in weights.zip(states).zip(duals.chunks(self.duals.len())) {
                    let flux = law.flux(&u.gradient) * (q * weight);
                    sums.iter_mut().zip(duals).for_each(|(sum, v)| *sum += flux.dot(&v.gradient));
                }
            }
        }
    }

    fn add_area(
        &self,
        piece: usize,
        ray: Option<&Ray>,
        sampler: &Sampler,
        fields: &[Vec<State>],
        sums: &mut [Vec<f64>],
    ) -> Result<()> {
        let (region, own_law) =
            (self.space.domain().pieces().cells()[piece].region, self.laws[self.reach.sector(piece)]);
        let duals = self.duals_at(piece, sampler, ray.map(|ray| &ray.factors[0]));
        let weights = self.reach.weights(piece, &sampler.points).zip(&sampler.points.weights);
        for (i, (((q, slope), weight), duals)) in weights.zip(duals.chunks(self.duals.len())).enumerate() {
            let at = sampler.points.position(i);
            let (law, source) = (self.model.law(region, at)?, self.model.source(at)?);
            for (u, sums) in fields.iter().map(|field| &field[i]).zip(sums.iter_mut()) {
                // The laws are symmetric, so the whole integrand is linear in the dual's value and gradient.
                let flux = law.flux(&u.gradient);
                let by_value = source * q - flux * slope;
                let by_gradient = own_law.flux(&(u.value * slope.transpose())) + (own_law.flux(&u.gradient) - flux) * q;
                for (v, sum) in duals.iter().zip(sums) {
                    *sum += weight * (by_value.dot(&v.value) + by_gradient.dot(&v.gradient));
                }
            }
        }
        Ok(())
    }

    fn add_side(
        &self,
        side: Side,
        ray: Option<&Ray>,
        sampler: &Sampler,
        fields: &[Vec<State>],
        sums: &mut [Vec<f64>],
    ) -> Result<()> {
        let (mesh, piece, count) = (self.space.domain().pieces(), side.cell(), self.duals.len());
        let (own_law, next) = (self.laws[self.reach.sector(piece)], mesh.across(side).map(Side::cell));
        let condition = if next.is_none() { self.model.condition(mesh, side) } else { None };
        let duals = |of: usize, kind: usize| self.duals_at(of, sampler, ray.map(|ray| &ray.factors[kind]));
        let (mut values, gradients) = (duals(piece, 0), duals(piece, 1));
        if let Some(next) = next {
            // The traction is taken once, from the lower piece, and works on the jump of the duals.
            let others = duals(next, 0);
            values
                .iter_mut()
                .zip(others)
                .for_each(|(v, other)| v.value = (v.value - other.value) * f64::from(piece < next));
        }
        // On the corner's own faces the duals meet the same conditions, so only the data are left.
        let same_kind =
            |face: Face| std::mem::discriminant(&face) == std::mem::discriminant(&super::face(self.model, mesh, side));
        let data_only = next.is_none() && self.reach.face_along(side).is_some_and(same_kind);
        for (i, (q, _)) in self.reach.weights(piece, &sampler.points).enumerate() {
            let (at, normal) = (sampler.points.position(i), sampler.points.normals[i]);
            let (load, transfer) =
                condition.as_ref().map_or(Ok(Default::default()), |c| self.model.load(c, at, normal))?;
            let (mut held, mut prescribed) = (Matrix::zeros(), Point::zeros());
            for hold in condition.iter().flat_map(|condition| Model::holds(condition, normal)) {
                held += hold.direction * hold.direction.transpose();
                prescribed += hold.direction * self.model.limit(hold.value, at, -normal)?;
            }
            let law = self.model.law(mesh.cells()[piece].region, at)?;
            for (u, sums) in fields.iter().map(|field| &field[i]).zip(sums.iter_mut()) {
                let (mut traction, mut value) = (load - u.value * transfer, prescribed);
                if !data_only {
                    let computed = law.flux(&u.gradient) * normal;
                    traction += if next.is_some() { computed } else { held * computed };
                    value += u.value - held * u.value;
                }
                for (j, sum) in sums.iter_mut().enumerate() {
                    let dual_traction = own_law.flux(&gradients[i * count + j].gradient) * normal;
                    *sum += sampler.points.weights[i]
                        * q
                        * (traction.dot(&values[i * count + j].value) - dual_traction.dot(&value));
                }
            }
        }
        Ok(())
    }

    /// A pressure p on the faces adds the stress -p I. This is its T-stress, less what the integral makes of it.
    fn pressure_on_t_stress(&self) -> Result<f64> {
        let (corner, law) = (self.reach.corner(), self.laws[0]);
        let Some(Condition::Pressure(pressure)) = self.model.condition(self.space.domain().pieces(), corner.fan[0])
        else {
            return Ok(0.0);
        };
        let direction = |angle: f64| Point::new((corner.wedge.start + angle).cos(), (corner.wedge.start + angle).sin());
        let pressure = self.model.limit(&pressure, corner.at, direction(0.0))?;
        let strain = -pressure / law.flux(&Matrix::identity()).m11;
        let mut jets = vec![Jet::default(); self.duals.len()];
        let on_circle = |([t], weight): ([f64; 1], f64)| {
            let normal = direction(t * corner.opening());
            self.duals.evaluate(0, normal.into(), t * corner.opening(), &mut jets);
            let v = state(&jets[2]);
            weight * corner.opening() * (-pressure * v.value - law.flux(&v.gradient) * normal * strain).dot(&normal)
        };
        Ok(-pressure - gauss_legendre(32).iter().map(on_circle).sum::<f64>())
    }
}
