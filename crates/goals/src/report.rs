//! The numbers that a solve reports. Field names are the JSON keys.

use serde::Serialize;
use std::collections::BTreeMap;

/// The results of a solve. Lists keep the order of the input.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The number of unknowns, prescribed ones included.
    pub dofs: usize,
    /// The polynomial order.
    pub order: usize,
    /// False when a tolerance was not reached; the warnings say why.
    pub converged: bool,
    /// What the user should know.
    pub warnings: Vec<String>,
    /// a(u, u) / 2, convection and joints included.
    pub energy: f64,
    /// Its absolute error; none after one solve, or if it is infinite.
    pub energy_error: Option<f64>,
    /// The estimated relative error of what the tolerance covers; none after one solve.
    pub error_estimate: Option<f64>,
    /// The estimated error of the peaks, stresses and gradients, relative to the largest; none after one solve.
    pub stress_error_estimate: Option<f64>,
    /// The true errors, when the exact solution is given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<Norms>,
    /// The highest local maxima, highest first, without singular points. In elasticity the keys are `von_mises`,
    /// `principal` and `displacement`, and in diffusion `highest`, `lowest` and `flux`.
    pub peaks: BTreeMap<&'static str, Vec<Peak>>,
    /// The points where the stress or flux is infinite, the most severe first.
    pub unbounded: Vec<UnboundedStress>,
    /// One for each boundary entry.
    pub resultants: Vec<Resultant>,
    /// One for each line.
    pub lines: Vec<Line>,
    /// The field at the probes.
    pub probes: Vec<Probe>,
    /// One for each boundary entry that prescribes a value.
    pub reactions: Vec<Reaction>,
    /// The corners whose lowest exponent is below 2 and no integer.
    pub corners: Vec<Corner>,
    /// The crack tips of an elastic body.
    pub tips: Vec<Tip>,
    /// The tips of cracks that run along an interface of two solids.
    pub interface_tips: Vec<InterfaceTip>,
    /// One for each joint.
    pub joints: Vec<Joint>,
    /// Where the time went.
    pub seconds: Seconds,
    /// The results of the heat problem that gave the temperature.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub thermal: Option<Box<Report>>,
    /// For each load case, the results of its loads and the problem's own together.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub cases: BTreeMap<String, Report>,
}

/// A temperature or flux in diffusion, a displacement or force in elasticity.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Value {
    /// In diffusion.
    Scalar(f64),
    /// In elasticity.
    Vector([f64; 2]),
}

impl Value {
    pub(crate) fn new(value: pufem_mesh::Point, components: usize) -> Self {
        if components == 1 { Self::Scalar(value.x) } else { Self::Vector(value.into()) }
    }

    /// The one or two components.
    pub fn as_slice(&self) -> &[f64] {
        match self {
            Self::Scalar(value) => std::slice::from_ref(value),
            Self::Vector(values) => values,
        }
    }
}

/// Relative norms of the error.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Norms {
    /// Of the values.
    pub l2: f64,
    /// Of the square root of the energy.
    pub energy: f64,
}

/// The field at a point. At a singular point the gradient and the stress are NaN, which JSON writes as `null`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Probe {
    /// The point.
    pub at: [f64; 2],
    /// The temperature or displacement.
    pub value: Value,
    /// In diffusion.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gradient: Option<[f64; 2]>,
    /// In elasticity: xx, yy and xy; in a body of revolution, rr, zz and rz.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stress: Option<[f64; 3]>,
    /// In an elastic body of revolution: the stress around the axis.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hoop_stress: Option<f64>,
    /// In elasticity; in plane strain it includes the stress across the plane.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub von_mises: Option<f64>,
    /// In elasticity: the principal stresses in the plane, the greater first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub principal: Option<[f64; 2]>,
    /// The absolute error of `value`. No error is known after one solve, nor where its quantity is infinite.
    pub error: Option<f64>,
    /// The absolute error of any component of `gradient`.
    pub gradient_error: Option<f64>,
    /// The absolute error of any of the stresses.
    pub stress_error: Option<f64>,
}

/// A local maximum.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Peak {
    /// The point.
    pub at: [f64; 2],
    /// The quantity there.
    pub value: f64,
    /// Its absolute error; none after one solve.
    pub error: Option<f64>,
    /// 0 for `material`, and k + 1 for `regions[k]`.
    pub material: usize,
}

/// A point where the stress or flux is infinite.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct UnboundedStress {
    /// The point.
    pub at: [f64; 2],
    /// The stress grows like r^(exponent − 1). It is 0 at a point load or a jump of prescribed values, and 1 where the
    /// stress grows like a logarithm.
    pub exponent: f64,
    /// The norm of the intensities of that exponent, as of K1 and K2 at a crack tip.
    pub intensity: Option<f64>,
}

/// What passes through a boundary entry. It is NaN where prescribed values jump, for then it is infinite.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Resultant {
    /// The heat into the body, or the force on it.
    pub value: Value,
    /// Its absolute error; none after one solve.
    pub error: Option<f64>,
    /// The length of the edges on which the entry holds.
    pub length: f64,
    /// In elasticity: the force's moment, anticlockwise about the origin.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub moment: Option<f64>,
    /// In diffusion: the mean value along those edges.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mean: Option<f64>,
    /// In diffusion: the lowest value there.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lowest: Option<Extreme>,
    /// In diffusion: the highest value there.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub highest: Option<Extreme>,
}

/// The lowest or highest value along a part of the boundary.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Extreme {
    /// The point.
    pub at: [f64; 2],
    /// The value there.
    pub value: f64,
    /// Its absolute error; none after one solve.
    pub error: Option<f64>,
}

/// The field along a line, and what passes across it. Parts outside the body are left out.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Line {
    /// Evenly spaced points.
    pub points: Vec<LinePoint>,
    /// Its length within the body.
    pub length: f64,
    /// The force that its right side exerts on its left, or the heat flowing to the left.
    pub resultant: Value,
    /// Its absolute error; none after one solve.
    pub resultant_error: Option<f64>,
    /// For a straight line in elasticity: the mean of the stresses xx, yy and xy.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub membrane: Option<[f64; 3]>,
    /// For the same: their linear part at the line's end.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bending: Option<[f64; 3]>,
    /// For the same in a body of revolution: the membrane and the bending part of the hoop stress.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hoop_stress: Option<[f64; 2]>,
    /// The absolute error of any of those stresses; none after one solve.
    pub stress_error: Option<f64>,
}

/// A point of a line.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct LinePoint {
    /// The length of the line up to it.
    pub distance: f64,
    /// The field there.
    #[serde(flatten)]
    pub probe: Probe,
}

/// What holds a prescribed value.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Reaction {
    /// The index of the entry in `boundary`.
    pub boundary: usize,
    /// The flux into the body, or the force on it. It is NaN where prescribed values jump, for then it is infinite.
    pub value: Value,
    /// Its absolute error; none after one solve.
    pub error: Option<f64>,
}

/// A point around which the field is a sum of intensity times r^exponent times an angular function.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Corner {
    /// The point.
    pub at: [f64; 2],
    /// The angle through the material, in degrees.
    pub angle: f64,
    /// The real parts, ascending. Below 1, the flux or stress is infinite.
    pub exponents: Vec<f64>,
    /// The imaginary parts.
    pub exponents_imag: Vec<f64>,
    /// One per exponent; none where a logarithm, a curved face or convection leaves it undefined,
    /// or the mesh is too coarse to extract it.
    pub intensities: Vec<Option<f64>>,
}

/// A crack tip. Axis 1 points ahead, and axis 2 is a quarter turn anticlockwise from it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Tip {
    /// The point.
    pub at: [f64; 2],
    /// The opening stress intensity factor.
    pub k1: f64,
    /// The sliding one, with the sign of stress 12 ahead of the tip.
    pub k2: f64,
    /// The constant term of stress 11.
    pub t_stress: f64,
    /// The energy release rate.
    pub g: f64,
    /// The direction of the largest hoop stress, in degrees anticlockwise from axis 1.
    pub kink_angle: f64,
}

/// The tip of a crack along an interface. Its axes are those of a [`Tip`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct InterfaceTip {
    /// The point.
    pub at: [f64; 2],
    /// The energy release rate.
    pub g: f64,
    /// The oscillation index: the phase angle grows by this many radians when its distance grows by the factor e.
    pub epsilon: f64,
    /// The angle whose tangent is stress 12 over stress 22 ahead of the tip, in degrees.
    pub phase_angle: f64,
    /// The distance at which that angle is taken.
    pub reference_length: f64,
}

/// What a joint does along its path.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Joint {
    /// Points of the path that lie in the body, in its order.
    pub stations: Vec<Station>,
}

/// A point of a joint. The normal points to the left of the path. Vectors are given along the normal, then along the
/// path.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Station {
    /// The point.
    pub at: [f64; 2],
    /// The length of the path up to it.
    pub distance: f64,
    /// The field on the left less that on the right: the jump in temperature, or the opening and the sliding.
    pub opening: Value,
    /// k du/dn, or the normal and the shear stress.
    pub traction: Value,
}

/// Wall-clock seconds, summed over all solves.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Seconds {
    /// Reading or making the mesh, analysing corners, and building the space.
    pub mesh: f64,
    /// Integrating and adding up the matrix.
    pub assembly: f64,
    /// Ordering, factorising and substituting.
    pub solve: f64,
    /// Energy, reactions, probes, intensities and errors.
    pub post: f64,
    /// All of it.
    pub total: f64,
}
