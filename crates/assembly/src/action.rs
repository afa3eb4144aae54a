//! An element applied to a field: its residual and its energies.

use crate::element::Element;
use pufem_enrich::Space;
use pufem_lanes::{Columns, add_inner_products, dot};
use pufem_mesh::Point;

/// An element applied to a field.
#[derive(Default)]
pub(crate) struct Action {
    values: Vec<f64>,
    deformation: Vec<f64>,
    forces: Vec<f64>,
    /// Load less matrix times field, for each of the element's unknowns.
    residual: Vec<f64>,
    /// u' K u for the bulk, the convection and the weak terms.
    pub energies: [f64; 3],
    /// The load's work.
    pub work: f64,
    /// The sum of K_ii u_i^2, which scales the round-off in the energies.
    pub gross: f64,
}

impl Action {
    /// The element's rigid motion is taken out first. It has no energy, and would only multiply the matrix's round-off,
    /// which adds up over equal cells.
    pub fn compute(&mut self, space: &Space, piece: usize, element: &Element, field: &[f64]) {
        let n = element.size();
        self.values.clear();
        self.values.extend(element.local.unknowns.iter().map(|unknown| field[unknown.id as usize]));
        self.residual.clone_from(&element.load);
        (self.energies, self.work, self.gross) = ([0.0; 3], 0.0, 0.0);
        if self.values.iter().all(|&value| value == 0.0) {
            return;
        }
        self.deformation.clone_from(&self.values);
        remove_rigid_motion(space, piece, element, &mut self.deformation);
        let terms =
            [(&element.bulk, &self.deformation), (&element.convection, &self.values), (&element.weak, &self.values)];
        for ((matrix, values), energy) in terms.into_iter().zip(&mut self.energies) {
            if matrix.is_empty() {
                continue;
            }
            self.forces.clear();
            self.forces.resize(n, 0.0);
            let (columns, field) = (
                Columns { data: matrix, length: n, stride: n, count: n },
                Columns { data: values, length: n, stride: n, count: 1 },
            );
            add_inner_products(columns, field, &mut self.forces, n);
            for (i, (force, value)) in self.forces.iter().zip(values).enumerate() {
                self.residual[i] -= force;
                *energy += force * value;
                self.gross += matrix[i * (n + 1)].abs() * value * value;
            }
        }
        self.work = dot(&element.load, &self.values);
    }

    /// The residual, by unknown.
    pub fn entries<'a>(&'a self, element: &'a Element) -> impl Iterator<Item = (u32, f64)> + 'a {
        element.local.unknowns.iter().map(|unknown| unknown.id).zip(self.residual.iter().copied())
    }
}

/// Subtracts the rigid motion that fits the vertex values best, each weighted by its stiffness.
fn remove_rigid_motion(space: &Space, piece: usize, element: &Element, values: &mut [f64]) {
    let (domain, n, last) = (space.domain(), element.size(), space.components() - 1);
    let nodal =
        || element.local.unknowns.iter().map(|u| u.id as usize).enumerate().filter(|u| u.1 < space.nodal_size());
    let mut remove = |motion: &dyn Fn(usize) -> f64| {
        let terms = nodal().map(|(i, id)| (element.bulk[i * (n + 1)] * motion(id), motion(id), values[i]));
        let (along, norm) = terms.fold((0.0, 0.0), |sums, (w, m, u)| (sums.0 + w * u, sums.1 + w * m));
        if norm > 0.0 {
            nodal().for_each(|(i, id)| values[i] -= along / norm * motion(id));
        }
    };
    (0..=last).for_each(|component| remove(&|id| f64::from(id & last == component)));
    let host = domain.host_geometry(piece);
    // On a curved cell a rotation needs the side functions too.
    if last == 1 && !host.is_curved() {
        let center = host.center();
        remove(&|id| Point::new(-1.0, 1.0)[id % 2] * (domain.vertex_points()[id / 2] - center)[1 - id % 2]);
    }
}
