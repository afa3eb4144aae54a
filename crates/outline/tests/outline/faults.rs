//! Drawings that have to be refused.

use crate::{Sketch, body, polygon, rectangle, square};
use pufem_curve::circle;
use pufem_outline::{Drawing, Sizing};

#[test]
fn faults_are_named() {
    let holes = |holes| Sketch { holes, ..square() };
    let regions = |regions| Sketch { regions, ..square() };
    let cracks = |cracks| Sketch { cracks, ..square() };
    let bow = polygon(&[[0.0, 0.0], [1.0, 1.0], [1.0, 0.0], [0.0, 1.0]]);
    let disc = |radius| circle([0.5, 0.5], radius);
    let cases = [
        (Sketch::default(), "outline", "zero area"),
        (body(bow.clone()), "outline", "crosses itself: edges 0 and 2 meet at (0.5, 0.5)"),
        (body(polygon(&[[0.0, 0.0], [1.0, 1.0], [3.0, 3.0]])), "outline", "zero area"),
        (body(polygon(&[[0.0, 0.0], [2.0, 0.0], [1.0, 1.0], [1.0, 0.0], [0.0, 1.0]])), "outline", "meet at (1, 0)"),
        (body(rectangle([0.0, 0.0], [f64::NAN, 1.0])), "outline", "out of range"),
        (regions(vec![rectangle([-1e7, 0.5], [1e7, 1e7])]), "regions[0]", "move it closer"),
        (cracks(vec![vec![[1e8, 2e7], [0.5, 0.3], [0.3, 0.1]]]), "cracks[0]", "move it closer"),
        (holes(vec![disc(2.0)]), "outline", "wholly cut away"),
        (holes(vec![circle([3.0, 0.5], 0.1)]), "holes[0]", "outside"),
        (holes(vec![disc(0.1), disc(0.3)]), "holes[0]", "inside holes[1]"),
        (regions(vec![bow.clone()]), "regions[0]", "crosses"),
        (regions(vec![rectangle([1.0, 0.0], [2.0, 1.0])]), "regions[0]", "outside"),
        (cracks(vec![vec![[0.5, 0.5]]]), "cracks[0]", "two points"),
        (cracks(vec![vec![[1.0, 0.5], [2.0, 0.5]]]), "cracks[0]", "outside"),
        (cracks(vec![vec![[-0.1, 0.5], [1e-6, 0.5]]]), "cracks[0]", "only 1.0e-6 from the boundary"),
        (cracks(vec![vec![[0.2, 0.0], [0.4, 0.0]]]), "cracks[0]", "along the boundary"),
        (cracks(vec![vec![[0.2, 0.5], [0.8, 0.5], [0.4, 0.5]]]), "cracks[0]", "doubles back"),
        (cracks(vec![vec![[0.2, 0.5], [0.6, 0.5]], vec![[0.8, 0.5], [0.4, 0.5]]]), "cracks[1]", "of cracks[0]"),
    ];
    for (sketch, key, words) in cases {
        let error = sketch.mesh(Sizing::Coarsest).unwrap_err();
        assert!(error.key == key && error.message.contains(words), "{error} lacks {key} or {words}");
    }
    let moved = Drawing { origin: [10.0, 0.1], ..body(bow).drawing() };
    assert!(moved.arrange().err().unwrap().message.contains("(10.5, 0.6)"));
    assert_eq!(Drawing { snap: Some(0.5), ..square().drawing() }.arrange().err().unwrap().key, "geometry.snap");
}

#[test]
fn the_number_of_triangles_is_limited() {
    for size in [1e-4, 1e-300, 0.0, -1.0, f64::NAN] {
        assert_eq!(square().mesh(Sizing::Size(size)).unwrap_err().key, "discretization.size");
    }
}
