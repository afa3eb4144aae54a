//! Bodies from loose curves.

use crate::audit::inspect;
use crate::{ellipse, rectangle};
use fastrand::Rng;
use pufem_curve::{Curve, circle, polyline};
use pufem_outline::{Drawing, Path, Role, Sizing, Source};
use std::f64::consts::PI;

fn drawing(layers: &[(Role, Vec<Curve>)]) -> Drawing {
    let path =
        |(k, (role, curves)): (usize, &(Role, Vec<Curve>))| Path::new(*role, format!("layer {k}"), curves.clone());
    Drawing { paths: layers.iter().enumerate().map(path).collect(), ..Drawing::default() }
}

fn frame(half: f64) -> Vec<Curve> {
    rectangle([-half; 2], [half; 2])
}

#[test]
fn loops_nest_in_any_order_direction_and_number_of_copies() {
    let whole =
        [frame(4.0), circle([0.0; 2], 3.0), frame(2.0), ellipse([0.0; 2], [1.0, 0.5], 1.0), circle([3.5, 3.5], 0.25)];
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let miss = 10f64.powf(-5.0 - 10.0 * rng.f64());
        let mut curves = Vec::new();
        for curve in whole.concat() {
            // A copy may cover only a part.
            let parts = [[0.0, 1.0], [1.0, 0.0], [0.2, 0.6]];
            let count = 1 + usize::from(rng.u8(..5) == 0);
            let first = rng.usize(..2);
            for [from, to] in [parts[first], parts[rng.usize(..3)]].into_iter().take(count) {
                let mut copy = curve.part(from, to);
                copy.start.iter_mut().chain(&mut copy.end).for_each(|x| *x += miss * (rng.f64() - 0.5));
                curves.push(copy);
            }
        }
        rng.shuffle(&mut curves);
        let arrangement =
            drawing(&[(Role::Layer, curves)]).arrange().unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        assert!(arrangement.warnings.iter().all(|warning| warning.contains("was closed")), "seed {seed}");
        let found = inspect(&arrangement, Sizing::Coarsest);
        found.assert_areas(&[80.0 - 9.5625 * PI], 100.0 * miss + 1e-8);
        assert!(found.cell_count() < 1000, "seed {seed}");
    }
}

#[test]
fn regions_need_no_outline_and_holes_pierce_them() {
    let [plain, first, second] = [Role::Layer, Role::RegionLayer(0), Role::RegionLayer(1)];
    let bore = circle([0.0; 2], 1.0);
    let cases = [
        (vec![(first, frame(2.0)), (second, rectangle([2.0, 0.0], [3.0, 1.0]))], vec![0.0, 16.0, 1.0]),
        (vec![(first, frame(2.0)), (plain, bore.clone())], vec![0.0, 16.0 - PI]),
        (vec![(first, [frame(2.0), bore.clone()].concat())], vec![0.0, 16.0 - PI]),
        (vec![(plain, [frame(3.0), bore.clone()].concat()), (first, frame(2.0))], vec![20.0, 16.0 - PI]),
        (vec![(plain, [frame(3.0), bore.clone()].concat()), (first, bore.clone())], vec![36.0 - PI, PI]),
        (vec![(plain, [frame(3.0), frame(2.0)].concat()), (first, bore.clone())], vec![20.0, PI]),
        (vec![(plain, frame(2.0)), (first, frame(2.0))], vec![0.0, 16.0]),
        (vec![(plain, [frame(2.0), circle([1.0, 0.0], 1.0)].concat())], vec![16.0 - PI]),
        (vec![(plain, [frame(2.0), polyline(&[[0.0, -2.0], [0.0, 2.0]])].concat())], vec![16.0]),
    ];
    for (layers, areas) in cases {
        inspect(&drawing(&layers).arrange().unwrap(), Sizing::Coarsest).assert_areas(&areas, 1e-12);
    }
}

#[test]
fn an_open_loop_names_the_snap_that_closes_it() {
    let short = polyline(&[[0.0, 0.0123], [0.0, 1.0], [1.0, 1.0], [1.0, 0.0], [0.0, 0.0]]);
    let mut long = rectangle([0.0; 2], [1.0; 2]);
    long[0].start = [-0.0123, 0.0];
    for (curves, is_used) in [(short.clone(), false), (short, true), (long, false)] {
        let mut open = drawing(&[(Role::Layer, curves)]);
        open.paths[0].strokes.iter_mut().for_each(|stroke| stroke.is_used = is_used);
        let message = open.arrange().err().unwrap().message;
        assert!(message.contains("gap of 0.0123") && message.contains("\"snap\": 0.013"), "{message}");
        let closed = Drawing { snap: Some(0.013), ..open }.arrange().unwrap();
        assert!((closed.area - 1.0).abs() < 0.013 && closed.warnings[0].contains("1.2e-2"));
    }
}

#[test]
fn only_a_line_that_is_used_may_be_open() {
    let mut lined = drawing(&[(Role::Layer, frame(2.0)), (Role::Layer, polyline(&[[-1.0, 0.0], [1.0, 0.0]]))]);
    assert_eq!(lined.arrange().err().unwrap().key, "layer 1");
    lined.paths[1].strokes[0].is_used = true;
    assert_eq!(inspect(&lined.arrange().unwrap(), Sizing::Coarsest).lengths[&Source::Inner], 2.0);
}
