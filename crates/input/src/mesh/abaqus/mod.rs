//! The mesh and the sets of an Abaqus input file. Materials, steps and loads are passed over.

mod assemble;
mod deck;
mod syntax;

use super::budget::Budget;
use super::draft::Draft;
use super::kind::Shape;
use crate::error::{Error, Result, quote, suggest};
use crate::limits::{INCLUDE_DEPTH, INCLUDES, MESH_BYTES};
use crate::text;
use deck::{Element, SetKind, Span, Take, Unit, Units};
use std::mem;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use syntax::{Keyword, fields, label, real, unquote};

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
    let Reader { top, parts, instances, mut budget, included, axisymmetric, .. } = reader;
    let mut units = if instances.list.is_empty() { parts.list } else { instances.list };
    units.push(top);
    Ok(Draft { included, axisymmetric, ..assemble::assemble(&units, &mut budget)? })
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
    Nodes,
    Elements(Shape),
    Placement,
    Members {
        take: Take,
        owner: Option<usize>,
        generate: bool,
    },
    SurfaceNodes,
    SurfaceFaces,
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
    /// An element whose nodes go on in the next line.
    unfinished: Option<Element>,
    budget: Budget,
    main_folder: Option<&'a Path>,
    included: Vec<PathBuf>,
    axisymmetric: bool,
}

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
                self.keyword(&Keyword::parse(&whole), source)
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
            self.unit().set(kind, &name).extend(spans);
        }
        self.unfinished.as_ref().map_or(Ok(()), |element| Err(short_element(element)))
    }

    fn keyword(&mut self, keyword: &Keyword, source: &Source) -> Result<()> {
        if keyword.name == "include" {
            return self.include(keyword.required("input")?, source);
        }
        self.end_block()?;
        let (block, set) = self.open_block(keyword)?;
        (self.block, self.set) = (block, set.map(|(kind, name)| (kind, name.into())));
        match (block, keyword.option("input")) {
            (Block::Nodes | Block::Elements(_), Some(file)) => self.include(file, source),
            _ => Ok(()),
        }
    }

    /// The meaning of the lines that follow a keyword, and the set that they add to.
    fn open_block<'k>(&mut self, keyword: &Keyword<'k>) -> Result<(Block, Option<(SetKind, &'k str)>)> {
        let members = |take| -> Result<_> {
            let owner = keyword.option("instance").map(|name| self.instances.find("instance", name)).transpose()?;
            Ok(Block::Members { take, owner, generate: keyword.option("generate").is_some() })
        };
        let named = |kind, option| keyword.option(option).map(|name| (kind, name));
        let is = |option, value: &str| keyword.option(option).map(|given| given.eq_ignore_ascii_case(value));
        Ok(match keyword.name.as_str() {
            "node" if is("system", "r") == Some(false) => return Err(unsupported("*Node in polar coordinates")),
            "node" => (Block::Nodes, named(SetKind::Nodes, "nset")),
            "element" => {
                let shape = syntax::shape(keyword.required("type")?)?;
                self.axisymmetric |= shape.is_some() && keyword.required("type")?.to_ascii_uppercase().contains("AX");
                (shape.map_or(Block::Other, Block::Elements), named(SetKind::Elements, "elset"))
            }
            "elset" => (members(Take::Element)?, Some((SetKind::Elements, keyword.required("elset")?))),
            "nset" => {
                let block = members(if keyword.option("elset").is_some() { Take::NodesOfElement } else { Take::Node })?;
                if let (Some(elements), Block::Members { owner, .. }) = (keyword.option("elset"), block) {
                    self.refer(elements, Take::NodesOfElement, owner)?;
                }
                (block, Some((SetKind::Nodes, keyword.required("nset")?)))
            }
            "surface" if keyword.option("combine").or(keyword.option("crop")).is_some() => (Block::Other, None),
            "surface" if is("type", "node") == Some(true) => (Block::SurfaceNodes, named(SetKind::Surface, "name")),
            "surface" if is("type", "element") != Some(false) => (Block::SurfaceFaces, named(SetKind::Surface, "name")),
            "system" => (Block::System, None),
            "ngen" | "nfill" | "ncopy" | "nmap" | "elgen" | "elcopy" => {
                return Err(unsupported(&format!("*{}", keyword.name)));
            }
            _ => (self.structure(keyword)?, None),
        })
    }

    /// Opens and closes parts, instances and the assembly.
    fn structure(&mut self, keyword: &Keyword) -> Result<Block> {
        match keyword.name.as_str() {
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
            "endpart" | "endinstance" => self.within = Within::Top,
            "assembly" => self.in_assembly = true,
            "endassembly" => self.in_assembly = false,
            _ => {}
        }
        Ok(Block::Other)
    }

    fn data(&mut self, line: &str, number: usize, source: &Source) -> Result<()> {
        let mut entries = fields(line).filter(|field| !field.is_empty());
        match self.block {
            Block::Other => Ok(()),
            Block::System if fields(line).all(|field| real(field).is_ok_and(|value| value == 0.0)) => Ok(()),
            Block::System => Err(unsupported("a local *System")),
            Block::Nodes => {
                let (tag, at) = syntax::node(line)?;
                let unit = self.unit();
                unit.node_tags.insert("node", tag, unit.nodes.len())?;
                unit.nodes.push(at);
                self.spans.extend(self.set.is_some().then(|| Span::one(tag, Take::Node)));
                Ok(())
            }
            Block::Elements(shape) => {
                let mut element = match self.unfinished.take() {
                    Some(element) => element,
                    None => Element {
                        tag: label(entries.next().unwrap_or_default())?,
                        shape,
                        nodes: Vec::with_capacity(shape.node_count()),
                        file: source.name.clone(),
                        line: number,
                    },
                };
                entries.try_for_each(|field| label(field).map(|node| element.nodes.push(node)))?;
                self.element(element, line.ends_with(','))
            }
            Block::Placement => self.placement(&fields(line).map(real).collect::<Result<Vec<_>>>()?),
            Block::Members { take, owner, generate: true } => {
                let (first, last, step) = match entries.map(label).collect::<Result<Vec<_>>>()?[..] {
                    [first, last] if first <= last => (first, last, 1),
                    [first, last, step] if first <= last && (1..1 << 32).contains(&step) => (first, last, step),
                    _ => return Err(Error::new("a generated set needs first, last, step, in rising order")),
                };
                self.spans.push(Span { owner, first, last, step, take });
                Ok(())
            }
            Block::Members { take, owner, .. } => entries.try_for_each(|field| self.refer(field, take, owner)),
            Block::SurfaceNodes => entries.take(1).try_for_each(|field| self.refer(field, Take::Node, None)),
            Block::SurfaceFaces => {
                let (elements, face) = (entries.next().unwrap_or_default(), entries.next().unwrap_or_default());
                let take = match face.to_ascii_uppercase().as_bytes() {
                    [b'S' | b'E', digit @ b'1'..=b'4'] => Take::Face((digit - b'1').into()),
                    b"" | b"EDGE" => Take::FreeFaces,
                    b"SPOS" | b"SNEG" => Take::Element,
                    b"END1" | b"END2" | b"INTERIOR" => return Ok(()),
                    _ => return Err(Error::new(format!("unknown face {}; write S1, S2, S3 or S4", quote(face)))),
                };
                self.refer(elements, take, None)
            }
        }
    }

    fn element(&mut self, element: Element, continued: bool) -> Result<()> {
        if continued && element.nodes.len() < element.shape.node_count() {
            self.unfinished = Some(element);
            return Ok(());
        }
        if element.nodes.len() != element.shape.node_count() {
            return Err(short_element(&element));
        }
        self.spans.extend(self.set.is_some().then(|| Span::one(element.tag, Take::Element)));
        let unit = self.unit();
        unit.element_tags.insert("element", element.tag, unit.elements.len())?;
        unit.elements.push(element);
        Ok(())
    }

    fn placement(&mut self, numbers: &[f64]) -> Result<()> {
        let unit = self.unit();
        match (<[f64; 7]>::try_from(numbers), unit.translation, unit.rotation) {
            (Ok([.., 0.0]), _, None) => {}
            (Ok(rotation), _, None) if rotation[..3] != rotation[3..6] => unit.rotation = Some(rotation),
            (_, None, None) if numbers.len() <= 3 => {
                unit.translation = Some([0, 1, 2].map(|i| *numbers.get(i).unwrap_or(&0.0)))
            }
            _ => {
                return Err(Error::new(
                    "this is no placement; give a translation x, y, z, then a line with two different points of an \
                     axis and an angle",
                ));
            }
        }
        Ok(())
    }

    /// Adds a label or an earlier set, either of which may start with `instance.`, to this block's set.
    fn refer(&mut self, field: &str, take: Take, owner: Option<usize>) -> Result<()> {
        let (owner, name) = self.instances.qualified(field).map_or((owner, field), |(owner, name)| (Some(owner), name));
        if let Ok(label) = name.parse() {
            self.spans.push(Span { owner, ..Span::one(label, take) });
            return Ok(());
        }
        let (kind, name) = (if take == Take::Node { SetKind::Nodes } else { SetKind::Elements }, unquote(name));
        let unit = match owner {
            Some(owner) => &self.instances.list[owner],
            None => self.unit(),
        };
        let Some(set) = unit.sets.get(&(kind, name.to_lowercase())) else {
            let names: Vec<_> = unit.sets.iter().filter(|(key, _)| key.0 == kind).map(|(_, set)| &*set.name).collect();
            return Err(Error::new(format!("no set is named {} so far; {}", quote(name), suggest(name, &names))));
        };
        let retake = |span: &Span| Span {
            owner: span.owner.or(owner),
            take: if take == Take::Node { span.take } else { take },
            ..*span
        };
        let spans: Vec<_> = set.spans.iter().map(retake).collect();
        self.budget.spend(4 * spans.len() as u64)?;
        self.spans.extend(spans);
        Ok(())
    }
}
