//! One operator and the loadings that share it: one assembly and one factorisation, and a solve for each.

use crate::Stopwatch;
use pufem_assembly::{Factorization, Field, FieldCoefficient, Load, Operator, Quadrature, Refinement, Solved, Timings};
use pufem_discretize::Discretization;
use pufem_error::{Cancellation, Error, Result, refuse};
use pufem_goals::{Answer, Coarse, ORDER_GAP, Quantity, Solves};
use pufem_model::{Body, Coefficient, Model};
use rayon::prelude::*;
use std::sync::Arc;
use std::time::Instant;

/// Up to this many unknowns one solve cannot keep two threads busy, so the coarse one runs beside it.
const SIDE_BY_SIDE: usize = 20_000;

/// A body under one set of loads.
pub(crate) struct Loading {
    body: Body,
    /// Its model with the temperature of the coarse solve, so that the estimate holds the heat problem's error too.
    coarse_model: Option<Model>,
    /// What messages call it; none for the problem's own loads.
    key: Option<String>,
}

/// A loading, solved.
pub(crate) struct Outcome {
    pub body: Body,
    pub answer: Answer,
    pub quantities: Vec<Box<dyn Quantity>>,
    coarse: Option<Field>,
}

impl Loading {
    /// A model on a body's mesh, with the temperatures that it takes from these solved heat problems.
    pub fn new(body: &Body, model: &Model, key: Option<String>, heats: &[Outcome]) -> Result<Self> {
        let heated = |field_of: fn(&Outcome) -> Option<&Field>| {
            let mut heated = model.clone();
            for heating in &model.prestress.heatings {
                let (heat, key) = (&heats[heating.problem], body.heats[heating.problem].name.clone());
                let space = heat.answer.discretization.space.clone();
                let solved =
                    Coefficient::Field(Arc::new(FieldCoefficient { key, space, field: field_of(heat)?.clone() }));
                heated.prestress.heat(&solved.plus(&Coefficient::Constant(-heating.reference)));
            }
            Some(heated)
        };
        if let Some(heating) =
            model.prestress.heatings.iter().find(|own| !heats[own.problem].answer.free_parts.is_empty())
        {
            refuse!(
                "{}.boundary: it leaves the level of the temperature open in the body or in a part of it; give a \"value\" \
                 or a \"convection\" there",
                body.heats[heating.problem].name
            );
        }
        let fine = heated(|heat| Some(&heat.answer.solved.field)).expect("every heat problem has been solved");
        let coarse_model = if model.prestress.is_rough() { heated(|heat| heat.coarse.as_ref()) } else { None };
        Ok(Self { body: body.with_model(fine), coarse_model, key })
    }

    /// Names the loading in an error that does not.
    fn blame(&self, error: Error) -> Error {
        match (error, &self.key) {
            (Error::Input(message), Some(key)) if !message.starts_with(key) => {
                Error::Input(format!("{key}: {message}"))
            }
            (error, _) => error,
        }
    }
}

/// A factorisation, and the solution that it gave.
type Factored<'a> = (Factorization<'a>, Solved);

fn solve_up_to<'a>(operator: &'a Operator, load: &Load, degree: u8, refinement: Refinement) -> Result<Factored<'a>> {
    let factorization = operator.factorize(degree)?;
    let solved = factorization.solve(load, refinement)?;
    Ok((factorization, solved))
}

/// What the loadings of one solve share.
pub(crate) struct Shared<'a> {
    pub discretization: &'a Discretization,
    pub quadrature: &'a Quadrature,
    pub cancellation: &'a Cancellation,
}

/// An [`Outcome`] but for its body, which the operator still borrows.
type Evaluated = (Answer, Vec<Box<dyn Quantity>>, Option<Field>);

impl Shared<'_> {
    /// The fine solve and, with a tolerance, the coarse one.
    fn solve_first<'o>(
        &self,
        (operator, load): (&'o Operator, &Load),
        first: &Loading,
        stopwatch: &mut Stopwatch,
    ) -> Result<(Factored<'o>, Option<Factored<'o>>)> {
        let mut count = |(factorization, solved): &Factored| {
            stopwatch.count(Timings { solve: factorization.seconds.solve + solved.seconds, ..factorization.seconds });
        };
        if first.body.model.settings.tolerance.is_none() {
            let only = solve_up_to(operator, load, u8::MAX, Refinement::IfNeeded)?;
            count(&only);
            return Ok((only, None));
        }
        let fine = || solve_up_to(operator, load, u8::MAX, Refinement::Always);
        let coarse = || {
            let own = first.coarse_model.as_ref().map(|model| operator.load(model)).transpose()?;
            let degree = (self.discretization.order - ORDER_GAP) as u8;
            solve_up_to(operator, own.as_ref().unwrap_or(load), degree, Refinement::Always)
        };
        let side_by_side = operator.space().size() <= SIDE_BY_SIDE && rayon::current_num_threads() > 1;
        let (fine, coarse) = if side_by_side { rayon::join(fine, coarse) } else { (Ok(fine()?), coarse()) };
        let (fine, coarse) = (fine?, coarse?);
        count(&fine);
        if !side_by_side {
            count(&coarse);
        }
        Ok((fine, Some(coarse)))
    }

    /// `factorizations` are there if `coarse` is.
    fn evaluate(
        &self,
        (operator, load): (&Operator, &Load),
        loading: &Loading,
        (fine, coarse): (Solved, Option<Solved>),
        factorizations: Option<[&Factorization; 2]>,
    ) -> Result<Evaluated> {
        if !fine.energy.is_finite() {
            return Err(Error::Failed("the energy overflows; choose units that bring the data nearer to 1".into()));
        }
        let (discretization, quadrature, model) = (self.discretization, self.quadrature, loading.coarse_model.as_ref());
        let compared = coarse.as_ref().zip(factorizations).map(|(solved, factorizations)| Coarse {
            solved,
            model,
            factorizations,
        });
        let solves =
            Solves { body: &loading.body, discretization, quadrature, operator, load, fine: &fine, coarse: compared };
        let (quantities, apexes) = pufem_goals::evaluate(solves)?;
        let answer = Answer {
            discretization: discretization.clone(),
            solved: fine,
            free_parts: operator.free_parts().to_vec(),
            quadrature: quadrature.clone(),
            apexes,
        };
        Ok((answer, quantities, coarse.map(|coarse| coarse.field)))
    }

    fn solve_case(
        &self,
        operator: &Operator,
        case: &Loading,
        fine: &Factorization,
        coarse: Option<&Factorization>,
    ) -> Result<Evaluated> {
        let load = operator.load(&case.body.model)?;
        let coarse_load = case.coarse_model.as_ref().map(|model| operator.load(model)).transpose()?;
        let solved = fine.solve(&load, if coarse.is_some() { Refinement::Always } else { Refinement::IfNeeded })?;
        let lower = coarse.map(|coarse| coarse.solve(coarse_load.as_ref().unwrap_or(&load), Refinement::Always));
        self.evaluate((operator, &load), case, (solved, lower.transpose()?), coarse.map(|coarse| [fine, coarse]))
    }

    fn evaluate_all(&self, first: &Loading, cases: &[Loading], stopwatch: &mut Stopwatch) -> Result<Vec<Evaluated>> {
        let clock = Instant::now();
        let models: Vec<&Model> = cases.iter().map(|case| &case.body.model).collect();
        let (operator, load) = Operator::for_cases(
            &first.body.model,
            &models,
            &self.discretization.space,
            self.quadrature,
            self.cancellation,
        )
        .map_err(|error| first.blame(error))?;
        stopwatch.count(Timings { assembly: clock.elapsed().as_secs_f64(), solve: 0.0 });
        let ((fine, solved), coarse) = self.solve_first((&operator, &load), first, stopwatch)?;
        let (coarse, lower) = coarse.unzip();
        let solve_case = |case: &Loading| {
            self.solve_case(&operator, case, &fine, coarse.as_ref()).map_err(|error| case.blame(error))
        };
        let of_cases: Vec<Result<Evaluated>> = cases.par_iter().with_max_len(1).map(solve_case).collect();
        // Without a coarse solve the factor is dropped here, for it is the largest thing in memory.
        let kept = coarse.map(|coarse| [fine, coarse]);
        let own = self.evaluate((&operator, &load), first, (solved, lower), kept.as_ref().map(<[_; 2]>::each_ref));
        [own].into_iter().chain(of_cases).collect()
    }

    /// Solves at least one loading. The first gives the operator.
    pub fn solve(&self, loadings: Vec<Loading>, stopwatch: &mut Stopwatch) -> Result<Vec<Outcome>> {
        let evaluated = self.evaluate_all(&loadings[0], &loadings[1..], stopwatch)?;
        let outcome = |(loading, (answer, quantities, coarse)): (Loading, Evaluated)| Outcome {
            body: loading.body,
            answer,
            quantities,
            coarse,
        };
        Ok(loadings.into_iter().zip(evaluated).map(outcome).collect())
    }
}
