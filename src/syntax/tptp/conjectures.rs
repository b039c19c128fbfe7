//! The two readings of a problem with several conjectures.
//!
//! The TPTP asks for all of them. E, Vampire and CVC4 negate each by itself, and so prove their disjunction. Isabelle
//! relies on that: it writes a premise `h` as the conjecture `~h`.
//!
//! Under the second reading, every conjecture but the last becomes an input that asserts its negation. So no search and
//! no checker has to know of it. Only the text of a proof differs, where a leaf must repeat the problem's formula.

use std::mem;

use crate::logic::{IdVec, Input, Op, Role};
use crate::problem::Problem;
use crate::proof::{Inference, Line, LineId, Proof};

/// What is to be proved of several conjectures.
#[derive(Clone, Copy, clap::ValueEnum)]
pub(crate) enum Conjectures {
    /// Their conjunction, as the TPTP says
    All,
    /// Their disjunction, as E, Vampire and CVC4 have it
    Any,
}

/// The conjectures that were replaced by their negations, each with its place among the inputs, in order.
#[derive(Clone, Default)]
pub(super) struct Negated(Vec<(usize, Input)>);

impl Negated {
    pub(super) fn all_but_last(Problem { terms, inputs, .. }: &mut Problem) -> Self {
        let mut conjectures = Vec::from_iter(inputs.iter_mut().enumerate().filter(|it| it.1.role == Role::Conjecture));
        conjectures.pop();
        let negate = |(place, input): (usize, &mut Input)| {
            let written = input.clone();
            (input.role, input.formula) = (Role::NegatedConjecture, terms.make(Op::Not, &[input.formula]));
            (place, written)
        };
        Self(conjectures.into_iter().map(negate).collect())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Does `work` with the conjectures back in their places.
    pub(super) fn as_written<T>(&mut self, problem: &mut Problem, work: impl FnOnce(&mut Problem) -> T) -> T {
        let mut swap =
            |problem: &mut Problem| self.0.iter_mut().for_each(|(at, it)| mem::swap(it, &mut problem.inputs[*at]));
        swap(problem);
        let result = work(problem);
        swap(problem);
        result
    }

    /// The conjecture whose place this line cites, if it was negated.
    fn cited_by(&self, line: &Line) -> Option<&Input> {
        let Inference::Input(place) = line.inference else { return None };
        self.0.binary_search_by_key(&(place as usize), |it| it.0).ok().map(|at| &self.0[at].1)
    }

    /// The proof in which each negation is derived from its conjecture.
    pub(super) fn derive(&self, proof: &Proof) -> Proof {
        let (mut derived, mut moved) = (Proof::default(), IdVec::<LineId, LineId>::default());
        for line in proof.lines.iter() {
            let mut line = Line { parents: line.parents.iter().map(|&it| moved[it]).collect(), ..line.clone() };
            if let Some(conjecture) = self.cited_by(&line) {
                line.parents = vec![derived.lines.push(Line { formula: conjecture.formula, ..line.clone() })];
                line.inference = Inference::Negate;
            }
            moved.push(derived.lines.push(line));
        }
        derived
    }

    /// Undoes [`Self::derive`]. A leaf and its negation both come to cite the input, so the checker compares both with
    /// it. Any other step loses such a leaf as its parent, since nothing follows from a conjecture.
    pub(super) fn assume(&self, problem: &mut Problem, proof: &mut Proof) {
        let mut leaves = IdVec::<LineId, Option<Inference>>::default();
        for id in proof.lines.ids() {
            let line = &mut proof.lines[id];
            leaves.push(self.cited_by(line).map(|_| line.inference.clone()));
            if leaves[id].is_some() {
                line.formula = problem.terms.make(Op::Not, &[line.formula]);
            } else if let (Inference::Negate, &[parent]) = (&line.inference, &line.parents[..])
                && let Some(input) = &leaves[parent]
            {
                line.inference = input.clone();
            }
            line.parents.retain(|&parent| leaves[parent].is_none());
        }
    }
}
