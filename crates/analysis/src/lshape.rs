//! The L-shape of Mousavi and Sukumar, "Generalized Duffy transformation for integrating vertex singularities",
//! as a caller of the ordinary pipeline. It brings its own grid, and the paper's enrichment.

use crate::body::{Body, Meshed, Source, check_size};
use crate::error::refuse;
use crate::plan::QUADRATURE_TOLERANCE;
use crate::stage::{Stage, polynomials};
use crate::stopwatch::Stopwatch;
use crate::{Error, Report, Result, Solution, corners};
use pufem_assembly::Quadrature;
use pufem_enrich::{NodalEnrichment, Reach, Space};
use pufem_input::{CellShape, Family, Physics, Problem};
use pufem_mesh::{Cell, Domain, MAX_ORDER, Marks, Mesh, Point};
use rustc_hash::FxHashSet;
use std::path::Path;
use std::sync::Arc;

/// a(u, u) / 2 of the exact solution: half the integral of sec(t)^(2/3) from 0 to pi / 4.
pub const EXACT_ENERGY: f64 = 0.423_569_003_301_490_17;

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

/// One run's settings.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// The polynomial order.
    pub order: usize,
    /// The cells across the full width.
    pub divisions: usize,
    /// Vertices this near the corner are enriched.
    pub radius: Option<f64>,
    /// The cells' shape.
    pub cell: CellShape,
    /// The polynomials on quadrilaterals.
    pub family: Family,
    /// The exponent of the generalized Duffy map, in place of the automatic singular rule.
    pub beta: Option<f64>,
    /// That rule's points in each direction.
    pub points: Option<usize>,
}

/// A finished run.
pub struct Run {
    /// The solution; its report holds the unknowns, the energy and the timings.
    pub solution: Solution,
    /// The enriched vertices.
    pub enriched: Vec<[f64; 2]>,
    /// (exact energy - energy) / exact energy.
    pub energy_error: f64,
}

impl Run {
    /// The coefficient of hat times r^(1/3) sin(t / 3) at each enriched vertex.
    pub fn amplitudes(&self) -> &[f64] {
        &self.solution.solved.field.coefficients[self.solution.stage.space.base_size()..]
    }

    /// Writes the solution's fields, and one that is 1 at the enriched vertices.
    pub fn write_vtk(&self, path: &Path) -> Result<()> {
        let mut grid = self.solution.grid()?;
        let bits = |point: &[f64; 2]| point.map(|x| (x + 0.0).to_bits());
        let enriched: FxHashSet<_> = self.enriched.iter().map(bits).collect();
        let values = grid.points.iter().map(|point| f64::from(enriched.contains(&bits(point)))).collect();
        grid.point_data.push(pufem_output::Field { name: "enriched_node".into(), components: 1, values });
        Ok(pufem_output::write_vtk(path, &grid)?)
    }
}

impl Settings {
    /// Refuses settings that cannot be run, by the names of their flags.
    pub fn check(&self) -> Result<()> {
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
            match self.cell {
                CellShape::Quad => cells.push(Cell::new(&[a, b, c, d])),
                CellShape::Triangle => cells.extend([Cell::new(&[a, b, d]), Cell::new(&[b, c, d])]),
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

    /// The body, its space and the enriched vertices.
    fn discretise(&self, problem: &Problem) -> Result<(Body, Stage, Vec<[f64; 2]>)> {
        let body = Body::new(problem, Meshed::new(self.grid(), Source::Mapped, Vec::new(), Point::zeros()))?;
        let domain = Arc::new(Domain::fitted(body.mesh.clone()));
        let base = polynomials(&body.model, &domain, self.order);
        let mut enrichment = None;
        if let Some(radius) = self.radius {
            let corners = corners::find(&body.model, domain.pieces()).into_iter();
            let corner = corners.max_by(|a, b| a.opening().total_cmp(&b.opening())).expect("the L has corners");
            let expansion = corner.wedge.expand(0.5).map_err(|error| Error::Failed(error.to_string()))?;
            let reach = Reach::new(domain.clone(), corner, [radius * (1.0 + 1e-12); 2]);
            #[expect(clippy::reversed_empty_ranges, reason = "no logarithms")]
            let function = expansion.functions(&[0], 1..=0);
            enrichment = Some(NodalEnrichment::new(&base, reach, function, radius));
        }
        let vertices = enrichment.iter().flat_map(NodalEnrichment::vertices);
        let enriched = vertices.map(|&vertex| domain.vertex_points()[vertex as usize].into()).collect();
        let mut space = Space::new(domain, 1, base);
        enrichment.into_iter().for_each(|family| space.add(family));
        let stage = Stage { mesh: body.mesh.clone(), space, sites: Vec::new(), order: self.order };
        Ok((body, stage, enriched))
    }

    /// Solves.
    pub fn run(&self) -> Result<Run> {
        self.check()?;
        let mut problem = pufem_input::parse_problem(PROBLEM, Path::new(""), &[])?;
        problem.discretization.family = self.family;
        let (mut watch, quadrature) = (Stopwatch::start(), self.quadrature()?);
        let (body, stage, enriched) = watch.meshing(|| self.discretise(&problem))?;
        let solved = pufem_assembly::solve(&body.model, &stage.space, &quadrature, None)?;
        watch.count(&solved);
        let (dofs, energy, seconds) = (stage.space.size(), solved.energy, watch.read());
        let report = Report { dofs, order: self.order, converged: true, energy, seconds, ..Report::default() };
        let solution = Solution { report, body, stage, solved, quadrature };
        Ok(Run { solution, enriched, energy_error: (EXACT_ENERGY - energy) / EXACT_ENERGY })
    }
}
