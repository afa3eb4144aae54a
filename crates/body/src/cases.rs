//! The models that share one mesh: the problem's own, one for each case, and one for each heat problem.

use crate::lists::{self, Label, Lists};
use crate::{axis, breaks, resolve, totals};
use pufem_error::{Result, refuse};
use pufem_input::{Material, Problem, Solid, Temperature};
use pufem_mesh::{Mark, Mesh, NONE, Point, distance_to_segment};
use pufem_model::{Case, Coefficient, Condition, Heating, MeshSource, Model, PointCondition, Role};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// See [`pufem_model::Body`].
pub(crate) struct Models {
    pub model: Model,
    pub cases: Vec<Case>,
    pub heats: Vec<Case>,
    pub envelope: Option<Box<Model>>,
}

/// Gives a model the entries of some lists, out of the gathered ones that `all` has. Where lists meet they add up.
fn select(model: &mut Model, all: &Model, ranges: &[&Range<usize>], meanings: &[Label]) -> Result<()> {
    let chosen = || ranges.iter().flat_map(|&range| range.clone());
    let renumbered: FxHashMap<usize, usize> = chosen().zip(0..).collect();
    model.conditions = chosen().map(|entry| all.conditions[entry].clone()).collect();
    let point = |own: &PointCondition| Some(PointCondition { condition: *renumbered.get(&own.condition)?, ..*own });
    model.points = all.points.iter().filter_map(point).collect();
    model.named_faces = all.named_faces.iter().filter_map(|(ends, k)| Some((*ends, *renumbered.get(k)?))).collect();

    let supports = ranges[0].len();
    let unsupported = |condition: &Condition| -> Result<()> {
        refuse!(
            "{}: all cases have the same supports, so a case can only change a value along an edge; prescribe the same \
             components there in the top level's \"boundary\"",
            condition.key
        )
    };
    for point in model.points.iter().filter(|point| point.condition >= supports) {
        if model.conditions[point.condition].is_dirichlet() {
            unsupported(&model.conditions[point.condition])?;
        }
    }
    let mut by_label = Vec::new();
    for meaning in meanings {
        let entries: Vec<usize> = match meaning {
            Label::Axis => {
                by_label.push(model.conditions.len() as u32);
                model.conditions.push(axis::condition(model));
                continue;
            }
            Label::Entries(entries) => entries.iter().filter_map(|entry| renumbered.get(entry).copied()).collect(),
        };
        let Some((&first, more)) = entries.split_first() else {
            by_label.push(NONE);
            continue;
        };
        if first >= supports && model.conditions[first].is_dirichlet() {
            unsupported(&model.conditions[first])?;
        }
        let mut index = first;
        for &added in more {
            match model.conditions[index].plus(&model.conditions[added]) {
                Some(sum) => model.conditions.push(Condition { role: Role::Sum([index, added]), ..sum }),
                None => unsupported(&model.conditions[added])?,
            }
            index = model.conditions.len() - 1;
        }
        by_label.push(index as u32);
    }
    model.by_label = Some(by_label.into());
    Ok(())
}

/// Refuses a case that names the faces of a crack which has a condition already, or prescribes values on them.
fn check_faces(model: &Model, supports: usize) -> Result<()> {
    for crack in &model.cracks {
        let runs_along = |&&([a, b], _): &&([Point; 2], usize)| {
            crack.path.windows(2).any(|pair| {
                let is_near = |at: Point, from, to| distance_to_segment(at, from, to) <= model.typed_distance();
                (pair[1] - pair[0]).normalize().perp(&(b - a).normalize()).abs() < Model::TYPED_ANGLE
                    && (is_near(a.lerp(&b, 0.5), pair[0], pair[1]) || is_near(pair[0].lerp(&pair[1], 0.5), a, b))
            })
        };
        let entries: Vec<usize> = model.named_faces.iter().filter(runs_along).map(|named| named.1).collect();
        let is_taken = crack.faces.is_some() || entries.iter().any(|&entry| entry < supports);
        let mut added = entries.iter().filter(|&&entry| entry >= supports).map(|&entry| &model.conditions[entry]);
        if let Some(condition) = added.find(|condition| is_taken || condition.is_dirichlet()) {
            refuse!(
                "{}: a case can load the faces of {} only if the top level gives them no condition, and cannot hold \
                 them; move all their loads into the cases",
                condition.key,
                crack.key
            );
        }
    }
    Ok(())
}

/// Adds a temperature to a model. `heats` counts the heat problems that have been met.
fn heat(model: &mut Model, temperature: &Option<Temperature>, heats: &mut usize) {
    match temperature {
        None => {}
        Some(Temperature::Given(rise)) => model.prestress.heat(&rise.into()),
        Some(Temperature::Solved(heat)) => {
            model.prestress.heatings.push(Heating { problem: *heats, reference: heat.reference });
            *heats += 1;
        }
    }
}

fn add_source(model: &mut Model, more: &[Coefficient]) {
    model.source.resize(model.source.len().max(more.len()), Coefficient::Constant(0.0));
    model.source.iter_mut().zip(more).for_each(|(own, more)| *own = own.plus(more));
}

/// Warnings about materials that leave a thermal constant to its default, where that matters.
fn defaults(problem: &Problem, mesh: &Mesh) -> Vec<String> {
    let mut is_used = vec![false; problem.regions.len() + 1];
    (0..mesh.cells().len()).for_each(|cell| is_used[mesh.region(cell) as usize] = true);
    let solids = resolve::given_materials(problem).zip(is_used).filter_map(|own| match own {
        (Some(Material::Solid(solid)), true) => Some(solid),
        _ => None,
    });
    let solids: Vec<&Solid> = solids.collect();
    let has_only_values = |heat: &pufem_input::Heat| {
        let mut conditions = heat.boundary.iter().flat_map(|entry| &entry.conditions);
        heat.source.is_none() && conditions.all(|given| matches!(given, pufem_input::Condition::Value(_)))
    };
    let without = solids.iter().filter(|solid| solid.conductivity.is_none()).count();
    let mut warnings = Vec::new();
    if without > 0 && lists::heats(problem).any(|heat| without < solids.len() || !has_only_values(heat)) {
        warnings.push("material: where it has no \"conductivity\", the heat problem takes 1".into());
    }
    let is_heated = problem.temperature.is_some() || problem.cases.iter().any(|case| case.temperature.is_some());
    if is_heated && solids.iter().any(|solid| solid.expansion.is_none()) {
        warnings.push("material: where it has no \"expansion\" it does not expand; give 0 if that is meant".into());
    }
    warnings
}

impl Models {
    /// `all` has the gathered entries of `problem`, and `mesh` has been labelled by `lists`.
    pub fn new(
        problem: &Problem,
        mut all: Model,
        lists: &Lists,
        mesh: &Mesh,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let holds =
            |entry: usize, mark| matches!(mark, Some(Mark::Boundary(label)) if lists.entries(label).contains(&entry));
        for (index, entry) in problem.boundary.iter().enumerate().filter(|(_, entry)| totals::has_any(entry)) {
            let sides: Vec<_> = mesh.bearing_sides().filter(|&side| holds(index, mesh.mark(side))).collect();
            let tractions = totals::tractions(&all, mesh, (index, entry), &sides, warnings)?;
            all.conditions[index].neumann.extend(tractions);
        }
        let mut heat_count = 0;
        heat(&mut all, &problem.temperature, &mut heat_count);
        if all.prestress.acts() || !problem.cases.is_empty() {
            warnings.extend(defaults(problem, mesh));
        }
        let Some(meanings) = &lists.meanings else {
            return Ok(Self { model: all, cases: Vec::new(), heats: Vec::new(), envelope: None });
        };
        warnings.extend(axis::conical_points(&all, mesh));
        let with_lists = |mut model: Model, ranges: &[&Range<usize>]| {
            select(&mut model, &all, ranges, meanings)?;
            Result::Ok(model)
        };
        let own = &lists.ranges[0];
        let (of_cases, of_heats) = lists.ranges[1..].split_at(problem.cases.len());
        let mut cases = Vec::new();
        for (case, range) in problem.cases.iter().zip(of_cases) {
            let mut model = with_lists(all.clone(), &[own, range])?;
            check_faces(&model, own.len())?;
            add_source(&mut model, &resolve::coefficients(&case.source));
            heat(&mut model, &case.temperature, &mut heat_count);
            // The exact solution is that of the top level's loads.
            model.exact.clear();
            cases.push(Case { name: case.name.clone(), model });
        }
        let mut heats = Vec::new();
        for (heat, range) in lists::heats(problem).zip(of_heats) {
            let mut model = with_lists(resolve::conduction(problem, &all), &[range])?;
            model.source = resolve::coefficients(&heat.source);
            heats.push(Case { name: heat.key.clone(), model });
        }
        let mut envelope = None;
        if lists.ranges.len() > 1 {
            let ranges: Vec<_> = [own].into_iter().chain(of_cases).collect();
            envelope = Some(Box::new(enveloping(with_lists(all.clone(), &ranges)?, &cases)));
        }
        Ok(Self { model: with_lists(all.clone(), &[own])?, cases, heats, envelope })
    }

    /// Lists the breaks of all the models' data in each, and returns the mesh with a vertex at those that need one.
    pub fn follow_breaks(&mut self, mut mesh: Mesh, source: MeshSource) -> Mesh {
        let Some(envelope) = &mut self.envelope else { return breaks::follow(&mut self.model, mesh, source) };
        let (mut breaks, mut vertices) = (Vec::new(), Vec::new());
        for model in self.heats.iter_mut().map(|heat| &mut heat.model).chain([&mut **envelope]) {
            mesh = breaks::follow(model, mesh, source);
            breaks.extend_from_slice(&model.breaks);
            vertices.append(&mut model.break_vertices);
        }
        let others = self.cases.iter_mut().chain(&mut self.heats).map(|case| &mut case.model);
        for model in others.chain([&mut self.model, &mut **envelope]) {
            model.breaks = breaks.clone().into();
            model.break_vertices.clone_from(&vertices);
        }
        mesh
    }
}

/// A model that has all the cases' entries, with a source and a prestress if any of them has.
fn enveloping(mut model: Model, cases: &[Case]) -> Model {
    for Case { model: case, .. } in cases {
        if case.has_source() {
            model.source.clone_from(&case.source);
        }
        model.prestress.heatings.extend(&case.prestress.heatings);
        case.prestress.temperature.iter().for_each(|rise| model.prestress.heat(rise));
    }
    model
}
