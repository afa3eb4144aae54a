//! What each data line adds, by the keyword that it follows.

use super::deck::{Element, Set, SetKind, Span, Take};
use super::syntax::{self, fields, label, real, unquote};
use super::system::System;
use super::{Block, Reader, Source, short_element};
use crate::error::{Error, Result, quote};

impl Reader<'_> {
    pub(super) fn data(&mut self, line: &str, number: usize, source: &Source) -> Result<()> {
        let mut entries = fields(line).filter(|field| !field.is_empty());
        match self.block {
            Block::Other => Ok(()),
            Block::System => {
                self.system_lines.push(fields(line).map(real).collect::<Result<_>>()?);
                self.system = Some(System::new(&self.system_lines)?);
                Ok(())
            }
            Block::Nodes(coordinates) => {
                let (tag, given) = syntax::node(line)?;
                let local = coordinates.rectangular(given);
                let at = self.system.map_or(local, |system| system.global(local));
                self.unit().add_node(tag, at)?;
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
            Block::Surfaces(_) => entries.try_for_each(|field| self.combine(field)),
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

    fn earlier_set(&mut self, kind: SetKind, name: &str, owner: Option<usize>) -> Result<&Set> {
        match owner {
            Some(owner) => self.instances.list[owner].find_set(kind, unquote(name)),
            None => self.unit().find_set(kind, unquote(name)),
        }
    }

    /// Adds an earlier surface, which may start with `instance.`, to those that this block combines.
    fn combine(&mut self, field: &str) -> Result<()> {
        let (owner, name) = self.instances.qualified(field).map_or((None, field), |(owner, name)| (Some(owner), name));
        let surface = self.earlier_set(SetKind::Surface, name, owner)?.clone();
        self.budget.spend(4 * surface.spans.len() as u64)?;
        self.operands.push((owner, surface));
        Ok(())
    }

    /// Adds a label or an earlier set, either of which may start with `instance.`, to this block's set.
    pub(super) fn refer(&mut self, field: &str, take: Take, owner: Option<usize>) -> Result<()> {
        let (owner, name) = self.instances.qualified(field).map_or((owner, field), |(owner, name)| (Some(owner), name));
        if let Ok(label) = name.parse() {
            self.spans.push(Span { owner, ..Span::one(label, take) });
            return Ok(());
        }
        let set = self.earlier_set(if take == Take::Node { SetKind::Nodes } else { SetKind::Elements }, name, owner)?;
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
