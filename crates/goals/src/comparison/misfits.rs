//! Breaks in the source or the material within cells, and what the cells' rules get wrong there.

use nalgebra::Vector3;
use pufem_assembly::Quadrature;
use pufem_enrich::{Points, Space};
use pufem_error::Result;
use pufem_mesh::{Geometry, Point, SNAP, Shape};
use pufem_model::{Law, Model, Piecewise};
use rayon::prelude::*;
use std::collections::BTreeMap;

/// About this many boxes are spent on a break across the whole body, and at least `FEWEST_BOXES` on one cell.
const BOXES: f64 = 1000.0;
const FEWEST_BOXES: f64 = 12.0;
const HALVINGS: usize = 26;
/// A single solve warns when the misfits pass this share of the whole.
const NOTABLE: f64 = 1e-3;

/// A source, or numbers whose differences are relative changes of a material.
type Datum = Vector3<f64>;

/// The data that may have breaks.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Source,
    /// It counts as the source that does as much work on a subcell's functions.
    Prestress,
    Material,
}

fn material_datum(law: &Law) -> Datum {
    let c = law.block(0, 0);
    Datum::new(c.m11.ln(), c.m22.ln(), c.m12 / (c.m11 * c.m22).sqrt())
}

/// The part of a subcell where the data take one branch.
struct Part {
    area: f64,
    /// The area that the subcell's rule gives it.
    weight: f64,
    at: Point,
    bounds: [Datum; 2],
}

/// The branches within a subcell, and the largest jump between them.
#[derive(Default)]
struct Survey {
    parts: BTreeMap<Option<u64>, Part>,
    jump: f64,
}

impl Survey {
    /// Quarters the boxes in doubt, and then walks the diagonals of those that are left.
    fn new(data: &Piecewise, cell: &Geometry, boxes: usize, datum: &dyn Fn(Point) -> Result<Datum>) -> Result<Self> {
        // The unit square, drawn in a little so that a break along a side stays out.
        let place = |square: Point| {
            let [u, v] = [square.x, square.y].map(|t| SNAP + t * (1.0 - 2.0 * SNAP));
            let narrowing = if cell.shape == Shape::Triangle { 1.0 - v } else { 1.0 };
            let (at, jacobian) = cell.point(Point::new(u * narrowing, v));
            (at, jacobian.determinant() * narrowing)
        };
        let corners = [0, 1, 2, 3].map(|i| Shape::Quad.corner(i));
        let mut survey = Self::default();
        let mut add = |square: Point, share: f64| -> Result<()> {
            let (at, density) = place(square);
            let value = datum(at)?;
            let new = Part { area: 0.0, weight: 0.0, at, bounds: [value; 2] };
            let part = survey.parts.entry(data.branch_at(at)).or_insert(new);
            part.area += share * density;
            part.bounds = [part.bounds[0].inf(&value), part.bounds[1].sup(&value)];
            Ok(())
        };
        let (mut doubtful, mut width) = (vec![Point::zeros()], 1.0);
        while (1..boxes).contains(&doubtful.len()) && width > SNAP {
            width /= 2.0;
            for low in std::mem::take(&mut doubtful).into_iter().flat_map(|low| corners.map(|c| low + c * width)) {
                let middle = low + Shape::Quad.center() * width;
                match data.branch_on(&corners.map(|c| place(low + c * width).0), place(middle).0) {
                    Some(_) => add(middle, width * width)?,
                    None => doubtful.push(low),
                }
            }
        }
        let mut jump: f64 = 0.0;
        for (low, first) in doubtful.into_iter().flat_map(|low| [(low, 0), (low, 1)]) {
            let diagonal = |t: f64| low + corners[first].lerp(&corners[first + 2], t) * width;
            let (path, mut from) = (|t: f64| place(diagonal(t)).0, 0.0);
            for [before, after] in data.breaks(path, HALVINGS, 8) {
                jump = jump.max((datum(path(before))? - datum(path(after))?).norm());
                add(diagonal(before.midpoint(from)), (after - from) * width * width / 2.0)?;
                from = after;
            }
            add(diagonal(from.midpoint(1.0)), (1.0 - from) * width * width / 2.0)?;
        }
        Ok(Self { jump, ..survey })
    }

    /// How far the data in a part may be from what the rule takes them for.
    fn height(&self, part: &Part) -> f64 {
        self.jump + if part.weight == 0.0 { (part.bounds[1] - part.bounds[0]).norm() } else { 0.0 }
    }
}

/// What a break costs in one subcell.
pub(crate) struct Misfit {
    pub subcell: usize,
    /// Of a source, the error of its integral. Of a material, a bound on the relative error of the subcell's energy.
    pub error: f64,
    /// What is left of `error` without the parts that the rule samples well.
    pub poorly_sampled: f64,
    /// The share of the subcell that those parts fill, or less if the jump is slight.
    pub well_sampled: f64,
    /// A point of the part that costs most.
    pub at: Point,
    /// That part's size, if the rule has no point in it.
    pub unseen: Option<f64>,
    key: String,
}

/// The subcells that breaks run through.
#[derive(Default)]
pub(crate) struct Misfits {
    pub source: Vec<Misfit>,
    pub material: Vec<Misfit>,
}

fn misfit(
    model: &Model,
    space: &Space,
    rules: &Quadrature,
    subcell: usize,
    data: &Piecewise,
    kind: Kind,
) -> Result<Option<Misfit>> {
    let (domain, mesh) = (space.domain(), space.domain().subcells());
    let cell = mesh.geometry(subcell);
    if data.branch_in(cell.bounds()).is_some() {
        return Ok(None);
    }
    let (region, is_source) = (mesh.region(subcell), kind != Kind::Material);
    let datum = |at: Point| match kind {
        Kind::Source => Ok(model.source_at(at)?.push(0.0) * model.measure(region, at)),
        Kind::Prestress => {
            let law = model.stressed_law(region, at, (cell.center() - at) * SNAP)?;
            Ok(law.initial_stress.xyz() * (law.measure / cell.diameter()))
        }
        Kind::Material => Ok(material_datum(&*model.law(region, at)?)),
    };
    let boxes = (BOXES * cell.diameter() / model.frame.size).max(FEWEST_BOXES) as usize;
    let mut survey = Survey::new(data, &cell, boxes, &datum)?;
    if survey.parts.len() < 2 {
        return Ok(None);
    }
    let mut points = Points::default();
    rules.subcell(domain, subcell, &space.requirements(subcell), &mut points);
    for (i, weight) in points.weights.iter().enumerate() {
        survey.parts.entry(data.branch_at(points.position(i))).and_modify(|part| part.weight += weight);
    }
    let mut parts: Vec<&Part> = survey.parts.values().collect();
    parts.sort_by(|a, b| b.area.total_cmp(&a.area));
    // Polynomials cannot follow a material's jump however well it is integrated, so there the whole part counts.
    let error = |part: &Part| match is_source {
        true => (part.area - part.weight).abs() * survey.height(part),
        false => part.area.max(part.weight) / cell.area() * survey.height(part).exp_m1(),
    };
    let worst = parts[1..].iter().max_by(|a, b| error(a).total_cmp(&error(b))).expect("there are two parts");
    let (well, poorly): (Vec<&Part>, Vec<&Part>) =
        parts[1..].iter().partition(|part| (part.area - part.weight).abs() < 0.25 * part.area);
    Ok(Some(Misfit {
        poorly_sampled: poorly.into_iter().map(error).sum(),
        well_sampled: well.iter().map(|part| part.area).sum::<f64>() / cell.area() * survey.jump.min(1.0),
        subcell,
        error: parts[1..].iter().map(|part| error(part)).sum(),
        at: worst.at,
        unseen: (worst.weight == 0.0).then(|| worst.area.sqrt()),
        key: data.key().into(),
    }))
}

impl Misfits {
    pub fn find(model: &Model, space: &Space, quadrature: &Quadrature) -> Result<Self> {
        let mesh = space.domain().subcells();
        let rules = Quadrature { extra_degree: Quadrature::FOR_DATA, ..quadrature.clone() };
        let search = |by_region: Vec<Option<Piecewise>>, kind: Kind| {
            if by_region.iter().all(Option::is_none) {
                return Ok(Vec::new());
            }
            let examine = |subcell: usize| {
                let data = by_region[mesh.region(subcell) as usize].as_ref()?;
                misfit(model, space, &rules, subcell, data, kind).transpose()
            };
            let found: Vec<_> = (0..mesh.cells().len()).into_par_iter().filter_map(examine).collect();
            found.into_iter().collect::<Result<Vec<Misfit>>>()
        };
        let regions = || 0..model.region_count() as u32;
        let mut source =
            search(regions().map(|_| Piecewise::among(&model.frame, &model.source)).collect(), Kind::Source)?;
        let of_prestress = |region: u32| Piecewise::among(&model.frame, model.prestress.coefficients(region));
        source.extend(search(regions().map(of_prestress).collect(), Kind::Prestress)?);
        Ok(Self {
            source,
            material: search(
                regions().map(|r| Piecewise::among(&model.frame, model.material(r))).collect(),
                Kind::Material,
            )?,
        })
    }

    /// Names the worst break of the source and of the materials, if they may be why a tolerance was missed.
    pub fn warnings(&self, model: &Model, space: &Space, tolerance: Option<f64>) -> Vec<String> {
        let mesh = space.domain().subcells();
        let warn = |misfits: &[Misfit], share: &dyn Fn(&Misfit) -> f64| {
            let worst = misfits.iter().max_by(|a, b| share(a).total_cmp(&share(b)))?;
            (misfits.iter().map(share).sum::<f64>() > tolerance.map_or(NOTABLE, |tolerance| 1e-2 * tolerance)).then(|| {
                format!(
                    "{}: the formula changes branch inside cells, as at {}, which spoils the accuracy; draw a region \
                     along the change, or use a mesh that follows it",
                    worst.key,
                    model.describe(worst.at)
                )
            })
        };
        if self.source.is_empty() && self.material.is_empty() {
            return Vec::new();
        }
        let cells = (0..mesh.cells().len()).map(|subcell| mesh.geometry(subcell));
        let load: f64 = cells
            .filter_map(|cell| {
                Some(cell.area() * model.measure(0, cell.center()) * model.source_at(cell.center()).ok()?.norm())
            })
            .sum();
        let area = mesh.area();
        let source = warn(&self.source, &|misfit| misfit.error / load.max(1e-100));
        let material = warn(&self.material, &|misfit| misfit.error * mesh.geometry(misfit.subcell).area() / area);
        source.into_iter().chain(material).collect()
    }
}
