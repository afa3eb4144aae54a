//! A history as a table and as a picture.

use crate::{History, Step, Stop};
use pufem_error::Result;
use pufem_output::{Entry, FieldPlot, Layer, LineStyle, Table};
use std::fmt;
use std::path::Path;

fn reason(stop: Stop) -> &'static str {
    match stop {
        Stop::Toughness => "a tip reached the toughness",
        Stop::Boundary => "a tip reached the boundary",
        Stop::Crack => "a tip reached a crack",
        Stop::Arrest => "every tip is closed or unloaded",
        Stop::Interface => "a tip reached an interface of materials, where it has no K",
        Stop::Steps => "all the steps were made",
    }
}

impl History {
    fn table(&self) -> Table {
        let columns = ["step", "tip", "x", "y", "k1", "k2", "t_stress", "g", "k_equivalent", "kink_angle", "cycles"];
        let mut table = Table::new("", columns);
        for (number, Step { report, cycles, k_equivalent }) in self.steps.iter().enumerate() {
            for (index, (tip, &k)) in report.tips.iter().zip(k_equivalent).enumerate() {
                let values = [tip.at[0], tip.at[1], tip.k1, tip.k2, tip.t_stress, tip.g, k, tip.kink_angle];
                let counts = [number, index].map(Entry::from);
                table.push(counts.into_iter().chain(values.map(Entry::from)).chain([(*cycles).into()]));
            }
        }
        table
    }

    /// Writes a row for each tip at each step.
    pub fn write_csv(&self, path: impl AsRef<Path>) -> Result<()> {
        Ok(self.table().write_csv(path.as_ref())?)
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
}

/// The table that `pufem grow` prints.
impl fmt::Display for History {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut rows = vec![("stopped", self.stopped.map_or("before its end", reason).to_owned())];
        rows.extend(self.cycles.map(|cycles| ("cycles", format!("{cycles:.5e}"))));
        write!(f, "{}\n{}", self.table(), pufem_view::pairs(&rows))
    }
}
