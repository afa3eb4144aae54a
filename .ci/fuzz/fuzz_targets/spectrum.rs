#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(factors) = pufem_input::parse_spectrum(text) else { return };
    assert!(factors.len() >= 2 && factors.iter().all(|factor| factor.is_finite()));
});
