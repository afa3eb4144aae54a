//! Solves a problem file many times in one process, as NGSolve's driver does, and prints the median and the first time.

use std::error::Error;
use std::time::Instant;

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let problem = pufem::Problem::read(arguments.next().ok_or("give a problem file, and the number of repeats")?)?;
    let repeats: usize = arguments.next().map_or(Ok(20), |text| text.parse())?;
    pufem_terminal::Threads::default().start()?;
    let solve = || {
        let start = Instant::now();
        pufem::solve(&problem).map(|solution| (start.elapsed().as_secs_f64(), solution.report().energy))
    };
    let (first, energy) = solve()?;
    let mut times = (0..repeats.max(1)).map(|_| Ok(solve()?.0)).collect::<pufem::Result<Vec<f64>>>()?;
    times.sort_by(f64::total_cmp);
    println!("{}", serde_json::json!({"energy": energy, "first_seconds": first, "seconds": times[times.len() / 2]}));
    Ok(())
}
