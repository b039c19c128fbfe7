//! Keeps the lines that the last one needs, closes them, and states them in the input's own signature.
//!
//! Every rule survives putting a fixed term or the identity for a symbol, or one sort for several. So
//! inferred sorts are simply erased, and a new symbol that no line introduces becomes a variable.

use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::Builder;
use crate::logic::{Args, IdVec, Op, SortId, SymbolId, SymbolKind, TermId, Terms, deep};
use crate::proof::{Bindings, Inference, Line, LineId, Proof};

/// What a symbol that only the search needed stands for.
#[derive(Clone, Copy)]
pub(super) enum Erasure {
    Identity,
    /// This term, which the line says is distinct from the terms of the other tags.
    Tag {
        term: TermId,
        distinct: LineId,
    },
}

struct Eraser<'a> {
    terms: &'a mut Terms,
    erasures: FxHashMap<SymbolId, Erasure>,
    sorts: FxHashMap<SortId, SortId>,
    symbols: FxHashMap<SymbolId, SymbolId>,
    /// The new symbols that stay. `None` keeps all.
    kept: Option<FxHashSet<SymbolId>>,
    spares: FxHashMap<SortId, TermId>,
    done: FxHashMap<TermId, TermId>,
}

impl Builder<'_> {
    pub(super) fn finish(self, last: LineId) -> Proof {
        let Self { terms, facts, lines, erasures, .. } = self;
        let needed = ancestry(&lines, last);
        let splitting = &facts.splitting;
        let (sorts, spares) = (splitting.parts.iter().copied().collect(), FxHashMap::default());
        let symbols = splitting.symbols.iter().map(|(&old, &new)| (new, old)).collect();
        let mut eraser = Eraser { terms, erasures, sorts, symbols, kept: None, spares, done: splitting.vars.clone() };

        let introduced = |&id: &LineId| match lines[id].inference {
            Inference::Input(_) | Inference::Define(_) => vec![lines[id].formula],
            // The formula lacks the term if it lacked the variable.
            Inference::Skolemize { term, .. } => vec![lines[id].formula, term],
            _ => Vec::new(),
        };
        let leaves: Args = needed.iter().flat_map(introduced).map(|term| eraser.erase(term)).collect();
        let symbol = |term| if let Op::App(symbol) = eraser.terms.op(term) { Some(symbol) } else { None };
        eraser.kept = Some(eraser.terms.subterms(leaves, |_| true).into_iter().filter_map(symbol).collect());

        let (mut proof, mut places) = (Proof::default(), FxHashMap::<LineId, LineId>::default());
        for id in needed {
            let parents: Vec<LineId> = lines[id].parents.iter().map(|parent| places[parent]).collect();
            let line = eraser.line(&lines[id], parents);
            let repeated = line.parents.iter().copied().find(|&parent| {
                let earlier = &proof.lines[parent];
                earlier.formula == line.formula && !matches!(earlier.inference, Inference::Input(_))
            });
            places.insert(id, repeated.unwrap_or_else(|| proof.lines.push(line)));
        }
        trimmed(proof, places[&last])
    }
}

/// A line and all that it needs, in order.
fn ancestry(lines: &IdVec<LineId, Line>, last: LineId) -> Vec<LineId> {
    let mut needed: IdVec<LineId, bool> = lines.ids().map(|id| id == last).collect();
    for id in lines.ids().rev() {
        if needed[id] {
            lines[id].parents.iter().for_each(|&parent| needed[parent] = true);
        }
    }
    lines.ids().filter(|&id| needed[id]).collect()
}

/// Without the lines that became idle when others fell together.
fn trimmed(proof: Proof, last: LineId) -> Proof {
    let (mut lines, mut places) = (IdVec::default(), IdVec::<LineId, LineId>::default());
    for id in ancestry(&proof.lines, last) {
        let parents = proof.lines[id].parents.iter().map(|&parent| places[parent]).collect();
        *places.entry(id) = lines.push(Line { parents, ..proof.lines[id].clone() });
    }
    Proof { lines }
}

impl Eraser<'_> {
    fn line(&mut self, line: &Line, mut parents: Vec<LineId>) -> Line {
        // Closed before the hints go, since a Skolem term also takes the variables of those.
        let closed = self.close(line.formula);
        let erased = self.erase(closed);
        let inference = match &line.inference {
            &Inference::Skolemize { var, term } => {
                Inference::Skolemize { var: self.erase(var), term: self.erase(term) }
            }
            Inference::Instantiate(bindings) => Inference::Instantiate(self.bindings(bindings)),
            Inference::Saturate(rule, instances) => {
                Inference::Saturate(*rule, instances.iter().map(|bindings| self.bindings(bindings)).collect())
            }
            other => other.clone(),
        };
        let mut seen = FxHashSet::default();
        parents.retain(|&parent| seen.insert(parent) || matches!(inference, Inference::Saturate(..)));
        Line { name: None, formula: self.close(erased), inference, parents }
    }

    fn bindings(&mut self, bindings: &Bindings) -> Bindings {
        bindings.iter().map(|&(var, term)| (self.erase(var), self.erase(term))).collect()
    }

    fn close(&mut self, formula: TermId) -> TermId {
        self.terms.quantify(true, &Args::from(self.terms.free_vars(formula)), formula, &[])
    }

    fn erase(&mut self, term: TermId) -> TermId {
        if let Some(&erased) = self.done.get(&term) {
            return erased;
        }
        let sort = self.terms.sort(term);
        let sort = self.sorts.get(&sort).copied().unwrap_or(sort);
        let erased = deep(|| match self.terms.op(term) {
            Op::Var(_) if sort == self.terms.sort(term) => term,
            Op::Var(_) => self.terms.fresh_var(sort),
            op @ (Op::Forall(count) | Op::Exists(count)) => self.rebuilt(op, term, count as usize + 1),
            Op::App(symbol) => self.application(self.symbols.get(&symbol).copied().unwrap_or(symbol), term, sort),
            op => self.rebuilt(op, term, usize::MAX),
        });
        *self.done.entry(term).or_insert(erased)
    }

    fn application(&mut self, symbol: SymbolId, term: TermId, sort: SortId) -> TermId {
        let is_new = matches!(self.terms.symbol(symbol).kind, SymbolKind::Skolem | SymbolKind::Name);
        match self.erasures.get(&symbol) {
            Some(Erasure::Identity) => self.erase(self.terms.args(term)[0]),
            Some(&Erasure::Tag { term, .. }) => self.erase(term),
            // A witness for an inferred sort cannot stay in that sort.
            None if is_new && self.terms.symbol(symbol).result != sort && self.kept.is_none() => {
                let constant = self.terms.declare("sK", &[], sort, SymbolKind::Skolem);
                self.terms.app(constant, &[])
            }
            None if is_new && self.kept.as_ref().is_some_and(|kept| !kept.contains(&symbol)) => match sort {
                SortId::BOOL => TermId::FALSE,
                _ => *self.spares.entry(sort).or_insert_with(|| self.terms.fresh_var(sort)),
            },
            None => self.rebuilt(Op::App(symbol), term, usize::MAX),
        }
    }

    fn rebuilt(&mut self, op: Op, term: TermId, count: usize) -> TermId {
        let mut args: Args = self.terms.args(term).iter().take(count).copied().collect();
        args.iter_mut().for_each(|arg| *arg = self.erase(*arg));
        self.terms.make(op, &args)
    }
}
