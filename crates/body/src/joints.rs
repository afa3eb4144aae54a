//! A problem's joints, checked.

use pufem_enrich::{BandRule, Kernel, Profile};
use pufem_error::{Result, refuse};
use pufem_input::JointQuadrature;
use pufem_mesh::{Point, SNAP, gap};
use pufem_model::{Frame, Joint, Model};

/// The thinnest band, as a fraction of the body: distances across it still have seven digits.
const THINNEST: f64 = 1e-9;

/// Entry `k` of the joints.
pub(crate) fn resolve(frame: &Frame, k: usize, given: &pufem_input::Joint) -> Result<Joint> {
    let kernel = match given.kernel {
        pufem_input::Kernel::Laplace => Kernel::Laplace,
        pufem_input::Kernel::Gauss => Kernel::Gauss,
        pufem_input::Kernel::Hat => Kernel::Hat,
        pufem_input::Kernel::Bell => Kernel::Bell,
    };
    let rule = match given.quadrature {
        JointQuadrature::Cut => BandRule::Cut,
        JointQuadrature::Adaptive => BandRule::Adaptive,
        JointQuadrature::Gauss(points) => BandRule::Gauss(points),
    };
    let (profile, least) = (Profile::new(kernel, given.width, given.cutoff), THINNEST * frame.size);
    if given.width.min(profile.reach) < least || given.width > 1e3 * frame.size || profile.reach < 1e-3 * given.width {
        refuse!(
            "joints[{k}]: the width, and the width times the cutoff, must lie between {least:.1e} and {:.1e} in a \
             body of this size, with a cutoff of 0.001 or more; check the units",
            1e3 * frame.size
        );
    }
    let mut path: Vec<Point> = given.path.iter().map(|&point| point.into()).collect();
    path.dedup_by(|a, b| (*a - *b).norm() <= SNAP * frame.size);
    let last = path.len() - 1;
    if last == 0 {
        refuse!("joints[{k}].path: it has next to no length; check the units");
    }
    if last > 1 && (path[last] - path[0]).norm() <= Model::TYPED * frame.size {
        path[last] = path[0];
    }
    let segment = |i: usize| [path[i], path[i + 1]];
    for (i, j) in (0..last).flat_map(|j| (0..j).map(move |i| (i, j))) {
        let meets = if j == i + 1 || (j - i + 1 == last && path[last] == path[0]) {
            let [first, second] = [i, j].map(|n| (path[n + 1] - path[n]).normalize());
            (first + second).norm() < 1e-6
        } else {
            gap(segment(i), segment(j)) <= 0.5 * SNAP * frame.size
        };
        if meets {
            let place = frame.describe(path[j]);
            refuse!(
                "joints[{k}].path: the segment from {place} meets an earlier one; give paths that cross as separate \
                 joints"
            );
        }
    }
    Ok(Joint {
        key: format!("joints[{k}]"),
        band: pufem_enrich::Joint { path, profile, stiffness: given.stiffness, rule },
    })
}
