//! Solving a problem for every combination of some parameters.

mod column;
mod table;

use crate::{Error, Monitor, Problem, Report, Result};
use column::Column;
use pufem_error::refuse;
use serde::{Serialize, Serializer};
use std::sync::atomic::{AtomicUsize, Ordering};

/// More combinations than this are taken for a slip.
const MOST_RUNS: usize = 1_000_000;

/// The values that some parameters of a problem are to take, and what to work out from each result.
///
/// ```
/// use pufem::{Problem, Sweep};
///
/// let strip = r#"{
///     "parameters": {"a": 0.5},
///     "physics": "plane_strain",
///     "geometry": {"outline": [{"at": [0, -1], "name": "ends"}, [1, -1], {"at": [1, 1], "name": "ends"}, [0, 1]]},
///     "material": {"young": 1, "poisson": 0.3},
///     "boundary": [{"on": "ends", "pressure": -1}],
///     "cracks": [{"path": [[0, 0], ["a", 0]]}]
/// }"#;
/// let sweep = Sweep::default().over("a", [0.3, 0.5]).column("beta", "k1 / sqrt(pi * a)");
/// let table = sweep.run(|parameters| Problem::from_json_with(strip, parameters))?;
/// assert!((table.runs[1].columns[0].1 - 2.825_465).abs() < 1e-5);
/// # Ok::<(), pufem::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Sweep {
    over: Vec<(String, Vec<f64>)>,
    columns: Vec<(String, String)>,
}

/// The results of a [`Sweep`]. Field names are the JSON keys. It displays as the table that `pufem sweep` prints.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SweepTable {
    /// One for each combination. The last parameter varies fastest.
    pub runs: Vec<SweepRun>,
}

/// One combination of a [`Sweep`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SweepRun {
    /// The values of the parameters that are swept.
    #[serde(serialize_with = "as_object")]
    pub parameters: Vec<(String, f64)>,
    /// The values of the columns. One that has none is NaN, which JSON writes as `null`, and a warning says why.
    #[serde(serialize_with = "as_object")]
    pub columns: Vec<(String, f64)>,
    /// Why it has no results.
    pub failure: Option<String>,
    /// Its results.
    #[serde(flatten)]
    pub report: Option<Report>,
}

fn as_object<S: Serializer>(pairs: &[(String, f64)], serializer: S) -> std::result::Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(name, value)| (name, value)))
}

impl Sweep {
    /// Lets a parameter take these values.
    #[must_use]
    pub fn over(mut self, parameter: &str, values: impl IntoIterator<Item = f64>) -> Self {
        self.over.push((parameter.into(), values.into_iter().collect()));
        self
    }

    /// Adds a column. Its formula knows the problem's parameters, `k1`, `k2`, `t_stress` and `g` of the first tip, and
    /// every number of the result by its place in the JSON, such as `energy` or `probes[0].stress[1]`.
    #[must_use]
    pub fn column(mut self, name: &str, formula: &str) -> Self {
        self.columns.push((name.into(), formula.into()));
        self
    }

    /// Solves every combination, side by side on as many threads as rayon's current pool has. `problem` makes the
    /// problem for the values of the parameters. A combination that fails says so in its run; only input that suits no
    /// combination is an error.
    pub fn run(&self, problem: impl Fn(&[(&str, f64)]) -> Result<Problem> + Sync) -> Result<SweepTable> {
        self.run_with(problem, &Monitor::default(), |_| ())
    }

    /// The same with a monitor, which all solves share, and a listener that hears of each run on its own thread.
    pub fn run_with(
        &self,
        problem: impl Fn(&[(&str, f64)]) -> Result<Problem> + Sync,
        monitor: &Monitor,
        listener: impl Fn(&SweepRun) + Sync,
    ) -> Result<SweepTable> {
        let count = self.count()?;
        let readable = (0..count).find_map(|index| problem(&self.combination(index)).ok());
        let first = readable.map_or_else(|| problem(&self.combination(0)), Ok)?;
        let columns = self.columns.iter().map(|(name, formula)| Column::new(name, formula, &first.0.parameters));
        let columns: Vec<Column> = columns.collect::<Result<_>>()?;
        let outcomes = side_by_side(count, |index| {
            let parameters = self.combination(index);
            let solved = problem(&parameters).and_then(|problem| {
                let report = crate::solve_with(&problem, monitor)?.0.report;
                Ok((report, problem.0.parameters))
            });
            let (solved, error) = match solved {
                Ok(solved) => (Some(solved), None),
                Err(Error::Cancelled) => return Err(Error::Cancelled),
                Err(error) => (None, Some(error)),
            };
            let run = SweepRun::new(&parameters, &columns, solved, error.as_ref());
            listener(&run);
            Ok((run, error))
        })?;
        let (runs, mut errors): (Vec<_>, Vec<_>) = outcomes.into_iter().unzip();
        if errors.iter().all(|error| matches!(error, Some(Error::Input(_))))
            && let Some(error) = errors.swap_remove(0)
        {
            return Err(error);
        }
        Ok(SweepTable { runs })
    }

    /// The number of combinations, unless the sweep is at fault.
    fn count(&self) -> Result<usize> {
        let names: Vec<&String> =
            self.over.iter().map(|own| &own.0).chain(self.columns.iter().map(|own| &own.0)).collect();
        if let Some((_, name)) = names.iter().enumerate().find(|(k, name)| names[..*k].contains(name)) {
            refuse!("the sweep has the name {name:?} twice; give each parameter and each column once");
        }
        let is_unfit = |values: &Vec<f64>| values.is_empty() || !values.iter().all(|value| value.is_finite());
        if let Some((name, _)) = self.over.iter().find(|own| is_unfit(&own.1)) {
            refuse!("the parameter {name:?} needs at least one value, and all must be finite");
        }
        let count = self.over.iter().fold(1, |count: usize, own| count.saturating_mul(own.1.len()));
        if count > MOST_RUNS {
            refuse!("the sweep has over {MOST_RUNS} combinations; take fewer values");
        }
        Ok(count)
    }

    fn combination(&self, mut index: usize) -> Vec<(&str, f64)> {
        let mut parameters = Vec::new();
        for (name, values) in self.over.iter().rev() {
            parameters.insert(0, (name.as_str(), values[index % values.len()]));
            index /= values.len();
        }
        parameters
    }
}

impl SweepRun {
    /// `solved` has the results and the values of all the problem's parameters.
    fn new(
        swept: &[(&str, f64)],
        columns: &[Column],
        solved: Option<(Report, Vec<(String, f64)>)>,
        error: Option<&Error>,
    ) -> Self {
        let mut run = Self {
            parameters: swept.iter().map(|&(name, value)| (name.into(), value)).collect(),
            columns: columns.iter().map(|column| (column.name.clone(), f64::NAN)).collect(),
            failure: error.map(Error::to_string),
            report: None,
        };
        let Some((mut report, parameters)) = solved else { return run };
        let results = serde_json::json!(report);
        for (column, entry) in columns.iter().zip(&mut run.columns) {
            match column.value(&parameters, &results) {
                Ok(value) => entry.1 = value,
                Err(why) => report.warnings.push(format!("the column {:?} has no value: {why}", column.name)),
            }
        }
        Self { report: Some(report), ..run }
    }
}

/// Does the jobs numbered up to `count`, and ends at the first error.
///
/// Each worker has a pool of its own. In a shared one, a thread that waits within a solve would begin another, and any
/// number of them could be in memory at once.
fn side_by_side<T: Send>(count: usize, job: impl Fn(usize) -> Result<T> + Sync) -> Result<Vec<T>> {
    let threads = rayon::current_num_threads();
    let workers = threads.min(count);
    if workers == 1 {
        return (0..count).map(job).collect();
    }
    let next = AtomicUsize::new(0);
    let work = || -> Result<Vec<(usize, T)>> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads / workers).build();
        let pool = pool.map_err(|error| Error::Failed(format!("no thread could be started: {error}; use fewer")))?;
        let indices =
            std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed)).take_while(|&index| index < count);
        pool.install(|| indices.map(|index| Ok((index, job(index)?))).collect())
    };
    let by_worker: Result<Vec<_>> = std::thread::scope(|scope| {
        let started: Vec<_> = (0..workers).map(|_| scope.spawn(work)).collect();
        started.into_iter().map(|own| own.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))).collect()
    });
    let mut done: Vec<(usize, T)> = by_worker?.into_iter().flatten().collect();
    done.sort_by_key(|own| own.0);
    Ok(done.into_iter().map(|own| own.1).collect())
}
