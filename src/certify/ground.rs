//! The clauses of a ground refutation as lines, and a ground solver for small goals.

use rustc_hash::FxHashMap;

use super::Result;
use super::builder::Builder;
use crate::budget::{Budget, Limit};
use crate::engines::GroundTrace;
use crate::logic::{Args, Op, TermId};
use crate::proof::kernel::levels;
use crate::proof::{Inference, LineId};
use crate::sat::{EntryId, Origin};
use crate::smt::{Assumed, Deduced, Generations, Lifetime, Solver};
use crate::strategy::options::SmtOptions;

/// A larger assertion is taken apart by tautologies, so that no clause cites all its abbreviations.
const LARGEST_CITED: u32 = 200;
const MOST_STEPS: u64 = 200_000_000;
const MOST_SOLVERS: u32 = 6;

/// The lines of one solver's clauses, each with the negated hypotheses that it has as further literals.
/// A clause that says nothing about formulas has none.
pub(super) type Known = FxHashMap<EntryId, (Option<LineId>, Args)>;

/// The line of an assertion, or `None` if it is only a hypothesis.
pub(super) type Premises<'p, 'a> = dyn FnMut(&mut Builder<'a>, TermId) -> Result<Option<LineId>> + 'p;

impl<'a> Builder<'a> {
    pub(super) fn refute(&mut self, used: &GroundTrace) -> Result<LineId> {
        self.derive(used.sources.values().map(|source| source.0))?;
        let mut known = Known::default();
        self.deduce(&used.clauses, &mut known, &mut |builder, formula| {
            let (step, bindings) = used.sources.get(&formula).ok_or("an assertion has no source")?;
            let (vars, values): (Args, Args) = bindings.iter().copied().unzip();
            builder.instance(builder.steps[step], &vars, &values, formula).map(Some)
        })?;
        used.clauses.last().and_then(|last| known[&last.id].0).ok_or("there is no last clause")
    }

    pub(super) fn deduce(
        &mut self,
        clauses: &[Deduced],
        known: &mut Known,
        premises: &mut Premises<'_, 'a>,
    ) -> Result<()> {
        let mut asserted = self.witness_lemmas(clauses)?;
        for clause in clauses {
            let mut hypotheses = Args::new();
            let (literals, formula) = (&clause.literals, self.clause(&clause.literals));
            let line = match clause.origin {
                Origin::Assertion(assertion) => {
                    let line = match (asserted.get(&assertion), clause.validity) {
                        (Some(&line), _) => line,
                        (None, Some(validity)) => Some(self.lemma(assertion, validity)?),
                        (None, None) => premises(self, assertion)?,
                    };
                    asserted.insert(assertion, line);
                    hypotheses.extend(line.is_none().then(|| self.terms.not(assertion)));
                    Some(self.part_of(assertion, line, literals))
                }
                Origin::Gate => {
                    let is_trivial =
                        literals.len() <= 3 && literals.iter().any(|&it| literals.contains(&self.terms.not(it)));
                    (!is_trivial).then(|| self.tautology(Inference::Clausify, formula))
                }
                Origin::Conditional(term) => Some(self.by_axioms(formula, term)?),
                Origin::Theory => Some(self.theory_clause(literals)?),
                Origin::Learned => {
                    let parents: Vec<LineId> = clause.parents.iter().filter_map(|parent| known[parent].0).collect();
                    hypotheses.extend(clause.parents.iter().flat_map(|parent| &known[parent].1).copied());
                    hypotheses.sort_unstable();
                    hypotheses.dedup();
                    let formula = self.clause(&[&hypotheses[..], literals].concat());
                    Some(self.infer(Inference::Resolution, &parents, formula))
                }
            };
            known.insert(clause.id, (line, hypotheses));
        }
        Ok(())
    }

    /// One of the clauses that an assertion was taken apart into.
    fn part_of(&mut self, assertion: TermId, line: Option<LineId>, literals: &[TermId]) -> LineId {
        let formula = self.clause(literals);
        if let Some(line) = line.filter(|_| formula == assertion || self.terms.size(assertion) <= LARGEST_CITED) {
            return self.infer(Inference::Clausify, &[line], formula);
        }
        let denial = self.terms.not(assertion);
        let conditional = self.clause(&[&[denial], literals].concat());
        let conditional = self.tautology(Inference::Clausify, conditional);
        line.map_or(conditional, |line| self.add(Inference::Resolution, &[line, conditional], formula))
    }

    /// Proves a goal from some lines by ground reasoning, in which a variable is a constant and a
    /// quantified formula an atom. Arrays and datatypes take part only if `is_structured`.
    pub(super) fn entail(&mut self, goal: TermId, lines: &[LineId], is_structured: bool) -> Result<LineId> {
        if self.depth == MOST_SOLVERS {
            return Err("lemmas rest on each other");
        }
        let stated =
            |&line: &LineId| levels(self.terms, self.formula(line)).into_iter().map(move |level| (level, line));
        let premises: Vec<(TermId, LineId)> = lines.iter().flat_map(stated).collect();
        let denials: Args = self.terms.operands(Op::Or, goal).into_iter().map(|it| self.terms.not(it)).collect();
        // The solver's log has no reason for the truth of `$true`.
        if denials.contains(&TermId::FALSE) {
            return Ok(self.tautology(Inference::Clausify, goal));
        }
        let mut solver = Solver::new(self.terms, &SmtOptions::default(), false);
        solver.keep_log(usize::MAX);
        if !is_structured {
            solver.forgo_structures();
        }
        for &(premise, _) in &premises {
            solver.assert(self.terms, premise, Generations::default(), Lifetime::Lasting);
        }
        solver.assume(self.terms, &denials);
        let is_refuted =
            matches!(solver.solve(self.terms, &mut Budget::new(Limit::steps(MOST_STEPS))), Assumed::Unsat(_));
        let clauses =
            solver.conclusion().filter(|_| is_refuted).map(|conclusion| solver.deduce(self.terms, conclusion));
        let clauses = clauses.ok_or("the ground solver finds no proof of a lemma")?;

        let (premises, mut known): (FxHashMap<_, _>, _) = (premises.into_iter().collect(), Known::default());
        self.depth += 1;
        self.deduce(&clauses, &mut known, &mut |_, formula| Ok(Some(premises[&formula])))?;
        self.depth -= 1;
        let last = clauses.last().and_then(|last| known[&last.id].0);
        Ok(self.infer(Inference::Resolution, last.as_slice(), goal))
    }
}
