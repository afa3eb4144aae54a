//! Internal to pufem: the L-shape of Mousavi and Sukumar, "Generalized Duffy transformation for integrating vertex
//! singularities". It is an ordinary run that brings its own grid, the paper's enrichment and, if asked, the paper's
//! rule.

use pufem_assembly::Quadrature;
use pufem_body::{Meshed, check_size};
use pufem_discretize::{Discretization, Discretize};
use pufem_enrich::{CutOff, NodalEnrichment, Polynomials, Space};
use pufem_error::{Error, Result, refuse};
use pufem_goals::{Probe, Report};
use pufem_input::{Family, Physics};
use pufem_mesh::{Cell, Domain, MAX_ORDER, Marks, Mesh, Point};
use pufem_model::{MeshSource, Model};
use pufem_run::{Monitor, QUADRATURE_TOLERANCE, Run, Solution, Stopwatch};
use pufem_view::View;
use rustc_hash::FxHashSet;
use std::path::Path;
use std::sync::Arc;

/// u = r^(1/3) sin(t / 3) is fixed on t = 0, and has its exact flux elsewhere; on t = 3 pi / 2 that is zero.
const PROBLEM: &str = r#"{
    "parameters": {"t": "mod(theta, 2*pi)", "ux": "-sin(2*t/3) / (3*r^(2/3))", "uy": "cos(2*t/3) / (3*r^(2/3))"},
    "physics": "diffusion",
    "geometry": {"outline": [[0, 0], [1, 0], [1, 1], [-1, 1], [-1, -1], [0, -1]]},
    "boundary": [
        {"on": {"segment": [[0, 0], [1, 0]]}, "value": 0},
        {"on": {"segment": [[1, 0], [1, 1]]}, "flux": "ux"},
        {"on": {"segment": [[1, 1], [-1, 1]]}, "flux": "uy"},
        {"on": {"segment": [[-1, 1], [-1, -1]]}, "flux": "-ux"},
        {"on": {"segment": [[-1, -1], [0, -1]]}, "flux": "-uy"}
    ],
    "exact": "r^(1/3) * sin(t/3)"
}"#;

/// The benchmark of Mousavi and Sukumar: Laplace's equation on an L, whose solution is r^(1/3) sin(θ/3).
///
/// The default is their finest run: serendipity cubics on 32 divisions, enriched within 0.5 of the corner.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct LShape {
    /// The polynomial order, 1 to 10.
    pub order: usize,
    /// The cells across the full width; even.
    pub divisions: usize,
    /// Vertices this near the corner are enriched.
    pub radius: Option<f64>,
    /// Each square is split into two triangles.
    pub triangles: bool,
    /// Squares have the full order in each direction, in place of the serendipity functions.
    pub tensor: bool,
    /// The exponent of the generalized Duffy map, in place of the automatic singular rule.
    pub beta: Option<f64>,
    /// That rule's points in each direction.
    pub points: Option<usize>,
}

impl Default for LShape {
    fn default() -> Self {
        Self { order: 3, divisions: 32, radius: Some(0.5), triangles: false, tensor: false, beta: None, points: None }
    }
}

/// A solved [`LShape`].
pub struct LShapeSolution {
    solution: Solution,
    /// The enriched vertices.
    enriched: Vec<[f64; 2]>,
}

impl std::fmt::Debug for LShapeSolution {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("LShapeSolution").field("report", self.report()).finish_non_exhaustive()
    }
}

impl LShapeSolution {
    /// The unknowns, the energy and the timings.
    pub fn report(&self) -> &Report {
        &self.solution.report
    }

    /// (exact energy − energy) / exact energy.
    pub fn energy_error(&self) -> f64 {
        (LShape::EXACT_ENERGY - self.report().energy) / LShape::EXACT_ENERGY
    }

    /// The coefficient of hat times r^(1/3) sin(θ/3) at each enriched vertex.
    pub fn amplitudes(&self) -> &[f64] {
        let answer = &self.solution.answer;
        &answer.solved.field.coefficients[answer.discretization.space.base_size()..]
    }

    /// The field at each of some points. A point outside the body is an error.
    pub fn at_each(&self, points: &[[f64; 2]]) -> Result<Vec<Probe>> {
        pufem_goals::read_points(&self.solution.body.model, &self.solution.answer, points)
    }

    /// Writes the fields for ParaView, with one that is 1 at the enriched vertices.
    pub fn write_vtk(&self, path: impl AsRef<Path>) -> Result<()> {
        let mut grid = View::of(&self.solution).grid()?;
        let bits = |point: &[f64; 2]| point.map(|x| (x + 0.0).to_bits());
        let enriched: FxHashSet<_> = self.enriched.iter().map(bits).collect();
        let values = grid.points.iter().map(|point| f64::from(enriched.contains(&bits(point)))).collect();
        grid.point_data.push(pufem_output::Field { name: "enriched_node".into(), components: 1, values });
        Ok(pufem_output::write_vtk(path.as_ref(), &grid)?)
    }
}

impl LShape {
    /// a(u, u) / 2 of the exact solution: half the integral of sec(t)^(2/3) from 0 to π / 4.
    pub const EXACT_ENERGY: f64 = 0.423_569_003_301_490_17;

    /// Refuses settings that cannot be run, by the names of their flags.
    fn check(&self) -> Result<()> {
        if !(1..=MAX_ORDER).contains(&self.order) {
            refuse!("--p is {}; the order must be from 1 to {MAX_ORDER}", self.order);
        }
        if self.divisions == 0 || self.divisions % 2 == 1 {
            refuse!("--div is {}; it must be even and positive, so that the corner is a vertex", self.divisions);
        }
        if let Some(radius) = self.radius.filter(|radius| !(radius.is_finite() && *radius >= 0.0)) {
            refuse!("--re is {radius}; it must be a radius of 0 or more, or none");
        }
        if let Some(beta) = self.beta.filter(|beta| !(1.0..=20.0).contains(beta)) {
            refuse!("--beta is {beta}; it must be from 1 to 20");
        }
        if let Some(points) = self.points.filter(|points| !(self.order + 1..=128).contains(points)) {
            refuse!("--nsp is {points}; it must be from p + 1 = {} to 128, or the matrix is singular", self.order + 1);
        }
        check_size("--div", Physics::Diffusion, 1.5 * (self.divisions as f64).powi(2), self.order)
    }

    fn grid(&self) -> Mesh {
        let (n, half) = (self.divisions, self.divisions / 2);
        let width = |j: usize| if j < half { half } else { n };
        let vertex = |i: usize, j: usize| (j.min(half) * (half + 1) + j.saturating_sub(half) * (n + 1) + i) as u32;
        let tick = |i: usize| (i as f64 - half as f64) / half as f64;
        let points = (0..=n).flat_map(|j| (0..=width(j)).map(move |i| Point::new(tick(i), tick(j)))).collect();
        let mut cells = Vec::with_capacity(3 * half * half);
        for (i, j) in (0..n).flat_map(|j| (0..width(j)).map(move |i| (i, j))) {
            let [a, b, c, d] = [vertex(i, j), vertex(i + 1, j), vertex(i + 1, j + 1), vertex(i, j + 1)];
            if self.triangles {
                cells.extend([Cell::new(&[a, b, d]), Cell::new(&[b, c, d])]);
            } else {
                cells.push(Cell::new(&[a, b, c, d]));
            }
        }
        Mesh::new(points, cells, Marks::default()).expect("a grid is conforming")
    }

    fn quadrature(&self) -> Result<Quadrature> {
        let mut quadrature = Quadrature::new(QUADRATURE_TOLERANCE);
        if self.beta.is_some() || self.points.is_some() {
            // With beta = 3 every product is a polynomial along the rays, of degree 12 p - 1 at most.
            let points = self.points.unwrap_or((6 * self.order).max(10));
            quadrature.radial = Some(pufem_quad::duffy_radial(self.beta.unwrap_or(3.0), points)?);
            quadrature.angular = Some(points);
        }
        Ok(quadrature)
    }

    /// Solves. Bad settings are refused by the names of the flags of `lshape`.
    pub fn solve(&self, monitor: &Monitor) -> Result<LShapeSolution> {
        self.check()?;
        let mut problem = pufem_input::parse_problem(PROBLEM, Path::new(""), &[])?;
        problem.discretization.order = Some(self.order);
        problem.discretization.family = if self.tensor { Family::Tensor } else { Family::Serendipity };
        // The study measures the energy, so the exact solution is kept for pictures alone.
        let exact = std::mem::take(&mut problem.exact);
        let mut stopwatch = Stopwatch::start();
        let grid = || Meshed::new(self.grid(), MeshSource::Mapped, Vec::new(), Point::zeros());
        let mut body = stopwatch.meshing(|| grid().into_body(&problem))?;
        body.model.settings.finds_peaks = false;
        let mut discretizer = NodalDiscretizer { model: &body.model, radius: self.radius, enriched: Vec::new() };
        let quadrature = self.quadrature()?;
        let mut solution =
            Run { body: &body, discretizer: &mut discretizer, quadrature, monitor, stopwatch }.finish()?;
        let enriched = discretizer.enriched;
        solution.body.model.exact = exact;
        Ok(LShapeSolution { solution, enriched })
    }
}

/// The paper's space: polynomials, and the corner's first mode times the hat of each vertex within a radius.
struct NodalDiscretizer<'a> {
    model: &'a Model,
    radius: Option<f64>,
    enriched: Vec<[f64; 2]>,
}

impl NodalDiscretizer<'_> {
    fn enrichment(&self, domain: &Arc<Domain>, base: &Polynomials, radius: f64) -> Result<NodalEnrichment> {
        let corners = pufem_singular::find(self.model, domain.subcells())?.into_iter().map(|found| found.corner);
        let corner = corners.max_by(|a, b| a.opening().total_cmp(&b.opening())).expect("the L has corners");
        let expansion = corner.wedge.expand(0.5).map_err(|error| Error::Failed(error.to_string()))?;
        let cut_off = CutOff::new(domain.clone(), corner, [radius * (1.0 + 1e-12); 2]);
        #[expect(clippy::reversed_empty_ranges, reason = "no logarithms")]
        let function = expansion.functions(&[0], 1..=0);
        Ok(NodalEnrichment::new(base, cut_off, function, radius))
    }
}

impl Discretize for NodalDiscretizer<'_> {
    fn discretize(&mut self, mesh: Arc<Mesh>, order: usize) -> Result<Discretization> {
        let domain = Arc::new(Domain::fitted(mesh.clone()));
        let base = Polynomials::new(domain.clone(), 1, self.model.settings.family, order);
        let enrichment = self.radius.map(|radius| self.enrichment(&domain, &base, radius)).transpose()?;
        let vertices = enrichment.iter().flat_map(NodalEnrichment::vertices);
        self.enriched = vertices.map(|&vertex| domain.vertex_points()[vertex as usize].into()).collect();
        let mut space = Space::new(domain, 1, base);
        enrichment.into_iter().for_each(|family| space.add(family));
        let (singular_points, joints, warnings) = Default::default();
        Ok(Discretization { mesh, space: Arc::new(space), singular_points, joints, order, warnings })
    }
}
