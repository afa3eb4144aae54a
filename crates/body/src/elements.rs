//! The manifold elements: the parts of a cut cover that lie in the body, each with as few triangles as can be.

use super::arcs::ends;
use pufem_curve::Bend;
use pufem_mesh::{Cell, Curve, Mark, Marks, Mesh, NONE, Point, Side, edge_key};
use rustc_hash::{FxHashMap, FxHashSet};
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

/// A stretch of a drawn line, with the mark that its sides are to get.
pub(super) type Chord = (pufem_curve::Curve, Mark);

/// A cover cut along chords.
pub(super) struct Cutting<'a> {
    /// Its marks hold the numbers of the chords.
    mesh: Mesh,
    parents: Vec<u32>,
    chords: &'a [Chord],
}

impl<'a> Cutting<'a> {
    /// Each chord of the boundary has the body on its left.
    pub fn new(cover: &Mesh, chords: &'a [Chord]) -> Self {
        let numbered = |((curve, mark), number): (&Chord, u32)| match mark {
            Mark::Boundary(_) => (ends(curve), Mark::Boundary(number)),
            Mark::Crack { .. } => (ends(curve), Mark::Crack { crack: number, segment: 0 }),
        };
        let (mesh, parents) = cover.cut(&chords.iter().zip(0..).map(numbered).collect::<Vec<_>>());
        Self { mesh, parents, chords }
    }

    fn chord(&self, side: Side) -> Option<&'a Chord> {
        let (Mark::Boundary(number) | Mark::Crack { crack: number, .. }) = self.mesh.mark(side)?;
        Some(&self.chords[number as usize])
    }

    /// The sets of these subcells that hang together across the unmarked sides where `joins` holds.
    fn groups(&self, subcells: impl Iterator<Item = usize>, joins: impl Fn(usize, usize) -> bool) -> Vec<Vec<usize>> {
        let (mut seen, mut groups) = (vec![false; self.parents.len()], Vec::new());
        let mut is_new = |subcell: usize| !std::mem::replace(&mut seen[subcell], true);
        for seed in subcells {
            let (mut group, mut next) = (Vec::from_iter(is_new(seed).then_some(seed)), 0);
            while let Some(&subcell) = group.get(next) {
                let open = self.mesh.sides_of(subcell).filter(|&side| self.mesh.mark(side).is_none());
                let neighbours = open.filter_map(|side| self.mesh.across(side)).map(Side::cell);
                group.extend(neighbours.filter(|&other| joins(subcell, other) && is_new(other)));
                next += 1;
            }
            groups.extend((next > 0).then_some(group));
        }
        groups
    }

    fn sides<'b>(&'b self, subcells: &'b [usize]) -> impl Iterator<Item = Side> + 'b {
        subcells.iter().flat_map(|&subcell| self.mesh.sides_of(subcell))
    }

    /// The subcells in the body, ascending. Those that hang together decide together, so no tiny side can mislead.
    fn inside(&self) -> Vec<usize> {
        let on_the_left = |side: Side| match self.chord(side) {
            Some((curve, Mark::Boundary(_))) => {
                let [start, end] = self.mesh.segment(side);
                (end - start).dot(&Point::from(curve.chord()).normalize())
            }
            _ => 0.0,
        };
        let mut parts = self.groups(0..self.parents.len(), |_, _| true);
        parts.retain(|part| self.sides(part).map(on_the_left).sum::<f64>() >= 0.0);
        let mut subcells = parts.concat();
        subcells.sort_unstable();
        subcells
    }

    /// The vertices within a chord and within a cell, which only the order of the cuts has put there.
    fn needless(&self) -> FxHashSet<u32> {
        #[derive(Default)]
        struct Star {
            parents: FxHashSet<u32>,
            marked: FxHashMap<[u32; 2], Mark>,
        }
        let mut stars: FxHashMap<u32, Star> = FxHashMap::default();
        for (ends, mark) in self.mesh.sides().filter_map(|side| Some((self.mesh.ends(side), self.mesh.mark(side)?))) {
            ends.iter().for_each(|&end| _ = stars.entry(end).or_default().marked.insert(edge_key(ends), mark));
        }
        for side in self.mesh.sides() {
            stars.entry(self.mesh.ends(side)[0]).and_modify(|star| _ = star.parents.insert(self.parents[side.cell()]));
        }
        let alike = |star: &Star| matches!(star.marked.values().collect::<Vec<_>>()[..], [a, b] if a == b);
        stars.iter().filter(|(_, star)| star.parents.len() == 1 && alike(star)).map(|(&vertex, _)| vertex).collect()
    }

    /// The border of an element without its needless vertices: each edge, and the first side along it.
    fn border(&self, element: &[usize], needless: &FxHashSet<u32>) -> Vec<([u32; 2], Side)> {
        let leaves = |side: Side| self.mesh.across(side).is_none_or(|twin| !element.contains(&twin.cell()));
        let sides: Vec<Side> = self.sides(element).filter(|&side| leaves(side) || self.chord(side).is_some()).collect();
        let onwards = |&side: &Side| {
            let [from, at] = self.mesh.ends(side);
            let follows = |next: &Side| self.mesh.ends(*next)[0] == at && self.mesh.ends(*next)[1] != from;
            needless.contains(&at).then(|| sides.iter().copied().find(follows))?
        };
        let edge = |&first: &Side| {
            let last = std::iter::successors(Some(first), onwards).take(sides.len()).last().unwrap_or(first);
            ([self.mesh.ends(first)[0], self.mesh.ends(last)[1]], first)
        };
        sides.iter().filter(|&&side| !needless.contains(&self.mesh.ends(side)[0])).map(edge).collect()
    }

    /// The subcells of the body with their chords bent onto the curves, and their parents; none if round-off has
    /// tangled them.
    ///
    /// Bending may fold a sliver over. Its integrals are signed, so their sum is still that over the element.
    pub fn subcells(&self) -> Option<(Mesh, Vec<u32>)> {
        let (points, needless) = (self.mesh.points(), self.needless());
        let (mut cells, mut parents, mut marks) = (Vec::new(), Vec::new(), Marks::default());
        for element in self.groups(self.inside().into_iter(), |a, b| self.parents[a] == self.parents[b]) {
            let border = self.border(&element, &needless);
            let triangles = (element.len() > 1).then(|| delaunay(points, border.iter().map(|edge| edge.0))).flatten();
            let (new, border) = match triangles {
                Some(triangles) => (triangles, border),
                None => {
                    let as_cut = element.iter().map(|&subcell| self.mesh.cells()[subcell].clone()).collect();
                    (as_cut, self.border(&element, &FxHashSet::default()))
                }
            };
            let chords: FxHashMap<[u32; 2], &Chord> =
                border.iter().filter_map(|&(ends, side)| Some((edge_key(ends), self.chord(side)?))).collect();
            marks.extend(chords.iter().map(|(&key, chord)| (key, chord.1)));
            for mut cell in new {
                let geometry = cell.geometry(points);
                let bend = |side: usize| {
                    let curve = &chords.get(&edge_key(cell.ends(side)))?.0;
                    let [from, to] = geometry.ends(side).map(|end| curve.locate(end.into()).along);
                    (!curve.bend.is_straight() && from != to).then(|| curve.bend.part(from, to))
                };
                let bends: Vec<Option<Bend>> = (0..cell.vertices().len()).map(bend).collect();
                cell.curve = Curve::of_bends(geometry.corners(), &bends.iter().map(Option::as_ref).collect::<Vec<_>>());
                cells.push(cell);
                parents.push(self.parents[element[0]]);
            }
        }
        let subcells = Mesh::new(points.to_vec(), cells, marks).ok()?;
        subcells.boundary().iter().all(|&side| subcells.mark(side).is_some()).then_some((subcells, parents))
    }
}

/// The constrained Delaunay triangles to the left of a closed border; none if that touches or crosses itself.
fn delaunay(points: &[Point], border: impl Iterator<Item = [u32; 2]>) -> Option<Vec<Cell>> {
    let border: Vec<[u32; 2]> = border.collect();
    let (mut plane, mut handles) = (ConstrainedDelaunayTriangulation::<Point2<f64>>::new(), FxHashMap::default());
    let mut vertices = vec![NONE; 2 * border.len()];
    for &vertex in border.as_flattened() {
        let at = points[vertex as usize];
        let handle = plane.insert(spade::mitigate_underflow(Point2::new(at.x, at.y))).ok()?;
        let known = std::mem::replace(&mut vertices[handle.index()], vertex);
        (known == NONE || known == vertex).then(|| handles.insert(vertex, handle))?;
    }
    border.iter().for_each(|[a, b]| _ = plane.try_add_constraint(handles[a], handles[b]));
    let edges = border.iter().map(|[a, b]| plane.get_edge_from_neighbors(handles[a], handles[b]));
    let mut stack = edges.map(|edge| edge.filter(|edge| edge.is_constraint_edge())).collect::<Option<Vec<_>>>()?;
    let (mut seen, mut cells) = (FxHashSet::default(), Vec::new());
    while let Some(edge) = stack.pop() {
        let face = edge.face().as_inner()?;
        if seen.insert(face.fix()) {
            cells.push(Cell::new(&face.vertices().map(|vertex| vertices[vertex.fix().index()])));
            stack.extend(face.adjacent_edges().iter().filter(|edge| !edge.is_constraint_edge()).map(|edge| edge.rev()));
        }
    }
    Some(cells)
}
