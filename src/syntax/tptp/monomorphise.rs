//! Replaces the first-order formulas that quantify over types by some of their instances, while the problem is read.

use super::signature::Signature;
use super::sources::Descent;
use super::types::{Bindings, SchemeId, SortList};
use super::unquantify::unquantify;
use crate::logic::{Id, Input, Op, Role, SortId, TermId};
use crate::typed::monomorphise::{Limits, Store, instances};

/// A proof cites these instances, so its checker has to find the same ones in every later version.
const LIMITS: Limits = Limits { rounds: 4, per_round: 100 };

/// A refutation of the result is one of `inputs`.
pub(super) fn monomorphise(signature: &mut Signature, inputs: &[Input]) -> (Vec<Input>, Vec<Descent>) {
    let (mut formulas, mut skolemized) = (Vec::new(), Vec::new());
    for input in inputs {
        let formers = signature.types.former_count();
        formulas
            .push((unquantify(signature, input.formula, input.role != Role::Conjecture), input.role != Role::Axiom));
        skolemized.push(signature.types.former_count() > formers);
    }
    let (mut result, mut descents) = (Vec::new(), Vec::new());
    for (place, (input, instances)) in inputs.iter().zip(instances(signature, &formulas, LIMITS)).enumerate() {
        let mut instances = Vec::from_iter(instances.into_iter().map(|(formula, _)| formula));
        if input.role == Role::Conjecture && instances.len() != 1 {
            // Proving any one instance is enough.
            instances = vec![signature.terms.or(&instances)];
        }
        result.extend(instances.into_iter().map(|formula| Input { formula, ..input.clone() }));
        descents.resize(result.len(), Descent { statement: place, skolemized: skolemized[place] });
    }
    (result, descents)
}

impl Store for Signature {
    type Type = SortId;
    type Formula = TermId;

    fn survey(&self, formula: TermId) -> (Vec<(usize, SortList)>, Vec<SortId>) {
        let (mut symbols, mut sorts) = (Vec::new(), Vec::new());
        for term in self.terms.subterms([formula], |_| true) {
            if let Some((scheme, args)) = self.types.instance(self.terms.op(term)) {
                symbols.push((scheme.index(), args.clone()));
                sorts.extend_from_slice(args);
            }
            sorts.extend(Some(self.terms.sort(term)).filter(|&sort| sort != SortId::BOOL));
        }
        (symbols, sorts)
    }

    fn is_propositional(&self, formula: TermId) -> bool {
        let is_formula =
            |&term: &TermId| self.terms.sort(term) == SortId::BOOL && !matches!(self.terms.op(term), Op::Var(_));
        self.terms.subterms([formula], |_| true).iter().all(is_formula)
    }

    fn is_class(&self, symbol: usize) -> bool {
        let scheme = self.types.scheme(SchemeId::new(symbol));
        scheme.args.is_empty() && scheme.result == SortId::BOOL
    }

    fn is_ground(&self, sort: SortId) -> bool {
        self.types.is_ground(sort)
    }

    fn size(&self, sort: SortId) -> u32 {
        self.types.size(sort)
    }

    fn parts(&self, sort: SortId) -> &[SortId] {
        self.types.parts(sort)
    }

    fn have_one_former(&self, left: SortId, right: SortId) -> bool {
        self.types.former(left).is_some_and(|former| self.types.former(right) == Some(former))
    }

    fn find(&self, sort: SortId, bindings: &Bindings) -> Option<SortId> {
        self.types.find(sort, bindings)
    }

    fn any_type(&self) -> SortId {
        self.individual
    }

    fn instance(&mut self, formula: TermId, bindings: &Bindings) -> TermId {
        self.formula_at(formula, bindings)
    }
}
