//! Elements against known ones, their rank and null space, and an operator under several loads.

use super::*;
use nalgebra::{DMatrix, DVector};
use pufem_enrich::{Polynomials, Space};
use pufem_error::{Cancellation, Error};
use pufem_input::Formula;
use pufem_mesh::{Cell, Domain, Family, Marks, Mesh, Point, Shape, mapped_mesh, straight_borders};
use pufem_model::*;
use std::sync::Arc;

fn model(form: impl Form + 'static, constants: &[Coefficient]) -> Model {
    let settings = Settings {
        method: Method::FiniteElements,
        family: Family::Tensor,
        enrichment: Enrichment::None,
        penalty: None,
        rule_degree: None,
        order: None,
        tolerance: None,
        stress_tolerance: None,
        finds_peaks: false,
        covers_only_k: false,
        smooth_kink: 0.0,
        is_size_given: true,
        expected_accuracy: 1e-6,
    };
    let frame = Frame { origin: Point::zeros(), size: 1.0 };
    Model::new(Arc::new(form), vec![Some(Material(constants.to_vec()))], frame, settings)
}

fn formula(text: &str) -> Coefficient {
    (&Formula::parse(text, &[]).unwrap()).into()
}

fn conductor(k: &str) -> Model {
    model(Conduction, &[formula(k), formula(k), formula("0")])
}

fn plate() -> Model {
    model(Elasticity(Plane::Stress), &[formula("1"), formula("0.3")])
}

fn space_on(mesh: Mesh, model: &Model, order: usize) -> Space {
    let (domain, components) = (Arc::new(Domain::fitted(Arc::new(mesh))), model.form().components());
    Space::new(domain.clone(), components, Polynomials::new(domain, components, Family::Tensor, order))
}

fn one_cell(corners: &[[f64; 2]]) -> Mesh {
    let cell = Cell::new(&[0, 1, 2, 3][..corners.len()]);
    Mesh::new(corners.iter().map(|&at| at.into()).collect(), vec![cell], Marks::default()).unwrap()
}

const TRIANGLE: [[f64; 2]; 3] = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]];
const SQUARE: [[f64; 2]; 4] = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
const SKEWED: [[f64; 2]; 4] = [[0.1, 0.0], [1.3, 0.2], [0.9, 1.1], [-0.2, 0.7]];

fn element_matrix(model: &Model, corners: &[[f64; 2]], order: usize) -> DMatrix<f64> {
    let space = space_on(one_cell(corners), model, order);
    let boundary = boundary::Boundary::new(model, &space).unwrap();
    let integrator = element::Integrator { model, space: &space, quadrature: Quadrature::new(1e-13), boundary };
    let mut scratch = element::Scratch::default();
    integrator.integrate(0, &mut scratch, &mut |_, _, _, _| Ok(())).unwrap();
    DMatrix::from_iterator(space.size(), space.size(), scratch.element.bulk.unpacked(space.size()))
}

#[track_caller]
fn assert_first_row(matrix: &DMatrix<f64>, expected: &[f64], factor: f64) {
    let row = matrix.row(0).transpose();
    assert!((&row - DVector::from_column_slice(expected) * factor).amax() < 1e-15, "{row}");
}

#[test]
fn linear_conduction_elements_are_the_textbooks() {
    assert_first_row(&element_matrix(&conductor("3"), &TRIANGLE, 1), &[2.0, -1.0, -1.0], 1.5);
    assert_first_row(&element_matrix(&conductor("1"), &SQUARE, 1), &[4.0, -1.0, -2.0, -1.0], 1.0 / 6.0);
}

#[test]
fn the_bilinear_plane_stress_element_is_the_textbooks() {
    let nu = 0.3;
    let row = [
        1.0 / 2.0 - nu / 6.0,
        1.0 / 8.0 + nu / 8.0,
        -1.0 / 4.0 - nu / 12.0,
        -1.0 / 8.0 + 3.0 * nu / 8.0,
        -1.0 / 4.0 + nu / 12.0,
        -1.0 / 8.0 - nu / 8.0,
        nu / 6.0,
        1.0 / 8.0 - 3.0 * nu / 8.0,
    ];
    assert_first_row(&element_matrix(&plate(), &SQUARE, 1), &row, 1.0 / (1.0 - nu * nu));
}

#[test]
fn samples_give_what_tables_do() {
    let by_formula = model(Elasticity(Plane::Stress), &[formula("1 + 1e-300 * x"), formula("0.3")]);
    assert!(by_formula.is_graded());
    for (corners, order) in [(&SKEWED[..3], 5), (&SQUARE[..], 4)] {
        let difference = element_matrix(&plate(), corners, order) - element_matrix(&by_formula, corners, order);
        assert!(difference.amax() < 1e-13, "{}", difference.amax());
    }
}

#[test]
fn only_the_rigid_body_motions_have_no_energy() {
    for model in [conductor("2 + x"), plate()] {
        for (corners, order) in [&SKEWED[..3], &SKEWED[..]].into_iter().flat_map(|c| [1, 2, 6].map(|p| (c, p))) {
            let matrix = element_matrix(&model, corners, order);
            assert_eq!(matrix, matrix.transpose());
            let eigenvalues = matrix.symmetric_eigenvalues();
            assert!(eigenvalues.min() > -1e-13);
            assert_eq!(eigenvalues.iter().filter(|&&value| value < 1e-9).count(), model.rigid_motions().count());
            for motion in model.rigid_motions().each() {
                let mut values = DVector::zeros(matrix.nrows());
                let nodal = corners.iter().map(|&at| motion.continued_to(at.into()).value);
                let nodal = nodal.flat_map(|value| [value.x, value.y].into_iter().take(model.form().components()));
                values.iter_mut().zip(nodal).for_each(|(entry, value)| *entry = value);
                assert!((&matrix * values).amax() < 1e-14);
            }
        }
    }
}

/// The unit square, with the condition 0 on all its sides.
fn grid(divisions: usize, shape: Shape) -> Mesh {
    let borders = straight_borders(SQUARE.map(Point::from));
    let mut mesh = mapped_mesh(&borders, [divisions; 2], shape).unwrap();
    mesh.boundary().to_vec().into_iter().for_each(|side| mesh.label(side, 0));
    mesh
}

fn heated(source: Coefficient, value: &str) -> Model {
    let mut model = conductor("1");
    model.source = vec![source];
    model.conditions = vec![Condition { dirichlet: vec![(Direction::X, formula(value))], ..Condition::default() }];
    model
}

fn value_at(space: &Space, field: &Field, at: [f64; 2]) -> f64 {
    let (found, mut sampler) = (space.domain().locator().find(at.into(), 1e-12)[0], Sampler::default());
    sampler.at(space, found.cell, &[found.reference]);
    field.states(space, &sampler)[0].value.x
}

fn solve(model: &Model, space: &Space) -> Solved {
    let cancellation = Cancellation::default();
    let (operator, load) = Operator::new(model, space, &Quadrature::new(1e-13), &cancellation).unwrap();
    operator.factorize(u8::MAX).unwrap().solve(&load, Refinement::Always).unwrap()
}

#[test]
fn one_factorization_solves_many_loads() {
    let (first, cancellation) = (heated(formula("-6 * x"), "x^3"), Cancellation::default());
    let space = space_on(grid(3, Shape::Triangle), &first, 3);
    let (operator, _) = Operator::new(&first, &space, &Quadrature::new(1e-13), &cancellation).unwrap();
    let factorization = operator.factorize(u8::MAX).unwrap();
    let cases = [("-6 * x", "x^3", 0.027), ("0", "x * y", 0.21), ("-4", "x^2 + y^2", 0.58)];
    for (source, exact, expected) in cases {
        let case = heated(formula(source), exact);
        let solved = factorization.solve(&operator.load(&case).unwrap(), Refinement::IfNeeded).unwrap();
        assert!((value_at(&space, &solved.field, [0.3, 0.7]) - expected).abs() < 1e-14, "{exact}");
    }
    cancellation.cancel();
    assert!(matches!(operator.load(&first), Err(Error::Cancelled)));
}

#[test]
fn a_solved_field_serves_as_a_source_on_its_own_mesh_and_on_another() {
    let first = heated(formula("0"), "x * y");
    let space = Arc::new(space_on(grid(2, Shape::Quad), &first, 4));
    let field = FieldCoefficient { key: "first".into(), field: solve(&first, &space).field, space: space.clone() };
    let second = heated(Coefficient::Field(Arc::new(field)), "-x^3 * y / 6");
    for space in [&*space, &space_on(grid(3, Shape::Triangle), &second, 4)] {
        let found = value_at(space, &solve(&second, space).field, [0.3, 0.7]);
        assert!((found + 0.027 * 0.7 / 6.0).abs() < 1e-14, "{found}");
    }
}
