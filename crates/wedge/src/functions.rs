//! Fields, and their evaluation.

use num_complex::Complex64;

use crate::Medium;
use crate::corner::{Corner, Part};
use crate::dense::Vector;

/// The value and gradient of a function at a point, in global axes. Diffusion uses component 0.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Jet<T = f64> {
    /// By component.
    pub value: [T; 2],
    /// By component, then direction.
    pub gradient: [[T; 2]; 2],
}

/// A complex solution whose potentials are `ζ^power Σ series[k] log^k ζ`.
#[derive(Clone, Debug)]
pub(crate) struct Field {
    /// The exponent it stands for, which is `power` unless the series sums to a slightly different one.
    pub exponent: Complex64,
    pub power: Complex64,
    pub series: Vec<Vector>,
    pub patches: Vec<Patch>,
}

/// The polynomial `amplitude (across · x) (along · x)^(degree - 1)`, added to a field in one part.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Patch {
    pub part: usize,
    pub amplitude: [f64; 2],
    pub across: [f64; 2],
    pub along: [f64; 2],
    pub degree: i32,
}

impl Field {
    pub fn power(exponent: Complex64, coefficients: Vector) -> Self {
        Self { exponent, power: exponent, series: vec![coefficients], patches: Vec::new() }
    }

    pub fn is_pure(&self) -> bool {
        self.series.len() == 1
    }

    pub fn scale(&mut self, factor: Complex64) {
        self.series.iter_mut().for_each(|term| *term *= factor);
    }

    /// Adds a multiple of a field of the same power.
    pub fn add(&mut self, factor: Complex64, other: &Field) {
        self.series.resize(self.series.len().max(other.series.len()), Vector::zeros(other.series[0].len()));
        self.series.iter_mut().zip(&other.series).for_each(|(term, other)| term.axpy(factor, other, Complex64::ONE));
    }

    /// The complex conjugate, times `factor`.
    pub fn conjugate(&self, factor: Complex64) -> Self {
        let series = self.series.iter().map(|term| term.conjugate() * factor).collect();
        Self { exponent: self.exponent.conj(), power: self.power.conj(), series, patches: Vec::new() }
    }
}

/// What one power `p = ζ^(λ - 1) log^logs ζ` adds to one real function.
#[derive(Clone, Debug)]
struct Term {
    function: usize,
    /// `ζ^(λ - 1)` is `ζ^raise` times `ζ^restart`, or times that of the term before.
    restart: Option<Complex64>,
    raise: u32,
    logs: usize,
    /// `φ / z`, `φ'`, `z φ''`, `ψ / z` and `ψ'` over `p`. A conductor has only `u = Re φ`, with `ζ` for `z`.
    factors: [Complex64; 5],
}

/// The functions in one part.
#[derive(Clone, Debug)]
struct Program {
    part: Part,
    real: Vec<Term>,
    imaginary: Vec<Term>,
    patches: Vec<(usize, Patch)>,
}

/// A list of functions of one corner, ready to be evaluated together.
#[derive(Clone, Debug)]
pub struct Functions {
    exponents: Vec<Complex64>,
    pure: Vec<bool>,
    part_of: Vec<usize>,
    programs: Vec<Program>,
}

impl Functions {
    pub(crate) fn new<'a>(corner: &Corner, fields: impl IntoIterator<Item = &'a Field>) -> Self {
        let fields: Vec<&Field> = fields.into_iter().collect();
        let program = |(index, part): (usize, &Part)| {
            let patches = fields.iter().enumerate().flat_map(|(k, field)| field.patches.iter().map(move |p| (k, *p)));
            Program {
                part: *part,
                real: terms(corner, index, &fields, Complex64::ONE),
                imaginary: terms(corner, index, &fields, -Complex64::I),
                patches: patches.filter(|(_, patch)| patch.part == index).collect(),
            }
        };
        Self {
            exponents: fields.iter().map(|field| field.exponent).collect(),
            pure: fields.iter().map(|field| field.is_pure()).collect(),
            part_of: corner.part_of.clone(),
            programs: corner.parts.iter().enumerate().map(program).collect(),
        }
    }

    /// The number of functions.
    pub fn len(&self) -> usize {
        self.exponents.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.exponents.is_empty()
    }

    /// The power of `r` in function `i`: `λ` for a mode and `-λ` for its dual.
    pub fn exponent(&self, i: usize) -> Complex64 {
        self.exponents[i]
    }

    /// Whether function `i` is exactly `r^exponent F(angle)`. Logarithmic functions are not, nor are the modes and
    /// duals of a defective or nearly defective root.
    pub fn is_pure(&self, i: usize) -> bool {
        self.pure[i]
    }

    /// Writes every function into the start of `out`, at `offset` from the apex. `angle` is the angle of `offset` from
    /// the first face; it picks the branch, and outside `sector` that sector's formula is continued. All is zero at the
    /// apex itself.
    pub fn evaluate(&self, sector: usize, offset: [f64; 2], angle: f64, out: &mut [Jet]) {
        let (program, out) = (&self.programs[self.part_of[sector]], &mut out[..self.len()]);
        out.fill(Jet::default());
        if let Some(point) = Point::new(&program.part, offset, angle) {
            program.real_parts(&point, |i, jet| accumulate(&mut out[i], jet, |sum| sum));
        }
    }

    /// Like [`evaluate`](Self::evaluate), for the complex functions `r^exponent F(angle)` of which those are the real
    /// parts.
    pub fn evaluate_complex(&self, sector: usize, offset: [f64; 2], angle: f64, out: &mut [Jet<Complex64>]) {
        self.evaluate_part(self.part_of[sector], offset, angle, out);
    }

    pub(crate) fn evaluate_part(&self, part: usize, offset: [f64; 2], angle: f64, out: &mut [Jet<Complex64>]) {
        let (program, out) = (&self.programs[part], &mut out[..self.len()]);
        out.fill(Jet::default());
        if let Some(point) = Point::new(&program.part, offset, angle) {
            program.real_parts(&point, |i, jet| accumulate(&mut out[i], jet, |sum| &mut sum.re));
            program.run(&program.imaginary, &point, |i, jet| accumulate(&mut out[i], jet, |sum| &mut sum.im));
        }
    }
}

#[inline(always)]
fn accumulate<T>(sum: &mut Jet<T>, jet: Jet, slot: impl Fn(&mut T) -> &mut f64) {
    for component in 0..2 {
        *slot(&mut sum.value[component]) += jet.value[component];
        for direction in 0..2 {
            *slot(&mut sum.gradient[component][direction]) += jet.gradient[component][direction];
        }
    }
}

/// The terms of the real parts of `phase` times each field, in an order that lets powers be reused.
fn terms(corner: &Corner, index: usize, fields: &[&Field], phase: Complex64) -> Vec<Term> {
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
                let phi = (x(0) + Complex64::I * x(1)) / part.weight;
                let psi = (x(2) + Complex64::I * x(3)) / part.weight * part.frame * part.frame;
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

struct Point {
    z: Complex64,
    zeta: Complex64,
    log: Complex64,
    /// `z / z̄`.
    turn: Complex64,
}

impl Point {
    #[inline(always)]
    fn new(part: &Part, offset: [f64; 2], angle: f64) -> Option<Self> {
        let z = Complex64::new(offset[0], offset[1]);
        let square = z.norm_sqr();
        if square < f64::MIN_POSITIVE {
            return None;
        }
        let turn = z * z * square.recip();
        let (mapped, log) = if part.skew == Complex64::ZERO {
            (z, Complex64::new(0.5 * square.ln(), angle))
        } else {
            let stretch = 1.0 + part.skew * turn.conj();
            (z * stretch, Complex64::new(0.5 * (square * stretch.norm_sqr()).ln(), angle + stretch.arg()))
        };
        Some(Self { z, zeta: part.frame * mapped, log: log - part.origin, turn })
    }
}

impl Program {
    #[inline(always)]
    fn real_parts(&self, point: &Point, mut add: impl FnMut(usize, Jet)) {
        self.run(&self.real, point, &mut add);
        for (function, Patch { amplitude, across, along, degree, .. }) in &self.patches {
            let [s, t] = [across, along].map(|direction| direction[0] * point.z.re + direction[1] * point.z.im);
            let (power, slope) = (t.powi(degree - 1), f64::from(degree - 1) * t.powi((degree - 2).max(0)));
            let gradient = [0, 1].map(|k| across[k] * power + s * slope * along[k]);
            let (value, gradient) = (amplitude.map(|a| a * s * power), amplitude.map(|a| gradient.map(|g| a * g)));
            add(*function, Jet { value, gradient });
        }
    }

    #[inline(always)]
    fn run(&self, terms: &[Term], point: &Point, mut add: impl FnMut(usize, Jet)) {
        let Point { z, zeta, turn, .. } = *point;
        match self.part.medium {
            Medium::Conductor(_) => {
                let Part { frame, skew, .. } = self.part;
                let derivatives = [frame * (1.0 + skew), frame * Complex64::I * (1.0 - skew)];
                for_each_power(terms, point, |term, p| {
                    let slope = term.factors[1] * p;
                    let gradient = [derivatives.map(|derivative| (slope * derivative).re), [0.0; 2]];
                    add(term.function, Jet { value: [(term.factors[0] * p * zeta).re, 0.0], gradient });
                });
            }
            // u + iv = κ φ - z conj(φ') - conj(ψ), and its derivatives by z and by z̄.
            Medium::Solid { kolosov, .. } => for_each_power(terms, point, |term, p| {
                let [a, b, c, d, e] = &term.factors;
                let slope = b * p;
                let u = z * (kolosov * (a * p) - slope.conj()) - (z * (d * p)).conj();
                let (by_z, by_conjugate) = (kolosov * slope - slope.conj(), -turn * (c * p).conj() - (e * p).conj());
                let (sum, difference) = (by_z + by_conjugate, by_z - by_conjugate);
                let gradient = [[sum.re, -difference.im], [sum.im, difference.re]];
                add(term.function, Jet { value: [u.re, u.im], gradient });
            }),
        }
    }
}

#[inline(always)]
fn for_each_power(terms: &[Term], point: &Point, mut visit: impl FnMut(&Term, Complex64)) {
    let mut power = Complex64::ONE;
    for term in terms {
        match term.restart {
            Some(Complex64::ZERO) => power = Complex64::ONE,
            Some(exponent) => {
                let log = exponent * point.log;
                power = Complex64::from_polar(log.re.exp(), log.im);
            }
            None => {}
        }
        (0..term.raise).for_each(|_| power *= point.zeta);
        visit(term, (0..term.logs).fold(power, |product, _| product * point.log));
    }
}
