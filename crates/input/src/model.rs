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
}

/// The equation to solve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Physics {
    /// -div(k grad u) = f.
    Diffusion,
    /// A thin plate of unit thickness.
    PlaneStress,
    /// A unit slice of a long body.
    PlaneStrain,
}

/// A material. Constant ones are already checked to be possible.
#[derive(Clone, Debug)]
pub enum Material {
    /// The conductivity's entries xx, yy and xy.
    Conductor([Formula; 3]),
    /// An isotropic solid.
    Solid {
        /// Young's modulus.
        young: Formula,
        /// Poisson's ratio.
        poisson: Formula,
    },
}

/// A part of the body with its own material.
#[derive(Clone, Debug)]
pub struct Region {
    /// Where it is.
    pub extent: Extent,
    /// What it is made of.
    pub material: Material,
}

/// One entry of `boundary`.
#[derive(Clone, Debug)]
pub struct Boundary {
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
    /// Force per length.
    Traction([Formula; 2]),
    /// Normal force per length; positive pushes in.
    Pressure(Formula),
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
