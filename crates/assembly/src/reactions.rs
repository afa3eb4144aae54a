//! The flux or force that holds each prescribed value.
//!
//! The residual at the held vertices gives the total with the accuracy of the energy. The flux along the sides only
//! decides how a vertex between two entries is shared.

use crate::edge_terms::{EdgeTerms, is_strong};
use crate::element::Integrator;
use crate::supports::{Supports, held_inverse};
use crate::{Field, Model, Result, Sampler};
use pufem_mesh::Point;
use rustc_hash::FxHashMap;

/// For each boundary entry, what flows in or acts on the body there; zero for entries that hold nothing.
pub(crate) fn reactions(
    integrator: &Integrator,
    supports: &Supports,
    field: &Field,
    residual: &[f64],
) -> Result<Vec<Point>> {
    let (model, space) = (integrator.model, integrator.space);
    let (domain, mesh) = (space.domain(), space.domain().pieces());
    let mut totals = vec![Point::zeros(); model.problem.boundary.len()];
    let mut explained: FxHashMap<u32, Point> = FxHashMap::default();
    let mut sampler = Sampler::default();
    let is_shared = |copy: &u32| supports.vertices[copy].windows(2).any(|pair| pair[0].entry != pair[1].entry);
    for &side in mesh.boundary() {
        let Some(entry) = model.entry(mesh, side).filter(|&entry| model.holds_value(entry)) else { continue };
        let condition = &model.problem.boundary[entry].condition;
        let (copies, shape) = (domain.copies(side.cell()).vertices, domain.host_cell(side.cell()).shape());
        let strong = domain.host_side(side).filter(|_| is_strong(model, space, side, condition));
        let shared: Vec<usize> =
            strong.iter().flat_map(|&i| [i, shape.next(i)]).filter(|&i| is_shared(&copies[i])).collect();
        if strong.is_some() && shared.is_empty() {
            continue;
        }
        sampler.side(space, &integrator.quadrature, side);
        for (i, state) in field.states(model, space, &sampler).iter().enumerate() {
            let (at, normal, weight) =
                (sampler.points.position(i), sampler.points.normals[i], sampler.points.weights[i]);
            let law = model.law(mesh.region(side.cell()), at)?;
            for hold in Model::holds(condition, normal) {
                let force = hold.direction * ((law.flux(&state.gradient) * normal).dot(&hold.direction) * weight);
                for &corner in &shared {
                    let share = force * sampler.points.hats(shape, i)[corner].0;
                    totals[entry] += share;
                    *explained.entry(copies[corner]).or_default() += share;
                }
                if strong.is_none() {
                    let gap = model.limit(hold.value, at, -normal)? - state.value.dot(&hold.direction);
                    let (penalty, consistency) = integrator.edges.weak_factors(model, space, side.cell(), &law);
                    totals[entry] += force * consistency + hold.direction * (penalty * gap * weight);
                }
            }
        }
    }
    for (vertex, holds) in &supports.vertices {
        let first = *vertex as usize * space.components();
        let force = -Point::from_fn(|c, _| if c < space.components() { residual[first + c] } else { 0.0 });
        let (inverse, only) = held_inverse(holds);
        let rest = inverse * (force - explained.get(vertex).copied().unwrap_or_default());
        for hold in holds {
            let amount = hold.direction.dot(&rest);
            totals[hold.entry] += only.map_or(hold.direction, |mean| mean * mean.dot(&hold.direction)) * amount;
        }
    }
    for point in integrator.edges.points.iter().filter(|point| point.vertex.is_none()) {
        sampler.at(space, point.piece, &[point.reference]);
        let value = field.states(model, space, &sampler)[0].value;
        for hold in Model::holds(&model.problem.boundary[point.entry].condition, Point::x()) {
            let gap = model.value(hold.value, point.at)? - value.dot(&hold.direction);
            totals[point.entry] += hold.direction * (EdgeTerms::point_penalty(model, space, point)? * gap);
        }
    }
    Ok(totals)
}
