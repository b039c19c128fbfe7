//! Bit-vectors, by lemmas on demand.
//!
//! A bit of a word is an atom of the e-graph, so congruence gives equal words equal bits. At a full assignment each
//! class gets a value, and only an operator that these values contradict gets an axiom. So a word that merely stands
//! for an object costs nothing, and a multiplier is built only when its laws have proved too weak.
//!
//! It comes after the other theories, since it reads the values of arithmetic where words are converted to numbers.

mod refine;
mod values;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::{Aspect, Rational, TermId, Terms};
use crate::smt::core::{Core, Lemma, Lifetime, Validity};
use crate::smt::egraph::NodeId;
use crate::smt::model::Values;
use crate::strategy::options::Blasting;
use refine::Refinement;
use values::Valuation;

/// The steps that its lemmas may cost before instantiation has its turn, at first.
const FIRST_ALLOWANCE: u64 = 30_000;

#[derive(Clone)]
pub(in crate::smt) struct Words {
    /// Whether any sort of words exists.
    pub(in crate::smt) is_needed: bool,
    blasting: Blasting,
    asserted: FxHashSet<(TermId, Aspect)>,
    /// The value of each class at the latest check.
    values: FxHashMap<NodeId, dashu_int::UBig>,
    allowance: u64,
    spent: u64,
}

impl Words {
    pub(in crate::smt) fn new(terms: &Terms, blasting: Blasting) -> Self {
        let (is_needed, (asserted, values)) = (terms.has_words() && !terms.words_are_opaque, Default::default());
        Self { is_needed, blasting, asserted, values, allowance: FIRST_ALLOWANCE, spent: 0 }
    }

    /// Checks a full assignment, and returns whether it has asserted anything.
    pub(in crate::smt) fn final_check(
        &mut self,
        core: &mut Core,
        terms: &mut Terms,
        number: &dyn Fn(&Core, NodeId) -> Option<Rational>,
    ) -> bool {
        let limit = if core.is_thorough() { u64::MAX } else { self.allowance.saturating_sub(self.spent) };
        let (start, mut is_refined) = (core.steps(), false);
        if limit > 0 {
            let valuation = Valuation::new(core, terms, number);
            core.spend(valuation.steps);
            // Not every operator has each kind of axiom. If none of those wanted exists, the next kinds are due.
            while !is_refined {
                let wanted = Refinement::new(self, core, terms, &valuation).find();
                if wanted.is_empty() {
                    break;
                }
                for (subject, aspect, generation) in wanted {
                    if !is_refined || core.steps() - start < limit {
                        is_refined |= self.assert(core, terms, subject, aspect, generation);
                    }
                }
            }
            self.values = valuation.into_values();
        }
        self.spent += core.steps() - start;
        if !is_refined && std::mem::take(&mut self.spent) >= self.allowance {
            self.allowance += self.allowance / 4;
        }
        is_refined
    }

    fn assert(&mut self, core: &mut Core, terms: &mut Terms, subject: TermId, aspect: Aspect, generation: u16) -> bool {
        let Some(axiom) = self.asserted.insert((subject, aspect)).then(|| terms.word_axiom(subject, aspect)).flatten()
        else {
            return false;
        };
        let is_numeric = matches!(aspect, Aspect::Range | Aspect::Number | Aspect::SameNumber | Aspect::Sum);
        let formula = if is_numeric { with_normal_arithmetic(terms, axiom, &mut FxHashMap::default()) } else { axiom };
        core.add_lemma(
            terms,
            Lemma { formula, validity: Validity::Word(subject, aspect), generation },
            Lifetime::Lasting,
        );
        true
    }

    /// To be called after a check that found nothing, when the core is thorough.
    pub(in crate::smt) fn values(&self, core: &Core, terms: &mut Terms, values: &mut Values) {
        for &class in &values.classes {
            if let width @ 1.. = terms.sorts.width(core.egraph.info(class).sort) {
                values.of[class] = terms.word(self.values.get(&class).cloned().unwrap_or_default(), width);
            }
        }
    }
}

/// Simplifies the arithmetic of an axiom. Its words stay as they are, since they name the nodes that it is about.
fn with_normal_arithmetic(terms: &mut Terms, term: TermId, done: &mut FxHashMap<TermId, TermId>) -> TermId {
    let has_word = terms.args(term).first().is_some_and(|&arg| terms.width(arg) > 0);
    let is_foreign = terms.kind(term).is_some() && terms.as_builtin(term).is_none_or(|it| !it.is_arithmetic());
    if has_word || is_foreign || terms.args(term).is_empty() || terms.binder(term).is_some() {
        return term;
    }
    if let Some(&known) = done.get(&term) {
        return known;
    }
    let mut args = crate::logic::Args::from(terms.args(term));
    args.iter_mut().for_each(|arg| *arg = crate::logic::deep(|| with_normal_arithmetic(terms, *arg, done)));
    let result = match terms.as_builtin(term) {
        Some(builtin) => terms.arithmetic(builtin, &args, terms.sort(term)),
        None => terms.simplified(terms.op(term), &args),
    };
    *done.entry(term).or_insert(result)
}
