//! Where advancing tips first meet the boundary, an interface, a crack or each other.

use super::Stop;
use pufem_error::Result;
use pufem_mesh::{Point, Side, crossing, gap};
use pufem_model::Body;

pub(super) type Segment = [Point; 2];

/// A tip that comes within this share of the longest advance of an obstacle has reached it.
const TOUCH: f64 = 0.01;
/// The chords of a curved side. On a quarter circle they stay within 5e-6 radii of it.
const CHORDS: u32 = 256;

/// The boundary without crack faces, and the interfaces, in the user's coordinates.
pub(super) fn barriers(Body { mesh, model, .. }: &Body) -> Result<Vec<(Segment, Stop)>> {
    let chords = |(side, stop): (Side, Stop)| {
        let geometry = mesh.geometry(side.cell());
        let count = if geometry.is_straight(side.index()) { 1 } else { CHORDS };
        let at = move |k: u32| geometry.on_side(side.index(), f64::from(k) / f64::from(count)).0 + model.frame.origin;
        (0..count).map(move |k| ([at(k), at(k + 1)], stop))
    };
    let outer = mesh.boundary().iter().filter(|&&side| !mesh.is_crack_face(side));
    let inner = model.material_interfaces(mesh)?.into_iter().map(|side| (side, Stop::Interface));
    Ok(outer.map(|&side| (side, Stop::Boundary)).chain(inner).flat_map(chords).collect())
}

/// The point of an obstacle at which a move that touches it ends.
fn landing([a, b]: Segment, [c, d]: Segment, touch: f64) -> Point {
    let ahead = crossing([a, b], [c, d]).map(|share| a.lerp(&b, share)).filter(|at| (at - b).norm() < 10.0 * touch);
    ahead.unwrap_or_else(|| c.lerp(&d, ((b - c).dot(&(d - c)) / (d - c).norm_squared()).clamp(0.0, 1.0)))
}

/// Shortens simultaneous moves at their first collision, and joins those that collide to what they hit.
/// Returns the share of the moves that was made, and what stopped them.
pub(super) fn clip(moves: &mut [Segment], barriers: &[(Segment, Stop)], cracks: &[Segment]) -> Option<(f64, Stop)> {
    let longest = moves.iter().map(|[a, b]| (b - a).norm()).fold(0.0, f64::max);
    let touch = TOUCH * longest;
    let fixed = barriers.iter().copied().chain(cracks.iter().map(|&s| (s, Stop::Crack)));
    let fixed: Vec<_> = fixed.filter(|(s, _)| moves.iter().any(|&own| gap(own, *s) < longest)).collect();
    let part = |k: usize, share: f64| [moves[k][0], moves[k][0].lerp(&moves[k][1], share)];
    let hit = |k: usize, share: f64| {
        let own = part(k, share);
        let others =
            (0..moves.len()).filter(|&j| j != k).map(|j| (part(j, share), Stop::Crack, (moves[j][0] - own[0]).norm()));
        let obstacles = fixed.iter().map(|&(s, stop)| (s, stop, gap([own[0]; 2], s))).chain(others);
        // What is near from the start, like the tip's own last segment, counts only when the tip closes in on it.
        let touched =
            obstacles.filter(|&(s, _, at_first)| !s.contains(&own[0]) && gap(own, s) < touch.min(at_first / 2.0));
        touched.min_by(|a, b| gap(own, a.0).total_cmp(&gap(own, b.0))).map(|(s, stop, _)| (s, stop))
    };
    let first_hit = |share: f64| (0..moves.len()).find_map(|k| hit(k, share));
    first_hit(1.0)?;
    let (mut clear, mut share) = (0.0, 1.0);
    for _ in 0..30 {
        let middle = (clear + share) / 2.0;
        *(if first_hit(middle).is_some() { &mut share } else { &mut clear }) = middle;
    }
    // Twins that arrive all but together both land.
    share += TOUCH / 2.0;
    let stop = first_hit(share)?.1;
    let end =
        |k: usize| hit(k, share).map_or(part(k, share)[1], |(obstacle, _)| landing(part(k, share), obstacle, touch));
    let mut ends: Vec<Point> = (0..moves.len()).map(end).collect();
    for (k, j) in (0..moves.len()).flat_map(|k| (0..k).map(move |j| (k, j))) {
        if hit(k, share).is_some_and(|(obstacle, _)| obstacle == part(j, share))
            && (ends[k] - ends[j]).norm() <= 2.0 * touch
        {
            ends[k] = ends[j];
        }
    }
    moves.iter_mut().zip(ends).for_each(|(own, end)| own[1] = end);
    Some((share, stop))
}
