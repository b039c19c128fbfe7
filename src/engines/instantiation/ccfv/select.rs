//! The selection function: which rule to apply next, and to what.

use super::index::{Index, List, Source};
use super::{Constraint, Shape, SlotId, Unification};
use crate::logic::{SortId, deep};
use crate::smt::egraph::{Label, NodeId, Nodes};

/// A rule of the calculus, with what it applies to. Those of table 1 keep their names.
#[derive(Clone, Copy)]
pub(super) enum Rule {
    Fail,
    /// An application with known arguments is this node.
    Lookup(SlotId, NodeId),
    /// An application is one of these nodes: the disjunction in every branching rule of the paper.
    Match(SlotId, List),
    /// The same, with the list still to be built.
    MatchFrom(SlotId, Label, Source),
    Cases(SlotId),
    /// One side of an equality has a known class.
    Require(SlotId, NodeId),
    Assign(SlotId, SlotId),
    UVar(SlotId, SlotId),
    UComp(SlotId, SlotId),
    UGen(SlotId, SlotId),
    /// Splits an equality on the truth value of its sides, or on the condition of its first side.
    EqualCases(SlotId, SlotId),
    /// Both sides of a disequality have known classes.
    Check(NodeId, NodeId),
    RVar(SlotId, SlotId),
    /// The slot differs from the class.
    RFapp(SlotId, NodeId),
    RGen(SlotId, SlotId),
}

/// For a rule that should wait while any other applies, since that one may bind its variables.
const LATE: usize = usize::MAX - 2;
/// For a constraint that a pending [`Constraint::Member`] will make easy.
const WAIT: (usize, Rule) = (usize::MAX, Rule::Fail);

impl Unification<'_> {
    /// The place in the agenda of the constraint with the fewest branches, and its rule.
    pub(super) fn select(&mut self) -> Option<(usize, Rule)> {
        let mut best: Option<(usize, usize, Rule)> = None;
        for at in (0..self.state.agenda.len()).rev() {
            self.steps += 1;
            let (branches, rule) = match self.state.agenda[at] {
                Constraint::Member(slot) => self.for_member(slot),
                Constraint::Cases(slot) => (8 * self.pattern.args(slot).len(), Rule::Cases(slot)),
                Constraint::Equal(left, right) => self.for_equality(self.resolve(left), self.resolve(right)),
                Constraint::Differ(left, right) => self.for_disequality(self.resolve(left), self.resolve(right)),
            };
            if branches <= 1 {
                return Some((at, rule));
            }
            if best.is_none_or(|(least, ..)| branches < least) {
                best = Some((branches, at, rule));
            }
        }
        best.map(|(_, at, rule)| (at, rule))
    }

    #[inline]
    fn for_member(&mut self, slot: SlotId) -> (usize, Rule) {
        let Shape::App(label) = self.pattern.shape(slot) else { unreachable!("only applications are members") };
        let args = self.pattern.args(slot);
        let commutes = self.commutes(slot);
        if args.iter().all(|&arg| self.class(arg).is_some()) {
            let mut classes: Nodes = args.iter().filter_map(|&arg| self.class(arg)).collect();
            let mut node = self.egraph.lookup(label, &classes);
            if node.is_none() && commutes {
                classes.reverse();
                node = self.egraph.lookup(label, &classes);
            }
            let node = node.filter(|&node| !self.mode.visible_only || self.egraph.is_visible(node));
            return (0, node.map_or(Rule::Fail, |node| Rule::Lookup(slot, node)));
        }
        let mut best = WAIT;
        for position in if commutes { args.len() } else { 0 }..=args.len() {
            let source = match args.get(position) {
                Some(&arg) => self.class(arg).map(|class| Source::WithArgument(position, class)),
                None => self.class(slot).map(Source::InClass).or((best.0 == usize::MAX).then_some(Source::All)),
            };
            let Some(source) = source else { continue };
            let option = if self.mode.frugal {
                let bound = Index::bound(self.egraph, label, source);
                (bound, if bound == 0 { Rule::Fail } else { Rule::MatchFrom(slot, label, source) })
            } else {
                let list = self.state.index.list(self.egraph, label, source);
                (list.len(), Rule::Match(slot, list))
            };
            if option.0 < best.0 {
                best = option;
            }
            if best.0 <= 1 {
                break;
            }
        }
        best
    }

    fn for_equality(&mut self, left: SlotId, right: SlotId) -> (usize, Rule) {
        for (one, other) in [(left, right), (right, left)] {
            if let Some(class) = self.class(one) {
                return (0, Rule::Require(other, class));
            }
        }
        let (left, right) = if self.pattern.shape(right) == Shape::Var { (right, left) } else { (left, right) };
        let members = [left, right].map(|slot| self.state.cells[slot].member);
        match (self.pattern.shape(left), self.pattern.shape(right)) {
            _ if left == right => (0, Rule::Assign(left, right)),
            _ if self.pattern.slots[left].sort == SortId::BOOL => (LATE, Rule::EqualCases(left, right)),
            (Shape::Ite, _) => (16, Rule::EqualCases(left, right)),
            (_, Shape::Ite) => (16, Rule::EqualCases(right, left)),
            (Shape::Var, _) if members[1] => WAIT,
            (Shape::Var, _) if self.occurs(left, right) => (0, Rule::UVar(left, right)),
            (Shape::Var, _) => (LATE, Rule::Assign(left, right)),
            _ if members == [true, true] => WAIT,
            (f, g) if f == g && members == [false, false] => (16, Rule::UComp(left, right)),
            _ => (0, Rule::UGen(left, right)),
        }
    }

    fn for_disequality(&mut self, left: SlotId, right: SlotId) -> (usize, Rule) {
        let sort = self.pattern.slots[left].sort;
        match (self.class(left), self.class(right)) {
            _ if left == right => (0, Rule::Fail),
            (Some(a), Some(b)) => (0, Rule::Check(a, b)),
            (Some(class), None) | (None, Some(class)) => {
                let slot = if self.class(left).is_some() { right } else { left };
                let rule = Rule::RFapp(slot, class);
                if self.mode.trial_merges {
                    return (LATE, rule);
                }
                let values =
                    if self.egraph.info(class).is_value { self.state.index.values(self.egraph, sort).len() } else { 0 };
                let sides = [0, 1]
                    .map(|side| self.state.index.list(self.egraph, Label::EQ, Source::WithArgument(side, class)).len());
                (values + sides[0] + sides[1], rule)
            }
            (None, None) if self.mode.trial_merges || self.egraph.has_values(sort) => (LATE, Rule::RVar(left, right)),
            (None, None) => {
                let disequalities = self.state.index.list(self.egraph, Label::EQ, Source::InClass(NodeId::FALSE));
                (2 * disequalities.len(), Rule::RGen(left, right))
            }
        }
    }

    /// The paper's `rep`: an assigned variable stands for what it was assigned.
    #[inline]
    pub(super) fn resolve(&self, mut slot: SlotId) -> SlotId {
        while let Some(alias) = self.state.cells[slot].alias {
            slot = alias;
        }
        slot
    }

    /// Looks into slots with a class too: a branch not taken may hold the variable, still unbound.
    fn occurs(&mut self, var: SlotId, slot: SlotId) -> bool {
        let slot = self.resolve(slot);
        self.steps += 1;
        // Past the limit any answer will do, and this one keeps substitutions acyclic.
        slot == var
            || self.steps > self.limits.steps
            || self.pattern.args(slot).iter().any(|&arg| deep(|| self.occurs(var, arg)))
    }
}
