//! Figures 2 to 5 of Mousavi and Sukumar's "Generalized Duffy transformation for integrating vertex singularities".

use super::{Curve, curve, draw};
use crate::print;
use pufem::Result;
use pufem_output::{Entry, Report, Table};
use pufem_quad::{Duffy, Rule, Shape, Singularity, monomial_error, singular_rule, tensor};
use std::array::from_fn;

const DEGREE: usize = 3;
const ALPHAS: [(&str, f64); 5] = [("1", 1.0), ("1/2", 0.5), ("1/3", 1.0 / 3.0), ("2/3", 2.0 / 3.0), ("4/3", 4.0 / 3.0)];
const BETAS: [(&str, f64); 5] = [("1", 1.0), ("2", 2.0), ("3", 3.0), ("4", 4.0), ("5", 5.0)];

pub fn run(report: &Report) -> Result<()> {
    let square = Shape::polygon(&[[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]])?;
    let cube = Shape::hexahedron(from_fn(|corner| from_fn(|axis| (corner >> axis & 1) as f64)))?;
    let skew = Shape::polygon(&[[1.0, 1.0], [3.0, 2.0], [1.5, 2.3]])?;
    let mut singular = Table::new(
        "Points for cubics over r^alpha, to a relative error of 1e-8 and of 1e-13",
        ["figure", "shape", "alpha", "best of the paper", "paper 1e-8", "ours 1e-8", "paper 1e-13", "ours 1e-13"],
    );
    for (alpha, panel) in ALPHAS.into_iter().zip('c'..) {
        Vertex::new(&square, "square", alpha)?.betas(&format!("2{panel}"), &[], report, &mut singular)?;
    }
    Vertex::new(&skew, "skew triangle", ("150/311", 150.0 / 311.0))?.betas(
        "3",
        &[("311/150", 311.0 / 150.0)],
        report,
        &mut singular,
    )?;
    for (alpha, panel) in ALPHAS.into_iter().zip('c'..) {
        Vertex::new(&cube, "cube", alpha)?.betas(&format!("4{panel}"), &[], report, &mut singular)?;
    }
    Vertex::new(&square, "square", ALPHAS[1])?.exact_radial("5a", BETAS[1], report, &mut singular)?;
    Vertex::new(&cube, "cube", ALPHAS[4])?.exact_radial("5b", BETAS[2], report, &mut singular)?;
    print::out(report.table("singular", &singular)?)
}

/// A singularity at a shape's first vertex.
struct Vertex<'a, const D: usize> {
    shape: &'a Shape<D>,
    labels: [&'a str; 2],
    singularity: Singularity<D>,
    reference: Rule<D>,
}

impl<'a, const D: usize> Vertex<'a, D> {
    fn new(shape: &'a Shape<D>, name: &'a str, (fraction, alpha): (&'a str, f64)) -> Result<Self> {
        let singularity = Singularity { at: shape.vertices()[0], alpha };
        // Of a higher degree, so that the reference is none of the rules under test.
        let reference = singular_rule(shape, singularity, DEGREE + 6, 1e-15)?.rule;
        Ok(Self { shape, labels: [name, fraction], singularity, reference })
    }

    fn sample(&self, rule: &Rule<D>) -> (usize, f64) {
        (rule.len(), monomial_error(rule, &self.reference, self.singularity.alpha, DEGREE))
    }

    fn duffy(&self, method: String, beta: f64, exact_radial: bool) -> Result<Curve> {
        let rule = |n: usize| Duffy { beta: Some(beta), radial: (!exact_radial).then_some(n), angular: Some(n) };
        let sample = |n| Ok(self.sample(&rule(n).rule(self.shape, self.singularity, DEGREE, 0.5)?.rule));
        curve(method, (1..=if D == 2 { 16 } else { 14 }).map(sample))
    }

    /// Figures 2 to 4: the same number of points in each direction, for each beta.
    fn betas(&self, figure: &str, more: &[(&str, f64)], report: &Report, summary: &mut Table) -> Result<()> {
        let duffy = |(name, beta): &(&str, f64)| self.duffy(format!("beta = {name}"), *beta, false);
        let mut curves = BETAS.iter().chain(more).map(duffy).collect::<Result<Vec<_>>>()?;
        if self.shape.vertices().len() == 1 << D {
            curves.push(curve("plain Gauss", (1..=22).step_by(3).map(|n| Ok(self.sample(&tensor(n)))))?);
        }
        self.finish(figure, curves, report, summary)
    }

    /// Figure 5: no more radial points than are exact.
    fn exact_radial(
        &self,
        figure: &str,
        (name, beta): (&str, f64),
        report: &Report,
        summary: &mut Table,
    ) -> Result<()> {
        let curves = vec![
            self.duffy(format!("beta = {name}"), beta, false)?,
            self.duffy(format!("beta = {name}, exact in u"), beta, true)?,
        ];
        self.finish(figure, curves, report, summary)
    }

    fn finish(&self, figure: &str, mut curves: Vec<Curve>, report: &Report, summary: &mut Table) -> Result<()> {
        let fitted =
            |digits| Ok(self.sample(&singular_rule(self.shape, self.singularity, DEGREE, 0.1f64.powi(digits))?.rule));
        let ours = curve("pufem rule", (1..=14).map(fitted))?;
        let cost = |curve: &&Curve| [1e-13, 1e-8].map(|target| curve.points_for(target).unwrap_or(usize::MAX));
        let best = curves.iter().min_by_key(cost).unwrap_or(&ours);
        let [shape, alpha] = self.labels;
        let counts =
            [1e-8, 1e-13].into_iter().flat_map(|target| [best, &ours].map(|curve| curve.points_for(target).into()));
        summary.push([figure, shape, alpha, &best.method].map(Entry::from).into_iter().chain(counts));
        curves.push(ours);
        draw(
            report,
            &format!("figure{figure}"),
            format!("Cubics over r^alpha on the {shape}, alpha = {alpha}"),
            &curves,
        )
    }
}
