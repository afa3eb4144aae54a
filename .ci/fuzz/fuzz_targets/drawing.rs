#![no_main]

use pufem_outline::{Drawing, Path, Role};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(pufem_input::Shapes { dxf: Some(dxf), .. }) = pufem_input::parse_drawing(bytes, "fuzz") else { return };
    let paths = dxf.sheet.layers.iter().map(|layer| Path::new(Role::Layer, &layer.name, layer.curves.clone()));
    pufem_fuzz::check_drawing(&Drawing { paths: paths.collect(), ..Drawing::default() });
});
