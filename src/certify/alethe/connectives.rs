//! The tautologies that say what a connective means.

use super::search::Search;
use super::{StepId, Translator};
use crate::logic::{Args, Op, SortId, TermId};
use crate::proof::alethe::Sign;

/// `distinct` is opened into a disequation for each pair.
const MOST_DISTINCT: usize = 300;

/// A rule, and the literals that follow the formula in its clause, as the place and the sign of an argument.
type Rule = (&'static str, &'static [(usize, bool)]);

/// For each connective, the rules for when it is false, and for when it is true.
const IMPLIES: [&[Rule]; 2] =
    [&[("implies_neg1", &[(0, true)]), ("implies_neg2", &[(1, false)])], &[("implies_pos", &[(0, false), (1, true)])]];
const EQUIVALENT: [&[Rule]; 2] = [
    &[("equiv_neg1", &[(0, false), (1, false)]), ("equiv_neg2", &[(0, true), (1, true)])],
    &[("equiv_pos1", &[(0, true), (1, false)]), ("equiv_pos2", &[(0, false), (1, true)])],
];
const XOR: [&[Rule]; 2] = [
    &[("xor_neg1", &[(0, true), (1, false)]), ("xor_neg2", &[(0, false), (1, true)])],
    &[("xor_pos1", &[(0, true), (1, true)]), ("xor_pos2", &[(0, false), (1, false)])],
];
const CONDITIONAL: [&[Rule]; 2] = [
    &[("ite_neg1", &[(0, true), (2, false)]), ("ite_neg2", &[(0, false), (1, false)])],
    &[("ite_pos1", &[(0, true), (2, true)]), ("ite_pos2", &[(0, false), (1, true)])],
];

impl Translator<'_> {
    /// The steps for `true` and for `(not false)`. Isabelle has a rule only for the second.
    pub(super) fn constants(&mut self) -> [StepId; 2] {
        let (denial, key) = (self.not(TermId::FALSE), ("true", Args::new()));
        let falsity = self.tautology("false", &[denial], &[]);
        let truth = self.tautologies.get(&key).copied().unwrap_or_else(|| {
            let equation = self.equation(denial, TermId::TRUE);
            let premises =
                [self.equivalence(equation, true)[1], self.tautology("not_simplify", &[equation], &[]), falsity];
            let truth = self.step("resolution", &[TermId::TRUE], &premises);
            *self.tautologies.entry(key).or_insert(truth)
        });
        [truth, falsity]
    }

    /// What it means for the sides of an equation of formulas that it has this value.
    pub(super) fn equivalence(&mut self, equation: TermId, value: bool) -> Vec<StepId> {
        self.by_rules(equation, value, EQUIVALENT)
    }

    /// The same for the parts of any formula.
    pub(super) fn meaning(&mut self, search: &Search, formula: TermId, value: bool) -> Vec<StepId> {
        let (op, args) = (self.terms.op(formula), Args::from(self.terms.args(formula)));
        match (op, self.notation.sign(self.terms, formula)) {
            (_, Some(Sign::Implies)) => self.by_rules(formula, value, IMPLIES),
            (_, Some(Sign::Xor)) => self.by_rules(formula, value, XOR),
            (Op::Eq, _) if self.terms.sort(args[0]) == SortId::BOOL => self.equivalence(formula, value),
            (Op::Ite, _) => self.by_rules(formula, value, CONDITIONAL),
            (Op::Distinct, _) => Vec::from_iter(self.pairwise(formula, &args)),
            (Op::And | Op::Or, _) if (op == Op::And) != value => {
                let parts = args.iter().map(|&arg| self.literal(arg, value)).collect::<Args>();
                let clause = [&[self.literal(formula, !value)], &parts[..]].concat();
                vec![self.tautology(if value { "or_pos" } else { "and_neg" }, &clause, &[])]
            }
            (Op::And | Op::Or, _) => {
                // Many steps take one part each from a long conjunction.
                let refuted = args.iter().position(|&arg| self.value(search, arg) == Some(!value));
                let part = |at: usize| {
                    let clause = [self.literal(formula, !value), self.literal(args[at], value)];
                    let place = self.terms.number((at as i64).into(), SortId::INT);
                    self.tautology(if value { "and_pos" } else { "or_neg" }, &clause, &[place])
                };
                refuted.map_or(0..args.len(), |at| at..at + 1).map(part).collect()
            }
            _ => Vec::new(),
        }
    }

    fn literal(&mut self, formula: TermId, positive: bool) -> TermId {
        if positive { formula } else { self.not(formula) }
    }

    fn by_rules(&mut self, formula: TermId, value: bool, rules: [&[Rule]; 2]) -> Vec<StepId> {
        let step = |&(rule, parts): &Rule| {
            let mut clause = vec![self.literal(formula, !value)];
            clause.extend(parts.iter().map(|&(at, positive)| self.literal(self.terms.args(formula)[at], positive)));
            self.tautology(rule, &clause, &[])
        };
        rules[usize::from(value)].iter().map(step).collect()
    }

    fn pairwise(&mut self, formula: TermId, args: &[TermId]) -> Option<StepId> {
        let count = Some(args.len()).filter(|&count| count <= MOST_DISTINCT)?;
        let differ = |(left, right): (usize, usize)| {
            let equal = self.equation(args[left], args[right]);
            self.not(equal)
        };
        let parts: Args =
            (0..count).flat_map(|left| (left + 1..count).map(move |right| (left, right))).map(differ).collect();
        let meaning = match parts[..] {
            [only] => only,
            _ if self.terms.sort(args[0]) == SortId::BOOL => TermId::FALSE,
            _ => self.terms.make(Op::And, &parts),
        };
        let equation = self.equation(formula, meaning);
        Some(self.tautology("distinct_elim", &[equation], &[]))
    }
}
