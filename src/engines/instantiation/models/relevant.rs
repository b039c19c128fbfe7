//! The terms that matter to each variable (Ge and de Moura, 2009).
//!
//! A variable shares its domain with the argument positions that it fills, and with the variables
//! that it is compared to. A domain holds the ground terms at its positions and the bounds of its
//! variables. If nothing else is done with a variable, a quantifier that holds on these terms holds
//! everywhere, once arguments are projected onto their values.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::engines::instantiation::Context;
use crate::engines::instantiation::ccfv::SlotId;
use crate::engines::instantiation::quantifier::{Quantifier, QuantifierId};
use crate::logic::{
    Args, Builtin, Id, IdVec, Op, Polynomial, Rational, SortId, SortKind, SymbolId, SymbolKind, TermId, Terms,
    define_id,
};
use crate::smt::Solver;
use crate::smt::egraph::{NodeId, Nodes};

define_id!(
    /// A [`Domain`].
    DomainId
);

pub(super) struct Domain {
    pub(super) sort: SortId,
    /// Ground terms at which a comparison with one of its variables starts to hold.
    pub(super) bounds: Vec<TermId>,
}

pub(super) struct Relevant {
    pub(super) domains: IdVec<DomainId, Domain>,
    /// For each variable. Only numbers and elements of uninterpreted sorts have a domain.
    pub(super) vars: IdVec<QuantifierId, Vec<Option<DomainId>>>,
    /// For each argument of the free symbols that are applied to variables. A truth value has none.
    pub(super) positions: FxHashMap<SymbolId, Vec<Option<DomainId>>>,
    /// No instance over a domain adds terms to that domain, even by way of others. So all stay finite.
    pub(super) is_stratified: bool,
    /// Each variable with a domain only fills positions, and is compared to variables and ground terms.
    pub(super) is_almost_uninterpreted: bool,
}

/// The domains while they are still being merged.
#[derive(Default)]
struct Survey {
    domains: IdVec<DomainId, Domain>,
    parents: IdVec<DomainId, DomainId>,
    positions: FxHashMap<SymbolId, Vec<Option<DomainId>>>,
    /// Each term of the first domain gives one of the second.
    feeds: Vec<(DomainId, DomainId)>,
    /// Some variable is an argument of an operator that projection does not respect.
    computes: bool,
    /// The variables of the quantifier at hand.
    scope: FxHashMap<TermId, DomainId>,
}

impl Relevant {
    pub(super) fn new(terms: &mut Terms, quantifiers: &IdVec<QuantifierId, Quantifier>) -> Self {
        let mut survey = Survey::default();
        let mut vars: IdVec<_, _> = quantifiers.iter().map(|quantifier| survey.read(terms, quantifier)).collect();
        let roots: IdVec<DomainId, DomainId> = survey.domains.ids().map(|id| survey.root(id)).collect();
        let Survey { mut domains, mut positions, feeds, computes, .. } = survey;
        for id in vars.iter_mut().chain(positions.values_mut()).flatten().flatten() {
            *id = roots[*id];
        }
        for id in domains.ids() {
            let bounds = std::mem::take(&mut domains[id].bounds);
            domains[roots[id]].bounds.extend(bounds);
        }
        for Domain { bounds, .. } in domains.iter_mut() {
            bounds.sort_unstable();
            bounds.dedup();
        }
        let is_stratified = is_acyclic(feeds.into_iter().map(|(from, to)| (roots[from], roots[to])).collect());
        Self { domains, vars, positions, is_stratified, is_almost_uninterpreted: !computes }
    }

    /// The arguments at each domain's positions, one of each class and the earliest first. The domain
    /// of a variable has at least the witness of its sort.
    fn members(&self, solver: &mut Solver, terms: &Terms, witnesses: &FxHashMap<SortId, NodeId>) -> Members {
        let attached = solver.egraph.attached().len();
        solver.spend(2 * (attached + self.domains.len()) as u64);
        let egraph = &solver.egraph;
        let mut members: Members = self.domains.ids().map(|_| Vec::new()).collect();
        for &node in egraph.attached() {
            let Op::App(symbol) = terms.op(egraph.info(node).term) else { continue };
            for (domain, &arg) in self.positions.get(&symbol).into_iter().flatten().zip(egraph.args(node)) {
                domain.iter().for_each(|&domain| members[domain].push(arg));
            }
        }
        for nodes in members.iter_mut() {
            let mut classes = FxHashSet::default();
            nodes.sort_unstable_by_key(|&node| (egraph.info(node).generation, node));
            nodes.retain(|&node| classes.insert(egraph.root(node)));
        }
        for &domain in self.vars.iter().flatten().flatten() {
            if members[domain].is_empty() {
                members[domain].push(witnesses[&self.domains[domain].sort]);
            }
        }
        members
    }
}

pub(super) type Members = IdVec<DomainId, Vec<NodeId>>;

/// The relevant terms of a round, to which variables are confined.
pub(super) struct Confinement<'a> {
    relevant: &'a Relevant,
    pub(super) members: Members,
    by_class: FxHashMap<(DomainId, NodeId), NodeId>,
}

impl<'a> Confinement<'a> {
    pub(super) fn new(context: &mut Context<'_>, relevant: &'a Relevant) -> Self {
        let (members, egraph) =
            (relevant.members(context.solver, context.terms, context.witnesses), &context.solver.egraph);
        let entries = |domain| members[domain].iter().map(move |&node| ((domain, egraph.root(node)), node));
        Self { relevant, by_class: members.ids().flat_map(entries).collect(), members }
    }

    pub(super) fn admits(&self, solver: &Solver, id: QuantifierId, var: SlotId, node: NodeId) -> bool {
        let domain = self.relevant.vars[id][var.index()];
        domain.is_none_or(|domain| self.by_class.contains_key(&(domain, solver.egraph.root(node))))
    }

    /// Relevant terms equal to these. A variable that was not admitted had no effect, and takes any.
    pub(super) fn terms(&self, solver: &Solver, id: QuantifierId, nodes: &[NodeId]) -> Nodes {
        let member = |domain, node| {
            self.by_class.get(&(domain, solver.egraph.root(node))).copied().unwrap_or(self.members[domain][0])
        };
        let pairs = self.relevant.vars[id].iter().zip(nodes);
        pairs.map(|(domain, &node)| domain.map_or(node, |domain| member(domain, node))).collect()
    }
}

impl Survey {
    /// Returns the domains of the variables.
    fn read(&mut self, terms: &mut Terms, quantifier: &Quantifier) -> Vec<Option<DomainId>> {
        let domains: Vec<_> = quantifier.vars.iter().map(|&var| self.fresh(terms, terms.sort(var))).collect();
        self.scope = quantifier.vars.iter().zip(&domains).filter_map(|(&var, &id)| Some((var, id?))).collect();
        // Each subterm, with a truth value of it that can help to make the body false.
        let (mut pending, mut seen) = (vec![(quantifier.body, false)], FxHashSet::default());
        while let Some((term, wanted)) = pending.pop() {
            if terms.is_closed(term) || !seen.insert((term, wanted)) {
                continue;
            }
            let (op, args) = (terms.op(term), Args::from(terms.args(term)));
            let compares = op == Op::Eq || matches!(terms.as_builtin(term), Some(Builtin::Le | Builtin::Lt));
            if compares && self.guard(terms, term, wanted) {
                continue;
            }
            if !matches!(op, Op::App(symbol) if self.application(terms, symbol, &args)) {
                self.computes |= args.iter().any(|arg| self.scope.contains_key(arg));
            }
            match op {
                Op::Not => pending.push((args[0], !wanted)),
                Op::And | Op::Or => pending.extend(args.iter().map(|&arg| (arg, wanted))),
                _ => pending.extend(args.iter().flat_map(|&arg| [(arg, false), (arg, true)])),
            }
        }
        domains
    }

    /// Returns whether the symbol can have projections.
    fn application(&mut self, terms: &Terms, symbol: SymbolId, args: &[TermId]) -> bool {
        let declared = terms.symbol(symbol);
        if !matches!(declared.kind, SymbolKind::Uninterpreted | SymbolKind::Skolem | SymbolKind::Name)
            || !declared.args.iter().all(|&sort| sort == SortId::BOOL || has_domain(terms, sort))
        {
            return false;
        }
        if !self.positions.contains_key(&symbol) {
            let positions = declared.args.iter().map(|&sort| self.fresh(terms, sort)).collect();
            self.positions.insert(symbol, positions);
        }
        for (at, arg) in args.iter().enumerate() {
            let Some(position) = self.positions[&symbol][at] else { continue };
            if let Some(&var) = self.scope.get(arg) {
                self.merge(var, position);
            } else {
                let sources = terms.free_vars(*arg).iter().filter_map(|var| self.scope.get(var));
                self.feeds.extend(sources.map(|&source| (source, position)));
            }
        }
        true
    }

    /// Returns whether the atom compares a variable to another or to a ground term. If so, sees to it
    /// that projection keeps its wanted truth value.
    fn guard(&mut self, terms: &mut Terms, atom: TermId, wanted: bool) -> bool {
        let (left, right) = (terms.args(atom)[0], terms.args(atom)[1]);
        let difference = Polynomial::difference(terms, left, right);
        let open: Vec<_> = difference.monomials.iter().filter(|(term, _)| !terms.is_closed(*term)).collect();
        let domains: Option<Vec<_>> = open.iter().map(|(term, _)| self.scope.get(term).copied()).collect();
        match domains.as_deref() {
            Some(&[first, second]) => self.merge(first, second),
            Some(&[domain]) if terms.sort(left).is_numeric() => {
                self.domains[domain].bounds.extend(bounds(terms, (atom, wanted), open[0].clone()));
            }
            Some(&[domain]) => self.domains[domain].bounds.push(if terms.is_closed(left) { left } else { right }),
            _ => return false,
        }
        true
    }

    fn fresh(&mut self, terms: &Terms, sort: SortId) -> Option<DomainId> {
        has_domain(terms, sort).then(|| {
            let id = self.domains.push(Domain { sort, bounds: Vec::new() });
            self.parents.push(id)
        })
    }

    fn root(&mut self, mut id: DomainId) -> DomainId {
        while self.parents[id] != id {
            self.parents[id] = self.parents[self.parents[id]];
            id = self.parents[id];
        }
        id
    }

    fn merge(&mut self, first: DomainId, second: DomainId) {
        let (first, second) = (self.root(first), self.root(second));
        self.parents[first.max(second)] = first.min(second);
    }
}

/// The ends of the range in which a comparison of one variable, with this coefficient, has the wanted value.
fn bounds(terms: &mut Terms, (atom, wanted): (TermId, bool), (var, coefficient): (TermId, Rational)) -> Args {
    let (left, right, sort) = (terms.args(atom)[0], terms.args(atom)[1], terms.sort(var));
    let is_upper = coefficient.is_negative() != wanted;
    let offsets: &[i64] = match terms.as_builtin(atom) {
        _ if sort == SortId::INT && coefficient.abs() != Rational::ONE => &[-1, 0, 1],
        None if !wanted => &[-1, 1],
        Some(order) if (order == Builtin::Lt) == wanted => &[if is_upper { -1 } else { 1 }],
        _ => &[0],
    };
    let rest = terms.sum([(right, Rational::ONE), (left, Rational::MINUS_ONE), (var, coefficient.clone())], sort);
    let (divide, divisor) =
        (if sort == SortId::INT { Builtin::IntDiv } else { Builtin::Divide }, terms.number(coefficient, sort));
    let root = terms.arithmetic(divide, &[rest, divisor], sort);
    let shifted = |&offset: &i64| {
        let offset = terms.number(Rational::from(offset), sort);
        terms.arithmetic(Builtin::Add, &[root, offset], sort)
    };
    offsets.iter().map(shifted).collect()
}

fn has_domain(terms: &Terms, sort: SortId) -> bool {
    matches!(terms.sorts.kind(sort), SortKind::Number | SortKind::Uninterpreted)
}

fn is_acyclic(mut edges: Vec<(DomainId, DomainId)>) -> bool {
    loop {
        let (count, targets) = (edges.len(), edges.iter().map(|&(_, to)| to).collect::<FxHashSet<_>>());
        edges.retain(|(from, _)| targets.contains(from));
        if edges.len() == count {
            return edges.is_empty();
        }
    }
}
