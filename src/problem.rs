//! A checked problem, and the ways to get one.

use crate::{Builder, Formula, Result};
use pufem_error::refuse;
use pufem_input::{Edge, Geometry, Loading, Method, Shapes};
use std::path::Path;

/// A body with its materials and loads, ready to [`solve`](crate::solve).
#[derive(Clone, Debug)]
pub struct Problem(pub(crate) pufem_input::Problem);

fn overrides(parameters: &[(&str, f64)]) -> Vec<(String, String)> {
    parameters.iter().map(|&(name, value)| (name.into(), format!("{value:?}"))).collect()
}

/// The divisions of a mapped mesh whose cells are no longer than `size` along the outline.
fn divisions_for(edges: &[Edge; 4], size: f64) -> [usize; 2] {
    let length = |k: usize| edges[k].curves.iter().map(|curve| curve.length()).sum::<f64>();
    [0, 1].map(|k| (length(k).max(length(k + 2)) / size * (1.0 - 1e-9)).ceil().max(1.0) as usize)
}

fn relative(tolerance: f64) -> Result<f64> {
    if !(tolerance > 0.0 && tolerance < 1.0) {
        refuse!("the tolerance {tolerance} is impossible; give a relative error between 0 and 1, such as 1e-6");
    }
    Ok(tolerance)
}

impl Problem {
    /// Reads a problem file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::read_with(path, &[])
    }

    /// Reads a problem file, with new values for some of its `parameters`.
    pub fn read_with(path: impl AsRef<Path>, parameters: &[(&str, f64)]) -> Result<Self> {
        Ok(Self(pufem_input::read_problem(path.as_ref(), &overrides(parameters))?))
    }

    /// Reads a problem file, with new formulas for some of its `parameters`, as `--set` gives them.
    pub fn read_with_formulas(path: impl AsRef<Path>, parameters: &[(&str, &str)]) -> Result<Self> {
        let overrides: Vec<_> = parameters.iter().map(|&(name, formula)| (name.into(), formula.into())).collect();
        Ok(Self(pufem_input::read_problem(path.as_ref(), &overrides)?))
    }

    /// Reads the text of a problem file. A mesh file's path is relative to the current folder.
    pub fn from_json(text: &str) -> Result<Self> {
        Self::from_json_with(text, &[])
    }

    /// Reads the text of a problem file, with new values for some of its `parameters`.
    pub fn from_json_with(text: &str, parameters: &[(&str, f64)]) -> Result<Self> {
        Ok(Self(pufem_input::parse_problem(text, Path::new(""), &overrides(parameters))?))
    }

    /// The file that holds its geometry, if one does.
    pub fn geometry_file(&self) -> Option<&Path> {
        self.0.geometry.file()
    }

    /// The file that holds the spectrum of its growth, if one does.
    pub fn spectrum_file(&self) -> Option<&Path> {
        if let Loading::SpectrumFile(path) = &self.0.growth.as_ref()?.loading { Some(path) } else { None }
    }

    /// Asks for one solve at this polynomial order, 1 to 10. It drops the tolerances, which would raise the order; set
    /// one afterwards to start from the order instead.
    pub fn set_order(&mut self, order: usize) -> Result<()> {
        if !(1..=10).contains(&order) {
            refuse!("the order {order} is impossible; give a whole number from 1 to 10");
        }
        self.0.discretization.order = Some(order);
        self.0.tolerance = None;
        self.0.stress_tolerance = None;
        Ok(())
    }

    /// Asks for refinement until the relative error is below this.
    pub fn set_tolerance(&mut self, tolerance: f64) -> Result<()> {
        self.0.tolerance = Some(relative(tolerance)?);
        Ok(())
    }

    /// Asks for refinement until peaks, stresses and gradients have this error, relative to the largest of them.
    pub fn set_stress_tolerance(&mut self, tolerance: f64) -> Result<()> {
        self.0.stress_tolerance = Some(relative(tolerance)?);
        Ok(())
    }

    /// Sets the largest cell size, in place of the problem's own size or divisions. A mapped mesh stays mapped, so that
    /// a study of sizes compares like with like.
    pub fn set_size(&mut self, size: f64) -> Result<()> {
        if !(size > 0.0 && size.is_finite()) {
            refuse!("the size {size} is impossible; give a positive length");
        }
        let settings = &mut self.0.discretization;
        settings.divisions = match &self.0.geometry {
            Geometry::Drawn(Shapes { outline: Some(outline), .. })
                if settings.divisions.is_some() && settings.method == Method::Fem =>
            {
                outline[..].try_into().ok().map(|edges| divisions_for(edges, size))
            }
            _ => None,
        };
        settings.size = settings.divisions.is_none().then_some(size);
        Ok(())
    }

    /// Starts to build a problem of heat conduction: -div(k grad u) = f.
    pub fn diffusion(conductivity: impl Into<Formula>) -> Builder {
        Builder::new("diffusion", [("conductivity", conductivity.into())])
    }

    /// Starts to build a thin elastic plate of unit thickness.
    pub fn plane_stress(young: impl Into<Formula>, poisson: impl Into<Formula>) -> Builder {
        Builder::new("plane_stress", [("young", young.into()), ("poisson", poisson.into())])
    }

    /// Starts to build a unit slice of a long elastic body.
    pub fn plane_strain(young: impl Into<Formula>, poisson: impl Into<Formula>) -> Builder {
        Builder::new("plane_strain", [("young", young.into()), ("poisson", poisson.into())])
    }

    /// Starts to build an elastic body of revolution: x is the radius, and y the axis.
    pub fn axisymmetric(young: impl Into<Formula>, poisson: impl Into<Formula>) -> Builder {
        Builder::new("axisymmetric", [("young", young.into()), ("poisson", poisson.into())])
    }

    /// Starts to build a problem of heat conduction in a body of revolution.
    pub fn axisymmetric_diffusion(conductivity: impl Into<Formula>) -> Builder {
        Builder::new("axisymmetric_diffusion", [("conductivity", conductivity.into())])
    }
}
