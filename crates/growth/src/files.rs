//! A history as a table and as pictures.

use crate::{History, Step, Stop, TipGrowth};
use pufem_error::Result;
use pufem_goals::Tip;
use pufem_output::{Chart, Entry, FieldPlot, Layer, LineStyle, Series, SeriesStyle, Table};
use std::fmt;
use std::path::Path;

fn reason(stop: Stop) -> &'static str {
    match stop {
        Stop::Toughness => "a tip reached the toughness",
        Stop::Boundary => "a tip reached the boundary",
        Stop::Crack => "a tip reached a crack",
        Stop::Arrest => "every tip has arrested",
        Stop::Interface => "a tip reached an interface of materials, where it has no K",
        Stop::Steps => "all the steps were made",
        Stop::Length => "a tip advanced by the given length",
        Stop::Separated => "the body separated",
    }
}

/// A tip at a step.
struct Row<'a> {
    number: usize,
    step: &'a Step,
    tip: &'a Tip,
    growth: &'a TipGrowth,
}

/// A column's name, whether it is printed as well as written, and its entry.
type Column = (&'static str, bool, fn(&Row) -> Entry);

const COLUMNS: [Column; 17] = [
    ("step", true, |row| row.number.into()),
    ("tip", false, |row| row.growth.tip.into()),
    ("x", true, |row| row.tip.at[0].into()),
    ("y", true, |row| row.tip.at[1].into()),
    ("k1", false, |row| row.tip.k1.into()),
    ("k2", false, |row| row.tip.k2.into()),
    ("t_stress", false, |row| row.tip.t_stress.into()),
    ("g", false, |row| row.tip.g.into()),
    ("k_equivalent", false, |row| row.step.k_equivalent[row.growth.tip].into()),
    ("kink_angle", false, |row| row.tip.kink_angle.into()),
    ("cycles", true, |row| row.step.cycles.into()),
    ("length", true, |row| row.growth.length.into()),
    ("k_max", true, |row| row.growth.k_max.into()),
    ("delta_k", true, |row| row.growth.delta_k.into()),
    ("rate", true, |row| row.growth.rate.into()),
    ("advance", false, |row| row.growth.advance.into()),
    ("first_tip", false, |row| row.growth.first_tip.into()),
];

impl History {
    fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.steps.iter().enumerate().flat_map(|(number, step)| {
            step.growth.iter().map(move |growth| Row { number, step, tip: &step.report.tips[growth.tip], growth })
        })
    }

    fn table(&self, columns: &[Column]) -> Table {
        let mut table = Table::new("", columns.iter().map(|column| column.0));
        self.rows().for_each(|row| table.push(columns.iter().map(|column| column.2(&row))));
        table
    }

    /// Writes a row for each tip at each step.
    pub fn write_csv(&self, path: impl AsRef<Path>) -> Result<()> {
        Ok(self.table(&COLUMNS).write_csv(path.as_ref())?)
    }

    /// Draws the paths of the cracks within the body's outline.
    pub fn write_svg(&self, path: impl AsRef<Path>) -> Result<()> {
        let layer = |style, lines: &[Vec<[f64; 2]>]| Layer { style, lines: lines.to_vec() };
        let first_tips = self.steps.iter().take(1).flat_map(|step| &step.report.tips);
        let plot = FieldPlot {
            title: format!("Crack paths: {}", self.stopped.map_or("still growing", reason)),
            layers: vec![layer(LineStyle::Outline, &self.outline), layer(LineStyle::Highlight, &self.paths)],
            markers: first_tips.map(|tip| tip.at).collect(),
            shading: None,
        };
        Ok(plot.write_svg(path.as_ref())?)
    }

    /// A line for each tip.
    fn chart(&self, [x_label, y_label]: [&str; 2], point: impl Fn(&Row) -> [f64; 2]) -> Chart {
        let line = |tip| Series { name: format!("tip {tip}"), style: SeriesStyle::LineAndMarkers, points: Vec::new() };
        let mut series: Vec<Series> = (0..self.steps.first().map_or(0, |first| first.growth.len())).map(line).collect();
        for row in self.rows().filter(|row| point(row).iter().all(|value| value.is_finite())) {
            series[row.growth.first_tip].points.push(point(&row));
        }
        let title = format!("Growth: {}", self.stopped.map_or("still growing", reason));
        Chart { title, x_label: x_label.into(), y_label: y_label.into(), series, ..Chart::default() }
    }

    /// Draws each crack's length against the cycles, or against the steps if there is no law.
    pub fn write_life_plot(&self, path: impl AsRef<Path>) -> Result<()> {
        let labels = [if self.cycles.is_some() { "cycles" } else { "step" }, "crack length"];
        let chart = self.chart(labels, |row| [row.step.cycles.unwrap_or(row.number as f64), row.growth.length]);
        Ok(chart.write_svg(path.as_ref())?)
    }

    /// Draws each tip's greatest K against its crack's length.
    pub fn write_k_plot(&self, path: impl AsRef<Path>) -> Result<()> {
        let chart = self.chart(["crack length", "greatest K"], |row| [row.growth.length, row.growth.k_max]);
        Ok(chart.write_svg(path.as_ref())?)
    }
}

/// The table that `pufem grow` prints.
impl fmt::Display for History {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut columns: Vec<Column> = COLUMNS.into_iter().filter(|column| column.1).collect();
        columns.insert(1, ("tip", true, |row| row.growth.first_tip.into()));
        columns.retain(|column| self.cycles.is_some() || !["cycles", "rate"].contains(&column.0));
        let count = |count: f64| if count.is_finite() { pufem_output::number(count, 6) } else { "infinite".into() };
        let mut rows = vec![("stopped", self.stopped.map_or("before its end", reason).to_owned())];
        rows.extend(self.cycles.map(|cycles| ("cycles", count(cycles))));
        rows.extend(self.blocks.map(|blocks| ("blocks", count(blocks))));
        rows.extend(self.cycles_error_estimate.map(|error| ("error of the life", format!("{error:.1e}"))));
        rows.extend(self.path_error_estimate.map(|error| ("error of the path", format!("{error:.1e}"))));
        write!(f, "{}\n{}", self.table(&columns), pufem_view::pairs(&rows))
    }
}
