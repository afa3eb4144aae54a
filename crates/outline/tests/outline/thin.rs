//! Thin layers, ligaments and cusps.

use crate::audit::inspect;
use crate::{Sketch, body, disc, ellipse, rectangle, square};
use pufem_curve::circle;
use pufem_outline::Sizing;
use std::f64::consts::PI;

/// Checks the areas of a sketch's meshes, also turned, and gives the most cells of the coarsest.
#[track_caller]
fn cells(sketch: &Sketch, areas: &[f64]) -> usize {
    let count = |angle: f64| {
        let arrangement = sketch.transformed(angle, [0.0; 2], 1.0).drawing().arrange().unwrap();
        assert_eq!(arrangement.warnings, [""; 0]);
        let audits =
            [Sizing::Coarsest, Sizing::WellShaped, Sizing::Size(0.1)].map(|sizing| inspect(&arrangement, sizing));
        audits.iter().for_each(|found| found.assert_areas(areas, 1e-9));
        audits[0].cell_count()
    };
    count(0.0).max(count(0.7))
}

#[test]
fn cells_grow_only_with_the_logarithm_of_the_slenderness() {
    for thickness in [1e-2, 1e-4, 1e-6, 4e-8] {
        let levels = -f64::log10(thickness);
        let at_most = |sketch: Sketch, areas: &[f64], per_level: f64| {
            let count = cells(&sketch, areas);
            assert!(count as f64 <= per_level * levels, "{count} cells at {thickness}");
        };
        at_most(body(rectangle([0.0, 0.0], [1.0, thickness])), &[thickness], 5.0);
        let foil =
            |from: f64, to: f64| Sketch { regions: vec![rectangle([from, 0.5], [to, 0.5 + thickness])], ..square() };
        at_most(foil(0.0, 1.0), &[1.0 - thickness, thickness], 60.0);
        at_most(foil(0.2, 0.7), &[1.0 - 0.5 * thickness, 0.5 * thickness], 130.0);
    }
}

#[test]
fn coatings_and_stacks_share_their_rungs() {
    for thickness in [1e-2, 1e-5] {
        let ring = |k: f64| PI * ((1.0 - k * thickness).powi(2) - (1.0 - (k + 1.0) * thickness).powi(2));
        let inner = |k: f64| ellipse([0.0; 2], [1.0 - k * thickness; 2], 0.3 * k);
        assert!(cells(&Sketch { holes: vec![inner(1.0)], ..disc() }, &[ring(0.0)]) <= 24);
        let core = PI * (1.0 - 2.0 * thickness).powi(2);
        assert!(
            cells(&Sketch { regions: vec![inner(1.0), inner(2.0)], ..disc() }, &[ring(0.0), ring(1.0), core]) <= 150
        );
    }
    let foil = |k: u32| rectangle([0.0, 0.004 * f64::from(k)], [1.0, 0.004 * f64::from(k) + 1e-4]);
    let board = Sketch {
        regions: (1..5).map(foil).collect(),
        points: vec![[0.45, 0.02], [0.55, 0.02]],
        ..body(rectangle([0.0; 2], [1.0, 0.02]))
    };
    assert!(cells(&board, &[0.0196, 1e-4, 1e-4, 1e-4, 1e-4]) <= 300);
}

#[test]
fn ligaments_and_tangent_contacts_take_few_cells() {
    let area = |radius: f64| PI * radius * radius;
    for gap in [1e-3, 1e-5, 0.0] {
        let low = ellipse([0.5, 0.25 + gap], [0.25; 2], 0.4);
        let pair = vec![circle([0.3, 0.4], 0.15), circle([0.54 + 0.8 * gap, 0.58 + 0.6 * gap], 0.15)];
        let nested = circle([0.6 * (0.2 - gap), 0.8 * (0.2 - gap)], 0.8);
        let counts = [
            cells(&Sketch { holes: vec![low.clone()], ..square() }, &[1.0 - area(0.25)]),
            cells(&Sketch { regions: vec![low], ..square() }, &[1.0 - area(0.25), area(0.25)]),
            cells(&Sketch { holes: vec![ellipse([0.5, 0.1 + gap], [0.3, 0.1], 0.0)], ..square() }, &[1.0 - 0.03 * PI]),
            cells(&Sketch { holes: pair.clone(), ..square() }, &[1.0 - 2.0 * area(0.15)]),
            cells(&Sketch { added: vec![pair[1].clone()], ..body(pair[0].clone()) }, &[2.0 * area(0.15)]),
            cells(&Sketch { regions: vec![nested.clone()], ..disc() }, &[PI - area(0.8), area(0.8)]),
            cells(&Sketch { holes: vec![nested], ..disc() }, &[PI - area(0.8)]),
        ];
        assert!(counts.iter().all(|&count| count <= 450), "{counts:?} at {gap}");
    }
}
