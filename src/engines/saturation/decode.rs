//! Takes Horn clauses out of the equations that encode them (Claessen and Smallbone, 2018).
//!
//! Given `if(X, X, Y, Z) = Y`, the equation `if(s, t, u, v) = v` says that `s = t` implies `u = v`. As an equation it
//! overlaps at every premise and in any order, where a clause has one literal selected. The encoding also writes an atom
//! as `p(X) = true`, and any two of those overlap, to no end. And it makes one disequation of tuples from a goal of several.

use super::Prover;
use super::bank::{Head, HeadInfo, Meaning, Term};
use super::clause::{ClauseId, Literal, Literals, Premise, State, are_small, tidy};
use crate::logic::{Args, Id, IdVec, Op, SortId, Terms};
use crate::proof::Calculus;

/// The axiom of a conditional, and its three variables.
#[derive(Clone, Copy)]
struct Conditional {
    axiom: ClauseId,
    vars: [Term; 3],
}

/// Where a symbol occurs.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Usage {
    #[default]
    Nowhere,
    /// Only at the top of a side that has this constant for the other.
    Against(Term),
    /// Only at the top of both sides of a disequation.
    Tuple,
    Otherwise,
}

impl Prover {
    /// All clauses so far are the input. Those that go become [`State::Dropped`].
    pub(super) fn decode(&mut self, terms: &mut Terms) {
        let mut conditionals: IdVec<Head, Option<Conditional>> = IdVec::default();
        for id in self.clauses.all.ids() {
            if let Some((head, conditional)) = self.as_conditional(id) {
                *conditionals.entry(head) = Some(conditional);
            }
        }
        let inputs = self.clauses.all.len();
        for id in self.clauses.all.ids().filter(|_| conditionals.len() > 0) {
            self.take_premises_out(id, &conditionals);
        }
        if !self.is_decoded {
            return;
        }
        for Conditional { axiom, .. } in conditionals.iter().copied().flatten() {
            self.clauses.states[axiom] = State::Dropped;
        }
        let usages = self.usages();
        // The clauses say nothing of a conditional, so one that is used in another way needs the equations.
        if conditionals.ids().any(|head| conditionals[head].is_some() && usages[head] != Usage::Nowhere) {
            for id in self.clauses.all.ids() {
                self.clauses.states[id] = if id.index() < inputs { State::Passive } else { State::Dropped };
            }
            self.is_decoded = false;
            return;
        }
        self.replace_literals(Calculus::Decomposition, |prover, literal| {
            let [left, right] = [literal.left, literal.right].map(|side| prover.bank.args(side));
            let pairs = left.iter().zip(right).map(|(&left, &right)| Literal { left, right, positive: false });
            (!literal.positive && usages[prover.bank.nodes[literal.left].head] == Usage::Tuple).then(|| pairs.collect())
        });
        let (usages, mut predicates) = (self.usages(), IdVec::<Head, Option<Head>>::default());
        self.replace_literals(Calculus::Simplification, |prover, literal| {
            let head_of = |side: Term| prover.bank.nodes[side].head;
            let side = literal.sides().find(|&side| usages[head_of(side)] == Usage::Against(literal.opposite(side)))?;
            let known = predicates.entry(head_of(side));
            let predicate = known.or_else(|| prover.predicate(terms, side, literal.opposite(side)))?;
            *known = Some(predicate);
            let args = prover.bank.args(side).to_vec();
            Some(Literals::from_elem(
                Literal { left: prover.bank.make(predicate, &args), right: Term::TRUE, ..literal },
                1,
            ))
        });
    }

    fn as_conditional(&self, axiom: ClauseId) -> Option<(Head, Conditional)> {
        let &[literal @ Literal { positive: true, .. }] = self.clauses.literals(axiom) else { return None };
        literal.sides().find_map(|side| {
            let &[one, same, then, otherwise] = self.bank.args(side) else { return None };
            let vars = [one, then, otherwise];
            let is_general =
                vars.iter().all(|&var| self.bank.as_var(var).is_some()) && literal.vars(&self.bank).count_ones() == 3;
            (is_general && one == same && then == literal.opposite(side))
                .then_some((self.bank.nodes[side].head, Conditional { axiom, vars }))
        })
    }

    fn take_premises_out(&mut self, id: ClauseId, conditionals: &IdVec<Head, Option<Conditional>>) {
        let Self { bank, clauses, .. } = self;
        let &[literal @ Literal { positive: true, .. }] = clauses.literals(id) else { return };
        let (mut left, right) = if bank.nodes[literal.left].size > bank.nodes[literal.right].size {
            (literal.left, literal.right)
        } else {
            (literal.right, literal.left)
        };
        let mut literals = Literals::new();
        clauses.begin();
        while let (Some(&Some(Conditional { axiom, vars })), &[one, other, then, otherwise]) =
            (conditionals.get(bank.nodes[left].head), bank.args(left))
            && otherwise == right
        {
            let mut values = [0, 1, 2].map(|at| (bank.nodes[vars[at]].vars, [one, then, otherwise][at]));
            values.sort_unstable();
            clauses.cite(|start| Premise::Clause(axiom, start), values.map(|(_, value)| value));
            literals.push(Literal { left: one, right: other, positive: false });
            left = then;
        }
        literals.push(Literal { left, right, positive: true });
        if literals.len() > 1 {
            self.replace(id, literals, Calculus::Simplification);
        }
    }

    /// Finishes the next clause, in the place of one that it follows from.
    fn replace(&mut self, old: ClauseId, mut literals: Literals, rule: Calculus) {
        let Self { bank, clauses, .. } = self;
        let is_needed = tidy(bank, &mut literals);
        if are_small(bank, &literals) {
            (clauses.states[old], self.is_decoded) = (State::Dropped, true);
            if is_needed {
                clauses.finish_by(bank, &literals, old, rule);
            }
        }
    }

    fn replace_literals(&mut self, rule: Calculus, mut change: impl FnMut(&mut Self, Literal) -> Option<Literals>) {
        for id in Vec::from_iter(self.clauses.all.ids().filter(|&id| self.clauses.is_waiting(id))) {
            let old = Literals::from_slice(self.clauses.literals(id));
            let changed = |&it: &Literal| {
                it.is_equation().then(|| change(self, it)).flatten().unwrap_or_else(|| Literals::from_elem(it, 1))
            };
            let new: Literals = old.iter().flat_map(changed).collect();
            if new != old {
                self.clauses.begin();
                self.replace(id, new, rule);
            }
        }
    }

    fn usages(&self) -> IdVec<Head, Usage> {
        let Self { bank, clauses, .. } = self;
        let mut usages: IdVec<Head, Usage> = bank.heads.ids().map(|_| Usage::Nowhere).collect();
        for literal in clauses.all.ids().filter(|&id| clauses.is_waiting(id)).flat_map(|id| clauses.literals(id)) {
            // What names a term of the goal says nothing of its symbols.
            let is_name = |side: Term| matches!(bank.heads[bank.nodes[side].head].meaning, Meaning::Name(_));
            for side in literal.sides().filter(|_| !literal.sides().any(is_name)) {
                let other = literal.opposite(side);
                bank.walk(side, &mut |term| {
                    let head = bank.nodes[term].head;
                    let usage = match () {
                        () if term != side
                            || bank.args(term).is_empty()
                            || !literal.is_equation()
                            || !bank.heads[head].is_free =>
                        {
                            Usage::Otherwise
                        }
                        () if bank.nodes[other].head == head && !literal.positive => Usage::Tuple,
                        () if bank.nodes[other].size == 1 && bank.nodes[other].vars == 0 => Usage::Against(other),
                        () => Usage::Otherwise,
                    };
                    usages[head] =
                        if [Usage::Nowhere, usage].contains(&usages[head]) { usage } else { Usage::Otherwise };
                    true
                });
            }
        }
        usages
    }

    /// The predicate that stands for the equation of this term's symbol with a constant.
    fn predicate(&mut self, terms: &mut Terms, term: Term, constant: Term) -> Option<Head> {
        let [own, other] = [term, constant].map(|term| self.bank.heads[self.bank.nodes[term].head]);
        let (Meaning::Op(op @ Op::App(_), ..), Meaning::Op(constant, ..)) = (own.meaning, other.meaning) else {
            return None;
        };
        let vars: Args = self.bank.args(term).iter().map(|&arg| terms.fresh_var(self.bank.nodes[arg].sort)).collect();
        let sides = [terms.make(op, &vars), terms.make(constant, &[])];
        let meaning = Meaning::Formula(terms.make(Op::Eq, &sides));
        Some(self.bank.head(HeadInfo { meaning, sort: SortId::BOOL, ..own }))
    }
}
