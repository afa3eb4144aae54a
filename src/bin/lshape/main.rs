//! The `lshape` program.

use clap::Parser;
use pufem_analysis::lshape::{EXACT_ENERGY, Settings};
use pufem_input::{CellShape, Family};

#[derive(Parser)]
struct Arguments {
    #[arg(long, default_value_t = 3)]
    p: usize,
    #[arg(long, default_value_t = 32)]
    div: usize,
    #[arg(long, default_value = "0.5")]
    re: String,
    #[arg(long, default_value = "quad")]
    cell: String,
    #[arg(long, default_value = "serendipity")]
    family: String,
    #[arg(long)]
    beta: Option<f64>,
    #[arg(long)]
    nsp: Option<usize>,
    #[arg(long)]
    json: bool,
}

fn main() -> pufem::Result<()> {
    let a = Arguments::parse();
    let cell = if a.cell == "quad" { CellShape::Quad } else { CellShape::Triangle };
    let family = if a.family == "tensor" { Family::Tensor } else { Family::Serendipity };
    let run =
        Settings { order: a.p, divisions: a.div, radius: a.re.parse().ok(), cell, family, beta: a.beta, points: a.nsp }
            .run()?;
    let r = &run.solution.report;
    let json = serde_json::json!({"p": a.p, "div": a.div, "dofs": r.dofs, "enriched": run.enriched.len(), "energy": r.energy,
        "exact_energy": EXACT_ENERGY, "energy_error": run.energy_error, "seconds": r.seconds});
    println!("{json}");
    Ok(())
}
