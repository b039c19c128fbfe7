//! Proves what the simplifier did. Most of that is one step to the checker's normal form. Each other
//! fold gets a small lemma from the ground solver.

use rustc_hash::FxHashSet;

use super::Result;
use super::builder::Builder;
use crate::logic::{Args, Aspect, Builtin, Op, TermId, WordOp, deep};
use crate::proof::{Inference, LineId};

#[derive(Clone, Copy)]
pub(super) struct Simplified {
    pub(super) result: TermId,
    /// The term with only the lemmas applied. It has the result's normal form.
    image: TermId,
    /// Equates the term with its result, if the last fold needs a lemma.
    lemma: Option<LineId>,
}

impl Builder<'_> {
    /// A line for `wanted`, which differs from this one only by simplification.
    pub(super) fn convert(&mut self, line: LineId, wanted: TermId) -> Result<LineId> {
        let given = self.formula(line);
        if given == wanted || self.normalizer.agree(self.terms, given, wanted) {
            return Ok(self.infer(Inference::Simplify, &[line], wanted));
        }
        let (ours, theirs) = (self.simplify(given)?.image, self.simplify(wanted)?.image);
        let line = self.rewrite(line, &self.lemmas_below(&[given]), ours);
        let line = if self.normalizer.agree(self.terms, ours, theirs) {
            self.infer(Inference::Simplify, &[line], theirs)
        } else {
            let [ours, result] = [given, wanted].map(|formula| self.simplified[&formula].result);
            let line = self.infer(Inference::Simplify, &[line], ours);
            let line = self.entail(self.terms.matrix(result), &[line], true)?;
            self.infer(Inference::Simplify, &[line], theirs)
        };
        Ok(self.rewrite(line, &self.lemmas_below(&[wanted]), wanted))
    }

    pub(super) fn rewrite(&mut self, line: LineId, equations: &[LineId], formula: TermId) -> LineId {
        self.infer(Inference::Rewrite, &[&[line], equations].concat(), formula)
    }

    /// A line for what the simplifier makes of this one.
    pub(super) fn simplify_line(&mut self, line: LineId) -> Result<LineId> {
        let result = self.simplify(self.formula(line))?.result;
        self.convert(line, result)
    }

    pub(super) fn simplify(&mut self, term: TermId) -> Result<Simplified> {
        let op = self.terms.op(term);
        if self.terms.args(term).is_empty() || matches!(op, Op::Pattern | Op::NoPattern) {
            return Ok(*self.simplified.entry(term).or_insert(Simplified { result: term, image: term, lemma: None }));
        }
        if let Some(&known) = self.simplified.get(&term) {
            return Ok(known);
        }
        let (args, mut results, mut images) = (Args::from(self.terms.args(term)), Args::new(), Args::new());
        for &arg in &args {
            let Simplified { result, image, .. } = deep(|| self.simplify(arg))?;
            results.push(result);
            images.push(image);
        }
        let (result, image) = (self.terms.simplified(op, &results), self.terms.make(op, &images));
        let mut simplified = Simplified { result, image, lemma: None };
        if result != image && self.normalizer.form(self.terms, image) != self.normalizer.form(self.terms, result) {
            let redex =
                if op == Op::Distinct { self.pairwise(&results) } else { self.terms.with_own_symbol(op, &results) };
            let [fold, from_image, whole] = [redex, image, term].map(|left| self.equation(left, result));
            let is_sum = self.terms.as_builtin(redex) == Some(Builtin::Add);
            let line = match self.terms.as_word_op(result) {
                Some(WordOp::ToNatural) if is_sum => self.by_word_axiom(fold, result, Aspect::Sum)?,
                _ => self.entail(fold, &[], true)?,
            };
            let line = self.infer(Inference::Simplify, &[line], from_image);
            (simplified.image, simplified.lemma) = (result, Some(self.rewrite(line, &self.lemmas_below(&args), whole)));
        }
        Ok(*self.simplified.entry(term).or_insert(simplified))
    }

    /// What `distinct` says, in the words of the ground solver.
    fn pairwise(&mut self, args: &[TermId]) -> TermId {
        let differ = |(at, other): (usize, usize)| {
            let equal = self.equation(args[at], args[other]);
            self.terms.not(equal)
        };
        let parts: Args = (0..args.len()).flat_map(|at| (0..at).map(move |other| (at, other))).map(differ).collect();
        self.terms.and(&parts)
    }

    /// The lemmas that rewrite these terms to their images.
    fn lemmas_below(&self, roots: &[TermId]) -> Vec<LineId> {
        let (mut stack, mut seen, mut lemmas) = (roots.to_vec(), FxHashSet::default(), Vec::new());
        while let Some(term) = stack.pop() {
            match self.simplified[&term] {
                Simplified { image, .. } if image == term || !seen.insert(term) => {}
                Simplified { lemma: Some(lemma), .. } => lemmas.push(lemma),
                _ => stack.extend_from_slice(self.terms.args(term)),
            }
        }
        lemmas
    }
}
