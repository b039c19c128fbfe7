//! A proof is printed from one reading of a problem and read into another, as between two processes.

mod refusals;
mod round_trip;

use rustc_hash::{FxHashMap, FxHashSet};
use tptp::TPTPIterator;

use super::sharing::shown;
use crate::logic::{Args, Builtin, Op, SymbolId, SymbolKind, TermId, Terms, deep};
use crate::proof::{Inference, Line, LineId, Proof};
use crate::syntax::smtlib::{Command, Reader};
use crate::syntax::{Document, tptp as reader};

fn document(text: &str) -> Box<dyn Document + '_> {
    if !text.trim_start().starts_with('(') {
        return Box::new(reader::read(text.as_bytes(), None).unwrap());
    }
    let mut reader = Reader::new(text.as_bytes(), "script.smt2");
    while let Some(command) = reader.next_command().unwrap() {
        assert!(!matches!(command, Command::Rejected(_)), "{command:?}");
    }
    reader.problem();
    Box::new(reader)
}

fn add(proof: &mut Proof, formula: TermId, inference: Inference, parents: &[LineId]) -> LineId {
    proof.lines.push(Line { name: None, formula, inference, parents: parents.into() })
}

/// Each input, and then its renaming.
fn leaves(document: &mut dyn Document) -> Proof {
    let mut proof = Proof::default();
    for (place, input) in (0..).zip(&document.problem().inputs) {
        let leaf = add(&mut proof, input.formula, Inference::Input(place), &[]);
        add(&mut proof, input.formula, Inference::Instantiate(Vec::new()), &[leaf]);
    }
    proof
}

/// Makes the only changes that printing and reading may make.
fn expected(terms: &mut Terms, term: TermId, done: &mut FxHashMap<TermId, TermId>) -> TermId {
    if let Some(&known) = done.get(&term) {
        return known;
    }
    let args: Args = deep(|| Args::from(shown(terms, term)).iter().map(|&arg| expected(terms, arg, done)).collect());
    let (op, sort) = (terms.op(term), terms.sort(term));
    let result = match (op, terms.kind(term), &args[..]) {
        (Op::Var(_), ..) => term,
        (Op::And | Op::Or, _, []) => TermId::of_bool(op == Op::And),
        (Op::And | Op::Or, _, &[only]) => only,
        (_, Some(SymbolKind::Builtin(Builtin::Add | Builtin::Mul)), _) => {
            args.iter().copied().rev().reduce(|right, left| terms.make(op, &[left, right])).unwrap()
        }
        (_, Some(SymbolKind::Builtin(Builtin::Widen)), &[arg]) if terms.as_number(arg).is_some() => {
            terms.number(terms.as_number(arg).unwrap().clone(), sort)
        }
        _ => terms.make(op, &args),
    };
    done.insert(term, result);
    result
}

/// Compares terms of the prover's store with those of the checker's.
struct Comparison<'a> {
    prover: &'a mut Terms,
    checker: &'a Terms,
    last_old: Option<SymbolId>,
    expected: FxHashMap<TermId, TermId>,
    seen: FxHashSet<[TermId; 2]>,
    /// How variables and new symbols correspond, in each direction.
    renaming: [FxHashMap<Op, Op>; 2],
}

impl Comparison<'_> {
    fn same(&mut self, printed: TermId, read: TermId) -> bool {
        let printed = expected(self.prover, printed, &mut self.expected);
        self.identical(printed, read)
    }

    fn identical(&mut self, printed: TermId, read: TermId) -> bool {
        if !self.seen.insert([printed, read]) {
            return true;
        }
        let (one, other) = (self.prover.op(printed), self.checker.op(read));
        let tops_agree = match (one, self.prover.kind(printed)) {
            (_, kind @ Some(SymbolKind::Number(_) | SymbolKind::Builtin(_))) => kind == self.checker.kind(read),
            (Op::App(symbol), _) if Some(symbol) <= self.last_old => one == other,
            (Op::App(_) | Op::Var(_), _) => {
                *self.renaming[0].entry(one).or_insert(other) == other
                    && *self.renaming[1].entry(other).or_insert(one) == one
            }
            _ => one == other,
        };
        let (args, others) = (Args::from(self.prover.args(printed)), self.checker.args(read));
        tops_agree
            && self.prover.sort(printed) == self.checker.sort(read)
            && args.len() == others.len()
            && deep(|| args.iter().zip(others).all(|(&one, &other)| self.identical(one, other)))
    }

    fn same_inference(&mut self, printed: &Inference, read: &Inference) -> bool {
        match (printed, read) {
            (&Inference::Define(one), &Inference::Define(other)) => self.renaming[0][&Op::App(one)] == Op::App(other),
            (&Inference::Skolemize { var, term }, &Inference::Skolemize { var: other, term: witness }) => {
                self.same(var, other) && self.same(term, witness)
            }
            (Inference::Instantiate(one), Inference::Instantiate(other)) => {
                one.len() == other.len()
                    && one.iter().zip(other).all(|(a, b)| self.same(a.0, b.0) && self.same(a.1, b.1))
            }
            _ => printed == read,
        }
    }
}

/// Asserts that the crate parses the text of a proof and that `checker` reads the same proof. Returns the text.
fn round_trip(prover: &mut dyn Document, checker: &mut dyn Document, proof: &Proof) -> String {
    let text = prover.print_proof(proof).unwrap() + "\n";
    let mut statements = TPTPIterator::<()>::new(text.as_bytes());
    let parsed = stacker::grow(1 << 26, || statements.by_ref().map_while(Result::ok).count());
    assert_eq!(parsed, text.lines().count(), "{:.2000}", String::from_utf8_lossy(statements.remaining));
    let last_old = checker.problem().terms.symbol_ids().next_back();
    let read = checker.read_proof(text.as_bytes(), "proof").unwrap_or_else(|error| panic!("{error}\n{text:.9000}"));
    assert_eq!(read.lines.len(), proof.lines.len());
    let (expected, seen, renaming) = Default::default();
    let (prover, checker) = (&mut prover.problem().terms, &checker.problem().terms);
    let mut comparison = Comparison { prover, checker, last_old, expected, seen, renaming };
    for (printed, read) in proof.lines.iter().zip(read.lines.iter()) {
        let is_leaf = matches!(printed.inference, Inference::Input(_));
        let is_same = (is_leaf || comparison.same(printed.formula, read.formula))
            && comparison.same_inference(&printed.inference, &read.inference)
            && printed.parents == read.parents;
        assert!(is_same, "{:?} in\n{text:.9000}", read.name);
    }
    text
}
