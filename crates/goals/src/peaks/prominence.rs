//! Telling the maxima of a field from those of its error.
//!
//! Let a water level fall. Each local maximum appears as an island, which at a saddle joins a higher one. A maximum is
//! real if it stands above that saddle by more than the noise. The slopes of a singular point have no maximum but that
//! point, so they give no peak however high they are.

/// A field on a graph.
pub(super) trait Relief {
    /// By node. +∞ is a singular point, and −∞ a node that is left out.
    fn heights(&self) -> &[f64];
    /// How much of a node's height may be error.
    fn noise(&self, node: usize) -> f64;
    fn neighbours(&self, node: usize) -> impl Iterator<Item = usize>;
}

const DRY: u32 = u32::MAX;

/// The top of a node's island. Each node points towards it, and the paths are shortened on the way.
fn top_of(uphill: &mut [u32], mut node: usize) -> usize {
    while uphill[node] as usize != node {
        uphill[node] = uphill[uphill[node] as usize];
        node = uphill[node] as usize;
    }
    node
}

/// The nodes that are finite and real local maxima, highest first.
pub(super) fn maxima(relief: &impl Relief) -> Vec<usize> {
    let heights = relief.heights();
    let mut order: Vec<(f64, u32)> = heights.iter().copied().zip(0..).filter(|own| own.0 > f64::NEG_INFINITY).collect();
    let higher_first = |a: &(f64, u32), b: &(f64, u32)| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1));
    order.sort_unstable_by(higher_first);
    let mut uphill = vec![DRY; heights.len()];
    let mut real = Vec::new();
    for &(level, node) in &order {
        uphill[node as usize] = node;
        let mut top = node as usize;
        for neighbour in relief.neighbours(node as usize) {
            if uphill[neighbour] == DRY {
                continue;
            }
            let other = top_of(&mut uphill, neighbour);
            if other == top {
                continue;
            }
            let is_higher = higher_first(&(heights[other], other as u32), &(heights[top], top as u32)).is_lt();
            let lower = if is_higher { std::mem::replace(&mut top, other) } else { other };
            uphill[lower] = top as u32;
            if heights[lower] - level > relief.noise(lower) + relief.noise(node as usize) {
                real.push(lower);
            }
        }
    }
    real.extend(order.iter().map(|own| own.1 as usize).filter(|&node| uphill[node] as usize == node));
    real.retain(|&node| heights[node].is_finite());
    real.sort_by(|&a, &b| heights[b].total_cmp(&heights[a]).then(a.cmp(&b)));
    real
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Profile(Vec<f64>);

    impl Relief for Profile {
        fn heights(&self) -> &[f64] {
            &self.0
        }
        fn noise(&self, _: usize) -> f64 {
            0.1
        }
        fn neighbours(&self, node: usize) -> impl Iterator<Item = usize> {
            node.checked_sub(1).into_iter().chain((node + 1 < self.0.len()).then_some(node + 1))
        }
    }

    #[test]
    fn ripples_and_the_slopes_of_a_pole_are_no_peaks() {
        let profile = Profile(vec![f64::INFINITY, 50.0, 50.1, 9.0, 1.0, 3.0, 2.9, 2.95, 0.0, 4.0, 2.0]);
        assert_eq!(maxima(&profile), [9, 5]);
    }

    #[test]
    fn a_plateau_has_one_peak() {
        assert_eq!(maxima(&Profile(vec![1.0, 1.05, 1.0, 1.05, 1.0])), [1]);
    }
}
