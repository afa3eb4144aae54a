//! The mesh and the sets of an Abaqus input file. Materials, steps and loads are passed over.

mod assemble;
mod data;
mod deck;
mod keyword;
mod syntax;
mod system;

use super::budget::Budget;
use super::draft::Draft;
use super::kind::Shape;
use crate::error::{Error, Result, quote};
use crate::limits::{INCLUDE_DEPTH, INCLUDES, MESH_BYTES};
use crate::text;
use deck::{Combination, Element, Operation, Set, SetKind, Span, Take, Unit, Units};
use keyword::{CHANGES, GENERATORS, Keyword};
use std::collections::BTreeMap;
use std::mem;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use system::{Coordinates, System};

/// Reads `text`, which comes from the file `name`. Without a `folder` it may include no other file.
pub fn read(text: &str, name: &str, folder: Option<&Path>) -> Result<Draft> {
    let mut reader = Reader { budget: Budget::new(text.len()), main_folder: folder, ..Reader::default() };
    reader.feed(text, &Source { name: name.into(), folder, depth: 0 })?;
    reader.end_block()?;
    if reader.within != Within::Top || reader.in_assembly {
        return Err(Error::new(
            "a part, instance or assembly has no *End: the file is truncated; save or copy it again",
        ));
    }
    let Reader { top, parts, instances, mut budget, included, axisymmetric, passed_over, .. } = reader;
    let mut units = if instances.list.is_empty() { parts.list } else { instances.list };
    units.push(top);
    let warning = |(what, place)| format!("{place}: {what} is passed over, and has no effect here");
    let warnings = passed_over.into_iter().map(warning).collect();
    Ok(Draft { included, axisymmetric, warnings, ..assemble::assemble(&units, &mut budget)? })
}

struct Source<'a> {
    name: Rc<str>,
    folder: Option<&'a Path>,
    depth: usize,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Within {
    #[default]
    Top,
    Part(usize),
    Instance(usize),
}

/// What the data lines under the last keyword mean.
#[derive(Clone, Copy, Default)]
enum Block {
    #[default]
    Other,
    Nodes(Coordinates),
    Elements(Shape),
    Placement,
    Members {
        take: Take,
        owner: Option<usize>,
        generate: bool,
    },
    SurfaceNodes,
    SurfaceFaces,
    Surfaces(Operation),
    System,
}

#[derive(Default)]
struct Reader<'a> {
    top: Unit,
    parts: Units,
    instances: Units,
    within: Within,
    in_assembly: bool,
    block: Block,
    /// The set that this block adds to, and the members so far.
    set: Option<(SetKind, String)>,
    spans: Vec<Span>,
    /// The surfaces that this block combines.
    operands: Vec<(Option<usize>, Set)>,
    /// The local axes, and the data lines that gave them.
    system: Option<System>,
    system_lines: Vec<Vec<f64>>,
    /// An element whose nodes go on in the next line.
    unfinished: Option<Element>,
    budget: Budget,
    main_folder: Option<&'a Path>,
    included: Vec<PathBuf>,
    axisymmetric: bool,
    /// What bears on the mesh and is not read, each with the first place where it stands.
    passed_over: BTreeMap<String, String>,
    /// The file and the line of the last keyword.
    place: String,
}

/// More kinds of omission than this are not listed.
const MAX_WARNINGS: usize = 20;
const SYSTEMS: &[(&str, Coordinates)] =
    &[("r", Coordinates::Rectangular), ("c", Coordinates::Cylindrical), ("s", Coordinates::Spherical)];
const OPERATIONS: &[(&str, Operation)] =
    &[("union", Operation::Union), ("intersection", Operation::Intersection), ("difference", Operation::Difference)];

fn unsupported(what: &str) -> Error {
    Error::new(format!("{what} is not supported; list the nodes and elements in full, as Abaqus/CAE writes them"))
}

fn short_element(element: &Element) -> Error {
    let (tag, found, wanted) = (element.tag, element.nodes.len(), element.shape.node_count());
    let message = format!(
        "element {tag} has {found} nodes, but its type has {wanted}; check the type, and that the file is not truncated"
    );
    Error::new(message).at_line(element.line).in_file(&element.file)
}

impl Reader<'_> {
    fn unit(&mut self) -> &mut Unit {
        match self.within {
            Within::Top => &mut self.top,
            Within::Part(index) => &mut self.parts.list[index],
            Within::Instance(index) => &mut self.instances.list[index],
        }
    }

    fn feed(&mut self, text: &str, source: &Source) -> Result<()> {
        let lines = text.lines().map(|line| line.trim_start_matches('\u{feff}').trim()).zip(1..);
        let mut lines = lines.filter(|(line, _)| !line.is_empty() && !line.starts_with("**")).peekable();
        while let Some((line, number)) = lines.next() {
            let result = if line.starts_with('*') {
                let mut whole = line.to_string();
                while let Some((more, _)) = lines.next_if(|(next, _)| whole.ends_with(',') && Keyword::continues(next))
                {
                    whole.push_str(more);
                }
                self.place = format!("{}:{number}", source.name);
                Keyword::parse(&whole).and_then(|keyword| self.keyword(&keyword, source))
            } else {
                self.data(line, number, source)
            };
            result.map_err(|error| error.at_line(number).in_file(&source.name))?;
        }
        Ok(())
    }

    fn include(&mut self, written: &str, source: &Source) -> Result<()> {
        if source.depth >= INCLUDE_DEPTH || self.included.len() >= INCLUDES {
            return Err(Error::new(format!(
                "includes nest over {INCLUDE_DEPTH} deep or number over {INCLUDES}; check that no file includes itself"
            )));
        }
        let (Some(folder), Some(main_folder)) = (source.folder, self.main_folder) else {
            return Err(Error::new("a mesh in memory cannot include files; read it from a file"));
        };
        let relative = text::portable_path(written);
        let found = [folder, main_folder].map(|folder| folder.join(&relative)).into_iter().find(|path| path.is_file());
        let path = found.ok_or_else(|| {
            Error::new(format!("the included file {} is missing; put it beside this one", quote(written)))
        })?;
        let bytes = text::read_file(&path, MESH_BYTES)?;
        self.included.push(path.clone());
        self.budget.bytes += bytes.len() as u64;
        text::check_size(self.budget.bytes, MESH_BYTES)?;
        let source = Source { name: path.display().to_string().into(), folder: path.parent(), depth: source.depth + 1 };
        self.feed(&text::tidy(&text::decode(&bytes)), &source)
    }

    fn end_block(&mut self) -> Result<()> {
        let spans = mem::take(&mut self.spans);
        if let Some((kind, name)) = self.set.take() {
            self.unit().set(kind, &name).spans.extend(spans);
            if let Block::Surfaces(operation) = self.block {
                let operands = mem::take(&mut self.operands);
                let nested = operands.iter().filter_map(|operand| operand.1.combination.as_ref());
                let depth = 1 + nested.map(|inner| inner.depth).max().unwrap_or(0);
                if depth > INCLUDE_DEPTH {
                    return Err(Error::new(format!(
                        "combined surfaces nest over {INCLUDE_DEPTH} deep; list their faces"
                    )));
                }
                self.unit().set(kind, &name).combination = Some(Rc::new(Combination { operation, operands, depth }));
            }
        }
        self.unfinished.as_ref().map_or(Ok(()), |element| Err(short_element(element)))
    }

    /// Notes something that is not read, and gives the meaning of its data lines.
    fn pass_over(&mut self, what: String) -> Block {
        if self.passed_over.len() < MAX_WARNINGS {
            self.passed_over.entry(what).or_insert_with(|| self.place.clone());
        }
        Block::Other
    }

    fn keyword(&mut self, keyword: &Keyword, source: &Source) -> Result<()> {
        for option in &keyword.unknown {
            self.pass_over(format!("the parameter {} of *{}", quote(option), keyword.name));
        }
        if keyword.name == "include" {
            return self.include(keyword.required("input")?, source);
        }
        self.end_block()?;
        let (block, set) = self.open_block(keyword)?;
        (self.block, self.set) = (block, set.map(|(kind, name)| (kind, name.into())));
        match (block, keyword.option("input")) {
            (Block::Other, _) | (_, None) => Ok(()),
            (_, Some(file)) => self.include(file, source),
        }
    }

    /// The meaning of the lines that follow a keyword, and the set that they add to.
    fn open_block<'k>(&mut self, keyword: &Keyword<'k>) -> Result<(Block, Option<(SetKind, &'k str)>)> {
        let members = |take| -> Result<_> {
            let owner = keyword.option("instance").map(|name| self.instances.find("instance", name)).transpose()?;
            Ok(Block::Members { take, owner, generate: keyword.option("generate").is_some() })
        };
        let named = |kind, option| keyword.option(option).map(|name| (kind, name));
        Ok(match keyword.name {
            "node" => {
                let coordinates =
                    keyword.choice("system", SYSTEMS).ok_or_else(|| unsupported("this system of *Node"))?;
                (Block::Nodes(coordinates), named(SetKind::Nodes, "nset"))
            }
            "element" if keyword.option("file").is_some() => return Err(unsupported("*Element from a library")),
            "element" => {
                let name = keyword.required("type")?;
                let Some(shape) = syntax::shape(name)? else {
                    let omitted = self.pass_over(format!("each element of type {}", quote(name)));
                    return Ok((omitted, named(SetKind::Elements, "elset")));
                };
                self.axisymmetric |= name.to_ascii_uppercase().contains("AX");
                (Block::Elements(shape), named(SetKind::Elements, "elset"))
            }
            "elset" => (members(Take::Element)?, Some((SetKind::Elements, keyword.required("elset")?))),
            "nset" => {
                let block = members(if keyword.option("elset").is_some() { Take::NodesOfElement } else { Take::Node })?;
                if let (Some(elements), Block::Members { owner, .. }) = (keyword.option("elset"), block) {
                    self.refer(elements, Take::NodesOfElement, owner)?;
                }
                (block, Some((SetKind::Nodes, keyword.required("nset")?)))
            }
            "surface" => {
                let block = match (keyword.option("crop"), keyword.option("combine")) {
                    (Some(_), _) => None,
                    (_, Some(_)) => keyword.choice("combine", OPERATIONS).map(Block::Surfaces),
                    _ => keyword.choice("type", &[("element", Block::SurfaceFaces), ("node", Block::SurfaceNodes)]),
                };
                let name = quote(keyword.option("name").unwrap_or_default());
                let block =
                    block.unwrap_or_else(|| self.pass_over(format!("the cropped or analytical surface {name}")));
                (block, named(SetKind::Surface, "name"))
            }
            "system" => {
                self.system = None;
                self.system_lines.clear();
                (Block::System, None)
            }
            name if GENERATORS.contains(&name) => return Err(unsupported(&format!("*{name}"))),
            name if CHANGES.contains(&name) => (self.pass_over(format!("*{name}")), None),
            _ => (self.structure(keyword)?, None),
        })
    }

    /// Opens and closes parts, instances and the assembly.
    fn structure(&mut self, keyword: &Keyword) -> Result<Block> {
        match keyword.name {
            "part" => {
                let part = Unit {
                    name: keyword.required("name")?.into(),
                    part: Some(self.parts.list.len()),
                    ..Unit::default()
                };
                self.within = Within::Part(self.parts.add(part)?);
            }
            "instance" => {
                let part = &self.parts.list[self.parts.find("part", keyword.required("part")?)?];
                self.budget.spend(part.size())?;
                let instance = Unit { name: keyword.required("name")?.into(), ..part.clone() };
                self.within = Within::Instance(self.instances.add(instance)?);
                return Ok(Block::Placement);
            }
            "endpart" | "endinstance" => {
                self.within = Within::Top;
                self.system = None;
            }
            "assembly" => self.in_assembly = true,
            "endassembly" => self.in_assembly = false,
            _ => {}
        }
        Ok(Block::Other)
    }
}
