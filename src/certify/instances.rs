//! The instances of one input that a refutation uses, from which a question is answered.

use super::Refutation;
use crate::engines::{Inferences, Parent, SaturationTrace};
use crate::logic::{TermId, Terms};
use crate::preprocess::Facts;
use crate::problem::Problem;

/// Lemmas can multiply the instances at each step.
const MOST_INSTANCES: usize = 100;
const LARGEST_INSTANCE: u32 = 10_000;

impl Refutation {
    /// For the input at this place, a universal atom that no pass has used: instances that would do in its stead,
    /// whatever their variables stand for.
    pub(crate) fn instances(&self, Problem { terms, .. }: &mut Problem, place: usize) -> Result<Vec<TermId>, String> {
        let facts = &*self.trace.facts;
        let mut atoms = match &self.trace.inferences {
            Inferences::Ground(trace) => {
                let sources = trace.sources.values().filter(|source| facts.derivation.origin(source.0) == place);
                let body = |terms: &Terms, step| terms.body(facts.derivation.formula(step));
                sources.map(|(step, bindings)| terms.bind(body(terms, *step), bindings)).collect()
            }
            Inferences::Saturation(trace) => through_lemmas(terms, facts, trace, place).ok_or("it is too large")?,
            Inferences::Arithmetic(_) | Inferences::Induction(_) => return Err("its engine keeps no instances".into()),
        };
        atoms.sort_unstable();
        atoms.dedup();
        if atoms.is_empty() { Err("the axioms contradict each other".into()) } else { Ok(atoms) }
    }
}

fn through_lemmas(terms: &mut Terms, facts: &Facts, trace: &SaturationTrace, place: usize) -> Option<Vec<TermId>> {
    // For each clause, the instances that it rests on, over its own variables.
    let mut needs: Vec<Vec<TermId>> = Vec::new();
    for clause in &trace.clauses {
        let mut atoms = Vec::new();
        for (parent, bindings) in &clause.premises {
            let general = match *parent {
                Parent::Fact(step) if facts.derivation.origin(step) == place => &[parent.body(terms, facts, trace)][..],
                Parent::Derived(earlier) => &needs[earlier],
                _ => &[],
            };
            atoms.extend(general.iter().map(|&atom| terms.bind(atom, bindings)));
        }
        atoms.sort_unstable();
        atoms.dedup();
        if atoms.len() > MOST_INSTANCES || atoms.iter().any(|&atom| terms.size(atom) > LARGEST_INSTANCE) {
            return None;
        }
        needs.push(atoms);
    }
    needs.pop()
}
