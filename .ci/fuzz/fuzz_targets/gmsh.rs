#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| pufem_fuzz::check_mesh(b"$Comments\n$EndComments\n", bytes));
