//! The functions of one part, as sums of powers that are evaluated at several points at once.

use num_complex::Complex64;
use pufem_lanes::elementary::{atan2, exp, ln, sin_cos};

use crate::corner::{Corner, PlacedWave, Variable};
use crate::field::{Field, Patch};
use crate::{Jet, Medium, Places};

/// What one power `p = ζ^(λ - 1) log^logs ζ` adds to one real function.
#[derive(Clone, Debug)]
struct Term {
    function: usize,
    /// `ζ^(λ - 1)` is `ζ^raise` times `ζ^restart`, or times that of the term before.
    restart: Option<Complex64>,
    raise: u32,
    logs: usize,
    /// `φ / z`, `φ'`, `z φ''`, `ψ / z` and `ψ'` over `p`. A conductor has only `u = Re φ`, with `ζ` for `z`. So has
    /// a wave, but with a second component `Re ψ`.
    factors: [Complex64; 5],
}

/// The real parts of some fields, each times one phase.
#[derive(Clone, Debug)]
pub(crate) struct Program {
    medium: Medium,
    components: usize,
    /// The terms in each of the part's variables.
    sums: Vec<(Variable, Vec<Term>)>,
    patches: Vec<(usize, Patch)>,
}

/// The terms of the real parts of `phase` times each field, in an order that lets powers be reused.
fn terms(corner: &Corner, index: usize, wave: Option<&PlacedWave>, fields: &[&Field], phase: Complex64) -> Vec<Term> {
    let (part, width) = (&corner.parts[index], 2 * corner.components);
    let mut bases: Vec<Complex64> = Vec::new();
    let mut terms = Vec::new();
    for (function, field) in fields.iter().enumerate() {
        // Re (x ζ^λ) takes half of x with λ and half of its conjugate with the conjugate of λ.
        let real = field.power.im == 0.0;
        for &conjugated in if real { &[false][..] } else { &[false, true] } {
            let mirror = |x: Complex64| if conjugated { x.conj() } else { x };
            let share = |x: Complex64| if real { x.re.into() } else { 0.5 * mirror(x) };
            let power = mirror(field.power);
            let mut above = [Complex64::ZERO; 5];
            for (logs, coefficients) in field.series.iter().enumerate().rev() {
                let x = |k| if k < width { share(phase * coefficients[width * index + k]) } else { Complex64::ZERO };
                let [first, second] = [0, 2].map(|k| (x(k) + Complex64::I * x(k + 1)) / part.weight);
                let [phi, psi] = match wave.map(|placed| placed.wave) {
                    Some(wave) => wave.displacement.map(|own| own * (wave.shares[0] * first + wave.shares[1] * second)),
                    None => [first, second * part.variable.frame * part.variable.frame],
                };
                let order = (logs + 1) as f64;
                let slope = power * phi + order * above[0];
                above = [phi, slope, (power - 1.0) * slope + order * above[1], psi, power * psi + order * above[3]];
                if above != [Complex64::ZERO; 5] {
                    let aligned = |base: &Complex64| (power - base - (power - base).re.round()).l1_norm() < 1e-14;
                    let family = bases.iter().position(aligned).unwrap_or_else(|| {
                        bases.push(power);
                        bases.len() - 1
                    });
                    terms.push((family, power - 1.0, Term { function, restart: None, raise: 0, logs, factors: above }));
                }
            }
        }
    }
    terms.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.re.total_cmp(&b.1.re)));
    let mut before: Option<(usize, Complex64)> = None;
    let link = |(family, power, mut term): (usize, Complex64, Term)| {
        let whole = power.im == 0.0 && power.re >= 0.0 && power.re.fract() == 0.0;
        let shared = before.replace((family, power)).filter(|before| before.0 == family).map(|before| before.1);
        let base = shared.unwrap_or(if whole { Complex64::ZERO } else { power });
        (term.restart, term.raise) = (shared.is_none().then_some(base), (power - base).re.round() as u32);
        term
    };
    terms.into_iter().map(link).collect()
}

/// A complex number at each point, with its two parts in separate rows.
#[derive(Clone, Copy)]
struct Numbers<const N: usize>([[f64; N]; 2]);

impl<const N: usize> Numbers<N> {
    const ZERO: Self = Self([[0.0; N]; 2]);

    #[inline(always)]
    fn get(&self, i: usize) -> Complex64 {
        Complex64::new(self.0[0][i], self.0[1][i])
    }

    #[inline(always)]
    fn set(&mut self, i: usize, value: Complex64) {
        (self.0[0][i], self.0[1][i]) = (value.re, value.im);
    }

    #[inline(always)]
    fn multiply(&mut self, factors: &Self) {
        for i in 0..N {
            self.set(i, self.get(i) * factors.get(i));
        }
    }
}

/// Points in the variables of a part.
struct Points<const N: usize> {
    z: Numbers<N>,
    zeta: Numbers<N>,
    log: Numbers<N>,
    /// `z / z̄`.
    turn: Numbers<N>,
    /// 1, but 0 at the apex.
    present: [f64; N],
}

impl<const N: usize> Points<N> {
    #[inline(always)]
    fn new(variable: &Variable, places: &Places<N>) -> Self {
        let (z, mut present) = (Numbers(places.offsets), [0.0; N]);
        let (mut zeta, mut log, mut turn) = (Numbers::ZERO, Numbers::ZERO, Numbers::ZERO);
        for (i, present) in present.iter_mut().enumerate() {
            let (z, square) = (z.get(i), z.get(i).norm_sqr());
            let (weight, square) = if square < f64::MIN_POSITIVE { (0.0, 1.0) } else { (1.0, square) };
            *present = weight;
            turn.set(i, z * z * square.recip());
            zeta.set(i, variable.frame * z);
            log.set(i, Complex64::new(0.5 * ln(square), places.angles[i]) - variable.origin);
        }
        if variable.skew != Complex64::ZERO {
            for i in 0..N {
                let stretch = 1.0 + variable.skew * turn.get(i).conj();
                zeta.set(i, zeta.get(i) * stretch);
                log.set(i, log.get(i) + Complex64::new(0.5 * ln(stretch.norm_sqr()), atan2(stretch.im, stretch.re)));
            }
        }
        Self { z, zeta, log, turn, present }
    }

    /// `ζ^exponent`.
    #[inline(always)]
    fn power(&self, exponent: Complex64) -> Numbers<N> {
        let mut power = Numbers([self.present, [0.0; N]]);
        if exponent != Complex64::ZERO {
            for i in 0..N {
                let log = exponent * self.log.get(i);
                let (size, (sin, cos)) = (self.present[i] * exp(log.re), sin_cos(log.im));
                power.set(i, Complex64::new(size * cos, size * sin));
            }
        }
        power
    }
}

impl Program {
    /// For the real parts of the fields in one part of a corner, or for their `imaginary` parts.
    pub fn new(corner: &Corner, index: usize, fields: &[&Field], imaginary: bool) -> Self {
        let patches = fields.iter().enumerate().flat_map(|(k, field)| field.patches.iter().map(move |p| (k, *p)));
        let (part, phase) = (&corner.parts[index], if imaginary { -Complex64::I } else { Complex64::ONE });
        let sum = |wave: Option<&PlacedWave>| {
            (wave.map_or(part.variable, |wave| wave.variable), terms(corner, index, wave, fields, phase))
        };
        Self {
            medium: part.medium,
            components: corner.components,
            sums: if part.waves.is_empty() { vec![sum(None)] } else { part.waves.iter().map(Some).map(sum).collect() },
            patches: patches.filter(|(_, patch)| patch.part == index && !imaginary).collect(),
        }
    }

    /// Overwrites the components of `out` that the functions have.
    #[inline(always)]
    pub fn run<const N: usize>(&self, places: &Places<N>, out: &mut [Jet<[f64; N]>]) {
        for jet in out.iter_mut() {
            (jet.value[0], jet.gradient[0]) = ([0.0; N], [[0.0; N]; 2]);
            if self.components == 2 {
                (jet.value[1], jet.gradient[1]) = ([0.0; N], [[0.0; N]; 2]);
            }
        }
        for (k, (variable, terms)) in self.sums.iter().enumerate() {
            let (points, mut power) = (Points::new(variable, places), Numbers::ZERO);
            for term in terms {
                if let Some(exponent) = term.restart {
                    power = points.power(exponent);
                }
                for _ in 0..term.raise {
                    power.multiply(&points.zeta);
                }
                let mut product = power;
                for _ in 0..term.logs {
                    product.multiply(&points.log);
                }
                self.add_term(variable, term.factors, &product, &points, &mut out[term.function]);
            }
            if k == 0 {
                for (function, patch) in &self.patches {
                    add_patch(*patch, self.components, &points, &mut out[*function]);
                }
            }
        }
    }

    #[inline(always)]
    fn add_term<const N: usize>(
        &self,
        &Variable { frame, skew, .. }: &Variable,
        [a, b, c, d, e]: [Complex64; 5],
        power: &Numbers<N>,
        points: &Points<N>,
        Jet { value, gradient }: &mut Jet<[f64; N]>,
    ) {
        match self.medium {
            Medium::Conductor(_) | Medium::Orthotropic(_) => {
                for (k, (a, b)) in [(a, b), (d, e)].into_iter().enumerate().take(self.components) {
                    let [by_x, by_y] = [b * frame * (1.0 + skew), b * frame * Complex64::I * (1.0 - skew)];
                    for i in 0..N {
                        let p = power.get(i);
                        value[k][i] += (a * p * points.zeta.get(i)).re;
                        gradient[k][0][i] += (by_x * p).re;
                        gradient[k][1][i] += (by_y * p).re;
                    }
                }
            }
            // u + iv = κ φ - z conj(φ') - conj(ψ), and its derivatives by z and by z̄.
            Medium::Solid { kolosov, .. } => {
                for i in 0..N {
                    let (p, z, turn) = (power.get(i), points.z.get(i), points.turn.get(i));
                    let slope = b * p;
                    let u = z * (kolosov * (a * p) - slope.conj()) - (z * (d * p)).conj();
                    let by_z = kolosov * slope - slope.conj();
                    let by_conjugate = -turn * (c * p).conj() - (e * p).conj();
                    let (sum, difference) = (by_z + by_conjugate, by_z - by_conjugate);
                    value[0][i] += u.re;
                    value[1][i] += u.im;
                    gradient[0][0][i] += sum.re;
                    gradient[0][1][i] -= difference.im;
                    gradient[1][0][i] += sum.im;
                    gradient[1][1][i] += difference.re;
                }
            }
        }
    }
}

#[inline(always)]
fn add_patch<const N: usize>(patch: Patch, components: usize, points: &Points<N>, sum: &mut Jet<[f64; N]>) {
    let Patch { amplitude, across, along, degree, .. } = patch;
    let coordinate = |direction: [f64; 2], i: usize| direction[0] * points.z.0[0][i] + direction[1] * points.z.0[1][i];
    // (along . x)^(degree - 1), and its derivative.
    let (mut power, mut slope) = (points.present, [0.0; N]);
    for _ in 1..degree {
        for i in 0..N {
            let t = coordinate(along, i);
            (power[i], slope[i]) = (power[i] * t, slope[i] * t + power[i]);
        }
    }
    for (c, amplitude) in amplitude.into_iter().enumerate().take(components) {
        for i in 0..N {
            let s = coordinate(across, i);
            sum.value[c][i] += amplitude * s * power[i];
            sum.gradient[c][0][i] += amplitude * (across[0] * power[i] + s * slope[i] * along[0]);
            sum.gradient[c][1][i] += amplitude * (across[1] * power[i] + s * slope[i] * along[1]);
        }
    }
}
