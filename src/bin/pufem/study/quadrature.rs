//! Figures 2 to 5 of Mousavi and Sukumar's "Generalized Duffy transformation for integrating vertex singularities",
//! and the simplex strategies on the phase-field profile.

use crate::print;
use pufem::Result;
use pufem_output::{Chart, Entry, Report, Scale, Series, SeriesStyle, Table};
use pufem_quad::{
    Adaptive, Duffy, Integral, Ridge, Rule, Shape, Singularity, Tree, dunavant, edgewise, four_hexahedra,
    lyness_jespersen, monomial_error, singular_rule, tensor, tetrahedron, three_quadrilaterals, triangle,
};
use std::array::from_fn;

const DEGREE: usize = 3;
const ALPHAS: [(&str, f64); 5] = [("1", 1.0), ("1/2", 0.5), ("1/3", 1.0 / 3.0), ("2/3", 2.0 / 3.0), ("4/3", 4.0 / 3.0)];
const BETAS: [(&str, f64); 5] = [("1", 1.0), ("2", 2.0), ("3", 3.0), ("4", 4.0), ("5", 5.0)];
/// The most evaluations that a strategy may spend on the profile.
const BUDGET: usize = 1_000_000;

/// The errors of one method against its numbers of points.
struct Curve {
    method: String,
    samples: Vec<(usize, f64)>,
}

fn curve(method: impl Into<String>, samples: impl Iterator<Item = Result<(usize, f64)>>) -> Result<Curve> {
    let mut samples = samples.collect::<Result<Vec<_>>>()?;
    samples.dedup();
    Ok(Curve { method: method.into(), samples })
}

impl Curve {
    /// The fewest points from which the error stays within `target`.
    fn points_for(&self, target: f64) -> Option<usize> {
        self.samples.iter().rev().take_while(|sample| sample.1 <= target).map(|sample| sample.0).min()
    }
}

fn draw(report: &Report, name: &str, title: String, curves: &[Curve]) -> Result<()> {
    let mut table = Table::new("", ["method", "points", "relative_error"]);
    for curve in curves {
        curve
            .samples
            .iter()
            .for_each(|&(points, error)| table.push([curve.method.clone().into(), points.into(), error.into()]));
    }
    report.table(name, &table)?;
    let series = |curve: &Curve| Series {
        name: curve.method.clone(),
        style: SeriesStyle::LineAndMarkers,
        points: curve.samples.iter().map(|&(points, error)| [points as f64, error.max(1e-16)]).collect(),
    };
    let (x_label, y_label) = ("points".into(), "relative error".into());
    let series = curves.iter().map(series).collect();
    Ok(report.chart(name, &Chart { title, x_label, y_label, x_scale: Scale::Log, y_scale: Scale::Log, series })?)
}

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
    print::out(report.table("singular", &singular)?)?;

    let mut profile = Table::new(
        "Evaluations for the profile exp(-|d| / l), d = x + y/2 + z/4 - 0.4, to a relative error of 1e-3 and of 1e-8",
        ["shape", "l", "strategy", "1e-3", "1e-8"],
    );
    let flat = Shape::polygon(&[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]])?;
    let solid = Shape::tetrahedron(from_fn(|vertex| from_fn(|axis| f64::from(vertex == axis + 1))))?;
    let flat_rules = [
        ("Dunavant 5", dunavant(5)?),
        ("Lyness-Jespersen 6", lyness_jespersen(6)?),
        ("three quadrilaterals", three_quadrilaterals(3)),
        ("symmetric 20", triangle(20).clone()),
    ];
    let solid_rules = [("four hexahedra", four_hexahedra(3)), ("symmetric 10", tetrahedron(10).clone())];
    for width in [0.1, 0.01, 0.001] {
        strategies((&flat, "triangle"), width, &flat_rules, triangle(6), report, &mut profile)?;
    }
    for width in [0.1, 0.01, 0.001] {
        strategies((&solid, "tetrahedron"), width, &solid_rules, tetrahedron(5), report, &mut profile)?;
    }
    print::out(format_args!("\n{}", report.table("profile", &profile)?))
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

fn level<const D: usize>(point: [f64; D]) -> f64 {
    (0..D).map(|axis| point[axis] / f64::from(1 << axis)).sum::<f64>() - 0.4
}

/// By Hermite and Genocchi, the divided difference of the profile's D-th antiderivative at the vertices' levels.
fn exact_profile<const D: usize>(simplex: &Shape<D>, width: f64) -> f64 {
    let levels: Vec<_> = simplex.vertices().iter().map(|&vertex| level(vertex) / width).collect();
    let term = |&s: &f64| {
        let remainder = (-s.abs()).exp_m1() + s.abs();
        let antiderivative = if D == 2 { remainder } else { (0.5 * s * s - remainder) * s.signum() };
        antiderivative / levels.iter().filter(|&&other| other != s).map(|other| s - other).product::<f64>()
    };
    levels.iter().map(term).sum()
}

fn strategies<const D: usize>(
    (shape, name): (&Shape<D>, &str),
    width: f64,
    fixed: &[(&str, Rule<D>)],
    in_tree: &Rule<D>,
    report: &Report,
    summary: &mut Table,
) -> Result<()> {
    let (profile, exact) = (|point: [f64; D]| [(-level(point).abs() / width).exp()], exact_profile(shape, width));
    let error = |value: f64| (value / exact - 1.0).abs();
    let mut curves = Vec::new();
    for (method, rule) in fixed {
        let parts = std::iter::successors(Some(1usize), |n| Some(n + 1 + n / 2));
        let affordable = parts.take_while(|n| n.pow(D as u32) * rule.len() <= BUDGET).map(|n| edgewise(rule, n));
        let sample = |rule: Rule<D>| Ok((rule.len(), error(rule.integrate(|point| profile(point)[0]))));
        curves.push(curve(format!("edgewise, {method}"), affordable.map(sample))?);
    }
    let mut tighten = |method: &str, ridge, integrate: &dyn Fn(&Adaptive<D>) -> Result<Integral<1>>| -> Result<()> {
        let mut spent = false;
        let samples = (1..=13).map_while(|digits| {
            let integral =
                (!spent).then(|| integrate(&Adaptive { tolerance: 0.1f64.powi(digits), budget: BUDGET, ridge }))?;
            spent = !integral.as_ref().is_ok_and(|integral| integral.converged);
            Some(integral.map(|integral| (integral.evaluations, error(integral.value[0]))))
        });
        curves.push(curve(method, samples)?);
        Ok(())
    };
    let hint = Some(Ridge { level: &level::<D>, width });
    let tree = |options: &Adaptive<D>| Ok(Tree::new(shape, in_tree).integrate(options, profile)?);
    tighten("hierarchic", None, &tree)?;
    tighten("hierarchic, with the ridge", hint, &tree)?;
    tighten("pufem integrate --ridge", hint, &|options| Ok(options.integrate(shape, None, profile)?))?;
    for curve in &curves {
        let counts = [1e-3, 1e-8].map(|target| curve.points_for(target).into());
        summary.push([name.into(), width.into(), curve.method.clone().into()].into_iter().chain(counts));
    }
    draw(
        report,
        &format!("profile_{name}_{}", (1.0 / width).round()),
        format!("exp(-|d| / l) on the {name}, l = {width}"),
        &curves,
    )
}
