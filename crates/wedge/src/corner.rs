//! A checked wedge, with the local variable of each of its materials.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::dense::Vector;
use crate::orthotropic::Wave;
use crate::pencil::rotation_of;
use crate::{Error, Face, Jet, Medium, Wedge};

/// A run of sectors of one material. Its potentials are powers of `ζ = frame (z + skew z̄)`, in which a conductor is
/// isotropic and the part is symmetric about the real axis.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub from: f64,
    pub to: f64,
    pub medium: Medium,
    /// The root of the modulus over the largest one. Coefficients are displacements times this, so that they measure
    /// energy and a high contrast spoils neither the displacement nor the traction equations.
    pub weight: f64,
    pub variable: Variable,
    /// Half the angle of the part in the `ζ` plane. With waves, the most that any `log ζ` is from its middle.
    pub half: f64,
    /// An orthotropic solid has a variable for each of its waves instead.
    pub waves: Vec<PlacedWave>,
}

/// `ζ = frame (z + skew z̄)`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Variable {
    pub skew: Complex64,
    pub frame: Complex64,
    /// `log ζ = log r + iθ + log(1 + skew z̄ / z) - origin`.
    pub origin: Complex64,
}

/// A wave in a part. On the unit circle `log ζ` runs from `-half` to `half`, which keeps the pencil's determinant even
/// or odd.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PlacedWave {
    pub variable: Variable,
    pub half: Complex64,
    pub wave: Wave,
    /// On the first and the last ray, the polar components of the displacement and then of the traction.
    pub on_rays: [[Complex64; 4]; 2],
}

impl Variable {
    fn new(skew: Complex64, start: f64, origin: Complex64) -> Self {
        Self { skew, frame: Complex64::cis(-start) * (-origin).exp(), origin }
    }
}

impl Part {
    /// `log ζ + origin` on the unit circle, at the first and the last ray.
    fn ends(&self, skew: Complex64, start: f64) -> [Complex64; 2] {
        [self.from, self.to].map(|t| Complex64::I * t + (1.0 + skew * Complex64::cis(-2.0 * (start + t))).ln())
    }

    fn place(&self, wave: Wave, start: f64) -> PlacedWave {
        let [first, last] = self.ends(wave.skew, start);
        let on_ray = |angle: f64| {
            let (sin, cos) = (start + angle).sin_cos();
            let ([u, v], [s, t]) = (wave.displacement, wave.traction);
            [cos * u + sin * v, cos * v - sin * u, cos * s + sin * t, cos * t - sin * s]
        };
        let variable = Variable::new(wave.skew, start, 0.5 * (first + last));
        PlacedWave { variable, half: 0.5 * (last - first), wave, on_rays: [self.from, self.to].map(on_ray) }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Corner {
    pub start: f64,
    pub parts: Vec<Part>,
    /// The part of each of the caller's sectors.
    pub part_of: Vec<usize>,
    pub faces: Option<[Face; 2]>,
    /// The number of components of the field. A part has twice as many coefficients.
    pub components: usize,
    /// The drop of `log |ζ|` across each interface. Anisotropy may keep it from closing around a junction.
    pub mismatch: f64,
}

impl Medium {
    fn modulus(&self) -> f64 {
        match *self {
            Medium::Conductor([xx, yy, xy]) => (xx * yy - xy * xy).sqrt(),
            Medium::Solid { shear, .. } => shear,
            Medium::Orthotropic(solid) => solid.modulus(),
        }
    }

    fn skew(&self) -> Complex64 {
        match *self {
            Medium::Conductor([xx, yy, xy]) => Complex64::new(yy - xx, -2.0 * xy) / (xx + yy + 2.0 * self.modulus()),
            Medium::Solid { .. } | Medium::Orthotropic(_) => Complex64::ZERO,
        }
    }

    /// The flux or the traction across a line with normal `n`.
    pub(crate) fn traction(&self, jet: &Jet<Complex64>, n: [f64; 2]) -> [Complex64; 2] {
        let [[ux, uy], [vx, vy]] = jet.gradient;
        match *self {
            Medium::Conductor([xx, yy, xy]) => [(xx * ux + xy * uy) * n[0] + (xy * ux + yy * uy) * n[1], 0.0.into()],
            Medium::Solid { shear, kolosov } => {
                let mean = 2.0 * (ux + vy) / (kolosov - 1.0);
                let (xx, yy, xy) = (mean + (ux - vy), mean - (ux - vy), uy + vx);
                [shear * (xx * n[0] + xy * n[1]), shear * (xy * n[0] + yy * n[1])]
            }
            Medium::Orthotropic(solid) => solid.traction(jet.gradient, n),
        }
    }
}

impl Corner {
    pub fn new(wedge: &Wedge) -> Result<Self, Error> {
        check(wedge).map_err(Error::Invalid)?;
        let largest = wedge.sectors.iter().map(|sector| sector.medium.modulus()).fold(0.0, f64::max);
        let (mut parts, mut part_of) = (Vec::<Part>::new(), Vec::new());
        for (index, sector) in wedge.sectors.iter().enumerate() {
            let closes = wedge.faces.is_none() && index + 1 == wedge.sectors.len();
            let (to, medium) = (if closes { TAU } else { sector.end }, sector.medium);
            match parts.last_mut() {
                Some(last) if last.medium == medium => last.to = to,
                last => {
                    let (from, weight) = (last.map_or(0.0, |last| last.to), (medium.modulus() / largest).sqrt());
                    let (variable, waves) = Default::default();
                    parts.push(Part { from, to, medium, weight, variable, half: 0.0, waves });
                }
            }
            part_of.push(parts.len() - 1);
        }
        let ends = |part: &Part| part.ends(part.medium.skew(), wedge.start);
        let stretch: f64 = parts.iter().map(ends).map(|[first, last]| last.re - first.re).sum();
        let mismatch = if wedge.faces.is_none() { stretch / parts.len() as f64 } else { 0.0 };
        let mut level = 0.0;
        for part in &mut parts {
            let [first, last] = ends(part);
            let origin = Complex64::new(first.re - level, 0.5 * (first.im + last.im));
            part.variable = Variable::new(part.medium.skew(), wedge.start, origin);
            part.half = 0.5 * (last.im - first.im);
            level += last.re - first.re - mismatch;
            if let Medium::Orthotropic(solid) = part.medium {
                part.waves = solid.waves().into_iter().map(|wave| part.place(wave, wedge.start)).collect();
                part.half = part.waves.iter().map(|wave| wave.half.norm()).fold(0.0, f64::max);
            }
        }
        let components = if matches!(parts[0].medium, Medium::Conductor(_)) { 1 } else { 2 };
        Ok(Self { start: wedge.start, parts, part_of, faces: wedge.faces, components, mismatch })
    }

    pub fn unknowns(&self) -> usize {
        2 * self.components * self.parts.len()
    }

    pub fn angle(&self) -> f64 {
        self.parts[self.parts.len() - 1].to
    }

    /// The global unit vector along the ray at `angle` from the first face.
    pub fn ray(&self, angle: f64) -> [f64; 2] {
        let (sin, cos) = (self.start + angle).sin_cos();
        [cos, sin]
    }

    /// The radial and angular components of a unit vector along `direction`, on the ray at `angle`.
    pub fn polar(&self, direction: [f64; 2], angle: f64) -> [f64; 2] {
        let ([x, y], [cos, sin]) = (direction, self.ray(angle));
        [x * cos + y * sin, y * cos - x * sin].map(|component| component / x.hypot(y))
    }

    /// The coefficients of the unit rigid rotation, if the faces allow it.
    pub fn rotation(&self) -> Option<Vector> {
        let allows = |(face, angle): (Face, f64)| match face {
            Face::Free => true,
            Face::Fixed => false,
            Face::Held(direction) => self.polar(direction, angle)[1].abs() < 1e-12,
        };
        let mut coefficients = Vector::zeros(self.unknowns());
        for (index, part) in self.parts.iter().enumerate() {
            let own = rotation_of(part)?;
            coefficients.rows_mut(4 * index, 4).copy_from(&own);
        }
        self.faces.into_iter().flatten().zip([0.0, self.angle()]).all(allows).then_some(coefficients)
    }

    /// Splits a part into ranges of angle over which `log ζ` changes by about `step`.
    pub fn panels(&self, part: usize, step: f64) -> Vec<[f64; 2]> {
        let Part { mut from, to, variable: Variable { skew, .. }, ref waves, .. } = self.parts[part];
        let mut panels = Vec::new();
        while from < to {
            let turned = skew * Complex64::cis(-2.0 * (self.start + from));
            let rate = ((1.0 - turned).norm_sqr() / (1.0 + turned).norm_sqr()).sqrt();
            let of_wave =
                |own: &PlacedWave| 2.0 / (1.0 + own.wave.skew * Complex64::cis(-2.0 * (self.start + from))).norm();
            let end = to.min(from + step / waves.iter().map(of_wave).fold(rate.max(1.0), f64::max));
            panels.push([from, end]);
            from = end;
        }
        panels
    }
}

fn check(wedge: &Wedge) -> Result<(), String> {
    let require = |holds: bool, message: &str| if holds { Ok(()) } else { Err(message.to_owned()) };
    let first = wedge.sectors.first().ok_or("it needs at least one sector")?;
    let solid = !matches!(first.medium, Medium::Conductor(_));
    require(wedge.start.is_finite(), "the direction of the first face must be finite")?;
    let mut angle = 0.0;
    for (index, sector) in wedge.sectors.iter().enumerate() {
        let require = |holds, message| require(holds, message).map_err(|why| format!("sector {}: {why}", index + 1));
        require(sector.end > angle, "it must end after it starts")?;
        angle = sector.end;
        require(solid != matches!(sector.medium, Medium::Conductor(_)), "conductors and solids cannot be mixed")?;
        let definite = sector.medium.modulus().is_normal() && sector.medium.skew().norm() < 1.0 - 1e-9;
        match sector.medium {
            Medium::Conductor([xx, ..]) => require(definite && xx > 0.0, "the conductivity must be positive definite")?,
            Medium::Solid { shear, kolosov } => {
                require(definite && shear > 0.0, "the shear modulus must be positive")?;
                require(kolosov > 1.0 && kolosov.is_finite(), "Poisson's ratio must lie between -1 and 0.5")?;
            }
            Medium::Orthotropic(solid) => {
                require(definite && solid.is_definite(), "the moduli must be positive definite")?
            }
        }
    }
    require(angle < TAU + 1e-6, "its angle must be at most 360 degrees")?;
    require(wedge.faces.is_some() || angle > TAU - 1e-6, "the sectors of a junction must fill 360 degrees")?;
    for face in wedge.faces.iter().flatten() {
        if let Face::Held([x, y]) = face {
            require(solid, "only a solid can be held in one direction")?;
            require(x.hypot(*y).is_normal(), "a held direction must be finite and not zero")?;
        }
    }
    Ok(())
}
