//! A problem's joints: placing them in the body, and reading their openings.

use crate::corners::Site;
use crate::error::refuse;
use crate::stage::{Focus, SMALLEST_CELL, Stage};
use crate::{Joint, Result, Station, Value};
use pufem_assembly::{Field, Model, Quadrature, Sampler};
use pufem_enrich::{BandRule, Course, JointEnrichment, Kernel, Misplaced, Profile, Space};
use pufem_input::JointQuadrature;
use pufem_mesh::{Domain, Locator, Point, SNAP, distance_to_segment, gap};

/// A path has about this many stations, and each of its segments at least one.
const STATIONS: f64 = 20.0;
/// The thinnest band, as a fraction of the body: distances across it still have seven digits.
const THINNEST: f64 = 1e-9;

/// Joint `k`, checked.
fn joint(model: &Model, k: usize) -> Result<pufem_enrich::Joint> {
    let given = &model.problem.joints[k];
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
    let (profile, least) = (Profile::new(kernel, given.width, given.cutoff), THINNEST * model.size);
    if given.width.min(profile.reach) < least || given.width > 1e3 * model.size || profile.reach < 1e-3 * given.width {
        refuse!(
            "joints[{k}]: the width, and the width times the cutoff, must lie between {least:.1e} and {:.1e} in a \
             body of this size, with a cutoff of 0.001 or more; check the units",
            1e3 * model.size
        );
    }
    let mut path: Vec<Point> = given.path.iter().map(|&point| point.into()).collect();
    path.dedup_by(|a, b| (*a - *b).norm() <= SNAP * model.size);
    let last = path.len() - 1;
    if last == 0 {
        refuse!("joints[{k}].path: it has next to no length; check the units");
    }
    if last > 1 && (path[last] - path[0]).norm() <= Model::TYPED * model.size {
        path[last] = path[0];
    }
    let segment = |i: usize| [path[i], path[i + 1]];
    for (i, j) in (0..last).flat_map(|j| (0..j).map(move |i| (i, j))) {
        let meets = if j == i + 1 || (j - i + 1 == last && path[last] == path[0]) {
            let [first, second] = [i, j].map(|n| (path[n + 1] - path[n]).normalize());
            (first + second).norm() < 1e-6
        } else {
            gap(segment(i), segment(j)) <= 0.5 * SNAP * model.size
        };
        if meets {
            let place = model.describe(path[j]);
            refuse!(
                "joints[{k}].path: the segment from {place} meets an earlier one; give paths that cross as separate \
                 joints"
            );
        }
    }
    Ok(pufem_enrich::Joint { path, profile, stiffness: given.stiffness, rule })
}

/// Follows every joint through a domain.
pub(crate) fn courses(model: &Model, domain: &Domain) -> Result<Vec<Course>> {
    if model.problem.joints.is_empty() {
        return Ok(Vec::new());
    }
    let locator = Locator::new(domain.pieces());
    let course = |k: usize| match Course::new(&joint(model, k)?, domain.pieces(), &locator, model.size) {
        Ok(course) => Ok(course),
        Err(Misplaced::Outside) => refuse!("joints[{k}]: it lies outside the body; move its path"),
        Err(Misplaced::Reenters(end)) => refuse!(
            "joints[{k}]: the path leaves the body at {}, but its band goes on to meet the body again straight ahead; \
             lengthen the path past it, or narrow the band by \"width\" or \"cutoff\". If the path runs on along a \
             free surface, as in a lap joint, draw the layer as a region instead",
            model.describe(end)
        ),
    };
    let courses: Vec<Course> = (0..model.problem.joints.len()).map(course).collect::<Result<_>>()?;
    for (k, end) in
        courses.iter().enumerate().flat_map(|(k, course)| course.inner_ends.iter().map(move |&end| (k, end)))
    {
        let is_on = |other: &pufem_input::Joint| {
            let near = other.width.max(Model::TYPED * model.size);
            other.path.windows(2).any(|pair| distance_to_segment(end, pair[0].into(), pair[1].into()) <= near)
        };
        if let Some(other) = (0..courses.len()).find(|&other| other != k && is_on(&model.problem.joints[other])) {
            refuse!(
                "joints[{k}]: it ends on joints[{other}] at {}, and such a junction is not supported; join the two \
                 into one path, or let them cross",
                model.describe(end)
            );
        }
    }
    Ok(courses)
}

/// The size of the cells at an end of a joint inside the body. The opening closes at the last vertex before it.
fn end_size(model: &Model, k: usize) -> f64 {
    let joint = &model.problem.joints[k];
    let length: f64 = joint.path.windows(2).map(|pair| (Point::from(pair[1]) - Point::from(pair[0])).norm()).sum();
    (joint.width / 4.0).min(length / 200.0).max(10.0 * SMALLEST_CELL * model.size)
}

/// Marks the sites that lie in a band. Returns where cells are still too large: at the ends inside the body, and at
/// the other singular sites, whose own cells must be clear of the bands.
pub(crate) fn make_room(model: &Model, courses: &[Course], domain: &Domain, sites: &mut [Site]) -> Vec<Focus> {
    let mut foci = Vec::new();
    for (k, course) in courses.iter().enumerate() {
        foci.extend(course.inner_ends.iter().map(|&at| Focus { at, within: 1.5, size: end_size(model, k) }));
        for site in sites.iter_mut().filter(|site| site.corner.fan.iter().any(|side| course.meets(side.cell()))) {
            let (at, gap) = (site.corner.at, course.gap(site.corner.at));
            site.in_band |= gap <= Model::TYPED * model.size;
            if site.is_singular() && !site.in_band {
                foci.push(Focus { at, within: 0.0, size: 0.7 * gap.min(site.cell_size(domain)) });
            }
        }
    }
    let cells = domain.cells();
    foci.retain(|focus| (0..cells.cells().len()).any(|cell| focus.splits(&cells.geometry(cell))));
    foci
}

/// Adds the joints' functions to a space of polynomials.
pub(crate) fn enrich(model: &Model, space: &mut Space, courses: Vec<Course>) -> Result<()> {
    if !courses.is_empty() {
        let stiffness = model.typical_stiffness(space.domain().pieces())?;
        space.add(JointEnrichment::new(space, courses, stiffness));
    }
    Ok(())
}

/// The stations of joint `k`, and whether two in a row lie between materials.
fn stations(model: &Model, space: &Space, field: &Field, locator: &Locator, k: usize) -> Result<(Vec<Station>, bool)> {
    let (joint, mesh, mut sampler) = (joint(model, k)?, space.domain().pieces(), Sampler::default());
    let [low, high] = mesh.bounds();
    // A path may stick far out, so stations are spaced by what lies within the body's own span along each segment.
    let span = |pair: &[Point]| {
        let (length, along) = ((pair[1] - pair[0]).norm(), (pair[1] - pair[0]).normalize());
        let (middle, half) = (((low + high) / 2.0 - pair[0]).dot(&along), (high - low).dot(&along.abs()));
        let ends = if length > 2.0 * half { [middle - half / 2.0, middle + half / 2.0] } else { [0.0, length] };
        ends.map(|end| end.clamp(0.0, length))
    };
    let total: f64 = joint.path.windows(2).map(span).map(|[from, to]| to - from).sum();
    let (mut stations, mut start, mut on_interface) = (Vec::new(), 0.0, Vec::new());
    for pair in joint.path.windows(2) {
        let ([from, to], along) = (span(pair), (pair[1] - pair[0]).normalize());
        let (normal, count) = (Point::new(-along.y, along.x), (STATIONS * (to - from) / total - 1e-9).ceil());
        for distance in (0..count as usize).map(|i| from + (to - from) * (i as f64 + 0.5) / count) {
            let at = pair[0] + along * distance;
            let found = locator.find(at, SNAP * model.size);
            let Some(first) = found.first().map(|found| mesh.region(found.cell)) else { continue };
            on_interface.push(found.iter().any(|found| mesh.region(found.cell) != first));
            let (mut opening, mut traction) = (Point::zeros(), Point::zeros());
            for here in &found {
                sampler.at(space, here.cell, &[here.reference]);
                let jump = field.layer(space, &sampler, k)[0].value / found.len() as f64;
                opening += jump;
                traction += model.law(mesh.region(here.cell), at)?.flux(&(jump * normal.transpose()))
                    * normal
                    * joint.stiffness;
            }
            let value = |v: Point| match model.components() {
                1 => Value::Scalar(v.x),
                _ => Value::Vector([v.dot(&normal), v.dot(&along)]),
            };
            let (at, distance) = ((at + model.origin).into(), start + distance);
            stations.push(Station { at, distance, opening: value(opening), traction: value(traction) });
        }
        start += (pair[1] - pair[0]).norm();
    }
    Ok((stations, on_interface.windows(2).any(|pair| pair[0] && pair[1])))
}

/// A place in a band where the solution misses a prescribed value by a share of its range on that side.
fn missed_value(model: &Model, space: &Space, field: &Field, joints: &JointEnrichment) -> Result<Option<Point>> {
    let (mesh, mut sampler) = (space.domain().pieces(), Sampler::default());
    for &side in mesh.boundary().iter().filter(|side| joints.joints_on(side.cell()).next().is_some()) {
        let Some(condition) = model.condition(mesh, side) else { continue };
        sampler.side(space, &Quadrature::new(1e-6), side);
        let (mut worst, mut largest) = ((0.0, Point::zeros()), 0.0_f64);
        for (i, state) in field.states(model, space, &sampler).iter().enumerate() {
            let (at, normal) = (sampler.points.position(i), sampler.points.normals[i]);
            for hold in Model::holds(&condition, normal).iter().filter(|hold| hold.value.constant().is_none()) {
                let wanted = model.limit(hold.value, at, -normal)?;
                let miss = (wanted - state.value.dot(&hold.direction)).abs();
                (worst, largest) = (if miss > worst.0 { (miss, at) } else { worst }, largest.max(state.value.norm()));
            }
        }
        if worst.0 > 0.02 * largest {
            return Ok(Some(worst.1));
        }
    }
    Ok(None)
}

/// The joints' results.
pub(crate) fn read(model: &Model, stage: &Stage, field: &Field, warnings: &mut Vec<String>) -> Result<Vec<Joint>> {
    let Some(joints) = stage.space.joints() else { return Ok(Vec::new()) };
    let (locator, mut results) = (Locator::new(stage.space.domain().pieces()), Vec::new());
    for (k, course) in joints.courses().iter().enumerate() {
        let (stations, on_interface) = stations(model, &stage.space, field, &locator, k)?;
        results.push(Joint { stations });
        warnings.extend(course.inner_ends.iter().map(|&end| {
            format!(
                "joints[{k}]: it ends inside the body at {}; the place where it closes is uncertain by about its \
                 width, which no tolerance covers",
                model.describe(end)
            )
        }));
        if on_interface {
            warnings.push(format!(
                "joints[{k}]: it runs between two materials, so its stiffness refers to a mean of their moduli that \
                 depends on the mesh; move it into one of them by its width times its cutoff"
            ));
        }
        if model.problem.joints[k].quadrature != JointQuadrature::Cut {
            warnings.push(format!(
                "joints[{k}].quadrature: only \"cut\" is accurate; no estimate covers the error of this rule"
            ));
        }
    }
    warnings.extend(missed_value(model, &stage.space, field, joints)?.map(|at| {
        format!(
            "the prescribed value near {} changes too fast for the mesh, where a joint meets that edge; refine the \
             mesh there, or apply a load instead",
            model.describe(at)
        )
    }));
    Ok(results)
}
