//! Drawings that have to be refused.

use crate::{body, circle, polygon, rectangle, square};
use pufem_outline::Drawing;

#[test]
fn faults_are_named() {
    let holes = |holes| Drawing { holes, ..square() };
    let regions = |regions| Drawing { regions, ..square() };
    let cracks = |cracks| Drawing { cracks, ..square() };
    let bow = polygon(&[[0.0, 0.0], [1.0, 1.0], [1.0, 0.0], [0.0, 1.0]]);
    let arc = |center| {
        let mut drawing = square();
        drawing.outline[0].center = Some(center);
        drawing
    };
    let disc = |radius| circle([0.5, 0.5], radius);
    let cases = [
        (Drawing::default(), "geometry.outline", "zero area"),
        (body(bow.clone()), "geometry.outline", "crosses itself: edges 0 and 2 meet at (0.5, 0.5)"),
        (Drawing { origin: [10.0, 0.1], ..body(bow.clone()) }, "geometry.outline", "(10.5, 0.6)"),
        (body(polygon(&[[0.0, 0.0], [1.0, 1.0], [3.0, 3.0]])), "geometry.outline", "zero area"),
        (body(polygon(&[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [0.0, 0.0]])), "geometry.outline", "vertices 3 and 0"),
        (body(rectangle([0.0, 0.0], [f64::NAN, 1.0])), "geometry.outline", "out of range"),
        (arc([0.5, 0.0]), "geometry.outline", "half circle"),
        (arc([0.4, 1.0]), "geometry.outline", "from the centre"),
        (arc([0.5, 1e7]), "geometry.outline", "as a straight edge"),
        (regions(vec![rectangle([-1e7, 0.5], [1e7, 1e7])]), "regions[0].outline", "move it closer"),
        (cracks(vec![vec![[1e8, 2e7], [0.5, 0.3], [0.3, 0.1]]]), "cracks[0]", "move it closer"),
        (holes(vec![disc(0.5)]), "geometry.holes[0]", "crosses or touches"),
        (holes(vec![circle([3.0, 0.5], 0.1)]), "geometry.holes[0]", "outside"),
        (holes(vec![disc(0.1), disc(0.3)]), "geometry.holes[0]", "inside geometry.holes[1]"),
        (holes(vec![disc(0.1), circle([0.62, 0.66], 0.1)]), "geometry.holes[1]", "(0.56, 0.58)"),
        (regions(vec![bow]), "regions[0].outline", "crosses"),
        (regions(vec![rectangle([1.0, 0.0], [2.0, 1.0])]), "regions[0].outline", "outside"),
        (regions(vec![disc(0.5)]), "regions[0].outline", "tangent"),
        (cracks(vec![vec![[0.5, 0.5]]]), "cracks[0]", "two points"),
        (cracks(vec![vec![[1.0, 0.5], [2.0, 0.5]]]), "cracks[0]", "outside"),
        (cracks(vec![vec![[0.2, 0.0], [0.4, 0.0]]]), "cracks[0]", "along the boundary"),
        (cracks(vec![vec![[0.2, 0.5], [0.8, 0.5], [0.4, 0.5]]]), "cracks[0]", "doubles back"),
        (cracks(vec![vec![[0.2, 0.5], [0.6, 0.5]], vec![[0.8, 0.5], [0.4, 0.5]]]), "cracks[1]", "of cracks[0]"),
    ];
    for (drawing, key, words) in cases {
        let error = drawing.check().unwrap_err();
        assert!(error.key == key && error.message.contains(words), "{error} lacks {key} or {words}");
        assert_eq!(drawing.triangulate(None, 1000), Err(error));
    }
}

#[test]
fn the_number_of_triangles_is_limited() {
    for size in [1e-3, 1e-300, 0.0, -1.0, f64::NAN] {
        assert_eq!(square().triangulate(Some(size), 1_000_000).unwrap_err().key, "discretization.size");
    }
    let error = body(rectangle([0.0, 0.0], [1.0, 1e-7])).triangulate(None, 1000).unwrap_err();
    assert!(error.message.contains("more than 1000 triangles"));
}
