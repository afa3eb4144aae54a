//! Total forces and moments, as tractions over the places where they act.

use nalgebra::{Matrix3, Vector3};
use pufem_error::{Result, refuse};
use pufem_input::{Boundary, Condition, Formula};
use pufem_mesh::{Matrix, Mesh, Point, Side};
use pufem_model::{Coefficient, Direction, Model};
use pufem_quad::gauss_legendre;

/// The points along a side. They integrate any cell's curve to round-off.
const POINTS: usize = 24;
/// A hole is round if its edges stay within this share of its radius of a circle, as those of a faceted one do.
const ROUND: f64 = 0.02;
/// A bearing's pressure is turned by up to this many radians to make up for facets, so that its total is exact.
const FACETED: f64 = 0.02;

type Tractions = Vec<(Direction, Coefficient)>;

/// Whether an entry has a total.
pub(crate) fn has_any(entry: &Boundary) -> bool {
    entry
        .conditions
        .iter()
        .any(|given| matches!(given, Condition::Force(_) | Condition::Moment(_) | Condition::Bearing(_)))
}

/// The place of one entry.
struct Place<'a> {
    model: &'a Model,
    mesh: &'a Mesh,
    sides: &'a [Side],
    key: &'a str,
}

impl Place<'_> {
    /// Points of a part of a side, with their areas.
    fn rule(&self, side: Side, [from, to]: [f64; 2]) -> impl Iterator<Item = (Point, f64)> {
        let (geometry, region) = (self.mesh.geometry(side.cell()), self.model.bearing_region(self.mesh, side));
        gauss_legendre(POINTS).iter().map(move |([t], weight)| {
            let (at, tangent) = geometry.on_side(side.index(), from + t * (to - from));
            (at, weight * (to - from) * tangent.norm() * self.model.measure(region, at))
        })
    }

    /// Formulas for the two components, which know the offset `(X, Y)` from a centre and a vector `(a, b)`.
    fn formulas(&self, texts: [&str; 2], center: Point, vector: Point) -> Result<Tractions> {
        let center = center + self.model.frame.origin;
        let named = [("cx", center.x), ("cy", center.y), ("a", vector.x), ("b", vector.y)];
        let parameters = named.map(|(name, value)| (name.to_owned(), value));
        let compile = |(direction, text): (Direction, &str)| {
            let formula = Formula::parse(&text.replace('X', "(x - cx)").replace('Y', "(y - cy)"), &parameters)?;
            Ok((direction, Coefficient::from(&formula)))
        };
        [Direction::X, Direction::Y].into_iter().zip(texts).map(compile).collect()
    }

    /// A traction that grows with the distance from the centroid, at right angles to it.
    fn moment(&self, areas: &[(Point, f64)], moment: f64) -> Result<Tractions> {
        let area: f64 = areas.iter().map(|own| own.1).sum();
        let centroid = areas.iter().map(|(at, weight)| at * *weight).sum::<Point>() / area;
        let inertia: f64 = areas.iter().map(|(at, weight)| (at - centroid).norm_squared() * weight).sum();
        if inertia <= area * (1e-3 * self.model.typed_distance()).powi(2) {
            refuse!("{}: a single point cannot take a \"moment\"; put it on an edge", self.key);
        }
        self.formulas(["-a * Y", "a * X"], centroid, Point::x() * (moment / inertia))
    }

    /// The centre of the circle that fits the sides best, which must be a hole's.
    fn center(&self) -> Result<Point> {
        let on_side = |side: Side, t: f64| self.mesh.geometry(side.cell()).on_side(side.index(), t);
        let on_circle = |&side: &Side| {
            let is_facet = self.mesh.geometry(side.cell()).is_straight(side.index());
            [0.0, if is_facet { 0.0 } else { 0.5 }, 1.0].map(|t| on_side(side, t).0)
        };
        let points: Vec<Point> = self.sides.iter().flat_map(on_circle).collect();
        let mean = points.iter().sum::<Point>() / points.len() as f64;
        // |p|² = 2 c · p + k, by least squares.
        let row = |at: &Point| (at - mean).push(1.0);
        let normal: Matrix3<f64> = points.iter().map(|at| row(at) * row(at).transpose()).sum();
        let right: Vector3<f64> = points.iter().map(|at| row(at) * (at - mean).norm_squared()).sum();
        let center = normal.try_inverse().map(|inverse| mean + (inverse * right).xy() / 2.0);
        let is_round = |center: &Point| {
            let radius = (points[0] - center).norm();
            let fits = |at: Point| ((at - center).norm() - radius).abs() <= ROUND * radius;
            // A hole's edges run clockwise.
            let is_on_hole = |(at, tangent): (Point, Point)| fits(at) && (at - center).perp(&tangent) < 0.0;
            radius < self.model.frame.size
                && points.iter().all(|&at| fits(at))
                && self.sides.iter().all(|&side| is_on_hole(on_side(side, 0.5)))
        };
        let Some(center) = center.filter(is_round) else {
            refuse!(
                "{}: a \"bearing\" needs the edge of one round hole, or of a part of one; give each hole an entry of its \
                 own, or use \"force\"",
                self.key
            );
        };
        Ok(center)
    }

    /// The integral of (p − c) (p − c)ᵀ where (p − c) · `ahead` is positive. Times `ahead`, it is the total of the radial
    /// traction that is proportional to that product.
    fn contact(&self, center: Point, ahead: Point) -> Matrix {
        let mut sum = Matrix::zeros();
        for &side in self.sides {
            let presses =
                |t: f64| (self.mesh.geometry(side.cell()).on_side(side.index(), t).0 - center).dot(&ahead) > 0.0;
            let part = match [0.0, 1.0].map(presses) {
                [false, false] => continue,
                [true, true] => [0.0, 1.0],
                [starts, _] => {
                    let halve = |[a, b]: [f64; 2], _| {
                        if presses(a.midpoint(b)) == starts { [a.midpoint(b), b] } else { [a, a.midpoint(b)] }
                    };
                    let [edge, _] = (0..40).fold([0.0, 1.0], halve);
                    if starts { [0.0, edge] } else { [edge, 1.0] }
                }
            };
            sum += self
                .rule(side, part)
                .map(|(at, area)| (at - center) * (at - center).transpose() * area)
                .sum::<Matrix>();
        }
        sum
    }

    /// A radial traction that goes as the cosine of the angle from the force, where that is positive.
    fn bearing(&self, force: Point, warnings: &mut Vec<String>) -> Result<Tractions> {
        let (center, Some(along)) = (self.center()?, force.try_normalize(0.0)) else { return Ok(Vec::new()) };
        let total = self.contact(center, along) * along;
        if total.dot(&along) <= 0.0 {
            refuse!(
                "{}: the \"bearing\" pulls away from this edge; name the part of the hole that the pin presses on",
                self.key
            );
        }
        let mut ahead = along * (force.norm() / total.dot(&along));
        if total.angle(&along) < FACETED {
            for _ in 0..4 {
                ahead = self.contact(center, ahead).try_inverse().map_or(ahead, |inverse| inverse * force);
            }
        } else {
            warnings.push(format!(
                "{}: the edge is not symmetric about the \"bearing\" force, so its pressure also pushes sideways; that \
                 is right for a half model, whose force is half the pin's",
                self.key
            ));
        }
        self.formulas(["max(0, a * X + b * Y) * X", "max(0, a * X + b * Y) * Y"], center, ahead)
    }
}

/// The tractions of the totals of an entry, which has this index and holds on these sides. At points they are forces.
pub(crate) fn tractions(
    model: &Model,
    mesh: &Mesh,
    (index, entry): (usize, &Boundary),
    sides: &[Side],
    warnings: &mut Vec<String>,
) -> Result<Tractions> {
    let place = Place { model, mesh, sides, key: &entry.key };
    let points = model.points.iter().filter(|point| point.condition == index).map(|point| (point.at, 1.0));
    let mut areas: Vec<(Point, f64)> = points.collect();
    let on_faces = mesh.boundary().iter().filter(|&&side| mesh.is_crack_face(side));
    let names_faces = on_faces.into_iter().any(|&side| model.condition_index(mesh, side) == Some(index));
    if areas.is_empty() == sides.is_empty() || names_faces {
        refuse!(
            "{}: a total needs either edges or points to be spread over, which are not on the axis, on a crack or taken \
             by later entries; change its place, or give a \"traction\"",
            entry.key
        );
    }
    areas.extend(sides.iter().flat_map(|&side| place.rule(side, [0.0, 1.0])));
    let area: f64 = areas.iter().map(|own| own.1).sum();
    let mut tractions = Vec::new();
    for given in &entry.conditions {
        match *given {
            Condition::Force(force) => {
                tractions.extend(
                    [Direction::X, Direction::Y].into_iter().zip(force.map(|f| Coefficient::Constant(f / area))),
                );
            }
            Condition::Moment(moment) => tractions.extend(place.moment(&areas, moment)?),
            Condition::Bearing(force) => tractions.extend(place.bearing(force.into(), warnings)?),
            _ => {}
        }
    }
    Ok(tractions)
}
