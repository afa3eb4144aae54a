//! The material of each face: the outlines and the layers' loops, less the holes, in their regions.

use super::cut::Part;
use super::faces::{Faces, OUTSIDE};
use super::graph::Graph;
use super::layers::{self, Loops};
use crate::{Error, Role};
use std::collections::BTreeSet;

/// What holds a face.
#[derive(Clone, Default, PartialEq)]
struct Cover {
    /// The rings and region layers, as indices of paths, ascending.
    paths: Vec<usize>,
    /// The face that it is part of when only the plain layers are drawn.
    plain: usize,
}

impl Cover {
    fn across(&self, borders: &[usize], plain: Option<[usize; 2]>) -> Self {
        let mut paths = self.paths.clone();
        for path in borders {
            match paths.binary_search(path) {
                Ok(k) => _ = paths.remove(k),
                Err(k) => paths.insert(k, *path),
            }
        }
        Self { paths, plain: plain.map_or(self.plain, |[left, right]| if self.plain == left { right } else { left }) }
    }
}

/// Walks inwards from the outside, entering or leaving a ring at each of its parts.
fn covers(
    graph: &Graph,
    parts: &[Part],
    faces: &Faces,
    borders: &[Vec<usize>],
    plain: &Loops,
) -> Result<Vec<Cover>, Error> {
    let mut plain_sides = vec![None; parts.len()];
    plain.sides().for_each(|(part, sides)| plain_sides[part] = Some(sides));
    let neighbours = faces.neighbours();
    let mut covers: Vec<Option<Cover>> = vec![None; faces.count()];
    let mut pending = vec![(OUTSIDE, Cover::default())];
    covers[OUTSIDE] = Some(Cover::default());
    while let Some((face, cover)) = pending.pop() {
        for &(part, next) in &neighbours[face] {
            let beyond = cover.across(&borders[part], plain_sides[part]);
            match &covers[next] {
                // Two lines cross without a node, so closely that round-off hid it.
                Some(known) if *known != beyond => return Err(graph.scale.too_close(parts[part].curve.start)),
                Some(_) => {}
                None => {
                    covers[next] = Some(beyond.clone());
                    pending.push((next, beyond));
                }
            }
        }
    }
    Ok(covers.into_iter().map(Option::unwrap_or_default).collect())
}

/// The region number of each face; `None` outside the body.
pub fn fill(
    graph: &Graph,
    parts: &[Part],
    faces: &Faces,
    warnings: &mut Vec<String>,
) -> Result<Vec<Option<u32>>, Error> {
    let role = |path: usize| graph.paths[path].role;
    let rings = |part: &Part| part.owners.iter().map(|owner| owner.path).filter(|&path| role(path).is_ring()).collect();
    let mut borders: Vec<Vec<usize>> = parts.iter().map(rings).collect();
    let (plain, regions) = layers::loops(graph, parts, warnings)?;
    for (path, loops) in &regions {
        loops.borders().for_each(|part| borders[part].push(*path));
    }
    let covers = covers(graph, parts, faces, &borders, &plain)?;

    // A plain loop cuts a hole in what is round it, which may be a region's layer alone.
    let mut entries: Vec<Vec<&Cover>> = vec![Vec::new(); plain.face_count()];
    for (part, sides) in plain.sides() {
        for (outer, inner) in [(0, 1), (1, 0)] {
            if plain.depth(sides[outer]) < plain.depth(sides[inner]) {
                entries[sides[inner]].push(&covers[faces.beside(part)[outer]]);
            }
        }
    }
    let mut is_solid = vec![false; plain.face_count()];
    let mut pierced: Vec<BTreeSet<usize>> = vec![BTreeSet::new(); plain.face_count()];
    for face in plain.inwards().filter(|&face| face != OUTSIDE) {
        let layers = |cover: &Cover| -> Vec<usize> {
            cover
                .paths
                .iter()
                .copied()
                .filter(|path| role(*path).is_layer() && !pierced[cover.plain].contains(path))
                .collect()
        };
        let is_hole = entries[face].iter().all(|cover| is_solid[cover.plain] || !layers(cover).is_empty());
        is_solid[face] = !is_hole;
        if is_hole {
            pierced[face] = entries[face].iter().flat_map(|cover| &cover.paths).copied().collect();
        }
    }
    let is_drawn = |cover: &Cover| {
        let adds = |path: &usize| {
            role(*path) == Role::Outline || role(*path).is_layer() && !pierced[cover.plain].contains(path)
        };
        is_solid[cover.plain] || cover.paths.iter().any(adds)
    };
    let material = |cover: &Cover| {
        let regions = cover.paths.iter().filter_map(|&path| match role(path) {
            Role::Region(region) | Role::RegionLayer(region) => Some(region + 1),
            _ => None,
        });
        (is_drawn(cover) && cover.paths.iter().all(|&path| role(path) != Role::Hole))
            .then(|| regions.max().unwrap_or(0))
    };
    let materials: Vec<Option<u32>> = covers.iter().map(material).collect();
    layers::check_lines(graph, parts, &plain, |part| faces.beside(part).iter().any(|&face| materials[face].is_some()))?;
    check_use(graph, parts, faces, &covers, &materials, covers.iter().map(is_drawn).collect())?;
    Ok(materials)
}

/// Refuses a ring that has no effect on the body.
fn check_use(
    graph: &Graph,
    parts: &[Part],
    faces: &Faces,
    covers: &[Cover],
    materials: &[Option<u32>],
    is_drawn: Vec<bool>,
) -> Result<(), Error> {
    let paths = graph.paths;
    let mut held: Vec<Vec<usize>> = vec![Vec::new(); paths.len()];
    covers.iter().enumerate().for_each(|(face, cover)| cover.paths.iter().for_each(|&path| held[path].push(face)));
    let mut own: Vec<Vec<usize>> = vec![Vec::new(); paths.len()];
    parts.iter().enumerate().for_each(|(k, part)| part.owners.iter().for_each(|owner| own[owner.path].push(k)));
    let is_hole = |path: usize| paths[path].role == Role::Hole;
    for (k, path) in paths.iter().enumerate() {
        let in_body = || held[k].iter().any(|&face| materials[face].is_some());
        let on_holes = || own[k].iter().all(|&part| parts[part].owners.iter().any(|owner| is_hole(owner.path)));
        let fault = match path.role {
            Role::Hole if !held[k].iter().any(|&face| is_drawn[face]) => "lies outside the body".into(),
            Role::Hole => {
                let surrounds = |other: &usize| {
                    own[k].iter().flat_map(|&part| faces.beside(part)).all(|face| covers[face].paths.contains(other))
                };
                let Some(other) =
                    covers[held[k][0]].paths.iter().copied().filter(|&other| is_hole(other)).find(surrounds)
                else {
                    continue;
                };
                format!("lies inside {}", paths[other].key)
            }
            Role::Outline if !in_body() => "is wholly cut away by the holes".into(),
            Role::Region(_) | Role::RegionLayer(_) if !in_body() && !on_holes() => {
                "lies wholly outside the body".into()
            }
            _ => continue,
        };
        let place = graph.scale.place(path.strokes[0].curve.start);
        return Err(Error::new(&path.key, format!("{fault}, at {place}; move it or remove it")));
    }
    match paths.iter().find(|path| path.role.is_solid()) {
        Some(path) if materials.iter().all(Option::is_none) => {
            Err(Error::new(&path.key, "encloses no area; draw closed loops, and check which layers are used"))
        }
        _ => Ok(()),
    }
}
