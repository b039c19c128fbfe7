//! A satisfying assignment of the encoding, read as a model.

use rustc_hash::FxHashMap;

use super::clause::{Tuple, advance};
use super::encoding::Encoding;
use crate::logic::{Args, IdVec, SortId, SortKind, SymbolKind, TermId, Terms};
use crate::model::{Model, Universe};

impl Encoding {
    pub(super) fn model(&self, terms: &mut Terms) -> Model {
        let elements: IdVec<SortId, Vec<TermId>> = self.sizes.ids().map(|sort| self.elements(terms, sort)).collect();
        let mut entries = FxHashMap::default();
        for (table, cells) in self.flat.tables.iter().zip(self.cells.iter()) {
            let Some(symbol) = table.symbol else { continue };
            let ends: Tuple = table.columns.iter().map(|&sort| self.sizes[sort]).collect();
            let mut tuple = Tuple::from_elem(0, ends.len());
            for &cell in cells {
                let row =
                    table.columns.iter().zip(&tuple).map(|(&sort, &element)| elements[sort].get(element).copied());
                if self.sat.value(cell) == Some(true)
                    && let Some(mut args) = row.collect::<Option<Args>>()
                {
                    let result = if table.is_function { args.pop() } else { None };
                    entries.insert((symbol, args), result.unwrap_or(TermId::TRUE));
                }
                advance(&mut tuple, &ends);
            }
        }
        let domains = elements.ids().map(|sort| (sort, elements[sort].clone())).collect();
        Model::new(Universe::new(terms, domains), entries, FxHashMap::default())
    }

    /// Those that are present.
    fn elements(&self, terms: &mut Terms, sort: SortId) -> Vec<TermId> {
        let present = |ceiling: SortId| self.present[ceiling].iter().filter(|&&lit| self.sat.value(lit) == Some(true));
        let size =
            self.flat.ceilings[sort].map_or(usize::MAX, |ceiling| present(ceiling).count()).min(self.sizes[sort]);
        let mut elements = self.flat.values[sort].clone();
        while elements.len() < size && matches!(terms.sorts.kind(sort), SortKind::Uninterpreted) {
            let symbol = terms.declare("sK", &[], sort, SymbolKind::Skolem);
            elements.push(terms.app(symbol, &[]));
        }
        elements
    }
}
