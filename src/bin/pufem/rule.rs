//! `pufem rule`: the points and weights of a quadrature rule.

use crate::print;
use crate::region::{AnyShape, Region, number};
use pufem::{Error, Result};
use pufem_quad::{Duffy, Rule, Shape, edgewise, singular_rule};
use std::process::ExitCode;

const DEFAULT_TOLERANCE: f64 = 1e-12;
const MOST_POINTS: usize = 10_000_000;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Method {
    /// The fewest points: Gauss-Jacobi rays and graded angles, or with no --alpha a symmetric or Gauss rule
    Cheapest,
    /// The generalized Duffy rule
    Duffy,
    /// Dunavant's triangle rules, of degree 1 to 6
    Dunavant,
    /// Lyness and Jespersen's triangle rules, of degree 4 and 6
    LynessJespersen,
    /// Gauss points on three quadrilaterals in each triangle, or four hexahedra in each tetrahedron
    Split,
}

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    region: Region,
    /// The degree of the polynomial that multiplies 1/r^A
    #[arg(long, value_name = "D", default_value_t = 3, value_parser = clap::value_parser!(u8).range(..=40))]
    degree: u8,
    /// The relative error allowed [default: 1e-12]
    #[arg(long, value_name = "T", allow_hyphen_values = true, value_parser = number)]
    tol: Option<f64>,
    /// The family of rules [default: cheapest, or duffy with --beta, --nsp or --radial]
    #[arg(long, value_name = "M")]
    method: Option<Method>,
    /// Duffy: the power in r = u^B [default: chosen from A]
    #[arg(long, value_name = "B", allow_hyphen_values = true, value_parser = number)]
    beta: Option<f64>,
    /// Duffy: Gauss points in each angular direction [default: as few as meet --tol]
    #[arg(long, value_name = "N")]
    nsp: Option<usize>,
    /// Duffy: Gauss points in u [default: the fewest that are exact, or else as many as --nsp]
    #[arg(long, value_name = "N")]
    radial: Option<usize>,
    /// Repeat a simplex rule on the edgewise subdivision with N parts to an edge
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1000))]
    subdivide: Option<u16>,
    /// Print one JSON object instead of CSV
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let degree = usize::from(arguments.degree);
    match arguments.region.shape()? {
        AnyShape::Plane(shape) => emit(arguments, &shape, |method| match method {
            Method::Dunavant => Ok(pufem_quad::dunavant(degree.max(1))?),
            Method::LynessJespersen => Ok(pufem_quad::lyness_jespersen(degree.next_multiple_of(2).max(4))?),
            Method::Split => Ok(pufem_quad::three_quadrilaterals(if degree < 2 { 1 } else { degree.div_ceil(2) + 1 })),
            _ => Ok(pufem_quad::triangle(degree).clone()),
        }),
        AnyShape::Solid(shape) => emit(arguments, &shape, |method| match method {
            Method::Cheapest => Ok(pufem_quad::tetrahedron(degree).clone()),
            Method::Split => Ok(pufem_quad::four_hexahedra(degree / 2 + 2)),
            _ => {
                Err(Error::Input("that --method is for plane shapes; for a solid use cheapest, duffy or split".into()))
            }
        }),
    }
}

fn emit<const D: usize>(
    arguments: &Arguments,
    shape: &Shape<D>,
    simplex_rule: impl Fn(Method) -> Result<Rule<D>>,
) -> Result<ExitCode> {
    let singularity = arguments.region.singularity(shape)?;
    let (degree, tolerance) = (usize::from(arguments.degree), arguments.tol.unwrap_or(DEFAULT_TOLERANCE));
    let duffy = Duffy { beta: arguments.beta, radial: arguments.radial, angular: arguments.nsp };
    let tuned = duffy != Duffy::default();
    let method = arguments.method.unwrap_or(if tuned { Method::Duffy } else { Method::Cheapest });
    if tuned && method != Method::Duffy {
        return Err(Error::Input("--beta, --nsp and --radial belong to --method duffy".into()));
    }
    let fitted = match (method, arguments.subdivide) {
        (Method::Cheapest, None) => Some(singular_rule(shape, singularity, degree, tolerance)?),
        (Method::Duffy, None) => Some(duffy.rule(shape, singularity, degree, tolerance)?),
        _ if singularity.alpha == 0.0 && method != Method::Duffy => None,
        _ => {
            let message =
                "simplex rules and --subdivide are for smooth integrands; drop them, or --alpha and the Duffy flags";
            return Err(Error::Input(message.into()));
        }
    };
    let (rule, error) = match fitted {
        Some(fitted) => (fitted.rule, fitted.error_estimate),
        None => {
            let (unit_rule, parts) = (simplex_rule(method)?, usize::from(arguments.subdivide.unwrap_or(1)));
            if shape.tile(&unit_rule, singularity.at).len().saturating_mul(parts.pow(D as u32)) > MOST_POINTS {
                return Err(Error::Input(format!("the rule would have over {MOST_POINTS} points; lower --subdivide")));
            }
            (shape.tile(&edgewise(&unit_rule, parts), singularity.at), f64::EPSILON)
        }
    };
    if arguments.json {
        let points: Vec<_> = rule.points.iter().map(|point| point.as_slice()).collect();
        let origin = singularity.at.as_slice();
        let object =
            serde_json::json!({"origin": origin, "points": points, "weights": rule.weights, "error_estimate": error});
        print::out(format_args!("{object}\n"))?;
    } else {
        if singularity.at != [0.0; D] {
            print::note(format_args!("note: the points are measured from {:?}", singularity.at));
        }
        print::out(csv(&rule))?;
    }
    // Whoever fixes the number of points has asked for no tolerance.
    let counted = arguments.tol.is_none() && (arguments.nsp.is_some() || arguments.radial.is_some());
    if error <= tolerance || counted {
        return Ok(ExitCode::SUCCESS);
    }
    let cure = if method == Method::Duffy { "raise --tol, or use --method cheapest" } else { "raise --tol" };
    Ok(print::tolerance_missed(format_args!("the rule's error is {error:.1e}; {cure}")))
}

fn csv<const D: usize>(rule: &Rule<D>) -> String {
    let row = |(point, weight): ([f64; D], f64)| format!("{},{weight:?}\n", point.map(|x| format!("{x:?}")).join(","));
    std::iter::once(format!("{},weight\n", ["x", "y", "z"][..D].join(","))).chain(rule.iter().map(row)).collect()
}
