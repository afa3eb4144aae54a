//! How the time to read and mesh a drawing grows with its size: `cargo run --release --example drawings`.

use std::f64::consts::TAU;
use std::fmt::Write;
use std::time::Instant;

fn line(text: &mut String, [x, y]: [f64; 2], [u, v]: [f64; 2]) {
    let _ = write!(text, "0\nLINE\n10\n{x:.9}\n20\n{y:.9}\n11\n{u:.9}\n21\n{v:.9}\n");
}

/// A square plate with a grid of shapes, each made of so many entities.
fn plate(entities: usize, each: usize, shape: impl Fn(&mut String, [f64; 2])) -> String {
    let side = ((entities / each) as f64).sqrt().ceil() as usize;
    let mut text = String::new();
    let corners = [[0, 0], [side, 0], [side, side], [0, side]].map(|corner| corner.map(|part| part as f64));
    (0..4).for_each(|k| line(&mut text, corners[k], corners[(k + 1) % 4]));
    (0..entities / each).for_each(|k| shape(&mut text, [k % side, k / side].map(|part| part as f64 + 0.5)));
    text
}

fn holes(entities: usize) -> String {
    plate(entities, 1, |text, [x, y]| _ = write!(text, "0\nCIRCLE\n10\n{x}\n20\n{y}\n40\n0.25\n"))
}

/// Slots of two lines and two arcs, whose ends miss each other in the seventh digit.
fn slots(entities: usize) -> String {
    plate(entities, 4, |text, [x, y]| {
        for (side, from) in [(1.0, 270), (-1.0, 90)] {
            line(text, [x - 0.2, y + side * 0.100_001], [x + 0.2, y + side * 0.1]);
            let _ = write!(text, "0\nARC\n10\n{}\n20\n{y}\n40\n0.1\n50\n{from}\n51\n{}\n", x + side * 0.2, from + 180);
        }
    })
}

/// One outline of short lines, listed out of order.
fn gear(entities: usize) -> String {
    let point = |k: usize| {
        let angle = TAU * (k % entities) as f64 / entities as f64;
        let radius = entities as f64 + 20.0 * (TAU * k as f64 / 20.0).sin();
        [radius * angle.cos(), radius * angle.sin()]
    };
    let mut text = String::new();
    (0..entities).map(|k| k * 7 % entities).for_each(|k| line(&mut text, point(k), point(k + 1)));
    text
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("part.dxf");
    println!("drawing  entities    cells  seconds  growth");
    for (name, entities_of) in [("holes", holes as fn(usize) -> String), ("slots", slots), ("gear", gear)] {
        let mut before = None;
        for entities in [1000, 10_000] {
            std::fs::write(&path, format!("0\nSECTION\n2\nENTITIES\n{}0\nENDSEC\n0\nEOF\n", entities_of(entities)))?;
            let mut seconds = f64::INFINITY;
            let mut cells = 0;
            for _ in 0..3 {
                let start = Instant::now();
                let mesh = pufem::Mesh::read(&path)?;
                seconds = seconds.min(start.elapsed().as_secs_f64());
                cells = mesh.summary().cells;
            }
            let growth = before.replace(seconds).map(|before| format!("{:.1}", seconds / before)).unwrap_or_default();
            println!("{name:7}  {entities:8}  {cells:7}  {seconds:7.3}  {growth:>6}");
        }
    }
    Ok(())
}
