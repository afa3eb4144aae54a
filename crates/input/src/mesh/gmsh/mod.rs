//! Gmsh's MSH formats 1 to 4.1, as text or binary.

mod cursor;

use super::budget::Budget;
use super::draft::Draft;
use super::kind::{Shape, volume_error};
use super::tags::Tags;
use super::{CellKind, FileCell, Group};
use crate::error::{Error, Result};
use crate::text::decode;
use cursor::{Binary, Cursor};
use std::collections::{BTreeMap, HashMap, HashSet};

/// Element type numbers by order from 1; 0 where the incomplete cell is the complete one.
const LINES: [i32; 10] = [1, 8, 26, 27, 28, 62, 63, 64, 65, 66];
const CELLS: [(usize, bool, [i32; 10]); 4] = [
    (3, true, [2, 9, 21, 23, 25, 42, 43, 44, 45, 46]),
    (4, true, [3, 10, 36, 37, 38, 47, 48, 49, 50, 51]),
    (3, false, [0, 0, 20, 22, 24, 52, 53, 54, 55, 56]),
    (4, false, [0, 16, 39, 40, 41, 57, 58, 59, 60, 61]),
];

fn shape(element_type: i32) -> Result<Shape> {
    let order = |types: &[i32]| types.iter().position(|&known| known == element_type && known != 0).map(|i| i + 1);
    let cell =
        CELLS.iter().find_map(|(corners, complete, types)| Some(CellKind::new(*corners, order(types)?, *complete)));
    match (cell, order(&LINES), element_type) {
        (Some(kind), ..) => Ok(Shape::Cell(kind)),
        (_, Some(order), _) => Ok(Shape::Line(order + 1)),
        (.., 15) => Ok(Shape::Point),
        (.., 4..=7 | 11..=14 | 17..=19 | 29..=33 | 71..=75 | 79..=83 | 87..=132 | 137) => {
            Err(volume_error(element_type))
        }
        _ => Err(Error::new(format!("unknown element type {element_type}; use triangles and quadrilaterals"))),
    }
}

/// Whether this is a binary Gmsh file, which must not be decoded as text.
pub fn is_binary(bytes: &[u8]) -> bool {
    let words = bytes[..bytes.len().min(1 << 16)].split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    words.skip_while(|word| *word != b"$MeshFormat").nth(2) == Some(b"1")
}

pub fn read(bytes: &[u8], name: &str) -> Result<Draft> {
    let mut reader = Reader {
        cursor: Cursor::new(bytes),
        version: None,
        binary: None,
        draft: Draft::default(),
        node_tags: Tags::default(),
        entities: HashMap::new(),
        names: HashMap::new(),
        groups: BTreeMap::new(),
        budget: Budget::new(bytes.len()),
        is_periodic: false,
    };
    while let Some(line) = reader.cursor.line() {
        let opens = |section: &&[u8]| !section.starts_with(b"End") && !section.starts_with(b"END");
        if let Some(section) = line.strip_prefix(b"$").filter(opens) {
            reader.section(section).map_err(|error| {
                let section: String = decode(line).chars().filter(char::is_ascii_graphic).take(30).collect();
                reader.cursor.locate(error, &section, reader.binary.is_some())
            })?;
        }
    }
    let Reader { mut draft, groups, names, is_periodic, .. } = reader;
    draft.groups = named(groups, &names);
    if is_periodic {
        draft.warnings.push(format!("{name}: $Periodic is passed over, so the matching edges are not joined"));
    }
    Ok(draft)
}

/// The groups under their names. One without a name goes by its number, and if a group of another dimension does so
/// too, also by a name such as `curve 3`.
fn named(groups: BTreeMap<GroupId, Group>, names: &HashMap<GroupId, String>) -> Vec<Group> {
    let name = |id: GroupId| names.get(&id).or(names.get(&(ANY_DIMENSION, id.1))).filter(|name| !name.is_empty());
    let unnamed: HashSet<GroupId> = groups.keys().copied().filter(|&id| name(id).is_none()).collect();
    let mut named = Vec::new();
    for (id @ (dimension, number), group) in groups {
        if unnamed.contains(&id) && (0..3).any(|other| other != dimension && unnamed.contains(&(other, number))) {
            let kind = ["point", "curve", "surface"][dimension as usize];
            named.push(Group { name: format!("{kind} {number}"), ..group.clone() });
        }
        named.push(Group { name: name(id).cloned().unwrap_or_else(|| number.to_string()), ..group });
    }
    named
}

#[derive(Clone, Copy, PartialEq)]
enum Version {
    /// 2.0 to 2.2. Format 1 has no header.
    Two,
    /// 4.0, which has short tags, and an entity's tag before its dimension.
    EarlyFour,
    Four,
}

/// The dimension of a name in format 2.0, which holds for every group of its number.
const ANY_DIMENSION: i32 = -1;

/// A physical group's dimension and number.
type GroupId = (i32, u32);

struct Reader<'a> {
    cursor: Cursor<'a>,
    version: Option<Version>,
    binary: Option<Binary>,
    draft: Draft,
    node_tags: Tags,
    /// The physical groups of each entity, by its dimension and tag.
    entities: HashMap<(i32, i32), Vec<i32>>,
    names: HashMap<GroupId, String>,
    groups: BTreeMap<GroupId, Group>,
    budget: Budget,
    is_periodic: bool,
}

impl Reader<'_> {
    fn section(&mut self, name: &[u8]) -> Result<()> {
        let closing = [if matches!(name, b"NOD" | b"NOE" | b"ELM") { b"$END" } else { b"$End" }, name].concat();
        self.cursor.binary = self.binary;
        match (name, self.version) {
            (b"MeshFormat", _) => self.format()?,
            (b"PhysicalNames", _) => self.physical_names()?,
            (b"Nodes", Some(Version::Two)) => self.nodes_v2(false)?,
            (b"ParametricNodes", Some(Version::Two)) => self.nodes_v2(true)?,
            (b"Elements", Some(Version::Two)) => self.elements_v2()?,
            (b"NOD" | b"NOE", None) => self.nodes_v2(false)?,
            (b"ELM", None) => self.elements_v1()?,
            (b"PartitionedEntities", Some(Version::EarlyFour)) if self.binary.is_some() => {
                return Err(Error::new("binary partitions of format 4.0 are not read; export the mesh in format 4.1"));
            }
            (b"Entities", Some(Version::EarlyFour | Version::Four)) => self.entities(false)?,
            (b"PartitionedEntities", Some(Version::EarlyFour | Version::Four)) => self.entities(true)?,
            (b"Nodes", Some(_)) => self.blocks(Self::node_block)?,
            (b"Elements", Some(_)) => self.blocks(Self::element_block)?,
            (b"Nodes" | b"Elements", None) => {
                return Err(Error::new("there is no $MeshFormat before this; export the mesh in format 4.1 or 2.2"));
            }
            _ => {
                self.is_periodic |= name == b"Periodic" && self.cursor.count().is_ok_and(|links| links > 0);
                return self.cursor.skip_to(&closing);
            }
        }
        self.cursor.expect(&decode(&closing))
    }

    fn format(&mut self) -> Result<()> {
        let version = match self.cursor.text::<f64>("a version")? {
            2.0..=2.2 => Version::Two,
            4.0 => Version::EarlyFour,
            4.1 => Version::Four,
            other => {
                return Err(Error::new(format!(
                    "format {other} is not supported; convert the file with `gmsh FILE -save -format msh41 -o NEW.msh`"
                )));
            }
        };
        self.version = Some(version);
        let (file_type, size) = (self.cursor.text::<u8>("0 or 1")?, self.cursor.text::<u8>("a data size")?);
        if file_type != 0 {
            self.cursor.line();
            let binary = Binary {
                big_endian: false,
                wide_counts: version != Version::Two && size == 8,
                wide_tags: version == Version::Four && size == 8,
            };
            self.cursor.binary = Some(binary);
            let one = self.cursor.int()?;
            if one != 1 && one != 1 << 24 || size != 8 && (size, version) != (4, Version::Four) {
                return Err(Error::new("the binary header is damaged; export the mesh again, or as ASCII"));
            }
            self.binary = Some(Binary { big_endian: one != 1, ..binary });
        }
        Ok(())
    }

    fn physical_names(&mut self) -> Result<()> {
        self.cursor.binary = None;
        for _ in 0..self.cursor.count()? {
            let first = self.cursor.int()?;
            let rest = decode(self.cursor.line().unwrap_or_default());
            let (second, name) =
                rest.split_at(rest.find(|c: char| c != '-' && !c.is_ascii_digit()).unwrap_or(rest.len()));
            let id = match second.parse::<i32>() {
                Ok(number) => (first, number.unsigned_abs()),
                Err(_) => (ANY_DIMENSION, first.unsigned_abs()),
            };
            self.names.insert(id, name.trim().trim_matches('"').trim().into());
        }
        Ok(())
    }

    fn node(&mut self, tag: u64) -> Result<()> {
        self.node_tags.insert("node", tag, self.draft.nodes.len())?;
        self.draft.nodes.push([self.cursor.float()?, self.cursor.float()?, self.cursor.float()?]);
        Ok(())
    }

    /// Reads an element's nodes, and files it under its physical groups.
    fn element(&mut self, tag: u64, shape: Shape, physicals: &[i32]) -> Result<()> {
        let mut nodes = Vec::with_capacity(shape.node_count());
        for _ in 0..shape.node_count() {
            nodes.push(self.node_tags.node_of(tag, self.cursor.tag()?)?);
        }
        self.budget.spend(physicals.len() as u64)?;
        // A negative number only reverses the orientation.
        for number in physicals.iter().map(|number| number.unsigned_abs()).filter(|&number| number != 0) {
            match shape {
                Shape::Point => self.groups.entry((0, number)).or_default().nodes.push(nodes[0]),
                Shape::Line(_) => self.groups.entry((1, number)).or_default().edges.push([nodes[0], nodes[1]]),
                Shape::Cell(_) => self.groups.entry((2, number)).or_default().cells.push(self.draft.cells.len() as u32),
            }
        }
        if let Shape::Cell(kind) = shape {
            self.draft.cells.push(FileCell { tag, kind, nodes });
        }
        self.cursor.end_record()
    }

    /// The count that opens a section of formats 1 and 2, which is always text.
    fn count_v2(&mut self) -> Result<usize> {
        self.cursor.binary = None;
        let count = self.cursor.count()?;
        self.cursor.end_record()?;
        self.cursor.binary = self.binary;
        Ok(count)
    }

    fn nodes_v2(&mut self, parametric: bool) -> Result<()> {
        for _ in 0..self.count_v2()? {
            let tag = self.cursor.tag()?;
            self.node(tag)?;
            if parametric {
                let (dimension, _entity) = (self.cursor.int()?, self.cursor.int()?);
                self.cursor.skip_floats(dimension % 3)?;
            }
            self.cursor.end_record()?;
        }
        Ok(())
    }

    fn elements_v1(&mut self) -> Result<()> {
        for _ in 0..self.count_v2()? {
            let tag = self.cursor.tag()?;
            let shape = shape(self.cursor.int()?)?;
            let physical = self.cursor.int()?;
            let _entity_and_node_count = (self.cursor.int()?, self.cursor.int()?);
            self.element(tag, shape, &[physical])?;
        }
        Ok(())
    }

    fn elements_v2(&mut self) -> Result<()> {
        let mut left = self.count_v2()?;
        while left > 0 {
            // Binary elements share a header; in text each has its own, after its tag.
            let header = match self.binary {
                Some(_) => Some((self.cursor.int()?, self.cursor.count()?, self.cursor.count()?)),
                None => None,
            };
            for _ in 0..header.map_or(1, |(_, count, _)| count.min(left)) {
                let tag = self.cursor.tag()?;
                let (element_type, labels) = match header {
                    Some((element_type, _, labels)) => (element_type, labels),
                    None => (self.cursor.int()?, self.cursor.count()?),
                };
                let physical = if labels > 0 { self.cursor.int()? } else { 0 };
                (1..labels).try_for_each(|_| self.cursor.int().map(drop))?;
                self.element(tag, shape(element_type)?, &[physical])?;
                left -= 1;
            }
        }
        Ok(())
    }

    fn entities(&mut self, partitioned: bool) -> Result<()> {
        let cursor = &mut self.cursor;
        if partitioned {
            let (_partitions, ghosts) = (cursor.tag()?, cursor.count()?);
            (0..2 * ghosts).try_for_each(|_| cursor.int().map(drop))?;
        }
        let counts = [cursor.count()?, cursor.count()?, cursor.count()?, cursor.count()?];
        for (dimension, count) in (0..).zip(counts) {
            for _ in 0..count {
                let tag = cursor.int()?;
                let parent = if partitioned { (cursor.int()?, cursor.int()?, cursor.ints()?).0 } else { dimension };
                cursor.skip_floats(if dimension == 0 && self.version == Some(Version::Four) { 3 } else { 6 })?;
                let physicals = cursor.ints()?;
                if dimension > 0 {
                    let _bounding_entities = cursor.ints()?;
                }
                // A cut between partitions carries the groups of what it cuts, which are not its own.
                if parent == dimension {
                    self.entities.insert((dimension, tag), physicals);
                }
            }
        }
        Ok(())
    }

    /// A section of format 4. `block` gets each block's entity, its third number and its size.
    fn blocks(&mut self, block: fn(&mut Self, (i32, i32), i32, usize) -> Result<()>) -> Result<()> {
        let (blocks, total) = (self.cursor.count()?, self.cursor.count()?);
        let is_early = self.version == Some(Version::EarlyFour);
        if !is_early {
            let _tag_range = (self.cursor.tag()?, self.cursor.tag()?);
        }
        let mut found = 0;
        for _ in 0..blocks {
            let (first, second) = (self.cursor.int()?, self.cursor.int()?);
            let entity = if is_early { (second, first) } else { (first, second) };
            let (third, count) = (self.cursor.int()?, self.cursor.count()?);
            block(self, entity, third, count)?;
            found += count;
        }
        if found != total {
            return Err(Error::new(format!("the header counts {total}, but there are {found}; export the mesh again")));
        }
        Ok(())
    }

    fn node_block(&mut self, (dimension, _): (i32, i32), parametric: i32, count: usize) -> Result<()> {
        // Format 4.1 lists the tags first, and 4.0 puts each before its node.
        let listed = if self.version == Some(Version::Four) { count } else { 0 };
        let tags: Vec<_> = (0..listed).map(|_| self.cursor.tag()).collect::<Result<_>>()?;
        for k in 0..count {
            let tag = tags.get(k).map_or_else(|| self.cursor.tag(), |&tag| Ok(tag))?;
            self.node(tag)?;
            self.cursor.skip_floats(if parametric == 0 { 0 } else { dimension })?;
            self.cursor.end_record()?;
        }
        Ok(())
    }

    fn element_block(&mut self, entity: (i32, i32), element_type: i32, count: usize) -> Result<()> {
        let shape = shape(element_type)?;
        let physicals = self.entities.get(&entity).cloned().unwrap_or_default();
        self.budget.spend(physicals.len() as u64)?;
        for _ in 0..count {
            let tag = self.cursor.tag()?;
            self.element(tag, shape, &physicals)?;
        }
        Ok(())
    }
}
