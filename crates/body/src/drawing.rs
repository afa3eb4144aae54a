//! From a problem's shapes to the drawing that is meshed, and the names of its strokes.

use crate::frame;
use pufem_curve::Curve;
use pufem_input::{Dxf, Extent, LayerUse, Outline, Place, Problem, Shapes};
use pufem_mesh::Point;
use pufem_outline::{Drawing, Owner, Path, Ring, Role, Stroke};
use rustc_hash::{FxHashMap, FxHashSet};

/// The ring of an outline.
pub(crate) fn ring(outline: &Outline) -> Ring {
    Ring::new(outline.iter().flat_map(|edge| edge.curves.clone()).collect())
}

/// A drawing in the coordinates of its mesh.
pub(crate) struct Sketch<'a> {
    pub drawing: Drawing,
    /// The name of each stroke of each path.
    names: Vec<Vec<Option<&'a str>>>,
    /// The names on which conditions act; none stands for all.
    used: Option<FxHashSet<&'a str>>,
}

impl<'a> Sketch<'a> {
    /// The shapes of a problem, or without one, a drawing as it is.
    pub fn new(shapes: &'a Shapes, problem: Option<&'a Problem>) -> Self {
        let places = || problem.iter().flat_map(|problem| &problem.boundary).flat_map(|entry| &entry.on);
        let used = places().filter_map(|place| if let Place::Name(name) = place { Some(name.as_str()) } else { None });
        let drawing = Drawing { snap: shapes.snap, origin: origin(shapes).into(), ..Drawing::default() };
        let mut sketch = Self { drawing, names: Vec::new(), used: problem.map(|_| used.collect()) };
        if let Some(outline) = &shapes.outline {
            sketch.add_outline(Role::Outline, "geometry.outline".into(), outline);
        }
        for (role, key, outlines) in [(Role::Outline, "add", &shapes.add), (Role::Hole, "holes", &shapes.holes)] {
            outlines
                .iter()
                .enumerate()
                .for_each(|(k, outline)| sketch.add_outline(role, format!("geometry.{key}[{k}]"), outline));
        }
        let mut region_layers = FxHashMap::default();
        for (region, k) in problem.iter().flat_map(|problem| &problem.regions).zip(0..) {
            match &region.extent {
                Extent::Outline(outline) => {
                    sketch.add_outline(Role::Region(k), format!("regions[{k}].outline"), outline)
                }
                Extent::Layer(name) => _ = region_layers.insert(name.as_str(), k),
                Extent::Groups(_) => {}
            }
        }
        shapes.dxf.iter().for_each(|dxf| sketch.add_layers(dxf, &region_layers));
        problem.into_iter().for_each(|problem| sketch.add_cracks_and_places(problem));
        sketch
    }

    pub fn origin(&self) -> Point {
        self.drawing.origin.into()
    }

    /// The name of a stroke, if it has one.
    pub fn name(&self, owner: Owner) -> Option<&'a str> {
        self.names.get(owner.path)?[owner.stroke]
    }

    /// Whether a stroke keeps its name inside the body. The edge of an outline is no edge once a union has covered it.
    pub fn may_be_inner(&self, owner: Owner) -> bool {
        self.drawing.paths.get(owner.path).is_none_or(|path| !matches!(path.role, Role::Outline | Role::Hole))
    }

    /// All names, in the order in which they were given, and with repeats.
    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.names.iter().flatten().flatten().copied()
    }

    /// Adds a path from curves, each with the number of its edge and its name.
    fn add<'c>(&mut self, role: Role, key: String, curves: impl Iterator<Item = (&'c Curve, usize, Option<&'a str>)>) {
        let stroke = |(curve, edge, name): (&Curve, usize, Option<&'a str>)| {
            let is_used = name.is_some_and(|name| self.used.as_ref().is_none_or(|used| used.contains(name)));
            (Stroke { curve: curve.measured_from(self.drawing.origin), edge, is_used }, name)
        };
        let (strokes, names) = curves.map(stroke).unzip();
        self.drawing.paths.push(Path { role, key, strokes });
        self.names.push(names);
    }

    fn add_outline(&mut self, role: Role, key: String, outline: &'a Outline) {
        let curves =
            outline.iter().flat_map(|edge| edge.curves.iter().map(|curve| (curve, edge.number, edge.name.as_deref())));
        self.add(role, key, curves);
    }

    fn add_layers(&mut self, dxf: &'a Dxf, regions: &FxHashMap<&str, u32>) {
        for (layer, purpose) in dxf.sheet.layers.iter().zip(&dxf.uses) {
            let role = match purpose {
                LayerUse::Body => Role::Layer,
                LayerUse::Region => Role::RegionLayer(regions[layer.name.as_str()]),
                LayerUse::Lines => Role::Line,
                LayerUse::Crack | LayerUse::None => continue,
            };
            let curves = layer.curves.iter().enumerate().map(|(k, curve)| (curve, k, Some(layer.name.as_str())));
            self.add(role, format!("{}, layer \"{}\"", dxf.path.display(), layer.name), curves);
        }
    }

    fn add_cracks_and_places(&mut self, problem: &Problem) {
        for (crack, k) in problem.cracks.iter().zip(0..) {
            let curves: Vec<Curve> = crack.curves().collect();
            self.add(
                Role::Crack(k),
                format!("cracks[{k}]"),
                curves.iter().enumerate().map(|(edge, curve)| (curve, edge, None)),
            );
        }
        let origin = self.origin();
        let moved = |point: [f64; 2]| (Point::from(point) - origin).into();
        for entry in &problem.boundary {
            for place in &entry.on {
                match *place {
                    Place::Segment(ends) => self.drawing.segments.push((format!("{}.on", entry.key), ends.map(moved))),
                    Place::Point(point) => self.drawing.points.push(moved(point)),
                    Place::All | Place::Name(_) => {}
                }
            }
        }
    }
}

fn origin(shapes: &Shapes) -> Point {
    let drawn = shapes.outline.iter().chain(&shapes.add).flatten().flat_map(|edge| &edge.curves);
    let layers = shapes.dxf.iter().flat_map(|dxf| dxf.sheet.layers.iter().zip(&dxf.uses));
    let read =
        layers.filter(|entry| matches!(entry.1, LayerUse::Body | LayerUse::Region)).flat_map(|entry| &entry.0.curves);
    frame::origin_for(drawn.chain(read).map(|curve| curve.start.into()))
}
