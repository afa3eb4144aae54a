//! The scale of each mode, and the basis of a repeated root. The rules are stated in `docs/corners.md`.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::cluster::Group;
use crate::corner::Corner;
use crate::field::Field;
use crate::{Face, Functions, Jet};

/// A reading smaller than this, against the largest of the same field, counts as vanishing.
const VANISHING: f64 = 1e-6;

/// A normalised field. If it is complex, the second mode of its pair is its conjugate times `partner`.
pub(crate) struct Normalised {
    pub field: Field,
    pub partner: Option<Complex64>,
}

/// A field with the quantities, in order of preference, by which it may be scaled.
struct Column {
    field: Field,
    readings: Vec<Complex64>,
}

impl Column {
    /// Subtracts the multiple of `pivot` that cancels reading `k`.
    fn cancel(&mut self, k: usize, pivot: &Column) {
        let factor = -self.readings[k] / pivot.readings[k];
        self.field.add(factor, &pivot.field);
        self.readings.iter_mut().zip(&pivot.readings).for_each(|(reading, other)| *reading += factor * other);
    }

    fn share(&self, k: usize) -> f64 {
        let largest = self.readings.iter().map(Complex64::norm_sqr).fold(f64::MIN_POSITIVE, f64::max);
        (self.readings[k].norm_sqr() / largest).sqrt()
    }
}

/// The basis of the group, less the rotation, in which each field has one reading 1 where the others have 0.
pub(crate) fn normalise(corner: &Corner, group: Group) -> Vec<Normalised> {
    let exponents: Vec<_> = group.fields.iter().skip(group.rotates.into()).map(|field| field.exponent).collect();
    let functions = Functions::new(corner, &group.fields);
    let readings = if corner.components == 1 { first_values(corner, &functions) } else { stresses(corner, &functions) };
    let mut pending: Vec<_> =
        group.fields.into_iter().zip(readings).map(|(field, readings)| Column { field, readings }).collect();
    let count = pending[0].readings.len();
    if group.rotates {
        pending.iter_mut().zip(spins(corner, &functions)).for_each(|(column, spin)| column.readings.push(spin));
        pending.sort_by(|a, b| b.readings[count].norm().total_cmp(&a.readings[count].norm()));
        let rotation = pending.remove(0);
        pending.iter_mut().for_each(|column| column.cancel(count, &rotation));
    }
    let mut done: Vec<Column> = Vec::new();
    for k in 0..count {
        let candidates = (0..pending.len()).filter(|&j| pending[j].share(k) > VANISHING);
        let Some(best) = candidates.max_by(|&a, &b| pending[a].share(k).total_cmp(&pending[b].share(k))) else {
            continue;
        };
        let mut pivot = pending.remove(best);
        let factor = pivot.readings[k].inv();
        pivot.field.scale(factor);
        pivot.readings.iter_mut().for_each(|reading| *reading *= factor);
        pending.iter_mut().chain(&mut done).for_each(|column| column.cancel(k, &pivot));
        done.push(pivot);
    }
    let finish = |(mut column, exponent): (Column, Complex64)| {
        // The partner's second reading is positive, which makes it the K2 field of an interface crack.
        let negative = column.readings[1].im > VANISHING * column.readings[0].norm().max(column.readings[1].norm());
        let partner = (column.field.power.im != 0.0).then_some(if negative { Complex64::I } else { -Complex64::I });
        column.field.exponent = exponent;
        if corner.components == 1 {
            column.field.scale(peak(corner, &column.field).recip().into());
        }
        Normalised { field: column.field, partner }
    };
    done.into_iter().chain(pending).zip(exponents).map(finish).collect()
}

fn sample(corner: &Corner, functions: &Functions, part: usize, angle: f64) -> Vec<Jet<Complex64>> {
    functions.complex_at(part, corner.ray(angle), angle)
}

/// `f` and `f'` on the unit circle.
fn profile(jet: &Jet<Complex64>, [cos, sin]: [f64; 2]) -> [Complex64; 2] {
    [jet.value[0], cos * jet.gradient[0][1] - sin * jet.gradient[0][0]]
}

/// `f(0)` and `f'(0)` of each function.
fn first_values(corner: &Corner, functions: &Functions) -> Vec<Vec<Complex64>> {
    let fixed = matches!(corner.faces, Some([Face::Fixed, _]));
    let read = |jet| {
        let [value, slope] = profile(jet, corner.ray(0.0));
        vec![if fixed { Complex64::ZERO } else { value }, slope]
    };
    sample(corner, functions, 0, 0.0).iter().map(read).collect()
}

/// `√(2π) σθθ`, `√(2π) σrθ` and `σrr` of each function, on the reference ray and then on others in each part.
fn stresses(corner: &Corner, functions: &Functions) -> Vec<Vec<Complex64>> {
    let reference = match &corner.parts[..] {
        // The softer side loses fewer digits.
        [first, second, ..] => (usize::from(second.weight < first.weight), first.to),
        _ => (0, 0.5 * corner.angle()),
    };
    let parts = corner.parts.iter().enumerate();
    let others = parts.flat_map(|(k, part)| [0.7, 1.0].map(|t| (k, part.from + t * (part.to - part.from))));
    let mut readings = vec![Vec::new(); functions.len()];
    for (part, angle) in std::iter::once(reference).chain(others) {
        let (medium, [cos, sin]) = (corner.parts[part].medium, corner.ray(angle));
        for (readings, jet) in readings.iter_mut().zip(sample(corner, functions, part, angle)) {
            let ([x, y], radial) = (medium.traction(&jet, [-sin, cos]), medium.traction(&jet, [cos, sin]));
            let (hoop, shear) = (cos * y - sin * x, cos * x + sin * y);
            readings.extend([TAU.sqrt() * hoop, TAU.sqrt() * shear, cos * radial[0] + sin * radial[1]]);
        }
    }
    readings
}

/// The local rotation of each function, in the middle of the stiffest part.
fn spins(corner: &Corner, functions: &Functions) -> Vec<Complex64> {
    let stiffest = corner.parts.iter().position(|part| part.weight == 1.0).unwrap_or(0);
    let middle = 0.5 * (corner.parts[stiffest].from + corner.parts[stiffest].to);
    sample(corner, functions, stiffest, middle).iter().map(|jet| jet.gradient[1][0] - jet.gradient[0][1]).collect()
}

/// `max |f|` on the unit circle.
fn peak(corner: &Corner, field: &Field) -> f64 {
    let functions = Functions::new(corner, [field]);
    let mut largest = 0.0f64;
    for part in 0..corner.parts.len() {
        // Records |f|², and returns the angle with half the derivative of that.
        let mut visit = |angle: f64| {
            let [value, slope] = profile(&sample(corner, &functions, part, angle)[0], corner.ray(angle));
            largest = largest.max(value.norm_sqr());
            (angle, (value.conj() * slope).re)
        };
        let mut before = visit(corner.parts[part].from);
        for [from, to] in corner.panels(part, 0.6 / (field.power.norm() + 2.0)) {
            let after = visit(to);
            if before.1 > 0.0 && after.1 < 0.0 {
                // The Illinois method on the derivative.
                let (mut old, mut new) = (before, after);
                for _ in 0..30 {
                    let next = visit(new.0 - new.1 * (new.0 - old.0) / (new.1 - old.1));
                    if next.1.abs() < 1e-8 * (before.1 - after.1) || (next.0 - new.0).abs() < 1e-9 * (to - from) {
                        break;
                    }
                    old = if next.1 * new.1 < 0.0 { new } else { (old.0, 0.5 * old.1) };
                    new = next;
                }
            }
            before = after;
        }
    }
    largest.sqrt()
}
