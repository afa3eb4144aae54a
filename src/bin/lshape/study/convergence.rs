//! Table 1 and figures 9d and 10b: unknowns and energy errors as the mesh is refined.

use super::{ELEMENTS, Study, settings};
use pufem::Result;
use pufem_output::{Entry, Series, SeriesStyle, Table};

const DIVISIONS: [usize; 6] = [4, 8, 16, 32, 64, 128];
/// Rates are fitted on these meshes.
const FITTED: std::ops::RangeInclusive<usize> = 16..=64;

/// A space and a rule for the corner's cells.
struct Method {
    name: &'static str,
    radius: Option<f64>,
    /// Beta and the points in each direction, in place of the automatic rule.
    duffy: Option<(f64, usize)>,
}

const METHODS: [Method; 5] = [
    Method { name: "plain", radius: None, duffy: None },
    Method { name: "re = 0", radius: Some(0.0), duffy: None },
    Method { name: "re = 0.5", radius: Some(0.5), duffy: None },
    Method { name: "beta = 1", radius: Some(0.5), duffy: Some((1.0, 16)) },
    Method { name: "beta = 3", radius: Some(0.5), duffy: Some((3.0, 10)) },
];

pub const SOLVES: usize = METHODS.len() * ELEMENTS.len() * DIVISIONS.len();

/// One method with one element on all meshes.
struct Curve {
    name: String,
    dofs: Vec<usize>,
    errors: Vec<f64>,
}

impl Curve {
    fn measure(study: &Study, method: &Method, (order, element): (usize, &str)) -> Result<Self> {
        let mut curve = Self { name: format!("{element}, {}", method.name), dofs: Vec::new(), errors: Vec::new() };
        let (beta, points) = method.duffy.unzip();
        for divisions in DIVISIONS {
            let mut settings = settings(order, divisions, method.radius);
            settings.beta = beta;
            settings.points = points;
            let run = study.solve(settings)?;
            curve.dofs.push(run.report().dofs);
            curve.errors.push(run.energy_error());
        }
        Ok(curve)
    }

    /// The least-squares slope of log |error| against log h.
    fn rate(&self) -> f64 {
        let fitted = DIVISIONS.iter().zip(&self.errors).filter(|(divisions, _)| FITTED.contains(divisions));
        let logs: Vec<[f64; 2]> =
            fitted.map(|(&divisions, error)| [-(divisions as f64).ln(), error.abs().ln()]).collect();
        let mean = logs.iter().map(|[h, _]| h).sum::<f64>() / logs.len() as f64;
        logs.iter().map(|[h, error]| (h - mean) * error).sum::<f64>()
            / logs.iter().map(|[h, _]| (h - mean).powi(2)).sum::<f64>()
    }

    fn series(&self) -> Series {
        let points = DIVISIONS.iter().zip(&self.errors).map(|(&divisions, &error)| [divisions as f64, error]).collect();
        Series { name: format!("{}: rate {:.2}", self.name, self.rate()), style: SeriesStyle::LineAndMarkers, points }
    }
}

/// A table with a row for each curve and a column for each mesh.
fn table(title: &str, last: Option<&str>, curves: &[Curve], row: impl Fn(&Curve) -> Vec<Entry>) -> Table {
    let meshes = DIVISIONS.map(|divisions| format!("div {divisions}"));
    let mut table = Table::new(title, ["space".into()].into_iter().chain(meshes).chain(last.map(String::from)));
    curves.iter().for_each(|curve| table.push([curve.name.as_str().into()].into_iter().chain(row(curve))));
    table
}

fn show_errors(study: &Study, name: &str, title: &str, curves: &[Curve], remark: &str) -> Result<()> {
    let row = |curve: &Curve| {
        curve.errors.iter().map(|&error| Entry::Number(error, 4)).chain([Entry::Number(curve.rate(), 3)]).collect()
    };
    study.show(name, &table(title, Some("rate"), curves, row), remark)?;
    study.draw_errors(name, title, "cells across", curves.iter().map(Curve::series).collect())
}

pub fn run(study: &Study) -> Result<()> {
    let curves = METHODS.iter().flat_map(|method| ELEMENTS.map(|element| Curve::measure(study, method, element)));
    let curves = curves.collect::<Result<Vec<_>>>()?;
    let (spaces, rules) = curves.split_at(3 * ELEMENTS.len());
    let counts = |curve: &Curve| curve.dofs.iter().map(|&dofs| dofs.into()).collect();
    study.show("unknowns", &table("Unknowns (Table 1)", None, spaces, counts), "")?;
    let remark = format!("Rates are fitted from div {} to {}.\n", FITTED.start(), FITTED.end());
    show_errors(study, "energy", "Energy error (figures 9d and 10b)", spaces, &remark)?;
    show_errors(
        study,
        "beta",
        "Energy error at re = 0.5 by the corner's rule (figure 10b)",
        rules,
        "Beta = 1 has 16 x 16 points and beta = 3 has 10 x 10. Beta = 1 misses part of the corner's energy, so the\n\
         result overshoots (a negative error), and converges no faster than without enrichment.\n",
    )
}
