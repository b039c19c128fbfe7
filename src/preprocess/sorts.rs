//! Sort inference (Claessen, Lillieström and Smallbone, 2011).
//!
//! Argument positions that never share a term can have different sorts, and a variable then ranges
//! over fewer terms. A model of the result is one of the input if all parts of a sort can be given
//! the same size. A part can always grow unless it is *non-monotonic*, that is, has a variable as a
//! side of an equality that is not merely negative. So those parts are merged into one, which keeps
//! the old sort, and an injection into it keeps each other part from being larger.

use rustc_hash::{FxHashMap, FxHashSet};

use super::polarity::{Polarity, polarities};
use super::{Fact, Facts, close};
use crate::logic::{Args, Id, IdVec, Op, SortId, SortKind, SymbolId, SymbolKind, TermId, Terms, define_id};
use crate::model::Splitting;
use crate::proof::Rule;

define_id!(
    /// A place that has a sort: an argument or result of a symbol, or a variable of one fact.
    Place
);

#[derive(Default)]
struct Inference {
    /// A union-find forest, with each place's declared sort.
    places: IdVec<Place, (Place, SortId)>,
    /// The result of each symbol. Its arguments are the places after that.
    symbols: FxHashMap<SymbolId, Place>,
    /// The places that must keep their declared sort, and whether they may bound its size.
    kept: Vec<(Place, bool)>,
    /// Sorts that are not split.
    whole: FxHashSet<SortId>,
    /// The place of each term in the latest fact that has it.
    known: FxHashMap<TermId, Place>,
    /// The ground terms so far. They have the same place in every fact, and are read once.
    ground: FxHashSet<TermId>,
}

/// Takes clausified facts.
pub(super) fn run(terms: &mut Terms, facts: &mut Facts) {
    let mut inference = Inference::default();
    for sort in terms.sorts.ids() {
        match terms.sorts.kind(sort) {
            SortKind::Uninterpreted => continue,
            SortKind::Array { index, element } => inference.whole.extend([index, element]),
            SortKind::Datatype(datatype) => {
                inference.whole.extend(datatype.constructors.iter().flat_map(|made| &terms.symbol(made.symbol).args))
            }
            _ => {}
        }
        inference.whole.insert(sort);
    }
    let places: Vec<_> = facts.list.iter().map(|&fact| inference.read(terms, facts.formula(fact))).collect();

    let mut bases: FxHashMap<SortId, (Place, bool)> = FxHashMap::default();
    for (place, bounds) in std::mem::take(&mut inference.kept) {
        let base = bases.entry(inference.places[place].1).or_insert((place, bounds));
        base.1 |= bounds;
        inference.join(base.0, place);
    }
    let mut sorts: FxHashMap<Place, SortId> = FxHashMap::default();
    let mut sort_of: IdVec<Place, SortId> = IdVec::default();
    for place in inference.places.ids() {
        let (root, declared) = (inference.find(place), inference.places[place].1);
        let base = bases.entry(declared).or_insert((root, false)).0;
        let keeps = inference.whole.contains(&declared) || inference.find(base) == root;
        sort_of.push(
            *sorts
                .entry(root)
                .or_insert_with(|| if keeps { declared } else { part_of(terms, declared, &mut facts.splitting) }),
        );
    }
    if facts.splitting.parts.is_empty() {
        return;
    }
    let mut translation = Translation { inference: &inference, sort_of: &sort_of, symbols: FxHashMap::default() };
    let mut sorted = FxHashMap::default();
    for (at, places) in places.iter().enumerate() {
        let (mut fact, formula) = (facts.list[at], facts.formula(facts.list[at]));
        if let Some(condition) = fact.condition.filter(|&condition| !terms.is_closed(condition)) {
            // If this fact has lost its condition, another's variables must not stand in.
            sorted.remove(&condition);
        }
        translation.translate(terms, places, &mut sorted, &mut facts.splitting);
        fact.condition = fact.condition.and_then(|condition| sorted.get(&condition).copied());
        facts.list[at] = facts.derive(fact, Rule::InferSorts, sorted[&formula]);
    }
    for (part, declared) in facts.splitting.parts.clone() {
        if bases[&declared].1 {
            let parent = Fact { goal: false, condition: None, ..facts.list[0] };
            let injection = facts.derive(parent, Rule::Injection, injection(terms, part, declared));
            facts.list.push(injection);
        }
    }
}

/// Whether a subformula makes the sort of its arguments non-monotonic.
fn may_bound_sort(terms: &Terms, term: TermId, polarity: Polarity) -> bool {
    // A conditional counts as a variable, since it may be one.
    let is_bare = |&side: &TermId| matches!(terms.op(side), Op::Var(_) | Op::Ite) && !terms.is_closed(side);
    terms.op(term) == Op::Eq && polarity.positive && terms.args(term).iter().any(is_bare)
}

impl Facts {
    /// The sorts whose size the facts may bound, some more than once.
    pub(crate) fn non_monotonic_sorts(&self, terms: &Terms) -> impl Iterator<Item = SortId> {
        let subterms = self.list.iter().flat_map(|&fact| {
            polarities(terms, self.formula(fact), |term| !terms.is_closed(term) || terms.is_quantified(term))
        });
        subterms
            .filter(|&(term, polarity)| may_bound_sort(terms, term, polarity))
            .map(|(term, _)| terms.sort(terms.args(term)[0]))
    }
}

fn part_of(terms: &mut Terms, declared: SortId, splitting: &mut Splitting) -> SortId {
    let name = format!("{}_{}", terms.sorts.name(declared).trim_start_matches('$'), splitting.parts.len() + 1);
    let part = terms.sorts.declare(&name, SortKind::Uninterpreted);
    splitting.parts.push((part, declared));
    part
}

/// Says that `part` is no larger than `whole`.
fn injection(terms: &mut Terms, part: SortId, whole: SortId) -> TermId {
    let var = terms.fresh_var(part);
    let back = [(part, whole), (whole, part)].into_iter().fold(var, |term, (from, to)| {
        let symbol = terms.declare("sF", &[from], to, SymbolKind::Skolem);
        terms.app(symbol, &[term])
    });
    let equation = terms.equal(back, var);
    close(terms, equation)
}

impl Inference {
    fn place(&mut self, sort: SortId) -> Place {
        self.places.push((Place::new(self.places.len()), sort))
    }

    fn find(&mut self, mut place: Place) -> Place {
        while self.places[place].0 != place {
            self.places[place].0 = self.places[self.places[place].0].0;
            place = self.places[place].0;
        }
        place
    }

    fn join(&mut self, a: Place, b: Place) {
        let (a, b) = (self.find(a), self.find(b));
        self.places[a.max(b)].0 = a.min(b);
    }

    /// Joins the places that a formula connects. Returns its subterms but for ground ones read before,
    /// arguments first, each with its place if its sort could be split.
    fn read(&mut self, terms: &Terms, formula: TermId) -> Vec<(TermId, Option<Place>)> {
        let mut known = std::mem::take(&mut self.known);
        let mut subterms = Vec::new();
        for (term, polarity) in polarities(terms, formula, |term| !self.ground.contains(&term)).into_iter().rev() {
            if terms.is_closed(term) && !terms.is_quantified(term) && !self.ground.insert(term) {
                continue;
            }
            let args = terms.args(term);
            let place = match (terms.op(term), args) {
                (Op::Var(_), _) => Some(self.place(terms.sort(term))),
                (Op::App(symbol), _) => self.apply(terms, symbol, args.iter().map(|arg| known.get(arg).copied())),
                (Op::Eq, &[a, b]) | (Op::Ite, &[_, a, b]) if !self.whole.contains(&terms.sort(a)) => {
                    self.join(known[&a], known[&b]);
                    if may_bound_sort(terms, term, polarity) {
                        self.kept.push((known[&a], true));
                    }
                    (terms.op(term) == Op::Ite).then(|| known[&a])
                }
                _ => None,
            };
            known.extend(place.map(|place| (term, place)));
            subterms.push((term, place));
        }
        self.known = known;
        subterms
    }

    fn apply(&mut self, terms: &Terms, id: SymbolId, args: impl Iterator<Item = Option<Place>>) -> Option<Place> {
        let symbol = terms.symbol(id);
        let is_free = matches!(symbol.kind, SymbolKind::Uninterpreted | SymbolKind::Skolem | SymbolKind::Name);
        if !is_free {
            // Distinct objects stay in one sort, and so does whatever a theory works on.
            let result = self.place(symbol.result);
            self.kept.extend(args.flatten().chain([result]).map(|place| (place, false)));
            return Some(result);
        }
        let result = self.symbols.get(&id).copied().unwrap_or_else(|| {
            let result = self.place(symbol.result);
            symbol.args.iter().for_each(|&sort| _ = self.place(sort));
            result
        });
        self.symbols.insert(id, result);
        for (at, place) in args.enumerate() {
            place.inspect(|&place| self.join(place, Place::new(result.index() + 1 + at)));
        }
        Some(result)
    }
}

struct Translation<'a> {
    inference: &'a Inference,
    sort_of: &'a IdVec<Place, SortId>,
    symbols: FxHashMap<SymbolId, SymbolId>,
}

impl Translation<'_> {
    /// Enters each subterm of a fact in `sorted`, with what it is in the new signature.
    fn translate(
        &mut self,
        terms: &mut Terms,
        subterms: &[(TermId, Option<Place>)],
        sorted: &mut FxHashMap<TermId, TermId>,
        splitting: &mut Splitting,
    ) {
        for &(term, place) in subterms {
            let args: Args = terms.args(term).iter().map(|arg| sorted[arg]).collect();
            let new = match (terms.op(term), place) {
                (Op::Var(_), Some(place)) => {
                    let var = terms.fresh_var(self.sort_of[place]);
                    splitting.vars.insert(var, term);
                    var
                }
                (Op::App(symbol), _) => {
                    let op = Op::App(self.symbol(terms, symbol, splitting));
                    terms.simplified(op, &args)
                }
                (op, _) => terms.simplified(op, &args),
            };
            sorted.insert(term, new);
        }
    }

    fn symbol(&mut self, terms: &mut Terms, old: SymbolId, splitting: &mut Splitting) -> SymbolId {
        let Some(&result) = self.inference.symbols.get(&old) else { return old };
        *self.symbols.entry(old).or_insert_with(|| {
            let symbol = terms.symbol(old).clone();
            let args: Vec<SortId> =
                (1..=symbol.args.len()).map(|at| self.sort_of[Place::new(result.index() + at)]).collect();
            if args[..] == symbol.args[..] && self.sort_of[result] == symbol.result {
                return old;
            }
            let new = terms.declare(&symbol.name, &args, self.sort_of[result], symbol.kind);
            splitting.symbols.insert(old, new);
            new
        })
    }
}
