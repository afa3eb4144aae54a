#![no_main]
//! Shapes on a coarse grid, where they share vertices, edges and tangents, each moved off it by a power of ten.

use pufem_curve::{Curve, Ellipse, Point, arc, circle, polyline};
use pufem_outline::{Drawing, Path, Role};

fn shape([kind, a, b, c, miss]: [u8; 5], is_closed: bool) -> Vec<Curve> {
    let shift = if miss < 128 { 0.0 } else { 10f64.powi(-2 - i32::from(miss % 14)) };
    let point = |byte: u8, k: f64| -> Point {
        [
            f64::from(byte % 9) / 8.0 + shift * (k + f64::from(miss)).sin(),
            f64::from(byte / 9 % 9) / 8.0 + shift * (k * f64::from(miss)).cos(),
        ]
    };
    let [p, q, r] = [point(a, 1.0), point(b, 2.0), point(c, 3.0)];
    let [radius, other] = [b, c].map(|byte| f64::from(1 + byte % 4) / 8.0);
    match (is_closed, kind % 5) {
        (false, 0) => arc(p, q, f64::from(c) / 40.0 - 3.2),
        (false, _) => polyline(&[p, q, r][..2 + usize::from(kind % 2)]),
        (true, 0) => circle(p, radius),
        (true, 1) => Ellipse { center: p, axes: [[radius, 0.0], [0.0, other]] }.chain(0.0, 360.0).unwrap(),
        (true, 2) => polyline(&[p, q, r, p]),
        (true, 3) => [arc(p, q, f64::from(c) / 40.0 - 3.2), polyline(&[q, p])].concat(),
        (true, _) => polyline(&[p, [q[0], p[1]], q, [p[0], q[1]], p]),
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let square = polyline(&[[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.0, 0.0]]);
    let mut paths = vec![Path::new(Role::Outline, "outline", square)];
    for (&[role, kind, a, b, c, miss], k) in bytes.as_chunks().0.iter().zip(0..6) {
        let role = [Role::Outline, Role::Hole, Role::Region(k), Role::Region(k), Role::Layer, Role::Crack(k)]
            [usize::from(role % 6)];
        paths.push(Path::new(role, "path", shape([kind, a, b, c, miss], role != Role::Crack(k))));
    }
    pufem_fuzz::check_drawing(&Drawing { paths, ..Drawing::default() });
});
