//! From the prover's record of a refutation to a derivation in the problem's own terms.
//!
//! A clause keeps its variables, so the derivation is as long as the refutation. A clause that holds under
//! assumptions gets their negations as further literals. To assume a clause with variables is to assume it at
//! its [`Choice`] of constants, so every assumption is ground.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Prover;
use super::bank::Term;
use super::clause::{ClauseId, Literal, Premise};
use super::rewrite::{Link, replacement};
use super::translate::{Names, Translator};
use super::unify::Matcher;
use crate::engines::{Choice, Derived, Parent, SaturationTrace};
use crate::logic::{Args, Id, Op, SymbolKind, TermId, Terms};
use crate::preprocess::Facts;
use crate::proof::{Bindings, Calculus, StepId};
use crate::sat::Var;

/// So few that every report of statistics can afford them.
const SAMPLE: usize = 200;

/// A clause, and the values of its variables in the order of their numbers.
type Instance = (ClauseId, Vec<Term>);

/// The derivation of these clauses, and the place of each unless it is a fact. If they are the prover's refutation, it
/// ends in the empty clause.
pub(super) fn derive(
    prover: &Prover,
    terms: &mut Terms,
    facts: &Facts,
    last: &[ClauseId],
) -> (SaturationTrace, Vec<Option<usize>>) {
    let (mut premises, mut waiting) = (FxHashMap::<ClauseId, Vec<Instance>>::default(), last.to_vec());
    while let Some(id) = waiting.pop() {
        premises.entry(id).or_insert_with(|| {
            let instances = instances(prover, id);
            waiting.extend(instances.iter().map(|instance| instance.0));
            instances
        });
    }
    prover.costs.guidance.iter().for_each(|it| it.write_examples(&prover.clauses, premises.keys().copied()));
    let mut needed = Vec::from_iter(premises);
    needed.sort_unstable_by_key(|&(id, _)| id);

    let (chosen, stated, trace) = Default::default();
    let (translator, meanings) = (Translator::new(&prover.bank, terms, Names::WrittenOut), prover.splitter.meanings());
    let mut writer = Writer { prover, translator, facts, meanings, chosen, stated, trace };
    needed.into_iter().for_each(|(id, premises)| writer.clause(id, &premises));
    if prover.has_refuted() && writer.trace.clauses.last().is_none_or(|last| last.formula != TermId::FALSE) {
        let premises = last.iter().filter_map(|&id| writer.as_split(id)).collect();
        writer.trace.clauses.push(Derived { formula: TermId::FALSE, rule: Calculus::Splitting, premises });
    }
    let place = |id| if let Parent::Derived(place) = writer.stated.get(id)?.0 { Some(place) } else { None };
    let places = last.iter().map(place).collect();
    (writer.trace, places)
}

/// For a sample of the active clauses, the fact at which one line of descent starts.
pub(super) fn ancestors(Prover { clauses, origins, active, .. }: &Prover) -> Vec<StepId> {
    let ancestor = |(mut turn, mut id): (usize, ClauseId)| loop {
        if let Some(&Some(step)) = origins.get(id) {
            return Some(step);
        }
        let parent = |premise: &Premise| if let &Premise::Clause(parent, _) = premise { Some(parent) } else { None };
        let parents = clauses.premises(id).iter().filter_map(parent);
        let count = parents.clone().count();
        id = parents.clone().nth(turn.checked_rem(count)?)?;
        turn = turn / count + id.index();
    };
    let all = active.all(clauses);
    all.iter().copied().step_by(all.len() / SAMPLE + 1).enumerate().filter_map(ancestor).collect()
}

/// The instances of earlier clauses that a clause follows from, each once.
fn instances(prover: &Prover, id: ClauseId) -> Vec<Instance> {
    let (clauses, mut found, mut followed) = (&prover.clauses, Vec::new(), FxHashSet::default());
    // The rules are cited before the clauses that they rewrite, but a reader looks for those first.
    for &premise in clauses.premises(id).iter().rev() {
        match premise {
            Premise::Clause(parent, start) => {
                found.push((parent, clauses.values(start, clauses.all[parent].vars.count_ones() as usize).into()));
            }
            Premise::Rewrite(from, to) => follow(prover, (from, to), &mut followed, &mut found),
            Premise::Quantifier(..) => {}
        }
    }
    let mut seen = FxHashSet::default();
    found.retain(|instance| seen.insert(instance.clone()));
    found
}

/// Finds the instances of rules along the rewriter's links from one term to another.
fn follow(
    prover: &Prover,
    (mut from, to): (Term, Term),
    followed: &mut FxHashSet<(Term, Term)>,
    found: &mut Vec<Instance>,
) {
    let Prover { bank, clauses, rewriter, .. } = prover;
    while from != to && followed.insert((from, to)) {
        from = match rewriter.links[from] {
            Link::Normal(_) => unreachable!("links are kept"),
            Link::Inside(next) => {
                let pairs = bank.args(from).iter().zip(bank.args(next));
                pairs.for_each(|(&from, &to)| follow(prover, (from, to), followed, found));
                next
            }
            Link::Rule(next, rule) => {
                let (literal, mut matcher) = (clauses.literals(rule)[0], Matcher::default());
                let is_used =
                    |side| matcher.matches(bank, side, from) && matcher.extend(bank, replacement(literal, side), next);
                assert!(literal.sides().any(is_used), "a link is an instance of its rule");
                found.push((rule, matcher.values(clauses.all[rule].vars).collect()));
                next
            }
        };
    }
}

struct Writer<'a> {
    prover: &'a Prover,
    translator: Translator<'a>,
    facts: &'a Facts,
    meanings: FxHashMap<Var, &'a [Literal]>,
    /// The ground formula that each of the splitter's variables stands for, and the place of its choice.
    chosen: FxHashMap<Var, (TermId, Option<usize>)>,
    /// What says each clause so far, and its variables there. A tautology needs nothing.
    stated: FxHashMap<ClauseId, (Parent, Args)>,
    trace: SaturationTrace,
}

impl Writer<'_> {
    fn clause(&mut self, id: ClauseId, instances: &[Instance]) {
        let Prover { bank, clauses, .. } = self.prover;
        let rule = clauses.all[id].rule;
        let vars: Args = clauses.variables(bank, id).into_iter().map(|var| self.translator.term(var)).collect();
        if rule == Calculus::Splitting {
            let choice = self.assumed(clauses.assumptions(id)[0].var()).1;
            return self.stated.extend(choice.map(|place| (id, (Parent::Choice(place), vars))));
        }
        let mut literals: Args = clauses.literals(id).iter().map(|&literal| self.translator.literal(literal)).collect();
        for lit in clauses.assumptions(id) {
            let assumed = self.assumed(lit.var()).0;
            literals.push(self.translator.terms.signed(assumed, !lit.is_positive()));
        }
        let formula = self.translator.disjunction(&literals);
        let terms = &*self.translator.terms;
        // The definition of a name says nothing once the name is written out.
        if terms.op(formula) == Op::Eq && terms.args(formula)[0] == terms.args(formula)[1] {
            return;
        }
        let mut premises = Vec::from_iter(self.fact(id));
        for (parent, values) in instances {
            let values: Args = values.iter().map(|&value| self.translator.term(value)).collect();
            premises.extend(
                self.stated.get(parent).map(|(parent, own)| (*parent, own.iter().copied().zip(values).collect())),
            );
        }
        let stated = self.as_premise(formula, &vars, &premises).unwrap_or_else(|| {
            self.settle_spare_variables(&vars, &mut premises);
            self.trace.clauses.push(Derived { formula, rule, premises });
            (Parent::Derived(self.trace.clauses.len() - 1), vars)
        });
        self.stated.insert(id, stated);
    }

    /// The entry of [`Self::chosen`], which is made when it is first needed.
    fn assumed(&mut self, var: Var) -> (TermId, Option<usize>) {
        *self.chosen.entry(var).or_insert_with(|| {
            let mut literals: Args = self.meanings[&var].iter().map(|&it| self.translator.literal(it)).collect();
            let clause = self.translator.disjunction(&literals);
            let vars = self.prover.bank.variables(self.meanings[&var]);
            let vars: Args = vars.into_iter().map(|var| self.translator.term(var)).collect();
            if vars.is_empty() {
                return (clause, None);
            }
            let terms = &mut *self.translator.terms;
            let witness = |&var: &TermId| {
                let symbol = terms.declare("sK", &[], terms.sort(var), SymbolKind::Skolem);
                terms.app(symbol, &[])
            };
            let witnesses: Args = vars.iter().map(witness).collect();
            let instance = terms.substitute(clause, &vars, &witnesses);
            literals.push(terms.not(instance));
            let (closure, formula) = (terms.quantify(true, &vars, clause, &[]), terms.make(Op::Or, &literals));
            self.trace.choices.push(Choice { closure, witnesses, formula });
            (instance, Some(self.trace.choices.len() - 1))
        })
    }

    /// The ground instance of a clause that the splitter's solver was given.
    fn as_split(&mut self, id: ClauseId) -> Option<(Parent, Bindings)> {
        let ((parent, own), mut bindings) = (self.stated.get(&id)?.clone(), Bindings::new());
        for (var, &(component, place)) in own.into_iter().zip(self.prover.splitter.places(id)) {
            let choice = self.assumed(component).1.expect("the component has this variable");
            bindings.push((var, self.trace.choices[choice].witnesses[place]));
        }
        Some((parent, bindings))
    }

    /// The premise of a clause of the input.
    fn fact(&mut self, id: ClauseId) -> Option<(Parent, Bindings)> {
        let Prover { clauses, origins, vars, .. } = self.prover;
        let step = origins.get(id).copied()??;
        let &[Premise::Quantifier(quantifier, start)] = clauses.premises(id) else {
            return Some((Parent::Fact(step), Bindings::new()));
        };
        let pairs = vars[quantifier].iter().zip(clauses.values(start, vars[quantifier].len()));
        let used = pairs.filter(|&(_, &value)| value != Term::TRUE);
        Some((Parent::Fact(step), used.map(|(&var, &value)| (var, self.translator.term(value))).collect()))
    }

    /// The only premise and its variables, if the clause just renames those and reorders the literals.
    fn as_premise(
        &mut self,
        formula: TermId,
        vars: &[TermId],
        premises: &[(Parent, Bindings)],
    ) -> Option<(Parent, Args)> {
        let terms = &mut *self.translator.terms;
        let [(parent, bindings)] = premises else { return None };
        let renamed: Args =
            vars.iter().map(|var| Some(bindings.iter().find(|it| it.1 == *var)?.0)).collect::<Option<_>>()?;
        let [ours, theirs] = [terms.substitute(formula, vars, &renamed), parent.body(terms, self.facts, &self.trace)];
        let key = |literal: TermId| match terms.atom(literal) {
            (atom, sign) if terms.op(atom) == Op::Eq => {
                let sides = terms.args(atom);
                (sides[0].min(sides[1]), Some(sides[0].max(sides[1])), sign)
            }
            (atom, sign) => (atom, None, sign),
        };
        let [ours, theirs] =
            [ours, theirs].map(|it| FxHashSet::from_iter(terms.operands(Op::Or, it).into_iter().map(key)));
        (ours == theirs).then_some((*parent, renamed))
    }

    /// A variable that is in an instance but not in the conclusion may be anything. It becomes one that a
    /// premise has, so that its sort can be read from the proof. Then drops the bindings that change nothing.
    fn settle_spare_variables(&mut self, vars: &[TermId], premises: &mut [(Parent, Bindings)]) {
        let terms = &mut *self.translator.terms;
        let (known, values): (Args, Args) = premises.iter().flat_map(|premise| &premise.1).copied().unzip();
        let free = values.iter().flat_map(|&value| terms.free_vars(value)).copied();
        let stand_in = |var: TermId| Some((var, *known.iter().find(|&&it| terms.sort(it) == terms.sort(var))?));
        let (spare, stand_ins): (Args, Args) =
            free.filter(|var| !vars.contains(var) && !known.contains(var)).filter_map(stand_in).unzip();
        for (_, bindings) in premises {
            bindings.iter_mut().for_each(|(_, value)| *value = terms.substitute(*value, &spare, &stand_ins));
            bindings.retain(|(var, value)| var != value);
        }
    }
}
