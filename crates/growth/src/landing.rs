//! The end of a tip at the boundary, a crack or an interface.
//!
//! No solve can have a tip there, so a tip closes in on it by ever shorter advances. Once the rest no longer matters to
//! the life or the path, it is added as a straight line.

use crate::Stop;
use crate::cracks::Cracks;
use crate::leg::Errors;
use crate::obstacles::{Room, Target};
use crate::polyline::Node;

/// The rest may take this share of the tolerances.
const SHARE: f64 = 0.25;
/// It is never longer than this share of the crack, and is taken anyway when it is shorter than the second.
const LONGEST: f64 = 0.1;
const SHORTEST: f64 = 3e-4;
/// A tip that slows down before an obstacle lands only if it has this share of the largest rate.
const LEADING: f64 = 0.1;
/// When one tip lands, so does each that is within this factor of it.
const TOGETHER: f64 = 4.0;

/// A tip on its way.
pub(crate) struct Approach {
    pub front: usize,
    pub node: Node,
    pub room: Room,
    /// Its advance per cycle; infinite if it runs.
    pub rate: f64,
    /// Whether its K has risen, so that it will take fewer cycles than at this rate.
    pub is_speeding_up: bool,
    /// By how much it has turned in the last interval.
    pub turn: f64,
    /// The advance that it may make before the growth stops or reports.
    pub allowed: f64,
}

/// Tips that end together.
pub(crate) struct Landing {
    ends: Vec<(usize, Target)>,
    pub stop: Stop,
    pub cycles: f64,
    pub errors: Errors,
    /// Whether it cuts the body in two.
    pub separates: bool,
}

/// Where a tip ends, and the cycles until then at the present rates. Two tips meet on the way.
fn meeting(tips: &[Approach], tip: &Approach) -> Option<(Target, f64)> {
    let mut target = tip.room.target?;
    let gap = (target.at - tip.node.at).norm();
    let other = target.tip.map_or(0.0, |other| tips[other].rate);
    if target.tip.is_some() {
        let share = tip.rate / (tip.rate + other);
        target.at = tip.node.at.lerp(&target.at, if share.is_nan() { 0.5 } else { share });
    }
    Some((target, gap / (tip.rate + other)))
}

impl Landing {
    /// The landing that is due, if one is. `allowed` has the errors that the tolerances allow in all. If a tip may yet
    /// reach the toughness, it `waits` as long as it can.
    pub fn due(tips: &[Approach], allowed: Errors, waits: bool) -> Option<Self> {
        let fastest = tips.iter().map(|tip| tip.rate).fold(0.0, f64::max);
        let ready = |index: usize, slack: f64| {
            let tip = &tips[index];
            let (target, cycles) = meeting(tips, tip)?;
            let rest = (target.at - tip.node.at).norm();
            // The rest takes between no cycles and those at the present rate.
            let errors = Errors { cycles: cycles / 2.0, path: rest * (target.doubt + tip.turn).min(1.0) };
            let is_soon = errors.cycles <= slack * SHARE * allowed.cycles;
            let is_negligible = tip.is_speeding_up
                && is_soon
                && rest <= slack * LONGEST * tip.room.length
                && errors.path <= slack * SHARE * allowed.path;
            let shortest = SHORTEST * tip.room.length;
            let is_touching = rest <= slack * shortest && (is_soon || tip.rate >= LEADING * fastest);
            let is_due = tip.rate > 0.0 && (is_touching || (is_negligible && !waits)) && rest <= tip.allowed + shortest;
            is_due.then_some((index, target, errors))
        };
        let (_, first, errors) = (0..tips.len()).find_map(|index| ready(index, 1.0))?;
        let mut landing = Self { ends: Vec::new(), stop: first.kind, cycles: errors.cycles, errors, separates: false };
        // A ring that a landing has joined to another is known by that one's number.
        let mut joined: Vec<[usize; 2]> = Vec::new();
        for (index, target, errors) in (0..tips.len()).filter_map(|index| ready(index, TOGETHER)) {
            let fronts: Vec<usize> = [Some(index), target.tip].into_iter().flatten().map(|k| tips[k].front).collect();
            if landing.ends.iter().any(|(front, _)| fronts.contains(front)) {
                continue;
            }
            landing.ends.extend(fronts.into_iter().map(|front| (front, target)));
            landing.errors.cycles = landing.errors.cycles.max(errors.cycles);
            landing.errors.path = landing.errors.path.max(errors.path);
            if target.kind == Stop::Interface {
                landing.stop = Stop::Interface;
                continue;
            }
            let renamed =
                |ring: usize| joined.iter().fold(ring, |ring, &[old, new]| if ring == old { new } else { ring });
            let rings = [tips[index].room.ring, target.ring].map(renamed);
            landing.separates |= rings[0] == rings[1];
            joined.push(rings);
        }
        Some(landing)
    }

    /// Extends the paths of the tips that land, and returns their fronts.
    pub fn apply(&self, cracks: &mut Cracks) -> Vec<usize> {
        for &(front, target) in &self.ends {
            let last = cracks.fronts[front].end();
            let rest = (target.at - last.at).norm();
            let is_on_face = target.kind == Stop::Crack && target.tip.is_none();
            let at = if is_on_face { cracks.junction(target.at, 0.25 * rest) } else { target.at };
            cracks.fronts[front].path.push(Node { at, advance: last.advance + rest, ..last });
            cracks.fronts[front].is_active = false;
        }
        self.ends.iter().map(|end| end.0).collect()
    }
}
