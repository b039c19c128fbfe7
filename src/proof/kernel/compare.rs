//! Two walks down a pair of formulas: one up to renaming, and one up to given equations.

use rustc_hash::FxHashMap;

use super::{atom, levels};
use crate::logic::{Args, Builtin, Op, SortId, TermId, Terms, deep};

/// Whether two terms differ only in the names of bound variables and the order of sides of equations.
pub(crate) fn alike(terms: &Terms, left: TermId, right: TermId) -> bool {
    Renaming { terms, bound: Vec::new(), known: FxHashMap::default() }.alike(left, right)
}

/// A smaller term is compared again wherever it occurs.
const SMALLEST_REMEMBERED: u32 = 32;

struct Renaming<'a> {
    terms: &'a Terms,
    /// Innermost last.
    bound: Vec<[TermId; 2]>,
    /// By pair, and by where its free variables are bound.
    known: FxHashMap<([TermId; 2], Vec<Option<usize>>), bool>,
}

impl Renaming<'_> {
    fn level(&self, side: usize, var: TermId) -> Option<usize> {
        self.bound.iter().rposition(|pair| pair[side] == var)
    }

    fn alike(&mut self, left: TermId, right: TermId) -> bool {
        if left == right && (self.terms.is_closed(left) || self.bound.is_empty()) {
            return true;
        }
        if self.terms.size(left) < SMALLEST_REMEMBERED {
            return self.compare(left, right);
        }
        let free = |side: usize| self.terms.free_vars([left, right][side]).iter().map(move |&var| (side, var));
        let key = ([left, right], free(0).chain(free(1)).map(|(side, var)| self.level(side, var)).collect());
        self.known.get(&key).copied().unwrap_or_else(|| {
            let result = deep(|| self.compare(left, right));
            *self.known.entry(key).or_insert(result)
        })
    }

    fn compare(&mut self, left: TermId, right: TermId) -> bool {
        let terms = self.terms;
        let (ours, theirs) = (terms.args(left), terms.args(right));
        match (terms.op(left), terms.op(right)) {
            (Op::Var(_), Op::Var(_)) => match (self.level(0, left), self.level(1, right)) {
                (None, None) => left == right,
                (one, other) => one == other,
            },
            (one, other) if one != other => false,
            (Op::Forall(count) | Op::Exists(count), _) => {
                let (count, outer) = (count as usize, self.bound.len());
                self.bound.extend(ours.iter().zip(theirs).take(count).map(|(&a, &b)| [a, b]));
                let result = self.bound[outer..].iter().all(|&[a, b]| terms.sort(a) == terms.sort(b))
                    && self.alike(ours[count], theirs[count]);
                self.bound.truncate(outer);
                result
            }
            (Op::Eq, _) => {
                [0, 1].into_iter().any(|at| self.alike(ours[0], theirs[at]) && self.alike(ours[1], theirs[1 - at]))
            }
            _ => ours.len() == theirs.len() && ours.iter().zip(theirs).all(|(&a, &b)| self.alike(a, b)),
        }
    }
}

/// Whether the premise and the conclusion meet when both are rewritten from the top by the equations,
/// left to right. A literal is an equation with a truth value. Besides, the conclusion may have
/// `$true` for a positive subformula of the premise, and `$false` for a negative one.
pub(crate) fn rewrites(terms: &Terms, premise: TermId, equations: &[TermId], conclusion: TermId) -> bool {
    let mut rewriting = Rewriting { terms, rules: FxHashMap::default(), known: FxHashMap::default() };
    for level in equations.iter().flat_map(|&equation| levels(terms, equation)) {
        let (atom, positive) = atom(terms, level);
        rewriting.rules.entry(atom).or_default().push(TermId::of_bool(positive));
        if let (Op::Eq, &[left, right]) = (terms.op(level), terms.args(level)) {
            rewriting.rules.entry(left).or_default().push(right);
        }
    }
    let stated = levels(terms, conclusion);
    levels(terms, premise).into_iter().any(|from| stated.iter().any(|&to| rewriting.meet(from, to, Some(true))))
}

struct Rewriting<'a> {
    terms: &'a Terms,
    rules: FxHashMap<TermId, Args>,
    known: FxHashMap<(TermId, TermId, Option<bool>), bool>,
}

impl Rewriting<'_> {
    /// `polarity` is `None` where a subterm counts both ways.
    fn meet(&mut self, from: TermId, to: TermId, polarity: Option<bool>) -> bool {
        if from == to || polarity.map(TermId::of_bool) == Some(to) {
            return true;
        }
        if let Some(&known) = self.known.get(&(from, to, polarity)) {
            return known;
        }
        // Equations may go round in a circle.
        self.known.insert((from, to, polarity), false);
        let [ours, theirs] = [from, to].map(|term| self.rules.get(&term).cloned().unwrap_or_default());
        let result = deep(|| {
            ours.into_iter().any(|next| self.meet(next, to, polarity))
                || theirs.into_iter().any(|next| self.meet(from, next, polarity))
                || self.meet_below(from, to, polarity)
        });
        self.known.insert((from, to, polarity), result);
        result
    }

    fn meet_below(&mut self, from: TermId, to: TermId, polarity: Option<bool>) -> bool {
        let terms = self.terms;
        let (op, ours, theirs) = (terms.op(from), terms.args(from), terms.args(to));
        if let (true, Some(one), Some(other)) = (op == terms.op(to), terms.binder(from), terms.binder(to)) {
            return one.vars == other.vars && self.meet(one.body, other.body, polarity);
        }
        // A widened numeral is written as a numeral of the wider sort.
        match [from, to].map(|term| (terms.as_number(term), terms.as_builtin(term))) {
            [(Some(one), _), (Some(other), _)] => return one == other,
            [(_, Some(Builtin::Widen)), (Some(_), _)] => return self.meet(ours[0], to, None),
            [(Some(_), _), (_, Some(Builtin::Widen))] => return self.meet(from, theirs[0], None),
            _ => {}
        }
        let below = |at: usize| match op {
            Op::Not => polarity.map(|positive| !positive),
            Op::And | Op::Or => polarity,
            Op::Ite if at > 0 && terms.sort(from) == SortId::BOOL => polarity,
            _ => None,
        };
        op == terms.op(to)
            && ours.len() == theirs.len()
            && (0..ours.len()).all(|at| self.meet(ours[at], theirs[at], below(at)))
    }
}
