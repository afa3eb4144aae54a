//! Errors of quadrature rules against their numbers of points.

mod profile;
mod vertex;

use pufem::Result;
use pufem_output::{Chart, Report, Scale, Series, SeriesStyle, Table};

/// The errors of one method against its numbers of points.
struct Curve {
    method: String,
    samples: Vec<(usize, f64)>,
}

fn curve(method: impl Into<String>, samples: impl Iterator<Item = Result<(usize, f64)>>) -> Result<Curve> {
    let mut samples = samples.collect::<Result<Vec<_>>>()?;
    samples.dedup();
    Ok(Curve { method: method.into(), samples })
}

impl Curve {
    /// The fewest points from which the error stays within `target`.
    fn points_for(&self, target: f64) -> Option<usize> {
        self.samples.iter().rev().take_while(|sample| sample.1 <= target).map(|sample| sample.0).min()
    }
}

fn draw(report: &Report, name: &str, title: String, curves: &[Curve]) -> Result<()> {
    let mut table = Table::new("", ["method", "points", "relative_error"]);
    for curve in curves {
        curve
            .samples
            .iter()
            .for_each(|&(points, error)| table.push([curve.method.clone().into(), points.into(), error.into()]));
    }
    report.table(name, &table)?;
    let series = |curve: &Curve| Series {
        name: curve.method.clone(),
        style: SeriesStyle::LineAndMarkers,
        points: curve.samples.iter().map(|&(points, error)| [points as f64, error.max(1e-16)]).collect(),
    };
    let (x_label, y_label) = ("points".into(), "relative error".into());
    let series = curves.iter().map(series).collect();
    Ok(report.chart(name, &Chart { title, x_label, y_label, x_scale: Scale::Log, y_scale: Scale::Log, series })?)
}

pub fn run(report: &Report) -> Result<()> {
    vertex::run(report)?;
    profile::run(report)
}
