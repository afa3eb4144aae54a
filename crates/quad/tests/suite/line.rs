use num_complex::Complex64;
use pufem_quad::{Rule, duffy_radial, finite_part_weights, gauss_jacobi, gauss_legendre, mixed_power_radial};

#[test]
fn gauss_legendre_has_its_degree() {
    for n in (1..=40).chain([127, 128, 129, 300]) {
        let rule = gauss_legendre(n);
        assert!(rule.points.is_sorted());
        for k in 0..2 * n as i32 {
            let error = rule.integrate(|[t]| t.powi(k)) * f64::from(k + 1) - 1.0;
            assert!(error.abs() < 2e-16 * f64::from(k + 3), "n = {n}, k = {k}: {error:e}");
        }
    }
}

#[test]
fn gauss_jacobi_has_its_degree() {
    for power in [-0.999_999, -0.98, -0.5, 0.0, 161.0 / 311.0, 2.0, 11.5] {
        for n in [1, 2, 3, 4, 7, 16, 33] {
            let rule = gauss_jacobi(n, power).unwrap();
            for k in 0..2 * n as i32 {
                let error = rule.integrate(|[t]| t.powi(k)) * (power + f64::from(k + 1)) - 1.0;
                assert!(error.abs() < 3e-14, "power {power}, n = {n}, k = {k}: {error:e}");
            }
        }
    }
    assert!(gauss_jacobi(3, -1.0).is_err() && gauss_jacobi(0, 1.0).is_err() && gauss_jacobi(3, f64::NAN).is_err());
}

#[test]
fn gauss_jacobi_is_right_or_refused_where_its_recurrence_underflows() {
    for (n, power) in [(1000, 100.0), (1050, 100.0), (1500, 0.5)] {
        let mass = gauss_jacobi(n, power).unwrap().integrate(|_| 1.0);
        assert!((mass * (power + 1.0) - 1.0).abs() < 1e-13, "n = {n}: {mass}");
    }
    assert!(gauss_jacobi(2000, 100.0).unwrap_err().to_string().contains("underflow"));
}

#[test]
fn duffy_makes_thirds_polynomial() {
    let value = duffy_radial(3.0, 3).unwrap().integrate(|[r]| r.powf(2.0 / 3.0));
    assert!((value - 0.6).abs() < 1e-15);
    assert!(duffy_radial(0.0, 3).is_err() && duffy_radial(1e4, 3).is_err());
}

#[test]
fn finite_parts_of_monomials() {
    for power in [[-3.5, 0.2], [-3.0, 0.0], [-1.0, 0.0], [-1.0, 0.1], [0.5, 0.0], [2.0, 0.0]] {
        let weights = finite_part_weights(9, power);
        let size: f64 = weights.iter().map(|w| w[0].hypot(w[1])).sum();
        for k in 0..9 {
            let terms = weights.iter().zip(&gauss_legendre(9).points);
            let value: Complex64 = terms.map(|(w, [t])| Complex64::new(w[0], w[1]) * t.powi(k)).sum();
            let divisor = Complex64::new(power[0] + f64::from(k + 1), power[1]);
            let exact = if divisor == Complex64::ZERO { divisor } else { divisor.inv() };
            assert!((value - exact).norm() < 1e-14 * size, "{power:?}, k = {k}");
        }
    }
}

/// The error for r^s P_k(2r - 1), against the integral of |r^s|.
fn legendre_error(rule: &Rule<1>, s: Complex64, k: usize) -> f64 {
    let orders = || (0..k).map(|j| j as f64);
    let legendre = |r: f64| {
        orders().fold((0.0, 1.0), |(p, q), j| (q, ((2.0 * j + 1.0) * (2.0 * r - 1.0) * q - j * p) / (j + 1.0))).1
    };
    let value: Complex64 =
        rule.iter().map(|([r], w)| Complex64::cis(s.im * r.ln()) * r.powf(s.re) * w * legendre(r)).sum();
    let exact = orders().fold((s + 1.0).inv(), |m, j| m * (s - j) / (s + j + 2.0));
    (value - exact).norm() * (s.re + 1.0)
}

#[test]
fn mixed_powers_meet_the_tolerance() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..1000 {
        let lowest = -1.0 + 0.02 * 300f64.powf(random.f64());
        let (degree, tolerance) = (random.usize(0..=30), 10f64.powf(-4.0 - 10.0 * random.f64()));
        let rule = mixed_power_radial(lowest, degree, tolerance).unwrap();
        assert!(rule.len() < 100, "{lowest} {degree} {tolerance:e}: {} points", rule.len());
        assert!(rule.iter().all(|([r], w)| (1e-100..1.0).contains(&r) && w > 0.0));
        assert!(legendre_error(&rule, lowest.into(), degree) < tolerance + 5e-14);
        for _ in 0..30 {
            let s = lowest + 8.0 * random.f64().powi(4);
            let allowed = tolerance + 5e-14 + 2.0 * 1e-100f64.powf(s + 1.0) * (s + 1.0) / (lowest + 1.0);
            let turn = f64::min(0.4, s + 1.0) * random.f64();
            let k = if random.bool() { degree } else { random.usize(0..=degree) };
            let error = legendre_error(&rule, s.into(), k).max(legendre_error(&rule, Complex64::new(s, turn), k));
            assert!(error < allowed, "{lowest} {degree} {tolerance:e} {s}: {error:e}");
            if s > -0.8 {
                let logs = rule.integrate(|[r]| r.powf(s) * r.ln().powi(2)) * (s + 1.0).powi(3) / 2.0;
                assert!((logs - 1.0).abs() < allowed, "{lowest} {degree} {tolerance:e} {s}: {logs}");
            }
        }
    }
}

#[test]
fn mixed_powers_need_few_points() {
    assert!(mixed_power_radial(0.0, 20, 1e-13).unwrap().len() <= 40);
    assert!(mixed_power_radial(0.0, 6, 1e-8).unwrap().len() <= 20);
}
