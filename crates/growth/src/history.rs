//! What a growth reports. Field names are the JSON keys.

use pufem_goals::Report;
use serde::Serialize;

/// Why the growth ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Stop {
    /// All the steps were made.
    Steps,
    /// A tip's greatest equivalent K reached the toughness.
    Toughness,
    /// A tip reached the boundary.
    Boundary,
    /// A tip reached another crack, or its own.
    Crack,
    /// Every tip is closed, unloaded or below the threshold, so the life is infinite.
    Arrest,
    /// A tip reached an interface of materials, where it has no K.
    Interface,
    /// A tip advanced by the given length.
    Length,
    /// The cracks cut the body in two.
    Separated,
}

/// One solve of a growing crack.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Step {
    /// Its results, for the loads as they are given.
    #[serde(flatten)]
    pub report: Report,
    /// The load cycles up to it, with a law.
    pub cycles: Option<f64>,
    /// The equivalent K of each of its tips.
    pub k_equivalent: Vec<f64>,
    /// How its tips grow. The end of a roller, which is the tip of a half model, does not.
    pub growth: Vec<TipGrowth>,
}

/// How a tip grows at a step.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct TipGrowth {
    /// Its index among the step's tips.
    pub tip: usize,
    /// Its index in the first step's list. It keeps that when other tips end.
    pub first_tip: usize,
    /// The length of its path so far.
    pub advance: f64,
    /// The length of its crack from the mouth, or half the length if that has two tips.
    pub length: f64,
    /// The greatest equivalent K of the cycle or the spectrum.
    pub k_max: f64,
    /// The range of K that the law counts, in the largest cycle.
    pub delta_k: f64,
    /// The mean advance per cycle, with a law. Above the toughness it is infinite, which JSON writes as `null`.
    pub rate: Option<f64>,
}

/// The growth so far. Field names are the JSON keys. It displays as the table that `pufem grow` prints.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct History {
    /// The solves, starting with that of the cracks as given.
    pub steps: Vec<Step>,
    /// Each crack's path, in the direction in which it was given; then that from each tip of a slit in the mesh.
    pub paths: Vec<Vec<[f64; 2]>>,
    /// The load cycles up to the stop, with a law. At arrest they are infinite, which JSON writes as `null`.
    pub cycles: Option<f64>,
    /// The same in repeats of the spectrum, if there is one.
    pub blocks: Option<f64>,
    /// The estimated relative error of a finite life.
    pub cycles_error_estimate: Option<f64>,
    /// The estimated error in the place of a tip, over the longest advance.
    pub path_error_estimate: Option<f64>,
    /// Why it ended; none while it goes on.
    pub stopped: Option<Stop>,
    /// False when a tolerance that the problem gives was missed, by the growth or by one of its steps.
    pub converged: bool,
    /// What the user should know of the growth as a whole. Each step has its own too.
    pub warnings: Vec<String>,
    /// The boundary, for pictures.
    #[serde(skip)]
    pub(crate) outline: Vec<Vec<[f64; 2]>>,
}
