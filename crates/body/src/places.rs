//! Tying the places and regions of a problem to the sides and cells of its mesh.

use super::lists::Lists;
use super::segments::Segment;
use super::{MeshSource, Meshed, drawing, inner, slits};
use pufem_error::Result;
use pufem_error::refuse;
use pufem_input::{Extent, Geometry, Group, Place, Problem, caseless};
use pufem_mesh::{BoundaryLocator, Locator, Mark, Mesh, NONE, Point, Side, edge_key};
use pufem_model::{Model, PointCondition};
use rustc_hash::FxHashSet;
use std::cell::{LazyCell, OnceCell};

pub(super) fn group<'a>(groups: &'a [Group], name: &str, key: &str) -> Result<&'a Group> {
    // Abaqus names ignore case.
    let exact = groups.iter().find(|group| group.name == name);
    if let Some(group) = exact.or_else(|| groups.iter().find(|group| caseless(&group.name) == caseless(name))) {
        return Ok(group);
    }
    let names: Vec<&str> = groups.iter().map(|group| group.name.as_str()).collect();
    if names.is_empty() {
        refuse!(
            "{key}: there is no edge or group \"{name}\", for the geometry names none; name it, or use a \"segment\""
        );
    }
    let hint = pufem_input::nearest(name, names.iter().copied()).map(|near| format!(" (did you mean \"{near}\"?)"));
    let more = if names.len() > 50 { ", ..." } else { "" };
    let list = names[..names.len().min(50)].join(", ");
    refuse!("{key}: there is no edge or group \"{name}\"{}; the names are: {list}{more}", hint.unwrap_or_default())
}

/// Gives the cells of a mesh that the user chose to their regions.
pub(super) fn assign_regions(problem: &Problem, meshed: &mut Meshed) -> Result<()> {
    let Meshed { mesh, groups, warnings, source, .. } = meshed;
    let locator = OnceCell::new();
    let mut assigned: Vec<(usize, u32)> = Vec::new();
    for (k, region) in problem.regions.iter().enumerate().filter(|_| *source != MeshSource::Triangulated) {
        let mut cells: Vec<usize> = Vec::new();
        match &region.extent {
            Extent::Groups(names) => {
                for name in names {
                    let group = group(groups, name, &format!("regions[{k}].on"))?;
                    if group.cells.is_empty() {
                        refuse!("regions[{k}].on: the group \"{name}\" has no cells; name a surface or an element set");
                    }
                    cells.extend(group.cells.iter().map(|&cell| cell as usize));
                }
            }
            Extent::Layer(_) => {}
            Extent::Outline(outline) => {
                let (ring, mut straddling) = (drawing::ring(outline), 0);
                let inside = |point: Point| ring.contains(point.into());
                let bounds = ring.bounds();
                for cell in locator.get_or_init(|| Locator::new(mesh)).near(bounds.low.into(), bounds.high.into(), 0.0)
                {
                    let shape = mesh.cells()[cell].shape();
                    let mut reference = vec![shape.center()];
                    reference.extend((0..shape.corners()).map(|i| shape.center().lerp(&shape.corner(i), 0.98)));
                    let verdicts: Vec<bool> =
                        mesh.geometry(cell).map(&reference).iter().map(|at| inside(at.0)).collect();
                    cells.extend(verdicts[0].then_some(cell));
                    straddling += usize::from(verdicts.contains(&!verdicts[0]));
                }
                if cells.is_empty() {
                    refuse!("regions[{k}].outline: no cell has its centre inside it; move it, or use a finer mesh");
                }
                if straddling > 0 {
                    warnings.push(format!(
                        "regions[{k}].outline cuts through {straddling} cells, which take the material at their \
                         centres; the error estimate does not cover that, so use a mesh that follows the region"
                    ));
                }
            }
        }
        assigned.extend(cells.into_iter().map(|cell| (cell, k as u32 + 1)));
    }
    assigned.into_iter().for_each(|(cell, region)| mesh.set_region(cell, region));
    Ok(())
}

fn nearest_vertex(mesh: &Mesh, cells: &Locator, point: Point, snap: f64) -> Option<Point> {
    let near = cells.near(point, point, snap).into_iter().flat_map(|cell| mesh.cells()[cell].vertices());
    let vertices = near.map(|&vertex| mesh.points()[vertex as usize]);
    let near = vertices.filter(|vertex| (vertex - point).norm_squared() <= snap * snap);
    near.min_by(|a, b| (a - point).norm().total_cmp(&(b - point).norm()))
}

/// The mesh with a vertex at each point of a condition, wherever a segment ends within a boundary edge, and at the
/// points that are `missing` already.
fn with_named_vertices(problem: &Problem, model: &Model, mesh: Mesh, mut missing: Vec<Point>) -> Mesh {
    let snap = model.typed_distance();
    let locator = BoundaryLocator::new(&mesh);
    let cells = LazyCell::new(|| Locator::new(&mesh));
    for place in problem.boundary.iter().flat_map(|entry| &entry.on) {
        match *place {
            Place::Segment(ends) => {
                missing.extend(Segment::new(model, &mesh, &locator, ends.map(Point::from)).inner_ends())
            }
            Place::Point(point) if nearest_vertex(&mesh, &cells, point.into(), snap).is_none() => {
                missing.push(point.into())
            }
            _ => {}
        }
    }
    if missing.is_empty() { mesh } else { mesh.with_vertices(&missing, snap) }
}

/// The conditions' segments that follow neither the boundary nor a crack.
fn segments_inside(problem: &Problem, model: &Model, mesh: &Mesh) -> Vec<[Point; 2]> {
    let locator = BoundaryLocator::new(mesh);
    let places = problem.boundary.iter().flat_map(|entry| &entry.on);
    let segments =
        places.filter_map(|place| if let Place::Segment(ends) = place { Some(ends.map(Point::from)) } else { None });
    segments.filter(|&ends| Segment::new(model, mesh, &locator, ends).is_inside()).collect()
}

/// The boundary sides and the inner lines of a mesh, each with the edge that it was part of when the groups were made.
struct Boundary<'a> {
    mesh: &'a Mesh,
    sides: Vec<(Side, [u32; 2])>,
    /// The edges in ascending order, each with its place in `sides`.
    by_edge: Vec<([u32; 2], usize)>,
}

impl<'a> Boundary<'a> {
    fn new(mesh: &'a Mesh, sides: Vec<(Side, [u32; 2])>) -> Self {
        let mut by_edge: Vec<([u32; 2], usize)> = sides.iter().map(|entry| entry.1).zip(0..).collect();
        by_edge.sort_unstable();
        Self { mesh, sides, by_edge }
    }

    /// The sides with no neighbour among those that are wanted.
    fn select(&self, wanted: impl Fn(Side, [u32; 2]) -> bool) -> Vec<Side> {
        let sides = self.sides.iter().filter(|&&(side, edge)| self.mesh.across(side).is_none() && wanted(side, edge));
        sides.map(|entry| entry.0).collect()
    }

    /// The sides and lines that are part of these edges.
    fn on_edges(&self, edges: &[[u32; 2]]) -> Vec<Side> {
        let places = |edge: [u32; 2]| {
            let first = self.by_edge.partition_point(|entry| entry.0 < edge);
            self.by_edge[first..].iter().take_while(move |entry| entry.0 == edge).map(|entry| entry.1)
        };
        let mut places: Vec<usize> = edges.iter().copied().map(edge_key).flat_map(places).collect();
        places.sort_unstable();
        places.dedup();
        places.into_iter().map(|place| self.sides[place].0).collect()
    }

    /// The sides of a group, and those of its nodes that are vertices on none of them.
    fn in_group(&self, group: &Group, key: &str) -> Result<(Vec<Side>, Vec<Point>)> {
        let name = &group.name;
        let mut nodes: FxHashSet<u32> = group.nodes.iter().copied().collect();
        let sides = if group.edges.is_empty() {
            self.select(|_, edge| edge.iter().all(|vertex| nodes.contains(vertex)))
        } else {
            self.on_edges(&group.edges)
        };
        sides.iter().flat_map(|&side| self.mesh.ends(side)).for_each(|vertex| _ = nodes.remove(&vertex));
        if nodes.is_empty() && !sides.is_empty() {
            return Ok((sides, Vec::new()));
        }
        let vertices = self.mesh.cells().iter().flat_map(|cell| cell.vertices()).filter(|vertex| nodes.remove(vertex));
        let points: Vec<Point> = vertices.map(|&vertex| self.mesh.points()[vertex as usize]).collect();
        if sides.is_empty() && points.is_empty() {
            refuse!("{key}: the group \"{name}\" has no edges and no vertices; name a curve, a node set or a surface");
        }
        Ok((sides, points))
    }
}

/// Labels each boundary side by the entries that hold on it, and lists the single points in `model`.
pub(super) fn label(
    problem: &Problem,
    model: &mut Model,
    mut mesh: Mesh,
    source: MeshSource,
    (groups, drawn_lines): (&[Group], &[Vec<[u32; 2]>]),
    lists: &mut Lists,
    warnings: &mut Vec<String>,
) -> Result<Mesh> {
    let outer: Vec<Side> = mesh.boundary().iter().copied().filter(|&side| !mesh.is_crack_face(side)).collect();
    let lines = inner::named_sides(problem, &mesh, |name| group(groups, name, "").ok(), drawn_lines);
    let edges: Vec<[u32; 2]> = outer.iter().chain(&lines).map(|&side| edge_key(mesh.ends(side))).collect();
    let faces = if source == MeshSource::File { slits::faces(model, &mesh) } else { FxHashSet::default() };
    let slit_edges: FxHashSet<[u32; 2]> = faces.iter().map(|&side| edge_key(mesh.ends(side))).collect();
    warnings.extend(slits::seam(model, &mesh, &faces));
    let on_slits = slits::path_vertices(model, &mesh, &faces);
    mesh.label_lines(lines.into_iter().zip(outer.len() as u32..));
    outer.into_iter().zip(0..).for_each(|(side, k)| mesh.label(side, k));
    // A cover is cut where segments end, and holds its points by springs.
    let mut mesh = if source == MeshSource::Cover { mesh } else { with_named_vertices(problem, model, mesh, on_slits) };
    if matches!(source, MeshSource::File | MeshSource::Mapped) {
        let inside = segments_inside(problem, model, &mesh);
        mesh = inner::follow(model, mesh, &inside, warnings);
    }
    let original = |side: Side| match mesh.mark(side) {
        Some(Mark::Boundary(k)) => Some((side, edges.get(k as usize).copied().unwrap_or([NONE; 2]))),
        _ => None,
    };
    let boundary = Boundary::new(&mesh, mesh.bearing_sides().filter_map(original).collect());
    let locator = BoundaryLocator::new(&mesh);
    let cells = LazyCell::new(|| Locator::new(&mesh));

    let mut labels: Vec<(Side, u32)> = boundary.sides.iter().map(|entry| (entry.0, NONE)).collect();
    let (mut all_points, mut seen) = (Vec::new(), FxHashSet::default());
    let mut drawn_lines = drawn_lines.iter();
    let is_snap_given = matches!(&problem.geometry, Geometry::Drawn(shapes) if shapes.snap.is_some());
    for (k, entry) in problem.boundary.iter().enumerate() {
        let key = format!("{}.on", entry.key);
        for place in &entry.on {
            let (sides, mut points) = match place {
                Place::All => (boundary.select(|_, edge| !slit_edges.contains(&edge)), Vec::new()),
                Place::Name(name) => boundary.in_group(group(groups, name, &key)?, &key)?,
                Place::Segment(ends) => {
                    let segment = Segment::new(model, &mesh, &locator, ends.map(Point::from));
                    let lines = match drawn_lines.next().filter(|_| source == MeshSource::Triangulated) {
                        Some(drawn) => boundary.on_edges(drawn),
                        None => inner::lines_on(model, &mesh, ends.map(Point::from)),
                    };
                    // A line that all but follows the boundary is more likely a slip, unless something shows it meant.
                    let is_meant = !segment.all_but_meets_boundary()
                        || is_snap_given
                        || lines.iter().all(|&side| mesh.is_interface(side));
                    let is_inside =
                        !lines.is_empty() && is_meant && (source == MeshSource::Triangulated || segment.is_inside());
                    (if is_inside { lines } else { segment.sides(&key, warnings)? }, Vec::new())
                }
                Place::Point(point) => {
                    let vertex = nearest_vertex(&mesh, &cells, (*point).into(), model.typed_distance());
                    (Vec::new(), vec![vertex.unwrap_or((*point).into())])
                }
            };
            if !sides.is_empty()
                && !points.is_empty()
                && (model.conditions[k].needs_edge() || model.conditions[k].is_natural())
            {
                warnings.push(format!(
                    "{key}: {} nodes of the set are on no boundary edge, and are left out",
                    points.len()
                ));
                points.clear();
            }
            if model.conditions[k].needs_edge() && !points.is_empty() {
                let cure = match place {
                    Place::Name(name) => format!("check that the set \"{name}\" lists both ends of each edge"),
                    _ => "at a point use \"value\", \"flux\" or \"traction\"".into(),
                };
                refuse!(
                    "{key}: this condition needs an edge, but {} is a single point; {cure}",
                    model.describe(points[0])
                );
            }
            if sides.iter().any(|&side| mesh.across(side).is_some()) {
                inner::check(model, source, k)?;
            }
            labels.extend(sides.into_iter().map(|side| (side, k as u32)));
            let is_new = |point: &Point| seen.insert((point.map(f64::to_bits), k));
            all_points.extend(points.into_iter().filter(is_new).map(|at| PointCondition { at, condition: k }));
        }
    }
    model.points = all_points;
    let labels = lists.labels(model, &mesh, labels, warnings);
    let faces = boundary.select(|_, edge| slit_edges.contains(&edge));
    labels.into_iter().for_each(|(side, label)| mesh.label(side, label));
    // As on any crack, an entry that names a face holds in place of the crack's own pressure.
    for face in faces {
        if let (Some(Mark::Boundary(NONE)), Some(mark)) = (mesh.mark(face), slits::crack_along(model, &mesh, face)) {
            mesh.set_mark(face, mark);
        }
    }
    inner::finish(model, mesh, lists)
}
