//! Times our Cholesky against faer's supernodal one in our order of elimination, on one thread and on two:
//!
//! `cargo run --release -p pufem-solve --features versus-faer --example versus_faer [name...]`
//!
//! Our time includes finding that order, and faer's does not. The solvers take turns, and each time is the least of
//! its repeats. One thread is timed in processor time, which other programs disturb less, and two on the clock.

#[path = "../tests/models/mod.rs"]
mod models;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, LltRef, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par, Side, perm::PermRef};
use models::{Model, multiply};
use pufem_solve::{Cholesky, Matrix};
use rustix::time::{ClockId, clock_gettime};

/// The right-hand sides of the solve for many.
const LOADS: usize = 8;
/// A matrix is solved again until this many of its entries have been, within the range of repeats below.
const WORK: usize = 10_000_000;
const REPEATS: [usize; 2] = [4, 40];

type Case = (&'static str, fn() -> Model);

const CASES: [Case; 8] = [
    ("cubic L", || Model::l_shape(32, [1, 2])),
    ("graded, order 10", || Model::graded(33, 8, [1, 9])),
    ("elastic, order 10", || Model::irregular(18, 18, [2, 18])),
    ("iNMM stencil", || Model::wide(200)),
    ("enriched bilinear", || Model::l_shape(256, [1, 0]).enriched([0.5, 0.5], 0.3)),
    ("elastic, order 2", || Model::irregular(120, 120, [2, 2])),
    ("large cubic", || Model::l_shape(256, [1, 2])),
    ("large bilinear", || Model::l_shape(1024, [1, 0]).mapped(|[x, y]| [0.8 * x - 0.6 * y, 0.6 * x + 0.8 * y])),
];

/// The least time of a task, in milliseconds.
#[derive(Clone, Copy)]
struct Least(f64);

impl Least {
    fn time<T>(&mut self, task: impl FnOnce() -> T) -> T {
        let clock = if rayon::current_num_threads() == 1 { ClockId::ProcessCPUTime } else { ClockId::Monotonic };
        let start = clock_gettime(clock);
        let result = task();
        let spent = clock_gettime(clock) - start;
        self.0 = self.0.min(1e3 * spent.tv_sec as f64 + 1e-6 * spent.tv_nsec as f64);
        result
    }
}

/// The times of one solver.
struct Times {
    factorise: Least,
    solve: Least,
    solve_many: Least,
}

impl Times {
    fn new() -> Self {
        Self { factorise: Least(f64::MAX), solve: Least(f64::MAX), solve_many: Least(f64::MAX) }
    }
}

fn parallelism() -> Par {
    if rayon::current_num_threads() == 1 { Par::Seq } else { Par::rayon(0) }
}

fn pattern(matrix: &Matrix) -> SymbolicSparseColMatRef<'_, u32> {
    let starts = matrix.indptr().into_raw_storage();
    SymbolicSparseColMatRef::new_checked(matrix.rows(), matrix.cols(), starts, None, matrix.indices())
}

fn faer_analyse(pattern: SymbolicSparseColMatRef<u32>, order: PermRef<u32>) -> SymbolicCholesky<u32> {
    let supernodal = CholeskySymbolicParams {
        supernodal_flop_ratio_threshold: SupernodalThreshold::FORCE_SUPERNODAL,
        ..Default::default()
    };
    factorize_symbolic_cholesky(pattern, Side::Lower, SymmetricOrdering::Custom(order), supernodal).unwrap()
}

fn faer_factorise(symbolic: &SymbolicCholesky<u32>, matrix: SparseColMatRef<u32, f64>) -> Vec<f64> {
    let par = parallelism();
    let mut values = vec![0.0; symbolic.len_val()];
    let mut scratch = MemBuffer::new(symbolic.factorize_numeric_llt_scratch::<f64>(par, Default::default()));
    let stack = MemStack::new(&mut scratch);
    let plain = Default::default();
    symbolic.factorize_numeric_llt(&mut values, matrix, Side::Lower, plain, par, stack, Default::default()).unwrap();
    values
}

fn faer_solve(symbolic: &SymbolicCholesky<u32>, values: &[f64], columns: &mut [f64]) {
    let count = columns.len() / symbolic.nrows();
    let mut scratch = MemBuffer::new(symbolic.solve_in_place_scratch::<f64>(count, parallelism()));
    let rhs = MatMut::from_column_major_slice_mut(columns, symbolic.nrows(), count);
    LltRef::new(symbolic, values).solve_in_place_with_conj(Conj::No, rhs, parallelism(), MemStack::new(&mut scratch));
}

/// Every right-hand side is that of the solution 1.
fn check(solutions: &[f64]) {
    assert!(solutions.iter().all(|x| (x - 1.0).abs() < 1e-9), "a solution is wrong");
}

fn compare(name: &str, model: &Model, matrix: &Matrix) {
    let size = matrix.cols();
    let rhs = multiply(matrix, &vec![1.0; size]);
    let view = SparseColMatRef::new(pattern(matrix), matrix.data());
    let mut ours = Times::new();
    let mut faer = Times::new();
    let mut faer_numeric = Least(f64::MAX);
    let mut nonzeros = 0;
    for _ in 0..(WORK / matrix.nnz()).clamp(REPEATS[0], REPEATS[1]) {
        let factor = ours.factorise.time(|| Cholesky::new(matrix, &model.positions).unwrap());
        let mut one = rhs.clone();
        ours.solve.time(|| factor.solve(&mut one));
        let mut many = vec![rhs.clone(); LOADS];
        ours.solve_many.time(|| factor.solve_many(&mut many));
        check(&[one, many.concat()].concat());
        nonzeros = factor.nonzeros();
        let unknowns = factor.permutation().vec();
        let ranks = factor.permutation().inv_vec();
        drop(factor);

        let order = PermRef::new_checked(&unknowns, &ranks, size);
        let (symbolic, values) = faer.factorise.time(|| {
            let symbolic = faer_analyse(view.symbolic(), order);
            let values = faer_numeric.time(|| faer_factorise(&symbolic, view));
            (symbolic, values)
        });
        let mut one = rhs.clone();
        faer.solve.time(|| faer_solve(&symbolic, &values, &mut one));
        let mut many = rhs.repeat(LOADS);
        faer.solve_many.time(|| faer_solve(&symbolic, &values, &mut many));
        check(&[one, many].concat());
    }
    let threads = rayon::current_num_threads();
    print!("{name:18} {size:8} {nonzeros:9} {threads:7}");
    let columns =
        [ours.factorise, faer.factorise, faer_numeric, ours.solve, faer.solve, ours.solve_many, faer.solve_many];
    columns.iter().for_each(|time| print!(" {:8.2}", time.0));
    println!();
}

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).collect();
    println!("{:48}factorise, ms{:16}solve, ms{:9}{LOADS} solves, ms", "", "", "");
    println!(
        "matrix             unknowns  nonzeros threads     ours     faer  numeric     ours     faer     ours     faer"
    );
    for (name, model) in CASES {
        if wanted.is_empty() || wanted.iter().any(|part| name.contains(part)) {
            let model = model();
            let matrix = model.matrix();
            for threads in [1, 2] {
                let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
                pool.install(|| compare(name, &model, &matrix));
            }
        }
    }
}
