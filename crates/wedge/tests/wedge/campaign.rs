//! Seeded random wedges.

use std::f64::consts::{FRAC_PI_2, TAU};

use fastrand::Rng;
use pufem_wedge::{Face, Medium, Orthotropic, Sector, Wedge};

use crate::properties::{sizes, verify};
use crate::{assert_near, dot, sample, solid, spans, spectral, traction, unit, wedge};

fn rotated(medium: Medium, angle: f64) -> Medium {
    let Medium::Conductor([xx, yy, xy]) = medium else { return medium };
    let [cos, sin] = unit(2.0 * angle);
    let (mean, half) = (0.5 * (xx + yy), 0.5 * (xx - yy));
    Medium::Conductor([mean + half * cos - xy * sin, mean - half * cos + xy * sin, half * sin + xy * cos])
}

/// Half of the choices are round numbers and extremes, where repeated roots are.
fn random(rng: &mut Rng, contrast: f64, anisotropy: f64) -> Wedge {
    let (elastic, junction, round) = (rng.bool(), rng.usize(0..4) == 0, rng.bool());
    let degrees = |rng: &mut Rng| if round { f64::from(rng.u32(1..=8)) * 45.0 } else { 1.0 + 359.0 * rng.f64() };
    let total = if junction { 360.0 } else { degrees(rng) };
    let mut ends: Vec<f64> = (0..rng.usize(0..6)).map(|_| degrees(rng)).filter(|end| *end < total).collect();
    ends.push(total);
    ends.sort_by(f64::total_cmp);
    ends.dedup();
    let scale = 1e-6 * (1e18 / contrast).powf(rng.f64());
    let sector = |end: f64| {
        let mut fraction = || if round { f64::from(rng.u8(0..2)) } else { rng.f64() };
        let (modulus, shape, turn) = (scale * contrast.powf(fraction()), fraction(), fraction());
        let medium = match (elastic, rng.bool()) {
            (true, true) => Medium::Solid { shear: modulus, kolosov: 3.0 - 4.0 * 0.4999 * shape },
            (true, false) => Medium::Solid { shear: modulus, kolosov: 1.8 },
            (false, true) => rotated(Medium::Conductor([modulus, modulus / anisotropy.powf(shape), 0.0]), 2.0 * turn),
            (false, false) => Medium::Conductor([modulus, modulus, 0.0]),
        };
        Sector { end: end.to_radians(), medium }
    };
    let (sectors, start) = (ends.into_iter().map(sector).collect(), TAU * rng.f64());
    let faces = [start, start + total.to_radians()].map(|ray| match rng.usize(0..if elastic { 6 } else { 3 }) {
        0 | 1 => Face::Free,
        2 => Face::Fixed,
        3 => Face::Held(unit(ray + FRAC_PI_2)),
        4 => Face::Held(unit(ray)),
        _ => Face::Held(unit(TAU * rng.f64())),
    });
    Wedge { start, sectors, faces: (!junction).then_some(faces) }
}

/// Moves the rays by as little as round-off, which splits repeated roots by any small amount.
fn jittered(mut wedge: Wedge, rng: &mut Rng) -> Wedge {
    let size = 0.1f64.powf(3.0 + 12.0 * rng.f64());
    wedge.sectors.iter_mut().rev().skip(wedge.faces.is_none().into()).for_each(|sector| sector.end -= size * rng.f64());
    wedge
}

/// A random elastic wedge whose first sector, and about half of the others, are orthotropic. Half of those are within a
/// small factor of a double root, where an isotropic solid has its own.
fn orthotropic(rng: &mut Rng, anisotropy: f64) -> Wedge {
    let mut wedges = std::iter::repeat_with(|| random(rng, 100.0, 1.0));
    let mut wedge = wedges.find(|wedge| matches!(wedge.sectors[0].medium, Medium::Solid { .. })).unwrap();
    for (k, sector) in wedge.sectors.iter_mut().enumerate() {
        let Medium::Solid { shear, .. } = sector.medium else { continue };
        let stretch = if rng.bool() { 1.0 } else { anisotropy.powf(0.5 * rng.f64()) };
        let off = if rng.bool() { (2.0 * rng.f64() - 1.3).exp() } else { 1.0 + 0.1f64.powf(1.0 + 15.0 * rng.f64()) };
        let moduli = [3.0 * stretch, 3.0 / stretch, 1.0, off].map(|entry| entry * shear);
        if k == 0 || rng.bool() {
            let angle = if rng.bool() { wedge.start } else { TAU * rng.f64() };
            sector.medium = Medium::Orthotropic(Orthotropic { moduli, angle });
        }
    }
    wedge
}

#[test]
fn orthotropic_wedges_satisfy_their_equations() {
    let mut rng = Rng::with_seed(7);
    let wedges = std::iter::repeat_with(|| orthotropic(&mut rng, 50.0)).take(60);
    let (resolved, unresolved): (Vec<Wedge>, Vec<Wedge>) = wedges.partition(|wedge| wedge.expand(3.6).is_ok());
    for wedge in &resolved {
        verify(wedge, 3.6, 1e-8);
    }
    // A junction of two solids that are all but alike has four roots at each integer, which may not be told apart.
    assert!(unresolved.len() <= 1 && unresolved.iter().all(|wedge| wedge.faces.is_none()), "{unresolved:?}");
}

#[test]
fn ordinary_wedges_satisfy_their_equations() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..200 {
        verify(&random(&mut rng, 100.0, 10.0), 3.6, 1e-9);
    }
}

#[test]
fn nearly_repeated_roots_satisfy_their_equations() {
    let mut rng = Rng::with_seed(6);
    for _ in 0..200 {
        verify(&jittered(random(&mut rng, 100.0, 10.0), &mut rng), 3.6, 1e-9);
    }
}

#[test]
fn extreme_wedges_satisfy_their_equations() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..200 {
        verify(&random(&mut rng, 1e8, 1e4), 5.0, 1e-6);
    }
}

#[test]
fn no_root_is_missed_or_invented() {
    let mut rng = Rng::with_seed(3);
    // Thin stiff layers bend like beams, and have the roots furthest from the real axis.
    let (stiff, soft) = (solid(1e4, 0.3), solid(1.0, 0.49));
    let layered = [Face::Free, Face::Fixed].into_iter().flat_map(|face| {
        [3.0, 20.0, 100.0]
            .map(|end| wedge(0.0, &[(1.0, stiff), (end, soft), (end + 1.0, stiff)], Some([Face::Free, face])))
    });
    for wedge in
        (0..70).map(|k| if k < 60 { random(&mut rng, 1e3, 5.0) } else { orthotropic(&mut rng, 5.0) }).chain(layered)
    {
        let mut reference = spectral::exponents(&wedge);
        for mode in wedge.expand(3.1).unwrap().modes() {
            reference.sort_by(|a, b| (b - mode.exponent).norm().total_cmp(&(a - mode.exponent).norm()));
            let nearest = reference.pop().unwrap();
            assert!((nearest - mode.exponent).norm() < 1e-3, "{} against {nearest}: {wedge:?}", mode.exponent);
        }
        reference.retain(|exponent| exponent.re > 5e-3 && exponent.re < 3.09);
        let rays = [0.0, wedge.sectors.last().unwrap().end].map(|angle| unit(wedge.start + angle + FRAC_PI_2));
        let turns = wedge.faces.iter().flatten().zip(rays).all(|(face, normal)| match face {
            Face::Held(direction) => dot(*direction, normal).abs() < 1e-14,
            _ => *face == Face::Free,
        });
        let rotations = usize::from(turns && !matches!(wedge.sectors[0].medium, Medium::Conductor(_)));
        assert_eq!(reference.len(), rotations, "{reference:?}: {wedge:?}");
        assert!(reference.iter().all(|exponent| (exponent - 1.0).norm() < 1e-3), "{reference:?}: {wedge:?}");
    }
}

#[test]
fn modes_turn_with_the_wedge() {
    let mut rng = Rng::with_seed(4);
    for _ in 0..300 {
        let (wedge, turn) = (random(&mut rng, 100.0, 10.0), TAU * rng.f64());
        let spin = |v: [f64; 2]| [dot(v, unit(-turn)), dot(v, unit(FRAC_PI_2 - turn))];
        let face = |face| if let Face::Held(direction) = face { Face::Held(spin(direction)) } else { face };
        let turned = Wedge {
            start: wedge.start + turn,
            sectors: wedge.sectors.iter().map(|s| Sector { medium: rotated(s.medium, turn), ..*s }).collect(),
            faces: wedge.faces.map(|faces| faces.map(face)),
        };
        let [first, second] = [&wedge, &turned].map(|wedge| {
            let expansion = wedge.expand(3.6).unwrap();
            expansion.functions(&(0..expansion.modes().len()).collect::<Vec<_>>(), 0..=0)
        });
        assert_eq!(first.len(), second.len());
        let (angle, elastic) = (0.3 * wedge.sectors[0].end, matches!(wedge.sectors[0].medium, Medium::Solid { .. }));
        let (before, after) = (sample(&wedge, &first, 0, 0.8, angle), sample(&turned, &second, 0, 0.8, angle));
        for (i, size) in sizes(&wedge, &first, 0.8).iter().enumerate() {
            assert!((first.exponent(i) - second.exponent(i)).norm() < 1e-12, "{wedge:?}");
            let expected = if elastic { spin(before[i].value) } else { before[i].value };
            assert!((0..2).all(|k| (after[i].value[k] - expected[k]).abs() < 1e-8 * size[0]), "mode {i}: {wedge:?}");
        }
    }
}

#[test]
fn conduction_modes_peak_at_one_and_start_positive() {
    let mut rng = Rng::with_seed(5);
    let wedges = std::iter::repeat_with(|| random(&mut rng, 1e8, 100.0));
    for wedge in wedges.filter(|wedge| matches!(wedge.sectors[0].medium, Medium::Conductor(_))).take(100) {
        let expansion = wedge.expand(3.6).unwrap();
        let real: Vec<_> = (0..expansion.modes().len()).filter(|&i| expansion.modes()[i].exponent.im == 0.0).collect();
        let (functions, mut peaks) = (expansion.functions(&real, 0..=0), vec![0.0f64; real.len()]);
        for (sector, (from, to, _)) in spans(&wedge).into_iter().enumerate() {
            for angle in (0..=10_000).map(|k| from + (to - from) * f64::from(k) / 1e4) {
                let jets = sample(&wedge, &functions, sector, 1.0, angle);
                peaks.iter_mut().zip(jets).for_each(|(peak, jet)| *peak = peak.max(jet.value[0].abs()));
            }
        }
        peaks.iter().for_each(|peak| assert_near(*peak, 1.0 - 1e-4, 1e-4 + 1e-12));
        assert!(sample(&wedge, &functions, 0, 1.0, 1e-5).iter().all(|jet| jet.value[0] > 0.0), "{wedge:?}");
    }
}

#[test]
fn free_notches_have_unit_stress_on_the_bisector() {
    let medium = solid(7e10, 0.3);
    for degrees in (185..360).step_by(5).map(f64::from).chain([257.4, 359.999_999, 360.0]) {
        let wedge = wedge(0.4, &[(100.0, medium), (degrees, medium)], Some([Face::Free; 2]));
        let (expansion, bisector, r) = (verify(&wedge, 2.6, 1e-10), 0.5 * degrees.to_radians(), 0.02f64);
        let (ahead, across) = (unit(0.4 + bisector), unit(0.4 + bisector + FRAC_PI_2));
        for (i, jet) in sample(&wedge, &expansion.functions(&[0, 1], 0..=0), 1, r, bisector).iter().enumerate() {
            let scale = TAU.sqrt() * r.powf(1.0 - expansion.modes()[i].exponent.re);
            let stresses =
                [across, ahead].map(|direction| scale * dot(traction(medium, jet.gradient, across), direction));
            assert_near(stresses[i], 1.0, 1e-11);
            assert_near(stresses[1 - i], 0.0, 1e-11);
        }
    }
}
