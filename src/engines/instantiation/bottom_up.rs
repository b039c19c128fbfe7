//! `b`: bottom-up grounding, as in the grounders of answer set programming.
//!
//! An atom is *possible* if a fact or an instance could make it true. An instance matters only if the atoms of its
//! negative literals, its *guards*, are all possible: else one can simply be false. So instances are found as in
//! Datalog, by semi-naive evaluation, with no look at the assignment and no use of equality. Without function symbols
//! that ends, and leaves a propositional problem that is often far smaller than that of all instances.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Context;
use super::quantifier::{Quantifier, QuantifierId};
use crate::engines::axioms::Axioms;
use crate::logic::{Args, IdVec, Op, SortId, SymbolKind, TermId, Terms, deep};
use crate::smt::egraph::NodeId;

/// A round takes so many instances, or as many as there are. A propositional problem may have a refutation long
/// before it is whole, and searching at each doubling costs little.
const LEAST_ROUND: usize = 2000;

const LARGEST_GUARD: u32 = 1000;

/// A variable that is in no guard is one itself, and is matched by the terms of its sort.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Relation {
    Atoms(Op),
    Terms(SortId),
}

/// All members of a relation, or those with this term at this place.
type Key = (Relation, Option<(usize, TermId)>);

/// By the place of each variable.
type Values = SmallVec<[Option<TermId>; 8]>;

struct Rule {
    guards: Args,
    /// The atoms that an instance makes possible.
    heads: Args,
}

pub(super) struct BottomUp {
    rules: IdVec<QuantifierId, Rule>,
    /// The guards, by the key that a member must have to match them.
    watchers: FxHashMap<Key, Vec<(QuantifierId, usize)>>,
    /// The possible atoms and their subterms. So many of them have met the guards, and are in the index.
    queue: Vec<(Relation, TermId)>,
    done: usize,
    known: FxHashSet<(Relation, TermId)>,
    index: FxHashMap<Key, Vec<TermId>>,
    /// How many are in the index. That is one more than `done` after a round that ended in the middle of one.
    indexed: usize,
}

fn is_atom(terms: &Terms, term: TermId) -> bool {
    terms.sort(term) == SortId::BOOL && terms.kind(term).is_some_and(SymbolKind::is_free)
}

fn relation(terms: &Terms, guard: TermId) -> Relation {
    if is_atom(terms, guard) { Relation::Atoms(terms.op(guard)) } else { Relation::Terms(terms.sort(guard)) }
}

fn keys(terms: &Terms, (relation, member): (Relation, TermId)) -> SmallVec<[Key; 4]> {
    let args = if matches!(relation, Relation::Atoms(_)) { terms.args(member) } else { &[] };
    [None].into_iter().chain(args.iter().copied().enumerate().map(Some)).map(|place| (relation, place)).collect()
}

/// The atoms of a clause's negative literals, and all others. One inside a formula may have either sign.
fn atoms(terms: &Terms, clause: TermId) -> (Args, Args) {
    let is_guard = |&literal: &TermId| matches!(terms.atom(literal), (atom, false) if is_atom(terms, atom));
    let (negative, others): (Args, Args) = terms.operands(Op::Or, clause).into_iter().partition(is_guard);
    let others = terms.subterms(others, |_| true).into_iter().filter(|&term| is_atom(terms, term));
    (negative.iter().map(|&literal| terms.atom(literal).0).collect(), others.collect())
}

impl BottomUp {
    pub(super) fn new(terms: &Terms, axioms: &Axioms, quantifiers: &IdVec<QuantifierId, Quantifier>) -> Self {
        let (rules, watchers, queue, done, known, index, indexed) = Default::default();
        let mut this = Self { rules, watchers, queue, done, known, index, indexed };
        for Quantifier { vars, body, .. } in quantifiers.iter() {
            let (mut guards, heads) = atoms(terms, *body);
            // Matching follows every path, however much is shared.
            guards.retain(|guard| !terms.is_closed(*guard) && terms.size(*guard) <= LARGEST_GUARD);
            let is_free = |var: &&TermId| guards.iter().all(|&guard| !terms.free_vars(guard).contains(var));
            guards.extend(Args::from_iter(vars.iter().filter(is_free).copied()));
            let id = this.rules.push(Rule { guards: guards.clone(), heads });
            for (at, &guard) in guards.iter().enumerate() {
                let place = terms.args(guard).iter().copied().enumerate().find(|it| terms.is_closed(it.1));
                this.watchers.entry((relation(terms, guard), place)).or_default().push((id, at));
            }
        }
        for axiom in &axioms.ground {
            atoms(terms, axiom.formula).1.into_iter().for_each(|atom| this.admit((relation(terms, atom), atom)));
        }
        let bodies = quantifiers.iter().map(|it| it.body);
        this.admit_terms(terms, axioms.ground.iter().map(|it| it.formula).chain(bodies));
        [TermId::TRUE, TermId::FALSE].into_iter().for_each(|value| this.admit((Relation::Terms(SortId::BOOL), value)));
        this
    }

    fn admit(&mut self, member: (Relation, TermId)) {
        if self.known.insert(member) {
            self.queue.push(member);
        }
    }

    fn admit_terms(&mut self, terms: &Terms, roots: impl Iterator<Item = TermId>) {
        let member = |term| (Relation::Terms(terms.sort(term)), term);
        for term in terms.subterms(roots, |term| !self.known.contains(&member(term))) {
            if terms.is_closed(term) && terms.sort(term) != SortId::BOOL {
                self.admit(member(term));
            }
        }
    }

    pub(super) fn round(&mut self, context: &mut Context<'_>) {
        if self.indexed == 0 {
            // No sort is empty.
            let mut witnesses =
                Vec::from_iter(context.witnesses.values().map(|&it| context.solver.egraph.info(it).term));
            witnesses.sort_unstable();
            self.admit_terms(context.terms, witnesses.into_iter());
        }
        let most = context.instances.waiting() + context.instances.len().max(LEAST_ROUND);
        while let Some(&member @ (_, term)) = self.queue.get(self.done) {
            let keys = keys(context.terms, member);
            if self.indexed == self.done {
                keys.iter().for_each(|&key| self.index.entry(key).or_default().push(term));
                self.indexed += 1;
            }
            let mut join = Join { index: &self.index, context, most, found: Vec::new() };
            let is_whole = keys.iter().filter_map(|key| self.watchers.get(key)).flatten().all(|&(id, at)| {
                let mut guards = self.rules[id].guards.clone();
                let (own, values) =
                    (guards.swap_remove(at), Values::from_elem(None, join.context.quantifiers[id].vars.len()));
                join.extend(id, (own, term), &guards, values)
            });
            for (id, values) in join.found {
                let Context { terms, solver, quantifiers, .. } = context;
                for head in self.rules[id].heads.clone() {
                    let atom = terms.instantiate(head, &quantifiers[id].vars, &values);
                    solver.spend(4 * u64::from(terms.size(head).min(1000)));
                    if is_atom(terms, atom) {
                        self.admit_terms(terms, terms.args(atom).iter().copied());
                        self.admit((relation(terms, atom), atom));
                    }
                }
            }
            self.done += usize::from(is_whole);
            if !is_whole || context.has_ended() {
                return;
            }
        }
    }
}

struct Join<'a, 'b> {
    index: &'a FxHashMap<Key, Vec<TermId>>,
    context: &'a mut Context<'b>,
    /// The round ends when so many instances wait.
    most: usize,
    found: Vec<(QuantifierId, Args)>,
}

impl Join<'_, '_> {
    /// Takes the instances in which a guard is this member and the rest are possible. Returns whether that was all of them.
    fn extend(
        &mut self,
        id: QuantifierId,
        (guard, member): (TermId, TermId),
        rest: &[TermId],
        mut values: Values,
    ) -> bool {
        let Context { solver, terms, quantifiers, instances, .. } = self.context;
        let vars = &quantifiers[id].vars;
        solver.spend(1 + rest.len() as u64);
        if !matches(terms, vars, (guard, member), &mut values) {
            return true;
        }
        let candidates = |&guard: &TermId| {
            let value = |arg: TermId| {
                vars.iter()
                    .position(|&var| var == arg)
                    .map_or(Some(arg).filter(|&it| terms.is_closed(it)), |at| values[at])
            };
            let places = terms.args(guard).iter().enumerate().filter_map(|(at, &arg)| Some(Some((at, value(arg)?))));
            let lists = places.chain([None]).map(|place| self.index.get(&(relation(terms, guard), place)));
            lists.map(|list| list.map_or(&[][..], Vec::as_slice)).min_by_key(|list| list.len()).unwrap_or_default()
        };
        let Some((next, members)) = rest.iter().map(candidates).enumerate().min_by_key(|(_, list)| list.len()) else {
            let values: Args = values.iter().map(|value| value.expect("each variable is in a guard")).collect();
            let nodes = SmallVec::<[NodeId; 8]>::from_iter(values.iter().map(|&term| solver.node_of(terms, term, 1)));
            // Another technique may have taken it, and still its atoms are possible.
            instances.choose(solver, id, &nodes, nodes[0]);
            self.found.push((id, values));
            return instances.waiting() < self.most;
        };
        let mut others = Args::from(rest);
        let guard = others.swap_remove(next);
        members.iter().all(|&member| deep(|| self.extend(id, (guard, member), &others, values.clone())))
            && !self.context.has_ended()
    }
}

fn matches(terms: &Terms, vars: &[TermId], (pattern, term): (TermId, TermId), values: &mut Values) -> bool {
    if let Some(at) = vars.iter().position(|&var| var == pattern) {
        return *values[at].get_or_insert(term) == term && terms.sort(pattern) == terms.sort(term);
    }
    let (own, theirs) = (terms.args(pattern), terms.args(term));
    pattern == term
        || !terms.is_closed(pattern)
            && terms.op(pattern) == terms.op(term)
            && own.len() == theirs.len()
            && own.iter().zip(theirs).all(|(&pattern, &term)| deep(|| matches(terms, vars, (pattern, term), values)))
}
