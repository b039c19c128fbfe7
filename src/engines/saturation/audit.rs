//! Whether the active clauses are saturated, and so have a model (Bachmair and Ganzinger, 1994).
//!
//! An empty queue suggests so, but that rests on all the loop's bookkeeping: orphans, copies, sleepers, and caches of
//! rules long gone. So the *audit* starts afresh. With the active clauses alone, it has to simplify away each clause of
//! the input and each conclusion from active clauses. What it cannot is queued, and the loop goes on.
//!
//! A conclusion may be rewritten at any position. Its instances are smaller than those of its main premise, and so are
//! those of the rules, in the order on closures of Duarte and Korovin (2022).

use super::Prover;
use super::clause::{ClauseId, Literal, Literals, are_small};
use super::joinability::Joinability;
use super::rewrite::{self, Rewriter};
use crate::logic::{Op, SortId, SortKind, TermId, Terms};
use crate::preprocess::Facts;
use crate::problem::Problem;
use crate::strategy::options::Support;

/// The loop may delete again what an audit has queued, so there is a last one.
const MOST_AUDITS: u32 = 6;

pub(super) struct Audit {
    rewriter: Rewriter,
    joinability: Joinability,
    /// What is still to be looked at: clauses of the input, and active ones with their eligible literals.
    inputs: Vec<ClauseId>,
    premises: Vec<(ClauseId, u64)>,
    has_findings: bool,
}

/// Why a saturation of the facts would not show that the problem has a model.
pub(super) fn obstacle(Problem { terms, inputs, incomplete, .. }: &Problem, facts: &Facts) -> Option<String> {
    let is_free = |term: TermId| {
        matches!(terms.sorts.kind(terms.sort(term)), SortKind::Bool | SortKind::Uninterpreted)
            && terms.kind(term).is_none_or(|kind| kind.is_free())
    };
    // Simplification may have removed a distinct object, which needs an element all the same.
    let written = terms.subterms(inputs.iter().map(|input| input.formula), |_| true);
    let used = terms.subterms(facts.list.iter().map(|&fact| terms.body(facts.formula(fact))), |_| true);
    let cause = match () {
        () if facts.dropped > 0 => "premises were dropped",
        () if !written.iter().chain(&used).all(|&term| is_free(term)) => "it knows no theory",
        () if !used.iter().all(|&term| is_first_order(terms, term)) => "it takes a formula inside a term for a term",
        () => return incomplete.clone(),
    };
    Some(cause.into())
}

/// Whether the top of a quantifier-free term keeps formulas and individuals apart.
fn is_first_order(terms: &Terms, term: TermId) -> bool {
    let is_formula = |term: TermId| terms.sort(term) == SortId::BOOL;
    match terms.op(term) {
        Op::App(_) => !terms.args(term).iter().any(|&arg| is_formula(arg)),
        Op::Var(_) => !is_formula(term),
        Op::True | Op::False | Op::Not | Op::And | Op::Or | Op::Eq | Op::Ite => is_formula(term),
        _ => false,
    }
}

impl Prover {
    /// Why the search may have missed a refutation.
    pub(super) fn gap(&self) -> Option<&'static str> {
        let (options, counts) = (&self.options.saturation, &self.counts);
        Some(match () {
            () if !options.literal_selection.is_complete() => "this selection of literals is incomplete",
            () if options.support != Support::Off => "a set of support is incomplete",
            () if self.is_decoded => "decoded clauses may say less than their equations",
            () if counts.too_large > 0 || self.unifier.has_given_up.get() => "a clause was too large",
            () if counts.evicted > 0 => "clauses were dropped for lack of memory",
            () => return None,
        })
    }

    /// To be called when no clause waits. Returns `false` if an audit could show nothing.
    pub(super) fn begin_audit(&mut self) -> bool {
        if self.gap().is_some() || self.counts.audits == MOST_AUDITS {
            return false;
        }
        self.counts.audits += 1;
        let (premises, mut rewriter) = (self.partners.eligible(&self.clauses), Rewriter::default());
        for rule in premises.iter().flat_map(|it| rewrite::rules(&self.bank, &self.clauses, it.0)) {
            rewriter.add(&self.bank, rule);
        }
        let inputs = self.inputs.iter().copied().filter(|&id| !self.clauses.is_active(id)).collect();
        self.audit =
            Some(Audit { rewriter, joinability: Joinability::default(), inputs, premises, has_findings: false }.into());
        true
    }

    /// Looks at one clause. Returns whether the audit has ended without a finding.
    pub(super) fn continue_audit(&mut self) -> bool {
        let audit = self.audit.as_mut().expect("an audit has begun");
        if let Some(input) = audit.inputs.pop() {
            if !self.passes_audit(&Literals::from_slice(self.clauses.literals(input))) {
                let copy = self.clauses.copy(&self.bank, input);
                self.queue(copy);
            }
        } else if let Some((clause, eligible)) = audit.premises.pop() {
            self.infer(clause, eligible, &self.entries(clause, eligible));
        } else {
            return self.audit.take().is_some_and(|audit| !audit.has_findings) && self.gap().is_none();
        }
        false
    }

    /// Whether a clause follows from smaller instances of the active ones. If not, that is a finding.
    pub(super) fn passes_audit(&mut self, literals: &[Literal]) -> bool {
        let mut audit = self.audit.take().expect("an audit has begun");
        let (mut literals, mut length, mut passes) = (Literals::from_slice(literals), usize::MAX, false);
        // What is left after a literal was cut may be subsumed by a clause that has had its turn.
        while !passes && literals.len() < std::mem::replace(&mut length, literals.len()) {
            let (Self { bank, clauses, options, .. }, Audit { rewriter, joinability, .. }) = (&mut *self, &mut *audit);
            passes = !rewriter.simplify(bank, clauses, &mut literals)
                || joinability.holds(bank, clauses, rewriter, &literals, options.saturation.joinability)
                || are_small(bank, &literals) && !self.subsume(&mut literals);
        }
        self.clauses.begin();
        audit.has_findings |= !passes;
        self.audit = Some(audit);
        passes
    }
}
