//! A corner's functions, ready to be evaluated.

use num_complex::Complex64;
use pufem_lanes::{ROW, Row, vectorized};

use crate::corner::Corner;
use crate::field::Field;
use crate::program::Program;

/// The value and gradient of a function, in global axes. Diffusion uses component 0.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Jet<T = f64> {
    /// By component.
    pub value: [T; 2],
    /// By component, then direction.
    pub gradient: [[T; 2]; 2],
}

impl<const N: usize> Jet<[f64; N]> {
    /// Zero at all points.
    pub const ZERO: Self = Self { value: [[0.0; N]; 2], gradient: [[[0.0; N]; 2]; 2] };
}

/// Points as seen from the apex.
#[derive(Clone, Copy, Debug)]
pub struct Places<const N: usize = ROW> {
    /// The x and the y of their offsets.
    pub offsets: [[f64; N]; 2],
    /// Their angles from the first face. These pick the branch: outside a sector its formula is continued.
    pub angles: [f64; N],
}

/// A list of functions of one corner, ready to be evaluated together. All are zero at the apex itself.
#[derive(Clone, Debug)]
pub struct Functions {
    exponents: Vec<Complex64>,
    pure: Vec<bool>,
    part_of: Vec<usize>,
    /// For each part, the real and the imaginary parts.
    programs: Vec<[Program; 2]>,
}

impl Functions {
    pub(crate) fn new<'a>(corner: &Corner, fields: impl IntoIterator<Item = &'a Field>) -> Self {
        let fields: Vec<&Field> = fields.into_iter().collect();
        let programs = |part| [false, true].map(|imaginary| Program::new(corner, part, &fields, imaginary));
        Self {
            exponents: fields.iter().map(|field| field.exponent).collect(),
            pure: fields.iter().map(|field| field.is_pure()).collect(),
            part_of: corner.part_of.clone(),
            programs: (0..corner.parts.len()).map(programs).collect(),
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

    /// Writes every function into the start of `out`, at points of a sector. Diffusion leaves component 1 alone.
    pub fn evaluate(&self, sector: usize, places: &Places, out: &mut [Jet<Row>]) {
        run(&self.programs[self.part_of[sector]][0], places, &mut out[..self.len()]);
    }

    /// The functions are the real parts of complex ones, `r^exponent F(angle)`. This gives their imaginary parts.
    pub fn evaluate_imaginary(&self, sector: usize, places: &Places, out: &mut [Jet<Row>]) {
        run(&self.programs[self.part_of[sector]][1], places, &mut out[..self.len()]);
    }

    /// The functions at one point of a sector.
    pub fn at(&self, sector: usize, offset: [f64; 2], angle: f64) -> Vec<Jet> {
        let pair = |pair: [[f64; 1]; 2]| pair.map(|[number]| number);
        let jets = self.at_point(&self.programs[self.part_of[sector]][0], offset, angle).into_iter();
        jets.map(|jet| Jet { value: pair(jet.value), gradient: jet.gradient.map(pair) }).collect()
    }

    /// The complex functions at one point of a part.
    pub(crate) fn complex_at(&self, part: usize, offset: [f64; 2], angle: f64) -> Vec<Jet<Complex64>> {
        let [real, imaginary] = self.programs[part].each_ref().map(|program| self.at_point(program, offset, angle));
        let pair = |re: [[f64; 1]; 2], im: [[f64; 1]; 2]| [0, 1].map(|k| Complex64::new(re[k][0], im[k][0]));
        let join = |(re, im): (Jet<_>, Jet<_>)| Jet {
            value: pair(re.value, im.value),
            gradient: [0, 1].map(|c| pair(re.gradient[c], im.gradient[c])),
        };
        real.into_iter().zip(imaginary).map(join).collect()
    }

    fn at_point(&self, program: &Program, [x, y]: [f64; 2], angle: f64) -> Vec<Jet<[f64; 1]>> {
        let mut jets = vec![Jet::ZERO; self.len()];
        program.run(&Places { offsets: [[x], [y]], angles: [angle] }, &mut jets);
        jets
    }
}

fn run(program: &Program, places: &Places, out: &mut [Jet<Row>]) {
    vectorized(
        #[inline(always)]
        || program.run(places, out),
    );
}
