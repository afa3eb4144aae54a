//! Figures 9a to 9c: the solution along the diagonal from (-1, -1) through the corner to (1, 1).

use super::{ELEMENTS, Study, psi, settings};
use pufem::{LShapeSolution, Result};
use pufem_output::{Chart, Entry, Series, SeriesStyle, Table};

pub const SOLVES: usize = 2 * ELEMENTS.len();
const DIVISIONS: usize = 8;

/// Values at the places along the diagonal, with their name.
type Column = (String, Vec<f64>);

fn values(run: &LShapeSolution, places: &[f64]) -> Result<Vec<f64>> {
    let probes = run.at_each(&places.iter().map(|&x| [x, x]).collect::<Vec<_>>())?;
    Ok(probes.iter().map(|probe| probe.value.as_slice()[0]).collect())
}

/// Writes the columns after the exact solution.
fn write(study: &Study, name: &str, title: String, places: &[f64], mut columns: Vec<Column>) -> Result<()> {
    columns.push(("exact".into(), places.iter().map(|&x| psi([x, x]).0).collect()));
    let mut table = Table::new("", ["x"].into_iter().chain(columns.iter().map(|column| column.0.as_str())));
    for (i, &x) in places.iter().enumerate() {
        table.push([x].into_iter().chain(columns.iter().map(|column| column.1[i])).map(Entry::from));
    }
    study.report.table(name, &table)?;
    let series = |(name, values): Column| Series {
        style: if name == "exact" { SeriesStyle::Dashed } else { SeriesStyle::Line },
        points: places.iter().zip(values).map(|(&x, u)| [x, u]).collect(),
        name,
    };
    let series = columns.into_iter().map(series).collect();
    Ok(study
        .report
        .chart(name, &Chart { title, x_label: "x = y".into(), y_label: "u".into(), series, ..Chart::default() })?)
}

pub fn run(study: &Study) -> Result<()> {
    // Cubes crowd towards the corner, where u goes as a cube root.
    let places: Vec<f64> = (-200..=200).map(|i| (f64::from(i) / 200.0).powi(3)).collect();
    let mut plain = Vec::new();
    for (order, element) in ELEMENTS {
        plain.push((element.to_owned(), values(&study.solve(settings(order, DIVISIONS, None))?, &places)?));
        let run = study.solve(settings(order, DIVISIONS, Some(0.0)))?;
        // The parts in the paper's basis, whose enriched function is the corner's hat times psi.
        let hat = |x: f64| (1.0 - x.abs() * DIVISIONS as f64 / 2.0).max(0.0).powi(2);
        let enriched: Vec<f64> = places.iter().map(|&x| run.amplitudes()[0] * hat(x) * psi([x, x]).0).collect();
        let u = values(&run, &places)?;
        let polynomial = u.iter().zip(&enriched).map(|(u, enriched)| u - enriched).collect();
        let columns = vec![("u".into(), u), ("polynomial part".into(), polynomial), ("enriched part".into(), enriched)];
        let title = format!("{element} with re = 0 along the diagonal, div = {DIVISIONS} (figures 9b and 9c)");
        write(study, &format!("diagonal_{}", element.to_lowercase()), title, &places, columns)?;
    }
    write(
        study,
        "diagonal_plain",
        format!("No enrichment, along the diagonal, div = {DIVISIONS} (figure 9a)"),
        &places,
        plain,
    )
}
