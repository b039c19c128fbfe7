//! Files as people save them, inputs of extreme size, and a hostile machine.

#[path = "common/folder.rs"]
mod folder;

use std::process::Command;

use folder::Folder;

const THEOREM: &str = "% caf\u{e9}\nfof(a, axiom, ![X]: p(X)).\nfof(g, conjecture, p(c)).\n% the end\n";
const SCRIPT: &str = "; caf\u{e9}\n(declare-const p Bool)\n(assert p)\n(assert (not p))\n(check-sat)\n; the end\n";
const DEPTH: usize = 50_000;

impl Folder {
    /// The exit code and the output of a shell command, in which `$0` is the binary.
    fn shell(&self, script: &str) -> (Option<i32>, String) {
        let mut shell = Command::new("sh");
        let output =
            shell.args(["-c", script, env!("CARGO_BIN_EXE_herbrand")]).current_dir(self.path("")).output().unwrap();
        (output.status.code(), String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into())
    }
}

/// The text in each way that an editor may save it.
fn savings(text: &str) -> Vec<Vec<u8>> {
    let utf16 = |text: String, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    vec![
        format!("\u{feff}{text}").into(),
        text.replace('\n', "\r\n").into(),
        text.trim_end().into(),
        utf16(format!("\u{feff}{text}").replace('\n', "\r\n"), u16::to_le_bytes),
        utf16(format!("\u{feff}{text}"), u16::to_be_bytes),
        text.chars().map(|c| c as u8).collect(),
    ]
}

#[test]
fn a_problem_gets_its_answer_however_it_was_saved_and_named() {
    let folder = Folder::with(&[("main", "include('my files/a').")]);
    for (text, answer) in [(THEOREM, "% SZS status Theorem for a\n"), (SCRIPT, "unsat\n")] {
        for (bytes, name) in savings(text).iter().flat_map(|bytes| ["a", "a.p", "a.smt2"].map(|name| (bytes, name))) {
            folder.write(&format!("my files/{name}"), bytes);
            assert_eq!(folder.output(&format!("--verify 'my files/{name}'")), answer, "{bytes:?}");
            assert!(text == SCRIPT || folder.output("main").contains("Theorem"), "{bytes:?}");
        }
    }
}

#[test]
fn a_strategy_or_schedule_is_read_however_it_was_saved_and_named() {
    let folder = Folder::with(&[("a.p", THEOREM)]);
    let strategy = "{\n\"version\": 1,\n\"strategy\": \"u+e\"\n}\n";
    let schedule = "{\n\"version\": 1,\n\"lists\": [{\"slices\": [{\"seconds\": 1, \"strategy\": \"u+e\"}]}]\n}\n";
    for (option, text) in [("--strategy", strategy), ("--schedule", schedule)] {
        for (bytes, name) in savings(text).iter().flat_map(|bytes| ["my plan", "plan.p"].map(|name| (bytes, name))) {
            folder.write(name, bytes);
            assert!(folder.output(&format!("--json {option} '{name}' a.p")).contains("\"u+e\""), "{bytes:?}");
        }
    }
}

#[test]
fn what_is_no_problem_gets_a_clear_message() {
    let files =
        [("loop.p", "include('loop.p')."), ("lost.p", "include('absent.ax')."), ("empty.p", ""), ("blank.smt2", " \n")];
    let folder = Folder::with(&files);
    folder.write("program", b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0\x03\0");
    for (file, cause) in [
        ("loop.p", "cycle"),
        ("lost.p", "absent.ax"),
        ("empty.p", "is empty"),
        ("blank.smt2", "is empty"),
        ("program", "not text"),
    ] {
        let done = folder.run(file);
        assert!(done.code == Some(1) && done.stdout.lines().count() == 1 && done.stdout.contains(cause), "{done:?}");
    }
}

#[track_caller]
fn assert_refuted_in_a_gigabyte(problem: &str) {
    let (code, output) =
        Folder::with(&[("big", problem)]).shell("ulimit -v 1000000; \"$0\" --steps 200000000 --stats big");
    let is_refuted = ["unsat\n", "% SZS status Unsatisfiable"].iter().any(|answer| output.starts_with(answer));
    assert!(code == Some(0) && is_refuted && output.contains("crashed workers: 0"), "{output:.2000}");
}

const SIGNATURE: &str =
    "(declare-sort U 0)(declare-fun f (U) U)(declare-fun g (U U) U)(declare-fun p (U) Bool)(declare-const a U)";

#[test]
fn terms_may_be_nested_deeply() {
    let close = ")".repeat(DEPTH);
    assert_refuted_in_a_gigabyte(&format!("cnf(a, axiom, p(X)). cnf(b, axiom, ~p({}a{close})).", "f(".repeat(DEPTH)));
    let term = format!("{}a{close}", "(f ".repeat(DEPTH));
    assert_refuted_in_a_gigabyte(&format!("{SIGNATURE}(assert (= (f a) a))(assert (distinct a {term}))(check-sat)"));
}

#[test]
fn formulas_may_be_nested_deeply() {
    let nest: String = (0..DEPTH / 2).map(|_| "(or (p a) (and (p (f a)) ").collect();
    assert_refuted_in_a_gigabyte(&format!(
        "{SIGNATURE}(assert (not (p a)))(assert {nest}(p a){})(check-sat)",
        ")".repeat(DEPTH)
    ));
}

#[test]
fn lets_may_be_nested_deeply_and_be_exponential_as_trees() {
    let (lets, close) = ("(let ((x (g x x))) ".repeat(DEPTH), ")".repeat(DEPTH));
    let ground = format!("(assert (= (g a a) a))(assert (let ((x a)) {lets}(distinct x a){close}))");
    let quantified = format!("(assert (forall ((x U)) (p x)))(assert (forall ((x U)) {lets}(not (p x)){close}))");
    for assertions in [ground, quantified] {
        assert_refuted_in_a_gigabyte(&format!("{SIGNATURE}{assertions}(check-sat)"));
    }
}

#[test]
fn ten_thousand_constants_may_be_distinct() {
    let names = Vec::from_iter((0..10_000).map(|number| format!("c{number}")));
    assert_refuted_in_a_gigabyte(&format!(
        "tff(a, axiom, $distinct({})). tff(b, axiom, c7 = d & d = c9000).",
        names.join(",")
    ));
    for sort in ["U", "Int"] {
        let constants: String = names.iter().map(|name| format!("(declare-const {name} {sort})")).collect();
        let assertions = format!("(assert (distinct {}))(assert (or (= c7 c9000) (= c8 c9)))", names.join(" "));
        assert_refuted_in_a_gigabyte(&format!("{SIGNATURE}{constants}{assertions}(check-sat)"));
        let assertions = format!("(assert (ite (p a) false (distinct {})))(assert (= c7 c9000))", names.join(" "));
        assert_refuted_in_a_gigabyte(&format!("{SIGNATURE}{constants}{assertions}(check-sat)"));
    }
}

#[test]
fn a_long_distinct_has_a_proof_as_a_conjunct_and_no_wrong_answer_when_negated() {
    let names = Vec::from_iter((0..1001).map(|number| format!("c{number}"))).join(",");
    let status = |formula: String| {
        Folder::with(&[("a", &format!("tff(a, axiom, {formula})."))]).output("--steps 2000000 --verify --strategy u a")
    };
    assert!(status(format!("q & ($distinct({names}) & c7 = c900)")).contains("Unsatisfiable"));
    assert!(!status(format!("~$distinct({names})")).contains("Unsatisfiable"));
    assert!(!status(format!("$distinct({names},d) & ~$distinct({names})")).contains("Satisfiable"));
}

#[test]
fn numbers_that_are_squared_in_each_round_use_up_the_steps() {
    let script = "(declare-fun p (Real Real) Bool) (assert (not (p 4.0 0.0)))
        (assert (forall ((x Real)) (p (ite (p x x) (- 2.0) x) (* x x)))) (check-sat)";
    let done = Folder::with(&[("a", script)]).output("--json -t 60 --steps 100000 --strategy 'm+u+g+e tuples=7' a");
    assert!(!done.contains("Timeout"), "{done}");
}

#[test]
fn a_distinct_object_needs_room_even_where_it_has_no_effect() {
    for formula in ["$distinct(\"a\") & p(\"b\")", "$let(c: $i, c := \"a\", p(\"b\"))"] {
        let problem = format!("tff(a, axiom, ![X,Y]: X = Y). tff(b, axiom, {formula}).");
        assert!(Folder::with(&[("a", &problem)]).output("--steps 100000 a").contains("GaveUp"), "{formula}");
    }
}

#[test]
fn a_full_disk_is_an_error_that_leaves_no_half_of_a_file() {
    let table: String = (0..200).map(|number| format!("p{number},strategy number {number},sat,1\n")).collect();
    let table = format!("problem,strategy,result,time\n{table}");
    let folder = Folder::with(&[("a.p", THEOREM), ("t.csv", &table), ("s.json", "mine")]);
    assert_eq!(folder.shell("\"$0\" a.p > /dev/full").0, Some(1));

    // A limit on the size of files fails a write half way, as a full disk does.
    let limited = |arguments: &str| folder.shell(&format!("trap '' XFSZ; ulimit -f 1; \"$0\" {arguments}"));
    let (code, message) = limited("schedule build t.csv --budget 200 --slices 1 --folds 0 -o s.json");
    assert!(code == Some(1) && message.contains("cannot write s.json"), "{message}");
    assert_eq!((folder.read("s.json").as_str(), std::fs::read_dir(folder.path("")).unwrap().count()), ("mine", 3));

    (0..30).for_each(|number| folder.write(&format!("set/{number}.p"), THEOREM));
    let (code, message) = limited("bench set -o r.csv");
    assert!(
        code == Some(1) && message.contains("cannot write r.csv") && folder.read("r.csv").ends_with('\n'),
        "{message}"
    );
    folder.output("bench set -o r.csv");
    assert_eq!(folder.read("r.csv").lines().count(), 31);
}

#[test]
fn a_worker_that_runs_out_of_memory_costs_only_its_slice() {
    // Triggers feed the loop for ever, and there is none for the axiom that matters.
    let problem = "cnf(loop, axiom, ~p(X) | p(f(X))). cnf(loop, axiom, ~p(X) | p(g(X))). cnf(start, axiom, p(a)).
        cnf(one, axiom, X = Y). cnf(two, axiom, b != c).";
    let slices =
        r#"{"seconds": 1000, "strategy": "e relational=off avoid-loops=off"}, {"seconds": 1, "strategy": "u"}"#;
    let schedule = format!(r#"{{"version": 1, "lists": [{{"slices": [{slices}]}}]}}"#);
    let folder = Folder::with(&[("a.p", problem), ("s.json", &schedule)]);
    for start in ["\"$0\" -m 50", "ulimit -v 200000; \"$0\""] {
        let (code, output) = folder.shell(&format!("{start} --stats --schedule s.json a.p"));
        assert!(code == Some(0) && output.starts_with("% SZS status Unsatisfiable"), "{output}");
        assert!(output.contains("oversized workers: 1"), "{output}");
        let (code, output) = folder.shell(&format!("{start} --strategy 'e relational=off avoid-loops=off' a.p"));
        assert_eq!((code, output.as_str()), (Some(0), "% SZS status MemoryOut for a\n"));
    }
}

#[test]
fn it_is_one_error_when_no_worker_can_be_started() {
    // The limit on processes does not bind root, and a worker needs a pair of sockets as well.
    let folder = Folder::with(&[("a.p", THEOREM)]);
    let (code, output) = folder.shell("exec < a.p; ulimit -n 4; exec \"$0\"");
    assert!(code == Some(1) && output.lines().count() == 1 && output.starts_with("% SZS status Error"), "{output}");
    assert!(folder.failure("--jobs 0 a.p").contains("above 0"));
}
