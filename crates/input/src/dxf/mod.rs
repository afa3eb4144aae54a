//! DXF drawings, as text or binary, from R12 on.
//!
//! The file is split into records (`records`), of which those that draw edges become entities (`entities`). Blocks are
//! then put in their places (`place`), which leaves curves of the plane on named layers.

mod chains;
mod entities;
mod names;
mod place;
mod records;

pub(crate) use chains::chains;

use crate::error::{Error, Result};
use crate::limits::{DRAWING_BYTES, DRAWING_CURVES};
use crate::text;
use entities::Entity;
use names::Names;
use pufem_curve::Curve;
use records::{Record, Records};
use std::collections::{BTreeMap, HashMap};
use std::path::Path;

/// What the model space of a drawing holds.
#[derive(Clone, Debug, Default)]
pub struct Sheet {
    /// The layers that have edges on them, sorted by name.
    pub layers: Vec<Layer>,
    /// The unit of length that it declares.
    pub units: Option<&'static str>,
    /// How many entities of each kind were left out.
    pub left_out: BTreeMap<String, usize>,
}

/// The edges on one layer.
#[derive(Clone, Debug, Default)]
pub struct Layer {
    /// Its name.
    pub name: String,
    /// Its curves, in any order and direction.
    pub curves: Vec<Curve>,
    /// How many entities they come from.
    pub entities: usize,
    /// Whether it is switched off, frozen or never printed.
    pub is_hidden: bool,
    /// The least and the greatest z, if it has curves, and the most that z changes along one entity.
    pub(crate) heights: Option<[f64; 2]>,
    pub(crate) rise: f64,
    /// The first entity on it that could not be read. It matters only if the layer is used.
    pub(crate) fault: Option<Error>,
    /// The kinds of entity on it that may draw edges and are not read.
    pub(crate) unread: Vec<String>,
}

/// Whether the path ends in `.dxf`, in any letter case.
pub fn is_drawing_file(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("dxf"))
}

/// Reads a drawing, with its lengths multiplied by `scale`.
pub(crate) fn read(path: &Path, scale: f64) -> Result<Sheet> {
    parse(&text::read_file(path, DRAWING_BYTES)?, &path.display().to_string(), scale)
}

/// Reads a drawing from memory, calling it `name` in messages.
pub(crate) fn parse(bytes: &[u8], name: &str, scale: f64) -> Result<Sheet> {
    let read = || {
        text::check_size(bytes.len() as u64, DRAWING_BYTES)?;
        let bytes = records::as_bytes(bytes)?;
        place::sheet(Contents::read(Records::new(&bytes))?, scale, name)
    };
    read().map_err(|error| error.in_file(name))
}

/// A named set of entities.
#[derive(Default)]
struct Block {
    base: [f64; 3],
    entities: Vec<Entity>,
    /// Whether its entities are in another file.
    is_external: bool,
}

/// The sections that matter, before any block is placed.
#[derive(Default)]
struct Contents {
    names: Names,
    units: Option<&'static str>,
    /// By the number of its name: whether a layer is switched off or never printed, and whether it is frozen.
    layer_states: HashMap<usize, [bool; 2]>,
    blocks: HashMap<usize, Block>,
    entities: Vec<Entity>,
}

/// The units by the number of `$INSUNITS`, from 1.
const UNITS: [&str; 21] = [
    "inches",
    "feet",
    "miles",
    "millimetres",
    "centimetres",
    "metres",
    "kilometres",
    "microinches",
    "mils",
    "yards",
    "angstroms",
    "nanometres",
    "micrometres",
    "decimetres",
    "decametres",
    "hectometres",
    "gigametres",
    "astronomical units",
    "light years",
    "parsecs",
    "US survey feet",
];

impl Contents {
    fn read(mut records: Records) -> Result<Self> {
        let mut contents = Self::default();
        let mut section = String::new();
        let mut block: Option<(usize, Block)> = None;
        let mut has_entities = false;
        let mut count = 0;
        while let Some(record) = records.next()? {
            match (section.as_str(), record.kind.as_str()) {
                (_, "SECTION") => {
                    section = record.word(2);
                    has_entities |= section == "ENTITIES";
                    if section == "HEADER" {
                        contents.header(&record);
                    }
                }
                (_, "ENDSEC") => section.clear(),
                ("", "EOF") => break,
                ("TABLES", "LAYER") => contents.layer(&record)?,
                ("BLOCKS", "BLOCK") => {
                    let opened =
                        Block { base: record.point(10)?, is_external: record.flags(70)? & 4 != 0, ..Block::default() };
                    block = Some((contents.names.number(record.text(2).unwrap_or_default()), opened));
                }
                ("BLOCKS", "ENDBLK") => contents.blocks.extend(block.take()),
                ("BLOCKS" | "ENTITIES", _) => {
                    let list = block.as_mut().map_or(&mut contents.entities, |block| &mut block.1.entities);
                    entities::add(&record, list, &mut contents.names);
                    count += 1;
                    if count > 2 * DRAWING_CURVES {
                        return Err(place::too_large());
                    }
                }
                _ => {}
            }
        }
        match (section.as_str(), has_entities) {
            ("ENTITIES" | "BLOCKS", _) | (_, false) => Err(Error::new(
                "its ENTITIES section is missing or cut short: the file is truncated; save or copy it again",
            )),
            _ => Ok(contents),
        }
    }

    fn header(&mut self, record: &Record) {
        for (variable, value) in record.variables() {
            match variable.as_str() {
                "$DWGCODEPAGE" => self.names.set_code_page(&value.word()),
                "$INSUNITS" => {
                    let number = value.number().ok().filter(|&number| number >= 1.0);
                    self.units = number.and_then(|number| UNITS.get(number as usize - 1)).copied();
                }
                _ => {}
            }
        }
    }

    fn layer(&mut self, record: &Record) -> Result<()> {
        let name = self.names.number(record.text(2).unwrap_or_default());
        // A negative colour switches it off.
        let is_off = record.number(62, 1.0)? < 0.0 || record.number(290, 1.0)? == 0.0;
        self.layer_states.insert(name, [is_off, record.flags(70)? & 1 != 0]);
        Ok(())
    }
}
