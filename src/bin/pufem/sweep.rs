//! `pufem sweep`.

use crate::overrides::Overrides;
use crate::print;
use pufem::{Error, Monitor, Result, Sweep, SweepTable};
use pufem_input::Formula;
use pufem_terminal::{Progress, flags};
use std::collections::HashSet;
use std::path::PathBuf;
use std::process::ExitCode;

/// The most values of one range.
const MOST_VALUES: usize = 1_000_000;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Overrides,
    /// A parameter's values: COUNT evenly spaced ones, or a list V1,V2,...; may be repeated
    #[arg(long, required = true, value_name = "NAME=FROM:TO:COUNT", value_parser = over)]
    over: Vec<(String, Vec<f64>)>,
    /// A column from the parameters and the result, such as "beta=k1/sqrt(pi*a)" or "s=probes[0].stress[1]"
    #[arg(long, value_name = "NAME=FORMULA", value_parser = column)]
    column: Vec<(String, String)>,
    /// Write a row for each combination
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Draw the columns against the first parameter
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

fn named(text: &str) -> Option<(String, &str)> {
    let (name, value) = text.split_once('=')?;
    (!name.trim().is_empty() && !value.trim().is_empty()).then(|| (name.trim().into(), value.trim()))
}

fn column(text: &str) -> flags::Parsed<(String, String)> {
    let (name, formula) = named(text).ok_or("write NAME=FORMULA, such as \"beta=k1/sqrt(pi*a)\"")?;
    Ok((name, formula.into()))
}

fn value(text: &str) -> flags::Parsed<f64> {
    let formula = Formula::parse(text, &[]).map_err(|error| error.to_string())?;
    formula.constant().ok_or_else(|| format!("{text:?} is no number"))
}

fn over(text: &str) -> flags::Parsed<(String, Vec<f64>)> {
    const FORMS: &str = "write NAME=FROM:TO:COUNT or NAME=V1,V2,..., with decimal points, such as a=0.1:0.5:5";
    let (name, values) = named(text).ok_or(FORMS)?;
    let values = match values.split(':').collect::<Vec<_>>()[..] {
        [list] => list.split(',').map(value).collect::<flags::Parsed<_>>()?,
        [from, to, count] if !values.contains(',') => {
            let count = flags::whole(2..=MOST_VALUES)(count.trim()).map_err(|why| format!("the count: {why}"))?;
            evenly(value(from)?, value(to)?, count)
        }
        _ => return Err(FORMS.into()),
    };
    Ok((name, values))
}

/// Evenly spaced values, rounded as they would be typed: 0.3, not 0.30000000000000004.
fn evenly(from: f64, to: f64, count: usize) -> Vec<f64> {
    let inner = (1..count - 1).map(|k| {
        let value = (from * (count - 1 - k) as f64 + to * k as f64) / (count - 1) as f64;
        let is_zero = value.abs() < 4.0 * f64::EPSILON * from.abs().max(to.abs());
        if is_zero { 0.0 } else { format!("{value:.14e}").parse().unwrap_or(value) }
    });
    [from].into_iter().chain(inner).chain([to]).collect()
}

/// Prints each kind of warning once, with the first combination that has it, and every failure.
fn warn(table: &SweepTable) {
    let mut said = HashSet::new();
    for run in &table.runs {
        let place: Vec<String> = run.parameters.iter().map(|(name, value)| format!("{name}={value}")).collect();
        let place = place.join(" ");
        run.failure.iter().for_each(|failure| print::note(format_args!("failed: {place}: {failure}")));
        let warnings = run.report.iter().flat_map(|report| &report.warnings);
        for warning in warnings.filter(|warning| said.insert(warning.replace(|c: char| !c.is_alphabetic(), ""))) {
            print::note(format_args!("warning: {place}: {warning}"));
        }
    }
}

pub fn run(Arguments { input, over, column, csv, plot, json }: &Arguments) -> Result<ExitCode> {
    if input.file.as_os_str() == "-" || (input.file.exists() && !input.file.is_file()) {
        return Err(input.blame(Error::Input("a sweep reads its problem for each run; save it in a file".into())));
    }
    if let Some((name, _)) = over.iter().find(|own| input.set_names().any(|name| name == own.0)) {
        return Err(Error::Input(format!("--over: {name} also has a value from --set; remove one of them")));
    }
    let load = |parameters: &[(&str, f64)]| {
        input.load_with(parameters).map_err(|error| match error {
            Error::Input(message) if input.set_names().next().is_none() => {
                Error::Input(message.replace("--set", "--over"))
            }
            other => other,
        })
    };
    // Some values may not suit the file, so its other input files are looked for with the first, the last and its own.
    let at = |pick: fn(&[f64]) -> f64| -> Vec<_> { over.iter().map(|own| (own.0.as_str(), pick(&own.1))).collect() };
    let problem = load(&at(|values| values[0]))
        .or_else(|error| load(&at(|values| values[values.len() - 1])).or_else(|_| input.load()).map_err(|_| error));
    let mut paths = input.paths(&problem?);
    paths.output("--csv", csv.as_deref())?;
    crate::grow::check_chart(&mut paths, "--plot", plot.as_deref())?;

    let sweep = over.iter().fold(Sweep::default(), |sweep, (name, values)| sweep.over(name, values.iter().copied()));
    let sweep = column.iter().fold(sweep, |sweep, (name, formula)| sweep.column(name, formula));
    let progress = Progress::bar(over.iter().fold(1, |count: usize, own| count.saturating_mul(own.1.len())));
    let table = sweep.run_with(load, &Monitor::default(), |_| progress.advance())?;
    drop(progress);
    // The numbers go first, so that a full disk does not lose them.
    if *json { print::json(&table) } else { print::out(&table) }?;
    warn(&table);
    csv.iter().try_for_each(|path| table.write_csv(path))?;
    plot.iter().try_for_each(|path| table.write_svg(path))?;
    let reports: Option<Vec<_>> = table.runs.iter().map(|run| run.report.as_ref()).collect();
    Ok(ExitCode::from(match reports {
        None => 1,
        Some(reports) if reports.iter().all(|report| report.converged) => 0,
        Some(_) => 3,
    }))
}
