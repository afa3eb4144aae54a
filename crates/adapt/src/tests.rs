//! The controller against made-up goals.

use super::*;
use pufem_error::{Error, Result};
use pufem_mesh::{Domain, Focus, Mesh, Point, Shape, mapped_mesh, straight_borders};
use std::sync::Arc;

/// An error that is the sum of a function of the cells, or that sits at a point.
struct MadeUp {
    estimate: Estimate,
    indicators: Vec<f64>,
    focus: Option<Focus>,
}

impl Goal for MadeUp {
    fn estimate(&self) -> Estimate {
        self.estimate
    }

    fn mark(&self, tolerance: f64, marking: &mut Marking) {
        if !self.indicators.is_empty() {
            marking.reduce(self.indicators.iter().copied().enumerate(), self.estimate.error / tolerance, 0.0);
        }
    }

    fn focus(&self, tolerance: f64, _: &Step) -> Vec<Focus> {
        self.focus.into_iter().filter(|_| self.estimate.error > tolerance).collect()
    }
}

fn flat(target: usize, error: f64, floor: f64) -> MadeUp {
    MadeUp { estimate: Estimate { target, error, floor, is_searching: false }, indicators: Vec::new(), focus: None }
}

fn spread(indicators: Vec<f64>) -> MadeUp {
    let error = indicators.iter().sum();
    MadeUp { indicators, ..flat(0, error, 0.0) }
}

struct Pretence {
    domain: Domain,
    order: usize,
    number: usize,
    goals: Vec<MadeUp>,
}

impl Trial for Pretence {
    fn mesh(&self) -> &Mesh {
        self.domain.cells()
    }
    fn domain(&self) -> &Domain {
        &self.domain
    }
    fn order(&self) -> usize {
        self.order
    }
    fn unknowns(&self) -> usize {
        self.mesh().cells().len() * self.order * self.order / 2
    }
    fn goals(&self) -> impl Iterator<Item = &dyn Goal> {
        self.goals.iter().map(|goal| goal as &dyn Goal)
    }
}

/// Makes up goals from the mesh, the order and the number of earlier solves.
struct Script<F>(F, usize);

impl<F: Fn(&Mesh, usize, usize) -> Result<Vec<MadeUp>>> Solver for Script<F> {
    type Trial = Pretence;
    fn solve(&mut self, mesh: Arc<Mesh>, order: usize, _: Option<&Pretence>) -> Result<Pretence> {
        let number = self.1;
        self.1 += 1;
        Ok(Pretence { goals: self.0(&mesh, order, number)?, domain: Domain::fitted(mesh), order, number })
    }
}

fn controller() -> Controller {
    let targets = vec![Target { tolerance: 1e-6, is_required: true }, Target { tolerance: 1e-3, is_required: false }];
    Controller { targets, components: 1, order_gap: 2, spares_mesh: false, smallest_cell: 1e-10 }
}

/// Starts at order 3, on 32 triangles in the unit square.
fn run(
    controller: Controller,
    goals: impl Fn(&Mesh, usize, usize) -> Result<Vec<MadeUp>>,
) -> Result<Outcome<Pretence>> {
    let borders = straight_borders([0, 1, 2, 3].map(|k| Shape::Quad.corner(k)));
    controller.run(&mut Script(goals, 0), Arc::new(mapped_mesh(&borders, [4, 4], Shape::Triangle).unwrap()), 3)
}

fn by_cell(mesh: &Mesh, indicator: impl Fn(&pufem_mesh::Geometry) -> f64) -> MadeUp {
    spread((0..mesh.cells().len()).map(|cell| indicator(&mesh.geometry(cell))).collect())
}

#[test]
fn a_smooth_error_raises_the_order() {
    let smooth =
        |mesh: &Mesh, order, _| Ok(vec![by_cell(mesh, |cell| cell.area() * 1e-2 * 0.1_f64.powi(order as i32))]);
    let Outcome { trial, stops, .. } = run(controller(), smooth).unwrap();
    assert_eq!((trial.order, trial.mesh().cells().len(), stops), (5, 32, vec![Stop::Reached; 2]));
}

fn at_origin(mesh: &Mesh) -> MadeUp {
    by_cell(mesh, |cell| if cell.distance(Point::zeros()) == 0.0 { cell.diameter().powi(2) } else { 0.0 })
}

#[test]
fn an_error_at_a_corner_grades_the_mesh_there_alone() {
    let Outcome { trial, stops, .. } = run(controller(), |mesh, _, _| Ok(vec![at_origin(mesh)])).unwrap();
    assert_eq!((trial.order, &stops[0]), (3, &Stop::Reached));
    // A graded mesh has cells about as large as their distance from the corner.
    for cell in (0..trial.mesh().cells().len()).map(|cell| trial.mesh().geometry(cell)) {
        assert!(cell.diameter() > 0.2 * cell.distance(Point::zeros()));
    }
}

#[test]
fn a_spared_mesh_is_split_only_once_the_order_can_rise_no_more() {
    let goals = |mesh: &Mesh, order, solves: usize| {
        assert!(order == 10 || mesh.cells().len() == 32, "split at order {order}");
        let slowed = at_origin(mesh).indicators.iter().map(|error| error * 0.5_f64.powi(solves as i32)).collect();
        Ok(vec![spread(slowed)])
    };
    assert_eq!(run(Controller { spares_mesh: true, ..controller() }, goals).unwrap().stops[0], Stop::Reached);
}

#[test]
fn a_second_target_gets_its_own_refinement() {
    let at = Point::new(0.5, 0.5);
    let goals = |mesh: &Mesh, _, _| {
        let here = (0..mesh.cells().len()).map(|cell| mesh.geometry(cell)).filter(|cell| cell.distance(at) == 0.0);
        let size = here.map(|cell| cell.diameter()).fold(0.0, f64::max);
        let focus = Some(Focus { at, within: 0.0, size: size / 3.0 });
        Ok(vec![flat(0, 1e-7, 0.0), MadeUp { focus, ..flat(1, size, 0.0) }])
    };
    let Outcome { trial, stops, .. } = run(controller(), goals).unwrap();
    assert_eq!(stops, [Stop::Reached, Stop::Reached]);
    assert!(trial.estimate(1).error <= 1e-3 && trial.mesh().cells().len() < 250);
}

#[test]
fn each_stop_has_its_own_reason() {
    let stops =
        |goals: &dyn Fn(usize) -> Vec<MadeUp>| run(controller(), |_, _, solves| Ok(goals(solves))).unwrap().stops;
    assert_eq!(stops(&|_| vec![flat(0, 1e-5, 1e-5)])[0], Stop::RoundOff);
    assert_eq!(stops(&|_| vec![flat(0, 1e-2, 1e-15)])[0], Stop::Stalled);
    assert_eq!(stops(&|_| vec![flat(0, f64::NAN, 0.0)])[0], Stop::Stalled);
    assert_eq!(stops(&|solves| vec![flat(0, 1e20 * 0.5_f64.powi(solves as i32), 0.0)])[0], Stop::Solves(40));
    assert_eq!(stops(&|_| vec![flat(0, 1e-7, 0.0), flat(1, 0.1, 0.0)]), [Stop::Reached, Stop::Stalled]);
}

#[test]
fn the_size_of_the_solves_is_limited() {
    let hopeless = |mesh: &Mesh, _, _| Ok(vec![by_cell(mesh, |cell| cell.area() * cell.diameter() * 1e9)]);
    let Outcome { trial, stops, .. } = run(controller(), hopeless).unwrap();
    assert_eq!(stops[0], Stop::Unknowns(500_000));
    assert!(trial.unknowns() < 620_000);
}

#[test]
fn the_best_solve_survives_worse_ones_and_a_failure() {
    let goals = |_: &Mesh, _, solves: usize| match [1e-2, 1e-4, 1e-3].get(solves) {
        Some(&error) => Ok(vec![flat(0, error, 0.0)]),
        None => Err(Error::Failed("no memory".into())),
    };
    let Outcome { trial, stops, .. } = run(controller(), goals).unwrap();
    assert_eq!((trial.number, &stops[0]), (1, &Stop::Failed("no memory".into())));
}

#[test]
fn a_cancellation_and_a_first_failure_are_errors() {
    let cancelled = |_: &Mesh, _, solves| if solves == 0 { Ok(vec![flat(0, 1.0, 0.0)]) } else { Err(Error::Cancelled) };
    assert!(matches!(run(controller(), cancelled), Err(Error::Cancelled)));
    assert!(matches!(run(controller(), |_, _, _| Err(Error::Input("bad".into()))), Err(Error::Input(_))));
}

#[test]
fn marking_cuts_the_largest_indicators_to_one_level() {
    let mut marking = Marking::new(4);
    // The sum of 90 must fall to 15, which the two large ones do at 6 each.
    marking.reduce([1.0, 2.0, 27.0, 60.0].into_iter().enumerate(), 2.0, 0.0);
    assert_eq!(marking.reductions()[2..], [4.5, 10.0]);
    assert!(marking.reductions()[..2].iter().all(|&reduction| reduction < 1.0));
}
