//! How a model is to be solved.

use pufem_mesh::Family;

/// The space before any enrichment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    /// Polynomials on a mesh that fits the body.
    FiniteElements,
    /// Polynomials on a cover that ignores the body.
    Manifold,
    /// The improved manifold method, with the radial function (d² + c)^q.
    ImprovedManifold {
        /// c and q.
        radial: [f64; 2],
        /// Whether a patch takes more rings of neighbours until they determine a quadratic.
        grows: bool,
    },
}

/// How far singular functions reach.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Enrichment {
    /// The program chooses.
    Auto,
    /// There are none.
    None,
    /// At least this far from each singular point.
    Radius(f64),
}

/// The method, and the accuracy wanted of it.
#[derive(Clone, Debug)]
pub struct Settings {
    /// The space before any enrichment.
    pub method: Method,
    /// The polynomials on quadrilaterals.
    pub family: Family,
    /// The singular functions.
    pub enrichment: Enrichment,
    /// On a cover: the stiffness of springs that impose Dirichlet data, in place of Nitsche's method.
    pub penalty: Option<f64>,
    /// The degree of Dunavant's rule on each triangle, in place of an accurate rule.
    pub rule_degree: Option<usize>,
    /// The order of the one solve, or of the first; none if the program chooses.
    pub order: Option<usize>,
    /// The user chose how large the cells are.
    pub is_size_given: bool,
    /// The relative error to refine to; none for a single solve.
    pub tolerance: Option<f64>,
    /// The relative error that the user wants in peaks and stresses.
    pub stress_tolerance: Option<f64>,
    /// Whether peaks are sought. A caller that will not report them spares their search and their refinement.
    pub finds_peaks: bool,
    /// Whether the tolerance leaves out the energy, the resultants, T and the corners, for a caller that needs K alone.
    pub covers_only_k: bool,
    /// A crack's turns below this many radians stand for a smooth curve, and are no corners.
    pub smooth_kink: f64,
    /// The relative error that the user can expect: the tolerance, or what the order usually gives.
    pub expected_accuracy: f64,
}

impl Settings {
    /// The relative error aimed at in peaks and stresses, unasked.
    const DEFAULT_STRESS_TOLERANCE: f64 = 1e-3;

    /// Whether only K is wanted, and that to a few digits. Then a corner with a finite stress needs no enrichment.
    pub fn is_rough(&self) -> bool {
        self.covers_only_k && self.tolerance.is_some_and(|tolerance| (1e-3..1.0).contains(&tolerance))
    }

    /// The relative error to refine peaks and stresses to; none if they are not refined for.
    pub fn stress_target(&self) -> Option<f64> {
        let unasked = self.tolerance.is_some() && self.finds_peaks;
        self.stress_tolerance.or(unasked.then_some(Self::DEFAULT_STRESS_TOLERANCE))
    }
}
