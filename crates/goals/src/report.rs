//! The numbers that a solve reports. Field names are the JSON keys.

use serde::Serialize;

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
    /// The estimated relative error of what the tolerance covers; none after one solve.
    pub error_estimate: Option<f64>,
    /// The true errors, when the exact solution is given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<Norms>,
    /// The field at the probes.
    pub probes: Vec<Probe>,
    /// One for each boundary entry that prescribes a value.
    pub reactions: Vec<Reaction>,
    /// The corners whose lowest exponent is below 2 and no integer.
    pub corners: Vec<Corner>,
    /// The crack tips of an elastic body.
    pub tips: Vec<Tip>,
    /// One for each joint.
    pub joints: Vec<Joint>,
    /// Where the time went.
    pub seconds: Seconds,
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
    /// In elasticity: xx, yy and xy.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stress: Option<[f64; 3]>,
    /// In elasticity; in plane strain it includes the stress across the plane.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub von_mises: Option<f64>,
}

/// What holds a prescribed value.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Reaction {
    /// The index of the entry in `boundary`.
    pub boundary: usize,
    /// The flux into the body, or the force on it.
    pub value: Value,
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
