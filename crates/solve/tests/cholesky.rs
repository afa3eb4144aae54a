//! The factorisation against known solutions, dense factorisations and the known fill of good orderings.

mod models;

use models::{Model, multiply};
use pufem_solve::{Cholesky, Error, Matrix, Square};

/// Factorises, and checks that a random solution is recovered.
fn checked(model: &Model) -> Cholesky {
    let (matrix, mut random) = (model.matrix(), fastrand::Rng::with_seed(3));
    let exact: Vec<f64> = model.positions.iter().map(|_| random.f64() - 0.5).collect();
    let mut x = multiply(&matrix, &exact);
    let factor = Cholesky::new(&matrix, &model.positions).unwrap();
    factor.solve(&mut x);
    assert!(x.iter().zip(&exact).all(|(x, exact)| (x - exact).abs() < 1e-10), "{} unknowns", x.len());
    factor
}

fn fill(model: &Model) -> f64 {
    checked(model).nonzeros() as f64
}

/// Random groups of random runs of unknowns, on few distinct positions.
fn random_model(random: &mut fastrand::Rng) -> Model {
    let (size, places, longest) = (random.u32(1..300), random.u32(1..20), random.u32(1..8));
    let positions = (0..size).map(|_| [(); 2].map(|()| f64::from(random.u32(..places)))).collect();
    let cell = |random: &mut fastrand::Rng| {
        let firsts: Vec<u32> = (0..random.u32(2..5)).map(|_| random.u32(..size) / longest * longest).collect();
        firsts.into_iter().flat_map(|first| first..size.min(first + longest - u32::from(random.u8(..9) == 0))).collect()
    };
    Model { positions, cells: (0..random.u32(..2 * size)).map(|_| cell(random)).collect() }
}

#[test]
fn random_patterns_agree_with_a_dense_solve() {
    use faer::linalg::solvers::Solve;
    let mut random = fastrand::Rng::with_seed(4);
    for _ in 0..150 {
        let model = random_model(&mut random);
        let (matrix, size) = (model.matrix(), model.positions.len());
        let dense = faer::Mat::from_fn(size, size, |i, j| matrix.get(i, j).copied().unwrap_or(0.0));
        let mut x: Vec<f64> = (0..size).map(|_| random.f64()).collect();
        let expected = dense.llt(faer::Side::Lower).unwrap().solve(faer::ColRef::from_slice(&x));
        Cholesky::new(&matrix, &model.positions).unwrap().solve(&mut x);
        assert!((0..size).all(|i| (x[i] / expected[i] - 1.0).abs() < 1e-9));
    }
}

#[test]
fn many_right_hand_sides_are_solved_each_for_itself() {
    let mut random = fastrand::Rng::with_seed(7);
    let dense = Model { positions: vec![[0.0; 2]; 300], cells: vec![(0..300).collect()] };
    let mut models = vec![Model::default(), dense, Model::irregular(30, 30, [2, 6]).enriched([20.0, 20.0], 5.0)];
    models.extend((0..20).map(|_| random_model(&mut random)));
    for model in models {
        let matrix = model.matrix();
        let factor = Cholesky::new(&matrix, &model.positions).unwrap();
        let exact: Vec<Vec<f64>> = (0..19).map(|_| (0..matrix.cols()).map(|_| random.f64() - 0.5).collect()).collect();
        let loads: Vec<_> = exact.iter().map(|x| multiply(&matrix, x)).collect();
        let mut all = loads.clone();
        factor.solve_many(&mut all);
        assert!(all.concat().iter().zip(exact.concat()).all(|(x, exact)| (x - exact).abs() < 1e-10));
        // Neither its place in a batch nor its company changes a bit of a solution.
        let mut few = vec![vec![f64::NAN; matrix.cols()], loads[13].clone()];
        factor.solve_many(&mut few);
        assert_eq!(few[1], all[13]);
        factor.solve_many(&mut []);
    }
}

#[test]
fn empty_diagonal_and_dense_matrices() {
    assert_eq!(checked(&Model::default()).nonzeros(), 0);
    let diagonal = checked(&Model { positions: vec![[0.0; 2]; 100_000], cells: Vec::new() });
    assert!((diagonal.smallest_pivot() - 1.0).abs() < 1e-15 && diagonal.nonzeros() < 1_000_000);
    for size in [1, 191, 192, 193, 256, 700] {
        let dense = Model { positions: vec![[0.0; 2]; size], cells: vec![(0..size as u32).collect()] };
        assert_eq!(checked(&dense).nonzeros(), size * (size + 1) / 2);
    }
}

#[test]
fn useless_positions_cost_only_speed() {
    for value in [0.0, f64::NAN, f64::INFINITY, 1e300] {
        checked(&Model::l_shape(60, [1, 2]).mapped(|_| [value; 2]));
    }
    for scale in [1e-200, 1e-42, 1e60] {
        checked(&Model::l_shape(60, [1, 0]).mapped(|point| point.map(|x| scale * x)));
    }
    checked(&Model::l_shape(60, [1, 0]).mapped(|[x, y]| [1.0 + 1e-15 * (x + y), 1.0 + 3e-15 * y]));
    checked(&Model::l_shape(60, [1, 0]).mapped(|[x, y]| [(-600.0 * x).exp(), (-600.0 * y).exp()]));
}

#[test]
fn fill_on_a_grid_is_that_of_nested_dissection_however_it_is_placed() {
    let grid = || Model::l_shape(128, [1, 0]);
    let (size, plain) = (grid().positions.len() as f64, fill(&grid()));
    // The leading term for a square grid in George, "Nested dissection of a regular finite element mesh".
    assert!(plain < 31.0 / 8.0 * size * size.log2());
    for (angle, stretch) in [(0.3_f64, 1.0), (0.78, 1.0), (0.0, 1000.0), (2.0, 30.0)] {
        let (sin, cos) = angle.sin_cos();
        let moved = grid().mapped(|[x, y]| [stretch * x * cos - y * sin, stretch * x * sin + y * cos]);
        assert!(fill(&moved) < 1.1 * plain, "angle {angle}, stretch {stretch}");
    }
}

#[test]
fn each_enrichment_adds_at_most_one_row() {
    let grid = || Model::l_shape(96, [1, 0]);
    let enriched = grid().enriched([0.5, 0.5], 0.4).enriched([0.2, 0.3], 0.3).enriched([0.8, 0.2], 0.1);
    assert!(fill(&enriched) < 1.03 * fill(&grid()) + 3.0 * enriched.positions.len() as f64);
}

#[test]
fn fill_on_awkward_meshes_is_near_that_of_minimum_degree() {
    // With each model, the exact fill of the approximate minimum degree ordering of faer 0.24.
    let models = [
        (Model::irregular(1000, 10, [1, 2]).mapped(|[x, y]| [x + y, x - y]), 2_044_127.0),
        (Model::graded(33, 8, [1, 9]), 609_659.0),
        (Model::irregular(18, 18, [2, 18]), 2_512_264.0),
        (Model::irregular(100, 100, [1, 2]), 3_442_432.0),
        (Model::wide(100), 1_706_779.0),
        (Model::l_shape(32, [1, 2]), 158_583.0),
    ];
    let ratios = models.map(|(model, minimum_degree)| fill(&model) / minimum_degree);
    assert!(ratios.iter().all(|&ratio| ratio < 1.5), "{ratios:?}");
}

#[test]
fn scaling_the_unknowns_by_powers_of_two_changes_no_digit() {
    let (model, mut random) = (Model::irregular(40, 40, [2, 6]), fastrand::Rng::with_seed(5));
    let scales: Vec<f64> = model.positions.iter().map(|_| 2_f64.powi(random.i32(-30..30))).collect();
    let (matrix, mut scaled) = (model.matrix(), model.matrix());
    for (j, mut column) in scaled.outer_iterator_mut().enumerate() {
        column.iter_mut().for_each(|(i, value)| *value *= scales[i] * scales[j]);
    }
    let [plain, scaled] = [matrix, scaled].map(|matrix| Cholesky::new(&matrix, &model.positions).unwrap());
    let (mut x, mut y) = (vec![1.0; scales.len()], scales.clone());
    plain.solve(&mut x);
    scaled.solve(&mut y);
    assert!((0..x.len()).all(|i| x[i] == y[i] * scales[i]));
    assert_eq!(plain.smallest_pivot(), scaled.smallest_pivot());
}

#[test]
fn the_smallest_pivot_is_relative_to_the_diagonal() {
    let matrix = Matrix::new_csc((2, 2), vec![0, 2, 3], vec![0, 1, 1], vec![4.0, 10.0, 100.0]);
    let factor = Cholesky::new(&matrix, &[[0.0; 2]; 2]).unwrap();
    assert!((factor.smallest_pivot() - 0.75).abs() < 1e-15);
    assert_eq!(multiply(&matrix, &[1.0, 2.0]), [24.0, 210.0]);
}

#[test]
fn a_square_leaves_its_schur_complement() {
    // min(i, j) + 1 is L L' with ones in L, so its Schur complements are the same matrix again.
    let mut square = Square::default();
    for (size, pivots) in (1..20).rev().flat_map(|size| (0..=size).map(move |pivots| (size, pivots))) {
        square.start(size);
        (0..size).for_each(|j| square.column(j).fill(j as f64 + 1.0));
        square.eliminate(pivots).unwrap();
        assert!(
            (0..size).all(|j| square.column(j).iter().all(|&entry| entry == (j.saturating_sub(pivots) + 1) as f64))
        );
    }
    square.start(6);
    (0..6).for_each(|j| square.column(j).fill(j.min(4) as f64 + 1.0));
    assert_eq!(square.eliminate(6), Err(5));
}

#[test]
fn a_bad_pivot_is_named_in_the_callers_numbering() {
    let mut random = fastrand::Rng::with_seed(6);
    let dense = Model { positions: vec![[0.0; 2]; 400], cells: vec![(0..400).collect()] };
    for model in [Model::l_shape(16, [1, 2]), Model::irregular(10, 10, [2, 18]), dense] {
        let sound = model.matrix();
        for value in [0.0, -1.0, f64::NAN, f64::INFINITY].repeat(8) {
            let (mut matrix, unknown) = (sound.clone(), random.usize(..sound.cols()));
            matrix.set(unknown, unknown, value);
            assert_eq!(Cholesky::new(&matrix, &model.positions).err(), Some(Error::NotDefinite { unknown }), "{value}");
        }
    }
    let no_diagonal = Matrix::new_csc((2, 2), vec![0, 2, 2], vec![0, 1], vec![1.0, 1.0]);
    assert_eq!(Cholesky::new(&no_diagonal, &[[0.0; 2]; 2]).err(), Some(Error::NotDefinite { unknown: 1 }));
}

#[test]
fn any_number_of_threads_gives_the_same_bits() {
    let model = Model::irregular(70, 70, [2, 4]).enriched([40.0, 40.0], 20.0);
    let matrix = model.matrix();
    let solution = |threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let mut x = vec![1.0; matrix.cols()];
            let mut many = vec![x.clone(); 2];
            let factor = Cholesky::new(&matrix, &model.positions).unwrap();
            factor.solve(&mut x);
            factor.solve_many(&mut many);
            (x, many)
        })
    };
    let sequential = solution(1);
    assert!([2, 3, 8].into_iter().all(|threads| solution(threads) == sequential));
}
