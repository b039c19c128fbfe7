//! The terms of a proof as text that reads back as the very same terms.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::ABBREVIATION;
use super::names::Names;
use super::setting::Setting;
use super::sharing::Sharing;
use crate::logic::{Builtin, IdVec, Op, SortId, SymbolId, SymbolKind, TermId, Terms, deep, define_id};
use crate::syntax::tptp::print::{number, operator};

define_id!(
    /// A subterm with a name.
    AbbreviationId
);

pub(super) struct Writer<'a> {
    setting: &'a Setting<'a>,
    terms: &'a Terms,
    typed: bool,
    pub(super) names: Names<'a>,
    pub(super) sharing: Sharing,
    pub(super) out: String,
    /// The abbreviations in `out`, with repetitions.
    pub(super) used: Vec<AbbreviationId>,
    pub(super) abbreviations: IdVec<AbbreviationId, (TermId, String)>,
    pub(super) abbreviation_of: FxHashMap<TermId, AbbreviationId>,
    /// The number of each variable, or zero.
    variables: IdVec<TermId, u32>,
    variable_count: u32,
}

/// An array operator with the sort of its array.
pub(super) fn array_operator(terms: &Terms, term: TermId) -> Option<(Builtin, SortId)> {
    match *terms.kind(term)? {
        SymbolKind::Builtin(Builtin::Select) => Some((Builtin::Select, terms.sort(terms.args(term)[0]))),
        SymbolKind::Builtin(builtin @ (Builtin::Store | Builtin::ConstArray)) => Some((builtin, terms.sort(term))),
        _ => None,
    }
}

impl<'a> Writer<'a> {
    pub(super) fn new(setting: &'a Setting<'a>, names: Names<'a>, sharing: Sharing, typed: bool) -> Self {
        let (out, used, abbreviations, abbreviation_of, variables, variable_count) = Default::default();
        let terms = &setting.signature.terms;
        Self {
            setting,
            terms,
            typed,
            names,
            sharing,
            out,
            used,
            abbreviations,
            abbreviation_of,
            variables,
            variable_count,
        }
    }

    /// Declares what a formula uses, without writing it.
    pub(super) fn declare(&mut self, formula: TermId) {
        for term in self.terms.subterms([formula], |_| true) {
            self.names.sort(self.terms.sort(term));
        }
        for symbol in self.terms.symbols_of(formula) {
            if self.setting.signature.types.binder(Op::App(symbol)).is_none() {
                self.names.symbol(symbol);
            }
        }
    }

    /// A term where it needs no brackets.
    pub(super) fn term(&mut self, term: TermId) {
        if self.sharing.is_abbreviated(term) { self.abbreviation(term) } else { self.written_out(term) }
    }

    /// The formula that gives an abbreviation its meaning.
    pub(super) fn definition(&mut self, term: TermId) {
        let (vars, is_formula) = (self.terms.free_vars(term), self.terms.sort(term) == SortId::BOOL);
        if !vars.is_empty() {
            self.prefix('!', vars);
        }
        self.out.push('(');
        self.abbreviation(term);
        self.used.pop();
        self.out += if is_formula { " <=> (" } else { " = " };
        self.written_out(term);
        self.out += if is_formula { "))" } else { ")" };
    }

    fn abbreviation(&mut self, shown: TermId) {
        let own = || (shown, self.terms.free_vars(shown).into());
        let (term, args) = self.sharing.instances.get(&shown).cloned().unwrap_or_else(own);
        let vars = self.terms.free_vars(term);
        let id = *self.abbreviation_of.entry(term).or_insert_with(|| {
            let sorts: Vec<SortId> = vars.iter().map(|&var| self.terms.sort(var)).collect();
            self.abbreviations.push((term, self.names.fresh(ABBREVIATION, &sorts, self.terms.sort(term))))
        });
        self.abbreviation_of.insert(shown, id);
        self.out += &self.abbreviations[id].1;
        self.arguments(&args, false);
        self.used.push(id);
    }

    /// Whether a term is written as `s = t`.
    fn is_equation(&self, term: TermId) -> bool {
        self.terms.op(term) == Op::Eq
            && self.terms.sort(self.terms.args(term)[0]) != SortId::BOOL
            && !self.sharing.is_abbreviated(term)
    }

    /// A term beside a connective or a comma. After a prefix, which `is_tight` tells, equations need brackets too.
    fn operand(&mut self, term: TermId, is_tight: bool) {
        let needs_brackets = match self.terms.op(term) {
            _ if self.sharing.is_abbreviated(term) => false,
            Op::And | Op::Or | Op::Forall(_) | Op::Exists(_) => true,
            Op::Eq => is_tight || !self.is_equation(term),
            Op::Not => is_tight && self.is_equation(self.terms.args(term)[0]),
            op @ Op::App(_) => self.setting.signature.types.binder(op).is_some(),
            _ => false,
        };
        self.out += if needs_brackets { "(" } else { "" };
        deep(|| self.term(term));
        self.out += if needs_brackets { ")" } else { "" };
    }

    fn written_out(&mut self, term: TermId) {
        let args = self.terms.args(term);
        match (self.terms.op(term), args) {
            (Op::True, _) | (Op::And, []) => self.out += "$true",
            (Op::False, _) | (Op::Or, []) => self.out += "$false",
            (Op::Not, _) if self.is_equation(args[0]) => self.joined(self.terms.args(args[0]), " != "),
            (Op::Not, _) => {
                self.out += "~ ";
                self.operand(args[0], true);
            }
            (Op::And, _) => self.joined(args, " & "),
            (Op::Or, _) => self.joined(args, " | "),
            (Op::Eq, _) => self.joined(args, if self.terms.sort(args[0]) == SortId::BOOL { " <=> " } else { " = " }),
            (Op::Distinct, _) => self.operate("$distinct", args),
            (Op::Ite, _) => self.operate("$ite", args),
            (op @ (Op::Forall(count) | Op::Exists(count)), _) => {
                self.prefix(if op == Op::Forall(count) { '!' } else { '?' }, &args[..count as usize]);
                self.operand(args[count as usize], true);
            }
            (Op::Var(_), _) => self.variable(term),
            (Op::App(symbol), _) => self.application(term, symbol, args),
            (Op::Pattern | Op::NoPattern | Op::Weight(_), _) => unreachable!("hints are skipped with their quantifier"),
        }
    }

    fn variable(&mut self, var: TermId) {
        let number = self.variables.entry(var);
        if *number == 0 {
            self.variable_count += 1;
            *number = self.variable_count;
        }
        _ = write!(self.out, "X{number}");
    }

    fn application(&mut self, term: TermId, symbol: SymbolId, args: &[TermId]) {
        let sort = self.terms.sort(term);
        match self.terms.symbol(symbol).kind {
            // A quotient would be read as a division.
            SymbolKind::Number(ref value) if sort == SortId::REAL && !value.is_integer() => {
                _ = write!(self.out, "$to_real({value})");
            }
            SymbolKind::Number(ref value) => self.out += &number(value, sort),
            SymbolKind::Builtin(builtin @ (Builtin::Add | Builtin::Mul)) => self.nested(operator(builtin, sort), args),
            SymbolKind::Builtin(builtin) => match array_operator(self.terms, term) {
                Some(key) => self.apply(self.setting.operators[&key], args),
                None => self.operate(operator(builtin, sort), args),
            },
            _ => match self.setting.signature.types.binder(Op::App(symbol)) {
                Some(binder) => {
                    let sign = if binder.universal { '!' } else { '?' };
                    _ = write!(self.out, "{sign}{}: ", self.names.type_variables(&binder.variables));
                    self.operand(args[0], true);
                }
                None => self.apply(symbol, args),
            },
        }
    }

    fn apply(&mut self, symbol: SymbolId, args: &[TermId]) {
        let head = self.names.symbol(symbol);
        self.out += &head.text;
        let is_open = head.is_open;
        self.arguments(args, is_open);
    }

    fn operate(&mut self, head: &str, args: &[TermId]) {
        self.out += head;
        self.arguments(args, false);
    }

    fn arguments(&mut self, args: &[TermId], is_open: bool) {
        if !args.is_empty() {
            self.out.push(if is_open { ',' } else { '(' });
            self.joined(args, ",");
        }
        if is_open || !args.is_empty() {
            self.out.push(')');
        }
    }

    fn joined(&mut self, args: &[TermId], separator: &str) {
        for (at, &arg) in args.iter().enumerate() {
            self.out += if at == 0 { "" } else { separator };
            self.operand(arg, false);
        }
    }

    /// Sums and products take two arguments at a time.
    fn nested(&mut self, head: &str, args: &[TermId]) {
        let (&last, others) = args.split_last().expect("an operator has arguments");
        for &arg in others {
            self.out.extend([head, "("]);
            self.operand(arg, false);
            self.out.push(',');
        }
        self.operand(last, false);
        self.out.extend(others.iter().map(|_| ')'));
    }

    fn prefix(&mut self, sign: char, vars: &[TermId]) {
        self.out.push(sign);
        for (at, &var) in vars.iter().enumerate() {
            self.out.push(if at == 0 { '[' } else { ',' });
            self.variable(var);
            if self.typed {
                self.out.extend([":", self.names.sort(self.terms.sort(var))]);
            }
        }
        self.out += "]: ";
    }
}
