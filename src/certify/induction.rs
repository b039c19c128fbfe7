//! A proof by induction, from the refutations of its attempts.
//!
//! Each refutes an assumption, which is then discharged. It was found in a store of its own, from which its lines are
//! copied.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::builder::Builder;
use super::{Result, proof_of, used_inputs};
use crate::engines::{InductionTrace, Lemma, Source};
use crate::logic::{Args, IdVec, Import, Op, TermId};
use crate::proof::{Bindings, Inference, LineId, StepId};

/// The places of the lemmas that the last one rests on, its own included, and the facts that those use.
fn needed(trace: &InductionTrace) -> (BTreeSet<usize>, Vec<StepId>) {
    let (mut open, mut lemmas, mut facts) = (vec![trace.lemmas.len() - 1], BTreeSet::new(), trace.goal.facts.clone());
    while let Some(place) = open.pop() {
        let Lemma { trace, sources, .. } = &trace.lemmas[place];
        for input in if lemmas.insert(place) { used_inputs(trace) } else { Vec::new() } {
            match sources[input] {
                Source::Fact(step) => facts.push(step),
                Source::Lemma(place) => open.push(place),
                Source::Assumption => {}
            }
        }
    }
    (lemmas, facts)
}

pub(super) fn used_facts(trace: &InductionTrace) -> Vec<StepId> {
    needed(trace).1
}

impl Builder<'_> {
    pub(super) fn refute_by_induction(&mut self, trace: &InductionTrace) -> Result<LineId> {
        let ((lemmas, facts), mut lines) = (needed(trace), FxHashMap::default());
        self.derive(facts)?;
        for &place in &lemmas {
            let line = self.induction(&trace.lemmas[place], &lines)?;
            lines.insert(place, line);
        }
        let (conjecture, goal) = (trace.lemmas.len() - 1, &trace.goal);
        let (vars, constants): (Args, Args) = goal.constants.iter().copied().unzip();
        let instance = self.terms.substitute(trace.lemmas[conjecture].body, &vars, &constants);
        let instance = self.instantiate(lines[&conjecture], &vars, &constants, instance);
        let mut parents = Vec::from_iter(goal.facts.iter().map(|step| self.steps[step]));
        let formulas: Args = parents.iter().map(|&line| self.lines[line].formula).collect();
        let all = if let [only] = formulas[..] { only } else { self.terms.make(Op::And, &formulas) };
        let denial = self.terms.make(Op::Not, &[all]);
        parents.push(self.add(Inference::Clausify, &[instance], denial));
        Ok(self.add(Inference::Clausify, &parents, TermId::FALSE))
    }

    /// `lemmas` has the lines of the earlier ones.
    fn induction(&mut self, lemma: &Lemma, lemmas: &FxHashMap<usize, LineId>) -> Result<LineId> {
        let mut problem = lemma.problem.clone();
        let (proof, claim) = (proof_of(&lemma.trace, &mut problem)?, lemma.step.unwrap_or(lemma.formula));
        let denial = self.terms.make(Op::Not, &[claim]);
        let assumption = self.add(Inference::Assume, &[], denial);
        let (mut import, mut lines) = (Import::new(&problem.terms, lemma.shared), IdVec::<LineId, LineId>::default());
        for line in proof.lines.iter() {
            let mut term = |term: TermId| import.term(self.terms, term);
            let mut copied =
                |bindings: &Bindings| bindings.iter().map(|&(var, value)| (term(var), term(value))).collect();
            let inference = match &line.inference {
                &Inference::Input(place) => {
                    lines.push(match lemma.sources[place as usize] {
                        Source::Fact(step) => self.steps[&step],
                        Source::Lemma(place) => lemmas[&place],
                        Source::Assumption => assumption,
                    });
                    continue;
                }
                Inference::Instantiate(bindings) => Inference::Instantiate(copied(bindings)),
                Inference::Saturate(rule, instances) => {
                    Inference::Saturate(*rule, instances.iter().map(copied).collect())
                }
                &Inference::Skolemize { var, term: witness } => {
                    Inference::Skolemize { var: term(var), term: term(witness) }
                }
                &Inference::Define(symbol) => Inference::Define(import.symbol(self.terms, symbol)),
                other => other.clone(),
            };
            let (parents, formula) =
                (Vec::from_iter(line.parents.iter().map(|&it| lines[it])), import.term(self.terms, line.formula));
            lines.push(self.add(inference, &parents, formula));
        }
        let absurdity = *lines.iter().last().ok_or("an attempt has no proof")?;
        let line = self.add(Inference::Discharge, &[assumption, absurdity], claim);
        let Some(step) = self.terms.binder(claim).filter(|_| lemma.step.is_some()) else { return Ok(line) };
        let vars = Args::from(step.vars);
        let conclusion = self.terms.quantify(true, &vars, lemma.body, &[]);
        let axiom = self.terms.make(Op::Or, &[denial, conclusion]);
        let axiom = self.add(Inference::Induction, &[], axiom);
        let line = self.add(Inference::Clausify, &[line, axiom], conclusion);
        Ok(self.infer(Inference::Clausify, &[line], lemma.formula))
    }
}
