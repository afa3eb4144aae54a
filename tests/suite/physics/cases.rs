//! Load cases, against the same loads solved alone.

use super::{cracked_square, factors, rectangle, solve};
use crate::support::{assert_bad_input, assert_close, warns, with};
use pufem::Report;
use serde_json::json;

fn totals(report: &Report) -> Vec<f64> {
    report.resultants.iter().flat_map(|own| own.value.as_slice()).copied().collect()
}

#[test]
fn a_case_is_the_sum_of_its_loads_and_the_top_levels() {
    let held = json!({"on": "bottom", "value": [0, 0]});
    let base = with(
        &cracked_square("plane_stress"),
        json!({"boundary": [held, {"on": "top", "pressure": -1}], "temperature": "-x", "tolerance": 1e-5}),
    );
    let part = json!({"segment": [[0.3, 1], [1, 1]]});
    let heat = json!({"boundary": [{"on": "left", "value": 1}, {"on": "right", "value": 0}]});
    let cases = json!({"shear": {"boundary": [{"on": part, "force": [0.7, 0]}], "source": [0, "y"]},
        "moved": {"boundary": [{"on": "bottom", "value": ["0.01 * x", null]}], "temperature": "x"},
        "hot": {"temperature": heat}});
    let report = solve(with(&base, json!({"cases": cases})));
    assert_close(&factors(&report), &factors(&solve(base.clone())), 3e-5);

    let sheared = json!({"boundary": [held, {"on": {"segment": [[-1, 1], [0.3, 1]]}, "pressure": -1}, {"on": part, "traction": [1, 1]}], "source": [0, "y"]});
    assert_close(&factors(&report.cases["shear"]), &factors(&solve(with(&base, sheared))), 3e-5);
    assert_close(&totals(&report.cases["shear"]), &[-0.7, -2.0, 0.0, 2.0, 0.7, 0.0], 1e-7);
    let moved = json!({"boundary": [{"on": "bottom", "value": ["0.01 * x", 0]}, {"on": "top", "pressure": -1}], "temperature": null});
    assert_close(&factors(&report.cases["moved"]), &factors(&solve(with(&base, moved))), 3e-5);
    let only_heat = factors(&crate::support::solve(with(&base, json!({"boundary": [held], "temperature": heat}))));
    let sum: Vec<f64> = factors(&report).iter().zip(only_heat).map(|(a, b)| a + b).collect();
    assert_close(&factors(&report.cases["hot"]), &sum, 3e-5);
    assert!(report.thermal.is_none() && report.cases["hot"].thermal.is_some());
}

#[test]
fn cases_of_heat_change_fluxes_values_and_point_sources() {
    let report = crate::support::solve(
        json!({"physics": "diffusion", "geometry": rectangle([0.0, 0.0], [2.0, 1.0]), "tolerance": 1e-4,
        "boundary": [{"on": "left", "value": 10}, {"on": "right", "convection": {"h": 1, "ambient": 10}}],
        "cases": {"warm": {"boundary": [{"on": "left", "value": 3}]}, "sun": {"boundary": [{"on": "right", "flux": 3}]},
            "spot": {"boundary": [{"on": {"point": [1, 0.5]}, "flux": 3}]}}}),
    );
    assert_close(&totals(&report.cases["warm"]), &[1.0, -1.0, 0.0], 1e-9);
    assert_close(&[0, 1].map(|k| report.cases["warm"].resultants[k].mean.unwrap()), &[13.0, 11.0], 1e-9);
    assert_close(&totals(&report.cases["sun"]), &[-1.0, -2.0, 3.0], 1e-9);
    assert_close(&totals(&report.cases["spot"]), &[-2.0, -1.0, 3.0], 1e-6);
    assert!(warns(&report, "cases.spot.boundary[0]: a load passes through the single point"));
}

#[test]
fn a_case_cannot_change_the_supports() {
    let with_entry = |entry| with(&cracked_square("plane_stress"), json!({"cases": {"wind": {"boundary": [entry]}}}));
    assert_bad_input(with_entry(json!({"on": "top", "value": [0, 0]})), &["cases.wind.boundary[0]", "same supports"]);
    assert_bad_input(with_entry(json!({"on": "top", "spring": 1})), &["cases.wind.boundary[0]", "springs"]);
    assert_bad_input(with_entry(json!({"on": "top", "pressure": 1})), &["cases.wind: ", "force"]);
}
