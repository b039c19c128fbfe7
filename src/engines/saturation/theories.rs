//! Theories in saturation. Terms are evaluated and normalised as the input's were, and the ground solver looks at
//! the ground literals of each case, as in AVATAR modulo theories (Bjørner, Reger, Suda and Voronkov, 2016).

use rustc_hash::FxHashMap;

use super::Prover;
use super::bank::{Bank, HeadInfo, Meaning, Term, TermList};
use super::clause::{ClauseId, Descent, Literal, Literals, are_small, tidy};
use super::input::SYMBOL_COST;
use super::translate::{Names, Translator};
use crate::budget::Budget;
use crate::logic::{Args, Memo, Op, SortId, SymbolKind, TermId, Terms};
use crate::preprocess::cnf::is_compound;
use crate::proof::Calculus;
use crate::sat::{Lit, Var};
use crate::smt::{Assumed, Solver};
use crate::strategy::options::SmtOptions;

/// A case that the solver cannot decide in so many steps is taken for consistent.
const STEPS_PER_CASE: u64 = 100_000;
const VISITS_PER_SYMBOL: usize = 40;

pub(super) struct Theories {
    solver: Solver,
    simplified: Memo,
    /// The simplified formula of each ground component.
    atoms: FxHashMap<Var, TermId>,
    /// How many clauses the splitter had at the last look, and the visits before which there is no next.
    clauses: usize,
    next_look: u64,
}

impl Theories {
    pub(super) fn new(terms: &Terms) -> Self {
        let (simplified, atoms, clauses, next_look) = Default::default();
        Self { solver: Solver::new(terms, &SmtOptions::default(), false), simplified, atoms, clauses, next_look }
    }
}

/// Whether it has an operator of a theory, and no name that stands for something else.
fn is_interpreted(bank: &Bank, literal: &Literal) -> bool {
    let (mut has_operator, mut has_name) = (false, false);
    for side in literal.sides() {
        bank.walk(side, &mut |term| {
            let head = &bank.heads[bank.nodes[term].head];
            has_operator |= !head.is_free && !head.is_value;
            has_name |= matches!(head.meaning, Meaning::Formula(_) | Meaning::Op(Op::Ite, ..));
            true
        });
    }
    has_operator && !has_name
}

/// `None` for a term that would need a definition.
fn read(bank: &mut Bank, terms: &Terms, vars: &[(TermId, Term)], term: TermId) -> Option<Term> {
    let (op, sort) = (terms.op(term), terms.sort(term));
    match op {
        Op::Var(_) => return vars.iter().find(|var| var.0 == term).map(|var| var.1),
        Op::Ite => return None,
        _ => {}
    }
    let args: TermList = terms.args(term).iter().map(|&arg| read(bank, terms, vars, arg)).collect::<Option<_>>()?;
    let meaning = Meaning::Op(op, args.len(), args.last().map_or(sort, |&last| bank.nodes[last].sort));
    let (is_value, is_free) = (terms.is_value(term), terms.kind(term).is_some_and(SymbolKind::is_free));
    let head = bank.late_head(HeadInfo { is_value, is_free, ..HeadInfo::new(meaning, sort, SYMBOL_COST) });
    Some(bank.make(head, &args))
}

fn normal_form(bank: &mut Bank, terms: &mut Terms, memo: &mut Memo, literal: Literal) -> Option<Literal> {
    bank.visit(VISITS_PER_SYMBOL * literal.size(bank) as usize);
    let mut translator = Translator::new(bank, terms, Names::WrittenOut);
    let vars = Vec::from_iter(bank.variables(&[literal]).into_iter().map(|var| (translator.term(var), var)));
    let formula = translator.literal(literal);
    let formula = terms.simplify(formula, memo);
    let (atom, positive) = terms.atom(formula);
    let sides = match terms.op(atom) {
        Op::True | Op::False => {
            return Some(Literal { left: Term::TRUE, right: Term::TRUE, positive: atom == TermId::TRUE });
        }
        _ if is_compound(terms, atom) || terms.size(atom) > 2 * literal.size(bank) + 8 => return None,
        Op::Eq if terms.sort(terms.args(atom)[0]) != SortId::BOOL => Args::from(terms.args(atom)),
        _ => [atom, TermId::TRUE][..].into(),
    };
    Some(Literal { left: read(bank, terms, &vars, sides[0])?, right: read(bank, terms, &vars, sides[1])?, positive })
}

impl Prover {
    /// The clause with its theories' terms in normal form, unless that is true.
    pub(super) fn evaluated(&mut self, terms: &mut Terms, id: ClauseId) -> Option<ClauseId> {
        let Self { bank, clauses, theories: Some(theories), .. } = self else { return Some(id) };
        let mut literals = Literals::from_slice(clauses.literals(id));
        for literal in &mut literals {
            if is_interpreted(bank, literal) {
                *literal = normal_form(bank, terms, &mut theories.simplified, *literal).unwrap_or(*literal);
            }
        }
        self.costs.guidance.iter_mut().for_each(|guidance| guidance.note_heads(bank));
        if !tidy(bank, &mut literals) {
            self.counts.trivial += 1;
            return None;
        }
        if literals[..] == *clauses.literals(id) || !are_small(bank, &literals) {
            return Some(id);
        }
        clauses.begin();
        Some(clauses.finish_from(bank, &literals, id))
    }

    /// Closes the case at hand if its ground literals contradict a theory. Unless `is_urgent`, that is tried only
    /// so often as leaves most of the time to saturation. Returns whether it did.
    pub(super) fn closes_case(&mut self, terms: &mut Terms, budget: &Budget, is_urgent: bool) -> bool {
        let Self { bank, splitter, theories: Some(theories), .. } = self else { return false };
        if theories.clauses == splitter.clause_count() || !is_urgent && bank.visits.get() < theories.next_look {
            return false;
        }
        let (start, case) = (bank.visits.get(), splitter.ground_case(bank));
        let formula = |&(lit, atom): &(Lit, Literal)| {
            let formula = *theories.atoms.entry(lit.var()).or_insert_with(|| {
                let formula = Translator::new(bank, terms, Names::WrittenOut).literal(atom);
                terms.simplify(formula, &mut theories.simplified)
            });
            terms.signed(formula, lit.is_positive())
        };
        let (formulas, mut part) = (Vec::from_iter(case.iter().map(formula)), budget.part(STEPS_PER_CASE));
        theories.solver.assume(terms, &formulas);
        let result = theories.solver.solve(terms, &mut part);
        bank.visit(4 * (part.spent() as usize + case.len()));
        theories.clauses = splitter.clause_count();
        let Assumed::Unsat(core) = result else {
            if matches!(result, Assumed::Paused) {
                theories.solver = Solver::new(terms, &SmtOptions::default(), false);
            }
            theories.next_look = bank.visits.get() + 3 * (bank.visits.get() - start);
            return false;
        };
        self.clauses.begin();
        self.clauses.assume(core.into_iter().map(|at| case[at].0));
        let lemma = self.clauses.finish(&self.bank, &[], Descent::default(), Calculus::Simplification);
        self.queue(lemma);
        true
    }
}
