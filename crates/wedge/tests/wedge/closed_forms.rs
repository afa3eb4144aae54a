//! Corners whose exponents or fields are known.

use std::f64::consts::{PI, TAU};

use pufem_wedge::Face::{Fixed, Free, Held};
use pufem_wedge::{Complex64, Error, Face, Medium, Wedge};

use crate::properties::verify;
use crate::{assert_near, conductor, sample, solid, traction, wedge};

#[track_caller]
fn assert_exponents(wedge: &Wedge, below: f64, exact: &[f64]) {
    let expansion = verify(wedge, below, 1e-10);
    assert_eq!(expansion.modes().len(), exact.len(), "{:?}", expansion.modes());
    for (mode, &exact) in expansion.modes().iter().zip(exact) {
        assert_near((mode.exponent - exact).norm(), 0.0, 1e-13);
        assert_eq!(mode.polynomial, exact.fract() == 0.0);
    }
}

#[test]
fn one_conductor_has_sines_and_cosines() {
    for degrees in [1.0, 20.0, 90.0, 135.0, 180.0, 211.0, 270.0, 360.0] {
        for faces in [[Free, Free], [Fixed, Fixed], [Free, Fixed], [Fixed, Free]] {
            let wedge = wedge(1.0, &[(degrees, conductor(3.0))], Some(faces));
            let shift = if faces[0] == faces[1] { 0.0 } else { 0.5 };
            let exact: Vec<_> =
                (1..20).map(|k| (f64::from(k) - shift) * 180.0 / degrees).filter(|&e| e < 5.0).collect();
            assert_exponents(&wedge, 5.0, &exact);
            let functions = wedge.expand(5.0).unwrap().functions(&(0..exact.len()).collect::<Vec<_>>(), 0..=0);
            for (jet, exponent) in sample(&wedge, &functions, 0, 0.5, 0.3).iter().zip(exact) {
                let profile = if faces[0] == Fixed { (0.3 * exponent).sin() } else { (0.3 * exponent).cos() };
                assert_near(jet.value[0], 0.5f64.powf(exponent) * profile, 1e-14);
            }
        }
    }
}

#[test]
fn checkerboards_have_kelloggs_exponents() {
    for exponent in [0.1, 0.005, 1.3e-4] {
        let (stiff, soft) = (conductor((0.25 * PI * exponent).tan().powi(-2)), conductor(1.0));
        let wedge = wedge(0.0, &[(90.0, stiff), (180.0, soft), (270.0, stiff), (360.0, soft)], None);
        assert_exponents(&wedge, 2.5, &[exponent, 2.0 - exponent, 2.0, 2.0, 2.0 + exponent]);
    }
}

#[test]
fn a_uniform_junction_has_only_polynomials() {
    assert_exponents(&wedge(0.3, &[(360.0, Medium::Conductor([5.0, 1.0, 2.0]))], None), 2.5, &[1.0, 1.0, 2.0, 2.0]);
    assert_exponents(&wedge(0.3, &[(360.0, solid(1.0, 0.3))], None), 2.5, &[1.0, 1.0, 1.0, 2.0, 2.0, 2.0, 2.0]);
}

#[test]
fn the_right_angled_notch_has_williams_exponents() {
    let wedge = wedge(0.0, &[(270.0, solid(1.0, 0.3))], Some([Free; 2]));
    assert_exponents(&wedge, 1.2, &[0.5444837367824639, 0.9085291898460988]);
}

#[test]
fn a_crack_has_the_fields_of_k1_k2_and_t() {
    let (shear, kappa, r) = (8e10, 1.8, 0.003);
    let wedge = wedge(-PI, &[(360.0, solid(shear, 0.3))], Some([Free; 2]));
    assert_exponents(&wedge, 2.6, &[0.5, 0.5, 1.0, 1.5, 1.5, 2.0, 2.0, 2.5, 2.5]);
    let functions = wedge.expand(1.2).unwrap().functions(&[0, 1, 2], 0..=0);
    for t in [-5.0, -PI, -1.0, 0.0, 2.0, PI, 6.0] {
        let ((sin, cos), size) = ((0.5 * t).sin_cos(), (r / TAU).sqrt());
        let exact = [
            [size * cos * (kappa - t.cos()), size * sin * (kappa - t.cos())],
            [size * sin * (kappa + 2.0 + t.cos()), -size * cos * (kappa - 2.0 + t.cos())],
            [0.25 * r * (kappa + 1.0) * t.cos(), 0.25 * r * (kappa - 3.0) * t.sin()],
        ];
        for (jet, exact) in sample(&wedge, &functions, 0, r, t + PI).iter().zip(exact) {
            (0..2).for_each(|k| assert_near(2.0 * shear * jet.value[k], exact[k], 1e-15));
        }
    }
}

/// `κ sin² λω + λ² sin² ω - (κ + 1)² / 4` and its derivative.
fn clamped_free(kappa: f64, angle: f64, exponent: Complex64) -> [Complex64; 2] {
    let square = angle.sin().powi(2);
    [
        kappa * (exponent * angle).sin().powi(2) + exponent * exponent * square - 0.25 * (kappa + 1.0).powi(2),
        kappa * angle * (2.0 * exponent * angle).sin() + 2.0 * exponent * square,
    ]
}

#[test]
fn clamped_free_corners_solve_their_characteristic_equation() {
    for degrees in [45.0f64, 90.0, 133.0, 180.0, 270.0, 360.0] {
        for poisson in [0.0, 0.3, 0.4999] {
            let expansion = verify(&wedge(2.0, &[(degrees, solid(1.0, poisson))], Some([Fixed, Free])), 5.0, 1e-10);
            assert!(!expansion.modes().is_empty());
            for mode in expansion.modes() {
                let [value, slope] = clamped_free(3.0 - 4.0 * poisson, degrees.to_radians(), mode.exponent);
                assert!(value.norm() < 1e-13 * slope.norm().max(0.1), "{degrees} {poisson} {mode:?}");
            }
        }
    }
}

/// Rice, "Elastic fracture mechanics concepts for interfacial cracks".
#[test]
fn an_interface_crack_has_the_complex_intensity() {
    for [(upper, nu1), (lower, nu2)] in [[(10.0, 0.3), (1.0, 0.2)], [(1.0, 0.1), (1e8, 0.35)]] {
        let (kappa1, kappa2): (f64, f64) = (3.0 - 4.0 * nu1, 3.0 - 4.0 * nu2);
        let epsilon = ((kappa1 / upper + 1.0 / lower) / (kappa2 / lower + 1.0 / upper)).ln() / TAU;
        let wedge = wedge(-PI, &[(180.0, solid(lower, nu2)), (360.0, solid(upper, nu1))], Some([Free; 2]));
        let expansion = verify(&wedge, 3.6, 1e-7);
        assert_near((expansion.modes()[0].exponent - Complex64::new(0.5, epsilon.abs())).norm(), 0.0, 1e-13);
        assert_eq!(expansion.modes()[1].exponent, expansion.modes()[0].exponent.conj());
        assert!(expansion.modes()[2].polynomial && expansion.modes()[3].exponent.re == 1.5);
        let (functions, r) = (expansion.functions(&[0, 1], 0..=0), 0.01f64);
        let [below, ahead, above] = [(0, 0.0), (1, PI), (1, TAU)].map(|(k, t)| sample(&wedge, &functions, k, r, t));
        for (i, intensity) in [Complex64::ONE, Complex64::I].into_iter().enumerate() {
            let oscillation = intensity * Complex64::cis(epsilon * r.ln());
            let [shear, normal] = traction(solid(upper, nu1), ahead[i].gradient, [0.0, 1.0]);
            assert_near((Complex64::new(normal, shear) * (TAU * r).sqrt() - oscillation).norm(), 0.0, 1e-12);
            let [slip, opening] = [0, 1].map(|k| above[i].value[k] - below[i].value[k]);
            let compliance = (kappa1 + 1.0) / upper + (kappa2 + 1.0) / lower;
            let exact = compliance * oscillation * (r / TAU).sqrt() / Complex64::new(2.0, 4.0 * epsilon);
            assert_near((Complex64::new(opening, slip) - exact / (PI * epsilon).cosh()).norm(), 0.0, 1e-13);
        }
    }
}

/// Checks a one-material wedge at and around an angle where two roots meet, and that its modes stay of moderate size.
fn assert_usable_around(critical: f64, faces: [Face; 2], exponent: f64, count: usize) {
    for offset in (2..16).flat_map(|k| [-1.0, 1.0].map(|sign| sign * 0.1f64.powi(k))).chain([0.0]) {
        let wedge = wedge(0.7, &[((critical + offset).to_degrees(), solid(1.0, 0.3))], Some(faces));
        let expansion = verify(&wedge, 4.0, 1e-9);
        let modes = expansion.modes();
        let close: Vec<_> = (0..modes.len()).filter(|&i| (modes[i].exponent - exponent).norm() < 0.4).collect();
        assert_eq!(close.len(), count, "{offset}: {modes:?}");
        let functions = [expansion.functions(&close, 0..=0), expansion.duals(&close)];
        let [modes, duals] = functions.each_ref().map(|functions| crate::properties::sizes(&wedge, functions, 1.0));
        assert!(modes.iter().zip(duals).all(|(mode, dual)| mode[0] * dual[1] < 1e6), "{offset}");
        assert!(offset != 0.0 || !functions[0].is_pure(count - 1));
    }
}

#[test]
fn critical_angles_keep_independent_modes() {
    // At tan ω = ω the antisymmetric root passes through the rotation.
    const TANGENT: f64 = 4.493409457909064;
    assert_usable_around(TANGENT, [Free; 2], 1.0, 1);
    // Two roots of sin λω + λ sin ω = 0 meet where tan λω = λω; here λω is the next such number.
    let product: f64 = 10.904121659428899;
    let angle = (0..50).fold(3.0, |angle: f64, _| PI - (-angle * product.sin() / product).asin());
    assert_usable_around(angle, [Free; 2], product / angle, 2);
}

#[test]
fn logarithms_appear_where_data_can_resonate() {
    let degrees = |degrees: f64, medium, faces| -> Vec<f64> {
        let functions = verify(&wedge(0.0, &[(degrees, medium)], faces), 1.0, 1e-12).functions(&[], 1..=4);
        (0..functions.len()).map(|i| functions.exponent(i).re).collect()
    };
    assert_eq!(degrees(90.0, conductor(1.0), Some([Fixed; 2])), [2.0, 4.0]);
    assert_eq!(degrees(270.0, conductor(1.0), Some([Free, Fixed])), [1.0, 3.0]);
    assert_eq!(degrees(180.0, conductor(1.0), Some([Free; 2])), [1.0, 2.0, 3.0, 4.0]);
    assert_eq!(degrees(180.0, conductor(1.0), Some([Fixed; 2])), [0.0; 0]);
    assert_eq!(degrees(100.0, conductor(1.0), Some([Fixed; 2])), [0.0; 0]);
    assert_eq!(degrees(360.0, conductor(1.0), None), [0.0; 0]);
    assert_eq!(degrees(90.0, solid(1.0, 0.3), Some([Free; 2])), [1.0]);
    assert_eq!(degrees(180.0, solid(1.0, 0.3), Some([Free; 2])), [1.0, 1.0, 2.0, 2.0, 3.0, 3.0, 4.0, 4.0]);
    assert_eq!(degrees(180.0, solid(1.0, 0.3), Some([Held([0.0, 1.0]); 2])), [1.0, 2.0, 3.0, 4.0]);
}

#[test]
fn the_logarithm_of_a_right_angle_answers_a_constant_source() {
    let wedge = wedge(0.0, &[(90.0, conductor(1.0))], Some([Fixed; 2]));
    let functions = wedge.expand(1.0).unwrap().functions(&[], 2..=2);
    // Up to a factor and a multiple of xy, it is Im (z² log z) + π y² / 2.
    let ratio = |r: f64, t: f64| {
        let (z, xy) = (Complex64::from_polar(r, t), r * r * (2.0 * t).sin());
        let exact = (z * z * z.ln()).im + 0.5 * PI * z.im * z.im;
        [sample(&wedge, &functions, 0, r, t)[0].value[0] / xy, exact / xy]
    };
    let [a, b, c] = [ratio(1.0, 0.3), ratio(0.1, 1.2), ratio(3.0, 0.8)];
    assert_near((b[0] - a[0]) / (c[0] - a[0]), (b[1] - a[1]) / (c[1] - a[1]), 1e-13);
}

#[test]
fn what_is_no_wedge_is_refused() {
    let (metal, steel, free) = (conductor(1.0), solid(1.0, 0.3), Some([Free; 2]));
    let cases = [
        (wedge(0.0, &[], free), "at least one sector"),
        (wedge(f64::NAN, &[(90.0, metal)], free), "finite"),
        (wedge(0.0, &[(90.0, metal), (80.0, metal)], free), "sector 2: it must end after"),
        (wedge(0.0, &[(400.0, metal)], free), "at most 360"),
        (wedge(0.0, &[(90.0, metal)], None), "must fill 360"),
        (wedge(0.0, &[(90.0, metal), (180.0, steel)], free), "cannot be mixed"),
        (wedge(0.0, &[(90.0, Medium::Conductor([1.0, 1.0, 2.0]))], free), "positive definite"),
        (wedge(0.0, &[(90.0, solid(-1.0, 0.3))], free), "shear modulus"),
        (wedge(0.0, &[(90.0, solid(1.0, 0.5))], free), "Poisson"),
        (wedge(0.0, &[(90.0, metal)], Some([Free, Held([1.0, 0.0])])), "only a solid"),
        (wedge(0.0, &[(90.0, steel)], Some([Free, Held([0.0; 2])])), "not zero"),
    ];
    for (wedge, reason) in cases {
        assert!(matches!(wedge.expand(2.0), Err(Error::Invalid(message)) if message.contains(reason)), "{reason}");
    }
    assert!(wedge(0.0, &[(90.0, metal)], free).expand(f64::NAN).is_err());
}
