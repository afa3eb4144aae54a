//! Placing a model's joints in a domain.

use crate::SMALLEST_CELL;
use pufem_enrich::{Course, Misplaced};
use pufem_error::Result;
use pufem_mesh::{Domain, Focus, Point, distance_to_segment};
use pufem_model::{Joint, Model, wording};
use pufem_singular::SingularPoint;

/// Follows every joint through a domain.
pub(crate) fn courses(model: &Model, domain: &Domain) -> Result<Vec<Course>> {
    let frame = &model.frame;
    let course = |joint: &Joint| {
        Course::new(&joint.band, domain.subcells(), &domain.locator(), frame.size).map_err(|fault| match fault {
            Misplaced::Outside => wording::joint_outside(joint),
            Misplaced::Reenters(end) => wording::joint_reenters(frame, joint, end),
        })
    };
    let courses: Vec<Course> = model.joints.iter().map(course).collect::<Result<_>>()?;
    for (joint, course) in model.joints.iter().zip(&courses) {
        for &end in &course.inner_ends {
            let passes = |other: &&Joint| {
                let near = other.band.profile.width.max(model.typed_distance());
                let is_near = |pair: &[Point]| distance_to_segment(end, pair[0], pair[1]) <= near;
                other.key != joint.key && other.band.path.windows(2).any(is_near)
            };
            if let Some(other) = model.joints.iter().find(passes) {
                return Err(wording::joint_junction(frame, joint, other, end));
            }
        }
    }
    Ok(courses)
}

/// The size of the cells at an end of a joint inside the body. The opening closes at the last vertex before it.
fn end_size(model: &Model, k: usize) -> f64 {
    let band = &model.joints[k].band;
    let length: f64 = band.path.windows(2).map(|pair| (pair[1] - pair[0]).norm()).sum();
    (band.profile.width / 4.0).min(length / 200.0).max(10.0 * SMALLEST_CELL * model.frame.size)
}

/// Marks the singular points that lie in a band. Returns where cells are still too large: at the ends inside the body,
/// and at the other singular points, whose own cells must be clear of the bands.
pub(crate) fn make_room(
    model: &Model,
    courses: &[Course],
    domain: &Domain,
    singular_points: &mut [SingularPoint],
) -> Vec<Focus> {
    let mut foci = Vec::new();
    for (k, course) in courses.iter().enumerate() {
        foci.extend(course.inner_ends.iter().map(|&at| Focus { at, within: 1.5, size: end_size(model, k) }));
        for point in
            singular_points.iter_mut().filter(|point| point.corner.fan.iter().any(|side| course.meets(side.cell())))
        {
            let (at, gap) = (point.corner.at, course.gap(point.corner.at));
            point.in_band |= gap <= model.typed_distance();
            if point.is_singular() && !point.in_band {
                foci.push(Focus { at, within: 0.0, size: 0.7 * gap.min(point.cell_size(domain)) });
            }
        }
    }
    let cells = domain.cells();
    foci.retain(|focus| (0..cells.cells().len()).any(|cell| focus.splits(&cells.geometry(cell))));
    foci
}
