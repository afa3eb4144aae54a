//! A checked problem, and the ways to get one.

use crate::{Builder, Formula, Result};
use std::path::Path;

/// A body with its materials and loads, ready to [`solve`](crate::solve).
#[derive(Clone, Debug)]
pub struct Problem(pub(crate) pufem_input::Problem);

fn overrides(parameters: &[(&str, f64)]) -> Vec<(String, String)> {
    parameters.iter().map(|&(name, value)| (name.into(), format!("{value:?}"))).collect()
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

    /// Reads the text of a problem file. A mesh file's path is relative to the current folder.
    pub fn from_json(text: &str) -> Result<Self> {
        Self::from_json_with(text, &[])
    }

    /// Reads the text of a problem file, with new values for some of its `parameters`.
    pub fn from_json_with(text: &str, parameters: &[(&str, f64)]) -> Result<Self> {
        Ok(Self(pufem_input::parse_problem(text, Path::new(""), &overrides(parameters))?))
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
}
