//! The segments that cut a mesh which does not follow its cracks.

use pufem_assembly::Model;
use pufem_mesh::{Mark, Mesh, Point, distance_to_segment};

/// Every crack's segments. An end that all but touches the boundary or another crack is made to reach it.
pub(super) fn segments(model: &Model, mesh: &Mesh) -> Vec<([Point; 2], Mark)> {
    let mut segments: Vec<([Point; 2], Mark)> = Vec::new();
    for (crack, path) in (0..).zip(model.problem.cracks.iter().map(|crack| &crack.path)) {
        let ends = path.windows(2).map(|pair| [pair[0].into(), pair[1].into()]);
        segments.extend(ends.zip(0..).map(|(ends, segment)| (ends, Mark::Crack { crack, segment })));
    }
    let typed = segments.clone();
    let mut first = 0;
    for count in model.problem.cracks.iter().map(|crack| crack.path.len() - 1) {
        for (index, end) in [(first, 0), (first + count - 1, 1)] {
            let (point, along) = (typed[index].0[end], typed[index].0[end] - typed[index].0[1 - end]);
            let slack = (Model::TYPED * model.size).min(0.01 * along.norm());
            let touches_boundary = mesh.boundary().iter().any(|side| {
                let geometry = mesh.geometry(side.cell());
                let gap =
                    || (geometry.on_side(side.index(), geometry.nearest_on_side(side.index(), point)).0 - point).norm();
                geometry.distance(point) <= geometry.diameter() && gap() <= slack
            });
            let others = segments.iter().enumerate().filter(|other| other.0 != index).map(|other| other.1.0);
            let touched = others.clone().find(|&[a, b]| distance_to_segment(point, a, b) <= slack);
            if touches_boundary {
                segments[index].0[end] += along.normalize() * (100.0 * slack);
            } else if let Some([a, b]) = touched {
                let foot = a + (b - a) * ((point - a).dot(&(b - a)) / (b - a).norm_squared());
                segments[index].0[end] = [a, b].into_iter().find(|v| (v - point).norm() <= 2.0 * slack).unwrap_or(foot);
            }
        }
        first += count;
    }
    segments
}
