//! Corners and tolerances, against closed forms.

use crate::support::{assert_close, pufem, solve, with};
use serde_json::{Value, json};
use std::f64::consts::PI;

fn square() -> Value {
    json!({"outline": [[-1, -1], [1, -1], [1, 1], [-1, 1]]})
}

#[test]
fn the_l_shape_takes_few_unknowns_for_ten_digits() {
    let report = solve(json!({
        "physics": "diffusion", "geometry": {"outline": [[0, 0], [1, 0], [1, 1], [-1, 1], [-1, -1], [0, -1]]},
        "source": 1, "boundary": [{"on": "all", "value": 0}], "tolerance": 1e-10,
    }));
    assert!(report.converged && report.dofs < 4000, "{report:?}");
    assert_close(&[report.energy], &[0.107_037_901_343_262_8], 1e-11);
    assert_close(&report.corners[0].exponents[..2], &[2.0 / 3.0, 4.0 / 3.0], 1e-13);
}

/// u = Re(c z^lambda) above and below an interface crack, from Rice, "Elastic fracture mechanics concepts for
/// interfacial cracks". With phi' = A z^(-1/2 - i eps), the traction ahead of the tip is K r^(i eps) / sqrt(2 pi r).
#[test]
fn an_interface_crack_has_its_complex_exponent_and_intensity() {
    let ([k1, k2], shear, kolosov) = ([1.3, -0.4], [1.0, 12.0], [1.8, 2.2]);
    let epsilon =
        f64::ln((kolosov[0] / shear[0] + 1.0 / shear[1]) / (kolosov[1] / shear[1] + 1.0 / shear[0])) / (2.0 * PI);
    // 2 mu (ux + i uy) = kappa phi - conj(omega) - (z - conj z) conj(phi'), where in the upper material
    // phi' = a conj(K) z^(-1/2 - i eps) / e^(pi eps) and omega' = a K z^(-1/2 + i eps) e^(pi eps).
    let displacement = |material: usize, part: &str| {
        let (damp, a) =
            ((PI * epsilon * [-1.0, 1.0][material]).exp(), 1.0 / (2.0 * (2.0 * PI).sqrt() * (PI * epsilon).cosh()));
        let (size, phase) =
            (a * f64::hypot(k1, k2) / (2.0 * shear[material]), format!("({} + {epsilon}*log(r))", f64::atan2(k2, k1)));
        let (modulus, lag, grow) = (epsilon.hypot(0.5), epsilon.atan2(0.5), format!("exp({epsilon}*theta)"));
        format!(
            "{size}*sqrt(r) * ({}*{grow}*{part}(theta/2 - {phase} + {lag}) - {}/{grow}*{part}(-theta/2 - {phase} + \
             {lag}) - 2*{damp}*{grow}*sin(theta)*{part}(pi/2 + theta/2 + {phase}))",
            kolosov[material] * damp / modulus,
            1.0 / (damp * modulus),
        )
    };
    let exact = ["cos", "sin"].map(|part| format!("if(y > 0, {}, {})", displacement(0, part), displacement(1, part)));
    let material = |m: usize| {
        let poisson = (3.0 - kolosov[m]) / 4.0;
        json!({"young": 2.0 * shear[m] * (1.0 + poisson), "poisson": poisson})
    };
    let report = solve(json!({
        "physics": "plane_strain", "geometry": square(), "material": material(0),
        "regions": [{"outline": [[-1, -1], [1, -1], [1, 0], [-1, 0]], "material": material(1)}],
        "cracks": [{"path": [[-1, 0], [0, 0]]}], "boundary": [{"on": "all", "value": exact}], "exact": exact,
        "tolerance": 1e-8,
    }));
    let tip = report.corners.iter().find(|corner| corner.at == [0.0, 0.0]).unwrap();
    assert!(report.tips.is_empty() && report.error.unwrap().energy < 1e-4, "{report:?}");
    assert_close(&[tip.exponents[0], tip.exponents_imag[0]], &[0.5, epsilon.abs()], 1e-12);
    assert_close(&[tip.intensities[0].unwrap(), tip.intensities[1].unwrap()], &[k1, k2], 1e-8);
}

/// Kellogg, "On the Poisson equation with intersecting interfaces", with the exponent 0.05.
#[test]
fn a_checkerboard_with_a_tiny_exponent_is_solved() {
    let t = "mod(theta, 2*pi)";
    let exact = format!(
        "r^tau * if(y >= 0, if(x > 0, cos((pi/2 - s)*tau) * cos(({t} - pi/4)*tau), cos(pi/4*tau) * cos(({t} - pi + \
         s)*tau)), if(x < 0, cos(s*tau) * cos(({t} - 5*pi/4)*tau), cos(pi/4*tau) * cos(({t} - 3*pi/2 - s)*tau)))"
    );
    let stiff = json!({"conductivity": "1/tan(pi*tau/4)^2"});
    let report = solve(json!({
        "parameters": {"tau": 0.05, "s": "pi/4 - pi/(2*tau)"}, "physics": "diffusion", "geometry": square(),
        "regions": [{"outline": [[0, 0], [1, 0], [1, 1], [0, 1]], "material": stiff},
                    {"outline": [[-1, -1], [0, -1], [0, 0], [-1, 0]], "material": stiff}],
        "boundary": [{"on": "all", "value": exact}], "exact": exact, "tolerance": 1e-9,
    }));
    assert!(report.converged && report.error.unwrap().energy < 3e-5, "{report:?}");
    assert_close(
        &[report.corners[0].exponents[0], report.corners[0].intensities[0].unwrap().abs()],
        &[0.05, (0.05 * PI / 4.0).sin()],
        1e-9,
    );
}

/// A Moebius map takes a wedge to the lens between two arcs, so Im(w^lambda), w = z / (1 - z), is harmonic, zero on
/// both arcs, and starts with r^lambda sin(lambda t).
#[test]
fn a_corner_between_held_arcs_is_enriched() {
    let arc = |half: f64, t: f64| {
        // The point where w = t e^(i half), and the centre of the circle of all such points.
        let scale = t / (1.0 + 2.0 * t * half.cos() + t * t);
        ([scale * (half.cos() + t), scale * half.sin()], [0.5, -0.5 / half.tan()])
    };
    let (end, center) = arc(0.75 * PI, 0.4);
    let exact = "(r / hypot(1 - x, y))^(2/3) * cos(2/3 * (theta + atan2(y, 1 - x)))";
    let problem = json!({
        "physics": "diffusion", "exact": exact, "boundary": [{"on": "all", "value": exact}, {"on": "arcs", "value": 0}],
        "geometry": {"outline": [
            {"at": [0, 0], "arc": {"center": [center[0], -center[1]]}, "name": "arcs"}, [end[0], -end[1]], [0.5, -0.6],
            [0.5, 0.6], {"at": end, "arc": {"center": center}, "name": "arcs"},
        ]},
        "tolerance": 1e-9,
    });
    let error = |enrichment: &str| {
        let once = json!({"tolerance": null, "discretization": {"order": 8, "size": 0.15, "enrichment": enrichment}});
        solve(with(&problem, once)).error.unwrap().energy
    };
    assert!(error("auto") < 0.02 * error("none"), "{} {}", error("auto"), error("none"));
    let report = solve(problem);
    assert!(report.converged && report.error.unwrap().energy < 3e-5, "{report:?}");
    assert_close(&[report.corners[0].exponents[0], report.corners[0].intensities[0].unwrap()], &[2.0 / 3.0, 1.0], 1e-9);
}

#[test]
fn grading_alone_meets_a_tolerance_and_says_so_honestly() {
    let motz = json!({
        "physics": "diffusion", "geometry": {"outline": [[-1, 0], [1, 0], [1, 1], [-1, 1]]}, "tolerance": 1e-6,
        "boundary": [{"on": {"segment": [[-1, 0], [0, 0]]}, "value": 0}, {"on": {"segment": [[1, 0], [1, 1]]}, "value": 500}],
    });
    let report = solve(with(&motz, json!({"discretization": {"enrichment": "none"}})));
    let error = (report.corners[0].intensities[0].unwrap() / 401.162_453_745_235 - 1.0).abs();
    assert!(report.converged && error < 3.0 * report.error_estimate.unwrap(), "{error} {report:?}");
}

#[test]
fn a_tolerance_below_round_off_ends_with_status_three_and_results() {
    let run = pufem(&["solve", concat!(env!("CARGO_MANIFEST_DIR"), "/examples/motz.json"), "--tol", "1e-15", "--json"]);
    let result: Value = serde_json::from_str(&run.stdout).unwrap();
    assert!(run.status == Some(3) && run.stderr.contains("round-off") && result["converged"] == false, "{run:?}");
    assert_close(&[result["corners"][0]["intensities"][0].as_f64().unwrap()], &[401.162_453_745_235], 1e-12);
}

#[test]
fn a_hot_wall_beside_cold_ones_has_the_right_temperatures() {
    let ([x, y], hot) = ([0.2, 0.7], json!({"on": {"segment": [[0, 1], [1, 1]]}, "value": 100}));
    let problem = json!({
        "physics": "diffusion", "geometry": {"outline": [[0, 0], [1, 0], [1, 1], [0, 1]]},
        "boundary": [{"on": "all", "value": 0}, hot], "probes": [[x, y]],
    });
    let term = |n: f64| 400.0 / (n * PI) * (n * PI * x).sin() * (n * PI * y).sinh() / (n * PI).sinh();
    let series: f64 = (1..60).step_by(2).map(|n| term(f64::from(n))).sum();
    let report = solve(problem.clone());
    assert!(report.converged && report.warnings[0].contains("jump"), "{report:?}");
    assert!(report.reactions.iter().all(|reaction| reaction.value.as_slice()[0].is_nan()));
    assert_close(report.probes[0].value.as_slice(), &[series], 1e-6);
    let once = solve(with(&problem, json!({"discretization": {"order": 4, "size": 0.1}})));
    assert_close(once.probes[0].value.as_slice(), &[series], 1e-3);
}

#[test]
fn tips_that_nearly_meet_in_a_wide_plate_stay_apart() {
    let corners = [[-1000, -1000], [1000, -1000], [1000, 1000], [-1000, 1000]];
    let report = solve(json!({
        "physics": "plane_strain", "material": {"young": 1, "poisson": 0.3}, "geometry": {"outline": corners},
        "boundary": [{"on": [{"segment": corners[..2]}, {"segment": corners[2..]}], "pressure": -1}],
        "cracks": [{"path": [[-2, 0], [-0.001, 0]]}, {"path": [[0.001, 0], [2, 0]]}], "tolerance": 1e-3,
    }));
    // Westergaard's K at the outer tips of two collinear cracks, with K(k) = ln(4 / k') and E(k) = 1 for a small gap.
    let outer = (2.0 * PI).sqrt() * (1.0 - 1.0 / f64::ln(4.0 / 0.0005));
    assert_eq!(report.tips.len(), 4);
    assert_close(&[report.tips[0].k1], &[outer], 1e-4);
}
