//! The results of a sweep as a table and as a chart.

use super::column::OF_FIRST_TIP;
use super::{SweepRun, SweepTable};
use crate::Result;
use pufem_output::{Chart, Entry, Series, SeriesStyle, Table, number};
use std::fmt;
use std::path::Path;

/// The results that a table shows unasked if some run has them, each with its JSON pointer. A chart without columns
/// shows the first.
fn usual_results() -> impl Iterator<Item = (&'static str, String)> {
    let others = [
        ("von_mises", "/peaks/von_mises/0/value"),
        ("highest", "/peaks/highest/0/value"),
        ("energy", "/energy"),
        ("error_estimate", "/error_estimate"),
    ];
    let of_tip = OF_FIRST_TIP.into_iter().map(|name| (name, format!("/tips/0/{name}")));
    of_tip.chain(others.map(|(name, pointer)| (name, pointer.into())))
}

/// A name, and a value for each run.
type Values<'a> = (&'a str, Vec<f64>);

impl SweepTable {
    fn by_name<'a>(&'a self, pairs: fn(&SweepRun) -> &[(String, f64)]) -> Vec<Values<'a>> {
        let names = self.runs.first().map_or(&[][..], pairs).iter().enumerate();
        names.map(|(k, own)| (own.0.as_str(), self.runs.iter().map(|run| pairs(run)[k].1).collect())).collect()
    }

    /// The parameters, the user's columns, and the usual results whose names those have left free.
    fn values(&self) -> [Vec<Values<'_>>; 3] {
        let parameters = self.by_name(|run| &run.parameters);
        let columns = self.by_name(|run| &run.columns);
        let mut usual: Vec<Values> = usual_results().map(|(name, _)| (name, Vec::new())).collect();
        for results in self.runs.iter().map(|run| serde_json::json!(run.report)) {
            for ((_, pointer), (_, values)) in usual_results().zip(&mut usual) {
                values.push(results.pointer(&pointer).and_then(|value| value.as_f64()).unwrap_or(f64::NAN));
            }
        }
        let is_free = |name: &str| parameters.iter().chain(&columns).all(|own| own.0 != name);
        usual.retain(|(name, values)| is_free(name) && values.iter().any(|value| value.is_finite()));
        // Beside a tip, the peak of what is finite would be taken for the highest stress.
        if self.runs.iter().flat_map(|run| &run.report).any(|report| !report.tips.is_empty()) {
            usual.retain(|own| own.0 != "von_mises");
        }
        [parameters, columns, usual]
    }

    fn table(&self) -> Table {
        let values = self.values().concat();
        let note = |run: &SweepRun| match &run.report {
            Some(report) if report.converged => String::new(),
            Some(_) => "the tolerance was not reached".into(),
            None => run.failure.clone().unwrap_or_default(),
        };
        let has_notes = self.runs.iter().any(|run| !note(run).is_empty());
        let mut table = Table::new("", values.iter().map(|own| own.0).chain(has_notes.then_some("note")));
        for (k, run) in self.runs.iter().enumerate() {
            let entries = values.iter().map(|(name, values)| match values[k] {
                value if !value.is_finite() => Entry::Missing,
                value if *name == "error_estimate" => Entry::Number(value, 2),
                value => value.into(),
            });
            table.push(entries.chain(has_notes.then(|| note(run).into())));
        }
        table
    }

    /// Writes a row for each run.
    pub fn write_csv(&self, path: impl AsRef<Path>) -> Result<()> {
        Ok(self.table().write_csv(path.as_ref())?)
    }

    /// Draws the columns against the first parameter, with a line for each combination of the others. Without columns
    /// it draws K1, or else the peak, or else the energy.
    pub fn write_svg(&self, path: impl AsRef<Path>) -> Result<()> {
        let [parameters, columns, usual] = self.values();
        let drawn = if columns.is_empty() { &usual[..usual.len().min(1)] } else { &columns };
        let mut series: Vec<Series> = Vec::new();
        for (column, values) in drawn {
            for (k, &value) in values.iter().enumerate() {
                let others =
                    parameters.iter().skip(1).map(|(name, values)| format!("{name} = {}", number(values[k], 4)));
                let name = (drawn.len() > 1).then(|| column.to_string()).into_iter().chain(others);
                let name = name.collect::<Vec<_>>().join(", ");
                let point = [parameters.first().map_or(0.0, |first| first.1[k]), value];
                match series.iter_mut().find(|line| line.name == name) {
                    Some(line) => line.points.push(point),
                    None => series.push(Series { name, style: SeriesStyle::LineAndMarkers, points: vec![point] }),
                }
            }
        }
        let x_label = parameters.first().map_or("", |first| first.0).into();
        let y_label = drawn.iter().map(|own| own.0).collect::<Vec<_>>().join(", ");
        Ok(Chart { x_label, y_label, series, ..Chart::default() }.write_svg(path.as_ref())?)
    }
}

impl fmt::Display for SweepTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.table().fmt(f)
    }
}
