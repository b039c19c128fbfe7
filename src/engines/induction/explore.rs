//! Conjectures laws about the goal's functions, as QuickSpec does (Smallbone et al., 2017).
//!
//! Terms are built by rising size, each from the smallest terms of their classes. Two terms with the same values in all
//! tests give a law, unless one step by an earlier law shows it already.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::conjecture::Conjecture;
use super::testing::Tester;
use super::theory::Theory;
use crate::budget::Budget;
use crate::logic::{Args, Builtin, IdVec, Op, SortId, SymbolKind, TermId, Terms, define_id};

const TESTS: usize = 48;
const VARIABLES: usize = 3;
const MOST_FUNCTIONS: usize = 14;
/// No more terms are built, and no more of one size by one operator.
const MOST_TERMS: usize = 150_000;
const MOST_TUPLES: usize = 30_000;
/// The largest atoms between which implications are sought.
const LARGEST_PREMISE: u32 = 3;

define_id!(
    /// A term that was built.
    Built
);

type Parts = SmallVec<[Built; 3]>;
type Values = Box<[Option<TermId>]>;
/// A disjunction, in which an atom is an equation if it has two sides.
type Law = Vec<(Parts, bool)>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Head {
    Var(SortId, usize),
    /// By its place in the signature.
    Operator(usize),
}

struct Operator {
    op: Op,
    args: Vec<SortId>,
    result: SortId,
}

struct Term {
    head: Head,
    parts: Parts,
    size: u32,
}

#[derive(Default)]
pub(super) struct Explorer {
    signature: Vec<Operator>,
    terms: IdVec<Built, Term>,
    /// The smallest term with the same values, for each that was built.
    classes: FxHashMap<(Head, Parts), Built>,
    /// Those smallest terms: with their values, by them, and by sort and size.
    values: FxHashMap<Built, Values>,
    by_values: FxHashMap<Values, Built>,
    by_size: FxHashMap<(SortId, u32), Vec<Built>>,
    /// The equations so far, each both ways, by the head of the first side.
    rules: FxHashMap<Head, Vec<[Built; 2]>>,
    /// The size and the operator that come next.
    next: (u32, usize),
    found: Vec<Law>,
    /// The variables of the main store, and the laws stated there.
    vars: FxHashMap<(SortId, usize), TermId>,
    stated: FxHashSet<TermId>,
}

impl Explorer {
    pub(super) fn new(terms: &Terms, theory: &Theory, goal: &Conjecture) -> Self {
        let mut symbols = Vec::from_iter(theory.functions_behind(terms, goal.formula));
        symbols.retain(|it| theory.equations.contains_key(it) && terms.symbol(*it).args.len() <= 3);
        symbols.drain(..symbols.len().saturating_sub(MOST_FUNCTIONS));
        let mut sorts = Vec::from_iter(
            symbols.iter().flat_map(|&it| terms.symbol(it).args.iter().copied().chain([terms.symbol(it).result])),
        );
        sorts.sort_unstable();
        sorts.dedup();
        let constructors = sorts.iter().flat_map(|&sort| terms.sorts.constructors(sort)).map(|it| it.symbol);
        let bodies = symbols.iter().flat_map(|it| &theory.equations[it]).map(|it| it.result).chain([goal.body]);
        let is_useful = |&term: &TermId| {
            let is_small = terms.as_number(term).is_some_and(|it| matches!(it.to_i64(), Some(0 | 1)));
            is_small || matches!(terms.as_builtin(term), Some(Builtin::Add | Builtin::Mul | Builtin::Le))
        };
        let arithmetic = terms.subterms(bodies, |_| true).into_iter().filter(is_useful);
        let arithmetic =
            arithmetic.filter_map(|term| if let Op::App(symbol) = terms.op(term) { Some(symbol) } else { None });
        let mut signature: Vec<Operator> = Vec::new();
        for symbol in
            constructors.filter(|&it| terms.symbol(it).args.len() <= 3).chain(arithmetic).chain(symbols.iter().copied())
        {
            let declared = terms.symbol(symbol);
            let args = declared.args.repeat(if let SymbolKind::Builtin(_) = declared.kind { 2 } else { 1 });
            if signature.iter().all(|it| it.op != Op::App(symbol)) && !args.contains(&SortId::BOOL) {
                signature.push(Operator { op: Op::App(symbol), args, result: declared.result });
            }
        }
        signature.splice(..0, [Op::True, Op::False].map(|op| Operator { op, args: Vec::new(), result: SortId::BOOL }));
        Self { signature, next: (0, 0), ..Self::default() }
    }

    /// Builds some more terms of at most this size, and says whether there were any left.
    pub(super) fn advance(&mut self, tester: &mut Tester, largest: u32, budget: &mut Budget) -> bool {
        let (size, place) = self.next;
        if size > largest || self.terms.len() > MOST_TERMS {
            return false;
        }
        self.next = if size == 0 || place + 1 == self.signature.len() { (size + 1, 0) } else { (size, place + 1) };
        if size == 0 {
            self.add_variables(tester);
        }
        let Operator { op, ref args, result } = self.signature[place];
        for parts in size.checked_sub(1).map(|rest| self.tuples(args, rest)).unwrap_or_default() {
            let columns: SmallVec<[&Values; 3]> = parts.iter().map(|part| &self.values[part]).collect();
            let value = |test: usize| tester.result(op, &columns.iter().map(|it| it[test]).collect::<Option<Args>>()?);
            let values = (0..TESTS).map(value).collect();
            drop(columns);
            budget.spend(self.add(Term { head: Head::Operator(place), parts, size }, result, values));
        }
        if self.next == (LARGEST_PREMISE + 1, 0) {
            self.find_implications();
        }
        tester.charge(budget);
        true
    }

    fn add_variables(&mut self, tester: &mut Tester) {
        let mut sorts = Vec::from_iter(self.signature.iter().flat_map(|operator| &operator.args).copied());
        sorts.sort_unstable();
        sorts.dedup();
        for sort in sorts {
            let rows = Vec::from_iter((0..TESTS as u32).map(|test| tester.sample(&[sort; VARIABLES], 2 + test / 10)));
            for index in 0..VARIABLES {
                let values = rows.iter().map(|row| Some(row.as_ref()?[index])).collect();
                self.add(Term { head: Head::Var(sort, index), parts: Parts::new(), size: 1 }, sort, values);
            }
        }
    }

    /// The smallest terms of these sorts whose sizes add up to this.
    fn tuples(&self, sorts: &[SortId], size: u32) -> Vec<Parts> {
        let Some((&last, others)) = sorts.split_last() else { return Vec::from_iter((size == 0).then(Parts::new)) };
        let mut tuples = Vec::new();
        for own in 1..=size {
            let Some(ends) = self.by_size.get(&(last, own)) else { continue };
            let starts = self.tuples(others, size - own);
            let joined =
                starts.iter().flat_map(|start| ends.iter().map(|&end| start.iter().copied().chain([end]).collect()));
            tuples.extend(joined.take(MOST_TUPLES - tuples.len()));
        }
        tuples
    }

    /// Returns the steps that it took.
    fn add(&mut self, term: Term, sort: SortId, values: Values) -> u64 {
        if values.iter().filter(|value| value.is_none()).count() > TESTS / 8 {
            return 0;
        }
        let (key, size, built) = ((term.head, term.parts.clone()), term.size, self.terms.push(term));
        let (class, mut steps) = (*self.by_values.entry(values.clone()).or_insert(built), TESTS as u64 / 2);
        if class == built {
            self.values.insert(built, values);
            self.by_size.entry((sort, size)).or_default().push(built);
        } else {
            let rules = self.rules.get(&key.0).map_or(&[][..], Vec::as_slice);
            steps += 2 * rules.len() as u64;
            if !rules.iter().any(|&rule| self.rewritten(built, rule).is_some()) {
                for rule in [[built, class], [class, built]] {
                    self.rules.entry(self.terms[rule[0]].head).or_default().push(rule);
                }
                self.found.push(vec![([built, class][..].into(), true)]);
            }
        }
        self.classes.insert(key, class);
        steps
    }

    /// The class of what a rule makes of a term, if that was built before.
    fn rewritten(&self, term: Built, [from, to]: [Built; 2]) -> Option<Built> {
        let mut bindings = SmallVec::<[(Head, Built); 6]>::new();
        self.matches(from, term, &mut bindings).then(|| self.class_of(to, &bindings))?
    }

    fn matches(&self, pattern: Built, term: Built, bindings: &mut SmallVec<[(Head, Built); 6]>) -> bool {
        let (ours, theirs) = (&self.terms[pattern], &self.terms[term]);
        match (ours.head, bindings.iter().find(|it| it.0 == ours.head)) {
            (_, Some(bound)) => bound.1 == term,
            (Head::Var(..), None) => {
                bindings.push((ours.head, term));
                true
            }
            _ => {
                ours.head == theirs.head
                    && ours.parts.iter().zip(&theirs.parts).all(|(&a, &b)| self.matches(a, b, bindings))
            }
        }
    }

    fn class_of(&self, pattern: Built, bindings: &[(Head, Built)]) -> Option<Built> {
        let Term { head, parts, .. } = &self.terms[pattern];
        if let Head::Var(..) = head {
            return bindings.iter().find(|it| it.0 == *head).map(|it| it.1);
        }
        self.classes
            .get(&(*head, parts.iter().map(|&part| self.class_of(part, bindings)).collect::<Option<_>>()?))
            .copied()
    }

    /// Clauses of two literals over the atoms so far, such as that an order is total, and over equations of variables.
    fn find_implications(&mut self) {
        let truths = |values: &Values| {
            (0..TESTS).fold(0u64, |bits, at| bits | u64::from(values[at] == Some(TermId::TRUE)) << at)
        };
        let atoms = (2..=LARGEST_PREMISE).flat_map(|size| self.by_size.get(&(SortId::BOOL, size))).flatten();
        let mut literals = Vec::new();
        for &atom in atoms {
            let (bits, parts) = (truths(&self.values[&atom]), &self.terms[atom].parts);
            literals.extend([(Parts::from_slice(&[atom]), true, bits), (Parts::from_slice(&[atom]), false, !bits)]);
            if let [a, b] = parts[..]
                && let (Head::Var(one, _), Head::Var(other, _)) = (self.terms[a].head, self.terms[b].head)
                && one == other
            {
                let bits =
                    (0..TESTS).fold(0, |bits, at| bits | u64::from(self.values[&a][at] == self.values[&b][at]) << at);
                literals.push((parts.clone(), true, bits));
            }
        }
        for (at, one) in literals.iter().enumerate() {
            for other in literals[..at]
                .iter()
                .filter(|other| other.0 != one.0 && (one.2 | other.2).trailing_ones() as usize >= TESTS)
            {
                self.found.push(vec![(other.0.clone(), other.1), (one.0.clone(), one.1)]);
            }
        }
    }

    /// Those that were found since the last time, in the main store.
    pub(super) fn laws(&mut self, terms: &mut Terms) -> Vec<Conjecture> {
        let mut laws = Vec::new();
        for law in std::mem::take(&mut self.found) {
            let (mut order, mut sides) = (Vec::new(), Args::new());
            let literal = |(parts, positive): &(Parts, bool)| {
                let own: Args = parts.iter().map(|&part| self.term(terms, part, &mut order)).collect();
                sides.extend_from_slice(&own);
                let atom = if let [only] = own[..] { only } else { terms.make(Op::Eq, &own) };
                terms.signed(atom, *positive)
            };
            let literals: Args = law.iter().map(literal).collect();
            // A small side would be matched everywhere, and only make terms larger.
            let largest = sides.iter().map(|&side| terms.size(side)).max().unwrap_or(0);
            let is_nested = |side: TermId| terms.args(side).iter().any(|&arg| !terms.args(arg).is_empty());
            let is_trigger =
                |side: TermId| !terms.args(side).is_empty() && (terms.size(side) == largest || is_nested(side));
            sides.retain(|&mut side| terms.free_vars(side).len() == order.len() && is_trigger(side));
            let conjecture = Conjecture::new(terms, &literals, &sides);
            laws.extend((!order.is_empty() && self.stated.insert(conjecture.formula)).then_some(conjecture));
        }
        laws
    }

    /// Variables are renamed in the `order` in which they occur, so that variants of a law are one.
    fn term(&mut self, terms: &mut Terms, built: Built, order: &mut Vec<(SortId, usize)>) -> TermId {
        match self.terms[built].head {
            Head::Var(sort, index) => {
                order.extend((!order.contains(&(sort, index))).then_some((sort, index)));
                let rank = order.iter().filter(|it| it.0 == sort).take_while(|it| it.1 != index).count();
                *self.vars.entry((sort, rank)).or_insert_with(|| terms.fresh_var(sort))
            }
            Head::Operator(place) => {
                let args: Args =
                    self.terms[built].parts.clone().into_iter().map(|it| self.term(terms, it, order)).collect();
                terms.make(self.signature[place].op, &args)
            }
        }
    }
}
