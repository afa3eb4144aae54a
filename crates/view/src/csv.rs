//! The probes and the points of the lines as one table.

use crate::View;
use pufem_error::Result;
use pufem_goals::Probe;
use pufem_output::{Entry, Table};
use std::path::Path;

/// A probe's numbers after its value, in the order of the form's columns.
pub(crate) fn derived(probe: &Probe) -> impl Iterator<Item = f64> {
    let components = probe.stress.into_iter().flatten().chain(probe.hoop_stress);
    let stresses = components.chain(probe.von_mises).chain(probe.principal.into_iter().flatten());
    probe.gradient.into_iter().flatten().chain(stresses)
}

impl View<'_> {
    /// Writes a row for each point of each line, and then for each probe, which has no line and no distance.
    pub fn write_csv(&self, path: &Path) -> Result<()> {
        let (report, results) = (&self.solution.report, self.model.results());
        let has_stress = (results.derived)(&Default::default()).stress.is_some();
        let errors = ["error", if has_stress { "stress_error" } else { "gradient_error" }];
        let columns = ["line", "distance", "x", "y"].iter().chain(results.words.probe_columns).chain(&errors);
        let mut table = Table::new("", columns.map(|name| name.to_lowercase().replace([' ', '/'], "_")));
        let on_lines = report.lines.iter().enumerate().flat_map(|(k, line)| {
            line.points.iter().map(move |point| ([k.into(), point.distance.into()], &point.probe))
        });
        for (place, probe) in
            on_lines.chain(report.probes.iter().map(|probe| ([Entry::Missing, Entry::Missing], probe)))
        {
            let numbers = probe.at.into_iter().chain(probe.value.as_slice().iter().copied()).chain(derived(probe));
            let errors = [probe.error, probe.stress_error.or(probe.gradient_error)].map(Entry::from);
            table.push(place.into_iter().chain(numbers.map(Entry::from)).chain(errors));
        }
        Ok(table.write_csv(path)?)
    }
}
