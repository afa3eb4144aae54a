//! Random problems solved to a tolerance, and checked against a closed form or a much finer solve.
//!
//! The whole campaign: `cargo test --release --test suite campaign:: -- --ignored --nocapture`.

use crate::support::{solve, try_solve};
use fastrand::Rng;
use pufem::Report;
use rayon::prelude::*;
use serde_json::{Value, json};
use std::f64::consts::PI;

/// Random numbers, and the frame of one problem: any size, turned and moved.
struct Draw {
    rng: Rng,
    scale: f64,
    turn: f64,
    apex: [f64; 2],
}

impl Draw {
    fn new(seed: u64) -> Self {
        let mut draw = Self { rng: Rng::with_seed(seed), scale: 1.0, turn: 0.0, apex: [0.0; 2] };
        (draw.scale, draw.turn) = (draw.decades(-6.0, 6.0), draw.between(-PI, PI));
        draw.apex = [0; 2].map(|_| draw.scale * draw.between(-3.0, 3.0));
        draw
    }

    fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.rng.f64()
    }

    fn decades(&mut self, low: f64, high: f64) -> f64 {
        10f64.powf(self.between(low, high))
    }

    fn point(&self, radius: f64, angle: f64) -> [f64; 2] {
        let (sine, cosine) = (angle + self.turn).sin_cos();
        [self.apex[0] + self.scale * radius * cosine, self.apex[1] + self.scale * radius * sine]
    }

    /// From 20 to 360 degrees, with the special ones more often.
    fn opening(&mut self) -> f64 {
        let special = [90.0, 180.0, 270.0, 359.9, 360.0][self.rng.usize(..5)];
        (if self.rng.usize(..4) == 0 { special } else { self.between(20.0, 359.0) }).to_radians()
    }

    /// The apex, then a rim of radius 0.8 to 1.2. A full turn is the rim alone, to be slit by a crack.
    fn fan(&mut self, opening: f64) -> Vec<[f64; 2]> {
        let edges = (opening / self.between(0.8, 1.5)).ceil() as usize;
        let rim = (0..=edges).map(|k| (self.between(0.8, 1.2), opening * k as f64 / edges as f64)).collect::<Vec<_>>();
        let rim = rim.into_iter().map(|(radius, angle)| self.point(radius, angle));
        if opening == 2.0 * PI { rim.take(edges).collect() } else { std::iter::once(self.apex).chain(rim).collect() }
    }

    /// The part of the plane between two rays.
    fn sector(&self, from: f64, to: f64) -> Value {
        let rim = (0..=8).map(|k| self.point(2.0, from + (to - from) * f64::from(k) / 8.0));
        json!(std::iter::once(self.apex).chain(rim).collect::<Vec<_>>())
    }

    /// Formulas for the scaled radius `s` and the angle `t` from the first face.
    fn polar(&self, opening: f64) -> Value {
        let ([x, y], middle) = (self.apex, self.turn + opening / 2.0);
        json!({
            "a": format!("((x - {x:e})*cos({middle}) + (y - {y:e})*sin({middle})) / {:e}", self.scale),
            "b": format!("((y - {y:e})*cos({middle}) - (x - {x:e})*sin({middle})) / {:e}", self.scale),
            "s": "sqrt(a^2 + b^2)",
            "t": format!("atan2(b, a) + {}", opening / 2.0),
        })
    }

    fn material(&mut self, elastic: bool, stiffness: f64) -> Value {
        if elastic {
            return json!({"young": stiffness, "poisson": self.between(0.0, 0.49)});
        }
        let (ratio, lean) =
            if self.rng.bool() { (1.0, 0.0) } else { (self.decades(-1.0, 1.0), self.between(-0.8, 0.8)) };
        let mixed = stiffness * lean * ratio.sqrt();
        json!({"conductivity": [[stiffness, mixed], [mixed, stiffness * ratio]]})
    }
}

/// A root of `f` where it first changes sign above `from`.
fn first_root(from: f64, f: impl Fn(f64) -> f64) -> f64 {
    let mut low = (0..).map(|k| from + 1e-3 * f64::from(k)).find(|&x| f(x) * f(x + 1e-3) <= 0.0).unwrap();
    let mut high = low + 1e-3;
    for _ in 0..60 {
        let middle = (low + high) / 2.0;
        *(if f(low) * f(middle) <= 0.0 { &mut high } else { &mut low }) = middle;
    }
    low
}

fn segment(outline: &[[f64; 2]], k: usize) -> Value {
    json!({"segment": [outline[k], outline[(k + 1) % outline.len()]]})
}

/// Two conductors in a wedge with a cold first face. The solution is its first mode, given on the rim.
fn conducting_wedge(draw: &mut Draw) -> Value {
    let opening = draw.opening().min(359.9f64.to_radians());
    let (split, contrast, cold) = (opening * draw.between(0.2, 0.8), draw.decades(-4.0, 4.0), draw.rng.bool());
    let lambda = first_root(1e-3, |l| {
        let ((s, c), (sine, cosine)) = ((l * split).sin_cos(), (l * (opening - split)).sin_cos());
        if cold { s * cosine + c * sine / contrast } else { c * cosine / contrast - s * sine }
    });
    let ((s, c), rest) = ((lambda * split).sin_cos(), format!("({lambda}*(t - {split}))"));
    let exact = format!("s^{lambda} * if(t < {split}, sin({lambda}*t), {s}*cos{rest} + {:e}*sin{rest})", c / contrast);
    let outline = draw.fan(opening);
    let last = if cold { json!({"value": 0}) } else { json!({"flux": 0}) };
    let mut boundary = vec![json!({"on": "all", "value": exact}), json!({"value": 0}), last];
    (boundary[1]["on"], boundary[2]["on"]) = (segment(&outline, 0), segment(&outline, outline.len() - 1));
    json!({
        "parameters": draw.polar(opening), "physics": "diffusion", "geometry": {"outline": outline}, "exact": exact,
        "regions": [{"outline": draw.sector(split, opening), "material": {"conductivity": contrast}}],
        "boundary": boundary, "probes": [draw.point(0.3, 0.4 * opening)],
    })
}

/// Any mix of conditions, materials, holes and thin features.
fn general_body(draw: &mut Draw, elastic: bool) -> Value {
    let opening = draw.opening();
    let (outline, stiffness, length) = (draw.fan(opening), draw.decades(-3.0, 11.0), draw.scale);
    let load = |draw: &mut Draw, size: f64| {
        let [a, b, c, d] = [0; 4].map(|_| draw.between(-size, size));
        let [x, y] = [(a, b), (c, d)]
            .map(|(p, q)| if draw.rng.bool() { json!(p) } else { json!(format!("{p:e} + {q:e}*sin(a + b)")) });
        if elastic { json!([x, y]) } else { x }
    };
    let rollers = elastic && draw.rng.bool();
    let value = if rollers { json!([0, 0]) } else { load(draw, 1.0) };
    let held = draw.rng.usize(..outline.len());
    let mut boundary = Vec::new();
    for k in 0..outline.len() {
        let mut entry = match draw.rng.usize(..5) {
            choice if choice == 0 || k == held => json!({"value": value}),
            1 | 2 => continue,
            3 if rollers => json!({"normal": 0}),
            3 if !elastic => json!({"convection": {"h": stiffness / length * draw.decades(-1.0, 2.0), "ambient": 1}}),
            _ => json!({if elastic { "traction" } else { "flux" }: load(draw, stiffness / length)}),
        };
        entry["on"] = segment(&outline, k);
        boundary.push(entry);
    }
    let mut regions = Vec::new();
    for _ in 0..draw.rng.usize(..3) {
        let (from, to) = (draw.between(0.15, 0.5) * opening, draw.between(0.6, 0.85) * opening);
        let shape = match draw.rng.usize(..3) {
            0 => json!({"circle": {"center": draw.point(0.5, from), "radius": length * draw.between(0.1, 0.4)}}),
            1 => json!([draw.point(0.2, from), draw.point(0.7, from + 0.05), draw.point(0.55, from + 0.6)]),
            _ => draw.sector(from, to),
        };
        let contrast = draw.decades(-2.0, 2.0).powi(if regions.is_empty() { 2 } else { 1 });
        regions.push(json!({"outline": shape, "material": draw.material(elastic, stiffness * contrast)}));
    }
    // A hole that leaves a ligament down to 1e-3 beside the first face, or a thin slot.
    let (radius, gap) = (0.1 * opening.min(1.0), draw.decades(-3.0, -1.0) * opening.min(1.0));
    let beside = |along: f64, up: f64| draw.point(along.hypot(up), up.atan2(along));
    let round = json!({"circle": {"center": beside(0.55, radius + gap), "radius": radius * length}});
    let slot =
        json!([beside(0.45, radius), beside(0.6, radius), beside(0.6, radius + gap), beside(0.45, radius + gap)]);
    let holes = [vec![round], vec![slot], vec![], vec![]][draw.rng.usize(..4)].clone();
    let physics = ["diffusion", "plane_stress", "plane_strain"][if elastic { draw.rng.usize(1..3) } else { 0 }];
    json!({
        "parameters": draw.polar(opening), "physics": physics, "geometry": {"outline": outline, "holes": holes},
        "material": draw.material(elastic, stiffness), "regions": regions, "boundary": boundary,
        "source": load(draw, stiffness / length / length), "probes": [draw.point(0.25, 0.55 * opening)],
        "cracks": if opening == 2.0 * PI { json!([{"path": [draw.point(2.0, 0.0), draw.apex]}]) } else { json!([]) },
    })
}

/// The largest relative error of what a tolerance covers. Values are measured against `largest`.
fn true_error(report: &Report, truth: &Report, largest: f64, apex: [f64; 2]) -> f64 {
    let norm = |values: &mut dyn Iterator<Item = f64>| values.fold(0.0, f64::hypot);
    let gap = |a: &[f64], b: &[f64]| norm(&mut a.iter().zip(b).map(|(a, b)| a - b));
    let mut errors = vec![gap(report.probes[0].value.as_slice(), truth.probes[0].value.as_slice()) / largest];
    errors.push((report.energy / truth.energy - 1.0).abs());
    for (tip, exact) in report.tips.iter().zip(&truth.tips) {
        errors.push(gap(&[tip.k1, tip.k2], &[exact.k1, exact.k2]) / exact.k1.hypot(exact.k2));
    }
    let sharpest =
        truth.corners.iter().map(|c| c.exponents[0]).fold(if truth.tips.is_empty() { 1.0 } else { 0.5 }, f64::min);
    let leading = |corner: &pufem::Corner| -> Vec<f64> {
        let terms = corner.intensities.iter().zip(&corner.exponents).filter(|term| *term.1 <= sharpest + 1e-6);
        terms.map(|term| term.0.unwrap()).collect()
    };
    let strongest = truth.corners.iter().map(|c| norm(&mut leading(c).into_iter())).fold(0.0, f64::max);
    // A closed form is smooth where its rim meets an interface, and a zero intensity has no relative error.
    let is_zero = |corner: &pufem::Corner| truth.error.is_some() && corner.at != apex;
    for exact in truth.corners.iter().filter(|c| sharpest < 1.0 && c.exponents[0] <= sharpest + 1e-6 && !is_zero(c)) {
        let same = report.corners.iter().find(|c| c.at == exact.at && (c.angle - exact.angle).abs() < 1e-6).unwrap();
        errors.push(gap(&leading(same), &leading(exact)) / strongest);
    }
    assert!(errors.iter().all(|error| error.is_finite()), "{errors:?}");
    errors.into_iter().fold(0.0, f64::max)
}

/// What one run achieved: whether it converged, and its true error over its estimate if the truth is known well enough.
fn run(seed: u64) -> (bool, Option<f64>) {
    let mut draw = Draw::new(seed);
    let mut problem = match seed % 4 {
        0 => conducting_wedge(&mut draw),
        kind => general_body(&mut draw, kind != 1),
    };
    let tolerance = draw.decades(-8.0, -3.0);
    problem["tolerance"] = json!(tolerance);
    let report = try_solve(&problem).unwrap_or_else(|error| panic!("seed {seed}: {error}\n{problem}"));
    let estimate = report.error_estimate.unwrap();
    assert!(report.converged == (estimate <= tolerance), "seed {seed}: {report:?}");
    assert!(report.converged || report.warnings.iter().any(|w| w.contains("not reached")), "seed {seed}");

    // The finer solve starts from another mesh.
    let mut finer = problem.clone();
    (finer["tolerance"], finer["discretization"]) =
        (json!((1e-2 * estimate).max(1e-10)), json!({"size": 0.3 * draw.scale}));
    let truth = solve(finer);
    let mut rough = problem.clone();
    let outline: Vec<[f64; 2]> = serde_json::from_value(problem["geometry"]["outline"].clone()).unwrap();
    let edges = outline.iter().zip(outline.iter().cycle().skip(1));
    let rim = edges.flat_map(|(a, b)| [0.0, 0.25, 0.5, 0.75].map(|t| [0, 1].map(|c| a[c] + t * (b[c] - a[c]))));
    (rough["tolerance"], rough["probes"]) = (json!(1e-2), json!(rim.collect::<Vec<_>>()));
    let probes = solve(rough).probes.into_iter().chain(truth.probes.clone());
    let largest = probes.map(|probe| probe.value.as_slice().iter().copied().fold(0.0, f64::hypot)).fold(0.0, f64::max);
    let mut error = true_error(&report, &truth, largest, draw.apex);
    if let Some(norms) = report.error {
        error = error.max(norms.energy.powi(2));
    }
    let known = truth.error_estimate.unwrap() <= estimate.max(error / 10.0);
    println!(
        "seed {seed}: tolerance {tolerance:.0e}, estimate {estimate:.1e}, error {error:.1e} (known to {:.0e}), {} \
         unknowns, {:.2} s {}",
        truth.error_estimate.unwrap(),
        report.dofs,
        report.seconds.total,
        if report.converged { "" } else { "MISSED" }
    );
    (report.converged, known.then_some(error / estimate))
}

fn campaign(seeds: std::ops::Range<u64>) {
    let runs: Vec<(bool, Option<f64>)> = seeds.into_par_iter().map(run).collect();
    let mut ratios: Vec<f64> = runs.iter().filter_map(|run| run.1).collect();
    ratios.sort_by(f64::total_cmp);
    let percentile = |share: f64| ratios[((ratios.len() - 1) as f64 * share).round() as usize];
    let converged = runs.iter().filter(|run| run.0).count();
    println!("{} runs, {converged} reached their tolerance, {} have a sharper reference", runs.len(), ratios.len());
    println!(
        "true error / estimate at 10, 50, 90, 99, 100%: {:?}",
        [0.1, 0.5, 0.9, 0.99, 1.0].map(|share| format!("{:.1e}", percentile(share)))
    );
    assert!(percentile(1.0) <= 10.0 && 10 * ratios.len() >= 9 * runs.len() && 10 * converged >= 9 * runs.len());
}

#[test]
fn a_few_random_problems_have_honest_estimates() {
    campaign(8..14);
}

#[test]
#[ignore = "takes minutes"]
fn many_random_problems_have_honest_estimates() {
    campaign(0..240);
}
