//! The two equations that have to be proved below binders: for a `let`, and for equal arguments of an abbreviation.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{StepId, Subproof, Translator};
use crate::logic::{Args, Op, TermId, deep};
use crate::proof::Bindings;
use crate::proof::alethe::Sign;

/// Steps within a subproof are not shared, so a term costs as much as its tree.
const MOST_REPLACEMENTS: usize = 100_000;

impl Translator<'_> {
    /// The formula with the value of each `let` put in, and their equivalence if they differ.
    pub(super) fn without_lets(&mut self, formula: TermId) -> (TermId, Option<StepId>) {
        let mut with_let = FxHashSet::default();
        for term in self.terms.subterms([formula], |term| self.terms.is_quantified(term)) {
            let is_let = self.notation.sign(self.terms, term) == Some(Sign::Let);
            with_let.extend((is_let || self.terms.args(term).iter().any(|arg| with_let.contains(arg))).then_some(term));
        }
        self.expand_lets(formula, &with_let, &mut Bindings::new())
    }

    fn expand_lets(
        &mut self,
        term: TermId,
        with_let: &FxHashSet<TermId>,
        context: &mut Bindings,
    ) -> (TermId, Option<StepId>) {
        if !with_let.contains(&term) {
            let result = self.terms.bind(term, context);
            return (result, (result != term).then(|| self.equate("refl", [term, result], &[])));
        }
        let (op, mut args) = (self.terms.op(term), Args::from(self.terms.args(term)));
        let inner = (self.notation.sign(self.terms, term) == Some(Sign::Let)).then(|| args.pop()).flatten();
        let mut premises = Vec::new();
        for arg in &mut args {
            let (result, step) = deep(|| self.expand_lets(*arg, with_let, context));
            *arg = result;
            premises.extend(step);
        }
        let Some((_, vars, body)) = inner.and_then(|inner| self.parts(inner)) else {
            let result = self.terms.make(op, &args);
            let step = match self.parts(term) {
                Some((_, vars, _)) => self.bind(vars, [term, result], premises[0]),
                None => self.equate("cong", [term, result], &premises),
            };
            return (result, Some(step));
        };
        let (values, outer): (Bindings, _) = (vars.into_iter().zip(args).collect(), context.len());
        context.extend(&values);
        let (result, last) = deep(|| self.expand_lets(body, with_let, context));
        context.truncate(outer);
        let last = last.unwrap_or_else(|| self.equate("refl", [body, result], &[]));
        let equation = self.equation(term, result);
        let step = self.closing("let", &[equation], Subproof { values, last, ..Subproof::default() });
        self.steps[step].premises = premises;
        (result, Some(step))
    }

    fn equate(&mut self, rule: &'static str, [left, right]: [TermId; 2], premises: &[StepId]) -> StepId {
        let equation = self.equation(left, right);
        self.step(rule, &[equation], premises)
    }

    /// Equates two binders of the same variables, given the equation of their bodies.
    fn bind(&mut self, variables: Args, [left, right]: [TermId; 2], last: StepId) -> StepId {
        let (values, equation) = (variables.iter().map(|&var| (var, var)).collect(), self.equation(left, right));
        self.closing("bind", &[equation], Subproof { variables, values, last, ..Subproof::default() })
    }

    /// The clause has the disequations of some arguments, and then the equation of the two applications.
    pub(super) fn replace(&mut self, clause: &[TermId]) -> Option<StepId> {
        let (&equation, denials) = clause.split_last()?;
        let (mut assumptions, mut assumed) = (Vec::new(), FxHashMap::default());
        for &denial in denials {
            let equal = self.terms.args(denial)[0];
            let (step, sides) = (self.step("assume", &[equal], &[]), self.terms.args(equal));
            assumed.extend([([sides[0], sides[1]], step), ([sides[1], sides[0]], step)]);
            assumptions.push(step);
        }
        let (sides, end) = ([0, 1].map(|at| self.terms.args(equation)[at]), self.steps.len() + MOST_REPLACEMENTS);
        let last = self.replace_in(sides, &assumed, end)?;
        Some(self.closing("subproof", clause, Subproof { assumptions, last, ..Subproof::default() }))
    }

    /// A new step for the equation of two terms that differ, and only where it is assumed that they are equal.
    fn replace_in(
        &mut self,
        sides: [TermId; 2],
        assumed: &FxHashMap<[TermId; 2], StepId>,
        end: usize,
    ) -> Option<StepId> {
        if let Some(&assumption) = assumed.get(&sides) {
            return Some(self.equate("trans", sides, &[assumption]));
        }
        let ops = sides.map(|term| self.terms.op(term));
        if ops[0] != ops[1] || self.steps.len() > end || !self.has_congruence(sides[0]) {
            return None;
        }
        if let [Some(left), Some(right)] = sides.map(|term| self.notation.expansion(self.terms, term)) {
            let mut chain = vec![self.equate("refl", [sides[0], left], &[])];
            chain.extend(if left == right {
                None
            } else {
                Some(deep(|| self.replace_in([left, right], assumed, end))?)
            });
            chain.push(self.equate("refl", [right, sides[1]], &[]));
            return Some(self.equate("trans", sides, &chain));
        }
        let is_choice = self.notation.sign(self.terms, sides[0]) == Some(Sign::Choice);
        if let [Some(left), Some(right)] =
            sides.map(|term| self.parts(if is_choice { self.terms.args(term)[0] } else { term }))
        {
            let last = deep(|| (left.1 == right.1).then(|| self.replace_in([left.2, right.2], assumed, end)))??;
            return Some(self.bind(left.1, sides, last));
        }
        let [ours, theirs] = sides.map(|term| Args::from(self.terms.args(term)));
        let pairs = ours.iter().zip(&theirs).filter(|pair| pair.0 != pair.1);
        let premise = |(&left, &right)| {
            assumed.get(&[left, right]).copied().or_else(|| deep(|| self.replace_in([left, right], assumed, end)))
        };
        let premises: Vec<StepId> = pairs.map(premise).collect::<Option<_>>()?;
        (ours.len() == theirs.len() && !matches!(ops[0], Op::Var(_))).then(|| self.equate("cong", sides, &premises))
    }
}
