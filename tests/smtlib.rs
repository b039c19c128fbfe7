//! SMT-LIB scripts, through the binary.

use std::io::{BufRead, BufReader, Lines, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

const HERBRAND: &str = env!("CARGO_BIN_EXE_herbrand");
const ARGUMENTS: [&str; 4] = ["--lang", "smt2", "--steps", "200000"];

const SIGNATURE: &str = "(declare-sort U 0) (declare-const a U) (declare-const b U) (declare-fun f (U) U)
    (declare-fun r (U U) Bool) (declare-const p Bool) (declare-const q Bool)\n";
const LISTS: &str = "(declare-datatypes ((List 1)) ((par (T) ((nil) (cons (head T) (tail (List T)))))))";

/// The lines of the output, and the exit code.
fn run(script: impl Into<Vec<u8>>) -> (Vec<String>, i32) {
    let output = assert_cmd::Command::new(HERBRAND).args(ARGUMENTS).write_stdin(script).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    (String::from_utf8(output.stdout).unwrap().lines().map(String::from).collect(), output.status.code().unwrap())
}

/// The replies to a well-formed script over [`SIGNATURE`], on one line.
#[track_caller]
fn replies(script: &str) -> String {
    let (lines, code) = run(format!("{SIGNATURE}{script}"));
    assert_eq!(code, 0, "{lines:?}");
    lines.join(" ")
}

/// The replies to a script with bad input, each error shortened to the word.
#[track_caller]
fn replies_despite_errors(script: &str) -> String {
    let (lines, code) = run(format!("{SIGNATURE}{script}"));
    assert_eq!(code, 1, "{lines:?}");
    lines.iter().map(|line| if line.starts_with("(error \"") { "error" } else { line }).collect::<Vec<_>>().join(" ")
}

fn negation_check(formula: &str) -> String {
    format!("(check-sat-assuming ((not {formula})))")
}

#[track_caller]
fn assert_valid(declarations: &str, formulas: &[&str]) {
    for formula in formulas {
        assert_eq!(replies(&format!("{declarations}{}", negation_check(formula))), "unsat", "{formula}");
    }
}

#[track_caller]
fn assert_unproved(declarations: &str, formulas: &[&str]) {
    for formula in formulas {
        let answer = replies(&format!("{declarations}{}", negation_check(formula)));
        assert!(answer == "sat" || answer == "unknown", "{formula}: {answer}");
    }
}

mod dialogue {
    use super::*;

    /// A prover whose standard input stays open.
    struct Pipe {
        child: Child,
        replies: Lines<BufReader<ChildStdout>>,
    }

    impl Pipe {
        fn open(args: &[&str]) -> Self {
            let mut child =
                Command::new(HERBRAND).args(args).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
            Self { replies: BufReader::new(child.stdout.take().unwrap()).lines(), child }
        }

        /// Sends commands, and waits for one line.
        fn ask(&mut self, commands: &str) -> String {
            self.child.stdin.as_mut().unwrap().write_all(commands.as_bytes()).unwrap();
            self.replies.next().expect("a reply").unwrap()
        }

        /// Ends the input. There must be no reply to spare.
        fn close(mut self) {
            assert!(self.child.wait().unwrap().success());
            assert!(self.replies.next().is_none());
        }
    }

    /// The pigeonhole principle, at a size that no search by resolution finishes.
    fn endless() -> String {
        let names = |prefix: &str, count| (0..count).map(|at| format!("{prefix}{at}")).collect::<Vec<_>>();
        let (pigeons, holes) = (names("p", 31), names("h", 30));
        let mut script = String::from("(declare-sort T 0) (declare-fun in (T T) Bool)");
        pigeons.iter().chain(&holes).for_each(|name| script += &format!("(declare-const {name} T)"));
        for (at, pigeon) in pigeons.iter().enumerate() {
            let places: Vec<_> = holes.iter().map(|hole| format!("(in {pigeon} {hole})")).collect();
            script += &format!("(assert (or {}))", places.join(" "));
            for (other, hole) in pigeons[..at].iter().flat_map(|other| holes.iter().map(move |hole| (other, hole))) {
                script += &format!("(assert (not (and (in {pigeon} {hole}) (in {other} {hole}))))");
            }
        }
        script
    }

    #[test]
    fn each_reply_arrives_while_the_pipe_is_open() {
        let mut pipe = Pipe::open(&["--steps", "200000", "--strategy", "c;e+u"]);
        for (command, reply) in [
            ("(echo \"a)\")", "\"a)\""),
            ("(set-option :print-success true)", "success"),
            ("(set-option :global-declarations true)", "success"),
            ("(get-option :global-declarations)", "true"),
            ("(get-info :name)", "(:name \"Herbrand\")"),
            ("(push 1)", "success"),
            ("(declare-const p Bool)", "success"),
            ("(define-const q Bool (not p))", "success"),
            ("(define-fun-rec f ((x Bool)) Bool (or x (f true)))", "success"),
            ("(assert q)", "success"),
            ("(check-sat-assuming (p))", "unsat"),
            ("(pop 1)", "success"),
            ("(check-sat-assuming (p))", "sat"),
            ("(assert (not (f false)))", "success"),
            ("(check-sat)", "unsat"),
            ("(reset-assertions)", "success"),
            ("(check-sat q (= (rem 1 1) 1))", "unknown"),
            ("(get-info :reason-unknown)", "(:reason-unknown incomplete)"),
            ("(reset)", "success"),
            ("(declare-const q Bool) (check-sat)", "sat"),
        ] {
            assert_eq!(pipe.ask(command), reply, "{command}");
        }
        pipe.close();
    }

    #[test]
    fn the_timeout_option_ends_one_check_only() {
        for args in [&[][..], &["--steps", "1000000000000"]] {
            let mut pipe = Pipe::open(args);
            assert_eq!(pipe.ask(&format!("(set-option :timeout 5) (push) {} (check-sat)", endless())), "unknown");
            assert_eq!(pipe.ask("(get-info :reason-unknown)"), "(:reason-unknown timeout)");
            assert_eq!(pipe.ask("(pop) (set-option :timeout 0) (check-sat)"), "sat");
            assert_eq!(pipe.ask("(set-option :timeout 4294967295) (check-sat false)"), "unsat");
            pipe.close();
        }
        assert_eq!(replies_despite_errors("(set-option :timeout 1.5)"), "error");
    }

    #[test]
    fn success_is_printed_only_on_request() {
        let script = "(push) (set-option :print-success true) (set-option :smt.mbqi false) (assert p) (echo \"\"\"\")
            (reset) (push) (get-option :print-success)";
        assert_eq!(replies(script), "success success success \"\"\"\" success false");
    }

    #[test]
    fn options_and_information_can_be_read_back() {
        let script = "(set-option :global-decls true) (get-option :global-declarations) (get-option :colour)
            (push 4000000000) (pop 3999999998) (get-info :assertion-stack-levels) (get-info :colour)";
        assert_eq!(replies(script), "true unsupported (:assertion-stack-levels 2) unsupported");
    }

    #[test]
    fn asking_for_what_is_not_there_is_not_bad_input() {
        for query in ["(get-model)", "(get-unsat-core)", "(get-proof)", "(get-info :reason-unknown)"] {
            assert!(replies(query).starts_with("(error \""), "{query}");
        }
    }

    #[test]
    fn an_assertion_behind_a_missing_parenthesis_is_not_lost_in_silence() {
        for head in ["set-info :a b", "set-info :a", "set-option :colour true", "declare-const c U", "echo \"\""] {
            assert_eq!(replies_despite_errors(&format!("({head} (assert false)) (check-sat)")), "error unknown");
        }
        assert_eq!(replies("(set-info :source two words) (set-info :list (a b)) (check-sat)"), "sat");
    }

    #[test]
    fn an_overload_on_reals_leaves_integers_to_the_theory() {
        let overload = "(define-fun div ((x Real) (y Real)) Real (/ x y))";
        assert_valid(overload, &["(= (div 1 2) 0)", "(= (div 1.0 2) 0.5)"]);
    }

    #[test]
    fn nothing_is_read_after_exit() {
        assert_eq!(replies("(exit) (echo \"late\") ("), "");
    }

    #[test]
    fn declarations_end_with_their_level_unless_global() {
        let script = "(push) (declare-sort V 0) (declare-const c V) (pop) (assert (= c c))";
        assert_eq!(replies_despite_errors(script), "error");
        assert_eq!(replies(&format!("(set-option :global-declarations true) {script}")), "");
        assert_eq!(replies("(reset-assertions) (declare-sort U 1) (declare-const p Int)"), "");
    }
}

mod reading {
    use super::*;

    #[test]
    fn an_error_gives_its_place_and_cause() {
        for (script, message) in [
            ("(assert\n  (not z))", ":4:8: unknown symbol 'z'"),
            ("(push) (assert a)", ":3:16: 'a' has the sort U, where Bool is expected"),
            ("(assert (r a p))", ":3:10: 'r' cannot be applied to arguments of the sorts (U Bool); it takes (U U)"),
            ("(declare-const c (Array U))", ":3:18: the sort 'Array' has arity 2, not 1"),
            ("(declare-const p Int)", ":3:16: 'p' is already declared"),
            ("(assert (let ((x p) (x q)) x))", ":3:22: 'x' is bound twice"),
            ("(assert (forall ((x U)) (! (r x x) :named n)))", ":3:43: the term named 'n' has a free variable"),
            ("(assert p q)", ":3:11: expected the end of (assert TERM), found 'q'"),
            ("(assert \"|)\")", ":3:9: '\"\"|)\"\"' has the sort String, where Bool is expected"),
            ("(assert (not\u{a0}p))", ":3:10: expected a function, found 'not\u{a0}p', with the character U+00A0"),
            ("(asert p)", ":3:2: unknown command 'asert'"),
            (")", ":3:1: expected a command, found ')'"),
            ("(pop 1)", ":3:1: cannot pop 1 of 0 pushed levels"),
            (
                "(declare-datatype D ((n) (c (s (Array D Bool)))))",
                ":3:19: 'D' recurs in the index of an array or the argument of a map",
            ),
            ("(declare-datatype D ((c (s D))))", ":3:19: 'D' has no finite value"),
            ("(declare-datatype D ((c) (d))) (assert (match c ((c p))))", ":3:49: no case matches 'd'"),
            ("(assert (not p)", ":3:1: the input ends before this command is closed"),
            ("(assert |p))", ":3:1: the input ends before a quoted symbol in this command is closed"),
        ] {
            let (lines, code) = run(format!("{SIGNATURE}{script}"));
            assert!(lines.len() == 1 && lines[0].ends_with(&format!("{message}\")")), "{script}: {lines:?}");
            assert_eq!(code, 1);
        }
    }

    #[test]
    fn ill_sorted_terms_are_rejected() {
        let terms = [
            "(+ 1 p)",
            "(div 1.5 2)",
            "(mod 1 2 3)",
            "(ite a p q)",
            "(ite p a q)",
            "(= a)",
            "(not p q)",
            "(select a a)",
            "(as a Int)",
            "((as const U) a)",
            "(bvadd #x1 #b1)",
            "((_ extract 4 0) #x1)",
            "((_ extract 0 1) #x1)",
            "((_ repeat 0) #x1)",
            "(_ bvadd)",
            "(str.len 1)",
            "((_ divisible 0) 1)",
            "nil",
            "(as nil U)",
            "(head a)",
            "(is-nil a)",
            "(cons a (as nil (List Int)))",
            "(let ((f a)) (f))",
            "1x",
        ];
        let script: String = terms.iter().map(|term| format!("(assert (let ((x {term})) p))")).collect();
        assert_eq!(replies_despite_errors(&format!("{LISTS}{script}")), vec!["error"; terms.len()].join(" "));
    }

    #[test]
    fn the_dialects_of_real_callers_are_read() {
        let script = "(set-logic QF_LRA) (set-info :source |two\nlines; (|) (set-info :smt-lib-version 2.6.1)
            (declare-const x Real) (assert (< (ite p 1 -2) x (/ 1 3)))
            (declare-fun g (Int) Real) (assert (= (g (+ 1 1)) 2))
            (declare-fun abs (U) U) (assert (and (= (abs a) a) (= (abs 1) 1)))
            (declare-sort String 0) (declare-fun |let| (String) Bool) (declare-fun match (U) Bool) (assert (match a))
            (assert (forall ((y U)) (! (r y y) :qid file.bpl:3 :flag :weight 2 :no-pattern (f y) :no-pattern ((f y)))))
            (declare-datatypes (T) ((Tree leaf (node (label T) (kids Forest))) (Forest (grove (first (Tree T))))))
            (declare-codatatypes () ((Stream (more (rest Stream)))))
            (assert ((_ is node) (node a (grove (as leaf (Tree U))))))
            (declare-const v (_ BitVec 8)) (assert (= (concat ((_ extract 3 0) v) #b1 #b000) (bvadd v v v)))
            (assert (fp.lt ((_ to_fp 8 24) RNE 0.5) (_ +oo 8 24) (fp #b0 #x00 (_ bv0 23))))
            (declare-const e (RegEx (Seq U))) (assert (= a (seq.nth (seq.++ (seq.unit a) (as seq.empty (Seq U))) 0)))
            (assert ((_ partial-order 0) a b))";
        assert_eq!(replies(script), "");
    }

    #[test]
    fn datatypes_must_have_values_and_finitely_many_instances() {
        assert_eq!(
            replies(&format!("{LISTS} (declare-datatype Rose ((rose (kids (List Rose))))) (declare-const c Rose)")),
            ""
        );
        for declaration in [
            "(declare-datatypes ((A 0) (B 0)) (((mka (b B))) ((mkb (a A)))))",
            "(declare-datatype Box (par (T) ((box (item T))))) (declare-datatype A ((mka (boxed (Box A)))))",
            "(declare-datatype Nest (par (T) ((stop) (go (inner (Nest (Array T T)))))))",
        ] {
            assert_eq!(replies_despite_errors(declaration), "error", "{declaration}");
        }
    }

    #[test]
    fn text_may_come_from_any_editor() {
        let script =
            b"\xef\xbb\xbf; caf\xe9\r(declare-const |\xe9| Bool)\r\n(declare-const |\xe8| Bool)\t(echo \"end\") ; last";
        assert_eq!(run(script), (vec!["\"end\"".into()], 0));
        let utf16: Vec<u8> = "\u{feff}(echo \"end\")".encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(run(utf16), (vec!["\"end\"".into()], 0));
        assert_eq!(replies_despite_errors("(assert p\0) (check-sat)"), "error");
    }

    #[test]
    fn the_extension_tells_the_language_when_the_content_does_not() {
        let folder = tempfile::tempdir().unwrap();
        for (name, text, start) in [
            ("a.smt2", "title (check-sat)", "(error"),
            ("a.SMT", "title (check-sat)", "(error"),
            ("a.p", "title (check-sat)", "% SZS status SyntaxError"),
            ("a.smt2", "fof (a, axiom, $false).", "% SZS status Unsatisfiable"),
        ] {
            let path = folder.path().join(name);
            std::fs::write(&path, text).unwrap();
            let output = Command::new(HERBRAND).arg(path).output().unwrap();
            assert!(output.stdout.starts_with(start.as_bytes()), "{name}: {output:?}");
        }
    }

    #[test]
    fn nesting_may_be_deep() {
        let nest = |open: &str, core: &str| format!("{}{core}{}", open.repeat(50_000), ")".repeat(50_000));
        let script = format!(
            "(define-fun g ((x U)) U {}) (assert (r a (g b))) (assert {}) (assert {}) (assert {})
            (define-sort S (T) {}) (declare-const c (S U)) (echo \"read\")",
            nest("(f ", "x"),
            nest("(let ((p (not p))) ", "p"),
            nest("(forall ((x U)) ", "(r x x)"),
            nest("(not ", "p"),
            nest("(Array U ", "T"),
        );
        assert_eq!(replies(&script), "\"read\"");
    }

    #[test]
    fn damaged_scripts_get_errors_and_never_a_crash() {
        let script = format!(
            "(push 1) {LISTS} (define-sort L (T) (List T)) (define-fun-rec n ((l (L Int))) Int
            (match l ((nil 0) ((cons h t) (+ 1.0 (n t)))))) (assert (! (forall ((x U)) (! (let ((y (f x))) (r y y))
            :pattern ((f x)))) :named k)) (assert (= ((_ extract 1 0) #xF) (_ bv1 2))) (assert (= \"\\u{{41}}\" \"\")) (pop 1)"
        );
        let spaced = script.replace('(', " ( ").replace(')', " ) ");
        let tokens: Vec<&str> = spaced.split_whitespace().collect();
        let atoms: Vec<usize> = (0..tokens.len()).filter(|&at| !"()".contains(tokens[at])).collect();
        let mut rng = fastrand::Rng::with_seed(1);
        let mut damaged = String::new();
        for _ in 0..2000 {
            let mut copy = tokens.clone();
            for _ in 0..rng.usize(1..4) {
                let other = tokens[*rng.choice(&atoms).unwrap()];
                copy[*rng.choice(&atoms).unwrap()] = rng.choice(["", "()", other, other]).unwrap();
            }
            damaged += &format!("(reset) {SIGNATURE} {}", copy.join(" "));
        }
        assert!(replies_despite_errors(&format!("{damaged} (echo \"end\")")).ends_with("error \"end\""));
    }
}

mod meaning {
    use super::*;

    #[test]
    fn operators_associate_and_chain_as_the_standard_says() {
        assert_valid(
            "",
            &[
                "(=> false true false)",
                "(xor true true true)",
                "(not (= false false true))",
                "(not (distinct a b a))",
                "(=> (= a b (f a)) (= a (f b)))",
                "(= (ite p a b) (ite (not p) b a))",
                "(and (and) (not (or)))",
            ],
        );
    }

    #[test]
    fn let_is_parallel_and_nothing_is_captured() {
        assert_valid("", &["(= (let ((a b) (b a)) (r a b)) (r b a))", "(= (let ((p q)) |p|) q)"]);
        let differs = "(define-fun other ((x U)) Bool (exists ((y U)) (distinct x y))) (assert (distinct a b))";
        assert_unproved(differs, &["(not (forall ((y U)) (other y)))"]);
        assert_unproved("", &["(forall ((x U)) (let ((y x)) (forall ((x U)) (= x y))))"]);
    }

    #[test]
    fn definitions_and_names_stand_for_their_terms() {
        let definitions = "(define-fun flip ((a U) (b U)) Bool (r b a)) (define-const c U (f a))
            (assert (or (! (r a a) :named loop) p)) (define-sort Same (T) T) (declare-const d (Same U))";
        assert_valid(definitions, &["(= (flip b c) (r (f a) b))", "(= loop (r a a))", "(=> (= d a) (= (f d) c))"]);
    }

    #[test]
    fn recursive_definitions_unfold() {
        let parity =
            "(define-funs-rec ((even ((x U)) Bool) (odd ((x U)) Bool)) ((or (= x a) (odd (f x))) (even (f x))))";
        assert_valid(parity, &["(=> (= (f b) a) (odd b))"]);
        let global = "(set-option :global-declarations true) (push) (define-fun-rec g ((x U)) U a) (pop)";
        assert_valid(global, &["(= (g b) a)"]);
    }

    #[test]
    fn assertions_last_until_popped_and_assumptions_for_one_check() {
        let script = "(set-info :status unsat) (assert p) (push 2) (assert (not p)) (check-sat) (pop 1) (check-sat)
            (check-sat-assuming ((not p))) (check-sat) (assert false) (reset-assertions) (check-sat)
            (assert false) (reset) (check-sat)";
        assert_eq!(replies(script), "unsat sat unsat sat sat sat");
    }

    #[test]
    fn a_rejected_assertion_withholds_sat_until_popped() {
        let script = "(push) (assert z) (push) (pop) (check-sat) (check-sat-assuming (false)) (pop) (check-sat)";
        assert_eq!(replies_despite_errors(script), "error unknown unsat sat");
    }

    #[test]
    fn no_answer_rests_on_a_rejected_command() {
        for (script, expected) in [
            ("(push) (assert p) (pop 2) (assert (not p))", "error unknown"),
            ("(push) (assert false) (push x) (pop)", "error unknown"),
            ("(define-const c Bool true) (define-const c Bool false) (assert (not c))", "error error unknown"),
            ("(declare-fun xor (Bool Bool) Boolean) (assert (xor p p))", "error error unknown"),
            ("(declare-const c Boolean) (declare-const c Bool) (assert c)", "error sat"),
            ("assert false", "error unknown"),
        ] {
            assert_eq!(replies_despite_errors(&format!("{script} (check-sat)")), expected, "{script}");
        }
    }

    #[test]
    fn literals_are_compared_by_value() {
        let facts = [
            "(= #x1 #b0001 (_ bv1 4) (_ bv17 4))",
            "(distinct #x1 #x2)",
            r#"(= "A" "\u{41}" "\u0041" (_ char #x41))"#,
            r#"(distinct "" """" "a")"#,
            "(= RNE roundNearestTiesToEven)",
            "(= 0.5 (/ 1 2) (- (/ (- 2) 4.0)))",
        ];
        assert_valid("", &facts);
        assert_unproved("", &[r#"(distinct "\x41" "A")"#, "(distinct (fp #b0 #b00 #b0) (_ +zero 2 2))"]);
    }

    #[test]
    fn an_abstracted_operator_is_a_function_and_never_gives_sat() {
        assert_valid("(declare-const v Int)", &["(=> (= v 1) (= (rem v 2) (rem 1 2)))"]);
        assert_unproved("", &["(= ((_ re.^ 1) re.allchar) ((_ re.^ 2) re.allchar))"]);
        let script = "(assert (= (rem 1 1) 3)) (check-sat) (get-info :reason-unknown)";
        assert_eq!(replies(script), "unknown (:reason-unknown incomplete)");
    }

    #[test]
    fn a_partial_order_has_its_three_axioms_while_it_is_used() {
        let le = "(define-fun le ((x U) (y U)) Bool ((_ partial-order 0) x y))";
        let laws = ["(le a a)", "(=> (le a b) (le b a) (= a b))", "(=> (le a b) (le b (f a)) (le a (f a)))"];
        assert_valid(le, &laws);
        assert_unproved(le, &["(or (le a b) (le b a))", "(=> (le a b) ((_ partial-order 1) a b))"]);
        assert_eq!(replies(&format!("{le} (push) (assert (le a b)) (pop) (check-sat)")), "sat");
    }

    #[test]
    fn derived_operators_agree_with_their_expansions() {
        assert_valid(
            &format!("{LISTS} (declare-const l (List U)) (declare-const i Int) (declare-const x Real)"),
            &[
                "(= (> i 2 1) (and (< 2 i) (< 1 2)))",
                "(= (- i i i) (+ i (- i) (- i)))",
                "(= (div i 2 3) (div (div i 2) 3))",
                "(= (+ x i 1) (+ x (to_real i) 1.0))",
                "(= (is_int x) (= (to_real (to_int x)) x))",
                "(= (match l ((nil a) ((cons h t) h) (other b))) (ite (is-nil l) a (head l)))",
                "(= ((_ update head) l a) (ite ((_ is cons) l) (cons a (tail l)) l))",
            ],
        );
    }
}
