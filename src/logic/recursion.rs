//! Recursive definitions, and whether they have a solution.
//!
//! A definition is an axiom, and one such as `f(x) = f(x) + 1` has no model. So a function may be evaluated by its
//! definition only if that terminates, by the size-change principle (Lee, Jones and Ben-Amram, 2001), or if all its
//! calls are tail calls, which a constant answers wherever they go on for ever.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::{
    Args, Builtin, Input, Memo, Op, Polynomial, Rational, SortId, SortKind, SymbolId, SymbolKind, TermId, Terms, deep,
};

/// A definition is walked as a tree, and given up after so many terms, or so many ways to compose its calls.
const MOST_VISITS: usize = 200_000;
const MOST_GRAPHS: usize = 2000;

/// The meaning of a symbol.
#[derive(Clone, Debug)]
pub(crate) struct Definition {
    pub(crate) symbol: SymbolId,
    pub(crate) vars: Args,
    pub(crate) body: TermId,
}

/// Functions that may call each other, each with its axiom.
pub(crate) type Group = Vec<(TermId, Definition)>;

/// The groups that the inputs assert and that surely have a solution, whatever the other symbols mean.
pub(crate) fn solvable<'a>(terms: &mut Terms, inputs: &[Input], groups: &'a [Group]) -> Vec<&'a Group> {
    let asserted = FxHashSet::from_iter(inputs.iter().filter(|_| !groups.is_empty()).map(|input| input.formula));
    let is_asserted = |group: &&Group| group.iter().all(|(axiom, _)| asserted.contains(axiom));
    groups.iter().filter(is_asserted).filter(|group| has_solution(terms, group)).collect()
}

struct Call {
    /// By their places in the group.
    caller: usize,
    callee: usize,
    args: Args,
    /// What is true wherever the call matters.
    guards: Vec<(TermId, bool)>,
    is_last: bool,
}

/// For a chain of calls from one function to another: which measure of the second is at most which of the first, and
/// whether it is less.
type Graph = (usize, usize, BTreeMap<(usize, usize), bool>);

fn has_solution(terms: &mut Terms, group: &Group) -> bool {
    let (mut walk, mut memo) = (Walk { group, calls: Vec::new(), guards: Vec::new(), visits: 0 }, Memo::default());
    for (caller, (_, definition)) in group.iter().enumerate() {
        let body = terms.simplify(definition.body, &mut memo);
        walk.visit(terms, body, caller, true);
    }
    if walk.visits > MOST_VISITS || walk.calls.iter().all(|call| call.is_last) {
        return walk.visits <= MOST_VISITS;
    }
    let mut measures = Vec::from_iter(group.iter().map(|(_, definition)| definition.vars.to_vec()));
    for call in &walk.calls {
        for (measure, _) in lower_bounds(terms, call, &group[call.caller].1.vars) {
            if !measures[call.caller].contains(&measure) {
                measures[call.caller].push(measure);
            }
        }
    }
    let direct = BTreeSet::from_iter(walk.calls.iter().map(|call| graph(terms, group, call, &measures)));
    let (mut all, mut open) = (direct.clone(), Vec::from_iter(direct.iter().cloned()));
    while let Some(first) = open.pop().filter(|_| all.len() <= MOST_GRAPHS) {
        open.extend(direct.iter().filter_map(|second| composed(&first, second)).filter(|it| all.insert(it.clone())));
    }
    let descends = |graph: &Graph| graph.2.iter().any(|(&(from, to), &is_less)| from == to && is_less);
    all.len() <= MOST_GRAPHS
        && all.iter().all(|graph| composed(graph, graph).as_ref() != Some(graph) || descends(graph))
}

fn composed(first: &Graph, second: &Graph) -> Option<Graph> {
    let mut edges = BTreeMap::new();
    for (&(from, middle), &one) in first.2.iter().filter(|_| first.1 == second.0) {
        for (&(_, to), &other) in second.2.range((middle, 0)..(middle + 1, 0)) {
            *edges.entry((from, to)).or_default() |= one || other;
        }
    }
    (first.1 == second.0).then_some((first.0, second.1, edges))
}

struct Walk<'a> {
    group: &'a Group,
    calls: Vec<Call>,
    guards: Vec<(TermId, bool)>,
    visits: usize,
}

impl Walk<'_> {
    fn visit(&mut self, terms: &Terms, term: TermId, caller: usize, is_last: bool) {
        self.visits += 1;
        let (op, args, known) = (terms.op(term), terms.args(term), self.guards.len());
        if let Some(callee) = self.group.iter().position(|(_, definition)| op == Op::App(definition.symbol)) {
            self.visits += known;
            self.calls.push(Call { caller, callee, args: args.into(), guards: self.guards.clone(), is_last });
        }
        for (at, &arg) in args.iter().enumerate().take(if self.visits > MOST_VISITS { 0 } else { usize::MAX }) {
            match op {
                Op::Ite if at > 0 => {
                    self.guards.truncate(known);
                    self.assume(terms, args[0], at == 1);
                }
                Op::And | Op::Or if at > 0 => self.assume(terms, args[at - 1], op == Op::And),
                _ => {}
            }
            deep(|| self.visit(terms, arg, caller, is_last && op == Op::Ite && at > 0));
        }
        self.guards.truncate(known);
    }

    fn assume(&mut self, terms: &Terms, formula: TermId, holds: bool) {
        let (atom, positive) = terms.atom(formula);
        let parts = terms.operands(if positive == holds { Op::And } else { Op::Or }, atom);
        self.guards.extend(parts.iter().map(|&part| terms.atom(part)).map(|it| (it.0, it.1 == (positive == holds))));
    }
}

/// The linear sums of parameters that the guards of a call keep above some number, each with its least value.
fn lower_bounds(terms: &mut Terms, call: &Call, vars: &[TermId]) -> Vec<(TermId, Rational)> {
    let bound = |&(atom, holds): &(TermId, bool)| {
        let (Some(Builtin::Le), &[sum, limit]) = (terms.as_builtin(atom), terms.args(atom)) else { return None };
        let limit = terms.as_number(limit).filter(|_| terms.sort(sum) == SortId::INT)?.clone();
        Polynomial::of(terms, sum).monomials.iter().all(|(term, _)| vars.contains(term)).then_some(())?;
        Some(if holds {
            (terms.sum([(sum, Rational::MINUS_ONE)], SortId::INT), -&limit)
        } else {
            (sum, &limit + &Rational::ONE)
        })
    };
    call.guards.iter().filter_map(bound).collect()
}

fn graph(terms: &mut Terms, group: &Group, call: &Call, measures: &[Vec<TermId>]) -> Graph {
    let (bounds, mut edges) = (lower_bounds(terms, call, &group[call.caller].1.vars), BTreeMap::new());
    for (to, &measure) in measures[call.callee].iter().enumerate() {
        let after = terms.instantiate(measure, &group[call.callee].1.vars, &call.args);
        for (from, &before) in measures[call.caller].iter().enumerate() {
            let least = bounds.iter().filter(|bound| bound.0 == before).map(|bound| &bound.1).max();
            let is_less = match [before, after].map(|term| terms.sort(term) == SortId::INT) {
                [true, true] => integer_change(terms, before, after, least),
                [false, false] => depth_below(terms, &call.guards, before, after).map(|depth| depth > 0),
                _ => None,
            };
            edges.extend(is_less.map(|is_less| ((from, to), is_less)));
        }
    }
    (call.caller, call.callee, edges)
}

/// `None` if it may grow. A fall counts only above a bound.
fn integer_change(terms: &Terms, before: TermId, after: TermId, least: Option<&Rational>) -> Option<bool> {
    if let (Some(Builtin::IntDiv), &[dividend, divisor]) = (terms.as_builtin(after), terms.args(after)) {
        let shrinks = dividend == before && *terms.as_number(divisor)? > Rational::ONE;
        return (shrinks && *least? > Rational::ZERO).then_some(true);
    }
    let change = Polynomial::difference(terms, after, before);
    (change.monomials.is_empty() && change.constant <= Rational::ZERO)
        .then(|| change.constant.is_negative() && least.is_some())
}

/// How many constructors lie between a value of a datatype and this part of it.
fn depth_below(terms: &Terms, guards: &[(TermId, bool)], whole: TermId, part: TermId) -> Option<usize> {
    let (mut part, mut depth) = (unbuilt(terms, guards, part), 0);
    while part != whole {
        let (&SymbolKind::Selector { constructor, .. }, &[parent]) = (terms.kind(part)?, terms.args(part)) else {
            return None;
        };
        let is_data = matches!(terms.sorts.kind(terms.sort(parent)), SortKind::Datatype(data) if !data.codata);
        (part, depth) = ((is_data && is_built_by(terms, guards, parent, constructor)).then_some(parent)?, depth + 1);
    }
    Some(depth)
}

/// The term that a constructor rebuilds from its own fields, as a pattern of `match` does. Of any other, itself.
fn unbuilt(terms: &Terms, guards: &[(TermId, bool)], term: TermId) -> TermId {
    let owner = |(field, &arg): (u32, &TermId)| {
        let (arg, constructor) = (deep(|| unbuilt(terms, guards, arg)), terms.constructor(term)?);
        (*terms.kind(arg)? == SymbolKind::Selector { constructor, field }).then(|| terms.args(arg)[0])
    };
    let Some(constructor) = terms.constructor(term).filter(|_| terms.size(term) < 100) else { return term };
    let mut owners = (0..).zip(terms.args(term)).map(owner);
    let first = owners.next().flatten().filter(|&first| owners.all(|other| other == Some(first)));
    first
        .filter(|&it| terms.sort(it) == terms.sort(term) && is_built_by(terms, guards, it, constructor))
        .unwrap_or(term)
}

/// Whether the guards leave a term only this constructor.
fn is_built_by(terms: &Terms, guards: &[(TermId, bool)], term: TermId, constructor: u32) -> bool {
    let tested = |atom: TermId| match (terms.kind(atom), terms.args(atom)) {
        (Some(&SymbolKind::Tester { constructor }), &[arg]) if arg == term => Some(constructor),
        (_, &[one, other] | &[other, one]) if terms.op(atom) == Op::Eq && one == term && terms.is_value(other) => {
            terms.constructor(other)
        }
        _ => None,
    };
    let says = |index: u32, holds: bool| guards.iter().any(|guard| guard.1 == holds && tested(guard.0) == Some(index));
    let count = terms.sorts.constructors(terms.sort(term)).len() as u32;
    says(constructor, true) || (0..count).all(|other| other == constructor || says(other, false))
}
