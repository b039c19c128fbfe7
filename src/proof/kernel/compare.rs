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
    let (mut rewriting, stated) = (Rewriting::new(terms, equations), levels(terms, conclusion));
    levels(terms, premise).into_iter().any(|from| stated.iter().any(|&to| rewriting.meet(from, to, Some(true))))
}

/// A part of the premise, a part of the conclusion, and their polarity. That is `None` where they count both ways.
pub(crate) type Pair = (TermId, TermId, Option<bool>);
/// For each pair that was tried, the first move by which it meets.
pub(crate) type Moves = FxHashMap<Pair, Option<Move>>;

#[derive(Clone, Copy)]
pub(crate) enum Move {
    /// The part of the premise, or that of the conclusion, is rewritten to this.
    Left(TermId),
    Right(TermId),
    Below,
}

/// The innermost levels at which a step of [`rewrites`] meets, and how.
pub(crate) fn moves(terms: &Terms, premise: TermId, equations: &[TermId], conclusion: TermId) -> Option<(Pair, Moves)> {
    let (mut rewriting, stated) = (Rewriting::new(terms, equations), levels(terms, conclusion));
    let pairs = |from| stated.iter().rev().map(move |&to| (from, to, Some(true)));
    let pair = levels(terms, premise).into_iter().rev().flat_map(pairs).find(|it| rewriting.meet(it.0, it.1, it.2))?;
    Some((pair, rewriting.known))
}

/// That of the argument at this place of a term that is no binder.
pub(crate) fn polarity_below(terms: &Terms, term: TermId, at: usize, polarity: Option<bool>) -> Option<bool> {
    match terms.op(term) {
        Op::Not => polarity.map(|positive| !positive),
        Op::And | Op::Or => polarity,
        Op::Ite if at > 0 && terms.sort(term) == SortId::BOOL => polarity,
        _ => None,
    }
}

struct Rewriting<'a> {
    terms: &'a Terms,
    rules: FxHashMap<TermId, Args>,
    known: Moves,
}

impl<'a> Rewriting<'a> {
    fn new(terms: &'a Terms, equations: &[TermId]) -> Self {
        let mut rules = FxHashMap::<TermId, Args>::default();
        for level in equations.iter().flat_map(|&equation| levels(terms, equation)) {
            let (atom, positive) = atom(terms, level);
            rules.entry(atom).or_default().push(TermId::of_bool(positive));
            if let (Op::Eq, &[left, right]) = (terms.op(level), terms.args(level)) {
                rules.entry(left).or_default().push(right);
            }
        }
        Self { terms, rules, known: Moves::default() }
    }

    fn meet(&mut self, from: TermId, to: TermId, polarity: Option<bool>) -> bool {
        if from == to || polarity.map(TermId::of_bool) == Some(to) {
            return true;
        }
        if let Some(&known) = self.known.get(&(from, to, polarity)) {
            return known.is_some();
        }
        // Equations may go round in a circle.
        self.known.insert((from, to, polarity), None);
        let [ours, theirs] = [from, to].map(|term| self.rules.get(&term).cloned().unwrap_or_default());
        let result = deep(|| {
            (ours.into_iter().find(|&next| self.meet(next, to, polarity)).map(Move::Left))
                .or_else(|| theirs.into_iter().find(|&next| self.meet(from, next, polarity)).map(Move::Right))
                .or_else(|| self.meet_below(from, to, polarity).then_some(Move::Below))
        });
        self.known.insert((from, to, polarity), result);
        result.is_some()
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
        op == terms.op(to)
            && ours.len() == theirs.len()
            && (0..ours.len()).all(|at| self.meet(ours[at], theirs[at], polarity_below(terms, from, at, polarity)))
    }
}
