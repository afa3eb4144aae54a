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
use super::duals::{Duals, Terms};
use super::ray::Ray;
use crate::Result;
use pufem_assembly::{Field, Hold, Law, Model, Quadrature, Sampler};
use pufem_enrich::{Reach, Space, State};
use pufem_input::Condition;
use pufem_mesh::{Matrix, Point, Side};
use pufem_quad::gauss_legendre;
use pufem_wedge::{Face, Functions};
use rayon::prelude::*;

/// The points along a ray from the apex, for the first field and for any other. The difference shows their error.
const RAY_POINTS: [usize; 2] = [14, 10];

thread_local!(static SAMPLER: std::cell::RefCell<Sampler> = Default::default());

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
    let work = Work { model, space, reach, laws, duals, rays, graded, tolerance };
    let terms = reach
        .pieces()
        .par_iter()
        .with_max_len(1)
        .map(|&piece| SAMPLER.with_borrow_mut(|sampler| work.piece(piece, &fields, sampler)));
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

impl Work<'_> {
    /// A piece's terms, by field and by mode. Each field comes with the level from which it is measured.
    fn piece(&self, piece: usize, fields: &[(&Field, Point)], sampler: &mut Sampler) -> Result<Vec<Vec<f64>>> {
        let (mesh, apex) = (self.space.domain().pieces(), self.reach.corner().at);
        let mut sums = vec![vec![0.0; self.duals.len()]; fields.len()];
        let same_law = self.model.constant_law(mesh.region(piece)) == Some(self.laws[self.reach.sector(piece)]);
        let in_area = !self.reach.is_full(piece) || !same_law || self.space.joints_on(piece).next().is_some();
        let area = Pass { piece, side: None, ray: None, data: self.model.has_source(), field: in_area };
        let sides = mesh.sides_of(piece).filter(|&side| !self.reach.vanishes_on(side) && self.has_terms(side, fields));
        for pass in sides.map(|side| Pass { side: Some(side), data: true, field: true, ..area }).chain([area]) {
            let touches_apex = match pass.side {
                Some(side) => mesh.segment(side).contains(&apex),
                None => mesh.geometry(piece).corners().contains(&apex),
            };
            if !touches_apex {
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
        let mut duals = Duals::new(&self.duals, self.reach, pass.ray);
        sampler.in_batches(|sampler, first| {
            let mut states = vec![vec![State::default(); sampler.points.len()]; fields.len()];
            if pass.field {
                sampler.sample(self.space, pass.piece);
                for (states, (field, level)) in states.iter_mut().zip(fields) {
                    *states = field.states(self.model, self.space, sampler);
                    states.iter_mut().for_each(|state| state.value -= level);
                }
            }
            let mut terms = Terms::new(&sampler.points, fields.len(), self.space.components());
            let Some(side) = pass.side else {
                self.area_terms(pass, sampler, &states, &mut terms)?;
                self.joint_terms(pass.piece, sampler, fields, &mut terms);
                duals.add_work(pass.piece, &sampler.points, first, &terms, sums);
                return Ok(());
            };
            // On an interface the terms are the jumps of the duals' values and fluxes.
            let next = self.space.domain().pieces().across(side).map(Side::cell);
            let forces = self.side_forces(pass, side, sampler, fields, &states)?;
            for (of, sign) in [Some(pass.piece), next].into_iter().flatten().zip([1.0, -1.0]) {
                let (law, mut terms) = (self.laws[self.reach.sector(of)], terms.clone());
                for (field, forces) in forces.iter().enumerate() {
                    for (i, ([traction, value], normal)) in forces.iter().zip(&sampler.points.normals).enumerate() {
                        terms.add(field, i, traction * sign, law.flux(&(value * normal.transpose())) * -sign);
                    }
                }
                duals.add_work(of, &sampler.points, first, &terms, sums);
            }
            Ok(())
        })
    }

    /// On the boundary a side has terms, unless it is on a face that is free or is held at the fields' level. Inside it
    /// has them where the duals jump because an interface leaves their ray, and counts once, from its lower piece.
    fn has_terms(&self, side: Side, fields: &[(&Field, Point)]) -> bool {
        let (mesh, reach) = (self.space.domain().pieces(), self.reach);
        match mesh.across(side).map(Side::cell) {
            Some(next) => {
                side.cell() < next
                    && reach.covers(next)
                    && reach.sector(next) != reach.sector(side.cell())
                    && !reach.bounds_sector(side)
            }
            None => {
                let is_level = |hold: &Hold| {
                    fields.iter().all(|(_, level)| hold.value.constant() == Some(hold.direction.dot(level)))
                };
                let has_data = |condition: Condition| {
                    !matches!(condition, Condition::Value(_))
                        || !Model::holds(&condition, Point::x()).iter().all(is_level)
                };
                !self.is_own_face(side) || self.model.condition(mesh, side).is_some_and(has_data)
            }
        }
    }

    /// Whether a boundary side is on one of the corner's faces, with the condition that the duals meet there.
    fn is_own_face(&self, side: Side) -> bool {
        let kind = std::mem::discriminant::<Face>;
        let actual = super::face(self.model, self.space.domain().pieces(), side);
        self.reach.face_along(side).is_some_and(|face| kind(&face) == kind(&actual))
    }

    fn place_points(&self, Pass { piece, side, ray, .. }: Pass, sampler: &mut Sampler) {
        let mut demands = self.space.demands(piece);
        demands.singular.retain(|other| ray.is_none() && other.at != self.reach.corner().at);
        demands.singular.push(self.reach.singularity(piece, 1.0));
        let quadrature =
            Quadrature { radial: ray.map(|ray| ray.rule.clone()), ..Quadrature::for_model(self.model, self.tolerance) };
        match side {
            Some(side) => quadrature.side(self.space.domain(), side, &demands, &mut sampler.points),
            None => quadrature.piece(self.space.domain(), piece, &demands, &mut sampler.points),
        }
    }

    /// The term q s0(v) : grad(u) for the part of the gradient that lies in joints, and makes no stress in the bulk.
    fn joint_terms(&self, piece: usize, sampler: &Sampler, fields: &[(&Field, Point)], terms: &mut Terms) {
        for joint in self.space.joints_on(piece) {
            let (law, weights) = (self.laws[self.reach.sector(piece)], self.reach.weight(piece).each(&sampler.points));
            for (k, (field, _)) in fields.iter().enumerate() {
                for (i, (u, (q, _))) in field.layer(self.space, sampler, joint).iter().zip(&weights).enumerate() {
                    terms.add(k, i, Point::zeros(), law.flux(&u.gradient) * *q);
                }
            }
        }
    }

    fn area_terms(&self, pass: Pass, sampler: &Sampler, fields: &[Vec<State>], terms: &mut Terms) -> Result<()> {
        let (piece, points) = (pass.piece, &sampler.points);
        let (region, own_law) = (self.space.domain().pieces().region(piece), self.laws[self.reach.sector(piece)]);
        let sources = if pass.data { sampler.sources(self.model)? } else { vec![Point::zeros(); points.len()] };
        let constant_law = self.model.constant_law(region);
        for (i, ((q, slope), source)) in self.reach.weight(piece).each(points).into_iter().zip(sources).enumerate() {
            let law = constant_law.map_or_else(|| self.model.law(region, points.position(i)), Ok)?;
            for (k, u) in fields.iter().map(|field| &field[i]).enumerate() {
                let flux = law.flux(&u.gradient);
                let by_gradient = own_law.flux(&(u.value * slope.transpose())) + (own_law.flux(&u.gradient) - flux) * q;
                terms.add(k, i, source * q - flux * slope, by_gradient);
            }
        }
        Ok(())
    }

    /// By field and by point of a side, q s(u) n and q u.
    fn side_forces(
        &self,
        pass: Pass,
        side: Side,
        sampler: &Sampler,
        fields: &[(&Field, Point)],
        states: &[Vec<State>],
    ) -> Result<Vec<Vec<[Point; 2]>>> {
        let (mesh, piece) = (self.space.domain().pieces(), side.cell());
        let is_interface = mesh.across(side).is_some();
        let condition = if is_interface { None } else { self.model.condition(mesh, side) };
        // On the corner's own faces the duals meet the same conditions, so only the data are left.
        let own_face = !is_interface && self.is_own_face(side);
        let mut forces = vec![Vec::new(); fields.len()];
        for (i, (q, _)) in self.reach.weight(piece).each(&sampler.points).into_iter().enumerate() {
            let (at, normal) = (sampler.points.position(i), sampler.points.normals[i]);
            let (load, transfer) =
                condition.as_ref().map_or(Ok(Default::default()), |c| self.model.load(c, at, normal))?;
            let (mut held, mut prescribed) = (Matrix::zeros(), Point::zeros());
            for hold in condition.iter().flat_map(|condition| Model::holds(condition, normal)) {
                held += hold.direction * hold.direction.transpose();
                prescribed += hold.direction * self.model.limit(hold.value, at, -normal)?;
            }
            let (law, data) = (self.model.law(mesh.region(piece), at)?, f64::from(pass.data));
            for (((_, level), states), forces) in fields.iter().zip(states).zip(&mut forces) {
                let u = states[i];
                let mut traction = (load - level * transfer) * data - u.value * transfer;
                let mut value = (prescribed - held * level) * data;
                if !own_face {
                    let computed = law.flux(&u.gradient) * normal;
                    traction += if is_interface { computed } else { held * computed };
                    value += u.value - held * u.value;
                }
                forces.push([traction * q, value * q]);
            }
        }
        Ok(forces)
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
        let on_circle = |([t], weight): ([f64; 1], f64)| {
            let normal = direction(t * corner.opening());
            let dual = self.duals.at(0, normal.into(), t * corner.opening())[2];
            let (value, gradient) = (Point::from(dual.value), Matrix::from(dual.gradient).transpose());
            weight * corner.opening() * (-pressure * value - law.flux(&gradient) * normal * strain).dot(&normal)
        };
        Ok(-pressure - gauss_legendre(32).iter().map(on_circle).sum::<f64>())
    }
}
