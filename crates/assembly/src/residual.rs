//! An element applied to a field: its internal forces and its energies.

use crate::element::{Element, Integrator};
use pufem_lanes::dot;
use pufem_mesh::Matrix;

/// uᵀ K u, term by term.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Energies {
    pub bulk: f64,
    pub robin: f64,
    pub weak: f64,
    /// The sum of K_ii u_i², which scales the round-off in the others.
    pub gross: f64,
}

impl Energies {
    /// a(u, u), without the terms that only impose Dirichlet data.
    pub fn stored(&self) -> f64 {
        self.bulk + self.robin
    }
}

/// An element's share of the residual.
#[derive(Default)]
pub(crate) struct ElementResidual {
    values: Vec<f64>,
    deformation: Vec<f64>,
    /// The matrix times the field, for each of the element's unknowns.
    forces: Vec<f64>,
    pub energies: Energies,
}

impl ElementResidual {
    /// The element's rigid-body motion is taken out first. It has no energy, and would only multiply the matrix's
    /// round-off, which adds up over equal cells.
    pub fn compute(&mut self, integrator: &Integrator, subcell: usize, element: &Element, field: &[f64]) {
        let n = element.size();
        self.values.clear();
        self.values.extend(element.local.unknowns.iter().map(|unknown| field[unknown.id as usize]));
        self.forces.clear();
        self.energies = Energies::default();
        if self.values.iter().all(|&value| value == 0.0) {
            return;
        }
        self.forces.resize(n, 0.0);
        self.deformation.clone_from(&self.values);
        remove_rigid_motion(integrator, subcell, element, &mut self.deformation);
        let Energies { bulk, robin, weak, gross } = &mut self.energies;
        element.bulk.multiply(&self.deformation, &mut self.forces);
        for (i, (force, value)) in self.forces.iter().zip(&self.deformation).enumerate() {
            *bulk += force * value;
            *gross += element.bulk.at(i, i).abs() * value * value;
        }
        for (matrix, energy) in [(&element.robin, robin), (&element.weak, weak)] {
            for (i, (column, value)) in matrix.chunks(n).zip(&self.values).enumerate() {
                let force = dot(column, &self.values);
                self.forces[i] += force;
                *energy += force * value;
                *gross += column[i].abs() * value * value;
            }
        }
    }

    /// The internal forces, by unknown; none if the field is zero here.
    pub fn forces<'a>(&'a self, element: &'a Element) -> impl Iterator<Item = (u32, f64)> + 'a {
        element.local.unknowns.iter().map(|unknown| unknown.id).zip(self.forces.iter().copied())
    }
}

/// Subtracts each of the form's rigid-body motions as it fits the vertex values best, each weighted by its stiffness.
fn remove_rigid_motion(integrator: &Integrator, subcell: usize, element: &Element, values: &mut [f64]) {
    let space = integrator.space;
    let domain = space.domain();
    // An unknown at a vertex is numbered vertex * components + component, and there are 1 or 2 components.
    let last = space.components() - 1;
    let ids = element.local.unknowns.iter().map(|unknown| unknown.id as usize);
    let nodal = ids.enumerate().filter(|&(_, id)| id < space.nodal_size());
    let mut remove = |motion: &dyn Fn(usize) -> f64| {
        let (mut along, mut norm) = (0.0, 0.0);
        for (i, id) in nodal.clone() {
            let (stiffness, moved) = (element.bulk.at(i, i), motion(id));
            along += stiffness * moved * values[i];
            norm += stiffness * moved * moved;
        }
        if norm > 0.0 {
            nodal.clone().for_each(|(i, id)| values[i] -= along / norm * motion(id));
        }
    };
    for motion in integrator.model.rigid_motions().each() {
        if motion.gradient == Matrix::zeros() {
            remove(&|id| motion.value[id & last]);
            continue;
        }
        // On a curved cell a rotation needs the side functions too, so it stays in.
        let parent = domain.parent_geometry(subcell);
        if !parent.is_curved() {
            let center = parent.center();
            remove(&|id| (motion.gradient * (domain.vertex_points()[id >> last] - center))[id & last]);
        }
    }
}
