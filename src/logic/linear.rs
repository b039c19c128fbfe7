//! Recognises pure linear arithmetic, in which quantifiers can be eliminated.

use rustc_hash::FxHashSet;

use super::{Builtin, Op, Rational, SortId, SymbolKind, TermId, Terms};

impl Terms {
    /// Whether the formulas have only numbers and truth values, no free symbols but constants, and
    /// multiply and divide only by numbers.
    pub(crate) fn is_pure_arithmetic(&self, formulas: impl IntoIterator<Item = TermId>) -> bool {
        let mut numbers = FxHashSet::default();
        self.subterms(formulas, |_| true).into_iter().all(|term| {
            let (args, sort) = (self.args(term), self.sort(term));
            let others = args.iter().filter(|&arg| !numbers.contains(arg)).count();
            let is_linear = match self.kind(term) {
                None | Some(SymbolKind::Number(_)) => true,
                Some(SymbolKind::Uninterpreted) => args.is_empty(),
                Some(SymbolKind::Builtin(builtin)) => match builtin {
                    Builtin::Add | Builtin::Le | Builtin::Lt | Builtin::Floor => true,
                    Builtin::Mul => others <= 1,
                    Builtin::Divide | Builtin::IntDiv | Builtin::Mod => {
                        numbers.contains(&args[1]) && self.as_number(args[1]) != Some(&Rational::ZERO)
                    }
                    // Whether a real is rational is no matter of linear arithmetic.
                    Builtin::Widen => others == 0 || self.sort(args[0]) != SortId::RAT,
                    Builtin::Select | Builtin::Store | Builtin::ConstArray => false,
                },
                Some(_) => false,
            };
            if others == 0
                && !matches!(self.op(term), Op::Var(_))
                && self.kind(term) != Some(&SymbolKind::Uninterpreted)
            {
                numbers.insert(term);
            }
            is_linear && (sort == SortId::BOOL || sort.is_numeric())
        })
    }
}
