//! Figures 9e and 9f: two entries of the stiffness matrix at div = 8, under three rules.
//!
//! They belong to the paper's basis, where the enriched function is N1 psi with no interpolant taken off, so they are
//! integrated here and not read from the solver's matrix. N1 is the corner's hat, and N2 that of the vertex (h, h).

use super::{Study, psi};
use pufem::Result;
use pufem_output::{Entry, Series, SeriesStyle, Table};
use pufem_quad::{Duffy, Rule, Shape, Singularity, tensor};

const H: f64 = 0.25;
/// The signs of x and y in the corner's three cells.
const CELLS: [[f64; 2]; 3] = [[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0]];
/// Each with its beta.
const RULES: [(&str, Option<f64>); 3] =
    [("tensor Gauss", None), ("Duffy, beta = 1", Some(1.0)), ("Duffy, beta = 3", Some(3.0))];
const POINTS: [usize; 10] = [2, 3, 4, 5, 6, 8, 10, 12, 16, 20];
/// With beta = 3 the radial integrals are exact, and this many points settle the angular ones.
const REFERENCE_POINTS: usize = 32;

/// A rule on the unit square, with `n` points in each direction.
fn rule(beta: Option<f64>, n: usize) -> Result<Rule<2>> {
    if beta.is_none() {
        return Ok(tensor(n));
    }
    let square = Shape::polygon(&[[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]])?;
    let singularity = Singularity { at: [0.0; 2], alpha: 4.0 / 3.0 };
    Ok(Duffy { beta, radial: Some(n), angular: Some(n) }.rule(&square, singularity, 0, 0.5)?.rule)
}

/// The gradient of N1 psi, at the point (s, t) of a cell's unit square.
fn enriched_gradient([sx, sy]: [f64; 2], [s, t]: [f64; 2]) -> [f64; 2] {
    let ((value, [dx, dy]), hat) = (psi([sx * s * H, sy * t * H]), (1.0 - s) * (1.0 - t));
    [hat * dx - value * sx * (1.0 - t) / H, hat * dy - value * sy * (1.0 - s) / H]
}

/// k11 and k12.
fn entries(rule: &Rule<2>) -> [f64; 2] {
    let dot = |a: [f64; 2], b: [f64; 2]| a[0] * b[0] + a[1] * b[1];
    let square = |cell, at| enriched_gradient(cell, at).map(|slope| slope * slope).iter().sum::<f64>();
    let k11: f64 = CELLS.iter().map(|&cell| rule.integrate(|at| square(cell, at))).sum();
    let k12 = rule.integrate(|[s, t]| dot(enriched_gradient(CELLS[0], [s, t]), [t / H, s / H]));
    [k11, k12].map(|entry| entry * H * H)
}

pub fn run(study: &Study) -> Result<()> {
    let reference = entries(&rule(Some(3.0), REFERENCE_POINTS)?);
    for (k, (name, figure)) in [("k11", "9e"), ("k12", "9f")].into_iter().enumerate() {
        let title = format!("Error of {name} = {:.14} (figure {figure})", reference[k]);
        let mut table = Table::new(&title, ["n"].into_iter().chain(RULES.map(|rule| rule.0)));
        let mut series =
            RULES.map(|(name, _)| Series { name: name.into(), style: SeriesStyle::LineAndMarkers, points: Vec::new() });
        for n in POINTS {
            let mut row = vec![Entry::Count(n)];
            for ((_, beta), series) in RULES.into_iter().zip(&mut series) {
                let rule = rule(beta, n)?;
                let error = (entries(&rule)[k] / reference[k] - 1.0).abs();
                series.points.push([rule.len() as f64, error]);
                row.push(Entry::Number(error, 2));
            }
            table.push(row);
        }
        study.show(name, &table, "A cell has n^2 tensor points, or 2 n^2 Duffy points.\n")?;
        study.draw_errors(name, &title, "points in a cell", series.into())?;
    }
    Ok(())
}
