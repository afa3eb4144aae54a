//! The public items of `pufem`. The compiler checks most of this file.
#![allow(clippy::type_complexity, reason = "the signatures are written out in full")]
#![allow(dead_code, reason = "these items are compiled, not run")]

use super::{Plain, frozen, implements};
use pufem::{
    Builder, Corner, Error, Formula, Joint, Kernel, Norms, Place, Probe, Problem, Reaction, Report, Result, Seconds,
    Solution, Station, Tip, Value,
};
use serde::Serialize;
use std::fmt::Debug;
use std::path::Path;

type Point = [f64; 2];

const TRAITS: fn() = || {
    implements!(Builder, Formula, Place, Problem: Clone + Debug + Plain);
    implements!(Formula: From<f64> + for<'a> From<&'a str> + From<String>);
    implements!(Solution: Debug + Send + Sync + Unpin + 'static);
    implements!(Report, Corner, Joint, Probe, Reaction, Station, Tip: Clone + Debug + Serialize + Plain);
    implements!(Norms, Seconds, Value: Copy + Debug + Serialize + Plain);
    implements!(Report, Seconds: Default);
    implements!(Value: PartialEq);
    implements!(Kernel: Copy + Debug + Eq + Plain);
    implements!(Error: std::error::Error + From<pufem_quad::Error> + Plain);
};

const SIGNATURES: fn() = || {
    let _: fn(Result<u8>) -> std::result::Result<u8, Error> = |result| result;
    let _: [fn(String) -> Error; 2] = [Error::Input, Error::Failed];
    let _: fn(&Problem) -> Result<Solution> = pufem::solve;

    let _: fn(&str) -> Result<Problem> = Problem::from_json;
    let _: fn(&str, &[(&str, f64)]) -> Result<Problem> = Problem::from_json_with;

    let _: fn() -> Place = Place::all;
    let _: fn(&str) -> Place = Place::named;
    let _: fn(Point, Point) -> Place = Place::segment;
    let _: fn(Point) -> Place = Place::point;

    let _: [fn(Builder, &[Point]) -> Builder; 2] = [Builder::outline, Builder::crack];
    let _: fn(Builder, &str, Point, f64) -> Builder = Builder::hole;
    let _: fn(Builder, Place) -> Builder = Builder::roller;
    let _: fn(Builder, Point) -> Builder = Builder::probe;
    let _: [fn(Builder, f64) -> Builder; 2] = [Builder::tolerance, Builder::size];
    let _: fn(Builder, usize) -> Builder = Builder::order;
    let _: fn(Builder) -> Result<Problem> = Builder::build;

    let _: fn(&Solution) -> &Report = Solution::report;
    let _: fn(&Solution, Point) -> Result<Probe> = Solution::at;
    let _: fn(&Solution, &[Point]) -> Result<Vec<Probe>> = Solution::at_each;
    let _: fn(&Value) -> &[f64] = Value::as_slice;

    let _: [Kernel; 4] = [Kernel::Laplace, Kernel::Gauss, Kernel::Hat, Kernel::Bell];
    let _: [fn(Kernel, f64) -> f64; 3] = [Kernel::value, Kernel::transform, Kernel::truncation_error];
    let _: fn(Kernel, u32) -> f64 = Kernel::moment;
    let _: fn(Kernel, u32, f64, f64) -> f64 = Kernel::grid_moment;
};

/// Any types that become formulas will do, and two arguments need not share one.
fn formula_arguments<A: Into<Formula>, B: Into<Formula>>() {
    let _: fn(A) -> Builder = Problem::diffusion;
    let _: [fn(A, B) -> Builder; 2] = [Problem::plane_stress, Problem::plane_strain];
    let _: fn(Builder, A) -> Builder = Builder::source;
    let _: fn(Builder, A, B) -> Builder = Builder::body_force;
    let _: [fn(Builder, Place, A) -> Builder; 3] = [Builder::value, Builder::flux, Builder::pressure];
    let _: [fn(Builder, Place, A, B) -> Builder; 3] = [Builder::convection, Builder::displacement, Builder::traction];
}

fn path_arguments<P: AsRef<Path>>() {
    let _: fn(P) -> Result<Problem> = Problem::read;
    let _: fn(P, &[(&str, f64)]) -> Result<Problem> = Problem::read_with;
    let _: fn(Builder, P) -> Builder = Builder::mesh;
    let _: [fn(&Solution, P) -> Result<()>; 3] = [Solution::write_vtk, Solution::write_svg, Solution::write_matrix];
}

fn fields_of_the_report(report: Report) {
    let _: [usize; 2] = [report.dofs, report.order];
    let _: bool = report.converged;
    let _: Vec<String> = report.warnings;
    let _: f64 = report.energy;
    let _: Option<f64> = report.error_estimate;
    let _: Option<Norms> = report.error;
    let _: Vec<Probe> = report.probes;
    let _: Vec<Reaction> = report.reactions;
    let _: Vec<Corner> = report.corners;
    let _: Vec<Tip> = report.tips;
    let _: Vec<Joint> = report.joints;
    let Seconds { mesh, assembly, solve, post, total, .. } = report.seconds;
    let _: [f64; 5] = [mesh, assembly, solve, post, total];
}

fn fields_of_its_parts(norms: Norms, probe: Probe, reaction: Reaction, corner: Corner, tip: Tip, joint: Joint) {
    let _: [f64; 2] = [norms.l2, norms.energy];
    let _: (Point, Value, Option<[f64; 2]>) = (probe.at, probe.value, probe.gradient);
    let _: (Option<[f64; 3]>, Option<f64>) = (probe.stress, probe.von_mises);
    let _: (usize, Value) = (reaction.boundary, reaction.value);
    let _: (Point, f64, Vec<Option<f64>>) = (corner.at, corner.angle, corner.intensities);
    let _: [Vec<f64>; 2] = [corner.exponents, corner.exponents_imag];
    let _: (Point, [f64; 5]) = (tip.at, [tip.k1, tip.k2, tip.t_stress, tip.g, tip.kink_angle]);
    let stations: Vec<Station> = joint.stations;
    let _: (Point, f64) = (stations[0].at, stations[0].distance);
    let _: [Value; 2] = [stations[0].opening, stations[0].traction];
}

/// A program may match `Value` without a wildcard, so it can gain no variant.
fn every_value(value: Value) -> Vec<f64> {
    match value {
        Value::Scalar(scalar) => vec![scalar],
        Value::Vector([x, y]) => vec![x, y],
    }
}

const SQUARE: [Point; 4] = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];

fn side(k: usize) -> Place {
    Place::segment(SQUARE[k], SQUARE[(k + 1) % 4])
}

fn assert_near(found: &[f64], expected: &[f64]) {
    let near = found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-5);
    assert!(near, "found {found:?}, expected {expected:?}");
}

#[test]
fn the_builder_keeps_its_signs_in_diffusion() -> Result<()> {
    // u = 1 + 3 x - x^2 with k = 2: the source is 4, the inflow at x = 0 is -6, and at x = 1 it is 2 = 4 (3.5 - u).
    let builder = Problem::diffusion(2.0).outline(&SQUARE).source("2 + 2").flux(side(3), -6.0);
    let problem = builder.convection(side(1), 4.0, 3.5).probe([0.5, 0.5]).order(2).size(0.5).build()?;
    let solution = pufem::solve(&problem)?;
    assert_eq!(solution.report().order, 2);
    assert_near(solution.report().probes[0].value.as_slice(), &[2.25]);
    assert_near(&solution.at([0.25, 0.5])?.gradient.unwrap(), &[2.5, 0.0]);
    assert!(matches!(solution.at([2.0, 2.0]), Err(Error::Input(_))));
    Ok(())
}

#[test]
fn the_builder_keeps_its_signs_in_elasticity() -> Result<()> {
    let builder = Problem::plane_stress(10.0, 0.25).outline(&SQUARE).roller(side(0)).roller(side(3));
    let problem = builder.traction(side(1), 2.0, 0.0).pressure(side(2), 4.0).tolerance(1e-6).build()?;
    let solution = pufem::solve(&problem)?;
    let corner = &solution.at_each(&[[1.0, 1.0]])?[0];
    assert_near(corner.value.as_slice(), &[0.3, -0.45]);
    assert_near(&corner.stress.unwrap(), &[2.0, -4.0, 0.0]);
    assert_near(solution.report().reactions[0].value.as_slice(), &[0.0, 4.0]);
    Ok(())
}

#[test]
fn a_parameter_is_replaced_and_the_report_has_the_keys_of_the_program() -> Result<()> {
    let problem = Problem::read_with(frozen("examples/wall.json"), &[("foam", 0.2)])?;
    let report = serde_json::to_value(pufem::solve(&problem)?.report()).unwrap();
    let flow = 30.0 / (1.0 / 8.0 + 0.2 / 0.8 + 0.2 / 0.04 + 1.0 / 25.0);
    assert_near(&[report["probes"][0]["value"].as_f64().unwrap()], &[20.0 - flow / 8.0]);
    super::results::assert_keys(&report, &super::frozen_json("runs/solve.json")[0]["keys"], "the report");
    Ok(())
}
