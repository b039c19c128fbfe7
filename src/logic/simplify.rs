//! Constructors that simplify one level, given simplified arguments. The result is equivalent.

use rustc_hash::FxHashSet;

use super::{Args, Builtin, Op, SortId, SymbolKind, TermId, Terms, WordOp};

/// A longer junction is not copied into its parent, which on shared terms would be quadratic.
const LONGEST_FLATTENED: usize = 64;

impl Terms {
    /// A term equivalent to `op(args)`.
    pub(crate) fn simplified(&mut self, op: Op, args: &[TermId]) -> TermId {
        match op {
            Op::Not => self.not(args[0]),
            Op::And => self.junction(true, args),
            Op::Or => self.junction(false, args),
            Op::Eq => self
                .folded_equality(args[0], args[1])
                .or_else(|| (self.width(args[0]) > 0).then(|| self.word_equation(args[0], args[1]))?)
                .or_else(|| self.lifted(op, args))
                .unwrap_or_else(|| self.equal(args[0], args[1])),
            Op::Ite => self.ite(args[0], args[1], args[2]),
            Op::Distinct => self.distinct(args),
            Op::Forall(count) | Op::Exists(count) => {
                let (vars, rest) = args.split_at(count as usize);
                self.binding(op == Op::Forall(count), vars, rest[0], &rest[1..])
            }
            Op::App(symbol) => match self.symbol(symbol).kind {
                SymbolKind::Builtin(Builtin::Select) | SymbolKind::Selector { .. } | SymbolKind::Tester { .. } => {
                    self.folded(symbol, args).unwrap_or_else(|| self.make(op, args))
                }
                SymbolKind::Builtin(Builtin::Store | Builtin::ConstArray) => self.make(op, args),
                SymbolKind::WordOp(op) => self.simplified_word_op(op, args),
                SymbolKind::Builtin(Builtin::Add) => {
                    let sum = self.arithmetic(Builtin::Add, args, self.symbol(symbol).result);
                    self.spelled_word(sum).map_or(sum, |word| self.word_op(WordOp::ToNatural, &[word]))
                }
                SymbolKind::Builtin(builtin @ (Builtin::Le | Builtin::Lt)) => {
                    self.lifted(op, args).unwrap_or_else(|| self.arithmetic(builtin, args, SortId::BOOL))
                }
                SymbolKind::Builtin(builtin) => self.arithmetic(builtin, args, self.symbol(symbol).result),
                _ => self.make(op, args),
            },
            _ => self.make(op, args),
        }
    }

    pub(crate) fn not(&mut self, formula: TermId) -> TermId {
        match self.op(formula) {
            Op::True => TermId::FALSE,
            Op::False => TermId::TRUE,
            Op::Not => self.args(formula)[0],
            _ => self.make(Op::Not, &[formula]),
        }
    }

    /// The formula if `positive`, else its negation.
    pub(crate) fn signed(&mut self, formula: TermId, positive: bool) -> TermId {
        if positive { formula } else { self.not(formula) }
    }

    /// The formula without a leading negation, and whether it had none.
    #[inline]
    pub(crate) fn atom(&self, formula: TermId) -> (TermId, bool) {
        if self.op(formula) == Op::Not { (self.args(formula)[0], false) } else { (formula, true) }
    }

    /// The operands of a conjunction or disjunction; of any other formula, itself.
    pub(crate) fn operands(&self, op: Op, formula: TermId) -> Args {
        if self.op(formula) == op { self.args(formula).into() } else { [formula][..].into() }
    }

    pub(crate) fn or(&mut self, args: &[TermId]) -> TermId {
        self.junction(false, args)
    }

    pub(crate) fn and(&mut self, args: &[TermId]) -> TermId {
        self.junction(true, args)
    }

    pub(crate) fn junction(&mut self, conjunction: bool, args: &[TermId]) -> TermId {
        let op = if conjunction { Op::And } else { Op::Or };
        let (neutral, absorbing) = (TermId::of_bool(conjunction), TermId::of_bool(!conjunction));
        let mut kept = Args::new();
        let mut many = FxHashSet::default();
        for arg in args {
            let flatten = self.op(*arg) == op && self.args(*arg).len() <= LONGEST_FLATTENED;
            for &part in if flatten { self.args(*arg) } else { std::slice::from_ref(arg) } {
                let (atom, sign) = self.atom(part);
                let earlier = if kept.len() < 16 {
                    kept.iter().map(|&other| self.atom(other)).find(|other| other.0 == atom).map(|other| other.1)
                } else {
                    many.extend(kept[many.len()..].iter().map(|&other| self.atom(other)));
                    [true, false].into_iter().find(|&sign| many.contains(&(atom, sign)))
                };
                if part == absorbing || earlier == Some(!sign) {
                    return absorbing;
                }
                if part != neutral && earlier.is_none() {
                    kept.push(part);
                }
            }
        }
        match kept[..] {
            [] => neutral,
            [only] => only,
            _ => self.make(op, &kept),
        }
    }

    pub(crate) fn is_value(&self, term: TermId) -> bool {
        matches!(self.op(term), Op::App(symbol) if self.symbol(symbol).is_value())
    }

    pub(crate) fn equal(&mut self, a: TermId, b: TermId) -> TermId {
        let (first, second) = (a.min(b), a.max(b));
        if first == second {
            TermId::TRUE
        } else if first <= TermId::FALSE {
            self.signed(second, first == TermId::TRUE)
        } else if self.is_value(first) && self.is_value(second)
            || self.atom(second) == (first, false)
            || self.sort(first).is_numeric() && self.never_equal(first, second)
        {
            TermId::FALSE
        } else {
            self.make(Op::Eq, &[first, second])
        }
    }

    pub(crate) fn ite(&mut self, condition: TermId, then: TermId, otherwise: TermId) -> TermId {
        let (condition, positive) = self.atom(condition);
        let (then, otherwise) = if positive { (then, otherwise) } else { (otherwise, then) };
        if condition == TermId::TRUE || then == otherwise {
            then
        } else if condition == TermId::FALSE {
            otherwise
        } else if then <= TermId::FALSE {
            let side = self.signed(condition, then == TermId::TRUE);
            self.junction(then == TermId::FALSE, &[side, otherwise])
        } else if otherwise <= TermId::FALSE {
            let side = self.signed(condition, otherwise == TermId::FALSE);
            self.junction(otherwise == TermId::FALSE, &[side, then])
        } else {
            self.make(Op::Ite, &[condition, then, otherwise])
        }
    }

    fn distinct(&mut self, args: &[TermId]) -> TermId {
        if args.len() > 2 && self.sort(args[0]) == SortId::BOOL {
            return TermId::FALSE;
        }
        let mut pairs = Vec::new();
        for (at, &a) in args.iter().enumerate() {
            for &b in &args[..at] {
                let equal = if self.width(a) > 0 { self.simplified(Op::Eq, &[a, b]) } else { self.equal(a, b) };
                pairs.push(self.not(equal));
            }
        }
        self.and(&pairs)
    }

    /// Drops unused variables, and joins directly nested quantifiers of one kind.
    fn binding(&mut self, universal: bool, vars: &[TermId], body: TermId, hints: &[TermId]) -> TermId {
        let occurs = |var: &TermId, term: TermId| self.free_vars(term).binary_search(var).is_ok();
        if !vars.iter().any(|var| occurs(var, body)) {
            return body;
        }
        let mut used: Args =
            vars.iter().copied().filter(|var| hints.iter().chain([&body]).any(|&term| occurs(var, term))).collect();
        if hints.is_empty()
            && let Some(inner) = self.binder(body)
            && universal == matches!(self.op(body), Op::Forall(_))
            && inner.hints.iter().all(|&hint| self.op(hint) != Op::Pattern || used.iter().all(|var| occurs(var, hint)))
        {
            used.extend_from_slice(inner.vars);
            let (body, hints) = (inner.body, Args::from(inner.hints));
            return self.quantify(universal, &used, body, &hints);
        }
        self.quantify(universal, &used, body, hints)
    }
}
