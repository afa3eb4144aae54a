//! A problem as the solver sees it: checked, with the parameters substituted.

use crate::{Crack, Extent, Formula, Geometry, Growth, Place, Point};

/// A whole problem file. Lists keep the order of the file.
#[derive(Clone, Debug)]
pub struct Problem {
    /// The parameters that are numbers, by name.
    pub parameters: Vec<(String, f64)>,
    /// The equation.
    pub physics: Physics,
    /// The body.
    pub geometry: Geometry,
    /// The material outside all regions. Absent only in elasticity, when there are regions.
    pub material: Option<Material>,
    /// Parts of another material. Where they overlap, the later one holds.
    pub regions: Vec<Region>,
    /// Heat source or body force: one formula per component, or none.
    pub source: Vec<Formula>,
    /// Boundary conditions. Where they overlap, the later one holds.
    pub boundary: Vec<Boundary>,
    /// Cracks, or insulating slits.
    pub cracks: Vec<Crack>,
    /// Regularised joints.
    pub joints: Vec<Joint>,
    /// The method and its settings.
    pub discretization: Discretization,
    /// The relative error wanted.
    pub tolerance: Option<f64>,
    /// The relative error wanted in peaks, stresses and gradients.
    pub stress_tolerance: Option<f64>,
    /// Lines along which to report the field.
    pub lines: Vec<Line>,
    /// Where to report the field.
    pub probes: Vec<Point>,
    /// The exact solution: one formula per component, or none.
    pub exact: Vec<Formula>,
    /// How cracks grow.
    pub growth: Option<Growth>,
    /// The thickness of a plane body, but for regions that have their own.
    pub thickness: f64,
    /// What makes a solid expand.
    pub temperature: Option<Temperature>,
    /// The stress at zero strain, but for regions that have their own: xx, yy, xy and perhaps zz, or none.
    pub initial_stress: Vec<Formula>,
    /// Further loads, each of which is added to the problem's own.
    pub cases: Vec<Case>,
    /// The distance ahead of an interface crack's tip at which its phase angle is taken.
    pub reference_length: Option<f64>,
}

/// The equation to solve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Physics {
    /// -div(k grad u) = f.
    Diffusion,
    /// A thin plate.
    PlaneStress,
    /// A slice of a long body.
    PlaneStrain,
    /// An elastic body of revolution about the y axis.
    Axisymmetric,
    /// Diffusion in such a body.
    AxisymmetricDiffusion,
}

impl Physics {
    /// Whether the field is a displacement.
    pub fn is_elastic(self) -> bool {
        !matches!(self, Self::Diffusion | Self::AxisymmetricDiffusion)
    }

    /// Whether the body is one of revolution.
    pub fn is_axisymmetric(self) -> bool {
        matches!(self, Self::Axisymmetric | Self::AxisymmetricDiffusion)
    }

    /// Diffusion in the same body.
    pub fn diffusion(self) -> Self {
        if self.is_axisymmetric() { Self::AxisymmetricDiffusion } else { Self::Diffusion }
    }
}

/// The rise of a solid's temperature above its stress-free state.
#[derive(Clone, Debug)]
pub enum Temperature {
    /// A field.
    Given(Formula),
    /// The solution of a heat problem on the same body, less a reference.
    Solved(Heat),
}

/// A heat problem on a solid's body.
#[derive(Clone, Debug)]
pub struct Heat {
    /// The key that it came from.
    pub key: String,
    /// Its conditions.
    pub boundary: Vec<Boundary>,
    /// The heat per volume.
    pub source: Option<Formula>,
    /// The temperature at which the solid is free of stress.
    pub reference: f64,
}

/// Loads that add to those of the problem, on the same supports.
#[derive(Clone, Debug)]
pub struct Case {
    /// What the user calls it.
    pub name: String,
    /// Loads on the boundary, and changes of prescribed values.
    pub boundary: Vec<Boundary>,
    /// Heat source or body force: one formula per component, or none.
    pub source: Vec<Formula>,
    /// A further rise of temperature.
    pub temperature: Option<Temperature>,
}

/// A material. Constant ones are already checked to be possible.
#[derive(Clone, Debug)]
pub enum Material {
    /// The conductivity's entries xx, yy and xy.
    Conductor([Formula; 3]),
    /// An elastic solid.
    Solid(Solid),
}

/// An elastic solid.
#[derive(Clone, Debug)]
pub struct Solid {
    /// Its elastic constants.
    pub stiffness: Stiffness,
    /// The strain per degree along each of its three axes.
    pub expansion: Option<[Formula; 3]>,
    /// The conductivity's entries xx, yy and xy.
    pub conductivity: Option<[Formula; 3]>,
}

/// The elastic constants of a solid.
#[derive(Clone, Debug)]
pub enum Stiffness {
    /// The same in all directions.
    Isotropic {
        /// Young's modulus.
        young: Formula,
        /// Poisson's ratio.
        poisson: Formula,
    },
    /// With axes 1 and 2 in the plane, and axis 3 across it.
    Orthotropic {
        /// E1, E2 and E3.
        young: [Formula; 3],
        /// ν12, ν13 and ν23.
        poisson: [Formula; 3],
        /// G12.
        shear: Formula,
        /// Degrees anticlockwise from x to axis 1.
        angle: Formula,
    },
}

/// A part of the body with its own material.
#[derive(Clone, Debug)]
pub struct Region {
    /// Where it is.
    pub extent: Extent,
    /// What it is made of, if not of the problem's material.
    pub material: Option<Material>,
    /// Its thickness, if not the problem's.
    pub thickness: Option<f64>,
    /// Its stress at zero strain; empty for the problem's.
    pub initial_stress: Vec<Formula>,
}

/// One entry of `boundary`.
#[derive(Clone, Debug)]
pub struct Boundary {
    /// The key that it came from.
    pub key: String,
    /// Where it acts; never empty.
    pub on: Vec<Place>,
    /// What holds there; never empty. They act together.
    pub conditions: Vec<Condition>,
}

/// One entry of `lines`.
#[derive(Clone, Debug)]
pub struct Line {
    /// Where it runs: one segment, or named parts of the boundary.
    pub on: Vec<Place>,
    /// The number of points, at least two.
    pub points: usize,
}

/// A boundary condition; it suits the physics.
#[derive(Clone, Debug)]
pub enum Condition {
    /// The value of each component; `None` leaves it free.
    Value(Vec<Option<Formula>>),
    /// The displacement along the outward normal.
    Normal(Formula),
    /// k du/dn.
    Flux(Formula),
    /// k du/dn = h (ambient - u).
    Convection {
        /// The transfer coefficient.
        h: Formula,
        /// The surrounding temperature.
        ambient: Formula,
    },
    /// Force per area.
    Traction([Formula; 2]),
    /// Normal force per area; positive pushes in.
    Pressure(Formula),
    /// A total force, spread evenly.
    Force([f64; 2]),
    /// A total moment, anticlockwise.
    Moment(f64),
    /// The total force of a pin in a round hole.
    Bearing([f64; 2]),
    /// Force per area and displacement, alike in all directions.
    Spring(Formula),
    /// The same, along the normal and along the boundary.
    Springs([Formula; 2]),
}

/// A regularised joint.
#[derive(Clone, Debug)]
pub struct Joint {
    /// At least two points, no two neighbours equal.
    pub path: Vec<Point>,
    /// K / t: the layer's modulus over the bulk's, divided by its thickness.
    pub stiffness: f64,
    /// The kernel's width rho.
    pub width: f64,
    /// The kernel's shape.
    pub kernel: Kernel,
    /// Where the kernel is truncated, in widths.
    pub cutoff: Option<f64>,
    /// How its band is integrated.
    pub quadrature: JointQuadrature,
}

/// How a joint's band is integrated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum JointQuadrature {
    /// Cells are cut along the band.
    #[default]
    Cut,
    /// Cells are halved where the kernel is seen to vary.
    Adaptive,
    /// This many Gauss points each way in each cell.
    Gauss(usize),
}

/// The shape of a joint's regularised delta function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kernel {
    /// exp(-|t|).
    Laplace,
    /// exp(-t^2).
    Gauss,
    /// 1 - |t|.
    Hat,
    /// (1 - t^2)^2.
    Bell,
}

/// The method and its settings.
#[derive(Clone, Debug, Default)]
pub struct Discretization {
    /// The kind of space.
    pub method: Method,
    /// The polynomial order, 1 to 10.
    pub order: Option<usize>,
    /// The largest cell size.
    pub size: Option<f64>,
    /// The cell shape.
    pub cell: Option<CellShape>,
    /// Cells along each side of a mapped mesh or a cover.
    pub divisions: Option<[usize; 2]>,
    /// The polynomials on quadrilaterals.
    pub family: Family,
    /// The singular functions.
    pub enrichment: Enrichment,
    /// Manifold methods: the stiffness of springs that hold prescribed values, in place of Nitsche's method.
    pub penalty: Option<f64>,
    /// iNMM: the nodes of each local approximation.
    pub neighbours: Option<Neighbours>,
    /// iNMM: the radial function.
    pub radial: Option<Radial>,
    /// iNMM: the degree of Dunavant's rule on each triangle, in place of an accurate rule.
    pub rule_degree: Option<usize>,
}

/// The kind of space.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Method {
    /// Finite elements on a mesh that fits the outline.
    #[default]
    Fem,
    /// The numerical manifold method.
    Nmm,
    /// The improved numerical manifold method.
    Inmm,
}

/// The nodes that a local approximation of the improved manifold method interpolates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Neighbours {
    /// As many rings as determine a quadratic.
    #[default]
    Grown,
    /// One ring, even at the boundary.
    Ring,
}

/// The radial function (d^2 + c)^q, with the distance d in cells.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Radial {
    /// The shift.
    pub c: f64,
    /// The power, which is no whole number.
    pub q: f64,
}

impl Default for Radial {
    fn default() -> Self {
        Self { c: 1e-4, q: 2.01 }
    }
}

/// The shape of generated cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CellShape {
    /// Triangles.
    Triangle,
    /// Quadrilaterals.
    Quad,
}

/// The polynomials on quadrilaterals.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Family {
    /// Full order in each direction.
    #[default]
    Tensor,
    /// Q4, Q8, Q12 and their successors.
    Serendipity,
}

/// How far singular functions reach.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Enrichment {
    /// The program chooses.
    #[default]
    Auto,
    /// There are none.
    None,
    /// At least this far from each singular point.
    Radius(f64),
}
