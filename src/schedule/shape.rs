//! What the clauses of a formula would look like, found without making them.

use rustc_hash::FxHashMap;

use crate::logic::{Op, Role, SortId, TermId, Terms, deep};
use crate::problem::Problem;

#[derive(Clone, Copy, Default)]
pub(super) struct Shape {
    /// The most literals of a clause, and the most positive ones, saturating.
    pub(super) literals: u8,
    pub(super) positives: u8,
    /// Other than equality.
    pub(super) has_predicates: bool,
    /// With arguments, Skolem functions included.
    pub(super) has_functions: bool,
}

impl Shape {
    fn and(self, other: Self) -> Self {
        Self {
            literals: self.literals.max(other.literals),
            positives: self.positives.max(other.positives),
            has_predicates: self.has_predicates || other.has_predicates,
            has_functions: self.has_functions || other.has_functions,
        }
    }

    fn or(self, other: Self) -> Self {
        let literals = self.literals.saturating_add(other.literals);
        Self { literals, positives: self.positives.saturating_add(other.positives), ..self.and(other) }
    }
}

/// That of each axiom, and of the negation of each conjecture.
pub(super) fn shapes(problem: &Problem) -> impl Iterator<Item = Shape> {
    let mut shapes = Shapes { terms: &problem.terms, known: FxHashMap::default() };
    problem.inputs.iter().map(move |input| shapes.of(input.formula, input.role != Role::Conjecture))
}

struct Shapes<'a> {
    terms: &'a Terms,
    known: FxHashMap<(TermId, bool), Shape>,
}

impl Shapes<'_> {
    fn of(&mut self, formula: TermId, sign: bool) -> Shape {
        if let Some(&shape) = self.known.get(&(formula, sign)) {
            return shape;
        }
        let (terms, args) = (self.terms, self.terms.args(formula));
        let shape = deep(|| match terms.op(formula) {
            Op::Not => self.of(args[0], !sign),
            op @ (Op::And | Op::Or | Op::True | Op::False) => {
                let join = if matches!(op, Op::And | Op::True) == sign { Shape::and } else { Shape::or };
                args.iter().map(|&arg| self.of(arg, sign)).fold(Shape::default(), join)
            }
            op @ (Op::Eq | Op::Ite) if terms.sort(args[1]) == SortId::BOOL => {
                let otherwise = if op == Op::Eq { self.of(args[1], !sign) } else { self.of(args[2], sign) };
                self.of(args[0], false).or(self.of(args[1], sign)).and(self.of(args[0], true).or(otherwise))
            }
            op @ (Op::Forall(_) | Op::Exists(_)) => {
                let skolemizes = matches!(op, Op::Exists(_)) == sign && !terms.is_closed(formula);
                self.of(terms.body(formula), sign).and(Shape { has_functions: skolemizes, ..Shape::default() })
            }
            op => Shape {
                literals: 1,
                positives: sign.into(),
                has_predicates: op != Op::Eq,
                has_functions: args.iter().any(|&arg| !terms.args(arg).is_empty()),
            },
        });
        *self.known.entry((formula, sign)).or_insert(shape)
    }
}
