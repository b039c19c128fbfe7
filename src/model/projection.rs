//! Functions that are read through projections (Ge and de Moura, 2009).
//!
//! Each argument is first moved to one of finitely many points, and the table is read there. So a
//! finite table can say something about infinitely many arguments, such as that a function is monotonic.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Model;
use crate::logic::{Args, SymbolId, TermId, Terms};

/// The projection of each argument, for the symbols that have them. Their arguments are numbers,
/// elements of uninterpreted sorts, or truth values.
pub(crate) type Projections = FxHashMap<SymbolId, Vec<Projection>>;

/// Maps a number to the greatest point that is not above it, and a point to itself. Everything else
/// goes to the least point.
#[derive(Clone, Debug)]
pub(crate) struct Projection {
    points: Rc<[TermId]>,
}

impl Projection {
    /// Takes values of one sort. `None` if there are none.
    pub(crate) fn onto(terms: &Terms, mut points: Vec<TermId>) -> Option<Self> {
        if terms.sort(*points.first()?).is_numeric() {
            points.sort_unstable_by_key(|&point| terms.as_number(point));
        } else {
            points.sort_unstable();
        }
        points.dedup();
        Some(Self { points: points.into() })
    }

    pub(crate) fn points(&self) -> &[TermId] {
        &self.points
    }

    fn apply(&self, terms: &Terms, value: TermId) -> TermId {
        let place = if terms.sort(value).is_numeric() {
            self.points.partition_point(|&point| terms.as_number(point) <= terms.as_number(value)).saturating_sub(1)
        } else {
            self.points.binary_search(&value).unwrap_or(0)
        };
        self.points[place]
    }
}

impl Model {
    /// The table entry that answers for a declared symbol on these values, or the start of it.
    pub(super) fn key(&self, terms: &Terms, symbol: SymbolId, args: Args) -> (SymbolId, Args) {
        let (symbol, mut args) = self.joined.key(terms, symbol, args);
        for (arg, projection) in args.iter_mut().zip(self.projections.get(&symbol).into_iter().flatten()) {
            *arg = projection.apply(terms, *arg);
        }
        (symbol, args)
    }

    pub(super) fn projection(&self, symbol: SymbolId, position: usize) -> Option<&Projection> {
        self.projections.get(&self.joined.symbol(symbol))?.get(position)
    }

    /// The next argument of each table entry that starts with these.
    pub(super) fn column(&self, terms: &Terms, symbol: SymbolId, before: &[TermId]) -> impl Iterator<Item = TermId> {
        let (symbol, start) = self.key(terms, symbol, before.into());
        let rows = self.stored(symbol);
        let rows = &rows[rows.partition_point(|args| *args < start)..];
        let position = start.len();
        rows.iter().take_while(move |args| args.starts_with(&start)).map(move |args| args[position])
    }

    /// Cuts the numbers into intervals that a symbol does not tell apart as its argument after these.
    /// Gives the start of each, though the first has no lower end. `None` without a projection.
    pub(super) fn intervals(&self, terms: &Terms, symbol: SymbolId, before: &[TermId]) -> Option<Vec<TermId>> {
        let points = self.projection(symbol, before.len())?.points();
        let listed: FxHashSet<TermId> = self.column(terms, symbol, before).collect();
        let steps = points.windows(2).filter(|pair| pair.iter().any(|point| listed.contains(point)));
        Some([points[0]].into_iter().chain(steps.map(|pair| pair[1])).collect())
    }
}

/// One conditional for the results on adjacent intervals, each given after its start. `below` builds
/// the test that the argument is less than a number.
pub(super) fn staircase(
    terms: &mut Terms,
    mut steps: Vec<(TermId, TermId)>,
    below: impl Fn(&mut Terms, TermId) -> TermId,
) -> TermId {
    steps.dedup_by_key(|&mut (_, result)| result);
    let (_, last) = steps[steps.len() - 1];
    steps.windows(2).rfold(last, |otherwise, pair| {
        let test = below(terms, pair[1].0);
        terms.ite(test, pair[0].1, otherwise)
    })
}
