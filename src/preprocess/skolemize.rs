//! Negation normal form and Skolemization by polarity.
//!
//! A Skolem term takes just the free variables of its quantified formula, so it means the same
//! wherever that formula is shared, and results can be memoised. Ground subformulas keep their
//! shape, since the ground solver encodes both polarities of a formula at once.

use super::{Facts, fresh_application, name_for, point};
use crate::logic::{Args, Memo, Op, SymbolKind, TermId, Terms, deep};
use crate::proof::{Links, Rule};
use crate::strategy::options::PreprocessOptions;
use crate::strategy::options::Skolemize;

pub(super) fn run(terms: &mut Terms, facts: &mut Facts, options: &PreprocessOptions) {
    let links = std::mem::take(&mut facts.derivation.links);
    let mut skolemizer = Skolemizer { terms, links, options, done: Default::default(), definitions: Vec::new() };
    for at in 0..facts.list.len() {
        let formula = skolemizer.visit(facts.formula(facts.list[at]), true);
        facts.replace(skolemizer.terms, at, Rule::Skolemize, formula, skolemizer.definitions.drain(..));
    }
    facts.derivation.links = skolemizer.links;
}

/// The body of a quantified formula, with a Skolem term for each of its variables.
pub(super) fn witnessed(terms: &mut Terms, links: &mut Links, formula: TermId) -> TermId {
    if let Some(&(_, body)) = links.witnesses.get(&formula) {
        return body;
    }
    let binder = terms.binder(formula).expect("only quantified formulas have witnesses");
    let (vars, body) = (Args::from(binder.vars), binder.body);
    let witnesses: Args =
        vars.iter().map(|&var| fresh_application(terms, formula, terms.sort(var), SymbolKind::Skolem)).collect();
    let body = terms.instantiate(body, &vars, &witnesses);
    links.witnesses.insert(formula, (witnesses, body));
    body
}

struct Skolemizer<'a> {
    terms: &'a mut Terms,
    links: Links,
    options: &'a PreprocessOptions,
    /// By polarity.
    done: [Memo; 2],
    definitions: Vec<(TermId, TermId)>,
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
                if (op == Op::Forall(count)) == positive {
                    args[count as usize] = self.visit(args[count as usize], positive);
                    return self.terms.simplified(Op::Forall(count), &args);
                }
                if self.options.eliminate
                    && let Some(shorter) = point::eliminated(self.terms, &mut self.links, formula)
                {
                    return self.visit(shorter, positive);
                }
                let body = witnessed(self.terms, &mut self.links, formula);
                let body = self.visit(body, positive);
                if self.options.skolemize == Skolemize::UpFront || self.terms.is_closed(body) {
                    return body;
                }
                // Under a name, its terms appear only where that is true.
                let (name, condition, definition) = name_for(self.terms, &mut self.links, body);
                self.definitions.push((condition, definition));
                name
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
