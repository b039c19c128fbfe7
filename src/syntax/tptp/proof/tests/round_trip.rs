//! What is printed reads back as itself.

use fastrand::Rng;

use super::{add, document, leaves, round_trip};
use crate::logic::{Args, Builtin, Op, Rational, SortId, SortKind, SymbolId, SymbolKind, TermId, Terms};
use crate::proof::{Inference, Proof};

const UNTYPED: &str = r#"
    fof(1, axiom, ![X,X]: (p(X) => /* both */ p(p('it\'s')))).
    cnf('a b', hypothesis, ( ~ q(X1, "A b") % why
        | sK1 = 1 | sP1 | f(-2.5) != f(X1,X1) ), inference(x,[],[])).
    fof(twice, axiom, $$q(c)). fof(twice, axiom, sD1)."#;

const TYPED: &str = r#"
    tff(t, type, 'T y': $tType). tff(t, type, f: ('T y' * $o * $rat) > $real). tff(t, type, c: 'T y').
    tff(t, type, sK1: $int). tff(t, type, p: ($real * $i) > $o).
    fof(numbers, axiom, q(q(1)) | "1" = 1).
    tff(a, axiom, ![X1: $real, X2: $int]: ($is_rat(X1) | ~ $to_rat(X1) = 1/2 | $quotient_t(X2,X2) = sK1)).
    tcf(b, axiom, ![X1: $rat]: p(f(c,$true,X1),"x")).
    tff(c, conjecture, $let(d: $int, d := 2, $less(d,sK1)))."#;

const SCRIPT: &str = r#"
    (declare-sort |é| 0) (declare-sort sK2 0) (declare-const sK1 sK2)
    (declare-datatypes ((L 1)) ((par (T) ((nil) (cons (hd T) (tl (L T)))))))
    (declare-fun f (Int Bool) |é|) (declare-fun f (Real) Real) (declare-const |$x'\| |é|) (declare-const || Bool)
    (declare-const a (Array Int (Array |é| Bool))) (declare-const select1 (_ BitVec 4)) (declare-const s String)
    (assert (! (= (f 1 ||) |$x'\|) :named assertion_2))
    (assert (forall ((x Int)) (! (select (select a x) (f x true)) :pattern ((select a x)))))
    (assert (! (and (= (bvadd select1 #xF) #x0) (= s "λ""") (< (f 0.5) 1.0)) :named |ü|))
    (assert (distinct (cons 1 (as nil (L Int))) (cons (hd (cons 2 (as nil (L Int)))) (as nil (L Int)))))
    (assert (= (as nil (L Bool)) (as nil (L Bool))))"#;

const POLYMORPHIC: &str = "
    tff(t, type, list: $tType > $tType). tff(t, type, nil: !>[A: $tType]: list(A)).
    tff(t, type, cons: !>[A: $tType]: ((A * list(A)) > list(A))). tff(t, type, class: !>[A: $tType]: $o).
    tff(a, axiom, ![A: $tType, X: A, L: list(A)]: cons(A,X,L) != nil(A)).
    tff(b, axiom, ![A: $tType, X: A]: ~ cons(A,X,nil(A)) = nil(A)).
    tff(c, axiom, ![A: $tType]: ?[B: $tType]: (class(A) => class(list(B)))).
    tff(d, axiom, cons($int,1,nil($int)) != nil($int) & class($int)).
    tff(e, conjecture, ![A: $tType, X: A]: cons(list(A),nil(A),nil(list(A))) != nil(list(A))).";

struct Generator<'a> {
    terms: &'a mut Terms,
    rng: Rng,
    typed: bool,
    sorts: Vec<SortId>,
    symbols: Vec<SymbolId>,
    vars: Vec<TermId>,
    made: Vec<TermId>,
}

impl<'a> Generator<'a> {
    /// Over the symbols of `formulas` and some new ones.
    fn new(terms: &'a mut Terms, formulas: &[TermId], typed: bool, seed: u64) -> Self {
        let subterms = terms.subterms(formulas.iter().copied(), |_| true);
        let mut sorts: Vec<SortId> = subterms.iter().map(|&term| terms.sort(term)).collect();
        sorts.sort_unstable();
        sorts.dedup();
        let mut symbols: Vec<SymbolId> = formulas.iter().flat_map(|&formula| terms.symbols_of(formula)).collect();
        symbols.extend(sorts.iter().flat_map(|&sort| terms.sorts.constructors(sort)).map(|made| made.tester));
        symbols.extend(sorts.iter().map(|&sort| terms.declare("sK", &[], sort, SymbolKind::Skolem)));
        let bindable = sorts.iter().filter(|&&sort| typed || sort != SortId::BOOL);
        let vars = bindable.flat_map(|&sort| [sort; 2]).map(|sort| terms.fresh_var(sort)).collect();
        Self { terms, rng: Rng::with_seed(seed), typed, sorts, symbols, vars, made: Vec::new() }
    }

    fn some(&mut self, sorts: &[SortId], depth: u32) -> Args {
        sorts.iter().map(|&sort| self.term(sort, depth - 1)).collect()
    }

    fn term(&mut self, sort: SortId, depth: u32) -> TermId {
        loop {
            if let Some(term) = self.attempt(sort, depth).filter(|&term| self.terms.sort(term) == sort) {
                self.made.push(term);
                return term;
            }
        }
    }

    fn attempt(&mut self, sort: SortId, depth: u32) -> Option<TermId> {
        let other = *self.rng.choice(&self.sorts)?;
        let is_formula = sort == SortId::BOOL;
        let (op, sorts) = match self.rng.u32(..if depth == 0 { 4 } else { 14 }) {
            0 => return self.rng.choice(&self.vars).copied(),
            1 => return self.rng.choice(&self.made).copied().filter(|&term| self.terms.size(term) < 60),
            2 if sort.is_numeric() => {
                let below = if sort == SortId::INT { 1 } else { self.rng.i64(1..4) };
                return Some(self.terms.number(&Rational::from(self.rng.i64(-3..4)) / &Rational::from(below), sort));
            }
            2 => return Some(TermId::of_bool(self.rng.bool())),
            3..=5 => {
                let fits = |it: &&SymbolId| self.terms.symbol(**it).result == sort;
                let symbol = *self.rng.choice(self.symbols.iter().filter(fits).collect::<Vec<_>>())?;
                let sorts = self.terms.symbol(symbol).args.to_vec();
                (depth > 0 || sorts.is_empty()).then_some((Op::App(symbol), sorts))?
            }
            6 if self.typed => (Op::Ite, vec![SortId::BOOL, sort, sort]),
            7 | 8 => return self.operator(sort, other, depth),
            _ if !is_formula => return None,
            9 => (Op::Not, vec![sort]),
            10 => (if self.rng.bool() { Op::And } else { Op::Or }, vec![sort; self.rng.usize(1..4)]),
            11 => (Op::Eq, vec![other; 2]),
            12 if self.typed || other != sort => (Op::Distinct, vec![other; self.rng.usize(2..4)]),
            _ => {
                let count = self.rng.usize(1..3);
                let (vars, body) = (self.rng.choose_multiple(self.vars.clone(), count), self.term(sort, depth - 1));
                let hint = self.terms.make(Op::Pattern, &[body]);
                return Some(self.terms.quantify(self.rng.bool(), &vars, body, &[hint][..self.rng.usize(..2)]));
            }
        };
        let args = self.some(&sorts, depth);
        Some(self.terms.make(op, &args))
    }

    fn operator(&mut self, sort: SortId, other: SortId, depth: u32) -> Option<TermId> {
        let (builtin, sorts) = match (self.terms.sorts.kind(sort), self.terms.sorts.kind(other), self.rng.bool()) {
            (&SortKind::Array { index, element }, _, true) => (Builtin::Store, vec![sort, index, element]),
            (&SortKind::Array { element, .. }, _, false) => (Builtin::ConstArray, vec![element]),
            (_, &SortKind::Array { index, element }, _) if element == sort => (Builtin::Select, vec![other, index]),
            (SortKind::Bool, SortKind::Number, less) => (if less { Builtin::Lt } else { Builtin::Le }, vec![other; 2]),
            (SortKind::Number, SortKind::Number, _) if other < sort => (Builtin::Widen, vec![other]),
            (_, SortKind::Number, _) if sort == SortId::INT && other != sort => (Builtin::Floor, vec![other]),
            (SortKind::Number, _, true) => {
                (self.rng.choice([Builtin::Add, Builtin::Mul])?, vec![sort; self.rng.usize(2..4)])
            }
            _ if sort == SortId::INT => (self.rng.choice([Builtin::IntDiv, Builtin::Mod])?, vec![sort; 2]),
            (SortKind::Number, ..) => (Builtin::Divide, vec![sort; 2]),
            _ => return None,
        };
        let args = self.some(&sorts, depth);
        Some(self.terms.builtin(builtin, &args, sort))
    }

    /// Adds a step of each kind. None of them need follow.
    fn steps(&mut self, proof: &mut Proof) {
        let (vars, var) = (self.vars.clone(), *self.rng.choice(&self.vars).unwrap());
        let (sort, sorts) = (self.terms.sort(var), vars.iter().map(|&var| self.terms.sort(var)).collect::<Vec<_>>());
        let [name, skolem] = [SymbolKind::Name, SymbolKind::Skolem].map(|it| self.terms.declare("s", &sorts, sort, it));
        let (sides, term) = ([self.terms.app(name, &vars), self.term(sort, 3)], self.terms.app(skolem, &vars));
        let equation = self.terms.make(Op::Eq, &sides);
        let definition = add(proof, self.terms.quantify(true, &vars, equation, &[]), Inference::Define(name), &[]);
        let bindings = vars.iter().map(|&var| (var, self.term(self.terms.sort(var), 2))).collect();
        let factors = ["-1/2", "3", "0"].map(|factor| Rational::parse(factor).unwrap());
        for (inference, parents) in [
            (Inference::Instantiate(bindings), 1),
            (Inference::Skolemize { var, term }, 1),
            (Inference::Arithmetic(factors.into()), 0),
            (Inference::Conjoin, 2),
            (Inference::Negate, 1),
            (Inference::Rewrite, 2),
            (Inference::Resolution, 2),
            (Inference::Clausify, self.rng.usize(..2)),
            (Inference::Simplify, self.rng.usize(..2)),
            (Inference::Congruence, 0),
            (Inference::Axiom, 0),
        ] {
            let body = self.term(SortId::BOOL, 4);
            add(proof, self.terms.quantify(true, &vars, body, &[]), inference, &vec![definition; parents]);
        }
    }
}

/// The text of each of some random proofs, after its round trip.
fn random_proofs(problem: &str, typed: bool) -> Vec<String> {
    let proof = |seed: u64| {
        let (mut prover, mut checker) = (document(problem), document(problem));
        let mut proof = leaves(&mut *prover);
        let formulas: Vec<TermId> = proof.lines.iter().map(|line| line.formula).collect();
        Generator::new(&mut prover.problem().terms, &formulas, typed, seed).steps(&mut proof);
        round_trip(&mut *prover, &mut *checker, &proof)
    };
    (0..150).map(proof).collect()
}

#[test]
fn untyped_proofs_are_in_fof_and_repeat_their_leaves() {
    for text in random_proofs(UNTYPED, false) {
        assert!(!text.contains("tff(") && !text.contains("[sK1]") && !text.contains("[sP1]"), "{text}");
        let leaf =
            r#"cnf(f3, hypothesis, (~ q(X1, "A b") | sK1 = 1 | sP1 | f(-2.5) != f(X1,X1)), file('<stdin>','a b'))."#;
        assert!(text.contains(leaf), "{text}");
    }
}

#[test]
fn an_untyped_problem_gets_types_if_its_proof_needs_them() {
    assert!(random_proofs(UNTYPED, true).iter().all(|text| text.starts_with("tff(t1, type, ")));
}

#[test]
fn typed_proofs_declare_what_they_use() {
    for text in random_proofs(TYPED, true) {
        assert!(text.contains("type, 'T y': $tType)") && text.contains("type, sK2: "), "{text}");
    }
}

#[test]
fn proofs_of_scripts_use_names_that_another_reading_finds() {
    for text in random_proofs(SCRIPT, true) {
        assert!(text.contains("file('script.smt2',assertion_4)") && text.contains("type, sK3: "), "{text}");
        assert!(!text.contains("type, sK1: ") && !text.contains("type, sK2: "), "{text}");
    }
}

#[test]
fn an_instance_of_a_polymorphic_formula_is_derived_from_it() {
    for text in random_proofs(POLYMORPHIC, true) {
        assert!(text.contains("tff(p1, axiom, ![A: $tType, X: A, L: list(A)]: cons(A,X,L) != nil(A), file("), "{text}");
        for source in ["[status(thm)],[p1]", "[status(thm)],[p2]", "[status(esa)],[p3]", "[status(ecs)],[p5]"] {
            assert!(text.contains(&format!("inference(monomorphise,{source})")), "{text}");
        }
    }
}

#[test]
fn a_term_that_is_exponential_as_a_tree_is_abbreviated() {
    let lets: String = (0..200).map(|at| format!("(let ((x{} (f x{at} (ite (p x{at}) y x{at})))) ", at + 1)).collect();
    let script = format!(
        "(declare-fun f (Int Int) Int) (declare-fun p (Int) Bool)
         (assert (forall ((x0 Int) (y Int)) {lets} (p x200) {}))",
        ")".repeat(200)
    );
    let (mut prover, mut checker) = (document(&script), document(&script));
    let proof = leaves(&mut *prover);
    let text = round_trip(&mut *prover, &mut *checker, &proof);
    let definitions = text.matches(", definition, ").count();
    assert!(definitions > 10 && text.len() < 100_000, "{text}");
    assert_eq!(text.lines().last().unwrap().matches(",d").count(), definitions);
}

#[test]
fn a_large_formula_is_abbreviated_only_if_it_is_repeated_often() {
    let atoms: Vec<String> = (0..100).map(|at| format!("p(X,c{at})")).collect();
    let problem = format!("fof(a, axiom, ![X]: ({})).", atoms.join(" | "));
    for (copies, is_abbreviated) in [(8, false), (80, true)] {
        let (mut prover, mut checker) = (document(&problem), document(&problem));
        let (mut proof, formula) = (leaves(&mut *prover), prover.problem().inputs[0].formula);
        (0..copies).for_each(|_| _ = add(&mut proof, formula, Inference::Axiom, &[]));
        let text = round_trip(&mut *prover, &mut *checker, &proof);
        assert_eq!(text.contains("sD1"), is_abbreviated);
        assert!(text.starts_with("fof(f1, axiom, ![X]: (p(X,c0) | "));
    }
}
