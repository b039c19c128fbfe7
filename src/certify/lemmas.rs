//! The formulas that theories asserted, from the checker's axioms.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Result;
use super::builder::Builder;
use crate::logic::{Args, Aspect, Builtin, Op, Rational, SortKind, SymbolId, SymbolKind, TermId};
use crate::proof::kernel::axioms;
use crate::proof::kernel::compare::alike;
use crate::proof::{Inference, LineId};
use crate::sat::Origin;
use crate::smt::{Deduced, Validity};

impl Builder<'_> {
    pub(super) fn lemma(&mut self, lemma: TermId, validity: Validity) -> Result<LineId> {
        match validity {
            Validity::Axiom(subject) => self.by_axioms(lemma, subject),
            Validity::Signs(factors) => {
                let sort = self.terms.sort(factors[0].0);
                let minus_one = self.terms.number(Rational::MINUS_ONE, sort);
                let factors = factors.map(|(factor, keeps)| match keeps {
                    true => factor,
                    false => self.terms.builtin(Builtin::Mul, &[minus_one, factor], sort),
                });
                let product = self.terms.builtin(Builtin::Mul, &factors, sort);
                self.by_axioms(lemma, product)
            }
            Validity::Cut(split) => {
                let (literals, mut cases) = (self.terms.operands(Op::Or, lemma), Vec::new());
                for case in [split, self.terms.not(split)].into_iter().filter(|&case| case != TermId::TRUE) {
                    cases.push(self.arithmetic(&[&[case], &literals[..]].concat()).ok_or("a cut has no proof")?);
                }
                Ok(self.infer(Inference::Resolution, &cases, lemma))
            }
            Validity::Acyclic => {
                let cycle = self.terms.not(lemma);
                let links: Args =
                    self.terms.operands(Op::And, cycle).into_iter().map(|it| self.terms.not(it)).collect();
                let line = self.congruence(&links);
                self.convert(line, lemma)
            }
            Validity::Word(subject, aspect) => self.by_word_axiom(lemma, subject, aspect),
            Validity::Congruence => self.entail(lemma, &[], true),
            Validity::Extensional { .. } | Validity::Default(_) => Err("a lemma's symbol was not introduced"),
        }
    }

    /// Proves a formula from the axioms about a term.
    pub(super) fn by_axioms(&mut self, formula: TermId, subject: TermId) -> Result<LineId> {
        let axioms = axioms::about(self.terms, subject);
        if axioms.iter().any(|&axiom| alike(self.terms, axiom, formula)) {
            return Ok(self.tautology(Inference::Axiom, formula));
        }
        if let Some(&axiom) = axioms.iter().find(|&&axiom| self.normalizer.agree(self.terms, axiom, formula)) {
            let line = self.tautology(Inference::Axiom, axiom);
            return Ok(self.add(Inference::Simplify, &[line], formula));
        }
        let lines: Vec<LineId> = axioms.into_iter().map(|axiom| self.tautology(Inference::Axiom, axiom)).collect();
        self.entail(formula, &lines, false)
    }

    pub(super) fn by_word_axiom(&mut self, formula: TermId, subject: TermId, aspect: Aspect) -> Result<LineId> {
        let axiom = self.terms.word_axiom(subject, aspect).ok_or("an axiom is missing")?;
        let line = self.tautology(Inference::Axiom, axiom);
        if axiom == formula || self.normalizer.agree(self.terms, axiom, formula) {
            return Ok(self.infer(Inference::Simplify, &[line], formula));
        }
        self.entail(formula, &[line], false)
    }

    /// Proves the lemmas that bring in a symbol, which must come before any other line that has it.
    pub(super) fn witness_lemmas(&mut self, clauses: &[Deduced]) -> Result<FxHashMap<TermId, Option<LineId>>> {
        let (mut extensional, mut defaults) = (BTreeMap::new(), BTreeMap::<SymbolId, BTreeMap<TermId, TermId>>::new());
        for clause in clauses {
            match (clause.origin, clause.validity) {
                (Origin::Assertion(lemma), Some(Validity::Extensional { arrays, witness })) => {
                    extensional.insert(witness, (lemma, arrays));
                }
                (Origin::Assertion(lemma), Some(Validity::Default(term))) => {
                    let Op::App(symbol) = self.terms.op(term) else { return Err("a default is no application") };
                    defaults.entry(symbol).or_default().insert(lemma, self.terms.args(term)[0]);
                }
                _ => {}
            }
        }
        let mut lines = FxHashMap::default();
        for (witness, (lemma, arrays)) in extensional {
            lines.insert(lemma, Some(self.extensionality(lemma, arrays, witness)?));
        }
        for (symbol, lemmas) in defaults {
            let (definition, avoids) = self.define_default(symbol, lemmas.values().copied().collect())?;
            for (lemma, array) in lemmas {
                lines.insert(lemma, Some(self.default_lemma(lemma, array, definition, avoids)?));
            }
        }
        Ok(lines)
    }

    fn select(&mut self, array: TermId, index: TermId) -> Result<TermId> {
        match *self.terms.sorts.kind(self.terms.sort(array)) {
            SortKind::Array { element, .. } => Ok(self.terms.builtin(Builtin::Select, &[array, index], element)),
            _ => Err("a term is no array"),
        }
    }

    fn extensionality(&mut self, lemma: TermId, arrays: [TermId; 2], witness: TermId) -> Result<LineId> {
        let index = self.terms.fresh_var(self.terms.sort(witness));
        let reads = [self.select(arrays[0], index)?, self.select(arrays[1], index)?];
        let agree = self.equation(reads[0], reads[1]);
        let everywhere = self.terms.quantify(true, &[index], agree, &[]);
        let lines = [self.choose(everywhere, &[witness])?, self.axiom(everywhere, 1)?];
        self.entail(lemma, &lines, false)
    }

    /// An array's default is its element at an index where none of these was written. Returns the
    /// definition, and the line that keeps that index apart if any array is a store.
    fn define_default(&mut self, symbol: SymbolId, mut stores: Args) -> Result<(LineId, Option<LineId>)> {
        let array = self.terms.fresh_var(self.terms.sort(stores[0]));
        let SortKind::Array { index: sort, .. } = *self.terms.sorts.kind(self.terms.sort(array)) else {
            return Err("a term is no array");
        };
        let (var, spare) = (self.terms.fresh_var(sort), self.terms.declare("sK", &[], sort, SymbolKind::Skolem));
        let spare = self.terms.app(spare, &[]);
        stores.retain(|store| self.terms.as_builtin(*store) == Some(Builtin::Store));
        let differs = |&store: &TermId| {
            let equal = self.equation(var, self.terms.args(store)[1]);
            self.terms.not(equal)
        };
        let parts: Args = stores.iter().map(differs).collect();
        let avoids = (!parts.is_empty()).then(|| {
            let all = self.terms.and(&parts);
            let exists = self.terms.quantify(false, &[var], all, &[]);
            let line = self.tautology(Inference::Axiom, exists);
            self.skolemize(line, spare)
        });
        let sides = [self.terms.app(symbol, &[array]), self.select(array, spare)?];
        let definition = self.equation(sides[0], sides[1]);
        Ok((self.add(Inference::Define(symbol), &[], definition), avoids.transpose()?))
    }

    fn default_lemma(
        &mut self,
        lemma: TermId,
        array: TermId,
        definition: LineId,
        avoids: Option<LineId>,
    ) -> Result<LineId> {
        let (general, mut lines) = (self.formula(definition), Vec::from_iter(avoids));
        let var = self.terms.free_vars(general)[0];
        let below = self.terms.args(array)[0];
        for array in [array].into_iter().chain((self.terms.sort(below) == self.terms.sort(array)).then_some(below)) {
            let instance = self.terms.substitute(general, &[var], &[array]);
            lines.push(self.instantiate(definition, &[var], &[array], instance));
        }
        self.entail(lemma, &lines, true)
    }
}
