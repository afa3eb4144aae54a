//! Outlines and paths of every form.

use crate::{assert_refused, problem};
use pufem_curve::{Curve, enclosed_area, length};
use pufem_input::{Error, Geometry, Outline, Shapes};
use std::f64::consts::PI;

fn outline(text: &str) -> Result<Outline, Error> {
    let parameters = r#"{"a": 2, "t": 7, "d": "x + 1"}"#;
    let read = problem(&format!(
        r#"{{"parameters": {parameters}, "physics": "diffusion", "geometry": {{"outline": {text}}}}}"#
    ))?;
    let Geometry::Drawn(Shapes { outline: Some(outline), .. }) = read.geometry else { panic!("not an outline") };
    Ok(outline)
}

fn names(text: &str) -> Vec<String> {
    outline(text).unwrap().into_iter().map(|edge| edge.name.unwrap_or_default()).collect()
}

#[test]
fn every_form_has_its_area() {
    let rounded = |corners: [[u8; 2]; 4], radius: f64| {
        format!("[{}]", corners.map(|at| format!(r#"{{"at": {at:?}, "fillet": {radius}}}"#)).join(", "))
    };
    let box_corners = [[0, 0], [4, 0], [4, 2], [0, 2]];
    let cases = [
        (r#"{"rectangle": [[3, 2], [1, -1]]}"#.to_string(), 6.0),
        (r#"{"ellipse": {"center": [1, 2], "radii": [3, 0.5], "angle": 20}}"#.into(), 1.5 * PI),
        (rounded(box_corners, 0.5), 7.0 + 0.25 * PI),
        (rounded(box_corners, 1.0), 4.0 + PI),
        (r#"[[0, 0], {"at": [0, 1], "arc": {"through": [-1, 0]}}, [1, 0]]"#.into(), 0.75 * PI),
        (r#"[[-1, 0], {"at": [1, 0], "spline": [[0, 1]]}]"#.into(), 4.0 / 3.0),
        (r#"[[0, 0], {"at": [2, 0], "curve": {"x": "t", "y": "t*(a - t)", "t": ["a", 0]}}]"#.into(), 4.0 / 3.0),
        (r#"[[0, 0], {"at": [3, 0], "curve": {"x": "t", "y": "min(2*t, 3 - t)", "t": [3, 0]}}]"#.into(), 3.0),
        (r#"[{"at": [2, 0], "curve": {"x": "2*cos(t)", "y": "sin(t)", "t": [0, "2*pi"]}}]"#.into(), 2.0 * PI),
    ];
    for (text, exact) in cases {
        let curves: Vec<Curve> = outline(&text).unwrap().into_iter().flat_map(|edge| edge.curves).collect();
        assert!((enclosed_area(&curves) - exact).abs() < 1e-9, "{text}: {}", enclosed_area(&curves));
        assert!(curves.iter().zip(curves.iter().cycle().skip(1)).all(|(a, b)| a.end == b.start), "{text}");
    }
}

#[test]
fn sides_and_fillets_get_their_names() {
    assert_eq!(names(r#"{"rectangle": [[1, 1], [0, 0]]}"#), ["bottom", "right", "top", "left"]);
    assert_eq!(names(r#"{"rectangle": [[0, 0], [1, 1]], "name": "rim"}"#), ["rim"; 4]);
    let corner = |at: &str, name: &str| format!(r#"{{"at": {at}, "name": "{name}", "fillet": 0.1}}"#);
    let text = format!("[[0, 0], {}, {}, {}]", corner("[1, 0]", "a"), corner("[1, 1]", "a"), corner("[0, 1]", "b"));
    assert_eq!(names(&text), ["", "", "a", "a", "a", "", "b"]);
}

#[test]
fn a_crack_may_be_curved() {
    let path = r#"[[0, 0], {"at": [1, 0], "fillet": 0.5}, {"at": [1, 1], "arc": {"through": [2, 2]}}, [3, 1]]"#;
    let text = format!(
        r#"{{"physics": "diffusion", "geometry": {{"outline": {{"rectangle": [[0, -1], [4, 4]]}}}}, "cracks": [{{"path": {path}}}]}}"#
    );
    let curves: Vec<Curve> = problem(&text).unwrap().cracks[0].curves().collect();
    assert!((length(&curves) - 1.0 - 1.25 * PI).abs() < 1e-14);
    assert_refused(
        problem(&text.replace("\"cracks\"", r#""discretization": {"divisions": [2, 2]}, "cracks""#)),
        "curved crack",
    );
    assert_refused(
        problem(&text.replace("[3, 1]]", r#"{"at": [3, 1], "spline": []}]"#)),
        "path[3]: the path ends here",
    );
}

#[test]
fn faults_of_shapes_are_named() {
    let with = |keys: &str| outline(&format!(r#"[[0, 0], {{"at": [1, 0], {keys}}}, [1, 1], [0, 1]]"#));
    let curve = |x: &str, range: &str| with(&format!(r#""curve": {{"x": "{x}", "y": "t", "t": {range}}}"#));
    assert_refused(with(r#""fillet": 2"#), "outline[1].fillet: a fillet of 2 reaches beyond an edge");
    assert_refused(with(r#""arc": {"through": [1, 2]}"#), "between its ends");
    assert_refused(with(r#""arc": {"through": [2, 0.5]}, "spline": []"#), "one shape");
    assert_refused(curve("1", "[1, 0]"), "not at the vertex [1.0, 0.0]");
    assert_refused(curve("d", "[0, 1]"), "\"d\" is a position");
    assert_refused(curve("1 + sqrt(abs(t - 0.5) - 0.1)*t*(1 - t)", "[0, 1]"), "no point");
    assert_refused(curve("1 + if(t > 0.5, 1 - t, 0)", "[0, 1]"), "jumps at t = 0.5");
    assert_refused(curve("1 + sin(1e5*pi*t)", "[0, 1]"), "too intricate");
    assert_refused(outline(r#"[[0, 0], {"at": [1, 0], "fillet": 0.1}, [2, 0], [0, 1]]"#), "no corner");
    assert_refused(outline(r#"{"rectangle": [[0, 0], [1, 0]]}"#), "no area");
    assert_refused(outline(r#"{"spline": [[0, 0], [1, 0], [0, 0]]}"#), "too few");
}
