//! Formulas against closed forms and difference quotients.

use pufem_input::{Formula, nearest};
use std::f64::consts::PI;

fn formula(text: &str) -> Formula {
    Formula::parse(text, &[("load".into(), 3.0)]).unwrap()
}

#[test]
fn constants_fold_with_the_precedence_of_mathematics() {
    #[rustfmt::skip]
    let cases = [
        ("-3^2", -9.0), ("2^3^2", 512.0), ("2**-1*4", 2.0), ("-2^-2", -0.25), ("1-2-3", -4.0), ("8/4/2", 1.0),
        ("2*-3+1", -5.0), ("1+2<4", 1.0), ("1<2 && 3<2 || 0", 0.0), ("1 || 0 && 0", 1.0), ("mod(-1, 3)", 2.0),
        ("mod(1, -3)", -2.0), ("mod(-6, 3)", 0.0), ("min(3, 1, 2)", 1.0), ("if(load > 2, 5, x)", 5.0), (".5E+1", 5.0),
        (" +5. ", 5.0), ("−2 × load", -6.0), ("atan2(0, -1)", PI), ("sign(0)", 0.0), ("if(1, 2, 1/0)", 2.0),
        ("min(3,1,2)", 1.0), ("max(0,5)", 5.0), ("max(0.5,2, 1)", 2.0), ("if(0, 1,5)", 5.0),
    ];
    for (text, value) in cases {
        assert_eq!(formula(text).constant(), Some(value), "{text}");
    }
    assert_eq!(formula("x - x").constant(), None);
    assert_eq!(formula("r").eval([2.0, 3.0, 6.0]), 7.0);
    assert_eq!(Formula::parse("r + e", &[("r".into(), 2.0), ("e".into(), 1.0)]).unwrap().constant(), Some(3.0));
}

#[test]
fn every_gradient_matches_a_difference_quotient() {
    let unary =
        "sqrt cbrt exp log ln log10 log2 sin cos tan asin acos atan sinh cosh tanh asinh atanh abs sign floor ceil";
    let mut texts: Vec<_> = unary.split(' ').map(|name| format!("{name}(x*y + 0.1)")).collect();
    texts.extend(["pow", "atan2", "hypot", "mod", "min", "max"].map(|name| format!("{name}(3*x + y, y*y + 0.2)")));
    texts.extend(
        ["acosh(1 + r)", "-x^2/y", "r^(1/3)*sin(theta/3)", "(-x)^3", "if(x < y, x*y, y^0.5)"].map(String::from),
    );
    let mut random = fastrand::Rng::with_seed(1);
    for text in texts {
        let f = formula(&text);
        for _ in 0..20 {
            let [x, y, h] = [0.1 + 0.8 * random.f64(), 0.1 + 0.8 * random.f64(), 1e-6];
            let (value, gradient) = f.eval_with_gradient([x, y]);
            assert_eq!(value, f.eval([x, y, 0.0]), "{text}");
            for (slope, [dx, dy]) in gradient.into_iter().zip([[h, 0.0], [0.0, h]]) {
                let quotient = (f.eval([x + dx, y + dy, 0.0]) - f.eval([x - dx, y - dy, 0.0])) / (2.0 * h);
                assert!((slope - quotient).abs() < 1e-7 * (1.0 + slope.abs()), "{text}: {slope} against {quotient}");
            }
        }
    }
}

#[test]
fn gradients_hold_next_to_a_singular_point() {
    let f = formula("r^0.1 * sin(0.1*theta)");
    for r in [1e-20, 1e-110, 1e-250_f64] {
        let (_, gradient) = f.eval_with_gradient([r * 2f64.cos(), r * 2f64.sin()]);
        let expected = [(-1.8f64).sin(), (-1.8f64).cos()].map(|part| 0.1 * r.powf(0.1) / r * part);
        assert!((0..2).all(|i| (gradient[i] / expected[i] - 1.0).abs() < 1e-13), "{r}: {gradient:?}");
    }
}

#[test]
fn nan_appears_only_where_it_is_true() {
    for text in ["r^2*cos(2*theta)", "x*sqrt(x)", "if(x > 0, log(x), 0)", "x^3", "0*sqrt(y)", "x > 0 && log(x - 1) < 1"]
    {
        assert_eq!(formula(text).eval_with_gradient([0.0, 0.0]), (0.0, [0.0, 0.0]), "{text}");
    }
    assert_eq!(formula("sqrt(x) + y").eval_with_gradient([0.0, 1.0]), (1.0, [f64::INFINITY, 1.0]));
    for text in ["max(sqrt(x), 1)", "if(sqrt(x) > 1, 1, 2)", "sqrt(x)^0", "sign(log(x))"] {
        assert!(formula(text).eval([-1.0, 0.0, 0.0]).is_nan(), "{text}");
    }
}

#[test]
fn errors_name_the_cause_and_the_cure() {
    let deep = "(".repeat(100_000);
    #[rustfmt::skip]
    let cases = [
        ("2*laod", "unknown name \"laod\"; did you mean \"load\"?"), ("Sin(x)", "did you mean \"sin\"?"),
        ("0,3", "decimal comma"), ("2x", "character 2"), ("210 GPa", "without units"), ("(x", "add \")\""),
        ("x)", "closes nothing"), ("0<x<1", "do not chain"), ("atan2(1)", "two arguments"), ("", "empty"),
        ("sqrt(-1)", "NaN"), ("1e999", "inf"), ("x(1-x)", "x*(...)"), ("x +", "too early"), (&deep, "nested"),
        ("max(0,5, x)", "character 6: a decimal comma"), ("min(x, 2*1,5*y)", "character 11: a decimal comma"),
    ];
    for (text, expected) in cases {
        let message = Formula::parse(text, &[("load".into(), 3.0)]).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn only_close_words_are_suggested() {
    let choices = ["left", "right", "tolerance"];
    assert_eq!(
        ["lfet", "RIGHT", "tol", "top"].map(|word| nearest(word, choices)),
        [Some("left"), Some("right"), Some("tolerance"), None]
    );
}

#[test]
fn a_rectangle_with_one_branch_has_it_at_every_point() {
    let unary = "sqrt cbrt exp ln log10 log2 sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh abs sign floor \
                 ceil round";
    let binary = ["pow", "atan2", "hypot", "mod", "min", "max"].map(|name| format!("{name}(x, y)"));
    let others = ["x*y", "x/y", "x - y", "x^2", "x^3", "x^4", "x^-1", "x^-2", "x^1.5", "r", "theta", "if(x, y, 2)"];
    let tests = ["x > 0 && y < 1", "x >= 1 || y <= 0", "floor(x) == 1", "floor(x) != ceil(y)", "if(x < y, x, 2*y)"];
    let texts = unary.split(' ').map(|name| format!("{name}(x)")).chain(binary);
    let mut random = fastrand::Rng::with_seed(7);
    for text in texts.chain(others.into_iter().chain(tests).map(String::from)) {
        let (stairs, mut decided) = (formula(&format!("floor(3 * ({text}))")), 0);
        for _ in 0..400 {
            let low = [0, 1].map(|_| 6.0 * random.f64() - 3.0);
            let size = 4.0 * random.f64().powi(4);
            let Some(branch) = Formula::branch(&[&stairs], [low, low.map(|c| c + size)]) else { continue };
            let points: Vec<[f64; 2]> = (0..20).map(|_| low.map(|c| c + size * random.f64())).collect();
            let values = points.iter().map(|&[x, y]| (stairs.eval([x, y, 0.0]), [x, y]));
            let values: Vec<_> = values.filter(|(value, _)| value.is_finite()).collect();
            for &(value, at) in &values {
                assert_eq!(value, values[0].0, "{text} at {at:?}");
                assert_eq!(Formula::branch(&[&stairs], [at; 2]), Some(branch), "{text} at {at:?}");
            }
            decided += usize::from(!values.is_empty());
        }
        assert!(decided > 20, "{text}: {decided}");
    }
}

#[test]
fn only_choices_that_reach_the_result_are_branches() {
    let switches = |text: &str| Formula::branch(&[&formula(text)], [[-1.0, -1.0], [1.0, 1.0]]).is_none();
    for text in ["abs(x)", "max(0, 1e-9 - abs(x - 0.3))", "hypot(x - 0.1, y) < 1e-12", "mod(x, 5)", "2 + sign(y)"] {
        assert!(switches(text), "{text}");
    }
    for text in ["if(abs(x) < 2, x, y)", "if(x < 2, 1, abs(y))", "min(-3, abs(x))", "mod(theta, 2*pi)", "sin(9*x)"] {
        assert!(!switches(text), "{text}");
    }
}
