//! The modes of a wedge.

use std::ops::RangeInclusive;

use num_complex::Complex64;

use crate::cluster::{Circle, Space, circles};
use crate::corner::Corner;
use crate::duals::biorthonormal;
use crate::field::Field;
use crate::normalise::normalise;
use crate::pencil::{Pencil, Symmetry};
use crate::{Error, Functions, Wedge, logarithms, roots};

/// One real solution near the apex: the real part of `r^exponent F(angle)`.
#[derive(Clone, Debug)]
pub struct Mode {
    /// The power of the distance from the apex.
    pub exponent: Complex64,
    /// Whether it is a polynomial in each sector, and so useless as enrichment.
    pub polynomial: bool,
    cluster: usize,
    member: usize,
    /// For the second mode of a complex pair, the factor on the member's conjugate.
    partner: Option<Complex64>,
}

/// The fields of some close roots, on and above the real axis.
#[derive(Clone, Debug)]
struct Cluster {
    circle: Circle,
    symmetry: Symmetry,
    /// The normalised modes, then the rotation if it belongs here.
    members: Vec<Field>,
}

/// The solutions `r^λ F(angle)` of a wedge up to some exponent.
#[derive(Clone, Debug)]
pub struct Expansion {
    corner: Corner,
    clusters: Vec<Cluster>,
    modes: Vec<Mode>,
}

impl Wedge {
    /// Finds every mode with `0 < Re λ < below`, which may be at most 5.
    pub fn expand(&self, below: f64) -> Result<Expansion, Error> {
        if !(below > 0.0 && below <= 5.0) {
            return Err(Error::Invalid(format!("the bound on its exponents must lie between 0 and 5, not {below}")));
        }
        let corner = Corner::new(self)?;
        let (mut clusters, mut modes) = (Vec::new(), Vec::new());
        for pencil in Pencil::all(&corner) {
            let rotation = pencil.rotation();
            for (circle, space) in (0..6).find_map(|attempt| spaces(pencil, below, attempt)).ok_or(Error::Unresolved)? {
                let groups = space.groups(rotation.is_some()).ok_or(Error::Unresolved)?;
                let rigid = rotation.clone().filter(|_| groups.iter().any(|group| group.rotates));
                let mut members = Vec::new();
                for normalised in groups.into_iter().flat_map(|group| normalise(&corner, group)) {
                    let exponent = normalised.field.exponent;
                    let polynomial = normalised.field.is_pure() && exponent == exponent.re.round().into();
                    let mode =
                        Mode { exponent, polynomial, cluster: clusters.len(), member: members.len(), partner: None };
                    modes.extend((exponent.re < below).then(|| mode.clone()));
                    if exponent.re < below && normalised.partner.is_some() {
                        modes.push(Mode { exponent: exponent.conj(), partner: normalised.partner, ..mode });
                    }
                    members.push(normalised.field);
                }
                if !members.iter().flat_map(|field| &field.series).flatten().all(|entry| entry.is_finite()) {
                    return Err(Error::Unresolved);
                }
                members.extend(rigid.map(|rotation| Field::power(Complex64::ONE, rotation)));
                clusters.push(Cluster { circle, symmetry: pencil.symmetry, members });
            }
        }
        // Being stable, the sort keeps pairs together and symmetric modes first.
        modes.sort_by(|a, b| a.exponent.re.total_cmp(&b.exponent.re));
        Ok(Expansion { corner, clusters, modes })
    }
}

/// Each attempt counts the roots in another box and looks for them from other guesses.
fn spaces(pencil: Pencil, below: f64, attempt: usize) -> Option<Vec<(Circle, Space)>> {
    let width = below + 0.1137 + 0.0419 * attempt as f64;
    let roots = roots::locate(pencil, width, attempt)?;
    circles(&roots, below, width).into_iter().map(|circle| Some((circle, circle.space(pencil)?))).collect()
}

impl Expansion {
    /// The modes by ascending real part, without rigid motions. A complex pair is two modes, the one with positive
    /// imaginary part first, and a repeated root appears as often as it is repeated.
    pub fn modes(&self) -> &[Mode] {
        &self.modes
    }

    /// The modes with these indices, then the functions `r^n (f log r + g)` of each integer exponent `n` in
    /// `logarithms`. All are continuous and vanish where the faces are fixed.
    pub fn functions(&self, modes: &[usize], logarithms: RangeInclusive<usize>) -> Functions {
        let field = |&index: &usize| {
            let Mode { cluster, member, partner, .. } = self.modes[index];
            let member = &self.clusters[cluster].members[member];
            partner.map_or_else(|| member.clone(), |factor| member.conjugate(factor))
        };
        let mut fields: Vec<_> = modes.iter().map(field).collect();
        let defective: Vec<f64> =
            fields.iter().filter(|field| !field.is_pure()).map(|field| field.exponent.re).collect();
        for degree in logarithms.filter(|&degree| degree > 0) {
            let resonant = logarithms::resonant(&self.corner, degree).unwrap_or_default();
            // At a critical angle a mode already is the logarithmic function.
            if resonant.len() > defective.iter().filter(|&&exponent| (exponent - degree as f64).abs() < 1e-3).count() {
                fields.extend(resonant);
            }
        }
        Functions::new(&self.corner, &fields)
    }

    /// The duals `v` of the modes `u` with these indices. They have exponents `-λ` and the same face conditions. Over
    /// an arc with normal `e_r`, the integral of `traction(u_i) · v_j - traction(v_j) · u_i` is `δ_ij`, and it is zero
    /// with a rigid motion for `u_i`.
    pub fn duals(&self, modes: &[usize]) -> Functions {
        let mut duals = vec![None; self.clusters.len()];
        let dual = |&index: &usize| {
            let mode = &self.modes[index];
            let Cluster { circle, symmetry, members } = &self.clusters[mode.cluster];
            let pencil = Pencil { corner: &self.corner, symmetry: *symmetry };
            let dual = &duals[mode.cluster].get_or_insert_with(|| biorthonormal(pencil, *circle, members))[mode.member];
            mode.partner.map_or_else(|| dual.clone(), |factor| dual.conjugate(factor.inv()))
        };
        Functions::new(&self.corner, &modes.iter().map(dual).collect::<Vec<_>>())
    }
}
