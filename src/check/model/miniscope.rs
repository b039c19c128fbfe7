//! Rewrites a quantifier into an equivalent nest of existentials, each of one variable and as narrow as
//! can be. A conjunct is then tested as soon as its variables have values, which spares most tuples.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::{Args, Builtin, Op, SortId, TermId, Terms, deep};

/// A larger disjunction stays whole: splitting it would undo the sharing of its parts.
const LARGEST_SPLIT: u32 = 10_000;

/// Terms between which every witness lies, ends included.
pub(super) type Bounds = (TermId, TermId);

#[derive(Default)]
pub(super) struct Scopes {
    rewritten: FxHashMap<TermId, TermId>,
    /// The existentials that need no more rewriting, with their bounds if they are over integers.
    pub(super) narrow: FxHashMap<TermId, Option<Bounds>>,
}

impl Scopes {
    pub(super) fn rewrite(&mut self, terms: &mut Terms, quantifier: TermId) -> TermId {
        if let Some(&rewritten) = self.rewritten.get(&quantifier) {
            return rewritten;
        }
        let binder = terms.binder(quantifier).expect("a quantifier binds");
        let (vars, body) = (Args::from(binder.vars), binder.body);
        let sign = matches!(terms.op(quantifier), Op::Exists(_));
        let parts = conjuncts(terms, body, sign);
        let witnessed = self.exists(terms, &vars, parts);
        let rewritten = signed(terms, witnessed, sign);
        self.rewritten.insert(quantifier, rewritten);
        rewritten
    }

    /// Says that some values of `vars` make all parts true. Parts that share none of them are kept apart.
    fn exists(&mut self, terms: &mut Terms, vars: &[TermId], mut parts: Vec<TermId>) -> TermId {
        let mut result: Vec<TermId> = parts.extract_if(.., |part| among(terms, vars, *part).next().is_none()).collect();
        result.sort_by_key(|&part| terms.is_quantified(part));
        while !parts.is_empty() {
            let mut group = vec![parts.remove(0)];
            let mut shared: Args = among(terms, vars, group[0]).collect();
            while let Some(place) = parts.iter().position(|&part| among(terms, &shared, part).next().is_some()) {
                let part = parts.remove(place);
                let new: Args = among(terms, vars, part).filter(|var| !shared.contains(var)).collect();
                shared.extend(new);
                group.push(part);
            }
            result.push(deep(|| self.exists_linked(terms, shared, group)));
        }
        terms.make(Op::And, &result)
    }

    fn exists_linked(&mut self, terms: &mut Terms, mut vars: Args, parts: Vec<TermId>) -> TermId {
        if let [part] = parts[..]
            && let (junction, sign) = unsigned(terms, part)
            && terms.op(junction) == if sign { Op::Or } else { Op::And }
            && terms.size(junction) <= LARGEST_SPLIT
        {
            let mut cases = Args::from(terms.args(junction));
            for case in &mut cases {
                let parts = conjuncts(terms, *case, sign);
                *case = self.exists(terms, &vars, parts);
            }
            return terms.make(Op::Or, &cases);
        }
        // Any order is right. This one prefers variables with few values whose parts lack few others.
        let rank = |var: TermId| {
            let own = parts.iter().filter(|&&part| terms.free_vars(part).contains(&var));
            let nearness: u64 = own.map(|&part| 8u64.pow(10 - among(terms, &vars, part).count().min(10) as u32)).sum();
            (!terms.sort(var).is_numeric() || bounds(terms, &vars, var, &parts).is_some(), nearness)
        };
        let place = (0..vars.len()).rev().max_by_key(|&place| rank(vars[place])).expect("the parts have a variable");
        let bounds = bounds(terms, &vars, vars[place], &parts);
        let var = vars.remove(place);
        let body = self.exists(terms, &vars, parts);
        let narrow = terms.quantify(false, &[var], body, &[]);
        self.narrow.insert(narrow, bounds);
        narrow
    }
}

fn among<'a>(terms: &'a Terms, vars: &'a [TermId], term: TermId) -> impl Iterator<Item = TermId> {
    terms.free_vars(term).iter().copied().filter(|var| vars.contains(var))
}

fn signed(terms: &mut Terms, formula: TermId, sign: bool) -> TermId {
    if sign { formula } else { terms.make(Op::Not, &[formula]) }
}

pub(super) fn unsigned(terms: &Terms, formula: TermId) -> (TermId, bool) {
    if terms.op(formula) == Op::Not { (terms.args(formula)[0], false) } else { (formula, true) }
}

/// Formulas that are all true exactly if this one has the truth value `sign`.
pub(super) fn conjuncts(terms: &mut Terms, formula: TermId, sign: bool) -> Vec<TermId> {
    let (mut stack, mut seen, mut parts) = (vec![(formula, sign)], FxHashSet::default(), Vec::new());
    while let Some((formula, sign)) = stack.pop() {
        if !seen.insert((formula, sign)) {
            continue;
        }
        match terms.op(formula) {
            Op::Not => stack.push((terms.args(formula)[0], !sign)),
            op if op == if sign { Op::And } else { Op::Or } => {
                stack.extend(terms.args(formula).iter().rev().map(|&part| (part, sign)));
            }
            _ => parts.push(signed(terms, formula, sign)),
        }
    }
    parts
}

/// Those that the parts give an integer variable, by terms without any of `vars`.
fn bounds(terms: &Terms, vars: &[TermId], var: TermId, parts: &[TermId]) -> Option<Bounds> {
    // Pairs of which the first is at most the second.
    let mut ordered = Vec::new();
    for (atom, sign) in parts.iter().map(|&part| unsigned(terms, part)).filter(|_| terms.sort(var) == SortId::INT) {
        match (terms.as_builtin(atom), terms.args(atom)) {
            (Some(Builtin::Le | Builtin::Lt), &[a, b]) => ordered.push(if sign { (a, b) } else { (b, a) }),
            (_, &[a, b]) if sign && terms.op(atom) == Op::Eq => ordered.extend([(a, b), (b, a)]),
            _ => {}
        }
    }
    let is_fixed = |term| among(terms, vars, term).next().is_none();
    let low = ordered.iter().find(|&&(low, high)| high == var && is_fixed(low))?.0;
    Some((low, ordered.iter().find(|&&(low, high)| low == var && is_fixed(high))?.1))
}
