//! What ten load cases cost against one: `cargo run --release --example cases`.

use serde_json::{Map, Value, json};
use std::time::Instant;

const REPEATS: usize = 5;

/// A plate with a loaded hole and a crack, under so many pins' forces.
fn plate(cases: usize, settings: &Value) -> pufem::Result<pufem::Problem> {
    let case = |k: usize| {
        let (sin, cos) = (0.15 * k as f64).sin_cos();
        (k.to_string(), json!({"boundary": [{"on": "pin", "bearing": [1, 0], "traction": [0.1 * cos, 0.1 * sin]}]}))
    };
    let mut problem = json!({"physics": "plane_stress", "material": {"young": 1, "poisson": 0.3},
        "geometry": {"outline": {"rectangle": [[0, 0], [4, 2]]}, "holes": [{"circle": {"center": [3, 1], "radius": 0.4}, "name": "pin"}]},
        "cracks": [{"path": [[1.5, 0], [1.5, 0.5]]}], "boundary": [{"on": "left", "value": [0, 0]}]});
    problem["discretization"] = settings.clone();
    if cases == 1 {
        // One load is solved as such, and not as a case beside an unloaded top level.
        problem["boundary"] = json!([problem["boundary"][0], case(0).1["boundary"][0]]);
    } else {
        problem["cases"] = (0..cases).map(case).collect::<Map<_, _>>().into();
    }
    pufem::Problem::from_json(&problem.to_string())
}

/// The least of a few times, and the unknowns.
fn time(problem: &pufem::Problem) -> pufem::Result<(f64, usize)> {
    let mut best = (f64::INFINITY, 0);
    for _ in 0..REPEATS {
        let start = Instant::now();
        let dofs = pufem::solve(problem)?.report().dofs;
        best = (best.0.min(start.elapsed().as_secs_f64()), dofs);
    }
    Ok(best)
}

fn main() -> pufem::Result<()> {
    println!("| Solve | Unknowns | One load | Ten cases | Ratio |\n|---|---|---|---|---|");
    let rows = [("To the default tolerances", json!({})), ("Once, at order 4", json!({"order": 4, "size": 0.08}))];
    for (name, settings) in rows {
        let (one, ten) = (time(&plate(1, &settings)?)?, time(&plate(10, &settings)?)?);
        println!("| {name} | {} | {:.3} s | {:.3} s | {:.1} |", ten.1, one.0, ten.0, ten.0 / one.0);
    }
    Ok(())
}
