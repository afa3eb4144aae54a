//! The cycles of a load that repeats, and a few classes that stand for many of them.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

/// Equal cycles between two factors on the load.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cycles {
    /// The lower and the higher factor.
    pub ends: [f64; 2],
    pub count: f64,
}

impl Cycles {
    fn range(&self) -> f64 {
        self.ends[1] - self.ends[0]
    }

    fn mean(&self) -> f64 {
        (self.ends[0] + self.ends[1]) / 2.0
    }
}

/// The rainflow count (ASTM E1049) of a block that repeats. From its highest peak round to it again, every cycle closes.
pub(crate) fn count(factors: &[f64]) -> Vec<Cycles> {
    let highest = (0..factors.len()).max_by(|&a, &b| factors[a].total_cmp(&factors[b])).unwrap_or(0);
    let mut closed: Vec<[f64; 2]> = Vec::new();
    // The reversals of the cycles that are still open, and last the present load. Their ranges shrink.
    let mut open: Vec<f64> = Vec::new();
    for &factor in factors[highest..].iter().chain(&factors[..=highest]) {
        match open[..] {
            [.., last] if factor == last => continue,
            [.., before, ref mut last] if (*last > before) == (factor > *last) => *last = factor,
            _ => open.push(factor),
        }
        while let [.., a, b, c] = open[..]
            && if a > b { c >= a } else { c <= a }
        {
            closed.push([a.min(b), a.max(b)]);
            open.drain(open.len() - 3..open.len() - 1);
        }
    }
    closed.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
    closed.chunk_by(|a, b| a == b).map(|equal| Cycles { ends: equal[0], count: equal.len() as f64 }).collect()
}

/// A cycle, with its damage by a power law, and the coordinates on which that of other laws depends about evenly.
struct Member {
    cycles: Cycles,
    damage: f64,
    place: [f64; 2],
}

struct Class<'a> {
    members: &'a mut [Member],
    /// The coordinate in which the damage is spread wider, its mean, and its second moment about that.
    axis: usize,
    middle: f64,
    spread: f64,
}

impl<'a> Class<'a> {
    fn new(members: &'a mut [Member]) -> Self {
        let damage: f64 = members.iter().map(|member| member.damage).sum();
        let [first, second] = [0, 1].map(|axis| {
            let middle = members.iter().map(|own| own.damage * own.place[axis]).sum::<f64>() / damage;
            let spread: f64 = members.iter().map(|own| own.damage * (own.place[axis] - middle).powi(2)).sum();
            (axis, middle, if members.len() > 1 { spread } else { -1.0 })
        });
        let (axis, middle, spread) = if second.2 > first.2 { second } else { first };
        Self { members, axis, middle, spread }
    }

    fn halves(self) -> [Self; 2] {
        let Self { members, axis, middle, .. } = self;
        let below = members.iter().filter(|member| member.place[axis] < middle).count().clamp(1, members.len() - 1);
        members.select_nth_unstable_by(below, |a, b| a.place[axis].total_cmp(&b.place[axis]));
        let (lower, upper) = members.split_at_mut(below);
        [Self::new(lower), Self::new(upper)]
    }

    /// As many cycles as its members, with their damage. `unit` is the range whose damage is 1.
    fn representative(&self, exponent: f64, unit: f64) -> Cycles {
        let sum = |term: fn(&Member) -> f64| self.members.iter().map(term).sum::<f64>();
        let count = sum(|member| member.cycles.count);
        let damage = sum(|member| member.damage);
        let mean = sum(|member| member.damage * member.cycles.mean()) / damage;
        let amplitude = unit * (damage / count).powf(1.0 / exponent) / 2.0;
        Cycles { ends: [mean - amplitude, mean + amplitude], count }
    }
}

impl Ord for Class<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.spread.total_cmp(&other.spread)
    }
}

impl PartialOrd for Class<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Class<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Class<'_> {}

/// At most so many classes that do the damage of all the cycles: exactly for a power of the range with this exponent,
/// and to second order in their width for any smooth law. The class whose damage is spread widest is halved first.
pub(crate) fn classes(cycles: &[Cycles], most: usize, exponent: f64) -> Vec<Cycles> {
    if cycles.len() <= most {
        return cycles.to_vec();
    }
    let unit = cycles.iter().map(Cycles::range).fold(0.0, f64::max);
    let member = |&cycles: &Cycles| {
        let range = cycles.range() / unit;
        let damage = (cycles.count * range.powf(exponent)).max(f64::MIN_POSITIVE);
        Member { cycles, damage, place: [range.ln(), 2.0 * cycles.mean() / unit] }
    };
    let mut members: Vec<Member> = cycles.iter().map(member).collect();
    let mut classes = BinaryHeap::from([Class::new(&mut members)]);
    while classes.len() < most
        && let Some(widest) = classes.pop()
    {
        classes.extend(widest.halves());
    }
    classes.iter().map(|class| class.representative(exponent, unit)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_example_of_the_standard_closes_four_cycles() {
        let cycles = count(&[-2.0, 1.0, -3.0, 5.0, -1.0, 3.0, -4.0, 4.0, -2.0]);
        let ends = [[-4.0, 5.0], [-3.0, 4.0], [-2.0, 1.0], [-1.0, 3.0]];
        assert_eq!(cycles, ends.map(|ends| Cycles { ends, count: 1.0 }));
    }

    /// Rychlik's definition: a peak pairs with the higher of the least loads on the ways to a higher peak.
    fn by_definition(factors: &[f64]) -> Vec<[f64; 2]> {
        let n = factors.len();
        let is_peak = |&k: &usize| factors[k] > factors[(k + 1) % n] && factors[k] > factors[(k + n - 1) % n];
        let valley = |k: usize, stride: usize| {
            let way = (1..n).map(|j| factors[(k + j * stride) % n]).take_while(|&factor| factor < factors[k]);
            way.fold(f64::INFINITY, f64::min)
        };
        (0..n).filter(is_peak).map(|k| [valley(k, 1).max(valley(k, n - 1)), factors[k]]).collect()
    }

    #[test]
    fn random_blocks_agree_with_the_definition_however_they_are_sampled() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let factors: Vec<f64> = (0..random.usize(2..40)).map(|_| random.f64() - 0.3).collect();
            let mut expected = by_definition(&factors);
            expected.sort_by(|a, b| a[0].total_cmp(&b[0]));
            let thrice_with_pauses: Vec<f64> = factors.repeat(3).iter().flat_map(|&factor| [factor; 2]).collect();
            let expected: Vec<_> = expected.into_iter().map(|ends| Cycles { ends, count: 3.0 }).collect();
            assert_eq!(count(&thrice_with_pauses), expected);
        }
    }

    #[test]
    fn classes_keep_the_count_and_the_damage() {
        let mut random = fastrand::Rng::with_seed(2);
        let cycles = count(&(0..100_000).map(|_| random.f64() + random.f64() - 0.5).collect::<Vec<_>>());
        let classes = classes(&cycles, 1000, 3.0);
        let miss = |damage: fn(&Cycles) -> f64| {
            let sum = |all: &[Cycles]| all.iter().map(|own| own.count * damage(own)).sum::<f64>();
            (sum(&classes) / sum(&cycles) - 1.0).abs()
        };
        assert_eq!(classes.len(), 1000);
        assert!(miss(|_| 1.0) < 1e-12 && miss(|own| own.range().powi(3)) < 1e-12);
        assert!(miss(|own| own.ends[1].max(0.0) * (own.ends[1].max(0.0) - own.ends[0].max(0.0)).powi(2)) < 3e-4);
    }
}
