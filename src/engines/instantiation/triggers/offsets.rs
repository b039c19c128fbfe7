//! Triggers with offsets, such as `f(x+1)`.
//!
//! A sum is equal to too many terms to be found by its shape. So a trigger has a fresh variable in
//! its place, and after each match the equation between the two is solved, or checked.

use crate::logic::{Args, Builtin, Memo, Op, Polynomial, TermId, Terms};
use crate::smt::Solver;
use crate::smt::egraph::NodeId;

/// How many members of a class are tried for a solution that is a known term.
const MEMBERS_TRIED: usize = 8;

/// The sums cut from a trigger, each after the variable that stands for it.
#[derive(Clone, Default)]
pub(super) struct Offsets(Vec<(TermId, TermId)>);

impl Offsets {
    /// Cuts out the sums whose variables are matched elsewhere, but for one that can be solved for, by a division if `divides`.
    pub(super) fn cut(terms: &mut Terms, trigger: &mut Args, divides: bool) -> Self {
        let is_sum = |terms: &Terms, term: TermId| {
            !terms.is_closed(term) && (terms.as_builtin(term) == Some(Builtin::Add) || terms.monomial(term).0 != term)
        };
        let outside = terms.subterms(trigger.iter().copied(), |term| !terms.is_closed(term) && !is_sum(terms, term));
        let mut known: Args = outside.iter().copied().filter(|&term| matches!(terms.op(term), Op::Var(_))).collect();
        let sums: Args =
            outside.iter().flat_map(|&term| terms.args(term)).copied().filter(|&arg| is_sum(terms, arg)).collect();
        let (mut cut, mut memo) = (Vec::new(), Memo::default());
        for sum in sums {
            let unknown: Args = terms.free_vars(sum).iter().copied().filter(|var| !known.contains(var)).collect();
            let is_solvable = match unknown[..] {
                [] => true,
                [var] => {
                    Polynomial::of(terms, sum).solved_for(terms, var).is_some()
                        || divides && Polynomial::of(terms, sum).divided_for(terms, var).is_some()
                }
                _ => false,
            };
            if is_solvable && memo.entry(sum).is_none() {
                let var = terms.fresh_var(terms.sort(sum));
                memo[sum] = Some(var);
                cut.push((var, sum));
                known.extend(unknown);
            }
        }
        if !cut.is_empty() {
            trigger.iter_mut().for_each(|term| {
                *term = terms.rewrite(*term, &mut memo, &mut |terms, term, args| terms.make(terms.op(term), args))
            });
        }
        Self(cut)
    }

    pub(super) fn vars(&self) -> impl Iterator<Item = TermId> {
        self.0.iter().map(|&(var, _)| var)
    }

    /// `nodes` binds `vars` and then [`Self::vars`]. Fills in what matching left open, and returns
    /// whether every equation holds.
    pub(super) fn solve(
        &self,
        solver: &mut Solver,
        terms: &mut Terms,
        vars: &[TermId],
        nodes: &mut [Option<NodeId>],
    ) -> bool {
        self.0.iter().enumerate().all(|(at, &(_, sum))| {
            let Some(matched) = nodes[vars.len() + at] else { return false };
            let class = solver.egraph.root(matched);
            let bound =
                vars.iter().zip(&*nodes).filter_map(|(&var, node)| Some((var, solver.egraph.info((*node)?).term)));
            let (known, values): (Args, Args) = bound.unzip();
            let sum = terms.instantiate(sum, &known, &values);
            solver.spend(30);
            let Some(&var) = terms.free_vars(sum).first() else {
                return solver.attached_node(sum).is_some_and(|node| solver.egraph.root(node) == class);
            };
            let members: Args = solver
                .egraph
                .members(class)
                .take(MEMBERS_TRIED)
                .chain([matched])
                .map(|node| solver.egraph.info(node).term)
                .collect();
            let mut solution = None;
            for member in members {
                let (equation, sort) = (Polynomial::difference(terms, sum, member), terms.sort(var));
                solution = equation.clone().solved_for(terms, var).map(|value| value.term(terms, sort));
                solution = solution.or_else(|| equation.divided_for(terms, var));
                if solution.is_some_and(|term| solver.attached_node(term).is_some()) {
                    break;
                }
            }
            let generation = solver.egraph.info(matched).generation.saturating_add(1);
            let place = vars.iter().position(|&other| other == var).expect("a sum is over the quantifier's variables");
            nodes[place] = solution.map(|term| solver.node_of(terms, term, generation));
            solution.is_some()
        })
    }
}
