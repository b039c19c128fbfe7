//! From the log of a search to the clauses that its refutation needs, as formulas.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Solver, explain};
use crate::logic::{Args, IdVec, TermId};
use crate::sat::{EntryId, Lit, Log, Origin, Var};

/// Why a formula that a theory asserted is valid.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Validity {
    /// By an axiom about this term.
    Axiom(TermId),
    /// By the sign of a product, each factor as it is or negated.
    Signs([(TermId, bool); 2]),
    /// By adding up inequalities, in both cases of this comparison.
    Cut(TermId),
    /// The arrays differ at the witness, if anywhere.
    Extensional {
        arrays: [TermId; 2],
        witness: TermId,
    },
    /// It is about this application of a function that gives what an array holds almost everywhere.
    Default(TermId),
    Acyclic,
    Congruence,
}

/// A clause on the way to a refutation.
#[derive(Clone)]
pub(crate) struct Deduced {
    pub(crate) id: EntryId,
    pub(crate) literals: Args,
    pub(crate) origin: Origin,
    /// For a part of an assertion that a theory made.
    pub(crate) validity: Option<Validity>,
    pub(crate) parents: Vec<EntryId>,
}

/// What gives the log's clauses their meaning.
#[derive(Default)]
pub(super) struct Ledger {
    limit: usize,
    /// The formula of each variable, and whether that is not negated.
    formulas: IdVec<Var, Option<(TermId, bool)>>,
    lemmas: FxHashMap<TermId, Validity>,
    /// The clause that the latest `Unsat` showed: empty, or of negated assumptions.
    pub(super) conclusion: Option<EntryId>,
    delivered: FxHashSet<EntryId>,
}

impl Solver {
    /// Starts a log, before anything is asserted. It is dropped if it grows beyond `limit` bytes.
    pub(crate) fn keep_log(&mut self, limit: usize) {
        (self.sat.log, self.ledger.limit) = (Some(Box::new(Log::default())), limit);
        self.note_formula(Lit::TRUE, TermId::TRUE);
    }

    pub(super) fn limit_log(&mut self) {
        if self.sat.log.take_if(|log| log.bytes() > self.ledger.limit).is_some() {
            self.ledger = Ledger::default();
        }
    }

    #[inline]
    pub(super) fn note_formula(&mut self, lit: Lit, formula: TermId) {
        if self.sat.log.is_some() {
            self.ledger.formulas.entry(lit.var()).get_or_insert((formula, lit.is_positive()));
        }
    }

    pub(super) fn note_lemma(&mut self, lemma: TermId, validity: Validity) {
        if self.sat.log.is_some() {
            self.ledger.lemmas.entry(lemma).or_insert(validity);
        }
    }

    pub(crate) fn has_log(&self) -> bool {
        self.sat.log.is_some()
    }

    /// The clause that the latest `Unsat` showed, if there is a log.
    pub(crate) fn conclusion(&self) -> Option<EntryId> {
        self.ledger.conclusion
    }

    /// A conclusion and the clauses that it needs, parents first, but for those of earlier calls.
    pub(crate) fn deduce(&mut self, conclusion: EntryId) -> Vec<Deduced> {
        let (mut clauses, mut stack) = (Vec::new(), vec![(conclusion, None)]);
        while let Some((id, described)) = stack.pop() {
            if described.is_some() {
                clauses.extend(described);
            } else if self.ledger.delivered.insert(id) {
                let clause = self.describe(id);
                let parents = clause.parents.clone();
                stack.push((id, Some(clause)));
                stack.extend(parents.into_iter().rev().map(|parent| (parent, None)));
            }
        }
        clauses
    }

    fn describe(&mut self, id: EntryId) -> Deduced {
        let Self { sat, terms, ledger, circuit, arith, egraph, .. } = self;
        let (origin, lits) = sat.log.as_ref().expect("a conclusion is in the log").clause(id);
        let mut seen = FxHashSet::default();
        let formula = |lit: &Lit| {
            let (formula, positive) = ledger.formulas[lit.var()].expect("each variable has a formula");
            terms.signed(formula, positive == lit.is_positive())
        };
        let literals = lits.iter().map(formula).filter(|&literal| seen.insert(literal)).collect();
        let (validity, parents) = match origin {
            Origin::Assertion(formula) => (ledger.lemmas.get(&formula).copied(), Vec::new()),
            Origin::Learned => (None, sat.parents(id, &mut |lit, lits| explain(circuit, arith, egraph, lit, lits))),
            _ => (None, Vec::new()),
        };
        Deduced { id, literals, origin, validity, parents }
    }
}
