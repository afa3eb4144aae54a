use pufem_quad::{Rule, tetrahedron, triangle};

/// The largest relative error over the monomials of one degree on the unit simplex.
fn monomial_error<const D: usize>(rule: &Rule<D>, degree: usize) -> f64 {
    let factorial = |n: usize| (1..=n).map(|k| k as f64).product::<f64>();
    let base = degree + 1;
    (0..base.pow(D as u32))
        .map(|code| std::array::from_fn::<_, D, _>(|i| code / base.pow(i as u32) % base))
        .filter(|powers| powers.iter().sum::<usize>() == degree)
        .map(|powers| {
            let exact = powers.map(factorial).iter().product::<f64>() / factorial(degree + D);
            (rule.integrate(|p| (0..D).map(|i| p[i].powi(powers[i] as i32)).product()) / exact - 1.0).abs()
        })
        .fold(0.0, f64::max)
}

fn assert_exact<const D: usize>(rule: &Rule<D>, degree: usize) {
    for k in 0..=degree {
        let error = monomial_error(rule, k);
        assert!(error < 4e-16 * (k + 3) as f64, "degree {k} of {degree}: {error:e}");
    }
}

fn assert_positive_and_interior<const D: usize>(rule: &Rule<D>) {
    assert!(rule.iter().all(|(p, w)| w > 0.0 && p.iter().all(|&x| x > 1e-6) && p.iter().sum::<f64>() < 1.0 - 1e-6));
}

#[test]
fn the_rules_of_choice_are_exact_positive_and_interior() {
    for degree in 0..=30 {
        assert_exact(triangle(degree), degree);
        assert_positive_and_interior(triangle(degree));
    }
    for degree in 0..=14 {
        assert_exact(tetrahedron(degree), degree);
        assert_positive_and_interior(tetrahedron(degree));
    }
}
