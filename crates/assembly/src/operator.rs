//! The left side of the weak form, and the loads that it can be solved for.

use crate::boundary::Boundary;
use crate::constraints::{Constraints, Jump, Prescribed};
use crate::element::Integrator;
use crate::elements::{Elements, LoadSums, Tools};
use crate::loading::{Loading, RigidBodyMoments};
use crate::motions::free_parts;
use crate::residual::Energies;
use crate::system::{Request, assemble};
use crate::{Field, FreePart, Quadrature};
use nalgebra::Vector3;
use pufem_enrich::{Space, State};
use pufem_error::{Cancellation, Error, Result, refuse};
use pufem_model::{Coefficient, Model};

/// The degrees added for varying data that must balance on a free body, so that a true imbalance can be told.
const FOR_BALANCE: usize = 14;

/// What the matrix and the factor of a large solve take for each unknown.
const BYTES_PER_UNKNOWN: f64 = 800.0;
/// For less than this, the system is not asked.
const UNCHECKED_BYTES: f64 = 3e7;

/// The elements and constraints of a model in a space.
pub struct Operator<'a> {
    pub(crate) elements: Elements<'a>,
    pub(crate) constraints: Constraints,
    free: Vec<FreePart>,
    /// See [`LoadSums`].
    moments: Vec<(usize, Vector3<f64>)>,
    totals: Vec<RigidBodyMoments>,
}

/// A right side.
#[derive(Clone, Debug)]
pub struct Load {
    /// The work on each unknown's function.
    pub(crate) forces: Vec<f64>,
    /// The Dirichlet data, as a member of the space.
    pub(crate) prescribed: Vec<f64>,
    /// All Dirichlet data are zero, those that are imposed weakly too.
    pub(crate) is_homogeneous: bool,
    /// Where Dirichlet data disagree.
    pub jumps: Vec<Jump>,
}

impl Load {
    /// The load that does this work on each unknown's function. It must do none on the body's free motions.
    pub(crate) fn of_forces(forces: Vec<f64>) -> Self {
        Self { prescribed: vec![0.0; forces.len()], forces, is_homogeneous: true, jumps: Vec::new() }
    }
}

/// Kahan's compensated sum.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sum {
    pub total: f64,
    lost: f64,
}

impl Sum {
    #[inline]
    pub fn add(&mut self, term: f64) {
        let (before, term) = (self.total, term - self.lost);
        self.total += term;
        self.lost = (self.total - before) - term;
    }
}

/// Refuses a solve that cannot fit, before any allocation fails and ends the process.
fn check_memory(model: &Model, space: &Space) -> Result<()> {
    let solves = if model.settings.tolerance.is_some() { 1.5 } else { 1.0 };
    let needed = space.size() as f64 * BYTES_PER_UNKNOWN * solves;
    if needed > UNCHECKED_BYTES && needed > pufem_solve::available_memory() as f64 {
        refuse!(
            "{} unknowns would need about {:.2} GB of memory, and {:.2} GB is free; use a coarser mesh, a lower order or \
             a looser tolerance",
            space.size(),
            needed / 1e9,
            pufem_solve::available_memory() as f64 / 1e9
        );
    }
    Ok(())
}

impl<'a> Operator<'a> {
    /// The operator of a model, and that model's own load, which shares the elements' samples.
    pub fn new(
        model: &'a Model,
        space: &'a Space,
        quadrature: &Quadrature,
        cancellation: &'a Cancellation,
    ) -> Result<(Self, Load)> {
        Self::for_cases(model, &[], space, quadrature, cancellation)
    }

    /// The same, with rules that are also good for the loads of these cases.
    pub fn for_cases(
        model: &'a Model,
        cases: &[&Model],
        space: &'a Space,
        quadrature: &Quadrature,
        cancellation: &'a Cancellation,
    ) -> Result<(Self, Load)> {
        check_memory(model, space)?;
        let boundary = Boundary::new(model, space)?;
        let (mut constraints, prescribed) = Constraints::new(model, space, &boundary, None)?;
        let free = free_parts(model, space, &boundary)?;
        free.iter().for_each(|part| part.pin(model, space, &mut constraints));
        let mut quadrature = quadrature.clone();
        if cases.iter().chain([&model]).any(|case| case.source_varies() || case.is_graded()) {
            quadrature.extra_degree += if free.is_empty() { Quadrature::FOR_DATA } else { FOR_BALANCE };
        }
        let integrator = Integrator { model, space, quadrature, boundary };
        let (elements, LoadSums { forces, moments, totals }) =
            Elements::new(integrator, cancellation, !free.is_empty())?;
        let operator = Self { elements, constraints, free, moments, totals };
        let load = operator.checked_load(model, forces, prescribed, &operator.totals)?;
        Ok((operator, load))
    }

    /// The load of another case: a model with the same moduli, constrained directions and springs, and any source,
    /// tractions, point loads, prescribed values and initial stress. It is integrated by the operator's own rules.
    pub fn load(&self, case: &Model) -> Result<Load> {
        let boundary = &Boundary::new(case, self.space())?;
        let (_, prescribed) = Constraints::new(case, self.space(), boundary, None)?;
        let is_free = !self.free.is_empty();
        let mut sums = self.elements.loads(Loading { case, boundary, is_free, wants_moments: false })?;
        sums.totals.iter_mut().zip(&self.totals).for_each(|(totals, own)| totals.position = own.position);
        self.checked_load(case, sums.forces, prescribed, &sums.totals)
    }

    /// Refuses loads that do not balance on a free part.
    fn checked_load(
        &self,
        case: &Model,
        forces: Vec<f64>,
        Prescribed { values, jumps }: Prescribed,
        totals: &[RigidBodyMoments],
    ) -> Result<Load> {
        self.free.iter().try_for_each(|free| free.check_balance(case, self.space(), &totals[free.part]))?;
        let is_homogeneous = case.conditions.iter().flat_map(|condition| condition.values()).all(Coefficient::is_zero);
        Ok(Load { forces, prescribed: values, is_homogeneous, jumps })
    }

    /// The space.
    pub fn space(&self) -> &'a Space {
        self.elements.space()
    }

    /// The number of entries of its own model. Those of a case come after them.
    pub fn entry_count(&self) -> usize {
        self.elements.integrator.model.entry_count()
    }

    /// The parts whose rigid-body motions are removed from every solution.
    pub fn free_parts(&self) -> &[FreePart] {
        &self.free
    }

    /// The lower triangle of the matrix of the free unknowns, without condensation.
    pub fn matrix(&self) -> Result<pufem_solve::Matrix> {
        let constraints = &self.constraints;
        let request = Request { constraints, fixed: &constraints.fixed, condense: false, shifts: [0.0; 2] };
        Ok(assemble(&self.elements, request).map_err(Error::from)?.matrix)
    }

    /// For each subcell, a(u, u) / 2 of each member of the space with these coefficients.
    pub fn energies<const N: usize>(&self, members: [&[f64]; N]) -> Result<Vec<[f64; N]>> {
        let mut energies = Vec::with_capacity(self.space().domain().subcell_count());
        self.elements.each(
            |_| true,
            |run: &mut Vec<[f64; N]>, Tools { residual, .. }, subcell, element| {
                run.push(members.map(|coefficients| {
                    residual.compute(&self.elements.integrator, subcell, element, coefficients);
                    residual.energies.stored().abs() / 2.0
                }));
                Result::Ok(())
            },
            |runs| energies.extend(runs.into_iter().flatten()),
        )?;
        Ok(energies)
    }

    /// Subtracts the matrix times a field from `residual`, and returns the field's energies. The field must be zero on
    /// the subcells that are not `wanted`.
    pub(crate) fn apply(
        &self,
        field: &[f64],
        wanted: impl Fn(usize) -> bool + Sync,
        residual: &mut [f64],
    ) -> Result<Energies> {
        #[derive(Default)]
        struct Run {
            forces: Vec<(u32, f64)>,
            energies: Vec<Energies>,
        }
        let mut sums = [Sum::default(); 4];
        self.elements.each(
            wanted,
            |run: &mut Run, Tools { residual, .. }, subcell, element| {
                residual.compute(&self.elements.integrator, subcell, element, field);
                run.forces.extend(residual.forces(element));
                run.energies.push(residual.energies);
                Result::Ok(())
            },
            |runs| {
                for Run { forces, energies } in runs {
                    forces.into_iter().for_each(|(id, force)| residual[id as usize] -= force);
                    for Energies { bulk, robin, weak, gross } in energies {
                        sums.iter_mut().zip([bulk, robin, weak, gross]).for_each(|(sum, term)| sum.add(term));
                    }
                }
            },
        )?;
        let [bulk, robin, weak, gross] = sums.map(|sum| sum.total);
        Ok(Energies { bulk, robin, weak, gross })
    }

    /// Adds to each free part the inertia forces that balance a load with this work on its rigid-body motions.
    pub(crate) fn balance(&self, forces: &mut [f64], work: &[Vector3<f64>]) {
        let mut accelerations = vec![Vector3::zeros(); work.len()];
        for free in &self.free {
            accelerations[free.part] = free.nearest_motion(work[free.part], &self.totals[free.part].products);
        }
        forces
            .iter_mut()
            .zip(&self.moments)
            .for_each(|(force, (part, moment))| *force -= moment.dot(&accelerations[*part]));
    }

    /// The field with the mean of each free motion removed.
    pub(crate) fn centered(&self, coefficients: Vec<f64>) -> Field {
        let mut moments = vec![Vector3::zeros(); self.totals.len()];
        self.moments.iter().zip(&coefficients).for_each(|((part, moment), value)| moments[*part] += moment * *value);
        let mut rigid_motions = vec![State::default(); self.totals.len()];
        for free in &self.free {
            let amounts = free.nearest_motion(moments[free.part], &self.totals[free.part].products);
            rigid_motions[free.part] = self.elements.integrator.model.rigid_motions().combination(&amounts);
        }
        Field { coefficients, rigid_motions }
    }
}
