//! From the prover's record of a refutation to a derivation in the problem's own terms.
//!
//! A clause keeps its variables, so the derivation is as long as the refutation. A clause that holds under
//! assumptions gets their negations as further literals.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Prover;
use super::bank::{Meaning, Term};
use super::clause::{ClauseId, Literal, Premise};
use super::rewrite::{Link, replacement};
use super::unify::Matcher;
use crate::engines::{Derived, Parent, SaturationTrace};
use crate::logic::{Args, Op, Paged, TermId, Terms};
use crate::preprocess::Facts;
use crate::proof::{Bindings, Calculus};
use crate::sat::Var;

/// A clause, and the values of its variables in the order of their numbers.
type Instance = (ClauseId, Vec<Term>);

/// `None` unless the prover has a refutation.
pub(super) fn derivation(prover: &Prover, terms: &mut Terms, facts: &Facts) -> Option<SaturationTrace> {
    let last = prover.refutation.as_ref()?;
    let (mut premises, mut waiting) = (FxHashMap::<ClauseId, Vec<Instance>>::default(), last.clone());
    while let Some(id) = waiting.pop() {
        premises.entry(id).or_insert_with(|| {
            let instances = instances(prover, id);
            waiting.extend(instances.iter().map(|instance| instance.0));
            instances
        });
    }
    prover.costs.write_examples(&prover.clauses, premises.keys().copied());
    let mut needed = Vec::from_iter(premises);
    needed.sort_unstable_by_key(|&(id, _)| id);

    let (done, stated, clauses) = Default::default();
    let mut writer = Writer { prover, terms, facts, meanings: prover.splitter.meanings(), done, stated, clauses };
    needed.into_iter().for_each(|(id, premises)| writer.clause(id, &premises));
    if writer.clauses.last().is_none_or(|last| last.formula != TermId::FALSE) {
        let premises = last.iter().filter_map(|id| Some((writer.stated.get(id)?.0, Bindings::new()))).collect();
        writer.clauses.push(Derived { formula: TermId::FALSE, rule: Calculus::Splitting, premises });
    }
    Some(SaturationTrace { clauses: writer.clauses })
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
    terms: &'a mut Terms,
    facts: &'a Facts,
    meanings: FxHashMap<Var, Literal>,
    done: Paged<Term, TermId>,
    /// What says each clause so far, and its variables there. A tautology needs nothing.
    stated: FxHashMap<ClauseId, (Parent, Args)>,
    clauses: Vec<Derived>,
}

impl Writer<'_> {
    fn clause(&mut self, id: ClauseId, instances: &[Instance]) {
        let Prover { bank, clauses, .. } = self.prover;
        let rule = clauses.all[id].rule;
        if rule == Calculus::Splitting {
            return;
        }
        let denied = clauses
            .assumptions(id)
            .iter()
            .map(|lit| Literal { positive: !lit.is_positive(), ..self.meanings[&lit.var()] });
        let literals = Vec::from_iter(clauses.literals(id).iter().copied().chain(denied));
        let literals: Args = literals.into_iter().map(|literal| self.literal(literal)).collect();
        let formula = match literals[..] {
            // The definition of a name says nothing once the name is written out.
            [only] if self.terms.op(only) == Op::Eq && self.terms.args(only)[0] == self.terms.args(only)[1] => return,
            [] => TermId::FALSE,
            [only] => only,
            _ => self.terms.make(Op::Or, &literals),
        };
        let vars: Args = clauses.variables(bank, id).into_iter().map(|var| self.term(var)).collect();
        let mut premises = Vec::from_iter(self.fact(id));
        for (parent, values) in instances {
            let values: Args = values.iter().map(|&value| self.term(value)).collect();
            premises.extend(
                self.stated.get(parent).map(|(parent, own)| (*parent, own.iter().copied().zip(values).collect())),
            );
        }
        let stated = self.as_premise(formula, &vars, &premises).unwrap_or_else(|| {
            self.settle_spare_variables(&vars, &mut premises);
            self.clauses.push(Derived { formula, rule, premises });
            (Parent::Derived(self.clauses.len() - 1), vars)
        });
        self.stated.insert(id, stated);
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
        Some((Parent::Fact(step), used.map(|(&var, &value)| (var, self.term(value))).collect()))
    }

    /// The only premise and its variables, if the clause just renames those and reorders the literals.
    fn as_premise(
        &mut self,
        formula: TermId,
        vars: &[TermId],
        premises: &[(Parent, Bindings)],
    ) -> Option<(Parent, Args)> {
        let [(parent, bindings)] = premises else { return None };
        let renamed: Args =
            vars.iter().map(|var| Some(bindings.iter().find(|it| it.1 == *var)?.0)).collect::<Option<_>>()?;
        let [ours, theirs] =
            [self.terms.substitute(formula, vars, &renamed), parent.body(self.terms, self.facts, &self.clauses)];
        let key = |literal: TermId| match self.terms.atom(literal) {
            (atom, sign) if self.terms.op(atom) == Op::Eq => {
                let sides = self.terms.args(atom);
                (sides[0].min(sides[1]), Some(sides[0].max(sides[1])), sign)
            }
            (atom, sign) => (atom, None, sign),
        };
        let [ours, theirs] =
            [ours, theirs].map(|it| FxHashSet::from_iter(self.terms.operands(Op::Or, it).into_iter().map(key)));
        (ours == theirs).then_some((*parent, renamed))
    }

    /// A variable that is in an instance but not in the conclusion may be anything. It becomes one that a
    /// premise has, so that its sort can be read from the proof. Then drops the bindings that change nothing.
    fn settle_spare_variables(&mut self, vars: &[TermId], premises: &mut [(Parent, Bindings)]) {
        let (known, values): (Args, Args) = premises.iter().flat_map(|premise| &premise.1).copied().unzip();
        let free = values.iter().flat_map(|&value| self.terms.free_vars(value)).copied();
        let stand_in =
            |var: TermId| Some((var, *known.iter().find(|&&it| self.terms.sort(it) == self.terms.sort(var))?));
        let (spare, stand_ins): (Args, Args) =
            free.filter(|var| !vars.contains(var) && !known.contains(var)).filter_map(stand_in).unzip();
        for (_, bindings) in premises {
            bindings.iter_mut().for_each(|(_, value)| *value = self.terms.substitute(*value, &spare, &stand_ins));
            bindings.retain(|(var, value)| var != value);
        }
    }

    fn literal(&mut self, literal: Literal) -> TermId {
        let sides: Args = literal.sides().map(|side| self.term(side)).collect();
        let atom = if literal.is_equation() { self.terms.make(Op::Eq, &sides) } else { sides[0] };
        self.terms.signed(atom, literal.positive)
    }

    fn term(&mut self, term: Term) -> TermId {
        if let Some(known) = self.done.get(term) {
            return known;
        }
        let bank = &self.prover.bank;
        let args: Args = bank.args(term).iter().map(|&arg| self.term(arg)).collect();
        let made = match bank.heads[bank.nodes[term].head].meaning {
            Meaning::Op(Op::Var(_), ..) => self.terms.fresh_var(bank.nodes[term].sort),
            Meaning::Name(term) => term,
            Meaning::Op(op, ..) => self.terms.make(op, &args),
            Meaning::Formula(formula) => {
                self.terms.substitute(formula, &Args::from(self.terms.free_vars(formula)), &args)
            }
        };
        self.done.insert(term, made);
        made
    }
}
