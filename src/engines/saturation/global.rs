//! Global subsumption (Korovin, 2008).
//!
//! A SAT solver has every clause that had its turn, with its variables read as constants. If denying a part of a new
//! clause propagates to a conflict, that part follows for all values of the variables, and replaces the clause.

use rustc_hash::FxHashMap;

use super::bank::{Bank, Term, TermList};
use super::clause::{Assumptions, ClauseId, Clauses, Descent, Literal, Literals, Premise};
use crate::proof::Calculus;
use crate::sat::{Lit, Sat, Var};

/// How many of a clause's literals, the largest, it tries to do without.
const MOST_TRIALS: usize = 4;

#[derive(PartialEq, Eq, Hash)]
enum Atom {
    Literal(Term, Term),
    Assumption(Lit),
}

pub(super) struct GlobalSubsumption {
    sat: Sat,
    atoms: FxHashMap<Atom, Var>,
    /// The clause behind each of the solver's, and the values of its variables there.
    sources: FxHashMap<Assumptions, (ClauseId, TermList)>,
}

impl GlobalSubsumption {
    pub(super) fn new() -> Self {
        let mut sat = Sat::new(false);
        sat.log = Some(Box::default());
        Self { sat, atoms: FxHashMap::default(), sources: FxHashMap::default() }
    }

    /// Takes note of a clause, and returns a part of it if one follows.
    pub(super) fn shortened(&mut self, bank: &mut Bank, clauses: &mut Clauses, id: ClauseId) -> Option<ClauseId> {
        let (literals, numbers) = bank.standard_variant(clauses.literals(id));
        let values = clauses.variables(bank, id).into_iter().map(|var| bank.renamed(&numbers, var)).collect();
        let atoms = literals.iter().map(|it| (Atom::Literal(it.left, it.right), it.positive));
        let atoms = atoms.chain(clauses.assumptions(id).iter().map(|&lit| (Atom::Assumption(lit), false)));
        let lit = |(atom, sign)| self.atoms.entry(atom).or_insert_with(|| self.sat.new_var()).lit(sign);
        let (lits, steps): (Assumptions, _) = (atoms.map(lit).collect(), self.sat.steps);
        self.sat.add_clause(&lits);
        self.sources.entry(lits.clone()).or_insert((id, values));
        let part = (0..literals.len().min(MOST_TRIALS)).find_map(|left_out| self.implied_part(&lits, left_out));
        bank.visit(20 * lits.len() + 4 * (self.sat.steps - steps) as usize);
        let part = part?;
        clauses.begin();
        for (source, values) in self.sat.premises(&part).into_iter().filter_map(|lits| self.sources.get(lits)) {
            clauses.cite(|start| Premise::Clause(*source, start), values.iter().copied());
        }
        let kept = literals.iter().zip(&lits).filter(|(_, lit)| part.contains(lit));
        let kept: Literals = kept.map(|(&literal, _): (&Literal, _)| literal).collect();
        Some(clauses.finish(
            bank,
            &kept,
            Descent { parents: None, ..clauses.all[id].descent },
            Calculus::Simplification,
        ))
    }

    /// Some of the literals, but not the one left out, whose negations propagate to a conflict.
    fn implied_part(&mut self, lits: &[Lit], left_out: usize) -> Option<Vec<Lit>> {
        let (sat, no_theory) = (&mut self.sat, &mut |_, _: &mut Vec<Lit>| unreachable!("no theory takes part"));
        let mut others = lits.iter().copied().rev().filter(|&lit| lit != lits[left_out]);
        let denied = loop {
            if sat.propagate().is_err() {
                break Some(sat.decisions_behind_conflict(no_theory));
            }
            let Some(lit) = others.next() else { break None };
            match sat.value(lit) {
                Some(true) => break Some([sat.decisions_behind(lit, no_theory), vec![!lit]].concat()),
                Some(false) => {}
                None => sat.decide(!lit),
            }
        };
        sat.backtrack(0);
        Some(denied?.into_iter().map(|lit| !lit).collect())
    }
}
