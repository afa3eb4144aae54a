//! Opening lines inside the body, so that each of their faces is boundary.

use crate::editor::{Editor, Inside};
use crate::sets::Sets;
use crate::{Mark, Marks, Mesh, Side, edge_key};
use rustc_hash::{FxHashMap, FxHashSet};

impl Mesh {
    /// The mesh with a slit along each of its [`lines`](Self::lines) whose label `opens`. Both faces keep the label.
    pub fn slit(self, opens: impl Fn(u32) -> bool) -> Self {
        let is_opened = |mesh: &Self, side: Side| {
            mesh.across(side).is_some() && matches!(mesh.mark(side), Some(Mark::Boundary(label)) if opens(label))
        };
        let opened =
            |mesh: &Self| -> Vec<Side> { mesh.lines().iter().copied().filter(|&side| is_opened(mesh, side)).collect() };
        if opened(&self).is_empty() {
            return self;
        }
        let mesh = self.without_lone_edges(&opened(&self));
        let on_slit: FxHashSet<u32> = opened(&mesh).into_iter().flat_map(|side| mesh.ends(side)).collect();

        // The corners of cells round a vertex stay together where no slit and no crack runs between them.
        let corners: Vec<Side> = mesh.sides().filter(|&side| on_slit.contains(&mesh.ends(side)[0])).collect();
        let mut fans = Sets::new(corners.len());
        for (k, &side) in corners.iter().enumerate().filter(|(_, side)| !is_opened(&mesh, **side)) {
            let next = mesh.across(side).and_then(|twin| corners.binary_search(&mesh.next(twin)).ok());
            next.into_iter().for_each(|next| fans.join(k, next));
        }
        let (fans, _) = fans.numbered(|_| true);
        let mut points = mesh.points.clone();
        let mut cells = mesh.cells.clone();
        let mut is_unclaimed = on_slit;
        let mut vertices: FxHashMap<u32, u32> = FxHashMap::default();
        for (k, &side) in corners.iter().enumerate() {
            let old = mesh.ends(side)[0];
            cells[side.cell()].vertices[side.index()] = *vertices.entry(fans[k]).or_insert_with(|| {
                if is_unclaimed.remove(&old) {
                    return old;
                }
                points.push(points[old as usize]);
                points.len() as u32 - 1
            });
        }
        let mark = |side: Side| Some((edge_key(cells[side.cell()].ends(side.index())), mesh.mark(side)?));
        let marks: Marks = mesh.sides().filter_map(mark).collect();
        Self::new(points, cells, marks).expect("parting cells makes none overlap")
    }

    /// Splits each of these edges that meets no other, for the two faces of a slit must differ in a vertex.
    fn without_lone_edges(&self, sides: &[Side]) -> Self {
        let mut degrees: FxHashMap<u32, usize> = FxHashMap::default();
        sides.iter().flat_map(|&side| self.ends(side)).for_each(|vertex| *degrees.entry(vertex).or_default() += 1);
        let mut editor = Editor::new(self, Inside::Nested);
        for ends in sides.iter().map(|&side| self.ends(side)).filter(|ends| ends.iter().all(|end| degrees[end] == 1)) {
            if let Some((cell, side)) = editor.owner(ends) {
                editor.split_side(cell, side, 0.5);
            }
        }
        editor.finish().0
    }
}
