//! From a model and a space to a field and its energy.

use crate::edge_terms::EdgeTerms;
use crate::element::{Inertia, Integrator};
use crate::elements::{Elements, Tools};
use crate::motions::free_parts;
use crate::reactions::reactions;
use crate::supports::Supports;
use crate::system::{Request, System, assemble};
use crate::{Error, Field, FreePart, Model, Quadrature, Result};
use nalgebra::Vector3;
use pufem_enrich::Space;
use pufem_lanes::dot;
use pufem_mesh::Point;
use std::time::Instant;

/// The shifts of redundant unknowns and of the others, tried in turn until the matrix is definite.
const SHIFTS: [[f64; 2]; 5] = [[4e-15, 0.0], [1e-13, 0.0], [1e-11, 0.0], [1e-11, 1e-14], [1e-9, 1e-12]];

/// Up to this many unknowns one solve cannot keep two threads busy, so the coarse one runs beside it.
const SIDE_BY_SIDE: usize = 20_000;

/// Wall-clock seconds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Timings {
    /// Supports, elements and the matrix.
    pub assembly: f64,
    /// Ordering, factorisation and substitution.
    pub solve: f64,
}

impl std::ops::AddAssign for Timings {
    fn add_assign(&mut self, more: Self) {
        *self = Self { assembly: self.assembly + more.assembly, solve: self.solve + more.solve };
    }
}

/// A solution.
#[derive(Clone, Debug)]
pub struct Solved {
    /// The field.
    pub field: Field,
    /// a(u, u) / 2.
    pub energy: f64,
    /// The error that round-off may have left in `energy`.
    pub round_off: f64,
    /// The error that the linear solver may have left in `energy`. It is tiny unless the matrix is all but singular.
    pub unsettled: f64,
    /// For each boundary entry, the flux into the body or the force on it, where that entry holds a value.
    pub reactions: Vec<Point>,
    /// The parts whose rigid motions were removed.
    pub free: Vec<FreePart>,
    /// Where prescribed values disagree.
    pub jumps: Vec<Point>,
    /// The solution of a lower order, if it was asked for.
    pub coarse: Option<Coarse>,
    /// Where the time went.
    pub seconds: Timings,
}

/// The solution in the same space without its highest degrees.
#[derive(Clone, Debug)]
pub struct Coarse {
    /// The field.
    pub field: Field,
    /// a(u, u) / 2.
    pub energy: f64,
    /// For each piece, the energy of the difference from the full solution.
    pub differences: Vec<f64>,
}

/// The sums of the elements' actions on a field.
#[derive(Default)]
struct Balance {
    residual: Vec<f64>,
    /// The three energies, the work and the gross energy.
    sums: [f64; 5],
}

/// The outcome of one linear solve.
struct Answer {
    field: Field,
    balance: Balance,
    /// See [`Solved::unsettled`].
    unsettled: f64,
    seconds: Timings,
}

struct Solver<'a> {
    elements: Elements<'a>,
    supports: Supports,
    free: Vec<FreePart>,
    always_refines: bool,
    seconds: Timings,
}

impl<'a> Solver<'a> {
    fn new(model: &'a Model, space: &'a Space, quadrature: &Quadrature) -> Result<Self> {
        let clock = Instant::now();
        let edges = EdgeTerms::new(model, space)?;
        let mut supports = Supports::new(model, space, &edges)?;
        let free = free_parts(model, space, &edges)?;
        free.iter().for_each(|part| part.pin(model, space, &mut supports));
        let mut quadrature = quadrature.clone();
        let regions = 0..=model.problem.regions.len() as u32;
        let graded =
            regions.skip(usize::from(model.problem.material.is_none())).any(|r| model.constant_law(r).is_none());
        if model.source_varies() || graded {
            // Loads that must balance are integrated well enough to tell.
            quadrature.extra_degree += if free.is_empty() { Quadrature::FOR_DATA } else { 14 };
        }
        let elements = Elements::new(Integrator { model, space, quadrature, edges, with_inertia: !free.is_empty() })?;
        Ok(Self {
            elements,
            supports,
            free,
            always_refines: false,
            seconds: Timings { assembly: clock.elapsed().as_secs_f64(), solve: 0.0 },
        })
    }

    /// For each part, its integrals with the rigid motions; `moments` holds the one of the field.
    fn inertias(&self, field: &[f64]) -> Result<Vec<Inertia>> {
        let domain = self.elements.space().domain();
        let mut totals = vec![Inertia { moments: vec![Vector3::zeros()], ..Inertia::default() }; domain.part_count()];
        self.elements.each(
            |run: &mut Vec<(usize, Inertia)>, _, piece, element| {
                let Some(inertia) = &element.inertia else { return Ok(()) };
                let terms = inertia.moments.iter().zip(&element.local.unknowns);
                let moments = vec![terms.map(|(moment, unknown)| moment * field[unknown.id as usize]).sum()];
                run.push((domain.part(piece), Inertia { moments, ..**inertia }));
                Ok(())
            },
            |runs| {
                for (part, piece) in runs.into_iter().flatten() {
                    let total = &mut totals[part];
                    total.moments[0] += piece.moments[0];
                    total.products += piece.products;
                    total.work += piece.work;
                    total.magnitude += piece.magnitude;
                }
            },
        )?;
        Ok(totals)
    }

    /// The field with the mean of each free motion removed. Refuses loads that do not balance.
    fn centered(&self, coefficients: Vec<f64>) -> Result<Field> {
        let (model, space) = (self.elements.integrator.model, self.elements.space());
        let mut drift = vec![Vector3::zeros(); space.domain().part_count()];
        let totals = if self.free.is_empty() { Vec::new() } else { self.inertias(&coefficients)? };
        for free in &self.free {
            let total = &totals[free.part];
            free.check_balance(model, space, total)?;
            drift[free.part] = free.nearest_motion(total.moments[0], &total.products);
        }
        Ok(Field { coefficients, drift })
    }

    /// Applies the elements to a field. `each_piece` hears every piece's bulk and convection energy, in order.
    fn balance(&self, field: &[f64], mut each_piece: impl FnMut(f64)) -> Result<Balance> {
        #[derive(Default)]
        struct Run {
            residuals: Vec<(u32, f64)>,
            terms: Vec<[f64; 5]>,
        }
        let (mut balance, mut lost) = (Balance { residual: vec![0.0; field.len()], sums: [0.0; 5] }, [0.0; 5]);
        self.elements.each(
            |run: &mut Run, Tools { action, .. }, piece, element| {
                action.compute(self.elements.space(), piece, element, field);
                run.residuals.extend(action.entries(element));
                let [bulk, convection, weak] = action.energies;
                run.terms.push([bulk, convection, weak, action.work, action.gross]);
                Ok(())
            },
            |runs| {
                runs.iter()
                    .flat_map(|run| &run.residuals)
                    .for_each(|&(id, value)| balance.residual[id as usize] += value);
                for terms in runs.iter().flat_map(|run| &run.terms) {
                    each_piece(terms[0] + terms[1]);
                    // Kahan's summation.
                    for ((sum, lost), term) in balance.sums.iter_mut().zip(&mut lost).zip(terms) {
                        let (before, term) = (*sum, term - *lost);
                        *sum += term;
                        *lost = (*sum - before) - term;
                    }
                }
            },
        )?;
        Ok(balance)
    }

    /// Solves for the unknowns up to a degree.
    fn solve_up_to(&self, degree: u8) -> Result<Answer> {
        let roles = self.elements.space().roles();
        let fixed: Vec<bool> =
            roles.iter().zip(&self.supports.fixed).map(|(role, &f)| f || role.degree > degree).collect();
        let prescribed = roles.iter().zip(&self.supports.values);
        let mut field: Vec<f64> =
            prescribed.map(|(role, &value)| if role.degree > degree { 0.0 } else { value }).collect();
        let (start, mut seconds) = (field.clone(), Timings::default());
        let mut attempt = |shifts| {
            let clock = Instant::now();
            let request = Request { supports: &self.supports, fixed: &fixed, start: &start, condense: true, shifts };
            let assembled = assemble(&self.elements, request)?;
            let assembly = clock.elapsed().as_secs_f64();
            let system = System::new(&self.elements, assembled, request);
            seconds += Timings { assembly, solve: clock.elapsed().as_secs_f64() - assembly };
            system
        };
        let mut outcome = attempt(SHIFTS[0]);
        for shifts in &SHIFTS[1..] {
            if matches!(outcome, Err(Error::Factor(pufem_solve::Error::NotDefinite { .. }))) {
                outcome = attempt(*shifts);
            }
        }
        let (system, mut residual) = outcome?;
        // Refinement costs a pass over the elements, so a single solve gets it only when its pivots call for it.
        let refines = self.always_refines || system.factor.smallest_pivot() < 1e-4;
        let (mut before, mut stored_before, mut round) = (f64::INFINITY, 0.0, 0);
        let (balance, unsettled) = loop {
            let clock = Instant::now();
            let correction = system.correction(&residual);
            let largest = |values: &[f64]| values.iter().fold(0.0, |largest: f64, value| largest.max(value.abs()));
            // A correction within the field's last bits is none, even where the field has no energy.
            let matters = largest(&correction) > 4.0 * f64::EPSILON * largest(&field);
            let gain = if matters { dot(&correction, &residual).abs() / 2.0 } else { 0.0 };
            field.iter_mut().zip(correction).for_each(|(value, change)| *value += change);
            let substitution = clock.elapsed();
            seconds.solve += substitution.as_secs_f64();
            let mut balance = self.balance(&field, |_| {})?;
            if !refines {
                break (balance, 0.0);
            }
            let stored = (balance.sums[0] + balance.sums[1]) / 2.0;
            let settled = gain <= 1e-17 * stored || gain > 0.25 * before;
            if round > 0 && (settled || round == 20) {
                // Nearly dependent functions settle slowly, and move the field only by their gain. A soft mode of the
                // whole body moves it by the root of its gain, which the stored energy shows.
                let still_to_come = if gain < before { (2.0 * (gain / before).sqrt()).min(1.0) } else { 1.0 };
                break (balance, (10.0 * gain).max((stored - stored_before).abs() * still_to_come));
            }
            stored_before = stored;
            seconds.solve += (clock.elapsed() - substitution).as_secs_f64();
            (before, round, residual) = (gain, round + 1, std::mem::take(&mut balance.residual));
        };
        Ok(Answer { field: self.centered(field)?, balance, unsettled, seconds })
    }

    fn compare(&self, fine: &Field, Answer { field, balance, .. }: Answer) -> Result<Coarse> {
        let difference: Vec<f64> = fine.coefficients.iter().zip(&field.coefficients).map(|(a, b)| a - b).collect();
        let mut differences = Vec::new();
        self.balance(&difference, |energy| differences.push(energy.abs() / 2.0))?;
        Ok(Coarse { field, energy: self.energy(&balance), differences })
    }

    /// With no prescribed values but zeros, work less energy is the energy, and is stationary at the solution.
    fn energy(&self, balance: &Balance) -> f64 {
        let [bulk, convection, weak, work, _] = balance.sums;
        let conditions = self.elements.integrator.model.problem.boundary.iter().map(|entry| &entry.condition);
        let mut holds = conditions.flat_map(|condition| Model::holds(condition, Point::x()));
        match holds.all(|hold| hold.value.constant() == Some(0.0)) {
            true => work - (bulk + convection + weak) / 2.0,
            false => (bulk + convection) / 2.0,
        }
    }
}

/// Solves a model in a space, and once more with only the unknowns up to `coarse_degree` if that is given.
pub fn solve(model: &Model, space: &Space, quadrature: &Quadrature, coarse_degree: Option<u8>) -> Result<Solved> {
    let solver = Solver { always_refines: coarse_degree.is_some(), ..Solver::new(model, space, quadrature)? };
    let (fine, coarse) = (|| solver.solve_up_to(u8::MAX), || coarse_degree.map(|degree| solver.solve_up_to(degree)));
    let side_by_side = coarse_degree.is_some() && space.size() <= SIDE_BY_SIDE && rayon::current_num_threads() > 1;
    let (fine, coarse) = if side_by_side { rayon::join(fine, coarse) } else { (Ok(fine()?), coarse()) };
    let (Answer { field, balance, unsettled, mut seconds }, coarse) = (fine?, coarse.transpose()?);
    seconds += solver.seconds;
    coarse.iter().filter(|_| !side_by_side).for_each(|coarse| seconds += coarse.seconds);
    let coarse = coarse.map(|coarse| solver.compare(&field, coarse)).transpose()?;
    let uncentered = Field { coefficients: field.coefficients, drift: vec![Vector3::zeros(); field.drift.len()] };
    Ok(Solved {
        reactions: reactions(&solver.elements.integrator, &solver.supports, &uncentered, &balance.residual)?,
        field: Field { drift: field.drift, ..uncentered },
        energy: solver.energy(&balance),
        round_off: f64::EPSILON * balance.sums[4],
        unsettled,
        free: solver.free,
        jumps: solver.supports.jumps,
        coarse,
        seconds,
    })
}

/// The lower triangle of the matrix of the free unknowns, without condensation.
pub fn matrix(model: &Model, space: &Space, quadrature: &Quadrature) -> Result<pufem_solve::Matrix> {
    let Solver { elements, supports, .. } = Solver::new(model, space, quadrature)?;
    let (fixed, start) = (&supports.fixed, &supports.values);
    Ok(assemble(&elements, Request { supports: &supports, fixed, start, condense: false, shifts: [0.0; 2] })?.matrix)
}
