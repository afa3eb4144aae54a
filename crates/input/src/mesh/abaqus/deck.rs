//! What an Abaqus file defines: parts, their instances, and sets that refer to them by label.

use super::syntax::unquote;
use crate::error::{Error, Result, quote, suggest};
use crate::mesh::kind::Shape;
use crate::mesh::tags::Tags;
use crate::sin_cos;
use std::collections::BTreeMap;
use std::rc::Rc;

/// A part, an instance of one, or the file's top level.
#[derive(Clone, Default)]
pub struct Unit {
    pub name: String,
    /// The part that it is or instantiates.
    pub part: Option<usize>,
    pub nodes: Vec<[f64; 3]>,
    pub node_tags: Tags,
    pub elements: Vec<Element>,
    pub element_tags: Tags,
    /// By their kind and lower-case name.
    pub sets: BTreeMap<(SetKind, String), Set>,
    pub translation: Option<[f64; 3]>,
    /// Two points of an axis, and an angle in degrees.
    pub rotation: Option<[f64; 7]>,
}

#[derive(Clone)]
pub struct Element {
    pub tag: u64,
    pub shape: Shape,
    pub nodes: Vec<u64>,
    pub file: Rc<str>,
    pub line: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum SetKind {
    Nodes,
    Elements,
    Surface,
}

#[derive(Clone)]
pub struct Set {
    pub name: Rc<str>,
    pub spans: Vec<Span>,
    /// For a surface that is made from others.
    pub combination: Option<Rc<Combination>>,
}

/// Surfaces that are combined, each with the instance that it belongs to.
pub struct Combination {
    pub operation: Operation,
    pub operands: Vec<(Option<usize>, Set)>,
    /// How deeply combinations nest in it.
    pub depth: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Operation {
    Union,
    Intersection,
    /// What only the first holds.
    Difference,
}

/// The labels `first`, `first + step`, ... up to `last`.
#[derive(Clone, Copy)]
pub struct Span {
    /// The instance whose labels they are, if not the set's own.
    pub owner: Option<usize>,
    pub first: u64,
    pub last: u64,
    pub step: u64,
    pub take: Take,
}

/// What a label stands for.
#[derive(Clone, Copy, PartialEq)]
pub enum Take {
    Node,
    Element,
    NodesOfElement,
    /// The face that starts at this corner.
    Face(usize),
    /// The faces that no other element shares.
    FreeFaces,
}

impl Span {
    pub fn one(label: u64, take: Take) -> Self {
        Self { owner: None, first: label, last: label, step: 1, take }
    }
}

impl Unit {
    pub fn set(&mut self, kind: SetKind, name: &str) -> &mut Set {
        let empty = || Set { name: name.into(), spans: Vec::new(), combination: None };
        self.sets.entry((kind, name.to_lowercase())).or_insert_with(empty)
    }

    pub fn find_set(&self, kind: SetKind, name: &str) -> Result<&Set> {
        self.sets.get(&(kind, name.to_lowercase())).ok_or_else(|| {
            let names: Vec<_> = self.sets.iter().filter(|(key, _)| key.0 == kind).map(|(_, set)| &*set.name).collect();
            Error::new(format!("no set is named {} so far; {}", quote(name), suggest(name, &names)))
        })
    }

    /// Adds a node. One that is repeated in the same place counts once.
    pub fn add_node(&mut self, tag: u64, at: [f64; 3]) -> Result<()> {
        if self.node_tags.get(tag).is_none_or(|known| self.nodes[known as usize] != at) {
            self.node_tags.insert("node", tag, self.nodes.len())?;
            self.nodes.push(at);
        }
        Ok(())
    }

    /// The work of copying it.
    pub fn size(&self) -> u64 {
        let sets: usize = self.sets.iter().map(|(key, set)| 4 + key.1.len() + set.spans.len()).sum();
        (1 + self.nodes.len() + 4 * self.elements.len() + sets) as u64
    }

    /// Moves a node of the part to its place: first the translation, then the rotation by Rodrigues' formula.
    pub fn place(&self, at: [f64; 3]) -> [f64; 3] {
        let at = self.translation.map_or(at, |shift| [0, 1, 2].map(|i| at[i] + shift[i]));
        let Some(rotation) = self.rotation else { return at };
        let axis = [0, 1, 2].map(|i| rotation[3 + i] - rotation[i]);
        let axis = axis.map(|part| part / axis[0].hypot(axis[1]).hypot(axis[2]));
        let arm = [0, 1, 2].map(|i| at[i] - rotation[i]);
        let (sin, cos) = sin_cos(rotation[6]);
        let along: f64 = (0..3).map(|i| axis[i] * arm[i]).sum();
        [0, 1, 2].map(|i| {
            let (j, k) = ((i + 1) % 3, (i + 2) % 3);
            rotation[i] + cos * arm[i] + sin * (axis[j] * arm[k] - axis[k] * arm[j]) + (1.0 - cos) * along * axis[i]
        })
    }
}

/// Units that are found by name, in any letter case.
#[derive(Default)]
pub struct Units {
    pub list: Vec<Unit>,
    indices: BTreeMap<String, usize>,
}

impl Units {
    pub fn add(&mut self, unit: Unit) -> Result<usize> {
        if self.indices.insert(unit.name.to_lowercase(), self.list.len()).is_some() {
            return Err(Error::new(format!("{} is defined twice; rename one", quote(&unit.name))));
        }
        self.list.push(unit);
        Ok(self.list.len() - 1)
    }

    pub fn find(&self, what: &str, name: &str) -> Result<usize> {
        self.indices.get(&name.to_lowercase()).copied().ok_or_else(|| {
            let names: Vec<_> = self.list.iter().map(|unit| unit.name.as_str()).collect();
            Error::new(format!("no {what} is named {} so far; {}", quote(name), suggest(name, &names)))
        })
    }

    /// Splits `instance.rest`, if it starts with a known instance.
    pub fn qualified<'a>(&self, reference: &'a str) -> Option<(usize, &'a str)> {
        let (instance, rest) = reference.split_once('.')?;
        Some((*self.indices.get(&unquote(instance).to_lowercase())?, rest))
    }
}
