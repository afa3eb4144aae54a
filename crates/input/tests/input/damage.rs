//! Damaged input is refused or read into something sound. It never causes a panic.

use crate::drawings::{HALF_DISCS, binary};
use crate::{PLATE, WALL, abaqus::PAIR, problem, sample};
use fastrand::Rng;
use pufem_input::{Formula, parse_drawing, parse_mesh};

const GMSH: [&str; 4] = [
    "meshes/two_materials.msh",
    "crates/input/tests/meshes/pair_4_incomplete.msh",
    "crates/input/tests/meshes/pair_5_v41_binary.msh",
    "crates/input/tests/meshes/pair_6_v22_binary.msh",
];

fn damage(bytes: &[u8], random: &mut Rng) -> Vec<u8> {
    #[rustfmt::skip]
    const SPLINTERS: [&str; 16] = [
        "0", "-1", "1e999", "4294967295", "18446744073709551615", ",", ".", "\n", "\"", "(", "[", "{", "*", "$",
        "é", "",
    ];
    let mut bytes = bytes.to_vec();
    for _ in 0..random.usize(1..4) {
        let [at, from] = [(); 2].map(|()| random.usize(..=bytes.len()));
        let new = match random.u8(..3) {
            0 => vec![random.u8(..)],
            1 => SPLINTERS[random.usize(..SPLINTERS.len())].into(),
            _ => bytes[from..bytes.len().min(from + random.usize(..40))].into(),
        };
        let removed = if random.bool() { new.len() } else { random.usize(..4) };
        bytes.splice(at..bytes.len().min(at + removed), new);
    }
    bytes
}

/// Feeds damaged copies to `accepts`, and checks that the damage was neither always harmless nor always fatal.
fn campaign(original: &[u8], accepts: impl Fn(&[u8]) -> bool) {
    const TRIALS: usize = 3000;
    let mut random = Rng::with_seed(original.len() as u64);
    let accepted = (0..TRIALS).filter(|_| accepts(&damage(original, &mut random))).count();
    assert!(accepted > 0 && accepted < TRIALS, "{accepted} accepted");
}

#[test]
fn damaged_formulas() {
    campaign(b"if(x > 0 && y <= 1e-3, -r^(2/3)*sin(theta), max(1, mod(x, 2)))", |bytes| {
        let Ok(formula) = Formula::parse(&String::from_utf8_lossy(bytes), &[]) else { return false };
        let (value, with_gradient) = (formula.eval([0.5, -2.0, 0.0]), formula.eval_with_gradient([0.5, -2.0]).0);
        assert!(value == with_gradient || value.is_nan() && with_gradient.is_nan(), "{}", formula.text());
        true
    });
}

#[test]
fn damaged_problems() {
    for text in [PLATE, WALL] {
        campaign(text.as_bytes(), |bytes| problem(&String::from_utf8_lossy(bytes)).is_ok());
    }
}

#[test]
fn damaged_meshes() {
    for original in GMSH.map(sample).into_iter().chain([PAIR.into(), sample("meshes/bracket.inp")]) {
        campaign(&original, |bytes| {
            let Ok(mesh) = parse_mesh(bytes, "damaged") else { return false };
            let in_groups = mesh.groups.iter().flat_map(|group| group.edges.as_flattened().iter().chain(&group.nodes));
            let mut nodes = mesh.cells.iter().flat_map(|cell| &cell.nodes).chain(in_groups);
            assert!(nodes.all(|&node| mesh.nodes[node as usize].iter().all(|part| part.is_finite())));
            assert!(mesh.groups.iter().flat_map(|group| &group.cells).all(|&cell| (cell as usize) < mesh.cells.len()));
            true
        });
    }
}

#[test]
fn damaged_drawings() {
    let entities = HALF_DISCS.join(" ");
    for original in [sample("examples/bracket.dxf"), binary(&[("ENTITIES", &entities)], 2)] {
        campaign(&original, |bytes| {
            let Ok(shapes) = parse_drawing(bytes, "damaged") else { return false };
            let curves = shapes.dxf.iter().flat_map(|dxf| &dxf.sheet.layers).flat_map(|layer| &layer.curves);
            assert!(curves.flat_map(|curve| [curve.start, curve.end]).flatten().all(f64::is_finite));
            true
        });
    }
}

#[test]
fn a_gmsh_file_cut_anywhere_is_refused() {
    for file in GMSH {
        let bytes = sample(file);
        for length in 0..bytes.trim_ascii_end().len() {
            assert!(parse_mesh(&bytes[..length], file).is_err(), "{file} cut at {length}");
        }
    }
}
