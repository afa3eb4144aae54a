//! Section 3.4 of Mousavi and Sukumar, "Generalized Duffy transformation for integrating vertex singularities".

mod convergence;
mod diagonal;
mod entries;

use pufem::{LShape, LShapeSolution, Monitor, Result};
use pufem_output::{Chart, Report, Scale, Series, Table};
use pufem_terminal::{Paths, Progress, print};
use std::path::Path;

/// The serendipity elements of orders 1 to 3.
const ELEMENTS: [(usize, &str); 3] = [(1, "Q4"), (2, "Q8"), (3, "Q12")];

/// Where the study's work is counted and its results go.
struct Study {
    report: Report,
    progress: Progress,
}

fn settings(order: usize, divisions: usize, radius: Option<f64>) -> LShape {
    let mut settings = LShape::default();
    settings.order = order;
    settings.divisions = divisions;
    settings.radius = radius;
    settings
}

/// The paper's enrichment r^(1/3) sin(t / 3), which is also the exact solution, and its gradient.
fn psi([x, y]: [f64; 2]) -> (f64, [f64; 2]) {
    let (r, t) = (x.hypot(y), y.atan2(x).rem_euclid(std::f64::consts::TAU));
    let slope = r.powf(-2.0 / 3.0) / 3.0;
    (r.cbrt() * (t / 3.0).sin(), [-slope * (2.0 * t / 3.0).sin(), slope * (2.0 * t / 3.0).cos()])
}

impl Study {
    fn solve(&self, settings: LShape) -> Result<LShapeSolution> {
        self.progress.say(format!("p = {}, div = {}", settings.order, settings.divisions));
        settings.solve(&Monitor::default()).inspect(|_| self.progress.advance())
    }

    /// Writes a table's CSV file, and prints it with a remark below.
    fn show(&self, name: &str, table: &Table, remark: &str) -> Result<()> {
        let text = self.report.table(name, table)?;
        self.progress.aside(|| print::out(format_args!("{text}{remark}\n")))
    }

    /// Draws the size of relative errors on logarithmic axes.
    fn draw_errors(&self, name: &str, title: &str, x_label: &str, mut series: Vec<Series>) -> Result<()> {
        series.iter_mut().flat_map(|series| &mut series.points).for_each(|point| point[1] = point[1].abs().max(1e-16));
        let (title, x_label, y_label) = (title.into(), x_label.into(), "relative error".into());
        Ok(self
            .report
            .chart(name, &Chart { title, x_label, y_label, x_scale: Scale::Log, y_scale: Scale::Log, series })?)
    }
}

pub fn run(folder: &Path) -> Result<()> {
    let study =
        Study { report: Paths::study(folder)?, progress: Progress::bar(convergence::SOLVES + diagonal::SOLVES) };
    convergence::run(&study)?;
    diagonal::run(&study)?;
    entries::run(&study)?;
    drop(study);
    print::note(format_args!("wrote the CSV and SVG files to {}", folder.display()));
    Ok(())
}
