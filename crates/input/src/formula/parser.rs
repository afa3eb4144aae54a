//! Reads a formula by precedence climbing.

use super::Scope;
use super::operation::{Binary, FUNCTIONS, Function, Unary};
use super::program::{Builder, Program, Slot, Step};
use super::token::{self, Token};
use crate::error::{Error, Result, quote, suggest};
use crate::limits::FORMULA_DEPTH;
use std::collections::HashMap;
use std::f64::consts::{E, PI};

const BUILT_IN: [(&str, Step); 7] = [
    ("x", Step::Coordinate(0)),
    ("y", Step::Coordinate(1)),
    ("z", Step::Coordinate(2)),
    ("r", Step::Radius),
    ("theta", Step::Angle),
    ("pi", Step::Number(PI.to_bits())),
    ("e", Step::Number(E.to_bits())),
];

pub fn is_built_in(name: &str) -> bool {
    BUILT_IN.iter().any(|known| known.0 == name)
}

const COMPARISON: u8 = 3;
/// Signs bind less tightly than `^` and more tightly than every other operator.
const POWER: u8 = 6;

fn operator(token: Token) -> Option<(Binary, u8)> {
    let Token::Symbol(symbol) = token else { return None };
    Some(match symbol {
        "||" => (Binary::Or, 1),
        "&&" => (Binary::And, 2),
        "<" => (Binary::Less, COMPARISON),
        "<=" => (Binary::LessOrEqual, COMPARISON),
        ">" => (Binary::Greater, COMPARISON),
        ">=" => (Binary::GreaterOrEqual, COMPARISON),
        "==" => (Binary::Equal, COMPARISON),
        "!=" => (Binary::Unequal, COMPARISON),
        "+" => (Binary::Add, 4),
        "-" => (Binary::Subtract, 4),
        "*" => (Binary::Multiply, 5),
        "/" => (Binary::Divide, 5),
        "^" => (Binary::Power, POWER),
        _ => return None,
    })
}

/// A comma within a number, as in `max(0,5, x)`, where another of the `commas` has a space after it.
fn decimal_comma(text: &str, commas: &[usize]) -> Option<usize> {
    let in_number = |&comma: &usize| {
        let word = text[..comma].rsplit(|c: char| !c.is_alphanumeric() && c != '_' && c != '.').next();
        word.is_some_and(|word| word.parse::<u64>().is_ok())
            && text[comma + 1..].starts_with(|c: char| c.is_ascii_digit())
    };
    let spaced = commas.iter().any(|&comma| text[comma + 1..].starts_with(char::is_whitespace));
    commas.iter().copied().find(in_number).filter(|_| spaced)
}

pub fn parse(text: &str, scope: &Scope) -> Result<Program> {
    let mut parser = Parser {
        text,
        start: 0,
        token: Token::End,
        rest: text,
        scope,
        builder: Builder::default(),
        included: HashMap::new(),
    };
    parser.advance()?;
    if parser.token == Token::End {
        return Err(Error::new("the formula is empty; write a number or a formula such as \"2*x\""));
    }
    let result = parser.expression(0, 0)?;
    if parser.token != Token::End {
        return Err(parser.misplaced());
    }
    Ok(parser.builder.finish(result))
}

struct Parser<'a> {
    text: &'a str,
    /// The byte at which `token` starts.
    start: usize,
    token: Token<'a>,
    rest: &'a str,
    scope: &'a Scope,
    builder: Builder,
    included: HashMap<&'a str, Slot>,
}

impl<'a> Parser<'a> {
    fn advance(&mut self) -> Result<()> {
        let rest = self.rest.trim_start();
        self.start = self.text.len() - rest.len();
        (self.token, self.rest) = token::split(rest);
        self.scope.spend(1)
    }

    fn eat(&mut self, symbol: &str) -> Result<bool> {
        let found = self.token == Token::Symbol(symbol);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    fn error(&self, start: usize, message: &str) -> Error {
        let column = self.text[..start].chars().count() + 1;
        Error::new(format!("in the formula {}, at character {column}: {message}", quote(self.text)))
    }

    /// The error for a token that cannot follow a complete value.
    fn misplaced(&self) -> Error {
        let message = match self.token {
            Token::End => "a bracket is still open; add \")\"".into(),
            Token::Symbol(")") => "this \")\" closes nothing; remove it or add \"(\"".into(),
            Token::Symbol(",") if self.rest.starts_with(|c: char| c.is_ascii_digit()) => {
                "a decimal comma or a thousands separator is ambiguous; write numbers like 1234.5".into()
            }
            Token::Symbol("=") => "compare with \"==\"".into(),
            Token::Symbol("%") => "\"%\" is not an operator; write mod(a, b), or divide by 100".into(),
            Token::Number(_) => "two values in a row; write numbers like 1234.5, and products with \"*\"".into(),
            Token::Name(_) | Token::Symbol("(") => {
                "an operator is missing; write products with \"*\", and numbers without units".into()
            }
            Token::Symbol(symbol) => format!("unexpected {}; the operators are + - * / ^ < > == && ||", quote(symbol)),
        };
        self.error(self.start, &message)
    }

    fn close(&mut self) -> Result<()> {
        if self.eat(")")? { Ok(()) } else { Err(self.misplaced()) }
    }

    /// Reads values joined by operators of precedence `weakest` or more.
    fn expression(&mut self, weakest: u8, depth: usize) -> Result<Slot> {
        if depth > FORMULA_DEPTH {
            let message = format!("nested over {FORMULA_DEPTH} deep; name its parts as parameters");
            return Err(self.error(self.start, &message));
        }
        let mut left = self.operand(depth + 1)?;
        let mut previous = 0;
        while let Some((operation, precedence)) = operator(self.token).filter(|found| found.1 >= weakest) {
            if precedence == COMPARISON && previous == COMPARISON {
                return Err(self.error(self.start, "comparisons do not chain; write a < x && x < b"));
            }
            previous = precedence;
            self.advance()?;
            let right = self.expression(POWER.min(precedence + 1), depth + 1)?;
            left = self.builder.push(Step::Binary(operation, left, right));
        }
        Ok(left)
    }

    fn operand(&mut self, depth: usize) -> Result<Slot> {
        let (token, start) = (self.token, self.start);
        self.advance()?;
        match token {
            Token::Number(value) => Ok(self.builder.push(Step::number(value))),
            Token::Name(name) if self.token == Token::Symbol("(") => self.call(name, start, depth),
            Token::Name(name) => self.variable(name, start),
            Token::Symbol("+") => self.expression(POWER, depth),
            Token::Symbol("-") => {
                let value = self.expression(POWER, depth)?;
                Ok(self.builder.push(Step::Unary(Unary::Negate, value)))
            }
            Token::Symbol("(") => {
                let value = self.expression(0, depth)?;
                self.close().map(|()| value)
            }
            Token::Symbol(symbol) => {
                Err(self.error(start, &format!("expected a number, a name or \"(\", not {}", quote(symbol))))
            }
            Token::End => Err(self.error(start, "it ends too early; add the missing value")),
        }
    }

    fn variable(&mut self, name: &'a str, start: usize) -> Result<Slot> {
        if let Some(&slot) = self.included.get(name) {
            return Ok(slot);
        }
        if let Some(parameter) = self.scope.parameters.get(name) {
            self.scope.spend(parameter.0.program.len())?;
            let slot = self.builder.include(&parameter.0.program);
            self.included.insert(name, slot);
            return Ok(slot);
        }
        if let Some(&(_, step)) = BUILT_IN.iter().find(|known| known.0 == name) {
            return Ok(self.builder.push(step));
        }
        if FUNCTIONS.iter().any(|known| known.0 == name) {
            return Err(self.error(start, &format!("{name} is a function; write {name}(...)")));
        }
        let names: Vec<_> = self.scope.declared.iter().map(String::as_str).chain(BUILT_IN.map(|b| b.0)).collect();
        Err(self.error(start, &format!("unknown name {}; {}", quote(name), suggest(name, &names))))
    }

    fn call(&mut self, name: &'a str, start: usize, depth: usize) -> Result<Slot> {
        let Some(&(_, function)) = FUNCTIONS.iter().find(|known| known.0 == name) else {
            let cure = match self.variable(name, start) {
                Ok(_) => format!("for a product write {name}*(...)"),
                Err(_) => suggest(name, &FUNCTIONS.iter().map(|known| known.0).collect::<Vec<_>>()),
            };
            return Err(self.error(start, &format!("unknown function {}; {cure}", quote(name))));
        };
        self.advance()?;
        let mut arguments = vec![self.expression(0, depth)?];
        let mut commas = Vec::new();
        while self.token == Token::Symbol(",") {
            commas.push(self.start);
            self.advance()?;
            arguments.push(self.expression(0, depth)?);
        }
        self.close()?;
        // In other functions a decimal comma upsets the count of arguments.
        if let (Function::TwoOrMore(_), Some(comma)) = (function, decimal_comma(self.text, &commas)) {
            return Err(self.error(comma, "a decimal comma is ambiguous; write 0.5, or put a space after each comma"));
        }
        let wanted = match (function, &arguments[..]) {
            (Function::One(operation), &[a]) => return Ok(self.builder.push(Step::Unary(operation, a))),
            (Function::Two(operation), &[a, b]) => return Ok(self.builder.push(Step::Binary(operation, a, b))),
            (Function::If, &[test, a, b]) => return Ok(self.builder.push(Step::If(test, a, b))),
            (Function::TwoOrMore(operation), &[first, _, ..]) => {
                return Ok(arguments[1..].iter().fold(first, |a, &b| self.builder.push(Step::Binary(operation, a, b))));
            }
            (Function::One(_), _) => "one argument",
            (Function::Two(_), _) => "two arguments",
            (Function::TwoOrMore(_), _) => "two or more arguments",
            (Function::If, _) => "three arguments (test, then, otherwise)",
        };
        Err(self.error(start, &format!("{name} takes {wanted}, not {}", arguments.len())))
    }
}
