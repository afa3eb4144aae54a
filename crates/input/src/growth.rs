//! How cracks grow: the steps, the law and the loading.

/// How cracks grow.
#[derive(Clone, Debug)]
pub struct Growth {
    /// The number of advances.
    pub steps: usize,
    /// The advance of the fastest tip in each step.
    pub increment: f64,
    /// C and m of da/dN = C K^m.
    pub paris: Option<(f64, f64)>,
    /// The K at which growth becomes unstable.
    pub toughness: Option<f64>,
}
