//! The equations that define modes, duals and logarithmic functions, as errors that should be round-off.

use pufem_lanes::ROW;
use pufem_wedge::{Complex64, Expansion, Face, Functions, Jet, Medium, Places, Wedge};

use crate::{dot, sample, spans, traction, unit};

/// The larger of two errors, where NaN is the largest.
pub fn worst(a: f64, b: f64) -> f64 {
    if b.is_nan() { f64::INFINITY } else { a.max(b) }
}

fn length(v: [f64; 2]) -> f64 {
    v[0].hypot(v[1])
}

fn minus(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [a[0] - b[0], a[1] - b[1]]
}

fn stiffness(medium: Medium) -> f64 {
    match medium {
        Medium::Conductor([xx, yy, _]) => xx + yy,
        Medium::Solid { shear, kolosov } => shear * (kolosov + 1.0) / (kolosov - 1.0),
        Medium::Orthotropic(solid) => solid.moduli[0].max(solid.moduli[1]),
    }
}

/// The largest displacement and the largest stiffness times gradient of each function, on an arc.
pub fn sizes(wedge: &Wedge, functions: &Functions, r: f64) -> Vec<[f64; 2]> {
    let mut sizes = vec![[0.0f64; 2]; functions.len()];
    for (sector, (from, to, medium)) in spans(wedge).into_iter().enumerate() {
        for angle in (0..=37).map(|k| from + (to - from) * f64::from(k) / 37.0) {
            for (size, jet) in sizes.iter_mut().zip(sample(wedge, functions, sector, r, angle)) {
                let slope = length(jet.gradient.map(length));
                *size = [size[0].max(length(jet.value)).max(r * slope), size[1].max(stiffness(medium) * slope)];
            }
        }
    }
    sizes
}

/// The relative errors of the displacement and of the traction conditions on faces and interfaces.
pub fn conditions(wedge: &Wedge, functions: &Functions) -> [f64; 2] {
    let (r, spans) = (0.37, spans(wedge));
    let (sizes, last) = (sizes(wedge, functions, r), spans.len() - 1);
    let state = |sector: usize, angle: f64| -> Vec<_> {
        let normal = unit(wedge.start + angle + std::f64::consts::FRAC_PI_2);
        let jets = sample(wedge, functions, sector, r, angle);
        jets.iter().map(|jet| [jet.value, traction(spans[sector].2, jet.gradient, normal)]).collect()
    };
    let jump = |a: Vec<[[f64; 2]; 2]>, b: Vec<[[f64; 2]; 2]>| -> Vec<[f64; 2]> {
        a.iter().zip(b).map(|(a, b)| [0, 1].map(|k| length(minus(a[k], b[k])))).collect()
    };
    let mut errors: Vec<_> = (0..last).map(|k| jump(state(k, spans[k].1), state(k + 1, spans[k].1))).collect();
    let ends = [state(0, 0.0), state(last, spans[last].1)];
    match wedge.faces {
        None => errors.push(jump(ends[0].clone(), ends[1].clone())),
        Some(faces) => errors.extend(faces.iter().zip(ends).map(|(face, states)| {
            let error = |[u, t]: [[f64; 2]; 2]| match *face {
                Face::Free => [0.0, length(t)],
                Face::Fixed => [length(u), 0.0],
                Face::Held(d) => [dot(u, d).abs(), dot(t, [-d[1], d[0]]).abs()],
            };
            states.into_iter().map(error).collect()
        })),
    }
    [0, 1]
        .map(|k| errors.iter().flat_map(|ray| ray.iter().zip(&sizes)).map(|(e, size)| e[k] / size[k]).fold(0.0, worst))
}

/// The relative errors, by central differences, of the gradient and of equilibrium; outside each sector too.
pub fn differences(wedge: &Wedge, functions: &Functions) -> [f64; 2] {
    let (h, mut errors) = (1e-5, [0.0; 2]);
    for (sector, (from, to, medium)) in spans(wedge).into_iter().enumerate() {
        for angle in [0.6 * from + 0.4 * to, to + 2.5] {
            let direction = unit(wedge.start + angle);
            let at = |step: [f64; 2]| {
                let offset = [direction[0] + step[0], direction[1] + step[1]];
                let turned = dot(offset, [-direction[1], direction[0]]).atan2(dot(offset, direction));
                functions.at(sector, offset, angle + turned)
            };
            let pairs = [[at([h, 0.0]), at([-h, 0.0])], [at([0.0, h]), at([0.0, -h])]];
            for (i, jet) in at([0.0; 2]).iter().enumerate() {
                let size = length(jet.value) + length(jet.gradient.map(length)) + f64::MIN_POSITIVE;
                let mut divergence = [0.0; 2];
                for (k, [ahead, behind]) in pairs.iter().enumerate() {
                    let slope = minus(ahead[i].value, behind[i].value).map(|change| change / (2.0 * h));
                    errors[0] = worst(errors[0], length(minus(slope, jet.gradient.map(|row| row[k]))) / size);
                    let change = [0, 1].map(|row| minus(behind[i].gradient[row], ahead[i].gradient[row]));
                    divergence = minus(divergence, traction(medium, change, [[1.0, 0.0], [0.0, 1.0]][k]));
                }
                errors[1] = worst(errors[1], length(divergence) / (2.0 * h * size * stiffness(medium)));
            }
        }
    }
    errors
}

/// The error of the reciprocal work of modes and rigid motions on duals, against the sum of its terms' sizes.
pub fn biorthonormality(wedge: &Wedge, expansion: &Expansion) -> f64 {
    let all: Vec<_> = (0..expansion.modes().len()).collect();
    let (modes, duals, r) = (expansion.functions(&all, 0..=0), expansion.duals(&all), 0.6);
    let elastic = !matches!(wedge.sectors[0].medium, Medium::Conductor(_));
    let allowed = |motion: &dyn Fn([f64; 2]) -> [f64; 2]| {
        let rays = [0.0, wedge.sectors[wedge.sectors.len() - 1].end].map(|angle| unit(wedge.start + angle));
        wedge.faces.iter().flatten().zip(rays).all(|(face, ray)| match face {
            Face::Free => true,
            Face::Fixed => false,
            Face::Held(d) => dot(*d, motion(ray)).abs() < 1e-14,
        })
    };
    let (slides, turns) = (allowed(&|_| [1.0, 0.0]), elastic && allowed(&|x| [-x[1], x[0]]));
    let rule = pufem_quad::gauss_legendre(12);
    let mut sums = vec![vec![[0.0; 2]; all.len()]; all.len() + usize::from(slides) + usize::from(turns)];
    for (sector, (from, to, medium)) in spans(wedge).into_iter().enumerate() {
        let anisotropic = matches!(medium, Medium::Conductor([xx, yy, xy]) if xx != yy || xy != 0.0)
            || matches!(medium, Medium::Orthotropic(_));
        let panels = ((to - from) * if anisotropic { 150.0 } else { 5.0 }).ceil();
        for (panel, k) in (0..panels as u32).flat_map(|panel| (0..12).map(move |k| (panel, k))) {
            let angle = from + (to - from) * (f64::from(panel) + rule.points[k][0]) / panels;
            let (weight, n) = (r * rule.weights[k] * (to - from) / panels, unit(wedge.start + angle));
            let mut fields = sample(wedge, &modes, sector, r, angle);
            fields.extend(slides.then_some(Jet { value: [1.0, 0.0], gradient: [[0.0; 2]; 2] }));
            fields.extend(turns.then_some(Jet { value: [-r * n[1], r * n[0]], gradient: [[0.0, -1.0], [1.0, 0.0]] }));
            let duals = sample(wedge, &duals, sector, r, angle);
            for (row, u) in sums.iter_mut().zip(&fields) {
                for (sum, v) in row.iter_mut().zip(&duals) {
                    let [tu, tv] = [u, v].map(|jet| traction(medium, jet.gradient, n));
                    sum[0] += weight * (dot(tu, v.value) - dot(tv, u.value));
                    sum[1] += weight * (length(tu) * length(v.value) + length(tv) * length(u.value));
                }
            }
        }
    }
    let entries =
        sums.iter().enumerate().flat_map(|(i, row)| row.iter().enumerate().map(move |(j, sum)| (i == j, sum)));
    entries.map(|(diagonal, [work, size])| (work - f64::from(diagonal)).abs() / size).fold(0.0, worst)
}

/// The relative error of `z(r, θ) = r^exponent z(1, θ)` for pure powers, and of `Re z` in a row against that at one
/// point.
pub fn homogeneity(wedge: &Wedge, functions: &Functions) -> f64 {
    let (angle, r) = (0.43 * wedge.sectors[0].end, 0.01);
    // The first point of the row is near, and the others are far.
    let offsets = unit(wedge.start + angle).map(|x| std::array::from_fn(|i| if i == 0 { r * x } else { x }));
    let (places, [mut re, mut im]) =
        (Places { offsets, angles: [angle; ROW] }, [(); 2].map(|()| vec![Jet::ZERO; functions.len()]));
    functions.evaluate(0, &places, &mut re);
    functions.evaluate_imaginary(0, &places, &mut im);
    let (real, sizes) = (sample(wedge, functions, 0, 1.0, angle), sizes(wedge, functions, 1.0));
    let error = |(i, k): (usize, usize)| {
        let [near, far] = [0, ROW - 1].map(|point| Complex64::new(re[i].value[k][point], im[i].value[k][point]));
        let scaled = near / Complex64::from(r).powc(functions.exponent(i));
        ((scaled - far).norm() + (far.re - real[i].value[k]).abs()) / sizes[i][0]
    };
    (0..functions.len()).filter(|&i| functions.is_pure(i)).flat_map(|i| [(i, 0), (i, 1)]).map(error).fold(0.0, worst)
}

/// Asserts every property. Those that a contrast between materials magnifies are held to `tolerance`.
#[track_caller]
pub fn verify(wedge: &Wedge, below: f64, tolerance: f64) -> Expansion {
    let expansion = wedge.expand(below).unwrap_or_else(|error| panic!("{error}: {wedge:?}"));
    let all: Vec<_> = (0..expansion.modes().len()).collect();
    let exponents: Vec<_> = expansion.modes().iter().map(|mode| mode.exponent).collect();
    let require =
        |name: &str, error: f64, limit: f64| assert!(error < limit, "{name} {error:e}: {wedge:?} {exponents:?}");
    assert!(exponents.is_sorted_by_key(|exponent| exponent.re) && exponents.iter().all(|e| e.re > 0.0 && e.re < below));
    let modes = expansion.functions(&all, 0..=0);
    for functions in [&modes, &expansion.duals(&all)] {
        let [displacement, traction] = conditions(wedge, functions);
        require("displacement", displacement, tolerance);
        require("traction", traction, tolerance);
        require("differences", differences(wedge, functions).into_iter().fold(0.0, worst), 1e-4);
        require("homogeneity", homogeneity(wedge, functions), 1e-11);
    }
    require("biorthonormality", biorthonormality(wedge, &expansion), tolerance);
    let logarithms = expansion.functions(&[], 1..=4);
    require("logarithms' displacement", conditions(wedge, &logarithms)[0], tolerance);
    require("logarithms' gradient", differences(wedge, &logarithms)[0], 1e-4);
    for r in [1e-110, 1e7] {
        let jets = sample(wedge, &expansion.functions(&all, 1..=4), 0, r, 0.01);
        assert!(
            jets.iter().flat_map(|jet| [jet.value, jet.gradient[0], jet.gradient[1]]).flatten().all(f64::is_finite)
        );
    }
    assert!(sample(wedge, &modes, 0, 0.0, 0.0).iter().all(|jet| *jet == Jet::default()));
    expansion
}
