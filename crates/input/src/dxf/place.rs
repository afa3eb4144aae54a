//! Putting entities and blocks in their places, as curves of the xy plane.

use super::entities::{Entity, Insert, Shape, Spline, Vector, cross, unit};
use super::{Contents, Layer, Sheet};
use crate::error::{Error, Result, quote};
use crate::limits::{BLOCK_DEPTH, COORDINATE, DRAWING_CURVES, DRAWING_SMOOTH_CURVES};
use crate::text::caseless;
use pufem_curve::plane::distance;
use pufem_curve::{Curve, Ellipse, Ends, FollowFault, Nurbs, Point, arc, follow};
use std::collections::BTreeMap;

/// An affine map of space: the images of the three axes, and of the origin.
#[derive(Clone, Copy)]
struct Map {
    axes: [Vector; 3],
    origin: Vector,
}

impl Map {
    fn scaling([x, y, z]: Vector) -> Self {
        Self { axes: [[x, 0.0, 0.0], [0.0, y, 0.0], [0.0, 0.0, z]], origin: [0.0; 3] }
    }

    /// The coordinates of a plane with this normal, by the "arbitrary axis algorithm" of the DXF reference.
    fn of_plane(normal: Vector) -> Self {
        let is_upright = normal[0].abs() < 1.0 / 64.0 && normal[1].abs() < 1.0 / 64.0;
        let first = unit(cross(if is_upright { [0.0, 1.0, 0.0] } else { [0.0, 0.0, 1.0] }, normal));
        Self { axes: [first, cross(normal, first), normal], origin: [0.0; 3] }
    }

    fn turning(degrees: f64, origin: Vector) -> Self {
        let (sin, cos) = crate::sin_cos(degrees);
        Self { axes: [[cos, sin, 0.0], [-sin, cos, 0.0], [0.0, 0.0, 1.0]], origin }
    }

    fn vector(&self, vector: Vector) -> Vector {
        [0, 1, 2].map(|i| (0..3).map(|k| vector[k] * self.axes[k][i]).sum())
    }

    fn point(&self, point: Vector) -> Vector {
        let offset = self.vector(point);
        [0, 1, 2].map(|i| self.origin[i] + offset[i])
    }

    /// `inner` followed by this map.
    fn after(&self, inner: Self) -> Self {
        Self { axes: inner.axes.map(|axis| self.vector(axis)), origin: self.point(inner.origin) }
    }

    /// 1 if it keeps the circles of the xy plane, -1 if it mirrors them, and none if it makes ellipses of them.
    fn orientation(&self) -> Option<f64> {
        let [[x, y], second] = [0, 1].map(|k| flat(self.axes[k]));
        [1.0, -1.0].into_iter().find(|sign| distance(second, [-sign * y, sign * x]) <= 1e-13 * x.hypot(y))
    }
}

fn flat([x, y, _]: Vector) -> Point {
    [x, y]
}

pub fn too_large() -> Error {
    Error::new(format!(
        "the drawing has over {DRAWING_CURVES} curves, or over {DRAWING_SMOOTH_CURVES} in ellipses and splines, with its \
         blocks written out; save only the part"
    ))
}

struct Placer<'a> {
    contents: &'a Contents,
    file: &'a str,
    layers: BTreeMap<usize, Layer>,
    left_out: BTreeMap<String, usize>,
    /// The blocks that are being placed, outermost first.
    open: Vec<usize>,
    /// The entities, copies and curves so far, and the curves that had to be fitted.
    work: usize,
    fitted: usize,
}

pub fn sheet(contents: Contents, scale: f64, file: &str) -> Result<Sheet> {
    let mut placer = Placer {
        contents: &contents,
        file,
        layers: BTreeMap::new(),
        left_out: BTreeMap::new(),
        open: Vec::new(),
        work: 0,
        fitted: 0,
    };
    placer.place_all(&contents.entities, &Map::scaling([scale; 3]), None)?;
    let mut layers: Vec<Layer> = placer.layers.into_values().collect();
    layers.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(Sheet { layers, units: contents.units, left_out: placer.left_out })
}

impl Placer<'_> {
    fn spend(&mut self, work: usize) -> Result<()> {
        self.work = self.work.saturating_add(work);
        if self.work > 2 * DRAWING_CURVES || self.fitted > DRAWING_SMOOTH_CURVES { Err(too_large()) } else { Ok(()) }
    }

    fn layer(&mut self, number: usize) -> &mut Layer {
        let contents = self.contents;
        self.layers.entry(number).or_insert_with(|| {
            let name = contents.names.name(number).to_string();
            let is_off = contents.layer_states.get(&number).is_some_and(|state| state.contains(&true));
            // Dimensions keep their anchors on Defpoints, which is never printed.
            Layer { is_hidden: is_off || caseless(&name) == "defpoints", name, ..Layer::default() }
        })
    }

    fn leave_out(&mut self, kind: &str) {
        *self.left_out.entry(kind.into()).or_default() += 1;
    }

    /// `host` is the layer of the INSERT that holds these entities. Those on layer 0 take it, and all do if it is
    /// frozen.
    fn place_all(&mut self, entities: &[Entity], map: &Map, host: Option<usize>) -> Result<()> {
        let contents = self.contents;
        let is_frozen = host.and_then(|host| contents.layer_states.get(&host)).is_some_and(|state| state[1]);
        for entity in entities {
            self.spend(1)?;
            let number = host.filter(|_| is_frozen || contents.names.name(entity.layer) == "0").unwrap_or(entity.layer);
            let map = map.after(Map::of_plane(entity.extrusion));
            let fault = match &entity.shape {
                Shape::Annotation(kind) => {
                    self.leave_out(kind);
                    None
                }
                Shape::Unread(kind) => {
                    self.leave_unread(kind, number);
                    None
                }
                Shape::Faulty(error) => Some(Error::clone(error)),
                Shape::Insert(insert) => self.insert(insert, &map, number)?.map(|message| entity.place.error(message)),
                shape => self.draw(shape, &map, number)?.map(|message| entity.place.error(message)),
            };
            if let Some(fault) = fault {
                let fault = fault.in_file(self.file);
                self.layer(number).fault.get_or_insert(fault);
            }
        }
        Ok(())
    }

    fn leave_unread(&mut self, kind: &str, layer: usize) {
        self.leave_out(kind);
        let unread = &mut self.layer(layer).unread;
        if !unread.iter().any(|known| known == kind) && unread.len() < 10 {
            unread.push(kind.into());
        }
    }

    /// Places the copies of a block. A fault that concerns only its layer is returned.
    fn insert(&mut self, insert: &Insert, map: &Map, layer: usize) -> Result<Option<String>> {
        let name = || quote(self.contents.names.name(insert.block));
        let Some(block) = self.contents.blocks.get(&insert.block) else {
            return Ok(Some(format!("the block {} is not defined; save the drawing with its blocks", name())));
        };
        if self.open.contains(&insert.block) {
            return Err(Error::new(format!("the block {} includes itself; explode or delete it", name())));
        }
        if self.open.len() >= BLOCK_DEPTH {
            return Err(Error::new(format!("blocks nest over {BLOCK_DEPTH} deep at {}; explode some", name())));
        }
        if block.is_external {
            self.leave_unread("external reference", layer);
        }
        let scaling = Map::scaling(insert.scale);
        let turned = map.after(Map::turning(insert.degrees, insert.at));
        self.spend((insert.counts[0] as usize).saturating_mul(insert.counts[1] as usize))?;
        self.open.push(insert.block);
        for (column, row) in
            (0..insert.counts[0]).flat_map(|column| (0..insert.counts[1]).map(move |row| (column, row)))
        {
            let shift = [f64::from(column) * insert.spacing[0], f64::from(row) * insert.spacing[1], 0.0];
            let base = scaling.vector(block.base);
            let copy = Map { origin: [0, 1, 2].map(|i| shift[i] - base[i]), ..scaling };
            self.place_all(&block.entities, &turned.after(copy), Some(layer))?;
        }
        self.open.pop();
        Ok(None)
    }

    /// Adds the curves of a shape. A fault that concerns only its layer is returned.
    fn draw(&mut self, shape: &Shape, map: &Map, layer: usize) -> Result<Option<String>> {
        let points: Vec<Vector> = match shape {
            Shape::Polyline { vertices, .. } => vertices.iter().map(|vertex| map.point(vertex.0)).collect(),
            Shape::Conic { center, axes, .. } => {
                [[0.0; 3], axes[0], axes[1]].map(|axis| map.point([0, 1, 2].map(|i| center[i] + axis[i]))).into()
            }
            Shape::Spline(spline) => spline.controls.iter().chain(&spline.fit).map(|&point| map.point(point)).collect(),
            _ => Vec::new(),
        };
        if !points.as_flattened().iter().all(|part| part.abs() < COORDINATE) {
            return Ok(Some(format!("this entity reaches beyond {COORDINATE:e}; delete it")));
        }
        let room = (DRAWING_SMOOTH_CURVES - self.fitted).min(100 * points.len() + 1000);
        let (curves, is_fitted) = match shape {
            Shape::Polyline { vertices, is_closed } => {
                (polyline(vertices, *is_closed, map, room), map.orientation().is_none())
            }
            &Shape::Conic { axes, from, sweep, .. } => {
                let ellipse = Ellipse { center: flat(points[0]), axes: axes.map(|axis| flat(map.vector(axis))) };
                (ellipse.chain(from, sweep), !ellipse.is_circle())
            }
            Shape::Spline(spline) => match spline_curves(spline, map, room) {
                Some(curves) => (curves, true),
                None => {
                    return Ok(Some(
                        "the knots or weights of this spline do not suit its points; draw it again".into(),
                    ));
                }
            },
            _ => return Ok(None),
        };
        // An attempt that failed has cost as much as it was allowed.
        let count = curves.as_ref().map_or(room + 1, Vec::len);
        self.fitted += if is_fitted { count.max(points.len()) } else { 0 };
        self.spend(count.max(points.len()))?;
        let Ok(curves) = curves else { return Ok(Some("this curve is broken or too intricate; draw it again".into())) };
        let layer = self.layer(layer);
        if let Some([low, high]) = points.iter().map(|point| [point[2]; 2]).reduce(span) {
            layer.rise = layer.rise.max(high - low);
            layer.heights = Some(span(layer.heights.unwrap_or([low, high]), [low, high]));
        }
        layer.entities += 1;
        layer.curves.extend(curves.into_iter().filter(|curve| curve.start != curve.end));
        Ok(None)
    }
}

fn span(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [a[0].min(b[0]), a[1].max(b[1])]
}

type Chain = std::result::Result<Vec<Curve>, FollowFault>;

fn polyline(vertices: &[(Vector, f64)], is_closed: bool, map: &Map, room: usize) -> Chain {
    let mut curves = Vec::new();
    let following = vertices.iter().cycle().skip(1).take(vertices.len().saturating_sub(usize::from(!is_closed)));
    for (&(from, bulge), &(to, _)) in vertices.iter().zip(following) {
        let [start, end] = [from, to].map(|point| flat(map.point(point)));
        let sweep = 4.0 * bulge.atan();
        if let Some(sign) = map.orientation().or((bulge == 0.0).then_some(1.0)) {
            curves.extend(arc(start, end, sign * sweep));
            continue;
        }
        for part in arc(flat(from), flat(to), sweep) {
            let at = |t: f64| flat(map.point([part.at(t)[0], part.at(t)[1], from[2]]));
            curves.extend(follow(at, &[0.0, 1.0], room.saturating_sub(curves.len()))?);
        }
    }
    Ok(curves)
}

/// None if its numbers do not fit together.
fn spline_curves(spline: &Spline, map: &Map, room: usize) -> Option<Chain> {
    if !spline.controls.is_empty() {
        let controls: Vec<Point> = spline.controls.iter().map(|&point| flat(map.point(point))).collect();
        let spans = controls.len().checked_sub(spline.degree)?;
        let even = (0..=controls.len() + spline.degree).map(|k| k.saturating_sub(spline.degree).min(spans) as f64);
        let knots = if spline.knots.is_empty() { even.collect() } else { spline.knots.clone() };
        return Some(Nurbs::new(spline.degree, knots, &controls, &spline.weights)?.chain(room));
    }
    let mut points: Vec<Point> = spline.fit.iter().copied().map(flat).collect();
    points.dedup();
    if spline.is_closed && points.len() > 1 && points.first() == points.last() {
        points.pop();
    }
    let directions =
        spline.directions.map(|direction| Some(flat(direction)).filter(|&direction| direction != [0.0; 2]));
    let (ends, least) = if spline.is_closed { (Ends::Closed, 3) } else { (Ends::Directions(directions), 2) };
    let height = spline.fit.first()?[2];
    let place = |[x, y]: Point| flat(map.point([x, y, height]));
    (points.len() >= least).then(|| pufem_curve::Spline::through(&points, ends).chain(place, room))
}
