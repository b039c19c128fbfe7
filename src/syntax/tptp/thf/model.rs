//! A finite standard model as a formula with the role `interpretation`, printed and read back.
//!
//! Its conjuncts list the elements of each type, keep those apart, and equate each constant with its value.

use super::terms::Elaborator;
use super::write::{MOST_BYTES, Writer};
use super::{Vocabulary, is_formula, with_formula};
use crate::logic::Id;
use crate::syntax::ErrorKind;
use crate::syntax::tptp::fault::{Result, fault};
use crate::syntax::tptp::scan::skip_blanks;
use crate::typed::{ExprId, Exprs, HigherOrder, Op, StandardModel};

/// The statements, without a last line break.
pub(in crate::syntax::tptp) fn print(
    higher: &mut HigherOrder,
    vocabulary: &Vocabulary,
    model: &StandardModel,
) -> std::result::Result<String, String> {
    let (exprs, mut conjuncts) = (&mut higher.exprs, Vec::new());
    for (ty, elements) in &model.domains {
        let variable = exprs.bound(0, *ty);
        let cases = Vec::from_iter(elements.iter().map(|&element| exprs.connect(Op::Eq, &[variable, element])));
        let some = exprs.or(&cases);
        conjuncts.push(exprs.bind(Op::Forall, &[*ty], some));
        conjuncts.extend((elements.len() > 1).then(|| exprs.distinct(elements)));
    }
    conjuncts.extend(model.definitions.iter().map(|&(constant, value)| exprs.connect(Op::Eq, &[constant, value])));
    let mut writer = Writer::new(higher, vocabulary.namespace());
    writer.out += if conjuncts.is_empty() { "$true" } else { "" };
    for (at, conjunct) in conjuncts.into_iter().enumerate() {
        writer.out += if at == 0 { "" } else { "\n    & " };
        writer.expr(conjunct);
    }
    if writer.is_full() {
        return Err(format!("the model is longer than {} MB", MOST_BYTES >> 20));
    }
    Ok(format!("{}thf(model, interpretation,\n    ( {} )).", writer.declarations, writer.out))
}

pub(in crate::syntax::tptp) fn read(
    higher: &mut HigherOrder,
    vocabulary: &Vocabulary,
    text: &[u8],
) -> Result<StandardModel> {
    let (mut vocabulary, mut model, mut rest) = (vocabulary.clone(), StandardModel::default(), skip_blanks(text)?);
    while !rest.is_empty() {
        if !is_formula(rest) {
            return Err(fault(ErrorKind::Syntax, rest, "expected an annotated formula"));
        }
        rest = skip_blanks(with_formula(rest, |formula| {
            let mut elaborator = Elaborator::new(&mut vocabulary, &mut higher.exprs);
            let whole = match formula.role {
                "type" => return elaborator.declare(&formula.body),
                "interpretation" => elaborator.statement(formula)?,
                role => return Err(fault(ErrorKind::Input, role, "expected a type or an interpretation")),
            };
            let conjuncts = if higher.exprs.op(whole) == Op::And { higher.exprs.args(whole) } else { &[whole] };
            conjuncts.iter().for_each(|&conjunct| take(higher, &mut model, conjunct));
            Ok(())
        })?)?;
    }
    Ok(model)
}

fn take(higher: &HigherOrder, model: &mut StandardModel, conjunct: ExprId) {
    let exprs = &higher.exprs;
    let is_own = |expr| matches!(exprs.op(expr), Op::Constant(id, _) if id.index() < higher.constants);
    match (exprs.op(conjunct), exprs.args(conjunct)) {
        (Op::Eq, &[left, value]) if is_own(operator(exprs, left)) => {
            model.definitions.push((operator(exprs, left), value))
        }
        (Op::Forall(ty), &[body]) => match elements(exprs, body) {
            Some(elements) => model.domains.push((ty, elements)),
            None => model.remarks.push(conjunct),
        },
        _ => model.remarks.push(conjunct),
    }
}

/// An operator of choice without its argument is read as a lambda, which this undoes.
fn operator(exprs: &Exprs, expr: ExprId) -> ExprId {
    let (Op::Lambda(_), &[body]) = (exprs.op(expr), exprs.args(expr)) else { return expr };
    match exprs.spine(body) {
        (head, &[variable]) if exprs.op(variable) == Op::Bound(0) && exprs.reach(head) == 0 => head,
        _ => expr,
    }
}

/// The right sides of `X = a | X = b`.
fn elements(exprs: &Exprs, body: ExprId) -> Option<Vec<ExprId>> {
    let cases = if exprs.op(body) == Op::Or { exprs.args(body) } else { &[body] };
    let element = |&case: &ExprId| match (exprs.op(case), exprs.args(case)) {
        (Op::Eq, &[left, right]) if exprs.op(left) == Op::Bound(0) => Some(right),
        _ => None,
    };
    cases.iter().map(element).collect()
}
