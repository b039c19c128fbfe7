//! Congruence closure over a few equations, which tells why two terms are equal as a chain of single rewrites.

use rustc_hash::FxHashMap;

use super::equations::{Chain, Rewrite};
use crate::logic::{Args, TermId, Terms, deep};

/// Explanations by congruence can be exponentially long.
const LONGEST_CHAIN: usize = 2_000;

/// A proof forest, as Nieuwenhuis and Oliveras keep it.
#[derive(Default)]
pub(super) struct Closure {
    /// The next term towards the root, and the equation between the two. Without one they are congruent.
    edges: FxHashMap<TermId, (TermId, Option<usize>)>,
}

impl Closure {
    /// Each pair of sides comes with the number of the equation that it is an instance of.
    pub(super) fn new(terms: &Terms, instances: &[([TermId; 2], usize)], goals: &[[TermId; 2]]) -> Self {
        let mut closure = Self::default();
        instances.iter().for_each(|&(sides, by)| _ = closure.merge(sides, Some(by)));
        let all = terms.subterms(instances.iter().flat_map(|it| it.0).chain(goals.iter().flatten().copied()), |_| true);
        let mut has_merged = true;
        while std::mem::take(&mut has_merged) {
            let mut signatures = FxHashMap::default();
            for &term in all.iter().filter(|&&term| !terms.args(term).is_empty()) {
                let roots: Args = terms.args(term).iter().map(|&arg| closure.root(arg)).collect();
                has_merged |= closure.merge([term, *signatures.entry((terms.op(term), roots)).or_insert(term)], None);
            }
        }
        closure
    }

    fn path(&self, term: TermId) -> impl Iterator<Item = TermId> {
        std::iter::successors(Some(term), |term| Some(self.edges.get(term)?.0))
    }

    fn root(&self, term: TermId) -> TermId {
        self.path(term).last().unwrap_or(term)
    }

    fn merge(&mut self, [one, other]: [TermId; 2], by: Option<usize>) -> bool {
        let are_apart = self.root(one) != self.root(other);
        let mut turned = are_apart.then_some((one, (other, by)));
        while let Some((from, edge)) = turned {
            turned = self.edges.insert(from, edge).map(|(next, by)| (next, (from, by)));
        }
        are_apart
    }

    pub(super) fn chain(&self, terms: &mut Terms, [from, to]: [TermId; 2]) -> Option<Chain> {
        let (mut up, mut down) = (Vec::from_iter(self.path(from)), Vec::from_iter(self.path(to)));
        let shared = up.iter().rev().zip(down.iter().rev()).take_while(|(one, other)| one == other).count();
        up.truncate(up.len() - shared.checked_sub(1)? - 1);
        down.truncate(down.len() - shared);
        let steps =
            up.iter().map(|term| self.edges[term]).chain(down.iter().rev().map(|term| (*term, self.edges[term].1)));
        let (mut chain, mut current) = (Chain::new(), from);
        for (next, by) in steps {
            match by {
                Some(by) => chain.push(Rewrite { to: next, by }),
                None => {
                    let (op, mut args) = (terms.op(current), Args::from(terms.args(current)));
                    for at in 0..args.len() {
                        let pair = [args[at], terms.args(next)[at]];
                        for Rewrite { to, by } in deep(|| self.chain(terms, pair))? {
                            args[at] = to;
                            chain.push(Rewrite { to: terms.make(op, &args), by });
                        }
                    }
                }
            }
            current = Some(next).filter(|_| chain.len() <= LONGEST_CHAIN)?;
        }
        Some(chain)
    }
}
