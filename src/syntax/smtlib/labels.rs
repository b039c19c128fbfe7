//! Z3's labels, by which a verifier learns which of its assertions an assignment breaks.
//!
//! `(! F :lblpos L)` means `F`, and `L` is reported if the assignment needs `F` to be true. For `:lblneg` it must need
//! `F` to be false. So the live engine gets `F & L` and `F | L` with a new atom, where the polarity makes that harmless.

use rustc_hash::FxHashMap;

use super::Script;
use super::sexp::{Result, Sexp};
use crate::logic::{Args, Op, SortId, SymbolKind, TermId, deep};

/// While an assertion is read, each term that carries a label, with its atom and the truth value that it asks for.
pub(super) type Carriers = FxHashMap<TermId, (TermId, bool)>;

impl Script {
    pub(super) fn label(&mut self, name: Sexp, formula: TermId, when: bool) -> Result<TermId> {
        name.name()?;
        let terms = &mut self.problem.terms;
        let Some(carriers) = self.carriers.as_mut().filter(|_| terms.sort(formula) == SortId::BOOL) else {
            return Ok(formula);
        };
        let symbol = terms.declare(name.spelling(), &[], SortId::BOOL, SymbolKind::Skolem);
        let atom = terms.app(symbol, &[]);
        let carrier = terms.make(if when { Op::And } else { Op::Or }, &[formula, atom]);
        carriers.insert(carrier, (atom, when));
        Ok(carrier)
    }

    /// The term with only the labels that stand under their own polarity. Without one, it has none.
    pub(super) fn with_labels(&mut self, term: TermId, polarity: Option<bool>) -> TermId {
        match self.carriers.as_ref().is_none_or(Carriers::is_empty) {
            true => term,
            false => self.relabelled(term, polarity, &mut FxHashMap::default()),
        }
    }

    fn relabelled(
        &mut self,
        term: TermId,
        polarity: Option<bool>,
        done: &mut FxHashMap<(TermId, Option<bool>), TermId>,
    ) -> TermId {
        let (op, mut args) = (self.terms().op(term), Args::from(self.terms().args(term)));
        if let Some(known) = args.is_empty().then_some(term).or(done.get(&(term, polarity)).copied()) {
            return known;
        }
        for (at, arg) in args.iter_mut().enumerate() {
            let below = match op {
                Op::Not => polarity.map(|positive| !positive),
                Op::And | Op::Or => polarity,
                Op::Ite if at > 0 => polarity,
                Op::Forall(count) | Op::Exists(count) if at == count as usize => polarity,
                _ => None,
            };
            *arg = deep(|| self.relabelled(*arg, below, done));
        }
        let result = match self.carriers.as_ref().and_then(|carriers| carriers.get(&term)) {
            Some(&(_, when)) if Some(when) != polarity => args[0],
            label => {
                self.problem.labels.extend(label);
                self.terms().make(op, &args)
            }
        };
        *done.entry((term, polarity)).or_insert(result)
    }
}
