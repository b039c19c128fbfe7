//! From the terms of saturation back to those of the problem.

use rustc_hash::FxHashMap;

use super::bank::{Bank, Head, Meaning, Term};
use super::clause::Literal;
use crate::logic::{Args, Op, Paged, SortId, SymbolId, SymbolKind, TermId, Terms};

/// What becomes of the symbols that saturation made up for formulas and for terms of the goal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Names {
    WrittenOut,
    Declared,
}

pub(super) struct Translator<'a> {
    bank: &'a Bank,
    pub(super) terms: &'a mut Terms,
    names: Names,
    declared: FxHashMap<Head, SymbolId>,
    done: Paged<Term, TermId>,
}

impl<'a> Translator<'a> {
    pub(super) fn new(bank: &'a Bank, terms: &'a mut Terms, names: Names) -> Self {
        Self { bank, terms, names, declared: FxHashMap::default(), done: Paged::default() }
    }

    /// Of exactly these literals.
    pub(super) fn disjunction(&mut self, literals: &[TermId]) -> TermId {
        match *literals {
            [] => TermId::FALSE,
            [only] => only,
            _ => self.terms.make(Op::Or, literals),
        }
    }

    pub(super) fn literal(&mut self, literal: Literal) -> TermId {
        let sides: Args = literal.sides().map(|side| self.term(side)).collect();
        let atom = if literal.is_equation() { self.terms.make(Op::Eq, &sides) } else { sides[0] };
        self.terms.signed(atom, literal.positive)
    }

    pub(super) fn term(&mut self, term: Term) -> TermId {
        if let Some(known) = self.done.get(term) {
            return known;
        }
        let (bank, node) = (self.bank, self.bank.nodes[term]);
        let args: Args = bank.args(term).iter().map(|&arg| self.term(arg)).collect();
        let made = match bank.heads[node.head].meaning {
            Meaning::Op(Op::Var(_), ..) => self.terms.fresh_var(node.sort),
            Meaning::Op(op, ..) => self.terms.make(op, &args),
            _ if self.names == Names::Declared => {
                let sorts: Vec<SortId> = args.iter().map(|&arg| self.terms.sort(arg)).collect();
                let declare = || self.terms.declare("sD", &sorts, node.sort, SymbolKind::Name);
                let symbol = *self.declared.entry(node.head).or_insert_with(declare);
                self.terms.app(symbol, &args)
            }
            Meaning::Name(term) => term,
            Meaning::Formula(formula) => {
                self.terms.substitute(formula, &Args::from(self.terms.free_vars(formula)), &args)
            }
        };
        self.done.insert(term, made);
        made
    }
}
