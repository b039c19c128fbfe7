//! Formulas in long normal form as circuits, for given sizes of the types, in the manner of Nitpick.
//!
//! A value is a row of *cells*: one literal for a formula, one for each element of a type, and for a function the cells of
//! its values at all arguments. A quantifier is expanded over all values of its type.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::circuit::Circuit;
use crate::budget::Budget;
use crate::engines::Unfinished;
use crate::engines::finite_models::spend;
use crate::logic::deep;
use crate::sat::Lit;
use crate::typed::{ExprId, Exprs, Op, TypeId};

/// For the values of a type that is expanded, and for the cells of one value.
const MOST_VALUES: usize = 1 << 16;
/// A strong quantifier with more values than this is not expanded, but gets cells that the solver fills.
const FEW_VALUES: usize = 16;
/// The steps of one encoding, which also bound its memory.
const MOST_STEPS: u64 = 60_000_000;
/// What an expression, and a literal of a new gate, cost in steps.
const EXPR_STEPS: u64 = 6;
const GATE_STEPS: u64 = 12;

pub(super) type Sizes = FxHashMap<TypeId, usize>;
type Cells = Rc<[Lit]>;
/// An expression, its polarity, and the numbers of the values of its variables.
type Key = (ExprId, Option<bool>, SmallVec<[usize; 4]>);

/// Why there is no encoding.
pub(super) enum Failure {
    TooLarge,
    Unfinished(Unfinished),
}

pub(super) struct Encoding<'a> {
    exprs: &'a Exprs,
    sizes: &'a Sizes,
    budget: &'a mut Budget,
    /// The steps that were spent before, and the size of the circuit that was paid for.
    paid: (u64, u64),
    pub(super) circuit: Circuit,
    /// The cells of each constant.
    pub(super) tables: FxHashMap<ExprId, Cells>,
    ranges: FxHashMap<TypeId, Rc<[Cells]>>,
    /// The values of the variables, innermost last, each with a number that no other of its type has.
    scope: Vec<(usize, Cells)>,
    witnesses: usize,
    done: FxHashMap<Key, Cells>,
}

/// How many cells a value of this type has, and how many values there are unless that is too many.
pub(super) fn measure(exprs: &Exprs, sizes: &Sizes, ty: TypeId) -> Option<(usize, Option<usize>)> {
    let Some((domain, range)) = exprs.types.as_arrow(ty) else {
        return Some(if ty == TypeId::BOOL { (1, Some(2)) } else { (sizes[&ty], Some(sizes[&ty])) });
    };
    let (entries, (width, count)) = deep(|| measure(exprs, sizes, domain)?.1.zip(measure(exprs, sizes, range)))?;
    let count = count.and_then(|count| count.checked_pow(entries as u32)).filter(|&count| count <= MOST_VALUES);
    Some((entries * width, count)).filter(|it| it.0 <= MOST_VALUES)
}

/// The cells of the value with this rank. That of a function has a digit for each argument, the lowest first.
pub(super) fn value_of_rank(exprs: &Exprs, sizes: &Sizes, ty: TypeId, mut rank: usize) -> Vec<Lit> {
    let result = exprs.types.split(ty, usize::MAX).1;
    let ((whole, _), (width, count)) =
        measure(exprs, sizes, ty).zip(measure(exprs, sizes, result)).expect("it has ranks");
    let (base, mut cells) = (count.expect("it is no function"), Vec::new());
    while cells.len() < whole {
        let first = usize::from(result == TypeId::BOOL);
        cells.extend((first..first + width).map(|digit| Lit::TRUE.signed(digit == rank % base)));
        rank /= base;
    }
    cells
}

impl<'a> Encoding<'a> {
    pub(super) fn new(exprs: &'a Exprs, sizes: &'a Sizes, budget: &'a mut Budget) -> Self {
        let (tables, ranges, scope, witnesses, done) = Default::default();
        let (paid, circuit) = ((budget.spent(), 0), Circuit::new());
        Self { exprs, sizes, budget, paid, circuit, tables, ranges, scope, witnesses, done }
    }

    /// False if the formula cannot be true.
    pub(super) fn assert(&mut self, formula: ExprId) -> Result<bool, Failure> {
        let lit = self.value(formula, Some(true))?[0];
        if lit != Lit::TRUE && lit != Lit::FALSE {
            self.circuit.sat.add_clause(&[lit]);
        }
        Ok(lit != Lit::FALSE)
    }

    fn pay(&mut self, steps: u64) -> Result<(), Failure> {
        let gates = self.circuit.size - std::mem::replace(&mut self.paid.1, self.circuit.size);
        spend(self.budget, steps + gates * GATE_STEPS).map_err(Failure::Unfinished)?;
        if self.budget.spent() - self.paid.0 > MOST_STEPS { Err(Failure::TooLarge) } else { Ok(()) }
    }

    fn measure(&self, ty: TypeId) -> Result<(usize, Option<usize>), Failure> {
        measure(self.exprs, self.sizes, ty).ok_or(Failure::TooLarge)
    }

    /// All values of a type, by rank.
    fn range(&mut self, ty: TypeId) -> Result<Rc<[Cells]>, Failure> {
        if let Some(known) = self.ranges.get(&ty) {
            return Ok(known.clone());
        }
        let (width, Some(count)) = self.measure(ty)? else { return Err(Failure::TooLarge) };
        self.pay(((width + 8) * count) as u64)?;
        let range = (0..count).map(|rank| value_of_rank(self.exprs, self.sizes, ty, rank).into()).collect();
        Ok(self.ranges.entry(ty).or_insert(range).clone())
    }

    /// Cells that can take any value of the type.
    fn unknown(&mut self, ty: TypeId) -> Result<Cells, Failure> {
        let (width, result, mut cells) = (self.measure(ty)?.0, self.exprs.types.split(ty, usize::MAX).1, Vec::new());
        while cells.len() < width {
            match self.sizes.get(&result) {
                Some(&size) => cells.extend(self.circuit.one_of(size)),
                None => cells.push(self.circuit.input()),
            }
        }
        Ok(cells.into())
    }

    /// `polarity` is `None` where a formula counts both ways. Otherwise its literal need only imply it, or follow from it.
    fn value(&mut self, expr: ExprId, polarity: Option<bool>) -> Result<Cells, Failure> {
        self.pay(EXPR_STEPS)?;
        let variable = |index: u32| &self.scope[self.scope.len() - 1 - index as usize];
        if let Op::Bound(index) = self.exprs.op(expr) {
            return Ok(variable(index).1.clone());
        }
        let polarity = polarity.filter(|_| self.exprs.op(expr) != Op::Apply);
        let key = (expr, polarity, self.exprs.loose(expr).map(|index| variable(index).0).collect());
        if let Some(known) = self.done.get(&key) {
            return Ok(known.clone());
        }
        let cells = deep(|| self.encode(expr, polarity))?;
        self.pay(2 * EXPR_STEPS + cells.len() as u64)?;
        Ok(self.done.entry(key).or_insert(cells).clone())
    }

    fn below(&mut self, body: ExprId, value: (usize, Cells), polarity: Option<bool>) -> Result<Cells, Failure> {
        self.scope.push(value);
        let cells = self.value(body, polarity);
        self.scope.pop();
        cells
    }

    fn encode(&mut self, expr: ExprId, polarity: Option<bool>) -> Result<Cells, Failure> {
        let (exprs, args) = (self.exprs, self.exprs.args(expr));
        let lit = match exprs.op(expr) {
            Op::Constant(..) => {
                let known = self.tables.get(&expr).cloned();
                let cells = known.map_or_else(|| self.unknown(exprs.ty(expr)), Ok)?;
                return Ok(self.tables.entry(expr).or_insert(cells).clone());
            }
            Op::Apply => return args[1..].iter().try_fold(self.value(args[0], None)?, |it, &arg| self.apply(&it, arg)),
            Op::Lambda(ty) => {
                let mut cells = Vec::with_capacity(self.measure(exprs.ty(expr))?.0);
                for value in self.range(ty)?.iter().cloned().enumerate() {
                    cells.extend_from_slice(&self.below(args[0], value, None)?);
                }
                return Ok(cells.into());
            }
            Op::Ite => {
                let (test, then, otherwise) =
                    (self.value(args[0], None)?[0], self.value(args[1], None)?, self.value(args[2], None)?);
                let cell = |(&then, &otherwise)| self.circuit.select([(test, then), (!test, otherwise)]);
                return Ok(then.iter().zip(&*otherwise).map(cell).collect());
            }
            Op::True => Lit::TRUE,
            Op::False => Lit::FALSE,
            Op::Not => !self.value(args[0], polarity.map(|it| !it))?[0],
            op @ (Op::And | Op::Or) => {
                self.junction(op == Op::And, args.iter(), |own, &arg| Ok(own.value(arg, polarity)?[0]))?
            }
            Op::Eq if args[0] == args[1] => Lit::TRUE,
            Op::Eq => {
                let (left, right) = (self.value(args[0], None)?, self.value(args[1], None)?);
                if exprs.ty(args[0]) == TypeId::BOOL {
                    self.circuit.select([(left[0], right[0]), (!left[0], !right[0])])
                } else {
                    self.circuit.select(left.iter().copied().zip(right.iter().copied()))
                }
            }
            op @ (Op::Forall(ty) | Op::Exists(ty)) => self.quantified(op == Op::Forall(ty), ty, args[0], polarity)?,
            Op::Bound(_) | Op::Builtin(_) | Op::ForallType | Op::ExistsType => {
                unreachable!("a variable has its cells, and there are no numbers or type variables")
            }
        };
        Ok([lit].into())
    }

    /// A conjunction or a disjunction, whose parts are encoded only until one decides it.
    fn junction<T>(
        &mut self,
        is_conjunction: bool,
        parts: impl Iterator<Item = T>,
        mut encode: impl FnMut(&mut Self, T) -> Result<Lit, Failure>,
    ) -> Result<Lit, Failure> {
        let mut lits = Vec::new();
        for part in parts {
            lits.push(encode(self, part)?.signed(is_conjunction));
            if lits.last() == Some(&Lit::FALSE) {
                break;
            }
        }
        Ok(self.circuit.and(lits).signed(is_conjunction))
    }

    fn quantified(
        &mut self,
        is_forall: bool,
        ty: TypeId,
        body: ExprId,
        polarity: Option<bool>,
    ) -> Result<Lit, Failure> {
        if polarity == Some(!is_forall) && self.measure(ty)?.1.is_none_or(|count| count > FEW_VALUES) {
            self.witnesses += 1;
            let witness = (MOST_VALUES + self.witnesses, self.unknown(ty)?);
            return Ok(self.below(body, witness, polarity)?[0]);
        }
        let range = self.range(ty)?;
        self.junction(is_forall, range.iter().cloned().enumerate(), |own, value| {
            Ok(own.below(body, value, polarity)?[0])
        })
    }

    fn apply(&mut self, function: &[Lit], arg: ExprId) -> Result<Cells, Failure> {
        let (ty, cells) = (self.exprs.ty(arg), self.value(arg, None)?);
        let (result, count) = (self.exprs.types.split(ty, usize::MAX).1, self.measure(ty)?.1.ok_or(Failure::TooLarge)?);
        // The ranks that the argument may have, each with the condition for it. The highest digit comes first.
        let mut cases = vec![(0, Lit::TRUE)];
        for digit in cells.chunks(self.measure(result)?.0).rev() {
            let truth = [!digit[0], digit[0]];
            let values = if result == TypeId::BOOL { &truth } else { digit };
            for (rank, condition) in std::mem::take(&mut cases) {
                let longer =
                    (rank * values.len()..).zip(values).map(|(rank, &lit)| (rank, self.circuit.and([condition, lit])));
                cases.extend(longer.filter(|it| it.1 != Lit::FALSE));
            }
            self.pay(cases.len() as u64)?;
        }
        let width = function.len() / count;
        self.pay((width * cases.len()) as u64)?;
        let cell =
            |at| self.circuit.select(cases.iter().map(|&(rank, condition)| (condition, function[rank * width + at])));
        Ok((0..width).map(cell).collect())
    }
}
