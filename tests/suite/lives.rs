//! Fatigue lives, against closed forms.

use crate::cracks::plate;
use crate::growth::{end, grow, paris, wide_plate};
use crate::support::{assert_close, with};
use pufem::{History, Stop};
use serde_json::{Value, json};
use std::f64::consts::PI;

/// A crack from -1 to 1, whose K is sqrt(pi a).
fn centre_crack() -> Value {
    wide_plate(20_000, json!([[[-1, 0], [1, 0]]]))
}

/// Its life from 1 to `a`, by the law of [`paris`].
fn paris_life(a: f64) -> f64 {
    2.0 * (1.0 - 1.0 / a.sqrt()) / (1e-6 * PI.powf(1.5))
}

/// The cycles from one length to another, by the midpoint rule.
fn integral([from, to]: [f64; 2], rate: impl Fn(f64) -> f64) -> f64 {
    let step = (to - from) / 1e5;
    (0..100_000).map(|k| step / rate(from + (f64::from(k) + 0.5) * step)).sum()
}

/// The life must be within its estimate, and that within a tolerance.
#[track_caller]
fn assert_life(history: &History, truth: f64, tolerance: f64) {
    let (error, estimate) = ((history.cycles.unwrap() / truth - 1.0).abs(), history.cycles_error_estimate.unwrap());
    assert!(error <= estimate && estimate <= tolerance, "error {error:e}, estimate {estimate:e}\n{history}");
    assert!(history.converged);
}

#[test]
fn a_life_reaches_its_tolerance_in_few_steps() {
    for tolerance in [1e-2, 1e-3, 1e-5] {
        let history = grow(&centre_crack(), paris(json!({"length": 3, "tolerance": tolerance})));
        assert_life(&history, paris_life(4.0), tolerance);
        assert!(history.stopped == Some(Stop::Length) && history.steps.len() < 9 && history.warnings.is_empty());
        for step in &history.steps {
            assert!((step.cycles.unwrap() - paris_life(step.growth[0].length)).abs() < tolerance * paris_life(4.0));
        }
    }
}

#[test]
fn an_increment_of_any_size_gives_the_life() {
    for (steps, increment) in [(1, 30.0), (2, 1e-4)] {
        let history = grow(&centre_crack(), paris(json!({"steps": steps, "increment": increment})));
        assert_life(&history, paris_life(1.0 + f64::from(steps) * increment), 1e-3);
        assert_eq!(history.steps.len(), steps as usize + 1);
    }
}

#[test]
fn the_critical_size_is_found_between_steps() {
    for keys in [json!({}), json!({"increment": 1})] {
        let history = grow(&centre_crack(), with(&paris(json!({"toughness": (PI * 2.4).sqrt()})), keys));
        assert_eq!(history.stopped, Some(Stop::Toughness));
        assert_close(&end(&history, 0), &[2.4, 0.0], 3e-4);
        assert_life(&history, paris_life(2.4), 1e-3);
    }
    // K has no bound at the far edge, however far an increment would jump.
    let strip = grow(&plate(json!([[[0, 1], [0.5, 1]]])), paris(json!({"increment": 2, "toughness": 100})));
    assert_eq!(strip.stopped, Some(Stop::Toughness));
    assert_close(&[strip.steps[1].growth[0].k_max], &[100.0], 2e-2);
}

#[test]
fn an_arrested_crack_lives_for_ever() {
    // K = sqrt(pi a) (1 - a^2 / 2).
    let problem = with(
        &centre_crack(),
        json!({"boundary": [], "cracks": [{"path": [[-0.5, 0], [0.5, 0]], "pressure": "1 - x^2"}]}),
    );
    let threshold = (PI * 1.3).sqrt() * (1.0 - 1.69 / 2.0);
    for (keys, place) in [(json!({"threshold": threshold}), 1.3), (json!({"increment": 0.3}), 2_f64.sqrt())] {
        let history = grow(&problem, paris(keys));
        assert_eq!((history.stopped, history.cycles), (Some(Stop::Arrest), Some(f64::INFINITY)));
        assert_close(&end(&history, 0), &[place, 0.0], 1e-3);
        assert!(history.to_string().contains("infinite") && json!(history)["cycles"].is_null());
    }
}

#[test]
fn the_laws_feel_the_ratio_and_the_toughness() {
    let k = |a: f64| (PI * a).sqrt();
    let walker = json!({"walker": {"c": 1e-6, "m": 3, "gamma": 0.6}, "ratio": 0.5, "length": 3});
    assert_life(&grow(&centre_crack(), walker), paris_life(4.0) / 0.5_f64.powf(1.8), 1e-3);
    let forman = json!({"forman": {"c": 1e-6, "n": 3}, "ratio": 0.2, "toughness": k(3.0)});
    let life = integral([1.0, 3.0], |a| 1e-6 * (0.8 * k(a)).powi(3) / (0.8 * (k(3.0) - k(a))));
    assert_life(&grow(&centre_crack(), forman), life, 1e-3);
    let table = json!({"table": {"ratios": [0], "rates": [1e-6, 8e-6], "dk": [[1, 2]]}, "length": 3});
    let tabled = grow(&centre_crack(), table);
    assert_life(&tabled, paris_life(4.0), 1e-3);
    assert!(tabled.warnings[0].contains("lies above"));
}

#[test]
fn a_steady_load_or_a_residual_stress_shifts_the_ratio() {
    let walker = |keys: Value| with(&json!({"walker": {"c": 1e-6, "m": 3, "gamma": 0.6}, "length": 2}), keys);
    let life = |steady: fn(f64) -> f64| {
        integral([1.0, 3.0], |a| 1e-6 * ((PI * a).sqrt() * (1.0 + steady(a)).powf(0.4)).powi(3))
    };
    // The case's tension cycles, and a pressure on the faces is steady.
    let cases = json!({"idle": {}, "flight": {"boundary": centre_crack()["boundary"]}});
    let cracks = json!([{"path": [[-1, 0], [1, 0]], "pressure": "0.2 * x^2"}]);
    let problem = with(&centre_crack(), json!({"boundary": [], "cracks": cracks, "cases": cases}));
    assert_life(&grow(&problem, walker(json!({"case": "flight"}))), life(|a| 0.1 * a * a), 1e-3);
    let misspelt = with(&problem, json!({"growth": {"case": "fligth"}})).to_string();
    let refusal = pufem::grow(&pufem::Problem::from_json(&misspelt).unwrap()).unwrap_err().to_string();
    assert!(refusal.contains("did you mean \"flight\""), "{refusal}");

    // Between two rollers a uniform initial stress is in balance, and acts on the crack like that pressure.
    let ends = &centre_crack()["boundary"][0]["on"];
    let stretched = json!([{"on": ends, "normal": "20000 * 0.91"}]);
    let problem = with(&centre_crack(), json!({"boundary": stretched, "initial_stress": [0, 0.5, 0]}));
    let residual = grow(&problem, walker(json!({})));
    let added = residual.steps[0].growth[0].k_max / PI.sqrt() - 1.0;
    assert_close(&[added, residual.steps[0].growth[0].delta_k], &[0.5, PI.sqrt()], 1e-4);
    assert_life(&residual, life(|_| 0.5), 1e-3);
}

#[test]
fn a_spectrum_does_the_damage_of_its_rainflow_cycles() {
    // Its cycles have the ranges 0.3, 0.4, 0.7 and 0.9. The threshold lets in the second when a is 2, and never the first.
    let spectrum = [0.3, 0.6, 0.2, 1.0, 0.4, 0.8, 0.1, 0.9, 0.3];
    let growth = paris(json!({"spectrum": spectrum, "threshold": 0.4 * (2.0 * PI).sqrt(), "length": 2}));
    let history = grow(&centre_crack(), growth);
    let blocks = paris_life(2.0) / (0.343 + 0.729) + (paris_life(3.0) - paris_life(2.0)) / (0.064 + 0.343 + 0.729);
    assert_life(&history, 4.0 * blocks, 1e-3);
    assert_close(&[history.blocks.unwrap()], &[blocks], 1e-3);
    let brief = grow(&centre_crack(), json!({"paris": {"c": 0.1, "m": 3}, "spectrum": spectrum, "length": 2}));
    assert!(history.warnings.is_empty() && brief.warnings[0].contains("blocks"));
}

#[test]
fn a_long_spectrum_file_does_the_damage_of_all_its_cycles() {
    // Each peak falls back to the same valley, so it is one cycle.
    let mut random = fastrand::Rng::with_seed(3);
    let peaks: Vec<f64> = (0..100_000).map(|_| 0.2 + 0.8 * random.f64()).collect();
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("flights.txt");
    std::fs::write(&file, peaks.iter().map(|peak| format!("0.1; {peak}\n")).collect::<String>()).unwrap();
    let history =
        grow(&centre_crack(), json!({"walker": {"c": 1e-6, "m": 3, "gamma": 0.5}, "spectrum": file, "length": 3}));
    let damage: f64 = peaks.iter().map(|peak| (peak * (peak - 0.1)).powf(1.5)).sum();
    assert_life(&history, paris_life(4.0) * 1e5 / damage, 1e-3);
}

/// The complete elliptic integrals K and E of the parameter m, by the arithmetic-geometric mean.
fn elliptic(m: f64) -> [f64; 2] {
    let (mut a, mut b) = (1.0, (1.0 - m).sqrt());
    let mut sum = m / 2.0;
    for n in 0..12 {
        sum += 2_f64.powi(n) * ((a - b) / 2.0).powi(2);
        (a, b) = ((a + b) / 2.0, (a * b).sqrt());
    }
    [PI / (2.0 * a), PI / (2.0 * a) * (1.0 - sum)]
}

#[test]
fn two_cracks_link_up_and_grow_as_one() {
    // Between the tips at a and b, with l^2 = b^2 E / K (Willmore).
    let (mut b, mut life) = (2.5_f64, 0.0);
    let step = 0.5 / 2e4;
    for a in (0..20_000).map(|k| 0.5 - (f64::from(k) + 0.5) * step) {
        let [first, second] = elliptic(1.0 - (a / b).powi(2));
        let middle = b * b * second / first;
        let k = |tip: f64| (PI / tip).sqrt() * (middle - tip * tip).abs() / (b * b - a * a).sqrt();
        life += step / (1e-6 * k(a).powi(3));
        b += step * (k(b) / k(a)).powi(3);
    }
    let cracks = json!([[[-2.5, 0], [-0.5, 0]], [[0.5, 0], [2.5, 0]]]);
    let history = grow(&wide_plate(2000, cracks), paris(json!({"length": 3, "through": true})));
    assert_life(&history, life + paris_life(5.5) - paris_life(b), 1e-3);
    assert_close(&[history.steps.last().unwrap().growth[0].length], &[5.5], 1e-3);
}
