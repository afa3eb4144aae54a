//! Places the instances side by side in one mesh, and turns sets into groups.

use super::deck::{Operation, Set, Span, Take, Unit};
use crate::error::{Error, Result, quote};
use crate::mesh::budget::Budget;
use crate::mesh::draft::Draft;
use crate::mesh::kind::Shape;
use crate::mesh::{FileCell, Group};
use std::cell::OnceCell;
use std::collections::HashMap;
use std::ops::Range;

/// An element with its nodes' indices in the whole mesh.
enum Placed {
    Cell(u32),
    Line(Vec<u32>),
}

struct Instance<'a> {
    unit: &'a Unit,
    first_node: u32,
    elements: Vec<Placed>,
    cells: Range<u32>,
}

/// `units` are the instances, by the indices that spans use, and then the top level.
pub fn assemble(units: &[Unit], budget: &mut Budget) -> Result<Draft> {
    let mut draft = Draft::default();
    let instances = units.iter().map(|unit| place(unit, &mut draft)).collect::<Result<Vec<_>>>()?;
    let several = instances.iter().filter(|instance| !instance.cells.is_empty()).count() > 1;
    let top = units.len() - 1;

    // A bare name goes to the top level's set, or else to the sets of the only part that uses it.
    let mut claims = HashMap::<&str, (&str, Option<usize>)>::new();
    for (index, unit) in units.iter().enumerate() {
        for ((_, key), set) in &unit.sets {
            let claim = claims.entry(key).or_insert((&set.name, Some(index)));
            if index == top && claim.1 != Some(top) {
                *claim = (&set.name, Some(top));
            } else if claim.1.is_some_and(|first| units[first].part != unit.part) {
                claim.1 = None;
            }
        }
    }

    let members = Members { instances: &instances, cells: &draft.cells, face_uses: OnceCell::new() };
    let mut groups = Vec::new();
    for (index, instance) in instances.iter().enumerate() {
        if several && index != top && !claims.contains_key(instance.unit.name.to_lowercase().as_str()) {
            groups.push(Group {
                name: instance.unit.name.clone(),
                cells: instance.cells.clone().collect(),
                ..Group::default()
            });
        }
        for ((_, key), set) in &instance.unit.sets {
            let (name, owner) = claims[key.as_str()];
            let group = Group { name: name.into(), ..members.of(set, index, budget)? };
            let bare = owner.is_some_and(|owner| units[owner].part == instance.unit.part);
            if index != top && (several || !bare) {
                budget.spend(instance.unit.name.len() as u64)?;
                groups.push(Group { name: format!("{}.{name}", instance.unit.name), ..group.clone() });
            }
            groups.extend(bare.then_some(group));
        }
    }
    Ok(Draft { groups, ..draft })
}

fn place<'a>(unit: &'a Unit, draft: &mut Draft) -> Result<Instance<'a>> {
    let (first_node, first_cell) = (draft.nodes.len() as u32, draft.cells.len() as u32);
    draft.nodes.extend(unit.nodes.iter().map(|&at| unit.place(at)));
    let elements = unit.elements.iter().map(|element| {
        let nodes = element.nodes.iter().map(|&node| Ok(first_node + unit.node_tags.node_of(element.tag, node)?));
        let nodes = nodes.collect::<Result<_>>().map_err(|error| error.at_line(element.line).in_file(&element.file))?;
        let Shape::Cell(kind) = element.shape else { return Ok(Placed::Line(nodes)) };
        draft.cells.push(FileCell { tag: element.tag, kind, nodes });
        Ok(Placed::Cell(draft.cells.len() as u32 - 1))
    });
    let elements = elements.collect::<Result<_>>()?;
    Ok(Instance { unit, first_node, elements, cells: first_cell..draft.cells.len() as u32 })
}

fn faces(cell: &FileCell) -> impl Iterator<Item = [u32; 2]> {
    let corners = &cell.nodes[..cell.kind.corners];
    corners.iter().zip(corners.iter().cycle().skip(1)).map(|(&a, &b)| [a.min(b), a.max(b)])
}

struct Members<'a> {
    instances: &'a [Instance<'a>],
    cells: &'a [FileCell],
    face_uses: OnceCell<HashMap<[u32; 2], u32>>,
}

/// Keeps the items that are in `others`, or those that are not.
fn sift<T: Ord>(items: &mut Vec<T>, mut others: Vec<T>, shared: bool) {
    others.sort_unstable();
    items.retain(|item| others.binary_search(item).is_ok() == shared);
}

impl Members<'_> {
    /// The members of a set that belongs to the instance `holder`.
    fn of(&self, set: &Set, holder: usize, budget: &mut Budget) -> Result<Group> {
        let mut group = Group { name: set.name.to_string(), ..Group::default() };
        set.spans.iter().try_for_each(|span| self.add(span, holder, &mut group, budget))?;
        let Some(combination) = &set.combination else { return Ok(group) };
        for (k, (owner, operand)) in combination.operands.iter().enumerate() {
            let other = self.of(operand, owner.unwrap_or(holder), budget)?;
            budget
                .spend((4 + operand.spans.len() + group.cells.len() + group.edges.len() + group.nodes.len()) as u64)?;
            if k == 0 || combination.operation == Operation::Union {
                group.cells.extend(other.cells);
                group.edges.extend(other.edges);
                group.nodes.extend(other.nodes);
            } else {
                let shared = combination.operation == Operation::Intersection;
                sift(&mut group.cells, other.cells, shared);
                sift(&mut group.edges, other.edges, shared);
                sift(&mut group.nodes, other.nodes, shared);
            }
        }
        Ok(group)
    }

    /// Adds what a span stands for. Like Abaqus, this passes over labels that are not defined.
    fn add(&self, span: &Span, holder: usize, group: &mut Group, budget: &mut Budget) -> Result<()> {
        let instance = &self.instances[span.owner.unwrap_or(holder)];
        let tags = if span.take == Take::Node { &instance.unit.node_tags } else { &instance.unit.element_tags };
        let last = span.last.min(tags.largest);
        budget.spend(last.saturating_sub(span.first) / span.step)?;
        for index in (span.first..=last).step_by(span.step as usize).filter_map(|tag| tags.get(tag)) {
            if span.take == Take::Node {
                group.nodes.push(instance.first_node + index);
                continue;
            }
            match (&instance.elements[index as usize], span.take) {
                (Placed::Line(nodes), Take::NodesOfElement) => group.nodes.extend(nodes),
                (Placed::Line(nodes), _) => group.edges.push([nodes[0], nodes[nodes.len() - 1]]),
                (&Placed::Cell(index), take) => self.add_cell(index, take, group)?,
            }
        }
        Ok(())
    }

    fn add_cell(&self, index: u32, take: Take, group: &mut Group) -> Result<()> {
        let cell = &self.cells[index as usize];
        match take {
            Take::Node | Take::NodesOfElement => group.nodes.extend(&cell.nodes),
            Take::Element => group.cells.push(index),
            Take::FreeFaces => group.edges.extend(faces(cell).filter(|face| self.face_uses()[face] == 1)),
            Take::Face(face) => group.edges.push(faces(cell).nth(face).ok_or_else(|| {
                let (surface, tag) = (quote(&group.name), cell.tag);
                Error::new(format!("the surface {surface} names a fourth face of the triangle {tag}; use S1, S2 or S3"))
            })?),
        }
        Ok(())
    }

    fn face_uses(&self) -> &HashMap<[u32; 2], u32> {
        self.face_uses.get_or_init(|| {
            let mut uses = HashMap::new();
            self.cells.iter().flat_map(faces).for_each(|face| *uses.entry(face).or_default() += 1);
            uses
        })
    }
}
