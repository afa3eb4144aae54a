//! VTK files and ParaView series.

use crate::grid::{check_values, corners};
use crate::text::{escape_xml, printable};
use crate::{Error, Field, Grid, write_file};
use std::collections::HashSet;
use std::io;
use std::path::Path;
use vtkio::model::{
    Attribute, Attributes, ByteOrder, CellType, Cells, DataArray, DataSet, ElementType, FieldArray,
    UnstructuredGridPiece, Version, VertexNumbers, Vtk,
};
use vtkio::xml::Compressor;

/// VTK's legacy reader cuts longer words.
const MAX_LEGACY_NAME: usize = 255;

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Xml,
    Legacy,
}

fn format_of(path: &Path) -> Result<Format, Error> {
    match path.extension() {
        Some(extension) if extension.eq_ignore_ascii_case("vtu") => Ok(Format::Xml),
        Some(extension) if extension.eq_ignore_ascii_case("vtk") => Ok(Format::Legacy),
        _ => Err(Error::new(path, "the name of a VTK file must end in .vtu or .vtk")),
    }
}

/// Refuses an extension that [`write_vtk`] does not know.
pub fn check_vtk_name(path: impl AsRef<Path>) -> Result<(), Error> {
    format_of(path.as_ref()).map(drop)
}

/// Writes binary XML (`.vtu`) or legacy binary (`.vtk`). The first scalar and the first pair are the active
/// scalar and vector. A value that is not finite is an error.
pub fn write_vtk(path: impl AsRef<Path>, grid: &Grid) -> Result<(), Error> {
    let path = path.as_ref();
    let format = format_of(path)?;
    let vtk = model(grid, format).map_err(|reason| Error::new(path, reason))?;
    write_file(path, |writer| match format {
        Format::Legacy => vtk.write_legacy(writer).map_err(io::Error::other),
        Format::Xml => {
            // Compression in vtkio makes the writing nearly three times slower.
            let xml = vtk.try_into_xml_format(Compressor::None, 0).map_err(io::Error::other)?;
            writeln!(writer, "<?xml version=\"1.0\"?>\n{xml}")
        }
    })
}

/// Writes a ParaView collection (`.pvd`) of times and file names, the names being relative to its folder.
pub fn write_series(path: impl AsRef<Path>, steps: &[(f64, impl AsRef<str>)]) -> Result<(), Error> {
    write_file(path, |writer| {
        writeln!(writer, "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n  <Collection>")?;
        for (time, file) in steps {
            if !time.is_finite() {
                return Err(io::Error::other(format!("the time of {} is {time}", file.as_ref())));
            }
            writeln!(writer, "    <DataSet timestep=\"{time:?}\" part=\"0\" file=\"{}\"/>", escape_xml(file.as_ref()))?;
        }
        writeln!(writer, "  </Collection>\n</VTKFile>")
    })
}

fn model(grid: &Grid, format: Format) -> Result<Vtk, String> {
    grid.check_geometry()?;
    if grid.cells.is_empty() {
        return Err("there are no cells".into());
    }
    let mut vertices = Vec::with_capacity(5 * grid.cells.len());
    let mut types = Vec::with_capacity(grid.cells.len());
    for cell in grid.cells.iter().map(corners) {
        vertices.push(cell.len() as u32);
        vertices.extend(cell);
        types.push(if cell.len() == 3 { CellType::Triangle } else { CellType::Quad });
    }
    let piece = UnstructuredGridPiece {
        points: in_three_dimensions(grid.points.as_flattened()).into(),
        cells: Cells { cell_verts: VertexNumbers::Legacy { num_cells: types.len() as u32, vertices }, types },
        data: Attributes {
            point: attributes(&grid.point_data, grid.points.len(), format)?,
            cell: attributes(&grid.cell_data, grid.cells.len(), format)?,
        },
    };
    // VTK misreads vtkio's legacy version 5.1, and crashes on little-endian legacy files.
    let (version, byte_order) = match format {
        Format::Xml => (Version::new_xml(1, 0), ByteOrder::LittleEndian),
        Format::Legacy => (Version::new_legacy(4, 2), ByteOrder::BigEndian),
    };
    Ok(Vtk { version, byte_order, title: "pufem".into(), file_path: None, data: DataSet::inline(piece) })
}

fn in_three_dimensions(pairs: &[f64]) -> Vec<f64> {
    pairs.chunks_exact(2).flat_map(|pair| [pair[0], pair[1], 0.0]).collect()
}

fn attributes(fields: &[Field], count: usize, format: Format) -> Result<Vec<Attribute>, String> {
    let [scalar, vector] = [1, 2].map(|components| fields.iter().position(|field| field.components == components));
    let mut names = HashSet::new();
    let mut attributes = Vec::new();
    let mut inactive = Vec::new();
    for (index, field) in fields.iter().enumerate() {
        check_values(&field.name, &field.values, field.components, count)?;
        let name = if format == Format::Xml { printable(&field.name) } else { legacy_name(&field.name)? };
        if name.is_empty() || !names.insert(name.clone()) {
            return Err(format!("the field name {:?} is empty or used twice", field.name));
        }
        let (components, data) = match field.components {
            2 => (3, in_three_dimensions(&field.values).into()),
            components => (components as u32, field.values.clone().into()),
        };
        let elem = if Some(index) == scalar {
            ElementType::Scalars { num_comp: 1, lookup_table: None }
        } else if Some(index) == vector {
            ElementType::Vectors
        } else if format == Format::Xml {
            ElementType::Generic(components)
        } else {
            // By default the legacy reader skips all SCALARS and VECTORS but the first; it reads all of a FIELD.
            inactive.push(FieldArray { name, elem: components, data });
            continue;
        };
        attributes.push(Attribute::DataArray(DataArray { name, elem, data }));
    }
    if !inactive.is_empty() {
        attributes.push(Attribute::Field { name: "FieldData".into(), data_array: inactive });
    }
    Ok(attributes)
}

/// A legacy name is one word, in which VTK decodes `%XX`.
fn legacy_name(name: &str) -> Result<String, String> {
    let encode = |byte: u8| match byte {
        b'!'..=b'~' if byte != b'%' => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    let word: String = printable(name).bytes().map(encode).collect();
    if word.len() > MAX_LEGACY_NAME {
        return Err(format!("the field name {name:?} is too long for a .vtk file; write a .vtu file"));
    }
    Ok(word)
}
