//! Gauss rules for a weight that is known through a fine rule.

use crate::tridiagonal::spectrum;

/// The orthonormal polynomials of a discrete measure, grown on demand by Stieltjes' procedure.
pub(crate) struct Measure {
    nodes: Vec<f64>,
    mass: f64,
    previous: Vec<f64>,
    latest: Vec<f64>,
    diagonal: Vec<f64>,
    coupling: Vec<f64>,
}

impl Measure {
    /// From nodes with their positive masses.
    pub(crate) fn new(atoms: impl Iterator<Item = (f64, f64)>) -> Self {
        let (nodes, masses): (Vec<f64>, Vec<f64>) = atoms.unzip();
        let mass = crate::rule::compensated_sum(masses.iter().copied());
        let latest = masses.iter().map(|m| (m / mass).sqrt()).collect();
        Self { previous: vec![0.0; nodes.len()], nodes, mass, latest, diagonal: Vec::new(), coupling: Vec::new() }
    }

    /// The next polynomial's values at the nodes, each times the root of the node's share of the mass.
    pub(crate) fn advance(&mut self) -> &[f64] {
        let below = self.coupling.last().copied().unwrap_or(0.0);
        let (mut centre, mut square) = (0.0, 0.0);
        for ((next, latest), node) in self.previous.iter_mut().zip(&self.latest).zip(&self.nodes) {
            *next = node * latest - below * *next;
            centre += *next * latest;
        }
        for (next, latest) in self.previous.iter_mut().zip(&self.latest) {
            *next -= centre * latest;
            square += *next * *next;
        }
        let norm = square.sqrt();
        self.previous.iter_mut().for_each(|next| *next /= norm);
        std::mem::swap(&mut self.previous, &mut self.latest);
        self.diagonal.push(centre);
        self.coupling.push(norm);
        &self.latest
    }

    /// The `n` Gauss nodes, ascending, with their weights. `n` must be well below the number of atoms.
    pub(crate) fn gauss(&mut self, n: usize) -> Vec<(f64, f64)> {
        while self.diagonal.len() < n {
            self.advance();
        }
        spectrum(&self.diagonal[..n], &self.coupling)
            .into_iter()
            .map(|(node, share)| (node, share * self.mass))
            .collect()
    }
}
