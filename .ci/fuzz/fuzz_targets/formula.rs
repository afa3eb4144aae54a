#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(formula) = pufem_input::Formula::parse(text, &[("a".into(), 2.0)]) else { return };
    for [x, y] in [[0.0, 0.0], [-1.5, 1e-110]] {
        let (plain, dual) = (formula.eval([x, y, 0.0]), formula.eval_with_gradient([x, y]).0);
        assert!(plain == dual || plain.is_nan() && dual.is_nan());
    }
    pufem_input::Formula::branch(&[&formula], [[-1.5, 0.0], [2.0, 1e-110]]);
});
