//! From the input to what the engine takes: ground formulas, and universal formulas with a
//! quantifier-free body. Each pass records its steps, and all but inlining, premise selection and
//! SUB with deletion keep satisfiability.

mod clausify;
pub(crate) mod cnf;
mod definitions;
mod diamonds;
mod goal;
mod inline;
mod lower;
mod miniscope;
mod name;
mod outermost;
mod point;
mod polarity;
mod prune;
mod rank;
mod select;
mod simplify;
mod skolemize;
mod sorts;
mod sub;
mod symmetry;
mod uses;

use std::time::{Duration, Instant};

use crate::learned::Learning;
use crate::logic::{Args, Input, Role, SortId, SymbolKind, TermId, Terms};
use crate::model::{Definition, Splitting};
use crate::proof::{Derivation, Links, Rule, StepId};
use crate::strategy::Options;
use crate::strategy::options::Sub;
pub(crate) use lower::lower;
pub(crate) use miniscope::push;
pub(crate) use rank::{PremiseCosts, write_examples};
pub(crate) use select::distances;
pub(crate) use sub::as_box;

/// An asserted formula.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fact {
    pub(crate) step: StepId,
    /// Descends from the negated goal.
    pub(crate) goal: bool,
    /// Of its premise, from 1 for the likeliest to be needed, if the options need a ranking. The goal has 0.
    pub(crate) rank: u32,
    /// With a ranking, about how often the chance that its premise is needed halves. The goal has 0.
    pub(crate) surprise: f32,
    /// In the definition of a named subformula, the literal of its name. Only the instances that
    /// make this literal false matter.
    pub(crate) condition: Option<TermId>,
}

/// A problem between two passes.
#[derive(Debug, Default)]
pub(crate) struct Facts {
    /// For the examples that a refutation of them may have to leave.
    pub(crate) learning: Learning,
    pub(crate) list: Vec<Fact>,
    pub(crate) derivation: Derivation,
    /// With these two, a model of the facts becomes a model of the input.
    pub(crate) definitions: Vec<Definition>,
    pub(crate) splitting: Splitting,
    /// How many formulas were dropped at the cost of completeness.
    pub(crate) dropped: usize,
    /// Those that the ranking had to work out, for other strategies to use.
    pub(crate) new_costs: Option<PremiseCosts>,
    /// Each pass that ran, and how long it took.
    pub(crate) times: Vec<(&'static str, Duration)>,
}

impl Facts {
    pub(crate) fn formula(&self, fact: Fact) -> TermId {
        self.derivation.formula(fact.step)
    }

    fn timed(&mut self, name: &'static str, pass: impl FnOnce(&mut Self)) {
        let start = Instant::now();
        pass(self);
        self.times.push((name, start.elapsed()));
    }

    /// Drops the facts that `keep` refuses, though the rest may say less.
    fn weaken(&mut self, keep: impl FnMut(&Fact) -> bool) {
        let before = self.list.len();
        self.list.retain(keep);
        self.dropped += before - self.list.len();
    }

    /// A fact like `parent`, with a formula that follows from it by `rule`.
    fn derive(&mut self, parent: Fact, rule: Rule, formula: TermId) -> Fact {
        if formula == self.formula(parent) {
            return parent;
        }
        Fact { step: self.derivation.add(rule, &[parent.step], formula), ..parent }
    }

    /// Replaces one formula, and adds the definitions cut from it, each after its condition.
    fn replace(
        &mut self,
        terms: &Terms,
        at: usize,
        rule: Rule,
        formula: TermId,
        definitions: impl Iterator<Item = (TermId, TermId)>,
    ) {
        let fact = self.list[at];
        self.list[at] = self.derive(fact, rule, formula);
        for (condition, definition) in definitions {
            let defined = self.define(terms, fact, condition, definition);
            self.list.push(defined);
        }
    }

    /// A definition that was cut from `parent`.
    fn define(&mut self, terms: &Terms, parent: Fact, condition: TermId, definition: TermId) -> Fact {
        self.derive(Fact { condition: Some(condition), ..parent }, Rule::Define(terms.atom(condition).0), definition)
    }

    /// Replaces each formula by what `pass` makes of it.
    fn map(&mut self, rule: Rule, mut pass: impl FnMut(TermId) -> TermId) {
        for at in 0..self.list.len() {
            let formula = pass(self.formula(self.list[at]));
            self.list[at] = self.derive(self.list[at], rule.clone(), formula);
        }
    }
}

/// Runs all the passes that the options ask for. Known costs must be of these inputs, weights and `inline`.
pub(crate) fn preprocess(
    terms: &mut Terms,
    inputs: &[Input],
    options: &Options,
    known: Option<&PremiseCosts>,
) -> Facts {
    let mut facts = rewrite(terms, inputs, options, known);
    facts.timed("skolemize", |facts| {
        name::run(terms, facts);
        skolemize::run(terms, facts, &options.preprocess);
    });
    facts.timed("clausify", |facts| clausify::run(terms, facts, &options.preprocess));
    facts.timed("diamonds", |facts| diamonds::run(terms, facts));
    if options.preprocess.sorts {
        facts.timed("sorts", |facts| sorts::run(terms, facts));
    }
    facts
}

/// Runs the first passes, which leave nested quantifiers in their formulas.
pub(crate) fn rewrite(terms: &mut Terms, inputs: &[Input], options: &Options, known: Option<&PremiseCosts>) -> Facts {
    let mut facts = assert_inputs(terms, inputs);
    facts.learning = options.learning.clone();
    if options.preprocess.inline > 0 {
        facts.timed("inline", |facts| inline::run(terms, facts, options.preprocess.inline));
    }
    let needs_ranks = options.preprocess.ranked
        || options.learning.examples.is_some()
        || options.preprocess.premises
            + options.instantiation.lemmas
            + options.enumerate.pool
            + options.costs.learned_match_cost
            + options.saturation.learned_clause_cost
            > 0;
    if needs_ranks && inputs.iter().any(|input| terms.is_quantified(input.formula)) {
        facts.timed("rank", |facts| rank::run(terms, facts, options, known));
    }
    if options.preprocess.select > 0 {
        facts.timed("select", |facts| select::run(terms, facts, &options.preprocess));
    }
    facts.timed("simplify", |facts| simplify::run(terms, facts));
    if options.preprocess.sub != Sub::Off {
        facts.timed("sub", |facts| {
            outermost::run(terms, facts);
            sub::run(terms, facts, options.preprocess.sub);
        });
    }
    if options.preprocess.prune {
        facts.timed("prune", |facts| prune::run(terms, facts));
    }
    if options.preprocess.unfold > 0 {
        facts.timed("unfold", |facts| definitions::unfold(terms, facts, options.preprocess.unfold));
    }
    if options.preprocess.order_constants {
        facts.timed("symmetry", |facts| symmetry::run(terms, facts));
    }
    if options.preprocess.orient {
        facts.timed("orient", |facts| definitions::orient(terms, facts));
    }
    if options.preprocess.miniscope {
        facts.timed("miniscope", |facts| miniscope::run(terms, facts));
    }
    facts
}

/// The input only simplified, with its quantifiers still nested.
pub(crate) fn simplified(terms: &mut Terms, inputs: &[Input], options: &Options) -> Facts {
    let mut facts = assert_inputs(terms, inputs);
    let mut memo = crate::logic::Memo::default();
    facts.map(Rule::Simplify, |formula| terms.simplify(formula, &mut memo));
    if options.preprocess.miniscope {
        miniscope::run(terms, &mut facts);
    }
    facts
}

/// The axioms and the negated conjunction of the conjectures, the goal first.
pub(crate) fn assert_inputs(terms: &mut Terms, inputs: &[Input]) -> Facts {
    let mut facts = Facts::default();
    let (mut steps, mut conjectures) = (Vec::new(), Vec::new());
    for ((place, input), goal) in inputs.iter().enumerate().zip(goal::find(terms, inputs)) {
        let step = facts.derivation.add(Rule::Input(place as u32), &[], input.formula);
        if input.role == Role::Conjecture {
            steps.push(step);
            conjectures.push(input.formula);
        } else {
            facts.list.push(Fact { step, goal, rank: 0, surprise: 0.0, condition: None });
        }
    }
    if !steps.is_empty() {
        let all = terms.and(&conjectures);
        let step = facts.derivation.add(Rule::Negate, &steps, terms.not(all));
        facts.list.push(Fact { step, goal: true, rank: 0, surprise: 0.0, condition: None });
    }
    facts.list.sort_by_key(|fact| !fact.goal);
    facts
}

/// A fresh symbol applied to the free variables of `formula`.
fn fresh_application(terms: &mut Terms, formula: TermId, sort: SortId, kind: SymbolKind) -> TermId {
    let vars = Args::from(terms.free_vars(formula));
    let sorts: Vec<SortId> = vars.iter().map(|&var| terms.sort(var)).collect();
    let symbol = terms.declare(if kind == SymbolKind::Skolem { "sK" } else { "sP" }, &sorts, sort, kind);
    terms.app(symbol, &vars)
}

/// A fresh atom that implies the formula: the atom, the definition's condition, and the definition.
fn name_for(terms: &mut Terms, links: &mut Links, formula: TermId) -> (TermId, TermId, TermId) {
    let name = fresh_application(terms, formula, SortId::BOOL, SymbolKind::Name);
    links.names.insert(name, formula);
    let condition = terms.not(name);
    let definition = terms.or(&[condition, formula]);
    (name, condition, close(terms, definition))
}

/// The universal closure.
fn close(terms: &mut Terms, formula: TermId) -> TermId {
    terms.quantify(true, &Args::from(terms.free_vars(formula)), formula, &[])
}
