//! Rules for boxes and sides that joints' bands run through.
//!
//! A box is integrated line by line. Each inner line is cut where it meets a break line, and the outer range is cut
//! where those crossings come, go or meet. So every panel has a smooth integrand, however thin the band or bent the
//! cell.

use pufem_enrich::{BandRule, BandView};
use pufem_mesh::{Geometry, Point, cross};
use pufem_quad::{Rule, gauss_legendre};
use std::sync::Arc;

/// The numbers of Gauss points that are tried on a panel before it is halved.
const LADDER: [usize; 7] = [2, 4, 7, 11, 16, 23, 32];
const MAX_HALVINGS: usize = 60;
/// The accuracy that [`BandRule::Adaptive`] aims at.
const ADAPTIVE_TOLERANCE: f64 = 1e-6;
/// Its panels hold kinks, where more points gain little.
const ADAPTIVE_LADDER: [usize; 2] = [4, 7];
/// Along a curved line, a distance is taken to turn at most once in each of this many stretches.
const STRETCHES: usize = 4;

type Range = [f64; 2];
/// A range, and the degree that the bands add on it.
type Panel = (Range, usize);

/// What the integrand needs along one axis, apart from the bands.
pub(crate) struct Axis<'a> {
    pub range: Range,
    pub degree: usize,
    /// The rule of a degree for a range that starts at a singular point, if this one does.
    pub radial: Option<&'a dyn Fn(usize) -> Rule<1>>,
}

/// The bands on a part of a subcell.
pub(crate) struct Banded<'a> {
    pub bands: &'a [Arc<BandView>],
    pub geometry: Geometry<'a>,
    pub corner: usize,
    /// The reference step from that corner at (u, v). It is bilinear, and its lines of constant u are parallel.
    pub step: &'a dyn Fn(f64, f64) -> Point,
    pub tolerance: f64,
}

fn placed(rule: &Rule<1>, [a, b]: Range) -> impl Iterator<Item = (f64, f64)> + '_ {
    rule.iter().map(move |([t], weight)| (a + t * (b - a), weight * (b - a)))
}

/// The root of a function that changes sign, by the Illinois method.
fn root(f: impl Fn(f64) -> f64, [mut a, mut b]: Range, [mut at_a, mut at_b]: Range) -> f64 {
    for _ in 0..60 {
        let next = b - at_b * (b - a) / (at_b - at_a);
        let value = f(next);
        if value == 0.0 || (next - b).abs() < 1e-15 {
            return next;
        }
        (a, at_a) = if value * at_b < 0.0 { (b, at_b) } else { (a, at_a / 2.0) };
        (b, at_b) = (next, value);
    }
    b
}

/// The stretches of a range between cuts.
fn between([a, b]: Range, mut cuts: Vec<f64>) -> Vec<Range> {
    let least = 1e-14 * (b - a);
    cuts.retain(|&cut| cut > a + least && cut < b - least);
    cuts.extend([a, b]);
    cuts.sort_by(f64::total_cmp);
    cuts.dedup_by(|next, kept| *next - *kept < least);
    cuts.windows(2).map(|pair| [pair[0], pair[1]]).collect()
}

/// Halves the ranges, the worst first, until a rule of the ladder integrates `f` on each.
fn resolve(ranges: Vec<Range>, ladder: &[usize], tolerance: f64, f: &dyn Fn(f64) -> f64) -> Vec<Panel> {
    let integral = |n: usize, range: Range| placed(gauss_legendre(n), range).map(|(t, w)| w * f(t)).sum::<f64>();
    let allowed = tolerance * ranges.iter().map(|&range| integral(7, range)).sum::<f64>();
    let fit = |range: Range| {
        let (mut last, mut outcome) = (integral(ladder[0], range), (0.0, (range, 0)));
        for pair in ladder.windows(2) {
            let next = integral(pair[1], range);
            (outcome, last) = (((next - last).abs(), (range, 2 * pair[0])), next);
            if outcome.0 <= allowed {
                break;
            }
        }
        outcome
    };
    let mut panels: Vec<(f64, Panel)> = ranges.into_iter().map(fit).collect();
    for _ in 0..MAX_HALVINGS {
        let worst = (0..panels.len()).max_by(|&i, &j| panels[i].0.total_cmp(&panels[j].0));
        let Some(worst) = worst.filter(|&k| panels[k].0 > allowed) else { break };
        let [a, b] = panels.swap_remove(worst).1.0;
        panels.extend([[a, (a + b) / 2.0], [(a + b) / 2.0, b]].map(fit));
    }
    panels.into_iter().map(|(_, panel)| panel).collect()
}

impl Banded<'_> {
    fn rule(&self) -> BandRule {
        let rules = || self.bands.iter().map(|band| band.joint().rule);
        rules().find(|&rule| rule == BandRule::Cut).or(rules().next()).unwrap_or(BandRule::Cut)
    }

    fn lines(&self) -> impl Iterator<Item = [Point; 2]> + '_ {
        self.bands.iter().flat_map(|band| band.lines.iter().copied())
    }

    /// The position at (u, v), and its derivatives.
    fn map(&self, u: f64, v: f64) -> (Point, [Point; 2]) {
        let (step, mut mapped) = ((self.step)(u, v), Default::default());
        let slopes = [(self.step)(1.0, v) - (self.step)(0.0, v), (self.step)(u, 1.0) - (self.step)(u, 0.0)];
        self.geometry.map_steps(self.corner, &[step], |offset, jacobian| {
            mapped = (self.geometry.corners()[self.corner] + offset, slopes.map(|slope| jacobian * slope));
        });
        mapped
    }

    /// The multiple of the distance from a line at (u, v), and its derivatives.
    fn level(&self, [a, b]: [Point; 2], u: f64, v: f64) -> (f64, [f64; 2]) {
        let (at, slopes) = self.map(u, v);
        (cross(b - a, at - a), slopes.map(|slope| cross(b - a, slope)))
    }

    /// Points of a range between which `f`, which gives a value and a slope, is monotonic; with its values.
    fn turns(&self, f: &dyn Fn(f64) -> (f64, f64), [a, b]: Range) -> Vec<(f64, f64)> {
        let count = if self.geometry.is_affine() { 1 } else { STRETCHES };
        let samples: Vec<_> = (0..=count).map(|k| a + (b - a) * k as f64 / count as f64).map(|t| (t, f(t))).collect();
        let mut turns = vec![(a, samples[0].1.0)];
        for pair in samples.windows(2) {
            let [(from, (_, before)), (to, (value, after))] = [pair[0], pair[1]];
            let turn = (before * after < 0.0).then(|| root(|t| f(t).1, [from, to], [before, after]));
            turns.extend(turn.map(|t| (t, f(t).0)).into_iter().chain([(to, value)]));
        }
        turns
    }

    fn roots(&self, f: &dyn Fn(f64) -> (f64, f64), range: Range) -> Vec<f64> {
        let turns = self.turns(f, range);
        let changes = turns.windows(2).filter(|pair| (pair[0].1 < 0.0) != (pair[1].1 < 0.0));
        changes.map(|pair| root(|t| f(t).0, [pair[0].0, pair[1].0], [pair[0].1, pair[1].1])).collect()
    }

    /// Where the break lines cross the line along one axis, on which `place` gives (u, v).
    fn crossings(&self, place: &dyn Fn(f64) -> [f64; 2], axis: usize, range: Range) -> Vec<f64> {
        let mut cuts = Vec::new();
        for [a, b] in self.lines() {
            let level = |t: f64| {
                let (value, slopes) = self.level([a, b], place(t)[0], place(t)[1]);
                (value, slopes[axis])
            };
            let share = |t: f64| (self.map(place(t)[0], place(t)[1]).0 - a).dot(&(b - a)) / (b - a).norm_squared();
            cuts.extend(self.roots(&level, range).into_iter().filter(|&t| (share(t) - 0.5).abs() < 0.5 + 1e-6));
        }
        cuts
    }

    /// A positive function as rough as the integrands.
    fn roughness(&self, at: Point) -> f64 {
        let delta = |band: &Arc<BandView>| {
            let profile = &band.joint().profile;
            let delta = profile.delta(band.distance(at).0);
            delta * (1.0 + delta * profile.width)
        };
        self.bands.iter().map(delta).sum()
    }

    /// The panels of a line along one axis.
    fn panels(&self, place: &dyn Fn(f64) -> [f64; 2], axis: usize, range: Range) -> Vec<Panel> {
        let at = |t: f64| self.map(place(t)[0], place(t)[1]).0;
        if self.rule() == BandRule::Adaptive {
            return resolve(vec![range], &ADAPTIVE_LADDER, ADAPTIVE_TOLERANCE, &|t| self.roughness(at(t)));
        }
        let bending = if self.geometry.is_curved() { 1.5 } else { 1.0 };
        let panel = |[a, b]: Range| {
            let points = [a, (a + b) / 2.0, b].map(at);
            let degree = |band: &Arc<BandView>| {
                let ([first, middle, last], profile) = (points.map(|at| band.distance(at).0), &band.joint().profile);
                let span = (middle - first).abs() + (last - middle).abs();
                if middle < profile.reach { profile.degree(bending * span, self.tolerance) } else { 0 }
            };
            ([a, b], (bending * self.bands.iter().map(degree).sum::<usize>() as f64) as usize)
        };
        between(range, self.crossings(place, axis, range)).into_iter().map(panel).collect()
    }

    /// The points and weights on the panels of an axis.
    fn nodes(&self, axis: &Axis, panels: Vec<Panel>) -> Vec<(f64, f64)> {
        let mut nodes = Vec::new();
        for ([a, mut b], added) in panels {
            let gauss = |more: usize| gauss_legendre((axis.degree + added + more) / 2 + 1);
            let Some(radial) = axis.radial else {
                nodes.extend(placed(gauss(0), [a, b]));
                continue;
            };
            // Towards the singular point, each step is a third of the last, whose Bernstein ellipse is 2 + sqrt(3).
            let (graded, shrunk) = (gauss((-self.tolerance.ln() / 1.3) as usize), added.div_ceil(16).saturating_sub(1));
            let stop = if a > 0.0 { a } else { b / 3f64.powi(shrunk as i32) };
            while b > stop * (1.0 + 1e-9) {
                nodes.extend(placed(graded, [stop.max(b / 3.0), b]));
                b = stop.max(b / 3.0);
            }
            if a == 0.0 {
                nodes.extend(placed(&radial(axis.degree + added.min(16)), [0.0, b]));
            }
        }
        nodes
    }

    /// The points and weights along u, at v = 0.
    pub fn line(&self, axis: &Axis) -> Vec<(f64, f64)> {
        match self.rule() {
            BandRule::Gauss(n) if axis.radial.is_none() => placed(gauss_legendre(n), axis.range).collect(),
            _ => self.nodes(axis, self.panels(&|u| [u, 0.0], 0, axis.range)),
        }
    }

    /// The values of u at which the crossings along v change.
    fn outer_cuts(&self, u: Range, v: Range) -> Vec<f64> {
        let mut cuts: Vec<f64> = v.iter().flat_map(|&v| self.crossings(&|u| [u, v], 0, u)).collect();
        let mut points: Vec<Point> = self.lines().flatten().collect();
        for (k, band) in self.bands.iter().enumerate() {
            let others = self.bands[..k].iter().flat_map(|other| &other.lines);
            for (&[a, b], &[c, d]) in others.flat_map(|other| band.lines.iter().map(move |line| (line, other))) {
                let [s, t] = [d - c, b - a].map(|along| cross(c - a, along) / cross(b - a, d - c));
                points.extend([s, t].iter().all(|share| (0.0..=1.0).contains(share)).then(|| a.lerp(&b, s)));
            }
        }
        let [low, high] = self.geometry.bounds();
        points.retain(|&point| point >= low && point <= high);
        let offsets: Vec<Point> = points.iter().map(|point| point - self.geometry.corners()[0]).collect();
        let (apex, base) = ((self.step)(0.0, 0.0), (self.step)(1.0, 0.0));
        let along_v = (self.step)(1.0, 1.0) - base;
        let references = self.geometry.invert(&offsets).into_iter();
        let steps = references
            .filter(|&at| self.geometry.shape.contains(at))
            .map(|at| at - self.geometry.shape.corner(self.corner));
        cuts.extend(steps.map(|step| cross(step - apex, along_v) / cross(base - apex, along_v)));
        // A bent line of constant u may touch a break line between its ends.
        for line in self.lines().filter(|_| !self.geometry.is_affine()) {
            for sign in [1.0, -1.0] {
                let extreme = |u: f64| {
                    let level = |v: f64| self.level(line, u, v);
                    let turns = self.turns(&|v| (level(v).0, level(v).1[1]), v);
                    let best =
                        turns.into_iter().max_by(|a, b| (sign * a.1).total_cmp(&(sign * b.1))).unwrap_or_default();
                    (best.1, level(best.0).1[0])
                };
                cuts.extend(self.roots(&extreme, u));
            }
        }
        cuts
    }

    /// The points (u, v) of a box, with their weights. A crossing that sweeps along v adds the degree `sweep` along u.
    pub fn area(&self, outer: &Axis, inner: &Axis, sweep: usize) -> Vec<(f64, f64, f64)> {
        let rule = self.rule();
        if let (BandRule::Gauss(n), None) = (rule, outer.radial) {
            let along = |axis: &Axis| placed(gauss_legendre(n), axis.range);
            return along(outer).flat_map(|(u, a)| along(inner).map(move |(v, b)| (u, v, a * b))).collect();
        }
        let across = |u: f64, axis: &Axis| self.nodes(axis, self.panels(&|v| [u, v], 1, inner.range));
        let rough_integral = |u: f64| {
            let term = |(v, weight): (f64, f64)| {
                let (at, [du, dv]) = self.map(u, v);
                weight * cross(du, dv).abs() * (1.0 + v) * self.roughness(at)
            };
            across(u, &Axis { degree: 3, ..*inner }).into_iter().map(term).sum()
        };
        let thinnest = self.bands.iter().map(|band| band.joint().profile.width).fold(f64::INFINITY, f64::min);
        let noise = 2e-15 * (self.geometry.center().amax() + self.geometry.diameter()) / thinnest;
        let (cuts, ladder, tolerance) = match rule {
            BandRule::Adaptive => (Vec::new(), &ADAPTIVE_LADDER[..], 10.0 * ADAPTIVE_TOLERANCE),
            _ => {
                (self.outer_cuts(outer.range, inner.range), &LADDER[..], (10.0 * self.tolerance).max(noise).max(1e-14))
            }
        };
        let mut panels = resolve(between(outer.range, cuts), ladder, tolerance, &rough_integral);
        for ([a, b], added) in &mut panels {
            *added += if self.crossings(&|v| [(*a + *b) / 2.0, v], 1, inner.range).is_empty() { 0 } else { sweep };
        }
        let line = |(u, a): (f64, f64)| across(u, inner).into_iter().map(move |(v, b)| (u, v, a * b));
        self.nodes(outer, panels).into_iter().flat_map(line).collect()
    }
}
