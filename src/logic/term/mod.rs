//! The hash-consed term store. Formulas are terms of sort `Bool`.
//!
//! The constructors here neither simplify nor check sorts: the readers check, and keep the input's
//! shape. Variables are named, and every term knows its free variables.

mod marks;

use std::hash::{BuildHasher, Hash, Hasher};

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHasher};
use smallvec::SmallVec;

use super::{Builtin, Id, IdVec, Rational, SortId, Sorts, Symbol, SymbolId, SymbolKind, define_id};
pub(crate) use marks::{Import, Mark};

define_id!(
    /// A term in [`Terms`]. Its arguments have smaller ids.
    TermId
);
define_id!(VarSetId);

impl TermId {
    pub(crate) const TRUE: Self = Self(0);
    pub(crate) const FALSE: Self = Self(1);

    pub(crate) fn of_bool(value: bool) -> Self {
        if value { Self::TRUE } else { Self::FALSE }
    }
}

/// A short list of terms.
pub(crate) type Args = SmallVec<[TermId; 8]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    True,
    False,
    Not,
    And,
    Or,
    /// Two arguments of any one sort; on `Bool`, equivalence.
    Eq,
    Distinct,
    Ite,
    /// The arguments are this many variables, then the body, then hints.
    Forall(u32),
    Exists(u32),
    Var(u32),
    App(SymbolId),
    /// A hint: these terms together are a trigger.
    Pattern,
    /// A hint: this term is no trigger.
    NoPattern,
    /// A hint: the cost of an instance.
    Weight(u32),
}

#[derive(Clone, Copy, Debug)]
struct Term {
    op: Op,
    sort: SortId,
    start: u32,
    len: u32,
    free: VarSetId,
    /// The first term that has this one as its newest argument, or else `TRUE`.
    first_parent: TermId,
    size: u16,
    quantified: bool,
}

/// The parts of a quantified formula.
pub(crate) struct Binder<'a> {
    pub(crate) vars: &'a [TermId],
    pub(crate) body: TermId,
    pub(crate) hints: &'a [TermId],
}

#[derive(Clone, Debug)]
pub(crate) struct Terms {
    pub(crate) sorts: Sorts,
    /// The steps that big numbers have cost since a search last took them, as squaring doubles their length.
    pub(crate) unpaid: u64,
    /// The most arguments of any `distinct`, so that few problems are searched for a long one.
    pub(crate) longest_distinct: usize,
    /// Whether solvers must take words for mere values, since the language of the proof has no names for their bits.
    pub(crate) words_are_opaque: bool,
    symbols: IdVec<SymbolId, Symbol>,
    /// Each symbol's result, and the sort of its arguments if they have only one. Unlike the symbols, these stay in the cache.
    outlines: IdVec<SymbolId, (SortId, Option<SortId>)>,
    builtins: FxHashMap<(Builtin, SortId, SortId), SymbolId>,
    numbers: FxHashMap<(Rational, SortId), TermId>,
    /// The symbols of words and strings, by kind, first argument and result.
    interned: FxHashMap<(SymbolKind, SortId, SortId), SymbolId>,
    terms: IdVec<TermId, Term>,
    arena: Vec<TermId>,
    /// The terms that are no first parents. Most are, which spares them a cache miss here. Each has its hash, so
    /// that growing the table does not visit the terms.
    table: HashTable<(TermId, u32)>,
    var_sets: IdVec<VarSetId, SmallVec<[TermId; 4]>>,
    /// For the set of one variable, the first larger set in which that is the newest.
    var_set_heirs: IdVec<VarSetId, VarSetId>,
    var_set_table: HashTable<VarSetId>,
    var_count: u32,
}

const NO_VARS: VarSetId = VarSetId(0);

/// Spreads a stored hash over the bits that the table uses.
#[inline]
pub(crate) fn widen_hash(hash: u32) -> u64 {
    u64::from(hash) * 0x1_0000_0001
}

#[inline]
fn hash_of(op: Op, args: &[TermId]) -> u32 {
    let mut hasher = FxHasher::default();
    op.hash(&mut hasher);
    args.iter().for_each(|arg| arg.hash(&mut hasher));
    hasher.finish() as u32
}

impl Default for Terms {
    fn default() -> Self {
        let mut terms = Self {
            sorts: Sorts::default(),
            unpaid: 0,
            longest_distinct: 0,
            words_are_opaque: false,
            interned: FxHashMap::default(),
            symbols: IdVec::default(),
            outlines: IdVec::default(),
            builtins: FxHashMap::default(),
            numbers: FxHashMap::default(),
            terms: IdVec::default(),
            arena: Vec::new(),
            table: HashTable::new(),
            var_sets: IdVec::from_iter([SmallVec::new()]),
            var_set_heirs: IdVec::default(),
            var_set_table: HashTable::new(),
            var_count: 0,
        };
        terms.make(Op::True, &[]);
        terms.make(Op::False, &[]);
        terms
    }
}

impl Terms {
    /// A new symbol, different from all others whatever its name.
    pub(crate) fn declare(&mut self, name: &str, args: &[SortId], result: SortId, kind: SymbolKind) -> SymbolId {
        self.outlines.push((result, args.first().copied().filter(|first| args.iter().all(|sort| sort == first))));
        self.symbols.push(Symbol { name: name.into(), args: args.into(), result, kind })
    }

    #[inline]
    pub(crate) fn argument_sort(&self, symbol: SymbolId, index: usize) -> SortId {
        self.outlines[symbol].1.unwrap_or_else(|| self.symbols[symbol].args[index])
    }

    #[inline]
    pub(crate) fn symbol(&self, symbol: SymbolId) -> &Symbol {
        &self.symbols[symbol]
    }

    /// All symbols so far, oldest first.
    pub(crate) fn symbol_ids(&self) -> impl DoubleEndedIterator<Item = SymbolId> + use<> {
        self.symbols.ids()
    }

    #[inline]
    pub(crate) fn op(&self, term: TermId) -> Op {
        self.terms[term].op
    }

    #[inline]
    pub(crate) fn sort(&self, term: TermId) -> SortId {
        self.terms[term].sort
    }

    #[inline]
    pub(crate) fn args(&self, term: TermId) -> &[TermId] {
        let Term { start, len, .. } = self.terms[term];
        &self.arena[start as usize..][..len as usize]
    }

    /// The kind of the symbol that `term` applies, if it is an application.
    #[inline]
    pub(crate) fn kind(&self, term: TermId) -> Option<&SymbolKind> {
        match self.op(term) {
            Op::App(symbol) => Some(&self.symbols[symbol].kind),
            _ => None,
        }
    }

    pub(crate) fn as_number(&self, term: TermId) -> Option<&Rational> {
        match self.kind(term)? {
            SymbolKind::Number(number) => Some(number),
            _ => None,
        }
    }

    /// In increasing order.
    #[inline]
    pub(crate) fn free_vars(&self, term: TermId) -> &[TermId] {
        &self.var_sets[self.terms[term].free]
    }

    #[inline]
    pub(crate) fn is_closed(&self, term: TermId) -> bool {
        self.terms[term].free == NO_VARS
    }

    /// Whether a quantifier occurs in the term.
    pub(crate) fn is_quantified(&self, term: TermId) -> bool {
        self.terms[term].quantified
    }

    /// The size as a tree, saturating.
    #[inline]
    pub(crate) fn size(&self, term: TermId) -> u32 {
        self.terms[term].size.into()
    }

    pub(crate) fn binder(&self, term: TermId) -> Option<Binder<'_>> {
        let (Op::Forall(count) | Op::Exists(count)) = self.op(term) else { return None };
        let (vars, rest) = self.args(term).split_at(count as usize);
        Some(Binder { vars, body: rest[0], hints: &rest[1..] })
    }

    /// The body of a quantified formula; of any other, itself.
    pub(crate) fn body(&self, formula: TermId) -> TermId {
        self.binder(formula).map_or(formula, |binder| binder.body)
    }

    /// What is below the outermost universal quantifiers.
    pub(crate) fn matrix(&self, mut formula: TermId) -> TermId {
        while let Op::Forall(_) = self.op(formula) {
            formula = self.body(formula);
        }
        formula
    }

    /// A variable that occurs nowhere yet.
    pub(crate) fn fresh_var(&mut self, sort: SortId) -> TermId {
        self.var_count += 1;
        let (op, free) = (Op::Var(self.var_count), self.var_sets.push([TermId::new(self.terms.len())][..].into()));
        self.terms.push(Term {
            op,
            sort,
            start: 0,
            len: 0,
            free,
            first_parent: TermId::TRUE,
            size: 1,
            quantified: false,
        })
    }

    #[inline]
    pub(crate) fn app(&mut self, symbol: SymbolId, args: &[TermId]) -> TermId {
        self.make(Op::App(symbol), args)
    }

    pub(crate) fn number(&mut self, value: Rational, sort: SortId) -> TermId {
        self.unpaid += if value.is_modest() { 0 } else { value.cost() };
        let key = (value, sort);
        if let Some(&term) = self.numbers.get(&key) {
            return term;
        }
        let symbol = self.declare("", &[], sort, SymbolKind::Number(key.0.clone()));
        let term = self.app(symbol, &[]);
        self.numbers.insert(key, term);
        term
    }

    /// Applies a theory operator, whose result has the sort `result`.
    pub(crate) fn builtin(&mut self, builtin: Builtin, args: &[TermId], result: SortId) -> TermId {
        let symbol = self.builtin_symbol(builtin, self.sort(args[0]), result);
        self.app(symbol, args)
    }

    /// That of a theory operator whose first argument has the sort `first`.
    #[inline]
    pub(crate) fn builtin_symbol(&mut self, builtin: Builtin, first: SortId, result: SortId) -> SymbolId {
        self.builtins.get(&(builtin, first, result)).copied().unwrap_or_else(|| {
            let symbol = self.declare("", &[first], result, SymbolKind::Builtin(builtin));
            *self.builtins.entry((builtin, first, result)).or_insert(symbol)
        })
    }

    /// The one symbol with this key. `describe` gives its name and the sorts of its arguments.
    pub(super) fn interned(
        &mut self,
        key: (SymbolKind, SortId, SortId),
        describe: impl FnOnce(&SymbolKind) -> (String, SmallVec<[SortId; 2]>),
    ) -> SymbolId {
        self.interned.get(&key).copied().unwrap_or_else(|| {
            let (name, args) = describe(&key.0);
            let symbol = self.declare(&name, &args, key.2, key.0.clone());
            *self.interned.entry(key).or_insert(symbol)
        })
    }

    /// The string that SMT-LIB writes as `literal`, with every character in its one plainest form.
    pub(crate) fn text(&mut self, literal: &str, sort: SortId) -> TermId {
        let symbol =
            self.interned((SymbolKind::Text(literal.into()), sort, sort), |_| (literal.into(), SmallVec::new()));
        self.app(symbol, &[])
    }

    /// Binds `vars`, which are all different. With none, this is the body.
    pub(crate) fn quantify(&mut self, universal: bool, vars: &[TermId], body: TermId, hints: &[TermId]) -> TermId {
        if vars.is_empty() {
            return body;
        }
        let count = vars.len() as u32;
        let args: Args = vars.iter().chain([&body]).chain(hints).copied().collect();
        self.make(if universal { Op::Forall(count) } else { Op::Exists(count) }, &args)
    }

    /// The term `op(args)`, exactly as given. Variables come from [`Self::fresh_var`].
    pub(crate) fn make(&mut self, op: Op, args: &[TermId]) -> TermId {
        debug_assert!(!matches!(op, Op::Var(_)));
        let newest = args.iter().copied().max();
        match newest.map(|newest| (newest, self.terms[newest].first_parent)) {
            Some((newest, TermId::TRUE)) => {
                let term = self.push(op, args);
                self.terms[newest].first_parent = term;
                return term;
            }
            Some((_, first_parent)) if self.op(first_parent) == op && self.args(first_parent) == args => {
                return first_parent;
            }
            _ => {}
        }
        let hash = hash_of(op, args);
        let same = |&(term, stored): &(TermId, u32)| stored == hash && self.op(term) == op && self.args(term) == args;
        if let Some(&(term, _)) = self.table.find(widen_hash(hash), same) {
            return term;
        }
        let term = self.push(op, args);
        self.table.insert_unique(widen_hash(hash), (term, hash), |&(_, hash)| widen_hash(hash));
        term
    }

    fn push(&mut self, op: Op, args: &[TermId]) -> TermId {
        if op == Op::Distinct {
            self.longest_distinct = self.longest_distinct.max(args.len());
        }
        let sort = match op {
            Op::App(symbol) => self.outlines[symbol].0,
            Op::Ite => self.sort(args[1]),
            _ => SortId::BOOL,
        };
        let (mut size, mut quantified, mut open) = (1u16, matches!(op, Op::Forall(_) | Op::Exists(_)), false);
        for &arg in args {
            let arg = &self.terms[arg];
            size = size.saturating_add(arg.size);
            quantified |= arg.quantified;
            open |= arg.free != NO_VARS;
        }
        let free = if open { self.free_vars_of(op, args) } else { NO_VARS };
        let start = u32::try_from(self.arena.len()).expect("the terms fit in 16 GB");
        self.arena.extend_from_slice(args);
        self.terms.push(Term {
            op,
            sort,
            start,
            len: args.len() as u32,
            free,
            first_parent: TermId::TRUE,
            size,
            quantified,
        })
    }

    fn free_vars_of(&mut self, op: Op, args: &[TermId]) -> VarSetId {
        let (bound, rest) = match op {
            Op::Forall(count) | Op::Exists(count) => args.split_at(count as usize),
            _ => (&[][..], args),
        };
        let mut sets = rest.iter().map(|&arg| self.terms[arg].free).filter(|&set| set != NO_VARS);
        let first = sets.next().unwrap_or(NO_VARS);
        if bound.is_empty() && sets.all(|set| set == first) {
            return first;
        }
        let mut vars = SmallVec::<[TermId; 32]>::new();
        rest.iter().for_each(|&arg| vars.extend_from_slice(self.free_vars(arg)));
        vars.sort_unstable();
        vars.dedup();
        vars.retain(|var| !bound.contains(var));
        self.var_set(&vars)
    }

    fn var_set(&mut self, vars: &[TermId]) -> VarSetId {
        let first_parent = match *vars {
            [] => return NO_VARS,
            [only] => return self.terms[only].free,
            [.., newest] => self.var_set_heirs.entry(self.terms[newest].free),
        };
        if *first_parent == NO_VARS {
            *first_parent = self.var_sets.push(vars.into());
        }
        if self.var_sets[*first_parent][..] == *vars {
            return *first_parent;
        }
        let hash = FxBuildHasher.hash_one(vars);
        if let Some(&set) = self.var_set_table.find(hash, |&set| self.var_sets[set][..] == *vars) {
            return set;
        }
        let set = self.var_sets.push(vars.into());
        self.var_set_table.insert_unique(hash, set, |&set| FxBuildHasher.hash_one(&self.var_sets[set][..]));
        set
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_terms_and_equal_sets_of_variables_are_stored_once() {
        let (mut terms, mut rng) = (Terms::default(), fastrand::Rng::with_seed(1));
        let mut known = Vec::from_iter((0..5).map(|_| terms.fresh_var(SortId::BOOL)).chain([TermId::TRUE]));
        let (mut by_parts, mut by_vars) = (FxHashMap::default(), FxHashMap::default());
        for _ in 0..20_000 {
            let (op, reach) = (if rng.bool() { Op::And } else { Op::Or }, rng.usize(1..=known.len().min(40)));
            let args = Vec::from_iter((0..rng.usize(..3)).map(|_| known[rng.usize(..reach)]));
            let term = terms.make(op, &args);
            assert_eq!((terms.op(term), terms.args(term)), (op, &args[..]));
            assert_eq!(*by_parts.entry((op, args)).or_insert(term), term);
            let free = terms.terms[term].free;
            assert_eq!(*by_vars.entry(terms.free_vars(term).to_vec()).or_insert(free), free);
            known.push(term);
        }
        assert!(by_parts.len() > 500 && by_vars.len() > 10);
    }
}
