//! Arithmetic's side of the theory contract.

use super::check::FinalCheck;
use super::forms::{Atom, Role};
use super::{Arithmetic, Level, Premise, Undo};
use crate::logic::{Id, SortId, Terms};
use crate::sat::{Conflict, Lit, Var};
use crate::smt::core::Core;
use crate::smt::egraph::{EGraph, NodeId};
use crate::smt::model::{NoModel, Values};
use crate::smt::theories::Theory;

impl Theory for Arithmetic {
    #[inline]
    fn register(&mut self, core: &Core, terms: &Terms) {
        let egraph = &core.egraph;
        let [made, attached] = std::mem::replace(&mut self.registered, [egraph.len(), egraph.attached().len()]);
        (made..egraph.len()).map(NodeId::new).for_each(|node| self.add_node(node, egraph.info(node).term, terms));
        for &node in if self.is_absent() { &[] } else { &egraph.attached()[attached..] } {
            if self.state(node).role != Role::Foreign {
                self.attached.push(node);
            }
        }
    }

    #[inline]
    fn assert(&mut self, node: NodeId, lit: Lit) {
        match self.state(node).role {
            Role::Comparison => self.heard.push(lit),
            Role::Equality if !lit.is_positive() => {
                self.disequalities.push(node);
                self.trail.push(Undo::Disequality);
            }
            _ => {}
        }
    }

    /// Pivots only once nothing cheaper is left to do.
    #[inline]
    fn propagate(&mut self, core: &mut Core, terms: &Terms, steps: u64) -> Result<(), Conflict> {
        if self.is_absent() {
            return Ok(());
        }
        let until = self.simplex.steps.saturating_add(steps);
        let outcome = self.absorb(terms, &mut core.egraph, &mut core.sat).and_then(|()| {
            self.propagate_bounds(&mut core.sat);
            if core.is_propagated() {
                self.simplex.refute_cycle().and_then(|()| self.simplex.check(until))
            } else {
                Ok(())
            }
        });
        outcome.map_err(|premises| core.conflict(|egraph, lits| explain_premises(&premises, egraph, lits)))
    }

    fn explain(&self, lit: Lit, egraph: &mut EGraph, lits: &mut Vec<Lit>) -> bool {
        let Some(Some(place)) = self.implied.get(lit.var()) else { return false };
        explain_premises(&self.premises[place.start as usize..place.end as usize], egraph, lits);
        true
    }

    #[inline]
    fn decision(&mut self, core: &Core) -> Option<Lit> {
        std::iter::from_fn(|| self.branches.pop()).find(|&lit| core.sat.value(lit).is_none())
    }

    /// The literal of an atom that the present values make true.
    fn phase(&self, var: Var) -> Option<Lit> {
        match self.atoms.get(var)?.as_ref()? {
            Atom::Constant(truth) => Some(var.lit(*truth)),
            Atom::Bound { col, relation, limit } => Some(var.lit(relation.holds(&self.simplex.value(*col), limit))),
        }
    }

    fn push(&mut self) {
        if self.levels.is_empty() {
            self.trail.clear();
        }
        let (trail, bounds, premises) = (self.trail.len(), self.simplex.bounds().len(), self.premises.len());
        self.levels.push(Level { trail, bounds, premises });
    }

    fn pop(&mut self, core: &Core, level: u32) {
        let Level { trail, bounds, premises } = self.levels[level as usize];
        self.levels.truncate(level as usize);
        self.simplex.backtrack(bounds);
        self.propagated = bounds;
        self.premises.truncate(premises);
        self.registered[1] = self.registered[1].min(core.egraph.attached().len());
        self.attached.clear();
        self.heard.clear();
        self.branches.clear();
        for undo in self.trail.drain(trail..).rev() {
            match undo {
                Undo::Member => self.members.pop().into_iter().for_each(|node| self.nodes[node].is_member = false),
                Undo::Delegate(class, old) => self.nodes[class].delegate = old,
                Undo::Atom(col) => _ = self.cols[col].atoms.pop(),
                Undo::Use(col) => {
                    self.cols[col].is_used = false;
                    self.simplex.definition(col).iter().for_each(|entry| _ = self.cols[entry.0].uses.pop());
                }
                Undo::Operator => _ = self.operators.pop(),
                Undo::Disequality => _ = self.disequalities.pop(),
                Undo::Implied(var) => self.implied[var] = None,
            }
        }
    }

    fn final_check(&mut self, core: &mut Core, terms: &mut Terms) -> bool {
        !self.is_absent() && FinalCheck { arith: self, core, terms }.run()
    }

    fn values(&mut self, core: &mut Core, terms: &mut Terms, values: &mut Values) -> Result<(), NoModel> {
        for &class in &values.classes {
            let Some(number) = self.number(&core.egraph, class) else { continue };
            let sort = core.egraph.info(class).sort;
            if sort == SortId::INT && !number.is_integer() && values.is_exact {
                return Err(NoModel::Unknown("arithmetic found no value for a term".into()));
            }
            values.of[class] = terms.number(if sort == SortId::INT { number.floor() } else { number }, sort);
        }
        Ok(())
    }

    #[inline]
    fn steps(&self) -> u64 {
        self.simplex.steps
    }

    fn check_invariants(&self) {
        self.simplex.check_invariants();
    }
}

fn explain_premises(premises: &[Premise], egraph: &mut EGraph, lits: &mut Vec<Lit>) {
    for &premise in premises {
        match premise {
            Premise::Literal(lit) => lits.push(lit),
            Premise::Equal(left, right) => egraph.explain(left, right, lits),
        }
    }
}
