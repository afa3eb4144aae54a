//! Intensities by the reciprocal-work integral, the same for corners and crack tips.
//!
//! Let v be the dual of a mode, s0 the terms of highest order of its sector's law, and q a cut-off function that falls
//! from 1 at the apex to 0. Then the mode's intensity in u is
//!
//! ```text
//!   integral of s0(v) : grad(q u) - m (e(q v) . s(u) - q f . v)
//! + integral along the boundary of q (m s(u) n . v - s0(v) n . u),
//! ```
//!
//! whatever q is. Here e and s are the form's strain and stress, and m is its measure over that at the apex. At the
//! apex the terms of the data diverge, and are Hadamard finite parts along the rays. Those of the field converge once u
//! is measured from its value there, which has no intensity; the stress of that value counts among the data.
//!
//! At a tip, u is measured from the uniform strain that meets the data there, and that strain's stress is taken off all
//! the data. Otherwise they would diverge like a logarithm for T. A solved temperature has fractional powers, so only its
//! value at the apex counts among the data, and the rest among the terms of the field.

use crate::SingularPoint;
use crate::duals::{Duals, Terms};
use crate::ray::Ray;
use crate::tip::Level;
use pufem_assembly::{Field, Quadrature, Sampler};
use pufem_enrich::{CutOff, Points, Space, State};
use pufem_error::Result;
use pufem_mesh::{Matrix, Point, Side};
use pufem_model::{Condition, Dirichlet, Law, Model, Natural, Stress};
use pufem_wedge::{Face, Functions};
use rayon::prelude::*;

/// The points along a ray from the apex, for the first field and for any other. The difference shows their error.
const RAY_POINTS: [usize; 2] = [14, 10];

thread_local!(static SAMPLER: std::cell::RefCell<Sampler> = Default::default());

/// The intensities of a point's reported modes in each field; none if no cut-off function fits around the apex.
pub fn intensities(
    model: &Model,
    space: &Space,
    point: &SingularPoint,
    fields: &[&Field],
    tolerance: f64,
) -> Result<Option<Vec<Vec<f64>>>> {
    with_rays(model, space, point, fields, tolerance, RAY_POINTS)
}

/// The same for a second field that has a model of its own, with the rule that a second field gets.
pub fn second_intensities(
    model: &Model,
    space: &Space,
    point: &SingularPoint,
    field: &Field,
    tolerance: f64,
) -> Result<Option<Vec<Vec<f64>>>> {
    with_rays(model, space, point, &[field], tolerance, [RAY_POINTS[1]; 2])
}

fn with_rays(
    model: &Model,
    space: &Space,
    point: &SingularPoint,
    fields: &[&Field],
    tolerance: f64,
    ray_points: [usize; 2],
) -> Result<Option<Vec<Vec<f64>>>> {
    if point.in_band || point.corner.fan.iter().any(|side| !space.layers(side.cell()).is_empty()) {
        return Ok(None);
    }
    let own;
    let cut_off = match &point.cut_off {
        Some(cut_off) if cut_off.surrounds_apex() => &**cut_off,
        _ => {
            own = CutOff::new(space.domain().clone(), point.corner.clone(), point.radii);
            &own
        }
    };
    // The force that a support inside the body exerts is not known well enough.
    let mesh = space.domain().subcells();
    let is_support = |&side: &Side| model.condition(mesh, side).is_some_and(Condition::is_dirichlet);
    if !cut_off.surrounds_apex() || mesh.lines().iter().any(|side| is_support(side) && !cut_off.vanishes_on(*side)) {
        return Ok(None);
    }
    let duals = point.expansion.duals(&point.reported_modes(model));
    let rays = ray_points.map(|n| Ray::finite_part(&duals, n));
    let graded = point.has_curvature_terms(model, space.domain().subcells()).then(|| Ray::graded(tolerance));
    let (first, mut sampler) = (point.corner.fan[0], Sampler::default());
    sampler.at(space, first.cell(), &[space.domain().subcells().cells()[first.cell()].shape().corner(first.index())]);
    let level = |field: &Field| {
        let value = field.states(space, &sampler)[0].value;
        if !point.is_tip(model) {
            return Ok(Level { state: State::uniform(value), ..Level::default() });
        }
        let law = &model.laws_within(space.domain(), first.cell(), &sampler.points)?[0];
        point.level(model, space.domain().subcells(), law, value)
    };
    let fields = fields.iter().map(|&field| Ok((field, level(field)?))).collect::<Result<Vec<(&Field, Level)>>>()?;
    let work = Work { model, space, cut_off, laws: &point.laws, duals, rays, graded, tolerance };
    let terms = cut_off
        .subcells()
        .par_iter()
        .with_max_len(1)
        .map(|&subcell| SAMPLER.with_borrow_mut(|sampler| work.subcell(subcell, &fields, sampler)));
    let mut sums = vec![vec![0.0; work.duals.len()]; fields.len()];
    for terms in terms.collect::<Vec<_>>() {
        sums.iter_mut().flatten().zip(terms?.iter().flatten()).for_each(|(sum, term)| *sum += term);
    }
    if point.is_tip(model) {
        for (intensities, (_, level)) in sums.iter_mut().zip(&fields) {
            intensities[point.t_mode()] += point.share_of_t_mode(level);
        }
    }
    Ok(Some(sums))
}

struct Work<'a> {
    model: &'a Model,
    space: &'a Space,
    cut_off: &'a CutOff,
    /// The law of each sector.
    laws: &'a [Law],
    duals: Functions,
    rays: [Ray; 2],
    /// Present where the field itself has terms at the apex.
    graded: Option<Ray>,
    tolerance: f64,
}

/// One sweep over a subcell or one of its sides.
#[derive(Clone, Copy)]
struct Pass<'a> {
    subcell: usize,
    side: Option<Side>,
    /// Whether it takes the load on a line inside the body.
    is_line: bool,
    ray: Option<&'a Ray>,
    /// Whether it takes the terms of the data, and those of the field.
    data: bool,
    field: bool,
}

impl Work<'_> {
    /// A subcell's terms, by field and by mode. Each field comes with the level from which it is measured.
    fn subcell(&self, subcell: usize, fields: &[(&Field, Level)], sampler: &mut Sampler) -> Result<Vec<Vec<f64>>> {
        let (mesh, apex) = (self.space.domain().subcells(), self.cut_off.corner().at);
        let mut sums = vec![vec![0.0; self.duals.len()]; fields.len()];
        let own_law = &self.laws[self.cut_off.sector(subcell)];
        let law = self.model.uniform_law(mesh.region(subcell)).filter(|law| !law.has_lower_order());
        // Where q is 1 and the law is the duals' own, the field's terms cancel.
        let field = !self.cut_off.is_full(subcell)
            || !law.is_some_and(|law| law.is_like(own_law))
            || !self.space.layers(subcell).is_empty()
            || self.model.prestress.is_rough();
        let is_stressed_at_rest = own_law.has_lower_order()
            || self.model.prestress.acts_in(mesh.region(subcell))
            || (!law.is_some_and(|law| law.is_like(own_law)) && fields.iter().any(|(_, level)| !level.is_plain()));
        let area = Pass {
            subcell,
            side: None,
            is_line: false,
            ray: None,
            data: self.model.has_source() || is_stressed_at_rest,
            field,
        };
        let sides =
            mesh.sides_of(subcell).filter(|&side| !self.cut_off.vanishes_on(side) && self.has_terms(side, fields));
        let on = |side: Side| Pass { side: Some(side), data: true, field: true, ..area };
        let lines = mesh.sides_of(subcell).filter(|&side| mesh.across(side).is_some() && mesh.is_bearing(side));
        for pass in sides.map(on).chain(lines.map(|side| Pass { is_line: true, ..on(side) })).chain([area]) {
            let touches_apex = match pass.side {
                Some(side) => mesh.segment(side).contains(&apex),
                None => mesh.geometry(subcell).corners().contains(&apex),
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
        fields: &[(&Field, Level)],
        sampler: &mut Sampler,
        sums: &mut [Vec<f64>],
    ) -> Result<()> {
        if !pass.data && !pass.field {
            return Ok(());
        }
        self.place_points(pass, sampler);
        let mut duals = Duals::new(&self.duals, self.cut_off, pass.ray);
        sampler.in_batches(|sampler, first| {
            let mut states = vec![vec![State::default(); sampler.points.len()]; fields.len()];
            if pass.field {
                sampler.sample(self.space, pass.subcell);
                for (states, (field, level)) in states.iter_mut().zip(fields) {
                    *states = field.states(self.space, sampler);
                    for (i, state) in states.iter_mut().enumerate() {
                        *state = *state - self.level_at(level, &sampler.points, i);
                    }
                }
            }
            let mut terms = Terms::new(&sampler.points, fields.len(), self.space.components());
            let Some(side) = pass.side else {
                self.area_terms(pass, sampler, fields, &states, &mut terms)?;
                self.layer_terms(pass.subcell, sampler, fields, &mut terms);
                duals.add_work(pass.subcell, &sampler.points, first, &terms, sums);
                return Ok(());
            };
            // On an interface the terms are the jumps of the duals' values and fluxes.
            let next = self.space.domain().subcells().across(side).filter(|_| !pass.is_line).map(Side::cell);
            let forces = self.side_forces(pass, side, sampler, fields, &states)?;
            for (of, sign) in [Some(pass.subcell), next].into_iter().flatten().zip([1.0, -1.0]) {
                let (law, mut terms) = (&self.laws[self.cut_off.sector(of)], terms.clone());
                for (field, forces) in forces.iter().enumerate() {
                    for (i, ([traction, value], normal)) in forces.iter().zip(&sampler.points.normals).enumerate() {
                        terms.add(field, i, traction * sign, law.principal_flux(&(value * normal.transpose())) * -sign);
                    }
                }
                duals.add_work(of, &sampler.points, first, &terms, sums);
            }
            Ok(())
        })
    }

    fn level_at(&self, level: &Level, points: &Points, i: usize) -> State {
        level.state.continued_to(points.seen_from(self.cut_off.corner().at, i))
    }

    /// The initial stress at the apex, if a pass must tell it from the rest of a rough one.
    fn stress_at_apex(&self, pass: Pass) -> Result<Option<Stress>> {
        if pass.ray.is_none() || !self.model.prestress.is_rough() {
            return Ok(None);
        }
        let (domain, mut points) = (self.space.domain(), Points::default());
        let geometry = domain.subcells().geometry(pass.subcell);
        let corner = geometry.corners().iter().position(|at| *at == self.cut_off.corner().at);
        points.set(domain, pass.subcell, &[geometry.shape.corner(corner.unwrap_or(0))]);
        Ok(Some(self.model.laws_within(domain, pass.subcell, &points)?[0].initial_stress))
    }

    /// On the boundary a side has terms, unless it is on a face that is free or is held at the fields' level. Inside it
    /// has them where the duals jump because an interface leaves their ray, and counts once, from its lower subcell.
    fn has_terms(&self, side: Side, fields: &[(&Field, Level)]) -> bool {
        let (mesh, cut_off) = (self.space.domain().subcells(), self.cut_off);
        match mesh.across(side).map(Side::cell) {
            Some(next) => {
                side.cell() < next
                    && cut_off.covers(next)
                    && cut_off.sector(next) != cut_off.sector(side.cell())
                    && !cut_off.bounds_sector(side)
            }
            None => {
                let is_level = |Dirichlet { direction, value }: Dirichlet| {
                    fields.iter().all(|(_, level)| value.constant() == Some(direction.dot(&level.state.value)))
                };
                let has_data = |condition: &Condition| {
                    condition.is_natural() || condition.is_roller() || !condition.constraints(Point::x()).all(is_level)
                };
                !self.is_own_face(side)
                    || fields.iter().any(|(_, level)| !level.is_plain())
                    || self.model.condition(mesh, side).is_some_and(has_data)
            }
        }
    }

    /// Whether a boundary side is on one of the corner's faces, with the condition that the duals meet there.
    fn is_own_face(&self, side: Side) -> bool {
        let kind = std::mem::discriminant::<Face>;
        let actual = super::face(self.model, self.space.domain().subcells(), side);
        self.cut_off.face_along(side).is_some_and(|face| kind(&face) == kind(&actual))
    }

    fn place_points(&self, Pass { subcell, side, ray, .. }: Pass, sampler: &mut Sampler) {
        let mut requirements = self.space.requirements(subcell);
        requirements.singular.retain(|other| ray.is_none() && other.at != self.cut_off.corner().at);
        requirements.singular.extend(self.cut_off.singularities(subcell, 1.0));
        let quadrature =
            Quadrature { radial: ray.map(|ray| ray.rule.clone()), ..Quadrature::for_model(self.model, self.tolerance) };
        match side {
            Some(side) => quadrature.side(self.space.domain(), side, &requirements, &mut sampler.points),
            None => quadrature.subcell(self.space.domain(), subcell, &requirements, &mut sampler.points),
        }
    }

    /// The term q s0(v) : grad(u) for the part of the gradient that lies in layers, and makes no stress in the bulk.
    fn layer_terms(&self, subcell: usize, sampler: &Sampler, fields: &[(&Field, Level)], terms: &mut Terms) {
        let law = &self.laws[self.cut_off.sector(subcell)];
        for layer in self.space.layers(subcell) {
            let weights = self.cut_off.weight(subcell).each(&sampler.points);
            for (k, (field, _)) in fields.iter().enumerate() {
                for (i, (u, (q, _))) in field.layer(self.space, sampler, layer).iter().zip(&weights).enumerate() {
                    terms.add(k, i, Point::zeros(), law.principal_flux(&u.gradient) * *q);
                }
            }
        }
    }

    fn area_terms(
        &self,
        pass: Pass,
        sampler: &Sampler,
        fields: &[(&Field, Level)],
        states: &[Vec<State>],
        terms: &mut Terms,
    ) -> Result<()> {
        let (domain, subcell, points) = (self.space.domain(), pass.subcell, &sampler.points);
        let own_law = &self.laws[self.cut_off.sector(subcell)];
        let laws = self.model.laws(domain, subcell, points)?;
        let uniform = self.model.uniform_law(domain.subcells().region(subcell));
        let is_own = uniform.is_some_and(|law| law.is_like(own_law) && !law.has_lower_order());
        let at_apex = self.stress_at_apex(pass)?;
        let sources = if pass.data { self.model.sources(domain, subcell, points)? } else { Vec::new() };
        for (i, (q, slope)) in self.cut_off.weight(subcell).each(points).into_iter().enumerate() {
            let law = &laws[i.min(laws.len() - 1)];
            let measure = law.measure / own_law.measure;
            let source = sources.get(i).map_or(Point::zeros(), |source| source * (measure * q));
            let initial_stress = match at_apex {
                Some(at_apex) if pass.data => at_apex,
                Some(at_apex) => law.initial_stress - at_apex,
                None => law.initial_stress * f64::from(pass.data),
            };
            for (k, (states, (_, level))) in states.iter().zip(fields).enumerate() {
                let u = &states[i];
                let mut by_gradient = own_law.principal_flux(&(u.value * slope.transpose()));
                let mut stress = law.apply(u) * measure;
                if !is_own {
                    by_gradient += (own_law.principal_flux(&u.gradient) - stress.gradient) * q;
                }
                let is_level_stressed = pass.data && (law.has_lower_order() || !level.is_plain());
                if is_level_stressed || initial_stress != Stress::zeros() {
                    let mut at_rest = law.conjugate(&initial_stress) * measure;
                    if is_level_stressed {
                        at_rest = at_rest + law.apply(&self.level_at(level, points, i)) * measure;
                        at_rest.gradient -= level.stress;
                    }
                    by_gradient -= at_rest.gradient * q;
                    stress = stress + at_rest;
                }
                terms.add(k, i, source - stress.value * q - stress.gradient * slope, by_gradient);
            }
        }
        Ok(())
    }

    /// By field and by point of a side, q m s(u) n and q u.
    fn side_forces(
        &self,
        pass: Pass,
        side: Side,
        sampler: &Sampler,
        fields: &[(&Field, Level)],
        states: &[Vec<State>],
    ) -> Result<Vec<Vec<[Point; 2]>>> {
        let (domain, frame, subcell) = (self.space.domain(), &self.model.frame, side.cell());
        let is_interface = domain.subcells().across(side).is_some() && !pass.is_line;
        let condition = if is_interface { None } else { self.model.condition(domain.subcells(), side) };
        // On the corner's own faces the duals meet the same conditions, so only the data are left.
        let is_own_face = pass.is_line || !is_interface && self.is_own_face(side);
        let laws = self.model.laws(domain, subcell, &sampler.points)?;
        let data = f64::from(pass.data);
        let mut forces = vec![Vec::new(); fields.len()];
        for (i, (q, _)) in self.cut_off.weight(subcell).each(&sampler.points).into_iter().enumerate() {
            let (at, normal) = (sampler.points.position(i), sampler.points.normals[i]);
            let Natural { load, stiffness } =
                condition.map_or(Ok(Natural::default()), |c| c.natural(frame, at, normal))?;
            let constrained = condition.map_or(Matrix::zeros(), |condition| condition.constrained(normal));
            let mut prescribed = Point::zeros();
            for Dirichlet { direction, value } in condition.iter().flat_map(|condition| condition.constraints(normal)) {
                prescribed += direction * value.limit(frame, at, -normal)?;
            }
            let law = &laws[i.min(laws.len() - 1)];
            let measure = law.measure / self.laws[self.cut_off.sector(subcell)].measure;
            for (((_, level), states), forces) in fields.iter().zip(states).zip(&mut forces) {
                let (u, base) = (states[i], self.level_at(level, &sampler.points, i));
                let mut traction = (load - stiffness * base.value) * data - stiffness * u.value;
                let mut value = (prescribed - constrained * base.value) * data;
                if !is_own_face {
                    let computed = law.apply(&u).gradient * normal + law.traction(&base, normal) * data;
                    traction += if is_interface { computed } else { constrained * computed };
                    value += u.value - constrained * u.value;
                }
                // Across a line the level's stress cancels.
                let of_level = if pass.is_line { Point::zeros() } else { level.stress * normal * data };
                forces.push([(traction * measure - of_level) * q, value * q]);
            }
        }
        Ok(forces)
    }
}
