//! Making a problem from terms. They are written as TPTP, so that one reader checks all types.

use std::fmt::Write;
use std::ops::{Add, Mul, Neg, Not, Sub};

use super::{Error, ErrorKind, Problem};
use crate::syntax::tptp::{self, quoted};

/// The type of a term.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sort(String);

impl Sort {
    /// That of formulas.
    pub fn bool() -> Self {
        Self("$o".into())
    }

    /// The integers.
    pub fn int() -> Self {
        Self("$int".into())
    }

    /// That of the arguments and values of a symbol that is not declared.
    pub fn individual() -> Self {
        Self("$i".into())
    }
}

/// A term or a formula. `!` is negation, and `+`, `-` and `*` are those of the integers.
///
/// A term is a tree, and a clone is a copy. Names are printable ASCII. Types are checked by [`Builder::build`].
/// The terms of a [`Context`](crate::Context) are shared, and checked at once.
#[derive(Clone, Debug)]
#[must_use]
pub struct Term {
    text: String,
    /// Only a variable has one.
    sort: Option<Sort>,
}

impl Term {
    fn new(text: String) -> Self {
        Self { text, sort: None }
    }

    fn call(head: &str, arguments: impl IntoIterator<Item = Self>) -> Self {
        let arguments = Vec::from_iter(arguments.into_iter().map(|argument| argument.text));
        Self::new(if arguments.is_empty() { head.into() } else { format!("{head}({})", arguments.join(",")) })
    }

    fn join(self, connective: &str, other: Self) -> Self {
        Self::new(format!("({} {connective} {})", self.text, other.text))
    }

    fn bind(self, quantifier: char, variables: &[&Self]) -> Self {
        let typed = |it: &&Self| it.sort.as_ref().map_or(it.text.clone(), |sort| format!("{}:{}", it.text, sort.0));
        let list = Vec::from_iter(variables.iter().map(typed)).join(",");
        if variables.is_empty() { self } else { Self::new(format!("({quantifier}[{list}]: {})", self.text)) }
    }

    /// A variable, which the nearest quantifier over its name binds.
    pub fn var(name: &str, sort: &Sort) -> Self {
        let spell = |c: char| if c.is_ascii_alphanumeric() { c.into() } else { format!("_{:x}_", u32::from(c)) };
        Self { text: format!("V{}", name.chars().map(spell).collect::<String>()), sort: Some(sort.clone()) }
    }

    /// A function or predicate on its arguments. With none, it is a constant.
    pub fn app(name: &str, arguments: impl IntoIterator<Item = Self>) -> Self {
        Self::call(&quoted(name), arguments)
    }

    /// An integer.
    pub fn int(value: i128) -> Self {
        Self::new(value.to_string())
    }

    /// True or false.
    pub fn bool(value: bool) -> Self {
        Self::new(format!("${value}"))
    }

    /// Equality, which for formulas is equivalence.
    pub fn equals(self, other: Self) -> Self {
        Self::new(format!("(({}) = ({}))", self.text, other.text))
    }

    /// The strict order of the integers.
    pub fn less(self, other: Self) -> Self {
        Self::call("$less", [self, other])
    }

    /// Conjunction.
    pub fn and(self, other: Self) -> Self {
        self.join("&", other)
    }

    /// Disjunction.
    pub fn or(self, other: Self) -> Self {
        self.join("|", other)
    }

    /// Implication.
    pub fn implies(self, other: Self) -> Self {
        self.join("=>", other)
    }

    /// Equivalence.
    pub fn iff(self, other: Self) -> Self {
        self.join("<=>", other)
    }

    /// The body for all values of the variables.
    pub fn forall(variables: &[&Self], body: Self) -> Self {
        body.bind('!', variables)
    }

    /// The body for some values of the variables.
    pub fn exists(variables: &[&Self], body: Self) -> Self {
        body.bind('?', variables)
    }
}

impl Not for Term {
    type Output = Self;

    fn not(self) -> Self {
        Self::new(format!("(~ {})", self.text))
    }
}

impl Neg for Term {
    type Output = Self;

    fn neg(self) -> Self {
        Self::call("$uminus", [self])
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $symbol:literal) => {
        impl $trait for Term {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                Self::call($symbol, [self, other])
            }
        }
    };
}
operator!(Add, add, "$sum");
operator!(Sub, sub, "$difference");
operator!(Mul, mul, "$product");

/// Collects declarations and formulas. A sort or symbol is declared before its first use, or not at all.
///
/// ```
/// use herbrand::{Answer, Builder, Prover, Sort, Term};
///
/// let mut builder = Builder::new();
/// let node = builder.sort("node");
/// builder.declare("parent", &[&node], &node).declare("depth", &[&node], &Sort::int());
/// let parent = |x: Term| Term::app("parent", [x]);
/// let depth = |x: Term| Term::app("depth", [x]);
///
/// let x = Term::var("x", &node);
/// let rises = depth(parent(x.clone())).equals(depth(x.clone()) - Term::int(1));
/// builder.axiom("rises", Term::forall(&[&x], rises));
/// builder.conjecture("no loop", !Term::exists(&[&x], parent(parent(x.clone())).equals(x.clone())));
///
/// let outcome = Prover::new().core(true).prove(&mut builder.build()?);
/// assert_eq!(outcome.answer(), &Answer::Unsat);
/// assert_eq!(outcome.core()?, ["rises", "no loop"]);
///
/// builder.axiom("ill typed", depth(Term::int(0)).less(Term::int(1)));
/// assert!(builder.build().unwrap_err().to_string().starts_with("in `ill typed`: "));
/// # Ok::<(), herbrand::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Builder {
    /// A statement to a line.
    text: String,
    names: Vec<String>,
}

impl Builder {
    /// A problem with nothing in it.
    pub fn new() -> Self {
        Self::default()
    }

    fn add(&mut self, name: &str, role: &str, content: &str) -> &mut Self {
        _ = writeln!(self.text, "tff({}, {role}, {content}).", quoted(name));
        self.names.push(name.into());
        self
    }

    /// Declares a sort, which is not empty.
    pub fn sort(&mut self, name: &str) -> Sort {
        self.add(name, "type", &format!("{}: $tType", quoted(name)));
        Sort(quoted(name))
    }

    /// Declares a function, or with the result [`Sort::bool`] a predicate.
    pub fn declare(&mut self, name: &str, arguments: &[&Sort], result: &Sort) -> &mut Self {
        let product = Vec::from_iter(arguments.iter().map(|sort| sort.0.as_str())).join(" * ");
        let domain = match arguments.len() {
            0 => String::new(),
            1 => format!("{product} > "),
            _ => format!("({product}) > "),
        };
        self.add(name, "type", &format!("{}: {domain}{}", quoted(name), result.0))
    }

    /// Asserts a closed formula.
    pub fn axiom(&mut self, name: &str, formula: Term) -> &mut Self {
        self.add(name, "axiom", &formula.text)
    }

    /// Adds a closed formula that is to be proved, together with any others.
    pub fn conjecture(&mut self, name: &str, formula: Term) -> &mut Self {
        self.add(name, "conjecture", &formula.text)
    }

    /// The problem so far, or the first statement that is wrong.
    pub fn build(&self) -> Result<Problem, Error> {
        let document = tptp::read(self.text.as_bytes(), Some("<built>".as_ref())).map_err(|error| {
            let name = &self.names[(error.line - 1).min(self.names.len() - 1)];
            ErrorKind::of_input(error.kind).error(format!("in `{name}`: {}", error.cause))
        })?;
        Ok(Problem::of(Box::new(document)))
    }
}
