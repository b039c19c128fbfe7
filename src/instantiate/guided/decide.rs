//! Decides pure linear arithmetic, with any nesting of quantifiers.
//!
//! A *block* is an existential formula in which each quantifier of the other kind is a Boolean
//! variable, its *proxy*. Asked about values of its free symbols, a block answers with a *reason*: a
//! quantifier-free formula that these values satisfy, and that implies the answer. For "false" this is
//! an unsatisfiable core, and for "true" it comes from selection. A block believes its solver only
//! once the inner blocks confirm the proxies; otherwise their reasons become its lemmas.

use rustc_hash::{FxHashMap, FxHashSet};

use super::implicant::Implicant;
use super::mirror::Mirror;
use super::select::Projection;
use super::valuation::Valuation;
use crate::ground::Assumed;
use crate::logic::{Args, Op, Rational, SortId, SymbolId, TermId, Terms, deep};
use crate::strategy::Options;

pub(crate) enum Decision {
    /// With values of the free constants; any other is zero or false.
    Sat(Vec<(SymbolId, TermId)>),
    Unsat,
    OutOfSteps,
    /// A ground solver gave values that do not satisfy its formulas.
    Stuck,
}

/// The state that all blocks share.
pub(crate) struct Decider<'a> {
    terms: &'a mut Terms,
    options: &'a Options,
    /// How many are left.
    pub(crate) steps: u64,
    pub(crate) lemmas: u64,
}

#[derive(Clone, Copy)]
struct Answer {
    truth: bool,
    reason: TermId,
}

struct Inner {
    /// What the proxy stands for.
    formula: TermId,
    block: Option<Box<Block>>,
}

struct Block {
    /// With the proxies.
    vars: Vec<TermId>,
    body: TermId,
    inner: FxHashMap<TermId, Inner>,
    mirror: Mirror,
    /// The formulas without `vars`, which are assumed to be as the enclosing block has them.
    outer: Vec<TermId>,
    seen: FxHashSet<TermId>,
    answers: Vec<Answer>,
}

impl<'a> Decider<'a> {
    pub(crate) fn new(terms: &'a mut Terms, options: &'a Options, steps: u64) -> Self {
        Self { terms, options, steps, lemmas: 0 }
    }

    /// Decides a closed and simplified formula of pure linear arithmetic.
    pub(crate) fn decide(&mut self, formula: TermId) -> Decision {
        self.satisfy(formula).unwrap_or_else(|end| end)
    }

    fn satisfy(&mut self, formula: TermId) -> Result<Decision, Decision> {
        let mut block = self.block(formula);
        loop {
            match block.mirror.solve(self.terms, &[], &mut self.steps) {
                Assumed::Sat => {}
                Assumed::Unsat(_) => return Ok(Decision::Unsat),
                Assumed::OutOfSteps => return Err(Decision::OutOfSteps),
            }
            let mut values = Valuation::new(block.mirror.values().collect());
            if self.confirm(&mut block, &mut values)?.is_some() {
                let value = |(leaf, value): (TermId, Rational)| match (self.terms.op(leaf), self.terms.sort(leaf)) {
                    (Op::App(symbol), SortId::BOOL) => Some((symbol, TermId::of_bool(!value.is_zero()))),
                    (Op::App(symbol), sort) => Some((symbol, self.terms.number(value, sort))),
                    _ => None,
                };
                return Ok(Decision::Sat(block.mirror.values().filter_map(value).collect()));
            }
        }
    }

    fn spend(&mut self, steps: u64) {
        self.steps = self.steps.saturating_sub(steps);
    }

    fn block(&mut self, formula: TermId) -> Block {
        let mut opening =
            Opening { terms: self.terms, vars: Vec::new(), inner: FxHashMap::default(), done: <_>::default() };
        let body = opening.open(formula, Some(true));
        let Opening { vars, inner, done, .. } = opening;
        self.spend(1000 + 50 * done.len() as u64);
        let (mirror, (outer, seen, answers)) = (Mirror::new(self.terms, self.options), Default::default());
        let mut block = Block { vars, body, inner, mirror, outer, seen, answers };
        block.vars.sort_unstable();
        block.assert(self.terms, body);
        block
    }

    /// The value of a block under values of its free symbols.
    fn ask(&mut self, block: &mut Block, outer: &mut Valuation) -> Result<Answer, Decision> {
        self.spend(block.answers.len() as u64);
        if let Some(&answer) = block.answers.iter().rev().find(|answer| outer.holds(self.terms, answer.reason)) {
            return Ok(answer);
        }
        loop {
            let signed = |&formula: &TermId| {
                let truth = outer.holds(self.terms, formula);
                self.terms.signed(formula, truth)
            };
            let assumptions: Vec<TermId> = block.outer.iter().map(signed).collect();
            let answer = match block.mirror.solve(self.terms, &assumptions, &mut self.steps) {
                Assumed::OutOfSteps => return Err(Decision::OutOfSteps),
                Assumed::Unsat(core) => {
                    let core: Args = core.into_iter().map(|at| assumptions[at]).collect();
                    Answer { truth: false, reason: self.terms.and(&core) }
                }
                Assumed::Sat => {
                    let mut values = Valuation::new(outer.leaves.clone());
                    values.leaves.extend(block.mirror.values());
                    let Some(implicant) = self.confirm(block, &mut values)? else { continue };
                    Answer { truth: true, reason: self.generalize(block, &mut values, implicant) }
                }
            };
            block.answers.push(answer);
            if outer.holds(self.terms, answer.reason) {
                return Ok(answer);
            }
            // The solver's values agree with the outer ones only on the assumptions, so it needs more.
            let conjuncts = self.terms.operands(Op::And, answer.reason);
            conjuncts.into_iter().for_each(|conjunct| block.watch(self.terms, conjunct));
            if block.outer.len() == assumptions.len() {
                return Err(Decision::Stuck);
            }
        }
    }

    /// Why the body is true, if the inner blocks agree with the proxies that it needs. Else adds a lemma.
    fn confirm(&mut self, block: &mut Block, values: &mut Valuation) -> Result<Option<Implicant>, Decision> {
        let is_fraction =
            |(&leaf, value): (&TermId, &Rational)| self.terms.sort(leaf) == SortId::INT && !value.is_integer();
        if values.leaves.iter().any(is_fraction) || !values.holds(self.terms, block.body) {
            return Err(if self.steps == 0 { Decision::OutOfSteps } else { Decision::Stuck });
        }
        let mut implicant = Implicant::new(self.terms, &block.vars);
        implicant.explain(self.terms, values, block.body);
        let (mut reasons, mut lemmas) = (Vec::new(), Vec::new());
        for &proxy in &implicant.switches {
            let Some(Inner { formula, block }) = block.inner.get_mut(&proxy) else { continue };
            let block = block.get_or_insert_with(|| Box::new(self.block(*formula)));
            let Answer { truth, reason } = deep(|| self.ask(block, values))?;
            if truth != values.holds(self.terms, proxy) {
                let lemma = [self.terms.not(reason), self.terms.signed(proxy, truth)];
                lemmas.push(self.terms.or(&lemma));
                break;
            }
            reasons.push(reason);
        }
        self.spend(values.steps() + implicant.steps());
        self.lemmas += lemmas.len() as u64;
        if !lemmas.is_empty() {
            lemmas.into_iter().for_each(|lemma| block.assert(self.terms, lemma));
            return Ok(None);
        }
        reasons.into_iter().for_each(|reason| implicant.explain(self.terms, values, reason));
        if implicant.is_partial { Err(Decision::Stuck) } else { Ok(Some(implicant)) }
    }

    /// A formula without the block's variables that the values satisfy, and that implies the block.
    fn generalize(&mut self, block: &Block, values: &mut Valuation, implicant: Implicant) -> TermId {
        let mut projection = Projection::new(self.terms, values, implicant, self.options.selection);
        let is_whole = self.options.whole_instances && block.inner.is_empty();
        let (literals, instance) = (projection.formula(), is_whole.then(|| projection.instance(&block.vars)));
        let steps = projection.steps;
        self.spend(steps);
        debug_assert!(values.holds(self.terms, literals));
        let Some(instance) = instance else { return literals };
        self.spend(20 * block.seen.len() as u64);
        let instance = self.terms.instantiate(block.body, &block.vars, &instance);
        if values.holds(self.terms, instance) { instance } else { literals }
    }
}

impl Block {
    fn assert(&mut self, terms: &mut Terms, formula: TermId) {
        self.mirror.assert(terms, formula);
        self.watch(terms, formula);
    }

    /// Notes the largest subformulas without the block's variables.
    fn watch(&mut self, terms: &Terms, formula: TermId) {
        let mut stack = vec![formula];
        while let Some(term) = stack.pop() {
            let term = terms.atom(term).0;
            if !self.seen.insert(term) {
            } else if terms.free_vars(term).iter().any(|var| self.vars.binary_search(var).is_ok()) {
                stack.extend_from_slice(terms.args(term));
            } else if terms.sort(term) == SortId::BOOL {
                self.outer.push(term);
            }
        }
    }
}

/// Turns a formula into the body of a block.
struct Opening<'a> {
    terms: &'a mut Terms,
    vars: Vec<TermId>,
    inner: FxHashMap<TermId, Inner>,
    done: FxHashMap<(TermId, Option<bool>), TermId>,
}

impl Opening<'_> {
    /// `polarity` is `None` where a subformula counts both ways.
    fn open(&mut self, term: TermId, polarity: Option<bool>) -> TermId {
        if !self.terms.is_quantified(term) {
            return term;
        }
        if let Some(&result) = self.done.get(&(term, polarity)) {
            return result;
        }
        let (op, mut args) = (self.terms.op(term), Args::from(self.terms.args(term)));
        let result = deep(|| match op {
            Op::Forall(count) | Op::Exists(count) => {
                let (is_existential, (vars, rest)) = (op == Op::Exists(count), args.split_at(count as usize));
                if polarity == Some(is_existential) {
                    let fresh: Args = vars.iter().map(|&var| self.fresh(self.terms.sort(var))).collect();
                    let body = self.terms.instantiate(rest[0], vars, &fresh);
                    return self.open(body, polarity);
                }
                let (proxy, formula) = (self.fresh(SortId::BOOL), self.terms.signed(term, is_existential));
                self.inner.insert(proxy, Inner { formula, block: None });
                self.terms.signed(proxy, is_existential)
            }
            _ => {
                let below = match op {
                    Op::And | Op::Or => polarity,
                    Op::Not => polarity.map(|positive| !positive),
                    _ => None,
                };
                args.iter_mut().for_each(|arg| *arg = self.open(*arg, below));
                self.terms.simplified(op, &args)
            }
        });
        self.done.insert((term, polarity), result);
        result
    }

    fn fresh(&mut self, sort: SortId) -> TermId {
        let var = self.terms.fresh_var(sort);
        self.vars.push(var);
        var
    }
}
