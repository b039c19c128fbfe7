//! Numbers that describe a problem, by which a schedule can choose a list. No name enters them.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::shape::shapes;
use crate::logic::{Op, Role, SortId};
use crate::problem::Problem;

/// By name. A table may have others than ours.
pub(crate) type Measures = BTreeMap<String, f64>;

pub(crate) const NAMES: [&str; 10] =
    ["formulas", "terms", "symbols", "arity", "sorts", "goal-size", "equations", "units", "horn-formulas", "ground"];

/// Of a higher-order problem, only the sizes.
pub(super) fn of(problem: &Problem) -> Measures {
    let goals = || problem.inputs.iter().filter(|it| matches!(it.role, Role::Conjecture | Role::NegatedConjecture));
    let formulas = problem.inputs.len();
    let values = match &problem.higher {
        Some(higher) => {
            let statement = |formula| higher.statements.get(&formula).map(|statement| statement.formula);
            let all = higher.exprs.subexprs(problem.inputs.iter().filter_map(|input| statement(input.formula)));
            let goal = higher.exprs.subexprs(goals().filter_map(|input| statement(input.formula)));
            vec![formulas, all.len(), higher.constants, 0, higher.formers, goal.len()]
        }
        None => {
            let terms = &problem.terms;
            let (mut seen, mut symbols, mut sorts) = (FxHashSet::default(), FxHashSet::default(), FxHashSet::default());
            let (mut arity, mut atoms, mut equations) = (0, 0, 0);
            let mut stack = Vec::from_iter(problem.inputs.iter().map(|it| it.formula).filter(|&it| seen.insert(it)));
            while let Some(term) = stack.pop() {
                let args = terms.args(term);
                match terms.op(term) {
                    Op::App(symbol) => {
                        symbols.insert(symbol);
                        sorts.insert(terms.sort(term));
                        arity = arity.max(args.len());
                        atoms += usize::from(terms.sort(term) == SortId::BOOL);
                    }
                    Op::Var(_) => _ = sorts.insert(terms.sort(term)),
                    Op::Eq if terms.sort(args[0]) != SortId::BOOL => (atoms, equations) = (atoms + 1, equations + 1),
                    _ => {}
                }
                stack.extend(args.iter().filter(|&&arg| seen.insert(arg)));
            }
            sorts.remove(&SortId::BOOL);
            let (units, horn) = shapes(problem).fold((0, 0), |(units, horn), shape| {
                (units + usize::from(shape.literals <= 1), horn + usize::from(shape.positives <= 1))
            });
            let ground = problem.inputs.iter().filter(|input| !terms.is_quantified(input.formula)).count();
            let goal = goals().map(|input| terms.size(input.formula) as usize).sum();
            let percent = |part: usize, whole: usize| 100 * part / whole.max(1);
            let shares = [units, horn, ground].map(|part| percent(part, formulas));
            [&[formulas, seen.len(), symbols.len(), arity, sorts.len(), goal, percent(equations, atoms)][..], &shares]
                .concat()
        }
    };
    let named = NAMES.into_iter().zip(values).filter(|&(name, _)| name != "arity" || problem.higher.is_none());
    named.map(|(name, value)| (name.into(), value as f64)).collect()
}

/// As a table's cell.
pub(crate) fn show(measures: &Measures) -> String {
    Vec::from_iter(measures.iter().map(|(name, value)| format!("{name}={value}"))).join(" ")
}

/// `None` if a word is not `NAME=NUMBER`.
pub(crate) fn parse(cell: &str) -> Option<Measures> {
    let pair = |word: &str| {
        let (name, value) = word.split_once('=')?;
        Some((name.into(), value.parse().ok().filter(|value: &f64| value.is_finite())?))
    };
    cell.split_whitespace().map(pair).collect()
}
