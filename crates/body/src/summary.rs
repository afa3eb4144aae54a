//! What `pufem mesh` reports.

use crate::Meshed;
use pufem_input::{Dxf, Group, LayerUse};
use serde::Serialize;
use std::collections::BTreeMap;

/// What `pufem mesh` reports.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct MeshSummary {
    /// The nodes that cells use; on a cover, the physical patches.
    pub nodes: usize,
    /// The two-dimensional cells; on a cover, the manifold elements.
    pub cells: usize,
    /// Their area.
    pub area: f64,
    /// The names that conditions and regions can use.
    pub groups: Vec<GroupSummary>,
    /// What was read from the DXF file, if there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub drawing: Option<DrawingSummary>,
    /// What was moved, changed or passed over.
    pub warnings: Vec<String>,
}

/// The size of a named group.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct GroupSummary {
    /// Its name.
    pub name: String,
    /// Its cells.
    pub cells: usize,
    /// Its edges.
    pub edges: usize,
    /// Its single nodes.
    pub nodes: usize,
}

/// What a DXF file holds.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DrawingSummary {
    /// The unit of length that it declares. No length is converted.
    pub units: Option<String>,
    /// Its layers that have edges.
    pub layers: Vec<LayerSummary>,
    /// How many entities of each kind were left out.
    pub left_out: BTreeMap<String, usize>,
}

/// A layer of a DXF file.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct LayerSummary {
    /// Its name.
    pub name: String,
    /// The entities on it that draw edges.
    pub entities: usize,
    /// What they are taken for: `body`, `region`, `crack`, `lines` or `nothing`.
    pub used_as: String,
}

impl DrawingSummary {
    pub(crate) fn of(dxf: &Dxf) -> Self {
        let layers = dxf.sheet.layers.iter().zip(&dxf.uses).map(|(layer, purpose)| {
            let used_as = match purpose {
                LayerUse::Body => "body",
                LayerUse::Region => "region",
                LayerUse::Crack => "crack",
                LayerUse::Lines => "lines",
                LayerUse::None => "nothing",
            };
            LayerSummary { name: layer.name.clone(), entities: layer.entities, used_as: used_as.into() }
        });
        Self { units: dxf.sheet.units.map(Into::into), layers: layers.collect(), left_out: dxf.sheet.left_out.clone() }
    }
}

impl Meshed {
    /// Its counts and names.
    pub fn summary(&self) -> MeshSummary {
        let summarise = |group: &Group| GroupSummary {
            name: group.name.clone(),
            cells: group.cells.len(),
            edges: group.edges.len(),
            nodes: group.nodes.len(),
        };
        let groups = self.groups.iter().map(summarise).collect();
        let (nodes, cells) = match self.cover.as_ref().map(|cover| cover.domain(self.mesh.clone())) {
            Some(domain) => {
                let elements = (0..domain.subcell_count()).map(|subcell| domain.copies(subcell).interior as usize + 1);
                (domain.vertex_points().len(), elements.max().unwrap_or(0))
            }
            None => (self.mesh.points().len(), self.mesh.cells().len()),
        };
        MeshSummary {
            nodes,
            cells,
            area: self.mesh.area(),
            groups,
            drawing: self.drawing.clone(),
            warnings: self.warnings.clone(),
        }
    }
}
