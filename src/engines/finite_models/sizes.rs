//! Which sort to grow next, by an estimate of the memory that the encoding will take.

use std::collections::BTreeMap;

use super::clause::Flat;
use crate::engines::Unfinished;
use crate::logic::{IdVec, SortId};

pub(super) type Sizes = IdVec<SortId, usize>;

/// What the solver takes for a variable, and for a clause apart from its literals.
pub(super) const VARIABLE_BYTES: usize = 120;
pub(super) const CLAUSE_BYTES: usize = 32;
pub(super) const MOST_BYTES: usize = 400 << 20;
/// The estimate counts instances that turn out true, so it may exceed the limit by this factor.
const BENEFIT_OF_DOUBT: f64 = 8.0;

pub(super) fn too_large() -> Unfinished {
    Unfinished::GaveUp("the flat encoding would be too large".into())
}

/// The bytes of the encoding, as a polynomial in the sizes: each product of sorts with its coefficient.
pub(super) struct Estimate(BTreeMap<Vec<SortId>, usize>);

impl Estimate {
    pub(super) fn of(flat: &Flat) -> Self {
        let mut products = BTreeMap::new();
        let mut add = |mut sorts: Vec<SortId>, bytes: usize| {
            sorts.sort_unstable();
            *products.entry(sorts).or_insert(0) += bytes;
        };
        for table in flat.tables.iter() {
            add(table.columns.clone(), VARIABLE_BYTES);
            if table.is_function {
                add(table.columns.iter().chain(table.columns.last()).copied().collect(), CLAUSE_BYTES / 2);
            }
        }
        flat.clauses.iter().for_each(|clause| add(clause.sorts.clone(), CLAUSE_BYTES + 4 * clause.literals.len()));
        Self(products)
    }

    /// What one evaluation costs.
    pub(super) fn steps(&self) -> u64 {
        1 + self.0.len() as u64 / 2
    }

    /// `None` if that is too many.
    fn bytes(&self, sizes: &Sizes) -> Option<f64> {
        let tuples = |sorts: &[SortId]| sorts.iter().map(|&sort| sizes[sort] as f64).product::<f64>();
        let bytes: f64 = self.0.iter().map(|(sorts, &bytes)| tuples(sorts) * bytes as f64).sum();
        (bytes <= BENEFIT_OF_DOUBT * MOST_BYTES as f64).then_some(bytes)
    }

    /// The least sizes.
    pub(super) fn first(&self, flat: &Flat) -> Result<Sizes, Unfinished> {
        let sizes = flat.values.iter().map(|values| values.len().max(1)).collect();
        self.bytes(&sizes).map(|_| sizes).ok_or_else(too_large)
    }

    /// The sizes with one more element in one of the `blamed` sorts. A cheap one is preferred, but its size
    /// counts against it, so that each has its turn.
    pub(super) fn next(&self, flat: &Flat, sizes: &Sizes, blamed: &[SortId]) -> Result<Sizes, Unfinished> {
        let candidate = |&sort: &SortId| {
            let mut sizes = sizes.clone();
            sizes[sort] += 1;
            if let Some(ceiling) = flat.ceilings[sort] {
                sizes[ceiling] = sizes[ceiling].max(sizes[sort]);
            }
            Some((self.bytes(&sizes)? * (sizes[sort] as f64).powi(2), sizes))
        };
        let best = blamed.iter().filter_map(candidate).min_by(|a, b| a.0.total_cmp(&b.0));
        best.map(|(_, sizes)| sizes).ok_or_else(too_large)
    }
}
