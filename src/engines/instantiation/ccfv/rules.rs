//! The rules of the calculus (table 1 of the paper), extended to Boolean structure.
//!
//! The paper's branching rules each pick signatures for both sides of a literal at once. Here they
//! only demand that the sides be *members* of the e-graph; the signatures are picked one at a time,
//! when that is the most selective thing to do.

use super::index::{List, Source};
use super::select::Rule;
use super::{Constraint, Cut, Shape, SlotId, Unification};
use crate::logic::{Builtin, deep};
use crate::smt::egraph::{Label, NodeId};

impl Unification<'_> {
    #[inline]
    pub(super) fn apply(&mut self, rule: Rule) -> Result<(), Cut> {
        match rule {
            Rule::Fail => Ok(()),
            Rule::Lookup(slot, node) => self.split(|search| search.bind_to_node(slot, node)),
            Rule::Match(slot, list) => self.try_list(slot, list),
            Rule::MatchFrom(slot, label, source) => {
                let list = self.state.index.list(self.egraph, label, source);
                self.try_list(slot, list)
            }
            Rule::Cases(slot) => self.cases(slot),
            Rule::Require(slot, class) => self.split(|search| search.require(slot, class)),
            Rule::Assign(var, slot) => self.assign(var, slot),
            Rule::UVar(left, right) | Rule::UGen(left, right) => self.unify_as_members(left, right),
            Rule::UComp(left, right) => self.u_comp(left, right),
            Rule::EqualCases(left, right) => self.equal_cases(left, right),
            Rule::Check(left, right) => self.split(|search| search.are_disequal(left, right)),
            Rule::RVar(left, right) => self.r_var(left, right),
            Rule::RFapp(slot, class) => self.r_fapp(slot, class),
            Rule::RGen(left, right) => self.r_gen(left, right),
        }
    }

    fn push(&mut self, constraint: Constraint) -> bool {
        self.state.agenda.push(constraint);
        true
    }

    /// Demands that an application, and so every application in it, be in the e-graph.
    pub(super) fn realize(&mut self, slot: SlotId) {
        let slot = self.resolve(slot);
        if matches!(self.pattern.shape(slot), Shape::App(_)) && !self.state.cells[slot].member {
            self.change(slot).member = true;
            self.push(Constraint::Member(slot));
            for &arg in self.pattern.args(slot) {
                if self.pattern.shape(arg) != Shape::Var || self.state.cells[arg].alias.is_some() {
                    deep(|| self.realize(arg));
                }
            }
        }
    }

    /// Demands that a slot be in a class, and draws the consequences that need no branching.
    #[inline]
    pub(super) fn require(&mut self, slot: SlotId, class: NodeId) -> bool {
        let cell = self.state.cells[slot];
        if let Some(known) = cell.class {
            return known == class;
        }
        if self.pattern.slots[slot].avoid == Some(class) {
            return false;
        }
        self.change(slot).class = Some(class);
        match self.pattern.shape(slot) {
            Shape::Var if cell.alias.is_none() => true,
            Shape::App(label) if cell.member => self.egraph.summary(class).may_hold(label),
            _ => deep(|| self.decompose(slot, class)),
        }
    }

    fn decompose(&mut self, slot: SlotId, class: NodeId) -> bool {
        let args = self.pattern.args(slot);
        match (self.pattern.shape(slot), class.as_bool()) {
            (Shape::Var, _) => self.state.cells[slot].alias.is_none_or(|alias| self.require(alias, class)),
            (Shape::App(label), _) => {
                self.realize(slot);
                self.egraph.summary(class).may_hold(label)
            }
            (Shape::Ite, _) | (Shape::Iff, Some(_)) => self.push(Constraint::Cases(slot)),
            (Shape::Not, Some(value)) => self.require(args[0], NodeId::of_bool(!value)),
            (Shape::Junction(all), Some(value)) if all == value => args.iter().all(|&arg| self.require(arg, class)),
            (Shape::Junction(_), Some(_)) => self.push(Constraint::Cases(slot)),
            (Shape::Equal, Some(true)) => self.push(Constraint::Equal(args[0], args[1])),
            (Shape::Equal, Some(false)) => {
                self.realize(args[0]);
                self.realize(args[1]);
                self.push(Constraint::Differ(args[0], args[1]))
            }
            _ => false,
        }
    }

    fn holds(&mut self, slot: SlotId, value: bool) -> bool {
        self.require(slot, NodeId::of_bool(value))
    }

    fn try_list(&mut self, slot: SlotId, list: List) -> Result<(), Cut> {
        list.places().try_for_each(|place| self.try_node(slot, self.state.index.node(place)))
    }

    #[inline]
    pub(super) fn try_node(&mut self, slot: SlotId, node: NodeId) -> Result<(), Cut> {
        if self.commutes(slot)
            && let (&[a, b], &[x, y]) = (self.pattern.args(slot), self.egraph.args(node))
        {
            let (x, y) = (self.egraph.root(x), self.egraph.root(y));
            self.split(|search| search.require(a, y) && search.require(b, x) && search.bind_to_node(slot, node))?;
        }
        self.split(|search| {
            let args = search.pattern.args(slot);
            args.len() == search.egraph.args(node).len()
                && (0..args.len()).all(|at| search.require(args[at], search.egraph.root(search.egraph.args(node)[at])))
                && search.bind_to_node(slot, node)
        })
    }

    /// The normal form orders the arguments of a sum or product by their ids, which matching changes.
    #[inline]
    pub(super) fn commutes(&self, slot: SlotId) -> bool {
        matches!(self.pattern.slots[slot].arithmetic, Some(Builtin::Add | Builtin::Mul))
    }

    #[inline]
    fn bind_to_node(&mut self, slot: SlotId, node: NodeId) -> bool {
        if self.egraph.info(node).generation > self.egraph.info(self.source).generation {
            self.source = node;
        }
        self.require(slot, self.egraph.root(node))
    }

    /// Boolean structure: the ways in which a slot can have the class that it must have.
    fn cases(&mut self, slot: SlotId) -> Result<(), Cut> {
        let (args, class) = (self.pattern.args(slot), self.class(slot).expect("cases are of a required slot"));
        match self.pattern.shape(slot) {
            Shape::Junction(_) if args.iter().any(|&arg| self.class(arg) == Some(class)) => self.split(|_| true),
            Shape::Junction(_) => args.iter().try_for_each(|&arg| self.split(|search| search.require(arg, class))),
            shape => [true, false].into_iter().try_for_each(|case| {
                let (next, class) = match shape {
                    Shape::Iff => (args[1], NodeId::of_bool(case == (class == NodeId::TRUE))),
                    _ => (args[if case { 1 } else { 2 }], class),
                };
                self.split(|search| search.holds(args[0], case) && search.require(next, class))
            }),
        }
    }

    fn equal_cases(&mut self, left: SlotId, right: SlotId) -> Result<(), Cut> {
        let args = self.pattern.args(left);
        [true, false].into_iter().try_for_each(|case| {
            self.split(|search| match search.pattern.shape(left) {
                Shape::Ite => {
                    search.holds(args[0], case) && search.push(Constraint::Equal(args[if case { 1 } else { 2 }], right))
                }
                _ => search.holds(left, case) && search.holds(right, case),
            })
        })
    }

    /// ASSIGN, for a term without a class. For one with a class, it is [`Self::require`].
    fn assign(&mut self, var: SlotId, slot: SlotId) -> Result<(), Cut> {
        self.split(|search| {
            if var != slot {
                search.change(var).alias = Some(slot);
            }
            true
        })
    }

    /// U_VAR and U_GEN: the sides can be equal only as members of one class.
    fn unify_as_members(&mut self, left: SlotId, right: SlotId) -> Result<(), Cut> {
        self.split(|search| {
            search.realize(left);
            search.realize(right);
            search.push(Constraint::Equal(left, right))
        })
    }

    /// U_COMP: applications of one symbol are also equal if their arguments are.
    fn u_comp(&mut self, left: SlotId, right: SlotId) -> Result<(), Cut> {
        let (ours, theirs) = (self.pattern.args(left), self.pattern.args(right));
        self.split(|search| {
            ours.len() == theirs.len() && ours.iter().zip(theirs).all(|(&a, &b)| search.push(Constraint::Equal(a, b)))
        })?;
        self.unify_as_members(left, right)
    }

    fn are_disequal(&mut self, left: NodeId, right: NodeId) -> bool {
        self.egraph.are_disequal(left, right)
            || self.mode.trial_merges && left != right && self.egraph.cannot_merge(left, right)
    }

    /// R_VAR: one side is any class, and the other differs from it.
    fn r_var(&mut self, left: SlotId, right: SlotId) -> Result<(), Cut> {
        let classes = self.state.index.classes(self.egraph, self.pattern.slots[left].sort);
        classes.places().try_for_each(|place| {
            self.split(|search| {
                search.require(left, search.state.index.node(place)) && search.push(Constraint::Differ(left, right))
            })
        })
    }

    /// R_FAPP: the slot is in a class that differs from the given one.
    fn r_fapp(&mut self, slot: SlotId, class: NodeId) -> Result<(), Cut> {
        let sort = self.pattern.slots[slot].sort;
        let others = if self.mode.trial_merges {
            self.state.index.classes(self.egraph, sort)
        } else if self.egraph.info(class).is_value {
            self.state.index.values(self.egraph, sort)
        } else {
            List::default()
        };
        for place in others.places() {
            let other = self.state.index.node(place);
            self.split(|search| search.are_disequal(class, other) && search.require(slot, other))?;
        }
        for side in 0..if self.mode.trial_merges { 0 } else { 2 } {
            for place in self.state.index.list(self.egraph, Label::EQ, Source::WithArgument(side, class)).places() {
                let equality = self.state.index.node(place);
                let other = self.egraph.root(self.egraph.args(equality)[1 - side]);
                self.split(|search| search.egraph.root(equality) == NodeId::FALSE && search.require(slot, other))?;
            }
        }
        Ok(())
    }

    /// R_GEN: the sides are those of an asserted disequality, either way round.
    fn r_gen(&mut self, left: SlotId, right: SlotId) -> Result<(), Cut> {
        for place in self.state.index.list(self.egraph, Label::EQ, Source::InClass(NodeId::FALSE)).places() {
            let sides = [0, 1].map(|side| self.egraph.root(self.egraph.args(self.state.index.node(place))[side]));
            self.steps += 1;
            if self.egraph.info(sides[0]).sort == self.pattern.slots[left].sort {
                self.split(|search| search.require(left, sides[0]) && search.require(right, sides[1]))?;
                self.split(|search| search.require(left, sides[1]) && search.require(right, sides[0]))?;
            }
        }
        Ok(())
    }
}
