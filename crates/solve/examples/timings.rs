//! Times the solver on typical patterns: `cargo run --release -p pufem-solve --example timings [name...]`.

#[path = "../tests/models/mod.rs"]
mod models;

use models::{Model, multiply};
use pufem_solve::Cholesky;
use std::time::Instant;

fn main() {
    run("small", || Model::l_shape(32, [1, 2]));
    run("graded", || Model::graded(33, 8, [1, 9]));
    run("elastic", || Model::irregular(18, 18, [2, 18]));
    run("rotated", || Model::l_shape(256, [1, 0]).mapped(|[x, y]| [0.8 * x - 0.6 * y, 0.6 * x + 0.8 * y]));
    run("enriched", || Model::l_shape(256, [1, 0]).enriched([0.5, 0.5], 0.3));
    run("irregular", || Model::irregular(150, 150, [1, 2]));
    run("wide", || Model::wide(200));
    run("bilinear", || Model::l_shape(1024, [1, 0]));
    run("cubic", || Model::l_shape(512, [1, 2]));
    if std::env::args().any(|name| name == "huge") {
        run("huge", || Model::l_shape(3264, [1, 0]));
    }
}

fn run(name: &str, model: fn() -> Model) {
    if std::env::args().len() > 1 && !std::env::args().any(|wanted| wanted == name) {
        return;
    }
    let model = model();
    let (matrix, size) = (model.matrix(), model.positions.len());
    let rhs = multiply(&matrix, &vec![1.0; size]);
    let (mut factorising, mut solving, mut nonzeros, mut error) = (f64::MAX, f64::MAX, 0, 0.0);
    for _ in 0..(10_000_000 / matrix.nnz()).max(1) {
        let (mut x, start) = (rhs.clone(), Instant::now());
        let factor = Cholesky::new(&matrix, &model.positions).expect("the matrix is definite");
        let middle = Instant::now();
        factor.solve(&mut x);
        solving = solving.min(1e3 * middle.elapsed().as_secs_f64());
        factorising = factorising.min(1e3 * (middle - start).as_secs_f64());
        (nonzeros, error) = (factor.nonzeros(), x.iter().map(|x| (x - 1.0).abs()).fold(0.0, f64::max));
    }
    println!(
        "{name:9} {size:7} unknowns {nonzeros:9} nonzeros  factor {factorising:8.2} ms  solve {solving:6.2} ms  error \
         {error:.0e}"
    );
}
