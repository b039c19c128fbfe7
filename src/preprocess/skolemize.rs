//! Negation normal form and Skolemization by polarity.
//!
//! A Skolem term takes just the free variables of its quantified formula, so it means the same
//! wherever that formula is shared, and results can be memoised. Ground subformulas keep their
//! shape, since the ground solver encodes both polarities of a formula at once.

use super::{Facts, fresh_application};
use crate::evidence::Rule;
use crate::logic::{Args, Memo, Op, SymbolKind, TermId, Terms, deep};

pub(super) fn run(terms: &mut Terms, facts: &mut Facts) {
    let mut skolemizer = Skolemizer { terms, done: Default::default() };
    facts.map(Rule::Skolemize, |formula| skolemizer.visit(formula, true));
}

struct Skolemizer<'a> {
    terms: &'a mut Terms,
    /// By polarity.
    done: [Memo; 2],
}

impl Skolemizer<'_> {
    /// The formula if `positive`, else its negation, with universal quantifiers only, and those
    /// below conjunctions and disjunctions only.
    fn visit(&mut self, formula: TermId, positive: bool) -> TermId {
        if self.terms.is_closed(formula) && !self.terms.is_quantified(formula) {
            return self.terms.signed(formula, positive);
        }
        if let Some(result) = *self.done[usize::from(positive)].entry(formula) {
            return result;
        }
        let result = deep(|| self.convert(formula, positive));
        self.done[usize::from(positive)][formula] = Some(result);
        result
    }

    fn convert(&mut self, formula: TermId, positive: bool) -> TermId {
        let (op, mut args) = (self.terms.op(formula), Args::from(self.terms.args(formula)));
        match op {
            Op::Not => self.visit(args[0], !positive),
            Op::And | Op::Or => {
                args.iter_mut().for_each(|arg| *arg = self.visit(*arg, positive));
                self.terms.junction((op == Op::And) == positive, &args)
            }
            Op::Eq if self.terms.is_quantified(formula) => {
                self.cases(args[0], [(args[1], positive), (args[1], !positive)])
            }
            Op::Ite if self.terms.is_quantified(formula) => {
                self.cases(args[0], [(args[1], positive), (args[2], positive)])
            }
            Op::Forall(count) | Op::Exists(count) => {
                let (vars, body) = (&args[..count as usize], args[count as usize]);
                if (op == Op::Forall(count)) == positive {
                    args[count as usize] = self.visit(body, positive);
                    return self.terms.simplified(Op::Forall(count), &args);
                }
                let witness = |&var: &TermId| {
                    let sort = self.terms.sort(var);
                    fresh_application(self.terms, formula, sort, SymbolKind::Skolem)
                };
                let witnesses: Args = vars.iter().map(witness).collect();
                let body = self.terms.instantiate(body, vars, &witnesses);
                self.visit(body, positive)
            }
            _ => self.terms.signed(formula, positive),
        }
    }

    /// If `condition` then the first branch else the second, as two implications.
    fn cases(&mut self, condition: TermId, branches: [(TermId, bool); 2]) -> TermId {
        let implications = [(false, branches[0]), (true, branches[1])].map(|(sign, (branch, positive))| {
            let clause = [self.visit(condition, sign), self.visit(branch, positive)];
            self.terms.or(&clause)
        });
        self.terms.and(&implications)
    }
}
