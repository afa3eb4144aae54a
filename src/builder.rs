//! Problems made in code. The builder writes a problem file, so that one reader checks every problem.

use crate::{Error, Problem, Result};
use serde_json::{Value, json};

/// A number, or a formula of the position such as `"sin(pi*x) * y"`.
#[derive(Clone, Debug)]
pub struct Formula(Value);

impl From<f64> for Formula {
    fn from(value: f64) -> Self {
        Self(number(value))
    }
}

impl From<&str> for Formula {
    fn from(text: &str) -> Self {
        Self(text.into())
    }
}

impl From<String> for Formula {
    fn from(text: String) -> Self {
        Self(text.into())
    }
}

/// JSON would turn NaN into `null`, which means "absent"; as text it is refused.
fn number(value: f64) -> Value {
    if value.is_finite() { value.into() } else { value.to_string().into() }
}

fn formula(formula: impl Into<Formula>) -> Value {
    formula.into().0
}

fn point(at: [f64; 2]) -> Value {
    json!(at.map(number))
}

fn points(list: &[[f64; 2]]) -> Value {
    list.iter().copied().map(point).collect()
}

/// A part of the boundary.
#[derive(Clone, Debug)]
pub struct Place(Value);

impl Place {
    /// The outline and the holes, without crack faces.
    pub fn all() -> Self {
        Self("all".into())
    }

    /// A group of the mesh file, or a named hole.
    pub fn named(name: &str) -> Self {
        Self(name.into())
    }

    /// The boundary that lies on a segment.
    pub fn segment(from: [f64; 2], to: [f64; 2]) -> Self {
        Self(json!({"segment": points(&[from, to])}))
    }

    /// One point. A flux or traction there is a total heat input or force.
    pub fn point(at: [f64; 2]) -> Self {
        Self(json!({"point": point(at)}))
    }
}

/// The common keys of a problem file, as methods. Start with [`Problem::diffusion`], [`Problem::plane_stress`] or
/// [`Problem::plane_strain`]. For the other keys, such as arcs, regions and cases, use [`Problem::from_json`].
///
/// Where conditions overlap, the later one holds. The boundary without one is insulated or free.
#[derive(Clone, Debug)]
#[must_use]
pub struct Builder(Value);

impl Builder {
    pub(crate) fn new<const N: usize>(physics: &str, material: [(&str, Formula); N]) -> Self {
        let material: Value = material.into_iter().map(|(key, value)| (key, value.0)).collect();
        Self(json!({"physics": physics, "material": material}))
    }

    fn entry(&mut self, keys: &[&str]) -> &mut Value {
        keys.iter().fold(&mut self.0, |object, key| &mut object[key])
    }

    fn set(mut self, keys: &[&str], value: Value) -> Self {
        *self.entry(keys) = value;
        self
    }

    fn add(mut self, keys: &[&str], item: Value) -> Self {
        match self.entry(keys) {
            Value::Array(items) => items.push(item),
            absent => *absent = json!([item]),
        }
        self
    }

    fn condition(self, on: Place, key: &str, data: Value) -> Self {
        self.add(&["boundary"], json!({"on": on.0, key: data}))
    }

    /// The body is this polygon.
    pub fn outline(self, vertices: &[[f64; 2]]) -> Self {
        self.set(&["geometry", "outline"], points(vertices))
    }

    /// Cuts a round hole in the outline, for [`Place::named`] to find.
    pub fn hole(self, name: &str, center: [f64; 2], radius: f64) -> Self {
        self.add(
            &["geometry", "holes"],
            json!({"name": name, "circle": {"center": point(center), "radius": number(radius)}}),
        )
    }

    /// The body is this Gmsh or Abaqus mesh.
    pub fn mesh(self, path: impl AsRef<std::path::Path>) -> Self {
        self.set(&["geometry", "mesh"], path.as_ref().to_string_lossy().into())
    }

    /// Adds a crack, or in diffusion an insulating slit. An end inside the body is a tip.
    pub fn crack(self, path: &[[f64; 2]]) -> Self {
        self.add(&["cracks"], json!({"path": points(path)}))
    }

    /// The heat source per area.
    pub fn source(self, source: impl Into<Formula>) -> Self {
        self.set(&["source"], formula(source))
    }

    /// Prescribes the temperature.
    pub fn value(self, on: Place, u: impl Into<Formula>) -> Self {
        self.condition(on, "value", formula(u))
    }

    /// Prescribes k du/dn, so positive flows in.
    pub fn flux(self, on: Place, flux: impl Into<Formula>) -> Self {
        self.condition(on, "flux", formula(flux))
    }

    /// Prescribes k du/dn = h (ambient - u).
    pub fn convection(self, on: Place, h: impl Into<Formula>, ambient: impl Into<Formula>) -> Self {
        self.condition(on, "convection", json!({"h": formula(h), "ambient": formula(ambient)}))
    }

    /// The body force per area.
    pub fn body_force(self, fx: impl Into<Formula>, fy: impl Into<Formula>) -> Self {
        self.set(&["source"], json!([formula(fx), formula(fy)]))
    }

    /// Prescribes the displacement.
    pub fn displacement(self, on: Place, ux: impl Into<Formula>, uy: impl Into<Formula>) -> Self {
        self.condition(on, "value", json!([formula(ux), formula(uy)]))
    }

    /// Lets the boundary slide along itself only, as on a line of symmetry.
    pub fn roller(self, on: Place) -> Self {
        self.condition(on, "normal", 0.into())
    }

    /// Applies a force per area.
    pub fn traction(self, on: Place, tx: impl Into<Formula>, ty: impl Into<Formula>) -> Self {
        self.condition(on, "traction", json!([formula(tx), formula(ty)]))
    }

    /// Applies a normal force per area; positive pushes in.
    pub fn pressure(self, on: Place, pressure: impl Into<Formula>) -> Self {
        self.condition(on, "pressure", formula(pressure))
    }

    /// Spreads a total force evenly.
    pub fn force(self, on: Place, force: [f64; 2]) -> Self {
        self.condition(on, "force", point(force))
    }

    /// Applies the total force of a pin, as a cosine pressure on half of a round hole.
    pub fn bearing(self, on: Place, force: [f64; 2]) -> Self {
        self.condition(on, "bearing", point(force))
    }

    /// The thickness of a plane body.
    pub fn thickness(self, thickness: f64) -> Self {
        self.set(&["thickness"], number(thickness))
    }

    /// The rise of a solid's temperature above its stress-free state, and its strain per degree.
    pub fn temperature(self, rise: impl Into<Formula>, expansion: impl Into<Formula>) -> Self {
        self.set(&["temperature"], formula(rise)).set(&["material", "expansion"], formula(expansion))
    }

    /// Adds a point whose field the report holds and the tolerance covers.
    pub fn probe(self, at: [f64; 2]) -> Self {
        self.add(&["probes"], point(at))
    }

    /// Adds a straight line, for which the report holds evenly spaced points and what passes across it.
    pub fn line(self, from: [f64; 2], to: [f64; 2], points: usize) -> Self {
        self.add(&["lines"], json!({"from": point(from), "to": point(to), "points": points}))
    }

    /// The error wanted in peaks, stresses and gradients, relative to the largest of them.
    pub fn stress_tolerance(self, tolerance: f64) -> Self {
        self.set(&["stress_tolerance"], number(tolerance))
    }

    /// The relative error wanted. Without it or an order, an outline is solved to 1e-6 and a mesh once.
    pub fn tolerance(self, tolerance: f64) -> Self {
        self.set(&["tolerance"], number(tolerance))
    }

    /// The polynomial order, 1 to 10: of the one solve, or of the first if there is a tolerance.
    pub fn order(self, order: usize) -> Self {
        self.set(&["discretization", "order"], order.into())
    }

    /// The largest cell size.
    pub fn size(self, size: f64) -> Self {
        self.set(&["discretization", "size"], number(size))
    }

    /// Checks the problem. An error names the key of the problem file that is at fault.
    pub fn build(self) -> Result<Problem> {
        let without_line = |error: Error| Error::Input(error.to_string().trim_start_matches("line 1: ").into());
        Problem::from_json(&self.0.to_string()).map_err(without_line)
    }
}
