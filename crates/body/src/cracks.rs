//! The segments that cut a mesh which does not follow its cracks.

use pufem_error::Result;
use pufem_mesh::{Locator, Mark, Mesh, Point, Side, distance_to_segment};
use pufem_model::Model;

/// The point of these sides to which `point` is joined: a vertex if one is near, or else the nearest point.
fn foot_on(mesh: &Mesh, sides: &[Side], point: Point, slack: f64) -> Option<Point> {
    let foot = |side: &Side| {
        let geometry = mesh.geometry(side.cell());
        if geometry.distance(point) > geometry.diameter() {
            return None;
        }
        let foot = geometry.on_side(side.index(), geometry.nearest_on_side(side.index(), point)).0;
        let vertex = mesh.segment(*side).into_iter().find(|vertex| (vertex - point).norm() <= 2.0 * slack);
        ((foot - point).norm() <= slack).then(|| vertex.unwrap_or(foot))
    };
    sides.iter().find_map(foot)
}

/// Every crack's segments. An end that all but touches the boundary, another crack or an interface is made to reach it.
pub(super) fn segments(model: &Model, mesh: &Mesh) -> Result<Vec<([Point; 2], Mark)>> {
    let mut segments: Vec<([Point; 2], Mark)> = Vec::new();
    for (crack, path) in (0..).zip(model.cracks.iter().map(|crack| &crack.path)) {
        let ends = path.windows(2).map(|pair| [pair[0], pair[1]]);
        segments.extend(ends.zip(0..).map(|(ends, segment)| (ends, Mark::Crack { crack, segment })));
    }
    if segments.is_empty() {
        return Ok(segments);
    }
    let (typed, interfaces, locator) = (segments.clone(), model.material_interfaces(mesh)?, Locator::new(mesh));
    let mut first = 0;
    for count in model.cracks.iter().map(|crack| crack.path.len() - 1) {
        for (index, end) in [(first, 0), (first + count - 1, 1)] {
            let (point, along) = (typed[index].0[end], typed[index].0[end] - typed[index].0[1 - end]);
            let slack = (model.typed_distance()).min(1e-4 * along.norm());
            // Past the boundary is best, as the crack then keeps its line. Behind a notch or a slit there is more body.
            let beyond = point + along.normalize() * (100.0 * slack);
            let mouth = foot_on(mesh, mesh.boundary(), point, slack)
                .map(|foot| if locator.find(beyond, slack).is_empty() { beyond } else { foot });
            let mut others = segments.iter().enumerate().filter(|other| other.0 != index).map(|other| other.1.0);
            let junction = others.find(|&[a, b]| distance_to_segment(point, a, b) <= slack).map(|[a, b]| {
                let foot = a + (b - a) * ((point - a).dot(&(b - a)) / (b - a).norm_squared());
                [a, b].into_iter().find(|v| (v - point).norm() <= 2.0 * slack).unwrap_or(foot)
            });
            segments[index].0[end] =
                mouth.or(junction).or_else(|| foot_on(mesh, &interfaces, point, slack)).unwrap_or(point);
        }
        first += count;
    }
    Ok(segments)
}
