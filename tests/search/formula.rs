//! Random formulas, and brute force over domains of one and two elements.
//!
//! Elements and truth values are both bits, so a symbol is a truth table and an interpretation is
//! one number that holds all the tables.

use std::fmt;

use fastrand::Rng;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Element,
    Bool,
}
use Sort::{Bool, Element};

pub struct Symbol {
    name: &'static str,
    args: &'static [Sort],
    result: Sort,
    /// The place of its table in an interpretation.
    offset: u32,
}

const SYMBOLS: &[Symbol] = &[
    Symbol { name: "a", args: &[], result: Element, offset: 0 },
    Symbol { name: "b", args: &[], result: Element, offset: 1 },
    Symbol { name: "f", args: &[Element], result: Element, offset: 2 },
    Symbol { name: "g", args: &[Bool], result: Element, offset: 4 },
    Symbol { name: "q", args: &[], result: Bool, offset: 6 },
    Symbol { name: "p", args: &[Element], result: Bool, offset: 7 },
    Symbol { name: "r", args: &[Element, Element], result: Bool, offset: 9 },
];
/// The bits of an interpretation, and how many of the lowest ones are elements.
const BITS: u32 = 13;
const ELEMENT_BITS: u32 = 6;

pub enum Term {
    /// Named by its depth, so that different quantifiers bind the same names.
    Var(usize),
    App(&'static Symbol, Vec<Term>),
    Operator(&'static str, Vec<Term>),
    Quantified {
        universal: bool,
        var: usize,
        boolean: bool,
        body: Box<Term>,
    },
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Var(var) => write!(f, "x{var}"),
            Self::App(symbol, args) if args.is_empty() => f.write_str(symbol.name),
            Self::App(Symbol { name, .. }, args) | Self::Operator(name, args) => {
                write!(f, "({name}")?;
                args.iter().try_for_each(|arg| write!(f, " {arg}"))?;
                f.write_str(")")
            }
            Self::Quantified { universal, var, boolean, body } => {
                let (binder, sort) =
                    (if *universal { "forall" } else { "exists" }, if *boolean { "Bool" } else { "U" });
                write!(f, "({binder} ((x{var} {sort})) {body})")
            }
        }
    }
}

impl Term {
    fn value(&self, size: u32, tables: u32, vars: u32) -> bool {
        let value = |term: &Self| term.value(size, tables, vars);
        match self {
            Self::Var(var) => vars >> var & 1 == 1,
            Self::App(symbol, args) => {
                tables >> (symbol.offset + args.iter().fold(0, |row, arg| 2 * row + u32::from(value(arg)))) & 1 == 1
            }
            Self::Operator("not", args) => !value(&args[0]),
            Self::Operator("and", args) => args.iter().all(value),
            Self::Operator("or", args) => args.iter().any(value),
            Self::Operator("=>", args) => !value(&args[0]) || value(&args[1]),
            Self::Operator("=", args) => value(&args[0]) == value(&args[1]),
            Self::Operator("xor" | "distinct", args) => value(&args[0]) != value(&args[1]),
            Self::Operator("ite", args) => value(&args[if value(&args[0]) { 1 } else { 2 }]),
            Self::Operator(name, _) => panic!("no operator {name}"),
            Self::Quantified { universal, var, boolean, body } => {
                let is_witness = |bit: u32| body.value(size, tables, vars | bit << var) != *universal;
                (0..if *boolean { 2 } else { size }).any(is_witness) != *universal
            }
        }
    }
}

pub struct Problem {
    formulas: Vec<Term>,
    /// If it has a model, it has one of at most two elements.
    pub is_small: bool,
    /// It says that every element is `a` or `b`.
    is_closed: bool,
}

impl Problem {
    /// Anything goes. A closed problem has at most two elements.
    pub fn general(rng: &mut Rng, is_closed: bool) -> Self {
        let mut generator = Generator { rng, scope: Vec::new(), is_flat: false };
        let formulas = (0..generator.rng.usize(2..6)).map(|_| generator.formula(4)).collect();
        Self { formulas, is_small: is_closed, is_closed }
    }

    /// No functions, and no existential quantifier below a universal one.
    pub fn effectively_propositional(rng: &mut Rng) -> Self {
        let witnesses = rng.usize(..2);
        let mut generator = Generator { rng, scope: Vec::new(), is_flat: true };
        let formula = |_| {
            generator.scope = vec![Element; witnesses + generator.rng.usize(..4)];
            let bind =
                |body, var| Term::Quantified { universal: var >= witnesses, var, boolean: false, body: Box::new(body) };
            let body = Term::Operator("or", vec![generator.formula(2), generator.formula(1)]);
            (0..generator.scope.len()).rev().fold(body, bind)
        };
        Self { formulas: (0..7).map(formula).collect(), is_small: witnesses == 0, is_closed: false }
    }

    pub fn has_small_model(&self) -> bool {
        let holds = |size, tables| self.formulas.iter().all(|formula| formula.value(size, tables, 0));
        // By symmetry, `a` is the first element. Closure then needs `b` to be the second.
        let mut pairs = (0..1 << BITS).step_by(2).filter(|tables| !self.is_closed || tables & 2 != 0);
        (0..1 << BITS).step_by(1 << ELEMENT_BITS).any(|tables| holds(1, tables)) || pairs.any(|tables| holds(2, tables))
    }
}

/// Declarations and assertions.
impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sort = |sort: &Sort| if *sort == Bool { "Bool" } else { "U" };
        f.write_str("(declare-sort U 0)")?;
        for Symbol { name, args, result, .. } in SYMBOLS {
            write!(
                f,
                "(declare-fun {name} ({}) {})",
                args.iter().map(sort).collect::<Vec<_>>().join(" "),
                sort(result)
            )?;
        }
        if self.is_closed {
            f.write_str("\n(assert (forall ((x U)) (or (= x a) (= x b))))")?;
        }
        self.formulas.iter().try_for_each(|formula| write!(f, "\n(assert {formula})"))
    }
}

struct Generator<'a> {
    rng: &'a mut Rng,
    scope: Vec<Sort>,
    /// Makes no quantifiers, and no terms but variables and constants.
    is_flat: bool,
}

impl Generator<'_> {
    fn formula(&mut self, depth: u32) -> Term {
        let choice = self.rng.u32(..if self.is_flat { 11 } else { 18 });
        let (name, arity) = match choice {
            _ if choice < 2 || depth == 0 => return self.literal(depth),
            2 => ("not", 1),
            3 | 4 => ("and", 2),
            5 | 6 => ("or", 2),
            7 => ("=>", 2),
            8 => ("=", 2),
            9 => ("xor", 2),
            10 => ("ite", 3),
            _ => {
                let (universal, var, boolean) = (choice < 16, self.scope.len(), self.rng.u32(..8) == 0);
                self.scope.push(if boolean { Bool } else { Element });
                let body = Box::new(self.formula(depth - 1));
                self.scope.pop();
                return Term::Quantified { universal, var, boolean, body };
            }
        };
        Term::Operator(name, (0..arity).map(|_| self.formula(depth - 1)).collect())
    }

    fn literal(&mut self, depth: u32) -> Term {
        match self.rng.u32(..6) {
            0 => Term::Operator("=", vec![self.term(depth + 1), self.term(depth + 1)]),
            1 => Term::Operator("distinct", vec![self.term(depth + 1), self.term(depth + 1)]),
            2 | 3 => Term::Operator("not", vec![self.simple(Bool, depth + 1)]),
            _ => self.simple(Bool, depth + 1),
        }
    }

    fn term(&mut self, depth: u32) -> Term {
        if self.is_flat || depth == 0 || self.rng.u32(..12) > 0 {
            return self.simple(Element, if self.is_flat { 0 } else { depth });
        }
        Term::Operator("ite", vec![self.formula(depth - 1), self.term(depth - 1), self.term(depth - 1)])
    }

    /// A variable or an application.
    fn simple(&mut self, sort: Sort, depth: u32) -> Term {
        let vars = (0..self.scope.len()).filter(|&var| self.scope[var] == sort);
        if let Some(var) = self.rng.choice(vars.collect::<Vec<_>>()).filter(|_| self.rng.u32(..3) > 0) {
            return Term::Var(var);
        }
        let fits = |symbol: &&Symbol| symbol.result == sort && (depth > 0 || symbol.args.is_empty());
        let symbol = self.rng.choice(SYMBOLS.iter().filter(fits).collect::<Vec<_>>()).unwrap();
        let arg = |&sort: &Sort| match sort {
            Bool => self.formula(depth.saturating_sub(2)),
            Element => self.term(depth - 1),
        };
        Term::App(symbol, symbol.args.iter().map(arg).collect())
    }
}
