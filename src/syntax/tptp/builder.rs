//! What the typed and the untyped languages share: scopes, connectives and the checking of types.

use smallvec::SmallVec;
use tptp::common::{DefinedTerm, NonassocConnective, Number};
use tptp::fof::Quantifier;

use super::arithmetic;
use super::fault::{Result, fault};
use super::local::Local;
use super::parse::{Body, LetTypes};
use super::signature::Signature;
use crate::logic::{Args, Op, Rational, SortId, SymbolId, TermId};
use crate::syntax::ErrorKind;

/// Builds one formula.
pub(super) struct Builder<'s, 'a> {
    pub(super) signature: &'s mut Signature,
    /// The bound variables, innermost last.
    scope: SmallVec<[(&'a str, TermId); 16]>,
    /// The same for type variables, and for the symbols that `$let` defines.
    pub(super) type_scope: Vec<(&'a str, SortId)>,
    pub(super) locals: Vec<Local<'a>>,
    pub(super) let_types: &'s LetTypes<'a>,
    /// The free variables so far, in a clause. Elsewhere there may be none.
    free: Option<SmallVec<[(&'a str, TermId); 8]>>,
    /// The head of the expression built last, where a mismatch of its type is reported.
    pub(super) at: &'a str,
    /// Whether a term of FOF can have numbers and type arguments, as in the annotations of a typed formula.
    pub(super) typed_terms: bool,
}

impl<'s, 'a> Builder<'s, 'a> {
    pub(super) fn new(signature: &'s mut Signature, let_types: &'s LetTypes<'a>, at: &'a str) -> Self {
        Self {
            signature,
            scope: SmallVec::new(),
            type_scope: Vec::new(),
            locals: Vec::new(),
            let_types,
            free: None,
            at,
            typed_terms: false,
        }
    }

    /// Builds a statement whose role is not `type`.
    pub(super) fn formula(self, body: &Body<'a>) -> Result<TermId> {
        match body {
            Body::Cnf(clause) => self.cnf(clause),
            Body::Fof(formula) => self.fof(formula),
            Body::Tff(formula) => self.tff(formula),
            Body::Tcf(variables, clause) => self.tcf(variables, clause),
            Body::Typing(_) => unreachable!("only the role `type` is parsed as a declaration"),
        }
    }

    pub(super) fn make(&mut self, op: Op, args: &[TermId]) -> TermId {
        self.signature.terms.make(op, args)
    }

    pub(super) fn not(&mut self, formula: TermId) -> TermId {
        self.make(Op::Not, &[formula])
    }

    pub(super) fn sort(&self, term: TermId) -> SortId {
        self.signature.terms.sort(term)
    }

    /// Checks the type of the expression built last.
    pub(super) fn expect(&self, term: TermId, sort: SortId) -> Result<TermId> {
        if self.sort(term) == sort {
            return Ok(term);
        }
        let [expected, found] = [sort, self.sort(term)].map(|sort| self.signature.sort_name(sort));
        Err(fault(ErrorKind::Type, self.at, format!("expected the type {expected}, found {found}")))
    }

    pub(super) fn variable(&mut self, name: &'a str) -> Result<TermId> {
        self.at = name;
        let mut known = self.scope.iter().rev().chain(self.free.iter().flatten());
        if let Some(&(_, var)) = known.find(|(other, _)| *other == name) {
            return Ok(var);
        }
        if self.type_scope.iter().any(|(other, _)| *other == name) {
            return Err(fault(ErrorKind::Type, name, format!("expected a term, found the type variable `{name}`")));
        }
        let Some(free) = &mut self.free else {
            let unbound = || fault(ErrorKind::Input, name, format!("the variable `{name}` is not bound"));
            return self.signature.mentioned_variable(name).ok_or_else(unbound);
        };
        let var = self.signature.variable(name, self.signature.individual);
        free.push((name, var));
        Ok(var)
    }

    /// Builds a formula that may have free variables, and closes it universally.
    pub(super) fn closure(mut self, body: impl FnOnce(&mut Self) -> Result<TermId>) -> Result<TermId> {
        self.free = Some(SmallVec::new());
        let body = body(&mut self)?;
        let vars: Args = self.free.iter().flatten().map(|&(_, var)| var).collect();
        Ok(self.signature.terms.quantify(true, &vars, body, &[]))
    }

    pub(super) fn bind(&mut self, name: &'a str, sort: SortId) {
        self.scope.push((name, self.signature.variable(name, sort)));
    }

    /// Ends the scope of the last `count` variables that were bound.
    pub(super) fn unbind(&mut self, count: usize) -> Args {
        self.scope.drain(self.scope.len() - count..).map(|(_, var)| var).collect()
    }

    /// Quantifies over the last `count` variables that were bound, and ends their scope.
    pub(super) fn quantify(&mut self, quantifier: Quantifier, count: usize, body: TermId) -> TermId {
        let mut vars = self.unbind(count);
        self.signature.separate(&mut vars);
        self.signature.terms.quantify(quantifier == Quantifier::Forall, &vars, body, &[])
    }

    pub(super) fn connect(&mut self, connective: NonassocConnective, left: TermId, right: TermId) -> TermId {
        let (op, args, negated) = match connective {
            NonassocConnective::LRImplies => (Op::Or, [self.not(left), right], false),
            NonassocConnective::RLImplies => (Op::Or, [self.not(right), left], false),
            NonassocConnective::Equivalent => (Op::Eq, [left, right], false),
            NonassocConnective::NotEquivalent => (Op::Eq, [left, right], true),
            NonassocConnective::NotOr => (Op::Or, [left, right], true),
            NonassocConnective::NotAnd => (Op::And, [left, right], true),
        };
        let formula = self.make(op, &args);
        if negated { self.not(formula) } else { formula }
    }

    /// Applies the symbol written at `at`. `build` makes each argument, given the type it should have.
    pub(super) fn apply<T>(
        &mut self,
        symbol: SymbolId,
        at: &'a str,
        trees: &[T],
        build: impl Fn(&mut Self, &T, SortId) -> Result<TermId>,
    ) -> Result<TermId> {
        let mut args = Args::new();
        for (index, tree) in trees.iter().enumerate() {
            let sort = self.signature.terms.argument_sort(symbol, index);
            let arg = build(self, tree, sort)?;
            if self.sort(arg) != sort {
                return Err(fault(ErrorKind::Type, self.at, self.bad_argument(symbol, index, arg)));
            }
            args.push(arg);
        }
        self.at = at;
        Ok(self.signature.application(symbol, &args))
    }

    #[cold]
    fn bad_argument(&self, symbol: SymbolId, index: usize, arg: TermId) -> String {
        let symbol = self.signature.terms.symbol(symbol);
        let (declared, found) =
            (self.signature.type_name(&symbol.args, symbol.result), self.signature.sort_name(self.sort(arg)));
        format!("argument {} is of type {found}, but `{}` has the type {declared}", index + 1, symbol.name)
    }

    /// Applies the defined symbol `$name`.
    pub(super) fn defined(&mut self, name: &'a str, args: &[TermId]) -> Result<TermId> {
        self.at = name;
        let misuse = |usage: &str| Err(fault(ErrorKind::Type, name, format!("`${name}` takes {usage}")));
        let alike = |args: &[TermId]| args.iter().all(|&arg| self.sort(arg) == self.sort(args[0]));
        match (name, args) {
            ("true" | "false", []) => Ok(TermId::of_bool(name == "true")),
            ("true" | "false", _) => misuse("no arguments"),
            ("distinct", [_]) => Ok(TermId::TRUE),
            ("distinct", [_, ..]) if alike(args) => Ok(self.make(Op::Distinct, args)),
            ("distinct", _) => misuse("arguments of one type"),
            ("ite", &[condition, _, _]) if self.sort(condition) == SortId::BOOL && alike(&args[1..]) => {
                Ok(self.make(Op::Ite, args))
            }
            ("ite", _) => misuse("a formula and two arguments of one type"),
            _ => arithmetic::apply(self.signature, name, args),
        }
    }

    /// A distinct object or a number. Without types, a number is one more distinct object.
    pub(super) fn literal(&mut self, literal: &DefinedTerm<'a>, typed: bool) -> Result<TermId> {
        let (text, sort) = match literal {
            DefinedTerm::Distinct(object) => {
                self.at = object.0;
                return Ok(self.signature.value(format!("\"{}\"", object.0)));
            }
            DefinedTerm::Number(Number::Integer(number)) => (number.0, SortId::INT),
            DefinedTerm::Number(Number::Rational(number)) => (number.0, SortId::RAT),
            DefinedTerm::Number(Number::Real(number)) => (number.0, SortId::REAL),
        };
        self.at = text;
        let value = Rational::parse(text).ok_or_else(|| fault(ErrorKind::Input, text, "this exponent is too large"))?;
        Ok(if typed { self.signature.terms.number(value, sort) } else { self.signature.value(value.to_string()) })
    }
}
