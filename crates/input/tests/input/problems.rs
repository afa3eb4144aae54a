//! The problem file.

use crate::{PLATE, WALL, assert_refused, edit, problem, saved_forms};
use pufem_curve::Curve;
use pufem_input::*;
use std::path::Path;

fn with_overrides(overrides: &[(&str, &str)]) -> Result<Problem, Error> {
    let overrides: Vec<_> = overrides.iter().map(|&(name, value)| (name.into(), value.into())).collect();
    parse_problem(PLATE, Path::new(""), &overrides)
}

fn outline(vertices: &str) -> Result<Outline, Error> {
    let read = problem(&format!(r#"{{"physics": "diffusion", "geometry": {{"outline": {vertices}}}}}"#))?;
    let Geometry::Drawn(Shapes { outline: Some(outline), .. }) = read.geometry else { panic!("not an outline") };
    Ok(outline)
}

#[test]
fn an_elastic_problem_is_read_in_full() {
    let plate = problem(PLATE).unwrap();
    let Geometry::Drawn(Shapes { outline: Some(outline), holes, .. }) = &plate.geometry else {
        panic!("not an outline")
    };
    assert_eq!(outline[1].curves, [Curve::about([4.0, 0.0], [4.0, 2.0], [3.0, 1.0])]);
    assert_eq!(
        (holes[0].len(), holes[0][1].curves[0].start, holes[0][3].name.as_deref()),
        (4, [1.0, 1.25], Some("bore"))
    );
    assert_eq!(plate.boundary[0].on, [Place::Name("Träger".into()), Place::Point([0.0, 2.0])]);
    assert!(matches!(&plate.boundary[0].conditions[0], Condition::Value(v) if v[0].is_some() && v[1].is_none()));
    let Condition::Traction([_, down]) = &plate.boundary[1].conditions[0] else { panic!("not a traction") };
    assert_eq!((down.key(), down.text()), ("boundary[1].traction[1]", "-bump"));
    assert_eq!(down.eval_with_gradient([1.0, 2.0]), (-4501.5, [-3001.0, 0.0]));
    assert_eq!((plate.joints[0].kernel, plate.discretization.enrichment), (Kernel::Laplace, Enrichment::Radius(0.5)));
    assert_eq!(plate.growth.unwrap().law, Some(pufem_input::GrowthLaw::Walker { c: 1e-12, m: 3.0, gamma: 1.0 }));
}

#[test]
fn a_thermal_problem_has_defaults_and_relative_paths() {
    let wall = problem(WALL).unwrap();
    assert!(matches!(&wall.geometry, Geometry::Mesh(path) if path == Path::new("folder/meshes/wall.msh")));
    let Some(Material::Conductor(k)) = wall.material else { panic!("no default material") };
    assert_eq!(k.map(|entry| entry.constant().unwrap()), [1.0, 1.0, 0.0]);
    let Some(Material::Conductor(k)) = &wall.regions[0].material else { panic!("not a conductor") };
    assert_eq!(k.each_ref().map(|entry| entry.eval([2.0, 0.5, 0.0])), [2.0, 3.0, 1.0]);
    assert!(matches!(&wall.regions[0].extent, Extent::Groups(names) if names == &["brick", "7"]));
}

#[test]
fn overrides_replace_parameters_before_others_use_them() {
    let plate = with_overrides(&[("load", "1"), ("load", "height + 1")]).unwrap();
    assert!(matches!(&plate.boundary[1].conditions[0], Condition::Traction([_, t]) if t.eval([1.0, 0.0, 0.0]) == -9.0));
    assert_refused(
        with_overrides(&[("laod", "1")]),
        "--set: the file has no parameter \"laod\"; did you mean \"load\"?",
    );
    assert_refused(with_overrides(&[("load", "1,5")]), "--set load: ");
    assert_refused(with_overrides(&[("width", "2*height")]), "cycle, height -> width -> height");
}

#[test]
fn a_parameter_hides_a_built_in_name_except_in_its_own_definition() {
    let parameters = r#"{"parameters": {"a": "2*r", "r": 3, "theta": "mod(theta, 2*pi)"},"#;
    let text = edit(&edit(WALL, "{", parameters), "r^2", "a*theta/pi");
    assert!((problem(&text).unwrap().exact[0].eval([0.0, -1.0, 0.0]) - 9.0).abs() < 1e-14);
}

#[test]
fn long_chains_of_parameters_neither_overflow_nor_blow_up() {
    let chain = |links: usize, link: &str, end: &str| {
        let links: String =
            (0..links).map(|i| format!("\"p{i}\": \"{}\",", link.replace('p', &format!("p{}", i + 1)))).collect();
        problem(&edit(&edit(WALL, "{", &format!("{{\"parameters\": {{{links}{end}}},")), "r^2", "p0"))
    };
    assert_eq!(chain(50_000, "p + 1", "\"p50000\": 0").unwrap().exact[0].constant(), Some(5e4));
    assert_eq!(chain(100, "p + p", "\"p100\": \"x\"").unwrap().exact[0].eval([1.0, 0.0, 0.0]), 2f64.powi(100));
    assert_refused(chain(5000, "p + p", "\"p5000\": \"x\""), "operations");
}

#[test]
fn files_read_alike_however_they_were_saved_or_typed() {
    let typed = [
        ("{", "// Stahlträger\n{ /* plate */ \"$schema\": \"schema.json\", \"exact\": null,"),
        ("[[2, 1]]", "[[\"2\", +1.,],]"),
        (", [0, 2]],\n", ", [0, 2], [0, 2], [0, \"sin(2*pi)\"]],\n"),
        ("[[0, 1], [0.5, 1]]", "[[0, 1], [0, 1], [.5,\u{a0}1]]"),
    ];
    let text = typed.iter().fold(PLATE.to_string(), |text, (from, to)| edit(&text, from, to));
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("plate.json");
    for bytes in saved_forms(&text) {
        std::fs::write(&path, bytes).unwrap();
        assert_eq!(format!("{:?}", read_problem(&path, &[]).unwrap()), format!("{:?}", problem(PLATE).unwrap()));
    }
    std::fs::write(&path, edit(PLATE, "0.3}", "0.7}").replace('\n', "\r\n")).unwrap();
    assert_refused(read_problem(&path, &[]), "plate.json:9: material.poisson: ");
    std::fs::File::create(&path).unwrap().set_len(17 << 20).unwrap();
    assert_refused(read_problem(&path, &[]), "limit of 16 MiB");
    assert_refused(read_problem(&folder.path().join("absent.json"), &[]), "absent.json: cannot read");
}

#[test]
fn a_path_drops_a_repeated_point_at_the_origin() {
    let plate = problem(&edit(PLATE, "[[0, 1], [0.5, 1]]", "[[0, 0], [\"sin(pi)\", 0], [0.5, 1]]")).unwrap();
    assert_eq!(plate.cracks[0].path, [[0.0, 0.0], [0.5, 1.0]]);
}

#[test]
fn arcs_are_made_exact_or_refused() {
    let sector = |end: &str| outline(&format!(r#"[[0, 0], {{"at": [1, 0], "arc": {{"center": [0, 0]}}}}, {end}]"#));
    assert!((sector(r#"["cos(1)", "sin(1)"]"#).unwrap()[1].curves[0].length() - 1.0).abs() < 1e-15);
    let [x, y] = sector("[0.707, 0.707]").unwrap()[1].curves[0].center().unwrap();
    assert!(((1.0 - x).hypot(y) - (0.707 - x).hypot(0.707 - y)).abs() < 1e-15 && x.hypot(y) < 3e-4);
    assert_refused(sector("[0.7, 0.7]"), "geometry.outline[1].arc: the arc from");
    assert_refused(sector("[-1, 0]"), "half circle");
    assert_refused(sector("[1, 0]"), "no length");
    assert_eq!(outline(r#"[[0, 1], {"at": [1, 0], "arc": {"center": [0, 0]}}]"#).unwrap().len(), 2);
    assert_refused(outline("[[0, 0], [1, 0], [0, 0]]"), "three different vertices");
    assert_refused(outline(r#"[[0, 0], [1, 0], [1, 1], {"at": [0, 0], "name": "side"}]"#), "no length");
    let circle = outline(r#"{"circle": {"center": [0, 0], "radius": 1, "name": "rim"}}"#).unwrap();
    assert_eq!(circle[2].name.as_deref(), Some("rim"));
}

#[test]
fn errors_give_the_place_the_cause_and_the_cure() {
    let deep = "[".repeat(100_000);
    #[rustfmt::skip]
    let cases = [
        (PLATE, "\"source\"", "\"sorce\"", "line 11: sorce: unknown key \"sorce\"; did you mean \"source\"?"),
        (PLATE, "\"physics\"", "\"physic\"", "did you mean \"physics\"?"),
        (PLATE, "plane_stress", "plane stress", "did you mean \"plane_stress\"?"),
        (PLATE, "plane_stress", "plane_strain", "regions[0].material.poisson: poisson = 0.5"),
        (PLATE, "\"tolerance\"", "\"probes\": [], \"tolerance\"", "duplicate key \"probes\", first given on line 20"),
        (PLATE, "0.3}", "0,3}", "decimal comma"),
        (PLATE, "0.3}", "\"0,3\"}", "decimal comma"),
        (PLATE, "[[2, 1]]", "[[2,5, 1]]", "decimal comma"),
        (PLATE, "[[2, 1]]", "[[2,05]]", "decimal comma"),
        (PLATE, "[[2, 1]]", "[[2 100]]", "separate entries by commas"),
        (PLATE, "[[2, 1]]", "[[2-1]]", "formulas in quotes"),
        (PLATE, "0.3}", "1/3}", "formulas in quotes"),
        (PLATE, "[[2, 1]]", "[2, 1]", "probes[0]: expected a point [x, y], not 2"),
        (PLATE, "[[2, 1]]", "[[2, \"bump\"]]", "probes[0][1]: \"bump\" depends on the position"),
        (PLATE, "[[2, 1]]", &deep, "512 deep"),
        (PLATE, "3}}\n}", "3}}", "cut short"),
        (PLATE, "210000", "-1", "material.young: young = -1 is impossible"),
        (PLATE, "210000", "-1e300", "young = -1e300 is impossible"),
        (PLATE, "210000", "0210000", "without leading zeros"),
        (PLATE, "-9.81", "−9.81", "replace the dash"),
        (PLATE, "210000", "1e999", "gives inf"),
        (PLATE, ", \"poisson\": 0.3", "", "both \"young\" and \"poisson\""),
        (PLATE, "[0, null]", "0", "boundary[0].value: elasticity needs two components"),
        (PLATE, "\"pressure\": 1", "\"flux\": 1", "boundary[2].flux: this key belongs to diffusion"),
        (PLATE, "\"pressure\": 1", "\"pressure\": 1, \"normal\": 0", "give one of them"),
        (PLATE, "\"on\": \"bore\"", "\"on\": \"boer\"",
            "boundary[2].on: no edge is named \"boer\"; did you mean \"bore\"?"),
        (PLATE, "\"on\": \"bore\"", "\"on\": {\"point\": [0, 0]}", "needs an edge"),
        (PLATE, "\"order\": 3", "\"order\": 2.5", "discretization.order: expected a whole number from 1 to 10"),
        (PLATE, "1e-6", "0", "tolerance: expected a relative error between 0 and 1"),
        (PLATE, "\"version\": 1", "\"version\": 2", "version 1"),
        (PLATE, "[0.5, 1]]", "[0, 1]]", "cracks[0].path: a path needs"),
        (PLATE, "width/2", "widht/2",
            "parameters.height: in the formula \"widht/2\", at character 1: \
             unknown name \"widht\"; did you mean \"width\"?"),
        (PLATE, "\"load\": ", "\"x\": ", "x and y are the coordinates"),
        (PLATE, "\"load\": ", "\"my load\": ", "rename it"),
        (WALL, "y*x", "y", "not symmetric"),
        (WALL, "\"x*y\"], [\"y*x\"", "3], [3", "not positive definite"),
        (WALL, "\"h\": 5", "\"h\": -5", "boundary[1].convection.h: "),
        (WALL, "\"h\": 5, ", "", "the key \"h\" is missing"),
        (WALL, "\"flux\"", "\"pressure\"", "belongs to elasticity"),
        (WALL, "\\\\wall", "\\wall", "write paths with \"/\""),
        (WALL, "\\\\wall", "\\new", "separate folders by \"/\""),
        (WALL, "\"exact\": \"r^2\"", "\"discretization\": {\"cell\": \"quad\"}", "has its own cells"),
        (PLATE, "\"order\": 3", "\"penalty\": 3", "discretization.penalty: it needs the method \"nmm\" or \"inmm\""),
        (PLATE, "\"order\": 3", "\"method\": \"nmm\", \"radial\": {}", "radial: it needs the method \"inmm\""),
    ];
    let failures: Vec<_> = (cases.iter())
        .map(|(text, from, to, expected)| {
            (expected, problem(&edit(text, from, to)).err().map(|error| error.to_string()))
        })
        .filter(|(expected, message)| !message.as_ref().is_some_and(|message| message.contains(**expected)))
        .collect();
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
fn materials_are_checked_at_any_scale() {
    assert!(check_conductivity([1e-200, 1e-200, 0.9e-200]).is_ok() && check_conductivity([1e200, 1e200, 0.0]).is_ok());
    for bad in [[-1.0, -1.0, 0.0], [1.0, 0.0, 0.0], [1.0, 4.0, -2.0], [1.0, 1.0, f64::NAN]] {
        assert!(check_conductivity(bad).is_err(), "{bad:?}");
    }
    assert!(check_young(f64::NAN).is_err() && check_poisson(-1.0, Physics::PlaneStress).is_err());
}

#[test]
fn a_curly_closing_quote_is_found_on_its_line() {
    for (from, to) in [("plane_stress\"", "plane_stress”"), ("physics\"", "physics”")] {
        assert_refused(problem(&edit(PLATE, from, to)), "line 4: a curly quote");
    }
    let quoting = edit(PLATE, "\"version\": 1,", "// “a”, \"b”,\n\"version\": 1");
    assert_refused(problem(&quoting), "separate entries by commas");
}
