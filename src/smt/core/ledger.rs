//! What the SAT solver's log means: the formula of each variable, and the reason for each lemma.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Core;
use crate::logic::{Aspect, IdVec, TermId, Terms};
use crate::sat::{EntryId, Lit, Log, Var};

/// A valid formula, and the generation of the nodes that it makes.
pub(in crate::smt) struct Lemma {
    pub(in crate::smt) formula: TermId,
    pub(in crate::smt) validity: Validity,
    pub(in crate::smt) generation: u16,
}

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
    /// It is the axiom of words about this term, with its arithmetic simplified.
    Word(TermId, Aspect),
    Acyclic,
    Congruence,
}

/// What gives the log's clauses their meaning.
#[derive(educe::Educe, Default)]
#[educe(Clone)]
pub(super) struct Ledger {
    limit: usize,
    /// The formula of each variable, and whether that is not negated.
    formulas: IdVec<Var, Option<(TermId, bool)>>,
    lemmas: FxHashMap<TermId, Validity>,
    /// The clause that the latest `Unsat` showed: empty, or of negated assumptions.
    conclusion: Option<EntryId>,
    delivered: FxHashSet<EntryId>,
}

impl Core {
    /// Starts a log, before anything is asserted. It is dropped if it grows beyond `limit` bytes.
    pub(crate) fn keep_log(&mut self, limit: usize) {
        (self.sat.log, self.ledger.limit) = (Some(Box::new(Log::default())), limit);
        self.note_formula(Lit::TRUE, TermId::TRUE);
    }

    pub(in crate::smt) fn limit_log(&mut self) {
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

    /// Logs the clause that a search has just shown.
    pub(in crate::smt) fn conclude(&mut self, clause: &[Lit]) {
        self.ledger.conclusion = self.sat.conclude(clause);
    }

    /// Whether this is the first time that an entry is read out.
    pub(in crate::smt) fn deliver(&mut self, entry: EntryId) -> bool {
        self.ledger.delivered.insert(entry)
    }

    pub(in crate::smt) fn formula_of(&self, terms: &mut Terms, lit: Lit) -> TermId {
        let (formula, positive) = self.ledger.formulas[lit.var()].expect("each variable has a formula");
        terms.signed(formula, positive == lit.is_positive())
    }

    pub(in crate::smt) fn validity(&self, assertion: TermId) -> Option<Validity> {
        self.ledger.lemmas.get(&assertion).copied()
    }
}
