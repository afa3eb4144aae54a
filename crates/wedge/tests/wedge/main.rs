//! Corners against closed forms, their own defining equations and an independent discretisation.

mod campaign;
mod closed_forms;
mod properties;
mod spectral;

use pufem_wedge::{Face, Functions, Jet, Medium, Orthotropic, Sector, Wedge};

fn conductor(k: f64) -> Medium {
    Medium::Conductor([k, k, 0.0])
}

/// In plane strain.
fn solid(shear: f64, poisson: f64) -> Medium {
    Medium::Solid { shear, kolosov: 3.0 - 4.0 * poisson }
}

/// Each sector is given by its end in degrees.
fn wedge(start: f64, sectors: &[(f64, Medium)], faces: Option<[Face; 2]>) -> Wedge {
    let sectors = sectors.iter().map(|&(end, medium)| Sector { end: end.to_radians(), medium }).collect();
    Wedge { start, sectors, faces }
}

fn unit(angle: f64) -> [f64; 2] {
    [angle.cos(), angle.sin()]
}

fn dot(a: [f64; 2], b: [f64; 2]) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

fn sample(wedge: &Wedge, functions: &Functions, sector: usize, r: f64, angle: f64) -> Vec<Jet> {
    functions.at(sector, unit(wedge.start + angle).map(|x| r * x), angle)
}

/// Fourier's or Hooke's law, across a line with normal `n`.
fn traction(medium: Medium, g: [[f64; 2]; 2], n: [f64; 2]) -> [f64; 2] {
    match medium {
        Medium::Conductor([xx, yy, xy]) => [dot([dot([xx, xy], g[0]), dot([xy, yy], g[0])], n), 0.0],
        Medium::Solid { shear, kolosov } => {
            let pressure = shear * (3.0 - kolosov) / (kolosov - 1.0) * (g[0][0] + g[1][1]);
            [0, 1].map(|i| pressure * n[i] + shear * dot([g[i][0] + g[0][i], g[i][1] + g[1][i]], n))
        }
        Medium::Orthotropic(Orthotropic { moduli: [c11, c22, c12, c66], angle }) => {
            let [a, b] = [angle, angle + std::f64::consts::FRAC_PI_2].map(unit);
            let slope = |of: [f64; 2], along: [f64; 2]| dot(of, g.map(|row| dot(row, along)));
            let (s11, s22) = (c11 * slope(a, a) + c12 * slope(b, b), c12 * slope(a, a) + c22 * slope(b, b));
            let s12 = c66 * (slope(a, b) + slope(b, a));
            [0, 1].map(|i| a[i] * (s11 * dot(a, n) + s12 * dot(b, n)) + b[i] * (s12 * dot(a, n) + s22 * dot(b, n)))
        }
    }
}

/// The first and last angle of each sector, and its medium.
fn spans(wedge: &Wedge) -> Vec<(f64, f64, Medium)> {
    let starts = std::iter::once(0.0).chain(wedge.sectors.iter().map(|sector| sector.end));
    starts.zip(&wedge.sectors).map(|(from, sector)| (from, sector.end, sector.medium)).collect()
}

#[track_caller]
fn assert_near(found: f64, exact: f64, tolerance: f64) {
    assert!((found - exact).abs() <= tolerance, "{found} is not within {tolerance:e} of {exact}");
}
