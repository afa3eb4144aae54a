//! What the stress does at each singular point. Sampling cannot tell, for there the functions have no gradient.

use crate::compatibility::data_disagree;
use pufem_assembly::{Field, Sampler};
use pufem_discretize::Discretization;
use pufem_enrich::{Imposition, Space};
use pufem_error::Result;
use pufem_mesh::{Mesh, Point, Side};
use pufem_model::{Model, Stress};
use pufem_singular::SingularPoint;
use rustc_hash::FxHashMap;

/// With an exponent this near 1, as at a right angle typed in decimals, the stress reaches its limit of zero or
/// infinity only at distances that mean nothing.
pub(crate) const NEARLY_LINEAR: f64 = 1e-3;
/// A stress grows like a logarithm when each four decades add as much as the four before, and this share of its size.
const LOGARITHMIC: f64 = 0.02;
/// A facet's corner turns by less than this many radians only through rounding.
const LEAST_TURN: f64 = 1e-4;

/// The stress at a vertex.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Regime {
    /// It is infinite, and enrichment follows it all the way in.
    Unbounded,
    /// It is infinite, and the polynomials of the subcells there cannot follow it.
    Unresolved,
    /// It is zero, however slowly it gets there.
    Vanishing,
    /// It is finite, but may depend on the direction, so it is read just beside the vertex.
    Directional,
}

/// A point where the stress is infinite.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pole {
    pub at: Point,
    /// The stress grows like r^(exponent − 1), and like a logarithm if that is 1.
    pub exponent: f64,
}

/// The vertices at which a field's stress is not simply its value.
#[derive(Default)]
pub struct Apexes {
    /// By the side that starts at the vertex.
    regimes: FxHashMap<Side, Regime>,
    /// By vertex, how many radians a faceted boundary turns.
    turns: FxHashMap<u32, f64>,
    /// The subcells at points of infinite energy, and whether the field itself stays bounded there, as at a jump.
    concentrated: FxHashMap<usize, bool>,
    pub(crate) poles: Vec<Pole>,
}

/// Whether the stress grows like log r towards the start of a side.
fn grows_slowly(model: &Model, space: &Space, field: &Field, side: Side) -> Result<bool> {
    let (mesh, mut sampler) = (space.domain().subcells(), Sampler::default());
    let shape = mesh.cells()[side.cell()].shape();
    let towards = [1.0, 1e-4, 1e-8, 1e-12].map(|share| shape.corner(side.index()).lerp(&shape.center(), share));
    sampler.at(space, side.cell(), &towards);
    let law = model.law(mesh.region(side.cell()), sampler.points.position(0))?;
    let stress: Vec<Stress> = field.states(space, &sampler).iter().map(|state| law.response(state).stress).collect();
    let [earlier, later] = [1, 2].map(|k| (stress[k + 1] - stress[k]).norm());
    // Round-off in the field, at a logarithm that the data do not excite, must not count.
    let noise =
        1e-9 * law.stiffness() * field.states(space, &sampler)[0].value.norm() / mesh.geometry(side.cell()).diameter();
    Ok(later > 0.8 * earlier && later > LOGARITHMIC * stress[0].norm().max(stress[1].norm()) + noise)
}

/// The regime of a singular point; none if the stress there is an ordinary limit.
fn classify(model: &Model, space: &Space, field: &Field, point: &SingularPoint) -> Result<Option<Regime>> {
    if point.exponent() <= 1.0 - NEARLY_LINEAR {
        return Ok(Some(if point.cut_off.is_some() { Regime::Unbounded } else { Regime::Unresolved }));
    }
    let has_data = point.first_resonance(model, space.domain().subcells()) == Some(1);
    if has_data && !point.expansion.functions(&[], 1..=1).is_empty() {
        if point.cut_off.is_none() {
            let (mesh, first, mut sampler) = (space.domain().subcells(), point.corner.fan[0], Sampler::default());
            sampler.at(space, first.cell(), &[mesh.cells()[first.cell()].shape().corner(first.index())]);
            let value = sampler.states(space, &field.coefficients)[0].value;
            let is_fitted = space.base().imposition() == Imposition::Strong;
            return Ok((is_fitted && data_disagree(model, mesh, point, value)?).then_some(Regime::Unresolved));
        }
        for &side in &point.corner.fan {
            if grows_slowly(model, space, field, side)? {
                return Ok(Some(Regime::Unbounded));
            }
        }
        return Ok(Some(Regime::Directional));
    }
    let is_linear = |mode: &pufem_wedge::Mode| mode.exponent.re < 1.0 + NEARLY_LINEAR;
    let modes = point.expansion.modes();
    Ok(if modes.iter().any(|mode| is_linear(mode) && !mode.polynomial) {
        Some(Regime::Directional)
    } else {
        // The manifold methods are shown as they are.
        let is_exact = space.base().imposition() == Imposition::Strong
            && point.angle_uncertainty < 10.0 * NEARLY_LINEAR
            && !point.in_band;
        let is_unloaded = !has_data && !point.is_stressed_at_rest(model, space.domain().subcells());
        (is_exact && is_unloaded && !modes.iter().any(is_linear)).then_some(Regime::Vanishing)
    })
}

fn facet_turns(model: &Model, mesh: &Mesh) -> FxHashMap<u32, f64> {
    let tangent = |side: Side, t: f64| mesh.geometry(side.cell()).on_side(side.index(), t).1;
    let at_facets = mesh.boundary().iter().filter(|&&side| model.facets.contains(&mesh.ends(side)[1]));
    let turn = |&side: &Side| (mesh.ends(side)[1], tangent(side, 1.0).angle(&tangent(mesh.boundary_after(side), 0.0)));
    at_facets.map(turn).filter(|(_, turn)| *turn > LEAST_TURN).collect()
}

impl Apexes {
    /// `concentrated` are the points of infinite energy: point loads, and jumps of Dirichlet data.
    pub(crate) fn new(
        model: &Model,
        discretization: &Discretization,
        field: &Field,
        concentrated: &[Point],
    ) -> Result<Self> {
        let space = &*discretization.space;
        let mesh = space.domain().subcells();
        let mut apexes = Self { turns: facet_turns(model, mesh), ..Self::default() };
        for &at in concentrated {
            let is_bounded = model.points.iter().all(|point| point.at != at);
            for subcell in space.domain().locator().near(at, at, 0.0) {
                let corner = mesh.geometry(subcell).corners().iter().position(|corner| *corner == at);
                apexes.regimes.extend(corner.map(|corner| (Side::new(subcell, corner), Regime::Unresolved)));
                apexes.concentrated.extend(corner.map(|_| (subcell, is_bounded)));
            }
            apexes.poles.push(Pole { at, exponent: 0.0 });
        }
        for point in &discretization.singular_points {
            if apexes.regimes.contains_key(&point.corner.fan[0]) {
                continue;
            }
            let Some(regime) = classify(model, space, field, point)? else { continue };
            apexes.regimes.extend(point.corner.fan.iter().map(|&side| (side, regime)));
            if matches!(regime, Regime::Unbounded | Regime::Unresolved) {
                let exponent = if point.exponent() <= 1.0 - NEARLY_LINEAR { point.exponent() } else { 1.0 };
                apexes.poles.push(Pole { at: point.corner.at, exponent });
            }
        }
        for rays in pufem_singular::line_ends(model, mesh)? {
            let at = rays[0].at;
            for &side in rays.iter().flat_map(|ray| &ray.fan) {
                apexes.regimes.entry(side).or_insert(Regime::Unresolved);
            }
            apexes.poles.push(Pole { at, exponent: 1.0 });
        }
        Ok(apexes)
    }

    /// The regime at each corner of a subcell.
    pub(crate) fn regimes(&self, subcell: usize) -> [Option<Regime>; 4] {
        [0, 1, 2, 3].map(|corner| self.regimes.get(&Side::new(subcell, corner)).copied())
    }

    /// Whether a subcell touches a point of infinite energy, so that not even its values are right.
    pub(crate) fn is_concentrated(&self, subcell: usize) -> bool {
        self.concentrated.contains_key(&subcell)
    }

    /// Whether the field's value is bounded on a subcell.
    pub(crate) fn is_bounded(&self, subcell: usize) -> bool {
        self.concentrated.get(&subcell) != Some(&false)
    }

    /// The share of a subcell's stress that facets put in doubt. A turn of t radians is a corner whose stress goes as
    /// r^(±t/π) or so, and the cells see about two decades of r.
    pub(crate) fn facet_error(&self, mesh: &Mesh, subcell: usize) -> f64 {
        let turns = mesh.cells()[subcell].vertices().iter().filter_map(|vertex| self.turns.get(vertex));
        1.5 * turns.copied().fold(0.0, f64::max)
    }
}
