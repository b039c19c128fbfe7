//! Congruence closure on the atoms that a search has assigned, with a tautology for each step of a conflict.

use rustc_hash::FxHashMap;

use super::search::Search;
use super::{StepId, Task, Translator, Values};
use crate::logic::{Args, Builtin, Op, Rational, SortId, SymbolKind, TermId, deep};
use crate::proof::alethe::Sign;

#[derive(Clone, Copy)]
enum Edge {
    /// This equation is true.
    Equation(TermId),
    Congruence,
    /// A formula that is an argument equals its truth value.
    Value,
}

/// Each class is a tree, so that one path joins any two of its terms.
#[derive(Default)]
struct Forest {
    parents: FxHashMap<TermId, (TermId, Edge)>,
    /// The same classes, with short paths.
    links: FxHashMap<TermId, TermId>,
    explained: FxHashMap<[TermId; 2], TermId>,
}

impl Forest {
    fn root(&mut self, mut term: TermId) -> TermId {
        while let Some(&next) = self.links.get(&term) {
            self.links.extend(self.links.get(&next).map(|&above| (term, above)));
            term = next;
        }
        term
    }

    /// Returns whether that is news.
    fn merge(&mut self, left: TermId, right: TermId, edge: Edge) -> bool {
        let roots = [self.root(left), self.root(right)];
        if roots[0] != roots[1] {
            self.links.insert(roots[0], roots[1]);
            let (mut term, mut link) = (left, (right, edge));
            while let Some((above, edge)) = self.parents.insert(term, link) {
                (term, link) = (above, (term, edge));
            }
        }
        roots[0] != roots[1]
    }

    /// The edges from one term to another, each with its two ends.
    fn path(&self, from: TermId, to: TermId) -> Vec<(TermId, TermId, Edge)> {
        let [mut up, mut down] = [from, to].map(|start| {
            let above = |term: TermId| self.parents.get(&term).map(|&(parent, edge)| (term, parent, edge));
            Vec::from_iter(std::iter::successors(above(start), |edge| above(edge.1)))
        });
        while up.last().zip(down.last()).is_some_and(|(one, other)| one.0 == other.0) {
            up.pop();
            down.pop();
        }
        up.extend(down.into_iter().rev().map(|(below, above, edge)| (above, below, edge)));
        up
    }
}

impl Translator<'_> {
    /// Whether congruence looks into it.
    fn is_application(&self, term: TermId) -> bool {
        match self.terms.op(term) {
            Op::App(_) => !matches!(self.notation.sign(self.terms, term), Some(Sign::Implies | Sign::Xor)),
            op => op == Op::Ite && self.terms.sort(term) != SortId::BOOL,
        }
    }

    /// Those in the assigned atoms, arguments first.
    fn applications(&self, search: &mut Search) -> Vec<TermId> {
        let sides = |&(atom, ..): &(TermId, bool, _)| self.terms.operands(Op::Eq, atom);
        let found = self.terms.subterms(search.trail.iter().flat_map(sides), |term| self.is_application(term));
        search.work += found.len() + search.trail.len();
        found
    }

    fn formulas_among_arguments(&self, applications: &[TermId]) -> Vec<TermId> {
        let args = applications.iter().flat_map(|&term| self.terms.args(term));
        args.copied().filter(|&arg| self.terms.sort(arg) == SortId::BOOL).collect()
    }

    /// A formula that is an argument, and has no value yet.
    pub(super) fn open_argument(&self, search: &mut Search) -> Option<TermId> {
        let formulas = self.formulas_among_arguments(&self.applications(search));
        formulas.into_iter().find(|&formula| self.value(search, formula).is_none())
    }

    /// Adds that each conditional term equals the branch that its condition takes.
    pub(super) fn open_conditionals(&mut self, search: &mut Search) -> bool {
        let mut facts = Vec::new();
        for term in self.applications(search) {
            let (Op::Ite, &[condition, then, otherwise]) = (self.terms.op(term), self.terms.args(term)) else {
                continue;
            };
            let [trivial, then, otherwise] = [term, then, otherwise].map(|right| self.equation(term, right));
            let cases = self.terms.make(Op::Ite, &[condition, then, otherwise]);
            let both = self.terms.make(Op::And, &[trivial, cases]);
            let equation = self.equation(trivial, both);
            facts.extend([
                self.tautology("eq_reflexive", &[trivial], &[]),
                self.tautology("ite_intro", &[equation], &[]),
            ]);
        }
        search.add_all(facts)
    }

    /// Adds the tautologies by which the assignment is in conflict, if it is.
    pub(super) fn explain_equalities(&mut self, search: &mut Search) -> bool {
        let (applications, mut forest) = (self.applications(search), Forest::default());
        let equations =
            Vec::from_iter(search.trail.iter().filter(|it| self.terms.op(it.0) == Op::Eq).map(|it| (it.0, it.1)));
        for &(equation, _) in equations.iter().filter(|it| it.1) {
            forest.merge(self.terms.args(equation)[0], self.terms.args(equation)[1], Edge::Equation(equation));
        }
        for formula in self.formulas_among_arguments(&applications) {
            self.value(search, formula).map(|value| forest.merge(formula, TermId::of_bool(value), Edge::Value));
        }
        self.close_under_congruence(&applications, &mut forest, &mut search.work);

        let mut facts = Vec::new();
        let is_broken = |it: &&(TermId, bool)| {
            !it.1 && forest.root(self.terms.args(it.0)[0]) == forest.root(self.terms.args(it.0)[1])
        };
        if let Some(&(equation, _)) = equations.iter().find(is_broken) {
            self.explain_as(equation, &mut forest, &mut facts);
        } else if let Some([one, other]) = self.clash(search, &applications, &mut forest) {
            let equation = self.explain(one, other, &mut forest, &mut facts);
            if self.terms.sort(one) == SortId::BOOL {
                facts.extend(self.equivalence(equation, true));
            } else {
                let (denial, factor) = (self.not(equation), self.terms.number(Rational::ONE, self.terms.sort(one)));
                facts.push(self.tautology("la_generic", &[denial], &[factor]));
            }
        }
        search.add_all(facts)
    }

    fn close_under_congruence(&self, applications: &[TermId], forest: &mut Forest, work: &mut usize) {
        let mut has_merged = true;
        while std::mem::take(&mut has_merged) {
            let mut signatures = FxHashMap::default();
            for &term in applications.iter().filter(|&&term| self.has_congruence(term)) {
                let args: Args = self.terms.args(term).iter().map(|&arg| forest.root(arg)).collect();
                has_merged |= forest.merge(
                    term,
                    *signatures.entry((self.terms.op(term), args)).or_insert(term),
                    Edge::Congruence,
                );
            }
            *work += applications.len();
        }
    }

    /// Alethe's rule is not for an operator with indices, nor for `bit`, which is not written as an application.
    pub(super) fn has_congruence(&self, term: TermId) -> bool {
        match self.terms.op(term) {
            Op::App(symbol) => match self.terms.symbol(symbol).kind {
                SymbolKind::Builtin(builtin) => builtin != Builtin::ConstArray,
                SymbolKind::WordOp(crate::logic::WordOp::Bit(_)) => false,
                _ => !self.terms.symbol(symbol).name.starts_with('('),
            },
            _ => true,
        }
    }

    /// Two terms of one class: atoms with opposite values, or different numbers.
    fn clash(&self, search: &Search, applications: &[TermId], forest: &mut Forest) -> Option<[TermId; 2]> {
        let numbers = applications.iter().filter(|&&term| self.terms.as_number(term).is_some()).map(|&it| (it, it));
        let mut valued = search.trail.iter().map(|it| (it.0, TermId::of_bool(it.1))).chain(numbers);
        let mut firsts = FxHashMap::default();
        valued.find_map(|(term, value)| {
            let first = *firsts.entry(forest.root(term)).or_insert((term, value));
            (first.1 != value).then_some([first.0, term])
        })
    }

    /// An equation of two terms of one class, with its sides in either order, that propagation finds with the facts.
    fn explain(&mut self, from: TermId, to: TermId, forest: &mut Forest, facts: &mut Vec<StepId>) -> TermId {
        if let Some(&equation) = forest.explained.get(&[from, to]) {
            return equation;
        }
        let equation = match forest.path(from, to)[..] {
            [edge] => deep(|| self.explain_edge(edge, forest, facts)),
            _ => {
                let equation = self.equation(from, to);
                self.explain_as(equation, forest, facts);
                equation
            }
        };
        *forest.explained.entry([from, to]).or_insert(equation)
    }

    /// The same for an equation as it stands.
    fn explain_as(&mut self, equation: TermId, forest: &mut Forest, facts: &mut Vec<StepId>) {
        let (from, to) = (self.terms.args(equation)[0], self.terms.args(equation)[1]);
        let mut chain: Args =
            forest.path(from, to).into_iter().map(|it| self.explain(it.0, it.1, forest, facts)).collect();
        if chain[..] == [equation] {
            return;
        }
        // Transitivity takes two equations at least, so it turns one around with the help of a trivial one.
        if chain.len() < 2 {
            chain.push(self.equation(to, to));
            facts.push(self.tautology("eq_reflexive", &chain[chain.len() - 1..], &[]));
        }
        let clause: Args = chain.iter().map(|&link| self.not(link)).chain([equation]).collect();
        facts.extend((from != to).then(|| self.tautology("eq_transitive", &clause, &[])));
    }

    fn explain_edge(
        &mut self,
        (from, to, edge): (TermId, TermId, Edge),
        forest: &mut Forest,
        facts: &mut Vec<StepId>,
    ) -> TermId {
        let equation = if let Edge::Equation(equation) = edge { equation } else { self.equation(from, to) };
        match edge {
            Edge::Equation(_) => {}
            Edge::Value => facts.extend(self.equivalence(equation, false)),
            Edge::Congruence => {
                let (is_defined, mut clause) = (self.notation.definition(self.terms, from).is_some(), Args::new());
                for (left, right) in Args::from(self.terms.args(from)).into_iter().zip(Args::from(self.terms.args(to)))
                {
                    let equal = (left != right || !is_defined).then(|| self.explain(left, right, forest, facts));
                    clause.extend(equal.map(|equal| self.not(equal)));
                }
                clause.push(equation);
                facts.push(match is_defined {
                    true => self.promise(Task::Replacement, &clause, Values::default),
                    false => self.tautology("eq_congruent", &clause, &[]),
                });
            }
        }
        equation
    }
}
