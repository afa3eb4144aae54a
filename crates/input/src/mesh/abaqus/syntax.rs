//! Data lines and element names of an Abaqus input file.

use crate::error::{Error, Result, quote};
use crate::mesh::CellKind;
use crate::mesh::kind::{Shape, volume_error};

/// The comma-separated fields of a line, trimmed. Commas inside quotes do not separate.
pub fn fields(line: &str) -> impl Iterator<Item = &str> {
    let mut quoted = false;
    let separates = move |c| {
        quoted ^= c == '"';
        c == ',' && !quoted
    };
    line.trim_end_matches([',', ' ', '\t']).split(separates).map(str::trim)
}

pub fn unquote(name: &str) -> &str {
    name.trim().trim_matches('"').trim()
}

pub fn label(field: &str) -> Result<u64> {
    field
        .parse()
        .map_err(|_| Error::new(format!("expected a whole number, not {}; separate entries by commas", quote(field))))
}

/// A real number; Fortran's `1.5D3` is one, and an empty field is zero.
pub fn real(field: &str) -> Result<f64> {
    let value =
        if field.is_empty() { Ok(0.0) } else { field.parse().or_else(|_| field.replace(['d', 'D'], "e").parse()) };
    let finite = value.ok().filter(|value: &f64| value.is_finite());
    finite.ok_or_else(|| Error::new(format!("expected a number, not {}; write numbers like 1234.5", quote(field))))
}

/// A node's label and position. Three more numbers, a shell's normal, may follow.
pub fn node(line: &str) -> Result<(u64, [f64; 3])> {
    let mut fields = fields(line);
    let tag = label(fields.next().unwrap_or_default())?;
    let (mut at, mut count) = ([0.0; 6], 0);
    for field in fields {
        at[count.min(5)] = real(field)?;
        count += 1;
    }
    // In "7, 0,5, 1" the commas with a space after them separate, and the other is a decimal comma.
    let spaced =
        || line.trim_end_matches(',').split(',').skip(1).filter(|field| field.starts_with([' ', '\t'])).count();
    let has_commas = !line.contains('.') && (matches!(count, 4 | 5) || (2..count).contains(&spaced()));
    if !(2..=6).contains(&count) || has_commas {
        let cause = if count < 2 { "the line is cut short" } else { "a decimal comma is ambiguous" };
        return Err(Error::new(format!("{cause}; write a node as label, x, y with numbers like 1234.5")));
    }
    Ok((tag, [at[0], at[1], at[2]]))
}

/// Families of elements, whose names go on with the number of nodes.
const FLAT: &[&str] = &[
    "CPS", "CPE", "CPEG", "CAX", "CGAX", "DC2D", "DCC2D", "DCAX", "DCCAX", "AC2D", "ACAX", "EMC2D", "WARP2D", "COH2D",
    "COHAX", "S", "STRI", "DS", "M3D", "R3D", "SFM3D",
];
const STRAIGHT: &[&str] = &["T2D", "T3D", "R2D", "RB2D", "RB3D", "DC1D", "DCC1D", "AC1D"];
const SOLID: &[&str] = &["C3D", "DC3D", "DCC3D", "AC3D", "EC3D", "EMC3D", "COH3D", "Q3D", "SC", "CSS", "CCL"];
/// Elements that are no part of the body.
const ATTACHED: &[&str] = &["MASS", "ROTARYI", "HEATCAP", "SPRING", "DASHPOT", "CONN", "DCOUP", "GAP", "JOINT"];

/// The shape of an element type; `None` for masses, springs and the like.
pub fn shape(element_type: &str) -> Result<Option<Shape>> {
    let name = element_type.to_ascii_uppercase();
    let digit_after =
        |families: &[&str]| families.iter().find_map(|family| name.strip_prefix(family)?.chars().next()?.to_digit(10));
    let cell = |corners, order, complete| Ok(Some(Shape::Cell(CellKind::new(corners, order, complete))));
    match (digit_after(FLAT), digit_after(STRAIGHT), name.as_bytes()) {
        (Some(3), ..) => cell(3, 1, true),
        (Some(4), ..) => cell(4, 1, true),
        (Some(6), ..) => cell(3, 2, true),
        (Some(8), ..) => cell(4, 2, false),
        (Some(9), ..) => cell(4, 2, true),
        (_, Some(2), _) | (.., [b'B', b'2' | b'3', b'1' | b'3', ..]) => Ok(Some(Shape::Line(2))),
        (_, Some(3), _) | (.., [b'B', b'2' | b'3', b'2', ..]) => Ok(Some(Shape::Line(3))),
        _ if digit_after(SOLID).is_some() => Err(volume_error(quote(element_type))),
        // D is a link in a fluid network of CalculiX.
        _ if name == "D" || ATTACHED.iter().any(|family| name.starts_with(family)) => Ok(None),
        _ => Err(Error::new(format!(
            "unknown element type {}; only the shape matters, so write CPS3, CPS4, CPS6 or CPS8",
            quote(element_type)
        ))),
    }
}
