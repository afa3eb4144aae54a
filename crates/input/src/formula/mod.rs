//! Formulas of the position and the parameters, compiled once and evaluated often.

mod branch;
mod operation;
mod parser;
mod program;
mod range;
mod token;

pub(crate) use parser::is_built_in;
pub(crate) use token::variables;

use crate::error::{Error, Result, quote};
use crate::limits::{FORMULA_OPERATIONS, FORMULA_SPANS};
use program::Program;
use std::cell::Cell;
use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

/// A compiled formula of `x`, `y`, `z`, `r` and `theta`. Clones share their code.
#[derive(Clone)]
pub struct Formula(Arc<Compiled>);

struct Compiled {
    program: Program,
    text: String,
    key: String,
}

impl Formula {
    /// Compiles `text`. A parameter hides a built-in name that is spelt the same.
    pub fn parse(text: &str, parameters: &[(String, f64)]) -> Result<Formula> {
        let mut scope = Scope::new(parameters.iter().map(|(name, _)| name.as_str()));
        for (name, value) in parameters {
            scope.define(name, Formula::from(*value));
        }
        scope.compile(text, "")
    }

    /// The value at a point. `r` is the distance from the origin, `z` included.
    #[inline]
    pub fn eval(&self, at: [f64; 3]) -> f64 {
        self.constant().unwrap_or_else(|| self.0.program.value(at))
    }

    /// The value and the exact gradient at a point of the plane z = 0.
    #[inline]
    pub fn eval_with_gradient(&self, at: [f64; 2]) -> (f64, [f64; 2]) {
        self.constant().map_or_else(|| self.0.program.value_and_gradient(at), |value| (value, [0.0; 2]))
    }

    /// The value, if it does not depend on the position.
    #[inline]
    pub fn constant(&self) -> Option<f64> {
        self.0.program.constant()
    }

    /// Whether it has branches, as `if`, a comparison, `max` or `abs` of the position give it.
    pub fn is_piecewise(&self) -> bool {
        self.0.program.has_step(branch::chooses)
    }

    /// A number for the branches that some formulas take all over a rectangle, which is given by its lowest and highest
    /// corner and may be a point. It is `None` if they may change within it.
    pub fn branch(formulas: &[&Formula], rectangle: [[f64; 2]; 2]) -> Option<u64> {
        formulas.iter().try_fold(0, |sum, formula| branch::mix(Some(sum), formula.0.program.branch(rectangle)))
    }

    /// The formula as it was written.
    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// Its key in the problem file, such as `boundary[1].value`; empty if it has none.
    pub fn key(&self) -> &str {
        &self.0.key
    }

    pub(crate) fn number(value: f64, key: &str) -> Self {
        Self(Arc::new(Compiled { program: Program::number(value), text: format!("{value:?}"), key: key.into() }))
    }
}

impl From<f64> for Formula {
    fn from(value: f64) -> Self {
        Self::number(value, "")
    }
}

impl fmt::Debug for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.constant() {
            Some(value) => write!(f, "Formula({value:?})"),
            None => write!(f, "Formula({:?})", self.text()),
        }
    }
}

/// The parameters that formulas may name.
#[derive(Default)]
pub(crate) struct Scope {
    parameters: BTreeMap<String, Formula>,
    /// All the parameters' names, for suggestions while some are not yet defined.
    declared: Vec<String>,
    operations: Cell<usize>,
}

fn operations(formulas: &[Formula]) -> usize {
    formulas.iter().map(|formula| 1 + formula.0.program.len()).sum()
}

impl Scope {
    pub fn new<'a>(names: impl Iterator<Item = &'a str>) -> Self {
        Self { declared: names.map(String::from).collect(), ..Self::default() }
    }

    pub fn define(&mut self, name: &str, formula: Formula) {
        self.parameters.insert(name.into(), formula);
    }

    /// The parameters that do not depend on the position.
    pub fn constants(&self) -> Vec<(String, f64)> {
        self.parameters.iter().filter_map(|(name, formula)| Some((name.clone(), formula.constant()?))).collect()
    }

    pub fn compile(&self, text: &str, key: &str) -> Result<Formula> {
        let program = parser::parse(text, self)?;
        if let Some(value) = program.constant().filter(|value| !value.is_finite()) {
            return Err(Error::new(format!(
                "the formula {} gives {value}; look for a division by zero, an overflow, or a root or logarithm of a \
                 negative number",
                quote(text)
            )));
        }
        Ok(Formula(Arc::new(Compiled { program, text: text.into(), key: key.into() })))
    }

    /// Compiles a formula of `t` and constant parameters. It takes `t` as its x.
    pub fn compile_in_t(&self, text: &str, key: &str) -> Result<Formula> {
        let mut scope = Self::new(self.declared.iter().take(1000).map(String::as_str).chain(["t"]));
        scope.define("t", scope.compile("x", key)?);
        for name in variables(text).into_iter().filter(|&name| name != "t") {
            let Ok(formula) = self.compile(name, key) else { continue };
            if formula.constant().is_none() {
                return Err(Error::new(format!(
                    "{} is a position; a curve depends on t and constant parameters",
                    quote(name)
                )));
            }
            scope.define(name, formula);
        }
        scope.compile(text, key)
    }

    /// How many spans may still be fitted to a curve of these formulas. Each counts as one copy of them.
    pub fn spans_allowed(&self, formulas: &[Formula; 2]) -> usize {
        (FORMULA_OPERATIONS.saturating_sub(self.operations.get()) / operations(formulas)).min(FORMULA_SPANS)
    }

    pub fn spend_on_spans(&self, formulas: &[Formula; 2], spans: usize) -> Result<()> {
        self.spend(spans * operations(formulas))
    }

    /// Counts work against one budget, so that parameters built from parameters cannot blow up.
    fn spend(&self, operations: usize) -> Result<()> {
        self.operations.set(self.operations.get() + operations);
        if self.operations.get() > FORMULA_OPERATIONS {
            return Err(Error::new(format!("the formulas hold over {FORMULA_OPERATIONS} operations; shorten them")));
        }
        Ok(())
    }
}
