//! From the solver's assignment to the text of a model: each table becomes a lambda.

use rustc_hash::FxHashMap;

use super::encoding::{Sizes, measure, value_of_rank};
use crate::logic::{Id, Rational, deep};
use crate::sat::Lit;
use crate::typed::{ConstantId, ExprId, Exprs, HigherOrder, Meaning, Op, StandardModel, TypeId};

struct Writer<'a> {
    exprs: &'a mut Exprs,
    sizes: &'a Sizes,
    domains: Vec<(TypeId, Vec<ExprId>)>,
    places: FxHashMap<TypeId, usize>,
}

/// `definitions` has the constants that got no table. Those of the problem that have neither get some value.
pub(super) fn model(
    higher: &mut HigherOrder,
    sizes: &Sizes,
    tables: &[(ExprId, Vec<bool>)],
    mut definitions: Vec<(ExprId, ExprId)>,
    formulas: &[ExprId],
) -> StandardModel {
    let exprs = &mut higher.exprs;
    let mut declared = Vec::from_iter((0..higher.constants).map(ConstantId::new));
    declared.retain(|&id| exprs.constant(id).parameters == 0);
    let declared = Vec::from_iter(declared.into_iter().map(|id| exprs.instance(id, &[])));
    let all = exprs.subexprs(declared.into_iter().chain(formulas.iter().copied()));
    let mut writer = Writer { exprs, sizes, domains: Vec::new(), places: FxHashMap::default() };
    for ty in writer.exprs.base_types(&all) {
        if writer.exprs.types.is_uninterpreted(ty) {
            let elements = (0..*sizes.get(&ty).unwrap_or(&1)).map(|_| writer.exprs.fresh("d", ty, Meaning::Free));
            writer.places.insert(ty, writer.domains.len());
            writer.domains.push((ty, elements.collect()));
        }
    }
    definitions
        .extend(tables.iter().map(|(constant, cells)| (*constant, writer.value(writer.exprs.ty(*constant), cells))));
    let defined = FxHashMap::from_iter(definitions.iter().copied());
    for constant in all {
        let is_open = writer.exprs.meaning(constant).is_some_and(|it| !matches!(it, Meaning::Number(_)));
        if is_open && !defined.contains_key(&constant) {
            definitions.push((constant, writer.any_value(writer.exprs.ty(constant))));
        }
    }
    definitions.sort_unstable();
    StandardModel { domains: writer.domains, definitions, remarks: Vec::new() }
}

impl Writer<'_> {
    /// The truth value or the element with this rank.
    fn point(&mut self, ty: TypeId, rank: usize) -> ExprId {
        match self.places.get(&ty) {
            Some(&place) => self.domains[place].1[rank],
            None if ty == TypeId::BOOL => self.exprs.connect(if rank == 1 { Op::True } else { Op::False }, &[]),
            None => self.exprs.number(Rational::ZERO, ty),
        }
    }

    fn any_value(&mut self, ty: TypeId) -> ExprId {
        let (domains, result) = self.exprs.types.split(ty, usize::MAX);
        let point = self.point(result, 0);
        self.exprs.bind(Op::Lambda, &domains, point)
    }

    /// A predicate lists the arguments for which it holds. A function lists those at which it lacks its commonest value.
    fn value(&mut self, ty: TypeId, cells: &[bool]) -> ExprId {
        let (domains, result) = self.exprs.types.split(ty, usize::MAX);
        let ranks = match self.sizes.get(&result) {
            Some(&size) => Vec::from_iter(cells.chunks(size).map(|it| it.iter().take_while(|&&cell| !cell).count())),
            None => cells.iter().map(|&cell| usize::from(cell)).collect(),
        };
        let mut rows = vec![Vec::new(); *self.sizes.get(&result).unwrap_or(&2)];
        ranks.into_iter().enumerate().for_each(|(row, rank)| rows[rank].push(row));
        let commonest = (0..rows.len()).rev().max_by_key(|&rank| rows[rank].len()).expect("no type is empty");
        let usual = if result == TypeId::BOOL && !rows[0].is_empty() { 0 } else { commonest };
        let mut body = self.point(result, usual);
        for (rank, rows) in rows.iter().enumerate().rev().filter(|(rank, rows)| *rank != usual && !rows.is_empty()) {
            let tests = Vec::from_iter(rows.iter().map(|&row| self.test(&domains, row)));
            let test = if let [only] = tests[..] { only } else { self.exprs.connect(Op::Or, &tests) };
            let args = [test, self.point(result, rank), body];
            body = if result == TypeId::BOOL { test } else { self.exprs.make(Op::Ite, result, &args) };
        }
        self.exprs.bind(Op::Lambda, &domains, body)
    }

    /// Says that the innermost variables, of these types, are the arguments of this row.
    fn test(&mut self, domains: &[TypeId], mut row: usize) -> ExprId {
        let mut tests = self.exprs.variables(domains);
        for (test, &ty) in tests.iter_mut().zip(domains).rev() {
            let count = measure(self.exprs, self.sizes, ty).and_then(|it| it.1).expect("the table has a row for each");
            let cells = value_of_rank(self.exprs, self.sizes, ty, row % count);
            let cells = Vec::from_iter(cells.into_iter().map(|lit| lit == Lit::TRUE));
            *test = match (ty, cells[0]) {
                (TypeId::BOOL, true) => *test,
                (TypeId::BOOL, false) => self.exprs.not(*test),
                _ => {
                    let value = deep(|| self.value(ty, &cells));
                    self.exprs.connect(Op::Eq, &[*test, value])
                }
            };
            row /= count;
        }
        self.exprs.and(&tests)
    }
}
