//! The problem file.

mod cases;
mod checks;
mod drawing;
mod edges;
mod growth;
mod json;
mod kind;
mod lines;
mod loads;
mod materials;
mod parameters;
mod places;
mod settings;
mod shapes;

pub use drawing::{parse_drawing, read_drawing};

use crate::error::Result;
use crate::formula::Scope;
use crate::limits::PROBLEM_BYTES;
use crate::{Geometry, Growth, Loading, Physics, Problem, text};
use json::{Context, Node};
use kind::{Kind, choice, field, number_that, positive, record};
use std::path::Path;

/// Reads and checks a problem file. Each override is a parameter's name and a formula to replace its value.
pub fn read_problem(path: &Path, overrides: &[(String, String)]) -> Result<Problem> {
    let bytes = text::read_file(path, PROBLEM_BYTES)?;
    let folder = path.parent().unwrap_or(Path::new(""));
    parse_problem(&text::decode(&bytes), folder, overrides).map_err(|error| error.in_file(path.display()))
}

/// Reads the text of a problem file whose paths are relative to `folder`.
pub fn parse_problem(text: &str, folder: &Path, overrides: &[(String, String)]) -> Result<Problem> {
    text::check_size(text.len() as u64, PROBLEM_BYTES)?;
    let text = &*text::tidy(text);
    let mut value = json::parse(text)?;
    if let jsonc_parser::ast::Value::Object(object) = &mut value {
        object.properties.retain(|property| property.name.as_str() != "$schema");
    }
    // The other keys depend on these two. A fault in "physics" is reported in its turn, after unknown keys.
    let bare = Context { text, scope: Scope::default(), physics: Physics::Diffusion };
    let root = Node { value: &value, key: String::new(), context: &bare, is_heat: false };
    let context = Context {
        text,
        scope: parameters::define(root.get("parameters"), overrides)?,
        physics: physics().read_key(&root, "physics").unwrap_or(bare.physics),
    };
    let root = Node { context: &context, ..root };
    let mut problem = problem().read(&root)?;
    drawing::load(&mut problem, &root, folder)?;
    checks::check(&problem, &root)?;
    if let Geometry::Mesh(path) = &mut problem.geometry {
        *path = folder.join(&path);
    }
    if let Some(Growth { loading: Loading::SpectrumFile(path), .. }) = &mut problem.growth {
        *path = folder.join(&path);
    }
    Ok(problem)
}

/// The JSON Schema of the problem file.
pub fn schema() -> serde_json::Value {
    let file = problem().with("$schema", "https://json-schema.org/draft/2020-12/schema").with("title", "pufem problem");
    let mut schema = file.with("description", "A problem for pufem. Every number may be a formula in quotes.").schema;
    schema["properties"]["$schema"] =
        serde_json::json!({"type": "string", "description": "This schema's address, for editors."});
    schema
}

fn physics() -> Kind<Physics> {
    choice(&[
        ("diffusion", Physics::Diffusion),
        ("plane_stress", Physics::PlaneStress),
        ("plane_strain", Physics::PlaneStrain),
        ("axisymmetric", Physics::Axisymmetric),
        ("axisymmetric_diffusion", Physics::AxisymmetricDiffusion),
    ])
}

fn problem() -> Kind<Problem> {
    let version = number_that("version 1, the only one that this pufem reads".into(), |version| version == 1.0);
    let parameters = Kind::new(&["object"], "an object {\"name\": value, ...}", |_| Ok(()));
    let tolerance = || {
        let relative = number_that("a relative error between 0 and 1".into(), |error| error > 0.0 && error < 1.0);
        relative.with("exclusiveMinimum", 0).with("exclusiveMaximum", 1).optional()
    };
    let per_component = || loads::components(field(), field()).or_default();
    record!({
        version: version.optional(), "The version of the format: 1.";
        parameters: parameters.with("additionalProperties", field().schema).optional(),
            "Named numbers and formulas, in any order. --set NAME=VALUE overrides them.";
        physics: physics(), "The equation. In a body of revolution x is the radius and y the axis.";
        geometry: shapes::geometry(), "The body: outlines with holes, a drawing, or a mesh file.";
        material: materials::material().optional(), "The material outside all regions.";
        regions: materials::region().list().or_default(), "Parts of another material. The later one holds.";
        thickness: materials::thickness(), "The thickness of a plane body. Default 1.";
        source: per_component(), "Heat source, or body force [fx, fy], per volume.";
        temperature: cases::temperature(),
            "Elasticity: the rise above the stress-free temperature, or a heat problem that gives it.";
        initial_stress: materials::initial_stress(), "Elasticity: the stress [xx, yy, xy] at zero strain; hoop stress fourth.";
        boundary: loads::boundary().list().or_default(),
            "Boundary conditions. The later one holds; what is not named is insulated or free.";
        cases: cases::cases().or_default(), "Named loads, each added to those above, on the same supports.";
        cracks: places::crack().list().or_default(), "Cracks, or in diffusion insulating slits.";
        joints: settings::joint().list().or_default(), "Thin soft or stiff layers.";
        discretization: settings::discretization().or_default(), "The method and its settings.";
        tolerance: tolerance(),
            "The relative error wanted in the energy, resultants, values, K and the sharpest corner's intensity.";
        stress_tolerance: tolerance(),
            "The error wanted in peaks, stresses and gradients, relative to the largest. Unasked, 1e-3 is aimed at.";
        lines: lines::line().list().or_default(), "Lines along which to report the field and what crosses them.";
        probes: shapes::point().list().or_default(), "Points at which to report the field.";
        reference_length: loads::only_if_elastic(true, positive(), "remove it"),
            "Where the phase angle of an interface crack is taken. Default: the crack's length.";
        exact: per_component(), "The exact solution, u or [ux, uy], for the true errors.";
        growth: loads::only_if_elastic(true, growth::growth(), "remove it"), "How cracks grow in `pufem grow`.";
    } |node| {
        let _already_applied = (version, parameters);
        let parameters = node.context.scope.constants();
        let material = material.or_else(|| (!physics.is_elastic()).then(materials::unit_conductor));
        Ok(Problem {
            parameters,
            physics, geometry, material, regions, source, boundary, cracks, joints, discretization, tolerance, probes,
            stress_tolerance, lines, exact, growth, thickness: thickness.unwrap_or(1.0), temperature, initial_stress, cases,
            reference_length,
        })
    })
}
