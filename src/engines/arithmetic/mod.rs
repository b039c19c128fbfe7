//! The engine for quantified, pure linear arithmetic: counterexample-guided quantifier instantiation (CEGQI).
//!
//! It takes the problem before Skolemization hides the alternations. Its selection functions also serve
//! the technique `g` of the instantiation engine.

mod block;
mod constraint;
mod decide;
mod implicant;
mod select;
mod subsolver;
#[cfg(test)]
mod tests;
mod trace;
mod valuation;

use std::time::Instant;

use super::stats::Account;
use super::{Answer, Inferences, Procedure, Setup, Stats, Unfinished};
use crate::budget::Budget;
use crate::logic::{Args, Op, Rational, SortId, TermId, Terms};
use crate::model::{Model, Universe};
use crate::preprocess::{Facts, simplified};
use crate::problem::Problem;
use crate::strategy::{Strategy, Technique};
use decide::Decider;
pub(super) use implicant::Implicant;
pub(crate) use select::Plan;
pub(super) use select::Projection;
pub(super) use subsolver::Subsolver;
pub(crate) use trace::{AnswerId, BlockId, Justification, Outline, Refuted, Trace};
pub(super) use valuation::{Valuation, has_numbers, is_leaf};

/// The simplified input, if the strategy has `g` and the problem is quantified, pure linear arithmetic.
pub(super) fn accepted(Problem { terms, inputs, .. }: &mut Problem, strategy: &Strategy) -> Option<Facts> {
    let formulas = || inputs.iter().map(|input| input.formula);
    let applies = strategy.has(Technique::Cegqi)
        && formulas().any(|formula| terms.is_quantified(formula))
        && terms.is_pure_arithmetic(formulas());
    let facts = applies.then(|| simplified(terms, inputs, &strategy.options))?;
    // Only simplification shows whether a divisor is zero.
    terms.is_pure_arithmetic(facts.list.iter().map(|&fact| facts.formula(fact))).then_some(facts)
}

pub(super) struct Arithmetic {
    decider: Decider,
    account: Account,
}

impl Arithmetic {
    pub(super) fn new(strategy: &Strategy, setup: Setup) -> Self {
        Self { decider: Decider::new(&strategy.options, setup.log_limit), account: Account::new(Technique::Cegqi) }
    }

    /// A free constant that the outermost block gives no value is zero or false.
    fn model(&self, terms: &mut Terms) -> Model {
        let entry = |(leaf, value): (TermId, Rational)| match (terms.op(leaf), terms.sort(leaf)) {
            (Op::App(symbol), SortId::BOOL) => Some(((symbol, Args::new()), TermId::of_bool(!value.is_zero()))),
            (Op::App(symbol), sort) => Some(((symbol, Args::new()), terms.number(value, sort))),
            _ => None,
        };
        let outermost = self.decider.blocks.iter().take(1);
        let tables = outermost.flat_map(|block| block.subsolver.values()).filter_map(entry).collect();
        Model::new(Universe::new(terms, Default::default()), tables, Default::default())
    }
}

impl Procedure for Arithmetic {
    fn run(&mut self, problem: &mut Problem, facts: &Facts, budget: &mut Budget) -> Result<Answer, Unfinished> {
        let (start, formulas) = (Instant::now(), Args::from_iter(facts.list.iter().map(|&fact| facts.formula(fact))));
        let decision = self.decider.decide(&mut problem.terms, &formulas, budget);
        self.account.time += start.elapsed();
        match (decision?, &problem.incomplete) {
            (false, _) => Ok(Answer::Unsat),
            (true, Some(cause)) => Err(Unfinished::GaveUp(cause.clone())),
            (true, None) => Ok(Answer::Sat(self.model(&mut problem.terms).into())),
        }
    }

    fn count(&self, _: &Problem, _: &Facts, stats: &mut Stats) {
        stats.add_account(Account { instances: self.decider.lemmas, ..self.account });
    }

    fn has_log(&self) -> bool {
        self.decider.has_log()
    }

    fn inferences(&mut self, terms: &mut Terms, _: &Facts) -> Option<Inferences> {
        self.decider.trace(terms).map(Inferences::Arithmetic)
    }
}
