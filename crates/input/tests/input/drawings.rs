//! DXF files.

use crate::{assert_refused, sample, saved_forms};
use pufem_curve::plane::{Bounds, distance};
use pufem_curve::{Curve, enclosed_area, length};
use pufem_input::{Dxf, Error, parse_drawing};
use std::f64::consts::PI;

/// Codes and values, which are written here with spaces between them.
fn pairs(sections: &[(&str, &str)]) -> Vec<(i16, String)> {
    let text: String = sections.iter().map(|(name, body)| format!("0 SECTION 2 {name} {body} 0 ENDSEC ")).collect();
    let words: Vec<&str> = text.split_whitespace().chain(["0", "EOF"]).collect();
    words.chunks(2).map(|pair| (pair[0].parse().unwrap(), pair[1].into())).collect()
}

fn text(sections: &[(&str, &str)]) -> String {
    pairs(sections).iter().map(|(code, value)| format!("{code:>3}\n{value}\n")).collect()
}

pub fn binary(sections: &[(&str, &str)], code_width: usize) -> Vec<u8> {
    let mut bytes = b"AutoCAD Binary DXF\r\n\x1a\0".to_vec();
    for (code, value) in pairs(sections) {
        bytes.extend(&code.to_le_bytes()[..code_width]);
        match code {
            10..=59 | 210..=239 => bytes.extend(value.parse::<f64>().unwrap().to_le_bytes()),
            60..=79 => bytes.extend(value.parse::<i16>().unwrap().to_le_bytes()),
            90..=99 => bytes.extend(value.parse::<i32>().unwrap().to_le_bytes()),
            _ => bytes.extend(value.bytes().chain([0])),
        }
    }
    bytes
}

fn parse(bytes: &[u8]) -> Result<Dxf, Error> {
    Ok(parse_drawing(bytes, "a.dxf")?.dxf.unwrap())
}

fn read(blocks: &str, entities: &str) -> Result<Dxf, Error> {
    parse(text(&[("BLOCKS", blocks), ("ENTITIES", entities)]).as_bytes())
}

fn curves(dxf: &Dxf) -> Vec<Curve> {
    dxf.sheet.layers.iter().flat_map(|layer| layer.curves.clone()).collect()
}

/// The lowest and the highest corner of a box round some curves.
#[track_caller]
fn assert_bounds(curves: &[Curve], [low, high]: [[f64; 2]; 2]) {
    let found = Bounds::around(curves.iter().flat_map(|curve| (0..=200).map(|k| curve.at(f64::from(k) / 200.0))), 0.0);
    assert!(distance(found.low, low) + distance(found.high, high) < 1e-4, "{found:?}");
}

/// Half a disc of radius 1 about (3, 0), above the x axis, as each kind of entity draws it.
pub const HALF_DISCS: [&str; 8] = [
    "0 LINE 10 2 20 0 11 4 21 0 0 ARC 10 3 20 0 40 1 50 0 51 180",
    "0 LINE 10 4 20 0 11 2 21 0 0 ARC 10 -3 20 0 40 1 50 360 51 -180 210 0 220 0 230 -1",
    "0 LWPOLYLINE 90 2 70 1 10 2 20 0 10 4 20 0 42 1",
    "0 LWPOLYLINE 90 3 70 0 10 -2 20 0 10 -4 20 0 42 -1 10 -2 20 0 230 -1",
    "0 POLYLINE 66 1 70 1 0 VERTEX 10 2 20 0 0 VERTEX 10 9 20 9 70 16 0 VERTEX 10 4 20 0 42 1 0 SEQEND",
    "0 LINE 10 2 20 0 11 4 21 0 0 ELLIPSE 10 3 20 0 11 0 21 1 40 1 41 4.71238898038469 42 1.5707963267948966",
    "0 LINE 10 4 20 0 11 2 21 0 0 ELLIPSE 10 3 20 0 11 -1 21 0 40 1 41 0 42 3.141592653589793 230 -1",
    "0 LINE 10 2 20 0 11 4 21 0 0 SPLINE 71 3 40 0 40 0 40 0 40 0 40 1 40 1 40 1 40 1 \
     10 4 20 0 41 3 10 4 20 2 41 1 10 2 20 2 41 1 10 2 20 0 41 3",
];

#[test]
fn every_kind_of_entity_draws_the_same_half_disc() {
    for entities in HALF_DISCS {
        let sections = [("ENTITIES", entities)];
        let plain = curves(&read("", entities).unwrap());
        assert!(
            (enclosed_area(&plain).abs() - PI / 2.0).abs() + (length(&plain) - 2.0 - PI).abs() < 1e-9,
            "{entities}"
        );
        assert_bounds(&plain, [[2.0, 0.0], [4.0, 1.0]]);
        for bytes in saved_forms(&text(&sections)).into_iter().chain([1, 2].map(|width| binary(&sections, width))) {
            assert_eq!(curves(&parse(&bytes).unwrap()), plain);
        }
    }
}

#[test]
fn blocks_are_scaled_turned_mirrored_and_repeated() {
    let cases = [
        ("10 10 20 20", 1.0, [[9.0, 20.0], [11.0, 21.0]]),
        ("41 2 42 2 50 90", 4.0, [[-2.0, -2.0], [0.0, 2.0]]),
        ("41 3 42 -1", 3.0, [[-3.0, -1.0], [3.0, 0.0]]),
        ("10 5 42 -1 230 -1", 1.0, [[-6.0, -1.0], [-4.0, 0.0]]),
        ("41 2 42 2 50 180 70 2 71 3 44 10 45 5", 24.0, [[-12.0, -12.0], [2.0, 0.0]]),
    ];
    for (entities, (placement, share, bounds)) in
        HALF_DISCS.iter().flat_map(|entities| cases.map(|case| (entities, case)))
    {
        let blocks = format!("0 BLOCK 2 inner 10 3 20 0 {entities} 0 ENDBLK 0 BLOCK 2 Outer 0 INSERT 2 INNER 0 ENDBLK");
        let dxf = read(&blocks, &format!("0 INSERT 8 part 2 outer {placement}")).unwrap();
        assert_eq!(dxf.sheet.layers[0].name, "part");
        assert!((enclosed_area(&curves(&dxf)).abs() - share * PI / 2.0).abs() < 1e-8, "{entities} {placement}");
        assert_bounds(&curves(&dxf), bounds);
    }
}

#[test]
fn a_spline_without_controls_passes_through_its_points() {
    let loop_through = curves(&read("", "0 SPLINE 70 1 11 1 21 0 11 0 21 1 11 -1 21 0 11 0 21 -1 11 1 21 0").unwrap());
    assert_bounds(&loop_through, [[-1.0; 2], [1.0; 2]]);
    assert!((enclosed_area(&loop_through) - 3.05).abs() < 1e-9);
}

#[test]
fn layers_are_named_in_any_code_page() {
    let cases: [(&str, &[u8], &str); 5] = [
        ("ANSI_1251", b"\xca\xee\xed\xf2\xf3\xf0", "Контур"),
        ("ANSI_932", b"\x8aO\x8c`", "外形"),
        ("ANSI_1252", b"Tr\xe4ger", "Träger"),
        ("ANSI_1252", "Träger".as_bytes(), "Träger"),
        ("ANSI_1252", b"Tr\\U+00E4ger \\M+18A4F", "Träger 外"),
    ];
    for (page, bytes, name) in cases {
        let file = text(&[("HEADER", &format!("9 $DWGCODEPAGE 3 {page}")), ("ENTITIES", "0 CIRCLE 8 # 40 1")]);
        let (before, after) = file.split_once('#').unwrap();
        assert_eq!(parse(&[before.as_bytes(), bytes, after.as_bytes()].concat()).unwrap().sheet.layers[0].name, name);
    }
}

#[test]
fn what_is_left_out_is_counted() {
    let entities = "0 CIRCLE 40 1 0 CIRCLE 67 1 40 2 0 TEXT 1 a 0 TEXT 1 b 0 DIMENSION 0 REGION 0 CIRCLE 8 off 40 x";
    let header = ("HEADER", "9 $INSUNITS 70 4");
    let dxf = parse(text(&[header, ("TABLES", "0 LAYER 2 OFF 62 -7"), ("ENTITIES", entities)]).as_bytes()).unwrap();
    let left_out: Vec<_> = dxf.sheet.left_out.iter().map(|(kind, &count)| (kind.as_str(), count)).collect();
    assert_eq!(left_out, [("DIMENSION", 1), ("REGION", 1), ("TEXT", 2), ("paper space", 1)]);
    assert_eq!((dxf.sheet.units, curves(&dxf).len()), (Some("millimetres"), 4));
    assert!(dxf.warnings[0].contains("each REGION is left out"));
}

#[test]
fn faults_of_drawings_are_named() {
    let chain = |count: u32, copies: &str| -> String {
        let link = |k: u32| format!("0 BLOCK 2 b{k} 0 INSERT 2 b{} {copies} 0 ENDBLK ", k + 1);
        (0..count).map(link).chain([format!("0 BLOCK 2 b{count} 0 ENDBLK")]).collect()
    };
    assert_refused(read("0 BLOCK 2 a 0 INSERT 2 A 0 ENDBLK", "0 INSERT 2 a"), "\"a\" includes itself");
    assert_refused(read(&chain(40, ""), "0 INSERT 2 b0"), "nest over 32 deep");
    assert_refused(read(&chain(30, "70 999 71 999"), "0 INSERT 2 b0"), "over 1000000 curves");
    assert_refused(read("", "0 INSERT 2 lost"), "\"lost\" is not defined");
    assert_refused(read("", "0 CIRCLE 40 1,5"), "a.dxf:14: CIRCLE: expected a number, not \"1,5\"");
    assert_refused(read("", "0 CIRCLE 40 1 220 1 230 0"), "xy plane");
    assert_refused(read("", "0 SPLINE 71 3 40 0 10 0 10 1 10 2 10 3"), "knots");
    assert_refused(read("", "0 TEXT 1 a"), "left out: 1 TEXT");
    assert_refused(parse(b"AC1032\0\0"), "DWG");
    assert_refused(parse(b"{\"physics\": 1}"), "no DXF file");
    let whole = sample("examples/bracket.dxf");
    let end = whole.windows(6).rposition(|word| word == b"ENDSEC").unwrap();
    (0..end + 6).for_each(|length| assert!(parse(&whole[..length]).is_err(), "cut at {length}"));
}
