#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Err(error) = pufem_input::parse_problem(text, "".as_ref(), &[]) {
        assert!(!error.to_string().contains(char::is_control), "a message is one line of plain text");
    }
});
