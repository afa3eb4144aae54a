//! A form with its materials, loads and conditions, evaluated at points of a mesh.

use crate::{Coefficient, Condition, Form, Frame, Impossible, Law, Prestress, Results, Role, Settings};
use nalgebra::{Matrix2x3, Vector3};
use pufem_curve::{Bend, Curve};
use pufem_enrich::{Points, State};
use pufem_error::{Error, Result};
use pufem_mesh::{Domain, Mark, Mesh, Point, Side, distance_to_segment};
use rustc_hash::{FxHashMap, FxHashSet};
use std::borrow::Cow;
use std::sync::Arc;

/// The coefficients of one material, in the order that its form documents.
#[derive(Clone, Debug)]
pub struct Material(pub Vec<Coefficient>);

/// A crack, or an insulating slit.
#[derive(Clone, Debug)]
pub struct Crack {
    /// The key that it came from.
    pub key: String,
    /// At least two points.
    pub path: Vec<Point>,
    /// The shape of each segment of the path.
    pub bends: Vec<Bend>,
    /// The load on both its faces.
    pub faces: Option<Condition>,
}

impl Crack {
    /// One segment of its path.
    pub fn curve(&self, segment: usize) -> Curve {
        let [start, end] = [segment, segment + 1].map(|k| self.path[k].into());
        Curve { start, end, bend: self.bends[segment].clone() }
    }

    /// All its segments.
    pub fn curves(&self) -> impl Iterator<Item = Curve> {
        (0..self.bends.len()).map(|segment| self.curve(segment))
    }
}

/// A regularised joint.
#[derive(Clone, Debug)]
pub struct Joint {
    /// The key that it came from.
    pub key: String,
    /// Its path, profile and stiffness.
    pub band: pufem_enrich::Joint,
}

/// A line along which the field is wanted.
#[derive(Clone, Debug)]
pub struct Line {
    /// The key that it came from.
    pub key: String,
    /// Where it runs.
    pub course: Course,
    /// The number of evenly spaced points, at least two.
    pub points: usize,
}

/// Where a line runs.
#[derive(Clone, Debug)]
pub enum Course {
    /// From one point to another.
    Straight([Point; 2]),
    /// Along sides of the first mesh, one after another.
    Sides(Arc<Mesh>, Vec<Side>),
}

/// A single point where a condition acts.
#[derive(Clone, Copy, Debug)]
pub struct PointCondition {
    /// The point.
    pub at: Point,
    /// The index of the condition.
    pub condition: usize,
}

/// A form's fields without energy, with rotations scaled so that all move the body by about 1.
///
/// A combination of them is given by three amounts; those beyond [`Self::count`] have no effect.
#[derive(Clone, Debug)]
pub struct RigidMotions(Vec<State>);

impl RigidMotions {
    /// How many there are.
    #[inline]
    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// Each one's value at the origin, and its gradient.
    #[inline]
    pub fn each(&self) -> &[State] {
        &self.0
    }

    /// Their values at a point, one per column.
    #[inline]
    pub fn at(&self, at: Point) -> Matrix2x3<f64> {
        let mut values = Matrix2x3::zeros();
        for (k, motion) in self.0.iter().enumerate() {
            values.set_column(k, &(motion.value + motion.gradient * at));
        }
        values
    }

    /// A combination's value at the origin, and its gradient.
    pub fn combination(&self, amounts: &Vector3<f64>) -> State {
        self.0.iter().zip(amounts).fold(State::default(), |sum, (motion, &amount)| sum + *motion * amount)
    }
}

/// A problem in the coordinates of its mesh.
#[derive(Clone, Debug)]
pub struct Model {
    /// Those coordinates.
    pub frame: Frame,
    /// The source or body force: one coefficient per component, or none.
    pub source: Vec<Coefficient>,
    /// The stress at zero strain.
    pub prestress: Prestress,
    /// The conditions.
    pub conditions: Vec<Condition>,
    /// The index of the condition of each boundary label, where several models share a mesh; otherwise it is the label.
    /// An index beyond the conditions means an insulated or free side.
    pub by_label: Option<Arc<[u32]>>,
    /// The single points where a condition acts.
    pub points: Vec<PointCondition>,
    /// The cracks.
    pub cracks: Vec<Crack>,
    /// Segments that put a condition on the crack faces along them, with its index. The later one holds.
    pub named_faces: Vec<([Point; 2], usize)>,
    /// The joints.
    pub joints: Vec<Joint>,
    /// The points at which the field is wanted, each with its key.
    pub probes: Vec<(Point, String)>,
    /// The lines along which it is wanted.
    pub lines: Vec<Line>,
    /// The exact solution: one formula per component, or none.
    pub exact: Vec<pufem_input::Formula>,
    /// Where the phase angle of an interface crack is taken, if not at the crack's length.
    pub reference_length: Option<f64>,
    /// The method, and the accuracy wanted.
    pub settings: Settings,
    /// The vertices where a meshed curve turns, though the real curve does not.
    pub facets: FxHashSet<u32>,
    /// For the corners where a meshed curve ends, how many radians their angle may be off.
    pub angle_uncertainties: FxHashMap<u32, f64>,
    /// How far the true boundary may be from the facets that stand for it.
    pub facet_gap: f64,
    /// Where the data on the boundary or on a crack change from one branch of a formula to another.
    pub breaks: Arc<[Point]>,
    /// Those of them that were made vertices.
    pub break_vertices: Vec<Point>,
    form: Arc<dyn Form>,
    /// By region. Region 0 may have none.
    materials: Vec<Option<Material>>,
    /// By region.
    thicknesses: Vec<f64>,
    /// The law at the origin of each region whose material is the same everywhere.
    homogeneous_laws: Vec<Option<Law>>,
    /// The form makes the laws depend on the position.
    is_positional: bool,
    rigid_motions: RigidMotions,
}

impl Model {
    /// Points closer than this fraction of the body's size were meant by the user to coincide.
    pub const TYPED: f64 = 1e-6;

    /// Directions closer than this many radians were meant to be the same.
    pub const TYPED_ANGLE: f64 = 1e-4;

    /// A model with a material for each region, and no loads or conditions yet.
    pub fn new(form: Arc<dyn Form>, materials: Vec<Option<Material>>, frame: Frame, settings: Settings) -> Self {
        let scaled = |motion: State| State { gradient: motion.gradient / frame.size, ..motion };
        // An impossible material has no law here, so it is reported where it is first used.
        let homogeneous_law = |material: &Option<Material>| {
            let constants: Vec<f64> = material.as_ref()?.0.iter().map(Coefficient::constant).collect::<Option<_>>()?;
            Law::new(&*form, &constants, frame.origin).ok()
        };
        Self {
            frame,
            source: Vec::new(),
            prestress: Prestress::default(),
            conditions: Vec::new(),
            by_label: None,
            reference_length: None,
            points: Vec::new(),
            cracks: Vec::new(),
            named_faces: Vec::new(),
            joints: Vec::new(),
            probes: Vec::new(),
            lines: Vec::new(),
            exact: Vec::new(),
            settings,
            facets: FxHashSet::default(),
            angle_uncertainties: FxHashMap::default(),
            facet_gap: 0.0,
            breaks: Arc::default(),
            break_vertices: Vec::new(),
            thicknesses: vec![1.0; materials.len()],
            homogeneous_laws: materials.iter().map(homogeneous_law).collect(),
            is_positional: form.depends_on_position(),
            rigid_motions: RigidMotions(form.rigid_motions().into_iter().map(scaled).collect()),
            materials,
            form,
        }
    }

    /// The same body, loads and conditions under another form.
    pub fn with_form(self, form: Arc<dyn Form>, materials: Vec<Option<Material>>) -> Self {
        let Self { form, materials, homogeneous_laws, is_positional, rigid_motions, .. } =
            Self::new(form, materials, self.frame, self.settings.clone()).with_thicknesses(&self.thicknesses);
        Self { form, materials, homogeneous_laws, is_positional, rigid_motions, ..self }
    }

    /// The same with the thickness of each region multiplied by a factor.
    pub fn with_thicknesses(mut self, factors: &[f64]) -> Self {
        for ((thickness, law), factor) in self.thicknesses.iter_mut().zip(&mut self.homogeneous_laws).zip(factors) {
            *thickness *= factor;
            law.iter_mut().for_each(|law| law.measure *= factor);
        }
        self
    }

    /// dm / (dx dy) at a point of a region: its thickness, or the circumference.
    #[inline]
    pub fn measure(&self, region: u32, at: Point) -> f64 {
        self.form.measure(at + self.frame.origin) * self.thicknesses[region as usize]
    }

    /// The region whose thickness a condition on a side acts on. On a line inside the body it is the thinner of the two.
    pub fn bearing_region(&self, mesh: &Mesh, side: Side) -> u32 {
        let [own, other] = [side, mesh.across(side).unwrap_or(side)].map(|side| mesh.region(side.cell()));
        if self.thicknesses[other as usize] < self.thicknesses[own as usize] { other } else { own }
    }

    /// How far a point is from the axis of a body of revolution. It is infinite in a plane one.
    pub fn distance_to_axis(&self, at: Point) -> f64 {
        self.form.distance_to_axis(at + self.frame.origin)
    }

    /// The entries that the condition with this index stands for.
    pub fn entries_of(&self, index: usize) -> Vec<usize> {
        match self.conditions[index].role {
            Role::Entry => vec![index],
            Role::Axis => Vec::new(),
            Role::Sum(entries) => entries.into(),
        }
    }

    /// The number of conditions that the user gave, which come first.
    pub fn entry_count(&self) -> usize {
        self.conditions.partition_point(|condition| condition.role == Role::Entry)
    }

    /// The physics.
    #[inline]
    pub fn form(&self) -> &dyn Form {
        &*self.form
    }

    /// The form's named results.
    #[inline]
    pub fn results(&self) -> &'static Results {
        self.form.results()
    }

    /// The form's fields without energy.
    #[inline]
    pub fn rigid_motions(&self) -> &RigidMotions {
        &self.rigid_motions
    }

    /// A mesh point in the user's coordinates, as text.
    pub fn describe(&self, at: Point) -> String {
        self.frame.describe(at)
    }

    /// The distance within which points that the user typed coincide.
    #[inline]
    pub fn typed_distance(&self) -> f64 {
        Self::TYPED * self.frame.size
    }

    /// The number of regions, the one outside all others included.
    pub fn region_count(&self) -> usize {
        self.materials.len()
    }

    /// The coefficients of a region's material.
    pub fn material(&self, region: u32) -> &[Coefficient] {
        self.materials[region as usize].as_ref().map_or(&[], |material| &material.0)
    }

    /// A region's law without the prestress, if it is the same everywhere.
    #[inline]
    pub fn uniform_law(&self, region: u32) -> Option<&Law> {
        if self.is_positional { None } else { self.homogeneous_laws[region as usize].as_ref() }
    }

    /// Whether any law changes within its region, by its material, its form or its prestress.
    pub fn is_graded(&self) -> bool {
        let varies = |region: usize| self.materials[region].is_some() && self.uniform_law(region as u32).is_none();
        (0..self.region_count()).any(varies) || self.prestress.varies()
    }

    fn law_of(&self, region: u32, constants: &[f64], at: Point) -> Result<Law> {
        if constants.is_empty() {
            return Err(crate::wording::no_material(&self.frame, at));
        }
        let (form, place) = (self.form(), at + self.frame.origin);
        let law = match &self.homogeneous_laws[region as usize] {
            Some(law) => Ok(law.moved_to(form, place)),
            None => Law::new(form, constants, place),
        };
        law.map(|law| law.with_thickness(self.thicknesses[region as usize])).map_err(|Impossible { constant, why }| {
            Error::Input(format!("{}: at {}, {why}", self.material(region)[constant].key(), self.describe(at)))
        })
    }

    /// A region's law at a point, without the prestress.
    #[inline]
    pub fn law(&self, region: u32, at: Point) -> Result<Cow<'_, Law>> {
        if let Some(law) = self.uniform_law(region) {
            return Ok(Cow::Borrowed(law));
        }
        let constants = self.material(region).iter().map(|constant| constant.value(&self.frame, at));
        self.law_of(region, &constants.collect::<Result<Vec<f64>>>()?, at).map(Cow::Owned)
    }

    /// The same at a point of the boundary or a vertex. Where the material has no value, as sin(r) / r has none at the
    /// origin, it is the limit from the direction `inward`.
    pub fn law_near(&self, region: u32, at: Point, inward: Point) -> Result<Cow<'_, Law>> {
        self.law(region, at).or_else(|_| {
            let constants = self.material(region).iter().map(|constant| constant.limit(&self.frame, at, inward));
            self.law_of(region, &constants.collect::<Result<Vec<f64>>>()?, at).map(Cow::Owned)
        })
    }

    /// The same with the material that is a small `step` further in.
    pub(crate) fn law_beside(&self, region: u32, at: Point, step: Point) -> Result<Cow<'_, Law>> {
        let law = self.law_near(region, at + step, step)?;
        if !self.is_positional {
            return Ok(law);
        }
        let law = law.moved_to(self.form(), at + self.frame.origin);
        Ok(Cow::Owned(law.with_thickness(self.thicknesses[region as usize])))
    }

    /// The laws at points of a subcell: a single one if the material is uniform, and else one for each point.
    pub(crate) fn material_laws(&self, domain: &Domain, subcell: usize, points: &Points) -> Result<Cow<'_, [Law]>> {
        let region = domain.subcells().region(subcell);
        if let Some(law) = self.uniform_law(region) {
            return Ok(Cow::Borrowed(std::slice::from_ref(law)));
        }
        let material = self.material(region);
        let samples: Vec<_> = material.iter().map(|c| c.sample(&self.frame, domain, subcell, points)).collect();
        let mut constants = vec![0.0; material.len()];
        let law_at = |i: usize| {
            let at = points.position(i);
            for (k, constant) in constants.iter_mut().enumerate() {
                *constant = material[k].finite(&self.frame, at, samples[k][i])?;
            }
            self.law_of(region, &constants, at)
        };
        (0..points.len()).map(law_at).collect()
    }

    /// The stiffness of one of the materials times the measure, as a scale.
    pub fn typical_stiffness(&self, mesh: &Mesh) -> Result<f64> {
        self.law(mesh.region(0), mesh.geometry(0).center()).map(|law| law.stiffness() * law.measure)
    }

    /// One side of each edge between two different materials.
    pub fn material_interfaces(&self, mesh: &Mesh) -> Result<Vec<Side>> {
        let mut sides = Vec::new();
        for (side, twin) in mesh.interfaces().filter_map(|side| Some((side, mesh.across(side)?))) {
            let middle = mesh.geometry(side.cell()).on_side(side.index(), 0.5).0;
            let law = |of: Side| self.law(mesh.region(of.cell()), middle);
            if !law(side)?.is_like(&*law(twin)?) {
                sides.push(side);
            }
        }
        Ok(sides)
    }

    /// Whether there is a source or body force.
    #[inline]
    pub fn has_source(&self) -> bool {
        !self.source.iter().all(Coefficient::is_zero)
    }

    /// Whether the source or body force changes from point to point.
    #[inline]
    pub fn source_varies(&self) -> bool {
        self.source.iter().any(Coefficient::varies)
    }

    /// The source or body force at a point.
    #[inline]
    pub fn source_at(&self, at: Point) -> Result<Point> {
        let mut source = Point::zeros();
        for (component, coefficient) in self.source.iter().enumerate() {
            source[component] = coefficient.value(&self.frame, at)?;
        }
        Ok(source)
    }

    /// The source or body force at points of a subcell. It may be infinite at a singular corner, so it counts as zero
    /// where it has no value at a point that rounds onto one.
    pub fn sources(&self, domain: &Domain, subcell: usize, points: &Points) -> Result<Vec<Point>> {
        let mut sources = vec![Point::zeros(); points.len()];
        for (component, coefficient) in self.source.iter().enumerate() {
            for (i, value) in coefficient.sample(&self.frame, domain, subcell, points).into_iter().enumerate() {
                if value.is_finite() || !points.is_lost_in_rounding(i, self.frame.origin) {
                    sources[i][component] = coefficient.finite(&self.frame, points.position(i), value)?;
                }
            }
        }
        Ok(sources)
    }

    /// The ends of a segment of a crack.
    pub fn crack_segment(&self, crack: u32, segment: u32) -> [Point; 2] {
        [0, 1].map(|end| self.cracks[crack as usize].path[segment as usize + end])
    }

    /// The segment of a crack that a side lies on, if it lies on one.
    pub fn crack_along(&self, mesh: &Mesh, side: Side) -> Option<Curve> {
        let Mark::Crack { crack, segment } = mesh.mark(side)? else { return None };
        Some(self.cracks[crack as usize].curve(segment as usize))
    }

    /// The index of the condition that acts on a side with no neighbour.
    pub fn condition_index(&self, mesh: &Mesh, side: Side) -> Option<usize> {
        match mesh.mark(side)? {
            Mark::Boundary(label) => {
                let index = self.by_label.as_ref().map_or(Some(&label), |indices| indices.get(label as usize))?;
                ((*index as usize) < self.conditions.len()).then_some(*index as usize)
            }
            Mark::Crack { crack, segment } => {
                // The whole of the crack's segment decides, for a subcell's side may be too short to have a direction.
                let [from, to] = self.crack_segment(crack, segment);
                let names_side = |&&([a, b], _): &&([Point; 2], usize)| {
                    (to - from).normalize().perp(&(b - a).normalize()).abs() < Self::TYPED_ANGLE
                        && mesh.segment(side).iter().all(|&end| distance_to_segment(end, a, b) <= self.typed_distance())
                };
                self.named_faces.iter().rfind(names_side).map(|named| named.1)
            }
        }
    }

    /// The condition on a side with no neighbour; none if it is insulated or free.
    pub fn condition(&self, mesh: &Mesh, side: Side) -> Option<&Condition> {
        match (self.condition_index(mesh, side), mesh.mark(side)?) {
            (Some(index), _) => Some(&self.conditions[index]),
            (None, Mark::Crack { crack, .. }) => self.cracks[crack as usize].faces.as_ref(),
            (None, Mark::Boundary(_)) => None,
        }
    }
}
