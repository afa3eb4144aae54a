//! A checked wedge, with the local variable of each of its materials.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::dense::Vector;
use crate::{Error, Face, Jet, Medium, Wedge};

/// A run of sectors of one material. Its potentials are powers of `ζ = frame (z + skew z̄)`, in which a conductor is
/// isotropic and the part is symmetric about the real axis.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Part {
    pub from: f64,
    pub to: f64,
    pub medium: Medium,
    /// The root of the modulus over the largest one. Coefficients are displacements times this, so that they measure
    /// energy and a high contrast spoils neither the displacement nor the traction equations.
    pub weight: f64,
    pub skew: Complex64,
    pub frame: Complex64,
    /// `log ζ = log r + iθ + log(1 + skew z̄ / z) - origin`.
    pub origin: Complex64,
    /// Half the angle of the part in the `ζ` plane.
    pub half: f64,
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
        }
    }

    fn skew(&self) -> Complex64 {
        match *self {
            Medium::Conductor([xx, yy, xy]) => Complex64::new(yy - xx, -2.0 * xy) / (xx + yy + 2.0 * self.modulus()),
            Medium::Solid { .. } => Complex64::ZERO,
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
                    let (frame, origin) = (Complex64::ONE, Complex64::ZERO);
                    parts.push(Part { from, to, medium, weight, skew: medium.skew(), frame, origin, half: 0.0 });
                }
            }
            part_of.push(parts.len() - 1);
        }
        let ends = |part: &Part| {
            [part.from, part.to]
                .map(|t| Complex64::I * t + (1.0 + part.skew * Complex64::cis(-2.0 * (wedge.start + t))).ln())
        };
        let stretch: f64 = parts.iter().map(ends).map(|[first, last]| last.re - first.re).sum();
        let mismatch = if wedge.faces.is_none() { stretch / parts.len() as f64 } else { 0.0 };
        let mut level = 0.0;
        for part in &mut parts {
            let [first, last] = ends(part);
            part.origin = Complex64::new(first.re - level, 0.5 * (first.im + last.im));
            part.frame = Complex64::cis(-wedge.start) * (-part.origin).exp();
            part.half = 0.5 * (last.im - first.im);
            level += last.re - first.re - mismatch;
        }
        let components = if matches!(parts[0].medium, Medium::Solid { .. }) { 2 } else { 1 };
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
            let Medium::Solid { kolosov, .. } = part.medium else { return None };
            coefficients[4 * index + 1] = (part.weight / (kolosov + 1.0)).into();
        }
        self.faces.into_iter().flatten().zip([0.0, self.angle()]).all(allows).then_some(coefficients)
    }

    /// Splits a part into ranges of angle over which `log ζ` changes by about `step`.
    pub fn panels(&self, part: usize, step: f64) -> Vec<[f64; 2]> {
        let Part { mut from, to, skew, .. } = self.parts[part];
        let mut panels = Vec::new();
        while from < to {
            let turned = skew * Complex64::cis(-2.0 * (self.start + from));
            let rate = ((1.0 - turned).norm_sqr() / (1.0 + turned).norm_sqr()).sqrt();
            let end = to.min(from + step / rate.max(1.0));
            panels.push([from, end]);
            from = end;
        }
        panels
    }
}

fn check(wedge: &Wedge) -> Result<(), String> {
    let require = |holds: bool, message: &str| if holds { Ok(()) } else { Err(message.to_owned()) };
    let first = wedge.sectors.first().ok_or("it needs at least one sector")?;
    let solid = matches!(first.medium, Medium::Solid { .. });
    require(wedge.start.is_finite(), "the direction of the first face must be finite")?;
    let mut angle = 0.0;
    for (index, sector) in wedge.sectors.iter().enumerate() {
        let require = |holds, message| require(holds, message).map_err(|why| format!("sector {}: {why}", index + 1));
        require(sector.end > angle, "it must end after it starts")?;
        angle = sector.end;
        require(solid == matches!(sector.medium, Medium::Solid { .. }), "conductors and solids cannot be mixed")?;
        let definite = sector.medium.modulus().is_normal() && sector.medium.skew().norm() < 1.0 - 1e-9;
        match sector.medium {
            Medium::Conductor([xx, ..]) => require(definite && xx > 0.0, "the conductivity must be positive definite")?,
            Medium::Solid { shear, kolosov } => {
                require(definite && shear > 0.0, "the shear modulus must be positive")?;
                require(kolosov > 1.0 && kolosov.is_finite(), "Poisson's ratio must lie between -1 and 0.5")?;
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
