//! The e-graph against a naive closure, under random attaching, asserting and backtracking.

use super::{EGraph, Label, NodeId, NodeInfo};
use crate::logic::{Id, SortId, TermId};
use crate::sat::{Lit, Var};

/// A node's variable has the node's own number.
fn add(egraph: &mut EGraph, label: Label, args: &[NodeId], atom: bool, is_value: bool) -> NodeId {
    let var = atom.then(|| Var::new(egraph.nodes.len()));
    egraph.add(NodeInfo { term: TermId::TRUE, label, sort: SortId::INT, var, is_value, generation: 0, size: 1 }, args)
}

fn node_of(lit: Lit) -> NodeId {
    NodeId::new(lit.var().index())
}

/// The class of each node once `lits` hold, or `None` if they are inconsistent.
fn closure(egraph: &EGraph, lits: &[Lit]) -> Option<Vec<usize>> {
    let mut class: Vec<usize> = (0..egraph.nodes.len()).collect();
    let nodes = egraph.attached();
    loop {
        let of = |node: &NodeId| class[node.index()];
        let value = |node: &NodeId| nodes.iter().any(|other| egraph.info(*other).is_value && of(other) == of(node));
        let mut equal: Vec<_> = lits.iter().map(|&lit| (node_of(lit), NodeId::of_bool(lit.is_positive()))).collect();
        for &a in nodes {
            let (label, args) = (egraph.info(a).label, egraph.args(a));
            for &b in nodes.iter().filter(|&&b| !args.is_empty() && egraph.info(b).label == label) {
                let others = egraph.args(b).iter().map(of);
                if args.iter().map(of).eq(others.clone()) || label == Label::EQ && args.iter().map(of).eq(others.rev())
                {
                    equal.push((a, b));
                }
            }
            if label == Label::EQ {
                if lits.contains(&Var::new(a.index()).lit(true)) {
                    equal.push((args[0], args[1]));
                }
                if of(&args[0]) == of(&args[1]) || args.iter().all(value) {
                    equal.push((a, NodeId::of_bool(of(&args[0]) == of(&args[1]))));
                }
            }
        }
        let Some((a, b)) = equal.into_iter().find(|(a, b)| of(a) != of(b)) else { return Some(class) };
        if value(&a) && value(&b) {
            return None;
        }
        let (from, to) = (of(&a), of(&b));
        class.iter_mut().filter(|class| **class == from).for_each(|class| *class = to);
    }
}

#[test]
fn classes_clashes_and_explanations_agree_with_a_naive_closure() {
    let mut clashes = 0;
    for seed in 0..400 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut egraph = EGraph::default();
        let mut terms: Vec<_> = (0..5).map(|at| add(&mut egraph, Label::new(10 + at), &[], false, at < 2)).collect();
        for _ in 0..8 {
            let args: Vec<_> = (0..rng.usize(1..3)).map(|_| terms[rng.usize(..terms.len())]).collect();
            terms.push(add(&mut egraph, Label::new(1 + args.len()), &args, false, false));
        }
        let mut atoms = Vec::new();
        for at in 0..16 {
            let args = [terms[rng.usize(..terms.len())], terms[rng.usize(..terms.len())]];
            atoms.push(add(&mut egraph, if at < 12 { Label::EQ } else { Label::new(4) }, &args, true, false));
        }
        let mut lits = Vec::new();
        for _ in 0..30 {
            let atom = atoms[rng.usize(..atoms.len())];
            egraph.push();
            let mut stack = vec![atom];
            while let Some(&node) = stack.last() {
                match egraph.args(node).iter().find(|&&arg| !egraph.is_attached(arg)) {
                    Some(&arg) => stack.push(arg),
                    None if egraph.is_attached(node) => _ = stack.pop(),
                    None => egraph.attach(node),
                }
            }
            lits.push(Var::new(atom.index()).lit(rng.u8(..) < 170));
            egraph.assert(atom, *lits.last().unwrap());
            let (outcome, expected) = (egraph.propagate(), closure(&egraph, &lits));
            assert_eq!(outcome.is_ok(), expected.is_some(), "seed {seed}");
            let mut why = Vec::new();
            if let Err(clash) = outcome {
                egraph.explain_clash(clash, &mut why);
                assert!(why.iter().all(|lit| lits.contains(lit)) && closure(&egraph, &why).is_none(), "seed {seed}");
                clashes += 1;
            } else {
                egraph.check_invariants();
            }
            for (&a, class) in egraph.attached().to_vec().iter().zip(expected.iter().cycle()) {
                for &b in egraph.attached() {
                    assert_eq!(egraph.root(a) == egraph.root(b), class[a.index()] == class[b.index()], "seed {seed}");
                }
                if rng.u8(..) < 10 {
                    why.clear();
                    egraph.explain(a, egraph.root(a), &mut why);
                    let class = closure(&egraph, &why).unwrap();
                    assert!(why.iter().all(|lit| lits.contains(lit)), "seed {seed}");
                    assert_eq!(class[a.index()], class[egraph.root(a).index()], "seed {seed}");
                }
            }
            if expected.is_none() || rng.u8(..) < 30 {
                lits.truncate(rng.usize(lits.len() / 2..lits.len()));
                egraph.backtrack(lits.len() as u32);
                egraph.check_invariants();
            }
        }
    }
    assert!(clashes > 400);
}
