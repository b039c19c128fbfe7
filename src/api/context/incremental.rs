//! Many questions about one context.

use std::fmt;

use super::{Context, TermRef};
use crate::api::prover::Driver;
use crate::api::{Error, Prover, Value};
use crate::logic::{Id, Input, Role};
use crate::session::{Answer, Check, Outcome, Turn};
use crate::syntax::Question;

/// Proves a [`Context`] again and again, and keeps what it has made of the axioms that stay.
///
/// It first tries triggers alone, for a moment, and only then the prover's schedule. Unlike [`Context::problem`], it
/// copies nothing unless it needs the schedule.
///
/// ```
/// # use herbrand::{Answer, Context, Prover};
/// let context = Context::new();
/// let x = context.declare_const("x", context.int_sort())?;
/// context.axiom("large", context.less(context.int(5), x)?)?;
///
/// let mut solver = Prover::new().incremental(&context);
/// for bound in 0..5 {
///     context.push();
///     context.conjecture("goal", context.less(context.int(bound), x)?)?;
///     assert_eq!(solver.prove().answer(), &Answer::Unsat);
///     context.pop()?;
/// }
/// let small = context.less(x, context.int(7))?;
/// assert_eq!(solver.prove_assuming(&[small])?.answer(), &Answer::Sat);
/// assert_eq!(solver.value(x)?.as_int(), Some(6));
/// # Ok::<(), herbrand::Error>(())
/// ```
pub struct Incremental<'a> {
    context: &'a Context,
    driver: Driver,
    /// After `Sat`, the terms that it knows.
    model: Option<super::Snapshot>,
}

impl fmt::Debug for Incremental<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Incremental").field("context", self.context).finish_non_exhaustive()
    }
}

impl Prover {
    /// A solver for many questions about a context, each within this prover's limits.
    #[must_use]
    pub fn incremental<'a>(&self, context: &'a Context) -> Incremental<'a> {
        Incremental { context, driver: Driver::new(self), model: None }
    }
}

impl Incremental<'_> {
    /// Answers the context as it stands.
    pub fn prove(&mut self) -> Outcome {
        self.answer(Vec::new())
    }

    /// The same, with these closed formulas as further axioms. A core calls them `assumption 1` and so on.
    pub fn prove_assuming(&mut self, formulas: &[TermRef]) -> Result<Outcome, Error> {
        let input = |(number, &formula)| self.context.input(&format!("assumption {number}"), Role::Axiom, formula);
        Ok(self.answer((1..).zip(formulas).map(input).collect::<Result<_, _>>()?))
    }

    fn answer(&mut self, assumptions: Vec<Input>) -> Outcome {
        let (mut builder, stack) = (self.context.builder.borrow_mut(), self.context.stack.borrow());
        let document = builder.in_place();
        let problem = document.problem();
        (problem.inputs, problem.stack) = ([&stack.inputs[..], &assumptions].concat(), stack.shape.clone());
        let check = |logs| Check { logs, live: Turn::First, ..Check::default() };
        let outcome = self.driver.run(document, |session, document, logs| session.check(document, check(logs)));
        self.model =
            (outcome.answer == Answer::Sat).then(|| super::Snapshot(self.context.id, self.context.newest.get()));
        outcome
    }

    /// After the answer [`Sat`](Answer::Sat), the value of a closed term that was made before it.
    pub fn value(&mut self, term: TermRef) -> Result<Value, Error> {
        let model = self.model.ok_or_else(|| Error::unavailable("only the answer Sat has values"))?;
        let (term, mut builder) = (super::Snapshot::find(Some(model), term)?, self.context.builder.borrow_mut());
        if !builder.terms().is_closed(term) {
            return Err(Error::usage("a term with a free variable has no value"));
        }
        self.driver.start_clock();
        let reply = self.driver.session.describe(builder.in_place(), Question::ValueAt(term.index()));
        reply.map(Value).map_err(Error::unavailable)
    }
}
