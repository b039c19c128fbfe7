//! The two ways to rid a problem in TFF of its quantifiers over types.
//!
//! As a rule it becomes a problem of `typed`, so that each strategy chooses its own instances and the checker checks them.
//! The other way is for the reader to put fixed instances for each formula. That serves the few problems which the first
//! would read less well, and the proofs of version 0.1.0, which cite those instances.

use std::mem;

use super::File;
use super::monomorphise::monomorphise;
use super::scan::tokens;
use crate::syntax::Document;
use crate::typed::Duty;

impl File {
    /// `typed` reads the same text by the higher-order reader, if that can.
    pub(super) fn without_type_quantifiers(mut self, typed: impl FnOnce() -> Option<Self>) -> Self {
        if self.signature.types.binder_count() == 0 {
            return self;
        }
        // The second reading would lose the answers, merge symbols, or need lambdas.
        let is_special = self.problem.has_question
            || self.signature.free.numbers
            || self.signature.has_overloading()
            || self.sources.has_let();
        match (!is_special).then(typed).flatten().and_then(Self::marked_first_order) {
            Some(file) => return Self { plain: Some(self.into()), ..file },
            None => self.instantiate(),
        }
        self
    }

    /// `None` if lowering would leave a statement out.
    fn marked_first_order(mut self) -> Option<Self> {
        let higher = self.problem.higher.as_deref_mut()?;
        for input in &self.problem.inputs {
            let ((statement, duty), exprs) = (higher.statement(&self.problem.terms, input), &mut higher.exprs);
            let formula = if duty == Duty::Asserted { statement.formula } else { exprs.not(statement.formula) };
            if !exprs.can_specialise(formula) {
                return None;
            }
        }
        higher.is_first_order = true;
        Some(self)
    }

    fn instantiate(&mut self) {
        let problem = &mut self.problem;
        mem::swap(&mut self.signature.terms, &mut problem.terms);
        let (instances, descents) = monomorphise(&mut self.signature, &problem.inputs);
        mem::swap(&mut self.signature.terms, &mut problem.terms);
        self.sources.note_instances(mem::replace(&mut problem.inputs, instances), descents);
        problem.incomplete.get_or_insert_with(|| "quantifiers over types were replaced by some instances".into());
    }

    /// Takes the reading that this proof is about. Every proof about the typed one has a step `lower`.
    pub(super) fn read_as_proved(&mut self, proof: &[u8]) {
        const MARK: &[u8] = b"inference(lower,";
        let has_mark = || Vec::from_iter(tokens(proof).map(|it| it.1)).windows(MARK.len()).any(|it| it == MARK);
        let Some(mut plain) = self.plain.take_if(|_| !has_mark()) else { return };
        plain.instantiate();
        if !self.negated.is_empty() {
            plain.prove_any_conjecture();
        }
        *self = *plain;
    }
}
