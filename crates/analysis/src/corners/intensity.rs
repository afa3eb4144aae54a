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
//! whatever q is. At the apex the terms of the data diverge, and are Hadamard finite parts along the rays. Those of
//! the field converge once u is measured from its value there, which has no intensity.

use super::Site;
use super::ray::{Factors, Ray};
use crate::Result;
use pufem_assembly::{Field, Law, Model, Quadrature, Sampler};
use pufem_enrich::{Reach, Space, State};
use pufem_input::Condition;
use pufem_mesh::{Matrix, Point, Side};
use pufem_quad::gauss_legendre;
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
    let rays = RAY_POINTS.map(|n| Ray::finite_part(&duals, n));
    let graded = site.has_shadows(model, space.domain().pieces()).then(|| Ray::graded(tolerance));
    let (first, mut sampler) = (site.corner.fan[0], Sampler::default());
    sampler.at(space, first.cell(), &[space.domain().pieces().cells()[first.cell()].shape().corner(first.index())]);
    let level = |field: &Field| field.states(model, space, &sampler)[0].value;
    let fields: Vec<(&Field, Point)> = fields.iter().map(|&field| (field, level(field))).collect();
    let work = Work { model, space, reach, laws, duals, rays, graded, tolerance: 0.1 * tolerance };
    let terms =
        reach.pieces().par_iter().map_init(Sampler::default, |sampler, &piece| work.piece(piece, &fields, sampler));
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
    /// Present where the field itself has terms at the apex.
    graded: Option<Ray>,
    tolerance: f64,
}

/// One sweep over a piece or one of its sides.
#[derive(Clone, Copy)]
struct Pass<'a> {
    piece: usize,
    side: Option<Side>,
    ray: Option<&'a Ray>,
    /// Whether it takes the terms of the data, and those of the field.
    data: bool,
    field: bool,
}

impl Pass<'_> {
    fn factors(&self, kind: usize) -> Option<&Factors> {
        self.ray?.factors.as_ref().map(|factors| &factors[kind])
    }
}

fn state(jet: &Jet) -> State {
    let [[xx, xy], [yx, yy]] = jet.gradient;
    State { value: jet.value.into(), gradient: Matrix::new(xx, xy, yx, yy) }
}

impl Work<'_> {
    /// Every dual at every point, point by point, as the piece `of` sees them. At the apex they carry a ray's factors.
    fn duals_at(&self, of: usize, sampler: &Sampler, factors: Option<&Factors>) -> Vec<State> {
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

    /// A piece's terms, by field and by mode. Each field comes with the level from which it is measured.
    fn piece(&self, piece: usize, fields: &[(&Field, Point)], sampler: &mut Sampler) -> Result<Vec<Vec<f64>>> {
        let (mesh, apex) = (self.space.domain().pieces(), self.reach.corner().at);
        let mut sums = vec![vec![0.0; self.duals.len()]; fields.len()];
        let same_law = self.model.constant_law(mesh.cells()[piece].region) == Some(self.laws[self.reach.sector(piece)]);
        let in_area = !self.reach.is_full(piece) || !same_law || self.space.joints_on(piece).next().is_some();
        let area = Pass { piece, side: None, ray: None, data: self.model.has_source(), field: in_area };
        let sides = mesh.sides_of(piece).filter(|&side| self.has_terms(side));
        for pass in sides.map(|side| Pass { side: Some(side), data: true, field: true, ..area }).chain([area]) {
            if !pass
                .side
                .map_or_else(|| mesh.geometry(piece).corners().contains(&apex), |s| mesh.segment(s).contains(&apex))
            {
                self.sweep(pass, fields, sampler, &mut sums)?;
                continue;
            }
            for (k, (field, sums)) in fields.chunks(1).zip(sums.chunks_mut(1)).enumerate() {
                self.sweep(Pass { ray: Some(&self.rays[k.min(1)]), field: false, ..pass }, field, sampler, sums)?;
            }
            if let Some(graded) = &self.graded {
                self.sweep(Pass { ray: Some(graded), data: false, ..pass }, fields, sampler, &mut sums)?;
            }
        }
        Ok(sums)
    }

    fn sweep(
        &self,
        pass: Pass,
        fields: &[(&Field, Point)],
        sampler: &mut Sampler,
        sums: &mut [Vec<f64>],
    ) -> Result<()> {
        if !pass.data && !pass.field {
            return Ok(());
        }
        self.place_points(pass, sampler);
        let mut states = vec![vec![State::default(); sampler.points.len()]; fields.len()];
        if pass.field {
            sampler.sample(self.space, pass.piece);
            for (states, (field, level)) in states.iter_mut().zip(fields) {
                *states = field.states(self.model, self.space, sampler);
                states.iter_mut().for_each(|state| state.value -= level);
            }
        }
        match pass.side {
            Some(side) => self.add_side(pass, side, sampler, fields, &states, sums),
            None => {
                self.add_joints(pass.piece, sampler, fields, sums);
                self.add_area(pass, sampler, &states, sums)
            }
        }
    }

    /// Whether a side is on the boundary, or the duals jump across it because an interface leaves their ray.
    /// An interface counts once, from its lower piece.
    fn has_terms(&self, side: Side) -> bool {
        let (mesh, reach) = (self.space.domain().pieces(), self.reach);
        match mesh.across(side).map(Side::cell) {
            Some(next) => {
                side.cell() < next
                    && reach.covers(next)
                    && reach.sector(next) != reach.sector(side.cell())
                    && !reach.bounds_sector(side)
            }
            None => self.model.condition(mesh, side).is_some() || !matches!(reach.face_along(side), Some(Face::Free)),
        }
    }

    fn place_points(&self, Pass { piece, side, ray, .. }: Pass, sampler: &mut Sampler) {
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
    fn add_joints(&self, piece: usize, sampler: &Sampler, fields: &[(&Field, Point)], sums: &mut [Vec<f64>]) {
        for joint in self.space.joints_on(piece) {
            let (law, duals) = (self.laws[self.reach.sector(piece)], self.duals_at(piece, sampler, None));
            for ((field, _), sums) in fields.iter().zip(sums.iter_mut()) {
                let weights = self.reach.weights(piece, &sampler.points).zip(&sampler.points.weights);
                let states = field.layer(self.space, sampler, joint);
                for ((((q, _), weight), u), duals) in weights.zip(states).zip(duals.chunks(self.duals.len())) {
                    let flux = law.flux(&u.gradient) * (q * weight);
                    sums.iter_mut().zip(duals).for_each(|(sum, v)| *sum += flux.dot(&v.gradient));
                }
            }
        }
    }

    fn add_area(&self, pass: Pass, sampler: &Sampler, fields: &[Vec<State>], sums: &mut [Vec<f64>]) -> Result<()> {
        let piece = pass.piece;
        let (region, own_law) =
            (self.space.domain().pieces().cells()[piece].region, self.laws[self.reach.sector(piece)]);
        let duals = self.duals_at(piece, sampler, pass.factors(0));
        let weights = self.reach.weights(piece, &sampler.points).zip(&sampler.points.weights);
        for (i, (((q, slope), weight), duals)) in weights.zip(duals.chunks(self.duals.len())).enumerate() {
            let at = sampler.points.position(i);
            let (law, source) = (self.model.law(region, at)?, self.model.source(at)? * f64::from(pass.data));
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
        pass: Pass,
        side: Side,
        sampler: &Sampler,
        fields: &[(&Field, Point)],
        states: &[Vec<State>],
        sums: &mut [Vec<f64>],
    ) -> Result<()> {
        let (mesh, piece, count) = (self.space.domain().pieces(), side.cell(), self.duals.len());
        let next = mesh.across(side).map(Side::cell);
        let condition = if next.is_none() { self.model.condition(mesh, side) } else { None };
        // Each dual's value and flux at each point; on an interface, their jumps.
        let mut duals = vec![(Point::zeros(), Matrix::zeros()); sampler.points.len() * count];
        for (of, sign) in [Some(piece), next].into_iter().flatten().zip([1.0, -1.0]) {
            let [values, slopes] = [0, 1].map(|kind| self.duals_at(of, sampler, pass.factors(kind)));
            for (dual, (value, slope)) in duals.iter_mut().zip(values.iter().zip(slopes)) {
                dual.0 += value.value * sign;
                dual.1 += self.laws[self.reach.sector(of)].flux(&slope.gradient) * sign;
            }
        }
        // On the corner's own faces the duals meet the same conditions, so only the data are left.
        let kind = std::mem::discriminant::<Face>;
        let own_face = next.is_none()
            && self
                .reach
                .face_along(side)
                .is_some_and(|face| kind(&face) == kind(&super::face(self.model, mesh, side)));
        for (i, (q, _)) in self.reach.weights(piece, &sampler.points).enumerate() {
            let (at, normal) = (sampler.points.position(i), sampler.points.normals[i]);
            let (load, transfer) =
                condition.as_ref().map_or(Ok(Default::default()), |c| self.model.load(c, at, normal))?;
            let (mut held, mut prescribed) = (Matrix::zeros(), Point::zeros());
            for hold in condition.iter().flat_map(|condition| Model::holds(condition, normal)) {
                held += hold.direction * hold.direction.transpose();
                prescribed += hold.direction * self.model.limit(hold.value, at, -normal)?;
            }
            let (law, data) = (self.model.law(mesh.cells()[piece].region, at)?, f64::from(pass.data));
            for (((_, level), states), sums) in fields.iter().zip(states).zip(sums.iter_mut()) {
                let u = states[i];
                let mut traction = (load - level * transfer) * data - u.value * transfer;
                let mut value = (prescribed - held * level) * data;
                if !own_face {
                    let computed = law.flux(&u.gradient) * normal;
                    traction += if next.is_some() { computed } else { held * computed };
                    value += u.value - held * u.value;
                }
                for (sum, (dual, flux)) in sums.iter_mut().zip(&duals[i * count..]) {
                    *sum += sampler.points.weights[i] * q * (traction.dot(dual) - (flux * normal).dot(&value));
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
