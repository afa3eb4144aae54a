use pufem_quad::{
    Rule, dunavant, edgewise, four_hexahedra, lyness_jespersen, tetrahedron, three_quadrilaterals, triangle,
};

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

fn assert_degree<const D: usize>(rule: &Rule<D>, degree: usize) {
    assert_exact(rule, degree);
    assert!(monomial_error(rule, degree + 1) > 1e-9, "the degree is above {degree}");
}

#[test]
fn named_rules_have_their_degrees() {
    for (degree, points) in (1..).zip([1, 3, 4, 6, 7, 12]) {
        assert_degree(&dunavant(degree).unwrap(), degree);
        assert_eq!(dunavant(degree).unwrap().len(), points);
    }
    for (n, degree) in (1..).zip([1, 2, 4, 6]) {
        assert_degree(&three_quadrilaterals(n), degree);
    }
    for (n, degree) in (2..).zip([1, 3, 5]) {
        assert_degree(&four_hexahedra(n), degree);
    }
    assert!((1.0 - 6.0 * four_hexahedra(1).integrate(|_| 1.0) - 0.045).abs() < 5e-4);
    assert!(dunavant(7).is_err() && lyness_jespersen(5).is_err());
}

#[test]
fn named_rules_have_the_published_orbits() {
    let assert_orbit = |rule: &Rule<2>, weight: f64, point: [f64; 2], members: f64| {
        let matches = |(p, w): ([f64; 2], f64)| {
            (p[0] - point[0]).hypot(p[1] - point[1]) < 2e-15 && (2.0 * w * members - weight).abs() < 2e-15
        };
        assert!(rule.iter().any(matches), "{point:?}");
    };
    let (fourth, fifth, sixth) = (lyness_jespersen(4).unwrap(), dunavant(5).unwrap(), lyness_jespersen(6).unwrap());
    assert_orbit(&fourth, 0.3298552309659655, [0.09157621350977073; 2], 3.0);
    assert_orbit(&fourth, 0.6701447690340345, [0.4459484909159649; 2], 3.0);
    assert_orbit(&fifth, 0.132394152788506, [0.470142064105115; 2], 1.0);
    assert_orbit(&fifth, 0.125939180544827, [0.101286507323456; 2], 1.0);
    assert_orbit(&sixth, 0.3503588271791381, [0.24928674517091043; 2], 3.0);
    assert_orbit(&sixth, 0.15253471911062045, [0.06308901449150223; 2], 3.0);
    assert_orbit(&sixth, 0.4971064537102415, [0.6365024991213987, 0.053145049844816945], 6.0);
}

#[test]
fn edgewise_parts_fill_the_simplex() {
    for parts in 1..=5 {
        let (flat, solid) = (edgewise(triangle(5), parts), edgewise(tetrahedron(5), parts));
        assert_eq!((flat.len(), solid.len()), (7 * parts.pow(2), 14 * parts.pow(3)));
        assert_exact(&flat, 5);
        assert_exact(&solid, 5);
    }
}
