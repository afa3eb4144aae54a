//! `pufem integrate`: the integral of a formula over a shape.

use crate::print;
use crate::region::{AnyShape, Region, number};
use pufem::{Error, Result};
use pufem_input::Formula;
use pufem_quad::{Adaptive, Ridge, Shape};
use std::process::ExitCode;

#[derive(clap::Args)]
pub struct Arguments {
    /// The whole integrand, with its 1/r^A if it has one, in x, y and z
    #[arg(allow_hyphen_values = true)]
    formula: String,
    #[command(flatten)]
    region: Region,
    /// A formula that is 0 along a thin ridge, a kink or a jump, such as the signed distance from it
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true, requires = "width")]
    ridge: Option<String>,
    /// The ridge's width, in the units of its formula
    #[arg(long, value_name = "L", allow_hyphen_values = true, requires = "ridge", value_parser = number)]
    width: Option<f64>,
    /// The relative error wanted
    #[arg(long, value_name = "T", default_value = "1e-10", allow_hyphen_values = true, value_parser = number)]
    tol: f64,
    /// Stop refining after this many evaluations
    #[arg(long, value_name = "N", default_value = "5e7", value_parser = budget)]
    budget: usize,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

fn budget(text: &str) -> std::result::Result<usize, String> {
    let count = number(text)?;
    (1.0..=1e9).contains(&count).then_some(count as usize).ok_or_else(|| "give a count from 1 to 1e9".into())
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    match arguments.region.shape()? {
        AnyShape::Plane(shape) => integrate(arguments, &shape),
        AnyShape::Solid(shape) => integrate(arguments, &shape),
    }
}

fn compile<const D: usize>(text: &str, place: &str) -> Result<impl Fn([f64; D]) -> f64 + use<D>> {
    let formula = Formula::parse(text, &[]).map_err(|error| Error::Input(format!("{place}: {error}")))?;
    Ok(move |point: [f64; D]| formula.eval([point[0], point[1], point.get(2).copied().unwrap_or(0.0)]))
}

fn integrate<const D: usize>(arguments: &Arguments, shape: &Shape<D>) -> Result<ExitCode> {
    let integrand = compile(&arguments.formula, "the integrand")?;
    let level = arguments.ridge.as_deref().map(|text| compile::<D>(text, "--ridge")).transpose()?;
    let ridge = level.as_ref().zip(arguments.width).map(|(level, width)| Ridge { level, width });
    let singularity = arguments.region.is_singular().then(|| arguments.region.singularity(shape)).transpose()?;
    let options = Adaptive { tolerance: arguments.tol, budget: arguments.budget, ridge };
    let integral = options.integrate(shape, singularity, |point| [integrand(point)])?;
    let ([value], estimate, evaluations) = (integral.value, integral.relative_error, integral.evaluations);
    if arguments.json {
        let object = serde_json::json!({
            "value": value, "error_estimate": estimate, "evaluations": evaluations, "converged": integral.converged,
        });
        print::out(format_args!("{object}\n"))?;
    } else {
        print::out(format_args!(
            "value           {value:?}\nerror estimate  {estimate:.1e}\nevaluations     {evaluations}\n"
        ))?;
    }
    if integral.converged {
        if value == 0.0 && integral.error == 0.0 {
            print::note("warning: every sample was 0; if the integrand has a thin feature, place it with --ridge");
        }
        return Ok(ExitCode::SUCCESS);
    }
    let cause =
        if evaluations >= arguments.budget { "the budget is spent; raise --budget or --tol" } else { "raise --tol" };
    Ok(print::tolerance_missed(format_args!(
        "the estimated error is {estimate:.1e}; {cause}, or declare a singular point (--singular, --alpha) or a jump \
         (--ridge)"
    )))
}
