//! The values of a model, as canonical terms: different terms are different values.
//!
//! An uninterpreted sort has a finite list of terms. A number is a numeral, and a datatype's value a
//! constructor applied to values. An array is a constant array of its most frequent element, under
//! one `store` for each exception, in the order of the indices' ids.

use std::cmp::Reverse;
use std::collections::{BTreeMap, VecDeque};

use rustc_hash::FxHashMap;

use crate::logic::{
    Args, Builtin, Cardinalities, Cardinality, Datatype, Rational, SortId, SortKind, SymbolId, SymbolKind, TermId,
    Terms, deep,
};

#[derive(Debug)]
pub(crate) struct Universe {
    pub(super) domains: FxHashMap<SortId, Vec<TermId>>,
    cardinalities: Cardinalities,
    /// For each datatype, a constructor that builds a value without recursion.
    bases: FxHashMap<SortId, usize>,
    /// Each sort that is or holds an abstracted sort or a codatatype, with that one. It has no values here.
    unknown: FxHashMap<SortId, SortId>,
    /// The same for uninterpreted sorts.
    with_elements: FxHashMap<SortId, SortId>,
}

/// The contents of an array.
pub(crate) struct Array {
    pub(crate) default: TermId,
    pub(crate) entries: BTreeMap<TermId, TermId>,
}

impl Array {
    pub(super) fn of(terms: &Terms, mut value: TermId) -> Self {
        let mut entries = BTreeMap::new();
        while let &[below, index, element] = terms.args(value) {
            entries.insert(index, element);
            value = below;
        }
        Self { default: terms.args(value)[0], entries }
    }
}

impl Universe {
    /// An uninterpreted sort without a domain gets one new element.
    pub(crate) fn new(terms: &mut Terms, mut domains: FxHashMap<SortId, Vec<TermId>>) -> Self {
        domains.retain(|&sort, domain| matches!(terms.sorts.kind(sort), SortKind::Uninterpreted) && !domain.is_empty());
        for sort in terms.sorts.ids() {
            if matches!(terms.sorts.kind(sort), SortKind::Uninterpreted) && !domains.contains_key(&sort) {
                let symbol = terms.declare("sK", &[], sort, SymbolKind::Skolem);
                domains.insert(sort, vec![terms.app(symbol, &[])]);
            }
        }
        let cardinalities = Cardinalities::given(domains.iter().map(|(&sort, domain)| (sort, domain.len())));
        let is_unknown =
            |kind: &SortKind| matches!(kind, SortKind::Abstracted | SortKind::Datatype(Datatype { codata: true, .. }));
        let with_elements = holding(terms, |kind| matches!(kind, SortKind::Uninterpreted));
        Self { domains, cardinalities, bases: bases(terms), unknown: holding(terms, is_unknown), with_elements }
    }

    /// Takes in the sorts that were declared since the universe was made.
    pub(super) fn cover_new_sorts(&mut self, terms: &mut Terms) {
        if terms.sorts.ids().any(|sort| !self.bases.contains_key(&sort) && !self.unknown.contains_key(&sort)) {
            *self = Self::new(terms, std::mem::take(&mut self.domains));
        }
    }

    /// The part of a sort whose meaning we ignore. The other methods take only sorts without one.
    pub(crate) fn unknown_part(&self, sort: SortId) -> Option<SortId> {
        self.unknown.get(&sort).copied()
    }

    /// Whether a value of the sort may be or hold an element of an uninterpreted sort.
    pub(super) fn holds_elements(&self, sort: SortId) -> bool {
        self.with_elements.contains_key(&sort)
    }

    pub(super) fn is_element(&self, terms: &Terms, term: TermId) -> bool {
        self.domains.get(&terms.sort(term)).is_some_and(|domain| domain.contains(&term))
    }

    /// How many values the sort has, where `u64::MAX` stands for that many or more.
    pub(crate) fn count(&mut self, terms: &Terms, sort: SortId) -> u64 {
        saturated(self.cardinalities.of(terms, sort))
    }

    /// A different value for each `n` below the sort's count.
    pub(crate) fn nth(&mut self, terms: &mut Terms, sort: SortId, n: u64) -> TermId {
        match *terms.sorts.kind(sort) {
            SortKind::Bool => TermId::of_bool(n == 1),
            SortKind::Number => terms.number(Rational::from(n as i64), sort),
            SortKind::Words(width) => terms.word(n.into(), width),
            SortKind::Texts => terms.text(&if n == 0 { "\"\"".into() } else { format!("\"!{n}\"") }, sort),
            SortKind::Array { index, element } => deep(|| self.nth_array(terms, sort, (index, element), n)),
            SortKind::Datatype(_) => deep(|| self.nth_constructed(terms, sort, n)),
            SortKind::Uninterpreted | SortKind::Abstracted => self.domains[&sort][n as usize],
        }
    }

    /// The elements are the digits of `n`.
    fn nth_array(&mut self, terms: &mut Terms, sort: SortId, (index, element): (SortId, SortId), mut n: u64) -> TermId {
        let mut array = Array { default: self.nth(terms, element, 0), entries: BTreeMap::new() };
        let radix = self.count(terms, element);
        while n > 0 {
            let place = self.nth(terms, index, array.entries.len() as u64);
            array.entries.insert(place, self.nth(terms, element, n % radix));
            n /= radix;
        }
        self.array(terms, sort, array)
    }

    /// The base constructor comes first, so `n` falls with each recursion.
    fn nth_constructed(&mut self, terms: &mut Terms, sort: SortId, mut n: u64) -> TermId {
        let mut constructors = terms.sorts.constructors(sort).iter().cycle().skip(self.bases[&sort]);
        let symbol: SymbolId = loop {
            let constructor = constructors.next().expect("a datatype has constructors");
            match n.checked_sub(saturated(self.cardinalities.of_constructor(terms, constructor))) {
                Some(rest) => n = rest,
                None => break constructor.symbol,
            }
        };
        let mut fields = Args::new();
        for field in terms.symbol(symbol).args.clone() {
            let radix = self.count(terms, field);
            fields.push(self.nth(terms, field, n % radix));
            n /= radix;
        }
        terms.app(symbol, &fields)
    }

    /// The value with these contents.
    pub(crate) fn array(&mut self, terms: &mut Terms, sort: SortId, mut array: Array) -> TermId {
        let SortKind::Array { index, .. } = *terms.sorts.kind(sort) else { unreachable!("the sort is an array's") };
        let indices = self.count(terms, index);
        if indices <= 2 * array.entries.len() as u64 {
            let mut frequencies = BTreeMap::new();
            for n in 0..indices {
                let element = *array.entries.entry(self.nth(terms, index, n)).or_insert(array.default);
                *frequencies.entry(element).or_insert(0u64) += 1;
            }
            let commonest = frequencies.into_iter().min_by_key(|&(_, frequency)| Reverse(frequency));
            array.default = commonest.expect("no sort is empty").0;
        }
        let constant = terms.builtin(Builtin::ConstArray, &[array.default], sort);
        let exceptions = array.entries.into_iter().filter(|&(_, element)| element != array.default);
        exceptions
            .fold(constant, |below, (index, element)| terms.builtin(Builtin::Store, &[below, index, element], sort))
    }
}

fn saturated(cardinality: Cardinality) -> u64 {
    if let Cardinality::Finite(count) = cardinality { count } else { u64::MAX }
}

/// The sorts of a sort's indices, elements and fields.
fn parts(terms: &Terms, sort: SortId) -> Vec<SortId> {
    match *terms.sorts.kind(sort) {
        SortKind::Array { index, element } => vec![index, element],
        _ => terms.sorts.constructors(sort).iter().flat_map(|it| &terms.symbol(it.symbol).args).copied().collect(),
    }
}

/// The least map in which `entry` finds nothing more to add for any sort. It may look only at the sort's parts.
fn fixpoint<T>(terms: &Terms, entry: impl Fn(&FxHashMap<SortId, T>, SortId) -> Option<T>) -> FxHashMap<SortId, T> {
    let (mut found, mut wholes) = (FxHashMap::default(), FxHashMap::<SortId, Vec<SortId>>::default());
    let mut open = VecDeque::from_iter(terms.sorts.ids());
    open.iter()
        .for_each(|&sort| parts(terms, sort).into_iter().for_each(|it| wholes.entry(it).or_default().push(sort)));
    while let Some(sort) = open.pop_front() {
        if !found.contains_key(&sort)
            && let Some(value) = entry(&found, sort)
        {
            found.insert(sort, value);
            open.extend(wholes.remove(&sort).into_iter().flatten());
        }
    }
    found
}

fn bases(terms: &Terms) -> FxHashMap<SortId, usize> {
    fixpoint(terms, |built, sort| match terms.sorts.kind(sort) {
        SortKind::Array { element, .. } => built.contains_key(element).then_some(0),
        SortKind::Datatype(datatype) => datatype.constructors.iter().position(|constructor| {
            terms.symbol(constructor.symbol).args.iter().all(|field| built.contains_key(field))
        }),
        _ => Some(0),
    })
}

/// Each sort that is or holds one of some kind, with that one.
fn holding(terms: &Terms, is_wanted: impl Fn(&SortKind) -> bool) -> FxHashMap<SortId, SortId> {
    fixpoint(terms, |found, sort| match is_wanted(terms.sorts.kind(sort)) {
        true => Some(sort),
        false => parts(terms, sort).iter().find_map(|part| found.get(part).copied()),
    })
}
